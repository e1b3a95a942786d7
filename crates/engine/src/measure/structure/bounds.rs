//! Proven intervals for R and Q, where an exact solution is out of reach.
//!
//! The work is planned from the time allowed, in operations and not by the clock, so the same call
//! gives the same interval.

use crate::algebra::circuit::program::Program;
use crate::algebra::number::accuracy::DIGITS;
use crate::algebra::number::bracket::Bracket;
use crate::algebra::number::real::Rounding;
use crate::algebra::{Chance, Circuit, Figure, Real, Rounded, Value, Values};
use crate::error::Result;
use crate::limits::Limits;
use crate::measure::reliability::evaluate::{self, Reliability};
use crate::measure::resolve::first_failure;
use crate::measure::resolve::reach::{self, Answer, Wanted, Ways};
use crate::measure::system::System;
use crate::measure::system::timeline::Inputs;
use crate::model::{Logic, Method, Options};
use crate::solve::approximate::block_bounds;
use crate::solve::approximate::cut_bounds::{CutBounds, Enclosure, FewFailures, Packing};
use crate::solve::bdd::thinning;
use crate::solve::frontier::Goal;
use crate::solve::sets::listed_cuts;
use crate::solve::solver;

/// An interval that surely holds the true value. Its ends are rounded outward to 12 digits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// No greater than the true value.
    pub lower: Value,
    /// No less than the true value.
    pub upper: Value,
}

/// Covers the rounding of a sum of positive floats, which stays below 1e-12 of it.
const SLACK: f64 = 1e-11;
/// Transitions of a capped sweep that a slow machine makes in a second.
const STEPS_A_SECOND: f64 = 6e6;
/// The same of steps on thinned BDDs.
const DIAGRAM_STEPS_A_SECOND: f64 = 3e6;

impl Interval {
    pub(crate) fn outward(Bracket { lower, upper }: Bracket) -> Result<Self> {
        Ok(Self {
            lower: Value::rounded(lower.rounded(DIGITS, Rounding::Down))?,
            upper: Value::rounded(upper.rounded(DIGITS, Rounding::Up))?,
        })
    }
}

/// Each component's chance, from those of the inputs.
pub(crate) struct Components(Program);

impl Components {
    pub(crate) fn new(system: &System) -> Result<Self> {
        let mut circuit = Circuit::new(system.problem.inputs.len());
        let chances = solver::chances(&system.problem.structure, &mut circuit, system.task(20.0))?;
        Ok(Self(Program::new(
            &circuit,
            &chances.iter().flat_map(|chance| [chance.up, chance.down]).collect::<Vec<_>>(),
        )))
    }

    pub(crate) fn chances(&self, inputs: &[Chance<Real>]) -> Result<Vec<Chance<Real>>> {
        Ok(self
            .0
            .reals(inputs, &Limits::default())?
            .chunks(2)
            .map(|pair| Chance { up: pair[0], down: pair[1] })
            .collect())
    }
}

/// How much work bounds are worth.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    /// All the time that is planned, and an exact solution if that seems within reach.
    Full,
    /// Only methods whose cost is known beforehand, to go beside a simulation.
    Quick,
    /// In place of an exact solution.
    Instead(Goal),
}

/// Whatever can bound one system, prepared once for many evaluations.
pub(crate) struct Bounder<'a, 'm> {
    whole: &'a System<'m>,
    /// With a share of the time, so that there is time left to fall back.
    system: System<'m>,
    components: Components,
    exact: bool,
    can_work: bool,
    cuts: Option<CutBounds>,
    packing: Option<Packing>,
    few: Option<FewFailures>,
    /// For each evaluation.
    goal: Goal,
}

impl<'a, 'm> Bounder<'a, 'm> {
    pub(crate) fn new(whole: &'a System<'m>, evaluations: f64, effort: Effort) -> Result<Self> {
        whole.without_negation("bounds")?;
        let (planned, full) = (whole.limits().planned_time().as_secs_f64(), !matches!(effort, Effort::Quick));
        let goal = match effort {
            Effort::Full => Goal::new(if whole.limits().has_timeout() { 1e-12 } else { 1e-4 }, planned),
            Effort::Quick => Goal::new(1e-4, (planned / 5.0).min(4.0)),
            Effort::Instead(goal) => Goal { seconds: 2.0 * goal.seconds, ..goal },
        };
        let seconds = goal.seconds;
        let share = |fraction| {
            System::of(
                whole.model.clone(),
                Options { limits: whole.limits().share(fraction), method: Method::Auto, ..whole.options.clone() },
                whole.problem.clone(),
            )
        };
        let (logic, count, early) = (whole.logic(), whole.count(), whole.limits().share(0.6));
        let swept = solver::method(logic, Method::Auto) == Method::Frontier;
        let components = Components::new(whole)?;
        let mut bounder = Self {
            whole,
            system: share(0.85),
            components,
            exact: false,
            can_work: whole.can_work(),
            cuts: None,
            packing: None,
            few: None,
            goal: Goal { seconds: seconds / evaluations, ..goal },
        };
        // Thinned BDDs are exact where they can be, and stop in time where they cannot.
        let thinned = evaluations == 1.0 && solver::method(logic, Method::Auto) == Method::Bdd;
        // An exact solution is worth a try only where factoring often finds one.
        if matches!(effort, Effort::Full) && !swept && !thinned && (count <= 250 || matches!(logic, Logic::Blocks(_))) {
            let attempt = System::of(
                whole.model.clone(),
                Options { limits: whole.limits().share(0.4), ..bounder.system.options.clone() },
                whole.problem.clone(),
            );
            if attempt.planned().is_ok() {
                let mut system = attempt;
                system.options.limits = whole.limits().clone();
                return Ok(Self { system, exact: true, ..bounder });
            }
        }
        let judging = match logic {
            Logic::Network(wiring) => {
                bounder.packing = Some(Packing::new(wiring, count, whole.limits())?);
                wiring.graph.edge_count() * wiring.at_least.map_or(wiring.searches().len(), |_| wiring.sources.len())
            }
            Logic::Blocks(blocks) => blocks.0.len(),
        };
        // The other systems' cuts come from a decision diagram, whose size cannot be foreseen.
        if !swept && !thinned && (full || matches!(logic, Logic::Network(wiring) if wiring.at_least.is_none())) {
            bounder.cuts = listed_cuts(logic, count, &early).ok().flatten().map(|cuts| CutBounds::new(cuts, count));
        }
        if !bounder.plan().is_some_and(|plan| plan.solution.can_prune()) {
            let states = (seconds * 3e6 / (judging + 20) as f64).min(bounder.goal.seconds * 1e6);
            bounder.few = FewFailures::new(logic, count, states / if full { 1.0 } else { 40.0 }, &early).ok();
        }
        Ok(bounder)
    }

    /// The sweep's plan, if the model suits one.
    fn plan(&self) -> Option<&crate::measure::system::Solved> {
        planned_sweep(if self.whole.options.method == Method::Auto { self.whole } else { &self.system })
    }

    /// Gives each evaluation so many times its time.
    pub(crate) fn spend_more(&mut self, factor: f64) {
        self.goal.seconds *= factor;
    }

    /// The evaluations that there is time for, where the cuts decide that.
    pub(crate) fn affordable(&self, planned: usize) -> usize {
        let by_cuts = |cuts: &CutBounds| (self.goal.seconds * planned as f64 * 3e7) as usize / cuts.cost().max(1);
        self.cuts.as_ref().map_or(planned, |cuts| by_cuts(cuts).clamp(30, 4 * planned))
    }

    /// The least and the most that R and Q can be, with all rounding allowed for. `sweep` says
    /// whether the costliest method takes part.
    pub(crate) fn enclose(&self, inputs: &Inputs, sweep: bool) -> Result<Chance<Bracket>> {
        self.enclose_within(inputs, sweep.then_some(self.goal.error))
    }

    /// The same, where the costliest method takes part if it is given the relative error at which it may stop.
    pub(crate) fn enclose_within(&self, inputs: &Inputs, error: Option<f64>) -> Result<Chance<Bracket>> {
        let is_up = |if_up: fn(&Chance<Real>) -> bool| {
            self.system.problem.structure.is_up_by_input(&Vec::from_iter(inputs.chances.iter().map(if_up)))
        };
        let (surely_up, surely_down) = (is_up(|chance| chance.down.is_zero()), !is_up(|chance| !chance.up.is_zero()));
        if !self.can_work || inputs.absolute.is_zero() && (surely_up || surely_down) {
            return Ok(Chance { up: surely_up, down: !surely_up }.map(|&side| Bracket::exactly(f64::from(side).into())));
        }
        let plan = self.plan().filter(|plan| plan.solution.can_prune());
        let proven = plan.zip(error).and_then(|(plan, error)| {
            let goal = Goal { error, seconds: self.goal.seconds / 2.0, ..self.goal };
            plan.solution.prove(plan.program(), &inputs.chances, goal, self.system.limits()).ok()
        });
        // Where failures are common, a sweep of capped width may still say more, though seldom two digits.
        let is_poor = |proven: &Chance<Rounded>| self.goal.useless > 1.0 && proven.up.relative() > reach::USELESS;
        let sweep = error.is_some() && proven.as_ref().map_or(self.goal.useless > self.goal.error, is_poor);
        let Enclosure { least, most } = self.best(&inputs.chances, sweep)?;
        let slack = SLACK + 2e-16 * self.system.count() as f64 + 2.0 * inputs.relative;
        let widened = |Bracket { lower, upper }, slack: f64| Bracket {
            lower: lower * (Real::ONE - slack.into()) - inputs.absolute,
            upper: upper * (Real::ONE + slack.into()) + inputs.absolute,
        };
        let [mut up, mut down] = [(least.up, most.up), (least.down, most.down)]
            .map(|(lower, upper)| widened(Bracket { lower, upper }, slack));
        if let Some(proven) = proven {
            let proven = proven.map(|&side| widened(side.into(), 2.0 * inputs.relative));
            (up, down) = (up.meet(proven.up), down.meet(proven.down));
        }
        // Near 1, one less the other side's bound is the tighter.
        let side = |own: Bracket, other: Bracket| {
            let rounding = Real::from(if other.upper.is_zero() { 0.0 } else { 1e-30 });
            let rest =
                Bracket { lower: Real::ONE - other.upper - rounding, upper: Real::ONE - other.lower + 1e-30.into() };
            own.meet(rest).meet(Bracket::PROBABILITY)
        };
        Ok(Chance { up: side(up, down), down: side(down, up) })
    }

    fn best(&self, inputs: &[Chance<Real>], sweep: bool) -> Result<Enclosure> {
        if self.exact {
            return self.system.chance(inputs).map(|chance| Enclosure::between(chance, chance));
        }
        let chances = self.components.chances(inputs)?;
        let found = [
            self.cuts.as_ref().map(|cuts| cuts.enclose(&chances)),
            self.packing.as_ref().map(|packing| packing.enclose(&chances)),
            self.few.as_ref().map(|few| few.enclose(&chances)),
            if let Logic::Blocks(blocks) = self.system.logic() {
                Some(block_bounds::enclose(blocks, &chances))
            } else {
                None
            },
        ];
        let mut best = found.into_iter().flatten().fold(Enclosure::ANYTHING, Enclosure::meet);
        if let (Logic::Blocks(blocks), true) = (self.system.logic(), sweep) {
            let steps = (self.goal.seconds * DIAGRAM_STEPS_A_SECOND) as usize;
            let [worse, better] = thinning::bounds(blocks, &chances, steps, self.goal.error, self.system.limits());
            return Ok(best.meet(Enclosure::between(worse, better)));
        }
        let planned = self.plan().filter(|_| sweep);
        let steps: usize =
            planned.iter().flat_map(|solved| &solved.solution.kernels).map(|kernel| kernel.steps.len()).sum();
        let most = self.goal.seconds * STEPS_A_SECOND / steps.max(1) as f64;
        // Each pass keeps eight times as many states, so one that runs out of time loses little.
        for cap in (0..4).rev().map(|level| (most / 8f64.powi(level)) as usize).filter(|&cap| cap >= 8) {
            let Some(Ok((enclosure, complete))) = planned.map(|solved| capped(&self.system, solved, inputs, cap, None))
            else {
                break;
            };
            best = best.meet(enclosure);
            let Enclosure { least, most } = best;
            let within = Real::from(1.0 + self.goal.error);
            if complete || most.up <= least.up * within && most.down <= least.down * within {
                break;
            }
        }
        Ok(best)
    }
}

/// The sweep's plan, if the model suits one.
pub(crate) fn planned_sweep<'a>(system: &'a System) -> Option<&'a crate::measure::system::Solved> {
    (system.method() == Method::Frontier).then(|| system.planned().ok()).flatten()
}

/// What a sweep of at most about `cap` states a layer finds, and whether it dropped next to nothing.
pub(crate) fn capped(
    system: &System,
    solved: &crate::measure::system::Solved,
    inputs: &[Chance<Real>],
    cap: usize,
    seed: Option<u64>,
) -> Result<(Enclosure, bool)> {
    let mut parts = Vec::new();
    let known = solved.solution.fold(solved.program(), inputs, system.limits(), |kernel, weights| {
        let (sure, dropped) =
            kernel.capped(weights, cap, seed.map(|seed| seed.wrapping_add(parts.len() as u64)), system.limits())?;
        // What underflows in the sweep's floats is allowed for as if it had been dropped.
        parts.push((sure, dropped + 1e-290.into()));
        Ok(Chance { up: Real::ONE, down: Real::ZERO })
    })?;
    let all = |open: fn(Chance<Real>, Real) -> Chance<Real>| {
        Chance::series([known].into_iter().chain(parts.iter().map(|&(sure, dropped)| open(sure, dropped))))
    };
    if seed.is_some() {
        return Ok((Enclosure::known(all(|sure, _| sure), Real::ZERO), false));
    }
    let enclosure = Enclosure::between(
        all(|sure, open| Chance { down: sure.down + open, ..sure }),
        all(|sure, open| Chance { up: sure.up + open, ..sure }),
    );
    Ok((
        enclosure,
        parts.iter().all(|&(sure, dropped)| dropped < (sure.up.min(sure.down) * 1e-13.into()).max(1e-280.into())),
    ))
}

/// Proven intervals for R and for Q. They narrow as the timeout of the limits grows.
pub fn bounds(system: &System, values: &Values) -> Result<[Interval; 2]> {
    let this = first_failure::timed(system, values)?;
    let inputs = this.inputs(&this.bind(values)?)?;
    let bounder = Bounder::new(this, 1.0, Effort::Full)?;
    // Where states can be pruned, the last digits cost little more than the first.
    let Chance { up, down } = bounder.enclose_within(&inputs, Some(1e-13))?;
    Ok([Interval::outward(up)?, Interval::outward(down)?])
}

/// R and Q: exactly, or as proven digits where those cost far less.
pub fn answer(
    system: &System,
    values: &Values,
    wanted: Wanted,
) -> Result<Answer<Figure<Reliability>, Chance<Bracket>>> {
    let this = first_failure::timed(system, values)?;
    let inputs = this.inputs(&this.bind(values)?)?;
    let ways = Ways {
        seconds: |solution| reach::STATE * solution.cost(),
        worth: 300.0,
        exact: &|| evaluate::evaluate(system, values),
        prove: &|goal| {
            Bounder::new(this, 1.0, Effort::Instead(Goal { useless: goal.useless.min(reach::USELESS), ..goal }))?
                .enclose(&inputs, true)
        },
        error: |found: &Chance<Bracket>| found.up.relative_width().max(found.down.relative_width()),
        is_as_good: true,
    };
    reach::choose(this, wanted, ways)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::model::{Kind, Model, Question};
    use symrel_models::read::ReadOptions;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..ProptestConfig::default() })]

        /// Each method by itself, and starved of work, since together they would be exact here.
        #[test]
        fn every_method_encloses_the_exact_value(
            extra in prop::collection::vec((0..7u8, 0..7u8), 0..12),
            (directed, nodes_fail, asked) in (any::<bool>(), any::<bool>(), 0..3usize),
            at in prop::sample::select(vec!["p=0.9,n=0.8", "p=0.999,n=0.9999", "p=0.2,n=0.5"]),
            effort in 1..12usize,
        ) {
            let links = (0..7).map(|node| (node, (node + 1) % 7)).chain(extra);
            let file: String = links.map(|(from, to)| format!("{from} {to}\n")).collect();
            let model = Model::parse(file, "random.edges", &ReadOptions::new().directed(directed)).unwrap();
            let questions = [Question::AllTerminal, Question::between(0, 3), Question::Terminals(["0", "2", "5"].map(Into::into).into())];
            let options = Options::new().question(questions[asked].clone());
            let options = options.fail([Kind::Link].into_iter().chain(nodes_fail.then_some(Kind::Node)));
            let system = System::new(&model, &options).unwrap();
            let (logic, count, limits) = (system.logic(), system.count(), system.limits());
            let inputs = system.inputs(&at.parse().unwrap()).unwrap().chances;
            let chances = Components::new(&system).unwrap().chances(&inputs).unwrap();
            let Logic::Network(wiring) = logic else { unreachable!() };

            let mut found = vec![Packing::new(wiring, count, limits).unwrap().enclose(&chances)];
            found.extend(FewFailures::new(logic, count, 30.0 * effort as f64, limits).map(|few| few.enclose(&chances)));
            found.extend(listed_cuts(logic, count, limits).unwrap().map(|cuts| CutBounds::new(cuts, count).enclose(&chances)));
            found.extend(planned_sweep(&system).map(|plan| capped(&system, plan, &inputs, effort, None).unwrap().0));
            let exact = system.chance(&inputs).unwrap();
            for Enclosure { least, most } in found {
                for [low, true_value, high] in [[least.up, exact.up, most.up], [least.down, exact.down, most.down]] {
                    let [low, true_value, high] = [low, true_value, high].map(Real::to_f64);
                    prop_assert!(low <= true_value * (1.0 + SLACK) && true_value <= high * (1.0 + SLACK), "{} in [{}, {}]", true_value, low, high);
                }
            }
        }
    }
}
