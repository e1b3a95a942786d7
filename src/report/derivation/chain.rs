//! The derivation of a Markov chain: its picture, its balance equations, their solution, and a check of that in numbers.

use super::check::{confirm, point, state_checks, value};
use super::wording::{ROWS, counted, in_decimals, label, listed, prose, valued};
use super::{opening, result};
use crate::algebra::symbolic::name::free_stem;
use crate::algebra::{Chance, Expr, Formula, Polynomial, Quantity, Rational, Real, Values, number};
use crate::error::Result;
use crate::measure::system::{Side, System};
use crate::model::law::TIME;
use crate::model::{Chain, Diagram};
use crate::render::document::{Document, Table};
use crate::render::notation::Line;
use crate::render::picture::Drawing;

/// Up to so many states, a chain is drawn.
const DRAWN: usize = 30;
/// Up to so many, its equations are written out.
const WRITTEN: usize = 8;
/// Up to so many, it is solved once more in numbers.
const CHECKED: usize = 30;

fn all_states(chain: &Chain) -> Vec<usize> {
    (0..chain.states.len()).collect()
}

fn up_states(chain: &Chain) -> Vec<usize> {
    (0..chain.states.len()).filter(|&state| chain.states[state].up).collect()
}

/// The up states and then the down states, each in the order in which a breadth-first search reaches them.
fn reading_order(chain: &Chain) -> Vec<usize> {
    let transitions = chain.sorted_transitions();
    let mut reached = vec![chain.initial];
    let mut next = 0;
    while let Some(&from) = reached.get(next) {
        for step in &transitions {
            if step.from as usize == from && !reached.contains(&(step.to as usize)) {
                reached.push(step.to as usize);
            }
        }
        next += 1;
    }
    for state in 0..chain.states.len() {
        if !reached.contains(&state) {
            reached.push(state);
        }
    }
    let (up, down): (Vec<usize>, Vec<usize>) = reached.into_iter().partition(|&state| chain.states[state].up);
    [up, down].concat()
}

/// The chain with its states in the order in which they are reached, and with names that can be indices. If its own
/// cannot, its states are numbered, and a table says what they are.
fn for_a_page(chain: &Chain) -> (Chain, Option<Table>) {
    let mut shown = Chain { states: Vec::new(), names: Vec::new(), ..chain.clone() };
    let mut places = vec![0; chain.states.len()];
    for state in reading_order(chain) {
        places[state] = shown.states.len();
        shown.states.push(chain.states[state]);
        shown.names.push(chain.name(state));
    }
    shown.initial = places[chain.initial];
    for step in &mut shown.transitions {
        step.from = places[step.from as usize] as u32;
        step.to = places[step.to as usize] as u32;
    }
    if shown.names.iter().all(|name| (1..=8).contains(&name.len()) && name.chars().all(|c| c.is_ascii_alphanumeric())) {
        return (shown, None);
    }
    let mut table = Table::new(["state", "name"]);
    for (state, name) in std::mem::take(&mut shown.names).into_iter().enumerate() {
        table.rows.push(vec![state.into(), name.into()]);
    }
    (shown, Some(table))
}

/// Where the chain of a derivation comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// The model is this chain.
    Given,
    /// It was generated, and its states are named after the components that are down.
    Components,
    /// It was generated, and the names of its states would tell a reader nothing.
    Unnamed,
}

impl Origin {
    fn of(system: &System) -> Self {
        match system.model.diagram {
            Diagram::Chain(_) if system.coverage().is_none() => Self::Given,
            Diagram::Chain(_) => Self::Unnamed,
            _ if system.problem.coupling.modules.is_empty() => Self::Components,
            _ => Self::Unnamed,
        }
    }
}

/// Returns the chain as the page shows it.
fn describe(chain: Chain, origin: Origin, page: &mut Document) -> Chain {
    let up = up_states(&chain).len();
    let size =
        format!("{}, of which {up} {} up", counted(chain.states.len(), "state"), if up == 1 { "is" } else { "are" });
    if origin == Origin::Given {
        page.say(prose![format!("It is a Markov chain of {size}.")]);
    } else {
        page.topic("The Markov chain").say(prose![format!(
            "The order of failures matters, so the system is solved as a Markov chain. That has {size}."
        )]);
    }
    if chain.states.len() > DRAWN {
        return chain;
    }
    let (chain, names) = for_a_page(&chain);
    page.figure(Drawing::of_chain(&chain), "The chain, with its rates.", in_words(&chain));
    if origin != Origin::Unnamed
        && let Some(names) = names
    {
        page.table(names);
    }
    chain
}

/// What stands in the place of the picture.
fn in_words(chain: &Chain) -> Document {
    let arrows = chain.arrows();
    let mut table = Table::new(["from", "to", "rate"]);
    for ([from, to], rate) in arrows.iter().take(ROWS) {
        table.rows.push(vec![chain.name(*from).into(), chain.name(*to).into(), in_decimals(rate).into()]);
    }
    let mut page = Document::new();
    page.table(table).more(arrows.len(), "transition");
    let mut down = Vec::new();
    for state in 0..chain.states.len() {
        if !chain.states[state].up {
            // A name such as "none" would read as a word of the sentence.
            let name = chain.name(state);
            down.push(prose![if name.parse::<usize>().is_ok() { name } else { format!("“{name}”") }]);
        }
    }
    if !down.is_empty() {
        let lead = if down.len() == 1 { "The system is down in state " } else { "The system is down in states " };
        page.say([prose![lead], listed(down, ROWS), prose!["."]].concat());
    }
    page
}

/// The rate from one state to another, or to all if none is given. It is multiplied out where that is shorter.
fn rate(chain: &Chain, from: usize, to: Option<usize>) -> Expr {
    let mut rates = Vec::new();
    for step in &chain.transitions {
        if step.from as usize == from && to.is_none_or(|to| step.to as usize == to) {
            rates.push(chain.expr(step.rate).clone());
        }
    }
    let sum = Expr::sum(rates);
    match Polynomial::from_expr(&sum).map(|polynomial| polynomial.to_expr()) {
        Ok(expanded) if expanded.to_string().len() < sum.to_string().len() => expanded,
        _ => sum,
    }
}

/// One unknown for each state of a chain, such as `P_i(t)`.
struct Unknowns<'a> {
    chain: &'a Chain,
    stem: String,
    /// What follows the index.
    argument: &'static str,
}

impl Unknowns<'_> {
    fn indexed(&self, index: &str) -> Expr {
        Expr::symbol(format!("{}_{index}{}", self.stem, self.argument))
    }

    fn of(&self, state: usize) -> Expr {
        self.indexed(&self.chain.name(state))
    }

    fn inflow(&self, state: usize, sources: &[usize]) -> Expr {
        let mut flows = Vec::new();
        for &source in sources {
            flows.push(rate(self.chain, source, Some(state)) * self.of(source));
        }
        Expr::sum(flows)
    }

    fn outflow(&self, state: usize) -> Expr {
        rate(self.chain, state, None) * self.of(state)
    }

    fn sum(&self, states: &[usize]) -> Expr {
        Expr::sum(Vec::from_iter(states.iter().map(|&state| self.of(state))))
    }
}

fn state_equations(system: &System, chain: &Chain, side: Side, page: &mut Document) -> Result<()> {
    let is_repaired = system.is_availability(&Values::new())?;
    let (all, up) = (all_states(chain), up_states(chain));
    let unknowns = |stem: &str, argument| Unknowns { chain, stem: free_stem(stem, &system.symbols()), argument };
    let (chance, time, share) = (unknowns("P", "(t)"), unknowns("T", ""), unknowns("pi", ""));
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
        chance.indexed("i"),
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
    let is_written = !up.is_empty() && counted.len() <= WRITTEN && chain.states.len() <= DRAWN;
    if !is_written {
        page.say(prose![
            label(letter.up),
            " is the sum of these over the up states",
            if is_repaired { "." } else { ", and the mean time to failure is the integral of that sum." }
        ]);
        return Ok(());
    }
    let slope = unknowns("P", "'(t)");
    let mut lines = Vec::new();
    for &state in counted {
        lines.push(Line::new(slope.of(state), shown(chance.inflow(state, counted) - chance.outflow(state))));
    }
    let sum = chance.sum(&up);
    lines.push(Line::new(label(side.of(letter)), if side == Side::Up { sum } else { sum.complement() }));
    page.display(lines);

    // What leaves each of these states equals what enters it. The `start` is entered once more.
    let balance = |unknowns: &Unknowns, among: &[usize], start: Option<usize>, result: &str| {
        let mut lines = Vec::new();
        for &state in among {
            let entered = Expr::int(if start == Some(state) { 1 } else { 0 }) + unknowns.inflow(state, among);
            lines.push(Line::new(shown(unknowns.outflow(state)), shown(entered)));
        }
        lines.push(Line::new(label(result), unknowns.sum(&up)));
        lines
    };
    if mean_time(chain, &point(&chain.symbols(), &|index| index + 1)?.values).is_some() {
        page.say(prose![
            time.indexed("i"),
            " is the mean time spent in state ",
            Expr::symbol("i"),
            " before the first failure. Each up state is left as often as it is entered, so"
        ]);
        page.display(balance(&time, &up, Some(chain.initial), "MTTF"));
    }
    if chain.recovers() && all.len() <= WRITTEN {
        page.say(prose![
            "With the ways back from the down states, ",
            share.indexed("i"),
            " is the long-run probability of state ",
            Expr::symbol("i"),
            ". These sum to 1, and what flows out of a state equals what flows in:"
        ]);
        page.display(balance(&share, &all, None, "A"));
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
            for (column, entry) in row.iter_mut().enumerate() {
                *entry -= &factor * &lead[column];
            }
        }
        rows[at] = lead;
    }
    Some(rows.iter().map(|row| row[rows.len()].clone()).collect())
}

/// For each of these states, its rate of leaving less the rates into it from each of them, and last a zero.
fn balance_rows(chain: &Chain, among: &[usize], at: &Values) -> Option<Vec<Vec<Rational>>> {
    let mut rows = vec![vec![number::integer(0); among.len() + 1]; among.len()];
    let place = |state: u32| among.iter().position(|&own| own == state as usize);
    for step in &chain.transitions {
        let Some(from) = place(step.from) else { continue };
        let rate = at
            .apply(chain.expr(step.rate))
            .as_rational()
            .filter(|rate| !num_traits::Signed::is_negative(*rate))?
            .clone();
        if let Some(to) = place(step.to) {
            rows[to][from] -= &rate;
        }
        rows[from][from] += rate;
    }
    Some(rows)
}

fn mean_time(chain: &Chain, at: &Values) -> Option<Rational> {
    let up = up_states(chain);
    let mut rows = balance_rows(chain, &up, at)?;
    rows[up.iter().position(|&state| state == chain.initial)?][up.len()] = number::integer(1);
    solved(rows).map(|times| number::sum(&times))
}

fn availability(chain: &Chain, at: &Values) -> Option<Rational> {
    let mut rows = balance_rows(chain, &all_states(chain), at)?;
    rows[0].fill(number::integer(1));
    let shares = solved(rows)?;
    Some(number::sum(&Vec::from_iter(up_states(chain).iter().map(|&state| shares[state].clone()))))
}

/// The closed forms that a derivation has found.
struct Results {
    /// The chance of this `side` as a function of time, which has this `letter`.
    in_time: Option<Formula>,
    side: Side,
    letter: &'static str,
    mttf: Option<Formula>,
    availability: Option<Formula>,
}

fn check(chain: &Chain, given: &Values, results: Results, page: &mut Document) -> Result<()> {
    // A result may have the model's own values put in, so the check keeps those.
    let mut free = chain.symbols();
    free.retain(|symbol| !given.has(symbol));
    let point = point(&free, &|index| index + 1)?;
    let at = given.overridden(&point.values)?;
    let mut sentences = Vec::new();
    if let Results { in_time: Some(formula), side, letter, .. } = &results {
        let wanted = number::integer(u8::from(chain.states[chain.initial].up == (*side == Side::Up)));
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
    let mut agreed = Vec::new();
    let mut compare = |name: &str, formula: Option<Formula>, in_numbers: fn(&Chain, &Values) -> Option<Rational>| {
        if let Some(found) = formula.and_then(|formula| value(&formula, &at))
            && let Some(wanted) = in_numbers(chain, &at)
        {
            agreed.push(prose![valued(label(name), &wanted)]);
            return confirm(&found, &wanted);
        }
        Ok(())
    };
    if chain.states.len() <= CHECKED {
        compare("MTTF", results.mttf, mean_time)?;
        compare("A", results.availability, availability)?;
    }
    if !agreed.is_empty() {
        let rest = prose![", and so do the balance equations when they are solved in numbers."];
        sentences.push([point.words, prose![", the result gives "], listed(agreed, 2), rest].concat());
    }
    state_checks(sentences, page);
    Ok(())
}

/// `chain` is the system's own, or the one that was generated for it.
pub(super) fn derive(system: &System, chain: &Chain, side: Side, page: &mut Document) -> Result<()> {
    let origin = Origin::of(system);
    let definitions = system.formula_values()?;
    if origin != Origin::Given {
        opening::assume(system, None, page)?;
    }
    let chain = describe(chain.map(|term| definitions.apply(term)), origin, page);
    if origin == Origin::Given {
        page.topic("Assumptions").say(prose![format!(
            "The chain starts in the state “{}”. Its rates are constant, so its future depends only on its present state.",
            chain.name(chain.initial)
        )]);
        opening::state_readings(system, page)?;
    }
    let is_repaired = system.is_availability(&Values::new())?;
    state_equations(system, &chain, side, page)?;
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
    let availability = long_run.and_then(|up| match up {
        Quantity::Symbolic(formula) => Some(formula),
        Quantity::Number(value) => Some(Expr::from(value.rational()?).into()),
    });
    let in_time = in_time.filter(|_| !system.options.values.has(TIME));
    check(&chain, &system.bind(&Values::new())?, Results { in_time, side, letter, mttf, availability }, page)
}
