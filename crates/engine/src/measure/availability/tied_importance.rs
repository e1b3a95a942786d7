//! Importances where crews, spares or common causes tie components together.
//!
//! No gradient gives them, since one component's failure changes how the others fare. So the unavailability is found
//! again for each way to fail: once with that ruled out, and once with it certain. The measures follow from those two as
//! they do for independent components. A module is independent of the rest, so that U is linear in its unavailability.
//! Then only the module is solved again, and the cost is two of its chains for each of its failures.
//!
//! M. C. Cheok, G. W. Parry and R. R. Sherry, "Use of importance measures in risk-informed regulatory applications",
//! Reliability Engineering & System Safety 60, 1998, define the worths by such changes to the model.

use rustc_hash::FxHashMap;

use super::settled::Settled;
use super::strikes::Struck;
use super::{Window, exactly_at_a_time, mean_over, tidy};
use crate::advice::{Setting, advice};
use crate::algebra::{Expr, Figure, Quantity, Real, Value, Values};
use crate::error::{Error, Result, bail};
use crate::measure::resolve::{self, Horizon, Subject};
use crate::measure::structure::event_sets::{self, EventSet, Grouping};
use crate::measure::structure::importance::{self, Fallback, Importance, Measures};
use crate::measure::system::System;
use crate::model::chain::AfterFailure;
use crate::model::law::TIME;
use crate::model::problem::{Forced, Piece, Source, Ties};

/// What these importances mean, as a clause.
pub const MEANING: &str = "where parts depend on one another, an importance compares the system in which a failure \
    never occurs with that in which it has occurred for good";

/// The relative error of a rounded number that states none.
const ROUNDING: f64 = 1e-25;

/// The unavailability that the importances are about.
pub struct About<'a> {
    /// That of its mean. With none, it is taken at the time `t`.
    pub window: Option<&'a Window>,
    /// They are complete.
    pub values: &'a Values,
    pub is_exact: bool,
}

/// A chance to compute with. A rounded one stands here as the fraction that it is.
#[derive(Clone)]
struct Term {
    value: Expr,
    error: f64,
}

impl Term {
    fn exact(value: i64) -> Self {
        Self { value: Expr::int(value), error: 0.0 }
    }

    fn of(Figure { value, error }: Figure) -> Result<Self> {
        let too_small = || Error::limit("a chance is too small to tell the importances");
        match value {
            Quantity::Symbolic(formula) if formula.parts.is_empty() => Ok(Self { value: formula.body, error }),
            Quantity::Symbolic(formula) => Err(Error::closed_form_too_long().advise(advice![
                "with ",
                Setting::values_for(formula.symbols()),
                " the importances are numbers"
            ])),
            Quantity::Number(value) if let Some(exact) = value.rational() => Ok(Self { value: exact.into(), error }),
            Quantity::Number(value) => {
                let fraction = value.real().and_then(|real| real.to_rational()).ok_or_else(too_small)?;
                Ok(Self { value: fraction.into(), error: error.max(ROUNDING) })
            }
        }
    }

    /// The difference, whose relative error grows as the two come close.
    fn minus(&self, other: &Self) -> Self {
        let value = &self.value - &other.value;
        let size = |expr: &Expr| expr.as_rational().map_or(Real::ZERO, |own| Real::from_rational(own).abs());
        let error = size(&self.value) * self.error.into() + size(&other.value) * other.error.into();
        // Equal numbers come from equal chains.
        let error = if size(&value).is_zero() { self.error } else { (error / size(&value)).to_f64() };
        Self { value, error }
    }
}

/// The system's unavailability `down`, which is `if_up + birnbaum·q` in that of a module.
struct Around {
    down: Term,
    if_up: Term,
    birnbaum: Term,
}

/// Whether a system needs these importances. `values` are complete.
pub fn applies(system: &System, values: &Values) -> bool {
    system.is_tied(values) && system.coverage().is_none() && system.problem.has_repair(values)
}

/// The importances at the time `t`, or with no time in the long run. `values` are complete.
pub fn at(system: &System, values: &Values, is_exact: bool) -> Result<Figure<Vec<Importance>>> {
    let window = if values.has(TIME) { None } else { Some(Window::of(system, values)?) };
    let rows = About { window: window.as_ref(), values, is_exact }.importance(system, None)?;
    let error = rows.iter().map(|row| row.error).fold(0.0, f64::max);
    Ok(Figure { value: rows.into_iter().map(|row| row.value).collect(), error })
}

impl About<'_> {
    fn horizon(&self) -> Horizon {
        if self.window.is_some() { Horizon::LongRun } else { Horizon::AtATime }
    }

    fn unavailability(&self, system: &System) -> Result<Term> {
        let subject = resolve::subject(system, self.horizon(), self.values)?;
        let values = subject.system().bind(self.values)?;
        let term = Term::of(match self.window {
            Some(window) => mean_over(subject, &values, window, None)?,
            None => exactly_at_a_time(subject, &values)?.down,
        })?;
        if self.is_exact && term.error > 0.0 {
            bail!("this unavailability is found numerically, so its importances cannot be exact");
        }
        Ok(term)
    }

    fn quotient(&self, above: Expr, below: &Expr) -> Option<Quantity> {
        if below.is_zero() {
            return (!above.is_zero()).then_some(Value::Infinite.into());
        }
        let quotient = above / below;
        Some(match quotient.as_rational() {
            Some(number) if !self.is_exact => Value::Approximate(Real::from_rational(number)).into(),
            _ => tidy(quotient).into(),
        })
    }

    /// The rows of a module, which is given as a system. With nothing `around` it, it is the whole.
    fn rows(&self, module: &System, around: Option<Around>, by: Option<Grouping>) -> Result<Vec<Figure<Importance>>> {
        let (problem, own) = (&module.problem, self.unavailability(module)?);
        let Around { down, if_up, birnbaum } =
            around.unwrap_or_else(|| Around { down: own.clone(), if_up: Term::exact(0), birnbaum: Term::exact(1) });
        let failures = problem.failures();
        let forced = |events: &[usize], forced: Forced| {
            module.limits().check_time()?;
            let names = Vec::from_iter(events.iter().map(|&event| failures[event].name.as_str()));
            let problem = problem.with_forced(&names, forced, module.shaping_values()?);
            self.unavailability(&System::of(module.model.clone(), module.options.clone(), problem))
        };
        let mut rows = Vec::new();
        for EventSet { name, all, failing } in event_sets::among(module, &failures, by) {
            let (never, always) = (forced(&all, Forced::Never)?, forced(&failing, Forced::Always)?);
            let (span, gain) = (always.minus(&never), own.minus(&never));
            let whole = |term: &Term| &if_up.value + &birnbaum.value * &term.value;
            let value = Importance {
                component: name,
                birnbaum: self.quotient(&birnbaum.value * &span.value, &Expr::int(1)).expect("it is over one"),
                criticality: self.quotient(&birnbaum.value * &gain.value, &down.value).filter(|_| problem.is_coherent),
                fussell_vesely: None,
                raw: self.quotient(whole(&always), &down.value),
                rrw: self.quotient(down.value.clone(), &whole(&never)),
            };
            let inner = [span, gain, never, always].iter().map(|term| term.error).fold(0.0, f64::max);
            rows.push(Figure { value, error: inner + down.error + if_up.error + birnbaum.error });
        }
        Ok(rows)
    }

    /// The importances of the variables of a system in which chains stand for the modules.
    fn of_untied(&self, untied: &System) -> Result<Figure<Vec<Importance>>> {
        let values = untied.bind(self.values)?;
        let options = untied.options.clone().values(values.clone());
        let untied = &System::of(untied.model.clone(), options, untied.problem.with_open_symbols());
        let settled = Settled::new(untied, &values)?;
        if self.is_exact {
            return importance::exact_importance(untied, settled.exact()?, Measures::WithoutCuts).map(Figure::full);
        }
        let found = importance::importance(untied, &settled.values, Measures::WithoutCuts, Fallback::None)?;
        Ok(Figure { error: found.error + 2.0 * settled.error, ..found })
    }

    /// A row for each way to fail, or for each set of those.
    pub fn importance(&self, system: &System, by: Option<Grouping>) -> Result<Vec<Figure<Importance>>> {
        if Struck::instead_of(&resolve::resolve(system, self.horizon(), self.values)?, self.values)?.is_some() {
            return Err(Error::limit(
                "the members of this common cause are too many for the chain that importances need",
            )
            .advise("with a probability for each component in the place of its repair, they need no chain"));
        }
        // A set may reach into several modules, and the mean of a product is not that of its factors.
        let is_linear = by.is_none()
            && self.window.is_none_or(|window| *window == Window::LongRun && !super::is_tested(system, self.values));
        let (Subject::Structure(untied), true) = (resolve::subject(system, self.horizon(), self.values)?, is_linear)
        else {
            return self.rows(system, None, by);
        };
        let (problem, down, outer) = (&system.problem, self.unavailability(system)?, self.of_untied(untied)?);
        let ties = Ties::new(problem, &system.options, system.shaping_values()?);
        let (mut rows, error) = (Vec::new(), outer.error);
        for (piece, row) in ties.part(&problem.structure, AfterFailure::GoesOn)?.pieces.into_iter().zip(outer.value) {
            let tied = match piece {
                Piece::Tied(tied) if tied.only_variable().is_none_or(|own| matches!(own.source, Source::Input(_))) => {
                    tied
                }
                _ => {
                    rows.push(Figure { value: row, error });
                    continue;
                }
            };
            let if_up = match row.rrw {
                None | Some(Quantity::Number(Value::Infinite)) => Term::exact(0),
                Some(value) => {
                    let worth = Term::of(Figure { value, error })?;
                    Term { value: &down.value / &worth.value, error: down.error + worth.error }
                }
            };
            let around =
                Around { down: down.clone(), if_up, birnbaum: Term::of(Figure { value: row.birnbaum, error })? };
            let mut module = problem.clone();
            module.restructure(tied, problem.inputs.clone());
            rows.extend(self.rows(
                &System::of(system.model.clone(), system.options.clone(), module),
                Some(around),
                None,
            )?);
        }
        let failures = problem.failures();
        let places = FxHashMap::from_iter(failures.iter().enumerate().map(|(place, own)| (&own.name, place)));
        rows.sort_by_key(|row| places.get(&row.value.component));
        Ok(rows)
    }
}
