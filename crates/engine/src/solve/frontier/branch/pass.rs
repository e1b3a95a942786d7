//! One pass up the tree, which gives each piece the weights of its states.
//!
//! With pruning, it leaves out two things, and adds their chances to its *doubt*. It drops a pair of states that is
//! very unlikely. And it unites two blocks of a state where it is very unlikely that the piece is in that state while
//! the links outside leave those blocks apart. Unless one of these events happens, the pass judges the network
//! rightly. So whatever it finds lies within the doubt of the truth.

use super::detour::Detour;
use super::join::Pairs;
use super::store::{DOWN, DROPPED, Run, SETTLED, Store, UP};
use super::tree::{Parts, Tree};
use super::weigh::{Weighed, Weigher};
use crate::algebra::Chance;
use crate::error::Result;
use crate::limits::Limits;

/// What a pass may leave out.
#[derive(Clone, Copy)]
pub(super) struct Pruning<'a> {
    pub detours: &'a [Vec<Detour>],
    /// The sizes below which blocks are united, and below which a pair is dropped.
    pub unite_below: f64,
    pub drop_below: f64,
}

/// What is known of one piece.
#[derive(Clone, Default)]
pub(super) struct Table<W> {
    /// One for each state. With pruning, the largest comes first.
    pub weights: Vec<W>,
    /// With these the piece has settled that the network is up, and that it is down.
    pub settled: Chance<W>,
    /// With pruning, where each state went that the join met.
    pub moved: Vec<u32>,
}

pub(super) struct Pass<'a, A> {
    pub tree: &'a Tree,
    pub store: Box<dyn Store + 'a>,
    pub weigher: A,
    pub pruning: Option<Pruning<'a>>,
    /// Whether it asks if all terminals are joined. If not, it settles nothing, and keeps all tables for a pass back.
    pub settles: bool,
    /// The pairs of states that it has joined, and the most that it may.
    pub pairs: usize,
    pub most: usize,
    pub doubt: f64,
    /// The states of each piece.
    pub states: Vec<usize>,
    pub limits: &'a Limits,
}

impl<'a, A: Weigher> Pass<'a, A> {
    /// The tables of the pieces, from the weights with which each link is up, down and fatal. `None` if that takes too
    /// many pairs.
    pub(super) fn run(&mut self, links: &[[A::Weight; 3]]) -> Result<Option<Vec<Table<A::Weight>>>> {
        let mut tables: Vec<Table<A::Weight>> = Vec::with_capacity(self.tree.pieces.len());
        for (index, piece) in self.tree.pieces.iter().enumerate() {
            let table = match piece.parts {
                Parts::Link(link) => {
                    self.store.link(index, piece, link as usize);
                    let [up, down, fatal] = links[link as usize];
                    let settled = Chance { up: Default::default(), down: fatal };
                    Table { weights: self.sorted(index, &[up, down]).0, settled, moved: Vec::new() }
                }
                Parts::Pieces(parts) => {
                    let pairs = self.pairs_of(index, parts, &tables);
                    self.pairs += pairs.partners.iter().map(|&count| count as usize).sum::<usize>();
                    if self.pairs > self.most {
                        return Ok(None);
                    }
                    self.limits.report_progress(index, self.tree.pieces.len());
                    self.limits.check_time()?;
                    let table = self.join(index, &pairs, [&tables[pairs.large], &tables[pairs.small]])?;
                    for part in parts.into_iter().filter(|_| self.settles) {
                        self.store.keep(part, &[]);
                        tables[part] = Table::default();
                    }
                    table
                }
            };
            self.states.push(table.weights.len());
            tables.push(table);
        }
        Ok(Some(tables))
    }

    pub(super) fn pairs_of(&self, index: usize, [a, b]: [usize; 2], tables: &[Table<A::Weight>]) -> Pairs<'a> {
        let (large, small) = if tables[a].weights.len() < tables[b].weights.len() { (b, a) } else { (a, b) };
        let (own, others) = (&tables[large].weights, &tables[small].weights);
        let partners = match self.pruning {
            None => vec![others.len() as u32; own.len()],
            Some(Pruning { drop_below, .. }) => {
                let count = |size: f64| others.partition_point(|&other| size * A::size(other) >= drop_below) as u32;
                own.iter().map(|&weight| count(A::size(weight))).collect()
            }
        };
        let (whole, small_boundary) = (&self.tree.pieces[index], &self.tree.pieces[small].boundary);
        Pairs { whole, large, small, small_boundary, partners, settles: self.settles }
    }

    fn join(
        &mut self,
        index: usize,
        pairs: &Pairs,
        [large, small]: [&Table<A::Weight>; 2],
    ) -> Result<Table<A::Weight>> {
        let weights = [&large.weights[..], &small.weights];
        let (mut sums, settled) = match self.weigher.join_at_once(&mut *self.store, index, pairs, weights, self.limits)
        {
            Some(joined) => joined?,
            None => self.join_in_order(index, pairs, weights)?,
        };
        sums.iter_mut().for_each(|sum| *sum = self.weigher.finished(*sum));
        let settled = self.settled(settled, large, small);
        let Some(Pruning { detours, unite_below, .. }) = self.pruning else {
            return Ok(Table { weights: sums, settled, moved: Vec::new() });
        };
        let mut tails = vec![0.0; small.weights.len() + 1];
        (0..small.weights.len()).rev().for_each(|from| tails[from] = tails[from + 1] + A::size(small.weights[from]));
        let dropped =
            large.weights.iter().zip(&pairs.partners).map(|(&own, &count)| A::size(own) * tails[count as usize]);
        self.doubt += dropped.sum::<f64>();

        let sizes: Vec<f64> = sums.iter().map(|&sum| A::size(sum)).collect();
        let (mut united, mut moved) = (Vec::new(), Vec::with_capacity(sums.len()));
        for ((place, wrong), sum) in
            self.store.coarsen(index, &sizes, &detours[index], unite_below).into_iter().zip(sums)
        {
            self.doubt += A::size(sum) * wrong.min(1.0);
            united.resize(united.len().max(place as usize + 1), A::Weight::default());
            // Where all of a state is in doubt, nothing is gained by keeping it.
            let is_kept = wrong < 1.0 || A::size(sum) >= unite_below;
            if is_kept {
                self.weigher.add(&mut united[place as usize], sum, A::one());
            }
            moved.push(if is_kept { place } else { DROPPED });
        }
        united.iter_mut().for_each(|sum| *sum = self.weigher.finished(*sum));
        let (weights, places) = self.sorted(index, &united);
        moved.iter_mut().for_each(|place| *place = places.get(*place as usize).copied().unwrap_or(DROPPED));
        Ok(Table { weights, settled, moved })
    }

    fn join_in_order(
        &mut self,
        index: usize,
        pairs: &Pairs,
        [large, small]: [&[A::Weight]; 2],
    ) -> Result<Weighed<A::Weight>> {
        let bytes = self.store.state_bytes();
        let (mut sums, mut runs) = (vec![A::Weight::default(); SETTLED as usize], 0);
        let Self { weigher, limits, .. } = self;
        self.store.join(index, pairs, None, &mut |Run { first, partner, places, count, .. }| {
            sums.resize(count, A::Weight::default());
            for (&place, &own) in places.iter().zip(&large[first..]) {
                weigher.add(&mut sums[place as usize], own, small[partner]);
            }
            runs += 1;
            if runs % 2048 == 0 { limits.reserve(count * bytes) } else { Ok(()) }
        })?;
        let settled = Chance { up: sums[UP as usize], down: sums[DOWN as usize] };
        sums.drain(..SETTLED as usize);
        Ok((sums, settled))
    }

    /// Adds what the parts had settled to what their join has. A part that is down outweighs one that is up.
    fn settled(
        &mut self,
        joined: Chance<A::Weight>,
        large: &Table<A::Weight>,
        small: &Table<A::Weight>,
    ) -> Chance<A::Weight> {
        let mut sum = |mut sum: A::Weight, terms: &mut dyn Iterator<Item = [A::Weight; 2]>| {
            terms
                .filter(|&[a, b]| !A::is_zero(a) && !A::is_zero(b))
                .for_each(|[a, b]| self.weigher.add(&mut sum, a, b));
            self.weigher.finished(sum)
        };
        let mut open = |table: &Table<A::Weight>, is_needed: bool| {
            let weights = if is_needed { &table.weights[..] } else { &[] };
            sum(Default::default(), &mut weights.iter().map(|&weight| [weight, A::one()]))
        };
        let (a, b) = (large.settled, small.settled);
        let (open_a, open_b) = (open(large, !A::is_zero(b.up) || !A::is_zero(b.down)), open(small, !A::is_zero(a.up)));
        Chance {
            up: sum(joined.up, &mut [[a.up, open_b], [a.up, b.up], [open_a, b.up]].into_iter()),
            down: sum(joined.down, &mut [[a.down, A::one()], [a.up, b.down], [open_a, b.down]].into_iter()),
        }
    }

    /// Puts a piece's states in the order of their sizes, without those of weight zero. Returns their weights, and the
    /// new place of each.
    fn sorted(&mut self, index: usize, weights: &[A::Weight]) -> (Vec<A::Weight>, Vec<u32>) {
        let mut order: Vec<(f64, u32)> = weights.iter().map(|&weight| A::size(weight)).zip(0..).collect();
        order.retain(|&(_, place)| !A::is_zero(weights[place as usize]));
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let (order, mut places) =
            (Vec::from_iter(order.into_iter().map(|(_, place)| place)), vec![DROPPED; weights.len()]);
        order.iter().zip(0..).for_each(|(&old, new)| places[old as usize] = new);
        self.store.keep(index, &order);
        (order.into_iter().map(|place| weights[place as usize]).collect(), places)
    }
}
