//! How the chance of each input goes with time, within the window of a mean.

use std::sync::Arc;

use indexmap::IndexSet;
use num_traits::Signed;

use super::regime::{self, Regime};
use super::schedule::{Piece, Schedule};
use super::window::Window;
use crate::advice::{Setting, advice};
use crate::algebra::{Chance, Expr, Real, Values, number};
use crate::error::{Error, Result, bail};
use crate::measure::system::curve::Point;
use crate::measure::system::{Side, System};
use crate::model::law::{Mode, Round, Rule, TIME, Upkeep};
use crate::model::problem::Input;
use crate::model::{Chain, Law};

/// The cycles after which a component that is slow to mend has forgotten its start, or else never will.
const SETTLING: u32 = 1 << 30;

#[derive(Clone, PartialEq)]
pub(super) enum Trend {
    /// Its chances at all times, and the rate at which it fails while it is up.
    Steady(Chance<Expr>, Expr),
    /// The long run of a chain whose derivative is wanted, and that is therefore solved in numbers.
    SettledChain(Arc<Chain>),
    Modes(Vec<Mode>),
    /// Any other law.
    Law(Law),
    /// The user's own expression in `t`.
    Written(Expr),
}

/// The failures that a frequency counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Failures {
    All,
    /// Those in which the last component to fail stays unnoticed.
    Undetected,
}

impl Trend {
    fn of_law(law: Law) -> Self {
        law.modes().map_or(Self::Law(law), Self::Modes)
    }

    pub(super) fn rounds(&self) -> Vec<Round> {
        match self {
            Self::Modes(modes) => modes.iter().flat_map(Mode::rounds).cloned().collect(),
            Self::Law(law) if let Upkeep::Tests(tests) = law.upkeep() => tests.rounds,
            _ => Vec::new(),
        }
    }

    /// Whether its chance depends only on the times since its last tests.
    fn repeats(&self) -> bool {
        match self {
            Self::Steady(..) | Self::SettledChain(_) => true,
            Self::Modes(modes) => modes.iter().all(Mode::is_renewed_by_tests),
            Self::Law(_) | Self::Written(_) => false,
        }
    }

    /// The rate of such failures while it is up, if that is constant.
    fn rate(&self, failures: Failures) -> Option<Expr> {
        match self {
            Self::Steady(_, rate) => Some(if failures == Failures::All { rate.clone() } else { Expr::int(0) }),
            Self::Modes(modes) => {
                let counted = modes.iter().filter(|mode| failures == Failures::All || mode.is_hidden());
                Some(Expr::sum(counted.map(|mode| mode.rate.clone())))
            }
            _ => None,
        }
    }

    fn symbols(&self) -> Vec<String> {
        match self {
            Self::Steady(chance, rate) => [chance.up.symbols(), rate.symbols()].concat(),
            Self::SettledChain(chain) => chain.symbols(),
            Self::Modes(modes) => modes.iter().flat_map(Mode::arguments).flat_map(Expr::symbols).collect(),
            Self::Law(law) => law.symbols(),
            Self::Written(up) => up.symbols().into_iter().filter(|symbol| symbol != TIME).collect(),
        }
    }
}

/// One trend for each input. All values are put in, but for that of the parameter of a derivative.
pub(super) struct Trends {
    pub all: Vec<Trend>,
    pub window: Window,
    /// They are complete, but for the time.
    values: Values,
    parameter: Option<String>,
    /// The relative error that inner chains bring into the system's chances, where they had to be solved numerically.
    pub error: f64,
}

impl Trends {
    /// `values` are complete.
    pub(super) fn new(system: &System, Point { values, parameter }: Point, window: &Window) -> Result<Self> {
        if let Window::Until(end) = window
            && values.apply(end).as_rational().is_some_and(Signed::is_negative)
        {
            bail!("the time `{TIME}` cannot be negative");
        }
        let values = values.without(TIME);
        let others = parameter.map_or_else(|| values.clone(), |parameter| values.without(parameter));
        let (mut all, mut error, solve) = (Vec::new(), 0.0, regime::solver(system, &values));
        let inputs = system.problem.inputs.iter().zip(system.problem.members());
        for ((input, members), up) in inputs.zip(system.reliabilities(&others)?) {
            let law = match input {
                Input::Symbol(symbol, law) if !values.has(symbol) => law.map(|argument| others.apply(argument))?,
                _ if up.mentions(TIME) && *window != Window::LongRun => {
                    all.push(Trend::Written(up));
                    continue;
                }
                _ => {
                    all.push(Regime::fixed(up)?.into());
                    continue;
                }
            };
            all.push(match &law.0 {
                _ if *window != Window::LongRun => Trend::of_law(law),
                Rule::Chain(chain) if parameter.is_some() => Trend::SettledChain(chain.clone()),
                _ => {
                    let found = Regime::of_law(law, &values, solve, system.limits())?;
                    error += members as f64 * found.error;
                    found.value.into()
                }
            });
        }
        Ok(Self { all, window: window.clone(), values, parameter: parameter.map(str::to_owned), error })
    }

    /// The same with no derivative.
    pub(super) fn at(system: &System, values: &Values, window: &Window) -> Result<Self> {
        Self::new(system, Point { values, parameter: None }, window)
    }

    pub(super) fn point(&self) -> Point<'_> {
        Point { values: &self.values, parameter: self.parameter.as_deref() }
    }

    /// The symbols that have no value.
    pub(super) fn symbols(&self) -> Vec<String> {
        let mut symbols = IndexSet::<String>::from_iter(self.all.iter().flat_map(Trend::symbols));
        if let Window::Until(end) = &self.window {
            symbols.extend(self.values.apply(end).symbols());
        }
        symbols.into_iter().filter(|symbol| !self.values.has(symbol)).collect()
    }

    /// Refuses them if some symbol has no value.
    pub(super) fn check_numbers(&self) -> Result<()> {
        let free = self.symbols();
        if !free.is_empty() {
            return Err(Error::input(format!("`{}` has no value", free.join("`, `")))
                .advise(advice!["add ", Setting::values_for(&free)]));
        }
        Ok(())
    }

    /// Each input's rate of such failures, if all are constant.
    pub(super) fn rates(&self, failures: Failures) -> Option<Vec<Expr>> {
        self.all.iter().map(|trend| trend.rate(failures)).collect()
    }

    /// Whether the system's chance repeats once every component has had its first test.
    pub(super) fn repeat(&self) -> bool {
        self.all.iter().all(Trend::repeats)
    }

    pub(super) fn schedule(&self) -> Result<Schedule> {
        let rounds = Vec::from_iter(self.all.iter().flat_map(Trend::rounds));
        let end = if let Window::Until(end) = &self.window { end } else { &Expr::int(0) };
        Schedule::new(&Vec::from_iter(&rounds), end, &self.values)
    }

    /// The pieces of the window, for a mean in numbers.
    pub(super) fn pieces(&self, schedule: &Schedule) -> Result<Vec<Piece>> {
        match self.window {
            Window::LongRun if self.repeat() => schedule.cycle(0),
            Window::LongRun => self.check_settled(schedule).and_then(|()| schedule.cycle(SETTLING)),
            // A parameter may move each test by another amount.
            Window::Until(_) if self.repeat() && self.parameter.is_none() => schedule.distinct_pieces(),
            Window::Until(_) => schedule.every_piece(),
        }
    }

    fn check_settled(&self, schedule: &Schedule) -> Result<()> {
        let (unit, number) = (self.values.real(&schedule.unit)?, &|expr: &Expr| self.values.number(expr, None));
        let mut pairs = Vec::new();
        for trend in self.all.iter().filter(|trend| !trend.repeats()) {
            // Just before a test of its own, a component is not away for one.
            let first = trend.rounds().first().map(|round| schedule.rounds[schedule.places[round]].first.clone());
            let after = |cycles: u32| first.clone().unwrap_or_default() + schedule.period() * number::integer(cycles);
            let times = [SETTLING, 2 * SETTLING].map(|cycles| Real::from_rational(&after(cycles)) * unit);
            match trend {
                Trend::Modes(modes) => {
                    for mode in modes {
                        let mode = mode.try_map(number)?;
                        pairs.push(times.map(|time| mode.states(time).chance()));
                    }
                }
                Trend::Law(law) if let Some(lifetime) = law.lifetime() => {
                    let curve = lifetime.curve(number)?;
                    pairs.push(times.map(|time| curve.at(time)));
                }
                _ => {}
            }
        }
        for [now, later] in pairs {
            let smaller = if now.up.value < now.down.value { Side::Up } else { Side::Down };
            let (now, later) = (smaller.of(now).value, smaller.of(later).value);
            if (now - later).defined().is_err() || (now - later).abs() > now * 1e-16.into() {
                return Err(Error::limit("a tested component does not settle into a cycle within a billion tests"));
            }
        }
        Ok(())
    }
}

impl From<Regime> for Trend {
    fn from(regime: Regime) -> Self {
        match regime {
            Regime::Steady(chance, rate) => Self::Steady(chance, rate),
            Regime::Tested(_, law) => Self::of_law(law),
        }
    }
}
