//! A channel of IEC 61508, by the figures of its data sheet.
//!
//! Its dangerous failures are up to four independent modes: those that diagnostics detect at once, those that partial
//! tests and proof tests find, those that only proof tests find, and those that stay until its life ends. Its safe
//! failures do not bring it down.

use super::lifetime::{Domain, Lifetime, Parametrization};
use super::mode::{Mode, Round};
use super::tested::{Modes, with_further};
use super::{Law, Rule};
use crate::algebra::{Expr, number};
use crate::error::{Error, Result, bail};

pub(super) const NAME: &str = "channel";

type Arguments = &'static [(&'static str, Domain)];

const ALL: [(&str, Domain); 10] = [
    ("du", Domain::NotNegative),
    ("interval", Domain::Positive),
    ("first", Domain::NotNegative),
    ("dd", Domain::NotNegative),
    ("safe", Domain::NotNegative),
    ("mttr", Domain::NotNegative),
    ("proof_coverage", Domain::Probability),
    ("partial_coverage", Domain::Probability),
    ("partial_interval", Domain::Positive),
    ("life", Domain::Positive),
];
const WITHOUT_BOTH: Arguments = ALL.split_at(8).0;
const WITHOUT_LIFE: Arguments = ALL.split_at(9).0;
const WITHOUT_PARTIAL: Arguments = &{
    let [du, interval, first, dd, safe, mttr, proof_coverage, partial_coverage, _, life] = ALL;
    [du, interval, first, dd, safe, mttr, proof_coverage, partial_coverage, life]
};

pub(super) const CHANNEL: Parametrization =
    Parametrization { name: NAME, arguments: WITHOUT_BOTH, lifetime: |given| lifetime(WITHOUT_BOTH, given) };
pub(super) const WITH_PARTIAL_TESTS: Parametrization =
    Parametrization { name: NAME, arguments: WITHOUT_LIFE, lifetime: |given| lifetime(WITHOUT_LIFE, given) };
pub(super) const WITH_LIFE: Parametrization =
    Parametrization { name: NAME, arguments: WITHOUT_PARTIAL, lifetime: |given| lifetime(WITHOUT_PARTIAL, given) };
pub(super) const WITH_BOTH: Parametrization =
    Parametrization { name: NAME, arguments: &ALL, lifetime: |given| lifetime(&ALL, given) };

fn lifetime(keys: Arguments, given: &[Expr]) -> Box<dyn Lifetime> {
    Box::new(Modes(Channel::of(keys, given).modes()))
}

/// The value of an argument that is left out, where `given` finds those that are not.
pub(super) fn default(key: &str, given: &dyn Fn(&str) -> Option<Expr>) -> Option<Expr> {
    match key {
        "first" => given("interval"),
        "dd" | "safe" | "mttr" | "partial_coverage" => Some(Expr::int(0)),
        "proof_coverage" => Some(Expr::int(1)),
        _ => None,
    }
}

/// The arguments of the law `channel`.
pub struct Channel {
    /// The rates of dangerous undetected, dangerous detected and safe failures.
    pub du: Expr,
    pub dd: Expr,
    pub safe: Expr,
    pub mttr: Expr,
    pub proof_coverage: Expr,
    pub partial_coverage: Expr,
    pub life: Option<Expr>,
    proof_tests: Vec<Round>,
    partial_interval: Option<Expr>,
}

impl Channel {
    fn of(keys: Arguments, given: &[Expr]) -> Self {
        let optional = |wanted: &str| keys.iter().position(|(key, _)| *key == wanted).map(|place| given[place].clone());
        let [du, interval, first, dd, safe, mttr, proof_coverage, partial_coverage] =
            std::array::from_fn(|place| given[place].clone());
        Self {
            du,
            dd,
            safe,
            mttr,
            proof_coverage,
            partial_coverage,
            life: optional("life"),
            proof_tests: with_further(vec![Round { interval, first }], &given[keys.len()..]),
            partial_interval: optional("partial_interval"),
        }
    }

    /// Refuses coverages that contradict one another.
    pub(super) fn check(&self) -> Result<()> {
        if self.partial_interval.is_none() && !self.partial_coverage.is_zero() {
            bail!("a channel with a `partial_coverage` needs a `partial_interval`");
        }
        match (self.partial_coverage.as_rational(), self.proof_coverage.as_rational()) {
            (Some(partial), Some(proof)) if partial > proof => {
                let [partial, proof] = [partial, proof].map(number::exact_text);
                Err(Error::input(format!("the `partial_coverage` {partial} exceeds the `proof_coverage` {proof}"))
                    .advise("a proof test finds all that a partial test does, so its coverage includes that"))
            }
            _ => Ok(()),
        }
    }

    /// The rate of repair, unless that takes no time.
    pub fn repair(&self) -> Option<Expr> {
        (!self.mttr.is_zero()).then(|| self.mttr.powi(-1))
    }

    /// That of the proof tests is among them even if its rate is zero.
    fn modes(&self) -> Vec<Mode> {
        let every = |interval: &Expr| Round { interval: interval.clone(), first: interval.clone() };
        let only_proof = &self.du * (&self.proof_coverage - &self.partial_coverage);
        let any_test = self.partial_interval.iter().map(every).chain(self.proof_tests.clone());
        let rest = &self.du * self.proof_coverage.complement();
        let modes = [
            Mode::detected(self.dd.clone(), self.repair()),
            Mode::hidden(&self.du * &self.partial_coverage, with_further(any_test.collect(), &[]), self.repair()),
            Mode::hidden(only_proof, self.proof_tests.clone(), self.repair()),
            Mode::hidden(rest, self.life.iter().map(every).collect(), None),
        ];
        let is_kept = |(place, mode): (usize, Mode)| (place == 2 || !mode.rate.is_zero()).then_some(mode);
        modes.into_iter().enumerate().filter_map(is_kept).collect()
    }
}

#[doc(hidden)]
impl Law {
    pub fn channel(&self) -> Option<Channel> {
        match &self.0 {
            Rule::Named(form, given) if form.name == NAME => Some(Channel::of(form.arguments, given)),
            _ => None,
        }
    }
}
