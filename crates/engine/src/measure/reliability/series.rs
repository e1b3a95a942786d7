//! The rare-event formula: the leading terms of Q, as a power series in the failure probabilities or in time.
//!
//! Each input's chance of being down is written as a truncated series, and the circuit is evaluated in those. A state
//! with more failures of rare inputs than the order has no part in the result, so the circuit may be wrong there.

use std::borrow::Cow;
use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::symbolic::name::unique;
use crate::algebra::symbolic::series::Truncation;
use crate::algebra::{Circuit, Expr, Gate, Polynomial};
use crate::error::{Error, Result, bail};
use crate::measure::reliability::formula::{InTime, lives_in_time};
use crate::measure::reliability::taylor;
use crate::measure::resolve::{Resolution, SolvedBy};
use crate::measure::system::{Side, System};
use crate::model::Method;
use crate::model::law::TIME;
use crate::model::problem::{Input, Share};
use crate::solve::rare;

/// The exact leading terms of Q, in symbols that are small: failure probabilities, or the time.
///
/// The *order* of a term is its total degree in those symbols. Any other symbol, such as a rate, is part of the
/// coefficients. Where components are repaired, a series in time is that of the unavailability.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// All terms of Q through the order.
    pub unreliability: Polynomial,
    /// The terms that are left out have a higher order than this.
    pub order: usize,
    /// The small symbols, each with what it stands for in the model's symbols, as `q` does for `1 - p`. One of the
    /// model's own stands for itself. If there is none, no term is left out.
    pub symbols: Vec<(String, Expr)>,
}

impl Series {
    /// All terms of R through the order.
    pub fn reliability(&self) -> Polynomial {
        Polynomial::int(1).minus(&self.unreliability)
    }
}

#[doc(hidden)]
impl Series {
    pub fn polynomial(&self, side: Side) -> Polynomial {
        if side == Side::Up { self.reliability() } else { self.unreliability.clone() }
    }

    /// The terms of one side, in ascending order.
    pub fn expression(&self, side: Side) -> Expr {
        let polynomial = self.polynomial(side);
        truncation(&self.symbols, self.order as u32).grading([&polynomial]).to_expr(&polynomial)
    }
}

/// The highest order. Its coefficients have thousands of digits.
const MOST_ORDER: usize = 1000;

/// Each input's chance of being down, and the small symbols in those.
struct Failures {
    downs: Vec<Expr>,
    symbols: Vec<(String, Expr)>,
}

/// A circuit with a gate for Q that is right through some order.
struct Through<'a> {
    circuit: Cow<'a, Circuit>,
    down: Gate,
    method: Method,
}

fn truncation(symbols: &[(String, Expr)], order: u32) -> Truncation {
    Truncation { small: symbols.iter().map(|(name, _)| name.clone()).collect(), order }
}

/// Whether a series can only be in time, because the order of failures matters.
pub fn needs_time(system: &System) -> bool {
    system.has_formula_only_in_time() || system.coverage().is_some()
}

/// The series of Q in the failure probabilities, and how its circuit was found.
pub fn in_probabilities(system: &System, order: usize) -> Result<(Series, SolvedBy)> {
    check_order(order)?;
    system.without_dependence("series in its components' reliabilities")?;
    series(system, order, failures(system)?).map(|(series, method)| (series, SolvedBy::Structure(method)))
}

/// The same in time.
pub fn in_time(resolution: &Resolution, order: usize) -> Result<(Series, SolvedBy)> {
    check_order(order)?;
    let system = resolution.subject()?.system();
    let (series, method) = series(system, order, failures_in_time(system, order as u32)?)?;
    Ok((series, if resolution.method() == SolvedBy::Markov { SolvedBy::Markov } else { SolvedBy::Structure(method) }))
}

fn check_order(order: usize) -> Result<()> {
    if order > MOST_ORDER {
        return Err(Error::limit(format!("the order of a series can be at most {MOST_ORDER}")));
    }
    Ok(())
}

fn series(system: &System, order: usize, Failures { downs, symbols }: Failures) -> Result<(Series, Method)> {
    let limits = system.limits();
    let truncation = truncation(&symbols, order as u32);
    let downs = downs.iter().map(|down| truncation.expand(down, limits)).collect::<Result<Vec<_>>>()?;
    let is_rare = Vec::from_iter(downs.iter().map(|down| truncation.vanishes(down)));
    let Through { circuit, down, method } = circuit_through(system, order, &is_rare)?;
    Ok((Series { unreliability: circuit.series_of(down, &downs, &truncation, limits)?, order, symbols }, method))
}

/// A circuit that is right in all states with at most `order` failed components of the rare inputs. `is_rare` says for
/// each input whether its chance of being down has the order 1 or more.
fn circuit_through<'a>(system: &'a System, order: usize, is_rare: &[bool]) -> Result<Through<'a>> {
    let method = system.method();
    if method != Method::Frontier
        && system.options.method == Method::Auto
        && let Some((circuit, chance)) = rare::solve(&system.problem, order as u32, is_rare, system.task(1.0))?
    {
        return Ok(Through { circuit: Cow::Owned(circuit), down: chance.down, method: Method::Bdd });
    }
    if method == Method::Frontier && system.planned()?.solution.can_prune() {
        let mut solution = system.planned()?.solution.clone();
        solution.record_through(is_rare, order as u32, system.limits())?;
        return Ok(Through { circuit: Cow::Owned(solution.circuit), down: solution.known.down, method });
    }
    let solution = &system.recorded()?.solution;
    Ok(Through { circuit: Cow::Borrowed(&solution.circuit), down: solution.known.down, method })
}

/// In the failure probabilities of the classes. One that is not yet a symbol gets one, unless it is a number.
fn failures(system: &System) -> Result<Failures> {
    let (problem, values) = (&system.problem, system.timeless_values()?);
    // This refuses a value that is no probability.
    system.reliabilities(&values)?;
    let shares: FxHashMap<&String, &Share> =
        problem.coupling.shares.iter().map(|share| (&share.symbol, share)).collect();
    let classes = problem.inputs.iter().filter_map(|input| match input {
        Input::Symbol(symbol, _) => Some(shares.get(symbol).map_or(symbol, |share| &share.class)),
        Input::Fixed(_) => None,
    });
    let down_of = |symbol: &str, value: Expr| problem.as_up(symbol, value).complement();
    let given: IndexMap<&String, Expr> =
        classes.map(|class| (class, down_of(class, values.apply(&Expr::symbol(class))))).collect();
    // The factors of common causes are not small.
    let factors: FxHashSet<String> =
        problem.coupling.fractions.iter().flat_map(|(_, factor)| values.apply(factor).symbols()).collect();
    let (mut own, mut unnamed) = (IndexSet::new(), IndexMap::new());
    for (class, down) in given.iter().filter(|(_, down)| down.symbols().iter().any(|name| !factors.contains(name))) {
        match down.split_coefficient().1 {
            [only] if only.as_symbol().is_some() => _ = own.insert(only),
            _ => _ = unnamed.entry(down).or_insert(*class),
        }
    }
    let mut taken = FxHashSet::from_iter(system.taken_names());
    let is_alone = unnamed.len() + own.len() == 1;
    let mut name = |down: &Expr, class: &str| {
        let wanted =
            if is_alone { "q".to_owned() } else { format!("q_{}", down.complement().as_symbol().unwrap_or(class)) };
        Expr::symbol(unique(&wanted, |name| taken.insert(name.to_owned())))
    };
    let named: IndexMap<&Expr, Expr> = unnamed.iter().map(|(&down, class)| (down, name(down, class))).collect();
    let of_class = |class: &String| named.get(&given[class]).unwrap_or(&given[class]).clone();
    let down = |input: &Input| match input {
        Input::Fixed(up) => Expr::from(up.clone()).complement(),
        Input::Symbol(symbol, _) if let Some(Share { class, value, .. }) = shares.get(symbol) => {
            let whole = problem.as_up(class, of_class(class).complement());
            let put = |name: &str| Some(if name == class { whole.clone() } else { values.apply(&Expr::symbol(name)) });
            down_of(symbol, value.substitute(&put))
        }
        Input::Symbol(class, _) => of_class(class),
    };
    let symbols = named.iter().map(|(&down, symbol)| (symbol, down)).chain(own.iter().map(|&symbol| (symbol, symbol)));
    Ok(Failures {
        downs: problem.inputs.iter().map(down).collect(),
        symbols: symbols.map(|(symbol, meaning)| (symbol.to_string(), meaning.clone())).collect(),
    })
}

/// In time, with each class's law in the place of its symbol.
fn failures_in_time(system: &System, order: u32) -> Result<Failures> {
    let (values, after) = (system.formula_values()?, system.after_failure()?);
    if values.has(TIME) {
        bail!("the series is in the time `{TIME}`, so that cannot have a value");
    }
    let life = |(symbol, life): (String, InTime)| match life {
        InTime::Fixed(value) => Ok((symbol, value)),
        InTime::Law(law) => {
            let up = taylor::down(&law, after, order, system.limits())?.complement();
            let value = system.problem.as_up(&symbol, up);
            Ok((symbol, value))
        }
    };
    let lives = lives_in_time(system)?.into_iter().map(life).collect::<Result<BTreeMap<_, _>>>()?;
    let down = |up: &Expr| up.substitute(&|symbol| lives.get(symbol).cloned()).complement();
    Ok(Failures {
        downs: system.reliabilities(&values)?.iter().map(down).collect(),
        symbols: vec![(TIME.to_owned(), Expr::symbol(TIME))],
    })
}
