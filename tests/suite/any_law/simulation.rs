//! The simulation of events, against chains, queueing formulas and convolution.

use serde_json::Value;

use super::{WEARING, pair, queue};
use crate::support::{assert_close, assert_refused, cell, model_row, on_model, rows};

/// The ends of the interval under a key.
fn ends(row: &Value, key: &str) -> [f64; 2] {
    ["lower", "upper"]
        .map(|end| if key == "value" { cell(row, end, "") } else { cell(row, &format!("{key}_{end}"), "") })
}

/// Checks that an interval is within this share of the truth, and holds it once it is half as wide again.
#[track_caller]
fn assert_estimates(row: &Value, key: &str, truth: f64, share: f64) {
    let [lower, upper] = ends(row, key);
    let margin = (upper - lower) / 4.0;
    assert!(lower - margin <= truth && truth <= upper + margin, "{key}: {truth} is not from {lower} to {upper}");
    assert!(upper - lower < 2.0 * share * truth, "{key}: from {lower} to {upper} is too wide");
}

fn chillers(parts: usize, need: usize, life: &str) -> String {
    format!(
        "[crews]\nmech = {{ size = 1, order = \"first-come\" }}\n[components]\nchiller = {{ {life}, crew = \"mech\" }}\n\
        [blocks]\nsystem = \"at_least({need}, {parts} * chiller)\""
    )
}

const LOGNORMAL: &str = "repair = \"lognormal(mu=log(48) - 0.72, sigma=1.2)\"";

#[test]
fn one_crew_is_the_queue_with_a_finite_source() {
    let fixed = queue::long_run(4, 2, 1e-4, &vec![(48.0, 1.0)]);
    let lognormal = queue::long_run(4, 2, 1e-4, &queue::lognormal(48.0, 1.2));
    assert_close(fixed.0, 1.38e-4, 4e-3);
    assert_close(lognormal.0, 5.44e-4, 1e-3);
    for (repair, (down, frequency)) in [("repair = \"fixed(time=48)\"", fixed), (LOGNORMAL, lognormal)] {
        let row =
            model_row("availability", &chillers(4, 3, &format!("rate = 1e-4, {repair}")), "--simulate --samples 6000");
        assert_estimates(&row, "unavailability", down, 0.2);
        assert_estimates(&row, "failure_frequency", frequency, 0.1);
        assert_estimates(&row, "mean_down_time", down / frequency, 0.2);
    }
}

#[test]
fn the_interval_of_a_rare_unavailability_covers() {
    let (model, (down, _)) = (
        chillers(4, 2, &format!("rate = 1e-5, {LOGNORMAL}")),
        queue::long_run(4, 3, 1e-5, &queue::lognormal(48.0, 1.2)),
    );
    let mut covered = 0;
    for seed in 0..10 {
        let row = model_row("availability", &model, &format!("--simulate --samples 2000 --seed {seed}"));
        let [lower, upper] = ends(&row, "unavailability");
        assert!(down < 1e-7 && upper < 2.0 * lower, "from {lower} to {upper}");
        covered += usize::from(lower <= down && down <= upper);
    }
    assert!(covered >= 8, "{covered}");
}

/// Markov models in which spares, crews, causes, priority gates, draws, inner chains and coverage meet.
const MARKOV: [(&str, &str); 6] = [
    (
        "[components]\nutility = { mtbf = 4000, mttr = 2 }\ngen = { mtbf = 1000, mttr = 25 }\n\
        [blocks]\nsystem = \"standby(utility, 2 * gen, start=0.999, switch=0.99999, dormancy=0.1)\"",
        "",
    ),
    (
        "[components]\na = { law = \"erlang(rate=0.002, stages=2)\", repair = \"erlang(rate=0.2, stages=2)\" }\n\
        b = { rate = 0.001, mttr = 20 }\n[blocks]\nsystem = \"parallel(2 * a, b)\"",
        "--crews 1",
    ),
    (
        "[crews]\nmech = { size = 1, order = \"priority\" }\n[components]\nfan = { rate = 1e-4, mttr = 9, crew = \"mech\" }\n\
        pump = { rate = 1e-4, mttr = 30 }\nbus = { rate = 1e-8, mttr = 5 }\n\
        [blocks]\nsystem = \"series(bus, at_least(2, 3 * fan), standby(2 * pump, dormancy=0.5))\"",
        "--common-cause 'fan=beta(0.01)'",
    ),
    (
        "[events]\na = { rate = 0.001, mttr = 10 }\nb = { rate = 0.002, mttr = 5 }\nc = { rate = 1e-5, mttr = 8 }\n\
        [fault_tree]\ntop = \"pand(a, b)\"\npower = \"pdep(0.5, c, a)\"",
        "",
    ),
    (
        "[chain]\ninitial = \"two\"\nstates = { two = {}, one = {}, none = { down = true } }\ntransitions = [[\"two\", \"one\", 2e-4], [\"two\", \"none\", 1e-7], \
        [\"one\", \"none\", 1e-4], [\"one\", \"two\", 0.1], [\"none\", \"one\", 0.2]]",
        "",
    ),
    ("[components]\na = { rate = 0.02, mttr = 20 }\n[blocks]\nsystem = \"at_least(6, 8 * a)\"", "--crews 3"),
];

#[test]
fn markov_models_agree_with_their_chains() {
    // The last is so busy that a few samples hold many events.
    for ((model, options), samples) in MARKOV.into_iter().zip([1200, 800, 400, 800, 800, 100]) {
        let [exact, found] = ["", &format!("--simulate --samples {samples}")]
            .map(|how| model_row("availability", model, &format!("{options} {how} --set t=300")));
        for key in ["unavailability", "failure_frequency", "point_unavailability", "mean_unavailability"] {
            assert_estimates(&found, key, cell(&exact, key, ""), 0.5);
        }
    }
}

#[test]
fn first_failures_agree_with_their_chains() {
    for (model, options) in MARKOV.into_iter().take(4) {
        let [exact, found] =
            ["", "--simulate --samples 300"].map(|how| model_row("mttf", model, &format!("{options} {how}")));
        assert_estimates(&found, "value", cell(&exact, "value", ""), 0.5);
        if !options.contains("crews") {
            let [exact, found] = ["", "--simulate --samples 1000"]
                .map(|how| model_row("eval", model, &format!("{options} {how} --of reliability --set t=500")));
            assert_estimates(&found, "unreliability", cell(&exact, "unreliability", ""), 0.3);
        }
    }
}

#[test]
fn lives_with_memory_reach_the_long_run_of_their_means() {
    let [exact, found] = ["", "--simulate --samples 100"].map(|how| model_row("availability", &pair(WEARING), how));
    for key in ["unavailability", "failure_frequency", "mean_down_time"] {
        assert_estimates(&found, key, cell(&exact, key, ""), 0.08);
    }
}

#[test]
fn a_repair_with_a_very_heavy_tail_is_followed_to_its_end() {
    let model = pair(r#"rate = 1e-5, repair = "lognormal(mu=1, sigma=2)""#).replace("parallel(2", "at_least(2, 4");
    let [exact, found] = ["", "--simulate --samples 3000"].map(|how| model_row("availability", &model, how));
    assert_estimates(&found, "unavailability", cell(&exact, "unavailability", ""), 0.6);
}

#[test]
fn spares_agree_with_their_convolution() {
    let model = "[components]\na = \"weibull(scale=1000, shape=2)\"\nb = \"lognormal(mu=7, sigma=1)\"\n\
        [blocks]\nsystem = \"standby(a, b, dormancy=0.4, start=0.999)\"";
    for (command, arguments, key) in [("eval", "--set t=100", "unreliability"), ("mttf", "", "value")] {
        let [exact, found] =
            ["", "--simulate --samples 3000"].map(|how| model_row(command, model, &format!("{arguments} {how}")));
        assert_estimates(&found, key, cell(&exact, key, ""), 0.3);
    }
}

#[test]
fn an_interval_is_wide_where_no_failure_was_seen() {
    // Nothing can force the end of a fixed life, and the first takes longer than the mission.
    let model = pair(r#"law = "fixed(time=100)", mttr = 5"#);
    let row = model_row("eval", &model, "--simulate --samples 1000 --set t=50");
    assert_eq!(cell(&row, "unavailability", ""), 0.0);
    assert!(ends(&row, "unavailability")[1] > 3e-3);
}

#[test]
fn an_estimate_stands_in_only_where_it_is_needed_and_no_thread_changes_it() {
    let call = "availability examples/models/chillers.toml --or-simulate --samples 500";
    let [one, three] = [1, 3].map(|threads| rows(&format!("{call} --threads {threads}")));
    assert_eq!(one, three);
    assert_eq!(one[0]["method"], "simulation");
    assert_ne!(one[0]["unavailability"], rows(&format!("{call} --seed 1"))[0]["unavailability"]);
    assert_ne!(model_row("availability", &pair(WEARING), "--or-simulate")["method"], "simulation");
    for command in ["mttf", "eval --set t=100"] {
        assert_eq!(model_row(command, &pair(WEARING), "--or-simulate --samples 40")["method"], "simulation");
    }
}

#[test]
fn what_cannot_be_simulated_is_refused() {
    let tested = pair(r#"law = "tested(rate=0.001, interval=100)""#);
    assert_refused("availability", &tested, "--simulate", 2, "does not follow proof tests");
    assert_refused("availability", &pair(r#"law = "exp(rate=1)""#), "--simulate", 3, "nothing repairs");
    assert_refused("availability", &pair("mtbf = \"m\", mttr = 1"), "--simulate", 2, "`m` has no value");
    assert_refused("availability", &pair(WEARING), "--simulate --samples 5", 2, "at least 32 samples");
    assert_refused("availability", &pair(WEARING), "--simulate --in-time", 2, "estimates are numbers");
    assert_eq!(on_model("availability", &pair(WEARING), "--seed 1").0, 2);
}
