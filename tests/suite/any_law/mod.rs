//! Any law of life and of repair: the exact long run, convolution, and the simulation of events.

mod convolution;
mod queue;
mod simulation;

use symrel::{Law, Model};

use crate::support::{assert_close, assert_refused, cell, model_row, on_model, parse, plain, rows, values};

/// Two like components in parallel.
fn pair(life: &str) -> String {
    format!("[components]\npump = {{ {life} }}\n[blocks]\nsystem = \"parallel(2 * pump)\"")
}

const WEARING: &str = r#"law = "weibull(scale=1000, shape=2)", repair = "lognormal(mu=2, sigma=0.8)""#;
const CLOCKWORK: &str = r#"law = "fixed(time=90)", repair = "fixed(time=10)""#;

#[test]
fn the_long_run_of_independent_repair_needs_only_the_means() {
    let (life, repair) = (500.0 * std::f64::consts::PI.sqrt(), 2.32f64.exp());
    let row = model_row("availability", &pair(WEARING), "");
    assert_close(cell(&row, "unavailability", ""), (repair / (life + repair)).powi(2), 1e-11);
    assert_close(cell(&row, "mean_down_time", ""), repair / 2.0, 1e-11);
    assert!(row["assumptions"].to_string().contains("not on the shapes of their laws"));
    assert_close(cell(&model_row("importance", &pair(WEARING), ""), "birnbaum", ""), repair / (life + repair), 1e-11);
    for life in [
        r#"mtbf = 90, repair = "fixed(time=10)""#,
        r#"law = "gamma(rate=1/36, shape=2.5)", mttr = 10"#,
        r#"law = "weibull(scale=20, shape=1/2, location=50)", repair = "erlang(rate=0.3, stages=3)""#,
    ] {
        assert_close(cell(&model_row("availability", &pair(life), ""), "unavailability", ""), 0.01, 1e-11);
    }
}

#[test]
fn the_long_run_is_a_closed_form_while_symbols_are_unbound() {
    let row = &rows("availability examples/models/wearing-pumps.toml")[0];
    assert_close(cell(row, "unavailability", "eta=45, k=1/2, r=10"), 0.01, 1e-14);
    assert_close(cell(row, "failure_frequency", "eta=45, k=1/2, r=10"), 2.0 * 0.1 / 100.0, 1e-14);
}

#[test]
fn what_depends_on_the_shapes_is_refused_with_advice() {
    for (command, arguments) in [("eval", "--set t=9"), ("eval", "--set t=9 --of reliability"), ("mttf", "")] {
        assert_refused(command, &pair(WEARING), arguments, 2, "--simulate");
    }
    for arguments in ["--set t=9", "--crews 1"] {
        assert_refused("availability", &pair(WEARING), arguments, 2, "--simulate");
    }
    let shared = pair(r#"rate = 0.001, repair = "fixed(time=10)""#);
    assert_refused("availability", &shared, "--common-cause 'pump=beta(0.1)'", 2, "--simulate");
    assert_refused("availability", &pair(WEARING), "--common-cause 'pump=beta(0.1)'", 2, "no failure rate to share");
}

#[test]
fn parts_that_keep_step_do_not_become_independent() {
    for command in ["availability", "importance"] {
        assert_refused(command, &pair(CLOCKWORK), "", 2, "keeps step");
    }
    assert_refused("availability", &pair(CLOCKWORK), "--simulate", 3, "remembers its start");
    // Both are down together for a tenth of the time, and not for a hundredth.
    let row = model_row("availability", &pair(CLOCKWORK), "--simulate --samples 40 --set t=1000");
    assert_close(cell(&row, "mean_unavailability", ""), 0.1, 1e-12);
}

#[test]
fn erlang_lives_and_repairs_are_a_chain() {
    let staged = r#"law = "erlang(rate=0.02, stages=2)", repair = "erlang(rate=0.3, stages=2)""#;
    let one = format!("[components]\npump = {{ {staged} }}\n[blocks]\nsystem = \"pump\"");
    let chain = "[chain]\ninitial = \"a\"\nstates = { a = {}, b = {}, c = { down = true }, d = { down = true } }\n\
        transitions = [[\"a\", \"b\", 0.02], [\"b\", \"c\", 0.02], [\"c\", \"d\", 0.3], [\"d\", \"a\", 0.3]]";
    let [found, wanted] = [&one[..], chain].map(|model| model_row("availability", model, "--set t=70"));
    for key in ["unavailability", "point_unavailability", "mean_unavailability"] {
        assert_close(cell(&found, key, ""), cell(&wanted, key, ""), 1e-10);
    }
    // With a cold spare and one crew, the MTTF is 1/λ + 1/(λ·p), where p is the chance of a failure during a repair.
    let spare = "[components]\npump = { rate = 0.01, repair = \"erlang(rate=0.3, stages=3)\" }\n\
        [blocks]\nsystem = \"standby(2 * pump)\"";
    let during = 1.0 - (0.3f64 / 0.31).powi(3);
    let found = parse("spare.toml", format!("version = 1\n{spare}"));
    assert_close(plain(&found).mttf(&values("")).unwrap().value.unwrap().to_f64(), 100.0 + 100.0 / during, 1e-12);
}

#[test]
fn a_law_of_repair_is_read_checked_and_written() {
    let law = |text: &str| text.parse::<Law>().unwrap();
    assert_eq!(Law::repaired(law("exp(a)"), law("exp(b)")).unwrap(), law("repairable(rate=a, repair=b)"));
    let general = Law::repaired(law("weibull(scale=1000, shape=2)"), law("fixed(3)")).unwrap();
    assert_eq!(law(&general.to_string()), general);
    let tree = format!("[events]\na = {{ {WEARING} }}\nb = {{ {WEARING} }}\n[fault_tree]\ntop = \"and(a, b)\"");
    let network = format!("[network]\nlinks = [{{ from = 1, to = 2, {WEARING} }}, {{ from = 1, to = 2, {WEARING} }}]");
    let wanted = model_row("availability", &pair(WEARING), "")["unavailability"].clone();
    for model in [pair(WEARING), tree, network] {
        let (_, written, notes) = on_model("convert", &model, "");
        assert!(written.contains("repair = \"lognormal("), "{written}{notes}");
        let again: Model = parse("again.toml", written);
        let found = plain(&again).long_run(&values("")).unwrap().unavailability.value().unwrap().to_f64();
        assert_close(found, wanted.as_f64().unwrap(), 1e-11);
    }
    for (life, words) in [
        (r#"repair = "fixed(time=1)""#, "needs an `mtbf`"),
        (r#"rate = 1, mttr = 2, repair = "fixed(time=1)""#, "both `mttr` and `repair`"),
        (r#"law = "repairable(rate=1, repair=2)", mttr = 2"#, "no law of one time"),
        (r#"rate = 1, repair = "tested(rate=1, interval=2)""#, "cannot be a law of repair"),
        (r#"rate = 1, repair = "fixed(time=0)""#, "must be positive"),
    ] {
        assert_refused("availability", &pair(life), "", 2, words);
    }
}
