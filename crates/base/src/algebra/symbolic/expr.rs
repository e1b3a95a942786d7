//! The one expression type. Its constructors simplify lightly, and keep the order of terms.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Neg;
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use num_traits::{Signed, ToPrimitive};
use rustc_hash::FxBuildHasher;

use super::name::Name;
use crate::algebra::number::{Rational, integer};
use crate::algebra::{BigRational, Bits, Integer, PublicForm, number};
use crate::limits;

/// An exact symbolic expression. `Display` prints plain infix, and `FromStr` reads it.
///
/// ```
/// let rate: symrel::Expr = "3*lambda/2".parse()?;
/// assert_eq!(rate.symbols(), ["lambda"]);
/// # Ok::<(), symrel::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Expr(Arc<Stored>);

/// A node with room for its number in the public type, which [`Expr::as_number`] lends out. Only the node counts in
/// comparisons.
struct Stored {
    node: Node,
    public_number: OnceLock<Box<BigRational>>,
}

impl PartialEq for Stored {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node
    }
}

impl Eq for Stored {}

impl PartialOrd for Stored {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Stored {
    fn cmp(&self, other: &Self) -> Ordering {
        self.node.cmp(&other.node)
    }
}

impl Hash for Stored {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.node.hash(state);
    }
}

impl fmt::Debug for Stored {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.node {
            // dashu's own `Debug` leaves out the middle digits of a long number.
            Node::Number(value) => write!(f, "Number({value})"),
            node => node.fmt(f),
        }
    }
}

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Node {
    Number(Rational),
    Symbol(Name),
    Power(Expr, Expr),
    /// Two factors or more. A numeric coefficient comes first.
    Product(Vec<Expr>),
    Sum(Vec<Expr>),
    Call(Function, Expr),
    /// The sum of a term over the roots of a polynomial. Both are in the symbol [`ROOT`].
    RootSum {
        term: Expr,
        polynomial: Expr,
    },
}

/// The variable of a sum over roots, and of a Laplace transform. No user's symbol has this name.
pub const ROOT: &str = "#root";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Function {
    Exp,
    Gamma,
    Log,
    Abs,
    Cos,
    Sin,
    /// Landau's O, which ends a series on a page. It has no value.
    Order,
    /// A term of the sequence with this name, in a recurrence on a page. It has no value.
    Term(&'static str),
}

impl Function {
    pub fn name(self) -> &'static str {
        match self {
            Self::Exp => "exp",
            Self::Gamma => "gamma",
            Self::Log => "log",
            Self::Abs => "abs",
            Self::Cos => "cos",
            Self::Sin => "sin",
            Self::Order => "O",
            Self::Term(name) => name,
        }
    }
}

impl Expr {
    /// The rational, if the expression is just a number.
    pub fn as_number(&self) -> Option<&BigRational> {
        let value = self.as_rational()?;
        Some(self.0.public_number.get_or_init(|| Box::new(value.to_public())))
    }

    /// The symbols in it, in natural order.
    pub fn symbols(&self) -> Vec<String> {
        let mut names = BTreeSet::new();
        self.visit(&mut |expr| {
            if let Node::Symbol(name) = expr.node()
                && name.0 != ROOT
            {
                names.insert(name);
            }
        });
        names.into_iter().map(|name| name.0.clone()).collect()
    }
}

#[doc(hidden)]
impl Expr {
    /// Wraps a node that is known to be simplified.
    pub(crate) fn raw(node: Node) -> Self {
        Self(Arc::new(Stored { node, public_number: OnceLock::new() }))
    }

    #[inline]
    pub fn node(&self) -> &Node {
        &self.0.node
    }

    /// The rational to compute with, if the expression is just a number.
    #[inline]
    pub fn as_rational(&self) -> Option<&Rational> {
        match self.node() {
            Node::Number(value) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn number(value: Rational) -> Self {
        Self::raw(Node::Number(value))
    }

    pub fn int(value: impl Into<Integer>) -> Self {
        Self::number(integer(value))
    }

    pub fn symbol(name: impl Into<String>) -> Self {
        Self::raw(Node::Symbol(Name(name.into())))
    }

    pub fn as_symbol(&self) -> Option<&str> {
        match self.node() {
            Node::Symbol(name) => Some(&name.0),
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<i64> {
        self.as_rational().filter(|n| n.is_int()).and_then(|n| n.numerator().to_i64())
    }

    pub fn is_zero(&self) -> bool {
        self.as_rational().is_some_and(Rational::is_zero)
    }

    pub fn is_one(&self) -> bool {
        self.as_rational().is_some_and(Rational::is_one)
    }

    /// Whether it prints with a leading minus.
    pub fn is_negative(&self) -> bool {
        self.factors()[0].as_rational().is_some_and(Signed::is_negative)
    }

    pub fn terms(&self) -> &[Self] {
        match self.node() {
            Node::Sum(terms) => terms,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn factors(&self) -> &[Self] {
        match self.node() {
            Node::Product(factors) => factors,
            _ => std::slice::from_ref(self),
        }
    }

    /// The numeric coefficient, and the other factors.
    pub fn split_coefficient(&self) -> (Rational, &[Self]) {
        let factors = self.factors();
        match factors[0].as_rational() {
            Some(coefficient) => (coefficient.clone(), &factors[1..]),
            None => (Rational::ONE, factors),
        }
    }

    /// A coefficient times factors that are known not to combine.
    pub fn scaled(coefficient: Rational, factors: &[Self]) -> Self {
        match factors {
            _ if factors.is_empty() || coefficient.is_zero() => Self::number(coefficient),
            [only] if coefficient.is_one() => only.clone(),
            _ => {
                let mut all = Vec::with_capacity(factors.len() + 1);
                if !coefficient.is_one() {
                    all.push(Self::number(coefficient));
                }
                all.extend_from_slice(factors);
                Self::raw(Node::Product(all))
            }
        }
    }

    /// The sum of terms that are known not to combine.
    pub fn sum_of_distinct(mut terms: Vec<Self>) -> Self {
        match terms.len() {
            0 => Self::int(0),
            1 => terms.swap_remove(0),
            _ => Self::raw(Node::Sum(terms)),
        }
    }

    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        Self::sum_of(&Vec::from_iter(terms))
    }

    /// Like terms are merged, where the first of them stands.
    pub(super) fn sum_of(terms: &[Self]) -> Self {
        let mut like: IndexMap<&[Self], Vec<Rational>, FxBuildHasher> = IndexMap::default();
        for term in terms.iter().flat_map(Self::terms).filter(|term| !term.is_zero()) {
            let (coefficient, rest) = term.split_coefficient();
            like.entry(rest).or_default().push(coefficient);
        }
        let merged = like.iter().map(|(rest, coefficients)| Self::scaled(number::sum(coefficients), rest));
        let merged: Vec<Self> = merged.filter(|term| !term.is_zero()).collect();
        if merged.len() > 1 && merged.iter().any(|term| term.terms().len() > 1) {
            return Self::sum_of(&merged);
        }
        Self::sum_of_distinct(merged)
    }

    pub fn product(factors: impl IntoIterator<Item = Self>) -> Self {
        Self::product_of(&Vec::from_iter(factors))
    }

    /// Powers of one base are merged, where the first of them stands.
    pub(super) fn product_of(factors: &[Self]) -> Self {
        let mut coefficient = Rational::ONE;
        // Each base has its first factor and all its exponents. The base `None` is e.
        let mut powers: IndexMap<Option<&Self>, (&Self, Vec<Self>), FxBuildHasher> = IndexMap::default();
        let one = Self::int(1);
        for factor in factors.iter().flat_map(Self::factors) {
            let (base, exponent) = match factor.node() {
                Node::Number(value) => {
                    coefficient *= value;
                    continue;
                }
                // A division by zero stays in sight, so that evaluation reports it.
                Node::Power(base, _) if base.is_zero() => return factor.clone(),
                Node::Power(base, exponent) => (Some(base), exponent),
                Node::Call(Function::Exp, argument) => (None, argument),
                _ => (Some(factor), &one),
            };
            powers.entry(base).or_insert((factor, Vec::new())).1.push(exponent.clone());
        }
        let mut merged = Vec::with_capacity(powers.len());
        for (base, (first, exponents)) in powers {
            merged.push(match base {
                _ if exponents.len() == 1 => first.clone(),
                Some(base) => base.pow(&Self::sum_of(&exponents)),
                None => Self::sum_of(&exponents).exp(),
            });
        }
        if merged.iter().any(|factor| matches!(factor.node(), Node::Number(_) | Node::Product(_))) {
            merged.push(Self::number(coefficient));
            return Self::product_of(&merged);
        }
        Self::scaled(coefficient, &merged)
    }

    pub fn pow(&self, exponent: &Self) -> Self {
        if exponent.is_zero() || self.is_one() {
            return Self::int(1);
        }
        if exponent.is_one() {
            return self.clone();
        }
        let is_whole = exponent.as_integer().is_some();
        match self.node() {
            Node::Number(base) => {
                if let Some(value) = exponent.as_rational().and_then(|exponent| rational_power(base, exponent)) {
                    return Self::number(value);
                }
            }
            Node::Power(base, inner) if (is_whole || inner.as_rational().is_none()) && !base.is_zero() => {
                return base.pow(&(inner * exponent));
            }
            Node::Product(factors) if is_whole => return Self::product(factors.iter().map(|f| f.pow(exponent))),
            Node::Call(Function::Exp, argument) => {
                return Self::sum(argument.terms().iter().map(|t| t * exponent)).exp();
            }
            _ => {}
        }
        Self::raw(Node::Power(self.clone(), exponent.clone()))
    }

    pub fn powi(&self, exponent: impl Into<Integer>) -> Self {
        self.pow(&Self::int(exponent))
    }

    pub(crate) fn sqrt(&self) -> Self {
        self.pow(&Self::number(number::ratio(1.into(), 2.into())))
    }

    /// The odd k, if it is the number k/2.
    pub(crate) fn halves(&self) -> Option<i64> {
        self.as_rational().filter(|number| number.denominator().to_u8() == Some(2))?.numerator().to_i64()
    }

    /// What stands under the root, if it is a square root.
    pub(crate) fn radicand(&self) -> Option<&Self> {
        let Node::Power(base, exponent) = self.node() else { return None };
        (exponent.halves() == Some(1)).then_some(base)
    }

    pub fn exp(&self) -> Self {
        self.call(Function::Exp)
    }

    pub fn call(&self, function: Function) -> Self {
        match (function, self.as_integer(), self.as_rational()) {
            (Function::Exp | Function::Cos, Some(0), _) => Self::int(1),
            (Function::Log, Some(1), _) | (Function::Sin, Some(0), _) => Self::int(0),
            (Function::Gamma, Some(n @ 1..=1000), _) => Self::int(number::factorial(n as u32 - 1)),
            (Function::Abs, _, Some(value)) => Self::number(value.abs()),
            _ => Self::raw(Node::Call(function, self.clone())),
        }
    }

    /// The greater of the two, written with `abs`.
    pub fn greater_of(&self, other: &Self) -> Self {
        (self + other + (self - other).call(Function::Abs)) / Self::int(2)
    }

    /// The lesser of the two, written with `abs`.
    pub fn lesser_of(&self, other: &Self) -> Self {
        (self + other + -(self - other).call(Function::Abs)) / Self::int(2)
    }

    /// `1 − self`, with no bracket around a sum.
    pub fn complement(&self) -> Self {
        Self::sum(std::iter::once(Self::int(1)).chain(self.terms().iter().map(Neg::neg)))
    }

    /// `q`, if it is 1 − q for a symbol q.
    pub fn complemented_symbol(&self) -> Option<Self> {
        if self.terms().len() != 2 {
            return None;
        }
        Some(self.complement()).filter(|rest| rest.as_symbol().is_some())
    }

    pub fn mentions(&self, symbol: &str) -> bool {
        self.has_part(&|part| part.as_symbol() == Some(symbol))
    }

    /// Whether the test holds for it or for any subexpression.
    pub(crate) fn has_part(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        let mut found = false;
        self.visit(&mut |part| found = found || test(part));
        found
    }

    /// Calls `see` on every subexpression, parents first.
    pub fn visit<'a>(&'a self, see: &mut dyn FnMut(&'a Self)) {
        see(self);
        match self.node() {
            Node::Number(_) | Node::Symbol(_) => {}
            Node::Power(a, b) | Node::RootSum { term: a, polynomial: b } => {
                a.visit(see);
                b.visit(see);
            }
            Node::Product(parts) | Node::Sum(parts) => {
                for part in parts {
                    part.visit(see);
                }
            }
            Node::Call(_, argument) => argument.visit(see),
        }
    }

    /// Replaces each symbol for which `value` has an expression.
    pub fn substitute(&self, value: &dyn Fn(&str) -> Option<Self>) -> Self {
        match self.node() {
            Node::Symbol(name) => value(&name.0).unwrap_or_else(|| self.clone()),
            _ => self.map_operands(|operand| operand.substitute(value)),
        }
    }

    /// The same operation on what `change` makes of each operand.
    pub fn map_operands(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        self.with_operands(&mut change)
    }

    fn with_operands(&self, change: &mut dyn FnMut(&Self) -> Self) -> Self {
        match self.node() {
            Node::Number(_) | Node::Symbol(_) => self.clone(),
            Node::Power(base, exponent) => change(base).pow(&change(exponent)),
            Node::Product(factors) => Self::product(factors.iter().map(change)),
            Node::Sum(terms) => Self::sum(terms.iter().map(change)),
            Node::Call(function, argument) => change(argument).call(*function),
            Node::RootSum { term, polynomial } => change(term).summed_over_roots(change(polynomial)),
        }
    }
}

/// `base^exponent`, where that is rational and of a size within the limit.
fn rational_power(base: &Rational, exponent: &Rational) -> Option<Rational> {
    if base.is_zero() {
        return exponent.is_positive().then_some(Rational::ZERO);
    }
    let (power, root) = (exponent.numerator().to_i32()?, exponent.denominator().to_u32()?);
    if base.bits() * u64::from(power.unsigned_abs()) > limits::BITS / 16 {
        return None;
    }
    if root == 1 {
        return Some(base.pow(power as isize));
    }
    if base.is_negative() || u64::from(root) > base.bits() {
        return None;
    }
    let candidate =
        Rational::from_parts(base.numerator().nth_root(root as usize), base.denominator().nth_root(root as usize));
    (candidate.pow(root as isize) == *base).then(|| candidate.pow(power as isize))
}

impl From<BigRational> for Expr {
    fn from(value: BigRational) -> Self {
        Self::number(Rational::from_public(&value))
    }
}

#[doc(hidden)]
impl From<Rational> for Expr {
    fn from(value: Rational) -> Self {
        Self::number(value)
    }
}
