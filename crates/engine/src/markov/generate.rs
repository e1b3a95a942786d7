//! Generates the Markov chain of a transition system, lumping symmetric states as it goes.
//!
//! The states are explored breadth first, in waves, and the moves of a wave are found on all threads. The cost is the
//! states, times the parts, times what it takes to apply the rules. Whether the system is up is asked once for each state.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::outcomes::Outcomes;
pub(crate) use super::outcomes::Reduced;
use super::weights::{Weight, Weights};
use crate::advice::{Remedy, Setting, advice};
use crate::algebra::Expr;
use crate::error::{Error, Result};
use crate::limits::{Limits, threads};
use crate::model::Chain;
use crate::model::assembly::{Assembly, Behaviour};
use crate::model::chain::{AfterFailure, Term, Transition};
use crate::transitions::{Activity, Event, Pace, Packed};

/// The reward of a state, from which outputs are up in it, or `None` if the system is down in it.
/// It must treat like components alike.
pub(crate) type RewardOf<'a> = dyn Fn(&[bool]) -> Result<Option<Expr>> + Sync + 'a;

/// A transition system, and what its chain depends on.
pub(crate) struct Generation<'a> {
    pub reduced: Reduced<'a>,
    pub coverage: Expr,
    /// Whether parts go on failing and being repaired while the system is down.
    pub after: AfterFailure,
    pub reward: &'a RewardOf<'a>,
    pub most_states: usize,
}

/// The states of a larger chain go by their numbers.
const MOST_NAMED: usize = 100_000;
/// The moves that one job finds, and the jobs of a wave.
const MOVES_OF_A_JOB: usize = 8192;
const JOBS: usize = 32;
/// The first state of a chain that stops. It stands for all down states.
const FAILED: u32 = 0;

fn too_many_states(most: usize) -> Error {
    Error::limit(format!("the chain is past the limit of {most} states, even lumped")).offer(Remedy::MoreStates)
}

pub(super) fn broken_from_the_start() -> Error {
    Error::input("what has failed from the start breaks a `seq` or a `mutex`")
}

/// Refuses parts whose laws have no Markov chain.
pub(crate) fn check_markov(assembly: &Assembly) -> Result<()> {
    for part in &assembly.parts {
        if let Behaviour::General(law) = &assembly.behaviours[part.behaviour] {
            return Err(no_chain(&part.name, law));
        }
    }
    Ok(())
}

/// The refusal of a law that has no exponential stages.
pub(crate) fn no_chain(owner: &str, law: &crate::model::Law) -> Error {
    Error::input(format!(
        "this needs a Markov chain, which takes exp, erlang and repairable laws and chains, but `{owner}` follows {law}"
    ))
    .advise(advice![Setting::Simulation, " estimates the availability, R(t) and the MTTF under any law"])
}

/// Whether two chains are the same but for the names of their states.
pub(crate) fn are_alike(a: &Chain, b: &Chain) -> bool {
    // Two sets of terms would be equal in any order.
    (&a.states, &a.initial, &a.transitions) == (&b.states, &b.initial, &b.transitions) && a.terms.iter().eq(&b.terms)
}

/// Numbers the states that have the name of an earlier one.
pub(super) fn make_distinct(names: &mut [String]) {
    let mut counts = FxHashMap::<String, usize>::default();
    for name in names {
        let count = *counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        if count > 1 {
            *name = format!("{name} ({count})");
        }
    }
}

/// The share of a rate that a transition takes.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Share {
    All,
    Covered,
    Uncovered,
}

/// All that the rate of an activity depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Kind {
    /// The part that waits, and else its behaviour.
    owner: u32,
    event: Event,
    pace: Pace,
    /// That of this outcome of the activity.
    chance: Weight,
}

enum Target {
    Known(u32),
    /// By its place among the new states of the job.
    New(u32),
}

/// One outcome of an activity that so many twins have.
struct Move {
    from: u32,
    to: Target,
    activity: Activity,
    count: u32,
    chance: Weight,
    is_failure: bool,
}

/// The moves out of some states.
struct Job {
    moves: Vec<Move>,
    new: Vec<Packed>,
    weights: Weights,
}

/// A chain as it grows.
struct Growing<'a> {
    chain: Chain,
    /// Each state that has been met, with its number in the chain.
    numbers: IndexMap<Packed, u32, FxBuildHasher>,
    /// The places there of the states that have a number of their own, in its order.
    places: Vec<u32>,
    weights: Weights,
    rates: FxHashMap<(Kind, Share, u32), Option<Term>>,
    limits: &'a Limits,
}

impl Generation<'_> {
    pub(crate) fn generate(&self, limits: &Limits) -> Result<Chain> {
        let system = self.reduced.system;
        check_markov(&system.assembly)?;
        let (chain, numbers, places, rates) = Default::default();
        let mut growing = Growing { chain, numbers, places, weights: Weights::new(), rates, limits };
        if self.after == AfterFailure::Stops {
            growing.chain.add_state(false, Expr::int(0));
        }
        let first = growing.chain.states.len();
        self.start(&mut growing)?;
        let (mut done, states_of_a_job) = (0, 1 + MOVES_OF_A_JOB / (1 + system.assembly.parts.len()));
        while done < growing.places.len() {
            let end = growing.places.len().min(done + JOBS * states_of_a_job);
            // A small wave is still shared out.
            let length = (end - done).div_ceil(JOBS).max(states_of_a_job.min(16));
            let jobs = threads::map((end - done).div_ceil(length), &|job| {
                self.explore(&growing, &growing.places[done + job * length..end.min(done + (job + 1) * length)])
            })?;
            let new = self.number(jobs.iter().flat_map(|job| &job.new), &mut growing)?;
            let mut new = &new[..];
            for job in jobs {
                let own;
                (own, new) = new.split_at(job.new.len());
                self.add_transitions(job, own, &mut growing);
            }
            done = end;
        }
        let Growing { mut chain, numbers, places, .. } = growing;
        if places.len() <= MOST_NAMED {
            chain.names = vec!["failed".to_owned(); first];
            for place in places {
                let state = system.unpack(numbers.get_index(place as usize).map_or(&[], |(packed, _)| packed));
                chain.names.push(system.name(&state, &system.failed_parts(&state)));
            }
            make_distinct(&mut chain.names);
        }
        Ok(chain)
    }

    fn start(&self, growing: &mut Growing) -> Result<()> {
        let mut outcomes = Outcomes::new(&self.reduced, growing.limits);
        outcomes.follow(self.reduced.system.start())?;
        let (mut states, mut chances) = (Vec::new(), Vec::new());
        for (state, chance) in &outcomes.found {
            states.push(self.reduced.system.pack(state.as_ref().ok_or_else(broken_from_the_start)?));
            chances.push(outcomes.weights.expr(*chance).clone());
        }
        let numbers = self.number(states.iter(), growing)?;
        growing.chain.start_by_chance(numbers.into_iter().map(|number| number as usize).zip(chances).collect());
        Ok(())
    }

    /// The moves out of the states at these places.
    fn explore(&self, growing: &Growing, places: &[u32]) -> Result<Job> {
        growing.limits.reserve(0)?;
        let system = self.reduced.system;
        let mut outcomes = Outcomes::new(&self.reduced, growing.limits);
        let (mut moves, mut new, mut activities) = (Vec::new(), Vec::new(), Vec::new());
        for (packed, &from) in places.iter().filter_map(|&place| growing.numbers.get_index(place as usize)) {
            let state = system.unpack(packed);
            system.activities(&state, &mut activities);
            for &activity in &activities {
                let count = system.multiplicity(&state, activity) as u32;
                if count == 0 {
                    continue;
                }
                let mut next = state.clone();
                let is_failure = system.finish(&mut next, activity);
                outcomes.follow(next)?;
                for (next, chance) in &outcomes.found {
                    let Some(packed) = next.as_ref().map(|next| system.pack(next)) else { continue };
                    let to = match growing.numbers.get(&packed) {
                        Some(&known) => Target::Known(known),
                        None => {
                            new.push(packed);
                            Target::New(new.len() as u32 - 1)
                        }
                    };
                    moves.push(Move { from, to, activity, count, chance: *chance, is_failure });
                }
            }
        }
        Ok(Job { moves, new, weights: outcomes.weights })
    }

    /// The numbers of these states. Those that are new are added to the chain.
    fn number<'s>(&self, states: impl Iterator<Item = &'s Packed>, growing: &mut Growing) -> Result<Vec<u32>> {
        /// The rewards that one job finds.
        const REWARDS: usize = 16;
        let (system, known) = (self.reduced.system, growing.numbers.len());
        let mut places = Vec::new();
        for state in states {
            let entry = growing.numbers.entry(state.clone());
            places.push(entry.index());
            entry.or_insert(FAILED);
        }
        let new = &growing.numbers[known..];
        let rewards = threads::map(new.len().div_ceil(REWARDS), &|job| {
            let reward = |packed: &Packed| (self.reward)(&Vec::from_iter(system.outputs(&system.unpack(packed))));
            new[job * REWARDS..].keys().take(REWARDS).map(reward).collect::<Result<Vec<_>>>()
        })?;
        for (place, reward) in (known..).zip(rewards.into_iter().flatten()) {
            if reward.is_some() || self.after == AfterFailure::GoesOn {
                growing.numbers[place] =
                    growing.chain.add_state(reward.is_some(), reward.unwrap_or(Expr::int(0))) as u32;
                growing.places.push(place as u32);
            }
        }
        let size = growing.numbers.len() * system.assembly.parts.len();
        if growing.chain.states.len() > self.most_states || size / 200 > self.most_states {
            return Err(too_many_states(self.most_states));
        }
        Ok(places.into_iter().map(|place| growing.numbers[place]).collect())
    }

    /// Like moves between two states are one transition. `new` has the numbers of the job's new states.
    fn add_transitions(&self, job: Job, new: &[u32], growing: &mut Growing) {
        let system = self.reduced.system;
        let chances = Vec::from_iter(job.weights.all().map(|chance| growing.weights.of(chance.clone())));
        let (mut steps, is_covered) = (Vec::new(), self.coverage.is_one());
        for moves in job.moves.chunk_by(|a, b| a.from == b.from) {
            steps.clear();
            for own in moves {
                let Activity { part, event, pace } = own.activity;
                let owner = if let Pace::Waiting(_) = pace { part } else { system.assembly.parts[part].behaviour };
                let kind = Kind { owner: owner as u32, event, pace, chance: chances[own.chance as usize] };
                let to = match own.to {
                    Target::Known(to) => to,
                    Target::New(place) => new[place as usize],
                };
                if is_covered || !own.is_failure || to == FAILED {
                    steps.push(((to, kind, Share::All), own));
                } else {
                    steps.extend([((to, kind, Share::Covered), own), ((FAILED, kind, Share::Uncovered), own)]);
                }
            }
            steps.sort_unstable_by_key(|(key, _)| *key);
            for like in steps.chunk_by(|a, b| a.0 == b.0) {
                let ((to, kind, share), Move { from, activity, .. }) = like[0];
                let count = like.iter().map(|(_, own)| own.count).sum();
                let rate = *growing.rates.entry((kind, share, count)).or_insert_with(|| {
                    let rate = self.rate(*activity, share, count) * growing.weights.expr(kind.chance);
                    (!rate.is_zero()).then(|| growing.chain.term(rate))
                });
                growing.chain.transitions.extend(rate.filter(|_| *from != to).map(|rate| Transition {
                    from: *from,
                    to,
                    rate,
                }));
            }
        }
    }

    fn rate(&self, activity: Activity, share: Share, count: u32) -> Expr {
        let system = self.reduced.system;
        let share = match share {
            Share::All => Expr::int(1),
            Share::Covered => self.coverage.clone(),
            Share::Uncovered => self.coverage.complement(),
        };
        Expr::int(count) * system.speed(activity) * (share * system.rate(activity).expect("all laws have stages"))
    }
}
