//! The MTTF as a formula with named parts, which is as long as the computation of one value.

use crate::algebra::symbolic::name::free_stem;
use crate::algebra::{Quantity, Value, Values};
use crate::error::{Error, Result};
use crate::markov::lump::lump_seen;
use crate::measure::chain::measures::Mean;
use crate::measure::mttf::Mttf;
use crate::measure::reliability::stable;
use crate::measure::resolve::Subject;
use crate::model::chain::AfterFailure;
use crate::model::law::TIME;

pub fn nested(subject: Subject, values: &Values) -> Result<Mttf> {
    let all = subject.system().bind(values)?.without(TIME);
    let found = match subject {
        Subject::Chain(chain, system) => {
            let chain = lump_seen(chain, AfterFailure::Stops, &all, system.limits())?;
            Mean::MTTF.nested(&chain, &free_stem("u", &system.taken_names()), system.limits())?.finite()
        }
        Subject::Structure(system) => Some(stable::mttf_by_counts(system).ok_or_else(|| {
            Error::input(
                "the MTTF has a nested form only for chains, and for up to 1000 components with constant rates",
            )
        })?),
    };
    Ok(match found.map(|formula| Quantity::of(&formula, &all)).transpose()? {
        Some(Quantity::Symbolic(formula)) => Mttf { formula: Some(formula), value: None, error: None },
        Some(Quantity::Number(value)) => Mttf { formula: None, value: Some(value), error: None },
        None => Mttf { formula: None, value: Some(Value::Infinite), error: None },
    })
}
