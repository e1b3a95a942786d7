//! Proves that an expression is zero, by bringing it to a canonical form.

use num_traits::{Signed, ToPrimitive};

use super::expr::{Function, Node};
use super::fraction::Fraction;
use crate::algebra::{Bits, Expr, Integer, Polynomial, Rational};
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
        Node::Call(Function::Log, argument)
            if let Some(number) = argument.as_rational().filter(|n| n.is_positive()) =>
        {
            let log = |whole| Expr::sum(primes(whole).into_iter().map(|prime| Expr::int(prime).call(Function::Log)));
            log(number.numerator()) - log(number.denominator().as_ibig())
        }
        Node::Call(Function::Gamma, argument) => shifted_gamma(&lowest(argument)?)?,
        Node::Call(function, argument) => lowest(argument)?.call(*function),
        Node::RootSum { term, polynomial } => lowest(term)?.summed_over_roots(lowest(polynomial)?),
        Node::Power(base, exponent) if exponent.as_integer().is_some() => canonical(base)?.pow(exponent),
        Node::Power(base, exponent) => split_power(&Polynomial::from_expr(&canonical(base)?)?, &lowest(exponent)?)?,
    })
}

/// A power whose exponent is no integer, as the powers of its base's primes, of its symbols, and of the rest.
fn split_power(base: &Polynomial, exponent: &Expr) -> Result<Expr> {
    let (common, rest) = base.split_content();
    let common = common.to_expr();
    let (coefficient, symbols) = common.split_coefficient();
    let (whole, fractional) = split_whole(exponent)?;
    let mut factors = Vec::new();
    for (part, sign) in [(&coefficient.numerator().abs(), 1), (coefficient.denominator().as_ibig(), -1)] {
        let power = Expr::int(sign) * exponent;
        let (whole, fractional) = match power.as_rational() {
            Some(number) => (Expr::int(number.floor()), Expr::from(number - number.floor())),
            None => (Expr::int(sign * &whole), Expr::int(sign) * &fractional),
        };
        for prime in primes(part) {
            let prime = Expr::int(prime);
            factors.push(prime.pow(&whole) * prime.pow(&fractional));
        }
    }
    for symbol in symbols {
        factors.push(match symbol.node() {
            Node::Power(inner, power) => inner.pow(&(power * exponent)),
            _ => symbol.pow(exponent),
        });
    }
    // The sign of a negative base stays under the root.
    let rest = if coefficient.is_negative() { rest.negated() } else { rest };
    factors.push(rest.to_expr().pow(exponent));
    Ok(Expr::product(factors))
}

/// The floor of an expression's constant term, and the rest of the expression.
fn split_whole(expr: &Expr) -> Result<(Integer, Expr)> {
    let expanded = Polynomial::from_expr(expr)?.to_expr();
    let constant = expanded.terms().iter().find_map(Expr::as_rational);
    let whole = constant.map_or(Integer::ZERO, Rational::floor);
    let rest = Fraction::from_expr(&(expr - Expr::int(whole.clone())))?.to_expr();
    Ok((whole, rest))
}

/// Γ(x + n) as a multiple of Γ(x), by Γ(x + 1) = x·Γ(x).
fn shifted_gamma(argument: &Expr) -> Result<Expr> {
    /// A longer product would take long to expand.
    const MOST_STEPS: i64 = 100;
    let (whole, rest) = split_whole(argument)?;
    let Some(steps) = whole.to_i64().filter(|steps| steps.abs() <= MOST_STEPS && !rest.is_zero()) else {
        return Ok(argument.call(Function::Gamma));
    };
    let rising = Expr::product((0..steps).map(|step| &rest + &Expr::int(step)));
    let falling = Expr::product((steps..0).map(|step| &rest + &Expr::int(step)));
    Ok(rest.call(Function::Gamma) * rising / falling)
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
fn primes(whole: &Integer) -> Vec<Integer> {
    let (mut rest, mut primes) = (whole.clone(), Vec::new());
    for divisor in 2..10_000i32 {
        if rest.bits() <= 1 {
            break;
        }
        while &rest % divisor == 0 {
            rest /= divisor;
            primes.push(divisor.into());
        }
    }
    primes.push(rest);
    primes
}

/// Whether an expression is zero by the laws of algebra. Each round merges the powers of one base.
pub fn vanishes(expr: &Expr) -> Result<bool> {
    let mut numerator = expr.clone();
    for _ in 0..3 {
        numerator = Fraction::from_expr(&single_roots(&canonical(&numerator)?))?.numerator.to_expr();
    }
    Ok(numerator.is_zero())
}
