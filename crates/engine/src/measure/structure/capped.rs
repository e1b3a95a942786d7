//! A frontier sweep that keeps only about so many states in each layer.
//!
//! If it keeps the likeliest, the chance of those that it drops bounds its error. If it draws among the unlikely ones, it
//! gives one sample of a simulation. Either costs the links times the cap.

use crate::algebra::number::bracket::Bracket;
use crate::algebra::{Chance, Real};
use crate::error::Result;
use crate::measure::system::{Solved, System};

/// What the sweep of one independent part of the network has settled, and the chance of the states that it dropped.
struct Part {
    settled: Chance<Real>,
    dropped: Real,
}

pub(crate) struct CappedSweep {
    /// The chance of what the reductions have solved.
    reduced: Chance<Real>,
    parts: Vec<Part>,
}

impl CappedSweep {
    /// With a `seed` it draws states, and without one it keeps the likeliest.
    pub(crate) fn run(
        system: &System,
        plan: &Solved,
        inputs: &[Chance<Real>],
        cap: usize,
        seed: Option<u64>,
    ) -> Result<Self> {
        let mut parts = Vec::new();
        let reduced = plan.solution.fold(plan.program(), inputs, system.limits(), |kernel, weights| {
            let seed = seed.map(|seed| seed.wrapping_add(parts.len() as u64));
            let (settled, dropped) = kernel.capped(weights, cap, seed, system.limits())?;
            // What underflows in the sweep's floats is allowed for as if it had been dropped.
            parts.push(Part { settled, dropped: dropped + 1e-290.into() });
            Ok(Chance { up: Real::ONE, down: Real::ZERO })
        })?;
        Ok(Self { reduced, parts })
    }

    fn in_series(&self, chance_of: fn(&Part) -> Chance<Real>) -> Chance<Real> {
        let mut all = vec![self.reduced];
        all.extend(self.parts.iter().map(chance_of));
        Chance::series(all)
    }

    /// The sample of R and Q, if states were drawn.
    pub(crate) fn sample(&self) -> Chance<Real> {
        self.in_series(|part| part.settled)
    }

    /// Bounds on R and Q, if the likeliest states were kept.
    pub(crate) fn bounds(&self) -> Chance<Bracket> {
        let worse = self.in_series(|part| Chance { down: part.settled.down + part.dropped, ..part.settled });
        let better = self.in_series(|part| Chance { up: part.settled.up + part.dropped, ..part.settled });
        Chance::between(worse, better)
    }

    /// Whether it dropped next to nothing.
    pub(crate) fn is_complete(&self) -> bool {
        let negligible = |part: &Part| (part.settled.up.min(part.settled.down) * 1e-13.into()).max(1e-280.into());
        self.parts.iter().all(|part| part.dropped < negligible(part))
    }
}
