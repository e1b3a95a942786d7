//! A transition system in numbers, with the logic that says when it is up.

use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::algebra::{Expr, Values, number};
use crate::durations::RandomTime;
use crate::error::{Error, Result, bail};
use crate::model::assembly::{Behaviour, Part};
use crate::model::law::Rule;
use crate::model::problem::Structure;
use crate::model::{Chain, Law, Logic, Options, Problem};
use crate::transitions::{State, TransitionSystem};

/// How long the stages of a part's life and of its repair take together.
pub(super) struct Timing {
    pub life: RandomTime,
    pub repair: RandomTime,
    /// A chain has these in the place of both: the rate of each transition, and the depth of each state.
    pub rates: Vec<f64>,
    pub depths: Vec<usize>,
}

pub(crate) struct Plant<'a> {
    pub(super) system: TransitionSystem,
    pub(super) structure: &'a Structure,
    pub(super) options: &'a Options,
    pub(super) values: &'a Values,
    /// One for each behaviour.
    timings: Vec<Timing>,
    /// Those of the system's draws.
    pub(super) chances: Vec<f64>,
    /// The chance that a failure is not covered, and so brings the system down.
    pub(super) uncovered: f64,
}

/// The rank of each state by how unlikely the likeliest way from the start to it is.
fn depths(chain: &Chain, rates: &[f64]) -> Vec<usize> {
    let (mut graph, mut exits) = (DiGraph::<(), f64>::new(), vec![0.0; chain.states.len()]);
    for _ in &chain.states {
        graph.add_node(());
    }
    for (step, rate) in chain.transitions.iter().zip(rates) {
        exits[step.from as usize] += rate;
    }
    for (step, rate) in chain.transitions.iter().zip(rates).filter(|(_, rate)| **rate > 0.0) {
        // Even a sure step leads deeper.
        graph.add_edge(step.from.into(), step.to.into(), 0.01 + libm::log(exits[step.from as usize] / rate));
    }
    let distances = dijkstra(&graph, NodeIndex::new(chain.usual_start()), None, |step| *step.weight());
    let distance = |state: usize| distances.get(&NodeIndex::new(state)).copied().unwrap_or(f64::INFINITY);
    let mut sorted = Vec::from_iter((0..exits.len()).map(distance));
    sorted.sort_unstable_by(f64::total_cmp);
    (0..exits.len()).map(|state| sorted.partition_point(|&other| other < distance(state))).collect()
}

impl Timing {
    /// `owner` is a part that behaves so.
    fn new(behaviour: &Behaviour, owner: &str, values: &Values) -> Result<Self> {
        let rate = |expr: &Expr| match values.real(expr)?.to_f64() {
            rate if rate == 0.0 || (1e-100..1e100).contains(&rate) => Ok(rate),
            _ => Err(Error::input(format!("a rate of `{owner}` is negative, or beyond the range of double precision"))),
        };
        let time = |law: &Law| match law.map(|argument| values.apply(argument))?.distribution() {
            Some(distribution) => RandomTime::new(&distribution, values),
            None => bail!("`{owner}` follows {law}, and a simulation of events does not follow proof tests"),
        };
        let mut timing = Self { life: RandomTime::NEVER, repair: RandomTime::NEVER, rates: vec![], depths: vec![] };
        match behaviour {
            Behaviour::Fixed(_) => {}
            Behaviour::Stages(stages) => {
                timing.life = RandomTime::in_stages(stages.count, rate(&stages.rate)?);
                timing.repair = RandomTime::in_stages(stages.repair_count, rate(&stages.repair)?);
            }
            Behaviour::Chain(chain) => {
                let terms = chain.terms.iter().map(|term| values.real(term).map(|own| own.to_f64()));
                let terms = terms.collect::<Result<Vec<_>>>()?;
                timing.rates = chain.transitions.iter().map(|step| terms[step.rate as usize]).collect();
                if timing.rates.iter().any(|&rate| rate < 0.0) {
                    bail!("a rate of `{owner}` is negative");
                }
                timing.depths = depths(chain, &timing.rates);
            }
            Behaviour::General(Law(Rule::Renewal(renewal))) => {
                timing.life = time(&renewal.life)?;
                timing.repair = time(&renewal.repair)?;
            }
            Behaviour::General(law) => timing.life = time(law)?,
        }
        Ok(timing)
    }
}

impl<'a> Plant<'a> {
    /// That of a structure over the problem's inputs. The `values` are complete, but for the time.
    pub(crate) fn new(
        problem: &Problem,
        structure: &'a Structure,
        options: &'a Options,
        coverage: Option<&Expr>,
        values: &'a Values,
    ) -> Result<Self> {
        let system = TransitionSystem::new(problem.assemble(structure, options, values)?.assembly)?;
        let mut timings = Vec::new();
        for (index, behaviour) in system.assembly.behaviours.iter().enumerate() {
            let owner = system.assembly.parts.iter().find(|part| part.behaviour == index);
            timings.push(Timing::new(behaviour, owner.map_or("", |Part { name, .. }| name), values)?);
        }
        let probability = |expr: &Expr, what: &str| {
            number::check_probability(&values.rational(expr)?, what)?;
            Ok(values.real(expr)?.to_f64())
        };
        let chances = system.chances().iter().map(|own| probability(own, "a chance")).collect::<Result<_>>()?;
        let uncovered = coverage.map_or(Ok(0.0), |own| probability(&own.complement(), "one less the coverage"))?;
        Ok(Self { system, structure, options, values, timings, chances, uncovered })
    }

    pub(super) fn parts(&self) -> usize {
        self.system.assembly.parts.len()
    }

    pub(super) fn name(&self, part: usize) -> &str {
        &self.system.assembly.parts[part].name
    }

    pub(super) fn timing(&self, part: usize) -> &Timing {
        &self.timings[self.system.assembly.parts[part].behaviour]
    }

    pub(super) fn is_chain(&self, part: usize) -> bool {
        !self.timing(part).depths.is_empty()
    }

    /// Whether something ever happens to a part by itself.
    pub(super) fn changes(&self, part: usize) -> bool {
        let timing = self.timing(part);
        timing.life != RandomTime::NEVER || timing.rates.iter().any(|&rate| rate > 0.0)
    }

    /// The time that a part which is down takes to come up: its mean repair, or the quickest step of its chain.
    pub(super) fn mending_time(&self, part: usize) -> f64 {
        match self.system.behaviour(part) {
            Behaviour::Chain(chain) if chain.recovers() => {
                self.timing(part).rates.iter().copied().fold(0.0, f64::max).recip()
            }
            _ => self.timing(part).repair.mean(),
        }
    }

    pub(super) fn is_up(&self, state: &State) -> bool {
        let variables = self.structure.states(&mut self.system.outputs(state));
        self.structure.logic.is_up(|variable| variables[variable])
    }

    /// About the nanoseconds that one event takes.
    pub(super) fn cost_of_an_event(&self) -> f64 {
        let links = if let Logic::Network(wiring) = &self.structure.logic { wiring.graph.edge_count() } else { 0 };
        700.0 + 100.0 * (self.system.assembly.nodes.len() + links) as f64
    }
}
