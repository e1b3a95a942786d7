//! The rules of differentiation.

use super::expr::{Expr, Function, Node, ROOT};

impl Expr {
    /// The derivative by a symbol; `None` if that stands inside a gamma function.
    #[doc(hidden)]
    pub fn derivative(&self, symbol: &str) -> Option<Self> {
        if !self.mentions(symbol) {
            return Some(Self::int(0));
        }
        Some(match self.node() {
            Node::Number(_) | Node::Symbol(_) => Self::int(1),
            Node::Sum(terms) => {
                let mut slopes = Vec::new();
                for term in terms {
                    slopes.push(term.derivative(symbol)?);
                }
                Self::sum_of(&slopes)
            }
            Node::Product(factors) => {
                let mut terms = Vec::new();
                for (index, factor) in factors.iter().enumerate() {
                    let mut term = factors.clone();
                    term[index] = factor.derivative(symbol)?;
                    terms.push(Self::product_of(&term));
                }
                Self::sum_of(&terms)
            }
            Node::Power(base, exponent) => {
                let by_base = exponent * base.pow(&(exponent - Self::int(1))) * base.derivative(symbol)?;
                by_base + self * base.call(Function::Log) * exponent.derivative(symbol)?
            }
            Node::Call(Function::Exp, argument) => self * argument.derivative(symbol)?,
            Node::Call(Function::Log, argument) => argument.derivative(symbol)? / argument,
            Node::Call(Function::Abs, argument) => self / argument * argument.derivative(symbol)?,
            Node::Call(Function::Cos, argument) => -argument.call(Function::Sin) * argument.derivative(symbol)?,
            Node::Call(Function::Sin, argument) => argument.call(Function::Cos) * argument.derivative(symbol)?,
            Node::RootSum { term, polynomial } => {
                // A root moves so that the polynomial stays zero.
                let drift = -polynomial.derivative(symbol)? / polynomial.derivative(ROOT)?;
                (term.derivative(symbol)? + term.derivative(ROOT)? * drift).summed_over_roots(polynomial.clone())
            }
            Node::Call(Function::Gamma | Function::Order | Function::Term(_), _) => return None,
        })
    }
}
