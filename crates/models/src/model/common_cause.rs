//! Common-cause groups: how the failure probability Q of each member, or its failure rate, is shared among causes.
//!
//! Each set of k members gets an independent event that fails just those, with a probability Qₖ that the
//! model gives. A member is down if any event of a set that holds it has occurred. The formulas are those of
//! the Open-PSA Model Exchange Format.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

use super::gates::check_share;
use super::law::Shares;
use crate::algebra::symbolic::parse::split_commas;
use crate::algebra::{Expr, Integer, number};
use crate::error::{Error, Result, bail, shorten};

/// Components that can fail together, with the model that shares their failures out among the causes.
///
/// Its text is `MEMBERS=MODEL`. The members are a class, or components joined by `+`. The model is `beta(B)`,
/// `mgl(B, G, …)` or `alpha(A1, A2, …)`, and its factors may be symbolic. Among channels, `beta(B, detected=D, safe=S)`
/// gives the detected and the safe failures shares of their own.
///
/// ```
/// use symrel::{Analysis, Model, Options};
///
/// let model = Model::parse("a b\na b\n", "pair.edges", &Default::default())?;
/// let options = Options::new().common_cause("p=beta(B)".parse()?);
/// let mttf = Analysis::new(&model, &options)?.mttf(&"lambda=1,B=1".parse()?)?;
/// assert_eq!(mttf.value.unwrap().to_string(), "1");
/// # Ok::<(), symrel::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct CommonCause {
    /// One class, or several components.
    pub(crate) members: Vec<String>,
    pub(crate) model: CauseModel,
    #[doc(hidden)]
    pub factors: Vec<Expr>,
    /// The names of the last factors, which are among [`KEYS`].
    pub(crate) keys: Vec<&'static str>,
}

/// The factors that the beta model may have for a channel's other failures.
const KEYS: [&str; 2] = ["detected", "safe"];

const MODELS: [(&str, CauseModel); 3] =
    [("beta", CauseModel::Beta), ("mgl", CauseModel::Mgl), ("alpha", CauseModel::Alpha)];

impl CommonCause {
    /// `model` is a text such as `beta(0.1)`.
    pub(crate) fn new(members: Vec<String>, model: &str) -> Result<Self> {
        let Some((name, factors)) = model.trim().strip_suffix(')').and_then(|call| call.split_once('(')) else {
            return Err(Error::input(format!("`{}` is not a common-cause model", shorten(model)))
                .advise("write beta(B), mgl(B, G, …) or alpha(A1, A2, …)"));
        };
        let found = MODELS.iter().find(|(own, _)| own.eq_ignore_ascii_case(name.trim()));
        let &(_, model) =
            found.ok_or_else(|| Error::unknown("common-cause model", name, MODELS.map(|(own, _)| own)))?;
        let (mut parsed, mut keys) = (Vec::<Expr>::new(), Vec::new());
        for factor in split_commas(factors) {
            let (key, value) = factor.split_once('=').map_or((None, factor), |(key, value)| (Some(key.trim()), value));
            match key.map(|key| KEYS.into_iter().find(|own| *own == key).ok_or(key)) {
                Some(_) if model != CauseModel::Beta => bail!("only the beta model has factors with names"),
                Some(Err(unknown)) => return Err(Error::unknown("factor", unknown, KEYS)),
                Some(Ok(key)) if keys.contains(&key) => bail!("`{key}` stands twice"),
                Some(Ok(_)) if parsed.is_empty() => {
                    return Err(Error::input("the beta model starts with the share of the undetected failures")
                        .advise("write, for example, beta(0.1, detected=0.05)"));
                }
                Some(Ok(key)) => keys.push(key),
                None => {}
            }
            parsed.push(value.parse()?);
        }
        let factors = parsed;
        for factor in &factors {
            check_share(factor, "a common-cause factor")?;
        }
        if model == CauseModel::Beta && factors.len() - keys.len() > 1 {
            bail!("the beta model has one factor, and not {}", factors.len() - keys.len());
        }
        Ok(Self { members, model, factors, keys })
    }

    /// The model with its factors, as [`Self::new`] reads it.
    pub(crate) fn model_text(&self) -> String {
        let name = MODELS.iter().find(|(_, model)| *model == self.model).map_or("", |(name, _)| name);
        let text = |factor: &Expr| factor.as_rational().map_or_else(|| factor.to_string(), number::exact_text);
        let named = self.named_factors().map(|(key, factor)| format!("{key}={}", text(factor)));
        format!("{name}({})", self.plain_factors().iter().map(text).chain(named).join(", "))
    }

    /// Each set of so many members that has an event, and that event's shares. Unless they have factors of their own,
    /// a channel's detected failures are shared out as its undetected ones are, and its safe ones are independent.
    pub(crate) fn events(&self, members: usize) -> Result<Vec<(Vec<usize>, Shares)>> {
        let mut events = Vec::new();
        for (set, undetected) in self.model.events(members, self.plain_factors())? {
            let of_set = |common: &Expr| if set.len() == 1 { common.complement() } else { common.clone() };
            let stated = |key: &str| self.named_factors().find(|(own, _)| *own == key).map(|(_, own)| of_set(own));
            let detected = stated("detected").unwrap_or_else(|| undetected.clone());
            let safe = stated("safe").unwrap_or_else(|| of_set(&Expr::int(0)));
            events.push((set, Shares { undetected, detected, safe }));
        }
        Ok(events)
    }
}

#[doc(hidden)]
impl CommonCause {
    pub fn is_beta(&self) -> bool {
        self.model == CauseModel::Beta
    }

    /// The factors that have no name.
    pub fn plain_factors(&self) -> &[Expr] {
        &self.factors[..self.factors.len() - self.keys.len()]
    }

    pub fn named_factors(&self) -> impl Iterator<Item = (&'static str, &Expr)> {
        self.keys.iter().copied().zip(&self.factors[self.plain_factors().len()..])
    }
}

impl FromStr for CommonCause {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // The model's own `=` stand within its brackets.
        let mut depth = 0;
        let is_divide = |letter: char| {
            depth += i32::from(letter == ')') - i32::from(letter == '(');
            letter == '=' && depth <= 0
        };
        let Some((members, model)) = text.rsplit_once(is_divide) else {
            return Err(
                Error::input(format!("`{}` names no class", shorten(text))).advise("write, for example, p=beta(0.1)")
            );
        };
        Self::new(members.split('+').map(|member| member.trim().to_owned()).collect(), model)
    }
}

impl fmt::Display for CommonCause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.members.join("+"), self.model_text())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CauseModel {
    /// A share β fails all members, and the rest one alone.
    Beta,
    /// Multiple Greek letters: the chance that a cause which fails k − 1 members fails a k-th too.
    Mgl,
    /// The share of all causes that fail just k members.
    Alpha,
    /// The share of Q that each set of k members has.
    Phi,
}

/// A full group of 16 members has half as many events.
const MOST_EVENTS: u32 = 1 << 17;

impl CauseModel {
    /// The number of members that its first factor is about.
    pub(crate) fn first_level(self, members: usize) -> usize {
        match self {
            Self::Beta => members,
            Self::Mgl => 2,
            Self::Alpha | Self::Phi => 1,
        }
    }

    /// Each set of members that has an event, and that event's share of Q.
    pub(crate) fn events(self, members: usize, factors: &[Expr]) -> Result<Vec<(Vec<usize>, Expr)>> {
        let most = (members + 1).saturating_sub(self.first_level(members));
        if members < 2 || !(1..=most).contains(&factors.len()) {
            bail!(
                "a group needs at least two members and a factor for each level, but has {members} and {}",
                factors.len()
            );
        }
        // The beta model has no other sets than single members and all, so its groups may be huge.
        if self == Self::Beta {
            let mut events = Vec::from_iter((0..members).map(|member| (vec![member], factors[0].complement())));
            events.push(((0..members).collect(), factors[0].clone()));
            return Ok(events);
        }
        let too_many =
            || Error::limit(format!("the group would have more than {MOST_EVENTS} events, which is the limit"));
        if members > MOST_EVENTS.isqrt() as usize * 2 {
            return Err(too_many());
        }
        let (sets, others) = (number::binomials(members), number::binomials(members - 1));
        let sets_with_one = |k: usize| Expr::int(others[k - 1].clone());
        // The share of each set of one member, of two, and so on.
        let mut shares = Vec::new();
        match self {
            Self::Beta | Self::Phi => shares.extend_from_slice(factors),
            Self::Mgl => {
                for k in 1..=factors.len() + 1 {
                    let stops = factors.get(k - 1).map_or(Expr::int(1), Expr::complement);
                    shares.push(Expr::product(factors[..k - 1].to_vec()) * stops / sets_with_one(k));
                }
            }
            Self::Alpha => {
                let weighted = Vec::from_iter((1..=factors.len()).map(|k| Expr::int(k) * &factors[k - 1]));
                let total = Expr::sum(weighted.clone());
                if total.is_zero() {
                    bail!("the group's factors are all zero");
                }
                for (k, weight) in (1..).zip(weighted) {
                    shares.push(weight / sets_with_one(k) / &total);
                }
            }
        }
        if sets[1..=shares.len()].iter().sum::<Integer>() > MOST_EVENTS.into() {
            return Err(too_many());
        }
        let mut events = Vec::new();
        for (k, share) in (1..).zip(shares) {
            for set in (0..members).combinations(k) {
                events.push((set, share.clone()));
            }
        }
        Ok(events)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_events_of_a_member_share_all_its_probability() {
        let factors = |texts: &[&str]| Vec::from_iter(texts.iter().map(|text| text.parse::<Expr>().unwrap()));
        for (model, factors) in [
            (CauseModel::Beta, factors(&["0.1"])),
            (CauseModel::Mgl, factors(&["0.2", "0.3", "0.7"])),
            (CauseModel::Mgl, factors(&["0.2"])),
            (CauseModel::Alpha, factors(&["0.8", "0.1", "0.06", "0.04"])),
        ] {
            let own = model.events(4, &factors).unwrap().into_iter().filter(|(set, _)| set.contains(&2));
            assert!(Expr::sum(own.map(|(_, share)| share)).is_one());
        }
    }
}
