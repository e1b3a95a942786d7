//! Channels and safety functions, against hand integration, published values and brute force.

mod means;
mod oracle;

use oracle::Function;
use serde_json::Value;

use crate::support::{assert_close, assert_refused, cell, integral, model_row, on_model, rows, stdout, values};

#[track_caller]
fn model_rows(command: &str, model: &str, arguments: &str) -> Vec<Value> {
    let (status, out, notes) = on_model(command, model, &format!("{arguments} --format json"));
    assert_eq!(status, 0, "{notes}");
    serde_json::from_str::<Value>(&out).unwrap()["rows"].as_array().unwrap().clone()
}

fn vote(need: usize, count: usize, law: &str, group: &str) -> String {
    let group =
        if group.is_empty() { String::new() } else { format!("[[common_cause]]\nclass = 'x'\nmodel = '{group}'") };
    format!("[components]\nx = '{law}'\n[blocks]\nsystem = 'at_least({need}, {count} * x)'\n{group}")
}

#[test]
fn the_trip_has_the_values_of_its_nine_modes_written_out() {
    let found = rows("safety examples/models/trip.toml");
    let wanted = [
        ("system", 3.4736078e-3, 2),
        ("sensors", 2.839052e-4, 3),
        ("logic", 5.492922e-6, 4),
        ("valves", 3.185337e-3, 2),
    ];
    assert_eq!(found.len(), wanted.len());
    for (row, (block, pfd, sil)) in found.iter().zip(wanted) {
        assert!(row["block"] == block && row["sil"] == sil, "{row}");
        assert_close(cell(row, "pfd_avg", ""), pfd, 2e-7);
        assert_close(cell(row, "share", ""), pfd / 3.4736078e-3, 3e-7);
        assert_close(cell(row, "risk_reduction", ""), 1.0 / pfd, 2e-7);
    }
    assert_close(cell(&found[0], "pfd_simplified", ""), 3.570e-3, 1e-4);
    // Each solver and each valve trips alone, and the sensors do in pairs.
    assert_close(cell(&found[0], "spurious_trip_rate", ""), 2.0 * (5e-7 + 2e-6) + 6.0 * 1e-12 * 8.0, 1e-4);
}

#[test]
fn random_functions_agree_with_brute_force() {
    for seed in 0..8 {
        let function = Function::random(seed);
        let (end, arguments) = if seed % 2 == 0 { (function.longest_life(), "") } else { (17, "--set t=17") };
        let (found, wanted) = (model_rows("safety", &function.file(), arguments), function.means(0..end));
        for (key, wanted) in [("pfd_avg", wanted.pfd), ("pfh", wanted.pfh), ("pfh_undetected", wanted.pfh_undetected)] {
            assert_close(cell(&found[0], key, ""), wanted, 1e-7);
        }
        for (row, wanted) in found[1..].iter().zip(wanted.of_groups) {
            assert_close(cell(row, "pfd_avg", ""), wanted, 1e-7);
        }
        if seed < 3 {
            let (found, wanted) = (model_row("availability", &function.file(), ""), function.means(48..72));
            assert_close(cell(&found, "unavailability", ""), wanted.pfd, 1e-7);
            assert_close(cell(&found, "failure_frequency", ""), wanted.pfh, 1e-7);
        }
    }
}

/// The values are those of IEC 61508-6:2010, tables B.3, B.5, B.9 and B.13, as the tests of the PRISM SIL Engine quote them.
#[test]
fn the_simplified_formulas_give_the_standards_tables() {
    let ten_years = "interval=8760, proof_coverage=0.9, life=87600";
    for (need, count, rate, coverage, beta, tests, key, published) in [
        (1, 1, 5e-7, 0.9, 0.0, "interval=8760", "pfd_simplified", "2.2e-4"),
        (1, 1, 5e-7, 0.0, 0.0, "interval=8760", "pfd_simplified", "2.2e-3"),
        (1, 1, 2.5e-5, 0.99, 0.0, "interval=87600", "pfd_simplified", "1.1e-2"),
        (1, 2, 5e-7, 0.9, 0.02, "interval=8760", "pfd_simplified", "4.5e-6"),
        (1, 2, 5e-7, 0.9, 0.1, "interval=8760", "pfd_simplified", "2.2e-5"),
        (1, 2, 5e-6, 0.6, 0.02, "interval=8760", "pfd_simplified", "2.8e-4"),
        (1, 2, 5e-6, 0.0, 0.02, "interval=8760", "pfd_simplified", "1.1e-3"),
        (1, 2, 5e-6, 0.0, 0.1, ten_years, "pfd_simplified", "6.0e-3"),
        (2, 3, 5e-7, 0.9, 0.02, "interval=8760", "pfd_simplified", "4.6e-6"),
        (2, 3, 2.5e-6, 0.9, 0.02, "interval=8760", "pfd_simplified", "2.7e-5"),
        (1, 1, 5e-7, 0.9, 0.0, "interval=8760", "pfh_simplified", "5.0e-8"),
        (1, 2, 2.5e-7, 0.9, 0.02, "interval=8760", "pfh_simplified", "5.1e-10"),
        (2, 3, 2.5e-7, 0.9, 0.02, "interval=8760", "pfh_simplified", "5.2e-10"),
    ] {
        let law = format!("channel(du={rate:e}*(1-{coverage}), dd={rate:e}*{coverage}, mttr=8, {tests})");
        let group = if count > 1 { format!("beta({beta}, detected={beta}/2)") } else { String::new() };
        let row = model_row("safety", &vote(need, count, &law, &group), "");
        assert_eq!(format!("{:.1e}", cell(&row, key, "")), published, "{law}");
    }
}

/// Omeiri, Innal and Liu (2021), table 5, as the same tests quote it, have the standard's PFH and that of a Markov model.
#[test]
fn one_out_of_three_has_the_published_frequencies() {
    let row = model_row("safety", &vote(1, 3, "channel(du=2e-6, dd=3e-6, mttr=8, interval=4380)", ""), "");
    assert_close(cell(&row, "pfh_simplified", ""), 1.570e-10, 1e-3);
    assert_close(cell(&row, "pfh", ""), 3.818e-10, 1e-2);
    let (first, second, third) = (0.4 * 2190.0 + 8.0, 0.4 * 1460.0 + 8.0, 0.4 * 1095.0 + 8.0);
    assert_close(cell(&row, "pfd_simplified", ""), 6.0 * 1.25e-16 * first * second * third, 1e-12);
}

#[test]
fn formulas_have_the_values_that_numbers_do() {
    let expression = |text: &Value| text.as_str().unwrap().parse::<symrel::Expr>().unwrap();
    let at = "l=0.02,d=0.03,s=0.01,m=0.4,T=5,B=0.1";
    for (law, end) in [
        ("channel(du=l, dd=d, safe=s, mttr=m, interval=T)", ""),
        ("channel(du=l, safe=s, mttr=m, interval=T)", "t = '2.5*T'"),
        (
            "channel(du=l, dd=d, safe=s, interval=T, partial_interval=0.4*T, partial_coverage=0.5, proof_coverage=0.8, life=2*T)",
            "",
        ),
        ("channel(du=l, safe=s, mttr=m, interval=T, partial_interval=T/1.5, partial_coverage=1)", ""),
    ] {
        let model = format!("[parameters]\n{end}\n{}", vote(1, 2, law, "beta(B)"));
        let used = Vec::from_iter(
            at.split(',').filter(|own| model.contains(&format!("={}", &own[..1])) || own.starts_with('B')),
        );
        let (closed, numbers) =
            (model_row("safety", &model, ""), model_row("safety", &model, &format!("--set {}", used.join(","))));
        for key in ["pfd_avg", "pfd_simplified", "pfh", "pfh_undetected", "risk_reduction", "spurious_trip_rate"] {
            let mut values = values(at);
            for part in closed[format!("{key}_where")].as_array().into_iter().flatten() {
                values.set(part["name"].as_str().unwrap(), expression(&part["expression"])).unwrap();
            }
            assert_close(expression(&closed[key]).evaluate(&values).unwrap().to_f64(), cell(&numbers, key, ""), 1e-11);
        }
    }
}

#[test]
fn the_first_test_of_any_member_finds_a_common_failure() {
    let pair = |more: &str| {
        format!(
            "[components]\na = 'tested(rate=0.01, interval=8{more})'\nb = 'tested(rate=0.01, interval=8, first=4{more})'\n[blocks]\nsystem = 'parallel(a, b)'"
        )
    };
    let failed = |share: f64, age: f64| -(-0.01 * share * age).exp_m1();
    let down = |common: f64, one: f64, other: f64| common + (1.0 - common) * one * other;
    let row = model_row("availability", &pair(""), "--common-cause 'a+b=beta(0.1)'");
    let wanted = integral(0.0, 4.0, |u| down(failed(0.1, u), failed(0.9, u), failed(0.9, u + 4.0))) / 4.0;
    assert_close(cell(&row, "unavailability", ""), wanted, 1e-11);
    assert!(row["assumptions"].to_string().contains("first proof test of any member"));
    // For its first hour, one member is away for its test, at whose end failures are found.
    let row = model_row("availability", &pair(", duration=1"), "--common-cause 'a+b=beta(0.1)'");
    let away = integral(0.0, 1.0, |u| down(failed(0.1, u + 3.0), 1.0, failed(0.9, u + 3.0)));
    let back = integral(0.0, 3.0, |u| down(failed(0.1, u), failed(0.9, u), failed(0.9, u + 4.0)));
    assert_close(cell(&row, "unavailability", ""), (away + back) / 4.0, 1e-10);
    // Members that serve through a test which they have together share a cause that does so too.
    let together = vote(1, 2, "tested(rate=0.01, interval=8, duration=1, available=1)", "beta(0.1)");
    let wanted = integral(0.0, 8.0, |u| down(failed(0.1, u), failed(0.9, u), failed(0.9, u))) / 8.0;
    assert_close(cell(&model_row("availability", &together, ""), "unavailability", ""), wanted, 1e-10);
}

#[test]
fn a_vote_trips_as_its_safe_failures_do() {
    let (rate, down) = (0.01, 0.02 / 1.02);
    let up = 1.0 - down;
    for (need, count, group, wanted) in [
        (1, 1, "", rate * up),
        (1, 2, "beta(0.1)", 2.0 * rate * up * up),
        (2, 2, "", 2.0 * rate * up * down),
        (2, 3, "", 6.0 * rate * up * up * down),
        (2, 2, "beta(0.1, safe=1)", rate * up),
    ] {
        let model = vote(need, count, "channel(du=1e-3, safe=0.01, mttr=2, interval=10)", group);
        assert_close(cell(&model_row("safety", &model, ""), "spurious_trip_rate", ""), wanted, 1e-12);
    }
}

#[test]
fn frequencies_are_per_hour_and_a_border_belongs_to_the_lower_band() {
    let row = model_row(
        "safety",
        &format!("time_unit = 'years'\n{}", vote(1, 1, "channel(du=0.01, safe=2, interval=1)", "")),
        "",
    );
    assert_close(cell(&row, "pfh", ""), -(-0.01f64).exp_m1() / 8760.0, 1e-12);
    assert_close(cell(&row, "spurious_trip_rate", ""), 2.0 / 8760.0, 1e-12);
    for (up, sil) in [("0.9", 0), ("0.999", 2), ("0.9991", 3), ("0.999999", 4)] {
        let row = model_row("safety", &format!("[components]\nx = {up}\n[blocks]\nsystem = 'x'"), "");
        assert!(row["sil"] == sil && row["spurious_trip_rate"].is_null(), "{row}");
    }
}

#[test]
fn a_block_keeps_its_name_its_causes_and_its_crew() {
    let lives = "a = 'tested(rate=0.01, interval=8)'\nb = { rate = 0.1, mttr = 1 }\nc = { rate = 0.1, mttr = 1 }";
    let group = "[[common_cause]]\nmembers = ['b', 'c']\nmodel = 'beta(0.5)'";
    let blocks = format!(
        "[components]\n{lives}\n[blocks]\nsystem = \"series('one only', pair)\"\n'one only' = 'a'\npair = 'parallel(b, c)'\n{group}"
    );
    let tree = format!("[events]\n{lives}\n[fault_tree]\ntop = 'or(a, pair)'\npair = 'and(b, c)'\n{group}");
    let converted = on_model("convert", &blocks, "--format toml").1.replacen("version = 1", "", 1);
    let own = 0.05 / 1.05;
    for (model, names) in [
        (blocks, vec!["system", "one only", "pair"]),
        (converted, vec!["system", "one only", "pair"]),
        (tree, vec!["top", "pair"]),
    ] {
        let found = model_rows("safety", &model, "");
        assert_eq!(Vec::from_iter(found.iter().map(|row| row["block"].as_str().unwrap())), names);
        assert_close(cell(found.last().unwrap(), "pfd_avg", ""), own + (1.0 - own) * own * own, 1e-12);
    }
    // With 0, 1 and 2 parts down, the states have the weights 1, 0.2 and 0.02.
    let crew = "[crews]\nmech = 1\n[components]\nx = { rate = 0.1, mttr = 1, crew = 'mech' }\n[blocks]\nsystem = 'parallel(p, q)'\np = '1 * x'\nq = '1 * x'";
    let found = model_rows("safety", crew, "");
    assert_close(cell(&found[1], "pfd_avg", ""), 0.12 / 1.22, 1e-12);
    assert_close(cell(&found[1], "share", ""), 1.0, 1e-12);
}

#[test]
fn a_plot_reaches_the_trough_that_follows_a_repair() {
    let (model, folder) = (vote(1, 1, "channel(du=1e-4, mttr=2, interval=1000)", ""), tempfile::tempdir().unwrap());
    let path = folder.path().join("teeth.tex");
    assert_eq!(on_model("safety", &model, &format!("--set t=2000 --plot {}", path.display())).0, 0);
    let text = std::fs::read_to_string(path).unwrap();
    let points = text.split('(').filter_map(|pair| {
        let (time, down) = pair.split_once(')')?.0.split_once(',')?;
        time.trim().parse::<f64>().ok().zip(down.trim().parse::<f64>().ok())
    });
    let later = Vec::from_iter(points.filter(|&(time, _)| (1000.0..1999.0).contains(&time)).map(|(_, down)| down));
    let found = -(-0.1f64).exp_m1();
    let down = |u: f64| {
        1.0 - (1.0 - found) * (-1e-4 * u).exp() - found * 0.5 / 0.4999 * ((-1e-4 * u).exp() - (-0.5 * u).exp())
    };
    let trough = (0..5000).map(|step| down(f64::from(step) / 100.0)).fold(1.0, f64::min);
    assert_close(later.iter().copied().fold(1.0, f64::min), trough, 1e-3);
    assert_close(later.iter().copied().fold(0.0, f64::max), found, 1e-3);
}

#[test]
fn the_derivation_has_the_inputs_the_causes_and_the_result() {
    let page = stdout("derive examples/models/trip.toml --format html");
    for words in [
        "dangerous undetected failures",
        "per hour",
        "partial-test coverage",
        "<title>ccf[valve]</title>",
        "0.0034736078",
        "SIL 2",
        "second quadrature",
    ] {
        assert!(page.contains(words), "{words}");
    }
}

#[test]
fn a_channel_without_meaning_is_refused() {
    for (law, group, arguments, words) in [
        ("channel(du=1)", "", "", "channel(du=…, interval=…)"),
        ("channel(du=1, interval=1, partial_coverage=0.5)", "", "", "needs a `partial_interval`"),
        (
            "channel(du=1, interval=1, partial_interval=1, partial_coverage=c, proof_coverage=0.5)",
            "",
            "--set c=0.6",
            "exceeds",
        ),
        ("channel(du=1, interval=1, mttr=-1)", "", "", "zero or more"),
        ("channel(du=1, interval=1)", "beta(detected=0.1)", "", "starts with the share"),
        ("channel(du=1, interval=1)", "beta(0.1, hidden=0.1)", "", "unknown factor"),
        ("channel(du=1, interval=1)", "", "--common-cause 'x=beta(0.1, detected=2)'", "between 0 and 1"),
        ("tested(rate=1, interval=1)", "beta(0.1, detected=0.1)", "", "is no channel"),
        ("channel(du=1, interval=1)", "", "--set t=0", "greater than zero"),
        ("channel(du=1, interval=1)", "", "--set t=-1", "cannot be negative"),
    ] {
        assert_refused("safety", &vote(1, 2, law, group), arguments, 2, words);
    }
}
