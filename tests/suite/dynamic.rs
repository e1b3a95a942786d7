//! Spares and dynamic gates, against textbook formulas, every order of failure, and a simulation.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{
    assert_close, assert_refused, cell, model_row, mttf, on_model, parse, plain, reliability, rows, stdout,
};

const EVENTS: usize = 7;
/// The last two events are the spares, which all spare gates share.
const SPARES: [usize; 2] = [5, 6];

/// A tree as its definition states it: no modules, no symmetry, and nothing forgotten. Gates follow the events.
struct Tree {
    rates: [f64; EVENTS],
    dormancy: [f64; EVENTS],
    gates: Vec<(&'static str, Vec<usize>)>,
}

#[derive(Clone)]
struct History {
    /// The step at which each element failed.
    failed: Vec<Option<usize>>,
    /// The input that each spare gate has reached.
    using: Vec<usize>,
    taken: [bool; EVENTS],
}

impl Tree {
    fn random(seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let rates = [0; EVENTS].map(|_| f64::from(random.random_range(1..3)));
        let dormancy =
            std::array::from_fn(|event| if event < 5 { 1.0 } else { f64::from(random.random_range(0..3)) / 2.0 });
        let mut gates = vec![("wsp", vec![0, 5, 6]), ("wsp", vec![1, SPARES[random.random_range(0..2)]])];
        let mut known = vec![2, 3, 4, 7, 8];
        for _ in 0..3 {
            let kind = ["and", "or", "2of3", "pand", "por"][random.random_range(0..5)];
            let mut pool = known.clone();
            let count = if kind == "2of3" { 3 } else { random.random_range(2..4) };
            gates.push((kind, (0..count).map(|_| pool.swap_remove(random.random_range(0..pool.len()))).collect()));
            known.push(EVENTS + gates.len() - 1);
        }
        // All failures together fail the top, so that its mean life is finite.
        gates.extend([("and", vec![2, 3, 4, 7, 8]), ("2of3", vec![9, 10, 11]), ("or", vec![12, 13])]);
        Self { rates, dormancy, gates }
    }

    fn galileo(&self) -> String {
        let mut text = format!("toplevel e{};\n", EVENTS + self.gates.len() - 1);
        for event in 0..EVENTS {
            text += &format!("e{event} lambda={} dorm={};\n", self.rates[event], self.dormancy[event]);
        }
        for (gate, (kind, inputs)) in self.gates.iter().enumerate() {
            let inputs: String = inputs.iter().map(|input| format!(" e{input}")).collect();
            text += &format!("e{} {kind}{inputs};\n", EVENTS + gate);
        }
        text
    }

    fn start(&self) -> History {
        History {
            failed: vec![None; EVENTS + self.gates.len()],
            using: vec![0; self.gates.len()],
            taken: [false; EVENTS],
        }
    }

    fn rate(&self, history: &History, event: usize) -> f64 {
        let share = if history.taken[event] { 1.0 } else { self.dormancy[event] };
        if history.failed[event].is_some() { 0.0 } else { share * self.rates[event] }
    }

    fn after(&self, history: &History, event: usize) -> History {
        let mut next = history.clone();
        let step = history.failed[..EVENTS].iter().flatten().count();
        next.failed[event] = Some(step);
        for (gate, (kind, inputs)) in self.gates.iter().enumerate() {
            let times: Vec<Option<usize>> = inputs.iter().map(|&input| next.failed[input]).collect();
            let count = times.iter().flatten().count();
            let fails = match *kind {
                "and" => count == inputs.len(),
                "or" => count > 0,
                "2of3" => count >= 2,
                "pand" => count == inputs.len() && times.is_sorted(),
                "por" => times[0].is_some() && times.iter().flatten().min() == times[0].as_ref(),
                _ if times[next.using[gate]].is_none() => false,
                _ => match (next.using[gate] + 1..inputs.len())
                    .find(|&at| times[at].is_none() && !next.taken[inputs[at]])
                {
                    Some(free) => {
                        (next.using[gate], next.taken[inputs[free]]) = (free, true);
                        false
                    }
                    None => true,
                },
            };
            next.failed[EVENTS + gate] = next.failed[EVENTS + gate].or(fails.then_some(step));
        }
        next
    }

    fn mean_life(&self, history: &History) -> f64 {
        if history.failed.last().unwrap().is_some() {
            return 0.0;
        }
        let rates = || (0..EVENTS).map(|event| (event, self.rate(history, event))).filter(|(_, rate)| *rate > 0.0);
        let later: f64 = rates().map(|(event, rate)| rate * self.mean_life(&self.after(history, event))).sum();
        (1.0 + later) / rates().map(|(_, rate)| rate).sum::<f64>()
    }

    fn simulated_life(&self, random: &mut Xoshiro256PlusPlus) -> f64 {
        let (mut history, mut clock) = (self.start(), 0.0);
        while history.failed.last().unwrap().is_none() {
            let waits = (0..EVENTS).map(|event| (event, -random.random::<f64>().ln() / self.rate(&history, event)));
            let (event, wait) = waits.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            (history, clock) = (self.after(&history, event), clock + wait);
        }
        clock
    }
}

#[test]
fn random_trees_agree_with_every_order_of_failure() {
    for seed in 0..60 {
        let tree = Tree::random(seed);
        let (found, wanted) = (mttf(&plain(&parse("a.dft", tree.galileo())), ""), tree.mean_life(&tree.start()));
        assert!((found / wanted - 1.0).abs() < 1e-10, "{found} is not {wanted}:\n{}", tree.galileo());
    }
}

#[test]
fn random_trees_agree_with_a_simulation() {
    const RUNS: u32 = 10_000;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(15);
    for tree in (100..105).map(Tree::random) {
        let survivors = (0..RUNS).filter(|_| tree.simulated_life(&mut random) > 0.8).count();
        let found = reliability(&plain(&parse("a.dft", tree.galileo())), "t=0.8");
        // Four standard deviations at most.
        assert!((found - survivors as f64 / f64::from(RUNS)).abs() < 0.02, "{}", tree.galileo());
    }
}

#[test]
fn standby_blocks_have_their_textbook_formulas() {
    let (at, decay) = ("a=2,b=3,c=0.9,d=0.25,t=0.7", |rate: f64| (-rate * 0.7).exp());
    for (system, survival, mean) in [
        ("standby(3 * x)", decay(2.0) * (1.0 + 1.4 + 1.4 * 1.4 / 2.0), 1.5),
        ("standby(2 * x, switch=c)", decay(2.0) * (1.0 + 0.9 * 1.4), 0.95),
        ("standby(2 * x, dormancy=1)", 2.0 * decay(2.0) - decay(4.0), 0.75),
        ("standby(2 * x, dormancy=d)", decay(2.0) * (1.0 + 4.0 * (1.0 - decay(0.5))), 0.9),
        ("standby(x, y)", 3.0 * decay(2.0) - 2.0 * decay(3.0), 0.5 + 1.0 / 3.0),
        ("series(y, standby(2 * x))", decay(5.0) * 2.4, 0.2 + 0.08),
    ] {
        let model = format!("[components]\nx = {{ rate = 'a' }}\ny = {{ rate = 'b' }}\n[blocks]\nsystem = '{system}'");
        assert_close(cell(&model_row("formula", &model, ""), "expression", at), survival, 1e-13);
        assert_close(cell(&model_row("mttf", &model, ""), "expression", at), mean, 1e-13);
    }
}

#[test]
fn equal_rates_are_no_pole() {
    let model = "[components]\nx = { rate = 'a' }\ny = { rate = 'b' }\n[blocks]\nsystem = 'standby(x, y)'";
    assert_close(cell(&model_row("eval", model, "--set a=2,b=2,t=1"), "reliability", ""), 3.0 * (-2f64).exp(), 1e-12);
    assert_close(cell(&model_row("mttf", model, "--set a=2,b=2"), "value", ""), 1.0, 1e-12);
}

fn tree(gates: &str) -> String {
    format!("[events]\na = {{ rate = 1 }}\nb = {{ rate = 2 }}\nc = {{ rate = 3 }}\n[fault_tree]\n{gates}")
}

#[test]
fn dependencies_and_restrictions_have_their_meaning() {
    for (gates, mean) in [
        ("top = 'and(a, b)'\nd = 'fdep(c, a, b)'", 1.0 / 4.0 + 1.0 / 5.0 - 1.0 / 6.0),
        ("top = 'or(a)'\nd = 'pdep(1/2, c, a)'", (1.0 + 3.0 * 0.5) / 4.0),
        ("top = 'and(a, b, c)'\ns = 'seq(a, b, c)'", 1.0 + 1.0 / 2.0 + 1.0 / 3.0),
        ("top = 'or(c, and(a, b))'\nm = 'mutex(a, b)'", 1.0 / 3.0),
        ("top = 'or(c, spare(a, b, dormancy=0, switch=1/2))'", 1.0 / 4.0 + 1.0 / 8.0 / 5.0),
    ] {
        let converted = on_model("convert", &tree(gates), "--format toml").1.replacen("version = 1", "", 1);
        for model in [tree(gates), converted] {
            assert_close(cell(&model_row("mttf", &model, ""), "value", ""), mean, 1e-13);
        }
    }
}

#[test]
fn an_order_that_matters_gives_both_extremes() {
    let model = tree("top = 'pand(a, b)'\nd = 'fdep(c, a, b)'");
    let (status, out, notes) = on_model("eval", &model, "--set t=100 --format json");
    assert!(status == 0 && notes.contains("order"), "{notes}");
    let report: serde_json::Value = serde_json::from_str(&out).unwrap();
    // The top occurs if `a` is the first of the three, and at worst also if `c` is.
    for (place, (order, wanted)) in [("worst", 4.0 / 6.0), ("best", 1.0 / 6.0)].into_iter().enumerate() {
        let asked = model_row("eval", &model, &format!("--set t=100 --dependent-order {order}"));
        assert_eq!(report["rows"][place]["dependent_order"], order);
        for row in [&report["rows"][place], &asked] {
            assert_close(cell(row, "unreliability", ""), wanted, 1e-12);
        }
    }
}

#[test]
fn a_galileo_file_and_its_model_file_agree() {
    let converted = stdout("convert examples/models/supply.dft --format toml").replacen("version = 1", "", 1);
    assert_eq!(
        model_row("mttf", &converted, "")["expression"],
        rows("mttf examples/models/supply.dft")[0]["expression"]
    );
}

#[test]
fn what_has_no_method_is_refused() {
    let standby = |life: &str| format!("[components]\nx = {life}\n[blocks]\nsystem = 'standby(2 * x)'");
    assert_refused("mttf", &standby("{}"), "--coverage 0.9", 2, "coverage");
    assert_refused("eval", &tree("top = 'pand(a, not(b))'"), "--set t=1", 2, "negation");
}
