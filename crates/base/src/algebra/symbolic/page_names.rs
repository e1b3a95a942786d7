//! Names for the polynomials that a formula repeats, so that it reads well on a page.

use indexmap::IndexMap;

use super::expr::{Node, ROOT};
use super::name::unique;
use super::root_sum::variable;
use crate::algebra::{Expr, Formula};

/// Characters of a polynomial that needs no name.
const SHORT: usize = 20;

struct Names {
    taken: Vec<String>,
    variable: Expr,
    /// What stands under square roots, and how often.
    radicands: IndexMap<Expr, usize>,
    given: IndexMap<Expr, String>,
}

impl Names {
    fn new(formula: &Formula) -> Self {
        let mut radicands = IndexMap::new();
        for whole in formula.expressions() {
            whole.visit(&mut |part| {
                if let Some(own) = radicand(part) {
                    *radicands.entry(own.clone()).or_default() += 1;
                }
            });
        }
        radicands.retain(|radicand, count| *count > 2 && radicand.to_string().len() > SHORT);
        let symbols = if radicands.is_empty() && !formula.has_root_sum() { Vec::new() } else { formula.symbols() };
        let variable = Expr::symbol(variable(&symbols));
        let taken = symbols.into_iter().chain(formula.parts.iter().map(|(name, _)| name.clone())).collect();
        Self { taken, variable, radicands, given: IndexMap::new() }
    }

    fn name(&mut self, stem: &str, polynomial: &Expr) -> String {
        let fresh = unique(stem, |name| !self.taken.iter().chain(self.given.values()).any(|other| other == name));
        self.given.entry(polynomial.clone()).or_insert(fresh).clone()
    }

    fn applied(&self, name: &str) -> Expr {
        Expr::symbol(format!("{name}({})", self.variable))
    }

    fn outside(&mut self, expr: &Expr) -> Expr {
        match expr.node() {
            Node::RootSum { term, polynomial } => {
                let name = self.name("P", polynomial);
                let slope = polynomial.derivative(ROOT).map(|slope| (slope, self.applied(&format!("{name}'"))));
                self.inside(term, slope.as_ref(), "N").at_root(&self.variable).summed_over_roots(self.applied(&name))
            }
            Node::Power(base, exponent) if radicand(expr).is_some() && self.radicands.contains_key(base) => {
                Expr::symbol(self.name("Delta", base)).pow(exponent)
            }
            _ => expr.map_operands(|operand| self.outside(operand)),
        }
    }

    /// `slope` is the derivative of the polynomial whose roots are summed over, and its name.
    fn inside(&mut self, expr: &Expr, slope: Option<&(Expr, Expr)>, stem: &str) -> Expr {
        let is_polynomial = expr.mentions(ROOT) && !expr.has_part(&|part| matches!(part.node(), Node::Call(..)));
        match expr.node() {
            _ if let Some((_, name)) = slope.filter(|(slope, _)| slope == expr) => name.clone(),
            Node::Sum(_) if self.given.contains_key(expr) || is_polynomial && expr.to_string().len() > SHORT => {
                let name = self.name(stem, expr);
                self.applied(&name)
            }
            Node::Power(base, exponent) if exponent.is_negative() => self.inside(base, slope, "D").pow(exponent),
            _ => expr.map_operands(|operand| self.inside(operand, slope, stem)),
        }
    }

    /// The names that were given after the first so many, each with what it stands for.
    fn definitions(&self, after: usize) -> Vec<(String, Expr)> {
        let defined = |(polynomial, name): (&Expr, &String)| {
            if polynomial.mentions(ROOT) {
                (self.applied(name).to_string(), polynomial.at_root(&self.variable))
            } else {
                (name.clone(), polynomial.clone())
            }
        };
        self.given.iter().skip(after).map(defined).collect()
    }
}

/// What stands under a square root, above the fraction bar or below it.
fn radicand(expr: &Expr) -> Option<&Expr> {
    let Node::Power(base, exponent) = expr.node() else { return None };
    exponent.halves().map(|_| base)
}

#[doc(hidden)]
impl Formula {
    /// With parts such as `P(s)` for the polynomials of its sums over roots, and `Delta` for one under repeated square
    /// roots. The result is for a page, and has no value. `None` if there is nothing to name.
    pub fn with_page_names(&self) -> Option<Self> {
        let mut names = Names::new(self);
        if names.radicands.is_empty() && !self.has_root_sum() {
            return None;
        }
        let body = names.outside(&self.body);
        let own = Vec::from_iter(self.parts.iter().map(|(name, part)| (name.clone(), names.outside(part))));
        Some(Self { parts: [names.definitions(0), own].concat(), body })
    }

    /// A rational function of [`ROOT`], with the names that a page gives to this formula's polynomials.
    pub fn in_its_names(&self, other: &Expr) -> Self {
        let mut names = Names::new(self);
        names.outside(&self.body);
        let known = names.given.len();
        let body = names.inside(other, None, "N").at_root(&names.variable);
        Self { parts: names.definitions(known), body }
    }
}
