//! Tests a claimed formula in N, or a claimed recurrence, against a family.
//!
//! The truth satisfies a recurrence, and so does a claim that is a sum of terms P(N)·r^N. Their difference then
//! satisfies one whose order is the sum of the two. If it vanishes for so many N in a row, it does for all later N.

use std::collections::BTreeMap;

use super::FamilySystem;
use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::symbolic::identity::vanishes;
use crate::algebra::symbolic::name::free_stem;
use crate::algebra::transfer::form::order_bound;
use crate::algebra::{Expr, Polynomial};
use crate::error::{Error, Result, bail};
use crate::measure::reliability::check::{self, Claim, Verdict};
use crate::measure::reliability::formula::Variables;
use crate::measure::system::Side;
use crate::model::family::SIZE;
use crate::model::law::TIME;

/// The sizes past the recurrence's order that are tried for a claim which cannot be proved.
const TRIES: usize = 12;
/// The farthest that a claimed recurrence may reach back.
const MOST_STEPS: i64 = 1000;

pub struct Finding {
    /// Where the claim fails, the difference and the witness are those of the smallest N.
    pub verdict: Verdict,
    /// The first N that the claim is about.
    pub least: u64,
    pub fails_at: Option<u64>,
    /// The N from which it is proved, if there is one.
    pub holds_from: Option<u64>,
    /// The last N that was compared.
    pub last: u64,
}

/// The k and the length of `(N + k)`, `_{N + k}` or `_N`, if the text starts with one of them.
fn offset(text: &str) -> Option<(i64, usize)> {
    let Some((open, close)) =
        [("(", ")"), ("_{", "}"), ("\\left(", "\\right)")].into_iter().find(|(open, _)| text.starts_with(open))
    else {
        return text.strip_prefix("_N").filter(|rest| !rest.starts_with(char::is_alphanumeric)).map(|_| (0, 2));
    };
    let inner = text[open.len()..].split_once(close)?.0;
    let plain: String = inner.replace('−', "-").split_whitespace().collect();
    let shift = plain.strip_prefix(SIZE)?;
    let shift = if shift.is_empty() { 0 } else { shift.parse().ok().filter(|_| shift.starts_with(['+', '-']))? };
    Some((shift, open.len() + inner.len() + close.len()))
}

/// The text with `name(k)` in the place of each term N + k of the sequence `letter`.
fn replace_terms(text: &str, letter: char, mut name: impl FnMut(i64) -> String) -> String {
    let (mut replaced, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once(letter) {
        replaced += before;
        let (term, length) = offset(after).map_or((letter.to_string(), 0), |(shift, length)| (name(shift), length));
        replaced += &term;
        rest = &after[length..];
    }
    replaced + rest
}

/// A claim for the term N.
struct Claimed {
    right: Expr,
    /// The symbol in it for each earlier term, with how far back that lies.
    earlier: BTreeMap<String, u64>,
    readings: Vec<(String, Expr)>,
}

impl Claimed {
    fn read(family: &FamilySystem, left: &str, right: &str, letter: char) -> Result<Self> {
        let own = left.strip_prefix(letter).and_then(offset).map_or(0, |(shift, _)| shift);
        let (stem, mut steps) = (free_stem(&letter.to_string(), &family.system.taken_names()), Vec::new());
        let is_latex = replace_terms(right, letter, |_| String::new()).contains(['\\', '{', '$', '&']);
        let right = replace_terms(right, letter, |shift| {
            let back = steps.push_mut(own.saturating_sub(shift));
            if is_latex { format!(" \\mathit{{{stem}}}_{{{back}}} ") } else { format!(" ({stem}_{back}) ") }
        });
        if steps.iter().any(|back| !(1..=MOST_STEPS).contains(back)) {
            bail!("a recurrence gives a term from the {MOST_STEPS} or fewer that come before it");
        }
        let earlier = BTreeMap::from_iter(steps.into_iter().map(|back| (format!("{stem}_{back}"), back as u64)));
        let names = Vec::from_iter(earlier.keys().cloned().chain([SIZE.to_owned()]));
        let (right, readings) = check::read(family.system, &right, &names)?;
        let right = right.substitute(&|name| (name == SIZE).then(|| Expr::symbol(SIZE) - Expr::int(own)));
        Ok(Self { right, earlier, readings })
    }

    /// A bound on the order of what it has beside multiples of earlier terms.
    fn order_bound(&self) -> Option<usize> {
        let is_constant = |expr: Expr| !expr.mentions(SIZE) && self.earlier.keys().all(|name| !expr.mentions(name));
        let is_linear = self.earlier.keys().all(|name| self.right.derivative(name).is_some_and(is_constant));
        let rest = self.right.substitute(&|name| self.earlier.contains_key(name).then(|| Expr::int(0)));
        if !is_linear {
            return None;
        }
        if rest.is_zero() { Some(0) } else { order_bound(&rest, SIZE) }
    }

    /// `terms` are the true ones before the term `size`.
    fn at(&self, size: u64, terms: &[Polynomial]) -> Expr {
        self.right.substitute(&|name| match self.earlier.get(name) {
            Some(&back) => Some(terms[terms.len() - back as usize].to_expr()),
            None => (name == SIZE).then(|| Expr::int(size)),
        })
    }
}

impl FamilySystem<'_, '_> {
    pub fn check(&self, text: &str, claim: Claim) -> Result<Finding> {
        let (left, right) = text.rsplit_once('=').unwrap_or(("", text));
        let left = left.trim_start_matches(['$', ' ']);
        if claim == Claim::Mttf || claim == Claim::Auto && left.to_uppercase().contains("MTTF") {
            bail!("a claim in `{SIZE}` is about R or Q, and the MTTF is checked for one size at a time");
        }
        let is_down = claim == Claim::Unreliability || claim == Claim::Auto && left.starts_with(['Q', 'U']);
        let (claim, side) = if is_down { (Claim::Unreliability, Side::Down) } else { (Claim::Reliability, Side::Up) };
        let letter =
            left.chars().next().filter(|letter| "RQAU".contains(*letter)).unwrap_or(if is_down { 'Q' } else { 'R' });
        let claimed = Claimed::read(self, left, right, letter)?;
        let variables = if claimed.right.mentions(TIME) { Variables::Time } else { Variables::Probabilities };
        let recurrence = self.sequence(side, variables)?.recurrence;

        let farthest_back = claimed.earlier.values().copied().max().unwrap_or(0);
        let bound = claimed.order_bound();
        // The claim starts at `least`, and from `regular` on, all the terms in it follow the true recurrence.
        let (least, regular) = (recurrence.least + farthest_back, recurrence.first() + farthest_back);
        let last = regular + (recurrence.order() + bound.unwrap_or(TRIES)).max(1) as u64 - 1;
        let verdict = Verdict {
            claim,
            difference: Expr::int(0),
            witness: None,
            miscount: None,
            readings: claimed.readings.clone(),
        };
        let mut finding = Finding { verdict, least, fails_at: None, holds_from: Some(least), last };
        let mut terms = Vec::new();
        for size in recurrence.least..=last {
            self.system.limits().check_time()?;
            let term = match recurrence.terms.get(terms.len()) {
                Some(initial) => initial.clone(),
                None => recurrence.next(&terms)?,
            };
            if size >= least && !finding.compare(size, &claimed.at(size, &terms), &term.to_expr())? {
                // Both recurrences run backward too, so a claim that fails here holds from no N on.
                finding.holds_from = (size < regular && bound.is_some()).then_some(size + 1);
                if finding.holds_from.is_none() {
                    return Ok(finding);
                }
            }
            terms.push(term);
        }
        match bound {
            Some(_) => Ok(finding),
            None => Err(Error::limit(format!(
                "the claim holds from {SIZE} = {least} to {last}, but its form is beyond a proof for all {SIZE}"
            ))
            .advise("a proof needs sums and products of polynomials in N and of powers such as r^N")),
        }
    }
}

impl Finding {
    /// Whether the two are equal. It keeps the first that are not.
    fn compare(&mut self, size: u64, claimed: &Expr, truth: &Expr) -> Result<bool> {
        let difference = claimed - truth;
        if vanishes(&difference).unwrap_or(false) {
            return Ok(true);
        }
        let Some((point, claimed, truth)) = check::witness(claimed, truth, &difference) else {
            return Err(Error::limit(format!(
                "at {SIZE} = {size} the claim is not proved, and no point that was tried tells it from the truth"
            )));
        };
        if self.fails_at.is_none() {
            self.fails_at = Some(size);
            self.verdict.difference = Fraction::from_expr(&difference).map_or(difference, |simpler| simpler.to_expr());
            self.verdict.witness = Some((point.with(SIZE, crate::algebra::number::integer(size)), claimed, truth));
        }
        Ok(false)
    }
}
