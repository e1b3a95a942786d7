//! Tests a claimed formula against a model, exactly.

use crate::advice::{Setting, advice};
use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::symbolic::identity::vanishes;
use crate::algebra::symbolic::polynomial::too_long;
use crate::algebra::symbolic::univariate::counts_by_failures;
use crate::algebra::{BigInt, BigRational, Expr, Integer, Polynomial, PublicForm, Value, Values, number};
use crate::error::{Error, Result, bail};
use crate::measure::mttf;
use crate::measure::reliability::formula::{self, Form, Variables};
use crate::measure::resolve::{Horizon, Resolution};
use crate::measure::system::{Side, System};
use crate::model::law::TIME;
use crate::model::problem::Input;

/// What a formula is claimed to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// Whatever its left-hand side and its symbols suggest.
    #[default]
    Auto,
    /// R, in the reliabilities of the components or in time.
    Reliability,
    /// The MTTF.
    Mttf,
    /// Q, which in a fault tree is the probability of the top event.
    Unreliability,
}

/// The outcome of a check.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// What the formula was taken to be.
    pub claim: Claim,
    /// The claim less the truth. It is zero if the claim holds.
    pub difference: Expr,
    /// A point at which they differ, with the claimed and the true value there.
    pub witness: Option<(Values, Value, Value)>,
    /// The least number of failures at which the counts of working states differ, with the count
    /// that the claim implies and the true one.
    pub miscount: Option<(usize, BigRational, BigInt)>,
    /// Symbols of the claim that were read as the model's, such as `r_SE` for `r`.
    pub readings: Vec<(String, Expr)>,
}

impl Verdict {
    /// Whether the claim is proved.
    pub fn holds(&self) -> bool {
        self.difference.is_zero()
    }
}

/// The symbols that stand for reliabilities.
fn classes<'a>(system: &'a System) -> Vec<&'a String> {
    system
        .problem
        .inputs
        .iter()
        .filter_map(|input| if let Input::Symbol(symbol, _) = input { Some(symbol) } else { None })
        .chain(system.problem.coupling.shares.iter().map(|share| &share.class))
        .collect()
}

/// A claim in the model's symbols and these `more`, with the values put in, and how other symbols were read.
pub(crate) fn read(system: &System, text: &str, more: &[String]) -> Result<(Expr, Vec<(String, Expr)>)> {
    let (known, values, classes) = ([&system.symbols()[..], more].concat(), system.formula_values()?, classes(system));
    let mut claimed = values.apply(&Expr::from_claim(text, &known)?);
    let given: Vec<String> = values.iter().flat_map(|(_, value)| value.symbols()).collect();
    let mut readings = Vec::new();
    for symbol in claimed.symbols().into_iter().filter(|symbol| !known.contains(symbol) && !given.contains(symbol)) {
        let stem =
            symbol.split('_').next().filter(|stem| known.iter().any(|known| known == stem) && !claimed.mentions(stem));
        let reading = match (stem, &classes[..]) {
            (Some(stem), _) => Expr::symbol(stem),
            (_, [only]) if symbol == "q" => system.problem.as_up(only, Expr::symbol(*only)).complement(),
            _ if system.components().contains(&symbol.as_str()) => {
                return Err(Error::input(format!("`{symbol}` is a component, not a class"))
                    .advise(advice!["add ", Setting::SymbolForEach]));
            }
            _ => return Err(Error::unknown("symbol", &symbol, &known)),
        };
        claimed = claimed.substitute(&|other| (other == symbol).then(|| values.apply(&reading)));
        readings.push((symbol, reading));
    }
    Ok((claimed, readings))
}

fn left_side(text: &str) -> &str {
    text.rsplit_once('=').map_or("", |(left, _)| left).trim_start_matches(['$', ' '])
}

/// Whether the claim's left-hand side is this letter, with any index or argument.
pub(crate) fn names(text: &str, letter: char) -> bool {
    left_side(text).strip_prefix(letter).is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
}

pub fn is_in_time(text: &str) -> bool {
    Expr::from_claim(text, &[]).is_ok_and(|claim| claim.mentions(TIME))
}

/// What a claim is held against: A(t) for `A` and `U`, and no failure up to t for `R` and `Q`.
pub fn horizon(text: &str, claim: Claim) -> Horizon {
    if !is_in_time(text) {
        Horizon::AsWritten
    } else if names(text, 'A') || names(text, 'U') {
        Horizon::AtATime
    } else if matches!(claim, Claim::Reliability | Claim::Unreliability) || names(text, 'R') || names(text, 'Q') {
        Horizon::UntilFailure
    } else {
        Horizon::AsWritten
    }
}

/// Tests a formula, typed as plain infix or pasted as LaTeX, with the values of the options put in.
pub fn check(resolution: &Resolution, text: &str, claim: Claim) -> Result<Verdict> {
    let system = resolution.asked;
    let (values, classes) = (system.formula_values()?, classes(system));
    let given: Vec<String> = values.iter().flat_map(|(_, value)| value.symbols()).collect();
    let (claimed, readings) = read(system, text, &[])?;
    // A value for the time is put in on both sides, and the claim is still one in time.
    let mentions_time = claimed.mentions(TIME) || Expr::from_claim(text, &system.symbols())?.mentions(TIME);
    let timeless =
        !mentions_time && !classes.iter().any(|class| claimed.mentions(class)) && !claimed.symbols().is_empty();
    let (left, names) = (left_side(text), |letter| names(text, letter));
    let may_be_availability = mentions_time || resolution.comes_back_up();
    let is_up = names('R') || names('A') && may_be_availability;
    let is_down = names('Q') || names('U') && may_be_availability;
    // The symbols of a tree's probabilities may be parameters, which are no classes.
    let in_probabilities = system.is_tree()
        && (names('Q')
            || names('R')
            || !system.problem.laws(&system.bind(&Values::new())?).any(|(_, law)| {
                law.symbols()
                    .iter()
                    .any(|symbol| values.apply(&Expr::symbol(symbol)).symbols().iter().any(|own| claimed.mentions(own)))
            }));
    let claim = match claim {
        Claim::Auto if left.to_uppercase().contains("MTTF") => Claim::Mttf,
        Claim::Auto if timeless && !in_probabilities && given.iter().all(|symbol| !claimed.mentions(symbol)) => {
            Claim::Mttf
        }
        Claim::Auto if is_down || system.is_tree() && !is_up => Claim::Unreliability,
        Claim::Auto => Claim::Reliability,
        asked => asked,
    };
    let side = if claim == Claim::Unreliability { Side::Down } else { Side::Up };
    let in_time = mentions_time && !classes.iter().any(|class| *class == TIME)
        || system.coverage().is_some()
        || !system.problem.coupling.modules.is_empty();
    let truth = match claim {
        Claim::Mttf => values.apply(
            mttf::of_system(system, &Values::new())?
                .formula
                .ok_or_else(|| Error::input("the MTTF is infinite, or has no closed form to check against"))?
                .expression(),
        ),
        _ if in_time => {
            let subject = resolution.subject()?;
            if formula::settle(subject.system(), side, Form::Auto, Variables::Time)? == Form::Nested {
                return Err(too_long());
            }
            values.apply(&formula::in_time(subject, side, Form::Auto)?.body)
        }
        _ if formula::settle(system, side, Form::Auto, Variables::Probabilities)? == Form::Nested => {
            return Err(too_long());
        }
        _ => formula::formula(system, side, Form::Auto)?.body,
    };
    let mut verdict = Verdict { claim, difference: &claimed - &truth, witness: None, miscount: None, readings };
    if vanishes(&verdict.difference).unwrap_or(false) {
        return Ok(Verdict { difference: Expr::int(0), ..verdict });
    }
    verdict.witness = witness(&claimed, &truth, &verdict.difference);
    if verdict.witness.is_none() {
        return Err(Error::limit(
            "the claim is neither proved nor refuted: no point tried tells it from the truth, but its form is beyond an exact proof",
        ));
    }
    if let Ok(simplified) = Fraction::from_expr(&verdict.difference) {
        verdict.difference = simplified.to_expr();
    }
    if claim == Claim::Reliability && !in_time && !system.is_tree() {
        verdict.miscount = miscount(system, &claimed, &truth).ok().flatten();
    }
    Ok(verdict)
}

/// With all components alike, where the two polynomials' counts of working states first differ.
fn miscount(system: &System, claimed: &Expr, truth: &Expr) -> Result<Option<(usize, BigRational, BigInt)>> {
    if system.reliabilities(&system.timeless_values()?)?.iter().any(|input| input.as_symbol().is_none()) {
        return Ok(None);
    }
    let components: usize = system.problem.structure.members(system.problem.inputs.len()).iter().sum();
    // Counting costs the square of the components, hence the limit on them.
    let counts = |expr: &Expr| {
        let polynomial = Polynomial::from_expr(&expr.substitute(&|_| Some(Expr::symbol("p"))))?;
        match polynomial.dense().filter(|dense| {
            dense.len() <= components + 1
                && components <= 10_000
                && polynomial.atoms.iter().all(|atom| atom.as_symbol().is_some())
        }) {
            Some(dense) => Ok((counts_by_failures(&dense, components), polynomial.denominator)),
            None => bail!("the claim is no polynomial of this many components"),
        }
    };
    let ((claimed, scale), (truth, _)) = (counts(claimed)?, counts(truth)?);
    let mut pairs = claimed.into_iter().zip(truth).enumerate();
    Ok(pairs
        .find(|(_, (claimed, truth))| *claimed != truth * &scale)
        .map(|(failures, (claimed, truth))| (failures, number::ratio(claimed, scale).to_public(), truth.to_public())))
}

/// A simple point at which the difference is provably not zero.
pub(crate) fn witness(claimed: &Expr, truth: &Expr, difference: &Expr) -> Option<(Values, Value, Value)> {
    /// The terms of a long formula may cancel by thousands of bits.
    const BITS_OF_A_SIDE: usize = 1 << 14;
    /// A difference that is zero never shows a digit, however many bits are spent on it.
    const BITS_OF_A_DIFFERENCE: usize = 1 << 11;
    let symbols = [claimed.symbols(), truth.symbols()].concat();
    let attempt = |round: usize| {
        let mut point = Values::new();
        for (index, symbol) in symbols.iter().enumerate() {
            let (above, below) = match round {
                0 => (1, 2),
                1 => (9, 10),
                _ => (1 + (37 * index + 11 * round * round + index * index * round) % 100, 101),
            };
            point = point.with(symbol, number::ratio(above.into(), Integer::from(below)));
        }
        let value = |expr: &Expr, bits: usize| point.apply(expr).evaluate_within(bits).ok();
        let (claimed, truth) = (value(claimed, BITS_OF_A_SIDE)?, value(truth, BITS_OF_A_SIDE)?);
        // Each side has more than 20 digits. Where those agree, only the difference itself can tell.
        let (own, other) = (claimed.real()?, truth.real()?);
        let differs = (own - other).abs() > own.abs() * 1e-20.into()
            || !value(difference, BITS_OF_A_DIFFERENCE)?.real()?.is_zero();
        differs.then_some((point, claimed, truth))
    };
    (0..5).find_map(attempt)
}
