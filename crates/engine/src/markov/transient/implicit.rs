//! Implicit steps for chains that are both stiff and large, by two methods that must agree.
//!
//! A step of backward Euler is the time spent in each state before an exponential clock rings, which
//! state elimination gives without subtracting. One method extrapolates such steps of six lengths to
//! length zero. The other sums the Laguerre series of the exponential in steps of a single length,
//! which is an L-stable rational approximation of order 8 with one pole. Their difference is the
//! error. The cost is some tens of eliminations and some thousands of solutions, whatever the rates.
//!
//! Both methods damp an oscillation that is far quicker than a step, and would agree on having lost
//! it. Among n states that reach one another, a mode turns by at most n/π radians while it decays
//! by the factor e. So the first steps are short enough for any mode that could last, the steps
//! lengthen by a factor of four at a time, and the methods must agree at each length.

use super::process::{ACCUMULATES, Moment, PARTS, Process, greatest_of, narrowed, unit};
use crate::algebra::number::floating::{Number, Wide, dot, greatest, total};
use crate::algebra::{Real, Rounded};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::markov::eliminate::Elimination;
use crate::markov::generator::Generator;

/// The parts that the extrapolation cuts a step into.
const SEQUENCE: [usize; 6] = [1, 2, 3, 4, 6, 8];
/// The terms of the Laguerre series, and the root of the next polynomial at which it is A-stable.
const TERMS: usize = 8;
const POLE: f64 = 4.266_700_170_287_659;
/// Beyond so many steps of one length, rounding would keep the methods from agreeing.
pub(super) const MOST_STEPS: usize = 8192;

/// The Laguerre polynomials at the pole.
fn laguerre() -> [f64; TERMS] {
    let mut values = [1.0 - POLE; TERMS];
    values[0] = 1.0;
    for k in 2..TERMS {
        let degree = k as f64;
        values[k] = ((2.0 * degree - 1.0 - POLE) * values[k - 1] - (degree - 1.0) * values[k - 2]) / degree;
    }
    values
}

/// The states' probabilities, and then what has leaked, was gained and was lost.
type State<N> = Vec<N>;

fn add_scaled<N: Number>(sum: &mut [N], weight: f64, other: &[N]) {
    for (sum, &other) in sum.iter_mut().zip(other) {
        *sum = *sum + other * weight.into();
    }
}

/// A step of backward Euler.
struct Euler<'a, N> {
    elimination: Elimination<N>,
    pace: N,
    rates: [&'a [N]; 3],
}

impl<N: Number> Euler<'_, N> {
    fn after(&self, mut state: State<N>) -> State<N> {
        let states = state.len() - 3;
        let (mass, sums) = state.split_at_mut(states);
        self.elimination.occupancy(mass).expect("floating point cannot fail");
        for (sum, rates) in sums.iter_mut().zip(self.rates) {
            *sum = *sum + dot(mass, rates);
        }
        for mass in mass {
            let left = *mass * self.pace;
            *mass = if left.is_negligible() { N::default() } else { left };
        }
        state
    }
}

fn extrapolated_step<N: Number>(eulers: &[Euler<N>], state: &[N]) -> State<N> {
    let mut sum = vec![N::default(); state.len()];
    for (euler, parts) in eulers.iter().zip(SEQUENCE) {
        let others = SEQUENCE.into_iter().filter(|&other| other != parts);
        let weight = others.map(|other| parts as f64 / (parts as f64 - other as f64)).product();
        let mut after = state.to_vec();
        for _ in 0..parts {
            after = euler.after(after);
        }
        add_scaled(&mut sum, weight, &after);
    }
    sum
}

fn laguerre_step<N: Number>(euler: &Euler<N>, state: &[N]) -> State<N> {
    let (mut sum, mut difference) = (state.to_vec(), state.to_vec());
    for &weight in &laguerre()[1..] {
        let after = euler.after(difference.clone());
        add_scaled(&mut difference, -1.0, &after);
        add_scaled(&mut sum, weight, &difference);
    }
    euler.after(sum)
}

/// Takes a step with the three sums set aside, so that its rounding is relative to what it adds.
fn advance<N: Number>(state: &mut State<N>, step: &dyn Fn(&[N]) -> State<N>) {
    let states = state.len() - 3;
    let sums = state[states..].to_vec();
    state[states..].fill(N::default());
    let next = step(state);
    // No probability is made or lost. Holding to that keeps rounding from adding up over the steps.
    let (before, after) = (total(&state[..states]), total(&next[..=states]));
    let scale = if (after * 1e-50.into()).is_negligible() { N::from(1.0) } else { before / after };
    for (entry, &next) in state.iter_mut().zip(&next) {
        *entry = (next * scale).fresh();
    }
    add_scaled(&mut state[states..], 1.0, &sums);
}

/// What is known of the cost of implicit steps in one chain.
pub(super) struct Implicit {
    /// The states of the largest strongly connected class.
    largest_class: usize,
    /// About the nanoseconds of an elimination and of a solution.
    eliminating: f64,
    solving: f64,
}

impl Implicit {
    /// `None` if the eliminations alone would take more than `budget` nanoseconds.
    pub(super) fn new<W: Wide>(process: &Process<W>, budget: f64, limits: &Limits) -> Result<Option<Self>> {
        // An entry costs a search in its row, and a state its place in a queue.
        let (entry, overhead) = (6.0 * W::Narrow::COST, 100.0 * process.size());
        let each = budget / (2 * SEQUENCE.len() + 2) as f64 - overhead;
        if each < 0.0 {
            return Ok(None);
        }
        let pattern = process.generator.map_rates(|_| 1.0);
        let Ok(trial) = Elimination::new(&pattern, &1.0, &|_| true, (each / entry) as usize, limits) else {
            return limits.check_time().map(|()| None);
        };
        Ok(Some(Self {
            largest_class: pattern.classes().iter().map(Vec::len).max().unwrap_or(1),
            eliminating: overhead + entry * trial.work as f64,
            solving: W::Narrow::COST * (trial.size() + 6 * process.len()) as f64,
        }))
    }

    /// How often the step is lengthened, from one that is at most 1/(16·n) of the time.
    fn lengthenings(&self, steps: usize) -> i32 {
        ((16.0 * self.largest_class as f64 / steps as f64).log2() / 2.0).ceil().max(0.0) as i32
    }

    pub(super) fn cost(&self, steps: usize) -> f64 {
        let solutions = steps * (TERMS + SEQUENCE.iter().sum::<usize>());
        f64::from(1 + self.lengthenings(steps))
            * ((SEQUENCE.len() + 1) as f64 * self.eliminating + solutions as f64 * self.solving)
    }

    /// The parts at a time, with so many steps of each length. `None` if `f64` cannot hold the rates.
    pub(super) fn at<W: Wide>(
        &self,
        process: &Process<W>,
        time: Real,
        steps: usize,
        limits: &Limits,
    ) -> Result<Option<Moment<W>>> {
        // Products of two such rates stay within the range of a double.
        let in_range = |rate: &W| rate.real().is_zero() || (rate.real() * time).log10().abs() < 100.0;
        if !process.generator.rates().all(in_range) {
            return Ok(None);
        }
        // The time is the unit of time, and the greatest gain and loss are those of reward.
        let generator: Generator<W::Narrow> =
            process.generator.map_rates(|&rate| Number::narrowed(rate * W::from(time)));
        let [gains, losses] = &process.earnings;
        let (most_gain, most_loss) = (greatest_of(gains), greatest_of(losses));
        let (gain_unit, loss_unit) = (unit(most_gain), unit(most_loss));
        let scaled = |all: &[W], unit: Real| narrowed::<W::Narrow>(all, &|one| one / W::from(unit));
        let (gain, loss) = (scaled(gains, gain_unit), scaled(losses, loss_unit));
        let euler = |length: f64| {
            let pace = W::Narrow::from(length.recip());
            let elimination = Elimination::new(&generator, &pace, &|_| true, usize::MAX, limits)?;
            Ok::<_, Error>(Euler { elimination, pace, rates: [&generator.leak[..], &gain, &loss] })
        };
        let read = |state: &[W::Narrow]| {
            let (mass, sums) = state.split_at(process.len());
            [total(mass), sums[0], dot(mass, &gain), dot(mass, &loss), sums[1], sums[2]].map(Number::widened)
        };
        let mut by_series = scaled(&process.start, Real::ONE);
        by_series.resize(process.len() + 3, Default::default());
        let (mut by_extrapolation, mut elapsed, mut readings) = (by_series.clone(), 0.0, Vec::new());
        for later in (0..=self.lengthenings(steps)).rev() {
            let end = 0.25f64.powi(later);
            let length = (end - elapsed) / steps as f64;
            elapsed = end;
            let single = euler(length / POLE)?;
            let mut sequence = Vec::new();
            for parts in SEQUENCE {
                sequence.push(euler(length / parts as f64)?);
            }
            for _ in 0..steps {
                limits.check_time()?;
                advance(&mut by_series, &|state| laguerre_step(&single, state));
                advance(&mut by_extrapolation, &|state| extrapolated_step(&sequence, state));
            }
            readings.push([read(&by_series), read(&by_extrapolation)]);
        }
        let last = readings[readings.len() - 1][0];
        let leak = W::from(f64::from(generator.leak.iter().any(|leak| !leak.is_negligible())));
        let (gain, loss) = (most_gain / W::from(gain_unit), most_loss / W::from(loss_unit));
        let ceilings = [W::from(1.0), leak, gain, loss, gain, loss];
        let units: [Real; PARTS] = [Real::ONE, Real::ONE, gain_unit, loss_unit, gain_unit * time, loss_unit * time];
        Ok(Some(std::array::from_fn(|part| {
            let disagreement = greatest(readings.iter().map(|[first, second]| {
                // An earlier error in what is present has since decayed with it.
                let decayed = !ACCUMULATES[part] && last[0].real().abs() < first[0].real().abs();
                let share = if decayed { (last[0].real() / first[0].real()).abs() } else { Real::ONE };
                (first[part] - second[part]).size() * W::from(share)
            }));
            // Underflow can be magnified by the greatest rate.
            let floor =
                last[part].magnitude() * W::from(1e-13) + ceilings[part] * W::with_slope(1e-170.into(), 1e-170.into());
            Rounded { value: last[part] * W::from(units[part]), error: (disagreement + floor) * W::from(units[part]) }
        })))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_laguerre_series_is_of_order_eight_and_never_grows() {
        // With R = 1/(1 − z/POLE), it is R times the sum of the polynomials times (1 − R)^k.
        let times = |a: [f64; 2], b: [f64; 2]| [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
        let series = |[real, imaginary]: [f64; 2]| {
            let below = [1.0 - real / POLE, -imaginary / POLE];
            let euler = [below[0], -below[1]].map(|part| part / below[0].hypot(below[1]).powi(2));
            let horner = |sum: [f64; 2], weight: &f64| {
                let sum = times(sum, [1.0 - euler[0], -euler[1]]);
                [sum[0] + weight, sum[1]]
            };
            times(euler, laguerre().iter().rev().fold([0.0; 2], horner))
        };
        let error = |z: f64| (series([z, 0.0])[0] - z.exp()).abs();
        assert!(error(-0.2) < 1e-11 && error(-0.4) > 200.0 * error(-0.2));
        for frequency in (-40..80).map(|step| 1.2f64.powi(step)) {
            let [real, imaginary] = series([0.0, frequency]);
            assert!(real.hypot(imaginary) < 1.0 + 1e-14, "{frequency}");
        }
    }
}
