//! Working states counted by their failures, and the signatures that follow from the counts.
//!
//! F. P. A. Coolen and T. Coolen-Maturi, "Generalizing the signature to systems with multiple types of
//! components", Complex Systems and Dependability, 2012, define the survival signature.

use std::collections::BTreeMap;

use crate::algebra::symbolic::expr::Function;
use crate::algebra::symbolic::polynomial;
use crate::algebra::symbolic::univariate::counts_by_failures;
use crate::algebra::{BigInt, BigRational, Bits, Chance, Expr, Integer, Polynomial, PublicForm, number};
use crate::error::{Error, Result, bail};
use crate::limits;
use crate::measure::system::{System, offer_nested};
use crate::model::problem::Input;

/// How many states work, by the number of failures in each class.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StateCounts {
    /// Each class's symbol or number, and how many components it has.
    pub classes: Vec<(String, usize)>,
    /// The failures in each class, and the working states with just those. Zeros are left out.
    pub counts: Vec<(Vec<usize>, BigInt)>,
}

impl StateCounts {
    /// The survival signature: for each entry of `counts`, the share of such states that work.
    pub fn survival_signature(&self) -> Vec<BigRational> {
        let binomials = Vec::from_iter(self.classes.iter().map(|&(_, members)| number::binomials(members)));
        let mut shares = Vec::new();
        for (failures, count) in &self.counts {
            let states: Integer = failures.iter().zip(&binomials).map(|(&failed, row)| &row[failed]).product();
            shares.push(number::ratio(Integer::from_public(count), states).to_public());
        }
        shares
    }

    /// The working states with 0, 1, 2… failures in all.
    pub fn by_failures(&self) -> Vec<BigInt> {
        let mut totals = vec![BigInt::ZERO; self.classes.iter().map(|(_, members)| members).sum::<usize>() + 1];
        for (failures, count) in &self.counts {
            totals[failures.iter().sum::<usize>()] += count;
        }
        totals
    }

    /// The system signature: the chance that the first, the second… failure is the fatal one, if
    /// all components have one law.
    pub fn signature(&self) -> Vec<BigRational> {
        let (totals, mut shares) = (self.by_failures(), Vec::new());
        for (working, all) in totals.iter().zip(number::binomials(totals.len() - 1)) {
            shares.push(number::ratio(Integer::from_public(working), all));
        }
        shares.windows(2).map(|pair| (&pair[0] - &pair[1]).to_public()).collect()
    }

    fn new(classes: Vec<(String, usize)>, counts: Vec<(Vec<usize>, Integer)>) -> Self {
        Self { classes, counts: counts.into_iter().map(|(failures, count)| (failures, count.to_public())).collect() }
    }
}

/// The working states, counted by the number of failures in each class.
pub fn state_counts(system: &System) -> Result<StateCounts> {
    system.without_dependence("counts of working states")?;
    system.without_negation("signature")?;
    structure_counts(system)
}

/// The same with all components in one class, which is all that the system signature needs.
pub fn pooled_counts(system: &System) -> Result<StateCounts> {
    system.without_dependence("counts of working states")?;
    system.without_negation("signature")?;
    let members = system.problem.members();
    let all = members.iter().fold(0usize, |all, &count| all.saturating_add(count));
    counts_of(system, vec![("p".to_owned(), all)], &vec![Expr::symbol("p"); members.len()])
}

/// The counts of the structure alone, whatever the coverage.
pub(crate) fn structure_counts(system: &System) -> Result<StateCounts> {
    let inputs = &system.problem.inputs;
    let name = |input: &Input| match input {
        Input::Symbol(symbol, _) => symbol.clone(),
        Input::Fixed(probability) => number::exact_text(probability),
    };
    let classes: Vec<(String, usize)> =
        inputs.iter().map(name).zip(system.problem.structure.members(inputs.len())).collect();
    let symbols: Vec<Expr> = classes.iter().map(|(name, _)| Expr::symbol(name)).collect();
    counts_of(system, classes, &symbols)
}

/// `symbols` has the class of each input.
fn counts_of(system: &System, classes: Vec<(String, usize)>, symbols: &[Expr]) -> Result<StateCounts> {
    // Each combination of failures is a term, and one class costs the square of its members.
    if classes.iter().map(|&(_, members)| members as f64 + 1.0).product::<f64>() > limits::TERMS as f64
        || classes.iter().any(|&(_, members)| members > 10_000)
    {
        return Err(offer_nested(Error::limit(
            "there are too many classes or components to count states by their failures",
        )));
    }
    let polynomial = Polynomial::product_of_powers(&system.factors(symbols)?)?;
    let counts = count_states(&polynomial, &classes, system)?;
    Ok(StateCounts::new(classes, counts))
}

/// Changes the basis from powers to counts of states, one class at a time.
fn count_states(
    polynomial: &Polynomial,
    classes: &[(String, usize)],
    system: &System,
) -> Result<Vec<(Vec<usize>, Integer)>> {
    let mut atoms = Vec::new();
    for (name, _) in classes {
        atoms.push(polynomial.atoms.binary_search(&Expr::symbol(name)));
    }
    let mut table = BTreeMap::new();
    for (monomial, coefficient) in &polynomial.terms {
        let powers =
            atoms.iter().map(|atom| atom.map_or(0, |atom| polynomial::power_of(monomial, atom as u32) as usize));
        table.insert(Vec::from_iter(powers), coefficient.clone());
    }
    for (axis, &(_, members)) in classes.iter().enumerate() {
        let mut lines: BTreeMap<Vec<usize>, Vec<Integer>> = BTreeMap::new();
        for (mut index, value) in std::mem::take(&mut table) {
            let power = std::mem::take(&mut index[axis]);
            let line = lines.entry(index).or_insert_with(|| vec![Integer::ZERO; members + 1]);
            let Some(place) = line.get_mut(power) else { bail!("a power exceeds the number of components") };
            *place = value;
        }
        for (mut index, line) in lines {
            system.limits().check_time()?;
            for (failures, count) in
                counts_by_failures(&line, members).into_iter().enumerate().filter(|(_, count)| *count != Integer::ZERO)
            {
                index[axis] = failures;
                table.insert(index.clone(), count);
            }
        }
    }
    let mut counts: Vec<_> = table.into_iter().collect();
    counts.sort_by_key(|(failures, _)| failures.iter().sum::<usize>());
    Ok(counts)
}

/// The counts of the states that do not work.
pub(crate) fn failing(working: &StateCounts) -> StateCounts {
    let mut all = vec![(Vec::new(), Integer::from(1))];
    for &(_, members) in &working.classes {
        let row = number::binomials(members);
        for (failures, count) in std::mem::take(&mut all) {
            for (failed, ways) in row.iter().enumerate() {
                all.push(([&failures[..], &[failed]].concat(), &count * ways));
            }
        }
    }
    let mut table = BTreeMap::from_iter(all);
    for (failures, count) in &working.counts {
        let count = &Integer::from_public(count);
        *table.entry(failures.clone()).or_default() -= count;
    }
    StateCounts::new(working.classes.clone(), table.into_iter().collect())
}

/// The arithmetic in which a formula will be evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Exact,
    Doubles,
}

/// The chance of the counted states, from those of the classes.
pub(crate) fn counted(counts: &StateCounts, chances: &[Chance<Expr>], arithmetic: Arithmetic) -> Expr {
    let mut terms = Vec::new();
    for (failures, count) in &counts.counts {
        let count = &Integer::from_public(count);
        let mut powers = vec![(Expr::int(count.clone()), 1)];
        for ((&failed, &(_, members)), chance) in failures.iter().zip(&counts.classes).zip(chances) {
            powers.push((chance.up.clone(), members - failed));
            powers.push((chance.down.clone(), failed));
        }
        powers.retain(|&(_, power)| power > 0);
        // Such a count may overflow a double while its powers underflow, so the product goes through logarithms.
        terms.push(if arithmetic == Arithmetic::Doubles && count.bits() > 63 {
            Expr::sum(powers.into_iter().map(|(base, power)| Expr::int(power) * base.call(Function::Log))).exp()
        } else {
            Expr::product(powers.into_iter().map(|(base, power)| base.powi(power)))
        });
    }
    Expr::sum(terms)
}
