//! The M/G/1 queue with a finite source: like parts with exponential lives, and one crew that takes them as they come.
//!
//! The parts that are down just after each repair form a Markov chain, which goes down by at most one. So its law follows
//! from the balance across each level, and the shares of the time from the rates at which each level is crossed.

/// A law of repair, as times with their chances.
pub type Repair = Vec<(f64, f64)>;

/// By the trapezoidal rule in the normal score.
pub fn lognormal(mean: f64, sigma: f64) -> Repair {
    let node = |score: f64| {
        let time = mean * (sigma * score - sigma * sigma / 2.0).exp();
        (time, 0.05 * (-score * score / 2.0).exp() / std::f64::consts::TAU.sqrt())
    };
    (-200..=280).map(|step| node(0.05 * f64::from(step))).collect()
}

/// The chance that at least `least` of these parts fail during one repair.
fn failures(parts: usize, least: usize, rate: f64, repair: &Repair) -> f64 {
    let mut sum = 0.0;
    for &(time, chance) in repair {
        let (lasts, fails) = ((-rate * time).exp(), -(-rate * time).exp_m1());
        for count in least..=parts {
            let ways: f64 = (0..count).map(|taken| (parts - taken) as f64 / (taken + 1) as f64).product();
            sum += chance * ways * fails.powi(count as i32) * lasts.powi((parts - count) as i32);
        }
    }
    sum
}

/// The share of the time for which at least `down` of the parts are down, and the rate at which that begins.
pub fn long_run(parts: usize, down: usize, rate: f64, repair: &Repair) -> (f64, f64) {
    let mut left = vec![1.0];
    for level in 1..parts {
        let crossing = |from: usize| left[from] * failures(parts - from.max(1), level + 1 - from.max(1), rate, repair);
        let up: f64 = (0..level).map(crossing).sum();
        left.push(up / (1.0 - failures(parts - level, 1, rate, repair)));
    }
    let mean: f64 = repair.iter().map(|(time, chance)| time * chance).sum();
    let cycle = 1.0 / (parts as f64 * rate) + mean * left.iter().sum::<f64>();
    let fewer: f64 = (0..down).map(|level| left[level] / ((parts - level) as f64 * rate)).sum();
    (1.0 - fewer / cycle, left[down - 1] / cycle)
}
