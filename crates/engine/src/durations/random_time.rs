//! The law of one time in doubles: its chances, its density, its cumulative hazard and the inverse of that.
//!
//! Both chances keep their relative digits. The normal and the gamma law are inverted by Newton's method on the logarithm
//! of the smaller chance, which is concave, so that the method converges from any start.

use std::f64::consts::{LN_2, PI, SQRT_2};

use libm::{erfc, exp, expm1, lgamma, log, log1p, pow};

use crate::algebra::numeric::sampling::Random;
use crate::algebra::{Chance, Values};
use crate::error::{Error, Result};
use crate::model::law::Distribution;
use crate::model::law::Distribution::{Exponential, Fixed, Gamma, Lognormal, Weibull};

/// The normal law's tail underflows soon after this cumulative hazard.
const MOST_HAZARD: f64 = 650.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RandomTime(pub Distribution<f64>);

impl RandomTime {
    /// The time that never ends.
    pub(crate) const NEVER: Self = Self::exponential(0.0);

    pub(crate) const fn exponential(rate: f64) -> Self {
        Self(Exponential { rate })
    }

    /// The sum of so many exponential stages.
    pub(crate) fn in_stages(count: usize, rate: f64) -> Self {
        if count == 1 || rate == 0.0 { Self::exponential(rate) } else { Self(Gamma { rate, shape: count as f64 }) }
    }

    pub(crate) fn new(distribution: &Distribution, values: &Values) -> Result<Self> {
        let own = Self(distribution.try_map(&|argument| Ok(values.real(argument)?.to_f64()))?);
        let is_in_range = (1e-100..1e100).contains(&own.mean()) && !matches!(own.0, Gamma { shape: 1e5.., .. });
        if distribution.mean().is_some() && !is_in_range {
            return Err(Error::limit("a life or a repair is beyond the range of double precision"));
        }
        Ok(own)
    }

    /// Its rate, if it has no memory.
    pub(crate) fn rate(self) -> Option<f64> {
        if let Exponential { rate } = self.0 { Some(rate) } else { None }
    }

    pub(crate) fn is_fixed(self) -> bool {
        matches!(self.0, Fixed { .. })
    }

    /// What is left of it after the time before which it cannot end.
    pub(super) fn without_delay(self) -> Self {
        match self.0 {
            Weibull { scale, shape, .. } => Self(Weibull { scale, shape, location: 0.0 }),
            Fixed { .. } => Self(Fixed { time: 0.0 }),
            _ => self,
        }
    }

    pub(crate) fn mean(self) -> f64 {
        match self.0 {
            Exponential { rate } => rate.recip(),
            Weibull { scale, shape, location } => location + scale * exp(lgamma(1.0 + shape.recip())),
            Gamma { rate, shape } => shape / rate,
            Lognormal { mu, sigma } => exp(mu + sigma * sigma / 2.0),
            Fixed { time } => time,
        }
    }

    pub(crate) fn variance(self) -> f64 {
        match self.0 {
            Exponential { rate } => (rate * rate).recip(),
            Weibull { scale, shape, .. } => {
                scale * scale * (exp(lgamma(1.0 + 2.0 / shape)) - exp(2.0 * lgamma(1.0 + shape.recip()))).max(0.0)
            }
            Gamma { rate, shape } => shape / (rate * rate),
            Lognormal { mu, sigma } => expm1(sigma * sigma) * exp(2.0 * mu + sigma * sigma),
            Fixed { .. } => 0.0,
        }
    }

    /// The chances that it lasts beyond a time, and that it has ended by then.
    pub(crate) fn chance(self, time: f64) -> Chance<f64> {
        match self.0 {
            Gamma { rate, shape } if time > 0.0 => log_gamma_tails(shape, rate * time).map(|&side| exp(side)),
            Lognormal { mu, sigma } if time > 0.0 => {
                let score = (log(time) - mu) / sigma;
                Chance { up: normal_tail(score), down: normal_tail(-score) }
            }
            _ => {
                let hazard = self.hazard(time);
                Chance { up: exp(-hazard), down: -expm1(-hazard) }
            }
        }
    }

    /// Its cumulative hazard, which is minus the logarithm of the chance that it lasts beyond this time.
    pub(crate) fn hazard(self, time: f64) -> f64 {
        match self.0 {
            Fixed { time: end } if time >= end => f64::INFINITY,
            Fixed { .. } => 0.0,
            _ if time <= 0.0 => 0.0,
            Exponential { rate } => rate * time,
            Weibull { scale, shape, location } => pow((time - location).max(0.0) / scale, shape),
            Gamma { rate, shape } => -log_gamma_tails(shape, rate * time).up,
            Lognormal { mu, sigma } => match (log(time) - mu) / sigma {
                score if score < 0.0 => -log1p(-normal_tail(-score)),
                score => -log(normal_tail(score)),
            },
        }
    }

    /// The time at which its cumulative hazard reaches this level.
    pub(crate) fn time_at(self, hazard: f64) -> f64 {
        match self.0 {
            Exponential { rate } => hazard / rate,
            Weibull { scale, shape, location } => location + scale * pow(hazard, shape.recip()),
            Fixed { time } => time,
            _ if hazard < 1e-280 => 0.0,
            Gamma { rate, shape } => gamma_quantile(shape, hazard) / rate,
            Lognormal { mu, sigma } if hazard < LN_2 => exp(mu - sigma * normal_quantile(log(-expm1(-hazard)))),
            Lognormal { mu, sigma } => exp(mu + sigma * normal_quantile(-hazard.min(MOST_HAZARD))),
        }
    }

    /// The density of its logarithm, which is this time times its own density. It must have no delay.
    pub(super) fn density_of_log(self, time: f64) -> f64 {
        let decaying = |load: f64| if load < 1e3 { load * exp(-load) } else { 0.0 };
        match self.0 {
            Exponential { rate } => decaying(rate * time),
            Weibull { scale, shape, .. } => shape * decaying(pow(time / scale, shape)),
            Gamma { rate, shape } => exp(log_gamma_density(shape, rate * time)),
            Lognormal { mu, sigma } => normal_density((log(time) - mu) / sigma) / sigma,
            Fixed { .. } => 0.0,
        }
    }

    /// About the width of that density, unless it is fixed.
    pub(super) fn width(self) -> Option<f64> {
        match self.0 {
            Exponential { .. } => Some(1.0),
            Weibull { shape, .. } => Some(shape.recip()),
            Gamma { shape, .. } => Some(shape.max(1.0).sqrt().recip()),
            Lognormal { sigma, .. } => Some(sigma),
            Fixed { .. } => None,
        }
    }

    /// A bound on the relative error of a chance or a density, for each unit of that number's logarithm.
    pub(super) fn rounding(self) -> f64 {
        1e-15
            * match self.0 {
                Exponential { .. } | Fixed { .. } => 1.0,
                Weibull { shape, .. } => shape.max(1.0),
                Gamma { shape, .. } => 2.0 + shape * log(2.0 + shape) / 4.0,
                Lognormal { mu, sigma } => 1.0 + (1.0 + mu.abs() / 4.0) / sigma,
            }
    }

    /// The age at a random moment of a long row of such times. It is a uniform share of a time that is drawn in
    /// proportion to its length.
    pub(crate) fn draw_age(self, random: &mut Random) -> f64 {
        let hazard = random.exponential();
        let length = match self.0 {
            Exponential { rate } => gamma_quantile(2.0, hazard) / rate,
            Weibull { location, .. } if random.uniform() * self.mean() < location => self.time_at(hazard),
            Weibull { .. } | Fixed { .. } => {
                let shape = self.without_delay().width().unwrap_or(0.0);
                self.time_at(gamma_quantile(1.0 + shape, hazard))
            }
            Gamma { rate, shape } => gamma_quantile(shape + 1.0, hazard) / rate,
            Lognormal { sigma, .. } => self.time_at(hazard) * exp(sigma * sigma),
        };
        length * random.uniform()
    }

    /// About the cumulative hazard of the times that make up its third moment. A system that needs several failures
    /// within one repair fails mostly in repairs of that length.
    pub(crate) fn hazard_of_long_times(self) -> f64 {
        match self.0 {
            Weibull { shape, .. } => 1.0 + 3.0 / shape,
            Gamma { shape, .. } => 1.0 + 3.0 / shape.sqrt().max(1.0),
            Lognormal { sigma, .. } => 1.0 + 2.0 * sigma + 4.0 * sigma * sigma,
            Exponential { .. } | Fixed { .. } => 1.0,
        }
    }
}

fn normal_tail(score: f64) -> f64 {
    erfc(score / SQRT_2) / 2.0
}

fn normal_density(score: f64) -> f64 {
    exp(-score * score / 2.0) / (2.0 * PI).sqrt()
}

/// The steps of Newton's method, at most, and the step after which the next would change no digit.
const STEPS: usize = 100;
const SETTLED: f64 = 1e-8;

/// The score whose tail has this logarithm, which is that of one half or less.
fn normal_quantile(log_tail: f64) -> f64 {
    let mut score = (-2.0 * (log_tail + LN_2)).max(0.0).sqrt();
    for _ in 0..STEPS {
        let tail = normal_tail(score);
        let step = (log(tail) - log_tail) * tail / normal_density(score);
        score += step;
        if step.abs() < SETTLED {
            break;
        }
    }
    score
}

/// The logarithm of xᵃ·exp(−x)/Γ(a).
fn log_gamma_density(shape: f64, load: f64) -> f64 {
    shape * log(load) - load - lgamma(shape)
}

/// The logarithms of the regularized incomplete gamma functions: below the mean by the series of the lower one, and above
/// it by Legendre's continued fraction for the upper one, with Lentz's recurrence.
fn log_gamma_tails(shape: f64, load: f64) -> Chance<f64> {
    let (front, other) = (log_gamma_density(shape, load), |side: f64| log1p(-exp(side)));
    if load < shape + 1.0 {
        let (mut term, mut sum, mut divisor) = (shape.recip(), 0.0, shape);
        while term > sum * 1e-17 {
            sum += term;
            divisor += 1.0;
            term *= load / divisor;
        }
        let down = front + log(sum);
        return Chance { up: other(down), down };
    }
    let mut partial = load + 1.0 - shape;
    let (mut fraction, mut numerators, mut denominators) = (partial, partial, 0.0);
    for depth in 1..10_000 {
        let above = f64::from(depth) * (shape - f64::from(depth));
        partial += 2.0;
        numerators = partial + above / numerators;
        denominators = (partial + above * denominators).recip();
        fraction *= numerators * denominators;
        if (numerators * denominators - 1.0).abs() < 3e-16 {
            break;
        }
    }
    let up = front - log(fraction);
    Chance { up, down: other(up) }
}

/// The load at which the gamma law of the rate 1 reaches this cumulative hazard.
fn gamma_quantile(shape: f64, hazard: f64) -> f64 {
    let mut load = shape + hazard;
    for _ in 0..STEPS {
        let (tails, density) = (log_gamma_tails(shape, load), log_gamma_density(shape, load));
        let step = if hazard < LN_2 {
            (log(-expm1(-hazard)) - tails.down) * exp(tails.down - density)
        } else {
            (hazard + tails.up) * exp(tails.up - density)
        };
        load *= exp(step.min(3.0));
        if step.abs() < SETTLED || load == 0.0 {
            break;
        }
    }
    load
}

#[cfg(test)]
mod tests {
    use super::*;

    const LAWS: [Distribution<f64>; 6] = [
        Weibull { scale: 30.0, shape: 0.7, location: 0.0 },
        Weibull { scale: 30.0, shape: 2.0, location: 0.001 },
        Gamma { rate: 0.1, shape: 0.3 },
        Gamma { rate: 0.1, shape: 3.0 },
        Gamma { rate: 2.0, shape: 400.5 },
        Lognormal { mu: 3.0, sigma: 1.2 },
    ];

    #[test]
    fn a_hazard_and_its_inverse_agree() {
        for law in LAWS.map(RandomTime) {
            for hazard in [1e-14, 1e-3, 0.6, 0.7, 1.0, 12.0, 300.0] {
                let found = law.hazard(law.time_at(hazard));
                assert!((found / hazard - 1.0).abs() < 1e-9, "{law:?}: {found} for {hazard}");
            }
        }
    }

    #[test]
    fn the_age_at_a_random_moment_has_the_mean_of_renewal_theory() {
        let mut random = Random::new(1);
        for law in LAWS.into_iter().chain([Weibull { scale: 5.0, shape: 0.8, location: 9.0 }]).map(RandomTime) {
            let found = (0..40_000).map(|_| law.draw_age(&mut random)).sum::<f64>() / 40_000.0;
            let wanted = (law.mean() + law.variance() / law.mean()) / 2.0;
            assert!((found / wanted - 1.0).abs() < 0.04, "{law:?}: {found} against {wanted}");
        }
    }
}
