//! Pictures in TikZ. They need no library of it.

use std::fmt::Write;

use indexmap::IndexSet;
use itertools::Itertools;

use crate::render::picture::canvas::{Align, Colour, Mark, Picture, Shape, Step, Text};
use crate::render::picture::geometry::Point;
use crate::render::svg::number;
use crate::typeset::atoms::Atom;
use crate::typeset::tex;

/// The points of height that a page has for a picture and its caption.
const TALLEST: f64 = 520.0;

struct Writer {
    origin: Point,
    /// TeX has no lengths beyond 16,384 pt, so the numbers themselves are scaled.
    scale: f64,
    colours: IndexSet<Colour>,
}

impl Writer {
    fn point(&self, point: Point) -> String {
        let Point { x, y } = (point - self.origin) * self.scale;
        format!("({},{})", number(x), number(y))
    }

    fn colour(&mut self, colour: Colour) -> String {
        match colour {
            Colour::BLACK => "black".to_owned(),
            Colour::WHITE => "white".to_owned(),
            _ => format!("symrel{}", self.colours.insert_full(colour).0),
        }
    }

    fn mark(&mut self, Mark { shape, pen, fill, .. }: &Mark) -> String {
        let mut options = Vec::from_iter(fill.map(|fill| format!("fill={}", self.colour(fill))));
        if let Some(pen) = pen {
            options.push(format!("draw={}, line width={}pt", self.colour(pen.colour), number(pen.width * self.scale)));
            let dashes =
                pen.dashes.iter().zip(["on", "off"].iter().cycle()).map(|(length, word)| format!("{word} {length}pt"));
            options.extend((!pen.dashes.is_empty()).then(|| format!("dash pattern={}", dashes.format(" "))));
        }
        let step = |step: &Step| match *step {
            Step::Line(to) => format!(" -- {}", self.point(to)),
            Step::Curve(first, second, to) => {
                format!(" .. controls {} and {} .. {}", self.point(first), self.point(second), self.point(to))
            }
        };
        let path = match shape {
            Shape::Circle(centre, radius) => {
                format!("{} circle[radius={}pt]", self.point(*centre), number(radius * self.scale))
            }
            Shape::Path { start, steps, is_closed } => {
                self.point(*start) + &steps.iter().map(step).join("") + if *is_closed { " -- cycle" } else { "" }
            }
        };
        format!("\\path[{}] {path};\n", options.join(", "))
    }

    fn text(&mut self, text: &Text) -> String {
        let (label, mut scale) = (&text.label, self.scale);
        let words = match &label.math.atoms[..] {
            [Atom::Text(words)] => tex::text(words),
            _ => format!("${}$", label.math.tex()),
        };
        // A letter that pdflatex lacks shows as its code point, which is far wider.
        if label.runs().iter().any(|run| !run.text.chars().all(tex::has_glyph)) {
            scale *= (label.width / (label.math.width * label.size / 9.0)).min(1.0);
        }
        let mut options = vec![match text.align {
            Align::Left => "anchor=base west".to_owned(),
            Align::Centre => "anchor=base".to_owned(),
            Align::Right => "anchor=base east".to_owned(),
            Align::Upward => "anchor=base, rotate=90".to_owned(),
        }];
        options.extend((text.colour != Colour::BLACK).then(|| format!("text={}", self.colour(text.colour))));
        options.extend((scale < 1.0).then(|| format!("scale={:.3}", scale.max(0.01))));
        let (size, place) = (label.size, self.point(text.baseline()));
        format!("\\node[{}] at {place} {{\\fontsize{{{size}}}{{{size}}}\\selectfont {words}}};\n", options.join(", "))
    }
}

/// A `tikzpicture`, scaled down if it is wider than the line or taller than a page.
pub(super) fn picture(picture: &Picture, line: f64) -> String {
    let bounds = picture.bounds().widened(1.0);
    let scale = (line / bounds.size().x).min(TALLEST / bounds.size().y).min(1.0);
    let mut writer = Writer { origin: bounds.low, scale, colours: IndexSet::new() };
    let marks = String::from_iter(picture.marks.iter().map(|mark| writer.mark(mark)));
    let texts = String::from_iter(picture.texts.iter().map(|text| writer.text(text)));
    let mut out = "\\begin{tikzpicture}[x=1pt, y=-1pt, inner sep=0pt, line cap=round, line join=round]\n".to_owned();
    for (index, Colour(red, green, blue)) in writer.colours.iter().enumerate() {
        let _ = writeln!(out, "\\definecolor{{symrel{index}}}{{RGB}}{{{red},{green},{blue}}}");
    }
    let _ = writeln!(out, "\\useasboundingbox (0,0) rectangle {};", writer.point(bounds.high));
    out + &marks + &texts + "\\end{tikzpicture}"
}
