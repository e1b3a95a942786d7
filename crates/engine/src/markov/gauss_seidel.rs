//! Gauss–Seidel sweeps for the reward that a large chain earns until it leaks, with its derivative.
//!
//! Probability is pushed along the transitions, forward and back through the states, and the time
//! that it spends in each is added up. A sweep costs one pass over the transitions. Once every state
//! loses probability from one round to the next, what is still under way is a geometric series, and
//! the spread of the states' factors bounds its error.

use super::contraction::Contraction;
use super::generator::Generator;
use crate::algebra::number::floating::{Number, Wide, dot, total};
use crate::algebra::{Real, Rounded};
use crate::error::Result;
use crate::limits::Limits;

/// The relative error at which the sweeps stop.
const AIM: f64 = 1e-11;
/// Sweeps between two looks at the error. An even number makes all rounds alike.
const ROUND: usize = 4;

/// The totals of two rewards from state 0. `None` if that takes more than `most` sweeps, or if
/// probability underflows.
pub(super) fn sweeps<N: Number>(
    generator: &Generator<N>,
    rewards: [&[N]; 2],
    most: usize,
    limits: &Limits,
) -> Result<Option<[Rounded<N::Wide>; 2]>> {
    let (states, one) = (generator.len(), N::Wide::from(1.0));
    let mut stays = Vec::with_capacity(states);
    for state in 0..states {
        stays.push(N::from(1.0) / generator.exit(state)?);
    }
    let magnitudes = |reward: &[N]| reward.iter().map(|reward| reward.magnitude()).collect::<Vec<N>>();
    let sizes = [magnitudes(rewards[0]), magnitudes(rewards[1])];
    let mut mass = vec![N::default(); states];
    mass[0] = 1.0.into();
    let (mut totals, mut gross) = ([N::Wide::default(); 2], [N::Wide::default(); 2]);
    for round in 1..=most / ROUND {
        for mass in &mut mass {
            *mass = mass.fresh();
        }
        let before = mass.clone();
        let mut time = vec![N::default(); states];
        for sweep in 0..ROUND {
            limits.check_time()?;
            for step in 0..states {
                let state = if sweep % 2 == 0 { step } else { states - 1 - step };
                let moving = std::mem::take(&mut mass[state]);
                if moving == N::default() {
                    continue;
                }
                // Rates lie within 1e50 of 1, so a step cannot take probability from here to zero.
                if (moving * 1e-100.into()).is_negligible() {
                    return Ok(None);
                }
                let spent = moving * stays[state];
                for (to, &rate) in generator.row(state) {
                    mass[to as usize] = mass[to as usize] + spent * rate;
                }
                time[state] = time[state] + spent;
            }
        }
        let (mut earned, mut earned_gross) = ([N::Wide::default(); 2], [N::Wide::default(); 2]);
        for side in 0..2 {
            earned[side] = dot(&time, rewards[side]).widened();
            earned_gross[side] = dot(&time, &sizes[side]).widened().magnitude();
            (totals[side], gross[side]) = (totals[side] + earned[side], gross[side] + earned_gross[side]);
        }
        let factor = (total(&mass).widened() / total(&before).widened()).fresh();
        let rounding = (4 * ROUND) as f64 * N::EPSILON;
        let Some(Contraction { most, spread }) =
            Contraction::new(&before, &mass, factor, rounding).filter(|found| found.most.real() < Real::ONE)
        else {
            continue;
        };
        let rounds_left = |factor: N::Wide| (one / (one - factor)).magnitude();
        let whole = |side: usize| {
            let size = gross[side] + earned_gross[side] * factor.magnitude() * rounds_left(factor);
            let error = spread * earned_gross[side] * rounds_left(most) * rounds_left(factor);
            let found = Rounded {
                value: totals[side] + earned[side] * factor / (one - factor),
                error: error + size * N::Wide::from(round as f64 * rounding + 100.0 * N::EPSILON),
            };
            error.is_within(size * N::Wide::from(AIM)).then_some(found)
        };
        if let (Some(first), Some(second)) = (whole(0), whole(1)) {
            return Ok(Some([first, second]));
        }
    }
    Ok(None)
}
