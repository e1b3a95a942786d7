//! A plot as a picture: its axes with round ticks, its curves, and a legend above them.

use super::canvas::{Align, Colour, Pen, Picture, Shape};
use super::geometry::{Point, Rect};
use super::label::Label;
use crate::algebra::Real;
use crate::render::math::labels;
use crate::render::plot::{COLOURS, MARKED, Plot};
use crate::typeset::atoms::Math;
use crate::typeset::expression::decimal;

const FRAME: Point = Point::new(380.0, 220.0);
const TYPE: f64 = 10.0;
/// In grey print, the dashes tell the curves apart.
const DASHES: [&[f64]; 4] = [&[], &[5.0, 3.0], &[6.0, 3.0, 0.5, 3.0], &[0.5, 2.5]];

/// The numbers along one side. On a logarithmic axis they are logarithms.
struct Axis {
    low: f64,
    high: f64,
    is_logarithmic: bool,
}

impl Axis {
    fn new(numbers: impl Iterator<Item = f64>, is_logarithmic: bool, margin: f64) -> Self {
        let (low, high) =
            numbers.map(|own| (own, own)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        let (low, high) = match high - low {
            _ if is_logarithmic => (low.floor(), high.ceil().max(low.floor() + 1.0)),
            span if span <= 1e-9 * high.abs().max(1e-290) => {
                (low - 0.05 * low.abs().max(1.0), high + 0.05 * high.abs().max(1.0))
            }
            span if low >= 0.0 => ((low - margin * span).max(0.0), high + margin * span),
            span => (low - margin * span, high + margin * span),
        };
        Self { low, high, is_logarithmic }
    }

    fn share(&self, number: f64) -> f64 {
        (number - self.low) / (self.high - self.low)
    }

    /// At most so many steps of 1, 2 or 5 times a power of ten, each with its share of the axis.
    fn ticks(&self, most: f64) -> Vec<(f64, Label)> {
        let least = ((self.high - self.low) / most).max(if self.is_logarithmic { 1.0 } else { 0.0 });
        let power = libm::exp10(libm::log10(least).floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|own| own * power)
            .find(|&step| step >= 0.999 * least)
            .unwrap_or(10.0 * power);
        let [first, last] = [(self.low / step - 1e-6).ceil(), (self.high / step + 1e-6).floor()].map(|end| end as i64);
        let tick = |number: f64| {
            let text = decimal(&Real::from(number).with_digits(11));
            (self.share(number), Label::new(if self.is_logarithmic { decimal("10").raised(text) } else { text }, TYPE))
        };
        (first..=last).map(|count| tick(count as f64 * step)).collect()
    }
}

fn heading(text: &str) -> Label {
    Label::new(labels::heading(text).unwrap_or_else(|| Math::words(text)), TYPE)
}

fn axes(plot: &Plot, [x, y]: &[Axis; 2]) -> Picture {
    let (mut picture, grid) = (Picture::default(), Pen::new(Colour(228, 228, 228), 0.5));
    let has_room =
        |ticks: &Vec<(f64, Label)>| ticks.iter().all(|(_, label)| (label.width + 8.0) * ticks.len() as f64 <= FRAME.x);
    for (share, label) in
        [8.0, 4.0].map(|most| x.ticks(most)).into_iter().find(has_room).unwrap_or_else(|| x.ticks(2.5))
    {
        picture.line(&[0.0, FRAME.y].map(|y| Point::new(share * FRAME.x, y)), grid);
        picture.text(label, Point::new(share * FRAME.x, FRAME.y + TYPE + 2.0), Align::Centre);
    }
    let mut widest = 0.0f64;
    for (share, label) in y.ticks(8.0) {
        widest = widest.max(label.width);
        picture.line(&[0.0, FRAME.x].map(|x| Point::new(x, (1.0 - share) * FRAME.y)), grid);
        picture.text(label, Point::new(-5.0, (1.0 - share) * FRAME.y), Align::Right);
    }
    picture.mark(Shape::rect(Rect::of([Point::default(), FRAME])), Some(Pen::PLAIN), None);
    picture.text(heading(&plot.labels[0]), Point::new(FRAME.x / 2.0, FRAME.y + 2.8 * TYPE), Align::Centre);
    picture.text(heading(&plot.labels[1]), Point::new(-widest - 1.6 * TYPE, FRAME.y / 2.0), Align::Upward);
    picture
}

impl Plot {
    pub(crate) fn picture(&self) -> Picture {
        let along = |point: &[Real; 2], axis: usize| match self.logarithmic[axis] {
            true => point[axis].log10(),
            false => point[axis].to_f64().clamp(-1e300, 1e300),
        };
        let numbers = |axis: usize| self.visible().flat_map(|(_, points)| points).map(move |point| along(&point, axis));
        let both = [(0, 0.0), (1, 0.04)].map(|(axis, margin)| Axis::new(numbers(axis), self.logarithmic[axis], margin));
        let place = |point: &[Real; 2]| {
            Point::new(both[0].share(along(point, 0)) * FRAME.x, (1.0 - both[1].share(along(point, 1))) * FRAME.y)
        };
        let (mut picture, mut keys) = (axes(self, &both), Vec::new());
        for (index, (name, points)) in self.visible().enumerate() {
            let ((red, green, blue), points) =
                (COLOURS[index % COLOURS.len()], Vec::from_iter(points.iter().map(place)));
            let pen = Pen { colour: Colour(red, green, blue), width: 1.3, dashes: DASHES[index % DASHES.len()] };
            picture.line(&points, pen);
            for &point in points.iter().filter(|_| points.len() < MARKED) {
                picture.mark(Shape::Circle(point, 1.8), None, Some(pen.colour));
            }
            let key: &mut Picture = keys.push_mut(Picture::default());
            key.line(&[Point::default(), Point::new(22.0, 0.0)], pen);
            key.text(Label::words(name, TYPE), Point::new(27.0, 0.0), Align::Left);
        }
        for (rank, row) in Picture::in_rows(keys, FRAME.x).into_iter().rev().enumerate() {
            let shift = Point::new(FRAME.x / 2.0 - row.bounds().centre().x, -1.4 * TYPE * (rank as f64 + 1.3));
            picture.place(row, shift);
        }
        picture
    }
}
