//! Orders of a module's inputs. The size of a BDD depends on the order, and no one rule is best on all trees.
//!
//! Most rules here walk the gates depth first, and differ in which part they enter next. That costs little
//! more than one pass. The last rule is dynamic weight assignment, which costs a pass for each input.
//!
//! S. Minato, N. Ishiura and S. Yajima, "Shared binary decision diagram with attributed edges for efficient
//! Boolean function manipulation", DAC 1990.

use bitvec::prelude::{BitVec, bitvec};

use super::modules::Module;

#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// The parts that most gates share come first, and of those the largest.
    Shared,
    /// The parts whose inputs are mostly placed come first, and of those the smallest.
    NearlyPlaced,
    /// The same, but a gate's own inputs come before its gates, and large parts before small ones.
    InputsFirst,
    Largest,
    /// A weight flows down from the top in equal shares, and the input that gets most comes next.
    Weights,
}

/// The inputs and then the gates of a module, with what the rules ask of each.
pub(super) struct Shape {
    inputs: usize,
    parts: Vec<Vec<usize>>,
    uses: Vec<f64>,
    /// The leaves that it would have if nothing were shared.
    leaves: Vec<f64>,
    /// The inputs below it. It is empty if the module is too large for that.
    supports: Vec<BitVec>,
}

/// Inputs times parts, up to which a pass for each input takes less than a second.
const AFFORDABLE: usize = 200_000_000;
/// A gate with more parts ranks them once, and not again after each.
const RANKED_AGAIN: usize = 64;

impl Shape {
    pub(super) fn new(module: &Module) -> Self {
        let inputs = module.inputs.len();
        let mut parts = vec![Vec::new(); inputs];
        parts.extend(module.gates.iter().map(|(_, own)| own.iter().map(|part| part.place()).collect()));
        let (mut uses, mut leaves) = (vec![0.0; parts.len()], vec![1.0; inputs]);
        for own in &parts[inputs..] {
            leaves.push(own.iter().map(|&part| leaves[part]).sum());
            for &part in own {
                uses[part] += 1.0;
            }
        }
        let mut supports: Vec<BitVec> = Vec::new();
        if inputs * parts.iter().map(Vec::len).sum::<usize>() <= AFFORDABLE {
            for (place, own) in parts.iter().enumerate() {
                let mut support = bitvec![0; inputs];
                if place < inputs {
                    support.set(place, true);
                }
                for &part in own {
                    for (word, more) in support.as_raw_mut_slice().iter_mut().zip(supports[part].as_raw_slice()) {
                        *word |= more;
                    }
                }
                supports.push(support);
            }
        }
        Self { inputs, parts, uses, leaves, supports }
    }

    /// The rules that suit its size, with the one that most often wins first.
    pub(super) fn rules(&self) -> &'static [Rule] {
        if self.supports.is_empty() {
            &[Rule::Shared, Rule::Largest]
        } else {
            &[Rule::Shared, Rule::NearlyPlaced, Rule::Weights, Rule::InputsFirst, Rule::Largest]
        }
    }

    /// The inputs, from the top of the diagram down.
    pub(super) fn order(&self, rule: Rule) -> Vec<usize> {
        // How many inputs a part has, and which share of them is not yet placed.
        let open = |part: usize, placed: &BitVec| {
            let (mut all, mut open) = (0, 0);
            for (own, placed) in self.supports[part].as_raw_slice().iter().zip(placed.as_raw_slice()) {
                all += own.count_ones();
                open += (own & !placed).count_ones();
            }
            (f64::from(all), f64::from(open) / f64::from(all))
        };
        match rule {
            Rule::Shared => self.depth_first(&|part, _| [-self.uses[part], -self.leaves[part], 0.0]),
            Rule::Largest => self.depth_first(&|part, _| [-self.leaves[part], -self.uses[part], 0.0]),
            Rule::NearlyPlaced => self.depth_first(&|part, placed| {
                let (all, share) = open(part, placed);
                [share, all, -self.uses[part]]
            }),
            Rule::InputsFirst => self.depth_first(&|part, placed| {
                let (all, share) = open(part, placed);
                [if part < self.inputs { -1.0 } else { share }, -all, -self.uses[part]]
            }),
            Rule::Weights => self.by_weights(),
        }
    }

    /// Enters the part of least rank first. A rank may depend on the inputs that are placed so far.
    fn depth_first(&self, rank: &dyn Fn(usize, &BitVec) -> [f64; 3]) -> Vec<usize> {
        let (mut seen, mut placed) = (vec![false; self.parts.len()], bitvec![0; self.inputs]);
        let (mut order, mut open) = (Vec::new(), vec![(vec![self.parts.len() - 1], false)]);
        while let Some((rest, is_ranked)) = open.last_mut() {
            if !std::mem::replace(is_ranked, true) || rest.len() <= RANKED_AGAIN {
                let mut ranked: Vec<_> =
                    rest.iter().filter(|&&part| !seen[part]).map(|&part| (rank(part, &placed), part)).collect();
                ranked.sort_by(|a, b| b.partial_cmp(a).unwrap_or(std::cmp::Ordering::Equal));
                *rest = ranked.into_iter().map(|(_, part)| part).collect();
            }
            match rest.pop() {
                None => drop(open.pop()),
                Some(part) if std::mem::replace(&mut seen[part], true) => {}
                Some(part) if part < self.inputs => {
                    placed.set(part, true);
                    order.push(part);
                }
                Some(part) => open.push((self.parts[part].clone(), false)),
            }
        }
        order
    }

    fn by_weights(&self) -> Vec<usize> {
        // Each gate keeps the parts that still have an input to place.
        let (mut live, mut placed, mut order) = (self.parts.clone(), vec![false; self.parts.len()], Vec::new());
        let mut weights = vec![0.0f64; live.len()];
        while order.len() < self.inputs {
            weights.fill(0.0);
            weights[live.len() - 1] = 1.0;
            for (gate, parts) in live.iter().enumerate().skip(self.inputs).rev() {
                let share = weights[gate] / parts.len() as f64;
                for &part in parts {
                    weights[part] += share;
                }
            }
            let open = (0..self.inputs).filter(|&input| !placed[input]);
            let heaviest = open.max_by(|&a, &b| weights[a].total_cmp(&weights[b])).unwrap_or(0);
            placed[heaviest] = true;
            order.push(heaviest);
            for (gate, parts) in live.iter_mut().enumerate().skip(self.inputs) {
                parts.retain(|&part| !placed[part]);
                placed[gate] = parts.is_empty();
            }
        }
        order
    }
}
