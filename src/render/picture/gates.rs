//! The symbols of a fault tree, as the Fault Tree Handbook (NUREG-0492) has them. The dynamic gates that it lacks are
//! boxes with their usual abbreviations.

use super::canvas::{Align, Colour, Pen, Picture, Shape, Step};
use super::geometry::{Point, Rect};
use super::label::{Label, SMALL};
use super::logic::{Element, Kind};
use super::scale::{Shade, tip};
use crate::model::gates::Gate;

/// The height of a gate, and half its width.
pub(super) const HEIGHT: f64 = 19.0;
const HALF: f64 = 9.5;

fn and(top: Point) -> Shape {
    let at = |x: f64, y: f64| top + Point::new(x * HALF, y * HEIGHT);
    let steps = vec![
        Step::Curve(at(0.55, 0.0), at(1.0, 0.22), at(1.0, 0.5)),
        Step::Line(at(1.0, 1.0)),
        Step::Line(at(-1.0, 1.0)),
        Step::Line(at(-1.0, 0.5)),
        Step::Curve(at(-1.0, 0.22), at(-0.55, 0.0), top),
    ];
    Shape::Path { start: top, steps, is_closed: true }
}

fn or(top: Point, half: f64) -> Shape {
    let at = |x: f64, y: f64| top + Point::new(x * half, y * HEIGHT);
    let steps = vec![
        Step::Curve(at(0.75, 0.2), at(1.0, 0.5), at(1.0, 1.05)),
        Step::Curve(at(0.45, 0.8), at(-0.45, 0.8), at(-1.0, 1.05)),
        Step::Curve(at(-1.0, 0.5), at(-0.75, 0.2), top),
    ];
    Shape::Path { start: top, steps, is_closed: true }
}

/// What is written in a gate.
fn inscription(Element { kind, parts, .. }: &Element) -> Option<Label> {
    let text = match kind {
        // A group that is up while `need` parts are fails once all but `need − 1` have.
        Kind::Gate(Gate::AtLeast(need)) if (2..parts.len()).contains(need) => {
            format!("{}/{}", parts.len() + 1 - need, parts.len())
        }
        Kind::Gate(Gate::PriorityOr) => "POR".to_owned(),
        Kind::Gate(Gate::Spare(spare)) if spare.need > 1 => {
            format!("SPARE {}/{}", parts.len() + 1 - spare.need, parts.len())
        }
        Kind::Gate(Gate::Spare(_)) => "SPARE".to_owned(),
        Kind::Constraint(word) => word.clone(),
        _ => return None,
    };
    Some(Label::name(&text, SMALL))
}

pub(super) fn width(gate: &Element) -> f64 {
    inscription(gate).map_or(0.0, |label| label.width + 10.0).max(2.0 * HALF)
}

/// A gate that hangs from this point.
pub(super) fn gate(picture: &mut Picture, element: &Element, top: Point) {
    let (at, half) = (|x: f64, y: f64| top + Point::new(x * HALF, y * HEIGHT), width(element) / 2.0);
    let (shape, word) = match element.kind {
        Kind::Gate(Gate::AtLeast(need)) if need == element.parts.len() => (or(top, half), "OR"),
        Kind::Gate(Gate::AtLeast(1)) => (and(top), "AND"),
        Kind::Gate(Gate::AtLeast(_)) => (or(top, half), "vote"),
        Kind::Gate(Gate::Xor) => (or(top, half), "exclusive OR"),
        Kind::Gate(Gate::Not) => (Shape::polygon(&[at(0.0, 0.26), at(0.85, 1.0), at(-0.85, 1.0)]), "NOT"),
        Kind::Gate(Gate::PriorityAnd) => (and(top), "priority AND"),
        _ => (Shape::rect(Rect::around(at(0.0, 0.5), Point::new(2.0 * half, HEIGHT))), "dynamic"),
    };
    picture.outlined(shape, Colour::WHITE).tip = Some(word.to_owned());
    match element.kind {
        Kind::Gate(Gate::Not) => _ = picture.outlined(Shape::Circle(at(0.0, 0.13), 0.13 * HEIGHT), Colour::WHITE),
        Kind::Gate(Gate::PriorityAnd) => _ = picture.line(&[at(-1.0, 1.0), top, at(1.0, 1.0)], Pen::PLAIN),
        Kind::Gate(Gate::Xor) => _ = picture.line(&[at(-1.0, 1.05), top, at(1.0, 1.05)], Pen::PLAIN),
        _ => {}
    }
    if let Some(label) = inscription(element) {
        picture.text(label, at(0.0, if word == "vote" { 0.57 } else { 0.5 }), Align::Centre);
    }
}

/// A basic event, or a house event if it has no name of a component.
pub(super) fn event(picture: &mut Picture, Element { name, kind, .. }: &Element, centre: Point, radius: f64) {
    if let Kind::Component { shade, .. } = kind {
        let fill = shade.as_ref().map_or(Colour::WHITE, Shade::colour);
        picture.outlined(Shape::Circle(centre, radius), fill).tip =
            tip(name.as_deref().unwrap_or_default(), shade.as_ref());
        return;
    }
    if matches!(kind, Kind::Cause) {
        picture.mark(Shape::Circle(centre, radius), Some(Pen::DASHED), Some(Colour::WHITE)).tip.clone_from(name);
        return;
    }
    let corners = [(0.0, -1.0), (1.0, -0.3), (1.0, 1.0), (-1.0, 1.0), (-1.0, -0.3)];
    picture.outlined(Shape::polygon(&corners.map(|(x, y)| centre + Point::new(x, y) * radius)), Colour::WHITE);
    picture.text(
        Label::words(if matches!(kind, Kind::Gate(Gate::AtLeast(0))) { "0" } else { "1" }, SMALL),
        centre + Point::new(0.0, 1.0),
        Align::Centre,
    );
}

/// The width and the height of a transfer triangle.
pub(super) const TRANSFER: Point = Point::new(20.0, 15.0);

/// A transfer triangle that hangs from this point. Triangles with one number stand for one gate.
pub(super) fn transfer(picture: &mut Picture, number: usize, top: Point) {
    let [left, right] = [-0.5, 0.5].map(|side| top + Point::new(side * TRANSFER.x, TRANSFER.y));
    picture.outlined(Shape::polygon(&[top, right, left]), Colour::WHITE).tip = Some(format!("transfer {number}"));
    let label = Label::words(&number.to_string(), if number < 100 { SMALL } else { 5.0 });
    picture.text(label, top + Point::new(0.0, 0.72 * TRANSFER.y), Align::Centre);
}
