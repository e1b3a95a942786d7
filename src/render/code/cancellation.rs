//! Whether code may lose its digits in double precision, judged from its form.

use rustc_hash::FxHashSet;

use crate::algebra::symbolic::expr::{Function, Node};
use crate::algebra::{Expr, number};
use crate::measure::reliability::stable::{Routine, Step};

pub(super) const WARNING: &str =
    "subtracts, or divides by a high power, so in double precision it can lose all its digits or overflow.";

/// Above this power, a rate of 1e-12 underflows.
const HIGHEST_POWER: i64 = 24;

/// The y and the n of 1 − (1 − y)ⁿ, which is written with `expm1` and `log1p`.
pub(super) fn complement_of_power(expr: &Expr) -> Option<(Expr, &Expr)> {
    let [one, other] = expr.terms() else { return None };
    let [sign, power] = other.factors() else { return None };
    let Node::Power(base, exponent) = power.node() else { return None };
    let [inner_one, small] = base.terms() else { return None };
    let is_one_minus_power = one.is_one() && sign.as_integer() == Some(-1);
    let is_natural = exponent.as_integer().is_some_and(|power| power > 0);
    if is_one_minus_power && is_natural && inner_one.is_one() && small.is_negative() {
        Some((base.complement(), exponent))
    } else {
        None
    }
}

/// Whether a sum is safe. `named` are results of earlier steps, which are rounded already.
fn is_safe_sum(sum: &Expr, named: &FxHashSet<&str>) -> bool {
    let [one, other] = sum.terms() else { return false };
    let (coefficient, factors) = other.split_coefficient();
    let is_argument = |factor: &Expr| factor.as_symbol().is_some_and(|symbol| !named.contains(symbol));
    one.is_one()
        && match factors {
            // At most half is taken away.
            _ if coefficient >= number::ratio((-1).into(), 2.into()) => {
                factors.iter().all(|factor| factor.as_symbol().is_some())
            }
            [only] if coefficient == -number::integer(1) => {
                is_argument(only) || matches!(only.node(), Node::Call(Function::Exp, _))
            }
            _ => false,
        }
}

fn may_cancel(expr: &Expr, named: &FxHashSet<&str>) -> bool {
    if expr.symbols().is_empty() {
        return false;
    }
    if let Some((small, _)) = complement_of_power(expr) {
        return may_cancel(&small, named);
    }
    let any = |parts: &[Expr]| parts.iter().any(|part| may_cancel(part, named));
    match expr.node() {
        Node::Number(_) | Node::Symbol(_) => false,
        Node::Sum(terms) => {
            let both_signs = terms.iter().any(Expr::is_negative) && !terms.iter().all(Expr::is_negative);
            both_signs && !is_safe_sum(expr, named) || any(terms)
        }
        Node::Product(factors) => any(factors),
        Node::Power(base, exponent) => {
            exponent.as_integer().is_some_and(|power| power < -HIGHEST_POWER)
                || may_cancel(base, named)
                || may_cancel(exponent, named)
        }
        Node::Call(_, argument) => may_cancel(argument, named),
        Node::RootSum { .. } => true,
    }
}

pub(crate) fn may_lose_digits(routine: &Routine) -> bool {
    let named = routine.steps.iter().map(|(name, _)| name.as_str()).collect();
    let loses = |step: &Step| {
        if let Step::ChainAt { chain, .. } | Step::ChainUntilFailure(chain) = step
            && chain.weights.iter().any(Expr::is_negative)
        {
            return true;
        }
        step.arguments().into_iter().any(|expr| may_cancel(expr, &named))
    };
    routine.steps.iter().any(|(_, step)| loses(step)) || loses(&routine.result)
}
