//! The shape that the distribution of a chain takes in the end, if its states all reach one another.
//!
//! With no leak that is the steady state. With one it is the quasi-stationary distribution, which keeps its shape while
//! it decays. Inverse iteration finds that: the time spent in each state, from a start in one guess, is the next guess.
//! Where failure is rare, a step gains as many digits as repair is faster than failure. The least and the greatest ratio
//! of a guess to the next bound the rate of decay, after Collatz and Wielandt.

use super::process::Process;
use crate::algebra::number::floating::{Number, Wide, total};
use crate::algebra::{Figure, Real};
use crate::error::Result;
use crate::limits::Limits;
use crate::markov::eliminate::Elimination;
use crate::markov::generator::Generator;
use crate::solve::cost;

pub(super) struct Mode {
    /// The states' chances, up to a factor.
    pub shape: Vec<Real>,
    /// The rate at which they all decay.
    pub decay: Real,
    /// The relative error of both.
    pub error: f64,
}

impl Mode {
    /// The mode that is kept in this place. It is sought once, when a time first takes so many ticks that it pays.
    pub(super) fn once<'a, W: Wide>(
        place: &'a mut Option<Option<Self>>,
        process: &Process<W>,
        ticks: f64,
        limits: &Limits,
    ) -> Result<Option<&'a Self>> {
        if place.is_none() && ticks > cost::LEAST_TICKS_FOR_A_MODE {
            *place = Some(Self::of(process, limits)?);
        }
        Ok(place.as_ref().and_then(Option::as_ref))
    }

    /// `None` if it has no such shape, if that is costly to find, or if derivatives are carried.
    pub(super) fn of<W: Wide>(process: &Process<W>, limits: &Limits) -> Result<Option<Self>> {
        let mut numbers = process.generator.rates().chain(&process.start).chain(process.earnings.iter().flatten());
        if numbers.any(|number| !number.magnitude().slope().is_zero()) || process.generator.classes().len() != 1 {
            return Ok(None);
        }
        let generator = process.generator.map_rates(|rate| rate.real());
        let found = if generator.leaks() {
            Self::quasi_stationary(&generator, limits)
        } else {
            let steady = |Figure { value, error }| Some(Self { shape: value, decay: Real::ZERO, error });
            generator.steady_weights(limits).map(steady)
        };
        match found {
            Err(error) if error.is_out_of_reach() => Ok(None),
            found => found,
        }
    }

    fn quasi_stationary(generator: &Generator<Real>, limits: &Limits) -> Result<Option<Self>> {
        const AIM: f64 = 1e-17;
        /// A chain that needs more fails so soon that few ticks reach any time that matters.
        const MOST_STEPS: usize = 40;
        let states = generator.len();
        if states > cost::MOST_STATES_TO_ELIMINATE_FIRST {
            return Ok(None);
        }
        let budget = cost::ELIMINATIONS_FOR_A_MODE * cost::first_elimination(states + generator.transitions());
        let elimination = Elimination::new(generator, &Real::ZERO, &|_| true, budget, limits)?;
        let mut shape = vec![Real::ONE; states];
        for _ in 0..MOST_STEPS {
            let mut times = shape.clone();
            elimination.occupancy(&mut times)?;
            let (decay, mut spread) = (total(&shape) / total(&times), 0.0);
            for (&before, &after) in shape.iter().zip(&times) {
                spread = spread.larger((before / (after * decay) - Real::ONE).abs().to_f64());
            }
            shape = times;
            if spread <= AIM {
                // Elimination keeps a relative error that grows at worst with the square of the states.
                return Ok(Some(Self {
                    shape,
                    decay,
                    error: AIM + 2.0 * (states as f64 + 10.0).powi(2) * Real::EPSILON,
                }));
            }
        }
        Ok(None)
    }
}
