//! The transfer matrix of a network that repeats a cell, from the sweep of one such network.
//!
//! The links are decided cell by cell. The states after one cell and those after the next are about the same nodes, one
//! cell further on, so a renaming of the slots makes them one set. The steps of that cell are run on every state of the
//! set until no new one appears. The cost is those steps times the states.
//!
//! S.-C. Chang and R. Shrock, "Reliability polynomials and their asymptotic limits for families of graphs",
//! arXiv:cond-mat/0208538, and C. Tanguy, "What is the probability of connecting two points?", Journal of Physics A 40,
//! 2007, derive such matrices for single families.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::boundary::{Boundary, Slots};
use super::cells::{Layout, Member, Move, component};
use super::closure::Closure;
use super::labels::Bytes;
use super::partition::Partition;
use super::space::{Next, Shared};
use super::step::SLOTS;
use crate::algebra::transfer::{DOWN, START, Stage, Transfer, UP};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::model::family::Place;

/// The states of all layers together, which then take about a gigabyte.
const MOST_STATES: usize = 6_000_000;

/// The transfer matrix, and what each of its open states says of the nodes between two cells.
///
/// Before its tail, the `sample` has at least three cells, and the question does not single out the last two of them.
/// `early` are all members that are two or more cells shorter, in order.
pub fn transfer(early: &[Member], sample: &Member, limits: &Limits) -> Result<(Transfer, Vec<String>)> {
    let whole = |member: &Member| in_space(member, member.layout()?, Whole, limits);
    let early = early.iter().map(whole).collect::<Result<Vec<_>>>()?;
    let (raw, states) = in_space(sample, sample.layout()?, ByCells, limits)?;
    let least = (sample.cells - 1 - early.len()) as u64;
    let (merged, kept) = Transfer { least, early, ..raw }.merged(limits)?;
    Ok((merged, kept[START..].iter().map(|&state| states[state - START].clone()).collect()))
}

/// What is made of a member's moves, in any space.
trait Reading {
    type Output;
    fn read<B: Boundary>(self, space: &B, member: &Member, layout: &Layout, limits: &Limits) -> Result<Self::Output>;
}

fn in_space<R: Reading>(member: &Member, layout: Layout, reading: R, limits: &Limits) -> Result<R::Output> {
    let kernel = &layout.kernel;
    if kernel.undirected {
        // With marks, a network that falls apart is not taken for a finished one.
        let partition = Partition { labels: Bytes::<SLOTS>, marks: true, deaths: kernel.deaths };
        reading.read(&Shared(partition), member, &layout, limits)
    } else {
        reading.read(&Shared(Closure { width: kernel.width }), member, &layout, limits)
    }
}

fn moves_of(cells: &[(Vec<Move>, super::cells::Open)]) -> Vec<Move> {
    cells.iter().flat_map(|(moves, _)| moves).cloned().collect()
}

/// All stages, from the start to an outcome.
struct Whole;

impl Reading for Whole {
    type Output = Vec<Stage>;

    fn read<B: Boundary>(self, space: &B, member: &Member, layout: &Layout, limits: &Limits) -> Result<Vec<Stage>> {
        let mut run = Run::new(space, moves_of(&layout.cells), member);
        run.extend([space.start()], limits)?;
        Ok(run.stages)
    }
}

/// The member's tail, the cell before it as the one that repeats, and all before that as the head.
struct ByCells;

impl Reading for ByCells {
    type Output = (Transfer, Vec<String>);

    fn read<B: Boundary>(self, space: &B, member: &Member, layout: &Layout, limits: &Limits) -> Result<Self::Output> {
        let middle = member.cells - member.tail() - 1;
        let [before, after] = [middle - 1, middle].map(|cell| member.roles(&layout.cells[cell].1, cell));
        let mut head = Run::new(space, moves_of(&layout.cells[..middle]), member);
        let mut cell = Run::new(space, [&layout.cells[middle].0[..], &[renaming(&after, &before)?]].concat(), member);
        let rest = [vec![renaming(&before, &after)?], moves_of(&layout.cells[middle + 1..])];
        let mut tail = Run::new(space, rest.concat(), member);
        head.extend([space.start()], limits)?;
        let mut states = head.reached().clone();
        while cell.layers[0].len() < states.len() {
            cell.extend(states.iter().skip(cell.layers[0].len()).cloned(), limits)?;
            states.extend(cell.reached().iter().cloned());
        }
        tail.extend(states.iter().cloned(), limits)?;
        // The cell's last stage leads back to the states before its first.
        let places = cell.reached().iter().map(|state| START + states.get_index_of(state).unwrap_or(0));
        let places: Vec<usize> = [DOWN, UP].into_iter().chain(places).collect();
        for next in cell.stages.iter_mut().next_back().into_iter().flat_map(|stage| stage.next.iter_mut().flatten()) {
            *next = places[*next as usize] as u32;
        }
        let name = |role: Option<(String, Option<usize>)>, place: Option<&Place>| {
            role.zip(place).map(|((role, cell), place)| if cell.is_some() { place.name.clone() } else { role })
        };
        let open = &layout.cells[middle - 1].1;
        let names = Slots {
            nodes: std::array::from_fn(|slot| {
                name(before.nodes[slot].clone(), open.nodes[slot].map(|node| &member.nodes[node]))
            }),
            shared: std::array::from_fn(|slot| {
                name(before.shared[slot].clone(), open.shared[slot].map(|shared| &member.components[shared].0))
            }),
        };
        let is_all_terminal = member.wiring.terminals().len() == member.nodes.len();
        let words = states.iter().map(|state| space.words(state, &names, is_all_terminal).join("; ")).collect();
        Ok((Transfer { least: 0, early: Vec::new(), head: head.stages, cell: cell.stages, tail: tail.stages }, words))
    }
}

/// The slot of `to` for each slot of `from`.
fn renaming<T: Ord>(from: &Slots<Option<T>>, to: &Slots<Option<T>>) -> Result<Move> {
    let renamed = |from: &[Option<T>; SLOTS], to: &[Option<T>; SLOTS]| {
        let slots: BTreeMap<&T, u32> =
            to.iter().zip(0..).filter_map(|(role, slot)| Some((role.as_ref()?, slot))).collect();
        let found = from.each_ref().map(|role| slots.get(role.as_ref()?).copied());
        let counts = [from.iter().flatten().count(), to.iter().flatten().count(), found.iter().flatten().count()];
        counts.iter().all_equal().then_some(found)
    };
    let both = renamed(&from.nodes, &to.nodes).zip(renamed(&from.shared, &to.shared));
    let (nodes, shared) = both.ok_or_else(|| Error::input("the cells of the family are not all alike"))?;
    Ok(Move::Rename(Box::new(Slots { nodes, shared })))
}

type Layer<S> = IndexSet<S, FxBuildHasher>;

/// Moves, with the states before each and the stages so far.
struct Run<'a, B: Boundary> {
    space: &'a B,
    moves: Vec<Move>,
    layers: Vec<Layer<B::State>>,
    stages: Vec<Stage>,
}

impl<'a, B: Boundary> Run<'a, B> {
    fn new(space: &'a B, moves: Vec<Move>, member: &Member) -> Self {
        let stage = |step: &Move| {
            let decided = match step {
                Move::Decide(step) => component(step.weight.up),
                Move::Need(needed) => Some(*needed),
                _ => None,
            };
            Stage {
                input: decided.map(|decided| member.components[decided].1),
                next: vec![[DOWN as u32; 2], [UP as u32; 2]],
            }
        };
        Self {
            space,
            layers: vec![Layer::default(); moves.len() + 1],
            stages: moves.iter().map(stage).collect(),
            moves,
        }
    }

    /// Takes these states through all moves, but for those that it has taken already.
    fn extend(&mut self, states: impl IntoIterator<Item = B::State>, limits: &Limits) -> Result<()> {
        self.layers[0].extend(states);
        let mut stored: usize = self.layers.iter().map(Layer::len).sum();
        for (index, (step, stage)) in self.moves.iter().zip(&mut self.stages).enumerate() {
            let (before, after) = self.layers.split_at_mut(index + 1);
            let (before, after) = (&before[index], &mut after[0]);
            for state in &before[stage.next.len() - START..] {
                let [up, down] = match step {
                    Move::Decide(step) => {
                        let (up, down) = self.space.next(step, state);
                        let up = up.unwrap_or_else(|| down.clone());
                        [up.clone(), if stage.input.is_some() { down } else { up }]
                    }
                    Move::Need(_) => [Next::State(state.clone()), Next::Down],
                    Move::Rename(slots) => [(); 2].map(|()| Next::State(self.space.renamed(state, slots))),
                    Move::End(true) => [Next::Up, Next::Up],
                    Move::End(false) => [Next::Down, Next::Down],
                };
                stage.next.push([up, down].map(|next| match next {
                    Next::Down => DOWN,
                    Next::Up => UP,
                    Next::State(state) => START + after.insert_full(state).0,
                } as u32));
                stored += 1;
                limits.poll(stored)?;
                if stored > MOST_STATES {
                    return Err(Error::limit("the family is too wide: its transfer matrix has too many states"));
                }
            }
        }
        Ok(())
    }

    fn reached(&self) -> &Layer<B::State> {
        &self.layers[self.moves.len()]
    }
}
