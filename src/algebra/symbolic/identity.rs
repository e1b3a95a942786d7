//! Proves that an expression is zero, by bringing it to a canonical form.

use num_bigint::BigInt;
use num_traits::Signed;

use super::expr::{Function, Node};
use super::fraction::Fraction;
use crate::algebra::{Expr, Polynomial, Rational};
use crate::error::{Error, Result};

/// Writes powers and functions in one way: arguments in lowest terms, and bases split into primes
/// and symbols. All symbols are taken to be positive.
fn canonical(expr: &Expr) -> Result<Expr> {
    let lowest = |part: &Expr| Ok::<_, Error>(Fraction::from_expr(&canonical(part)?)?.to_expr());
    let all = |parts: &[Expr]| parts.iter().map(canonical).collect::<Result<Vec<_>>>();
    Ok(match expr.node() {
        Node::Number(_) | Node::Symbol(_) => expr.clone(),
        Node::Sum(terms) => Expr::sum(all(terms)?),
        Node::Product(factors) => Expr::product(all(factors)?),
        Node::Call(Function::Log, argument) if let Some(number) = argument.as_number().filter(|n| n.is_positive()) => {
            let log = |whole| Expr::sum(primes(whole).into_iter().map(|prime| Expr::int(prime).call(Function::Log)));
            log(number.numer()) - log(number.denom())
        }
        Node::Call(function, argument) => lowest(argument)?.call(*function),
        Node::RootSum { term, polynomial } => lowest(term)?.summed_over_roots(lowest(polynomial)?),
        Node::Power(base, exponent) if exponent.as_integer().is_some() => canonical(base)?.pow(exponent),
        Node::Power(base, exponent) => {
            let (common, rest) = Polynomial::from_expr(&canonical(base)?)?.split_content();
            let (exponent, common) = (lowest(exponent)?, common.to_expr());
            let (coefficient, symbols) = common.split_coefficient();
            let numbers = [(coefficient.numer().abs(), 1), (coefficient.denom().clone(), -1)]
                .into_iter()
                .flat_map(|(whole, sign)| primes(&whole).into_iter().map(move |prime| (prime, sign)));
            let prime_power = |(prime, sign): (BigInt, i32)| {
                let power = Expr::int(sign) * &exponent;
                let whole = Expr::from(power.as_number().map_or_else(Rational::default, Rational::floor));
                Expr::int(prime.clone()).pow(&whole) * Expr::int(prime).pow(&(power - whole))
            };
            let symbol_power = |factor: &Expr| match factor.node() {
                Node::Power(inner, power) => inner.pow(&(power * &exponent)),
                _ => factor.pow(&exponent),
            };
            // The sign of a negative base stays under the root.
            let rest = if coefficient.is_negative() { rest.negated() } else { rest };
            Expr::product(
                numbers.map(prime_power).chain(symbols.iter().map(symbol_power)).chain([rest.to_expr().pow(&exponent)]),
            )
        }
    })
}

/// Writes an odd power of a sum's square root as a multiple of that root, whose whole power is expanded.
fn single_roots(expr: &Expr) -> Expr {
    match expr.node() {
        Node::Power(base, exponent)
            if let Some(halves @ 1..) = exponent.halves()
                && base.terms().len() > 1 =>
        {
            let whole = Polynomial::from_expr(&base.powi(halves / 2)).map(|whole| whole.to_expr());
            whole.map_or_else(|_| expr.clone(), |whole| Expr::sum(whole.terms().iter().map(|term| term * base.sqrt())))
        }
        Node::Sum(_) | Node::Product(_) => expr.map_operands(single_roots),
        _ => expr.clone(),
    }
}

/// The small prime factors, and what is left.
fn primes(whole: &BigInt) -> Vec<BigInt> {
    let (mut rest, mut primes) = (whole.clone(), Vec::new());
    for divisor in 2..10_000u32 {
        if rest.bits() <= 1 {
            break;
        }
        while (&rest % divisor) == BigInt::ZERO {
            rest /= divisor;
            primes.push(divisor.into());
        }
    }
    primes.push(rest);
    primes
}

/// Whether an expression is zero by the laws of algebra. Each round merges the powers of one base.
pub(crate) fn vanishes(expr: &Expr) -> Result<bool> {
    let mut numerator = expr.clone();
    for _ in 0..3 {
        numerator = Fraction::from_expr(&single_roots(&canonical(&numerator)?))?.numerator.to_expr();
    }
    Ok(numerator.is_zero())
}
