//! An arithmetic that only records its steps, so that a computation becomes a formula of its own length.

use std::cmp::Ordering;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::fraction::Fraction;
use crate::algebra::number::tower::{Field, Ring};
use crate::algebra::{Expr, Formula, Rational};
use crate::error::{Result, bail};

/// A value, by the steps that lead to it. Sums that cancel are not seen to be zero, so it suits positive terms.
#[derive(Clone)]
pub struct Shared(Rc<Step>);

enum Step {
    Given(Expr),
    Of(fn(&Expr, &Expr) -> Expr, [Shared; 2]),
}

impl Shared {
    pub fn new(expr: &Expr) -> Result<Self> {
        Ok(Self::given(if Fraction::from_expr(expr)?.is_zero() { Expr::int(0) } else { expr.clone() }))
    }

    fn given(expr: Expr) -> Self {
        Self(Rc::new(Step::Given(expr)))
    }

    fn as_given(&self) -> Option<&Expr> {
        if let Step::Given(expr) = &*self.0 { Some(expr) } else { None }
    }

    fn is_one(&self) -> bool {
        self.as_given().is_some_and(Expr::is_one)
    }

    fn operands(&self) -> &[Self] {
        if let Step::Of(_, operands) = &*self.0 { operands } else { &[] }
    }

    fn step(&self, operation: fn(&Expr, &Expr) -> Expr, other: &Self) -> Self {
        Self(Rc::new(Step::Of(operation, [self.clone(), other.clone()])))
    }

    /// The steps that it needs, each after its operands, and how often each is used.
    fn steps(&self) -> (Vec<&Self>, FxHashMap<*const Step, usize>) {
        let (mut order, mut uses, mut pending) = (Vec::new(), FxHashMap::default(), vec![(self, false)]);
        while let Some((step, is_ready)) = pending.pop() {
            if is_ready {
                order.push(step);
                continue;
            }
            let count = uses.entry(Rc::as_ptr(&step.0)).or_insert(0);
            *count += 1;
            if *count == 1 {
                pending.push((step, true));
                pending.extend(step.operands().iter().rev().map(|operand| (operand, false)));
            }
        }
        (order, uses)
    }

    /// With a part for each value that is used twice. No symbol may start with `stem` and an underscore.
    pub fn to_formula(&self, stem: &str) -> Formula {
        /// Steps that one line may hold.
        const LINE: usize = 6;
        let ((order, uses), mut parts) = (self.steps(), Vec::new());
        let mut written: FxHashMap<*const Step, (Expr, usize)> = FxHashMap::default();
        for step in order {
            let key = Rc::as_ptr(&step.0);
            let (expr, size) = match &*step.0 {
                Step::Given(expr) => (expr.clone(), 0),
                Step::Of(operation, [a, b]) => {
                    let (a, size_of_a) = &written[&Rc::as_ptr(&a.0)];
                    let (b, size_of_b) = &written[&Rc::as_ptr(&b.0)];
                    (operation(a, b), 1 + size_of_a + size_of_b)
                }
            };
            let is_plain = size == 0 || expr.as_rational().is_some() || expr.as_symbol().is_some();
            if is_plain || Rc::ptr_eq(&step.0, &self.0) || uses[&key] == 1 && size < LINE {
                written.insert(key, (expr, if is_plain { 0 } else { size }));
            } else {
                let name = format!("{stem}_{}", parts.len() + 1);
                written.insert(key, (Expr::symbol(&name), 0));
                parts.push((name, expr));
            }
        }
        // Parts that cancelled leave gaps in the numbers.
        let whole = Formula { parts, body: written[&Rc::as_ptr(&self.0)].0.clone() }.pruned();
        let names: FxHashMap<&str, String> = whole
            .parts
            .iter()
            .zip(1..)
            .map(|((name, _), number)| (name.as_str(), format!("{stem}_{number}")))
            .collect();
        let mut renamed = whole.map(|expr| expr.substitute(&|name| names.get(name).map(Expr::symbol)));
        for (name, _) in &mut renamed.parts {
            *name = names[name.as_str()].clone();
        }
        renamed
    }
}

impl Ring for Shared {
    fn whole(value: i8) -> Self {
        Self::given(Expr::int(value))
    }

    fn plus(&self, other: &Self) -> Result<Self> {
        Ok(if self.is_zero() {
            other.clone()
        } else if other.is_zero() {
            self.clone()
        } else {
            self.step(|a, b| a + b, other)
        })
    }

    fn times(&self, other: &Self) -> Result<Self> {
        Ok(if self.is_zero() || other.is_one() {
            self.clone()
        } else if other.is_zero() || self.is_one() {
            other.clone()
        } else {
            self.step(|a, b| a * b, other)
        })
    }
}

impl Field for Shared {
    const BUDGET: usize = 300_000;

    fn is_zero(&self) -> bool {
        self.as_given().is_some_and(Expr::is_zero)
    }

    fn over(&self, other: &Self) -> Result<Self> {
        if other.is_zero() {
            bail!("a formula divides by zero");
        }
        Ok(if self.is_zero() || other.is_one() { self.clone() } else { self.step(|a, b| a / b, other) })
    }

    fn sign(&self) -> Option<Ordering> {
        Some(self.as_given()?.as_rational()?.cmp(&Rational::ZERO))
    }
}
