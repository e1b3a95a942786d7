//! Proven intervals for the importances, from a circuit that leaves out unlikely states.
//!
//! Such a circuit misjudges the system with a chance of at most E. Given that one component is down, or up, that chance
//! is at most E/q, or E/p. So Birnbaum's importance, which is the difference of two such cases, is off by at most
//! E/p + E/q. The other measures follow from it and from Q.

use crate::algebra::circuit::program::{Floats, gradient};
use crate::algebra::number::bracket::Bracket;
use crate::algebra::{Chance, Figure, Real, Rounded, Values};
use crate::error::{Error, Result};
use crate::measure::resolve::reach::{self, Answer, Wanted, Ways};
use crate::measure::structure::components::Components;
use crate::measure::structure::importance::{self, Fallback, Importance, Measures};
use crate::measure::system::System;
use crate::model::Method;
use crate::solve::cost;
use crate::solve::frontier::Goal;
use crate::solve::solution::Solution;
use crate::solve::solver;

/// One component's measures. One that has no upper bound is missing.
pub struct ProvenImportance {
    pub component: String,
    pub birnbaum: Bracket,
    pub criticality: Option<Bracket>,
    pub raw: Option<Bracket>,
    pub rrw: Option<Bracket>,
}

/// The importances, exactly where that is within reach.
pub fn answer(
    system: &System,
    values: &Values,
    wanted: Wanted,
    measures: Measures,
) -> Result<Answer<Figure<Vec<Importance>>, Vec<ProvenImportance>>> {
    let can_prune = || system.planned().is_ok_and(|planned| planned.solution.can_prune());
    let can_prove = system.method() == Method::Frontier && reach::may_prove(system) && can_prune();
    let fallback = if can_prove { Fallback::ProvenDigits } else { Fallback::None };
    let measures: Measures = measures;
    let exact = &|| importance::importance(system, values, measures, fallback);
    if system.method() != Method::Frontier || system.bind(values).and_then(|values| system.inputs(&values)).is_err() {
        return exact().map(Answer::Exact);
    }
    // A recorded state is two gates, and each is passed four times in wide floats.
    let seconds = |solution: &Solution| 20.0 * cost::SECONDS_A_STATE * solution.cost();
    let prove = &|goal| prove(system, values, goal);
    let error =
        |all: &Vec<ProvenImportance>| all.iter().map(|own| own.birnbaum.relative_width()).fold(f64::INFINITY, f64::min);
    reach::choose(
        system,
        wanted,
        Ways { seconds, worth: cost::WAIT_FOR_IMPORTANCES, exact, prove, error, is_as_good: false },
    )
}

fn prove(system: &System, values: &Values, goal: Goal) -> Result<Vec<ProvenImportance>> {
    system.without_dependence("importance measures")?;
    let (inputs, limits) = (system.inputs(&system.bind(values)?)?, system.limits());
    let chances = Components::new(system)?.chances(&inputs.chances)?;
    let mut solution = solver::by_component(system.logic(), system.count(), system.task(1.0))?;
    if !solution.can_prune() || !inputs.absolute.is_zero() {
        return Err(Error::limit(
            "importances are proved only in networks whose nodes do not fail, and whose links are mostly two-way",
        ));
    }
    // The least importances are far below Q, and a gate costs more than a pair of states does.
    let doubt = solution.record_likely(
        &chances,
        Goal { error: goal.error * 1e-12, seconds: goal.seconds / 5.0, ..goal },
        limits,
    )?;
    let slopes_of = |root| gradient(&solution.circuit, root, &mut Floats::default(), &chances, limits);
    let ((up, by_up), (down, by_down)) = (slopes_of(solution.known.up)?, slopes_of(solution.known.down)?);
    let relative = Real::from(inputs.relative + 1e-25);
    // The smaller side has the more digits to give.
    let (down, slopes, misjudged) = if up < down {
        let up = Rounded { value: up, error: doubt.up + up * relative + 1e-30.into() };
        (up.complement(), by_up.into_iter().map(Chance::flipped).collect(), doubt.up)
    } else {
        (Rounded { value: down, error: doubt.down + down * relative }, by_down, doubt.down)
    };
    let misjudged_given = |side: Real| if side.is_zero() { Real::ONE } else { (misjudged / side).min(Real::ONE) };
    let one = Bracket::exactly(Real::ONE);
    let mut rows = Vec::new();
    for (index, name) in system.components().into_iter().enumerate() {
        let (slope, chance) = (slopes[index], chances[index]);
        let error = misjudged_given(chance.up) + misjudged_given(chance.down) + (slope.down + slope.up) * relative;
        let birnbaum = Rounded { value: slope.down - slope.up, error };
        // Birnbaum's importance times one of the component's chances, over Q.
        let share =
            |side: Real| Bracket::from(birnbaum.times(Rounded::with_relative_error(side, relative))).over(down.into());
        let criticality = share(chance.down).map(|share| Bracket { upper: share.upper.min(Real::ONE), ..share });
        rows.push(ProvenImportance {
            component: name.to_owned(),
            birnbaum: Bracket::from(birnbaum).meet(Bracket::PROBABILITY),
            criticality,
            raw: share(chance.up).map(|share| share.plus(one)),
            rrw: criticality.and_then(|share| one.over(share.complement())),
        });
    }
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Model, Options, Question};

    #[test]
    fn intervals_hold_the_importances_that_their_definitions_give() {
        let model = Model::builtin("grid:7x9").unwrap();
        let across = Question::between("0_0", "6_8");
        for (question, at) in [(Question::AllTerminal, "p=0.99"), (across, "p=0.999"), (Question::AllTerminal, "p=0.6")]
        {
            let system = System::new(&model, &Options::new().question(question).each()).unwrap();
            let at = system.bind(&at.parse().unwrap()).unwrap();
            let (inputs, mut widths) = (system.inputs(&at).unwrap().chances, Vec::new());
            let down = system.chance(&inputs).unwrap().down;
            for (link, proven) in prove(&system, &at, Goal::new(1e6, 1.0)).unwrap().iter().enumerate().step_by(27) {
                let [if_down, if_up] = [0.0, 1.0].map(|up| {
                    let mut inputs = inputs.clone();
                    inputs[link] = Chance { up, down: 1.0 - up }.map(|&side| side.into());
                    system.chance(&inputs).unwrap().down
                });
                let exact = [if_down - if_up, (down - if_up) / down, if_down / down, down / if_up];
                let brackets = [Some(proven.birnbaum), proven.criticality, proven.raw, proven.rrw];
                for (bracket, exact) in
                    brackets.into_iter().zip(exact).filter_map(|(bracket, exact)| Some((bracket?, exact)))
                {
                    let [lower, exact, upper] = [bracket.lower, exact, bracket.upper].map(Real::to_f64);
                    assert!(lower <= exact + 1e-13 && exact <= upper + 1e-13, "{lower} {exact} {upper}");
                    widths.push(bracket.relative_width());
                }
            }
            // States were left out, and yet the intervals say something.
            assert!(widths.iter().any(|&width| width > 1e-12) && widths.iter().any(|&width| width < 0.5), "{at:?}");
        }
    }
}
