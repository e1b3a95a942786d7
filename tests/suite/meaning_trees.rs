//! Fault trees mean what their files state.

mod open_psa;

use serde_json::json;
use symrel::{Analysis, DependentOrder, Model, Options, ReadOptions};

use crate::support::{assert_close, assert_refused, cell, integral, model_row, mttf, parse, plain, values};

fn fall(load: f64) -> f64 {
    -(-load).exp_m1()
}

/// The chance that the top event holds, which the model's conversions must give too.
#[track_caller]
fn top_event(model: &Model, at: &str) -> f64 {
    let of = |model: &Model| plain(model).point_availability(&values(at)).unwrap().unavailability.to_f64();
    let found = of(model);
    assert_close(of(&parse("a.toml", model.to_toml())), found, 1e-13);
    if let Ok(text) = model.to_open_psa() {
        assert_close(of(&parse("a.xml", text)), found, 1e-13);
    }
    found
}

#[track_caller]
fn assert_refusal(name: &str, text: &str, words: &str) {
    let message = Model::parse(text, name, &ReadOptions::new()).expect_err(text).to_string();
    assert!(message.contains(words), "{message}");
}

fn has_note(model: &Model, words: &str) -> bool {
    model.notes().iter().any(|note| note.contains(words))
}

fn galileo(statements: &str) -> Model {
    parse("a.dft", format!("toplevel T; {statements}"))
}

#[test]
fn a_pdep_draws_once_in_galileo_and_for_each_dependent_in_a_model_file() {
    let (own, surge) = (fall(0.001), fall(1.0));
    let once = galileo("T and a b; d pdep=0.1 s a b; s lambda=1; a lambda=0.001; b lambda=0.001;");
    assert_close(top_event(&once, "t=1"), 0.1 * surge + (1.0 - 0.1 * surge) * own * own, 1e-13);
    // The draw is no component that a law for all could wear out.
    let analysis = Analysis::new(&once, &Options::new().law("exp(rate=1)".parse().unwrap())).unwrap();
    let found = analysis.evaluate(&values("t=1")).unwrap().unreliability.to_f64();
    assert_close(found, 0.1 * surge + (1.0 - 0.1 * surge) * surge * surge, 1e-13);
    let each = parse(
        "a.toml",
        "version = 1\n[events]\ns = { rate = 1 }\na = { rate = 0.001 }\nb = { rate = 0.001 }\n\
        [fault_tree]\ntop = 'and(a, b)'\nd = 'pdep(0.1, s, a, b)'",
    );
    assert_close(top_event(&each, "t=1"), surge * (0.1 + 0.9 * own).powi(2) + (1.0 - surge) * own * own, 1e-13);
    assert!(has_note(&once, "one draw") && has_note(&each, "a draw of its own"));
}

#[test]
fn a_sequence_fails_once_all_its_inputs_have() {
    let both = 1.0 - 2.0 * (-1f64).exp();
    let events = "a lambda=1; b lambda=1; x lambda=0.001;";
    let wanted = 1.0 - (1.0 - both) * (-0.001f64).exp();
    assert_close(top_event(&galileo(&format!("T or s x; s seq a b; {events}")), "t=1"), wanted, 1e-13);
    assert_close(top_event(&galileo(&format!("T seq a b; {events}")), "t=1"), both, 1e-13);
    let file = "version = 1\n[events]\na = { rate = 1 }\nb = { rate = 1 }\nx = { rate = 0.001 }\n\
        [fault_tree]\ntop = 'or(s, x)'\ns = 'seq(a, b)'";
    assert_close(top_event(&parse("a.toml", file), "t=1"), wanted, 1e-13);
}

#[test]
fn a_spare_without_a_dormancy_has_that_of_its_gate() {
    for (statements, mean) in [
        ("T csp a b; a lambda=1; b lambda=1;", 2.0),
        ("T hsp a b; a lambda=1; b lambda=1;", 1.5),
        ("T csp a b; a lambda=1; b lambda=1 dorm=0.5;", 1.0 / 1.5 + 1.0),
        ("T wsp a b; a lambda=1; b lambda=1 dorm=0.5;", 1.0 / 1.5 + 1.0),
        // The hot pair starts to age only when it takes over.
        ("T csp a pair; pair hsp b c; a lambda=1; b lambda=1; c lambda=1;", 2.5),
        ("T and g h; g csp a s; h hsp b s; a lambda=1; b lambda=1; s lambda=1 dorm=0;", 0.5 + 1.5),
    ] {
        let model = galileo(statements);
        assert_close(mttf(&plain(&model), ""), mean, 1e-13);
        assert_close(mttf(&plain(&parse("a.toml", model.to_toml())), ""), mean, 1e-13);
    }
    let cold = galileo("T csp a b; a lambda=1e-4; b lambda=1e-4;");
    assert_close(top_event(&cold, "t=1000"), 1.0 - 1.1 * (-0.1f64).exp(), 1e-12);
}

#[test]
fn a_failure_that_is_not_covered_is_fatal() {
    let (a, b) = (fall(0.01), fall(0.04));
    let alike = galileo("T and a b; a lambda=1e-4 cov=0.95; b lambda=1e-4 cov=0.95;");
    assert_close(top_event(&alike, "t=100"), a * a + 2.0 * 0.05 * a * (1.0 - a), 1e-13);
    let mixed = galileo("T and a b; a prob=0.2 cov=0.9; b rate=500 shape=2 cov=0; unused lambda=1 cov=0.5;");
    assert_close(top_event(&mixed, "t=100"), b + (1.0 - b) * 0.2 * 0.1, 1e-13);
    // The spare takes over only if the first failure is covered.
    let standby = galileo("param c; T csp a b; a lambda=1 cov=c; b lambda=2 cov=0.3;");
    for model in [&standby, &parse("a.toml", standby.to_toml())] {
        assert_close(mttf(&plain(model), "c=0.8"), 1.0 + 0.8 / 2.0, 1e-13);
    }
}

#[test]
fn restored_faults_do_not_count() {
    assert_close(top_event(&galileo("T lambda=1 res=0.5;"), "t=1"), fall(0.5), 1e-13);
    assert_close(top_event(&galileo("T lambda=1 res=0 cov=1 repl=1 repair=0;"), "t=1"), fall(1.0), 1e-13);
    assert_close(mttf(&plain(&galileo("T lambda=4 phases=3 interval=2 res=0.25;")), ""), 1.0, 1e-13);
}

#[test]
fn names_with_primes_survive_a_conversion() {
    let model = galileo("T and A' \"pump's motor\"; A' prob=0.1; \"pump's motor\" prob=0.2;");
    assert_close(top_event(&model, ""), 0.02, 1e-14);
}

#[test]
fn what_galileo_leaves_open_is_refused_by_its_word() {
    for (statements, words) in [
        ("T lambda=1e-5 interval=720;", "tested("),
        ("T wsp a b; a lambda=1; b lambda=1;", "`b` is a warm spare, and has no `dorm`"),
        ("T wsp a g; g or b c; a lambda=1; b lambda=1 dorm=0; c lambda=1;", "`c` is a warm spare"),
        ("T lambda=1 cov=0.9 res=0.05;", "beside `res`, `cov`"),
        ("T lambda=1 cov=0.9 repair=2;", "`cov`"),
        ("T prob=0.1 res=0.5;", "`res`"),
        ("T lambda=1 prob=0.5;", "`lambda`, `prob`"),
        ("T rate=1e-4 shape=2;", "`scale`"),
        ("T lambda=1 maintain=2;", "`maintain`"),
        ("T or a; d fdep s a; s lambda=1; a lambda=1 cov=0.5;", "`cov`"),
        ("T fdep a b; a lambda=1; b lambda=1;", "cannot be the top"),
    ] {
        assert_refusal("a.dft", &format!("toplevel T; {statements}"), words);
    }
}

/// The first node is the top, and each has its place as its id.
fn storm_json(nodes: &[serde_json::Value]) -> String {
    let node = |(id, data): (usize, &serde_json::Value)| {
        let mut data = data.clone();
        data["id"] = id.to_string().into();
        json!({ "data": data, "position": { "x": 1, "y": 2 }, "group": "nodes" })
    };
    format!(
        "{:#}",
        json!({ "toplevel": "0", "parameters": ["x"], "nodes": Vec::from_iter(nodes.iter().enumerate().map(node)) })
    )
}

#[test]
fn storms_json_means_what_galileo_does() {
    let pair = storm_json(&[
        json!({ "name": "top", "type": "and", "children": ["1", 2] }),
        json!({ "name": "pump", "type": "be", "rate": "0.5", "dorm": "1" }),
        json!({ "name": "pump", "type": "be_exp", "rate": 0.25, "repair": "0", "transient": false }),
    ]);
    for name in ["a.json", "a.txt"] {
        assert_close(mttf(&plain(&parse(name, &pair)), ""), 14.0 / 3.0, 1e-14);
    }
    let all = storm_json(&[
        json!({ "name": "T", "type": "vot", "voting": 2, "children": ["1", "2", "7", "8", "9", "10", "11"] }),
        json!({ "name": "s", "type": "spare", "children": ["3", "4"] }),
        json!({ "name": "p", "type": "pand", "inclusive": true, "children": ["5", "3"] }),
        json!({ "name": "a", "type": "be", "rate": "x" }),
        json!({ "name": "b", "type": "be", "distribution": "erlang", "rate": "3", "phases": 2, "dorm": "0.5" }),
        json!({ "name": "c", "type": "be", "distribution": "exponential", "rate": "1" }),
        json!({ "name": "d", "type": "pdep", "probability": "0.3", "children": ["5", "3", "7"] }),
        json!({ "name": "e", "type": "be", "distribution": "const", "failed": false }),
        json!({ "name": "f", "type": "be", "distribution": "probability", "prob": "0.1" }),
        json!({ "name": "g", "type": "be", "distribution": "weibull", "rate": "2", "shape": "3" }),
        json!({ "name": "h", "type": "be", "distribution": "lognormal", "mean": "1", "stddev": "2" }),
        json!({ "name": "i", "type": "be", "rate": "1", "repair": "0.0" }),
        json!({ "name": "frame", "type": "compound" }),
    ]);
    let same =
        "param x; T vot2 s p e f g h i; s wsp a b; p pand c a; a lambda=x; b lambda=3 phases=2 dorm=0.5; c lambda=1;
        d pdep=0.3 c a e; e prob=0; f prob=0.1; g rate=2 shape=3; h mean=1 stddev=2; i lambda=1;";
    assert_eq!(parse("a.json", all).to_toml(), galileo(same).to_toml());
    let graph = r#"{"nodes": [{"id": "a", "toplevel": true}, {"id": "b"}], "links": [{"source": "a", "target": "b"}]}"#;
    assert_eq!(parse("a.json", graph).link_count(), 1);
}

#[test]
fn what_storms_json_states_beyond_that_is_refused() {
    let event = json!({ "name": "b", "type": "be", "rate": "1" });
    for (node, words) in [
        (json!({ "name": "a", "type": "be", "rate": "1", "transient": true }), "`transient`"),
        (json!({ "name": "a", "type": "be", "rate": "1", "mttr": "8" }), "`mttr`"),
        (json!({ "name": "a", "type": "be", "rate": "y" }), "`parameters`"),
        (json!({ "name": "a", "type": "be", "distribution": "normal" }), "`normal`"),
        (json!({ "name": "a", "type": "por", "inclusive": false, "children": ["1", "2"] }), "inclusive"),
        (json!({ "name": "a", "type": "spare", "children": ["1", "2"] }), "`dorm`"),
        (json!({ "name": "a", "type": "or", "children": ["7"] }), "line 8"),
    ] {
        assert_refusal("a.json", &storm_json(&[node, event.clone(), event.clone()]), words);
    }
}

#[test]
fn other_tools_trees_are_refused_by_name() {
    for (name, text, words) in [
        ("a.txt", "plant.ped\nS NULL 0\n5 Plant\nM top 1\n4 Dark\nA g 2\nB grid 0\nB diesel 0\n", "OpenFTA"),
        ("a.fta", "x y\n", "OpenFTA"),
        ("a.txt", "PLANT, DARK =\nDARK AND GRID DIESEL\n^EOS\n", "MAR-D"),
        ("a.txt", "TOP * GRID DIESEL\nENDTREE\nPROCESS TOP\n", "FTAP"),
        ("a.txt", "plant\n\ntop := (grid & diesel)\np(grid) = 0.1\n", "SCRAM's shorthand"),
        ("a.txt", "/* plant */\ntop := (grid | diesel);\n", "Aralia"),
        ("a.txt", "gate top = grid and diesel;\n", "XFTA"),
        ("a.caf", "\0\u{1}\0\0\u{2}\0\0\0", "CAFTA"),
        ("a.RSA", "x y\n", "RiskSpectrum"),
    ] {
        assert_refusal(name, text, words);
    }
}

#[test]
fn a_common_cause_fails_its_members_at_one_instant() {
    let cause = "[[common_cause]]\nmodel = 'beta(B)'\nmembers = ['a', 'b']";
    let events = "a = { rate = 1 }\nb = { rate = 1 }\nd = { rate = 1 }";
    let tree = |gates: &str| format!("[events]\n{events}\n[fault_tree]\n{gates}\n{cause}");
    for gate in ["top = 'pand(b, a)'", "top = 'pand(a, b)'", "top = 'por(a, b)'"] {
        assert_close(cell(&model_row("eval", &tree(gate), "--set t=1,B=1"), "unreliability", ""), fall(1.0), 1e-12);
    }
    // With B = 1/2, each of the three causes is as likely to be first, and only that of `a` alone spoils the order.
    assert_close(
        cell(&model_row("eval", &tree("top = 'pand(b, a)'"), "--set t=99,B=0.5"), "unreliability", ""),
        2.0 / 3.0,
        1e-12,
    );
    let standby = format!("[components]\n{events}\n[blocks]\nsystem = 'standby(a, b, d, switch=c)'\n{cause}");
    assert_close(cell(&model_row("mttf", &standby, "--set B=1"), "expression", "c=0.7"), 1.7, 1e-13);
    // Either gate gets the spare, and it does not matter which.
    let shared = tree("top = 'and(spare(a, d), spare(b, d))'");
    assert_close(cell(&model_row("mttf", &shared, "--set B=1"), "value", ""), 2.0, 1e-13);
}

#[test]
fn rivals_for_one_spare_give_a_worst_and_a_best_order() {
    let model =
        galileo("T or g; g csp p s; h csp q s; p or x y; q or x z; x lambda=1; y prob=0; z prob=0; s lambda=2;");
    for (order, mean) in [(DependentOrder::Worst, 1.0), (DependentOrder::Best, 1.5)] {
        assert_close(mttf(&Analysis::new(&model, &Options::new().dependent_order(order)).unwrap(), ""), mean, 1e-13);
    }
}

fn tested(arguments: &str) -> String {
    format!("[components]\nvalve = 'tested({arguments})'\n[blocks]\nsystem = 'series(valve)'")
}

#[test]
fn each_argument_of_a_proof_test_has_a_default() {
    let down = |arguments: &str, time: f64| {
        let model = parse("a.toml", format!("version = 1\n{}", tested(&format!("rate=0.1, interval=2, {arguments}"))));
        top_event(&model, &format!("t={time}"))
    };
    let (first, since) = (fall(0.2), |failed: f64, age: f64| failed + (1.0 - failed) * fall(0.1 * age));
    for (arguments, time, wanted) in [
        ("detection=1", 3.0, fall(0.1)),
        ("detection=0.7", 3.0, since(0.3 * first, 1.0)),
        ("detection=0.7, first=1", 2.0, since(0.3 * fall(0.1), 1.0)),
        ("bad_restart=0.2", 3.0, since(0.2 * first, 1.0)),
        ("test_failure=0.1, detection=0", 3.0, since(first + 0.1 * (1.0 - first), 1.0)),
        ("duration=0.5", 2.25, 1.0),
        ("duration=0.5", 3.0, fall(0.05)),
        ("duration=0.5, available=1", 2.25, fall(0.225)),
        ("duration=0.5, available=1, test_rate=0", 2.25, first),
        ("share=0.5", 3.0, 0.5 * fall(0.1)),
        ("share=0.5, detection=0.7", 3.0, 0.5 * since(0.3 * first, 1.0)),
    ] {
        assert_close(down(arguments, time), wanted, 1e-12);
    }
    assert_close(down("repair=3, detection=1", 7.5), down("repair=3", 7.5), 1e-12);
    // In the long run, a test leaves as much unfound as the one before it did.
    let lasts = (-0.00876f64).exp();
    let left = 0.3 * (1.0 - lasts) / (1.0 - 0.3 * lasts);
    let mean = integral(0.0, 1.0, |age| left + (1.0 - left) * fall(0.00876 * age));
    let valve = tested("rate=1e-6, interval=8760, detection=0.7");
    assert_close(cell(&model_row("availability", &valve, ""), "unavailability", ""), mean, 1e-9);
    assert_refused("convert", &valve, "--format open-psa", 2, "`repair`");
}

#[test]
fn the_repair_of_a_trigger_does_not_mend_its_dependents() {
    let tree = |trigger: &str| {
        format!(
            "events = {{ a.rate = 1, b.rate = 1, c = {trigger} }}\nfault_tree = {{ top = 'and(a, b)', f = 'fdep(c, a)' }}"
        )
    };
    // The first of a and c, and then b: 1/2 + 1 − 1/3.
    for trigger in ["{ rate = 1 }", "{ rate = 1, mttr = 0.2 }"] {
        assert_eq!(crate::support::model_row("mttf", &tree(trigger), "")["exact"], "7/6");
    }
}
