//! Where to sample a piece of time, so that Gauss–Legendre quadrature has a proven remainder.
//!
//! Within a piece, each failure mode is a small Markov chain, and its states' chances are entire functions of time. Any
//! probability of the system is multilinear in those. So at a complex time it is at most M, the product over the modes of
//! the sum of their chances' moduli. If M holds on the ellipse whose foci are the ends of a panel and whose semi-axes add
//! up to ρ half-lengths, the k-th Chebyshev coefficient is at most 2M/ρ^k. A rule of n points is exact below the degree
//! 2n, so its mean is off by at most (8/3)·M/(ρ^2n·(1 − ρ^−2)). Each panel takes the ρ that needs the fewest points.
//!
//! Repair is far quicker than failure, and shows only for a while after each test. So the panels grow by a factor of three
//! until it has died away, and one more takes the rest. That is about 60 points for a piece, and 4 with no repair.

use rustc_hash::FxHashMap;

use crate::algebra::Real;
use crate::algebra::number::floating::Wide;
use crate::algebra::numeric::quadrature::{Node, gauss_legendre};
use crate::model::law::{Found, Mode};

const MOST_POINTS: usize = 100;
/// The first panel is so many mean repair times long, and each later one so many times as far out as the one before.
const FIRST: f64 = 6.0;
const GROWTH: f64 = 3.0;

/// What dies away in the like modes of so many components.
///
/// At the age a, it is at most a chance of c = `size`·e^(−`rate`·a). At a complex time from there that lies up to x to
/// the left, it adds at most c·(4 + 6·e^(`rate`·x)) to the sum of the moduli.
struct Transient {
    rate: f64,
    size: f64,
    count: f64,
}

/// An age within a piece, and its share of the piece's mean.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub age: Real,
    pub weight: Real,
}

pub(super) struct Panels {
    /// The sum of the other rates. At a distance z, they multiply M by at most e^(2·`slow`·z).
    slow: f64,
    transients: Vec<Transient>,
    /// What the mean of any probability may be off by.
    tolerance: f64,
    rules: FxHashMap<usize, Vec<Node>>,
    /// The points that each panel needs, by its ends.
    points: FxHashMap<[u64; 2], Option<usize>>,
}

impl Panels {
    /// Each mode comes with the number of components that have it. Any other chains leave their states at rates that add
    /// up to at most `slow`.
    pub(super) fn new<'m, W: Wide + 'm>(
        modes: impl Iterator<Item = (&'m Mode<W>, usize)>,
        mut slow: f64,
        tolerance: f64,
    ) -> Self {
        let mut transients = Vec::new();
        let number = |number: W| number.real().to_f64();
        for (mode, count) in modes {
            let (rate, count) = (number(mode.rate), count as f64);
            match (&mode.found, mode.repair.map(number)) {
                (Found::AtOnce, None) => {}
                (Found::AtOnce, Some(repair)) if rate > 0.0 => {
                    transients.push(Transient { rate: rate + repair, size: rate / (rate + repair), count });
                }
                (Found::ByTests { rounds, detection }, Some(repair)) if repair >= 2.0 * rate && repair > 0.0 => {
                    // The chance of being in repair is at most the failure rate times the mean time down.
                    let longest = rounds.iter().map(|round| number(round.interval).max(number(round.first)));
                    let down = longest.fold(0.0, f64::max) / number(*detection) + 1.0 / repair;
                    transients.push(Transient { rate: repair, size: (rate * down).min(1.0), count });
                    slow += rate * count;
                }
                (_, repair) => slow += rate.max(repair.unwrap_or(0.0)) * count,
            }
        }
        Self { slow, transients, tolerance, rules: FxHashMap::default(), points: FxHashMap::default() }
    }

    /// The transients that matter from this age on. Leaving out all others changes a probability by at most a quarter of
    /// the tolerance, and so both its mean and a rule's sum.
    fn alive(&self, age: f64) -> impl Iterator<Item = &Transient> {
        let least = self.tolerance / (4.0 * self.transients.len() as f64);
        self.transients.iter().filter(move |own| own.count * own.size * libm::exp(-own.rate * age) > least)
    }

    /// The fewest points whose remainder is at most half the tolerance.
    fn points_for(&self, from: f64, to: f64) -> Option<usize> {
        let (alive, half) = (Vec::from_iter(self.alive(from)), (to - from) / 2.0);
        let (mut fewest, mut rho) = (f64::INFINITY, 1.25_f64);
        while rho < 1e12 {
            let reach = half * (rho + 1.0 / rho) / 2.0;
            let mut log_of_most = 2.0 * self.slow * (reach + half);
            for Transient { rate, size, count } in &alive {
                let growth = 4.0 * libm::exp(-rate * from) + 6.0 * libm::exp(rate * (reach - half - from));
                log_of_most += count * libm::log1p(size * growth);
            }
            let factor = libm::log(16.0 / 3.0 / (1.0 - 1.0 / (rho * rho))) - libm::log(self.tolerance);
            let points = (factor + log_of_most) / (2.0 * libm::log(rho));
            if points.is_nan() || points >= fewest {
                break;
            }
            (fewest, rho) = (points, rho * 1.4);
        }
        (fewest <= MOST_POINTS as f64).then(|| (fewest.ceil() as usize).max(2))
    }

    /// An age up to which little happens, so that a few samples are enough.
    pub(super) fn calm_start(&self) -> Real {
        (self.slow + self.transients.iter().map(|own| own.rate).fold(1e-300, f64::max)).recip().into()
    }

    /// The samples of a piece of this length, unless some panel would need too many.
    pub(super) fn samples(&mut self, length: Real) -> Option<Vec<Sample>> {
        let (whole, mut from, mut samples) = (length.to_f64(), 0.0, Vec::new());
        if !whole.is_normal() || !self.tolerance.is_normal() {
            return None;
        }
        while from < whole {
            let quickest = self.alive(from).map(|own| own.rate).fold(0.0, f64::max);
            let next = (FIRST / quickest).max(GROWTH * from);
            let to = if next > from && 1.5 * next < whole { next } else { whole };
            let ends = [from, to].map(f64::to_bits);
            let points = self.points.get(&ends).copied().unwrap_or_else(|| self.points_for(from, to));
            self.points.insert(ends, points);
            let width = if to == whole { length } else { to.into() } - Real::from(from);
            let (points, share) = (points?, width / length);
            for node in self.rules.entry(points).or_insert_with(|| gauss_legendre(points)).iter() {
                let age = Real::from(from) + width * node.place.into();
                samples.push(Sample { age, weight: share * node.weight.into() });
            }
            from = to;
        }
        Some(samples)
    }
}
