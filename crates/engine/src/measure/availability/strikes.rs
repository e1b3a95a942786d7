//! Availability under one common cause whose members are repaired one by one, in a system too large for a chain.
//!
//! The cause strikes at the rate c, whatever the state, and fails all its members. So the time s since its last strike is
//! exponential. Given s, the members are independent again: each is up with the chance μ/(λ + μ)·(1 − exp(−(λ + μ)·s)),
//! where λ is the rate at which it fails alone. A measure is the mean over s of the structure at those chances, which
//! takes some hundreds of evaluations.
//!
//! In the long run the system is repaired as often as it fails. So its failure frequency is found from the members'
//! repairs, which need no term for the strikes.

use super::long_run::LongRun;
use super::regime::Regimes;
use super::steady;
use crate::algebra::number::dual::Dual;
use crate::algebra::numeric::quadrature::{Integrand, integrate};
use crate::algebra::{Chance, Expr, Figure, Real, Rounded, Values};
use crate::error::{Error, Result};
use crate::measure::reliability::evaluate::{self, Reliability};
use crate::measure::resolve::Resolution;
use crate::measure::resolve::generated::has_small_chains;
use crate::measure::system::curve::Curve;
use crate::measure::system::timeline::{Inputs, Times};
use crate::measure::system::{Side, System};
use crate::model::chain::AfterFailure;
use crate::model::law::{TIME, Upkeep};
use crate::model::problem::{Input, Source, Ties};

/// The mean times between strikes after which the integral ends, and the share of the shortest time before it starts.
const LAST_AGE: f64 = 200.0;
const FIRST_AGE: f64 = 1e-25;

/// An input whose components are all repaired at constant rates, and start up.
struct Repaired {
    input: usize,
    rate: Real,
    repair: Real,
}

impl Repaired {
    /// `None` unless the input's components are just those among `variables`, and its rates have values.
    fn of(system: &System, input: usize, variables: &[usize], values: &Values) -> Option<Self> {
        let problem = &system.problem;
        let is_own = |&&variable: &&usize| input_of(system, variable) == Some(input);
        let Input::Symbol(symbol, law) = &problem.inputs[input] else { return None };
        let Upkeep::Repair { rate, repair, initial } = law.upkeep() else { return None };
        let (rate, repair) = (values.real(&rate).ok()?, values.real(&repair).ok()?);
        let is_whole = variables.iter().filter(is_own).count() == problem.members()[input];
        (is_whole && !values.has(symbol) && initial.is_zero() && rate >= Real::ZERO && repair > Real::ZERO)
            .then_some(Self { input, rate, repair })
    }

    /// Its chances at this time after a strike.
    fn at(&self, age: Real) -> Chance<Real> {
        let (left, fall) = ((self.rate + self.repair) * age).decay();
        let share = fall / (self.rate + self.repair);
        Chance { up: self.repair * share, down: left + self.rate * share }
    }
}

fn input_of(system: &System, variable: usize) -> Option<usize> {
    if let Source::Input(input) = system.problem.structure.variables[variable].source { Some(input) } else { None }
}

/// A system in which nothing but one common cause ties components together, at some values of its rates.
pub struct Struck<'s, 'm> {
    pub system: &'s System<'m>,
    cause: Repaired,
    members: Vec<Repaired>,
}

impl<'s, 'm> Struck<'s, 'm> {
    /// What answers a question about availability in the place of its subject. `None` if it is another kind of system,
    /// if some symbol has no value, or if its chain is small, since that gives fractions.
    pub fn instead_of(resolution: &Resolution<'s, 'm>, values: &Values) -> Result<Option<Self>> {
        let system = resolution.asked;
        if !resolution.goes_on_in_chains() {
            return Ok(None);
        }
        Ok(Self::of(system, &system.bind(values)?).filter(|_| !has_small_chains(system)))
    }

    /// `values` are complete, here and below.
    fn of(system: &'s System<'m>, values: &Values) -> Option<Self> {
        let (problem, structure) = (&system.problem, &system.problem.structure);
        let ties = Ties::new(problem, &system.options, system.shaping_values().ok()?);
        let [tied] = &ties.groups(structure, AfterFailure::GoesOn)[..] else { return None };
        let cause =
            structure.causes.iter().find(|cause| tied.split_first() == Some((&cause.variable, &cause.victims)))?;
        let mut members = Vec::<Repaired>::new();
        for &victim in &cause.victims {
            let input = input_of(system, victim)?;
            if members.iter().all(|known| known.input != input) {
                members.push(Repaired::of(system, input, &cause.victims, values)?);
            }
        }
        let cause = Repaired::of(system, input_of(system, cause.variable)?, &[cause.variable], values)?;
        super::free_symbols(system, values).iter().all(|symbol| symbol == TIME).then_some(Self {
            system,
            cause,
            members,
        })
    }

    /// These chances with the cause up, and with its members' as they are at this time after a strike, if there was one.
    fn given(&self, mut chances: Vec<Chance<Real>>, age: Option<Real>) -> Vec<Chance<Real>> {
        chances[self.cause.input] = Chance { up: Real::ONE, down: Real::ZERO };
        for member in &self.members {
            chances[member.input] = age.map_or(chances[member.input], |age| member.at(age));
        }
        chances
    }

    /// A time within which next to nothing happens, and which is far shorter than `end`.
    fn first_age(&self, end: Real) -> Real {
        let fastest = self.members.iter().fold(self.cause.rate, |most, member| most.max(member.rate + member.repair));
        end.min(Real::ONE / fastest) * (FIRST_AGE / self.system.count() as f64).into()
    }

    /// The integral of `f` times the density of the time since the last strike, up to `end`. `f` is at most `most`.
    fn over_ages(&self, end: Option<Real>, most: Real, f: &mut Integrand<Real>) -> Result<Rounded> {
        let rate = self.cause.rate;
        if rate.is_zero() || end.is_some_and(Real::is_zero) {
            return Ok(Rounded::default());
        }
        let last = Real::from(LAST_AGE) / rate;
        let end = end.map_or(last, |end| end.min(last));
        let first = self.first_age(end);
        let found = integrate(&[first, end], &mut |age| Ok(f(age)?.scaled(rate * (rate * age).decay().0)))?;
        let left_out = rate * first + Real::from(LAST_AGE).decay().0;
        Ok(Rounded { error: found.error + most * left_out, ..found })
    }

    /// The long-run mean of a function of the time since the last strike, if there has been one. It is at most `most`.
    fn in_the_long_run(&self, most: Real, f: &dyn Fn(Option<Real>) -> Result<Rounded>) -> Result<Rounded> {
        if self.cause.rate.is_zero() { f(None) } else { self.over_ages(None, most, &mut |age| f(Some(age))) }
    }

    pub fn long_run(&self, values: &Values) -> Result<LongRun> {
        let regimes = Regimes::new(self.system, &values.without(TIME))?;
        let (chances, rates) = steady::numbers(&regimes)?;
        let settled = Inputs { chances, relative: regimes.error + 1e-25, absolute: Real::ZERO };
        let mean = |side: Side| self.in_the_long_run(Real::ONE, &|age| self.chance(side, &settled, age));
        let sides = both_sides(mean(Side::Down)?, &|| mean(Side::Up))?.try_map(|&side| Figure::of(side))?;
        let frequency = self.system.problem.is_coherent.then(|| Figure::of(self.frequency(&settled, &rates)?));
        Ok(LongRun { up: sides.up, down: sides.down, frequency: frequency.transpose()?, is_proven: false })
    }

    /// From the inputs' chances in the long run, and the rates at which they fail.
    fn frequency(&self, settled: &Inputs, rates: &[Real]) -> Result<Rounded> {
        let mut most = Real::ZERO;
        for (&rate, count) in rates.iter().zip(self.system.problem.members()) {
            let fastest = self.members.iter().fold(rate, |most, member| most.max(member.repair));
            most = most + fastest * (count as f64).into();
        }
        self.in_the_long_run(most, &|age| {
            let chances = self.given(settled.chances.clone(), age);
            let mut drifting = steady::failing(&chances, rates);
            drifting[self.cause.input] = chances[self.cause.input].map(|&chance| chance.into());
            for member in &self.members {
                let Chance { up, down } = chances[member.input];
                let repairs = member.repair * down;
                drifting[member.input] = Chance { up: Dual::new(up, -repairs), down: Dual::new(down, repairs) };
            }
            steady::frequency_at(self.system, &drifting, settled.relative)
        })
    }

    /// One side of the structure, at these chances of its inputs and this time after a strike.
    fn chance(&self, side: Side, inputs: &Inputs, age: Option<Real>) -> Result<Rounded> {
        let given = Inputs { chances: self.given(inputs.chances.clone(), age), ..*inputs };
        Ok(side.of(self.system.rounded_chance(&given)?))
    }

    /// The same if there has been no strike by this time, times the chance of that.
    fn unstruck(&self, side: Side, inputs: &Inputs, time: Real) -> Result<Rounded> {
        Ok(self.chance(side, inputs, None)?.scaled((self.cause.rate * time).decay().0))
    }

    /// A(t) and U(t).
    pub fn point(&self, values: &Values) -> Result<Figure<Reliability>> {
        let (inputs, time) = (self.system.inputs(values)?, values.real(&Expr::symbol(TIME))?);
        let mean = |side: Side| {
            let struck = self.over_ages(Some(time), Real::ONE, &mut |age| self.chance(side, &inputs, Some(age)))?;
            Ok(struck.plus(self.unstruck(side, &inputs, time)?))
        };
        both_sides(mean(Side::Down)?, &|| mean(Side::Up)).map(evaluate::figure)
    }

    /// U averaged from zero to `t`.
    pub fn mean_unavailability(&self, values: &Values) -> Result<Figure> {
        let (inputs, end) = (self.system.inputs(values)?, values.real(&Expr::symbol(TIME))?);
        if end.is_zero() {
            return Figure::of(self.unstruck(Side::Down, &inputs, end)?);
        }
        let (limits, first) = (self.system.limits(), self.first_age(end));
        let unstruck = self.system.with_timeline(&values.without(TIME), Times::All, |timeline| {
            let changing = timeline.curves.iter().filter(|curve| !matches!(curve, Curve::Constant(..))).count();
            // Anything else that changes would make it a double integral.
            if changing > self.members.len() + 1 {
                return Err(Error::limit(
                    "the system is too large for a chain, and has parts outside its common cause",
                ));
            }
            integrate(&[first, end], &mut |time| {
                self.unstruck(Side::Down, &timeline.at(time, Real::ZERO, limits)?, time)
            })
        })?;
        // The last strike can lie so far back only for the rest of the time.
        let mut for_the_rest = |age: Real| Ok(self.chance(Side::Down, &inputs, Some(age))?.scaled((end - age).abs()));
        let lost = self.over_ages(Some(end), end, &mut for_the_rest)?.plus(unstruck);
        Figure::of(Rounded { error: lost.error + first, ..lost }.scaled(Real::ONE / end).at_most_one())
    }
}

/// One less the larger side would lose the digits of the smaller, so `up` is found where that is the smaller.
fn both_sides(down: Rounded, up: &dyn Fn() -> Result<Rounded>) -> Result<Chance<Rounded>> {
    Ok(if down.value < 0.5.into() {
        Chance { up: down.complement(), down }
    } else {
        let up = up()?;
        Chance { up, down: up.complement() }
    })
}
