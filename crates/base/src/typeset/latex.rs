//! Mathematics as LaTeX.

use super::atoms::{Atom, Math};
use super::expression::expression;
use super::tex;
use crate::algebra::Expr;

/// Adds LaTeX, with no space doubled, and with one where a command would else run into a letter.
fn push(out: &mut String, next: &str) {
    let stem = out.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    if stem.len() < out.len() && stem.ends_with('\\') && next.starts_with(|c: char| c.is_ascii_alphanumeric()) {
        out.push(' ');
    }
    out.push_str(if out.is_empty() || out.ends_with(' ') { next.trim_start() } else { next });
}

fn group(out: &mut String, command: &str, arguments: &[&Math]) {
    out.push_str(command);
    for argument in arguments {
        out.push('{');
        write(out, argument);
        out.push('}');
    }
}

fn write(out: &mut String, math: &Math) {
    for atom in &math.atoms {
        match atom {
            Atom::Number(text) | Atom::Variable(text) => push(out, text),
            Atom::Greek(name, _) => *out += &format!("\\{name}"),
            Atom::Italic(name) => *out += &format!("\\mathit{{{name}}}"),
            Atom::Upright(name) => *out += &format!("\\mathrm{{{name}}}"),
            Atom::Text(text) => *out += &format!("\\text{{{}}}", tex::text(text)),
            Atom::Sign(sign) | Atom::Function(sign) => push(out, sign.tex),
            Atom::Space(command, _) => push(out, command),
            Atom::Superscript(exponent) => group(out, "^", &[exponent]),
            Atom::Subscript(index) => group(out, "_", &[index]),
            Atom::Primes(count) => out.push_str(&"'".repeat(*count)),
            Atom::Fraction(above, below) => group(out, "\\frac", &[above, below]),
            Atom::Binomial(above, below) => group(out, "\\binom", &[above, below]),
            Atom::Root(inner) => group(out, "\\sqrt", &[inner]),
            Atom::Overline(inner) => group(out, "\\overline", &[inner]),
            Atom::Fenced([open, close], inner) => {
                *out += &format!("\\left{open}");
                write(out, inner);
                *out += &format!("\\right{close}");
            }
            Atom::Matrix(rows) => {
                let mut lines = Vec::new();
                for row in rows {
                    let entries: Vec<String> = row.iter().map(Math::tex).collect();
                    lines.push(entries.join(" & "));
                }
                *out += &format!("\\begin{{pmatrix}} {} \\end{{pmatrix}}", lines.join(" \\\\ "));
            }
        }
    }
}

impl Math {
    /// For math mode.
    pub fn tex(&self) -> String {
        let mut out = String::new();
        write(&mut out, self);
        out.truncate(out.trim_end().len());
        out
    }
}

impl Expr {
    /// The expression in LaTeX, on one line and without dollars.
    ///
    /// ```
    /// assert_eq!("179/(1680*lambda)".parse::<symrel::Expr>()?.latex(), r"\frac{179}{1680\lambda}");
    /// # Ok::<(), symrel::Error>(())
    /// ```
    pub fn latex(&self) -> String {
        expression(self).tex()
    }
}
