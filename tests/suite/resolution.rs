//! What answers a question: crews in every measure of `Analysis`, and what is left unsolved until it is asked for.

use std::num::NonZeroUsize;

use symrel::{Analysis, Claim, ErrorKind, Form, Model, Options, Over, Values};

use crate::support::{assert_close, builtin, model_row, mttf, parse, plain, reliability, rows, values};

const AT: &str = "lambda=0.3,mu=2";
const RATE: f64 = 0.3;
const REPAIR: f64 = 2.0;

/// Two of three, with one crew.
fn with_one_crew(model: &Model) -> Analysis<'_> {
    let law = "repairable(rate=lambda, repair=mu)".parse().unwrap();
    Analysis::new(model, &Options::new().law(law).crews(NonZeroUsize::MIN)).unwrap()
}

/// The chances of 0 to 3 failed parts at `time`, and their integrals, by small steps of the midpoint rule.
fn failed_parts(time: f64) -> ([f64; 4], [f64; 4]) {
    const STEPS: usize = 20_000;
    let slope = |p: [f64; 4]| {
        let mut change = [0.0; 4];
        for failed in 0..3 {
            let net = (3 - failed) as f64 * RATE * p[failed] - REPAIR * p[failed + 1];
            change[failed] -= net;
            change[failed + 1] += net;
        }
        change
    };
    let (step, mut chances, mut integrals) = (time / STEPS as f64, [1.0, 0.0, 0.0, 0.0], [0.0; 4]);
    for _ in 0..STEPS {
        let first = slope(chances);
        let middle: [f64; 4] = std::array::from_fn(|state| chances[state] + step / 2.0 * first[state]);
        for (state, change) in slope(middle).into_iter().enumerate() {
            chances[state] += step * change;
            integrals[state] += step * middle[state];
        }
    }
    (chances, integrals)
}

#[test]
fn crews_count_in_the_long_run_and_at_a_time() {
    let model = builtin("ring:3");
    let analysis = with_one_crew(&model);
    let ratio = RATE / REPAIR;
    let weights = [1.0, 3.0 * ratio, 6.0 * ratio.powi(2), 6.0 * ratio.powi(3)];
    let total: f64 = weights.iter().sum();
    let steady = analysis.long_run(&values(AT)).unwrap();
    let frequency = weights[1] / total * 2.0 * RATE;
    assert_close(steady.unavailability.value().unwrap().to_f64(), (weights[2] + weights[3]) / total, 1e-12);
    assert_close(steady.mtbf.unwrap().value().unwrap().to_f64(), 1.0 / frequency, 1e-12);

    let (at, (chances, integrals)) = (values(&format!("{AT},t=2")), failed_parts(2.0));
    assert_close(analysis.point_availability(&at).unwrap().unavailability.to_f64(), chances[2] + chances[3], 1e-7);
    let mean = analysis.mean_unavailability(&at).unwrap();
    assert_close(mean.value().unwrap().to_f64(), (integrals[2] + integrals[3]) / 2.0, 1e-7);
    assert_close(mttf(&analysis, AT), (5.0 * RATE + REPAIR) / (6.0 * RATE * RATE), 1e-12);
    assert!(analysis.assumptions(&at).unwrap().iter().any(|sentence| sentence.starts_with("The crews are shared")));
}

#[test]
fn the_long_run_repairs_by_default_and_has_closed_forms() {
    let model = builtin("ring:3");
    let steady = plain(&model).long_run(&Values::new()).unwrap();
    assert_eq!(steady.mean_down_time.unwrap().to_string(), "(lambda + 3*mu)/(6*mu^2)");
}

#[test]
fn what_needs_independent_components_refuses_shared_crews() {
    let model = builtin("ring:3");
    let analysis = with_one_crew(&model);
    assert!(analysis.formula(Form::Auto).unwrap_err().message().contains("crews"));
    let unrepaired = Analysis::new(&model, &Options::new().crews(NonZeroUsize::MIN)).unwrap();
    assert!(unrepaired.mttf(&Values::new()).unwrap_err().message().contains("nothing to do"));
}

#[test]
fn no_value_reaches_the_symbol_of_a_generated_chain() {
    let model = builtin("ring:3");
    let analysis = with_one_crew(&model);
    let at = format!("{AT},t=2");
    assert_eq!(reliability(&analysis, &format!("{at},R=0.5")), reliability(&analysis, &at));
}

#[test]
fn minimal_sets_need_no_chain_of_a_dynamic_module() {
    let text = "toplevel top; top pand a b; d fdep c a b; a lambda=1; b lambda=2; c lambda=3;";
    let model = parse("order.dft", text);
    let analysis = plain(&model);
    assert_eq!(analysis.count_minimal_sets(Over::Cuts).unwrap(), 1u8.into());
    let refusal = analysis.evaluate(&values("t=1")).unwrap_err();
    assert!(refusal.kind() == ErrorKind::Input && refusal.message().contains("changes the answer"), "{refusal}");

    let file = "[fault_tree]\ntop = 'pand(a, b)'\nd = 'fdep(c, a, b)'\n[events]\n\
        a = { rate = 1 }\nb = { rate = 2 }\nc = { rate = 3 }\n";
    assert!(model_row("paths", file, "").get("dependent_order").is_none());
    assert_eq!(rows("paths examples/models/standby.toml --set lambda=0.01")[0]["count"], 1);
}

#[test]
fn a_claim_in_time_stays_one_where_the_time_has_a_value() {
    let model = builtin("ring:3");
    let analysis = Analysis::new(&model, &Options::new().values(values("t=10"))).unwrap();
    assert!(analysis.check("R = 3*exp(-2*lambda*t) - 2*exp(-3*lambda*t)", Claim::Auto).unwrap().holds());
    assert!(!analysis.check("R = 3*exp(-2*lambda*t) - 2*exp(-4*lambda*t)", Claim::Auto).unwrap().holds());
}

#[test]
fn a_claim_with_repair_is_about_what_its_letter_says() {
    let holds = |model: &Model, options: Options, claim: &str| {
        Analysis::new(model, &options).unwrap().check(claim, Claim::Auto).unwrap().holds()
    };
    let tree =
        parse("tree.toml", "version = 1\n[events]\na = 'repairable(rate=1, repair=2)'\n[fault_tree]\ntop = 'or(a)'");
    assert!(holds(&tree, Options::new(), "A(t) = 2/3 + exp(-3*t)/3"));
    assert!(!holds(&tree, Options::new(), "A(t) = 1/3 - exp(-3*t)/3"));

    let (ring, repaired) = (builtin("ring:3"), Options::new().law("repairable(rate=1, repair=2)".parse().unwrap()));
    assert!(holds(&ring, repaired.clone(), "U = 1 - 3*p^2 + 2*p^3"));
    // The chain of two of three has the rates 3 and 2 of failure and 2 of repair, and so the eigenvalues −1 and −6.
    assert!(holds(&ring, repaired.values(values("t=1")), "R(t) = 6*exp(-t)/5 - exp(-6*t)/5"));
}
