//! A tested component of which only a share of the unavailability counts, as for the events of Open-PSA's common-cause
//! groups.

use std::sync::Arc;

use super::imperfect_test::{self, IMPERFECT, IMPERFECT_WITH_REPAIR};
use super::lifetime::{Lifetime, Numbers, Parametrization, Survival, Tests, Upkeep};
use super::tested::{WITH_FIRST, WITH_REPAIR};
use crate::algebra::number::dual::Dual;
use crate::algebra::{Chance, Expr, Real};
use crate::error::Result;

/// In each of these, `share` comes before the arguments of the whole law.
pub(super) const SHARE: Parametrization = Parametrization {
    name: "tested",
    arguments: imperfect_test::ARGUMENTS_WITH_REPAIR.split_at(4).0,
    lifetime: |given| share_of(&WITH_FIRST, given),
};
pub(super) const SHARE_WITH_REPAIR: Parametrization = Parametrization {
    name: "tested",
    arguments: imperfect_test::ARGUMENTS_WITH_REPAIR.split_at(5).0,
    lifetime: |given| share_of(&WITH_REPAIR, given),
};
pub(super) const IMPERFECT_SHARE: Parametrization = Parametrization {
    name: "tested",
    arguments: imperfect_test::ARGUMENTS,
    lifetime: |given| share_of(&IMPERFECT, given),
};
pub(super) const IMPERFECT_SHARE_WITH_REPAIR: Parametrization = Parametrization {
    name: "tested",
    arguments: imperfect_test::ARGUMENTS_WITH_REPAIR,
    lifetime: |given| share_of(&IMPERFECT_WITH_REPAIR, given),
};

fn share_of(whole: &Parametrization, given: &[Expr]) -> Box<dyn Lifetime> {
    Box::new(Share { share: given[0].clone(), whole: (whole.lifetime)(&given[1..]) })
}

struct Share<Number, Whole> {
    share: Number,
    whole: Whole,
}

impl Lifetime for Share<Expr, Box<dyn Lifetime>> {
    fn survival(&self, time: &Expr) -> Result<Expr> {
        Ok((&self.share * self.whole.survival(time)?.complement()).complement())
    }

    fn curve(&self, number: &Numbers) -> Result<Arc<dyn Survival>> {
        Ok(Arc::new(Share { share: number(&self.share)?, whole: self.whole.curve(number)? }))
    }

    fn upkeep(&self) -> Upkeep {
        match self.whole.upkeep() {
            Upkeep::Tests(tests) => Upkeep::Tests(Tests { modes: None, ..tests }),
            other => other,
        }
    }

    fn recovers(&self) -> bool {
        true
    }
}

impl Survival for Share<Dual, Arc<dyn Survival>> {
    fn at(&self, time: Real) -> Chance<Dual> {
        let Chance { up, down } = self.whole.at(time);
        Chance { up: up + (Dual::from(1.0) - self.share) * down, down: self.share * down }
    }

    fn scale(&self) -> Option<Real> {
        self.whole.scale()
    }

    fn tail(&self, _: f64) -> Option<Real> {
        None
    }
}
