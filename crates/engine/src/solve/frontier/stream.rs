//! Sweeps a kernel for one number, with two layers in memory.
//!
//! A layer is kept in shards by hash. Each step scatters the successors to the next layer's
//! shards, and then merges each shard in a table small enough for the processor's cache. A state
//! that is its own successor stays where it is. The number of shards and the order of all
//! additions depend on the layer alone, so the result has the same bits with any number of threads.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::core::Weight;
use super::kernel::{Fold, Kernel};
use super::space::{Next, Space};
use super::step::{SLOTS, Step};
use crate::algebra::number::floating::{Number, Wide};
use crate::algebra::{Chance, Real};
use crate::error::Result;
use crate::limits::{Limits, threads};

pub(super) struct Stream<'a, F> {
    pub weights: &'a [F],
    /// Drop the least likely states of a layer beyond about so many.
    pub cap: Option<usize>,
    /// Instead of dropping them, keep a random few with more weight, which leaves no bias.
    pub seed: Option<u64>,
    pub limits: &'a Limits,
}

/// The chances that a sweep has settled, and that of the states which it has dropped.
pub(super) struct Remainder<W = Real> {
    pub chance: Chance<W>,
    pub dropped: W,
}

/// States in a shard, and the most shards and senders.
const SHARD: usize = 4096;
const MOST_SHARDS: usize = 1024;
const SENDERS: usize = 8;

type Entries<S, F> = Vec<(S, F)>;

/// Probability that left the layer as up or down, all that entered the step, and what was dropped.
#[derive(Clone, Copy, Default)]
struct Tally<T> {
    up: T,
    down: T,
    live: T,
    dropped: T,
}

impl<W: Wide> Tally<W> {
    fn plus<F: Number<Wide = W>>(self, other: Tally<F>) -> Self {
        let Tally { up, down, live, dropped } = other;
        Self {
            up: self.up + up.widened(),
            down: self.down + down.widened(),
            live: self.live + live.widened(),
            dropped: self.dropped + dropped.widened(),
        }
    }

    /// The tally of a sweep after one more step, of this weight.
    fn after<F: Number<Wide = W>>(mut self, step: Self, weight: Weight<F>) -> Self {
        // A fatal link brings down even what had counted as up.
        if weight.fatal != F::default() {
            self.down = self.down + (self.up + step.live) * weight.fatal.widened();
            self.up = self.up * (weight.up + weight.down).widened();
        }
        self.plus(step)
    }
}

/// How one step treats its states.
#[derive(Clone, Copy)]
struct Rules<F> {
    weight: Weight<F>,
    /// States of no greater chance are dropped, or sampled with this seed.
    floor: F,
    seed: Option<u64>,
    /// Whether a state that is its own successor stays in its shard.
    may_stay: bool,
}

/// One thread's shards of a layer, and the successors that it sends to each shard of the next.
struct Sender<'a, S, F: Number> {
    from: &'a mut [Entries<S, F>],
    by_shard: &'a mut [Entries<S, F>],
    tally: Tally<F::Wide>,
}

fn hash<S: std::hash::Hash>(state: &S) -> u64 {
    let hash = FxBuildHasher.hash_one(state);
    (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl<F: Number + PartialOrd> Fold for Stream<'_, F> {
    type Output = Remainder<F::Wide>;

    fn run<S: Space>(self, space: &S, kernel: &Kernel) -> Result<Self::Output> {
        let mut layer: Vec<Entries<S::State, F>> = vec![vec![(space.start(), 1.0.into())]];
        let mut successors: Vec<Vec<Entries<S::State, F>>> = Vec::new();
        let (mut total, mut peaks, mut states) = (Tally::<F::Wide>::default(), [0; SLOTS + 1], 1);
        let bytes = 5 * size_of::<(S::State, F)>();
        for (index, (step, weight)) in kernel.steps.iter().zip(self.weights.chunks(3)).enumerate() {
            self.limits.report_progress(index, kernel.steps.len());
            self.limits.check_time()?;
            let weight = Weight { up: weight[0], down: weight[1], fatal: weight[2] };
            let floor = match self.cap {
                // Each shard is a fair sample of the layer.
                Some(cap) if states > cap => threshold(layer[0].iter().map(|entry| entry.1).collect(), states, cap),
                _ => F::default(),
            };
            let seed = self.seed.map(|seed| hash(&(seed, index)));
            let shards = (states / SHARD).next_power_of_two().min(MOST_SHARDS);
            let rules = Rules { weight, floor, seed, may_stay: shards == layer.len() && step.leaving == 0 };

            let share = layer.len().div_ceil(SENDERS);
            successors.resize_with(layer.len().div_ceil(share), Vec::new);
            let mut senders = Vec::with_capacity(successors.len());
            for (from, by_shard) in layer.chunks_mut(share).zip(&mut successors) {
                by_shard.resize_with(shards, Vec::new);
                senders.push(Sender { from, by_shard, tally: Tally::default() });
            }
            threads::in_chunks(&mut senders, 1, &|_, senders| {
                let Sender { from, by_shard, tally } = &mut senders[0];
                *tally = scatter(space, step, rules, from, by_shard);
            });
            let mut tally = Tally::default();
            for sender in &senders {
                tally = tally.plus(sender.tally);
            }
            total = total.after(tally, weight);

            layer.resize_with(shards, Vec::new);
            // The shards of one job share a table, and a few jobs for each thread even out their work.
            let length = if shards == 1 { 1 } else { shards.div_ceil(4 * rayon::current_num_threads()) };
            threads::in_chunks(&mut layer, length, &|first, shards| {
                let mut table = Vec::new();
                for (offset, entries) in shards.iter_mut().enumerate() {
                    merge(&successors, first + offset, &mut table, entries);
                }
            });
            let before = std::mem::replace(&mut states, layer.iter().map(Vec::len).sum());
            // A look at the memory costs more than a small layer does.
            if states > 1 << 16 && states > before {
                self.limits.reserve((states - before) * bytes)?;
            }
            if self.cap.is_none() {
                kernel.forecast(&mut peaks, index, states, bytes, self.limits)?;
            }
        }
        Ok(Remainder { chance: Chance { up: total.up, down: total.down }, dropped: total.dropped })
    }
}

/// A probability that about `cap` of so many states exceed, judged from a sample of them.
fn threshold<F: Number + PartialOrd>(mut sample: Vec<F>, states: usize, cap: usize) -> F {
    let rank = cap * sample.len() / states;
    if rank >= sample.len() {
        return F::default();
    }
    *sample.select_nth_unstable_by(rank, |a, b| b.partial_cmp(a).unwrap_or(std::cmp::Ordering::Equal)).1
}

/// Sends the successors of some shards to their own shards, and leaves only the states that stay.
fn scatter<S: Space, F: Number + PartialOrd>(
    space: &S,
    step: &Step,
    Rules { weight, floor, seed, may_stay }: Rules<F>,
    from: &mut [Entries<S::State, F>],
    by_shard: &mut [Entries<S::State, F>],
) -> Tally<F::Wide> {
    for entries in &mut *by_shard {
        entries.clear();
    }
    let (mask, either) = (by_shard.len() - 1, weight.up + weight.down);
    let mut total = Tally::<F::Wide>::default();
    for shard in from {
        let mut kept = 0;
        // Short runs keep the rounding of a plain sum far below the twelfth digit.
        for start in (0..shard.len()).step_by(256) {
            let mut tally = Tally::<F>::default();
            for index in start..shard.len().min(start + 256) {
                let (state, mut value) = (&shard[index].0, shard[index].1);
                if value <= floor {
                    tally.dropped = tally.dropped + value;
                    let uniform =
                        seed.map_or(1.0, |seed| (hash(&(seed, hash(state))) >> 11) as f64 / (1u64 << 53) as f64);
                    if floor * uniform.into() >= value {
                        continue;
                    }
                    value = floor;
                }
                tally.live = tally.live + value;
                let mut deliver = |next, value: F| match next {
                    Next::State(state) => by_shard[(hash(&state) >> 54) as usize & mask].push((state, value)),
                    Next::Up => tally.up = tally.up + value,
                    Next::Down => tally.down = tally.down + value,
                };
                let (up, down) = space.next(step, state);
                let rest = value * if up.is_some() { weight.down } else { either };
                if let Some(up) = up {
                    deliver(up, value * weight.up);
                }
                match down {
                    Next::State(same) if may_stay && same == *state => {
                        shard[kept] = (same, rest);
                        kept += 1;
                    }
                    other => deliver(other, rest),
                }
            }
            total = total.plus(tally);
        }
        shard.truncate(kept);
    }
    total
}

/// Adds the successors in one shard to the states that stayed, through an open-addressed table of positions.
fn merge<S: Clone + Eq + std::hash::Hash, F: Number>(
    successors: &[Vec<Entries<S, F>>],
    shard: usize,
    table: &mut Vec<u32>,
    entries: &mut Entries<S, F>,
) {
    const EMPTY: u32 = u32::MAX;
    let arriving: usize = successors.iter().map(|by_shard| by_shard[shard].len()).sum();
    let mask = (4 * (arriving + entries.len())).next_power_of_two() - 1;
    table.clear();
    table.resize(mask + 1, EMPTY);
    for ((state, _), position) in entries.iter().zip(0..) {
        let mut slot = (hash(state) >> 24) as usize & mask;
        while table[slot] != EMPTY {
            slot = (slot + 1) & mask;
        }
        table[slot] = position;
    }
    for (state, value) in successors.iter().flat_map(|by_shard| &by_shard[shard]) {
        let mut slot = (hash(state) >> 24) as usize & mask;
        loop {
            match entries.get_mut(table[slot] as usize) {
                Some(entry) if entry.0 == *state => break entry.1 = entry.1 + *value,
                Some(_) => slot = (slot + 1) & mask,
                None => {
                    table[slot] = entries.len() as u32;
                    break entries.push((state.clone(), *value));
                }
            }
        }
    }
}
