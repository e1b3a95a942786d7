//! Numbers as colours, and the legend that explains them.

use super::canvas::{Align, Colour, Picture, Shape};
use super::geometry::{Point, Rect};
use super::label::Label;
use crate::algebra::Real;
use crate::algebra::number::real::Rounding;
use crate::typeset::expression::decimal;

/// Each is clearly darker than the one before it. So their order survives grey print and every kind of colour blindness.
const TONES: [Colour; 5] =
    [Colour(205, 212, 220), Colour(246, 152, 50), Colour(216, 76, 62), Colour(132, 32, 107), Colour(22, 11, 57)];
const DARKEST: usize = TONES.len() - 1;
/// Numbers that agree in so many digits look alike.
const DIGITS: usize = 3;

/// One number on a scale.
#[derive(Clone, Debug)]
pub(super) struct Shade {
    /// From 0 for the lightest to 4.
    pub tone: usize,
    number: String,
}

impl Shade {
    pub(super) fn colour(&self) -> Colour {
        TONES[self.tone]
    }

    /// A size that grows with the tone, so that colour alone need not tell.
    pub(super) fn grown(&self, least: f64, most: f64) -> f64 {
        least + (most - least) * self.tone as f64 / DARKEST as f64
    }
}

/// A name, with its number if it has one.
pub(super) fn tip(name: &str, shade: Option<&Shade>) -> Option<String> {
    Some(shade.map_or_else(|| name.to_owned(), |shade| format!("{name}: {}", shade.number)))
}

/// A tone for each value if there are few, and else for each of a few ranges.
#[derive(Clone, Debug)]
pub(crate) struct Scale {
    title: String,
    /// The least number of each class.
    starts: Vec<Real>,
    /// The greatest number, if the classes are ranges.
    end: Option<Real>,
    /// Upward if the numbers are upper bounds, and else to the nearest.
    rounding: Rounding,
    digits: usize,
}

impl Scale {
    /// The numbers are good to so many `digits`. Those that must be rounded up are upper bounds.
    pub(crate) fn new(title: &str, numbers: &[Option<Real>], digits: usize, rounding: Rounding) -> Self {
        let title = if rounding == Rounding::Up { format!("{title}, upper bound") } else { title.to_owned() };
        let digits = digits.clamp(1, DIGITS);
        let mut sorted = Vec::new();
        for number in numbers.iter().flatten() {
            sorted.push(number.rounded(digits, rounding));
        }
        sorted.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        let mut distinct = sorted.clone();
        distinct.dedup();
        let (starts, end) =
            if distinct.len() > TONES.len() { (ranges(&sorted), sorted.last().copied()) } else { (distinct, None) };
        Self { title, starts, end, rounding, digits }
    }

    /// The classes are spread over the tones, and the last is always the darkest.
    fn tone(&self, class: usize) -> usize {
        (class * DARKEST).checked_div(self.starts.len() - 1).unwrap_or(DARKEST / 2)
    }

    pub(super) fn shade(&self, number: Real) -> Shade {
        let number = number.rounded(self.digits, self.rounding);
        let class = self.starts.partition_point(|&start| start <= number).saturating_sub(1);
        let relation = if self.rounding == Rounding::Up { "≤" } else { "≈" };
        Shade { tone: self.tone(class), number: format!("{relation} {}", number.with_digits(DIGITS)) }
    }

    /// A bar of the tones. A value stands under the middle of its class, and a range has its ends at the edges.
    pub(super) fn legend(&self, size: f64) -> Picture {
        let mut labels = Vec::new();
        for number in self.starts.iter().chain(&self.end) {
            labels.push(Label::new(decimal(&number.with_digits(DIGITS)), size));
        }
        let step = (Label::extent_of(&labels).x + 0.6 * size).max(3.5 * size);
        let mut legend = Picture::default();
        for class in 0..self.starts.len() {
            let rect = Rect::around(Point::new((class as f64 + 0.5) * step, 0.0), Point::new(step, 0.8 * size));
            legend.mark(Shape::rect(rect), None, Some(TONES[self.tone(class)]));
        }
        for (index, label) in labels.into_iter().enumerate() {
            let along = index as f64 + if self.end.is_some() { 0.0 } else { 0.5 };
            legend.text(label, Point::new(along * step, 1.25 * size), Align::Centre);
        }
        let above = Point::new(self.starts.len() as f64 * step / 2.0, -1.2 * size);
        legend.text(Label::words(&self.title, size), above, Align::Centre);
        legend
    }
}

/// The starts of ranges for sorted numbers. The weak parts are what is looked for, so the darker ranges hold fewer. Each
/// range begins at a wide gap between two numbers that lies near its share of them, and has the roundest start there.
fn ranges(sorted: &[Real]) -> Vec<Real> {
    /// From the darkest on, the share that a range should have of the numbers which are left.
    const SHARES: [f64; DARKEST] = [0.08, 0.18, 0.33, 0.5];
    let (mut starts, mut rest) = (vec![sorted[0]], sorted);
    for (darker, &share) in SHARES.iter().enumerate() {
        let Some(at) = best_gap(rest, share, DARKEST - 1 - darker) else { break };
        starts.insert(1, roundest(rest[at - 1], rest[at]));
        rest = &rest[..at];
    }
    starts
}

/// The index at which a range with about this `share` of the numbers best begins. The first `reserved` gaps are left
/// alone, since each lighter range still needs a value of its own.
fn best_gap(sorted: &[Real], share: f64, mut reserved: usize) -> Option<usize> {
    let (mut best, mut best_merit) = (None, 0.0);
    for at in 1..sorted.len() {
        let (below, above) = (sorted[at - 1], sorted[at]);
        if below == above {
            continue;
        }
        if reserved > 0 {
            reserved -= 1;
            continue;
        }
        let ratio = if below > Real::ZERO { (above / below).to_f64().min(3.0) } else { 3.0 };
        let miss = libm::log((sorted.len() - at) as f64 / (share * sorted.len() as f64).max(1.0));
        let merit = libm::log(ratio) / (1.0 + 4.0 * miss * miss);
        if merit >= best_merit {
            (best, best_merit) = (Some(at), merit);
        }
    }
    best
}

/// The number with the fewest digits that lies above `below` and not beyond `above`.
fn roundest(below: Real, above: Real) -> Real {
    for digits in 1..DIGITS {
        // It is rounded once more as the numbers are, so that one which equals it compares as equal.
        let start = above.rounded(digits, Rounding::Down).rounded(DIGITS, Rounding::Nearest);
        if start > below {
            return start;
        }
    }
    above
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The weights of linear red, green and blue in the brightness that is seen with all cones, without the long-wave
    /// ones, and without the middle-wave ones, roughly.
    const EYES: [[f64; 3]; 3] = [[0.2126, 0.7152, 0.0722], [0.11, 0.82, 0.07], [0.29, 0.68, 0.03]];

    #[test]
    fn each_tone_is_clearly_darker_than_the_last_to_every_eye() {
        for eye in EYES {
            let lightness = |Colour(red, green, blue): Colour| {
                let light = [red, green, blue]
                    .into_iter()
                    .zip(eye)
                    .map(|(own, weight)| weight * (f64::from(own) / 255.0).powf(2.2));
                116.0 * light.sum::<f64>().cbrt() - 16.0
            };
            assert!(TONES.map(lightness).windows(2).all(|pair| pair[0] - pair[1] > 9.0), "{:?}", TONES.map(lightness));
        }
    }

    #[test]
    fn a_number_lies_in_the_range_that_the_legend_gives_its_tone() {
        for ratio in [1.001, 1.05, 3.0, 1e3] {
            let numbers = Vec::from_iter((0..40).map(|power| Some(Real::from(0.3 / f64::powi(ratio, power)))));
            let scale = Scale::new("", &numbers, 12, Rounding::Nearest);
            let ends = Vec::from_iter(scale.starts.iter().chain(&scale.end).map(|end| end.to_f64()));
            assert_eq!(ends.len(), 6, "{ratio}");
            for number in numbers.into_iter().flatten() {
                let tone = scale.shade(number).tone;
                assert!((ends[tone] * 0.995..=ends[tone + 1] * 1.005).contains(&number.to_f64()), "{number} {ends:?}");
            }
        }
    }
}
