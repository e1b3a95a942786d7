//! The sweep of one network of a family, cut into the moves of its cells.

use itertools::Itertools;
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

use super::boundary::Slots;
use super::core::{Core, Link, Node};
use super::kernel::Kernel;
use super::step::{Action, SLOTS, Step, Twins};
use crate::algebra::{Chance, Gate};
use crate::error::{Error, Result};
use crate::model::family::Place;
use crate::model::{Needs, Wiring};
use crate::solve::rank::sort_by_rank;

/// One network of a family.
pub(crate) struct Member<'a> {
    pub wiring: &'a Wiring,
    pub cells: usize,
    pub nodes: Vec<Place>,
    /// The place and the input of each component that can fail.
    pub components: Vec<(Place, usize)>,
}

/// What takes one layer of states to the next.
#[derive(Clone)]
pub(super) enum Move {
    Decide(Step),
    /// A component of a terminal, without which the system is down.
    Need(usize),
    Rename(Box<Slots<Option<u32>>>),
    /// Nothing is left to decide, and the open states are all up or all down.
    End {
        is_up: bool,
    },
}

/// The nodes and the shared components that hold a slot, by their indices.
pub(super) type Open = Slots<Option<usize>>;

#[derive(Clone, Default)]
pub(super) struct Cell {
    pub moves: Vec<Move>,
    /// What is open after them.
    pub open: Open,
}

/// What a slot stands for after a cell, in terms that are the same after the next.
#[derive(PartialEq)]
pub(super) struct Role<'a> {
    pub name: &'a str,
    /// The cell that it lies in, if that is an earlier one that repeats.
    pub cell: Option<usize>,
}

pub(super) struct Layout {
    /// It has no steps left.
    pub kernel: Kernel,
    pub cells: Vec<Cell>,
}

/// The component that a weight stands for, unless it is certain.
pub(super) fn component(up: Gate) -> Option<usize> {
    (up.index() / 2).checked_sub(1)
}

impl Member<'_> {
    /// How many cells at the end differ from those that repeat.
    ///
    /// The cell in which the last sink enters can settle the outcome, which no earlier one can. That is the last but
    /// one, if the nodes of the last are all sources that can fail.
    pub(crate) fn tail(&self) -> usize {
        let last = self.wiring.sinks.iter().map(|sink| self.nodes[sink.index()].cell).max();
        if last.is_some_and(|cell| cell + 2 == self.cells) { 2 } else { 1 }
    }

    /// The graph with its links in the order of the sweep. It is not reduced, since that would treat its ends apart.
    fn core(&self, essential: &[bool]) -> Core {
        let graph = &self.wiring.graph;
        let mut uses = vec![0usize; self.components.len()];
        for &need in graph.node_weights().chain(graph.edge_weights().map(|link| &link.needs)).flatten() {
            uses[need as usize] += 1;
        }
        let split = |needs: &Needs| {
            let mut shared: Needs = needs.iter().copied().filter(|&need| !essential[need as usize]).collect();
            let own = shared.iter().position(|&need| uses[need as usize] == 1).map(|place| shared.remove(place));
            (own.map_or(Chance::UP, |own| Chance::input(own as usize)), shared)
        };
        let node = |index: NodeIndex| {
            let (own, shared) = split(&graph[index]);
            Node { own, shared, source: self.wiring.sources.contains(&index), sink: self.wiring.sinks.contains(&index) }
        };
        let mut links = Vec::new();
        for link in graph.edge_references().filter(|link| link.source() != link.target()) {
            let (own, shared) = split(&link.weight().needs);
            let ends = [link.source().index() as u32, link.target().index() as u32];
            links.push(Link { ends, two_way: link.weight().two_way, weight: own.into(), shared });
        }
        // The links from the cell before come first, so that its nodes leave as the new ones enter.
        links.sort_by_key(|link| {
            let [a, b] = link.ends.map(|end| (self.nodes[end as usize].cell, end));
            (
                a.0.max(b.0),
                a.0 == b.0 || link.ends.iter().any(|&end| !self.nodes[end as usize].is_repeated),
                a.min(b),
                a.max(b),
            )
        });
        Core { nodes: graph.node_indices().map(node).collect(), links }
    }

    pub(super) fn layout(&self) -> Result<Layout> {
        let mut cells = vec![Cell::default(); self.cells];
        let (mut essential, terminals) = (vec![false; self.components.len()], self.wiring.terminals());
        let mut by_cell = Vec::from_iter(terminals.iter().map(|terminal| terminal.index() as u32));
        sort_by_rank(&mut by_cell, &|terminal| self.nodes[terminal as usize].cell as u64);
        for terminal in by_cell {
            let terminal = NodeIndex::new(terminal as usize);
            for &need in &self.wiring.graph[terminal] {
                if !std::mem::replace(&mut essential[need as usize], true) {
                    cells[self.nodes[terminal.index()].cell].moves.push(Move::Need(need as usize));
                }
            }
        }
        let mut core = self.core(&essential);
        // One terminal alone needs no link.
        if terminals.len() <= 1 {
            core.links.clear();
        }
        let chances: Vec<Chance> = (0..self.components.len()).map(Chance::input).collect();
        let mut kernel = Kernel::new(&core, &Vec::from_iter(0..core.links.len() as u32), &chances, 0.0);
        if kernel.width.max(kernel.shared) > SLOTS {
            return Err(Error::limit(format!("over {SLOTS} nodes or shared components lie between two cells")));
        }
        let (mut steps, mut links) = (std::mem::take(&mut kernel.steps).into_iter(), core.links.iter().peekable());
        let mut open = Open::default();
        for (cell, Cell { moves, open: after }) in cells.iter_mut().enumerate() {
            while let Some(link) =
                links.next_if(|link| link.ends.iter().all(|&end| self.nodes[end as usize].cell <= cell))
            {
                for step in steps.by_ref().take_while_inclusive(|step| !matches!(step.action, Action::Link { .. })) {
                    match step.action {
                        Action::Shared(slot) => open.shared[slot as usize] = component(step.weight.up),
                        Action::Link { from, to, .. } => {
                            [open.nodes[from as usize], open.nodes[to as usize]] =
                                link.ends.map(|end| Some(end as usize));
                        }
                        Action::Node(_) => {}
                    }
                    open.release(step.leaving, step.released);
                    moves.push(Move::Decide(Step { twins: Twins::default(), ..step }));
                }
            }
            *after = open.clone();
        }
        if let Some(last) = cells.last_mut() {
            last.moves.push(Move::End { is_up: terminals.len() <= 1 });
        }
        Ok(Layout { kernel, cells })
    }

    /// The place of what is in each slot.
    pub(super) fn places(&self, open: &Open) -> Slots<Option<&Place>> {
        let mut places = Slots::default();
        for slot in 0..SLOTS {
            places.nodes[slot] = open.nodes[slot].map(|node| &self.nodes[node]);
            places.shared[slot] = open.shared[slot].map(|shared| &self.components[shared].0);
        }
        places
    }
}

impl<'a> Role<'a> {
    pub(super) fn after(cell: usize, place: &'a Place) -> Self {
        Self { name: &place.role, cell: (place.is_repeated && place.cell != cell).then_some(place.cell) }
    }
}
