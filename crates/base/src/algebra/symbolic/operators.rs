//! The signs of arithmetic, for expressions.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::expr::Expr;

impl Neg for &Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        let (coefficient, rest) = self.split_coefficient();
        Expr::scaled(-coefficient, rest)
    }
}

impl Neg for Expr {
    type Output = Self;
    fn neg(self) -> Self {
        -&self
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $apply:expr) => {
        operator!($name, $method, $apply, Expr, Expr);
        operator!($name, $method, $apply, Expr, &Expr);
        operator!($name, $method, $apply, &Expr, Expr);
        operator!($name, $method, $apply, &Expr, &Expr);
    };
    ($name:ident, $method:ident, $apply:expr, $left:ty, $right:ty) => {
        impl $name<$right> for $left {
            type Output = Expr;
            fn $method(self, other: $right) -> Expr {
                let apply: fn(Expr, Expr) -> Expr = $apply;
                apply(self.clone(), other.clone())
            }
        }
    };
}

operator!(Add, add, |a, b| Expr::sum_of(&[a, b]));
operator!(Sub, sub, |a, b| Expr::sum(std::iter::once(a).chain(b.terms().iter().map(Neg::neg))));
operator!(Mul, mul, |a, b| Expr::product_of(&[a, b]));
operator!(Div, div, |a, b| Expr::product_of(&[a, b.powi(-1)]));
