//! A fault tree from the top down, on as many sheets as its column needs.
//!
//! A sheet starts from one gate, and opens the gates below it breadth first while it still fits the column. A gate that
//! does not fit, or that is drawn already, becomes a transfer triangle. A gate with many inputs lists them in combs,
//! one below the other. Each trial measures the sheet again, and a sheet is small, so the cost is about linear.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::canvas::{Align, Colour, Pen, Picture};
use super::gates::{self, TRANSFER};
use super::geometry::{Point, Rect};
use super::label::{Label, NORMAL};
use super::logic::{Element, Kind, Logic};
use crate::model::gates::Gate;

/// The levels of gates on one sheet, which keep it shorter than a page.
const LEVELS: usize = 6;
/// From so many leaves on, a gate has them in combs: on a sheet that has room, and on one that has not.
const COMBED_IF_ROOMY: usize = 9;
const COMBED_IF_TIGHT: usize = 3;
/// The leaves of one comb, unless the column is too narrow for so many combs.
const TEETH: usize = 8;
const GAP: f64 = 6.0;
const STEM: f64 = 4.0;
/// A leaf's height in a comb, and what its symbol takes of the width.
const TOOTH: Point = Point::new(27.0, 17.0);

/// One place on a sheet. A gate that is not opened has no inputs there.
struct Place {
    element: usize,
    inputs: Vec<usize>,
    level: usize,
}

/// What hangs below a gate.
enum Column {
    Single(usize),
    Comb(Vec<usize>),
}

/// How far a place and all below it reach from its stem.
struct Extent {
    left: f64,
    right: f64,
    /// Each column below it, with how far to the right the stem of that lies.
    stems: Vec<(Column, f64)>,
}

struct Sheet<'a> {
    logic: &'a Logic,
    places: Vec<Place>,
    combed: usize,
    column: f64,
}

impl<'a> Sheet<'a> {
    /// `is_drawn` says which gates other sheets have opened.
    fn new(logic: &'a Logic, root: usize, is_drawn: &[bool], combed: usize, column: f64) -> Self {
        let mut sheet =
            Self { logic, places: vec![Place { element: root, inputs: Vec::new(), level: 0 }], combed, column };
        let (mut next, mut room) = (0, f64::INFINITY);
        while let Some(&Place { element, level, .. }) = sheet.places.get(next) {
            let (known, parts) = (sheet.places.len(), &logic.elements[element].parts);
            if !parts.is_empty() && level < LEVELS && !is_drawn[element] && !sheet.opened().contains(&element) {
                sheet.places.extend(parts.iter().map(|&element| Place {
                    element,
                    inputs: Vec::new(),
                    level: level + 1,
                }));
                sheet.places[next].inputs = (known..sheet.places.len()).collect();
                let is_tall = next > 0 && parts.len() > 3 * TEETH;
                if is_tall || sheet.width(0) > room {
                    sheet.places.truncate(known);
                    sheet.places[next].inputs.clear();
                }
            }
            if next == 0 {
                room = column.max(sheet.width(0));
            }
            next += 1;
        }
        sheet
    }

    fn opened(&self) -> impl Iterator<Item = usize> {
        self.places.iter().filter(|place| !place.inputs.is_empty()).map(|place| place.element)
    }

    /// The gates that it leaves to other sheets.
    fn left_over(&self, is_drawn: &[bool]) -> Vec<usize> {
        let opened = Vec::from_iter(self.opened());
        let is_left = |&element: &usize| {
            !self.logic.elements[element].parts.is_empty() && !is_drawn[element] && !opened.contains(&element)
        };
        self.places.iter().map(|place| place.element).filter(is_left).collect()
    }

    fn element(&self, place: usize) -> &'a Element {
        &self.logic.elements[self.places[place].element]
    }

    fn name(&self, place: usize) -> Vec<Label> {
        self.element(place).name.as_ref().map_or(Vec::new(), |name| Label::wrapped(name, NORMAL))
    }

    fn name_in_comb(&self, place: usize) -> Option<Label> {
        self.element(place).name.as_ref().map(|name| Label::name(name, NORMAL))
    }

    fn comb_width(&self, leaves: &[usize]) -> f64 {
        TOOTH.x + leaves.iter().filter_map(|&leaf| self.name_in_comb(leaf)).map(|label| label.width).fold(0.0, f64::max)
    }

    /// Whether a transfer elsewhere leads to this gate.
    fn is_target(&self, place: usize) -> bool {
        let uses_here = if place == 0 { 0 } else { 1 };
        !self.places[place].inputs.is_empty() && self.element(place).uses > uses_here
    }

    fn columns(&self, place: usize) -> Vec<Column> {
        let inputs = &self.places[place].inputs;
        let (leaves, gates): (Vec<usize>, Vec<usize>) =
            inputs.iter().partition(|&&input| self.places[input].inputs.is_empty());
        // The order of a dynamic gate's inputs matters, so they stay side by side.
        if leaves.len() < self.combed || !matches!(self.element(place).kind, Kind::Gate(Gate::AtLeast(_))) {
            return inputs.iter().copied().map(Column::Single).collect();
        }
        let fitting = ((self.column - 2.0 * TRANSFER.x) / (self.comb_width(&leaves) + GAP)).max(1.0) as usize;
        let teeth = leaves.len().div_ceil(leaves.len().div_ceil(TEETH).min(fitting));
        let mut columns = Vec::from_iter(gates.into_iter().map(Column::Single));
        for some in leaves.chunks(teeth) {
            columns.push(Column::Comb(some.to_vec()));
        }
        columns
    }

    fn extent(&self, place: usize) -> Extent {
        let (mut edge, mut stems) = (0.0, Vec::new());
        for column in self.columns(place) {
            let Extent { left, right, .. } = match &column {
                Column::Single(input) => self.extent(*input),
                Column::Comb(leaves) => Extent { left: 0.0, right: self.comb_width(leaves), stems: Vec::new() },
            };
            stems.push((column, edge + left));
            edge += left + right + GAP;
        }
        let middle = stems.first().zip(stems.last()).map_or(0.0, |(first, last)| (first.1 + last.1) / 2.0);
        for (_, stem) in &mut stems {
            *stem -= middle;
        }
        let half =
            (Label::extent_of(&self.name(place)).x + 7.0).max(gates::width(self.element(place))).max(TRANSFER.x) / 2.0;
        let mark =
            if self.is_target(place) { gates::width(self.element(place)) / 2.0 + TRANSFER.x + 2.0 * GAP } else { 0.0 };
        Extent { left: half.max(mark).max(middle), right: half.max(edge - GAP - middle), stems }
    }

    fn width(&self, place: usize) -> f64 {
        let Extent { left, right, .. } = self.extent(place);
        left + right
    }

    /// The symbol of a leaf, in a square of this size that hangs from `top`.
    fn leaf(&self, picture: &mut Picture, place: usize, top: Point, number: &mut dyn FnMut(usize) -> usize) {
        match self.element(place) {
            event if event.parts.is_empty() => gates::event(picture, event, top + Point::new(0.0, 6.5), 6.5),
            _ => gates::transfer(picture, number(self.places[place].element), top),
        }
    }

    fn comb(&self, picture: &mut Picture, leaves: &[usize], top: Point, number: &mut dyn FnMut(usize) -> usize) {
        let joint = |rank: usize| top + Point::new(0.0, (rank as f64 + 0.4) * TOOTH.y);
        picture.line(&[top, joint(leaves.len() - 1)], Pen::PLAIN);
        for (rank, &leaf) in leaves.iter().enumerate() {
            let centre = joint(rank) + Point::new(TOOTH.x / 2.0, 0.0);
            picture.line(&[joint(rank), centre], Pen::PLAIN);
            self.leaf(picture, leaf, centre - Point::new(0.0, 6.5), number);
            if let Some(label) = self.name_in_comb(leaf) {
                picture.text(label, joint(rank) + Point::new(TOOTH.x - 2.0, 0.0), Align::Left);
            }
        }
    }

    /// Draws a place that hangs from `top`. `lines` is the height of the names in its row.
    fn draw(
        &self,
        picture: &mut Picture,
        place: usize,
        top: Point,
        lines: f64,
        number: &mut dyn FnMut(usize) -> usize,
    ) {
        let (element, name) = (self.element(place), self.name(place));
        let down = |from: Point, length: f64| from + Point::new(0.0, length);
        let height = if lines > 0.0 { lines + 5.0 } else { 0.0 };
        let symbol = down(top, height + STEM + if self.is_target(place) { 2.0 } else { 0.0 });
        if place > 0 || !name.is_empty() || self.is_target(place) {
            picture.line(&[top, symbol], Pen::PLAIN);
        }
        if !name.is_empty() {
            let rect = Rect::around(
                down(top, height / 2.0),
                Point::new((Label::extent_of(&name).x + 7.0).max(TRANSFER.x), height),
            );
            picture.boxed(rect, &name, Colour::WHITE).tip = element.name.clone().filter(|_| name.len() > 1);
        }
        if self.places[place].inputs.is_empty() {
            return self.leaf(picture, place, symbol, number);
        }
        if self.is_target(place) {
            let joint = down(symbol, -3.0);
            let apex = joint - Point::new((gates::width(element) + TRANSFER.x) / 2.0 + GAP, 0.0);
            picture.line(&[joint, apex, down(apex, 3.0)], Pen::PLAIN);
            gates::transfer(picture, number(self.places[place].element), down(apex, 3.0));
        }
        let (bus, stems) = (down(symbol, gates::HEIGHT + 2.0 * STEM), self.extent(place).stems);
        picture.line(&[down(symbol, gates::HEIGHT / 2.0), bus], Pen::PLAIN);
        gates::gate(picture, element, symbol);
        let ends = Rect::of(stems.iter().map(|(_, stem)| bus + Point::new(*stem, 0.0)));
        picture.line(&[ends.low, ends.high], Pen::PLAIN);
        let mut lines: f64 = 0.0;
        for (column, _) in &stems {
            if let Column::Single(input) = column {
                lines = lines.max(Label::extent_of(&self.name(*input)).y);
            }
        }
        for (column, stem) in &stems {
            let joint = bus + Point::new(*stem, 0.0);
            picture.line(&[joint, down(joint, STEM + 1.0)], Pen::PLAIN);
            match column {
                Column::Single(input) => self.draw(picture, *input, down(joint, STEM + 1.0), lines, number),
                Column::Comb(leaves) => self.comb(picture, leaves, down(joint, STEM), number),
            }
        }
    }
}

/// The sheets, from the top event on.
pub(super) fn sheets(logic: &Logic, column: f64) -> Vec<Picture> {
    let (mut is_drawn, mut numbers) = (vec![false; logic.elements.len()], FxHashMap::default());
    let (mut waiting, mut sheets) = (VecDeque::from(logic.roots.clone()), Vec::new());
    let mut number = |element: usize| {
        let next = numbers.len() + 1;
        *numbers.entry(element).or_insert(next)
    };
    while let Some(root) = waiting.pop_front() {
        if is_drawn[root] {
            continue;
        }
        let roomy = Sheet::new(logic, root, &is_drawn, COMBED_IF_ROOMY, column);
        let tight = Sheet::new(logic, root, &is_drawn, COMBED_IF_TIGHT, column);
        let is_better = roomy.width(0) <= column && roomy.opened().count() >= tight.opened().count();
        let (sheet, mut picture) = (if is_better { roomy } else { tight }, Picture::default());
        sheet.draw(&mut picture, 0, Point::default(), Label::extent_of(&sheet.name(0)).y, &mut number);
        waiting.extend(sheet.left_over(&is_drawn));
        for gate in sheet.opened() {
            is_drawn[gate] = true;
        }
        sheets.push(picture);
    }
    sheets
}
