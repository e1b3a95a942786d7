//! Availability and proof tests, against textbook formulas, chains written by hand and a simulation.

use rand::{RngExt, SeedableRng};

use crate::support::{assert_close, assert_refused, cell, integral, model_row, rows, symrel};

const AT: &str = "lambda=0.3,mu=2";
const MEASURES: [&str; 6] =
    ["availability", "unavailability", "failure_frequency", "mean_up_time", "mean_down_time", "mtbf"];

fn binomial(n: i32, k: i32) -> f64 {
    (0..k).map(|i| f64::from(n - i) / f64::from(i + 1)).product()
}

/// The measures of k of n, from the balance equations of its birth-and-death chain.
fn birth_and_death(k: i32, n: i32, crews: i32) -> [f64; 6] {
    let mut weights = vec![1.0];
    for failed in 0..n {
        weights.push(weights[failed as usize] * f64::from(n - failed) * 0.3 / (f64::from(crews.min(failed + 1)) * 2.0));
    }
    let (total, last_up) = (weights.iter().sum::<f64>(), (n - k) as usize);
    let [up, down] = [&weights[..=last_up], &weights[last_up + 1..]].map(|part| part.iter().sum::<f64>() / total);
    let frequency = weights[last_up] / total * f64::from(k) * 0.3;
    [up, down, frequency, up / frequency, down / frequency, 1.0 / frequency]
}

#[test]
fn k_of_n_agrees_with_its_balance_equations() {
    for (file, k, n) in [("voted", 2, 3), ("disks", 17, 20)] {
        for (flag, crews) in [("", n), ("--crews 1", 1), ("--crews 2", 2), ("--crews 50", n)] {
            for values in [String::new(), format!("--set {AT}")] {
                let row = &rows(&format!("availability examples/models/{file}.toml {flag} {values}"))[0];
                for (key, wanted) in MEASURES.into_iter().zip(birth_and_death(k, n, crews)) {
                    assert_close(cell(row, key, AT), wanted, 1e-12);
                }
                assert_close(cell(row, "downtime_per_year", AT), 8760.0 * birth_and_death(k, n, crews)[1], 1e-12);
            }
        }
    }
}

#[test]
fn a_tiny_unavailability_keeps_its_digits() {
    let row = &rows("availability examples/models/disks.toml --set lambda=1e-9,mu=1")[0];
    let q: f64 = 1e-9 / (1.0 + 1e-9);
    let wanted: f64 = (4..=20).map(|k| binomial(20, k) * q.powi(k) * (1.0 - q).powi(20 - k)).sum();
    assert_close(cell(row, "unavailability", ""), wanted, 1e-12);
}

#[test]
fn one_crew_agrees_with_a_chain_written_by_hand() {
    let chain = r#"[chain]
        initial = "a"
        transitions = [["a", "b", "3*lambda"], ["b", "c", "2*lambda"], ["c", "d", "lambda"],
            ["b", "a", "mu"], ["c", "b", "mu"], ["d", "c", "mu"]]
        states = { a = {}, b = {}, c = { down = true }, d = { down = true } }"#;
    let by_hand = model_row("availability", chain, &format!("--set {AT},t=1.5"));
    let generated = &rows(&format!("availability examples/models/voted.toml --crews 1 --set {AT},t=1.5"))[0];
    for key in MEASURES.into_iter().chain(["point_availability", "mean_unavailability"]) {
        assert_close(cell(generated, key, ""), cell(&by_hand, key, ""), 1e-10);
    }
    let (states, x) = (&model_row("availability", chain, "")["state_probabilities"], 0.15);
    let weights = [1.0, 3.0 * x, 6.0 * x * x, 6.0 * x * x * x];
    for (state, weight) in ["a", "b", "c", "d"].into_iter().zip(weights) {
        assert_close(cell(states, state, AT), weight / weights.iter().sum::<f64>(), 1e-13);
    }
    // The textbook's (5λ + μ)/(6λ²).
    let mttf = &rows("mttf examples/models/voted.toml --law 'repairable(rate=lambda, repair=mu)' --crews 1")[0];
    assert_close(cell(mttf, "expression", AT), 3.5 / 0.54, 1e-13);
}

#[test]
fn the_point_and_the_mean_follow_the_single_units_formula() {
    let down = |t: f64| {
        let q = 0.3 / 2.3 * -(-2.3 * t).exp_m1();
        q * q * (3.0 - 2.0 * q)
    };
    for (values, at) in [(AT, ""), ("mu=2", "lambda=0.3")] {
        let row = &rows(&format!("availability examples/models/voted.toml --set {values},t=1.5"))[0];
        assert_close(cell(row, "point_availability", at), 1.0 - down(1.5), 1e-12);
        assert_close(cell(row, "mean_unavailability", at), integral(0.0, 1.5, down) / 1.5, 1e-11);
    }
}

/// The bridge's share of time down and its failures in a unit of time, event by event.
fn simulated_bridge(crews: f64) -> [f64; 2] {
    let is_up = |[a, b, c, d, e]: [bool; 5]| a && (d || c && e) || b && (e || c && d);
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(15);
    let (mut links, mut clock, mut down, mut failures) = ([true; 5], 0.0, 0.0, 0.0);
    for _ in 0..400_000 {
        let failed = links.iter().filter(|up| !**up).count() as f64;
        let waits =
            links.map(|up| -random.random::<f64>().ln() / if up { 0.6 } else { 2.0 * (crews / failed).min(1.0) });
        let next = (0..5).min_by(|&a, &b| waits[a].total_cmp(&waits[b])).unwrap();
        let was_up = is_up(links);
        links[next] = !links[next];
        clock += waits[next];
        down += if was_up { 0.0 } else { waits[next] };
        failures += f64::from(was_up && !is_up(links));
    }
    [down / clock, failures / clock]
}

#[test]
fn a_network_agrees_with_a_simulation() {
    for (flag, crews) in [("", 5.0), ("--crews 1", 1.0), ("--crews 2", 2.0)] {
        let row = &rows(&format!("availability bridge --set lambda=0.6,mu=2 {flag}"))[0];
        for (key, simulated) in ["unavailability", "failure_frequency"].into_iter().zip(simulated_bridge(crews)) {
            assert_close(cell(row, key, ""), simulated, 0.02);
        }
    }
}

#[test]
fn a_tree_and_its_blocks_have_one_availability() {
    let lives = "a = { mtbf = 8000, mttr = 4 }\nb = { rate = 0.001, mttr = 10 }\nc = { mtbf = 500, mttr = 2 }";
    let tree = model_row("availability", &format!("[events]\n{lives}\n[fault_tree]\ntop = 'or(a, and(b, c))'"), "");
    let blocks = format!("[components]\n{lives}\n[blocks]\nsystem = 'series(a, parallel(b, c))'");
    let (a, pair) = (8000.0 / 8004.0, 10.0 / 1010.0 * 2.0 / 502.0);
    for row in [tree, model_row("availability", &blocks, "")] {
        assert_close(cell(&row, "availability", ""), a * (1.0 - pair), 1e-14);
        assert_close(cell(&row, "failure_frequency", ""), a * (1.0 - pair) / 8000.0 + a * pair * (0.1 + 0.5), 1e-13);
    }
}

fn tested_pair(a: &str, b: &str) -> String {
    format!(
        "[components]\na = 'tested(rate=lambda, {a})'\nb = 'tested(rate=2*lambda, {b})'\n[blocks]\nsystem = 'parallel(a, b)'"
    )
}

#[test]
fn staggered_tests_agree_with_an_integral_over_their_pieces() {
    let model = tested_pair("interval=2", "interval=3, first=1");
    let since = |t: f64, first: f64, interval: f64| if t < first { t } else { (t - first) % interval };
    // All tests fall on whole hours.
    let mean = |from: i32, to: i32| {
        let hour = |start: f64| {
            let [a, b] = [since(start, 2.0, 2.0), since(start, 1.0, 3.0)];
            integral(0.0, 1.0, |u| (-0.1 * (a + u)).exp_m1() * (-0.2 * (b + u)).exp_m1())
        };
        (from..to).map(|start| hour(start.into())).sum::<f64>() / f64::from(to - from)
    };
    for values in ["--set t=17", "--set t=17,lambda=0.1"] {
        let row = model_row("availability", &model, values);
        assert_close(cell(&row, "unavailability", "lambda=0.1"), mean(6, 12), 1e-10);
        assert_close(cell(&row, "mean_unavailability", "lambda=0.1"), mean(0, 17), 1e-10);
    }
}

#[test]
fn the_first_order_formula_is_the_standards() {
    let (x, beta) = (1e-7 * 8760.0, 0.05);
    let row = &rows("availability examples/models/shutdown.toml --set lambda=1e-7,tau=8760,beta=0.05")[0];
    assert_close(cell(row, "first_order_unavailability", ""), beta * x / 2.0 + (0.95 * x) * (0.95 * x) / 3.0, 1e-13);
    let down = |u: f64| {
        let [own, common] = [0.95, beta].map(|share| -(-share * x * u).exp_m1());
        common + (1.0 - common) * own * own
    };
    assert_close(cell(row, "unavailability", ""), integral(0.0, 1.0, down), 1e-11);
    // Tests half an interval apart give 5/24 in place of 1/3.
    let staggered = model_row("availability", &tested_pair("interval=2", "interval=2, first=1"), "");
    assert_close(cell(&staggered, "first_order_unavailability", "lambda=1"), 2.0 * 4.0 * 5.0 / 24.0, 1e-13);
}

#[test]
fn a_small_availability_under_tests_keeps_its_digits() {
    let series = |other: &str| {
        let model =
            format!("[components]\na = 'tested(rate=1, interval=2)'\nb = {other}\n[blocks]\nsystem = 'series(a, b)'");
        cell(&model_row("availability", &model, ""), "availability", "")
    };
    assert_eq!(series("{ rate = 1 }"), 0.0);
    assert_close(series("1e-20"), 1e-20 * -(-2f64).exp_m1() / 2.0, 1e-11);
}

#[test]
fn the_first_test_comes_after_one_interval() {
    let [short, long] = ["", "first=2, "].map(|first| format!("tested(rate=1, interval=2, {first}repair=3)"));
    assert_eq!(short.parse::<symrel::Law>().unwrap(), long.parse().unwrap());
}

#[test]
fn the_saw_tooth_is_drawn() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("teeth.svg");
    let mut call = symrel("availability examples/models/shutdown.toml --set lambda=0.01,tau=10,beta=0.1,t=35 --plot");
    assert!(call.arg(&path).output().unwrap().status.success());
    let picture = std::fs::read_to_string(path).unwrap();
    assert!(picture.contains(">U</tspan>") && picture.contains("mean") && picture.contains("<polyline"));
}

#[test]
fn what_has_no_method_is_refused() {
    let pair = tested_pair("interval=2", "interval=2");
    assert_refused("availability", &pair, "--crews 1", 2, "crew");
    assert_refused("availability", &pair, "--states", 2, "only a chain");
}
