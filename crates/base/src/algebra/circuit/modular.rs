//! A circuit's exact coefficients, from its values at a grid of points modulo 48-bit primes.
//!
//! One gate costs a few vector instructions for many points, however long the coefficients are.
//! Enough primes are used to cover a proven bound on the coefficients: nothing is left to chance.
//!
//! This is evaluation and interpolation, in Newton's form, and then the Chinese remainder theorem. The cost is
//! the gates times the points times the primes.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::program::Program;
use crate::algebra::number::interpolation::{Axis, coordinates, to_coefficients};
use crate::algebra::number::residue::{LANES, Lanes, PRIME_BITS, Prime, chinese_remainders, product};
use crate::algebra::{Integer, Rational};
use crate::error::{Error, Result};
use crate::limits::Limits;

#[derive(Hash)]
pub enum Source<'a> {
    Axis(usize),
    Number(&'a Rational),
}

/// The coefficients of `denominator` times the program's output, each below 2^(`bits` − 1) in size.
pub(super) fn interpolate(
    program: &Program,
    sources: &[Source],
    axes: &[Axis],
    denominator: &Integer,
    bits: u64,
    limits: &Limits,
) -> Result<Vec<Integer>> {
    let primes: Vec<Prime> = Prime::descending()
        .filter(|prime| prime.reduce(denominator) != 0)
        .take((bits / PRIME_BITS) as usize + 1)
        .collect();
    let points: usize = axes.iter().map(|axis| axis.points).product();
    limits
        .reserve(rayon::current_num_threads() * program.registers * size_of::<Lanes>() + 16 * points * primes.len())?;
    let (jobs, done, pool) = (points * primes.len(), AtomicUsize::new(0), std::sync::Mutex::new(Vec::new()));
    let values_of = |batches: Range<usize>| {
        let mut values = vec![0u64; jobs.min(batches.end * LANES).saturating_sub(batches.start * LANES)];
        values.par_chunks_mut(LANES).zip(batches.clone()).try_for_each(|(out, batch)| {
            limits.check_time()?;
            let spare = pool.lock().ok().and_then(|mut pool| pool.pop());
            let mut registers = spare.unwrap_or_else(|| vec![Lanes([0.0; LANES]); program.registers]);
            let jobs: [(Prime, usize); LANES] = std::array::from_fn(|lane| {
                let job = batch * LANES + lane.min(out.len() - 1);
                (primes[job / points], job % points)
            });
            load(program, sources, axes, &jobs, &mut registers);
            pulp::Arch::new().dispatch(Kernel {
                steps: &program.steps,
                registers: &mut registers,
                primes: jobs.map(|(prime, _)| prime.0 as f64),
            });
            for ((out, value), (prime, _)) in out.iter_mut().zip(registers[program.outputs[0] as usize].0).zip(jobs) {
                *out = prime.natural(value);
            }
            pool.lock().iter_mut().for_each(|pool| pool.push(std::mem::take(&mut registers)));
            limits.report_progress(done.fetch_add(1, Ordering::Relaxed), batches.len());
            Ok::<_, Error>(())
        })?;
        Ok(values)
    };
    let key = || {
        let grid = Vec::from_iter(axes.iter().map(|axis| (axis.least, axis.points, axis.first)));
        FxBuildHasher.hash_one((&program.steps, &program.leaves, sources, grid, denominator, bits))
    };
    let seconds = jobs as f64 * program.steps.len() as f64 / 4e9;
    let mut residues = limits.in_units(&key, [jobs.div_ceil(LANES), jobs], seconds, &values_of)?;
    residues.par_chunks_mut(points).zip(&primes).try_for_each(|(values, &prime)| {
        let scale = prime.reduce(denominator);
        values.iter_mut().for_each(|value| *value = prime.times(*value, scale));
        to_coefficients(values, axes, prime);
        limits.check_time()
    })?;
    Ok(chinese_remainders(&residues, &primes))
}

impl Program {
    /// The values of each root at all points of a grid. The inputs are its axes, and then the `constants`, and only
    /// their chances of being up may be used.
    pub fn on_grid(
        &self,
        axes: &[Axis],
        constants: &[Integer],
        prime: Prime,
        limits: &Limits,
    ) -> Result<Vec<Vec<u64>>> {
        let points: usize = axes.iter().map(|axis| axis.points).product();
        let mut registers = vec![Lanes([0.0; LANES]); self.registers];
        let inputs = Vec::from_iter(self.leaves.iter().map(|gate| (gate.index() / 2).checked_sub(1)));
        registers[1].0 = [1.0; LANES];
        for (register, input) in registers.iter_mut().zip(&inputs) {
            if let Some(constant) = input.and_then(|input| input.checked_sub(axes.len())) {
                register.0 = [prime.reduce(&constants[constant]) as f64; LANES];
            }
        }
        let mut values = vec![Vec::with_capacity(points); self.outputs.len()];
        for first in (0..points).step_by(LANES) {
            limits.check_time()?;
            for (register, input) in registers.iter_mut().zip(&inputs) {
                if let Some(axis) = input.filter(|&input| input < axes.len()) {
                    let step = |lane: usize| coordinates(axes, first + lane).nth(axis).unwrap_or(0) as u64;
                    register.0 = std::array::from_fn(|lane| (axes[axis].first + step(lane)) as f64);
                }
            }
            let primes = [prime.0 as f64; LANES];
            pulp::Arch::new().dispatch(Kernel { steps: &self.steps, registers: &mut registers, primes });
            for (values, &output) in values.iter_mut().zip(&self.outputs) {
                values.extend(registers[output as usize].0.iter().take(points - first).map(|&one| prime.natural(one)));
            }
        }
        Ok(values)
    }
}

fn load(program: &Program, sources: &[Source], axes: &[Axis], jobs: &[(Prime, usize); LANES], registers: &mut [Lanes]) {
    for (register, gate) in registers.iter_mut().zip(&program.leaves) {
        register.0 = jobs.map(|(prime, point)| {
            let Some(input) = (gate.index() / 2).checked_sub(1) else {
                return gate.0.into();
            };
            let up = match sources[input] {
                Source::Axis(axis) => coordinates(axes, point).nth(axis).unwrap_or(0) as u64 + axes[axis].first,
                Source::Number(value) => prime.reduce_fraction(value),
            };
            (if gate.index() % 2 == 0 { up } else { prime.minus(1, up) }) as f64
        });
    }
}

struct Kernel<'a> {
    steps: &'a [[u32; 5]],
    registers: &'a mut [Lanes],
    primes: [f64; LANES],
}

impl pulp::WithSimd for Kernel<'_> {
    type Output = ();

    /// With operands of size at most 1.5·p, each reduced product is at most 0.72·p in size.
    /// So the sum is again within 1.5·p, and every step is exact.
    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Self { steps, registers, primes } = self;
        let inverses = primes.map(f64::recip);
        for &[a, b, c, d, target] in steps {
            let (a, b) = (&registers[a as usize].0, &registers[b as usize].0);
            let (c, d) = (&registers[c as usize].0, &registers[d as usize].0);
            let mut result = [0.0; LANES];
            for lane in 0..LANES {
                let (prime, inverse) = (primes[lane], inverses[lane]);
                result[lane] = product(a[lane], b[lane], prime, inverse) + product(c[lane], d[lane], prime, inverse);
            }
            registers[target as usize].0 = result;
        }
    }
}
