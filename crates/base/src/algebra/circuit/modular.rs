//! Evaluates a circuit modulo 48-bit primes, at many points at once.
//!
//! One gate costs a few vector instructions for all of them, however long the coefficients of its polynomial are.

use super::Chance;
use super::program::{Program, Step};
use crate::algebra::Integer;
use crate::algebra::number::grid::{self, Axis};
use crate::algebra::number::residue::{LANES, Lanes, Prime, product};
use crate::error::Result;
use crate::limits::Limits;

impl Program {
    /// The first root modulo a prime in each lane. `up` gives an input's chance of being up, and `registers` is room
    /// to work in.
    pub(super) fn residues(
        &self,
        up: &dyn Fn(usize) -> Lanes,
        primes: &[Prime; LANES],
        registers: &mut Vec<Lanes>,
    ) -> Lanes {
        registers.resize(self.registers, Lanes::ZERO);
        for (register, &gate) in registers.iter_mut().zip(&self.leaves) {
            *register = match gate.input() {
                None => Lanes([gate.0.into(); LANES]),
                Some(input) if gate == Chance::input(input).up => up(input),
                Some(input) => Lanes(up(input).0.map(|up| 1.0 - up)),
            };
        }
        let primes = primes.map(|prime| prime.0 as f64);
        pulp::Arch::new().dispatch(Kernel { steps: &self.steps, registers, primes });
        registers[self.outputs[0] as usize]
    }

    /// The values of each root at all points of a grid. The inputs are its axes, and then the `constants`, and only
    /// their chances of being up may be used.
    pub fn on_grid(
        &self,
        axes: &[Axis],
        constants: &[Integer],
        prime: Prime,
        limits: &Limits,
    ) -> Result<Vec<Vec<u64>>> {
        let mut registers = vec![Lanes::ZERO; self.registers];
        // The registers that hold an axis, each with that axis.
        let mut varying = Vec::new();
        for (register, gate) in self.leaves.iter().enumerate() {
            match gate.input() {
                None => registers[register] = Lanes([gate.0.into(); LANES]),
                Some(axis) if axis < axes.len() => varying.push((register, axis)),
                Some(input) => {
                    registers[register] = Lanes([prime.reduce(&constants[input - axes.len()]) as f64; LANES])
                }
            }
        }
        let points = grid::points(axes);
        let mut values = vec![Vec::with_capacity(points); self.outputs.len()];
        for first in (0..points).step_by(LANES) {
            limits.check_time()?;
            for &(register, axis) in &varying {
                for (lane, value) in registers[register].0.iter_mut().enumerate() {
                    let step = grid::coordinates(axes, first + lane).nth(axis).unwrap_or(0);
                    *value = (axes[axis].first + step as u64) as f64;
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

struct Kernel<'a> {
    steps: &'a [Step],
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
        for &Step { operands: [a, b, c, d], target } in steps {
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
