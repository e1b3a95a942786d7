//! The chain of a system whose parts are chains themselves: their product, until the system first fails.
//!
//! A state is one state of each part, and the parts move independently. The states are found breadth
//! first, and can be as many as the product of the parts' own.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::generate::{FAILED, RewardOf, failed_state, state_name, too_many_states};
use crate::algebra::Expr;
use crate::error::{Result, bail};
use crate::limits::Limits;
use crate::model::Chain;
use crate::model::chain::{Term, Transition};

pub(crate) struct Product<'a> {
    /// The kinds of part.
    pub chains: Vec<Chain>,
    /// Each part's name and kind.
    pub parts: Vec<(String, usize)>,
    pub coverage: Expr,
    /// It is told which parts are up.
    pub reward: &'a RewardOf<'a>,
    pub most_states: usize,
}

/// The share of a part's rate that a transition takes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Share {
    All,
    Covered,
    Uncovered,
}

impl Product<'_> {
    /// All down states are one absorbing state, the first. The next is the initial one.
    pub(crate) fn generate(&self, limits: &Limits) -> Result<Chain> {
        let outgoing: Vec<Vec<Transition>> = self.chains.iter().map(|chain| chain.sorted_transitions()).collect();
        let mut chain = failed_state();
        let mut working: IndexSet<Vec<u32>, FxBuildHasher> = IndexSet::default();
        let mut rates: FxHashMap<(usize, Term, Share), Term> = FxHashMap::default();
        let start = self.parts.iter().map(|&(_, kind)| Some(self.chains[kind].only_start()? as u32)).collect();
        let Some(start) = start else { bail!("a part that starts by chance cannot be joined into a larger chain") };
        let start = self.number(start, &mut working, &mut chain)?;
        chain.start_in(start as usize);
        let mut from = 0;
        while let Some(state) = working.get_index(from as usize).cloned() {
            limits.check_time()?;
            limits.poll_every(1024, from as usize)?;
            from += 1;
            for (part, &(_, kind)) in self.parts.iter().enumerate() {
                let (own, steps) = (&self.chains[kind], &outgoing[kind]);
                let steps = steps[steps.partition_point(|step| step.from < state[part])..].iter();
                for step in steps.take_while(|step| step.from == state[part]) {
                    let mut next = state.clone();
                    next[part] = step.to;
                    let fails = own.states[step.from as usize].up && !own.states[step.to as usize].up;
                    let shares = match self.number(next, &mut working, &mut chain)? {
                        to if fails && to != FAILED => vec![(to, Share::Covered), (FAILED, Share::Uncovered)],
                        to => vec![(to, Share::All)],
                    };
                    for (to, share) in shares {
                        let rate = || chain.term(self.factor(share) * own.expr(step.rate));
                        let rate = *rates.entry((kind, step.rate, share)).or_insert_with(rate);
                        chain.transitions.push(Transition { from, to, rate });
                    }
                }
            }
        }
        Ok(chain.pruned())
    }

    fn factor(&self, share: Share) -> Expr {
        match share {
            Share::All => Expr::int(1),
            Share::Covered => self.coverage.clone(),
            Share::Uncovered => self.coverage.complement(),
        }
    }

    /// A state's number in the chain, to which it is added if it is new.
    fn number(
        &self,
        state: Vec<u32>,
        working: &mut IndexSet<Vec<u32>, FxBuildHasher>,
        chain: &mut Chain,
    ) -> Result<u32> {
        if let Some(known) = working.get_index_of(&state) {
            return Ok(known as u32 + 1);
        }
        let parts =
            || self.parts.iter().zip(&state).map(|((name, kind), &own)| (name, &self.chains[*kind], own as usize));
        let Some(reward) = (self.reward)(&parts().map(|(_, part, own)| part.states[own].up).collect::<Vec<_>>())?
        else {
            return Ok(FAILED);
        };
        if working.len() >= self.most_states || working.len() * state.len() / 100 > self.most_states {
            return Err(too_many_states(self.most_states));
        }
        let moved = || parts().filter(|(_, part, own)| Some(*own) != part.only_start());
        let mut names = moved().map(|(name, part, own)| format!("{name}={}", part.name(own)));
        chain.names.push(state_name("with", moved().count(), &mut names));
        working.insert(state);
        Ok(chain.add_state(true, reward) as u32)
    }
}
