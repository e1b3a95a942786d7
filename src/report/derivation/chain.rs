//! The derivation of a Markov chain: its picture, its balance equations, and their solution.

use super::check::chain::Jumps;
use super::check::{self, Checks, VANISHED, Witness};
use super::parts::{Derivation, DerivationPart as Part};
use super::sample::{Point, chance, free_symbols};
use super::wording::{counted, in_decimals, label, letters, prose};
use super::{coupling, in_words, notation, opening, result};
use crate::algebra::symbolic::name::free_stem;
use crate::algebra::{Chance, Expr, Formula, Polynomial, Value, Values, number};
use crate::error::Result;
use crate::measure::system::{Side, System};
use crate::model::chain::AfterFailure;
use crate::model::law::TIME;
use crate::model::{Chain, Diagram};
use crate::render::document::{Document, Table};
use crate::render::notation::Line;
use crate::render::picture::Drawing;
use crate::report::symbols::Access;

/// Up to so many states, a chain is drawn.
const DRAWN: usize = 30;
/// Up to so many, its equations are written out.
const WRITTEN: usize = 8;

fn all_states(chain: &Chain) -> Vec<usize> {
    (0..chain.states.len()).collect()
}

fn up_states(chain: &Chain) -> Vec<usize> {
    (0..chain.states.len()).filter(|&state| chain.states[state].up).collect()
}

/// Where the chain of a derivation comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// The model is this chain.
    Given,
    /// It was generated, and its states are named after the components that are down.
    Components,
}

impl Origin {
    fn of(system: &System) -> Self {
        if matches!(system.model.diagram, Diagram::Chain(_)) && system.coverage().is_none() {
            Self::Given
        } else {
            Self::Components
        }
    }
}

/// The picture, whose states have their names beside their numbers if those are few and short.
fn drawing(chain: &Chain, names: Option<&Table>) -> Drawing {
    const LETTERS: usize = 30;
    let rows = names.iter().flat_map(|table| &table.rows);
    let names = Vec::from_iter(rows.map(|row| format!("{}: {}", row[0].text(1), row[1].text(1))));
    let mut drawn = chain.clone();
    if (1..=WRITTEN).contains(&names.len()) && names.iter().all(|name| name.chars().count() <= LETTERS) {
        drawn.names = names;
    }
    Drawing::of_chain(&drawn)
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
        page.say(prose![format!("Its {} are too many to list here.", counted(chain.arrows().len(), "transition"))]);
        return chain;
    }
    let (chain, names) = in_words::for_a_page(&chain);
    let drawing = drawing(&chain, names.as_ref().filter(|_| origin == Origin::Components));
    page.figure(drawing, "The chain, with its rates.", in_words::chain(&chain, "The system"));
    if let Some(names) = names {
        page.table(names);
    }
    chain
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

fn state_equations(system: &System, chain: &Chain, side: Side, derivation: &mut Derivation) -> Result<()> {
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
    let access = Access::of(system);
    let (letter, page) = (letter.map(|&own| access.label(own)), derivation.part(Part::Notation));
    page.topic("Notation").say(prose![
        chance.indexed("i"),
        " is the probability of being in state ",
        Expr::symbol("i"),
        " at time ",
        Expr::symbol(TIME),
        if is_repaired { "." } else { " without having been down." },
    ]);
    notation::state_parameters(system, page)?;
    let page = derivation.part(Part::Argument).topic("Balance equations").say(prose![
        match chain.only_start() {
            Some(_) => "The probability of a state starts at 1 for the initial one and at 0 for the others",
            None => "The probability of a state starts at its initial one",
        },
        ", and changes by what flows in less what flows out."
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

    // What leaves each of these states equals what enters it. Each of the `starts` is entered once more, with its chance.
    let balance = |unknowns: &Unknowns, among: &[usize], starts: &[(usize, Expr)], result: &str| {
        let mut lines = Vec::new();
        for &state in among {
            let initial = starts.iter().filter(|(start, _)| *start == state).map(|(_, chance)| chance.clone());
            let entered = Expr::sum(initial) + unknowns.inflow(state, among);
            lines.push(Line::new(shown(unknowns.outflow(state)), shown(entered)));
        }
        lines.push(Line::new(label(result), unknowns.sum(&up)));
        lines
    };
    if sample(chain, &Values::new()).is_some_and(|(point, _)| check::chain::mean_time(chain, &point.values).is_some()) {
        page.say(prose![
            time.indexed("i"),
            " is the mean time spent in state ",
            Expr::symbol("i"),
            " before the first failure. Each up state is left as often as it is entered, so"
        ]);
        page.display(balance(&time, &up, &chain.starts(), "MTTF"));
    }
    if chain.recovers() && all.len() <= WRITTEN {
        page.say(prose![
            "With the ways back from the down states, ",
            share.indexed("i"),
            " is the long-run probability of state ",
            Expr::symbol("i"),
            ". These sum to 1, and what flows out of a state equals what flows in:"
        ]);
        page.display(balance(&share, &all, &[], "A"));
    }
    Ok(())
}

/// A point at which the chain's rates are numbers, none of them negative, and the chain with those numbers.
fn sample<'a>(chain: &'a Chain, given: &Values) -> Option<(Point, Jumps<'a>)> {
    let symbols = Vec::from_iter(chain.symbols().into_iter().map(Expr::symbol));
    let points = Point::of_rates(given, &free_symbols(&symbols, given));
    points.into_iter().find_map(|point| Jumps::new(chain, &point.values).map(|jumps| (point, jumps)))
}

/// The point with a time of its own, which is a power of ten near the stay in the first state.
fn with_time(point: &Point, chain: &Chain, jumps: &Jumps) -> Point {
    let rate = jumps.rate(chain.usual_start());
    let power = if rate > 0.0 { (1e-9 - libm::log10(rate)).floor().clamp(-300.0, 300.0) } else { 0.0 };
    point.with(TIME, number::integer(10).pow(power as isize))
}

/// States the chance at one time as a decimal. A closed form is held against the numerical solution, and where there is
/// none, that is held against a simulation.
fn state_at_a_time(
    system: &System,
    chain: &Chain,
    side: Side,
    closed: Option<&Formula>,
    checks: &mut Checks,
    page: &mut Document,
) -> Result<()> {
    let Some((point, jumps)) = sample(chain, &system.bind(&Values::new())?) else { return Ok(()) };
    let (early, name) = (with_time(&point, chain, &jumps), format!("{}(t)", side.of(letters(system)?)));
    let point = if point.values.has(TIME) { point } else { early.clone() };
    let Some(found) = result::state_value(system, side, &name, &point, page) else { return Ok(()) };
    // A chance that has all but vanished has too few digits to check.
    let has_digits = found.value.is_zero() || found.value > VANISHED.into();
    if let Some(claimed) = closed.filter(|_| has_digits).and_then(|closed| closed.evaluate(&point.values).ok()) {
        let numeric = Witness::rounded("a numerical solution of the balance equations", found.value, found.error);
        checks.0.push(numeric.confirm(&point, "the closed form", &name, &claimed)?);
        return Ok(());
    }
    let after = if system.is_availability(&Values::new())? { AfterFailure::GoesOn } else { AfterFailure::Stops };
    // Histories up to a late time may take too many jumps.
    for point in has_digits.then_some(point).into_iter().chain([early]) {
        let time = point.values.real(&Expr::symbol(TIME))?.to_f64();
        if let Some(witness) = jumps.simulate(side, after, time, system.limits())? {
            let claimed = Value::Approximate(chance(system, side, &point)?.value);
            checks.0.push(witness.confirm(&point, "the solution", &name, &claimed)?);
            break;
        }
    }
    Ok(())
}

/// `chain` is the system's own, or the one that was generated for it.
pub(super) fn derive(system: &System, chain: &Chain, side: Side, derivation: &mut Derivation) -> Result<Checks> {
    let (origin, definitions) = (Origin::of(system), system.formula_values()?);
    let chain = chain.map(|term| definitions.apply(term));
    let chain = if origin == Origin::Given {
        let chain = describe(chain, origin, opening::introduce(system, derivation.part(Part::System)));
        let page = derivation.part(Part::Assumptions).topic("Assumptions").say(prose![format!(
            "The chain starts {}. Its rates are constant, so its future depends only on its present state.",
            in_words::start(&chain)
        )]);
        opening::state_readings(system, page)?;
        chain
    } else {
        opening::describe(system, derivation.part(Part::System));
        let page = derivation.part(Part::Assumptions);
        opening::assume(system, None, page)?;
        if !coupling::states_lives(system) && !matches!(system.model.diagram, Diagram::Chain(_)) {
            notation::state_components(system, notation::Scope::System, page)?;
        }
        describe(chain, origin, derivation.part(Part::Argument))
    };
    state_equations(system, &chain, side, derivation)?;
    let (page, mut checks) = (derivation.part(Part::Result).topic("Result"), Checks::default());
    let in_time = result::state_in_time(system, side, page)?;
    state_at_a_time(system, &chain, side, in_time.as_ref(), &mut checks, page)?;
    result::state_mttf(system, &mut checks, page)?;
    if chain.recovers() && system.coverage().is_none() {
        result::state_long_run(system, Side::Up, &mut checks, page)?;
    }
    Ok(checks)
}
