//! Points, rectangles and curves. Lengths are in points, and y grows downward.

use std::ops::{Add, Mul, Sub};

/// A vector that is no longer than this has no direction.
pub(super) const TINY: f64 = 1e-12;

/// The indices of some lengths, from the least to the greatest. Equal ones keep their order.
pub(super) fn ascending(lengths: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..lengths.len()).collect();
    order.sort_by(|&a, &b| lengths[a].total_cmp(&lengths[b]));
    order
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

impl Point {
    pub(crate) const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The direction of this share of a full turn. libm gives the same digits on every machine.
    pub(super) fn turned(share: f64) -> Self {
        let (y, x) = libm::sincos(share * std::f64::consts::TAU);
        Self { x, y }
    }

    pub(super) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub(super) fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// Its direction, or to the right if it has none.
    pub(super) fn unit(self) -> Self {
        let length = self.length();
        if length > TINY { self * length.recip() } else { Self::new(1.0, 0.0) }
    }

    /// A quarter turn to the left, as it is seen on the page.
    pub(super) fn left(self) -> Self {
        Self::new(self.y, -self.x)
    }

    pub(super) fn towards(self, other: Self, share: f64) -> Self {
        self + (other - self) * share
    }

    pub(super) fn distance_to(self, [from, to]: [Self; 2]) -> f64 {
        let along = to - from;
        let share = ((self - from).dot(along) / along.dot(along).max(1e-12)).clamp(0.0, 1.0);
        (self - from.towards(to, share)).length()
    }
}

/// Whether each of two segments has its ends on different sides of the other.
pub(super) fn cross(one: [Point; 2], other: [Point; 2]) -> bool {
    let separates = |[from, to]: [Point; 2], [start, end]: [Point; 2]| {
        let normal = (to - from).left();
        normal.dot(start - from) * normal.dot(end - from) < 0.0
    };
    separates(one, other) && separates(other, one)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Disc {
    pub centre: Point,
    pub radius: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rect {
    pub low: Point,
    pub high: Point,
}

impl Rect {
    pub(super) fn around(centre: Point, size: Point) -> Self {
        Self { low: centre - size * 0.5, high: centre + size * 0.5 }
    }

    /// The least rectangle that holds these points.
    pub(super) fn of(points: impl IntoIterator<Item = Point>) -> Self {
        let mut points = points.into_iter();
        let first = points.next().unwrap_or_default();
        let mut bounds = Self { low: first, high: first };
        for point in points {
            bounds.include(point);
        }
        bounds
    }

    fn include(&mut self, point: Point) {
        self.low = Point::new(self.low.x.min(point.x), self.low.y.min(point.y));
        self.high = Point::new(self.high.x.max(point.x), self.high.y.max(point.y));
    }

    pub(crate) fn size(self) -> Point {
        self.high - self.low
    }

    pub(super) fn centre(self) -> Point {
        self.low.towards(self.high, 0.5)
    }

    pub(crate) fn widened(self, margin: f64) -> Self {
        Self { low: self.low - Point::new(margin, margin), high: self.high + Point::new(margin, margin) }
    }

    pub(super) fn corners(self) -> [Point; 4] {
        [self.low, Point::new(self.high.x, self.low.y), self.high, Point::new(self.low.x, self.high.y)]
    }

    pub(super) fn nearest_to(self, point: Point) -> Point {
        Point::new(point.x.clamp(self.low.x, self.high.x), point.y.clamp(self.low.y, self.high.y))
    }

    pub(super) fn overlaps(self, other: Self) -> bool {
        self.low.x < other.high.x && other.low.x < self.high.x && self.low.y < other.high.y && other.low.y < self.high.y
    }

    pub(super) fn meets(self, segment: [Point; 2]) -> bool {
        let [a, b, c, d] = self.corners();
        let holds = |point: Point| self.nearest_to(point) == point;
        self.overlaps(Self::of(segment))
            && (holds(segment[0]) || holds(segment[1]) || cross([a, c], segment) || cross([b, d], segment))
    }
}

/// A cubic Bézier curve.
#[derive(Clone, Copy, Debug)]
pub(super) struct Curve {
    pub start: Point,
    pub controls: [Point; 2],
    pub end: Point,
}

impl Curve {
    /// An arc of a parabola, whose middle lies so far to the left of the straight way.
    pub(super) fn bent(start: Point, end: Point, bend: f64) -> Self {
        let aside = (end - start).unit().left() * (bend * 4.0 / 3.0);
        Self { start, controls: [start.towards(end, 1.0 / 3.0) + aside, start.towards(end, 2.0 / 3.0) + aside], end }
    }

    /// De Casteljau's scheme with a parameter for each of its three rounds.
    fn blossom(self, first: f64, second: f64, third: f64) -> Point {
        let a = self.start.towards(self.controls[0], first);
        let b = self.controls[0].towards(self.controls[1], first);
        let c = self.controls[1].towards(self.end, first);
        a.towards(b, second).towards(b.towards(c, second), third)
    }

    pub(super) fn at(self, share: f64) -> Point {
        self.blossom(share, share, share)
    }

    pub(super) fn direction(self, share: f64) -> Point {
        (self.blossom(share, share, 1.0) - self.blossom(share, share, 0.0)).unit()
    }

    /// The part between two shares of it.
    pub(super) fn between(self, from: f64, to: f64) -> Self {
        let controls = [self.blossom(from, from, to), self.blossom(from, to, to)];
        Self { start: self.at(from), controls, end: self.at(to) }
    }

    pub(super) fn is_straight(self) -> bool {
        let chord = [self.start, self.end];
        self.controls[0].distance_to(chord) < 0.01 && self.controls[1].distance_to(chord) < 0.01
    }

    /// Segments that follow it closely.
    pub(super) fn segments(self) -> Vec<[Point; 2]> {
        let count = if self.is_straight() { 1 } else { 10 };
        let point = |step: usize| self.at(step as f64 / count as f64);
        let mut segments = Vec::with_capacity(count);
        for step in 0..count {
            segments.push([point(step), point(step + 1)]);
        }
        segments
    }
}
