//! The leading term of a rational formula, as some of its symbols tend to zero in proportion.
//!
//! The leading term of a product is the product of its factors', and that of a sum is the sum of those of least order,
//! unless they cancel. So a formula of positive terms takes one pass, however long its expansion would be.

use rustc_hash::FxHashMap;

use super::expr::Node;
use super::fraction::Fraction;
use super::polynomial::Monomial;
use crate::algebra::number::tower::Ring;
use crate::algebra::{Expr, Formula, Polynomial};
use crate::error::{Error, Result, bail, shorten};
use crate::limits::Limits;

/// A quotient that is homogeneous in the small symbols, and its degree in them.
#[derive(Clone)]
struct Leading {
    term: Fraction,
    order: i64,
}

struct Pass<'a> {
    small: &'a [String],
    parts: FxHashMap<&'a str, Leading>,
}

impl Formula {
    /// What it approaches in ratio, as the `small` are multiplied by a factor that tends to zero. Each is a symbol, or one
    /// over a symbol.
    #[doc(hidden)]
    pub fn leading_term(&self, small: &[Expr], limits: &Limits) -> Result<Expr> {
        // Where one over a symbol is small, the symbol gives way to that. Doing so twice gives it back.
        let inverted = |expr: &Expr| expr.substitute(&|name| small.iter().find(|own| own.mentions(name)).cloned());
        let (whole, names) = (self.map(inverted), Vec::from_iter(small.iter().flat_map(Expr::symbols)));
        let mut pass = Pass { small: &names, parts: FxHashMap::default() };
        for (name, part) in &whole.parts {
            limits.check_time()?;
            let found = pass.of(part)?;
            pass.parts.insert(name, found);
        }
        let found = Fraction::from_expr(&inverted(&pass.of(&whole.body)?.term.to_expr()))?;
        let (above, below) = (found.numerator.to_factored_expr(), found.denominator.to_factored_expr());
        let (joined, apart) =
            (above / &below, Expr::sum(found.numerator.to_expr().terms().iter().map(|own| own / &below)));
        Ok(if apart.to_string().len() < joined.to_string().len() { apart } else { joined })
    }
}

impl Pass<'_> {
    fn of(&self, expr: &Expr) -> Result<Leading> {
        let all = |parts: &[Expr]| parts.iter().map(|part| self.of(part)).collect::<Result<Vec<_>>>();
        match expr.node() {
            Node::Symbol(name) if let Some(known) = self.parts.get(name.0.as_str()) => Ok(known.clone()),
            Node::Product(factors) => {
                let mut product = Leading { term: Fraction::int(1), order: 0 };
                for factor in all(factors)? {
                    product.term = Ring::times(&product.term, &factor.term)?;
                    product.order = product.order.checked_add(factor.order).ok_or_else(out_of_range)?;
                }
                Ok(product)
            }
            Node::Power(base, exponent) if let Some(power) = exponent.as_integer() => {
                let Leading { term, order } = self.of(base)?;
                let order = order.checked_mul(power).ok_or_else(out_of_range)?;
                Ok(Leading { term: Fraction::from_expr(&term.to_expr().powi(power))?, order })
            }
            Node::Sum(terms) if !terms.iter().flat_map(Expr::factors).all(|factor| self.is_plain(factor)) => {
                let mut terms = all(terms)?;
                terms.retain(|one| !one.term.is_zero());
                let order = terms.iter().map(|one| one.order).min().unwrap_or(0);
                let mut term = Fraction::int(0);
                for least in terms.iter().filter(|one| one.order == order) {
                    term = Ring::plus(&term, &least.term)?;
                }
                if term.is_zero() && !terms.is_empty() { self.expanded(expr) } else { Ok(Leading { term, order }) }
            }
            _ => self.expanded(expr),
        }
    }

    /// Whether it is a number, or a natural power of a free symbol.
    fn is_plain(&self, factor: &Expr) -> bool {
        match factor.node() {
            Node::Symbol(name) => !self.parts.contains_key(name.0.as_str()),
            Node::Power(base, exponent) => exponent.as_integer().is_some_and(|power| power > 0) && self.is_plain(base),
            other => matches!(other, Node::Number(_)),
        }
    }

    /// From the terms of least order above and below the fraction bar.
    fn expanded(&self, expr: &Expr) -> Result<Leading> {
        if expr.symbols().iter().any(|symbol| self.parts.contains_key(symbol.as_str())) {
            return Err(Error::limit("the leading terms cancel, and the formula is too long to find the next"));
        }
        let Fraction { numerator, denominator } = Fraction::from_expr(expr)?;
        let ((above, upper), (below, lower)) = (self.lowest(&numerator)?, self.lowest(&denominator)?);
        Ok(Leading { term: Fraction::from(above).times(&Fraction::from(below).inverse()?)?, order: upper - lower })
    }

    fn lowest(&self, whole: &Polynomial) -> Result<(Polynomial, i64)> {
        let is_small = |atom: &Expr| self.small.iter().any(|symbol| atom.mentions(symbol));
        if let Some(atom) = whole.atoms.iter().find(|atom| is_small(atom) && atom.as_symbol().is_none()) {
            bail!("a leading term is found only of a rational function, and this has `{}`", shorten(&atom.to_string()));
        }
        let order = |monomial: &Monomial| -> i64 {
            monomial.iter().filter(|(atom, _)| is_small(&whole.atoms[*atom as usize])).map(|own| i64::from(own.1)).sum()
        };
        let least = whole.terms.iter().map(|(monomial, _)| order(monomial)).min().unwrap_or(0);
        let terms = whole.terms.iter().filter(|(monomial, _)| order(monomial) == least).cloned().collect();
        Ok((Polynomial::new(whole.atoms.clone(), terms, whole.denominator.clone()), least))
    }
}

fn out_of_range() -> Error {
    Error::limit("the order of the leading term is out of range")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_the_least_order_also_where_terms_cancel() {
        let leading = |text: &str| {
            let formula = Formula::from(text.parse::<Expr>().unwrap());
            let found = formula.leading_term(&["a", "b", "1/h"].map(|own| own.parse().unwrap()), &Limits::default());
            found.map_or("error".to_owned(), |term| term.to_string())
        };
        assert_eq!(leading("(3*a + m)/(2*a^2)"), "m/(2*a^2)");
        assert_eq!(leading("1/(a + c*b + a*b)"), "1/(a + b*c)");
        assert_eq!(leading("1 - m^2/((a + m)*(b + m))"), "(a + b)/m");
        assert_eq!(leading("exp(m)*a + a^2"), "a*exp(m)");
        assert_eq!(leading("(1 + h*m)/(a*h + 2 + b)"), "h*m/(2 + a*h)");
        assert_eq!(leading("1 - exp(-a)"), "error");
    }
}
