//! Chains that start by chance. Every measure is the mean of those from each start.

use proptest::prelude::*;
use symrel::Measure::{
    AccumulatedReward, Availability, ExpectedReward, Mttf, Reliability, SteadyReward, Unreliability, WorkTail,
    WorkTailByTime, WorkUntilFailure,
};
use symrel::{Degradation, MarkovChain, Model, Options, Performability, Quantity};

use crate::chains::{Random, measure, random_chain};
use crate::support::{assert_close, assert_refused, cell, model_row, number, on_model, seeded, values};

fn started((rewards, steps): &Random, starts: &[(usize, &str)]) -> Model {
    let names = Vec::from_iter((0..rewards.len()).map(|state| state.to_string()));
    let starts = starts.iter().map(|&(state, chance)| (names[state].as_str(), chance.parse().unwrap()));
    let mut chain = MarkovChain::starting_by_chance(starts);
    for (name, reward) in names.iter().zip(rewards) {
        chain = match reward {
            Some(reward) => chain.up(name).reward(name, reward.parse().unwrap()),
            None => chain.down(name),
        };
    }
    for (from, to, rate) in steps {
        chain = chain.transition(&names[*from], &names[*to], rate.parse().unwrap());
    }
    Model::from_chain("chain", &chain).unwrap()
}

const AT: &str = "a=0.713,b=1.9,c=0.3,t=1.3,x=1.1";

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn measures_are_means_over_the_starts(chain in random_chain(false), states in [0..7usize, 0..7usize, 0..7usize]) {
        let model = started(&chain, &[(states[0], "c"), (states[1], "(1 - c)/4"), (states[2], "3*(1 - c)/4")]);
        let singles = states.map(|state| started(&chain, &[(state, "1")]));
        let all = [Reliability, Unreliability, ExpectedReward, AccumulatedReward, Mttf, WorkUntilFailure, WorkTail, WorkTailByTime, Availability, SteadyReward];
        for wanted in all {
            let each = singles.each_ref().map(|single| number(measure(single, wanted, AT)));
            let mean = 0.3 * each[0] + 0.175 * each[1] + 0.525 * each[2];
            assert_close(number(measure(&model, wanted, AT)), mean, 1e-10);
            if let Ok(Quantity::Symbolic(formula)) = measure(&model, wanted, "a=0.713,b=1.9") && mean > 0.0 {
                assert_close(formula.evaluate(&values(AT)).unwrap().to_f64(), mean, 1e-10);
            }
            if [Reliability, ExpectedReward, Mttf].contains(&wanted) && mean.is_finite() {
                let solver = Performability::new(&model, &Options::new(), &Degradation::new()).unwrap();
                let slopes = solver.sensitivity(wanted, &values(AT)).unwrap();
                let slope = slopes.iter().find(|slope| slope.parameter == "c").unwrap().derivative.to_f64();
                prop_assert!((slope - (each[0] - 0.25 * each[1] - 0.75 * each[2])).abs() < 1e-9 * (1.0 + mean));
            }
        }
    }
}

/// Two units with one repairer. Each is found failed at the start with probability `q`.
const PAIR: &str = "[chain]\ninitial = { two = '(1 - q)^2', one = '2*q*(1 - q)', none = 'q^2' }\n\
    transitions = [['two', 'one', '2*l'], ['one', 'two', 'm'], ['one', 'none', 'l'], ['none', 'one', 'm']]\n\
    states = { two = {}, one = {}, none = { down = true } }\n";

fn output(command: &str, model: &str, arguments: &str) -> String {
    let (status, out, notes) = on_model(command, model, arguments);
    assert_eq!(status, 0, "{notes}");
    out
}

#[test]
fn every_command_honours_the_chances() {
    // From two units the MTTF is (3l + m)/(2l²) = 4, and from one it is 1/(2l) less.
    let (at, mean) = ("l=1,m=5,q=0.1", 0.81 * 4.0 + 0.18 * 3.5);
    assert_close(cell(&model_row("mttf", PAIR, ""), "expression", at), mean, 1e-14);
    assert_close(cell(&model_row("mttf", PAIR, "--form nested --set l=1,m=5,q=0.1"), "value", ""), mean, 1e-14);
    assert_close(cell(&model_row("mttf", PAIR, ""), "leading_term", at), 0.99 * 2.5, 1e-14);
    assert!(output("eval", PAIR, "--set l=1,m=5,q=0.1,t=0 --exact").contains("R = 99/100"));
    let failed = cell(&model_row("eval", PAIR, "--set l=1,m=5,q=0.1,t=0.5"), "unreliability", "");
    let closed = model_row("formula", PAIR, "--of unreliability");
    assert_close(cell(&closed, "expression", "l=1,m=5,q=0.1,t=0.5"), failed, 1e-12);
    assert!(
        output("formula", PAIR, "--set l=1,m=5,q=0.1 --of unreliability --in-time --order 1")
            .contains("1/100 + 9*t/50")
    );
    assert!(output("info", PAIR, "").contains("none=q^2"));
    assert!(output("derive", PAIR, "").contains("starts in “two” with probability (1 - q)^2"));
    assert!(output("draw", PAIR, "--format svg").contains("<svg"));
    let written = output("convert", PAIR, "");
    let again = written.split_once("[chain]").map(|(_, rest)| format!("[chain]{rest}")).unwrap();
    assert_close(cell(&model_row("mttf", &again, ""), "expression", at), mean, 1e-14);
}

#[test]
fn the_long_run_depends_on_the_start_where_the_chain_comes_apart() {
    let model = "[chain]\ninitial = { new = 0.5, worn = 0.3, scrap = 0.2 }\n\
        transitions = [['new', 'worn', 1], ['new', 'scrap', 3], ['worn', 'off', 1], ['off', 'worn', 4]]\n\
        states = { new = {}, worn = {}, off = { down = true }, scrap = { down = true } }\n";
    let row = model_row("availability", model, "");
    assert_close(cell(&row, "availability", ""), (0.3 + 0.5 / 4.0) * 0.8, 1e-14);
    assert_close(cell(&row["state_probabilities"], "scrap", ""), 0.2 + 0.5 * 0.75, 1e-14);
}

#[test]
fn a_chain_with_no_transitions_is_a_fixed_probability() {
    let model = "[components]\nvalve = { model = 'coin' }\npump = 'exp(rate=2)'\n[blocks]\nsystem = 'series(valve, pump)'\n\
        [models.coin.chain]\ninitial = { open = 'c', stuck = '1 - c' }\ntransitions = []\n\
        states = { open = {}, stuck = { down = true } }\n";
    assert_close(cell(&model_row("mttf", model, ""), "expression", "c=0.9"), 0.45, 1e-14);
    assert_close(cell(&model_row("eval", model, "--set c=0.9,t=1"), "reliability", ""), 0.9 * (-2f64).exp(), 1e-12);
}

#[test]
fn chances_must_be_a_distribution() {
    let with = |initial: &str| PAIR.replace("two = '(1 - q)^2', one = '2*q*(1 - q)', none = 'q^2'", initial);
    assert_refused("mttf", &with("two = 0.9, one = 0.2"), "", 2, "add up to 1.1, and not to 1");
    assert_refused("mttf", &with("two = 1.5, one = -0.5"), "", 2, "the chance of starting in `two` is 1.5");
    assert_refused("mttf", &with("two = 0.5, three = 0.5"), "", 2, "unknown state `three`");
    assert_refused("mttf", &with("two = 't', one = '1 - t'"), "", 2, "cannot depend on the time");
    assert_refused("eval", PAIR, "--set l=1,m=5,q=2,t=1", 2, "but a probability lies between 0 and 1");
    let free = with("two = 'u', one = 'v'");
    assert_refused("mttf", &free, "", 2, "add up to u + v");
    assert_refused("eval", &free, "--set l=1,m=5,u=0.5,v=0.4,t=1", 2, "add up to 0.9");
    assert_refused("sensitivity", &free, "--set l=1,m=5,u=0.5,v=0.5", 2, "stop adding up to 1");
    assert_close(cell(&model_row("mttf", &free, "--set l=1,m=5,u=0.5,v=0.5"), "value", ""), 3.75, 1e-14);
}
