//! The transfer matrix of a network that repeats a cell, from the sweep of one such network.
//!
//! The links are decided cell by cell. The states after one cell and those after the next are about the same nodes, one
//! cell further on, so a renaming of the slots makes them one set. The steps of that cell are run on every state of the
//! set until no new one appears. The cost is those steps times the states.
//!
//! S.-C. Chang and R. Shrock, "Reliability polynomials and their asymptotic limits for families of graphs",
//! arXiv:cond-mat/0208538, and C. Tanguy, "What is the probability of connecting two points?", Journal of Physics A 40,
//! 2007, derive such matrices for single families.

use super::boundary::{Boundary, Names, Slots};
use super::cells::{Cell, Layout, Member, Move, Role, component};
use super::closure::Closure;
use super::kernel::Kernel;
use super::labels::Bytes;
use super::partition::Partition;
use super::space::{Layer, Next, Shared};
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
    let mut stages = Vec::new();
    for member in early {
        let Layout { kernel, cells } = member.layout()?;
        stages.push(if kernel.undirected {
            whole(&partitions(&kernel), member, &cells, limits)?
        } else {
            whole(&closures(&kernel), member, &cells, limits)?
        });
    }
    let Layout { kernel, cells } = sample.layout()?;
    let (raw, states) = if kernel.undirected {
        by_cells(&partitions(&kernel), sample, &cells, limits)?
    } else {
        by_cells(&closures(&kernel), sample, &cells, limits)?
    };
    let least = (sample.cells - 1 - early.len()) as u64;
    let (merged, kept) = Transfer { least, early: stages, ..raw }.merged(limits)?;
    Ok((merged, kept[START..].iter().map(|&state| states[state - START].clone()).collect()))
}

fn partitions(kernel: &Kernel) -> Shared<Partition<Bytes<SLOTS>>> {
    // With marks, a network that falls apart is not taken for a finished one.
    Shared(Partition { labels: Bytes, marks: true, nodes_fail: kernel.nodes_fail })
}

fn closures(kernel: &Kernel) -> Shared<Closure> {
    Shared(Closure { width: kernel.width })
}

fn moves_of(cells: &[Cell]) -> Vec<Move> {
    let mut moves = Vec::new();
    for cell in cells {
        moves.extend_from_slice(&cell.moves);
    }
    moves
}

/// All stages of a member, from the start to an outcome.
fn whole<B: Boundary>(space: &B, member: &Member, cells: &[Cell], limits: &Limits) -> Result<Vec<Stage>> {
    let mut run = Run::new(space, moves_of(cells), member);
    run.layers[0].insert(space.start());
    run.advance(limits)?;
    Ok(run.stages)
}

/// Takes the member's tail, the cell before it as the one that repeats, and all before that as the head.
fn by_cells<B: Boundary>(
    space: &B,
    member: &Member,
    cells: &[Cell],
    limits: &Limits,
) -> Result<(Transfer, Vec<String>)> {
    let middle = member.cells - member.tail() - 1;
    let before = Cut { cell: middle - 1, places: member.places(&cells[middle - 1].open) };
    let after = Cut { cell: middle, places: member.places(&cells[middle].open) };
    let mut repeated = moves_of(&cells[middle..=middle]);
    repeated.push(after.renamed_to(&before)?);
    let mut rest = moves_of(&cells[middle + 1..]);
    rest.insert(0, before.renamed_to(&after)?);

    let mut head = Run::new(space, moves_of(&cells[..middle]), member);
    head.layers[0].insert(space.start());
    head.advance(limits)?;
    // The states that the cell leads to go through it in their turn, until no new one appears.
    let mut cell = Run::new(space, repeated, member);
    cell.layers[0] = head.reached().clone();
    while cell.has_waiting_states() {
        cell.advance(limits)?;
        for state in cell.reached().clone() {
            cell.layers[0].insert(state);
        }
    }
    let states = &cell.layers[0];
    let mut tail = Run::new(space, rest, member);
    tail.layers[0] = states.clone();
    tail.advance(limits)?;

    // The cell's last stage leads back to the states before its first.
    let mut places = vec![DOWN, UP];
    for state in cell.reached() {
        places.push(START + states.get_index_of(state).unwrap_or(0));
    }
    if let Some(last) = cell.stages.last_mut() {
        for next in last.next.as_flattened_mut() {
            *next = places[*next as usize] as u32;
        }
    }
    let (names, mut words) = (before.names(member), Vec::new());
    for state in states {
        words.push(space.words(state, &names).join("; "));
    }
    Ok((Transfer { least: 0, early: Vec::new(), head: head.stages, cell: cell.stages, tail: tail.stages }, words))
}

/// What holds the slots after one cell.
struct Cut<'a> {
    cell: usize,
    places: Slots<Option<&'a Place>>,
}

impl Cut<'_> {
    /// The move that takes each slot to the one of the same role after another cell.
    fn renamed_to(&self, other: &Self) -> Result<Move> {
        let renamed = |from: &[Option<&Place>; SLOTS], to: &[Option<&Place>; SLOTS]| {
            let mut slots = [None; SLOTS];
            for (slot, place) in from.iter().enumerate() {
                let Some(place) = place else { continue };
                let role = Role::after(self.cell, place);
                let has_role = |place: &Option<&Place>| place.is_some_and(|it| Role::after(other.cell, it) == role);
                slots[slot] = Some(to.iter().rposition(has_role)? as u32);
            }
            (from.iter().flatten().count() == to.iter().flatten().count()).then_some(slots)
        };
        match (renamed(&self.places.nodes, &other.places.nodes), renamed(&self.places.shared, &other.places.shared)) {
            (Some(nodes), Some(shared)) => Ok(Move::Rename(Box::new(Slots { nodes, shared }))),
            _ => Err(Error::input("the cells of the family are not all alike")),
        }
    }

    /// What lies in an earlier cell goes by its own name, and the rest by its role.
    fn names(&self, member: &Member) -> Names {
        let name = |place: Option<&Place>| {
            place.map(|place| {
                if Role::after(self.cell, place).cell.is_some() { &place.name } else { &place.role }.clone()
            })
        };
        let mark = if member.wiring.terminals().len() == member.nodes.len() { "" } else { "*" };
        Names { nodes: self.places.nodes.map(name), shared: self.places.shared.map(name), mark }
    }
}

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

    /// Whether some state of the first layer has not been through the moves. There must be a move.
    fn has_waiting_states(&self) -> bool {
        self.stages[0].next.len() - START < self.layers[0].len()
    }

    /// Takes the states of the first layer through all moves, but for those that it has taken already.
    fn advance(&mut self, limits: &Limits) -> Result<()> {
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
                    Move::Rename(slots) => {
                        let renamed = Next::State(self.space.renamed(state, slots));
                        [renamed.clone(), renamed]
                    }
                    Move::End { is_up: true } => [Next::Up, Next::Up],
                    Move::End { is_up: false } => [Next::Down, Next::Down],
                };
                let mut place = |next| match next {
                    Next::Down => DOWN,
                    Next::Up => UP,
                    Next::State(state) => START + after.insert_full(state).0,
                };
                stage.next.push([place(up) as u32, place(down) as u32]);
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
