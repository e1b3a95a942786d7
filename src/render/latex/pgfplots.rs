//! Plots in pgfplots.

use super::frame::label;
use crate::render::plot::{COLOURS, Curve, MARKED, Plot, Sample, Spacing};

const DASHES: [&str; 4] = ["solid", "dashed", "dashdotted", "densely dotted"];

impl Plot {
    /// A `tikzpicture` for pgfplots, as wide as the line.
    pub fn pgfplots(&self) -> String {
        let curves = self.visible();
        let x_mode = if self.x.spacing == Spacing::Logarithmic { "xmode=log, " } else { "" };
        let y_mode = if self.y.spacing == Spacing::Logarithmic { "ymode=log, " } else { "" };
        let (x, y) = (label(&self.x.label), label(&self.y.label));
        let columns = if curves.iter().all(|curve| curve.name.len() < 24) { 2 } else { 1 };
        let mut tex = format!(
            "\\begin{{tikzpicture}}\n\\begin{{axis}}[{x_mode}{y_mode}width=0.9\\linewidth, height=0.58\\linewidth, \
             xlabel={{{x}}}, ylabel={{{y}}}, grid=major, grid style={{black!10}}, enlarge x limits=false,\n  \
             scaled ticks=false, tick label style={{/pgf/number format/std=-3:5, /pgf/number format/precision=6}},\n  \
             legend cell align=left, legend columns={columns}, \
             legend style={{font=\\footnotesize, draw=none, at={{(0.5, 1.03)}}, anchor=south}}]\n"
        );
        for (index, curve) in curves.iter().enumerate() {
            tex += &addplot(curve, index);
        }
        tex + "\\end{axis}\n\\end{tikzpicture}"
    }
}

/// The curve with this index among those of its plot.
fn addplot(Curve { name, samples }: &Curve, index: usize) -> String {
    let (red, green, blue) = COLOURS[index % COLOURS.len()];
    let dashes = DASHES[index % DASHES.len()];
    let marks = if samples.len() < MARKED { "mark=*, mark size=1.2pt, mark options={solid}" } else { "no marks" };
    let mut tex = format!(
        "\\addplot[thick, {dashes}, {marks}, color={{rgb,255:red,{red};green,{green};blue,{blue}}}] coordinates {{\n"
    );
    for line in samples.chunks(4) {
        tex.push(' ');
        for Sample { x, y } in line {
            tex += &format!(" ({x:.9}, {y:.9})");
        }
        tex.push('\n');
    }
    tex + &format!("}};\n\\addlegendentry{{{}}}\n", label(name))
}
