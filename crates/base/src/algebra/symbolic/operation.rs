//! An expression's tree, from which the Python package builds one of SymPy.

use super::expr::{Expr, Node, ROOT};
use crate::algebra::{BigRational, PublicForm};

/// What stands at the top of an [`Expr`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Operation<'a> {
    /// An exact number.
    Number(BigRational),
    /// A symbol, or the name of a part of a [`Formula`](crate::Formula).
    Symbol(&'a str),
    /// Two terms or more.
    Sum(&'a [Expr]),
    /// Two factors or more. A divisor is a factor with a negative exponent.
    Product(&'a [Expr]),
    /// A base and its exponent.
    Power(&'a Expr, &'a Expr),
    /// A function, by the name that is printed, and its argument.
    Call(&'a str, &'a Expr),
    /// The sum of a term over the roots of a polynomial.
    RootSum(&'a Expr, &'a Expr),
    /// The root, in those two.
    Root,
}

impl Expr {
    /// What stands at its top.
    #[doc(hidden)]
    pub fn operation(&self) -> Operation<'_> {
        match self.node() {
            Node::Number(value) => Operation::Number(value.to_public()),
            Node::Symbol(name) if name.0 == ROOT => Operation::Root,
            Node::Symbol(name) => Operation::Symbol(&name.0),
            Node::Sum(terms) => Operation::Sum(terms),
            Node::Product(factors) => Operation::Product(factors),
            Node::Power(base, exponent) => Operation::Power(base, exponent),
            Node::Call(function, argument) => Operation::Call(function.name(), argument),
            Node::RootSum { term, polynomial } => Operation::RootSum(term, polynomial),
        }
    }
}
