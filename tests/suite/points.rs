//! What a binding builds on: many points at once, results as data, and work that is split.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use symrel::binding::{Content, Operation};
use symrel::binding::{Split, Task, with_split};
use symrel::report::{self, Command, Format, Request};
use symrel::{Form, Formula, Limits, Options, Over, Points, Sampling, Values};

use crate::support::*;

#[test]
fn many_points_have_the_values_of_single_ones() {
    let model = builtin("grid:3x3");
    let (analysis, none) = (plain(&model), Values::new());
    let ups = Vec::from_iter((0..=70).map(|k| f64::from(k) / 70.0).chain([0.999999999, 1e-60]));
    for (shared, symbol, rest) in
        [(&none, "p", ""), (&values("lambda=2"), "t", ",lambda=2"), (&values("t=2"), "lambda", ",t=2")]
    {
        let found = analysis.evaluate_at(Points::Symbols(shared, &[(symbol, &ups)])).unwrap();
        for (up, found) in ups.iter().zip(found) {
            let wanted = analysis.evaluate(&values(&format!("{symbol}={up:e}{rest}"))).unwrap();
            assert_close(found.unreliability.to_f64(), wanted.unreliability.to_f64(), 1e-13);
            assert_close(found.reliability.log10(), wanted.reliability.log10(), 1e-6);
        }
    }
    let fault = analysis.evaluate_at(Points::Symbols(&none, &[("p", &[0.5, 2.0, 3.0])])).unwrap_err();
    assert_eq!(fault.message(), "at index 1: `p` is 2, but a probability lies between 0 and 1");
    assert!(analysis.evaluate_at(Points::Components(&[0.5; 13])).is_err());
}

#[test]
fn a_gradient_is_the_difference_between_up_and_down() {
    let model = builtin("grid:3x3");
    let (analysis, ups) = (plain(&model), Vec::from_iter((1..=12).map(|k| 1.0 - f64::from(k) / 20.0)));
    for (link, slope) in analysis.gradients(Points::Components(&ups)).unwrap().into_iter().enumerate() {
        let mut both = [ups.clone(), ups.clone()];
        (both[0][link], both[1][link]) = (1.0, 0.0);
        let found = analysis.evaluate_at(Points::Components(&both.concat())).unwrap();
        assert_close(slope, found[0].reliability.to_f64() - found[1].reliability.to_f64(), 1e-13);
    }
}

#[test]
fn a_formula_is_read_back_and_shows_its_tree() {
    let model = builtin("grid:3x3");
    let nested = plain(&model).formula(Form::Nested).unwrap();
    let again: Formula = nested.to_string().parse().unwrap();
    assert_eq!(
        again.evaluate(&values("p=2/7")).unwrap().exact(),
        Some(&plain(&model).exact(&values("p=2/7")).unwrap())
    );
    assert!("a\n  where 3 = b".parse::<Formula>().is_err());
    let row = ask("examples/models/triplex.toml", &Options::new(), &report::Formula::new());
    let (expression, method) = (row("expression").unwrap(), row("method").unwrap());
    let Content::Formula(closed) = expression.content() else { panic!("no formula") };
    assert!(matches!(closed.expression().operation(), Operation::RootSum(..)));
    assert_eq!(
        (method.content(), &closed.to_string().parse::<Formula>().unwrap().to_string()),
        (Content::Text("markov"), &closed.to_string())
    );
}

#[test]
fn a_report_lists_its_sets() {
    let report = Request::new(["bridge"]).run(&report::MinimalSets::new(Over::Cuts).max_order(2), Format::Json);
    assert_eq!(Vec::from_iter(report.unwrap().into_listing().map(|cut| cut.all.concat())), ["ac", "bd"]);
}

#[test]
fn split_work_gives_the_same_bytes() {
    fn text(model: &str, at: &str, command: &dyn Command, split: Option<&Split>) -> symrel::Result<String> {
        let limits = split.into_iter().fold(Limits::default(), with_split);
        Request::new([model])
            .options(Options::new().values(values(at)).limits(limits))
            .run(command, Format::Json)?
            .text()
    }
    let sampled = report::Eval::new().simulate(Sampling::new().samples(3000));
    let cases: [(_, _, Arc<dyn Command + Send>); 2] =
        [("grid:5x70", "", Arc::new(report::Formula::new())), ("grid:6x6", "p=0.9", Arc::new(sampled))];
    for (model, at, command) in cases {
        let (tasks, own) = (Arc::new(AtomicUsize::new(0)), command.clone());
        let counted = tasks.clone();
        let leader = Split::leader(move |task: &Task| {
            counted.fetch_add(1, Ordering::Relaxed);
            let share = |units| {
                let worker = Split::worker(task.clone(), units);
                assert!(text(model, at, &*own, Some(&worker)).is_err());
                worker.share()
            };
            Some([share(0..task.units / 3)?, share(task.units / 3..task.units)?].concat())
        });
        assert_eq!(text(model, at, &*command, Some(&leader)).unwrap(), text(model, at, &*command, None).unwrap());
        assert_eq!(tasks.load(Ordering::Relaxed), 1, "{model}");
    }
}
