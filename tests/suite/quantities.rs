//! Each result goes by its own name, with the method that gave it and the assumptions that it rests on.

use serde_json::Value;
use symrel::{Analysis, Claim, Form, Options, Points, Question, Sampling, Values};

use crate::support::{assert_close, assert_refused, builtin, cell, model_row, on_model, rows, run, stdout, values};

const REPAIRED: &str = "--law 'repairable(rate=1, repair=3)'";

/// A(t) and R(t) of two such parts in parallel. The chain of R has the eigenvalues −3 ± √7.
fn pair_at(time: f64) -> (f64, f64) {
    let down = (1.0 - (-4.0 * time).exp()) / 4.0;
    let (slow, fast) = (-3.0 + 7f64.sqrt(), -3.0 - 7f64.sqrt());
    (1.0 - down * down, (slow * (fast * time).exp() - fast * (slow * time).exp()) / (slow - fast))
}

fn row(call: &str) -> Value {
    rows(call).swap_remove(0)
}

#[track_caller]
fn assert_never_says_reliability(row: &Value) {
    let keys = row.as_object().unwrap().iter().filter(|(key, _)| *key != "assumptions");
    for (key, value) in keys {
        assert!(!key.contains("reliab") && !value.to_string().contains("reliab"), "{row}");
    }
}

#[test]
fn an_availability_has_keys_of_its_own() {
    let (availability, _) = pair_at(1.0);
    for way in ["", "--bounds", "--simulate --samples 2000"] {
        let row = row(&format!("eval ring:2 {REPAIRED} --set t=1 {way}"));
        assert_never_says_reliability(&row);
        if way.is_empty() {
            assert_close(cell(&row, "availability", ""), availability, 1e-12);
            continue;
        }
        for (key, wanted) in [("availability", availability), ("unavailability", 1.0 - availability)] {
            let end = |end: &str| cell(&row, &format!("{key}_{end}"), "");
            assert!(end("lower") <= wanted + 1e-15 && wanted - 1e-15 <= end("upper"), "{row}");
        }
    }
    assert_eq!(row(&format!("eval ring:2 {REPAIRED} --set t=0 --exact"))["availability_exact"], "1");
    for call in [
        "eval ring:4 --from 0 --per-node --set t=1",
        "eval ring:N --set N=1e7,t=1e-9",
        "formula ring:2",
        "formula ring:2 --form disjoint",
        "formula ring:2 --in-time --order 2",
        "formula ring:N",
        "importance ring:2",
        "cuts ring:2 --likeliest 1 --set t=1",
        "check ring:2 --claim '2p - p^2'",
    ] {
        assert_never_says_reliability(&row(&format!("{call} {REPAIRED}")));
    }
    for language in ["c", "matlab", "sympy"] {
        let code = stdout(&format!("formula ring:2 {REPAIRED} --in-time --format {language}"));
        assert!(code.contains("availability") && !code.contains("reliab"), "{code}");
    }
}

#[test]
fn a_reliability_that_is_asked_for_ends_at_the_first_failure() {
    let (_, reliability) = pair_at(1.0);
    let found = row(&format!("eval ring:2 {REPAIRED} --set t=1 --of reliability"));
    assert_close(cell(&found, "reliability", ""), reliability, 1e-11);
    assert_eq!(found["method"], "markov");
    let formula = row(&format!("formula ring:2 {REPAIRED} --of unreliability"));
    assert_close(cell(&formula, "expression", "t=1"), 1.0 - reliability, 1e-11);
    let tested = "components.u = 'tested(rate=1, interval=1)'\nblocks.system = 'parallel(2 * u)'";
    assert_refused("eval", tested, "--set t=2 --of reliability", 2, "--of availability");
}

#[test]
fn a_claim_is_held_against_the_quantity_that_it_names() {
    let claim =
        |left: &str| run(&format!("check ring:2 {REPAIRED} --claim '{left} = 1 - (1 - exp(-4t))^2/16'")).status.code();
    assert_eq!((claim("A(t)"), claim("R(t)")), (Some(0), Some(1)));
}

#[test]
fn the_library_never_calls_an_availability_a_reliability() {
    let (model, at) = (builtin("ring:2"), values("t=1"));
    let options = Options::new().law("repairable(rate=1, repair=3)".parse().unwrap());
    let analysis = Analysis::new(&model, &options).unwrap();
    let (availability, reliability) = pair_at(1.0);
    let points = Points::Symbols(&Values::new(), &[("t", &[1.0])]);
    assert_close(analysis.point_availability(&at).unwrap().availability.to_f64(), availability, 1e-12);
    assert_close(analysis.point_availability_at(points).unwrap()[0].availability.to_f64(), availability, 1e-12);
    assert_close(analysis.evaluate(&at).unwrap().reliability.to_f64(), reliability, 1e-11);
    assert_close(analysis.evaluate_at(points).unwrap()[0].reliability.to_f64(), reliability, 1e-11);
    assert_close(analysis.in_time(Form::Auto).unwrap().evaluate(&at).unwrap().to_f64(), reliability, 1e-11);
    assert_close(analysis.bounds(&at).unwrap()[0].lower.to_f64(), reliability, 1e-8);
    assert_close(analysis.simulate(&Sampling::new().samples(2000), &at).unwrap()[0].mean.to_f64(), reliability, 0.05);
    // Q(t) = t² − 2t³ + …, where U(t) = t² − 4t³ + ….
    assert_eq!(analysis.series(3).unwrap().unreliability.to_string(), "t^2 - 2*t^3");
    assert!(!analysis.check("R(t) = 1 - (1 - exp(-4t))^2/16", Claim::Auto).unwrap().holds());
    assert!(analysis.unreliability_formula(Form::Auto).is_err());
    let supplied = Analysis::new(&model, &options.question(Question::supplied_by(["0"]))).unwrap();
    assert!(supplied.supply(&at).unwrap_err().to_string().contains("PerNode"));
}

#[test]
fn gradients_are_of_the_quantity_that_they_name() {
    let model = builtin("ring:2");
    let analysis =
        Analysis::new(&model, &Options::new().law("repairable(rate=1, repair=mu)".parse().unwrap())).unwrap();
    let at = |mu: f64| values(&format!("t=1,mu={mu}"));
    let slope = |chance: &dyn Fn(f64) -> f64| (chance(3.001) - chance(2.999)) / 0.002;
    let points = Points::Symbols(&values("t=1"), &[("mu", &[3.0])]);
    let reliability = slope(&|mu| analysis.evaluate(&at(mu)).unwrap().reliability.to_f64());
    assert_close(analysis.gradients(points).unwrap()[0], reliability, 1e-6);
    let availability = slope(&|mu| analysis.point_availability(&at(mu)).unwrap().availability.to_f64());
    assert_close(analysis.availability_gradients(points).unwrap()[0], availability, 1e-6);
}

#[test]
fn a_tree_with_negation_has_an_availability_in_time() {
    let tree = "events = { a = { rate = 1 }, b = { rate = 1 } }\nfault_tree.top = 'xor(a, b)'";
    let (row, up) = (model_row("eval", tree, "--set t=1"), (-1f64).exp());
    assert_never_says_reliability(&row);
    assert_close(cell(&row, "unavailability", ""), 2.0 * up * (1.0 - up), 1e-12);
    assert_refused("eval", tree, "--set t=1 --of reliability", 2, "negation");
    assert_eq!(model_row("eval", tree, "--set a=0.5,b=0.5")["unreliability"], 0.5);
}

#[test]
fn a_derivation_with_repair_speaks_of_availability() {
    for model in ["ring:3", "bridge", "bridge --method sdp", "grid:3x3", "sen+:4 --method factoring", "ring:N"] {
        let page = stdout(&format!("derive {model} {REPAIRED}"));
        let argument = page.split("\nReference").next().unwrap();
        let has = |letter: &str| argument.split([' ', '\n', '(', '_']).any(|word| word == letter);
        assert!(has("A") && !has("R") && !has("Q") && !argument.contains("reliab"), "{page}");
    }
}

#[test]
fn the_method_is_the_one_that_ran() {
    for call in ["mttf bridge", "compare ring:3 ring:4", "eval bridge --mission 0.9", "check ring:2 --claim 'MTTF = 3'"]
    {
        assert_eq!(row(&format!("{call} {REPAIRED}"))["method"], "markov", "{call}");
    }
    assert_eq!(row("sensitivity bridge --law 'repairable(rate=1, repair=mu)' --set mu=0")["method"], "markov");
    assert_eq!(row("formula bridge --form disjoint")["method"], "sdp");
    assert_eq!(row("mttf bridge")["method"], "frontier");
}

#[test]
fn with_repair_and_no_time_the_structure_is_taken_in_the_long_run() {
    // Each link is then up with probability 3/4.
    for call in ["importance bridge", "eval bridge --from S --per-node"] {
        let (found, wanted) = (rows(&format!("{call} {REPAIRED}")), rows(&format!("{call} --set p=0.75")));
        for (found, wanted) in found.iter().zip(&wanted) {
            let keys = [("birnbaum", "birnbaum"), ("raw", "raw"), ("unavailability", "unreliability")];
            let shared = Vec::from_iter(keys.into_iter().filter(|(_, key)| wanted.get(key).is_some()));
            assert!(!shared.is_empty() && shared.iter().all(|(own, key)| found[own] == wanted[key]), "{found}");
            assert!(found["assumptions"].to_string().contains("long run"));
        }
    }
    let symbolic = row("importance ring:2 --law 'repairable(rate=lambda, repair=mu)'");
    assert_eq!(symbolic["birnbaum"], "lambda/(lambda + mu)");
    let tree = "events = { a = { mtbf = 3, mttr = 1 }, b = {} }\nfault_tree.top = 'and(a, b)'";
    assert_eq!(model_row("importance", tree, "--set lambda_b=1,mu_b=9 --exact")["birnbaum_exact"], "1/10");
    assert!(run(&format!("draw bridge {REPAIRED} --colour-by birnbaum")).status.success());
    let tested = "components.u = 'tested(rate=1, interval=1)'\nblocks.system = 'parallel(2 * u)'";
    // The other is down for this share of its interval.
    assert_close(cell(&model_row("importance", tested, ""), "birnbaum", ""), (-1f64).exp(), 1e-12);
}

#[test]
fn every_row_has_its_assumptions() {
    for call in [
        "list",
        "info bridge",
        "paths bridge",
        "cuts bridge",
        "sdp bridge",
        "formula bridge",
        "formula ring:N",
        "eval bridge --set p=0.9",
        "eval bridge --set p=0.9 --from S --per-node",
        "mttf bridge",
        "availability bridge",
        "availability examples/models/triplex.toml --states",
        "importance bridge",
        "signature bridge",
        "sensitivity bridge --set lambda=1",
        "check bridge --claim 'MTTF = 49/(60 lambda)'",
        "compare ring:3 bridge",
        "bandwidth sen:4",
        "performability ring:3",
    ] {
        for row in rows(call) {
            let sentences = row["assumptions"].as_array().unwrap_or_else(|| panic!("{call}"));
            assert_eq!(sentences.is_empty(), call == "list", "{call}");
            let is_whole =
                |text: &str| text.ends_with('.') && !text.starts_with(char::is_lowercase) && !text.contains("--");
            assert!(sentences.iter().all(|sentence| is_whole(sentence.as_str().unwrap())), "{row}");
        }
    }
    let has = |call: &str, words: &str| row(call)["assumptions"].to_string().contains(words);
    assert!(has("mttf ring:3", "every node reaches every other") && !has("mttf ring:3 --from 0 --to 1", "reaches"));
    assert!(has("eval ring:3 --set lambda=1,t=1", "exponential") && !has("eval ring:3 --set p=0.9", "exponential"));
    assert!(has("availability ring:3", "no repair waits") && has("availability ring:3 --crews 1", "shared equally"));
}

#[test]
fn a_reading_of_a_file_reaches_every_page() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("links.csv");
    std::fs::write(&path, "from,to,MTBF in years\na,b,4\n").unwrap();
    let nested = format!("components.x.model = {:?}\nblocks.system = 'x'", path.display().to_string());
    for (command, format) in
        [("mttf", "json"), ("mttf", "html"), ("derive", "text"), ("derive", "html"), ("derive", "latex")]
    {
        let alone = stdout(&format!("{command} {} --format {format}", path.display()));
        let (_, inside, _) = on_model(command, &nested, &format!("--format {format}"));
        for page in [alone, inside] {
            let page = page.to_lowercase().replace('\n', " ");
            assert_eq!(page.matches("time is in years").count(), 1, "{page}");
        }
    }
    let page = stdout("mttf ring:3 bridge --format html");
    assert!(
        page.contains("For ring:3, the system is up while every node") && page.contains("<li>Components fail"),
        "{page}"
    );
}

#[test]
fn arithmetic_on_a_repairable_law_is_an_availability() {
    let tree = r#"<opsa-mef><define-fault-tree name="T"><define-gate name="top"><basic-event name="a"/></define-gate>
        <define-basic-event name="a"><add><float value="0.125"/><GLM><float value="0"/><float value="1"/><float value="3"/>
        <system-mission-time/></GLM></add></define-basic-event></define-fault-tree></opsa-mef>"#;
    let model = crate::support::parse("tree.xml", tree);
    let (analysis, at) = (crate::support::plain(&model), values("t=100"));
    assert_close(analysis.point_availability(&at).unwrap().unavailability.to_f64(), 0.375, 1e-12);
    assert!(analysis.evaluate(&at).is_err() && analysis.mttf(&Values::new()).is_err());
}

#[test]
fn a_number_from_a_random_deviate_is_called_a_point_value() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tree.xml");
    let tree = r#"<opsa-mef><define-fault-tree name="T"><define-gate name="top"><basic-event name="a"/></define-gate>
        <define-basic-event name="a"><uniform-deviate><float value="0"/><float value="0.5"/></uniform-deviate>
        </define-basic-event></define-fault-tree></opsa-mef>"#;
    std::fs::write(&path, tree).unwrap();
    let call = format!("eval {}", path.display());
    assert!(stdout(&call).contains("point value") && row(&call)["point_value"] == true);
    assert!(row("eval examples/models/cooling.toml").get("point_value").is_none());
}
