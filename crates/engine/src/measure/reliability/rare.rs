//! The leading term of a result for rare failures, and the symbols that make failures rare.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::{Expr, Formula, Values};
use crate::error::{Error, Result, bail, shorten};
use crate::measure::system::System;
use crate::model::law::{Rule, Upkeep};

/// What a result approaches in ratio, as all of `rare` tend to zero in proportion.
pub struct Leading {
    pub term: Expr,
    /// Symbols, or their inverses.
    pub rare: Vec<Expr>,
}

/// The rates of a system's components.
#[derive(Default)]
struct Rates {
    /// Those that lead out of the state in which all is new, those that lead back into it, and all.
    first: Vec<Expr>,
    back: Vec<Expr>,
    all: Vec<Expr>,
}

impl Rates {
    /// `None` if some law is of another kind.
    fn of(system: &System, values: &Values) -> Option<Self> {
        let mut rates = Self::default();
        for (_, law) in system.problem.laws(values) {
            let law = law.map(|argument| values.apply(argument)).ok()?;
            match (&law.0, law.upkeep()) {
                (Rule::Chain(chain), _) => {
                    let new = chain.usual_start();
                    for step in &chain.transitions {
                        let rate = chain.expr(step.rate);
                        if step.from as usize == new {
                            rates.first.push(rate.clone());
                        }
                        if step.to as usize == new {
                            rates.back.push(rate.clone());
                        }
                        rates.all.push(rate.clone());
                    }
                }
                (_, Upkeep::Repair { rate, repair, .. }) => {
                    rates.first.push(rate);
                    rates.back.push(repair);
                }
                (_, Upkeep::Tests(_)) => return None,
                _ => rates.first.push(law.hazard().filter(|(_, shape)| shape.is_one())?.0),
            }
        }
        rates.all.extend(rates.first.iter().cloned());
        Some(rates).filter(|rates| !rates.back.is_empty())
    }

    /// Symbols to which the rate of a first failure is proportional, and those that are named like them.
    fn rare(&self) -> Option<Vec<Expr>> {
        let given = Fraction::from_expr(&Expr::sum(self.first.iter().cloned())).ok()?;
        let times = given.denominator.to_expr();
        let small = |name: &str| Expr::symbol(name).powi(if times.mentions(name) { -1 } else { 1 });
        let total = Fraction::from_expr(&given.to_expr().substitute(&|name| Some(small(name)))).ok()?;
        let mentions = |all: &[Expr], name: &str| all.iter().filter(|rate| rate.mentions(name)).count();
        let is_free = |name: &String| mentions(&self.back, name) == 0 && !total.denominator.to_expr().mentions(name);
        let terms = Vec::from_iter(total.numerator.terms().map(|(_, powers)| powers));
        let degrees = |set: &[String]| -> Vec<u32> {
            terms.iter().map(|term| term.iter().filter(|(name, _)| set.contains(name)).map(|own| own.1).sum()).collect()
        };
        // Of a rate and a share that multiplies it, the rate is used more often, and by custom is a lambda.
        let likeliest = |name: &String| (Reverse(mentions(&self.all, name)), !name.starts_with('l'));
        let mut chosen = Vec::new();
        for name in total.numerator.to_expr().symbols().into_iter().filter(is_free).sorted_by_key(likeliest) {
            chosen.push(name);
            if degrees(&chosen).iter().any(|&degree| degree > 1) {
                chosen.pop();
            }
        }
        let stem = |name: &str| String::from_iter(name.chars().take_while(|c| c.is_alphabetic()));
        let later = Expr::sum(self.all.iter().cloned()).symbols().into_iter().filter(is_free).filter_map(|name| {
            let like =
                chosen.iter().find(|own| **own == name).or(chosen.iter().find(|own| stem(own) == stem(&name)))?;
            Some(small(like).substitute(&|_| Some(Expr::symbol(&name))))
        });
        (!chosen.is_empty() && !degrees(&chosen).contains(&0)).then(|| later.collect())
    }
}

/// The leading term of a result, as those that were `asked` for tend to zero. If none were, it is the failure rates of a
/// system with repair, and there is no term where these cannot be told or the term would take long.
pub fn leading(system: &System, values: &Values, result: &Formula, asked: &[Expr]) -> Result<Option<Leading>> {
    /// With more, the term is as hard to read as the formula.
    const MOST_SYMBOLS: usize = 24;
    let symbols = result.symbols();
    for (index, own) in asked.iter().enumerate() {
        let inverse = own.powi(-1);
        let Some(name) = own.as_symbol().or(inverse.as_symbol()) else {
            bail!("what is rare must be a symbol or one over a symbol, and `{}` is neither", shorten(&own.to_string()));
        };
        if !symbols.iter().any(|symbol| symbol == name) {
            return Err(Error::input(format!("`{name}` cannot be rare, because it is no symbol of the result")));
        }
        if asked[..index].iter().any(|earlier| earlier.mentions(name)) {
            bail!("`{name}` is named twice as rare");
        }
    }
    if !asked.is_empty() {
        return Ok(Some(Leading { term: result.leading_term(asked, system.limits())?, rare: asked.to_vec() }));
    }
    let rates = if symbols.len() <= MOST_SYMBOLS { Rates::of(system, values) } else { None };
    let mut rare = rates.and_then(|rates| rates.rare()).unwrap_or_default();
    rare.retain(|own| symbols.iter().any(|symbol| own.mentions(symbol)));
    let term = if rare.is_empty() { None } else { result.leading_term(&rare, system.limits()).ok() };
    system.limits().check_time()?;
    Ok(term.filter(|term| *term != result.body).map(|term| Leading { term, rare }))
}
