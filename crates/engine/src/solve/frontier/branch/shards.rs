//! A large join for one number, on all threads.
//!
//! A large table lies outside the processor's cache. So the pairs are first sorted into shards by their hash, a few
//! million at a time, and then each shard is added up in a table of its own. The shards and the order of all additions
//! depend on the join alone, so the result has the same bits with any number of threads.

use std::ops::Range;

use super::join::{Addends, BATCH, Batch, Pairs, Verdict};
use super::state::State;
use super::sums::Sums;
use crate::algebra::Chance;
use crate::algebra::number::double::Double;
use crate::error::Result;
use crate::limits::{Limits, threads};

/// The pairs that one sender takes, and the senders of one round.
const SENT: usize = 1 << 17;
const SENDERS: usize = 16;

/// States of the large part and of the small one, which make about so many pairs.
fn blocks(pairs: &Pairs, most: usize) -> Vec<(Range<usize>, Range<usize>)> {
    let (mut blocks, mut start) = (Vec::new(), 0);
    while let Some(&count) = pairs.partners.get(start).filter(|&&count| count > 0) {
        let (count, width) = (count as usize, (most / BATCH).min(count as usize));
        let end = pairs.partners.len().min(start + most / width);
        blocks.extend((0..count).step_by(width).map(|first| (start..end, first..count.min(first + width))));
        start = end;
    }
    blocks
}

/// The states of the whole with their chances, and the chances that the join settles.
pub(super) type Joined<S> = (Vec<S>, Vec<Double>, Chance<Double>);

/// What one sender made of its pairs.
#[derive(Clone)]
struct Sent<S> {
    by_shard: Vec<Vec<(S, f64)>>,
    settled: Chance<Double>,
}

/// Each product is rounded once, and the sums not at all.
pub(super) fn join<const BITS: usize, const WORDS: usize>(
    pairs: &Pairs,
    [large, small]: [&[State<BITS, WORDS>]; 2],
    [own, other]: [&[Double]; 2],
    limits: &Limits,
) -> Result<Joined<State<BITS, WORDS>>> {
    let total = pairs.count();
    let shards = (total >> 14).clamp(16, 256).next_power_of_two();
    let addends = Addends::new(small, pairs);
    let mut tables: Vec<_> =
        (0..shards).map(|_| Sums::<Double, BITS, WORDS>::with_capacity(large.len() / shards)).collect();
    let mut sent = vec![Sent { by_shard: vec![Vec::new(); shards], settled: Chance::default() }; SENDERS];
    let mut settled = Chance::<Double>::default();
    for round in blocks(pairs, (SENT / WORDS.div_ceil(2)).min(total / 4).max(BATCH)).chunks(SENDERS) {
        limits.reserve(tables.iter().map(|table| size_of_val(&table.entries[..])).sum())?;
        let sent = &mut sent[..round.len()];
        threads::in_chunks(sent, 1, &|sender, sent| {
            let ((states, partners), by_shard) = (&round[sender], &mut sent[0].by_shard);
            let (mut batch, mut settled) = (Batch::new(), Chance::<Double>::default());
            for pairs in &mut *by_shard {
                pairs.clear();
            }
            for (states, partner) in pairs.batches(states.clone(), partners.clone()) {
                batch.fill(pairs, &addends, partner, &large[states.clone()]);
                for (lane, (state, own)) in batch.states.iter().zip(&own[states]).enumerate() {
                    let chance = own.rounded() * other[partner].rounded();
                    match batch.verdict(lane) {
                        Verdict::Open => {
                            by_shard[(batch.hashes[lane] >> 24) as usize & (shards - 1)].push((*state, chance))
                        }
                        Verdict::Up => settled.up.add_float(chance),
                        Verdict::Down => settled.down.add_float(chance),
                    }
                }
            }
            sent[0].settled = settled;
        });
        for part in &*sent {
            settled = Chance { up: settled.up + part.settled.up, down: settled.down + part.settled.down };
        }
        threads::in_chunks(&mut tables, 1, &|shard, tables| {
            let table = &mut tables[0];
            table.warm();
            for part in &*sent {
                for (state, chance) in &part.by_shard[shard] {
                    let place = table.place(state, state.hash());
                    table.entries[place].1.add_float(*chance);
                }
            }
        });
    }
    let count = tables.iter().map(|table| table.entries.len()).sum();
    let (mut states, mut chances) = (Vec::with_capacity(count), Vec::with_capacity(count));
    for table in tables {
        for (state, chance) in table.entries {
            states.push(state);
            chances.push(chance);
        }
    }
    Ok((states, chances, settled))
}
