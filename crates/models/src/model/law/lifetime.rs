//! What a lifetime law has to supply. The measures know a law through these items alone.

use std::sync::Arc;

use super::distribution::Distribution;
use super::mode::{Mode, Round};
use crate::algebra::number::dual::Dual;
use crate::algebra::{Chance, Expr, Real, Values};
use crate::error::Result;

/// One way to write a law, such as the Weibull law by its scale and its shape.
#[derive(Debug)]
pub struct Parametrization {
    pub name: &'static str,
    pub arguments: &'static [(&'static str, Domain)],
    /// The law with these arguments, which come in that order.
    pub lifetime: fn(&[Expr]) -> Box<dyn Lifetime>,
}

impl Parametrization {
    pub(super) fn takes(&self, argument: &str) -> bool {
        self.arguments.iter().any(|(key, _)| *key == argument)
    }
}

impl PartialEq for Parametrization {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.arguments) == (other.name, other.arguments)
    }
}

/// The values that an argument may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Any,
    NotNegative,
    Positive,
    Probability,
    /// A whole number from 1 to this.
    Count(i64),
}

/// An argument's value, with its derivative by the parameter in question.
pub(crate) type Numbers<'a> = dyn Fn(&Expr) -> Result<Dual> + 'a;

/// A law whose arguments may be symbolic. Each method with a default opens further measures to it,
/// which otherwise refuse it or turn to numbers.
pub trait Lifetime {
    /// The chance of being up at a time.
    fn survival(&self, time: &Expr) -> Result<Expr>;

    /// The same law in numbers.
    fn curve(&self, number: &Numbers) -> Result<Arc<dyn Survival>>;

    /// Its family, if it is the law of one time. This lets it be simulated, be convolved, and be a law of repair.
    fn distribution(&self) -> Option<Distribution> {
        None
    }

    /// `(λ, α)` if it is exp(−λtᵅ).
    fn hazard(&self) -> Option<(Expr, Expr)> {
        None
    }

    /// It as a sum of terms, with the shape that they share. This gives the MTTF a closed form.
    fn terms(&self) -> Option<(Vec<Term>, Expr)> {
        None
    }

    /// It as exponential stages, once `values` are put in. This lets it be part of a Markov chain.
    fn stages(&self, _values: &Values) -> Option<Stages> {
        None
    }

    /// Whether a component that is down comes up again, in a way that `stages` cannot tell.
    fn recovers(&self) -> bool {
        false
    }

    /// What becomes of a component after it has failed.
    fn upkeep(&self) -> Upkeep {
        Upkeep::None
    }

    /// A form for double precision. `name` turns an expression into a named step of the code.
    fn code(&self, time: &Expr, _name: &mut dyn FnMut(&str, Expr) -> Expr) -> Result<Code> {
        self.survival(time).map(Code::Up)
    }
}

/// A law in numbers.
pub trait Survival: Send + Sync {
    /// The chances of being up and down, each with all its digits.
    fn at(&self, time: Real) -> Chance<Dual>;

    /// A time by which something has begun to happen, unless nothing ever does.
    fn scale(&self) -> Option<Real>;

    /// What the chance of being up tends to.
    fn limit(&self) -> Real {
        if self.scale().is_none() { Real::ONE } else { Real::ZERO }
    }

    /// A time from which the integral of the chance is at most e^(−depth) times that time. A law that
    /// does not fall to zero has none.
    fn tail(&self, depth: f64) -> Option<Real>;

    /// The time at which it falls most steeply, and the width of that fall in the logarithm of time.
    fn knee(&self) -> Option<(Real, f64)> {
        None
    }

    /// α if it is exp(−λtᵅ), whose lifetimes are drawn without a table.
    fn weibull_shape(&self) -> Option<Real> {
        None
    }
}

/// The c, k and a of c·tᵏ·exp(−a·t^shape).
pub type Term = (Expr, u32, Expr);

/// A life of so many stages at one rate, after which the part is down until it is repaired.
pub struct Stages {
    pub count: Expr,
    pub rate: Expr,
    pub repair: Expr,
}

/// How a component comes back after a failure.
#[derive(Clone, Debug, PartialEq)]
pub enum Upkeep {
    None,
    /// Its repair starts at once. It is down at the start with the probability `initial`.
    Repair {
        rate: Expr,
        repair: Expr,
        initial: Expr,
    },
    Tests(Tests),
}

/// Proof tests, which find a hidden failure.
#[derive(Clone, Debug, PartialEq)]
pub struct Tests {
    /// The rate at which the component fails while it is up.
    pub rate: Expr,
    /// The times at which its tests start, and those at which they end.
    pub rounds: Vec<Round>,
    /// They are missing where tests take time or are not perfect.
    pub modes: Option<Vec<Mode>>,
}

/// How generated code finds the two chances.
pub enum Code {
    /// From this chance of being up, and its complement.
    Up(Expr),
    /// By a procedure of these arguments, and of a last one that is 1 for the chance of being down.
    Call(&'static Procedure, Vec<Expr>),
}

/// A function that generated code brings along.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Procedure {
    pub name: &'static str,
    pub c: &'static str,
    pub matlab: &'static str,
}
