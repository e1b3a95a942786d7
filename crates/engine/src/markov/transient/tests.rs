//! Each method by itself, against squaring: whatever it returns must lie within the error that it claims.

use rand::{RngExt, SeedableRng};

use super::*;
use crate::algebra::number::dual::Dual;

/// Rates from 1e-6 to 1e3, some of them zero with a derivative that is not, and rewards of both signs.
fn random_chain(seed: u64) -> Generator<Dual> {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let (states, stiffness) = (random.random_range(2..9u32), [1.0, 4.0, 9.0][seed as usize % 3]);
    let mut generator = Generator::empty();
    for state in 0..states {
        let targets = [(state + 1) % states, random.random_range(0..states)];
        let leaks = state + 1 == states && !seed.is_multiple_of(5);
        let mut rate = || {
            let rate = Real::from(10f64.powf(3.0 - stiffness * random.random::<f64>()));
            match random.random_range(0..12) {
                0 => Dual::new(Real::ZERO, rate),
                1..5 => Dual::new(rate, rate),
                _ => rate.into(),
            }
        };
        let row = targets.into_iter().filter(|&to| to != state).map(|to| (to, rate())).collect();
        generator.push(row, if leaks { rate() } else { Dual::default() }, (f64::from(state) - 1.0).into()).unwrap();
    }
    generator
}

/// Checks a moment, and counts whether it gives what is present to nine digits.
fn check<W: Wide>(found: Option<Moment<W>>, wanted: &Moment<W>, place: &str) -> usize {
    let Some(found) = found else { return 0 };
    for (part, (found, wanted)) in found.iter().zip(wanted).enumerate() {
        let miss = found.minus(*wanted);
        for side in [W::real, W::slope] {
            let (off, allowed) = (side(miss.value).abs(), side(miss.error));
            assert!(!off.gt(&allowed) || off.has_underflowed(), "{place}, part {part}: off by {off}, not {allowed}");
        }
    }
    usize::from(found[0].relative() < ACCEPTED)
}

fn uniformized<N: Number>(process: &Process<N::Wide>, time: Real) -> Option<Moment<N::Wide>> {
    let mut method = Uniformization::<N>::new(process);
    while method.ticks() < 1024 {
        method.advance(1024, Mode::of(process, &Limits::default()).unwrap().as_ref(), &Limits::default()).unwrap();
    }
    method.at(time).map(|reading| reading.moment)
}

#[test]
fn every_method_keeps_within_its_error() {
    let (limits, mut good) = (Limits::default(), [0; 3]);
    for seed in 0..60 {
        let mut transient = Transient::new(random_chain(seed)).unwrap();
        let process = &transient.process;
        let implicit = Implicit::new(process, 1e9, &limits).unwrap().unwrap();
        for time in [1e-9, 1e-3, 0.3, 5.0, 1e3, 1e6, 1e12, 1e25].map(Real::from) {
            let place = format!("seed {seed}, time {time}");
            let wanted = transient.squaring.at(process, time, &limits).unwrap();
            assert!(wanted.iter().all(|part| part.relative() < 1e-13), "{place}: {wanted:?}");
            good[0] += check(uniformized::<Dual<f64>>(process, time), &wanted, &format!("narrow, {place}"));
            good[1] += check(uniformized::<Dual>(process, time), &wanted, &format!("wide, {place}"));
            // Its error is an estimate, which counts only where the two methods agree.
            let agreed = |moment: &Moment<Dual>| moment.iter().all(|part| part.relative() < ACCEPTED);
            let values = |moment: Moment<Dual>| {
                moment.map(|part| Rounded {
                    value: part.value.value,
                    error: part.value.value.abs() * (0.99 * ACCEPTED).into(),
                })
            };
            let found = implicit.at(process, time, 128, &limits).unwrap().filter(agreed);
            good[2] += check(found.map(values), &values(wanted), &format!("implicit, {place}"));
        }
    }
    assert!(good.iter().all(|&count| count > 160), "{good:?}");
}

#[test]
fn a_tail_that_follows_the_mode_keeps_its_digits_at_any_time() {
    let (limits, mut random) = (Limits::default(), rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1));
    for case in 0..6 {
        // Five parts, each with a repair of its own. All of them down is a loss, and may leak.
        let mut rates = |scale: f64| [0; 5].map(|_| Real::from(scale * random.random_range(0.5..2.0)));
        let (failures, repairs) = (rates([1e-3, 0.05, 0.5][case % 3]), rates(1.0));
        let mut generator = Generator::<Real>::empty();
        for state in 0..32 {
            let rate = |part: usize| if state >> part & 1 == 0 { failures[part] } else { repairs[part] };
            let (row, is_down) = ((0..5).map(|part| (state ^ 1 << part, rate(part))).collect(), state == 31);
            let (leak, reward) = (f64::from(is_down && case % 2 == 0), if is_down { -1.0 } else { 1.0 });
            generator.push(row, leak.into(), reward.into()).unwrap();
        }
        let mut transient = Transient::new(generator).unwrap();
        let process = &transient.process;
        let life = Real::ONE / Mode::of(process, &limits).unwrap().unwrap().decay.max(1e-18.into());
        for time in
            [Real::from(1e3), life * 1e-3.into() + 1e3.into(), life + 1e3.into(), life * 30.0.into() + 1e3.into()]
        {
            let (wanted, found) =
                (transient.squaring.at(process, time, &limits).unwrap(), uniformized::<f64>(process, time));
            assert_eq!(check(found, &wanted, &format!("case {case}, time {time}")), 1);
        }
    }
}

#[test]
fn implicit_steps_do_not_agree_on_a_lost_oscillation() {
    // A ring of 400 states turns 50 times, and its wave keeps a tenth of its height.
    let mut generator = Generator::<Real>::empty();
    for state in 0..400 {
        generator.push(vec![((state + 1) % 400, Real::ONE)], Real::ZERO, f64::from(state < 200).into()).unwrap();
    }
    let (limits, time) = (Limits::default(), Real::from(20_100.0));
    let mut transient = Transient::new(generator).unwrap();
    assert!(transient.part(Part::Gain, time, &limits).unwrap().value > 0.55.into());
    let implicit = Implicit::new(&transient.process, 1e9, &limits).unwrap().unwrap();
    let moment = implicit.at(&transient.process, time, 32, &limits).unwrap().unwrap();
    assert!(moment[Part::Gain as usize].relative() > 1e-6);
}
