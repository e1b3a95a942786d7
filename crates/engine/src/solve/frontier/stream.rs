//! Sweeps a kernel for one number, with two layers in memory.
//!
//! A layer is kept in shards by hash. Each step scatters the successors to the next layer's
//! shards, and then merges each shard in a table small enough for the processor's cache. A state
//! that is its own successor stays where it is. The number of shards and the order of all
//! additions depend on the layer alone, so the result has the same bits with any number of threads.

use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::core::Weight;
use super::kernel::{Fold, Kernel};
use super::space::{Next, Space};
use super::step::Step;
use crate::algebra::number::floating::{Number, Wide};
use crate::algebra::{Chance, Real};
use crate::error::Result;
use crate::limits::Limits;

pub(super) struct Stream<'a, F> {
    pub weights: &'a [F],
    /// Drop the least likely states of a layer beyond about so many.
    pub cap: Option<usize>,
    /// Instead of dropping them, keep a random few with more weight, which leaves no bias.
    pub seed: Option<u64>,
    pub limits: &'a Limits,
}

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
        let (mut total, mut peaks, mut states) = (Tally::<F::Wide>::default(), [0; 65], 1);
        let bytes = 5 * size_of::<(S::State, F)>();
        for (index, (step, weight)) in kernel.steps.iter().zip(self.weights.chunks(3)).enumerate() {
            self.limits.report_progress(index, kernel.steps.len());
            self.limits.check_time()?;
            let weight = Weight { up: weight[0], down: weight[1], fatal: weight[2] };
            let floor = self.cap.filter(|&cap| states > cap).map_or(F::default(), |cap| threshold(&layer, states, cap));
            let coin = self.seed.map(|seed| hash(&(seed, index)));
            let shards = (states / SHARD).next_power_of_two().min(MOST_SHARDS);
            let share = layer.len().div_ceil(SENDERS);
            successors.resize_with(layer.len().div_ceil(share), Vec::new);
            successors.iter_mut().for_each(|by_shard| by_shard.resize_with(shards, Vec::new));
            let stay = shards == layer.len() && step.leaving == 0;
            let send = |(from, by_shard): (&mut [_], &mut Vec<_>)| {
                scatter(space, step, weight, (floor, coin), stay, from, by_shard)
            };
            let tallies: Vec<Tally<F::Wide>> = match shards {
                1 => layer.chunks_mut(share).zip(&mut successors).map(send).collect(),
                _ => layer.par_chunks_mut(share).zip(&mut successors).map(send).collect(),
            };
            let tally = tallies.into_iter().fold(Tally::default(), Tally::plus);
            // A fatal link brings down even what had counted as up.
            let (harmless, fatal) = ((weight.up + weight.down).widened(), weight.fatal.widened());
            if weight.fatal != F::default() {
                total.down = total.down + (total.up + tally.live) * fatal;
                total.up = total.up * harmless;
            }
            total = total.plus(tally);
            layer.resize_with(shards, Vec::new);
            let receive = |table: &mut Vec<u32>, (shard, entries): (usize, &mut Entries<S::State, F>)| {
                merge(&successors, shard, table, entries)
            };
            match shards {
                1 => receive(&mut Vec::new(), (0, &mut layer[0])),
                _ => layer.par_iter_mut().enumerate().for_each_init(Vec::new, receive),
            }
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

/// A probability that about `cap` states exceed, judged from a sample. Shards are fair samples.
fn threshold<S, F: Number + PartialOrd>(layer: &[Entries<S, F>], states: usize, cap: usize) -> F {
    let mut sample: Vec<F> = layer[0].iter().map(|entry| entry.1).collect();
    let rank = cap * sample.len() / states;
    if rank >= sample.len() {
        return F::default();
    }
    *sample.select_nth_unstable_by(rank, |a, b| b.partial_cmp(a).unwrap_or(std::cmp::Ordering::Equal)).1
}

fn scatter<S: Space, F: Number + PartialOrd>(
    space: &S,
    step: &Step,
    weight: Weight<F>,
    (floor, coin): (F, Option<u64>),
    stay: bool,
    from: &mut [Entries<S::State, F>],
    by_shard: &mut [Entries<S::State, F>],
) -> Tally<F::Wide> {
    by_shard.iter_mut().for_each(Vec::clear);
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
                        coin.map_or(1.0, |coin| (hash(&(coin, hash(state))) >> 11) as f64 / (1u64 << 53) as f64);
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
                    Next::State(same) if stay && same == *state => {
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
