//! Proven bounds on coherent gate logic whose BDD is too large, from BDDs that are thinned as they are built.
//!
//! A module whose BDD is built soon counts exactly. In another, where joining two diagrams takes too many steps, the
//! larger one loses the nodes that change its probability least. Such a node gives way to the branch on which its
//! component is down, which can only make the system worse, or to the other branch, which can only make it better. So
//! one pass gives one bound. Passes in several orders are repeated with more steps, and the orders that bound best go
//! on. Only steps are counted, never time.

use std::sync::Arc;

use super::gates::Gates;
use super::modules::{Input, Module, Modules};
use super::order::Shape;
use super::race;
use super::{BddStore, Diagram, Id, Node, counts_to_update, too_large};
use crate::algebra::number::floating::Number;
use crate::algebra::{Chance, Real};
use crate::error::Result;
use crate::limits::{Limits, threads, with_stack};
use crate::model::Blocks;

/// The steps that one join may take in the first round.
const FIRST_ROUND: usize = 4000;
/// Each round allows three times as many, or what is left, unless that is hardly more than the last had.
const GROWTH: std::ops::RangeInclusive<f64> = 1.3..=3.0;
const ROUNDS: usize = 9;
/// A join is not tried if the product of the two sizes passes its steps by more than this factor.
const HOPELESS: f64 = 300.0;
/// The orders that are tried, and how many of them go on after each of the first rounds.
const ENTRANTS: [usize; 4] = [5, 5, 3, 2];

#[derive(Clone)]
struct Function {
    diagram: Arc<Diagram>,
    is_negated: bool,
}

impl Function {
    fn of(store: &BddStore, root: Id) -> Self {
        Self { diagram: Arc::new(store.extract(root)), is_negated: false }
    }

    fn len(&self) -> usize {
        self.diagram.nodes.len()
    }

    fn negated_if(&self, negate: bool) -> Self {
        Self { diagram: self.diagram.clone(), is_negated: self.is_negated != negate }
    }

    fn root(&self) -> Id {
        self.diagram.root.negated_if(self.is_negated)
    }

    /// Each edge that leads to a node, from the leaves up, with that node as the edge sees it.
    fn edges(&self) -> impl DoubleEndedIterator<Item = (usize, Node)> {
        (2..2 * self.len()).map(|edge| {
            let (Node { level, low, high }, negate) = (self.diagram.nodes[edge / 2], edge % 2 == 1);
            (edge, Node { level, low: low.negated_if(negate), high: high.negated_if(negate) })
        })
    }

    fn load(&self, store: &mut BddStore) -> Id {
        let of = |id: Id, made: &[Id]| made[id.place()].negated_if(id.is_negated());
        let mut made = vec![Id::FALSE];
        for node in &self.diagram.nodes[1..] {
            made.push(store.decision(node.level, of(node.low, &made), of(node.high, &made)));
        }
        of(self.root(), &made)
    }

    /// For each edge, the chance that its function is true.
    fn chances<N: Number>(&self, levels: &[Chance<N>]) -> Vec<N> {
        let mut chances = vec![0.0.into(), 1.0.into()];
        for (_, Node { level, low, high }) in self.edges() {
            let Chance { up, down } = levels[level as usize];
            chances.push(down * chances[high.0 as usize] + up * chances[low.0 as usize]);
        }
        chances
    }

    /// The chance of a module that is down where this is true. `order` has the input on each level.
    fn chance(&self, inputs: &[Chance<Real>], order: &[usize]) -> Chance<Real> {
        let chances = self.chances(&Vec::from_iter(order.iter().map(|&input| inputs[input])));
        Chance { down: chances[self.root().0 as usize], up: chances[(!self.root()).0 as usize] }
    }
}

/// A module's whole function with its order, if that could be built.
type Whole = Option<(Function, Vec<usize>)>;

/// How a system that gives a bound differs from the true one.
#[derive(Clone, Copy, PartialEq)]
enum Bound {
    Worse,
    Better,
}

impl Bound {
    /// The branch that takes the place of a node which is dropped.
    fn replacement(self, low: Id, high: Id) -> Id {
        if self == Self::Worse { high } else { low }
    }
}

/// One pass over one module. A variable is true while its input is down.
struct Pass<'a> {
    levels: Vec<Chance<f64>>,
    bound: Bound,
    /// The steps that one join may take.
    allowed: usize,
    /// The steps that it has taken, and the most that it may.
    spent: usize,
    budget: usize,
    is_exact: bool,
    limits: &'a Limits,
}

impl Pass<'_> {
    /// For each edge, what dropping its node would change, once those that change at most `floor` are dropped.
    fn losses(&self, function: &Function, chances: &[f64], floor: f64) -> Vec<f64> {
        let (mut reach, mut losses) = (vec![0.0; chances.len()], vec![0.0; chances.len()]);
        reach[function.root().0 as usize] = 1.0;
        for (edge, Node { level, low, high }) in function.edges().rev() {
            let (here, replacement) = (reach[edge], self.bound.replacement(low, high).0 as usize);
            // Of a function and its negation, the less likely has the digits.
            let change = if chances[edge] > 0.5 {
                chances[replacement ^ 1] - chances[edge ^ 1]
            } else {
                chances[replacement] - chances[edge]
            };
            losses[edge] = here * change.abs();
            if losses[edge] > floor {
                reach[high.0 as usize] += here * self.levels[level as usize].down;
                reach[low.0 as usize] += here * self.levels[level as usize].up;
            } else {
                reach[replacement] += here;
            }
        }
        losses
    }

    /// With about `size` nodes, which must be fewer than it has.
    fn thinned(&mut self, function: &Function, size: usize) -> Function {
        let chances = function.chances(&self.levels);
        let floor = *self.losses(function, &chances, -1.0).select_nth_unstable_by(size, |a, b| b.total_cmp(a)).1;
        let losses = self.losses(function, &chances, floor);
        let (mut store, mut made) = (BddStore::new(self.limits), vec![Id::FALSE, Id::TRUE]);
        for (edge, Node { level, low, high }) in function.edges() {
            let (low, high) = (made[low.0 as usize], made[high.0 as usize]);
            made.push(if losses[edge] > floor {
                store.decision(level, low, high)
            } else {
                self.bound.replacement(low, high)
            });
        }
        (self.is_exact, self.spent) = (false, self.spent + function.len());
        Function::of(&store, made[function.root().0 as usize])
    }

    fn and(&mut self, mut large: Function, mut small: Function) -> Result<Function> {
        let room = HOPELESS * self.allowed as f64;
        while self.spent <= self.budget {
            self.limits.check_time()?;
            if large.len() < small.len() {
                std::mem::swap(&mut large, &mut small);
            }
            if large.len() as f64 * small.len() as f64 <= room {
                let mut store = BddStore::new(self.limits);
                let (a, b) = (large.load(&mut store), small.load(&mut store));
                store.allow(self.allowed);
                let joined = store.and(a, b);
                self.spent += store.steps + large.len() + small.len();
                match joined {
                    Ok(root) => return Ok(Function::of(&store, root)),
                    Err(error) if store.steps <= self.allowed => return Err(error),
                    Err(_) => {}
                }
            }
            let mut size = (large.len() / 2).min((room / small.len() as f64).max(room.sqrt()) as usize);
            large = loop {
                match self.thinned(&large, size) {
                    thin if 4 * thin.len() <= 3 * large.len() || size == 0 => break thin,
                    _ => size /= 2,
                }
            };
        }
        Err(too_large())
    }

    fn vote(&mut self, need: usize, mut parts: Vec<Function>) -> Result<Function> {
        let constant = |id: Id| Function::of(&BddStore::new(self.limits), id);
        let mut row = vec![constant(Id::FALSE); need + 1];
        row[0] = constant(Id::TRUE);
        parts.sort_by_key(Function::len);
        for (seen, part) in parts.iter().enumerate() {
            for k in counts_to_update(need, seen, parts.len()) {
                let with = self.and(row[k - 1].clone(), part.clone())?;
                row[k] = if k > seen {
                    with
                } else {
                    self.and(with.negated_if(true), row[k].negated_if(true))?.negated_if(true)
                };
            }
        }
        Ok(row.swap_remove(need))
    }

    /// The module's chance. `inputs` are those of its inputs, and `order` has the input on each level.
    fn module(&mut self, module: &Module, inputs: &[Chance<Real>], order: &[usize]) -> Result<Chance<Real>> {
        self.levels = order.iter().map(|&input| inputs[input].map(|side| side.to_f64())).collect();
        let mut levels = vec![0; order.len()];
        for (level, &input) in order.iter().enumerate() {
            levels[input] = level as u32;
        }
        let leaf = Node { level: u32::MAX, low: Id::FALSE, high: Id::FALSE };
        let mut functions = Vec::new();
        for level in levels {
            let nodes = vec![leaf, Node { level, low: Id::FALSE, high: Id::TRUE }];
            functions.push(Function { diagram: Arc::new(Diagram { nodes, root: Id(2) }), is_negated: false });
        }
        for (need, parts) in &module.gates {
            let parts = parts.iter().map(|part| functions[part.place()].negated_if(part.is_negated())).collect();
            functions.push(self.vote(*need, parts)?);
        }
        Ok(functions[functions.len() - 1].negated_if(module.negated).chance(inputs, order))
    }

    /// The system's chance, with each module in the order that its `rule`-th rule gives.
    fn system(
        &mut self,
        modules: &Modules,
        wholes: &[Whole],
        chances: &[Chance<Real>],
        rule: usize,
    ) -> Result<Chance<Real>> {
        let mut solved: Vec<Chance<Real>> = Vec::new();
        for (module, whole) in modules.all.iter().zip(wholes) {
            let chance = |input: &Input| match *input {
                Input::Event(component) => chances[component],
                Input::Module(inner) => solved[inner],
            };
            let inputs = Vec::from_iter(module.inputs.iter().map(chance));
            solved.push(if let Some((function, order)) = whole {
                function.chance(&inputs, order)
            } else {
                let shape = Shape::new(module);
                self.module(module, &inputs, &shape.order(shape.rules()[rule % shape.rules().len()]))?
            });
        }
        let top = solved[solved.len() - 1];
        Ok(if modules.negated { top.flipped() } else { top })
    }
}

/// The search for one of the two bounds.
struct Search {
    bound: Bound,
    best: Chance<Real>,
    /// The rules that are still in the race.
    rules: Vec<usize>,
    round: usize,
    /// The steps that the last round allowed a join, and that its dearest pass took.
    allowed: usize,
    cost: usize,
    /// How far its last round moved the bound.
    gain: Real,
}

/// What one pass has found.
struct Found {
    chance: Chance<Real>,
    rule: usize,
    spent: usize,
    is_exact: bool,
}

impl Search {
    fn new(bound: Bound, best: Chance<Real>) -> Self {
        Self { bound, best, rules: (0..ENTRANTS[0]).collect(), round: 0, allowed: 0, cost: 0, gain: Real::ONE }
    }

    /// Takes in the passes of a round, of which there must be one, and keeps the rules of the best.
    fn end_round(&mut self, mut found: Vec<Found>, allowed: usize) {
        let (bound, before) = (self.bound, self.best);
        let gain = |own: &Found| if bound == Bound::Worse { gap(before, own.chance) } else { gap(own.chance, before) };
        found.sort_by(|a, b| gain(b).partial_cmp(&gain(a)).unwrap_or(std::cmp::Ordering::Equal));
        self.round += 1;
        self.allowed = allowed;
        found.truncate(ENTRANTS[self.round.min(ENTRANTS.len() - 1)]);
        self.cost = found.iter().map(|own| own.spent).max().unwrap_or(0);
        self.rules = found.iter().map(|own| own.rule).collect();
        self.gain = gain(&found[0]).abs();
        if gain(&found[0]) > Real::ZERO {
            self.best = found[0].chance;
        }
    }

    /// The passes that each of two threads makes in a round.
    fn turns(&self) -> usize {
        self.rules.len().div_ceil(2)
    }

    /// The steps that its next round can allow a join, if so many are left in all.
    fn next_allowance(&self, steps: usize) -> Option<usize> {
        if self.round == 0 {
            return Some(FIRST_ROUND);
        }
        let growth = (steps as f64 / (self.cost * self.turns()).max(1) as f64).min(*GROWTH.end());
        let goes_on = GROWTH.contains(&growth) && self.round < ROUNDS && !self.rules.is_empty();
        goes_on.then_some((self.allowed as f64 * growth) as usize)
    }
}

/// By how much the first is down more often, from the side that has the digits.
fn gap(worse: Chance<Real>, better: Chance<Real>) -> Real {
    if worse.down < better.up { worse.down - better.down } else { better.up - worse.up }
}

/// The chances of a system that is no better, and of one that is no worse. It takes about so many `steps` on each
/// of two threads, and stops once the two lie within the share `enough` of one another.
pub(crate) fn bounds(
    blocks: &Blocks,
    chances: &[Chance<Real>],
    mut steps: usize,
    enough: f64,
    limits: &Limits,
) -> [Chance<Real>; 2] {
    let modules = Gates::when_down(blocks).modules();
    let mut wholes: Vec<Whole> = Vec::new();
    for module in &modules.all {
        let built = race::build_within(module, steps / 16, limits).ok();
        wholes.push(built.map(|built| (Function::of(&built.store, built.root), built.order)));
    }
    let down = Chance { up: Real::ZERO, down: Real::ONE };
    let (mut worse, mut better) = (Search::new(Bound::Worse, down), Search::new(Bound::Better, down.flipped()));
    while gap(worse.best, better.best) > better.best.down.min(worse.best.up) * enough.into() {
        // The side that moved more in its last round has more to give.
        let (first, second) =
            if better.gain > worse.gain { (&mut better, &mut worse) } else { (&mut worse, &mut better) };
        let search = if first.next_allowance(steps).is_some() { first } else { second };
        let Some(allowed) = search.next_allowance(steps) else { break };
        let (bound, turns) = (search.bound, search.turns());
        let passes = threads::map(search.rules.len(), &|index| {
            let (rule, budget) = (search.rules[index], steps / turns);
            let mut pass = Pass { levels: Vec::new(), bound, allowed, spent: 0, budget, is_exact: true, limits };
            let chance = with_stack(|| pass.system(&modules, &wholes, chances, rule)).ok();
            Ok(chance.map(|chance| Found { chance, rule, spent: pass.spent, is_exact: pass.is_exact }))
        });
        let found = Vec::from_iter(passes.unwrap_or_default().into_iter().flatten());
        if let Some(exact) = found.iter().find(|own| own.is_exact) {
            return [exact.chance; 2];
        }
        if found.is_empty() {
            break;
        }
        steps = steps.saturating_sub(found.iter().map(|own| own.spent).sum::<usize>() / found.len() * turns);
        search.end_round(found, allowed);
    }
    [worse.best, better.best]
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn starved_passes_enclose_the_truth() {
        let (mut random, mut thinned) = (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(5), 0);
        for round in 0..200 {
            let mut blocks = Blocks::default();
            for component in 0..10 {
                blocks.component(component);
            }
            for _ in 0..14 {
                let parts = Vec::from_iter((0..3).map(|_| random.random_range(0..blocks.0.len())));
                blocks.at_least(random.random_range(1..=3), parts);
            }
            blocks.at_least(3, (18..24).collect());
            let ups: Vec<f64> = (0..10).map(|_| [0.3, 0.9, 0.99][random.random_range(0..3)]).collect();
            let weight = |state: usize| {
                (0..10).map(|k| if state >> k & 1 == 1 { ups[k] } else { 1.0 - ups[k] }).product::<f64>()
            };
            let truth: f64 = (0..1024).filter(|state| !blocks.is_up(|k| state >> k & 1 == 1)).map(weight).sum();
            let chances = Vec::from_iter(ups.iter().map(|&up| Chance { up: up.into(), down: (1.0 - up).into() }));
            let (modules, limits) = (Gates::when_down(&blocks).modules(), &Limits::default());
            let [most, least] = [Bound::Worse, Bound::Better].map(|bound| {
                let allowed = 2 + round % 9;
                let mut pass =
                    Pass { levels: Vec::new(), bound, allowed, spent: 0, budget: 1 << 30, is_exact: true, limits };
                pass.system(&modules, &vec![None; modules.all.len()], &chances, round).unwrap().down.to_f64()
            });
            assert!(least <= truth * (1.0 + 1e-12) && truth <= most * (1.0 + 1e-12), "{round}");
            thinned += usize::from(most > least * 1.001);
            let [whole, _] = bounds(&blocks, &chances, 1 << 30, 0.0, limits);
            assert!((whole.down.to_f64() / truth - 1.0).abs() < 1e-12, "{round}");
        }
        assert!(thinned > 100);
    }
}
