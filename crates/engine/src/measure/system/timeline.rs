//! The chances of the inputs at any time, once all other symbols have values.

use num_traits::{One, Signed};

use crate::advice::{Setting, advice};
use crate::algebra::number::floating::Wide;
use crate::algebra::{Chance, Expr, Rational, Real, Rounded, Values, number};
use crate::error::{Error, Result, bail};
use crate::limits::Limits;
use crate::markov::transient::TOLERANCE;
use crate::measure::system::curve::{Curve, Point};
use crate::model::chain::AfterFailure;
use crate::model::law::{Rule, TIME};
use crate::model::problem::Input;
use crate::model::{Law, Problem};
use crate::solve::cost;

pub(crate) struct Timeline<W: Wide = Real> {
    /// What it was made from, time aside.
    pub values: Values,
    /// The symbol that derivatives are taken by.
    parameter: Option<String>,
    pub curves: Vec<Curve<W>>,
    /// How many components each input has.
    pub members: Vec<usize>,
}

/// The times that a timeline is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Times {
    /// The one that `t` gives, so that a law needs a value for `t` too.
    Given,
    All,
}

/// The inputs' chances at one time, and what their errors can do to the system's chance.
pub(crate) struct Inputs<W = Real> {
    pub chances: Vec<Chance<W>>,
    pub relative: f64,
    pub absolute: Real,
}

/// The relative error of a circuit of up to a million levels with 31 digits, and of its inputs.
const ROUNDING: f64 = 1e-25;

impl<W: Wide> Inputs<W> {
    /// The same chances in a system with so many times the components.
    pub(crate) fn scaled(self, times: f64) -> Self {
        let relative = (self.relative - ROUNDING) * times + ROUNDING;
        Self { relative, absolute: self.absolute * times.into(), ..self }
    }

    /// A sum of products of these chances, whose own relative error is `rounding`.
    pub(crate) fn result(&self, value: W, rounding: f64) -> Rounded<W> {
        Rounded { value, error: value.magnitude() * W::from(self.relative + rounding) + self.absolute.into() }
    }
}

/// The time that `values` give, if they do.
pub(crate) fn time(values: &Values) -> Result<Option<Rational>> {
    let time = values.has(TIME).then(|| values.rational(&Expr::symbol(TIME))).transpose()?;
    if time.as_ref().is_some_and(Signed::is_negative) {
        bail!("the time `{TIME}` cannot be negative");
    }
    Ok(time)
}

/// The error for an input that has neither a value nor all that its law needs.
fn unbound(problem: &Problem, symbol: &str, law: &Law, values: &Values, times: Times) -> Error {
    let mut missing: Vec<String> =
        law.symbols().iter().flat_map(|symbol| values.apply(&Expr::symbol(symbol)).symbols()).collect();
    let lacks_time = times == Times::Given && !values.has(TIME);
    if lacks_time {
        missing.push(TIME.to_owned());
    }
    let missing: Vec<String> = missing.into_iter().collect::<indexmap::IndexSet<_>>().into_iter().collect();
    let wanted = Setting::values_for(&missing);
    let nothing_given = lacks_time && !law.symbols().iter().any(|symbol| values.has(symbol));
    // The share of a common cause takes its value from its class, whose law is not this one.
    let share = problem.coupling.shares.iter().find(|share| share.symbol == symbol);
    let (symbol, its_law) = share.map_or((symbol, format!(" {law}")), |share| (&share.class, String::new()));
    let is_event = problem.events.contains(symbol);
    match &law.0 {
        rule if matches!(rule, Rule::Chain(_) | Rule::Spares(_)) || share.is_some() && !nothing_given => {
            Error::input(format!("`{}` has no value", missing.join("`, `"))).advise(advice!["add ", wanted])
        }
        _ if nothing_given => Error::input(format!("`{symbol}` has no value")).advise(advice![
            "add ",
            Setting::Values(Some(format!("{symbol}={}", if is_event { "0.01" } else { "0.9" }))),
            format!(", or for its law{its_law}, "),
            wanted
        ]),
        _ => Error::input(format!("`{}` has no value", missing.join("`, `")))
            .advise(advice![format!("`{symbol}` follows the law {law}: add "), wanted]),
    }
}

impl<W: Wide> Timeline<W> {
    pub(crate) fn new(
        problem: &Problem,
        values: &Values,
        parameter: Option<&str>,
        times: Times,
        limits: &Limits,
    ) -> Result<Self> {
        let (point, fixed) = (Point { values, parameter }, values.without(TIME));
        let after = if problem.is_repaired(values) { AfterFailure::GoesOn } else { AfterFailure::Stops };
        let others = parameter.map_or_else(|| fixed.clone(), |parameter| fixed.without(parameter));
        let constant = |up: &Expr, name: &str| {
            number::check_probability(&values.rational(up)?, format_args!("`{name}`"))?;
            let up = &problem.as_up(name, if parameter.is_none() { values.apply(up) } else { up.clone() });
            Ok(Curve::Constant(up.evaluate(values)?, point.chance(up)?))
        };
        let curve = |input: &Input| match input {
            Input::Fixed(probability) => constant(&probability.clone().into(), "a probability"),
            Input::Symbol(symbol, _) if values.has(symbol) => match others.apply(&Expr::symbol(symbol)) {
                up if up.mentions(TIME) && symbol != TIME => Ok(Curve::Custom(problem.as_up(symbol, up))),
                _ => constant(&Expr::symbol(symbol), symbol),
            },
            Input::Symbol(symbol, law) => {
                let bound = law.map(|argument| others.apply(argument))?;
                if bound.symbols().iter().any(|free| Some(free.as_str()) != parameter)
                    || times == Times::Given && !values.has(TIME)
                {
                    return Err(problem.lacking(unbound(problem, symbol, law, values, times)));
                }
                Curve::new(&bound, point, after, limits)
            }
        };
        let mut curves = problem.inputs.iter().map(curve).collect::<Result<Vec<_>>>()?;
        let chains =
            curves.iter_mut().filter_map(|curve| if let Curve::Chain(own, ..) = curve { Some(own) } else { None });
        let chains = Vec::from_iter(chains);
        let states: usize = chains.iter().map(|chain| chain.generator().len()).sum();
        for chain in chains {
            chain.is_one_of_many = states > cost::EXACT_INNER_STATES;
        }
        Ok(Self { values: fixed, parameter: parameter.map(str::to_owned), curves, members: problem.members() })
    }

    /// Whether it serves for these complete values.
    pub(crate) fn suits(&self, problem: &Problem, values: &Values) -> bool {
        // A class may itself be called `t`, and then its value is part of the timeline.
        self.values == values.without(TIME)
            && !problem.inputs.iter().any(|input| matches!(input, Input::Symbol(symbol, _) if symbol == TIME))
    }

    /// The chances at a time. An error of `floor` in the system's chance does not matter.
    pub(crate) fn at(&mut self, time: Real, floor: Real, limits: &Limits) -> Result<Inputs<W>> {
        let point = Point { values: &self.values, parameter: self.parameter.as_deref() };
        let floor = floor / self.members.iter().map(|&count| count as f64).sum::<f64>().max(1.0).into();
        let (mut inputs, mut slope_errors) =
            (Inputs { chances: Vec::new(), relative: ROUNDING, absolute: Real::ZERO }, Vec::new());
        for (curve, &members) in self.curves.iter_mut().zip(&self.members) {
            let (chance, error) = curve.at(time, floor, point, limits)?;
            match (Rounded { value: chance.up.real().min(chance.down.real()), error: error.real() }).relative() {
                relative if relative <= TOLERANCE => inputs.relative += relative * members as f64,
                _ => inputs.absolute = inputs.absolute + error.real() * (members as f64).into(),
            }
            inputs.chances.push(chance);
            slope_errors.push(error.slope());
        }
        for (chance, error) in inputs.chances.iter_mut().zip(slope_errors).filter(|(_, error)| !error.is_zero()) {
            *chance = chance.map(|side| side.blurred(error / inputs.relative.into()));
        }
        Ok(inputs)
    }

    /// Whether some reliability is the user's own expression in `t`.
    pub(crate) fn is_custom(&self) -> bool {
        self.curves.iter().any(|curve| matches!(curve, Curve::Custom(_)))
    }
}

impl Timeline {
    /// A time by which something has begun to happen.
    pub(crate) fn scale(&self) -> Real {
        self.curves.iter().filter_map(Curve::scale).reduce(Real::min).unwrap_or(Real::ONE)
    }

    /// Whether each input may still be up after any time.
    pub(crate) fn lasting(&self) -> Vec<bool> {
        self.curves.iter().map(Curve::lasts).collect()
    }

    /// What the chances tend to, if that is known.
    pub(crate) fn limit(&self, limits: &Limits) -> Result<Option<Vec<Chance<Real>>>> {
        self.curves.iter().map(|curve| curve.limit(limits)).collect()
    }

    /// The inputs' reliabilities as rationals, if they all are.
    pub(crate) fn exact(&self, time: Option<&Rational>) -> Option<Vec<Rational>> {
        let start = time.is_some_and(num_traits::Zero::is_zero);
        let exact = |curve: &Curve| match curve {
            Curve::Constant(value, _) => value.rational(),
            Curve::Custom(up) => Values::new().with(TIME, time?.clone()).apply(up).as_rational().cloned(),
            Curve::Chain(.., up) => up.as_rational().filter(|_| start).cloned(),
            Curve::Spares(..) => start.then(Rational::one),
            Curve::Law(law) => {
                (start && law.at(Real::ZERO).down.value.is_zero() || law.scale().is_none()).then(Rational::one)
            }
        };
        self.curves.iter().map(exact).collect()
    }
}
