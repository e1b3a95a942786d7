//! Pictures as SVG.

use super::picture::canvas::{Align, Colour, Mark, Pen, Picture, Shape, Step, Text};
use super::picture::geometry::Point;
use super::picture::label::{Level, Run, Slant};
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

/// The name of a shape's element, and the attributes that say where it is.
fn element(shape: &Shape) -> (&'static str, String) {
    match shape {
        Shape::Circle(Point { x, y }, radius) => {
            ("circle", format!("cx=\"{}\" cy=\"{}\" r=\"{}\"", number(*x), number(*y), number(*radius)))
        }
        Shape::Path { start, steps, is_closed } if steps.iter().all(|step| matches!(step, Step::Line(_))) => {
            let mut corners = Vec::new();
            for step in steps {
                if let Step::Line(to) = step {
                    corners.push(point(*to));
                }
            }
            let name = if *is_closed { "polygon" } else { "polyline" };
            (name, format!("points=\"{} {}\"", point(*start), corners.join(" ")))
        }
        Shape::Path { start, steps, is_closed } => {
            let mut path = format!("M{}", point(*start));
            for step in steps {
                path += &match *step {
                    Step::Line(to) => format!("L{}", point(to)),
                    Step::Curve(first, second, to) => format!("C{} {} {}", point(first), point(second), point(to)),
                };
            }
            ("path", format!("d=\"{path}{}\"", if *is_closed { "Z" } else { "" }))
        }
    }
}

fn mark(Mark { shape, pen, fill, tip }: &Mark) -> String {
    let (name, mut attributes) = element(shape);
    if let Some(fill) = fill {
        attributes += &format!(" fill=\"{}\"", colour(*fill));
    }
    if let Some(Pen { colour: stroke, width, dashes }) = pen {
        attributes += &format!(" stroke=\"{}\" stroke-width=\"{}\"", colour(*stroke), number(*width));
        if !dashes.is_empty() {
            let lengths: Vec<String> = dashes.iter().map(f64::to_string).collect();
            attributes += &format!(" stroke-dasharray=\"{}\"", lengths.join(" "));
        }
    }
    match tip {
        Some(tip) => format!("<{name} {attributes}><title>{}</title></{name}>\n", xml::text(tip)),
        None => format!("<{name} {attributes}/>\n"),
    }
}

fn text(text: &Text) -> String {
    let (x, y) = (number(text.baseline().x), number(text.baseline().y));
    let size = text.label.size;
    let alignment = match text.align {
        Align::Left => String::new(),
        Align::Centre => " text-anchor=\"middle\"".to_owned(),
        Align::Right => " text-anchor=\"end\"".to_owned(),
        Align::Upward => format!(" text-anchor=\"middle\" transform=\"rotate(-90 {x} {y})\""),
    };
    let mut out =
        format!("<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" fill=\"{}\"{alignment}>", colour(text.colour));
    let mut last = Level::Base;
    for Run { text, slant, level } in text.label.runs() {
        let mut attributes = String::new();
        if slant == Slant::Italic {
            attributes += " font-style=\"italic\"";
        }
        if level != last {
            attributes += &format!(" dy=\"{}\"", number(last.rise() * size - level.rise() * size));
        }
        if level != Level::Base {
            attributes += &format!(" font-size=\"{}\"", number(level.size() * size));
        }
        let text = xml::text(&text);
        out += &if attributes.is_empty() { text } else { format!("<tspan{attributes}>{text}</tspan>") };
        last = level;
    }
    out + "</text>\n"
}

/// `size` gives the attributes that say how large the picture's box is shown.
fn image(picture: &Picture, size: &dyn Fn(Point) -> String) -> String {
    let bounds = picture.bounds().widened(MARGIN);
    let (x, y) = (number(bounds.low.x), number(bounds.low.y));
    let (width, height) = (number(bounds.size().x), number(bounds.size().y));
    let mut out = format!(
        "<svg {} viewBox=\"{x} {y} {width} {height}\" font-family=\"{FONTS}\" fill=\"none\" stroke-linecap=\"round\" \
         stroke-linejoin=\"round\">\n<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n",
        size(Point::new(width, height))
    );
    for own in &picture.marks {
        out += &mark(own);
    }
    for own in &picture.texts {
        out += &text(own);
    }
    out + "</svg>\n"
}

/// A file, at the size at which the picture is printed. That shrinks to fit the `column`, as it does in LaTeX.
pub(crate) fn file(picture: &Picture, column: Option<f64>) -> String {
    image(picture, &|size| {
        let scale = column.map_or(1.0, |column| (column / size.x).min(1.0));
        let (width, height) = (number(size.x * scale), number(size.y * scale));
        format!("xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}pt\" height=\"{height}pt\"")
    })
}

/// For a page of HTML, where it grows with the type.
pub(super) fn inline(picture: &Picture) -> String {
    image(picture, &|size| format!("role=\"img\" style=\"width: {}em\"", number(size.x / 9.0)))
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
