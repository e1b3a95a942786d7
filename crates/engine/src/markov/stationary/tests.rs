//! Iteration against elimination and against a product form: each chance must lie within the error that is claimed.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::algebra::number::floating::total;

fn check(generator: &Generator<Real>, wanted: &[Real], place: &str) {
    let Figure { value: found, error } = stationary(generator, 1_000_000_000, &Limits::default()).expect(place);
    let scale = total(wanted) / total(&found);
    for (state, (&found, &wanted)) in found.iter().zip(wanted).enumerate() {
        let off = (found * scale / wanted - Real::ONE).abs().to_f64();
        assert!(
            off <= error + 1e-25 && error <= ENOUGH,
            "{place}, state {state}: off by {off:e}, and claims {error:e}"
        );
    }
}

#[test]
fn parts_that_share_crews_by_priority() {
    const PARTS: usize = 6;
    for seed in 0..36 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (ratio, decades) = ([1e-6, 0.01, 0.3, 5.0][seed as usize % 4], [1.0, 4.0, 8.0][seed as usize % 3]);
        let repairs = [0; PARTS].map(|_| 10f64.powf(-decades * random.random::<f64>()));
        let failures = repairs.map(|repair| repair * ratio * random.random_range(0.2..2.0));
        let mut generator = Generator::<Real>::empty();
        for state in 0..1u32 << PARTS {
            let mut row = Vec::new();
            for part in 0..PARTS {
                if state >> part & 1 == 0 {
                    row.push((state | 1 << part, failures[part].into()));
                } else if (state & ((1 << part) - 1)).count_ones() < 2 {
                    row.push((state ^ 1 << part, repairs[part].into()));
                }
            }
            generator.push(row, Real::ZERO, Real::ZERO).unwrap();
        }
        check(&generator, &generator.long_run_chances(&Limits::default()).unwrap(), &format!("seed {seed}"));
    }
}

#[test]
fn chains_with_no_pattern() {
    for seed in 0..60 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (states, mut generator) = (random.random_range(2..60u32), Generator::<Real>::empty());
        for state in 0..states {
            let targets =
                [(state + states - 1) % states, random.random_range(0..states), random.random_range(0..states)];
            let rate = |to| (to, Real::from(10f64.powf(-5.0 * random.random::<f64>())));
            let row = targets.into_iter().filter(|&to| to != state).map(rate).collect();
            generator.push(row, Real::ZERO, Real::ZERO).unwrap();
        }
        check(&generator, &generator.long_run_chances(&Limits::default()).unwrap(), &format!("seed {seed}"));
    }
}

#[test]
fn chances_far_below_the_range_of_a_double() {
    // Two independent queues, whose last state has a chance of 1e-1170.
    const SIDE: u32 = 40;
    let (ratios, mut generator, mut wanted) = ([1e-12, 1e-18].map(Real::from), Generator::empty(), Vec::new());
    for state in 0..SIDE * SIDE {
        let (mut row, mut weight) = (Vec::new(), Real::ONE);
        for (ratio, step) in ratios.into_iter().zip([1, SIDE]) {
            let length = state / step % SIDE;
            row.extend((length + 1 < SIDE).then(|| (state + step, ratio)));
            row.extend((length > 0).then(|| (state - step, Real::ONE)));
            weight = (0..length).fold(weight, |weight, _| weight * ratio);
        }
        generator.push(row, Real::ZERO, Real::ZERO).unwrap();
        wanted.push(weight);
    }
    check(&generator, &wanted, "queues");
    assert!(stationary(&generator, 10_000, &Limits::default()).is_err_and(|error| error.is_out_of_reach()));
}
