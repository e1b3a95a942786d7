//! How each input of a system fares in the long run, and the system's polynomials in those.

use indexmap::IndexSet;

use super::chain;
use crate::algebra::{Chance, Expr, Figure, Polynomial, Quantity, Values};
use crate::error::{Error, Result};
use crate::measure::system::{Side, System};
use crate::model::Law;
use crate::model::law::{Rule, TIME, Tests, Upkeep};
use crate::model::problem::Input;

#[derive(Clone, PartialEq)]
pub(super) enum Course {
    /// Its long-run chances, and the rate at which it fails while it is up.
    Steady(Chance<Expr>, Expr),
    /// It never settles, and follows this law.
    Tested(Tests, Law),
}

impl Course {
    fn constant(up: Expr) -> Self {
        Self::Steady(Chance { down: up.complement(), up }, Expr::int(0))
    }

    pub(super) fn rate(&self) -> &Expr {
        match self {
            Self::Steady(_, rate) | Self::Tested(Tests { rate, .. }, _) => rate,
        }
    }

    pub(super) fn tests(&self) -> Option<&Tests> {
        if let Self::Tested(tests, _) = self { Some(tests) } else { None }
    }
}

/// One course for each input, with all values put in.
pub(super) struct Courses {
    pub all: Vec<Course>,
    /// The relative error that inner chains bring into the system's chances, where they had to be solved numerically.
    pub error: f64,
}

fn expression(figure: &Figure) -> Result<Expr> {
    match &figure.value {
        Quantity::Symbolic(formula) => Ok(formula.body.clone()),
        Quantity::Number(value) => {
            let exact = value.exact().cloned().or_else(|| value.real()?.to_rational());
            exact.map(Expr::from).ok_or_else(|| Error::limit("a long-run chance is out of range"))
        }
    }
}

impl Courses {
    /// `values` are complete, but for the time.
    pub(super) fn new(system: &System, values: &Values) -> Result<Self> {
        let (mut all, mut error) = (Vec::new(), 0.0);
        for ((input, up), members) in
            system.problem.inputs.iter().zip(system.reliabilities(values)?).zip(system.problem.members())
        {
            let law = match input {
                Input::Symbol(symbol, law) if !values.has(symbol) => law.map(|argument| values.apply(argument))?,
                _ if up.mentions(TIME) => {
                    return Err(Error::limit("a probability that is an expression in `t` has no known long run"));
                }
                _ => {
                    all.push(Course::constant(up));
                    continue;
                }
            };
            all.push(match (&law.0, law.upkeep()) {
                (_, Upkeep::Tests(tests)) => Course::Tested(tests, law),
                (_, Upkeep::Repair { rate, repair, .. }) => {
                    Course::Steady(Chance { up: &repair / (&rate + &repair), down: &rate / (&rate + &repair) }, rate)
                }
                (Rule::Chain(own), _) if own.recovers() || crate::measure::chain::measures::may_last(own)? => {
                    let found = chain::long_run(own, None, system.limits())?;
                    let figures = [&found.up, &found.down].into_iter().chain(&found.frequency);
                    // Even with no error of its method, a rounded number must not pass for an exact one.
                    let own_error = |figure: &Figure| {
                        figure
                            .value
                            .value()
                            .filter(|value| value.exact().is_none())
                            .map_or(0.0, |_| figure.error.max(1e-25))
                    };
                    error += members as f64 * figures.map(own_error).sum::<f64>();
                    let chance = Chance { up: &found.up, down: &found.down }.try_map(|side| expression(side))?;
                    let frequency = found.frequency.as_ref().map_or(Ok(Expr::int(0)), expression)?;
                    let rate = if frequency.is_zero() { frequency } else { frequency / &chance.up };
                    Course::Steady(chance, rate)
                }
                _ => {
                    let rate = law.hazard().map(|(rate, _)| rate).or_else(|| Some(law.stages(values)?.rate));
                    Course::constant(Expr::int(u8::from(rate.is_some_and(|rate| rate.is_zero()))))
                }
            });
        }
        Ok(Self { all, error })
    }

    pub(super) fn symbols(&self) -> Vec<String> {
        let own = |course: &Course| match course {
            Course::Steady(chance, rate) => [chance.up.symbols(), rate.symbols()].concat(),
            Course::Tested(_, law) => law.symbols(),
        };
        self.all.iter().flat_map(own).collect::<IndexSet<_>>().into_iter().collect()
    }
}

/// What stands in a polynomial for an input's chance of being down, or for its failure rate. No user can write it.
#[derive(Clone, Copy)]
pub(super) enum Atom {
    Down(usize),
    Rate(usize),
}

impl Atom {
    pub(super) fn symbol(self) -> Expr {
        Expr::symbol(match self {
            Self::Down(input) => format!("#q{input}"),
            Self::Rate(input) => format!("#r{input}"),
        })
    }

    pub(super) fn of(symbol: &Expr) -> Self {
        let name = symbol.as_symbol().unwrap_or("#q0");
        let input = name[2..].parse().unwrap_or(0);
        if name.starts_with("#q") { Self::Down(input) } else { Self::Rate(input) }
    }
}

/// For each input, the first that is like it.
pub(super) fn leaders<T: PartialEq>(inputs: &[T]) -> Result<Vec<usize>> {
    /// With more kinds, a polynomial is of no use to a reader, if it can be had at all.
    const MOST_KINDS: usize = 16;
    let mut kinds: Vec<usize> = Vec::new();
    let leader = |(input, own): (usize, &T)| match kinds.iter().find(|&&kind| inputs[kind] == *own) {
        Some(&kind) => Ok(kind),
        None if kinds.len() == MOST_KINDS => {
            Err(Error::limit("there are too many kinds of component for a closed form"))
        }
        None => {
            kinds.push(input);
            Ok(input)
        }
    };
    inputs.iter().enumerate().map(leader).collect()
}

/// The unavailability, in an [`Atom::Down`] for each kind of input.
pub(super) fn unavailability(system: &System, leaders: &[usize]) -> Result<Polynomial> {
    let inputs = Vec::from_iter(leaders.iter().map(|&leader| Atom::Down(leader).symbol().complement()));
    Polynomial::product_of_powers(&system.factors_of(Side::Down, &inputs)?)
}

/// The failure frequency: each kind's own, times the derivative of the unavailability by that kind's.
pub(super) fn frequency(down: &Polynomial, courses: &[Course]) -> Result<Polynomial> {
    let whole = down.to_expr();
    let term = |atom: &Expr| match Atom::of(atom) {
        Atom::Down(input) if !courses[input].rate().is_zero() => {
            Some(Atom::Rate(input).symbol() * atom.complement() * whole.derivative(atom.as_symbol()?)?)
        }
        _ => None,
    };
    Polynomial::from_expr(&Expr::sum(down.atoms.iter().filter_map(term)))
}
