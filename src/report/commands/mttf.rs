//! The mean time to failure.

use super::closed::Writing;
use super::shared::{APPROACH, CREWS, WRITING};
use crate::algebra::{Expr, Figure, Formula, Value, Values};
use crate::error::{Error, Result};
use crate::measure::mttf;
use crate::measure::reliability::formula::Form;
use crate::measure::reliability::simulate;
use crate::measure::reliability::stable::{self, Routine};
use crate::measure::resolve::labels::Name;
use crate::measure::resolve::reach::Answer;
use crate::measure::resolve::{self, Subject};
use crate::render::code::may_lose_digits;
use crate::render::datum::Datum;
use crate::render::rows::{Role, Row};
use crate::render::style::Format;
use crate::report::command::Run;
use crate::report::job::{Case, Job};
use crate::report::options::{Declaration, Formats, Table, group, refusal};
use crate::report::proven::check_digits;
use crate::report::result::Report;
use crate::report::sweep::values;

use crate::advice::{Setting, advice};
use crate::algebra::numeric::sampling::Sampling;
use crate::report::cells::{Approach, error_datum, estimate, interval, set_method, simulated};

/// The mean time to failure: its closed form where there is one, and its value once all symbols have theirs.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Mttf {
    approach: Approach,
    crews: Option<std::num::NonZeroUsize>,
    writing: Writing,
}

impl Mttf {
    /// The MTTF, from an exact solver. Where that is out of reach, all symbols have values and the options name no
    /// method, its digits are proved instead.
    pub fn new() -> Self {
        Self::default()
    }

    /// With so many repair crews, which the failed components share equally.
    pub fn crews(mut self, crews: std::num::NonZeroUsize) -> Self {
        self.crews = Some(crews);
        self
    }

    /// With [`Form::Nested`], closed forms have named parts, and are as long as the computation of one value. No other
    /// form can be chosen.
    pub fn form(mut self, form: Form) -> Self {
        self.writing.form = form;
        self
    }

    /// The leading term of the MTTF is taken as these tend to zero in proportion. Each is a symbol, or one over a symbol.
    /// By default they are the failure rates of a system with repair.
    pub fn rare(mut self, rates: impl IntoIterator<Item = Expr>) -> Self {
        self.writing.rare = rates.into_iter().collect();
        self
    }

    /// A proven interval in place of the exact result. It narrows as the timeout of the limits grows.
    pub fn bounds(mut self) -> Self {
        self.approach = Approach::Bounds;
        self
    }

    /// An estimate with a 95% interval in place of the exact result.
    pub fn simulate(mut self, sampling: Sampling) -> Self {
        self.approach = Approach::Simulation(sampling);
        self
    }
}

pub(super) static COMMAND: Declaration = Declaration {
    name: "mttf",
    about: "The mean time to failure, in closed form where there is one",
    examples: &[
        "mttf sen+:8 --set lambda=0.1",
        "mttf bridge --law 'weibull(rate=lambda, shape=alpha)'",
        "mttf bridge --law 'repairable(rate=lambda, repair=mu)' --form nested",
    ],
    options: &OPTIONS,
    takes_solver: true,
    formats: Formats::Code,
    refuses: &[refusal::REWARDS],
};

static OPTIONS: Table<Mttf> = Table {
    new: Mttf::new,
    rows: &[
        CREWS.read(|mttf, crews| Ok(mttf.crews(crews.number()?))),
        group(&WRITING, |mttf, given| Ok(Mttf { writing: WRITING.read(given)?, ..mttf })),
        group(&APPROACH, |mttf, given| Ok(Mttf { approach: APPROACH.read(given)?, ..mttf })),
    ],
};

const MTTF: Name = Name::main("value", "MTTF");

/// Characters of a closed form, beyond which a page shows only its value.
const READABLE: usize = 400;
/// The same of a fraction, which cannot be broken over lines.
const READABLE_FRACTION: usize = 80;

impl Run for Mttf {
    fn run(&self, job: &Job) -> Result<Report> {
        let is_nested = self.writing.is_nested()?;
        if is_nested && (self.approach.is_simulation() || matches!(self.approach, Approach::Bounds)) {
            return Err(Error::input("bounds and estimates are numbers, and have no nested form"));
        }
        let job = &job.with_options(|options| options.crews = self.crews.or(options.crews));
        let report = job.rows(job.systems(Vec::new())?, &|row, system, case, point| {
            let values = values(point);
            let subject = job.resolve_row(case, row, system, resolve::MTTF, &values)?.subject()?;
            let mut formula = None;
            match &self.approach {
                Approach::Bounds => {
                    let share = job.share_of_time(subject.system());
                    let subject = share.as_ref().map_or(subject, |share| subject.with(share));
                    interval(row, MTTF, mttf::bounds::mttf_bounds(subject, &values)?);
                }
                Approach::Simulation(sampling) => {
                    let found = simulate::simulate_mttf(subject, sampling, &values)?;
                    set_method(row, "simulation");
                    estimate(job, row, MTTF, found);
                    simulated(row, found.samples, sampling);
                }
                Approach::Exact if is_nested => {
                    formula = fill_mttf(job, case, row, subject, &values, mttf::nested::nested(subject, &values)?);
                }
                Approach::Exact => match mttf::bounds::answer(subject, &values, job.wanted())? {
                    Answer::Exact(found) => formula = fill_mttf(job, case, row, subject, &values, found),
                    Answer::Proven(bracket) => {
                        check_digits(&[("the MTTF", bracket)])?;
                        job.proven(row, MTTF, bracket);
                    }
                },
            }
            self.writing.leading_term(job, row, Name::new("leading_term", "MTTF"), system, &values, formula.as_ref())
        })?;
        let usual: &[&str] = if self.approach.is_simulation() { &["value"] } else { &["value", "lower", "upper"] };
        job.finish(report, usual)
    }
}

/// Returns the closed form, if it has no value.
fn fill_mttf(
    job: &Job,
    case: &Case,
    row: &mut Row,
    subject: Subject,
    values: &Values,
    mttf: mttf::Mttf,
) -> Option<Formula> {
    let (page, swept) = (matches!(job.format, Format::Page(_)), case.points.len() > 1);
    let exact = mttf.value.as_ref().and_then(Value::exact);
    let shown = |text: String, longest: usize| {
        if page && mttf.value.is_some() && (swept || text.len() > longest) { Role::Data } else { Role::Result }
    };
    if let Some(formula) = &mttf.formula {
        let role = shown(formula.to_string(), READABLE);
        if role == Role::Data && !swept {
            job.note(advice!["the closed form is long, so only its value is shown; ", Setting::Json, " has both"]);
        }
        let stable = job.format.is_numeric_code().then(|| stable(job, subject, formula, values));
        row.add(role, "expression", "MTTF", stable.map_or_else(|| formula.clone().into(), Datum::from));
    } else if mttf.value == Some(Value::Infinite) {
        job.note("the MTTF is infinite, since the system may stay up for ever; a reliability that is given as a number never falls");
        row.data("expression", Datum::Infinite { negative: false });
    }
    // A long fraction says little, so its size is given beside it.
    if let Some(formula) = mttf.formula.as_ref().filter(|_| mttf.value.is_none() && page) {
        let (coefficient, rest) = formula.body.split_coefficient();
        if let ([unit], true) = (rest, !job.is_single() || coefficient.to_string().len() > 24)
            && let Some(rate) = unit.powi(-1).as_symbol()
        {
            row.result("scaled", &format!("MTTF × {rate}"), Datum::Decimal(coefficient));
        }
    }
    if let Some(exact) = exact {
        let repeats = mttf.formula.as_ref().is_some_and(|formula| formula.body.as_rational().is_some())
            || exact.is_integer() && exact.numer().bits() < 30;
        row.add(
            if repeats { Role::Data } else { shown(exact.to_string(), READABLE_FRACTION) },
            "exact",
            "MTTF",
            exact.clone(),
        );
    }
    if let Some(value) = &mttf.value {
        let repeats =
            mttf.formula.as_ref().is_some_and(|formula| formula.body.as_integer().is_some()) && job.is_single();
        row.add(
            if repeats { Role::Data } else { Role::Result },
            "value",
            "MTTF",
            job.decimal(&Figure { value: value.clone(), error: mttf.relative_error() }),
        );
    }
    if let Some(error) = mttf.error {
        job.note("there is no closed form within reach, so the MTTF is numeric");
        row.data("numeric", true).result("error", "numeric error", error_datum(error));
    }
    mttf.formula.filter(|_| mttf.value.is_none())
}

/// A form for floating point. A sum whose terms have symbols and both signs would cancel there.
fn stable(job: &Job, subject: Subject, formula: &Formula, values: &Values) -> Routine {
    let plain = Routine::from(formula.clone());
    if !may_lose_digits(&plain) {
        return plain;
    }
    stable::stable_mttf(subject, formula, values).unwrap_or_else(|| {
        job.note(advice![
            "this MTTF has no form that is stable in floating point, and the code says so; with ",
            Setting::Values(None),
            " for all but one rate its terms are summed exactly"
        ]);
        plain
    })
}
