//! A Markov chain in the long run.

use super::long_run::LongRun;
use crate::algebra::number::tower::Field;
use crate::algebra::symbolic::name::free_stem;
use crate::algebra::{Expr, Figure, Real, Rounded, Values};
use crate::error::Result;
use crate::limits::Limits;
use crate::markov::generator::Generator;
use crate::markov::long_run::{Horizon, Total};
use crate::markov::lump::lump_seen;
use crate::measure::chain::measures::{Mean, ask_for_values, closed_terms, numeric_terms};
use crate::measure::system::System;
use crate::model::Chain;
use crate::model::chain::AfterFailure;
use crate::model::law::Rule;
use crate::model::problem::Input;
use crate::solve::cost;

/// Its failure frequency is the mean rate from its up states into its down states. With `taken` names that no part may
/// have, its closed forms are nested. Numbers are exact where that is within reach.
pub(super) fn long_run(chain: &Chain, values: &Values, taken: Option<&[String]>, limits: &Limits) -> Result<LongRun> {
    let chain = lump_seen(chain, AfterFailure::GoesOn, values, limits)?;
    if !chain.symbols().is_empty() {
        return closed(&chain, taken, limits);
    }
    match exact(&chain, limits) {
        Err(error) if error.is_limit() => numeric(chain, limits),
        found => found,
    }
}

/// The same in floating point, of a chain that has no symbols.
pub(super) fn rounded_long_run(chain: &Chain, limits: &Limits) -> Result<LongRun> {
    numeric(lump_seen(chain, AfterFailure::GoesOn, &Values::new(), limits)?, limits)
}

/// Whether the chains among a structure's laws are solved in floating point. They are if the result is a number, and its
/// fraction would be too long to be of use.
pub(super) fn are_rounded(system: &System, values: &Values) -> bool {
    let (mut states, mut symbols) = (0, Vec::new());
    for input in &system.problem.inputs {
        match input {
            Input::Symbol(symbol, _) if values.has(symbol) => symbols.push(symbol.clone()),
            Input::Symbol(_, law) => {
                symbols.extend(law.symbols());
                states += if let Rule::Chain(chain) = &law.0 { chain.states.len() } else { 0 };
            }
            Input::Fixed(_) => {}
        }
    }
    states > cost::EXACT_INNER_STATES
        && symbols.iter().all(|symbol| values.apply(&Expr::symbol(symbol)).symbols().is_empty())
}

fn exact(chain: &Chain, limits: &Limits) -> Result<LongRun> {
    let generator = Generator::of(chain, &closed_terms(chain)?, AfterFailure::GoesOn)?;
    from_chances(&generator, &generator.long_run_chances(limits)?, &|sum| Figure::closed(&sum.to_expr().into()))
}

/// It takes the chain, so that a large one is freed before it is solved.
fn numeric(chain: Chain, limits: &Limits) -> Result<LongRun> {
    let generator = Generator::of(&chain, &numeric_terms::<Real>(&chain, &Values::new(), None)?, AfterFailure::GoesOn)?;
    drop(chain);
    let Figure { value: chances, error } = generator.numeric_chances(limits)?;
    let mut found =
        from_chances(&generator, &chances, &|sum| Figure::of(Rounded::with_relative_error(sum, error.into())))?;
    // Each side is one less the other, so the larger has the smaller's error, and never exceeds 1.
    let size = |figure: &Figure| figure.value.value().and_then(|value| value.real()).unwrap_or_default();
    let (larger, smaller) =
        if size(&found.up) < size(&found.down) { (&mut found.down, &found.up) } else { (&mut found.up, &found.down) };
    *larger = Figure::of(Rounded::with_relative_error(size(smaller), error.into()).complement())?;
    Ok(found)
}

/// All three measures from one solution.
fn from_chances<S: Field>(
    generator: &Generator<S>,
    chances: &[S],
    figure: &dyn Fn(S) -> Result<Figure>,
) -> Result<LongRun> {
    let (mut up, mut down, mut frequency) = (S::whole(0), S::whole(0), S::whole(0));
    for (state, chance) in chances.iter().enumerate() {
        if !generator.up[state] {
            down = down.plus(chance)?;
            continue;
        }
        up = up.plus(chance)?;
        for (_, rate) in generator.row(state).filter(|&(to, _)| !generator.up[to as usize]) {
            frequency = frequency.plus(&chance.times(rate)?)?;
        }
    }
    Ok(LongRun { up: figure(up)?, down: figure(down)?, frequency: Some(figure(frequency)?), is_proven: false })
}

fn closed(chain: &Chain, taken: Option<&[String]>, limits: &Limits) -> Result<LongRun> {
    let mean = |stem: &str, rewards: &mut dyn Iterator<Item = Expr>| {
        let mut rewarded = chain.clone();
        for (state, reward) in rewards.enumerate() {
            rewarded.states[state].reward = rewarded.term(reward);
        }
        let mean = Mean { horizon: Horizon::Steady, rewarded: true };
        match taken.map(|taken| mean.nested(&rewarded, &free_stem(stem, taken), limits)).transpose()? {
            Some(Total::Finite(formula)) => Figure::closed(&formula),
            _ => mean.figure(&rewarded, limits),
        }
    };
    let share = |stem, up: bool| mean(stem, &mut chain.states.iter().map(|state| Expr::int(u8::from(state.up == up))));
    let (up, down) = (share("a", true)?, share("u", false)?);
    let mut failures = vec![Vec::new(); chain.states.len()];
    for step in &chain.transitions {
        if chain.states[step.from as usize].up && !chain.states[step.to as usize].up {
            failures[step.from as usize].push(chain.expr(step.rate).clone());
        }
    }
    Ok(LongRun { up, down, frequency: Some(mean("f", &mut failures.into_iter().map(Expr::sum))?), is_proven: false })
}

/// Each state that the chain can reach, with its long-run probability.
pub fn states(chain: &Chain, values: &Values, limits: &Limits) -> Result<Vec<(String, Figure)>> {
    /// The states for which a quotient of determinants for each is quicker than one elimination in fractions.
    const ONE_BY_ONE: std::ops::RangeInclusive<usize> = 9..=32;
    let chain = chain.seen_at(AfterFailure::GoesOn, values);
    let closed = || {
        let generator = Generator::of(&chain, &closed_terms(&chain)?, AfterFailure::GoesOn)?;
        let mut chances = Vec::new();
        if ONE_BY_ONE.contains(&generator.len()) && !chain.symbols().is_empty() {
            for state in 0..generator.len() {
                if let Total::Finite(chance) =
                    generator.closed_mean(Horizon::Steady, &generator.indicator(state), limits)?
                {
                    chances.push(chance);
                }
            }
        } else {
            chances = generator.long_run_chances(limits)?;
        }
        let mut figures = Vec::new();
        for chance in chances {
            figures.push(Figure::closed(&chance.to_expr().into())?);
        }
        Ok::<_, crate::error::Error>((generator.states, figures))
    };
    let (states, chances) = match closed() {
        Err(error) if error.is_limit() && !chain.symbols().is_empty() => return Err(ask_for_values(error, &chain)),
        Err(error) if error.is_limit() => {
            let generator = Generator::of(&chain, &numeric_terms::<Real>(&chain, values, None)?, AfterFailure::GoesOn)?;
            let Figure { value: chances, error } = generator.numeric_chances(limits)?;
            let figure = |chance| Figure::of(Rounded::with_relative_error(chance, error.into()));
            (generator.states, chances.into_iter().map(figure).collect::<Result<_>>()?)
        }
        other => other?,
    };
    Ok(states.into_iter().map(|state| chain.name(state)).zip(chances).collect())
}
