//! The regime that each input of a system is in after a long time, steady or periodic, and the system's polynomials in those.

use indexmap::IndexSet;

use super::chain;
use super::long_run::LongRun;
use crate::algebra::{Chance, Expr, Figure, Polynomial, Quantity, Values};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::measure::chain::measures::may_last;
use crate::measure::system::{Side, System};
use crate::model::law::{Mode, Rule, TIME, Tests, Upkeep, unsolved};
use crate::model::problem::Input;
use crate::model::{Chain, Law};

#[derive(Clone, PartialEq)]
pub(crate) enum Regime {
    /// Its long-run chances, and the rate at which it fails while it is up.
    Steady(Chance<Expr>, Expr),
    /// It never settles, and follows this law.
    Tested(Tests, Law),
}

/// Finds the long run of a chain whose values are put in.
type Solver = fn(&Chain, &Limits) -> Result<LongRun>;

/// The one for the chains among this system's laws.
pub(super) fn solver(system: &System, values: &Values) -> Solver {
    match chain::are_rounded(system, values) {
        true => chain::rounded_long_run,
        false => |own, limits| chain::long_run(own, &Values::new(), None, limits),
    }
}

impl Regime {
    pub(crate) fn constant(up: Expr) -> Self {
        Self::Steady(Chance { down: up.complement(), up }, Expr::int(0))
    }

    /// That of a component whose probability is given.
    pub(super) fn fixed(up: Expr) -> Result<Self> {
        if up.mentions(TIME) {
            return Err(Error::limit("a probability that is an expression in `t` has no known long run"));
        }
        Ok(Self::constant(up))
    }

    /// That of a component with this law, whose symbols have these values if they have any.
    pub(super) fn of_law(law: Law, values: &Values, solve: Solver, limits: &Limits) -> Result<Figure<Self>> {
        let stays_down = |mode: &Mode| mode.is_never_found() && !values.apply(&mode.rate).is_zero();
        Ok(Figure::full(match (&law.0, law.upkeep()) {
            (Rule::Module { .. }, _) => return Err(unsolved()),
            (Rule::Renewal(renewal), _) => {
                let (chance, rate) = renewal.long_run();
                Self::Steady(chance, rate)
            }
            (_, Upkeep::Tests(tests)) if tests.modes.iter().flatten().any(stays_down) => Self::constant(Expr::int(0)),
            (_, Upkeep::Tests(tests)) => Self::Tested(tests, law),
            (_, Upkeep::Repair { rate, repair, .. }) => {
                Self::Steady(Chance { up: &repair / (&rate + &repair), down: &rate / (&rate + &repair) }, rate)
            }
            (Rule::Chain(own), _) if own.recovers() || may_last(own)? => return Self::of_chain(solve(own, limits)?),
            // It is never repaired, so it ends up down unless it never fails.
            _ => {
                let rate = law.hazard().map(|(rate, _)| rate).or_else(|| Some(law.stages(values)?.rate));
                Self::constant(Expr::int(u8::from(rate.is_some_and(|rate| values.apply(&rate).is_zero()))))
            }
        }))
    }

    /// That of a component whose law is a chain with this long run. The error is zero only if that is exact.
    fn of_chain(found: LongRun) -> Result<Figure<Self>> {
        let mut error = error_if_rounded(&found.up) + error_if_rounded(&found.down);
        let chance = Chance { up: expression(&found.up)?, down: expression(&found.down)? };
        let mut frequency = Expr::int(0);
        if let Some(figure) = &found.frequency {
            error += error_if_rounded(figure);
            frequency = expression(figure)?;
        }
        let rate = if frequency.is_zero() { frequency } else { frequency / &chance.up };
        Ok(Figure { value: Self::Steady(chance, rate), error })
    }

    pub(super) fn rate(&self) -> &Expr {
        match self {
            Self::Steady(_, rate) | Self::Tested(Tests { rate, .. }, _) => rate,
        }
    }
}

/// One regime for each input, with all values put in.
pub(crate) struct Regimes {
    pub all: Vec<Regime>,
    /// The relative error that inner chains bring into the system's chances, where they had to be solved numerically.
    pub error: f64,
}

fn expression(figure: &Figure) -> Result<Expr> {
    match &figure.value {
        Quantity::Symbolic(formula) => Ok(formula.body.clone()),
        Quantity::Number(value) => {
            let exact = value.rational().or_else(|| value.real()?.to_rational());
            exact.map(Expr::from).ok_or_else(|| Error::limit("a long-run chance is out of range"))
        }
    }
}

/// Even with no error of its method, a rounded number must not pass for an exact one.
fn error_if_rounded(figure: &Figure) -> f64 {
    match figure.value.value() {
        Some(value) if value.exact().is_none() => figure.error.max(1e-25),
        _ => 0.0,
    }
}

impl Regimes {
    /// `values` are complete, but for the time.
    pub(super) fn new(system: &System, values: &Values) -> Result<Self> {
        system.without_phases(values)?;
        let (mut all, mut error) = (Vec::new(), 0.0);
        let (members, solve) = (system.problem.members(), solver(system, values));
        for (index, up) in system.reliabilities(values)?.into_iter().enumerate() {
            let found = match &system.problem.inputs[index] {
                Input::Symbol(symbol, law) if !values.has(symbol) => {
                    Regime::of_law(law.map(|argument| values.apply(argument))?, values, solve, system.limits())?
                }
                _ => Figure::full(Regime::fixed(up)?),
            };
            error += members[index] as f64 * found.error;
            all.push(found.value);
        }
        Ok(Self { all, error })
    }

    pub(crate) fn symbols(&self) -> Vec<String> {
        let mut symbols = IndexSet::new();
        for regime in &self.all {
            match regime {
                Regime::Steady(chance, rate) => {
                    symbols.extend(chance.up.symbols());
                    symbols.extend(rate.symbols());
                }
                Regime::Tested(_, law) => symbols.extend(law.symbols()),
            }
        }
        symbols.into_iter().collect()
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

    pub(super) fn input(self) -> usize {
        let (Self::Down(input) | Self::Rate(input)) = self;
        input
    }

    pub(super) fn of(symbol: &Expr) -> Self {
        let name = symbol.as_symbol().unwrap_or("#q0");
        let input = name[2..].parse().unwrap_or(0);
        if name.starts_with("#q") { Self::Down(input) } else { Self::Rate(input) }
    }
}

/// For each input, the first that is like it.
pub(super) fn first_alike<T: PartialEq>(inputs: &[T]) -> Result<Vec<usize>> {
    /// With more kinds, a polynomial is of no use to a reader, if it can be had at all.
    const MOST_KINDS: usize = 16;
    let (mut kinds, mut firsts) = (Vec::<usize>::new(), Vec::new());
    for (input, own) in inputs.iter().enumerate() {
        if let Some(&first) = kinds.iter().find(|&&first| inputs[first] == *own) {
            firsts.push(first);
            continue;
        }
        if kinds.len() == MOST_KINDS {
            return Err(Error::limit("there are too many kinds of component for a closed form"));
        }
        kinds.push(input);
        firsts.push(input);
    }
    Ok(firsts)
}

/// The unavailability, in an [`Atom::Down`] for each kind of input.
pub(super) fn unavailability(system: &System, firsts: &[usize]) -> Result<Polynomial> {
    let inputs = Vec::from_iter(firsts.iter().map(|&first| Atom::Down(first).symbol().complement()));
    Polynomial::product_of_powers(&system.factors_of(Side::Down, &inputs)?)
}

/// The failure frequency: each kind's own, times the derivative of the unavailability by that kind's.
pub(super) fn frequency(down: &Polynomial, rates: &[Expr]) -> Result<Polynomial> {
    let whole = down.to_expr();
    let term = |atom: &Expr| match Atom::of(atom) {
        Atom::Down(input) if !rates[input].is_zero() => {
            Some(Atom::Rate(input).symbol() * atom.complement() * whole.derivative(atom.as_symbol()?)?)
        }
        _ => None,
    };
    Polynomial::from_expr(&Expr::sum(down.atoms.iter().filter_map(term)))
}
