//! Which quantity a claim in time is held against, where a system can come back up.

use crate::algebra::{Expr, Values};
use crate::error::Result;
use crate::measure::reliability::check::{Claim, names};
use crate::measure::resolve::first_failure;
use crate::measure::system::System;
use crate::model::law::TIME;

pub fn is_in_time(text: &str) -> bool {
    Expr::from_claim(text, &[]).is_ok_and(|claim| claim.mentions(TIME))
}

/// Whether the claim's left-hand side calls it an availability.
pub fn is_availability(text: &str) -> bool {
    is_in_time(text) && (names(text, 'A') || names(text, 'U'))
}

/// The system whose formula the claim is about: A(t) for `A` and `U`, and no failure up to t for `R` and `Q`.
pub fn subject<'a, 'm>(system: &'a System<'m>, text: &str, claim: Claim) -> Result<&'a System<'m>> {
    let is_reliability =
        matches!(claim, Claim::Reliability | Claim::Unreliability) || names(text, 'R') || names(text, 'Q');
    if is_availability(text) {
        first_failure::at_a_time(system, &Values::new())
    } else if is_in_time(text) && is_reliability {
        first_failure::reliability_in_time(system, &Values::new())
    } else {
        Ok(system)
    }
}
