//! Seeded estimates of R and of the MTTF, with confidence intervals.
//!
//! No sample can show that an event is much rarer than one in its own size: a cut that it never drew
//! could add that much. So the interval allows for one such draw. Where that makes it wide, proven
//! bounds stand in for what the sample cannot tell, and the interval keeps its level.

use crate::algebra::number::bracket::Bracket;
use crate::algebra::numeric::sampling::{Estimate, NEAR, Random, Sampling, UNSEEN};
use crate::algebra::{Chance, Real, Values};
use crate::error::{Error, Result};
use crate::measure::mttf::bounds as mttf_bounds;
use crate::measure::resolve::{Resolution, Subject};
use crate::measure::simulated;
use crate::measure::structure::bounds::{self, Bounder, Effort};
use crate::measure::structure::capped::CappedSweep;
use crate::measure::structure::components::Components;
use crate::measure::system::curve::Curve;
use crate::measure::system::timeline::{Inputs, Timeline};
use crate::measure::system::{Side, System};
use crate::model::Logic;
use crate::model::problem::Source;
use crate::solve::approximate::permutation::{Births, Process};
use crate::solve::approximate::settling::Settling;
use crate::solve::cost;
use crate::solve::sets::listed_cuts;

fn births<'a>(system: &'a System) -> Births<'a> {
    let many_searches = matches!(system.logic(), Logic::Network(wiring) if wiring.at_least.is_none() && wiring.searches().len() > cost::MOST_SEARCHES_A_SAMPLE);
    let cuts =
        many_searches.then(|| listed_cuts(system.logic(), system.count(), &system.limits().share(0.5)).ok().flatten());
    Births::new(system.logic(), system.count(), cuts.flatten())
}

/// Whether an estimate may take the place of an exact result that has ended in this error.
pub fn may_stand_in(resolution: &Resolution, error: &Error) -> bool {
    error.is_out_of_reach() || !error.is_limit() && simulated::is_needed(resolution)
}

/// Estimates of the chances of being up and down: from a simulation of events where the past matters, and else from
/// samples of the structure.
pub fn chances(resolution: &Resolution, sampling: &Sampling, values: &Values) -> Result<[Estimate; 2]> {
    if simulated::is_needed(resolution) {
        return simulated::at_a_time(resolution, sampling).map(|found| [found.up, found.down]);
    }
    simulate(resolution.subject()?, sampling, values)
}

/// The same of the MTTF.
pub fn mttf(resolution: &Resolution, sampling: &Sampling, values: &Values) -> Result<Estimate> {
    if simulated::is_needed(resolution) {
        return simulated::mttf(resolution, sampling);
    }
    simulate_mttf(resolution.subject()?, sampling, values)
}

/// Estimates of R and of Q, by permutation Monte Carlo, or where failure is rare in a large sparse
/// network, by a sweep that samples its unlikely states.
pub fn simulate(subject: Subject, sampling: &Sampling, values: &Values) -> Result<[Estimate; 2]> {
    let this = subject.system();
    let inputs = this.inputs(&this.bind(values)?)?;
    let (mut smaller, side) = match sample_sweeps(this, sampling, &inputs)? {
        Some(down) => (down, Side::Down),
        None => match sample_orders(this, sampling, &inputs)? {
            Chance { up, down } if up.mean < down.mean => (up, Side::Up),
            Chance { down, .. } => (down, Side::Down),
        },
    };
    if smaller.upper > smaller.mean * (1.0 + NEAR).into() {
        let proven = Bounder::new(this, 1.0, Effort::Quick)?.bounds(&inputs)?;
        smaller = smaller.within(side.of(proven));
    }
    Ok(if side == Side::Up { [smaller, smaller.complement()] } else { [smaller.complement(), smaller] })
}

/// An estimate of Q, if sweeps suit the model.
fn sample_sweeps(system: &System, sampling: &Sampling, inputs: &Inputs) -> Result<Option<Estimate>> {
    // They pay where the likely states already show how the system fails, and that is rare.
    let pilot = |solved: &&crate::measure::system::Solved| {
        CappedSweep::run(system, solved, &inputs.chances, cost::SAMPLED_STATES, None).is_ok_and(|sweep| {
            let down = sweep.bounds().down;
            !sweep.is_complete() && down.upper < down.lower * 1000.0.into() && down.lower < 1e-3.into()
        })
    };
    if system.count() <= cost::MOST_COMPONENTS_TO_PERMUTE {
        return Ok(None);
    }
    let Some(solved) = bounds::planned_sweep(system).filter(pilot) else {
        return Ok(None);
    };
    let sample = |random: &mut Random| {
        let seed = random.below(1 << 52) as u64;
        Ok([CappedSweep::run(system, solved, &inputs.chances, cost::SAMPLED_STATES, Some(seed))?.sample().down])
    };
    let [down] = sampling.run((60 * cost::SAMPLED_STATES * system.count()) as f64, system.limits(), &sample)?;
    // These samples have no ceiling, so they give no upper end.
    let mut estimate = Estimate::of(&down, Real::ONE);
    estimate.upper = Real::ONE;
    Ok(Some(estimate))
}

/// Estimates of R and of Q, of which the smaller is the better.
fn sample_orders(system: &System, sampling: &Sampling, inputs: &Inputs) -> Result<Chance<Estimate>> {
    let chances = Components::new(system)?.chances(&inputs.chances)?;
    let estimates = |sampling: Sampling, cost: f64, sample: &(dyn Fn(&mut Random) -> Chance<Real> + Sync)| {
        let sides = |random: &mut Random| Ok(sample(random)).map(|found| [found.up, found.down]);
        let [up, down] = sampling.run(cost, system.limits(), &sides)?;
        Ok(Chance { up, down }.map(|side| Estimate::of(side, Real::ONE)))
    };
    if let Logic::Blocks(blocks) = system.logic()
        && !blocks.is_coherent()
    {
        let settling = Settling::new(blocks, &chances);
        let sampling = sampling.for_problem(settling.rates.iter().copied());
        return estimates(sampling, settling.cost(), &|random| settling.sample(random));
    }
    let rate = |chance: Chance<Real>| match chance {
        _ if chance.up < chance.down => -libm::log1p(-chance.up.to_f64()),
        _ => -chance.down.log10() * std::f64::consts::LN_10,
    };
    let births = births(system);
    let run = |sampling: &Sampling, process: Process| {
        let rates: Vec<f64> = chances
            .iter()
            .map(|&chance| rate(if process == Process::Destruction { chance.flipped() } else { chance }))
            .collect();
        let sampling = sampling.for_problem(rates.iter().copied());
        estimates(sampling, births.cost(), &|random| births.sample(process, &rates, random))
    };
    let pilot = run(&Sampling::new().samples(24), Process::Construction)?;
    run(sampling, if pilot.up.mean < pilot.down.mean { Process::Destruction } else { Process::Construction })
}

/// An estimate of the MTTF, from sampled lifetimes of the components.
///
/// A lifetime has no ceiling, and a long one may be too rare to be drawn. So the samples are cut
/// off at a horizon, and proven bounds on R(t) give what lies beyond it.
pub fn simulate_mttf(subject: Subject, sampling: &Sampling, values: &Values) -> Result<Estimate> {
    let this = subject.system();
    let found = mttf_bounds::wearing_out(this, values, |timeline| {
        // With this growth, the bounds on a tail lie at least 4% on either side of it.
        let grid =
            mttf_bounds::grid(this, &Bounder::new(this, 200.0, Effort::Quick)?, timeline, mttf_bounds::Spacing::FINE)?;
        let (births, remainders) = (births(this), grid.remainders());
        let unseen = Real::from(UNSEEN / sampling.count(births.cost()) as f64);
        let width = |knot: usize| grid.knots[knot].time * unseen + remainders[knot].upper - remainders[knot].lower;
        let knot = (0..remainders.len())
            .rev()
            .reduce(|best, next| if next > 0 && width(next) < width(best) { next } else { best });
        let (horizon, Bracket { lower: least, upper: most }) =
            knot.map(|knot| (grid.knots[knot].time, remainders[knot])).unwrap_or_default();
        let unit = if horizon.is_zero() { Real::ONE } else { horizon };
        let lives = lifetimes(this, timeline, unit)?;
        // Backward in time, the failures of components are births.
        let sample = |random: &mut Random| {
            let life = (-births.critical(&lives.iter().map(|life| -life.sample(random)).collect::<Vec<_>>()))
                .clamp(0.0, 1e300);
            Ok([life.min(1.0), (life - 1.0).max(0.0)].map(|part| horizon * part.into()))
        };
        let [early, late] = sampling.for_problem([horizon.log10()]).run(births.cost(), this.limits(), &sample)?;
        let mut estimate = Estimate::of(&early, horizon);
        estimate.bounded = most > estimate.upper - estimate.lower;
        estimate.mean = estimate.mean + late.mean().max(least).min(most);
        estimate.lower = estimate.lower + least;
        estimate.upper = estimate.upper + most;
        Ok(estimate)
    })?;
    found.ok_or_else(|| Error::input("the MTTF is infinite"))
}

/// Each component's lifetime, in units of `horizon`.
fn lifetimes(system: &System, timeline: &mut Timeline, horizon: Real) -> Result<Vec<Lifetime>> {
    let components = Components::new(system)?;
    let mut tables: rustc_hash::FxHashMap<usize, Lifetime> = rustc_hash::FxHashMap::default();
    let mut lives = Vec::new();
    for (index, variable) in system.problem.structure.variables.iter().enumerate() {
        let (key, curve) = match &variable.source {
            Source::Input(input) => (*input, Some(&timeline.curves[*input])),
            Source::Subsystem(inner) => (std::sync::Arc::as_ptr(inner) as usize, None),
        };
        lives.push(match (tables.get(&key), curve) {
            (Some(known), _) => known.clone(),
            (_, Some(Curve::Law(law))) if let Some(shape) = law.weibull_shape() => Lifetime::Weibull {
                scale: law.scale().map_or(f64::INFINITY, |scale| (scale / horizon).to_f64()),
                shape: shape.to_f64(),
            },
            (_, Some(Curve::Constant(_, chance))) => Lifetime::Lottery(chance.up.to_f64()),
            _ => {
                let table = Lifetime::tabulate(&mut |time| {
                    let inputs = timeline.at(horizon * time.into(), 1e-20.into(), system.limits())?;
                    Ok(components.chances(&inputs.chances)?[index].up)
                })?;
                tables.entry(key).or_insert(table).clone()
            }
        });
    }
    Ok(lives)
}

#[derive(Clone)]
enum Lifetime {
    Weibull {
        scale: f64,
        shape: f64,
    },
    /// For ever with this chance, and else not at all.
    Lottery(f64),
    /// Times up to 1 and the cumulative hazards there, on a grid so fine that it is straight between them.
    Table(std::sync::Arc<[(f64, f64)]>),
}

impl Lifetime {
    fn tabulate(survival: &mut dyn FnMut(f64) -> Result<Real>) -> Result<Self> {
        /// The most that the time and the hazard grow in a step. A straight line is then off by millionths.
        const STEP: f64 = 0.005;
        let mut hazard = |time: f64| survival(time).map(|up| (-up.log10() * std::f64::consts::LN_10).min(40.0));
        let (start, mut table) = (hazard(0.0)?, vec![(1.0, hazard(1.0)?)]);
        let mut step = STEP;
        // No sample is likely to fall below a hazard of 1e-9, and none that does adds much to a mean.
        while let Some(&(late, high)) = table.last().filter(|(time, high)| *high > start + 1e-9 && *time > 1e-15) {
            let time = late * (1.0 - step);
            let low = hazard(time)?;
            step = (step * STEP * high / (high - low).abs()).clamp(1e-3 * STEP, STEP);
            table.push((time, low));
        }
        table.push((0.0, start));
        table.reverse();
        Ok(Self::Table(table.into()))
    }

    /// A life past the end of a table counts as ending there.
    fn sample(&self, random: &mut Random) -> f64 {
        let hazard = random.exponential();
        match self {
            Self::Weibull { scale, shape } => scale * libm::pow(hazard, shape.recip()).max(f64::MIN_POSITIVE),
            Self::Lottery(chance) if libm::exp(-hazard) < *chance => f64::INFINITY,
            Self::Lottery(_) => 0.0,
            Self::Table(table) => match table.partition_point(|point| point.1 < hazard) {
                0 => 0.0,
                after if after == table.len() => 1.0,
                after => {
                    let ((early, low), (late, high)) = (table[after - 1], table[after]);
                    early + (late - early) * (hazard - low) / (high - low)
                }
            },
        }
    }
}
