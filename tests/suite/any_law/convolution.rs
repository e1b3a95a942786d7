//! Spares with any law of life, against closed forms, chains and plain quadrature.

use crate::support::{assert_close, assert_refused, cell, integral, model_row, mttf, parse, plain, rows, values};

fn spares(lives: &[&str], settings: &str) -> String {
    let parts = Vec::from_iter(lives.iter().enumerate().map(|(place, life)| format!("p{place} = \"{life}\"")));
    let names = Vec::from_iter((0..lives.len()).map(|place| format!("p{place}")));
    format!("[components]\n{}\n[blocks]\nsystem = \"standby({}{settings})\"", parts.join("\n"), names.join(", "))
}

/// R and Q.
fn chances(model: &str, at: &str) -> [f64; 2] {
    let found = plain(&parse("spares.toml", format!("version = 1\n{model}"))).evaluate(&values(at)).unwrap();
    [found.reliability.to_f64(), found.unreliability.to_f64()]
}

#[track_caller]
fn assert_alike(model: &str, other: &str, times: &[&str]) {
    for time in times {
        let at = format!("t={time}, k=1");
        for (found, wanted) in chances(model, &at).into_iter().zip(chances(other, &at)) {
            assert_close(found, wanted, 5e-12);
        }
    }
}

#[test]
fn a_weibull_pair_has_its_known_values() {
    let row = &rows("eval examples/models/wearing-spare.toml --set t=1000")[0];
    assert_close(cell(row, "unreliability", ""), 1.968_478_39e-3, 3e-9);
    let row = &rows("mttf examples/models/wearing-spare.toml")[0];
    assert_close(cell(row, "value", ""), 3000.0 * std::f64::consts::PI.sqrt(), 1e-11);
}

#[test]
fn a_chance_below_the_range_of_doubles_is_only_bounded() {
    for (time, key, upper) in [("1e-70", "unreliability", "unreliability_upper"), ("1e5", "reliability", "upper")] {
        let row = &rows(&format!("eval examples/models/wearing-spare.toml --set t={time}"))[0];
        assert!(row.get(key).is_none() && cell(row, upper, "") < 1e-229, "{row}");
    }
}

#[test]
fn gamma_lives_add_their_shapes_with_all_digits_in_both_tails() {
    let lives = ["gamma(rate=2, shape=0.6)", "gamma(rate=2, shape=1.9)", "gamma(rate=2, shape=3.25)"];
    let sum = "[components]\nsum = \"gamma(rate=2, shape=5.75)\"\n[blocks]\nsystem = \"sum\"";
    assert_alike(&spares(&lives, ""), sum, &["1e-6", "2.5", "60"]);
}

#[test]
fn warm_spares_that_may_not_start_agree_with_their_chain() {
    // A shape that is a symbol keeps them from becoming a chain.
    let settings = ", dormancy=0.3, switch=0.95, start=0.9";
    let general = spares(&["weibull(rate=1, shape=k)", "erlang(rate=3, stages=2)", "exp(rate=0.5)"], settings);
    let chain = spares(&["exp(rate=1)", "erlang(rate=3, stages=2)", "exp(rate=0.5)"], settings);
    assert_alike(&general, &chain, &["0.001", "2", "30"]);
    let [general, chain] = [general, chain].map(|model| parse("spares.toml", format!("version = 1\n{model}")));
    assert_close(mttf(&plain(&general), "k=1"), mttf(&plain(&chain), ""), 1e-10);
}

#[test]
fn a_warm_spare_goes_on_from_the_age_that_it_has_reached() {
    let model = spares(&["weibull(scale=1, shape=2)", "weibull(scale=2, shape=3)"], ", dormancy=0.5");
    let spare_lasts = |called: f64| (-((1.5 - 0.5 * called) / 2.0f64).powi(3)).exp();
    let wanted = (-2.25f64).exp() + integral(0.0, 1.5, |x| 2.0 * x * (-x * x).exp() * spare_lasts(x));
    assert_close(chances(&model, "t=1.5")[0], wanted, 1e-11);
}

#[test]
fn fixed_and_delayed_lives_shift_what_follows() {
    let delayed = spares(&["fixed(time=1)", "weibull(scale=2, shape=1, location=3)", "exp(rate=0.5)"], "");
    let sum = spares(&["exp(rate=0.5)", "exp(rate=0.5)"], "");
    for (time, shifted) in [("t=4.001", "t=0.001"), ("t=24", "t=20")] {
        assert_close(chances(&delayed, time)[1], chances(&sum, shifted)[1], 1e-11);
        assert_close(chances(&delayed, time)[0], chances(&sum, shifted)[0], 1e-11);
    }
    assert_eq!(chances(&delayed, "t=4"), [1.0, 0.0]);
    let last = spares(&["exp(rate=0.5)", "exp(rate=0.5)", "fixed(time=4)"], "");
    assert_close(chances(&last, "t=24")[0], chances(&sum, "t=20")[0], 1e-11);
    let steps = spares(&["fixed(time=0.1)", "fixed(time=0.2)"], ", start=0.75");
    assert_eq!(["t=0.05", "t=0.2", "t=0.3"].map(|at| chances(&steps, at)[1]), [0.0, 0.25, 1.0]);
    let warm = spares(&["exp(rate=1)", "fixed(time=1)"], ", dormancy=0.5");
    assert_refused("eval", &warm, "--set t=1", 2, "--simulate");
}

#[test]
fn spares_stand_in_any_structure() {
    let model = "[components]\napu = \"weibull(scale=s, shape=2)\"\nbus = \"weibull(scale=4, shape=2)\"\n\
        [blocks]\nsystem = \"series(bus, standby(2 * apu, switch=0.9))\"";
    let block = |t: f64| (-t * t).exp() + 0.9 * integral(0.0, t, |x| 2.0 * x * (-x * x - (t - x) * (t - x)).exp());
    let whole = |t: f64| block(t) * (-t * t / 16.0).exp();
    assert_close(chances(model, "s=1, t=2")[0], whole(2.0), 1e-11);
    // R is even in t, so the trapezoidal rule has all the digits.
    let wanted = 0.05 * ((1..200).map(|step| whole(0.05 * f64::from(step))).sum::<f64>() + 0.5);
    assert_close(cell(&model_row("mttf", model, "--set s=1"), "value", ""), wanted, 1e-10);
    let cold =
        spares(&["weibull(scale=a, shape=2)", "lognormal(mu=0, sigma=1)", "fixed(time=b)"], ", switch=c, start=0.5");
    let wanted = std::f64::consts::PI.sqrt() + 0.4 * 0.5f64.exp() + 0.32 * 3.0;
    assert_close(cell(&model_row("mttf", &cold, ""), "expression", "a=2, b=3, c=0.8"), wanted, 1e-13);
}
