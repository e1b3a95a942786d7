//! The laws of a time that ends once, such as a life or a repair, by their families.

use crate::algebra::Expr;
use crate::algebra::symbolic::expr::Function;
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Distribution<T = Expr> {
    /// With the rate zero, the time never ends.
    Exponential {
        rate: T,
    },
    Weibull {
        scale: T,
        shape: T,
        location: T,
    },
    Gamma {
        rate: T,
        shape: T,
    },
    Lognormal {
        mu: T,
        sigma: T,
    },
    Fixed {
        time: T,
    },
}

impl Distribution {
    /// A time that never ends has none.
    pub fn mean(&self) -> Option<Expr> {
        Some(match self {
            Self::Exponential { rate } if rate.is_zero() => return None,
            Self::Exponential { rate } => rate.powi(-1),
            Self::Weibull { scale, shape, location } => {
                location + scale * (Expr::int(1) + shape.powi(-1)).call(Function::Gamma)
            }
            Self::Gamma { rate, shape } => shape / rate,
            Self::Lognormal { mu, sigma } => (mu + sigma.powi(2) / Expr::int(2)).exp(),
            Self::Fixed { time } => time.clone(),
        })
    }

    /// The time before which it cannot end, unless that is zero.
    pub fn delay(&self) -> Option<&Expr> {
        match self {
            Self::Weibull { location: delay, .. } | Self::Fixed { time: delay } if !delay.is_zero() => Some(delay),
            _ => None,
        }
    }

    pub fn try_map<U>(&self, change: &dyn Fn(&Expr) -> Result<U>) -> Result<Distribution<U>> {
        Ok(match self {
            Self::Exponential { rate } => Distribution::Exponential { rate: change(rate)? },
            Self::Weibull { scale, shape, location } => {
                Distribution::Weibull { scale: change(scale)?, shape: change(shape)?, location: change(location)? }
            }
            Self::Gamma { rate, shape } => Distribution::Gamma { rate: change(rate)?, shape: change(shape)? },
            Self::Lognormal { mu, sigma } => Distribution::Lognormal { mu: change(mu)?, sigma: change(sigma)? },
            Self::Fixed { time } => Distribution::Fixed { time: change(time)? },
        })
    }
}
