//! Passes with ever less pruning, until the doubt is as small as was asked, or the work is spent.
//!
//! Each pass predicts the next from how the doubt and the work have changed so far. Work is counted in pairs of states
//! and not by the clock, so the same call gives the same result.

use crate::error::Result;

/// What one pass found.
pub(super) struct Attempt<T> {
    pub found: T,
    pub doubt: f64,
    /// What the error is relative to, as far as this pass can tell.
    pub scale: f64,
    pub pairs: usize,
}

/// How far pruned passes should go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    /// The relative error at which they stop.
    pub error: f64,
    /// They stop too once they seem unable to get below this error, since a greater one is of no use.
    pub useless: f64,
    /// About the seconds that they may take on a slow machine.
    pub seconds: f64,
}

impl Goal {
    pub(crate) fn new(error: f64, seconds: f64) -> Self {
        Self { error, useless: f64::INFINITY, seconds }
    }

    /// The same, where only the whole goal is of use.
    pub(crate) fn all_or_nothing(self) -> Self {
        Self { useless: self.error, ..self }
    }
}

/// Makes passes, each with a size below which it prunes and with the most pairs that it may join. All together may
/// join `left` pairs. Returns the best that was finished, with its size.
pub(super) fn tighten<T>(
    goal: Goal,
    mut left: f64,
    pass: &mut dyn FnMut(f64, usize) -> Result<Option<Attempt<T>>>,
) -> Result<Option<(f64, Attempt<T>)>> {
    /// How much more a pass should cost than the last. One that overruns its prediction then loses little.
    const GROWTH: f64 = 8.0;
    /// Sizes are doubles, and products of two must not vanish.
    const LEAST: f64 = 1e-285;
    let (mut below, mut most, mut best) = (1e-3, left, None::<(f64, Attempt<T>)>);
    loop {
        let attempt = match (pass(below, most as usize), &best) {
            (Ok(Some(attempt)), _) => attempt,
            // The step was too long, so the next goes half as far.
            (Ok(None), Some((last, before))) if left - most > 3.0 * before.pairs as f64 => {
                left -= most;
                (below, most) = (below.sqrt() * last.sqrt(), most.min(left));
                continue;
            }
            (Err(error), _) if best.is_none() || !error.is_limit() => return Err(error),
            _ => return Ok(best),
        };
        let pairs = attempt.pairs.max(1) as f64;
        left -= pairs;
        // The work grows about as this power of one over the size, and the doubt falls as one less that power. The
        // first passes say little, since the work that every pass has outweighs the rest.
        let power = best.as_ref().map_or(0.7, |(last, before)| {
            (libm::log(pairs / before.pairs.max(1) as f64) / libm::log(last / below)).clamp(0.18, 0.9)
        });
        let needed = |doubt: f64| libm::pow(3.0 * attempt.doubt / doubt, 1.0 / (1.0 - power));
        let (wanted, of_use) = (goal.error * attempt.scale, goal.useless * (attempt.scale + attempt.doubt));
        let affordable = libm::pow((0.5 * left / pairs).clamp(0.0, GROWTH), 1.0 / power);
        // The power falls as the passes go on, so only a wide miss counts.
        let is_hopeless =
            best.is_some() && pairs > left / 100.0 && pairs * libm::pow(needed(of_use), 0.7 * power) > left;
        let is_done = attempt.doubt <= wanted || left < 2.5 * pairs || below <= LEAST;
        let next = (below / needed(wanted).min(affordable).max(2.0)).max(LEAST);
        best = Some((below, attempt));
        if is_done || is_hopeless {
            return Ok(best);
        }
        (below, most) = (next, left.min(4.0 * GROWTH * pairs));
    }
}
