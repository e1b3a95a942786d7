//! Sweeps a kernel once and writes it into a circuit, to be evaluated in any arithmetic.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::core::Weight;
use super::kernel::{Fold, Kernel};
use super::space::{Next, Space};
use crate::algebra::{Chance, Circuit, Gate};
use crate::error::Result;
use crate::limits::Limits;

pub(super) struct Record<'a> {
    pub circuit: &'a mut Circuit,
    pub most: usize,
    pub limits: &'a Limits,
}

/// The first two successors in a layer. States follow.
const DOWN: u32 = 0;
const UP: u32 = 1;
/// Bytes that a state takes in its table and its gates.
const STATE_BYTES: usize = 64;

impl Fold for Record<'_> {
    type Output = Option<(Chance, Vec<usize>)>;

    fn run<S: Space>(self, space: &S, kernel: &Kernel) -> Result<Self::Output> {
        let mut layer: IndexSet<S::State, FxBuildHasher> = IndexSet::from_iter([space.start()]);
        let mut tables: Vec<Vec<[u32; 2]>> = Vec::new();
        let (mut total, mut peaks) = (0, [0; 65]);
        for (index, step) in kernel.steps.iter().enumerate() {
            total += layer.len();
            if total > self.most {
                return Ok(None);
            }
            self.limits.report_progress(index, kernel.steps.len());
            self.limits.check_time()?;
            // A look at the memory costs more than a small layer does.
            if layer.len() > 1 << 14 {
                self.limits.reserve(total * STATE_BYTES + 4 * layer.len() * size_of::<S::State>())?;
            }
            let mut next = IndexSet::with_capacity_and_hasher(layer.len(), FxBuildHasher);
            let mut place = |outcome| match outcome {
                Next::Down => DOWN,
                Next::Up => UP,
                Next::State(state) => 2 + next.insert_full(state).0 as u32,
            };
            let successors = layer.iter().map(|state| {
                let (up, down) = space.next(step, state);
                let down = place(down);
                [up.map_or(down, &mut place), down]
            });
            tables.push(successors.collect());
            layer = next;
            kernel.forecast(&mut peaks, index, layer.len(), 20 * STATE_BYTES, self.limits)?;
        }
        let sizes = tables.iter().map(Vec::len).collect();
        // Small kernels go through the circuit's own table of gates, so that equal blocks are equal gates.
        let mut writer = Writer { circuit: self.circuit, tidy: total < 20_000 };
        let mut after = vec![Chance::DOWN, Chance::UP];
        let mut known: FxHashMap<[Chance; 2], Chance> = FxHashMap::default();
        for (step, table) in kernel.steps.iter().zip(tables).rev() {
            self.limits.check_time()?;
            known.clear();
            let mut chance = |successors: [u32; 2]| {
                let branches = successors.map(|successor| after[successor as usize]);
                *known.entry(branches).or_insert_with(|| writer.decide(step.weight, branches))
            };
            after = [[DOWN; 2], [UP; 2]].into_iter().chain(table).map(&mut chance).collect();
        }
        Ok(Some((after[2], sizes)))
    }
}

struct Writer<'a> {
    circuit: &'a mut Circuit,
    tidy: bool,
}

impl Writer<'_> {
    fn mix(&mut self, operands @ [a, b, c, d]: [Gate; 4]) -> Gate {
        if self.tidy { self.circuit.mix(a, b, c, d) } else { self.circuit.push(operands) }
    }

    fn decide(&mut self, weight: Weight, [high, low]: [Chance; 2]) -> Chance {
        if high == low && (weight.fatal == Gate::ZERO || high == Chance::DOWN) {
            return high;
        }
        let up = self.mix([weight.up, high.up, weight.down, low.up]);
        let down = self.mix([weight.up, high.down, weight.down, low.down]);
        Chance {
            up,
            down: if weight.fatal == Gate::ZERO { down } else { self.mix([down, Gate::ONE, weight.fatal, Gate::ONE]) },
        }
    }
}
