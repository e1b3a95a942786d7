//! Points, rectangles and curves. Lengths are in points, and y grows downward.

use std::ops::{Add, Mul, Sub};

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
        if self.length() > 1e-12 { self * self.length().recip() } else { Self::new(1.0, 0.0) }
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
    let parts = |[from, to]: [Point; 2], ends: [Point; 2]| {
        ends.iter().map(|&end| (to - from).left().dot(end - from)).product::<f64>() < 0.0
    };
    parts(one, other) && parts(other, one)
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

    /// The least that holds these.
    pub(super) fn of(points: impl IntoIterator<Item = Point>) -> Self {
        let join = |a: Self, b: Self| Self {
            low: Point::new(a.low.x.min(b.low.x), a.low.y.min(b.low.y)),
            high: Point::new(a.high.x.max(b.high.x), a.high.y.max(b.high.y)),
        };
        points.into_iter().map(|point| Self { low: point, high: point }).reduce(join).unwrap_or_default()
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
        self.overlaps(Self::of(segment))
            && (segment.iter().any(|&end| self.nearest_to(end) == end)
                || cross([a, c], segment)
                || cross([b, d], segment))
    }
}

/// A cubic Bézier curve.
#[derive(Clone, Copy, Debug)]
pub(super) struct Curve(pub [Point; 4]);

impl Curve {
    /// An arc of a parabola, whose middle lies so far to the left of the straight way.
    pub(super) fn bent(from: Point, to: Point, bend: f64) -> Self {
        let aside = (to - from).unit().left() * (bend * 4.0 / 3.0);
        Self([from, from.towards(to, 1.0 / 3.0) + aside, from.towards(to, 2.0 / 3.0) + aside, to])
    }

    /// De Casteljau's scheme with a parameter for each of its three rounds.
    fn blossom(self, [first, second, third]: [f64; 3]) -> Point {
        let [a, b, c] = [0, 1, 2].map(|at| self.0[at].towards(self.0[at + 1], first));
        a.towards(b, second).towards(b.towards(c, second), third)
    }

    pub(super) fn at(self, share: f64) -> Point {
        self.blossom([share; 3])
    }

    pub(super) fn direction(self, share: f64) -> Point {
        (self.blossom([share, share, 1.0]) - self.blossom([share, share, 0.0])).unit()
    }

    pub(super) fn between(self, from: f64, to: f64) -> Self {
        Self([[from; 3], [from, from, to], [from, to, to], [to; 3]].map(|shares| self.blossom(shares)))
    }

    pub(super) fn is_straight(self) -> bool {
        self.0[1..3].iter().all(|control| control.distance_to([self.0[0], self.0[3]]) < 0.01)
    }

    /// Segments that follow it closely.
    pub(super) fn segments(self) -> impl Iterator<Item = [Point; 2]> {
        let count = if self.is_straight() { 1 } else { 10 };
        (0..count).map(move |at| [at, at + 1].map(|end| self.at(f64::from(end) / f64::from(count))))
    }
}
