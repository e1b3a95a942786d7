//! The derivation of a Markov chain: its picture, its balance equations, their solution, and a check of that in numbers.

use itertools::Itertools;

use super::check::{confirm, point, value};
use super::wording::{ROWS, counted, in_decimals, label, listed, prose, valued};
use super::{opening, result};
use crate::algebra::symbolic::name::free_stem;
use crate::algebra::{Chance, Expr, Formula, Polynomial, Quantity, Rational, Real, Values, number};
use crate::error::Result;
use crate::measure::system::{Side, System};
use crate::model::chain::Transition;
use crate::model::law::TIME;
use crate::model::{Chain, Diagram};
use crate::render::document::{Document, Table};
use crate::render::notation::Line;
use crate::render::picture::Drawing;

/// The states of a chain that is drawn, whose equations are written out, and that is solved once more in numbers.
const DRAWN: usize = 30;
const WRITTEN: usize = 8;
const CHECKED: usize = 30;

/// The chain with its states in the order in which they are reached, and with names that can be indices. If its own
/// cannot, its states are numbered, and a table says what they are.
fn for_a_page(chain: &Chain) -> (Chain, Option<Table>) {
    let (mut order, sorted) = (vec![chain.initial], chain.sorted_transitions());
    for next in 0..chain.states.len() {
        let Some(&from) = order.get(next) else { break };
        let reached = sorted.iter().filter(|step| step.from as usize == from).map(|step| step.to as usize);
        order = order.into_iter().chain(reached).unique().collect();
    }
    let order = Vec::from_iter(
        order.into_iter().chain(0..chain.states.len()).unique().sorted_by_key(|&state| !chain.states[state].up),
    );
    let place = |state: usize| order.iter().position(|&own| own == state).unwrap_or(0);
    let moved = |step: &Transition| Transition {
        from: place(step.from as usize) as u32,
        to: place(step.to as usize) as u32,
        ..*step
    };
    let mut shown = Chain {
        states: order.iter().map(|&state| chain.states[state]).collect(),
        names: order.iter().map(|&state| chain.name(state)).collect(),
        initial: place(chain.initial),
        transitions: chain.transitions.iter().map(moved).collect(),
        terms: chain.terms.clone(),
    };
    if shown.names.iter().all(|name| (1..=8).contains(&name.len()) && name.chars().all(|c| c.is_ascii_alphanumeric())) {
        return (shown, None);
    }
    let mut table = Table::new(["state", "name"]);
    table.rows.extend(shown.names.drain(..).enumerate().map(|(state, name)| vec![state.into(), name.into()]));
    (shown, Some(table))
}

/// A generated chain is not the model's own. `has_meanings` says that the names of its states tell a reader something.
fn describe(chain: &Chain, [is_own, has_meanings]: [bool; 2], page: &mut Document) -> Chain {
    let size = format!(
        "{}, of which {} up",
        counted(chain.states.len(), "state"),
        match chain.states.iter().filter(|state| state.up).count() {
            1 => "1 is".to_owned(),
            count => format!("{count} are"),
        }
    );
    match is_own {
        true => page.say(prose![format!("It is a Markov chain of {size}.")]),
        false => page.topic("The Markov chain").say(prose![format!(
            "The order of failures matters, so the system is solved as a Markov chain. That has {size}."
        )]),
    };
    if chain.states.len() > DRAWN {
        return chain.clone();
    }
    let ((chain, meanings), mut in_words, mut table) =
        (for_a_page(chain), Document::new(), Table::new(["from", "to", "rate"]));
    let arrows = chain.arrows();
    for (ends, rate) in arrows.iter().take(ROWS) {
        let [from, to] = ends.map(|state| chain.name(state).into());
        table.row([from, to, in_decimals(rate).into()]);
    }
    in_words.table(table).more(arrows.len(), "transition");
    // A name such as "none" would read as a word of the sentence.
    let quoted = |name: String| if name.parse::<usize>().is_ok() { name } else { format!("“{name}”") };
    let down = chain.states.iter().positions(|state| !state.up).map(|state| prose![quoted(chain.name(state))]);
    let down = down.collect_vec();
    if !down.is_empty() {
        let lead = if down.len() == 1 { "The system is down in state " } else { "The system is down in states " };
        in_words.say([prose![lead], listed(down, ROWS), prose!["."]].concat());
    }
    page.figure(Drawing::of_chain(&chain), "The chain, with its rates.", in_words);
    meanings.filter(|_| has_meanings).into_iter().for_each(|table| _ = page.table(table));
    chain
}

/// What flows into a state from these `sources`, and its own rate of leaving. `own` gives each state's unknown.
fn flows(chain: &Chain, state: usize, sources: &[usize], own: &impl Fn(usize) -> Expr) -> (Expr, Expr) {
    let rate = |is_meant: &dyn Fn(usize, usize) -> bool| {
        let steps = chain.transitions.iter().filter(|step| is_meant(step.from as usize, step.to as usize));
        let sum = Expr::sum(steps.map(|step| chain.expr(step.rate).clone()));
        let expanded = Polynomial::from_expr(&sum).map(|own| own.to_expr());
        expanded.ok().filter(|own| own.to_string().len() < sum.to_string().len()).unwrap_or(sum)
    };
    let inflow = sources.iter().map(|&source| rate(&|from, to| (from, to) == (source, state)) * own(source));
    (Expr::sum(inflow), rate(&|from, _| from == state))
}

fn state_equations(system: &System, chain: &Chain, side: Side, is_repaired: bool, page: &mut Document) -> Result<()> {
    let all = Vec::from_iter(0..chain.states.len());
    let up = Vec::from_iter(all.iter().copied().filter(|&state| chain.states[state].up));
    let [chance, time, share] = ["P", "T", "pi"].map(|stem| free_stem(stem, &system.symbols()));
    let unknown = |stem: &str, end: &str, state: usize| Expr::symbol(format!("{stem}_{}{end}", chain.name(state)));
    let any = |stem: &str, end: &str| Expr::symbol(format!("{stem}_i{end}"));
    let shown = |expr: Expr| {
        if system.problem.chain.as_deref().is_some_and(|own| own.symbols().is_empty()) {
            in_decimals(&expr)
        } else {
            expr
        }
    };
    // Repair after a system failure counts only where the question is availability.
    let (counted, letter) = if is_repaired {
        (&all, Chance { up: "A(t)", down: "U(t)" })
    } else {
        (&up, Chance { up: "R(t)", down: "Q(t)" })
    };
    page.topic("Notation").say(prose![
        any(&chance, "(t)"),
        " is the probability of being in state ",
        Expr::symbol("i"),
        " at time ",
        Expr::symbol(TIME),
        if is_repaired { "." } else { " without having been down." },
    ]);
    opening::state_parameters(system, page)?;
    page.topic("Balance equations").say(prose![
        "That probability starts at 1 for the initial state and at 0 for the others, and changes by what flows in less what flows out."
    ]);
    let total = |stem: &str, end: &str| Expr::sum(up.iter().map(|&state| unknown(stem, end, state)));
    let is_written = !up.is_empty() && counted.len() <= WRITTEN && chain.states.len() <= DRAWN;
    if !is_written {
        page.say(prose![
            label(letter.up),
            " is the sum of these over the up states",
            if is_repaired { "." } else { ", and the mean time to failure is the integral of that sum." }
        ]);
        return Ok(());
    }
    let course = counted.iter().map(|&state| {
        let (inflow, rate) = flows(chain, state, counted, &|own| unknown(&chance, "(t)", own));
        Line::new(unknown(&chance, "'(t)", state), shown(inflow - rate * unknown(&chance, "(t)", state)))
    });
    let sum = total(&chance, "(t)");
    page.display(
        course.chain([Line::new(label(side.of(letter)), if side == Side::Up { sum } else { sum.complement() })]),
    );
    let balance = |stem: &str, among: &[usize], start: Option<usize>| {
        Vec::from_iter(among.iter().map(|&state| {
            let (inflow, rate) = flows(chain, state, among, &|own| unknown(stem, "", own));
            Line::new(shown(rate * unknown(stem, "", state)), shown(Expr::int(u8::from(start == Some(state))) + inflow))
        }))
    };
    if mean_time(chain, &point(&chain.symbols(), |index| index + 1)?.0).is_some() {
        page.say(prose![
            any(&time, ""),
            " is the mean time spent in state ",
            Expr::symbol("i"),
            " before the first failure. Each up state is left as often as it is entered, so"
        ]);
        page.display(
            balance(&time, &up, Some(chain.initial)).into_iter().chain([Line::new(label("MTTF"), total(&time, ""))]),
        );
    }
    if chain.recovers() && all.len() <= WRITTEN {
        page.say(prose![
            "With the ways back from the down states, ",
            any(&share, ""),
            " is the long-run probability of state ",
            Expr::symbol("i"),
            ". These sum to 1, and what flows out of a state equals what flows in:"
        ]);
        page.display(balance(&share, &all, None).into_iter().chain([Line::new(label("A"), total(&share, ""))]));
    }
    Ok(())
}

/// The solution of linear equations by Gauss–Jordan elimination, if there is just one. Each row ends in its constant.
fn solved(mut rows: Vec<Vec<Rational>>) -> Option<Vec<Rational>> {
    for at in 0..rows.len() {
        let pivot = (at..rows.len()).find(|&row| !num_traits::Zero::is_zero(&rows[row][at]))?;
        rows.swap(at, pivot);
        let lead = Vec::from_iter(rows[at].iter().map(|entry| entry / &rows[at][at]));
        for row in &mut rows {
            let factor = row[at].clone();
            row.iter_mut().zip(&lead).for_each(|(entry, lead)| *entry -= &factor * lead);
        }
        rows[at] = lead;
    }
    rows.into_iter().map(|mut row| row.pop()).collect()
}

/// For each of these states, its rate of leaving less the rates into it from each of them, and last a zero.
fn balance_rows(chain: &Chain, among: &[usize], at: &Values) -> Option<Vec<Vec<Rational>>> {
    let mut rows = vec![vec![number::integer(0); among.len() + 1]; among.len()];
    let place = |state: u32| among.iter().position(|&own| own == state as usize);
    for (step, from) in chain.transitions.iter().filter_map(|step| Some((step, place(step.from)?))) {
        let rate =
            at.apply(chain.expr(step.rate)).as_number().filter(|rate| !num_traits::Signed::is_negative(*rate))?.clone();
        place(step.to).into_iter().for_each(|to| rows[to][from] -= &rate);
        rows[from][from] += rate;
    }
    Some(rows)
}

fn mean_time(chain: &Chain, at: &Values) -> Option<Rational> {
    let up = Vec::from_iter(chain.states.iter().positions(|state| state.up));
    let mut rows = balance_rows(chain, &up, at)?;
    rows[up.iter().position(|&state| state == chain.initial)?][up.len()] = number::integer(1);
    solved(rows).map(|times| number::sum(&times))
}

fn availability(chain: &Chain, at: &Values) -> Option<Rational> {
    let mut rows = balance_rows(chain, &Vec::from_iter(0..chain.states.len()), at)?;
    rows[0].fill(number::integer(1));
    Some(solved(rows)?.into_iter().zip(&chain.states).filter(|(_, state)| state.up).map(|(share, _)| share).sum())
}

/// `in_time` is R(t) or Q(t) with its label, and `means` are the MTTF and A.
fn check(
    chain: &Chain,
    given: &Values,
    in_time: Option<(Formula, Side, &str)>,
    means: [Option<Formula>; 2],
    page: &mut Document,
) -> Result<()> {
    // A result may have the model's own values put in, so the check keeps those.
    let free = Vec::from_iter(chain.symbols().into_iter().filter(|symbol| !given.has(symbol)));
    let ((at, words), mut sentences) = (point(&free, |index| index + 1)?, Vec::new());
    let at = given.overridden(&at)?;
    if let Some((formula, side, letter)) = in_time {
        let wanted = number::integer(u8::from(chain.states[chain.initial].up == (side == Side::Up)));
        // A formula with roots has no exact value, so it is held to the digits that it has.
        if let Some(found) = formula.evaluate(&at.with(TIME, number::integer(0))).ok().and_then(|own| own.real()) {
            let is_close = (found - Real::from_rational(&wanted)).abs() < 1e-15.into();
            confirm(&if is_close { wanted.clone() } else { found.to_rational().unwrap_or_default() }, &wanted)?;
            sentences.push(prose![
                "The solution starts at ",
                valued(label(&format!("{letter}(0)")), &wanted),
                ", as it must."
            ]);
        }
    }
    let numbers: [fn(&Chain, &Values) -> Option<Rational>; 2] = [mean_time, availability];
    let mut agreed = Vec::new();
    for ((name, formula), number) in
        ["MTTF", "A"].into_iter().zip(means).zip(numbers).filter(|_| chain.states.len() <= CHECKED)
    {
        if let Some((found, wanted)) = formula.and_then(|own| value(&own, &at)).zip(number(chain, &at)) {
            confirm(&found, &wanted)?;
            agreed.push(prose![valued(label(name), &wanted)]);
        }
    }
    if !agreed.is_empty() {
        let rest = prose![", and so do the balance equations when they are solved in numbers."];
        sentences.push([words, prose![", the result gives "], listed(agreed, 2), rest].concat());
    }
    if !sentences.is_empty() {
        sentences.into_iter().fold(page.topic("Check"), Document::say);
    }
    Ok(())
}

/// `chain` is the system's own, or the one that was generated for it.
pub(super) fn derive(system: &System, chain: &Chain, side: Side, page: &mut Document) -> Result<()> {
    let (is_own, definitions) =
        (matches!(system.model.diagram, Diagram::Chain(_)) && system.coverage().is_none(), system.formula_values()?);
    if !is_own {
        opening::assume(system, None, page)?;
    }
    let has_meanings =
        is_own || system.problem.coupling.modules.is_empty() && !matches!(system.model.diagram, Diagram::Chain(_));
    let chain = describe(&chain.map(|term| definitions.apply(term)), [is_own, has_meanings], page);
    if is_own {
        page.topic("Assumptions").say(prose![format!(
            "The chain starts in the state “{}”. Its rates are constant, so its future depends only on its present state.",
            chain.name(chain.initial)
        )]);
        opening::state_readings(system, page)?;
    }
    let is_repaired = system.is_availability(&Values::new())?;
    state_equations(system, &chain, side, is_repaired, page)?;
    page.topic("Result");
    let in_time = result::state_in_time(system, side, page)?;
    let letter = side.of(if is_repaired { Chance { up: "A", down: "U" } } else { Chance { up: "R", down: "Q" } });
    result::state_value(system, side, &format!("{letter}(t)"), page);
    let mttf = result::state_mttf(system, page)?;
    let long_run = if chain.recovers() && system.coverage().is_none() {
        result::state_long_run(system, Side::Up, page)?
    } else {
        None
    };
    let long_run = long_run.and_then(|up| match up {
        Quantity::Symbolic(formula) => Some(formula),
        Quantity::Number(value) => Some(Expr::from(value.exact()?.clone()).into()),
    });
    let in_time = in_time.filter(|_| !system.options.values.has(TIME));
    check(&chain, &system.bind(&Values::new())?, in_time.map(|formula| (formula, side, letter)), [mttf, long_run], page)
}
