//! The Taylor series in time of a law's chance of being down.
//!
//! The state probabilities of a Markov chain with the generator G are π·exp(Gt), so the coefficient of tᵏ is π·Gᵏ/k!.
//! Each power costs one pass over the transitions of the states that are within k steps of the start.
//!
//! C. Moler and C. Van Loan, "Nineteen dubious ways to compute the exponential of a matrix", SIAM Review 20(4), 1978,
//! has this as its first method. The cancellation that spoils it there does no harm in exact arithmetic.

use std::collections::BTreeMap;

use crate::algebra::circuit::expand::Sparse;
use crate::algebra::circuit::program::Evaluator;
use crate::algebra::{Expr, Polynomial, number};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::markov::generator::check_terms;
use crate::model::chain::AfterFailure;
use crate::model::law::{Rule, TIME, Upkeep};
use crate::model::{Chain, Law};

/// An expression whose series in `t` is that of the law's chance of being down, through `order`.
pub(crate) fn down(law: &Law, after: AfterFailure, order: u32, limits: &Limits) -> Result<Expr> {
    match (&law.0, law.upkeep()) {
        (Rule::Chain(chain), _) => of_chain(chain, after, order, limits),
        (Rule::Renewal(renewal), _) => down(&renewal.as_chain()?, after, order, limits),
        // The closed form divides by the sum of the rates, which every term of the series cancels.
        (_, Upkeep::Repair { rate, repair, initial }) => {
            let mut chain = Chain::in_stages(1, &rate, &repair);
            chain.start_by_chance(vec![(0, initial.complement()), (1, initial)]);
            of_chain(&chain, AfterFailure::GoesOn, order, limits)
        }
        _ => law.survival().map(|up| up.complement()).map_err(|error| {
            Error::input(format!("the law {law} has no power series in `{TIME}` here: {}", error.message()))
        }),
    }
}

fn of_chain(chain: &Chain, after: AfterFailure, order: u32, limits: &Limits) -> Result<Expr> {
    check_terms(chain)?;
    let rates = chain.terms.iter().map(Polynomial::from_expr).collect::<Result<Vec<_>>>()?;
    let atoms = Polynomial::common_atoms(&rates);
    let rates = Vec::from_iter(rates.iter().map(|rate| rate.over(&atoms)));
    let mut transitions = chain.sorted_transitions();
    transitions.retain(|step| after == AfterFailure::GoesOn || chain.states[step.from as usize].up);
    let (mut ring, one) = (Sparse { budget: 20.0 * Sparse::BUDGET, limits }, Polynomial::int(1));
    // The derivatives of the state probabilities at time 0, from the probabilities themselves on.
    let mut derivatives = BTreeMap::new();
    for (state, chance) in chain.starts() {
        derivatives.insert(state as u32, Polynomial::from_expr(&chance)?.over(&atoms).into_owned());
    }
    let mut terms = Vec::new();
    for power in 0..=order {
        let down = derivatives.iter().filter(|(state, _)| !chain.states[**state as usize].up).map(|(_, own)| own);
        let coefficient = Polynomial::sum(down).scaled(&number::ratio(1.into(), number::factorial(power)));
        terms.push(coefficient.to_expr() * Expr::symbol(TIME).powi(power));
        for (from, own) in std::mem::take(&mut derivatives).into_iter().filter(|_| power < order) {
            let (first, loss) =
                (transitions.partition_point(|step| step.from < from), own.scaled(&number::integer(-1)));
            for step in transitions[first..].iter().take_while(|step| step.from == from) {
                for (state, flow) in [(step.to, &own), (from, &loss)] {
                    let sum = derivatives.entry(state).or_insert_with(|| Polynomial::int(0));
                    *sum = ring.mix([flow, &rates[step.rate as usize], sum, &one])?;
                }
            }
        }
        limits.reserve(0)?;
    }
    Ok(Expr::sum(terms))
}
