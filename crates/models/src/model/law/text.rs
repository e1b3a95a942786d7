//! A law as text, such as `weibull(scale=1000, shape=2)`.

use std::fmt;
use std::str::FromStr;

use super::lifetime::Parametrization;
use super::{Law, PARAMETRIZATIONS, Rule, channel, weibull};
use crate::algebra::Expr;
use crate::algebra::symbolic::parse::split_commas;
use crate::error::{Error, Result, bail, shorten};

/// The ways to write a law that the user calls `name`.
fn usage(name: &str, forms: &[&Parametrization]) -> String {
    if name == channel::NAME {
        return format!("write {name}(du=…, interval=…), with any of its other arguments");
    }
    let mut calls = Vec::new();
    for form in forms {
        // A form with more arguments would not fit on a line, and a shape alone is no whole law.
        if form.arguments.len() <= 4 && !form.takes("share") && **form != weibull::SHAPE_ONLY {
            let keys: Vec<String> = form.arguments.iter().map(|(key, _)| format!("{key}=…")).collect();
            calls.push(format!("{name}({})", keys.join(", ")));
        }
    }
    format!("write {}", calls.join(" or "))
}

/// The law whose arguments are two other laws.
const REPAIRED: &str = "repaired";

/// The law of that name, from what stands in its brackets.
fn repaired(arguments: &str) -> Result<Law> {
    let pairs = Vec::from_iter(split_commas(arguments).into_iter().map(|argument| argument.split_once('=')));
    let wrong = || {
        Error::input(format!("`{REPAIRED}` has the wrong arguments"))
            .advise("write, for example, repaired(life=weibull(scale=3000, shape=2), repair=fixed(time=48))")
    };
    let law = |wanted: &str| match pairs.iter().flatten().find(|(key, _)| key.trim() == wanted) {
        Some((_, text)) if pairs.len() == 2 && !text.to_lowercase().trim().starts_with(REPAIRED) => text.parse(),
        _ => Err(wrong()),
    };
    Law::repaired(law("life")?, law("repair")?)
}

impl FromStr for Law {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((name, arguments)) = text.trim().strip_suffix(')').and_then(|call| call.split_once('(')) else {
            return Err(Error::input(format!("`{}` is not a law", shorten(text)))
                .advise("write, for example, exp(rate=lambda)"));
        };
        let name = name.trim().to_lowercase();
        if name == REPAIRED {
            return repaired(arguments);
        }
        let usual_name = if name == "exponential" { "exp" } else { &name };
        let (mut forms, mut names, mut keys) = (Vec::new(), Vec::new(), Vec::new());
        for &form in PARAMETRIZATIONS {
            if !names.contains(&form.name) {
                names.push(form.name);
            }
            if form.name == usual_name {
                forms.push(form);
            }
        }
        if forms.is_empty() {
            return Err(Error::unknown("law", &name, names));
        }
        for form in &forms {
            for &(key, _) in form.arguments {
                if !keys.contains(&key) {
                    keys.push(key);
                }
            }
        }
        let mut given: Vec<(&str, Expr)> = Vec::new();
        for argument in split_commas(arguments) {
            let (key, value) = match argument.split_once('=') {
                Some((key, value)) => (key.trim(), value),
                None if keys.len() == 1 => (keys[0], argument),
                None => {
                    return Err(Error::input(format!("`{}` is ambiguous without its argument names", shorten(text)))
                        .advise(usage(&name, &forms)));
                }
            };
            if !keys.contains(&key) {
                return Err(Error::unknown("argument", key, keys));
            }
            if given.iter().any(|(other, _)| *other == key) {
                bail!("`{key}` stands twice");
            }
            given.push((key, value.parse()?));
        }
        Self::fitting(usual_name, &given).unwrap_or_else(|| {
            Err(Error::input(format!("`{}` has the wrong arguments", shorten(text))).advise(usage(&name, &forms)))
        })
    }
}

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Rule::Named(form, _) => {
                let mut given = self.arguments();
                if form.name == channel::NAME {
                    let stated = |key: &str| self.argument(key).cloned();
                    given.retain(|(key, value)| channel::default(key, &stated).as_ref() != Some(value));
                }
                let pairs = Vec::from_iter(given.iter().map(|(key, value)| format!("{key}={value}")));
                let further = if self.has_further_tests() { " and the other members' tests" } else { "" };
                write!(f, "{}({}){further}", form.name, pairs.join(", "))
            }
            Rule::Chain(chain) => write!(f, "a chain of {} states", chain.states.len()),
            Rule::Module { .. } | Rule::Spares(_) => f.write_str("the law of its spares and dynamic gates"),
            Rule::Renewal(renewal) => write!(f, "{REPAIRED}(life={}, repair={})", renewal.life, renewal.repair),
        }
    }
}
