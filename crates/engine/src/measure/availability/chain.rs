//! A Markov chain in the long run.

use super::long_run::LongRun;
use crate::algebra::symbolic::name::free_stem;
use crate::algebra::{Expr, Figure, Real, Rounded, Values};
use crate::error::Result;
use crate::limits::Limits;
use crate::markov::generator::Generator;
use crate::markov::long_run::{Horizon, Total};
use crate::markov::lump::lump;
use crate::measure::chain::measures::{Mean, ask_for_values, closed_terms, numeric_terms};
use crate::model::Chain;
use crate::model::chain::AfterFailure;

/// The chain has its values put in. Its failure frequency is the mean rate from its up states into its down states.
/// With `taken` names that no part may have, its closed forms are nested.
pub(super) fn long_run(chain: &Chain, taken: Option<&[String]>, limits: &Limits) -> Result<LongRun> {
    let chain = lump(&chain.for_availability(), limits)?;
    let mean = |stem: &str, rewards: &mut dyn Iterator<Item = Expr>| {
        let mut rewarded = chain.clone();
        for (state, reward) in rewards.enumerate() {
            rewarded.states[state].reward = rewarded.term(reward);
        }
        let mean = Mean { horizon: Horizon::Steady, rewarded: true };
        let nested = taken.filter(|_| !chain.symbols().is_empty());
        match nested.map(|taken| mean.nested(&rewarded, &free_stem(stem, taken), limits)).transpose()? {
            Some(Total::Finite(formula)) => Figure::closed(&formula),
            _ => mean.figure(&rewarded, limits),
        }
    };
    let share = |stem, up: bool| mean(stem, &mut chain.states.iter().map(|state| Expr::int(u8::from(state.up == up))));
    let mut failures = vec![Vec::new(); chain.states.len()];
    for step in &chain.transitions {
        if chain.states[step.from as usize].up && !chain.states[step.to as usize].up {
            failures[step.from as usize].push(chain.expr(step.rate).clone());
        }
    }
    Ok(LongRun {
        is_proven: false,
        up: share("a", true)?,
        down: share("u", false)?,
        frequency: Some(mean("f", &mut failures.into_iter().map(Expr::sum))?),
    })
}

/// Each state that the chain can reach, with its long-run probability.
pub fn states(chain: &Chain, values: &Values, limits: &Limits) -> Result<Vec<(String, Figure)>> {
    /// The states for which a quotient of determinants for each is quicker than one elimination in fractions.
    const ONE_BY_ONE: std::ops::RangeInclusive<usize> = 9..=32;
    let chain = chain.for_availability().map(|term| values.apply(term));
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
            // The elimination's relative error grows at worst with the square of the states.
            let figure = |chance| Figure::of(Rounded::after(generator.len().pow(2), chance));
            let figures = generator.long_run_chances(limits)?.into_iter().map(figure).collect::<Result<_>>()?;
            (generator.states, figures)
        }
        other => other?,
    };
    Ok(states.into_iter().map(|state| chain.name(state)).zip(chances).collect())
}
