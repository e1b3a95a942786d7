//! Pictures as SVG.

use std::fmt::Write;

use itertools::Itertools;

use super::picture::canvas::{Align, Colour, Mark, Pen, Picture, Shape, Step, Text};
use super::picture::geometry::{Point, Rect};
use super::picture::label::{Level, Run};
use super::plot::Plot;
use crate::error::Result;
use crate::export::xml;

/// None of these is wider than Computer Modern, for which labels are given their room.
const FONTS: &str = "'Latin Modern Roman', 'Times New Roman', 'Liberation Serif', Times, serif";
const MARGIN: f64 = 3.0;

/// To a hundredth of a point, which no print shows.
pub(super) fn number(value: f64) -> f64 {
    (value * 100.0).round() / 100.0 + 0.0
}

fn point(point: Point) -> String {
    format!("{},{}", number(point.x), number(point.y))
}

fn colour(Colour(red, green, blue): Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn mark(out: &mut String, Mark { shape, pen, fill, tip }: &Mark) {
    let corner = |step: &Step| if let Step::Line(to) = step { Some(point(*to)) } else { None };
    let step = |step: &Step| match *step {
        Step::Line(to) => format!("L{}", point(to)),
        Step::Curve(first, second, to) => format!("C{} {} {}", point(first), point(second), point(to)),
    };
    let (name, place) = match shape {
        Shape::Circle(Point { x, y }, radius) => {
            ("circle", format!("cx=\"{}\" cy=\"{}\" r=\"{}\"", number(*x), number(*y), number(*radius)))
        }
        Shape::Path { start, steps, is_closed } => match steps.iter().map(corner).collect::<Option<Vec<_>>>() {
            Some(corners) => (
                if *is_closed { "polygon" } else { "polyline" },
                format!("points=\"{} {}\"", point(*start), corners.join(" ")),
            ),
            None => {
                let (steps, end) = (steps.iter().map(step).join(""), if *is_closed { "Z" } else { "" });
                ("path", format!("d=\"M{}{steps}{end}\"", point(*start)))
            }
        },
    };
    let _ = write!(out, "<{name} {place}");
    out.extend(fill.map(|fill| format!(" fill=\"{}\"", colour(fill))));
    if let Some(Pen { colour: own, width, dashes }) = pen {
        let _ = write!(out, " stroke=\"{}\" stroke-width=\"{}\"", colour(*own), number(*width));
        out.extend((!dashes.is_empty()).then(|| format!(" stroke-dasharray=\"{}\"", dashes.iter().join(" "))));
    }
    let _ = match tip {
        Some(tip) => writeln!(out, "><title>{}</title></{name}>", xml::text(tip)),
        None => writeln!(out, "/>"),
    };
}

fn text(out: &mut String, text: &Text) {
    let (Point { x, y }, size) = (text.baseline(), text.label.size);
    let _ = write!(
        out,
        "<text x=\"{}\" y=\"{}\" font-size=\"{size}\" fill=\"{}\"",
        number(x),
        number(y),
        colour(text.colour)
    );
    out.push_str(match text.align {
        Align::Left => "",
        Align::Centre | Align::Upward => " text-anchor=\"middle\"",
        Align::Right => " text-anchor=\"end\"",
    });
    if text.align == Align::Upward {
        let _ = write!(out, " transform=\"rotate(-90 {} {})\"", number(x), number(y));
    }
    out.push('>');
    let mut height = 0.0;
    for Run { text, is_italic, level } in text.label.runs() {
        let mut attributes = String::from(if is_italic { " font-style=\"italic\"" } else { "" });
        let rise = level.rise() * size - std::mem::replace(&mut height, level.rise() * size);
        attributes.extend((rise != 0.0).then(|| format!(" dy=\"{}\"", number(-rise))));
        attributes.extend((level != Level::Base).then(|| format!(" font-size=\"{}\"", number(level.size() * size))));
        let _ = match attributes.is_empty() {
            true => write!(out, "{}", xml::text(&text)),
            false => write!(out, "<tspan{attributes}>{}</tspan>", xml::text(&text)),
        };
    }
    out.push_str("</text>\n");
}

/// `size` gives the attributes that say how large the picture's box is shown.
fn image(picture: &Picture, size: impl Fn(Point) -> String) -> String {
    let bounds @ Rect { low, .. } = picture.bounds().widened(MARGIN);
    let [x, y, width, height] = [low.x, low.y, bounds.size().x, bounds.size().y].map(number);
    let mut out = format!(
        "<svg {} viewBox=\"{x} {y} {width} {height}\" font-family=\"{FONTS}\" fill=\"none\" stroke-linecap=\"round\" \
         stroke-linejoin=\"round\">\n<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n",
        size(Point::new(width, height))
    );
    picture.marks.iter().for_each(|own| mark(&mut out, own));
    picture.texts.iter().for_each(|own| text(&mut out, own));
    out + "</svg>\n"
}

/// A file, at the size at which the picture is printed. That shrinks to fit the `column`, as it does in LaTeX.
pub(crate) fn file(picture: &Picture, column: Option<f64>) -> String {
    image(picture, |size| {
        let scale = column.map_or(1.0, |column| (column / size.x).min(1.0));
        let [width, height] = [size.x, size.y].map(|length| number(length * scale));
        format!("xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}pt\" height=\"{height}pt\"")
    })
}

/// For a page of HTML, where it grows with the type.
pub(super) fn inline(picture: &Picture) -> String {
    image(picture, |size| format!("role=\"img\" style=\"width: {}em\"", number(size.x / 9.0)))
}

impl Plot {
    /// An SVG image.
    ///
    /// # Errors
    /// None today.
    pub fn svg(&self) -> Result<String> {
        Ok(file(&self.picture(), None))
    }
}
