//! Importances and derivations of systems whose parts depend on one another.

use serde_json::Value;

use super::{blocks, unavailability};
use crate::support::{assert_close, cell, on_model};

fn importances(model: &str, arguments: &str) -> Vec<Value> {
    let (status, out, notes) = on_model("importance", model, &format!("{arguments} --format json"));
    assert_eq!(status, 0, "{notes}");
    serde_json::from_str::<Value>(&out).unwrap()["rows"].as_array().unwrap().clone()
}

#[test]
fn hot_spares_have_the_importances_of_a_vote() {
    let lives = "a = { rate = 'l', mttr = 2 }\nb = { rate = 0.02, mttr = 3 }\nc = { rate = 0.03, mttr = 1 }\nd = 0.9";
    let plant = |pair: &str, triple: &str| blocks(lives, &format!("series(parallel({pair}, d), {triple})"));
    let spares = plant("standby(a, b, dormancy=1)", "standby(3 * c, need=2, dormancy=1)");
    let votes = plant("parallel(a, b)", "at_least(2, 3 * c)");
    for arguments in ["", "--set l=0.01", "--set l=0.01,t=2", "--set l=0.01,t=2 --mean", "--set l=0.01 --group cause"] {
        let (found, wanted) = (importances(&spares, arguments), importances(&votes, arguments));
        assert_eq!(found.len(), wanted.len());
        for wanted in wanted {
            let is_it = |row: &&Value| row["component"] == wanted["component"] && row["cause"] == wanted["cause"];
            let found = found.iter().find(is_it).unwrap();
            for key in ["birnbaum", "criticality", "raw", "rrw"] {
                assert_close(cell(found, key, "l=0.01"), cell(&wanted, key, "l=0.01"), 1e-10);
            }
        }
    }
}

#[test]
fn the_worths_are_those_of_the_model_written_without_a_failure() {
    let model = |rate: f64, start: f64| {
        let lives = format!(
            "grid = {{ rate = 0.01, mttr = 2, crew = 'one' }}\ngen = {{ rate = {rate}, mttr = 5, crew = 'one' }}\n\
            bus = {{ rate = 1e-4, mttr = 1 }}"
        );
        format!("[crews]\none = 1\n{}", blocks(&lives, &format!("series(bus, standby(grid, gen, start={start}))")))
    };
    let (down, rows) = (unavailability(&model(0.1, 0.9), ""), importances(&model(0.1, 0.9), ""));
    let found = |name: &str, key: &str| cell(rows.iter().find(|row| row["component"] == name).unwrap(), key, "");
    assert_close(found("standby.start", "rrw"), down / unavailability(&model(0.1, 1.0), ""), 1e-11);
    assert_close(found("standby.start", "raw"), unavailability(&model(0.1, 0.0), "") / down, 1e-11);
    // A generator that never fails while it runs is still repaired after it has not started.
    for rate in [0.0, 1e-18] {
        assert_close(found("gen", "rrw"), down / unavailability(&model(rate, 0.9), ""), 1e-11);
    }
    assert_close(found("gen", "raw"), (1.0 - 1.0 / 1.02 / 1.0001) / down, 1e-11);
}

#[test]
fn the_rates_and_the_settings_of_spares_have_derivatives() {
    let lives = "a = { rate = 'l', mttr = 2 }\nb = { rate = 'k', mttr = 1 }";
    let model = blocks(lives, "series(b, standby(2 * a, start=p))");
    let at = |l: f64, p: f64| format!("--set k=0.01,l={l},p={p}");
    let arguments = format!("{} --of unavailability --format json", at(0.1, 0.9));
    let rows = serde_json::from_str::<Value>(&on_model("sensitivity", &model, &arguments).1).unwrap()["rows"].take();
    for (name, [by_l, by_p]) in [("l", [1e-4, 0.0]), ("p", [0.0, 1e-4])] {
        let row = rows.as_array().unwrap().iter().find(|row| row["parameter"] == name).unwrap();
        let [above, below] = [1.0, -1.0].map(|sign| unavailability(&model, &at(0.1 + sign * by_l, 0.9 + sign * by_p)));
        assert_close(cell(row, "derivative", ""), (above - below) / 2e-4, 1e-5);
    }
}

#[test]
fn a_derivation_names_the_modules_and_their_states() {
    let lives = "a = { rate = 1, mttr = 0.5 }\nb = { rate = 1, mttr = 0.5 }";
    let model = blocks(lives, "series(pumps, b)") + "pumps = 'standby(2 * a)'";
    let (status, page, notes) = on_model("derive", &model, "");
    assert_eq!(status, 0, "{notes}");
    // The pair's states weigh 1, 1/2 and 1/8, so it is up for 12/13 of the time, and the system for 8/13.
    for words in ["pumps", "without a_1 a_2", "0.0769", "U ≈ 0.384615384615"] {
        assert!(page.contains(words), "no {words} in {page}");
    }
    assert!(on_model("availability", &model, "--states").1.contains("pumps: without a_1 a_2"));
}
