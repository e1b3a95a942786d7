//! The mean time to failure: R(t) integrated term by term, or numerically where no closed form exists.

pub mod bounds;
pub(crate) mod closed;
pub(crate) mod decays;
pub mod nested;
mod shocks;

use std::borrow::Cow;

use closed::{Lives, Need, closed_mttf};
use num_traits::Zero;

use crate::advice::{Setting, advice};
use crate::algebra::{Expr, Formula, Rational, Real, Rounded, Value, Values};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::markov::generator::check_terms;
use crate::markov::long_run::Total;
use crate::markov::lump::lump_seen;
use crate::markov::transient::TOLERANCE;
use crate::measure::chain::measures::{Mean, may_last, numeric_terms, too_long};
use crate::measure::resolve::{self, Subject};
use crate::measure::system::System;
use crate::measure::system::integral::TimeScales;
use crate::measure::system::timeline::Times;
use crate::model::chain::AfterFailure;
use crate::model::law::{Rule, TIME};
use crate::model::problem::Input;
use crate::model::{Chain, Law};

/// A mean time to failure. It has a closed form, or a value, or both.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mttf {
    /// The closed form, in the laws' symbols. It is missing if none exists, or the MTTF is infinite.
    pub formula: Option<Formula>,
    /// The value, once all symbols have theirs.
    pub value: Option<Value>,
    /// If the value was found numerically, its error: a bound, or what two methods agree to.
    pub error: Option<Real>,
}

impl Mttf {
    #[doc(hidden)]
    pub fn relative_error(&self) -> f64 {
        let value = self.value.as_ref().and_then(Value::real);
        value.zip(self.error).map_or(0.0, |(value, error)| Rounded { value, error }.relative())
    }
}

const INFINITE: Mttf = Mttf { formula: None, value: Some(Value::Infinite), error: None };

/// Each input's reliability, and its law unless it has a value.
pub(crate) fn lives(system: &System, constants: &Values, arguments: &Values) -> Result<Lives> {
    let law = |input: &Input| match input {
        Input::Symbol(symbol, law) if !constants.has(symbol) => law.map(|argument| arguments.apply(argument)).map(Some),
        _ => Ok(None),
    };
    Ok((system.reliabilities(constants)?, system.problem.inputs.iter().map(law).collect::<Result<_>>()?))
}

/// The MTTF. The closed form keeps the laws' symbols, and `values` give its value.
pub fn mttf(subject: Subject, values: &Values) -> Result<Mttf> {
    match subject {
        Subject::Structure(system) => of_structure(system, values),
        Subject::Chain(chain, system) => of_chain(chain, &system.bind(values)?.without(TIME), system.limits()),
    }
}

/// The same, of whatever subject the system has for it.
pub fn of_system(system: &System, values: &Values) -> Result<Mttf> {
    mttf(resolve::subject(system, resolve::MTTF, values)?, values)
}

/// The one symbol of a system in which every law is exp(−cλtᵅ), with a number c of its own and one number α for all.
pub struct CommonRate {
    pub symbol: String,
    /// λ^(1/α). The MTTF is a number over this.
    pub unit: Expr,
}

/// `None` if the laws are not all of that form.
pub fn common_rate(subject: Subject, values: &Values) -> Result<Option<CommonRate>> {
    let Subject::Structure(system) = subject else { return Ok(None) };
    let (all, mut common) = (system.bind(values)?.without(TIME), None);
    let (reliabilities, laws) = lives(system, &all, &all)?;
    for (reliability, law) in reliabilities.iter().zip(laws) {
        let (rate, shape) = match law.as_ref().map(Law::hazard) {
            None if reliability.symbols().is_empty() => continue,
            Some(Some((rate, shape))) if shape.as_rational().is_some() => (rate, shape),
            _ => return Ok(None),
        };
        let (_, [factor]) = rate.split_coefficient() else { return Ok(None) };
        let Some(symbol) = factor.as_symbol() else { return Ok(None) };
        let unit = factor.pow(&shape.powi(-1));
        if common.get_or_insert_with(|| CommonRate { symbol: symbol.to_owned(), unit: unit.clone() }).unit != unit {
            return Ok(None);
        }
    }
    Ok(common)
}

/// A component with a value for its reliability keeps that for all time.
fn of_structure(system: &System, values: &Values) -> Result<Mttf> {
    let all = system.bind(values)?.without(TIME);
    let bound = lives(system, &all, &all)?;
    if !system.can_work() {
        return Ok(Mttf {
            formula: Some(Expr::int(0).into()),
            value: Some(Value::from(Rational::zero())),
            error: None,
        });
    }
    let lasts = |(up, law): (&Expr, &Option<Law>)| match law {
        Some(Law(Rule::Chain(chain))) => may_last(chain),
        Some(law) => {
            let rate = law.hazard().map(|(rate, _)| rate).or_else(|| Some(law.stages(&all)?.rate));
            Ok(rate.is_some_and(|rate| rate.is_zero()))
        }
        None => Ok(!up.is_zero() && !up.mentions(TIME)),
    };
    if system.problem.structure.is_up_by_input(&bound.0.iter().zip(&bound.1).map(lasts).collect::<Result<Vec<_>>>()?) {
        return Ok(INFINITE);
    }
    // If the system cannot be solved at all, that is the error to give.
    system.recorded()?;
    let symbolic = lives(system, &all, &all.definitions())?;
    let unbound = bound.1.iter().flatten().flat_map(Law::symbols).collect::<indexmap::IndexSet<_>>();
    let is_number = |(up, law): (&Expr, &Option<Law>)| law.is_some() || up.symbols().is_empty();
    let has_number = unbound.is_empty() && bound.0.iter().zip(&bound.1).all(is_number);
    let try_closed = |lives: &Lives, need| closed_mttf(system, lives, need).and_then(|formula| valued(formula, &all));
    // Beside a value the formula keeps its symbols. Without one, it takes those that are given.
    let with_symbols = (symbolic != bound).then(|| try_closed(&symbolic, Need::Optional));
    let attempt = match with_symbols {
        Some(Ok(mttf)) if mttf.value.is_some() => Ok(mttf),
        _ => try_closed(&bound, if has_number { Need::Optional } else { Need::Required }),
    };
    attempt.or_else(|reason| {
        system.limits().check_time()?;
        let has_chain = bound.1.iter().flatten().any(|law| matches!(law.0, Rule::Chain(_)));
        if !unbound.is_empty()
            && has_chain
            && reason.is_no_closed_form()
            && let Some(whole) = resolve::as_one_chain(system, values)?
        {
            return mttf(whole, values);
        }
        if !unbound.is_empty() {
            let wanted = Setting::values_for(&unbound);
            let error = if reason.is_no_closed_form() {
                Error::input(reason.message())
            } else {
                Error::limit(reason.message())
            };
            return Err(error.advise(advice!["with ", wanted, " the MTTF is integrated numerically"]));
        }
        let Rounded { value, error } = integrated(system, values)?;
        Ok(Mttf { formula: None, value: Some(Value::rounded(value)?), error: Some(error) })
    })
}

/// The integral of R(t) by quadrature. All symbols must have values, and the system must fail in the end.
pub fn integrated(system: &System, values: &Values) -> Result<Rounded> {
    system.with_timeline(&system.bind(values)?.without(TIME), Times::All, |timeline| {
        TimeScales::new(timeline, system.limits())?.integrate(None, &mut |time, floor| {
            Ok(system.rounded_chance(&timeline.at(time, floor, system.limits())?)?.up)
        })
    })
}

fn valued(formula: Expr, values: &Values) -> Result<Mttf> {
    let complete = formula.symbols().iter().all(|symbol| values.apply(&Expr::symbol(symbol)).symbols().is_empty());
    let value = complete.then(|| formula.evaluate(values)).transpose()?;
    Ok(Mttf { formula: Some(formula.into()), value, error: None })
}

/// The mean time until a chain first enters a down state.
fn of_chain(chain: &Chain, values: &Values, limits: &Limits) -> Result<Mttf> {
    let chain = lump_seen(chain, AfterFailure::Stops, &values.definitions(), limits)?;
    let bound = if chain.symbols().is_empty() {
        Cow::Borrowed(&chain)
    } else {
        Cow::Owned(chain.map(|term| values.apply(term)))
    };
    check_terms(&bound)?;
    if may_last(&bound)? {
        return Ok(Mttf { formula: None, value: Some(Value::Infinite), error: None });
    }
    if !bound.symbols().is_empty() {
        let formula = Mean::MTTF.closed(&bound, limits).map_err(|error| too_long(error, &bound))?.finite();
        return Ok(Mttf { formula: formula.map(Into::into), value: None, error: None });
    }
    // Beside a value, a long formula is not worth its time.
    let closed = |chain: &Chain| Mean::MTTF.short(chain, limits).map(Total::finite);
    let formula = closed(&chain).ok().flatten();
    let exact = formula.clone().or_else(|| closed(&bound).ok().flatten()).and_then(|exact| exact.evaluate(values).ok());
    if exact.is_some() {
        return Ok(Mttf { formula: formula.map(Into::into), value: exact, error: None });
    }
    let Some(mean) = Mean::MTTF.numeric::<Real>(&bound, &numeric_terms(&bound, values, None)?, limits)?.finite() else {
        return Ok(Mttf { formula: None, value: Some(Value::Infinite), error: None });
    };
    // The error is stated for what is printed, and a double has no more digits than this.
    let error = mean.error.max(mean.value * (1e-6 * TOLERANCE).into());
    Ok(Mttf { formula: None, value: Some(Value::rounded(mean.value)?), error: Some(error) })
}
