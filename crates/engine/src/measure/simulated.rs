//! Estimates from a discrete-event simulation: of the chances at a time, of the MTTF, and of the long run.
//!
//! Independent modules are simulated one by one, and the logic above them is solved exactly. So the effort goes into
//! each module's own failures, however many modules there are.

use crate::advice::{Setting, advice};
use crate::algebra::circuit::program::Program;
use crate::algebra::number::dual::Dual;
use crate::algebra::numeric::sampling::{Estimate, Random, Sampling};
use crate::algebra::{Chance, Expr, Real, Values};
use crate::error::{Error, Result, bail};
use crate::limits::threads;
use crate::measure::resolve::labels::RELIABILITY;
use crate::measure::resolve::{Horizon, Resolution};
use crate::measure::system::{System, timeline};
use crate::model::law::{Distribution, Rule, TIME};
use crate::model::problem::{Input, Piece, Structure, Ties};
use crate::model::{Law, Logic};
use crate::simulator::{Batches, Goal, Plan, Plant, Splitting, Tally};
use crate::solve::solution::Solution;
use crate::solve::{cost, solver};

/// The fewest and the most batches. Their number depends only on that of the samples.
const BATCHES: (usize, usize) = (32, 256);
const SAMPLES_OF_A_BATCH: usize = 64;

/// Whether an estimate has to follow events in time. Else the structure gives each component's chance, and only that
/// is sampled.
pub fn is_needed(resolution: &Resolution) -> bool {
    let (system, values) = (resolution.asked, resolution.values());
    let has_law = |is_such: fn(&Law) -> bool| system.problem.laws(values).any(|(_, law)| is_such(law));
    // A chain follows proof tests beside it, and the components that a network switches off.
    let is_chain_better = has_law(Law::has_tests) || system.coverage().is_some();
    has_law(|law| matches!(law.0, Rule::Renewal(_) | Rule::Spares(_) | Rule::Module { .. }))
        || resolution.is_generated() && (!is_chain_better || resolution.check().is_err())
}

/// The logic above the modules, as a circuit.
struct Above {
    solution: Solution,
    program: Program,
}

/// A system's chances, and the rate at which it fails.
struct Shares {
    chance: Chance<f64>,
    frequency: f64,
}

struct Simulation<'s, 'm> {
    system: &'s System<'m>,
    /// There is none if the system is one module.
    above: Option<Above>,
    batches: Batches,
}

/// The values without the time. Each symbol that matters must have one.
fn numbers(resolution: &Resolution) -> Result<Values> {
    let (system, values) = (resolution.asked, resolution.values().without(TIME));
    resolution.check_horizon()?;
    let problem = &system.problem;
    let mut symbols = Vec::from_iter(problem.coupling.fractions.iter().flat_map(|(_, own)| own.symbols()));
    symbols.extend(system.coverage().iter().flat_map(|coverage| coverage.symbols()));
    for input in problem.inputs.iter().chain(&problem.coupling.member_inputs) {
        match input {
            Input::Symbol(symbol, _) if values.has(symbol) => symbols.push(symbol.clone()),
            Input::Symbol(_, law) => symbols.extend(law.map(|argument| values.apply(argument))?.symbols()),
            Input::Fixed(_) => {}
        }
    }
    let mut free = Vec::from_iter(symbols.iter().flat_map(|symbol| values.apply(&Expr::symbol(symbol)).symbols()));
    free.retain(|symbol| symbol != TIME);
    free.sort_unstable();
    free.dedup();
    if free.is_empty() { Ok(values) } else { Err(lacking(&free)) }
}

fn lacking(symbols: &[String]) -> Error {
    Error::input(format!("`{}` has no value", symbols.join("`, `")))
        .advise(advice!["a simulation needs numbers: add ", Setting::values_for(symbols)])
}

fn time(resolution: &Resolution) -> Result<f64> {
    let time = timeline::time(resolution.values())?.ok_or_else(|| lacking(&[TIME.to_owned()]))?;
    match Real::from_rational(&time).to_f64() {
        time if time == 0.0 || (1e-100..1e100).contains(&time) => Ok(time),
        _ => Err(Error::limit("the time is beyond the range of a simulation")),
    }
}

/// The independent modules and the logic above them, where the measure follows from theirs, and some are not trivial.
fn modules(system: &System, goal: Goal, values: &Values) -> Result<Option<(Logic, Vec<Structure>)>> {
    let problem = &system.problem;
    // Lives of a fixed length could end at one instant in two modules.
    let is_fixed = |input: &Input| match input {
        Input::Symbol(_, Law(Rule::Renewal(own))) => {
            matches!(own.life.distribution(), Some(Distribution::Fixed { .. }))
        }
        _ => false,
    };
    let has_fixed_life = problem.inputs.iter().chain(&problem.coupling.member_inputs).any(is_fixed);
    let is_plain = problem.is_coherent && system.coverage().is_none() && !has_fixed_life;
    if !is_plain || !matches!(system.logic(), Logic::Blocks(_)) || matches!(goal, Goal::UpTo(_) | Goal::Mttf) {
        return Ok(None);
    }
    let parted = Ties::new(problem, &system.options, values).part(&problem.structure, goal.after_failure())?;
    if parted.pieces.len() < 2 || parted.pieces.iter().all(|piece| matches!(piece, Piece::Alone(_))) {
        return Ok(None);
    }
    let structure = |piece: Piece| match piece {
        Piece::Alone(variable) => Structure::of_one(problem.structure.variables[variable].clone()),
        Piece::Tied(tied) => tied,
    };
    Ok(Some((parted.logic, parted.pieces.into_iter().map(structure).collect())))
}

impl<'s, 'm> Simulation<'s, 'm> {
    fn run(resolution: &Resolution<'s, 'm>, goal: Goal, sampling: &Sampling) -> Result<Self> {
        let values = numbers(resolution)?;
        let goes_on = resolution.horizon() == Horizon::AtATime && resolution.asked.problem.has_repair(&values);
        let system = if goes_on { resolution.asked.with_chains_going_on() } else { resolution.asked };
        let (above, structures) = match modules(system, goal, &values)? {
            Some((logic, structures)) => {
                let solution = solver::by_component(&logic, structures.len(), system.task(cost::USES_OF_A_CIRCUIT))?;
                (Some(Above { program: solution.program(), solution }), structures)
            }
            None => (None, vec![system.problem.structure.clone()]),
        };
        let plant = |structure| Plant::new(&system.problem, structure, &system.options, system.coverage(), &values);
        let plants = structures.iter().map(plant).collect::<Result<Vec<_>>>()?;
        let plans = threads::map(plants.len(), &|module| Plan::new(&plants[module], goal))?;
        let costs = threads::map(plans.len(), &|module| Splitting::cost(&plans[module]))?;
        let samples = sampling.count(costs.iter().sum());
        if samples < BATCHES.0 {
            bail!("a simulation of events needs at least {} samples for its interval", BATCHES.0);
        }
        let count = (samples / SAMPLES_OF_A_BATCH).clamp(BATCHES.0, BATCHES.1);
        let seed = sampling.for_problem(costs.into_iter().chain([goal.horizon()])).seed;
        let batch = |batch: usize| {
            let mut tallies = Vec::new();
            for (module, plan) in plans.iter().enumerate() {
                let stream = seed.wrapping_mul((count * plans.len() + 1) as u64);
                let random = Random::new(stream.wrapping_add((batch * plans.len() + module) as u64));
                system.limits().check_time()?;
                tallies.push(Splitting::new(plan, random).run((samples - batch).div_ceil(count))?);
            }
            Ok(tallies)
        };
        let slack = plans.iter().map(|plan| plan.slack).fold(0.0, f64::max);
        Ok(Self { system, above, batches: Batches { batches: threads::map(count, &batch)?, samples, slack } })
    }

    fn shares(&self, tallies: &[Tally]) -> Result<Shares> {
        let of_module = |&Tally { up, down, failures, .. }: &Tally| match up + down {
            // All the weight has been left to offers that were not drawn.
            0.0 => Shares { chance: Chance { up: 1.0, down: 0.0 }, frequency: 0.0 },
            all => Shares { chance: Chance { up: up / all, down: down / all }, frequency: failures / all },
        };
        let Some(Above { solution, program }) = &self.above else { return Ok(of_module(&tallies[0])) };
        // The slope of the system's chance, as the failures alone move those of the modules, is its frequency.
        let drifting = |Shares { chance, frequency }| Chance {
            up: Dual::new(Real::from(chance.up), Real::from(-frequency)),
            down: Dual::new(Real::from(chance.down), Real::from(frequency)),
        };
        let inputs = Vec::from_iter(tallies.iter().map(of_module).map(drifting));
        let found = solution.slope(program, &inputs, self.system.limits())?;
        let found = found.ok_or_else(|| Error::limit("the chances of the modules are beyond double precision"))?;
        let slope = if found.up.gross < found.down.gross { -found.up.slope } else { found.down.slope };
        Ok(Shares { chance: found.map(|side| side.value.to_f64()), frequency: slope.to_f64().max(0.0) })
    }

    fn estimate(&self, measure: fn(Shares) -> f64) -> Result<Estimate> {
        self.batches.estimate(&|tallies| self.shares(tallies).map(measure))
    }

    /// The smaller side has the digits, and the other follows from it.
    fn chances(&self) -> Result<Chance<Estimate>> {
        let Chance { up, down } = self.shares(&self.batches.totals())?.chance;
        let mut smaller = self.estimate(if up < down { |own| own.chance.up } else { |own| own.chance.down })?;
        smaller.upper = smaller.upper.min(Real::ONE);
        let chances = Chance { up: smaller.complement(), down: smaller };
        Ok(if up < down { chances.flipped() } else { chances })
    }
}

/// R(t) and Q(t), or A(t) and U(t), as the resolution's labels say.
pub fn at_a_time(resolution: &Resolution, sampling: &Sampling) -> Result<Chance<Estimate>> {
    let is_reliability = resolution.labels().up.key == RELIABILITY.up.key;
    let goal = if is_reliability { Goal::UntilFailure } else { Goal::AtATime };
    Simulation::run(resolution, goal(time(resolution)?), sampling)?.chances()
}

/// U averaged from zero to `t`.
pub fn mean_unavailability(resolution: &Resolution, sampling: &Sampling) -> Result<Estimate> {
    let time = time(resolution)?;
    let goal = if time > 0.0 { Goal::UpTo(time) } else { Goal::AtATime(time) };
    Ok(Simulation::run(resolution, goal, sampling)?.chances()?.down)
}

pub fn mttf(resolution: &Resolution, sampling: &Sampling) -> Result<Estimate> {
    let batches = Simulation::run(resolution, Goal::Mttf, sampling)?.batches;
    let [total] = batches.totals()[..] else { unreachable!("an MTTF is taken of the whole") };
    let is_rest_seen = batches.has_failures();
    if !is_rest_seen && total.warmed_up > 0.0 {
        return Err(Error::limit("the simulation has seen too few failures for an MTTF").advise(advice![
            "more ",
            Setting::Samples,
            " may show some"
        ]));
    }
    batches.estimate(&|tallies| {
        let Tally { up, failures, samples, warmed_up, warm_up, .. } = tallies[0];
        Ok((warm_up + if is_rest_seen { warmed_up * up / failures } else { 0.0 }) / samples)
    })
}

/// The long run, as estimates.
#[derive(Clone)]
pub struct LongRun {
    pub chance: Chance<Estimate>,
    pub frequency: Estimate,
    /// The mean up time, the mean down time and the MTBF, if enough failures were seen.
    pub mean_times: Option<[Estimate; 3]>,
    /// Whether some part was started at a random age, since it is too slow to forget a start as new.
    pub starts_aged: bool,
}

pub fn long_run(resolution: &Resolution, sampling: &Sampling) -> Result<LongRun> {
    let simulation = Simulation::run(resolution, Goal::LongRun, sampling)?;
    let frequency = simulation.estimate(|own| own.frequency)?;
    let mut mean_times = None;
    if simulation.batches.has_failures() && frequency.lower > Real::ZERO {
        mean_times = Some([
            simulation.estimate(|own| own.chance.up / own.frequency)?,
            simulation.estimate(|own| own.chance.down / own.frequency)?,
            simulation.estimate(|own| own.frequency.recip())?,
        ]);
    }
    Ok(LongRun { chance: simulation.chances()?, frequency, mean_times, starts_aged: simulation.batches.slack > 0.0 })
}
