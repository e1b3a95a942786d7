//! The law of parts that serve one after another and are never repaired. The engine finds it by convolution.

use super::Law;
use crate::advice::{Setting, advice};
use crate::algebra::Expr;
use crate::error::{Error, Result, bail};

#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    /// It has a distribution.
    pub life: Law,
    /// The speed at which it ages while it waits.
    pub dormancy: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Spares {
    /// In the order in which they serve.
    pub members: Vec<Member>,
    pub switch: Expr,
    pub start: Expr,
}

impl Spares {
    pub(super) fn symbols(&self) -> Vec<String> {
        let mut symbols = [self.switch.symbols(), self.start.symbols()].concat();
        for Member { life, dormancy } in &self.members {
            symbols.extend(life.symbols().into_iter().chain(dormancy.symbols()));
        }
        symbols
    }

    /// It refuses a member that never fails, since the measures take spares to fail in the end.
    pub(super) fn map(&self, change: &dyn Fn(&Expr) -> Expr) -> Result<Self> {
        let mut members = Vec::new();
        for Member { life, dormancy } in &self.members {
            let life = life.mapped(change)?;
            if life.distribution().and_then(|own| own.mean()).is_none() {
                bail!("a spare of {life} never fails, and a convolution takes only lives that end");
            }
            members.push(Member { life, dormancy: change(dormancy) });
        }
        Ok(Self { members, switch: change(&self.switch), start: change(&self.start) })
    }

    /// The refusal of a formula in time.
    pub fn no_closed_form() -> Error {
        Error::no_closed_form("spares whose lives are neither exponential nor Erlang have no closed form in time")
            .advise(advice![Setting::Evaluation, " gives their numbers, by convolution"])
    }

    fn are_cold(&self) -> bool {
        self.members.iter().all(|member| member.dormancy.is_zero())
    }

    /// Their mean life, if they wait cold. Each then serves for all its life, if it starts and no takeover has failed.
    pub fn mean(&self) -> Option<Expr> {
        if !self.are_cold() {
            return None;
        }
        let mut terms = Vec::new();
        for (place, member) in self.members.iter().enumerate() {
            let serves = if place == 0 { Expr::int(1) } else { self.switch.powi(place) * &self.start };
            terms.push(serves * member.life.distribution()?.mean()?);
        }
        Some(Expr::sum(terms))
    }
}
