//! Importances, sensitivities and comparisons for the mean unavailability.

use super::oracle::Function;
use super::{model_rows, vote};
use crate::support::{assert_close, assert_refused, cell, model_row, rows};

#[test]
fn importances_are_quotients_of_means() {
    for seed in [1, 2] {
        let function = Function::random(seed);
        let (found, wanted) =
            (model_rows("importance", &function.file(), "--sort raw"), function.means(0..function.longest_life()));
        assert_eq!(found.len(), wanted.given.len());
        assert!(found.is_sorted_by(|a, b| cell(a, "raw", "") >= cell(b, "raw", "") * (1.0 - 1e-11)));
        for row in &found {
            let [if_down, if_up] = wanted.given[row["component"].as_str().unwrap()];
            assert_close(cell(row, "birnbaum", ""), if_down - if_up, 1e-7);
            assert_close(cell(row, "criticality", ""), 1.0 - if_up / wanted.pfd, 1e-6);
            assert_close(cell(row, "raw", ""), if_down / wanted.pfd, 1e-7);
            assert_close(cell(row, "rrw", ""), wanted.pfd / if_up, 1e-7);
        }
    }
}

#[test]
fn importances_are_grouped_by_component_or_by_cause() {
    let model = "[components]\nx = {}\ny = 0.9\n[blocks]\nsystem = 'series(y, parallel(2 * x))'\n[[common_cause]]\nclass = 'x'\nmodel = 'beta(0.25)'";
    let down = |y: f64, common: f64, one: f64, other: f64| 1.0 - (1.0 - y) * (1.0 - common) * (1.0 - one * other);
    let whole = down(0.1, 0.05, 0.15, 0.15);
    for (key, name, if_down, if_up) in [
        ("component", "x_1", down(0.1, 0.05, 1.0, 0.15), down(0.1, 0.0, 0.0, 0.15)),
        ("cause", "x", 1.0, down(0.1, 0.05, 0.0, 0.0)),
        ("cause", "ccf[x]", 1.0, down(0.1, 0.0, 0.15, 0.15)),
    ] {
        for values in ["", "--set x=0.8", "--set x=0.8 --exact"] {
            let found = model_rows("importance", model, &format!("--group {key} {values}"));
            let row = found.iter().find(|row| row[key] == name).unwrap();
            assert_eq!(found.len(), 3);
            assert_close(cell(row, "raw", "x=0.8"), if_down / whole, 1e-13);
            assert_close(cell(row, "criticality", "x=0.8"), 1.0 - if_up / whole, 1e-13);
        }
    }
    assert_refused("importance", model, "--sort raw", 2, "formulas cannot be sorted");
}

/// Holds each derivative against a central difference of the `key` of another command.
#[track_caller]
fn check_derivatives(model: &str, arguments: &str, command: &str, key: &str, count: usize) {
    let found = model_rows("sensitivity", model, &format!("--of unavailability {arguments}"));
    assert_eq!(found.len(), count);
    for row in found {
        let (name, slope) = (row["parameter"].as_str().unwrap(), cell(&row, "derivative", ""));
        let written = model.split(&format!("\n{name} = ")).nth(1).unwrap().lines().next().unwrap();
        let value: f64 = written.parse().unwrap();
        let sweep = format!("{arguments} --sweep {name}={:.10},{:.10}", value * 0.999999, value * 1.000001);
        let sides = Vec::from_iter(model_rows(command, model, &sweep).iter().map(|row| cell(row, key, "")));
        let (step, size) = (2e-6 * value, sides.len() / 2);
        assert!((slope * step - (sides[size] - sides[0])).abs() <= 1e-10 * sides[0], "{name}: {slope}, {sides:?}");
    }
}

#[test]
fn derivatives_follow_tests_that_move() {
    let parameters = "[parameters]\nl = 0.02\nT = 4\nF = 4\nm = 0.3\nB = 0.1\n";
    let pair = |law: &str| {
        let group = "[[common_cause]]\nmembers = ['a', 'b']\nmodel = 'beta(B)'";
        format!("[components]\na = '{law})'\nb = '{law}, first=F)'\n[blocks]\nsystem = 'parallel(a, b)'\n{group}")
    };
    let channels = pair(
        "channel(du=l, dd=0.01, mttr=m, interval=T, partial_interval=2, partial_coverage=0.3, proof_coverage=C, life=L",
    );
    check_derivatives(&format!("{parameters}C = 0.8\nL = 12\n{channels}"), "", "safety", "pfd_avg", 7);
    let plain = pair("channel(du=l, dd=0.01, mttr=m, interval=T");
    for first in ["F = 4", "F = 1"] {
        check_derivatives(&format!("{}{plain}", parameters.replace("F = 4", first)), "", "safety", "pfd_avg", 5);
    }
    let lasting = pair("tested(rate=l, interval=T, duration=m");
    check_derivatives(
        &format!("{}{lasting}", parameters.replace("F = 4", "F = 1")),
        "--set t=5",
        "safety",
        "pfd_avg",
        5,
    );
    check_derivatives(&format!("{}{lasting}", parameters.replace("F = 4", "F = 1")), "", "safety", "pfd_avg", 5);
}

#[test]
fn an_interval_that_drifts_has_a_trend_and_no_derivative() {
    let model = "[components]\na = 'tested(rate=l, interval=T)'\nb = 'tested(rate=l, interval=4)'\n[blocks]\nsystem = 'parallel(a, b)'";
    let found = model_rows("sensitivity", model, "--set l=0.01,T=4");
    let row = found.iter().find(|row| row["parameter"] == "T").unwrap();
    assert!(row["derivative"].is_null() && found.len() == 2, "{found:?}");
    let ends = model_rows("safety", model, "--set l=0.01 --sweep T=3.6,4.4");
    let slope = (cell(&ends[1], "pfd_avg", "") - cell(&ends[0], "pfd_avg", "")) / 0.8;
    assert_close(cell(row, "trend", ""), slope, 1e-9);
    assert_close(cell(row, "scaled", ""), 4.0 * slope, 1e-9);
}

#[test]
fn the_trend_of_an_interval_passes_over_the_end_of_a_life() {
    let model = "[components]\na = 'channel(du=1e-6, mttr=8, interval=T, life=100000)'\n[blocks]\nsystem = 'a'";
    let row = &model_rows("sensitivity", model, "--set T=1000")[0];
    // A repair that the last test starts is not over before the end, so the derivative misses the rise of λ/2.
    assert!(cell(row, "derivative", "").abs() < 1e-7);
    assert_close(cell(row, "trend", ""), 0.5e-6, 0.02);
}

#[test]
fn the_long_run_of_chains_has_derivatives() {
    let parameters = "[parameters]\nl = 0.1\nm = 2\n[components]\nx = { rate = 'l', mttr = 'm' }\n[blocks]\n";
    for (system, arguments) in
        [("at_least(2, 3 * x)", ""), ("at_least(2, 3 * x)", "--crews 1"), ("parallel(x, standby(2 * x))", "")]
    {
        check_derivatives(&format!("{parameters}system = '{system}'"), arguments, "availability", "unavailability", 2);
    }
    let crew = format!("{parameters}system = 'parallel(2 * x)'");
    check_derivatives(&crew, "--crews 1 --set t=3", "availability", "mean_unavailability", 2);
}

#[test]
fn models_are_compared_by_their_unavailability() {
    let at = "lambda=0.3,mu=2";
    for more in ["", "--crews 1", "--set lambda=0.3,mu=2 --crews 2"] {
        let [base, own] = ["ring:3", "ring:4"]
            .map(|model| cell(&rows(&format!("availability {model} {more}"))[0], "unavailability", at));
        let row = &rows(&format!("compare ring:3 ring:4 --of unavailability {more}"))[0];
        assert_close(cell(row, "unavailability", at), own, 1e-12);
        assert_close(cell(row, "unavailability_ratio", at), own / base, 1e-12);
    }
    // The model that is given as text comes last.
    let single = vote(1, 1, "tested(rate=lambda, interval=tau)", "");
    let row = model_row("compare examples/models/shutdown.toml", &single, "--set lambda=1e-9,tau=1000,beta=0.1");
    assert_close(cell(&row, "unavailability_ratio", ""), 10.0, 1e-4);
}
