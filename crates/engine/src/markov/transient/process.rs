//! A chain with its start and its rewards, and what is read off it at a time.

use crate::algebra::number::floating::{Number, Wide, additions, dot, greatest, total};
use crate::algebra::{Real, Rounded};
use crate::error::Result;
use crate::markov::generator::Generator;

/// What every method finds. None of them is negative, so each can be had to a relative error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// The chance of still being in one of the generator's states, and that of having been absorbed by its leak.
    Present,
    Absorbed,
    /// The mean rates of the positive rewards and of the negative ones.
    Gain,
    Loss,
    /// Their integrals over the time so far.
    Gained,
    Lost,
}

pub(super) const PARTS: usize = 6;

/// For each part, whether it is a sum over the time so far.
pub(super) const ACCUMULATES: [bool; PARTS] = [false, true, false, false, true, true];

/// The parts at one time, in their order.
pub(super) type Moment<W> = [Rounded<W>; PARTS];

/// The greatest size among these numbers.
pub(super) fn greatest_of<W: Wide>(numbers: &[W]) -> W {
    greatest(numbers.iter().copied())
}

/// What to count in where this is the most: itself, or 1 if it is zero.
pub(super) fn unit<W: Wide>(most: W) -> Real {
    if most.real().is_zero() { Real::ONE } else { most.real() }
}

/// Each number in the arithmetic of a method, after `change`.
pub(super) fn narrowed<N: Number>(numbers: &[N::Wide], change: &dyn Fn(N::Wide) -> N::Wide) -> Vec<N> {
    numbers.iter().map(|&number| N::narrowed(change(number))).collect()
}

pub(super) struct Process<W> {
    pub generator: Generator<W>,
    pub exits: Vec<W>,
    /// The greatest rate out of a state, or 1 if there is none.
    pub fastest: Real,
    /// The chance of each state at the start, and last that of having been absorbed.
    pub start: Vec<W>,
    /// Each state's gain and loss. Each list is empty where it would hold only zeros.
    pub earnings: [Vec<W>; 2],
}

impl<W: Wide> Process<W> {
    pub(super) fn new(generator: Generator<W>, start: Vec<W>) -> Result<Self> {
        let exits = generator.exits()?;
        let fastest = unit(greatest_of(&exits));
        let mut earnings = [Vec::new(), Vec::new()];
        for (state, &reward) in generator.reward.iter().enumerate() {
            let [gains, losses] = &mut earnings;
            let (list, size) =
                if reward.real() < Real::ZERO { (losses, W::default() - reward) } else { (gains, reward) };
            list.resize(generator.len(), W::default());
            list[state] = size;
        }
        for list in &mut earnings {
            if list.iter().all(|&size| size == W::default()) {
                *list = Vec::new();
            }
        }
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
        let earning = |rates: &[W]| {
            let sizes: Vec<W> = rates.iter().map(|rate| rate.magnitude()).collect();
            known(dot(chances, rates), dot(errors, &sizes))
        };
        let (gain, loss) = (earning(&self.earnings[0]), earning(&self.earnings[1]));
        let present = known(total(&chances[..states]), total(&errors[..states]));
        [present, known(chances[states], errors[states]), gain, loss, gained, lost]
    }
}
