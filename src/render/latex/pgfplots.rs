//! Plots in pgfplots.

use std::fmt::Write;

use itertools::Itertools;

use super::frame::label;
use crate::render::plot::{COLOURS, MARKED, Plot};

impl Plot {
    /// A `tikzpicture` for pgfplots, as wide as the line.
    pub fn pgfplots(&self) -> String {
        pgfplots(self)
    }
}

fn pgfplots(plot: &Plot) -> String {
    const DASHES: [&str; 4] = ["solid", "dashed", "dashdotted", "densely dotted"];
    let modes: String = ["xmode=log, ", "ymode=log, "]
        .iter()
        .zip(plot.logarithmic)
        .filter(|(_, log)| *log)
        .map(|(mode, _)| *mode)
        .collect();
    let [x, y] = [0, 1].map(|axis| label(&plot.labels[axis]));
    let mut text = format!(
        "\\begin{{tikzpicture}}\n\\begin{{axis}}[{modes}width=0.9\\linewidth, height=0.58\\linewidth, xlabel={{{x}}}, ylabel={{{y}}}, grid=major, grid style={{black!10}}, enlarge x limits=false,\n  scaled ticks=false, tick label style={{/pgf/number format/std=-3:5, /pgf/number format/precision=6}},\n  legend cell align=left, legend columns={}, legend style={{font=\\footnotesize, draw=none, at={{(0.5, 1.03)}}, anchor=south}}]\n",
        if plot.visible().all(|(name, _)| name.len() < 24) { 2 } else { 1 }
    );
    for (index, (name, points)) in plot.visible().enumerate() {
        let (red, green, blue) = COLOURS[index % COLOURS.len()];
        let marks = if points.len() < MARKED { "mark=*, mark size=1.2pt, mark options={solid}" } else { "no marks" };
        let _ = writeln!(
            text,
            "\\addplot[thick, {}, {marks}, color={{rgb,255:red,{red};green,{green};blue,{blue}}}] coordinates {{",
            DASHES[index % DASHES.len()]
        );
        points.chunks(4).for_each(|some| {
            _ = writeln!(text, "  {}", some.iter().map(|[x, y]| format!("({x:.9}, {y:.9})")).join(" "))
        });
        let _ = writeln!(text, "}};\n\\addlegendentry{{{}}}", label(name));
    }
    text + "\\end{axis}\n\\end{tikzpicture}"
}
