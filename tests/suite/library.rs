//! What only a program can do: build typed models, own them, and control the work.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use symrel::{
    Analysis, Block, Class, Degradation, Error, ErrorKind, Expr, Law, Limits, MarkovChain, Measure, Model, Monitor,
    Options, Over, Performability, Question, ReadOptions, Sampling,
};

use crate::support::{assert_close, builtin, files_in, mttf, number, parse, plain, rational, reliability, values};

fn expr(text: &str) -> Expr {
    text.parse().unwrap()
}

fn bridge(class: &Class) -> Block {
    let path = |names: &str| Block::series(names.split(' ').map(|name| Block::component(name, class)));
    Block::parallel(["a b", "c d", "a e d", "c e b"].map(path))
}

fn duplex() -> MarkovChain {
    let states = MarkovChain::starting_in("both").up("both").up("one").down("none").reward("both", expr("2"));
    let failures = states.transition("both", "one", expr("2*lambda")).transition("one", "none", expr("lambda"));
    failures.transition("one", "both", expr("mu"))
}

#[test]
fn typed_laws_are_the_written_ones() {
    let [a, b] = ["a", "b"].map(expr);
    let laws = [
        (Law::exponential(a.clone()), "exponential(a)"),
        (Law::weibull(a.clone(), b.clone()), "weibull(shape=b, rate=a)"),
        (Law::scaled_weibull(a.clone(), b.clone()), "weibull(scale=a, shape=b)"),
        (Law::erlang(a.clone(), 3), "erlang(rate=a, stages=3)"),
        (Law::repairable(a.clone(), b), "repairable(rate=a, repair=b)"),
    ];
    for (typed, written) in laws {
        assert_eq!(typed.unwrap(), written.parse().unwrap(), "{written}");
    }
    for faulty in [Law::exponential(expr("-1")), Law::weibull(expr("t"), expr("2")), Law::erlang(a, 0)] {
        assert_eq!(faulty.unwrap_err().kind(), ErrorKind::Input);
    }
    for written in ["weibull(rate=1, scale=2)", "weibull(rate=1, rate=2)", "erlang(rate=1)", "cauchy(scale=1)"] {
        assert!(written.parse::<Law>().is_err(), "{written}");
    }
}

#[test]
fn typed_blocks_share_components_by_name_and_can_be_stored() {
    let model = Model::from_blocks("bridge", &bridge(&Class::new("p"))).unwrap();
    for model in [&model, &parse("bridge.toml", model.to_toml())] {
        assert_eq!(plain(model).polynomial().unwrap().to_string(), "2*p^2 + 2*p^3 - 5*p^4 + 2*p^5");
        assert_eq!(plain(model).components(), ["a", "b", "c", "d", "e"]);
    }
    let valve = Block::component("main valve", &Class::new("v").reliability(rational("0.5")));
    let pumps = bridge(&Class::new("p").law(Law::exponential(expr("2")).unwrap()));
    let model = Model::from_blocks("cooling", &Block::series([valve, pumps])).unwrap();
    for model in [&model, &parse("cooling.toml", model.to_toml())] {
        assert_close(mttf(&plain(model), ""), 49.0 / 60.0 / 2.0 / 2.0, 1e-12);
    }
}

#[test]
fn a_block_that_is_used_twice_at_every_level_stays_small() {
    let mut block = Block::component("a", &Class::new("p"));
    for _ in 0..100 {
        block = Block::parallel([block.clone(), block]);
    }
    let model = Model::from_blocks("ladder", &block).unwrap();
    assert_close(reliability(&plain(&model), "p=0.3"), 0.3, 1e-15);
}

#[test]
fn a_typed_chain_serves_as_a_model_and_as_a_law() {
    // From both: 1/(2λ) + (1 + μ·T)/(λ + μ) = T, which is (3λ + μ)/(2λ²).
    let model = Model::from_chain("duplex", &duplex()).unwrap();
    let at = "lambda=0.5,mu=4";
    for model in [&model, &parse("duplex.toml", model.to_toml())] {
        assert_close(mttf(&plain(model), at), 11.0, 1e-12);
    }
    // It spends 1/λ = 2 of that with one unit, and earns double in the other 9.
    let rewards = Performability::owning(model, &Options::new(), &Degradation::new()).unwrap();
    assert_close(number(rewards.measure(Measure::WorkUntilFailure, &values(at))), 20.0, 1e-12);
    let unit = Block::component("unit", &Class::new("r").law(Law::from_chain(&duplex()).unwrap()));
    let model = Model::from_blocks("unit", &unit).unwrap();
    for model in [&model, &parse("unit.toml", model.to_toml())] {
        assert_close(mttf(&plain(model), at), 11.0, 1e-9);
    }
}

#[test]
fn faulty_typed_models_say_what_is_wrong() {
    let (p, fixed) = (Class::new("p"), |value| Class::new("p").reliability(rational(value)));
    let part = Block::component;
    let deep = (0..1_000_000).fold(part("a", &p), |block, _| Block::series([block]));
    let blocks = [
        (Block::series([]), "at least one part"),
        (Block::at_least(2, [part("a", &p)]), "cannot need 2"),
        (Block::at_least(0, [part("a", &p)]), "cannot need 0"),
        (Block::series([part("a", &p), part("a", &Class::new("q"))]), "`a` is given two different classes"),
        (Block::series([part("a", &p), part("b", &fixed("0.5"))]), "two different classes have the symbol `p`"),
        (part("", &p), "needs a name"),
        (part("a", &Class::new("t")), "cannot be a symbol"),
        (part("a", &fixed("1.5")), "the reliability of `p`"),
        (deep, "200 levels"),
    ];
    let chains = [
        (duplex().down("one"), "`one` is added twice"),
        (duplex().transition("one", "nine", expr("1")), "unknown state `nine`"),
        (duplex().reward("all", expr("1")), "unknown state `all`"),
        (duplex().reward("one", expr("t")), "in `one`: a rate or a reward cannot depend on the time"),
        (duplex().transition("none", "one", expr("-mu")), "from `none` to `one`: the rate is -mu"),
        (MarkovChain::starting_in("up"), "unknown state `up`"),
    ];
    let blocks = blocks.map(|(block, wanted)| (Model::from_blocks("faulty", &block), wanted));
    let chains = chains.map(|(chain, wanted)| (Model::from_chain("faulty", &chain), wanted));
    for (built, wanted) in blocks.into_iter().chain(chains) {
        let error = built.unwrap_err();
        assert!(error.message().contains(wanted), "{error}");
    }
}

#[test]
fn threads_share_an_analysis_and_their_number_changes_no_result() {
    let model = Arc::new(builtin("grid:6x6"));
    let answers = |threads: usize| {
        let limits = Limits::default().threads(NonZeroUsize::new(threads).unwrap());
        let analysis = Arc::new(Analysis::owning(model.clone(), &Options::new().limits(limits)).unwrap());
        let ask = |analysis: Arc<Analysis<'static>>| {
            std::thread::spawn(move || {
                let [_, estimate] = analysis.simulate(&Sampling::new().samples(2000), &values("p=0.8")).unwrap();
                (analysis.polynomial().unwrap().to_string(), estimate)
            })
        };
        [analysis.clone(), analysis].map(ask).map(|worker| worker.join().unwrap())
    };
    let ([first, second], [third, _]) = (answers(3), answers(1));
    assert!(first == second && first == third);
    assert_eq!(first.0, plain(&model).polynomial().unwrap().to_string());
}

#[test]
fn work_under_way_shows_progress_and_can_be_cancelled() {
    let monitor = Monitor::new();
    let options = Options::new().limits(Limits::default().monitor(&monitor));
    // Many seconds of work in little memory.
    let analysis = Analysis::owning(builtin("grid:3000x10"), &options).unwrap();
    let worker = std::thread::spawn(move || [0, 1].map(|_| analysis.evaluate(&values("p=0.9")).map(drop)));
    while monitor.progress() == 0.0 && !worker.is_finished() {
        std::thread::sleep(Duration::from_millis(1));
    }
    monitor.cancel();
    for result in worker.join().unwrap() {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
    }
    assert!(monitor.progress() < 1.0);
}

#[test]
fn deep_recursion_needs_no_large_stack() {
    // The BDD of a long series is one node deep for each component, and so is the search for its minimal sets.
    let parts = (0..8000).map(|index| Block::component(&format!("c{index}"), &Class::new("p")));
    let model = Model::from_blocks("long", &Block::series(parts)).unwrap();
    let analysis = Analysis::owning(model, &Options::new()).unwrap();
    let worker =
        std::thread::Builder::new().stack_size(256 << 10).spawn(move || analysis.count_minimal_sets(Over::Cuts));
    assert_eq!(worker.unwrap().join().unwrap().unwrap(), 8000u32.into());
}

#[test]
fn errors_from_the_library_advise_its_own_settings() {
    let model = builtin("bridge");
    let no_value = plain(&model).evaluate(&values("")).unwrap_err();
    assert!(no_value.to_string().contains("help: add the values `p=0.9`"), "{no_value}");
    let no_ports = Analysis::new(&model, &Options::new().question(Question::FullAccess)).map(drop).unwrap_err();
    assert!(no_ports.to_string().contains("`Question::between`"), "{no_ports}");
    let unreadable =
        files_in("tests/faulty").into_iter().filter_map(|file| Model::read(file, &ReadOptions::new()).err());
    let errors: Vec<Error> = unreadable.chain([no_value, no_ports]).collect();
    assert!(errors.len() > 30);
    for error in errors {
        let text = error.to_string();
        let advice = text.split_once("\nhelp: ").map_or("", |(_, advice)| advice);
        let is_flag = |word: &str| word.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_alphabetic));
        assert!(!error.message().split(' ').chain(advice.split(' ')).any(is_flag), "{text}");
    }
}
