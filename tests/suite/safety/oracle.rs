//! Random safety functions, and their means by brute force: each failure mode is stepped through time by Runge–Kutta, and
//! at each step all states of the components are enumerated.

use rand::{RngExt, SeedableRng};

/// All tests fall on whole hours, each of which takes so many steps.
const STEPS: usize = 32;

/// A vote of channels, with a common cause.
pub struct Group {
    need: usize,
    /// The time of each channel's first proof test.
    firsts: Vec<usize>,
    du: f64,
    dd: f64,
    mttr: f64,
    interval: usize,
    partial_interval: usize,
    life: usize,
    partial_coverage: f64,
    proof_coverage: f64,
    beta: f64,
    detected: f64,
}

/// Two votes in series.
pub struct Function(pub [Group; 2]);

/// Its chances of being up, failed unnoticed and in repair, and the hours at which it is tested.
struct Mode<'a> {
    rate: f64,
    mttr: f64,
    is_tested_at: Option<Box<dyn Fn(usize) -> bool + 'a>>,
    state: [f64; 3],
}

impl Mode<'_> {
    fn slope(&self, [up, _, in_repair]: [f64; 3]) -> [f64; 3] {
        let (fails, mends) = (self.rate * up, if self.mttr > 0.0 { in_repair / self.mttr } else { 0.0 });
        match self.is_tested_at {
            Some(_) => [mends - fails, fails, -mends],
            None if self.mttr > 0.0 => [mends - fails, 0.0, fails - mends],
            None => [0.0; 3],
        }
    }

    fn step(&mut self) {
        let moved = |by: [f64; 3], share: f64| std::array::from_fn(|k| self.state[k] + by[k] * share / STEPS as f64);
        let a = self.slope(self.state);
        let b = self.slope(moved(a, 0.5));
        let c = self.slope(moved(b, 0.5));
        let d = self.slope(moved(c, 1.0));
        self.state = moved(std::array::from_fn(|k| a[k] + 2.0 * (b[k] + c[k]) + d[k]), 1.0 / 6.0);
    }

    fn test(&mut self, hour: usize) {
        if hour > 0 && self.is_tested_at.as_ref().is_some_and(|is_due| is_due(hour)) {
            self.state[if self.mttr > 0.0 { 2 } else { 0 }] += std::mem::take(&mut self.state[1]);
        }
    }
}

impl Group {
    /// Those of an event with these shares of the failures, which the proof tests from these `firsts` find.
    fn modes<'a>(&'a self, hidden: f64, detected: f64, firsts: &'a [usize]) -> [Mode<'a>; 4] {
        let proof = move |hour: usize| {
            firsts.iter().any(|&first| hour >= first && (hour - first).is_multiple_of(self.interval))
        };
        let mode = |rate, mttr, is_tested_at| Mode { rate, mttr, is_tested_at, state: [1.0, 0.0, 0.0] };
        let du = hidden * self.du;
        [
            mode(detected * self.dd, self.mttr, None),
            mode(
                du * self.partial_coverage,
                self.mttr,
                Some(Box::new(move |hour| proof(hour) || hour.is_multiple_of(self.partial_interval))),
            ),
            mode(du * (self.proof_coverage - self.partial_coverage), self.mttr, Some(Box::new(proof))),
            mode(du * (1.0 - self.proof_coverage), 0.0, Some(Box::new(|hour| hour.is_multiple_of(self.life)))),
        ]
    }

    /// Its chance of being down, from those of its channels and then of its cause.
    fn down(&self, events: &[f64]) -> f64 {
        let (cause, channels) = events.split_last().unwrap();
        let chance = |failed: usize| {
            (0..channels.len()).map(move |k| if failed >> k & 1 == 1 { channels[k] } else { 1.0 - channels[k] })
        };
        let too_many =
            (0..1usize << channels.len()).filter(|failed| channels.len() - (failed.count_ones() as usize) < self.need);
        cause + (1.0 - cause) * too_many.map(|failed| chance(failed).product::<f64>()).sum::<f64>()
    }
}

#[derive(Default)]
pub struct Means {
    pub pfd: f64,
    pub of_groups: [f64; 2],
    pub pfh: f64,
    pub pfh_undetected: f64,
    /// By the name of each event, the mean of U while it is down and while it is up.
    pub given: std::collections::BTreeMap<String, [f64; 2]>,
}

impl Function {
    pub fn random(seed: u64) -> Self {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        Self([(); 2].map(|()| {
            let (count, interval) = (random.random_range(2..=3), [4, 6][random.random_range(0..2)]);
            let mut hundredths = |from: u32, to: u32| f64::from(random.random_range(from..=to)) / 100.0;
            let (du, dd, mttr) = (hundredths(1, 3), hundredths(0, 2), hundredths(0, 2) * 50.0);
            let (partial_coverage, proof_coverage) = (hundredths(0, 1) * 40.0, hundredths(8, 10) * 10.0);
            let (beta, detected) = (hundredths(1, 20), hundredths(0, 10));
            let is_staggered = random.random_bool(0.5);
            Group {
                need: random.random_range(1..=count),
                firsts: (0..count).map(|place| if is_staggered { interval - place } else { interval }).collect(),
                partial_interval: random.random_range(2..=3),
                life: [12, 8][random.random_range(0..2)],
                du,
                dd,
                mttr,
                interval,
                partial_coverage,
                proof_coverage,
                beta,
                detected,
            }
        }))
    }

    pub fn longest_life(&self) -> usize {
        self.0[0].life.max(self.0[1].life)
    }

    /// Its model file, in which `T0`, `F0`, `du0`, `R0`, `B0`, `C0` and `L0` are figures of the first vote.
    pub fn file(&self) -> String {
        let [mut parameters, mut components, mut blocks, mut causes] = [(); 4].map(|()| String::new());
        for (g, own) in self.0.iter().enumerate() {
            let Group {
                du, dd, mttr, interval, partial_interval, life, partial_coverage, proof_coverage, beta, ..
            } = own;
            parameters += &format!(
                "T{g} = {interval}\nF{g} = {}\ndu{g} = {du}\nR{g} = {mttr}\nB{g} = {beta}\nC{g} = {proof_coverage}\nL{g} = {life}\n",
                own.firsts[1]
            );
            let names = Vec::from_iter((0..own.firsts.len()).map(|place| format!("c{g}_{place}")));
            for (place, (name, first)) in names.iter().zip(&own.firsts).enumerate() {
                let first = [format!("T{g}"), format!("F{g}"), first.to_string()][place].clone();
                components += &format!(
                    "{name} = 'channel(du=du{g}, dd={dd}, mttr=R{g}, interval=T{g}, first={first}, life=L{g}, \
                    partial_interval={partial_interval}, partial_coverage={partial_coverage}, proof_coverage=C{g})'\n"
                );
            }
            blocks += &format!("g{g} = 'at_least({}, {})'\n", own.need, names.join(", "));
            causes +=
                &format!("[[common_cause]]\nmembers = {names:?}\nmodel = 'beta(B{g}, detected={})'\n", own.detected);
        }
        format!(
            "[parameters]\n{parameters}[components]\n{components}[blocks]\nsystem = 'series(g0, g1)'\n{blocks}{causes}"
        )
    }

    /// By Simpson's rule over these hours.
    pub fn means(&self, hours: std::ops::Range<usize>) -> Means {
        let (mut events, mut names) = (Vec::new(), Vec::new());
        for (g, own) in self.0.iter().enumerate() {
            events.extend(own.firsts.chunks(1).map(|first| own.modes(1.0 - own.beta, 1.0 - own.detected, first)));
            events.push(own.modes(own.beta, own.detected, &own.firsts));
            let channels = Vec::from_iter((0..own.firsts.len()).map(|place| format!("c{g}_{place}")));
            names.extend(channels.iter().cloned().chain([format!("ccf[{}]", channels.join("+"))]));
        }
        let mut means = Means::default();
        for hour in 0..hours.end {
            for mode in events.iter_mut().flatten() {
                mode.test(hour);
            }
            for step in 0..=STEPS {
                let weight = if step.is_multiple_of(STEPS) { 1.0 } else { [2.0, 4.0][step % 2] };
                if hours.contains(&hour) {
                    self.add(&mut means, &events, &names, weight / (3 * STEPS * hours.len()) as f64);
                }
                for mode in events.iter_mut().flatten().filter(|_| step < STEPS) {
                    mode.step();
                }
            }
        }
        means
    }

    fn add(&self, means: &mut Means, events: &[[Mode; 4]], names: &[String], weight: f64) {
        let split = self.0[0].firsts.len() + 1;
        let groups = |downs: &[f64]| [self.0[0].down(&downs[..split]), self.0[1].down(&downs[split..])];
        let whole = |downs: &[f64]| 1.0 - groups(downs).map(|down| 1.0 - down).iter().product::<f64>();
        let downs =
            Vec::from_iter(events.iter().map(|modes| 1.0 - modes.iter().map(|own| own.state[0]).product::<f64>()));
        means.pfd += weight * whole(&downs);
        for (mean, down) in means.of_groups.iter_mut().zip(groups(&downs)) {
            *mean += weight * down;
        }
        for (event, modes) in events.iter().enumerate() {
            let given = [1.0, 0.0].map(|state| whole(&[&downs[..event], &[state], &downs[event + 1..]].concat()));
            let sums = means.given.entry(names[event].clone()).or_default();
            *sums = [sums[0] + weight * given[0], sums[1] + weight * given[1]];
            let critical = weight * (given[0] - given[1]) * (1.0 - downs[event]);
            means.pfh += critical * modes.iter().map(|mode| mode.rate).sum::<f64>();
            means.pfh_undetected += critical * modes[1..].iter().map(|mode| mode.rate).sum::<f64>();
        }
    }
}
