//! The measures of the long run, and those that follow from them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::symbolic::name::unique;
use crate::algebra::{Expr, Figure, Formula, Quantity, Value, Values, number};

const HOURS_A_YEAR: u32 = 8760;

#[derive(Clone)]
pub struct LongRun {
    pub up: Figure,
    pub down: Figure,
    /// The system's failures in a unit of time. It is missing where no method here gives it.
    pub frequency: Option<Figure>,
    /// Whether digits were proved in place of an exact solution.
    pub is_proven: bool,
}

fn closed(quantity: &Quantity) -> Option<Formula> {
    match quantity {
        Quantity::Symbolic(formula) => Some(formula.clone()),
        Quantity::Number(value) => Some(Expr::from(value.exact()?.clone()).into()),
    }
}

/// In lowest terms, where that is quick to find and no longer.
pub fn tidy(expr: Expr) -> Expr {
    /// Beyond these, the greatest common divisor could take seconds.
    const LONGEST: usize = 1500;
    const MOST_SYMBOLS: usize = 4;
    let length = expr.to_string().len();
    if length > LONGEST || expr.symbols().len() > MOST_SYMBOLS {
        return expr;
    }
    let Ok(reduced) = Fraction::from_expr(&expr).map(|fraction| fraction.to_expr()) else { return expr };
    let text = reduced.to_string();
    if text.len() <= length && !text.starts_with('-') { reduced } else { expr }
}

/// The second formula, without the parts that the first has too, and with new names for those that it has otherwise.
fn apart_from(first: &Formula, second: Formula) -> Formula {
    let known = FxHashMap::from_iter(first.parts.iter().map(|(name, part)| (name, part)));
    let mut taken = FxHashSet::from_iter(first.parts.iter().chain(&second.parts).map(|(name, _)| name.clone()));
    taken.extend(first.symbols().into_iter().chain(second.symbols()));
    let (mut renamed, mut parts) = (FxHashMap::<String, Expr>::default(), Vec::new());
    for (name, part) in second.parts {
        let part = part.substitute(&|own| renamed.get(own).cloned());
        match known.get(&name) {
            Some(&same) if *same == part => {}
            Some(_) => {
                let free = unique(&name, |free| taken.insert(free.to_owned()));
                renamed.insert(name, Expr::symbol(&free));
                parts.push((free, part));
            }
            None => parts.push((name, part)),
        }
    }
    Formula { body: second.body.substitute(&|own| renamed.get(own).cloned()), parts }
}

/// The quotient of two measures.
pub fn quotient(above: &Figure, below: &Figure) -> Option<Figure> {
    let value = match (&above.value, &below.value) {
        (Quantity::Number(above), Quantity::Number(below)) => above.over(below)?.into(),
        (above, below) => {
            let above = closed(above)?;
            let joined = above.join(&apart_from(&above, closed(below)?), |above, below| tidy(above / below));
            Quantity::of(&joined, &Values::new()).ok()?
        }
    };
    Some(Figure { value, error: (above.error + below.error) / (1.0 - below.error).max(0.0) })
}

pub(crate) fn fraction(above: u32, below: u32) -> Figure {
    Figure::full(Value::from(number::ratio(above.into(), below.into())).into())
}

impl LongRun {
    /// In hours of a year of 365 days.
    pub fn downtime(&self) -> Option<Figure> {
        quotient(&self.down, &fraction(1, HOURS_A_YEAR))
    }

    /// Whether it no longer fails in the long run.
    pub fn comes_to_rest(&self) -> bool {
        let frequency = self.frequency.as_ref().and_then(|frequency| frequency.value.value()?.real());
        frequency.is_some_and(|frequency| frequency.is_zero())
    }

    /// The mean up time, the mean down time and their sum, the MTBF.
    pub fn mean_times(&self) -> [Option<Figure>; 3] {
        let frequency = self.frequency.as_ref().filter(|_| !self.comes_to_rest());
        [&self.up, &self.down, &fraction(1, 1)].map(|share| quotient(share, frequency?))
    }
}
