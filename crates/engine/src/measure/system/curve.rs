//! One input's chance of being up as time goes by.

use std::sync::Arc;

use crate::algebra::number::floating::{Number, Wide};
use crate::algebra::{Chance, Expr, Real, Value, Values};
use crate::durations::Convolution;
use crate::error::{Result, bail};
use crate::limits::Limits;
use crate::markov::generator::Generator;
use crate::markov::long_run::Horizon;
use crate::markov::lump::lumped;
use crate::markov::transient::{Part, Transient};
use crate::measure::chain::measures::numeric_terms;
use crate::model::Law;
use crate::model::chain::AfterFailure;
use crate::model::law::{Rule, Survival, TIME, unsolved};

pub(crate) enum Curve<W: Wide = Real> {
    Constant(Value, Chance<W>),
    Law(Arc<dyn Survival>),
    /// Spares, and the life of each.
    Spares(Box<Convolution>, Vec<Arc<dyn Survival>>),
    /// The user's own expression in `t`, which need not fall.
    Custom(Expr),
    /// A chain, with the parts of it that are up and down, and its chance of starting up.
    Chain(Box<Transient<W>>, Chance<Part>, Expr),
}

/// The values of the symbols, and the one that derivatives are taken by.
#[derive(Clone, Copy)]
pub(crate) struct Point<'a> {
    pub values: &'a Values,
    pub parameter: Option<&'a str>,
}

impl Point<'_> {
    pub(crate) fn number<W: Wide>(self, expr: &Expr) -> Result<W> {
        self.values.number(expr, self.parameter)
    }

    pub(crate) fn chance<W: Wide>(self, up: &Expr) -> Result<Chance<W>> {
        Ok(Chance { up: self.number(up)?, down: self.number(&up.complement())? })
    }
}

impl<W: Wide> Curve<W> {
    pub(crate) fn new(law: &Law, point: Point, after: AfterFailure, limits: &Limits) -> Result<Self> {
        Ok(match &law.0 {
            Rule::Named(family, arguments) => {
                Self::Law((family.lifetime)(arguments).curve(&|expr| point.number(expr))?)
            }
            Rule::Module { .. } => return Err(unsolved()),
            Rule::Renewal(renewal) => return Self::new(&renewal.as_chain()?, point, after, limits),
            Rule::Spares(spares) => {
                if let Some(parameter) = law.symbols().first() {
                    bail!("a convolution of spares has no derivative by `{parameter}`");
                }
                let lifetimes = spares.members.iter().filter_map(|member| member.life.lifetime());
                let lives = lifetimes.map(|life| life.curve(&|expr| point.number(expr))).collect::<Result<_>>()?;
                Self::Spares(Box::new(Convolution::new(spares)?), lives)
            }
            Rule::Chain(chain) => {
                let chain = lumped(chain.seen(after), limits)?;
                let generator = Generator::of(&chain, &numeric_terms(&chain, point.values, point.parameter)?, after)?;
                let sides = match after {
                    AfterFailure::GoesOn => Chance { up: Part::Gain, down: Part::Loss },
                    AfterFailure::Stops => Chance { up: Part::Present, down: Part::Absorbed },
                };
                Self::Chain(Box::new(Transient::new(generator)?), sides, chain.chance_of_starting_up())
            }
        })
    }

    /// The chance at a time, and an error that is more than rounding. `floor` is one that does not matter.
    pub(crate) fn at(&mut self, time: Real, floor: Real, point: Point, limits: &Limits) -> Result<(Chance<W>, W)> {
        let found = match self {
            Self::Constant(_, chance) => *chance,
            Self::Law(law) => law
                .at(time)
                .map(|side| W::with_slope(side.value, side.slope).blurred(side.gross - side.slope.magnitude())),
            Self::Spares(convolution, _) => {
                let (chance, error) = convolution.at(time, limits)?;
                return Ok((chance.map(|&side| side.into()), error.into()));
            }
            Self::Custom(up) => {
                let chance: Chance<W> = Point { values: &point.values.with_real(TIME, time)?, ..point }.chance(up)?;
                if chance.up.real().min(chance.down.real()) < Real::ZERO {
                    bail!("`{up}` is {} at t = {time}, but a probability lies between 0 and 1", chance.up.real());
                }
                chance
            }
            Self::Chain(transient, sides, _) => return transient.chance(*sides, time, floor, limits),
        };
        Ok((found, W::default()))
    }
}

impl Curve {
    /// A time by which something has begun to happen.
    pub(crate) fn scale(&self) -> Option<Real> {
        match self {
            Self::Law(law) => law.scale(),
            Self::Spares(_, lives) => lives[0].scale(),
            Self::Chain(transient, ..) => Some(Real::ONE / transient.fastest()),
            Self::Constant(..) | Self::Custom(_) => None,
        }
    }

    /// Whether it may still be up after any time.
    pub(crate) fn lasts(&self) -> bool {
        match self {
            Self::Constant(_, chance) => !chance.up.is_zero(),
            Self::Law(law) => !law.limit().is_zero(),
            Self::Spares(..) => false,
            Self::Custom(_) => true,
            Self::Chain(transient, ..) => transient.generator().may_last(),
        }
    }

    /// What the chance tends to. That of the user's own expression is not known.
    pub(crate) fn limit(&self, limits: &Limits) -> Result<Option<Chance<Real>>> {
        let up = match self {
            Self::Constant(_, chance) => return Ok(Some(*chance)),
            Self::Custom(_) => return Ok(None),
            Self::Law(law) => law.limit(),
            Self::Chain(transient, ..) if self.lasts() => {
                let generator = transient.generator();
                let ups: Vec<Real> = generator.up.iter().map(|&up| f64::from(up).into()).collect();
                generator.numeric_mean(Horizon::Steady, &ups, limits)?.finite().unwrap_or_default().value.min(Real::ONE)
            }
            _ => f64::from(self.lasts()).into(),
        };
        Ok(Some(Chance { up, down: Real::ONE - up }))
    }
}
