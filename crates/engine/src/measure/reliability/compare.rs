//! One system against another: dominance, and ratios of lifetime and of cost.

use crate::algebra::{Expr, Figure, Polynomial, Quantity, Rational, Value, Values, number};
use std::cmp::Ordering;

use crate::advice::{Setting, advice};
use crate::algebra::symbolic::expr::Function;
use crate::algebra::symbolic::roots::sign_changes;
use crate::error::{Error, Result, bail};
use crate::measure::mttf::decays::Decays;
use crate::measure::mttf::{self, Mttf};
use crate::measure::reliability::evaluate;
use crate::measure::system::{Factors, System};
use crate::model::law::{Rule, TIME};
use crate::model::{Law, Options};

/// How one system's reliability lies against another's, over all of 0 < r < 1.
#[derive(Clone, Debug, PartialEq)]
pub enum Dominance {
    /// Never lower, and somewhere higher.
    Better,
    /// Never higher, and somewhere lower.
    Worse,
    /// The same polynomial.
    Equal,
    /// They change places at these values of r, in ascending order.
    Crosses(Vec<Value>),
}

/// The inputs that follow a law, with these values put in it.
fn laws(system: &System, values: &Values) -> Result<Vec<(String, Law)>> {
    let bound = |(symbol, law): (&String, &Law)| Ok((symbol.clone(), law.map(|argument| values.apply(argument))?));
    system.problem.laws(values).map(bound).collect()
}

/// Proves how this system lies against `base`, by isolating the roots of their difference.
///
/// With one class each, r is the reliability of a component. With several classes whose rates
/// are multiples of one symbol λ, r is exp(−λt).
pub fn dominance(system: &System, base: &System, values: &Values) -> Result<Dominance> {
    let sides = [factors_and_laws(system, values)?, factors_and_laws(base, values)?];
    let all: Vec<&(String, Law)> = sides.iter().flat_map(|(_, laws)| laws).collect();
    let difference = |rename: &dyn Fn(usize, &Expr) -> Result<Expr>| {
        let [own, base] = [0, 1].map(|side| {
            let factors = sides[side].0.iter().map(|(factor, power)| {
                Ok((factor.compose(|atom| Polynomial::from_expr(&rename(side, atom)?))?, *power))
            });
            Polynomial::product_of_powers(&factors.collect::<Result<Vec<_>>>()?)
        });
        Ok::<_, Error>(own?.minus(&base?))
    };
    let law_of = |side: usize, atom: &Expr| {
        sides[side].1.iter().find(|(symbol, _)| atom.as_symbol() == Some(symbol)).map(|(_, law)| law)
    };
    let hazards: Option<Vec<(Expr, Expr)>> = all.iter().map(|(_, law)| law.hazard()).collect();
    let hazards = hazards.filter(|hazards| hazards.iter().all(|(_, shape)| *shape == hazards[0].1));
    let decays = hazards
        .as_ref()
        .map(|hazards| Decays::new(&Vec::from_iter(hazards.iter().map(|(rate, _)| rate.clone()))))
        .transpose()?;
    let (difference, root) = match decays.filter(|decays| decays.units.len() == 1) {
        _ if all.iter().all(|(_, law)| *law == all[0].1) => (
            difference(&|side, atom| Ok(law_of(side, atom).map_or(atom.clone(), |_| Expr::symbol("#r"))))?,
            Expr::int(1),
        ),
        Some(decays) => {
            let power = |side: usize, atom: &Expr| {
                law_of(side, atom).and_then(Law::hazard).map_or(Ok(atom.clone()), |(rate, _)| decays.power(&rate))
            };
            let (size, unit) = decays.units[0].split_coefficient();
            (difference(&power)?, if unit.is_empty() { Expr::int(1) } else { Expr::from(size.pow(-1)) })
        }
        None if all.iter().all(|(symbol, law)| all.iter().all(|(other, its)| other != symbol || its == law)) => {
            (difference(&|_, atom| Ok(atom.clone()))?, Expr::int(1))
        }
        None => bail!("the two models give one symbol different laws"),
    };
    if difference.split_content().1.used().len() > 1 {
        return Err(Error::input("the difference depends on several reliabilities")
            .advise(advice!["tie them together, or give all but one a value, with ", Setting::Values(None)]));
    }
    let (sign, crossings) = sign_changes(&difference, system.limits())?;
    let in_r = |crossing: Value| match &crossing {
        Value::Approximate(real) if !root.is_one() => Value::rounded((real.ln() * Values::new().real(&root)?).exp()),
        Value::Exact(exact) => Expr::from(exact.clone()).pow(&root).evaluate(&Values::new()),
        _ => Ok(crossing),
    };
    Ok(match sign {
        _ if !crossings.is_empty() => Dominance::Crosses(crossings.into_iter().map(in_r).collect::<Result<_>>()?),
        Ordering::Greater => Dominance::Better,
        Ordering::Less => Dominance::Worse,
        Ordering::Equal => Dominance::Equal,
    })
}

/// `values`, with 1 for the one free symbol if that only sets the unit of time in both systems.
pub fn in_common_time(system: &System, base: &System, values: &Values) -> Result<Values> {
    let laws: Vec<Law> = laws(system, &system.bind(values)?)?
        .into_iter()
        .map(|(_, law)| law)
        .chain(laws(base, &base.bind(values)?)?.into_iter().map(|(_, law)| law))
        .collect();
    let free: indexmap::IndexSet<String> = laws.iter().flat_map(Law::symbols).collect();
    let Some(unit) = free.first().filter(|_| free.len() == 1) else {
        return Ok(values.clone());
    };
    let scales = |rate: &Expr| !(rate / Expr::symbol(unit)).mentions(unit);
    let proportional = |law: &Law| match (&law.0, law.hazard()) {
        (_, Some((rate, shape))) => {
            scales(&rate)
                && !shape.mentions(unit)
                && laws.iter().all(|other| other.hazard().map_or(shape.is_one(), |(_, its)| its == shape))
        }
        (Rule::Chain(chain), _) => {
            chain.transitions.iter().all(|step| scales(chain.expr(step.rate)))
                && chain.starts().iter().all(|(_, chance)| !chance.mentions(unit))
        }
        _ => law.stages(&Values::new()).is_some_and(|stages| stages.repair.is_zero() && scales(&stages.rate)),
    };
    Ok(if laws.iter().all(proportional) { values.with(unit, number::integer(1)) } else { values.clone() })
}

/// The normalized MTTF: this system's over that of `base`. A common rate cancels.
pub fn nmttf(system: &System, base: &System, values: &Values) -> Result<Figure> {
    let values = in_common_time(system, base, values)?;
    let (own, other) = (mttf::of_system(system, &values)?, mttf::of_system(base, &values)?);
    let error = own.relative_error() + other.relative_error();
    let ratio = match (own, other) {
        (Mttf { value: Some(own), .. }, Mttf { value: Some(base), .. }) => {
            own.over(&base).map(Quantity::Number).ok_or_else(|| Error::input("both MTTFs are zero, or both infinite"))
        }
        (Mttf { formula: Some(own), .. }, Mttf { formula: Some(base), .. }) => {
            Quantity::of(&own.join(&base, |own, base| own / base), &system.bind(&values)?)
        }
        _ => bail!("only one of the two MTTFs has a value"),
    };
    Ok(Figure { value: ratio?, error })
}

/// The mission time improvement factor: how much longer than `base` it holds the reliability `level`.
pub fn mtif(system: &System, base: &System, level: &Rational, values: &Values) -> Result<Figure<Value>> {
    let values = in_common_time(system, base, values)?;
    let (own, other) = (evaluate::mission_time(system, level, &values)?, evaluate::mission_time(base, level, &values)?);
    let ratio =
        own.value.over(&other.value).ok_or_else(|| Error::input("both mission times are zero, or both infinite"));
    Ok(Figure { value: ratio?, error: own.error + other.error })
}

/// The symbol of which the rates of all laws are multiples, if those are exponential.
fn common_rate(system: &System, values: &Values) -> Option<String> {
    let mut symbols = Vec::new();
    for (_, law) in system.problem.laws(values) {
        let (rate, _) = law.hazard().filter(|(_, shape)| shape.is_one())?;
        let (_, [unit]) = rate.split_coefficient() else { return None };
        symbols.push(unit.as_symbol()?.to_owned());
    }
    symbols.dedup();
    symbols.pop().filter(|_| symbols.is_empty())
}

/// The same options, in which every exponential law has this shape.
fn with_shape(options: &Options, shape: &Expr) -> Result<Options> {
    let (mut options, bare) = (options.clone(), Law::weibull_shape(shape.clone())?);
    for law in options.law.iter_mut().chain(options.class_laws.iter_mut().map(|(_, law)| law)) {
        *law = law.with_shape(shape).unwrap_or_else(|| bare.clone());
    }
    options.law.get_or_insert(bare);
    Ok(options)
}

/// The rates λ of the law exp(−λtᵅ) that keep the mean of a component, and that of the system,
/// as they are under the present law (Blake's §5.6.4).
///
/// All components must share an exponential law, or have rates that are multiples of one symbol. The classes then keep
/// those multiples, and the first rate is for a component that fails at the symbol's own rate.
pub fn matching_weibull_rates(system: &System, shape: &Expr, values: &Values) -> Result<[Quantity; 2]> {
    let values = system.bind(values)?.without(TIME);
    let laws = laws(system, &values)?;
    let shared =
        laws.first().filter(|(_, first)| laws.iter().all(|(_, law)| law == first)).and_then(|(_, law)| law.hazard());
    let (rate, options, at_unit_rate) = if let Some((rate, _)) = shared.filter(|(_, shape)| shape.is_one()) {
        let unit_law = Law::weibull(Expr::int(1), shape.clone())?;
        (rate, Options { class_laws: Vec::new(), ..system.options.clone() }.law(unit_law), values.clone())
    } else if let Some(symbol) = common_rate(system, &values) {
        (values.apply(&Expr::symbol(&symbol)), with_shape(&system.options, shape)?, values.with(&symbol, Rational::ONE))
    } else {
        bail!("a Weibull rate is matched to exponential laws whose rates are all multiples of one symbol");
    };
    let unit = System::new(&system.model, &options)?;
    let (Some(weibull), Some(present)) =
        (mttf::of_system(&unit, &at_unit_rate)?.formula, mttf::of_system(system, &values)?.formula)
    else {
        bail!("the system's MTTF is infinite, or has no closed form");
    };
    let weibull = weibull.map(|part| at_unit_rate.apply(part));
    let component = (rate * (Expr::int(1) + shape.powi(-1)).call(Function::Gamma)).pow(shape);
    Ok([
        Quantity::of(&component.into(), &values)?,
        Quantity::of(&weibull.join(&present, |weibull, present| (weibull / present).pow(shape)), &values)?,
    ])
}

fn factors_and_laws(system: &System, values: &Values) -> Result<(Factors, Vec<(String, Law)>)> {
    system.without_dependence("polynomial to prove dominance by")?;
    let values = system.bind(values)?;
    if system.problem.is_repaired(&values) {
        bail!("with repairable components the polynomial is the availability, which does not say who fails first");
    }
    // From here on each symbol is a reliability, also in a fault tree.
    let turned = |symbol: &str| {
        (system.is_tree() || system.problem.events.contains(symbol)).then(|| Expr::symbol(symbol).complement())
    };
    let inputs = Vec::from_iter(system.reliabilities(&values)?.iter().map(|up| up.substitute(&turned)));
    Ok((system.factors(&inputs)?, laws(system, &values)?))
}
