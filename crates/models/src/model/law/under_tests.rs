//! What common causes and means over time need of a law: its modes, and the same law with some arguments changed.

use super::lifetime::Upkeep;
use super::mode::Mode;
use super::{Law, Rule};
use crate::algebra::Expr;

/// The arguments of `tested` and `channel` that are rates, and those that are times.
const RATES: [&str; 6] = ["rate", "test_rate", "repair", "du", "dd", "safe"];
const TIMES: [&str; 6] = ["interval", "first", "duration", "mttr", "partial_interval", "life"];
/// Those that say when its proof tests are.
const SCHEDULE: [&str; 2] = ["interval", "first"];

/// The shares of a law's failures that one cause has. Only a channel has detected and safe ones beside the others.
#[derive(Clone)]
pub(crate) struct Shares {
    pub undetected: Expr,
    pub detected: Expr,
    pub safe: Expr,
}

#[doc(hidden)]
impl Law {
    /// A chain has none.
    pub fn name(&self) -> Option<&'static str> {
        if let Rule::Named(form, _) = &self.0 { Some(form.name) } else { None }
    }

    /// Its arguments with their names. A chain has none.
    pub fn arguments(&self) -> Vec<(&'static str, &Expr)> {
        let Rule::Named(form, given) = &self.0 else { return Vec::new() };
        form.arguments.iter().map(|(key, _)| *key).zip(given).collect()
    }

    pub fn argument(&self, wanted: &str) -> Option<&Expr> {
        self.arguments().into_iter().find(|(key, _)| *key == wanted).map(|(_, value)| value)
    }

    pub fn has_tests(&self) -> bool {
        matches!(&self.0, Rule::Named(form, _) if form.takes("interval"))
    }

    /// Whether the tests of other components find it too, as they do a common cause.
    pub fn has_further_tests(&self) -> bool {
        matches!(&self.0, Rule::Named(form, given) if self.has_tests() && given.len() > form.arguments.len())
    }

    /// Its independent modes, if it is made of such.
    pub fn modes(&self) -> Option<Vec<Mode>> {
        match (self.constant_rates(), self.has_tests()) {
            (Some((rate, Some(repair))), _) if !repair.is_zero() => {
                Some(vec![Mode::detected(rate.clone(), Some(repair.clone()))])
            }
            (Some((rate, _)), _) => Some(vec![Mode::hidden(rate.clone(), Vec::new(), None)]),
            (None, true) if let Upkeep::Tests(tests) = self.upkeep() => tests.modes,
            _ => None,
        }
    }

    /// The same law with tests, where `change` may give an argument another value. Further tests count as `interval`.
    fn changed(&self, change: &dyn Fn(&str, &Expr) -> Option<Expr>) -> Self {
        let Rule::Named(form, given) = &self.0 else { return self.clone() };
        let keys = form.arguments.iter().map(|(key, _)| *key).chain(std::iter::repeat("interval"));
        let arguments = keys.zip(given).map(|(key, own)| change(key, own).unwrap_or_else(|| own.clone()));
        Self(Rule::Named(form, arguments.collect()))
    }

    /// The same law with tests, on a clock that counts in this unit.
    pub fn in_unit(&self, unit: &Expr) -> Self {
        self.changed(&|key, own| {
            if TIMES.contains(&key) { Some(own / unit) } else { RATES.contains(&key).then(|| own * unit) }
        })
    }

    /// Whether both have tests, and differ at most in the times of their proof tests.
    pub(crate) fn is_staggered_from(&self, other: &Self) -> bool {
        let rest = |law: &Self| {
            let own = law.arguments().into_iter().filter(|(key, _)| !SCHEDULE.contains(key));
            Vec::from_iter(own.map(|(key, value)| (key, value.clone())))
        };
        self.has_tests() && other.has_tests() && rest(self) == rest(other)
    }

    /// The law with these shares of its failure rates, if it has rates that can be shared out.
    pub(crate) fn with_shares(&self, shares: &Shares) -> Option<Self> {
        if !self.has_tests() || self.argument("share").is_some() {
            return self.share(&shares.undetected);
        }
        Some(self.changed(&|key, own| match key {
            "rate" | "test_rate" | "du" => Some(&shares.undetected * own),
            "dd" => Some(&shares.detected * own),
            "safe" => Some(&shares.safe * own),
            _ => None,
        }))
    }

    /// The law of a common cause that has a member's rates, and that the proof tests of these `others` find too. What a
    /// test itself does to a member stays with that member.
    pub(crate) fn of_cause(&self, others: &[&Self]) -> Self {
        if !self.has_tests() {
            return self.clone();
        }
        let mut law = self.changed(&|key, _| match key {
            "test_failure" | "bad_restart" => Some(Expr::int(0)),
            "available" => Some(Expr::int(1)),
            _ => None,
        });
        for other in others {
            if let (Rule::Named(_, given), Some(interval)) = (&mut law.0, other.argument("interval")) {
                given.extend([interval, other.argument("first").unwrap_or(interval)].map(Expr::clone));
            }
        }
        law
    }
}
