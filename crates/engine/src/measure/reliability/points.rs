//! R, Q and the gradient of R at many points, from one solution.

use crate::algebra::circuit::batch::POINTS;
use crate::algebra::number::dual::Dual;
use crate::algebra::symbolic::parse::spell_greek;
use crate::algebra::{Chance, Expr, Rational, Real, Rounded, Values, number};
use crate::error::{Error, Result, bail};
use crate::limits::threads;
use crate::measure::reliability::evaluate::{self, Reliability};
use crate::measure::system::timeline::{self, Timeline, Times};
use crate::measure::system::{Side, Solved, System};
use crate::model::law::TIME;
use crate::model::problem::Input;

/// Many points at which a system is evaluated. A double stands for its shortest decimal, so 0.9 is 9/10.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Points<'a> {
    /// The values that all points share, and some symbols, each with its value at every point.
    Symbols(&'a Values, &'a [(&'a str, &'a [f64])]),
    /// Point after point, the reliability of each of the [components](crate::Analysis::components). In a fault tree
    /// they are failure probabilities.
    Components(&'a [f64]),
}

impl Points<'_> {
    /// The values of the first point. Those of components are no symbols' values.
    #[doc(hidden)]
    pub fn first(self) -> Result<Values> {
        match self {
            Self::Symbols(_, columns) if columns.iter().all(|(_, own)| !own.is_empty()) => {
                values_at(self, &Vec::from_iter(columns.iter().map(|(name, _)| spell_greek(name))), 0)
            }
            _ => Ok(Values::new()),
        }
    }
}

/// Points that one thread takes in a row, and that share a timeline. It is fixed, so that no result depends on threads.
const RUN: usize = 8 * POINTS;

/// A probability and one less that, each to the digits of a double.
fn chance(up: f64, side: Side) -> Option<Chance<Real>> {
    /// Up to here, the double's own error is below 1e-15 of its complement.
    const PLAIN: f64 = 0.875;
    let down = match up {
        0.0..=PLAIN | 1.0 => 1.0 - up,
        PLAIN..1.0 => {
            let digits = &format!("{up}")[2..];
            let whole = 10u64.pow(digits.len() as u32);
            (whole - digits.parse::<u64>().ok()?) as f64 / whole as f64
        }
        _ => return None,
    };
    let chance = Chance { up: up.into(), down: down.into() };
    Some(if side == Side::Down { chance.flipped() } else { chance })
}

fn decimal(name: &str, value: f64) -> Result<Rational> {
    number::parse(&format!("{value:e}")).map_err(|_| Error::input(format!("`{name}` is {value}, which is no number")))
}

/// Where an input gets its chance.
#[derive(Clone, Copy)]
enum Feed {
    Constant(Chance<Real>),
    /// This column, whose values are the chances of this side.
    Column(usize, Side),
}

/// Points as a table, with a row for each.
struct Table<'a, 'm> {
    system: &'a System<'m>,
    solved: &'a Solved,
    points: Points<'a>,
    names: Vec<String>,
    rows: usize,
    /// `None` if the inputs come from their laws, or from expressions.
    feeds: Option<Vec<Feed>>,
}

impl<'a, 'm> Table<'a, 'm> {
    /// `None` if there is no point.
    fn new(system: &'a System<'m>, points: Points<'a>) -> Result<Option<Self>> {
        let (shared, columns) = match points {
            Points::Symbols(shared, columns) => (shared, columns),
            Points::Components(all) => return Self::of_components(system, all),
        };
        let rows = columns.first().map_or(1, |(_, own)| own.len());
        if let Some((name, own)) = columns.iter().find(|(_, own)| own.len() != rows) {
            bail!("`{name}` has {} values, and `{}` has {rows}", own.len(), columns[0].0);
        }
        if rows == 0 {
            return Ok(None);
        }
        let names = Vec::from_iter(columns.iter().map(|(name, _)| spell_greek(name)));
        let first = values_at(points, &names, 0)?;
        let constants = system.inputs(&system.bind(&first)?)?.chances;
        // No user's symbol has these names.
        let (marks, mut marked) =
            (Vec::from_iter((0..names.len()).map(|k| Expr::symbol(format!("#{k}")))), shared.clone());
        for (name, mark) in names.iter().zip(&marks) {
            marked.set(name, mark.clone())?;
        }
        let marked = system.bind(&marked)?;
        let is_fixed = |symbol: &str| marked.apply(&Expr::symbol(symbol)).symbols().is_empty();
        let feed = |(input, constant): (&Input, Chance<Real>)| match input {
            Input::Symbol(symbol, _) if marked.has(symbol) && !is_fixed(symbol) => {
                let value = marked.apply(&Expr::symbol(symbol));
                let column = marks.iter().position(|mark| *mark == value)?;
                Some(Feed::Column(column, if system.problem.events.contains(symbol) { Side::Down } else { Side::Up }))
            }
            Input::Symbol(symbol, law) if !marked.has(symbol) => {
                (is_fixed(TIME) && law.symbols().iter().all(|own| is_fixed(own))).then_some(Feed::Constant(constant))
            }
            _ => Some(Feed::Constant(constant)),
        };
        let feeds = system.problem.inputs.iter().zip(constants).map(feed).collect();
        Ok(Some(Self { system, solved: system.recorded()?, points, names, rows, feeds }))
    }

    fn of_components(system: &'a System<'m>, all: &'a [f64]) -> Result<Option<Self>> {
        system.without_dependence("reliability from those of its components alone")?;
        let (names, points) =
            (Vec::from_iter(system.components().into_iter().map(str::to_owned)), Points::Components(all));
        if !all.len().is_multiple_of(names.len()) {
            bail!("each point needs {} probabilities, and {} are given in all", names.len(), all.len());
        }
        let side = if system.is_tree() { Side::Down } else { Side::Up };
        let feeds = Some((0..names.len()).map(|column| Feed::Column(column, side)).collect());
        let table =
            || Ok(Self { system, solved: system.by_component()?, points, rows: all.len() / names.len(), names, feeds });
        (!all.is_empty()).then(table).transpose()
    }

    fn cell(&self, row: usize, column: usize) -> f64 {
        match self.points {
            Points::Symbols(_, columns) => columns[column].1[row],
            Points::Components(all) => all[row * self.names.len() + column],
        }
    }

    /// The complete values of a row, and its time.
    fn values(&self, row: usize) -> Result<(Values, Real)> {
        let values = self.system.bind(&values_at(self.points, &self.names, row)?)?;
        let time = Real::from_rational(&timeline::time(&values)?.unwrap_or_default());
        Ok((values, time))
    }

    fn inputs(&self, row: usize, timeline: &mut Option<Timeline>) -> Result<Vec<Chance<Real>>> {
        let fed = |&feed: &Feed| match feed {
            Feed::Constant(chance) => Ok(chance),
            Feed::Column(column, side) => chance(self.cell(row, column), side).ok_or_else(|| {
                let (name, value) = (&self.names[column], self.cell(row, column));
                Error::input(format!("`{name}` is {value}, but a probability lies between 0 and 1"))
            }),
        };
        if let Some(feeds) = &self.feeds {
            return feeds.iter().map(fed).collect();
        }
        let ((values, time), limits) = (self.values(row)?, self.system.limits());
        let kept = timeline.take().filter(|kept| kept.suits(&self.system.problem, &values));
        let found =
            kept.map_or_else(|| Timeline::new(&self.system.problem, &values, None, Times::Given, limits), Ok)?;
        Ok(timeline.insert(found).at(time, Real::ZERO, limits)?.chances)
    }

    /// What `work` makes of each batch, from its first row and its inputs. The error is that of the first faulty row.
    fn each_batch<T: Send>(
        &self,
        work: impl Fn(usize, &[Vec<Chance<Real>>]) -> Result<Vec<T>> + Sync,
    ) -> Result<Vec<T>> {
        let limits = self.system.limits();
        let run = |start: usize| -> Result<Vec<T>> {
            let (mut timeline, mut found) = (None, Vec::new());
            for first in (start..self.rows.min(start + RUN)).step_by(POINTS) {
                limits.check_time()?;
                let inputs = (first..self.rows.min(first + POINTS)).map(|row| {
                    self.inputs(row, &mut timeline).map_err(|error| error.within(format_args!("at index {row}")))
                });
                found.extend(work(first, &inputs.collect::<Result<Vec<_>>>()?)?);
            }
            Ok(found)
        };
        let mut all = Vec::new();
        for found in threads::map(self.rows.div_ceil(RUN), &|index| Ok(run(index * RUN)))? {
            all.extend(found?);
        }
        Ok(all)
    }

    /// The derivatives of a gate by each column but the time, from those by the leaves.
    fn chain_rule(&self, row: usize, slopes: &[Chance<f64>]) -> Result<Vec<f64>> {
        let mut all = vec![0.0; self.names.len()];
        if let Some(feeds) = &self.feeds {
            for (feed, slope) in feeds.iter().zip(slopes) {
                if let Feed::Column(column, side) = *feed {
                    all[column] += if side == Side::Down { slope.down - slope.up } else { slope.up - slope.down };
                }
            }
        } else {
            let ((values, time), limits) = (self.values(row)?, self.system.limits());
            for (total, name) in all.iter_mut().zip(&self.names).filter(|(_, name)| *name != TIME) {
                let mut timeline =
                    Timeline::<Dual>::new(&self.system.problem, &values, Some(name), Times::Given, limits)?;
                for (input, slope) in timeline.at(time, Real::ZERO, limits)?.chances.iter().zip(slopes) {
                    *total += slope.up * input.up.slope.to_f64() + slope.down * input.down.slope.to_f64();
                }
            }
        }
        let is_kept = |name: &String| name != TIME || matches!(self.points, Points::Components(_));
        Ok(all.into_iter().zip(&self.names).filter_map(|(slope, name)| is_kept(name).then_some(slope)).collect())
    }
}

fn values_at(points: Points, names: &[String], row: usize) -> Result<Values> {
    let Points::Symbols(shared, columns) = points else { return Ok(Values::new()) };
    let mut values = shared.clone();
    for (name, (_, own)) in names.iter().zip(columns) {
        values.set(name, decimal(name, own[row])?)?;
    }
    Ok(values)
}

pub fn evaluate(system: &System, points: Points) -> Result<Vec<Reliability>> {
    let Some(table) = Table::new(system, points)? else { return Ok(Vec::new()) };
    system.limits().reserve(2 * table.rows * size_of::<Reliability>())?;
    let program = table.solved.program();
    table.each_batch(|_, inputs| {
        let both = |chance: Chance<Real>| evaluate::figure(chance.map(|&side| Rounded::after(1, side))).value;
        Ok(program.batch(inputs, system.limits())?.into_iter().map(both).collect())
    })
}

/// Row after row. Each is the slope of the smaller of R and Q, whose terms cancel less.
pub fn gradients(system: &System, points: Points) -> Result<Vec<f64>> {
    let Some(table) = Table::new(system, points)? else { return Ok(Vec::new()) };
    system.limits().reserve(2 * table.rows * table.names.len() * size_of::<f64>())?;
    let (solution, program) = (&table.solved.solution, table.solved.program());
    table.each_batch(|first, inputs| {
        let is_down = Vec::from_iter(program.batch(inputs, system.limits())?.iter().map(|own| own.down < own.up));
        let slopes = |root, side: bool| match is_down.contains(&side) {
            true => solution.circuit.batch_slopes(root, inputs, system.limits()),
            false => Ok(Vec::new()),
        };
        let (of_up, of_down) = (slopes(solution.known.up, false)?, slopes(solution.known.down, true)?);
        let mut all = Vec::new();
        for (point, &is_down) in is_down.iter().enumerate() {
            let own = table.chain_rule(first + point, &if is_down { &of_down } else { &of_up }[point])?;
            all.extend(own.into_iter().map(|slope| if is_down { 0.0 - slope } else { slope }));
        }
        Ok(all)
    })
}
