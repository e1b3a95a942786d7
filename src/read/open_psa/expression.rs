//! The numbers of an Open-PSA model: parameters, arithmetic, lifetime laws and random deviates.

use itertools::Itertools;
use num_traits::Signed;
use roxmltree::Node;
use rustc_hash::FxHashSet;

use super::declarations::{Declarations, Declared, attribute, content};
use crate::algebra::symbolic::expr::Function;
use crate::algebra::{Expr, Rational, Values, number};
use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::model::Law;
use crate::model::law::TIME;
use crate::model::tree::{Definition, symbol_for};
use crate::read::text::xml;

const LAWS: [&str; 4] = ["exponential", "Weibull", "GLM", "periodic-test"];

pub(super) struct Expressions<'a> {
    declared: &'a Declarations<'a>,
    /// Each parameter's symbol.
    symbols: Vec<String>,
    has_deviates: bool,
    /// Whether a parameter is being replaced by its law.
    is_inlining: bool,
}

impl<'a> Expressions<'a> {
    pub(super) fn new(declared: &'a Declarations<'a>) -> Self {
        let mut taken = FxHashSet::default();
        let symbols = declared.parameters.all.keys().map(|name| symbol_for(name, &mut taken)).collect();
        Self { declared, symbols, has_deviates: false, is_inlining: false }
    }

    pub(super) fn parameters(&mut self) -> Result<Values> {
        let mut values = Values::new();
        for (index, parameter) in self.declared.parameters.all.values().enumerate() {
            let mut define = || {
                let node = parameter.content()?.ok_or_else(|| Error::input("the parameter has no value"))?;
                let (holder, inner) = self.followed(parameter, node)?;
                if self.is_timed(&holder, inner)? {
                    return Ok(());
                }
                let value = self.of(parameter, node)?;
                values.set(&self.symbols[index], value).map(drop)
            };
            define().map_err(|error| parameter.fault(error))?;
        }
        Ok(values)
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let parameters = self.declared.parameters.all.iter().zip(&self.symbols);
        let mut renamed = parameters
            .clone()
            .filter(|((name, _), symbol)| name != symbol)
            .map(|((name, _), symbol)| format!("{name} is {symbol}"));
        let mut units = parameters
            .filter_map(|((_, own), _)| own.node.attribute("unit"))
            .filter(|unit| unit.starts_with("year") || *unit == "fit")
            .unique();
        let (renamed, units) = (renamed.join(", "), units.join(", "));
        let notes = [
            self.has_deviates.then(|| "each random deviate counts at its mean".to_owned()),
            (!renamed.is_empty()).then(|| format!("some parameters go by another symbol: {}", shorten(&renamed))),
            (!units.is_empty())
                .then(|| format!("parameters count as they stand, and are not converted from {}", shorten(&units))),
        ];
        notes.into_iter().flatten().collect()
    }

    /// What an expression is, once the parameters that only pass it on are followed.
    fn followed(&self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<(Declared<'a>, Node<'a, 'a>)> {
        let (parameters, mut found) = (&self.declared.parameters, (owner, node));
        // A cycle is reported where the parameters get their values.
        for _ in 0..limits::NESTING {
            if xml::is(found.1, "parameter") {
                let index = parameters.find(found.0, found.1, "parameter");
                let parameter = &parameters.all[index.map_err(|error| found.0.source.fault(found.1, error))?];
                found = (parameter, parameter.content()?.unwrap_or(parameter.node));
            } else {
                break;
            }
        }
        Ok((found.0.clone(), found.1))
    }

    /// Whether it is the mission time, or a law at that time. A parameter for such a thing is replaced by it,
    /// and is no symbol: events keep their laws, so a value for it would go unseen.
    fn is_timed(&self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<bool> {
        let time = content(node).last().filter(|_| LAWS.contains(&node.tag_name().name()));
        Ok(self.followed(owner, time.unwrap_or(node))?.1.tag_name().name().ends_with("mission-time"))
    }

    /// A basic event's law, if it follows one to the mission time, and else its probability.
    pub(super) fn event(&mut self, event: &Declared<'a>, node: Node<'a, 'a>) -> Result<Definition> {
        let (owner, inner) = self.followed(event, node)?;
        if LAWS.contains(&inner.tag_name().name()) {
            let (law, time) = self.law(&owner, inner).map_err(|error| owner.source.fault(inner, error))?;
            if let Some(law) = law.filter(|_| time.as_symbol() == Some(TIME)) {
                return Ok(Definition::Law(law));
            }
        }
        self.of(event, node).map(Definition::Probability)
    }

    fn arguments(&mut self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<Vec<Expr>> {
        content(node).map(|argument| self.of(owner, argument)).collect()
    }

    /// The law and the time at which it is taken. GLM without repair is no law of ours.
    fn law(&mut self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<(Option<Law>, Expr)> {
        let mut arguments = self.arguments(owner, node)?;
        let time = arguments.pop().unwrap_or(Expr::int(0));
        let named = |name: &str, keys: &[&'static str], values: &[&Expr]| {
            Law::named(name, &Vec::from_iter(keys.iter().copied().zip(values.iter().map(|&value| value.clone()))))
        };
        let law = match (node.tag_name().name(), &arguments[..]) {
            ("exponential", [rate]) => named("exp", &["rate"], &[rate]),
            ("Weibull", [scale, shape, start]) if start.is_zero() => {
                named("weibull", &["scale", "shape"], &[scale, shape])
            }
            ("Weibull", [scale, shape, start]) => {
                named("weibull", &["scale", "shape", "location"], &[scale, shape, start])
            }
            ("GLM", [initial, rate, repair]) if initial.is_zero() => {
                named("repairable", &["rate", "repair"], &[rate, repair])
            }
            ("GLM", [_, _, repair]) if repair.is_zero() => return Ok((None, time)),
            ("GLM", [initial, rate, repair]) => {
                named("repairable", &["rate", "repair", "initial"], &[rate, repair, initial])
            }
            ("periodic-test", [rate, interval, first]) => {
                named("tested", &["rate", "interval", "first"], &[rate, interval, first])
            }
            ("periodic-test", [rate, repair, interval, first]) => {
                named("tested", &["rate", "interval", "first", "repair"], &[rate, interval, first, repair])
            }
            ("periodic-test", [rate, test_rate, repair, interval, first, rest @ ..]) if rest.len() == 5 => {
                let keys = [
                    "rate",
                    "interval",
                    "first",
                    "repair",
                    "test_rate",
                    "test_failure",
                    "duration",
                    "available",
                    "detection",
                    "bad_restart",
                ];
                named(
                    "tested",
                    &keys,
                    &Vec::from_iter([rate, interval, first, repair, test_rate].into_iter().chain(rest)),
                )
            }
            (name, _) => bail!("<{name}> has the wrong number of arguments"),
        };
        Ok((Some(law?), time))
    }

    pub(super) fn of(&mut self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<Expr> {
        self.unplaced(owner, node).map_err(|error| owner.source.fault(node, error))
    }

    fn unplaced(&mut self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<Expr> {
        let name = node.tag_name().name();
        match name {
            "float" | "int" => number::parse(attribute(node, "value")?.trim()).map(Expr::from),
            "bool" | "constant" => Ok(Expr::int(u8::from(["true", "1"].contains(&attribute(node, "value")?.trim())))),
            "system-mission-time" | "mission-time" => Ok(Expr::symbol(TIME)),
            "parameter" => {
                let symbol = Expr::symbol(&self.symbols[self.declared.parameters.find(owner, node, "parameter")?]);
                let (holder, inner) = self.followed(owner, node)?;
                if !self.is_timed(&holder, inner)? {
                    return Ok(symbol);
                }
                let is_law = LAWS.contains(&inner.tag_name().name());
                if is_law && std::mem::replace(&mut self.is_inlining, true) {
                    bail!("a lifetime law cannot be an argument of another");
                }
                let value = self.of(&holder, inner);
                self.is_inlining &= !is_law;
                value
            }
            "histogram" => self.histogram(owner, node),
            "switch" => self.switch(owner, node),
            _ if LAWS.contains(&name) => match self.law(owner, node)? {
                (Some(law), time) => {
                    Ok(law.survival()?.substitute(&|symbol| (symbol == TIME).then(|| time.clone())).complement())
                }
                (None, time) => {
                    let given = self.arguments(owner, node)?;
                    Ok((given[0].complement() * (-(&given[1] * time)).exp()).complement())
                }
            },
            _ => {
                self.has_deviates |= name.ends_with("-deviate");
                operation(name, &self.arguments(owner, node)?)
            }
        }
    }

    /// The value of the first case whose condition holds, or else the one that follows the cases.
    fn switch(&mut self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<Expr> {
        for case in content(node) {
            if !xml::is(case, "case") {
                return self.of(owner, case);
            }
            let [condition, value] = &self.arguments(owner, case)?[..] else {
                bail!("a case has a condition and a value")
            };
            if condition.as_number().is_none() {
                return Err(not_plain("switch"));
            }
            if !condition.is_zero() {
                return Ok(value.clone());
            }
        }
        bail!("no case of the <switch> holds, and it has no default value")
    }

    /// The mean of a histogram: a lower bound, and for each bin its upper bound and its weight.
    fn histogram(&mut self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<Expr> {
        self.has_deviates = true;
        let mut parts = content(node);
        let mut lower = self.of(owner, parts.next().ok_or_else(|| Error::input("the histogram is empty"))?)?;
        let (mut moments, mut weights) = (Vec::new(), Vec::new());
        for bin in parts {
            let [upper, weight] = &self.arguments(owner, bin)?[..] else { bail!("a bin has a bound and a weight") };
            moments.push((&lower + upper) * weight / Expr::int(2));
            weights.push(weight.clone());
            lower = upper.clone();
        }
        quotient(&Expr::sum(moments), &Expr::sum(weights))
    }
}

fn not_plain(name: &str) -> Error {
    Error::input(format!(
        "<{name}> is read of plain numbers only, since a formula in a parameter or in the time could not hold it"
    ))
}

fn quotient(above: &Expr, below: &Expr) -> Result<Expr> {
    if below.is_zero() { bail!("this divides by zero") } else { Ok(above / below) }
}

/// Arithmetic, or the mean of a deviate.
fn operation(name: &str, arguments: &[Expr]) -> Result<Expr> {
    let (all, half) = (|| arguments.iter().cloned(), || Expr::int(2).powi(-1));
    Ok(match (name, arguments) {
        ("pi", []) => half().call(Function::Gamma).powi(2),
        ("neg", [x]) => -x,
        ("add", [_, ..]) => Expr::sum(all()),
        ("sub", [first, rest @ ..]) => first - &Expr::sum(rest.iter().cloned()),
        ("mul", [_, ..]) | ("gamma-deviate", [_, _]) => Expr::product(all()),
        ("div", [first, rest @ ..]) => quotient(first, &Expr::product(rest.iter().cloned()))?,
        ("mean", [_, ..]) | ("uniform-deviate", [_, _]) => Expr::sum(all()) / Expr::int(arguments.len()),
        ("pow", [base, exponent]) => base.pow(exponent),
        ("sqrt", [x]) => x.pow(&half()),
        ("exp", [x]) => x.exp(),
        ("log", [x]) => x.call(Function::Log),
        ("log10", [x]) => x.call(Function::Log) / Expr::int(10).call(Function::Log),
        // Each step doubles the length.
        ("min" | "max", [first, rest @ ..]) if rest.len() < 8 => {
            rest.iter().fold(first.clone(), |so_far, next| so_far.extreme(next, name == "max"))
        }
        ("abs", [x]) => x.call(Function::Abs),
        ("cosh", [x]) => (x.exp() + (-x).exp()) * half(),
        ("sinh", [x]) => (x.exp() + -(-x).exp()) * half(),
        ("tanh", [x]) => (x.exp() + -(-x).exp()) / (x.exp() + (-x).exp()),
        ("normal-deviate", [mean, _]) | ("lognormal-deviate", [mean, _, _]) => mean.clone(),
        ("lognormal-deviate", [location, scale]) => (location + scale.powi(2) * half()).exp(),
        ("beta-deviate", [alpha, beta]) => quotient(alpha, &(alpha + beta))?,
        ("ite", [condition, then, otherwise]) if condition.as_number().is_some() => {
            if condition.is_zero() {
                otherwise.clone()
            } else {
                then.clone()
            }
        }
        _ => match arguments.iter().map(Expr::as_number).collect::<Option<Vec<&Rational>>>() {
            Some(numbers) if let Some(value) = of_numbers(name, &numbers) => value.into(),
            None if of_numbers(name, &vec![&number::integer(1); arguments.len()]).is_some() || name == "ite" => {
                return Err(not_plain(name));
            }
            _ => bail!("<{}> is no expression that symrel reads, or has the wrong number of arguments", shorten(name)),
        },
    })
}

/// The operations that formulas do not have.
fn of_numbers(name: &str, numbers: &[&Rational]) -> Option<Rational> {
    let (truth, holds) = (|holds: bool| number::integer(u8::from(holds)), |x: &&Rational| x.abs().is_positive());
    Some(match (name, numbers) {
        ("min", _) => (*numbers.iter().min()?).clone(),
        ("max", _) => (*numbers.iter().max()?).clone(),
        ("ceil", [x]) => x.ceil(),
        ("floor", [x]) => x.floor(),
        ("mod", [a, b]) if holds(b) => *a % *b,
        ("not", [x]) => truth(!holds(x)),
        ("and", [_, ..]) => truth(numbers.iter().all(holds)),
        ("or", [_, ..]) => truth(numbers.iter().any(holds)),
        ("eq", [a, b]) => truth(a == b),
        ("df", [a, b]) => truth(a != b),
        ("lt", [a, b]) => truth(a < b),
        ("gt", [a, b]) => truth(a > b),
        ("leq", [a, b]) => truth(a <= b),
        ("geq", [a, b]) => truth(a >= b),
        _ => return None,
    })
}
