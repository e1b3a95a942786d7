//! A plot as a picture: its axes with round ticks, its curves, and a legend above them.

use super::canvas::{Align, Colour, Pen, Picture, Shape};
use super::geometry::{Point, Rect};
use super::label::Label;
use crate::algebra::Real;
use crate::render::math::labels;
use crate::render::plot::{COLOURS, MARKED, Plot, Sample, Spacing};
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
    spacing: Spacing,
}

struct Tick {
    /// How far along the axis it lies, from 0 to 1.
    share: f64,
    label: Label,
}

impl Axis {
    /// An axis from `low` to `high`. A linear one has a margin of this share at each end.
    fn new(low: f64, high: f64, spacing: Spacing, margin: f64) -> Self {
        let span = high - low;
        let (low, high) = if spacing == Spacing::Logarithmic {
            (low.floor(), high.ceil().max(low.floor() + 1.0))
        } else if span <= 1e-9 * high.abs().max(1e-290) {
            (low - 0.05 * low.abs().max(1.0), high + 0.05 * high.abs().max(1.0))
        } else if low >= 0.0 {
            ((low - margin * span).max(0.0), high + margin * span)
        } else {
            (low - margin * span, high + margin * span)
        };
        Self { low, high, spacing }
    }

    fn share(&self, number: f64) -> f64 {
        (number - self.low) / (self.high - self.low)
    }

    /// At most so many steps of 1, 2 or 5 times a power of ten.
    fn ticks(&self, most: f64) -> Vec<Tick> {
        let is_logarithmic = self.spacing == Spacing::Logarithmic;
        let least = ((self.high - self.low) / most).max(if is_logarithmic { 1.0 } else { 0.0 });
        let power = libm::exp10(libm::log10(least).floor());
        let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= 0.999 * least).unwrap_or(10.0);
        let step = factor * power;
        let first = (self.low / step - 1e-6).ceil() as i64;
        let last = (self.high / step + 1e-6).floor() as i64;
        let mut ticks = Vec::new();
        for count in first..=last {
            let number = count as f64 * step;
            let digits = decimal(&Real::from(number).with_digits(11));
            let math = if is_logarithmic { decimal("10").raised(digits) } else { digits };
            ticks.push(Tick { share: self.share(number), label: Label::new(math, TYPE) });
        }
        ticks
    }

    /// As many ticks as have room for their labels side by side.
    fn level_ticks(&self) -> Vec<Tick> {
        for most in [8.0, 4.0] {
            let ticks = self.ticks(most);
            if ticks.iter().all(|tick| (tick.label.width + 8.0) * ticks.len() as f64 <= FRAME.x) {
                return ticks;
            }
        }
        self.ticks(2.5)
    }
}

fn heading(text: &str) -> Label {
    Label::new(labels::heading(text).unwrap_or_else(|| Math::words(text)), TYPE)
}

fn axes(plot: &Plot, x_axis: &Axis, y_axis: &Axis) -> Picture {
    let mut picture = Picture::default();
    let grid = Pen::new(Colour(228, 228, 228), 0.5);
    for Tick { share, label } in x_axis.level_ticks() {
        let x = share * FRAME.x;
        picture.line(&[Point::new(x, 0.0), Point::new(x, FRAME.y)], grid);
        picture.text(label, Point::new(x, FRAME.y + TYPE + 2.0), Align::Centre);
    }
    let mut widest = 0.0f64;
    for Tick { share, label } in y_axis.ticks(8.0) {
        let y = (1.0 - share) * FRAME.y;
        widest = widest.max(label.width);
        picture.line(&[Point::new(0.0, y), Point::new(FRAME.x, y)], grid);
        picture.text(label, Point::new(-5.0, y), Align::Right);
    }
    picture.mark(Shape::rect(Rect::of([Point::default(), FRAME])), Some(Pen::PLAIN), None);
    picture.text(heading(&plot.x.label), Point::new(FRAME.x / 2.0, FRAME.y + 2.8 * TYPE), Align::Centre);
    picture.text(heading(&plot.y.label), Point::new(-widest - 1.6 * TYPE, FRAME.y / 2.0), Align::Upward);
    picture
}

/// A sample in the numbers of the axes.
fn coordinates(plot: &Plot, sample: Sample) -> Point {
    let along = |value: Real, spacing: Spacing| match spacing {
        Spacing::Logarithmic => value.log10(),
        Spacing::Linear => value.to_f64().clamp(-1e300, 1e300),
    };
    Point::new(along(sample.x, plot.x.spacing), along(sample.y, plot.y.spacing))
}

impl Plot {
    pub(crate) fn picture(&self) -> Picture {
        let curves = self.visible();
        let mut all = Vec::new();
        for curve in &curves {
            for &sample in &curve.samples {
                all.push(coordinates(self, sample));
            }
        }
        let Rect { low, high } =
            if all.is_empty() { Rect::of([Point::default(), Point::new(1.0, 1.0)]) } else { Rect::of(all) };
        let x_axis = Axis::new(low.x, high.x, self.x.spacing, 0.0);
        let y_axis = Axis::new(low.y, high.y, self.y.spacing, 0.04);
        let mut picture = axes(self, &x_axis, &y_axis);
        let mut keys = Vec::new();
        for (index, curve) in curves.iter().enumerate() {
            let mut points = Vec::new();
            for &sample in &curve.samples {
                let Point { x, y } = coordinates(self, sample);
                points.push(Point::new(x_axis.share(x) * FRAME.x, (1.0 - y_axis.share(y)) * FRAME.y));
            }
            let (red, green, blue) = COLOURS[index % COLOURS.len()];
            let pen = Pen { colour: Colour(red, green, blue), width: 1.3, dashes: DASHES[index % DASHES.len()] };
            picture.line(&points, pen);
            if points.len() < MARKED {
                for &point in &points {
                    picture.mark(Shape::Circle(point, 1.8), None, Some(pen.colour));
                }
            }
            let mut key = Picture::default();
            key.line(&[Point::default(), Point::new(22.0, 0.0)], pen);
            key.text(Label::words(&curve.name, TYPE), Point::new(27.0, 0.0), Align::Left);
            keys.push(key);
        }
        for (rank, row) in Picture::in_rows(keys, FRAME.x).into_iter().rev().enumerate() {
            let shift = Point::new(FRAME.x / 2.0 - row.bounds().centre().x, -1.4 * TYPE * (rank as f64 + 1.3));
            picture.place(row, shift);
        }
        picture
    }
}
