//! Chains that are too large for elimination, structures of many chains, and systems too large for a chain.

use crate::support::{assert_close, cell, model_row, rows};

/// Parts with these rates of failure and repair, of which so many may be down.
fn voting(rates: &[[f64; 2]], most_down: usize) -> String {
    let part =
        |(part, [rate, repair]): (usize, &[f64; 2])| format!("c{part} = 'repairable(rate={rate}, repair={repair})'\n");
    let names = Vec::from_iter((0..rates.len()).map(|part| format!("c{part}"))).join(", ");
    let parts = String::from_iter(rates.iter().enumerate().map(part));
    format!("[components]\n{parts}[blocks]\nsystem = 'at_least({}, {names})'\n", rates.len() - most_down)
}

/// U and the failure frequency. Crews that share their time equally make the chain reversible, so a set of k failed parts
/// has the weight Π λ/μ, times j/min(j, crews) for each j up to k.
fn product_form(rates: &[[f64; 2]], most_down: usize, crews: usize) -> [f64; 2] {
    let (mut all, mut down, mut failures) = (0.0, 0.0, 0.0);
    for set in 0..1usize << rates.len() {
        let (failed, mut rate_out) = (set.count_ones() as usize, 0.0);
        let mut weight: f64 = (1..=failed).map(|count| count as f64 / count.min(crews) as f64).product();
        for (part, [rate, repair]) in rates.iter().enumerate() {
            if set >> part & 1 == 1 { weight *= rate / repair } else { rate_out += rate }
        }
        all += weight;
        down += if failed > most_down { weight } else { 0.0 };
        failures += if failed == most_down { weight * rate_out } else { 0.0 };
    }
    [down / all, failures / all]
}

fn unlike(parts: i32, ratio: f64, spread: f64) -> Vec<[f64; 2]> {
    let rates = |part: i32| [ratio * (1.0 + 0.11 * f64::from(part)), 1.0].map(|rate| rate * spread.powi(-part));
    (0..parts).map(rates).collect()
}

#[test]
fn parts_that_share_crews_have_the_product_form() {
    // Failures are rare, they are frequent, and the rates span seven decades.
    for (ratio, spread) in [(1e-5, 1.1), (0.3, 1.1), (0.05, 5.0)] {
        let rates = unlike(11, ratio, spread);
        let (row, [down, frequency]) =
            (model_row("availability", &voting(&rates, 3), "--crews 2"), product_form(&rates, 3, 2));
        assert_close(cell(&row, "unavailability", ""), down, 1e-11);
        assert_close(cell(&row, "availability", ""), 1.0 - down, 1e-11);
        assert_close(cell(&row, "failure_frequency", ""), frequency, 1e-11);
    }
}

#[test]
fn a_large_chain_reaches_its_steady_state_at_any_late_time() {
    let rates = unlike(11, 1e-3, 1.1);
    let row = model_row("availability", &voting(&rates, 3), "--crews 2 --set t=1e14");
    for key in ["point_unavailability", "mean_unavailability"] {
        assert_close(cell(&row, key, ""), product_form(&rates, 3, 2)[0], 1e-9);
    }
}

#[test]
fn the_mttf_of_a_large_chain_is_its_mean_up_time_if_it_is_renewed() {
    // Ten independent parts in parallel. After all have failed, the first repair starts a life like the one below.
    let rates = unlike(10, 0.4, 1.2);
    let mut text = "[chain]\ninitial = { ".to_owned();
    let repairs = Vec::from_iter(rates.iter().map(|[_, repair]| repair.to_string()));
    let starts = (0..10).map(|part| format!("{} = '{}/({})'", 1023 ^ 1 << part, repairs[part], repairs.join(" + ")));
    text += &(Vec::from_iter(starts).join(", ") + " }\ntransitions = [\n");
    for state in 0..1023 {
        for (part, own) in rates.iter().enumerate() {
            text += &format!("[{state}, {}, {}],\n", state ^ 1 << part, own[state >> part & 1]);
        }
    }
    text += "]\n[chain.states]\n";
    text.extend((0..1024).map(|state| format!("{state} = {{ down = {} }}\n", state == 1023)));
    let [down, frequency] = product_form(&rates, 9, 10);
    assert_close(cell(&model_row("mttf", &text, ""), "value", ""), (1.0 - down) / frequency, 1e-11);
}

#[test]
fn a_series_of_many_chains_multiplies_their_availabilities() {
    let (mut parts, mut blocks, mut crews, mut up) = (String::new(), Vec::new(), String::new(), 1.0);
    for group in 0..10 {
        let rates = unlike(5, 0.01 + 0.001 * f64::from(group), 1.3);
        for (part, [rate, repair]) in rates.iter().enumerate() {
            parts += &format!(
                "c{group}_{part} = {{ law = 'repairable(rate={rate}, repair={repair})', crew = 'k{group}' }}\n"
            );
        }
        blocks
            .push(format!("at_least(3, {})", Vec::from_iter((0..5).map(|part| format!("c{group}_{part}"))).join(", ")));
        crews += &format!("k{group} = 1\n");
        up *= 1.0 - product_form(&rates, 2, 1)[0];
    }
    let model = format!("[crews]\n{crews}[components]\n{parts}[blocks]\nsystem = 'series({})'\n", blocks.join(", "));
    let row = model_row("availability", &model, "--set t=1e6");
    assert_close(cell(&row, "unavailability", ""), 1.0 - up, 1e-11);
    assert_close(cell(&row, "point_unavailability", ""), 1.0 - up, 1e-9);
}

#[test]
fn a_cause_in_a_system_too_large_for_a_chain_agrees_with_the_chain() {
    // Four members and two other parts have a small chain. Parts that always work change nothing but the method, since
    // they make the chain too large.
    let model = |idle: usize, others: &str| {
        let names = Vec::from_iter((0..idle).map(|part| format!("x{part}")));
        let parts = String::from_iter(
            names.iter().map(|name| format!("{name} = 'repairable(rate=1, repair=1.{})'\n", &name[1..])),
        );
        let idle = format!("parallel(sure, {})", [&["a".to_owned()], &names[..]].concat().join(", "));
        format!(
            "[components]\n{parts}sure = 1\n{others}\n{}[blocks]\n\
            system = 'series({idle}, parallel(series(a, e), series(b, c), series(c, d, f), series(a, d)))'\n\
            [[common_cause]]\nmembers = ['a', 'b', 'c', 'd']\nmodel = 'beta(share)'\n",
            String::from_iter(["a", "b", "c", "d"].map(|name| format!("{name} = 'repairable(rate=l, repair=0.5)'\n")))
        )
    };
    let others = "e = 'repairable(rate=0.2, repair=1)'\nf = 'repairable(rate=0.1, repair=0.3)'";
    let keys = ["availability", "unavailability", "failure_frequency", "point_availability", "point_unavailability"];
    for at in ["l=1e-6,share=0.01,t=3", "l=0.05,share=0.3,t=40", "l=40,share=1,t=0.1"] {
        let [chain, struck] =
            [0, 9].map(|idle| model_row("availability", &model(idle, others), &format!("--set {at}")));
        assert!(chain["method"] == "markov" && struck["method"] != "markov", "{chain} {struck}");
        for key in keys {
            assert_close(cell(&struck, key, ""), cell(&chain, key, ""), 1e-9);
        }
    }
}

#[test]
fn a_cause_of_all_links_of_a_long_ring_has_the_measures_of_two_out_of_n() {
    // A ring is up while at most one link is down. As blocks, its chain lumps to 31 states.
    let blocks = "[components]\np = 'repairable(rate=lambda, repair=mu)'\n[blocks]\nsystem = 'at_least(29, 30*p)'";
    for at in ["lambda=1e-3,mu=0.1,t=50", "lambda=0.02,mu=0.1,t=1e5"] {
        let options = format!("--common-cause p=beta(0.05) --set {at}");
        let (ring, chain) =
            (&rows(&format!("availability ring:30 {options}"))[0], model_row("availability", blocks, &options));
        assert!(chain["method"] == "markov" && ring["method"] != "markov");
        for key in ["availability", "unavailability", "mean_down_time", "point_unavailability", "mean_unavailability"] {
            assert_close(cell(ring, key, ""), cell(&chain, key, ""), 1e-9);
        }
        let at_a_time = &rows(&format!("eval ring:30 --law 'repairable(rate=lambda, repair=mu)' {options}"))[0];
        assert_close(cell(at_a_time, "unavailability", ""), cell(&chain, "point_unavailability", ""), 1e-9);
    }
}
