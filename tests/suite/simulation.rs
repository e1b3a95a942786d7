//! Confidence intervals cover the truth, also where the sample never meets what decides it.

use symrel::{Analysis, Estimate, Model, Options, Question, Sampling};

use crate::support::{builtin, mttf, parse, plain, stdout, values};

/// Over 40 seeds: the misses, and the greatest ratio of an interval's ends.
fn coverage(truth: f64, estimate: impl Fn(&Sampling) -> Estimate) -> (usize, f64) {
    let all: Vec<[f64; 2]> = (0..40)
        .map(|seed| estimate(&Sampling::new().seed(seed).samples(1000)))
        .map(|found| [found.lower, found.upper].map(|end| end.to_f64()))
        .collect();
    let misses = all.iter().filter(|[lower, upper]| truth < *lower || *upper < truth).count();
    (misses, all.iter().map(|[lower, upper]| upper / lower).fold(0.0, f64::max))
}

fn blocks(components: &str, system: &str) -> Model {
    parse("model.toml", format!("version = 1\n[components]\n{components}\n[blocks]\nsystem = '{system}'"))
}

#[test]
fn intervals_for_q_cover_a_hidden_cut() {
    let hidden = blocks("supply = 0.98\ndisk = 0.98", "series(parallel(5 * supply), at_least(80, 100 * disk))");
    // Two cliques are joined by three links, which a random order seldom leaves for last.
    let clique = |name: char| (0..7).flat_map(move |a| (0..a).map(move |b| format!("{name}{a} {name}{b}\n")));
    let dumbbell = parse("dumbbell.edges", clique('a').chain(clique('b')).collect::<String>() + "a0 b0\na1 b1\na2 b2");
    let (bridge, ring) = (builtin("bridge"), builtin("ring:12"));
    let across = Analysis::new(&ring, &Options::new().question(Question::between(0, 6))).unwrap();
    for (analysis, at) in
        [(plain(&hidden), ""), (plain(&dumbbell), "p=0.99"), (plain(&bridge), "p=0.7"), (across, "p=0.1")]
    {
        let exact = analysis.evaluate(&values(at)).unwrap();
        let smaller = usize::from(exact.unreliability < exact.reliability);
        let truth = [exact.reliability, exact.unreliability][smaller].to_f64();
        let (misses, ratio) = coverage(truth, |sampling| analysis.simulate(sampling, &values(at)).unwrap()[smaller]);
        assert!(misses <= 5 && ratio < 1.3, "{at}: {misses} misses, ends {ratio} apart");
    }
}

#[test]
fn intervals_for_the_mttf_cover_a_rare_long_life() {
    let rare = blocks("a = { rate = 1 }\nb = { rate = 1e-6 }\nc = 1e-5", "parallel(a, series(b, c))");
    let heavy = blocks("a = 'weibull(rate=1, shape=0.2)'", "parallel(2 * a)");
    let steep = blocks("a = 'erlang(rate=1, stages=60)'", "series(3 * a)");
    for model in [rare, heavy, steep] {
        let analysis = plain(&model);
        let (misses, ratio) =
            coverage(mttf(&analysis, ""), |sampling| analysis.simulate_mttf(sampling, &values("")).unwrap());
        assert!(misses <= 5 && ratio < 1.3, "{misses} misses, ends {ratio} apart");
    }
}

#[test]
fn an_estimate_shows_few_digits() {
    let page = stdout("eval bridge --set p=0.7 --simulate --samples 1000");
    assert!(page.lines().take(6).all(|line| line.split("≈ ").nth(1).unwrap().len() <= 6), "{page}");
}
