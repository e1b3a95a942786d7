//! Adaptive quadrature over the logarithm of time.
//!
//! Each panel is integrated by Gauss–Legendre and by Clenshaw–Curtis, which share no point, and
//! their difference is its error. The panel with the greatest error is halved until the sum of all
//! is small. In the logarithm, a part that lives 1e50 times as long as the rest is only fifteen panels
//! away. An integral takes some hundreds of evaluations. What lies outside the first and the last
//! time is the caller's to bound.
//!
//! C. W. Clenshaw and A. R. Curtis, "A method for numerical integration on an automatic computer", Numerische
//! Mathematik 2, 1960.

use std::f64::consts::PI;

use crate::algebra::number::floating::Wide;
use crate::algebra::{Real, Rounded};
use crate::error::{Error, Result};

/// The relative error that is aimed at. The points and weights are `f64`, which allows little better.
const AIM: f64 = 1e-13;
/// The widest panel, in the natural logarithm of time. Its points lie a factor of two apart.
const WIDEST: f64 = 8.0;
/// Halvings after which the integrand counts as too rough. A step takes about forty.
const MOST_HALVINGS: usize = 2000;

/// A point of a rule for the interval from 0 to 1.
#[derive(Clone, Copy)]
pub struct Node {
    pub place: f64,
    pub weight: f64,
}

/// The roots of the Legendre polynomial, by Newton's method.
pub fn gauss_legendre(points: usize) -> Vec<Node> {
    let n = points as f64;
    let mut rule = Vec::new();
    for index in 0..points {
        let (mut x, mut slope) = (libm::cos(PI * (index as f64 + 0.75) / (n + 0.5)), 0.0);
        for _ in 0..8 {
            let (mut before, mut value) = (1.0, x);
            for degree in 2..=points {
                let k = degree as f64;
                (before, value) = (value, ((2.0 * k - 1.0) * x * value - (k - 1.0) * before) / k);
            }
            slope = n * (x * value - before) / (x * x - 1.0);
            x -= value / slope;
        }
        rule.push(Node { place: (1.0 - x) / 2.0, weight: 1.0 / ((1.0 - x * x) * slope * slope) });
    }
    rule
}

/// With an even number of intervals. It includes both ends, so it sees a step however near to one.
fn clenshaw_curtis(intervals: usize) -> Vec<Node> {
    let mut rule = Vec::new();
    for index in 0..=intervals {
        let angle = PI * index as f64 / intervals as f64;
        let mut sum = 0.0;
        for k in 1..=intervals / 2 {
            let count = if 2 * k == intervals { 1.0 } else { 2.0 };
            sum += count * libm::cos(2.0 * k as f64 * angle) / (4 * k * k - 1) as f64;
        }
        let count = if index == 0 || index == intervals { 0.5 } else { 1.0 };
        rule.push(Node { place: (1.0 - libm::cos(angle)) / 2.0, weight: count * (1.0 - sum) / intervals as f64 });
    }
    rule
}

struct Panel<W> {
    /// The logarithms of the times at its ends.
    start: Real,
    end: Real,
    /// With the error that the integrand's own gives.
    integral: Rounded<W>,
    /// How far the two rules differ.
    disagreement: W,
}

/// A function of time, with its error.
pub type Integrand<'a, W> = dyn FnMut(Real) -> Result<Rounded<W>> + 'a;

struct Rules {
    gauss: Vec<Node>,
    check: Vec<Node>,
}

impl Rules {
    fn panel<W: Wide>(&self, start: Real, end: Real, f: &mut Integrand<W>) -> Result<Panel<W>> {
        let width = end - start;
        let mut by_rule = |rule: &[Node]| {
            let mut sum = Rounded::<W>::default();
            for node in rule {
                let time = (start + width * node.place.into()).exp();
                sum = sum.plus(f(time)?.fresh().scaled(W::from(time * width * node.weight.into())));
            }
            Ok::<_, Error>(sum)
        };
        let (integral, check) = (by_rule(&self.gauss)?, by_rule(&self.check)?);
        Ok(Panel { start, end, integral, disagreement: (integral.value - check.value).size() })
    }
}

/// The integral from the first of these ascending times to the last. No panel spans one of them.
pub fn integrate<W: Wide>(times: &[Real], f: &mut Integrand<W>) -> Result<Rounded<W>> {
    let rules = Rules { gauss: gauss_legendre(14), check: clenshaw_curtis(22) };
    let mut panels = Vec::new();
    for pair in times.windows(2) {
        let (start, width) = (pair[0].ln(), pair[1].ln() - pair[0].ln());
        let pieces = (width.defined()?.to_f64() / WIDEST).ceil();
        // That would be millions of evaluations before the first halving.
        if pieces > 1e5 {
            return Err(Error::limit("the integral spans too many orders of magnitude of time"));
        }
        let border = |piece: usize| start + width * (piece as f64 / pieces).into();
        for piece in 0..pieces as usize {
            panels.push(rules.panel(border(piece), border(piece + 1), f)?);
        }
    }
    for _ in 0..MOST_HALVINGS {
        let (mut sum, mut disagreement) = (Rounded::<W>::default(), W::default());
        for panel in &panels {
            sum = sum.plus(panel.integral);
            disagreement = disagreement + panel.disagreement;
        }
        let rounding = sum.value.magnitude() * W::from(AIM);
        // The rules cannot agree better than the integrand is known.
        let allowed = rounding + sum.error + sum.error;
        if disagreement.is_within(allowed) {
            return Ok(Rounded { error: sum.error + disagreement.larger(rounding), ..sum });
        }
        let part = if disagreement.real() > allowed.real() { W::real } else { W::slope };
        let mut worst = 0;
        for (index, panel) in panels.iter().enumerate() {
            if part(panel.disagreement) > part(panels[worst].disagreement) {
                worst = index;
            }
        }
        let Panel { start, end, .. } = panels.swap_remove(worst);
        let middle = (start + end) * 0.5.into();
        panels.push(rules.panel(start, middle, f)?);
        panels.push(rules.panel(middle, end, f)?);
    }
    Err(Error::limit("two rules of quadrature do not agree on the integral over time"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn integral(end: f64, f: impl Fn(f64) -> f64) -> f64 {
        let mut integrand = |time: Real| Ok(Rounded::after(1, Real::from(f(time.to_f64()))));
        let found = integrate(&[1e-20.into(), end.into()], &mut integrand).unwrap();
        assert!(found.relative() < 2e-13);
        found.value.to_f64()
    }

    #[test]
    fn integrates_to_thirteen_digits() {
        for (found, wanted) in [
            (integral(1e9, |t| 0.5 * (-t).exp() + 0.5 * (-t * 1e-6).exp()), 500_000.5),
            (integral(2.0, |t| (-t).exp()), 1.0 - (-2.0f64).exp()),
            (integral(1e60, |t| (-t).exp() + 1e-45 * (-t * 1e-50).exp()), 100_001.0),
            (integral(100.0, |t| f64::from(t < 3.0)), 3.0),
        ] {
            assert!((found / wanted - 1.0).abs() < 2e-13, "{found} against {wanted}");
        }
    }
}
