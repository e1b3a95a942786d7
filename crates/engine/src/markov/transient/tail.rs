//! All ticks of a uniformized chain after the last one made, with a proven error.
//!
//! Once the distribution keeps its shape, each tick takes the same share of it, and the rest is one
//! exponential. The factors by which the states shrink in a tick then lie close together, and their
//! spread, times the ticks still to come, bounds the error. Two slow modes have different factors,
//! however slowly they move, so the bound grows until it tells them apart.
//!
//! In doubles that spread is never below rounding, which limits how far the tail reaches. A [`Mode`] lifts that limit. A
//! distribution that lies between two multiples of the mode stays between them for ever, so its error does not grow.

use super::mode::Mode;
use super::process::{ACCUMULATES, Moment, PARTS};
use crate::algebra::number::floating::{Number, Wide, dot, total};
use crate::algebra::{Real, Rounded};
use crate::markov::contraction::Contraction;

pub(super) struct Tail<W> {
    /// The tick that it starts from.
    pub ticks: usize,
    /// How all states shrink.
    whole: Option<Contraction<W>>,
    /// How those shrink that are not fading.
    lasting: Option<Contraction<W>>,
    /// The probability in fading states, which die out faster than the rest and hold next to nothing.
    fading: W,
    /// The share of the lasting states that leaks in a tick.
    hazard: W,
    /// Their probability, gain and loss.
    rates: [W; 3],
    /// If it follows a mode, a relative error of those that does not grow with time.
    pub deviation: f64,
}

impl<W: Wide> Tail<W> {
    /// `rates` are each state's leak, gain and loss in a tick.
    pub(super) fn new<N: Number<Wide = W>>(
        ticks: usize,
        mass: &[N],
        [leak, gain, loss]: [&[N]; 3],
        rounding: f64,
        tick: &dyn Fn(&[N]) -> Vec<N>,
    ) -> Self {
        let mut mass: Vec<N> = mass.iter().map(|mass| mass.fresh()).collect();
        let next = tick(&mass);
        let whole = Contraction::new(&mass, &next, W::default(), rounding);
        // Any choice is sound, since what is left out counts as error. This one leaves it below rounding.
        let (small, slower) =
            (total(&mass).real() * 1e-40.into(), total(&next).real() / total(&mass).real() * 0.999.into());
        let mut fading = W::default();
        for (mass, next) in mass.iter_mut().zip(next) {
            if mass.real() < small && next.real() < mass.real() * slower {
                fading = fading + std::mem::take(mass).widened().magnitude();
            }
        }
        let rates = [total(&mass).widened(), dot(&mass, gain).widened(), dot(&mass, loss).widened()];
        let hazard = if rates[0].real().is_zero() { W::default() } else { dot(&mass, leak).widened() / rates[0] };
        let lasting = Contraction::new(&mass, &tick(&mass), W::from(1.0) - hazard, rounding);
        Self { ticks, whole, lasting, fading, hazard, rates, deviation: 0.0 }
    }

    /// Follows the mode instead, if all but a trace of the probability lies within `tolerance` of it. `clock` is the rate
    /// of the ticks.
    pub(super) fn follow<N: Number<Wide = W>>(
        &mut self,
        mode: &Mode,
        clock: Real,
        mass: &[N],
        [gain, loss]: [&[N]; 2],
        tolerance: f64,
    ) {
        let scale = total(mass).real() / total(&mode.shape);
        let (mut deviation, mut trace, mut rates) = (0.0, Real::ZERO, [Real::ZERO; 3]);
        for (state, (mass, &shape)) in mass.iter().zip(&mode.shape).enumerate() {
            let own = shape * scale;
            let off = (mass.real() - own).abs();
            if off <= own * tolerance.into() {
                deviation = deviation.larger((off / own).to_f64());
            } else {
                trace = trace + off;
            }
            let earning = |rates: &[N]| rates.get(state).map_or(Real::ZERO, |rate| own * rate.real());
            rates = [rates[0] + own, rates[1] + earning(gain), rates[2] + earning(loss)];
        }
        if scale.is_zero() || rates.iter().any(|&rate| !rate.is_zero() && trace > rate * tolerance.into()) {
            return;
        }
        let hazard = mode.decay / clock;
        let spread = hazard * mode.error.into();
        self.lasting = Some(Contraction { most: (Real::ONE - hazard + spread).into(), spread: spread.into() });
        (self.fading, self.hazard, self.rates) = (trace.into(), hazard.into(), rates.map(W::from));
        self.deviation = 1.01 * deviation + 3.0 * mode.error + (mass.len() + 10) as f64 * Real::EPSILON;
    }

    /// Whether no state is fading, and all shrink by factors that lie this close together.
    pub(super) fn is_within(&self, spread: f64) -> bool {
        let is_close = |lasting: &Contraction<W>| lasting.spread.is_within(lasting.most * W::from(spread));
        self.fading.is_negligible() && self.lasting.as_ref().is_some_and(is_close)
    }

    /// The parts after a Poisson number of ticks with this mean. `seen` are those at the start of the
    /// tail, `most` is the most that a state leaks, gains and loses in a tick, and `ceilings` is the
    /// most that a unit of probability adds to each part.
    pub(super) fn at(&self, mean: Real, seen: [W; PARTS], most: [W; 3], ceilings: [W; PARTS]) -> Option<Moment<W>> {
        match (self.exponential(mean, seen, ceilings), self.extinction(mean, seen, most)) {
            (Some(first), Some(second)) => {
                let better =
                    |part: usize| if second[part].error.is_within(first[part].error) { second } else { first }[part];
                Some(std::array::from_fn(better))
            }
            (first, second) => first.or(second),
        }
    }

    /// The mean of (1 − hazard)^(N − ticks) over the Poisson count N, and one less that. `None` if
    /// N may well be short of the tail.
    fn survival(&self, mean: Real, hazard: W) -> Option<(W, W)> {
        let one = W::from(1.0);
        if !(mean * (one - hazard).real()).gt(&(2.0 * self.ticks as f64).into()) {
            return None;
        }
        let (left, fall) = (hazard * W::from(mean)).decay();
        let (mut kept, mut gone) = (one, W::default());
        for bit in (0..=self.ticks.ilog2()).rev() {
            (kept, gone) = (kept * kept, gone + kept * gone);
            if self.ticks >> bit & 1 == 1 {
                (kept, gone) = (kept * (one - hazard), gone + kept * hazard);
            }
        }
        let left = left / kept;
        Some((left, if left.real() < 0.5.into() { one - left } else { (fall - gone) / kept }))
    }

    /// Chernoff's bound on the chance that the count falls short of the tail.
    fn shortfall(&self, mean: Real) -> W {
        let ticks = Real::from(self.ticks as f64);
        (mean - ticks - ticks * (mean / ticks).ln()).decay().0.into()
    }

    fn exponential(&self, mean: Real, seen: [W; PARTS], ceilings: [W; PARTS]) -> Option<Moment<W>> {
        let (lasting, one, [present, gain, loss]) = (self.lasting.as_ref()?, W::from(1.0), self.rates);
        let (left, fall) = self.survival(mean, self.hazard)?;
        let leaks = !self.hazard.real().is_zero();
        let ticks_alive = if leaks { fall / self.hazard } else { W::from(mean - (self.ticks as f64).into()) };
        // The relative error after so many ticks, while that is small.
        let per_factor = W::from(Real::ONE / (one - self.hazard).real());
        let drift = |ticks: Real| {
            let ticks = W::from(ticks * 2.0.into()) * per_factor;
            let drift = lasting.spread * ticks * (one + (lasting.most - W::from(lasting.most.real())) * ticks);
            // The bound is of first order, and its factor of two covers the rest only while it is small.
            (drift.real() < 0.1.into()).then_some(drift)
        };
        // Sums over all ticks are made while the chain is alive.
        let (now, so_far) = (drift(mean), drift(mean.min(ticks_alive.real() * 2.0.into())));
        let sums = [present * left, present * fall, gain * left, loss * left, gain * ticks_alive, loss * ticks_alive];
        let neglected = self.fading + self.shortfall(mean);
        Some(std::array::from_fn(|part| {
            let accumulates = ACCUMULATES[part];
            let error = match if accumulates { so_far } else { now } {
                Some(drift) if leaks || self.hazard.is_negligible() => {
                    sums[part].magnitude() * (drift + W::from(1.2 * self.deviation))
                }
                _ => ceilings[part] * present.magnitude(),
            };
            let before = if accumulates { seen[part] } else { W::default() };
            Rounded { value: before + sums[part], error: error + ceilings[part] * neglected }
        }))
    }

    /// Where every state shrinks, what is left can be bounded whatever its shape.
    fn extinction(&self, mean: Real, seen: [W; PARTS], [_, gain, loss]: [W; 3]) -> Option<Moment<W>> {
        let (one, most) = (W::from(1.0), self.whole.as_ref()?.most);
        let hazard = Some(one - most).filter(|hazard| hazard.real() > Real::ZERO)?;
        let [present, leaked, .., gained, lost] = seen;
        let left = (self.survival(mean, hazard)?.0 * present).magnitude() + self.shortfall(mean);
        let alive = (present / hazard).magnitude() + self.shortfall(mean) * W::from(self.ticks as f64);
        // A part that is only bounded is put at its bound, so that it is never taken for zero.
        let at_most = |error: W| Rounded { value: W::from(error.real()), error };
        Some([
            at_most(left),
            Rounded { value: leaked + present, error: left },
            at_most(left * gain),
            at_most(left * loss),
            Rounded { value: gained, error: alive * gain },
            Rounded { value: lost, error: alive * loss },
        ])
    }
}
