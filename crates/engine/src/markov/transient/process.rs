//! A chain with its start and its rewards, and what is read off it at a time.

use crate::algebra::number::floating::{Wide, additions, dot, greatest, total};
use crate::algebra::{Real, Rounded};
use crate::error::Result;
use crate::markov::generator::Generator;

/// What every method finds. None of them is negative, so each can be had to a relative error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// The chance of not having leaked, and of having leaked.
    Present,
    Leaked,
    /// The mean rates of the positive rewards and of the negative ones.
    Gain,
    Loss,
    /// Their integrals over the time so far.
    Gained,
    Lost,
}

pub(super) const PARTS: usize = 6;

/// The parts at one time, in their order.
pub(super) type Moment<W> = [Rounded<W>; PARTS];

pub(super) struct Process<W> {
    pub generator: Generator<W>,
    pub exits: Vec<W>,
    /// The greatest rate out of a state, or 1 if there is none.
    pub fastest: Real,
    /// The chance of each state at the start, and last that of having leaked.
    pub start: Vec<W>,
    /// Each state's gain and loss. Each list is empty where it would hold only zeros.
    pub earnings: [Vec<W>; 2],
}

impl<W: Wide> Process<W> {
    pub(super) fn new(generator: Generator<W>, start: Vec<W>) -> Result<Self> {
        let exits = (0..generator.len()).map(|state| generator.exit(state)).collect::<Result<Vec<W>>>()?;
        let fastest = Some(greatest(exits.iter().copied()).real()).filter(|rate| !rate.is_zero()).unwrap_or(Real::ONE);
        let earnings = [false, true].map(|losing| {
            let part = |&reward: &W| match (losing, reward.real() < Real::ZERO) {
                (false, false) => reward,
                (true, true) => W::default() - reward,
                _ => W::default(),
            };
            let earns = generator.reward.iter().any(|reward| part(reward) != W::default());
            if earns { generator.reward.iter().map(part).collect() } else { Vec::new() }
        });
        Ok(Self { generator, exits, fastest, start, earnings })
    }

    pub(super) fn len(&self) -> usize {
        self.generator.len()
    }

    /// The states and the transitions.
    pub(super) fn size(&self) -> f64 {
        (self.len() + self.generator.transitions()) as f64
    }

    /// The parts of a distribution whose last entry is the leak, and which has these errors.
    pub(super) fn read(&self, chances: &[W], errors: &[W], [gained, lost]: [Rounded<W>; 2]) -> Moment<W> {
        let (states, operations) = (self.len(), additions(self.len()) + 2);
        let known = |value: W, error: W| Rounded::after(operations, value).plus(Rounded { value: W::default(), error });
        let [gain, loss] = self.earnings.each_ref().map(|rates| {
            let sizes: Vec<W> = rates.iter().map(|rate| rate.magnitude()).collect();
            known(dot(chances, rates), dot(errors, &sizes))
        });
        let present = known(total(&chances[..states]), total(&errors[..states]));
        [present, known(chances[states], errors[states]), gain, loss, gained, lost]
    }
}
