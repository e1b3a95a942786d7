//! A reliability block diagram, from left to right.
//!
//! Each group is drawn from the drawings of its parts. A series that is too long for the column goes on in a new row,
//! and a long run of like components shows only its ends. What is used twice is drawn twice.

use super::canvas::{Align, Colour, Pen, Picture, Shape};
use super::geometry::{Point, Rect};
use super::label::{Label, NORMAL, SMALL};
use super::logic::{Element, Kind, Logic};
use super::scale::{Shade, tip};
use crate::model::gates::Gate;

/// Up to so many boxes are named.
const NAMED: usize = 150;
/// Up to so many like components in a row are all drawn.
const RUN: usize = 6;
/// The wire between two parts, and the space between two branches.
const WIRE: f64 = 9.0;
const SPACE: f64 = 5.0;

/// A drawing whose wire enters at the origin.
#[derive(Default)]
struct Drawn {
    picture: Picture,
    exit: Point,
    top: f64,
    bottom: f64,
}

/// The parts of a group that are drawn. `None` stands for those of a run that are left out.
fn shown(logic: &Logic, parts: &[usize]) -> Vec<Option<usize>> {
    let look = |part: usize| match &logic.elements[part] {
        Element { kind: Kind::Component { class, shade }, uses: 1, .. } => {
            Some((*class, shade.as_ref().map(|shade| shade.tone)))
        }
        _ => None,
    };
    let mut shown = Vec::new();
    for run in parts.chunk_by(|&a, &b| look(a).is_some() && look(a) == look(b)) {
        match *run {
            [first, second, .., last] if run.len() > RUN => shown.extend([Some(first), Some(second), None, Some(last)]),
            _ => shown.extend(run.iter().copied().map(Some)),
        }
    }
    shown
}

/// The boxes and groups that the picture would have.
pub(super) fn size(logic: &Logic) -> usize {
    let mut sizes: Vec<usize> = Vec::new();
    for element in &logic.elements {
        let mut size: usize = 1;
        for part in shown(logic, &element.parts).into_iter().flatten() {
            size = size.saturating_add(sizes[part]);
        }
        sizes.push(size);
    }
    sizes[logic.roots[0]]
}

fn dots(step: Point) -> Drawn {
    let (mut picture, width) = (Picture::default(), 4.0 * step.x);
    for at in [-1.0, 0.0, 1.0] {
        picture.mark(Shape::Circle(Point::new(width / 2.0, 0.0) + step * at, 0.6), None, Some(Colour::BLACK));
    }
    Drawn { picture, exit: Point::new(width, 0.0), top: -1.5 * step.y, bottom: 1.5 * step.y }
}

fn series(parts: Vec<Drawn>, room: f64) -> Drawn {
    let mut rows: Vec<Drawn> = Vec::new();
    for part in parts {
        let Some(row) = rows.last_mut().filter(|row| row.exit.x + WIRE + part.exit.x <= room) else {
            rows.push(part);
            continue;
        };
        let start = row.exit + Point::new(WIRE, 0.0);
        row.picture.line(&[row.exit, start], Pen::PLAIN);
        row.picture.place(part.picture, start);
        (row.exit, row.top, row.bottom) =
            (start + part.exit, row.top.min(start.y + part.top), row.bottom.max(start.y + part.bottom));
    }
    let (count, width) = (rows.len(), rows.iter().map(|row| row.exit.x).fold(0.0, f64::max));
    let mut rows = rows.into_iter();
    let mut all = rows.next().unwrap_or_default();
    for row in rows {
        // The wire turns back between the two rows.
        let (between, side) = (all.bottom + SPACE + 1.0, WIRE / 2.0);
        let (start, turn) = (Point::new(side, between + SPACE + 1.0 - row.top), all.exit.x + side);
        let at = Point::new;
        let wire = [all.exit, at(turn, all.exit.y), at(turn, between), at(0.0, between), at(0.0, start.y), start];
        all.picture.line(&wire, Pen::PLAIN);
        all.picture.place(row.picture, start);
        (all.exit, all.bottom) = (start + row.exit, start.y + row.bottom);
    }
    if count > 1 {
        let exit = Point::new(width + WIRE, all.exit.y);
        all.picture.line(&[all.exit, exit], Pen::PLAIN);
        all.exit = exit;
    }
    all
}

/// Branches one above the other. Each comes with whether it is wired, which the dots of a run are not.
fn parallel(parts: Vec<(Drawn, bool)>) -> Drawn {
    let width = parts.iter().map(|(part, _)| part.exit.x).fold(0.0, f64::max) + 2.0 * WIRE;
    let height = parts.iter().map(|(part, _)| part.bottom - part.top + SPACE).sum::<f64>() - SPACE;
    let (Some((first, _)), Some((last, _))) = (parts.first(), parts.last()) else { return Drawn::default() };
    // The wire enters halfway between the outermost branches.
    let top = (first.top - height + last.bottom) / 2.0;
    let (mut picture, mut edge) = (Picture::default(), top);
    let mut rails = [vec![Point::default()], vec![Point::new(width, 0.0)]];
    for (part, is_wired) in parts {
        let start = Point::new((width - part.exit.x) / 2.0, edge - part.top);
        if is_wired {
            for (end, rail) in [start, start + part.exit].into_iter().zip(&mut rails) {
                let joint = Point::new(rail[0].x, end.y);
                rail.push(joint);
                picture.line(&[joint, end], Pen::PLAIN);
            }
        }
        edge += part.bottom - part.top + SPACE;
        picture.place(part.picture, start);
    }
    for rail in rails.map(Rect::of) {
        picture.line(&[rail.low, rail.high], Pen::PLAIN);
    }
    Drawn { picture, exit: Point::new(width, 0.0), top, bottom: top + height }
}

/// A circle at the end of a parallel group, with its vote or with the switch of a standby group.
fn with_junction(mut group: Drawn, vote: Option<Label>) -> Drawn {
    let radius = vote.as_ref().map_or(7.0, |vote| vote.width / 2.0 + 2.5);
    let centre = group.exit + Point::new(radius + 4.0, 0.0);
    group.picture.line(&[group.exit, centre], Pen::PLAIN);
    let tip = if vote.is_none() { Some("standby".to_owned()) } else { None };
    group.picture.outlined(Shape::Circle(centre, radius), Colour::WHITE).tip = tip;
    match vote {
        Some(vote) => _ = group.picture.text(vote, centre, Align::Centre),
        None => {
            let [first, spare, pivot] = [(-3.0, -3.0), (-3.0, 3.0), (3.5, 0.0)].map(|(x, y)| centre + Point::new(x, y));
            group.picture.line(&[first, pivot, centre + Point::new(radius, 0.0)], Pen::PLAIN);
            for contact in [first, spare, pivot] {
                group.picture.outlined(Shape::Circle(contact, 0.7), Colour::BLACK);
            }
        }
    }
    Drawn {
        exit: centre + Point::new(radius, 0.0),
        top: group.top.min(-radius),
        bottom: group.bottom.max(radius),
        ..group
    }
}

/// Whether the boxes have their names in them.
#[derive(Clone, Copy, PartialEq)]
enum Boxes {
    Named,
    Blank,
}

fn draw(logic: &Logic, element: usize, room: f64, boxes: Boxes) -> Drawn {
    let Element { name, kind, parts, .. } = &logic.elements[element];
    let each = |room: f64, step: Point| {
        let part = move |part: Option<usize>| {
            (part.map_or_else(|| dots(step), |part| draw(logic, part, room, boxes)), part.is_some())
        };
        shown(logic, parts).into_iter().map(part)
    };
    let branches = || parallel(each(room - 4.0 * WIRE, Point::new(0.0, 3.0)).collect());
    match kind {
        Kind::Component { .. } | Kind::Cause => {
            let shade = if let Kind::Component { shade, .. } = kind { shade } else { &None };
            let name = name.as_deref().unwrap_or_default();
            let lines = if boxes == Boxes::Named { Label::wrapped(name, NORMAL) } else { Vec::new() };
            let size = Label::extent_of(&lines) + Point::new(8.0, 6.0);
            let (size, mut picture) =
                (Point::new(size.x.max(if boxes == Boxes::Named { 22.0 } else { 12.0 }), size.y), Picture::default());
            let fill = shade.as_ref().map_or(Colour::WHITE, Shade::colour);
            let mark = picture.boxed(Rect::around(Point::new(size.x / 2.0, 0.0), size), &lines, fill);
            mark.tip = tip(name, shade.as_ref());
            if matches!(kind, Kind::Cause) {
                mark.pen = Some(Pen::DASHED);
            }
            Drawn { picture, exit: Point::new(size.x, 0.0), top: -size.y / 2.0, bottom: size.y / 2.0 }
        }
        Kind::Gate(Gate::AtLeast(need)) if *need == parts.len() => {
            series(each(room, Point::new(3.5, 0.0)).map(|(part, _)| part).collect(), room)
        }
        Kind::Gate(Gate::AtLeast(1)) => branches(),
        Kind::Gate(Gate::AtLeast(need)) => {
            with_junction(branches(), Some(Label::words(&format!("{need}/{}", parts.len()), SMALL)))
        }
        Kind::Gate(Gate::Spare(spare)) if spare.need > 1 => {
            let vote = Label::words(&format!("{}/{}", spare.need, parts.len()), SMALL);
            with_junction(with_junction(branches(), None), Some(vote))
        }
        // Only a tree has negation and constraints, so this is a standby group.
        Kind::Gate(_) | Kind::Constraint(_) => with_junction(branches(), None),
    }
}

pub(super) fn picture(logic: &Logic, column: f64) -> Picture {
    let boxes = if size(logic) <= NAMED { Boxes::Named } else { Boxes::Blank };
    let Drawn { mut picture, exit, .. } = draw(logic, logic.roots[0], column - 4.0 * WIRE, boxes);
    for (end, side) in [(Point::default(), -1.0), (exit, 1.0)] {
        let terminal = end + Point::new(side * (WIRE + 2.0), 0.0);
        picture.line(&[end, terminal], Pen::PLAIN);
        picture.outlined(Shape::Circle(terminal, 1.8), Colour::WHITE);
    }
    picture
}
