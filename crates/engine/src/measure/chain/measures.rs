//! From a chain's expressions to numbers, and its measures over all time.

use crate::advice::{Remedy, Setting, advice};
use crate::algebra::number::floating::Wide;
use crate::algebra::number::tower::Field;
use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::symbolic::shared::Shared;
use crate::algebra::{Expr, Figure, Formula, Quantity, Rational, Real, Rounded, Value, Values, number};
use crate::error::{Error, Result, shorten};
use crate::limits::Limits;
use crate::markov::brief::Brief;
use crate::markov::generator::{Generator, check_terms};
use crate::markov::long_run::{Horizon, Total};
use crate::model::Chain;
use crate::model::chain::{AfterFailure, Initial, wrong_sum};
pub(crate) use crate::solve::cost::EXACT_STATES;

/// The symbol for the chance that a processor makes a request in a cycle.
pub const REQUEST: &str = "p_a";

pub(crate) fn request_probability(values: &Values) -> Result<Rational> {
    let request = if values.has(REQUEST) { values.rational(&Expr::symbol(REQUEST))? } else { number::integer(1) };
    number::check_probability(&request, format_args!("`{REQUEST}`"))?;
    Ok(request)
}

/// The values of a chain's expressions, with their derivatives by `parameter`.
pub(crate) fn numeric_terms<W: Wide>(chain: &Chain, values: &Values, parameter: Option<&str>) -> Result<Vec<W>> {
    let terms = chain.terms.iter().map(|term| values.number(term, parameter)).collect::<Result<Vec<W>>>()?;
    let negative: Vec<bool> = terms.iter().map(|term| term.real() < Real::ZERO).collect();
    let mut sum = W::default();
    for start in chain.initial.by_chance() {
        let what = format!("the chance of starting in `{}`", shorten(&chain.name(start.state as usize)));
        number::check_probability(&values.rational(chain.expr(start.chance))?, what)?;
        sum = sum + terms[start.chance as usize];
    }
    if let Initial::ByChance(starts) = &chain.initial {
        check_sum(sum, starts.len(), parameter)?;
    }
    if negative.contains(&true) && chain.transitions.iter().any(|step| negative[step.rate as usize]) {
        let mut known = chain.map(|term| values.rational(term).unwrap_or_else(|_| number::integer(-1)).into());
        known.start_in(0);
        check_terms(&known)?;
    }
    Ok(terms)
}

/// Refuses a sum of so many initial chances unless it is 1, and stays so as the parameter moves.
fn check_sum<W: Wide>(sum: W, chances: usize, parameter: Option<&str>) -> Result<()> {
    // An irrational chance is only known to 20 digits.
    let rounding = Real::from(1e-19 * chances as f64);
    if (sum.real() - Real::ONE).abs() > rounding {
        return Err(wrong_sum(format_args!("{:.20}", sum.real())));
    }
    if let Some(parameter) = parameter
        && sum.slope().abs() > sum.magnitude().slope() * rounding
    {
        return Err(Error::input(format!("the initial chances stop adding up to 1 if `{parameter}` alone changes"))
            .advise("write one as 1 less the others"));
    }
    Ok(())
}

pub(crate) fn closed_terms(chain: &Chain) -> Result<Vec<Fraction>> {
    if chain.states.len() > EXACT_STATES {
        return Err(Error::limit(format!("closed forms are sought for chains of up to {EXACT_STATES} states")));
    }
    check_terms(chain)?;
    chain.terms.iter().map(Fraction::from_expr).collect()
}

/// Whether the chain may never fail, where no symbolic rate is zero.
pub(crate) fn may_last(chain: &Chain) -> Result<bool> {
    Ok(Generator::of(chain, &vec![1.0; chain.terms.len()], AfterFailure::Stops)?.may_last())
}

/// A mean over all time.
#[derive(Clone, Copy)]
pub(crate) struct Mean {
    pub horizon: Horizon,
    /// Whether it is of the chain's rewards, and not of being up.
    pub rewarded: bool,
}

impl Mean {
    pub(crate) const MTTF: Self = Self { horizon: Horizon::UntilFailure, rewarded: false };

    fn generator<S: Field>(self, chain: &Chain, terms: &[S]) -> Result<Generator<S>> {
        let after = if self.horizon == Horizon::UntilFailure { AfterFailure::Stops } else { AfterFailure::GoesOn };
        let mut generator = Generator::of(chain, terms, after)?;
        if !self.rewarded {
            generator.reward = generator.up.iter().map(|&up| S::whole(up.into())).collect();
        }
        Ok(generator)
    }

    /// As a rational function.
    pub(crate) fn closed(self, chain: &Chain, limits: &Limits) -> Result<Total<Expr>> {
        let generator = self.generator(chain, &closed_terms(chain)?)?;
        Ok(generator.closed_mean(self.horizon, &generator.reward, limits)?.map(|mean| mean.to_expr()))
    }

    /// The same if it is short, which takes little time to find out.
    pub(crate) fn short(self, chain: &Chain, limits: &Limits) -> Result<Total<Expr>> {
        let generator = self.generator(chain, &Vec::from_iter(closed_terms(chain)?.into_iter().map(Brief)))?;
        Ok(generator.direct_mean(self.horizon, &generator.reward, limits)?.map(|mean| mean.0.to_expr()))
    }

    /// As the steps of the elimination, whose names start with `stem`.
    pub(crate) fn nested(self, chain: &Chain, stem: &str, limits: &Limits) -> Result<Total<Formula>> {
        /// A step's operands are freed by recursion, which needs stack.
        const MOST_STATES: usize = 20_000;
        if chain.states.len() > MOST_STATES {
            return Err(Error::limit(format!("nested forms are written for chains of up to {MOST_STATES} states")));
        }
        check_terms(chain)?;
        let generator = self.generator(chain, &chain.terms.iter().map(Shared::new).collect::<Result<Vec<_>>>()?)?;
        Ok(generator.direct_mean(self.horizon, &generator.reward, limits)?.map(|mean| {
            let mut formula = mean.to_formula(stem);
            // Initial chances leave a last division by their sum, which is 1.
            if let Some((_, last)) = formula.parts.pop_if(|(name, _)| formula.body.as_symbol() == Some(name)) {
                formula.body = last;
            }
            formula
        }))
    }

    pub(crate) fn numeric<W: Wide>(self, chain: &Chain, terms: &[W], limits: &Limits) -> Result<Total<Rounded<W>>> {
        let generator = self.generator(chain, terms)?;
        generator.numeric_mean(self.horizon, &generator.reward, limits)
    }

    /// Of a chain whose symbols are replaced by their values: exact where that is within reach.
    pub(crate) fn figure(self, chain: &Chain, limits: &Limits) -> Result<Figure> {
        let none = Values::new();
        let closed = if chain.symbols().is_empty() { Self::short } else { Self::closed };
        let total = match closed(self, chain, limits) {
            Ok(total) => total.map(|mean| Quantity::of(&mean.into(), &none).map(Figure::full)),
            Err(error) if !error.is_limit() => return Err(error),
            Err(error) if !chain.symbols().is_empty() => return Err(too_long(error, chain)),
            Err(_) => self.numeric(chain, &numeric_terms(chain, &none, None)?, limits)?.map(Figure::of),
        };
        match total {
            Total::Finite(figure) => figure,
            Total::Infinite { negative: false } => Ok(Figure::full(Value::Infinite.into())),
            Total::Infinite { negative: true } => Ok(Figure::full(Value::NegativeInfinite.into())),
        }
    }
}

pub(crate) fn ask_for_values(error: Error, chain: &Chain) -> Error {
    let symbols = chain.symbols().join("`, `");
    error.advise(advice!["with ", Setting::Values(None), format!(" for `{symbols}` it is computed numerically")])
}

/// Of a mean that has no closed form within reach.
pub(crate) fn too_long(error: Error, chain: &Chain) -> Error {
    ask_for_values(error, chain).offer(Remedy::NestedForm)
}
