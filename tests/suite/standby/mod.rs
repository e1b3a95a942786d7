//! Spares with repair, crews and common causes, against chains written by hand, queueing formulas and random models.

mod importance;
mod oracle;

use oracle::Plant;

use crate::support::{assert_close, assert_refused, cell, model_row, on_model, parse, plain, values};

fn blocks(components: &str, system: &str) -> String {
    format!("[components]\n{components}\n[blocks]\nsystem = '{system}'\n")
}

fn unavailability(model: &str, arguments: &str) -> f64 {
    cell(&model_row("availability", model, arguments), "unavailability", "")
}

fn converted(model: &str) -> String {
    on_model("convert", model, "--format toml").1.replacen("version = 1", "", 1)
}

/// A chain of these transitions, which starts in `new`.
fn chain(transitions: &[(&str, &str, &str)], down: &[&str]) -> String {
    let rows = Vec::from_iter(transitions.iter().map(|(from, to, rate)| format!("['{from}', '{to}', '{rate}']")));
    let mut states = Vec::from_iter(transitions.iter().flat_map(|&(from, to, _)| [from, to]));
    states.sort_unstable();
    states.dedup();
    let states = Vec::from_iter(states.iter().map(|state| format!("{state} = {{ down = {} }}", down.contains(state))));
    format!("[chain]\ninitial = 'new'\ntransitions = [{}]\n[chain.states]\n{}\n", rows.join(", "), states.join("\n"))
}

#[test]
fn random_plants_agree_with_the_manual() {
    for seed in 0..40 {
        let plant = Plant::random(seed);
        let (model, chain) = (parse("plant.toml", format!("version = 1\n{}", plant.file())), plant.chain());
        let (analysis, at) = (plain(&model), values("t=0.75"));
        let found = [
            analysis.evaluate(&at).unwrap().unreliability.to_f64(),
            analysis.point_availability(&at).unwrap().unavailability.to_f64(),
        ];
        for (found, wanted) in found.into_iter().zip([chain.unreliability(0.75), chain.unavailability(0.75)]) {
            assert!((found - wanted).abs() < 1e-10, "{found} is not {wanted}:\n{}", plant.file());
        }
    }
}

#[test]
fn a_generator_that_may_not_start_has_the_formulas_of_its_chain() {
    let model = blocks(
        "grid = { rate = 'a', mttr = '1/m' }\ngen = { rate = 'b', mttr = '1/n' }",
        "standby(grid, gen, start=p)",
    );
    let by_hand = chain(
        &[
            ("new", "on_gen", "a*p"),
            ("new", "dark", "a*(1 - p)"),
            ("on_gen", "new", "m"),
            ("on_gen", "dark", "b"),
            ("dark", "on_gen", "n"),
            ("dark", "no_gen", "m"),
            ("no_gen", "new", "n"),
            ("no_gen", "dark", "a"),
        ],
        &["dark"],
    );
    let at = "a=1/4000,m=1/2,b=1/1000,n=1/25,p=0.98";
    for (command, key) in [("availability", "unavailability"), ("availability", "mtbf"), ("mttf", "expression")] {
        let wanted = cell(&model_row(command, &by_hand, ""), key, at);
        for text in [&model, &converted(&model)] {
            assert_close(cell(&model_row(command, text, ""), key, at), wanted, 1e-13);
        }
    }
    assert_close(unavailability(&model, &format!("--set {at}")), 1.02187652e-5, 1e-8);
    let states = on_model("availability", &model, &format!("--set {at} --states")).1;
    assert!(
        ["all up", "without grid ", "without gen ", "without grid gen"].iter().all(|name| states.contains(name)),
        "{states}"
    );
}

#[test]
fn after_a_failed_start_the_next_spare_is_tried() {
    let row = model_row("eval", &blocks("g = { rate = 1e-3 }", "standby(3 * g, start=0.98)"), "--set t=24");
    // It survives as many failures as there are spares that would start.
    let (load, p): (f64, f64) = (0.024, 0.98);
    let wanted = (-load).exp() * (1.0 + load * (1.0 - (1.0 - p) * (1.0 - p)) + load * load / 2.0 * p * p);
    assert_close(cell(&row, "unreliability", ""), 1.0 - wanted, 1e-9);
}

/// The chance that more than `spares` parts are down, in a process of births and deaths with these rates for each number.
fn birth_and_death(parts: usize, spares: usize, births: impl Fn(usize) -> f64, deaths: impl Fn(usize) -> f64) -> f64 {
    let mut weights = vec![1.0];
    for down in 0..parts {
        weights.push(weights[down] * births(down) / deaths(down + 1));
    }
    weights[spares + 1..].iter().sum::<f64>() / weights.iter().sum::<f64>()
}

#[test]
fn like_parts_follow_the_formula_of_the_repairman_problem() {
    for (order, size, dormancy) in
        [("shared", 1, 0.0), ("first-come", 2, 0.5), ("priority", 3, 1.0), ("first-come", 1, 0.0)]
    {
        let crew = format!("[crews]\nmen = {{ size = {size}, order = '{order}' }}\n");
        let life = "x = { rate = 1, mttr = 0.125, crew = 'men' }";
        let births = |down: usize| (30 - down).min(24) as f64 + dormancy * 6usize.saturating_sub(down) as f64;
        let wanted = birth_and_death(30, 6, births, |down| 8.0 * down.min(size) as f64);
        let model = crew.clone() + &blocks(life, &format!("standby(30 * x, need=24, dormancy={dormancy})"));
        assert_close(unavailability(&converted(&model), ""), wanted, 1e-11);
        if dormancy == 1.0 {
            assert_close(unavailability(&(crew + &blocks(life, "at_least(24, 30 * x)")), ""), wanted, 1e-11);
        }
    }
}

#[test]
fn two_gates_that_share_a_spare_are_one_that_needs_two() {
    let pumps = "a = { mtbf = 4000, mttr = 30 }\nb = { mtbf = 4000, mttr = 30 }\ns = { mtbf = 4000, mttr = 30 }";
    let wanted = birth_and_death(3, 1, |down| (3 - down).min(2) as f64 / 4000.0, |down| down as f64 / 30.0);
    for system in ["series(standby(a, s), standby(b, s))", "standby(a, b, s, need=2)"] {
        assert_close(unavailability(&blocks(pumps, system), ""), wanted, 1e-12);
    }
}

#[test]
fn a_crew_by_priority_takes_the_order_of_the_file_unless_one_is_stated() {
    let model = |z: &str| {
        let lives =
            format!("z = {{ rate = 1, mttr = 0.5, crew = 'one'{z} }}\na = {{ rate = 1, mttr = 0.5, crew = 'one' }}");
        format!("[crews]\none = {{ order = 'priority' }}\n{}", blocks(&lives, "z"))
    };
    // What comes first never waits. Two like parts with one crew are up for 3/5 of the time on average.
    for text in [model(""), converted(&model(""))] {
        assert_close(unavailability(&text, ""), 1.0 / 3.0, 1e-12);
    }
    let last = model(", priority = 2").replace("crew = 'one' }", "crew = 'one', priority = 1 }");
    assert_close(unavailability(&last, ""), 2.0 * 0.4 - 1.0 / 3.0, 1e-12);
}

#[test]
fn each_member_of_a_common_cause_needs_its_own_repair() {
    let model = blocks("u = { rate = 1e-4, mttr = 48 }", "at_least(3, 4 * u)")
        + "[[common_cause]]\nclass = 'u'\nmodel = 'beta(0.1)'";
    let by_hand = |crews: usize| {
        let (names, mut steps) = (["new", "one", "two", "three", "four"], Vec::new());
        for down in 0..4 {
            steps.push((names[down], names[down + 1], format!("{}*9e-5", 4 - down)));
            steps.push((names[down], "four", "1e-5".to_owned()));
            steps.push((names[down + 1], names[down], format!("{}/48", crews.min(down + 1))));
        }
        let steps = Vec::from_iter(steps.iter().map(|(from, to, rate)| (*from, *to, rate.as_str())));
        unavailability(&chain(&steps, &names[2..]), "")
    };
    assert_close(by_hand(1), 1.67246528e-3, 1e-8);
    for (crews, arguments) in [(1, "--crews 1"), (2, "--crews 2"), (4, "--crews 4"), (4, "")] {
        assert_close(unavailability(&model, arguments), by_hand(crews), 1e-12);
    }
}

#[test]
fn only_the_modules_that_need_a_chain_get_one() {
    let (mut crews, mut lives, mut groups) = (String::new(), String::new(), Vec::new());
    let (mut up, mut survives) = (0.99, 0.99 * (-0.01f64).exp());
    for rate in [0.01, 0.1, 0.3] {
        let life = |name: usize| format!("x{name} = {{ rate = {rate}, mttr = 0.5, crew = 'c{name}' }}\n");
        let group = |name: usize| format!("standby(3 * x{name}, start=0.9)");
        let alone = format!("[crews]\nc0 = 1\n{}", blocks(&life(0), &group(0)));
        up *= (1.0 - unavailability(&alone, "")).powi(10);
        survives *= cell(&model_row("eval", &alone, "--set t=1 --of reliability"), "reliability", "").powi(10);
        for name in groups.len()..groups.len() + 10 {
            crews += &format!("c{name} = 1\n");
            lives += &life(name);
            groups.push(group(name));
        }
    }
    let plant = |more: &str| {
        format!(
            "[crews]\n{crews}{}",
            blocks(&format!("{lives}{more}"), &format!("series(valve, pipe, {})", groups.join(", ")))
        )
    };
    assert_close(unavailability(&plant("valve = 0.99\npipe = 1"), ""), 1.0 - up, 1e-11);
    let row =
        model_row("eval", &plant("valve = 0.99\npipe = 'weibull(scale=10, shape=2)'"), "--set t=1 --of reliability");
    assert_close(cell(&row, "reliability", ""), survives, 1e-10);
}

#[test]
fn generators_behind_a_grid_start_when_that_fails() {
    let lives = "grid = { rate = 1 }\ng = { rate = 2 }";
    let row = model_row("mttf", &blocks(lives, "standby(grid, standby(3 * g, need=2, start=0.9))"), "");
    // Two of them run for a quarter on average, and so again if the third starts too.
    let (two, three) = (3.0 * 0.81 * 0.1, 0.729);
    assert_close(cell(&row, "value", ""), 1.0 + two / 4.0 + three / 2.0, 1e-13);
}

#[test]
fn an_inner_chain_or_model_can_stand_by() {
    let inner = format!(
        "[models.pair]\n{}",
        chain(&[("new", "worn", "2"), ("worn", "new", "3"), ("worn", "dead", "1")], &["dead"])
    )
    .replace("[chain", "[models.pair.chain");
    let model = blocks("x = { model = 'pair' }", "standby(2 * x)") + &inner;
    assert_close(cell(&model_row("mttf", &model, ""), "value", ""), 2.0 * 3.0, 1e-13);
    let line =
        "[models.line]\ncomponents = { a = { rate = 1 }, b = { rate = 3 } }\nblocks = { system = 'series(a, b)' }";
    let model = blocks("x = { model = 'line' }", "standby(3 * x)") + line;
    assert_close(cell(&model_row("mttf", &model, ""), "value", ""), 0.75, 1e-13);
}

#[test]
fn fixed_probabilities_are_drawn_at_the_start() {
    let galileo = |text: &str| parse("tree.dft", text);
    let start =
        galileo("toplevel t; t wsp g d; d or s r; g lambda=0.001 dorm=1; s prob=0.02 dorm=0; r lambda=0.01 dorm=0;");
    assert_close(crate::support::mttf(&plain(&start), ""), 1098.0, 1e-13);
    let order = galileo("toplevel t; t pand a b; a prob=0.3; b lambda=1;");
    assert_close(1.0 - crate::support::reliability(&plain(&order), "t=1"), 0.3 * -(-1f64).exp_m1(), 1e-12);
    // The dependent fails as soon as the sequence lets it.
    let held = galileo("toplevel t; t and u v; o seq u v; d fdep s v; u lambda=1; v lambda=2; s lambda=3;");
    assert_close(crate::support::mttf(&plain(&held), ""), 1.05, 1e-13);
}

#[test]
fn exclusive_modes_add_up() {
    let valve = |top: &str| {
        format!("[events]\nopen = 0.1\nshut = 0.2\nc = 0.5\n[fault_tree]\ntop = '{top}'\none = 'mutex(open, shut)'")
    };
    for (top, wanted) in [("or(open, shut)", 0.3), ("and(open, shut)", 0.0), ("or(and(open, c), shut)", 0.25)] {
        assert!((cell(&model_row("eval", &valve(top), ""), "unreliability", "") - wanted).abs() < 1e-15, "{top}");
    }
    assert_close(
        cell(&model_row("formula", &valve("or(open, shut)"), ""), "expression", "open=0.25,shut=0.5"),
        0.75,
        1e-15,
    );
    assert_refused("eval", &valve("or(open, shut)"), "--set open=0.9", 2, "exclude one another");
}

#[test]
fn exclusive_modes_in_a_large_tree_need_no_chain() {
    const VALVES: usize = 40;
    let (mut events, mut gates) = (String::new(), String::new());
    for valve in 0..VALVES {
        events += &format!("open{valve} = 0.01\nshut{valve} = 0.02\n");
        gates += &format!("one{valve} = 'mutex(open{valve}, shut{valve})'\n");
    }
    let all = |mode: &str| Vec::from_iter((0..VALVES).map(|valve| format!("{mode}{valve}"))).join(", ");
    let tree =
        format!("[events]\n{events}[fault_tree]\ntop = 'and(or({}), or({}))'\n{gates}", all("open"), all("shut"));
    let none_of = |chance: f64| (1.0 - chance).powi(VALVES as i32);
    let wanted = 1.0 - none_of(0.01) - none_of(0.02) + none_of(0.03);
    assert_close(cell(&model_row("eval", &tree, ""), "unreliability", ""), wanted, 1e-13);
    assert_refused("eval", &tree, "--set open7=0.99", 2, "exclude one another");
}

#[test]
fn modules_with_the_same_rates_in_other_places_stay_apart() {
    let events = "a = { rate = 1 }\nb = { rate = 2 }\nc = { rate = 2 }\nd = { rate = 1 }";
    let row = model_row(
        "eval",
        &format!("[events]\n{events}\n[fault_tree]\ntop = 'and(pand(a, b), pand(c, d))'"),
        "--set t=100",
    );
    assert_close(cell(&row, "unreliability", ""), 2.0 / 9.0, 1e-12);
}

#[test]
fn what_has_no_meaning_is_refused() {
    let pump = "x = { mtbf = 9, mttr = 1 }";
    for (model, words) in [
        (blocks(pump, "standby(2 * x, need=3)"), "cannot need 3"),
        (blocks(pump, "standby(2 * x, need=1.5)"), "whole number"),
        (blocks(pump, "standby(2 * x, start=2)"), "between 0 and 1"),
        (blocks(pump, "standby(x, series(2 * x), start=0.9)"), "what in it is then repaired"),
        (blocks("x = { mtbf = 9, mttr = 1, crew = 'men' }", "x"), "declare it under [crews]"),
        ("[crews]\nmen = 1\n".to_owned() + &blocks(pump, "x"), "nothing to repair"),
        ("[crews]\nmen = 0\n".to_owned() + &blocks(pump, "x"), "from 1"),
        ("[crews]\nmen = { order = 'last' }\n".to_owned() + &blocks(pump, "x"), "first-come"),
        ("[crews]\nmen = 1\n".to_owned() + &blocks("x = { mtbf = 9, crew = 'men' }", "x"), "no repair"),
        ("[crews]\nmen = 1\n".to_owned() + &blocks("x = { crew = 'men', priority = 1 }", "x"), "means nothing"),
    ] {
        assert_refused("availability", &model, "", 2, words);
    }
}
