//! The recurrence of a transfer matrix's sequence at single points modulo primes, many at once.
//!
//! The Berlekamp–Massey algorithm finds the shortest recurrence of order d from 2d terms, in about 3d² products. It is
//! used twice: on the sequence, and on a random sum of the entries of cell^j · tail. The second recurrence holds for
//! that whole vector, which is checked, and so for every term of the sequence. This is Wiedemann's method.
//!
//! J. L. Massey, "Shift-register synthesis and BCH decoding", IEEE Transactions on Information Theory 15(1), 1969.
//! D. H. Wiedemann, "Solving sparse linear equations over finite fields", the same journal, 32(1), 1986.

use std::array::from_fn;

use super::{START, Stage, Transfer};
use crate::algebra::number::residue::{LANES, Lanes, Prime, product_plus};

const ZERO: Lanes = Lanes::ZERO;
const ONE: Lanes = Lanes::ONE;
const MINUS_ONE: Lanes = Lanes([-1.0; LANES]);

/// The lengths of what is found. They are the same at all but a few unlucky points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    /// The order of the vector's recurrence, with any zeros that it ends in.
    pub span: usize,
    /// The same for the sequence.
    pub length: usize,
    /// The order of the sequence's recurrence without those zeros, and that of the other factor of the vector's.
    pub order: usize,
    pub rest: usize,
}

/// What is found at each point. Polynomials are in z, from the constant term upward.
pub(super) struct Found {
    pub shape: Shape,
    /// 1 − c₁·z − … − c_d·z^d, and what the vector's recurrence has beside it.
    pub denominator: Vec<Lanes>,
    pub rest: Vec<Lanes>,
    /// The first `length` terms.
    pub terms: Vec<Lanes>,
    /// That of the generating function of the terms from `length − order` on.
    pub numerator: Vec<Lanes>,
}

/// One point and one prime in each lane.
pub(super) struct Kernel<'a> {
    pub transfer: &'a Transfer,
    pub outcome: usize,
    pub primes: [Prime; LANES],
    /// Each input's chance of being up.
    pub inputs: Vec<Lanes>,
    /// A random weight for each state.
    pub weights: &'a [f64],
    /// A bound on the span.
    pub most: usize,
}

struct Moduli {
    primes: Lanes,
    inverses: Lanes,
}

fn is_zero(lanes: &Lanes) -> bool {
    lanes.0.iter().all(|&residue| residue == 0.0)
}

fn without_zeros(mut polynomial: Vec<Lanes>) -> Vec<Lanes> {
    polynomial.truncate(polynomial.iter().rposition(|coefficient| !is_zero(coefficient)).map_or(0, |last| last + 1));
    polynomial
}

// All of this is inlined, so that it is compiled for the vector instructions that the processor has.
impl Moduli {
    /// a·b + c.
    #[inline(always)]
    fn product_plus(&self, a: &Lanes, b: &Lanes, c: &Lanes) -> Lanes {
        let mut result = ZERO;
        for lane in 0..LANES {
            result.0[lane] = product_plus(a.0[lane], b.0[lane], c.0[lane], self.primes.0[lane], self.inverses.0[lane]);
        }
        result
    }

    /// The coefficient of z^`power` in a product.
    #[inline(always)]
    fn coefficient(&self, a: &[Lanes], b: &[Lanes], power: usize) -> Lanes {
        let mut sum = ZERO;
        for k in (power + 1).saturating_sub(b.len())..a.len().min(power + 1) {
            sum = self.product_plus(&a[k], &b[power - k], &sum);
        }
        sum
    }

    /// Takes the values of the states after some stages to those before them.
    #[inline(always)]
    fn backward(&self, stages: &[Stage], inputs: &[Lanes], values: &mut Vec<Lanes>, spare: &mut Vec<Lanes>) {
        for stage in stages.iter().rev() {
            let up = stage.input.map_or(ZERO, |input| inputs[input]);
            // Its length only grows, so that it is seldom filled twice.
            spare.resize(spare.len().max(stage.next.len()), ZERO);
            for (value, &[high, low]) in spare.iter_mut().zip(&stage.next) {
                if high == low {
                    *value = values[low as usize];
                    continue;
                }
                let (mut gain, low) = (values[high as usize], &values[low as usize]);
                for lane in 0..LANES {
                    gain.0[lane] -= low.0[lane];
                }
                *value = self.product_plus(&up, &gain, low);
            }
            std::mem::swap(values, spare);
        }
    }

    /// The chances of the `width` states after some stages that begin at the start.
    #[inline(always)]
    fn forward(&self, stages: &[Stage], inputs: &[Lanes], width: usize) -> Vec<Lanes> {
        let mut chances = vec![ZERO, ZERO, ONE];
        for (index, stage) in stages.iter().enumerate() {
            let up = stage.input.map_or(ZERO, |input| inputs[input]);
            let down = self.product_plus(&up, &MINUS_ONE, &ONE);
            let mut after = vec![ZERO; stages.get(index + 1).map_or(width, |next| next.next.len())];
            for (chance, &[high, low]) in chances.iter().zip(&stage.next) {
                after[high as usize] = self.product_plus(chance, &up, &after[high as usize]);
                after[low as usize] = self.product_plus(chance, &down, &after[low as usize]);
            }
            chances = after;
        }
        chances
    }

    /// The shortest recurrence of these terms, with 1 as its constant term, and its length. This form of the algorithm
    /// divides only at the end. `None` if some lane would have taken other turns than the rest.
    #[inline(always)]
    fn berlekamp_massey(&self, terms: &[Lanes], primes: &[Prime; LANES]) -> Option<(Vec<Lanes>, usize)> {
        let (mut current, mut length) = (vec![ONE], 0);
        // The recurrence before the length last grew, its discrepancy then, and how long ago that was.
        let (mut earlier, mut scale, mut gap) = (vec![ONE], ONE, 0);
        for index in 0..terms.len() {
            gap += 1;
            let discrepancy = self.coefficient(&current, terms, index);
            if is_zero(&discrepancy) {
                continue;
            }
            let mut next = vec![ZERO; current.len().max(earlier.len() + gap)];
            for (next, own) in next.iter_mut().zip(&current) {
                *next = self.product_plus(own, &scale, &ZERO);
            }
            let against = self.product_plus(&discrepancy, &MINUS_ONE, &ZERO);
            for (next, own) in next[gap..].iter_mut().zip(&earlier) {
                *next = self.product_plus(own, &against, next);
            }
            let before = std::mem::replace(&mut current, next);
            if 2 * length <= index {
                if discrepancy.0.contains(&0.0) {
                    return None;
                }
                (length, earlier, scale, gap) = (index + 1 - length, before, discrepancy, 0);
            }
        }
        let inverse = Lanes(from_fn(|lane| primes[lane].inverse(primes[lane].natural(current[0].0[lane])) as f64));
        for coefficient in &mut current {
            *coefficient = self.product_plus(coefficient, &inverse, &ZERO);
        }
        Some((without_zeros(current), length))
    }

    /// The exact quotient of polynomials whose constant terms are 1, if there is one.
    #[inline(always)]
    fn quotient(&self, whole: &[Lanes], factor: &[Lanes]) -> Option<Vec<Lanes>> {
        let mut quotient = Vec::new();
        for (power, own) in whole.iter().enumerate() {
            let known = self.coefficient(&quotient, factor, power);
            quotient.push(self.product_plus(&known, &MINUS_ONE, own));
        }
        Some(without_zeros(quotient)).filter(|quotient| quotient.len() + factor.len() == whole.len() + 1)
    }
}

impl pulp::WithSimd for Kernel<'_> {
    /// `None` if the span is more than `most`, or a point is unlucky.
    type Output = Option<Found>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Option<Found> {
        let Self { transfer, outcome, primes, inputs, weights, most } = self;
        let moduli = Lanes(primes.map(|prime| prime.0 as f64));
        let moduli = Moduli { primes: moduli, inverses: Lanes(moduli.0.map(f64::recip)) };
        let (width, mut spare) = (transfer.width(), Vec::new());
        let head = moduli.forward(&transfer.head, &inputs, width);
        let mut tail = vec![ZERO; START];
        tail[outcome] = ONE;
        moduli.backward(&transfer.tail, &inputs, &mut tail, &mut spare);
        if !transfer.settles(outcome) {
            tail[outcome] = ZERO;
        }

        let (mut terms, mut sums, mut vector) = (Vec::new(), Vec::new(), tail.clone());
        for stages in &transfer.early {
            terms.push(moduli.forward(stages, &inputs, START)[outcome]);
        }
        // The sequence's recurrence is at most as long as the early terms and the span together.
        for _ in 0..2 * most + transfer.early.len() {
            let (mut term, mut sum) = (ZERO, ZERO);
            for ((value, chance), &weight) in vector.iter().zip(&head).zip(weights) {
                term = moduli.product_plus(value, chance, &term);
                sum = moduli.product_plus(value, &Lanes([weight; LANES]), &sum);
            }
            terms.push(term);
            sums.push(sum);
            moduli.backward(&transfer.cell, &inputs, &mut vector, &mut spare);
        }
        let (annihilator, span) = moduli.berlekamp_massey(&sums, &primes)?;
        if span > most {
            return None;
        }
        // Of the matrix's own size it is the characteristic polynomial, which needs no check (Cayley and Hamilton).
        if span < transfer.size(outcome) {
            vector = tail.clone();
            for power in 1..=span {
                moduli.backward(&transfer.cell, &inputs, &mut vector, &mut spare);
                for (value, own) in vector.iter_mut().zip(&tail[..width]) {
                    *value = moduli.product_plus(annihilator.get(power).unwrap_or(&ZERO), own, value);
                }
            }
            if !vector[..width].iter().all(is_zero) {
                return None;
            }
        }

        let (denominator, length) = moduli.berlekamp_massey(&terms, &primes)?;
        let rest = moduli.quotient(&annihilator, &denominator)?;
        let shape = Shape { span, length, order: denominator.len() - 1, rest: rest.len() - 1 };
        terms.truncate(length);
        let mut numerator = Vec::new();
        for power in 0..shape.order {
            numerator.push(moduli.coefficient(&denominator, &terms[length - shape.order..], power));
        }
        Some(Found { shape, denominator, rest, terms, numerator })
    }
}
