//! One cell that has a meaning, and what to ask where the cells of a row leave a doubt.

use num_traits::Signed;
use smallvec::SmallVec;

use super::records::Column;
use crate::advice::{Setting, advice};
use crate::algebra::{Expr, number};
use crate::error::{Error, Result, shorten};
use crate::model::draft::Given;
use crate::read::column::{Meaning, Role};

/// A filled cell of a column that has a meaning.
#[derive(Clone, Copy)]
pub(super) struct Value<'r> {
    pub column: &'r Column,
    pub meaning: Meaning,
    pub text: &'r str,
}

impl Value<'_> {
    pub(super) fn name(self) -> String {
        shorten(&self.column.name)
    }

    pub(super) fn within(self, error: Error) -> Error {
        error.within(format_args!("in `{}`", self.name()))
    }

    /// The option that names its column.
    pub(super) fn option(self) -> Setting {
        self.column.option(self.name())
    }
}

/// The cells of a row that have such a role, in the order of the roles. Those of named columns displace the others.
pub(super) fn candidates<'r>(row: &[Value<'r>], fits: fn(Role) -> bool) -> SmallVec<[Value<'r>; 2]> {
    let has_named = row.iter().any(|value| value.column.is_named && fits(value.meaning.role));
    let mut found = SmallVec::<[Value; 2]>::new();
    for &value in row {
        if fits(value.meaning.role) && value.column.is_named == has_named {
            found.insert(found.partition_point(|other| other.meaning.role <= value.meaning.role), value);
        }
    }
    found
}

pub(super) fn conflict(first: Value, second: Value) -> Error {
    let error =
        Error::input(format!("both `{}` and `{}` are given, and only one can be used", first.name(), second.name()));
    if first.column.is_named || first.column.name == second.column.name {
        return error;
    }
    error.advise(advice!["name the one to use, with ", first.option(), " or ", second.option()])
}

/// Whether one number is the other but for rounding, which is to say within a hundredth.
pub(super) fn agree(first: &Expr, second: &Expr) -> bool {
    match (first.as_rational(), second.as_rational()) {
        (Some(first), Some(second)) => (first - second).abs() * number::integer(100) <= *first,
        _ => first == second,
    }
}

/// Asks for a unit that is not stated, if the guess leaves the link down for longer than is credible.
pub(super) fn check_units(failure: Value, repair: Value, given: &Given) -> Result<()> {
    let lacks_unit = |value: Value| value.meaning.units.time.is_none();
    let both_lack_it = lacks_unit(failure) && lacks_unit(repair);
    // The most time down, as one part in so many. Two times with no unit are likely to share one, and two rates do.
    let parts = match (failure.meaning.role, repair.meaning.role) {
        _ if !lacks_unit(failure) && !lacks_unit(repair) => return Ok(()),
        (Role::FailureRate, Role::RepairRate) if both_lack_it => return Ok(()),
        (Role::Mtbf, Role::Mttr) if both_lack_it => 2,
        _ => 10,
    };
    let Some(rate) = given.rate.as_ref().and_then(Expr::as_rational) else { return Ok(()) };
    let Some(repair_rate) = given.repair.as_ref().and_then(Expr::as_rational) else { return Ok(()) };
    if rate * number::integer(parts) <= rate + repair_rate {
        return Ok(());
    }
    let percent = (rate / (rate + repair_rate) * number::integer(100)).round();
    let (cause, options) = if both_lack_it {
        (
            format!("`{}` and `{}` have no unit, and in the same one", failure.name(), repair.name()),
            advice![failure.column.option_with_unit(), " and ", repair.column.option_with_unit()],
        )
    } else {
        let only = if lacks_unit(failure) { failure } else { repair };
        (format!("`{}` has no unit, and in hours", only.name()), advice![only.column.option_with_unit()])
    };
    Err(Error::input(format!("{cause} this would be down {percent}% of the time"))
        .advise(advice!["give the unit in the header, or as in ", options]))
}
