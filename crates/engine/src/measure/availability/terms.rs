//! An input's chance within a piece of time, as a sum of terms c·uᵏ·e^(−au) in the time u since the piece began.

use super::schedule::{Piece, Schedule};
use super::trend::{Trend, Trends};
use super::window::Window;
use crate::algebra::symbolic::name::free_stem;
use crate::algebra::{Expr, Rational};
use crate::error::{Error, Result};
use crate::measure::chain::in_time::MeanInTime;
use crate::measure::system::{Side, System};
use crate::model::Law;
use crate::model::chain::AfterFailure;
use crate::model::law::{Mode, Rule, Term, Upkeep};

/// The chance of one side.
pub(super) struct Terms {
    pub side: Side,
    pub all: Vec<Term>,
}

pub(super) fn constant(value: Expr) -> Term {
    (value, 0, Expr::int(0))
}

impl Terms {
    pub(super) fn down(all: Vec<Term>) -> Self {
        Self { side: Side::Down, all }
    }
}

/// Finds the terms of a system's inputs. The chances that tests find a mode up get names, since they are long.
pub(super) struct Expansion<'a, 'm> {
    system: &'a System<'m>,
    trends: &'a Trends,
    schedule: &'a Schedule,
    /// Those of the window. In the long run they are one cycle.
    pieces: &'a [Piece],
    stem: String,
    pub parts: Vec<(String, Expr)>,
    /// The modes with repair, each with the time of every test and the chance that this finds it up.
    found_up: Vec<(Mode, Vec<(Rational, Expr)>)>,
}

impl<'a, 'm> Expansion<'a, 'm> {
    pub(super) fn new(system: &'a System<'m>, trends: &'a Trends, schedule: &'a Schedule, pieces: &'a [Piece]) -> Self {
        let stem = free_stem("p", &system.taken_names());
        Self { system, trends, schedule, pieces, stem, parts: Vec::new(), found_up: Vec::new() }
    }

    fn time(&self, units: Rational) -> Expr {
        Expr::from(units) * &self.schedule.unit
    }

    fn named(&mut self, part: Expr) -> Expr {
        if part.as_rational().is_some() {
            return part;
        }
        let place = self.parts.iter().position(|(_, known)| *known == part).unwrap_or_else(|| {
            self.parts.push((format!("{}_{}", self.stem, self.parts.len() + 1), part));
            self.parts.len() - 1
        });
        Expr::symbol(&self.parts[place].0)
    }

    /// A mode's tests, each with the chance that it finds the mode up. One that finds it down leaves it in repair.
    fn tests_of(&mut self, mode: &Mode) -> Vec<(Rational, Expr)> {
        let is_tested =
            |piece: &&Piece| mode.rounds().iter().any(|own| piece.tests.contains(&self.schedule.places[own]));
        let mut times = Vec::from_iter(self.pieces.iter().filter(is_tested).map(|piece| piece.start.clone()));
        let Some(first) = times.first().cloned() else { return Vec::new() };
        let mut gaps = Vec::from_iter(times.windows(2).map(|pair| self.time(&pair[1] - &pair[0])));
        let mut found = mode.lasts(&self.time(first.clone()));
        if self.trends.window == Window::LongRun {
            gaps.push(self.time(first + self.schedule.period() - &times[times.len() - 1]));
            if gaps.iter().all(|gap| *gap == gaps[0]) {
                (times, gaps) = (times[..1].to_vec(), gaps[..1].to_vec());
            }
            // Over a cycle, the chance p becomes `ratio`·p + `offset`, and in the long run that is p again.
            let (mut ratio, mut offset) = (Expr::int(1), Expr::int(0));
            for gap in &gaps {
                let back = self.named(mode.is_back(gap));
                let own = mode.lasts(gap) - &back;
                (ratio, offset) = (&own * ratio, own * offset + back);
            }
            found = offset / ratio.complement();
        }
        let mut tests = vec![(times[0].clone(), self.named(found))];
        for (time, gap) in times.into_iter().skip(1).zip(&gaps) {
            let (before, back) = (tests[tests.len() - 1].1.clone(), self.named(mode.is_back(gap)));
            tests.push((time, self.named(&before * mode.lasts(gap) + before.complement() * back)));
        }
        tests
    }

    /// The chance that the last test before a piece found the mode up, unless it has had none.
    fn found_up(&mut self, mode: &Mode, piece: &Piece) -> Option<Expr> {
        let place = self.found_up.iter().position(|(known, _)| known == mode).unwrap_or_else(|| {
            let tests = self.tests_of(mode);
            self.found_up.push((mode.clone(), tests));
            self.found_up.len() - 1
        });
        let tests = &self.found_up[place].1;
        let of_last_cycle = tests.last().filter(|_| self.trends.window == Window::LongRun);
        tests.iter().rfind(|(time, _)| *time <= piece.start).or(of_last_cycle).map(|(_, found)| found.clone())
    }

    /// A mode's chance of being up.
    fn of_mode(&mut self, mode: &Mode, piece: &Piece) -> Result<Vec<Term>> {
        let (rate, age) = (&mode.rate, self.time(self.schedule.age(mode.rounds(), &piece.start)));
        let decaying = |factor: Expr, rate: &Expr| (factor * (-(rate * &age)).exp(), 0, rate.clone());
        let repair = match &mode.repair {
            _ if mode.can_be_missed() => return Err(not_perfect()),
            _ if rate.is_zero() => return Ok(vec![constant(Expr::int(1))]),
            None if mode.is_hidden() => return Ok(vec![decaying(Expr::int(1), rate)]),
            None => return Ok(vec![constant(Expr::int(1))]),
            Some(repair) => repair,
        };
        if !mode.is_hidden() {
            let total = rate + repair;
            let transient = (self.trends.window != Window::LongRun).then(|| decaying(rate / &total, &total));
            return Ok([constant(repair / &total)].into_iter().chain(transient).collect());
        }
        let found_up = self.found_up(mode, piece).unwrap_or(Expr::int(1));
        if repair == rate {
            let mending = decaying(found_up.complement() * rate, rate).0;
            return Ok(vec![
                (decaying(found_up, rate).0 + &mending * &age, 0, rate.clone()),
                (mending, 1, rate.clone()),
            ]);
        }
        let mending = self.named(found_up.complement() * repair / (repair - rate));
        Ok(vec![decaying(self.named(found_up + &mending), rate), decaying(-mending, repair)])
    }

    /// An input has as many terms in every piece.
    pub(super) fn of(&mut self, input: usize, piece: &Piece) -> Result<Terms> {
        match &self.trends.all[input] {
            Trend::Steady(chance, _) => Ok(Terms::down(vec![constant(chance.down.clone())])),
            Trend::Modes(modes)
                if let [Mode { rate, repair: Some(repair), .. }] = &modes[..]
                    && !modes[0].is_hidden() =>
            {
                self.since_start(Terms::down(repairable(rate, repair, &Expr::int(0))), piece)
            }
            Trend::Modes(modes) => {
                let mut all = vec![constant(Expr::int(1))];
                for mode in modes {
                    let own = self.of_mode(mode, piece)?;
                    let times = |(a, k, r): &Term| Vec::from_iter(own.iter().map(|(b, j, s)| (a * b, k + j, r + s)));
                    all = all.iter().flat_map(times).collect();
                }
                Ok(Terms { side: Side::Up, all })
            }
            Trend::Law(law) => self.since_start(self.of_law(law)?, piece),
            Trend::Written(_) | Trend::SettledChain(_) => {
                Err(Error::no_closed_form("a probability that is an expression in `t` has no closed mean"))
            }
        }
    }

    /// The terms of a piece, from those in the time since the start.
    fn since_start(&self, Terms { side, all }: Terms, piece: &Piece) -> Result<Terms> {
        if !piece.start.is_zero() && all.iter().any(|(_, k, _)| *k > 0) {
            return Err(Error::no_closed_form("no closed form is given for a life in stages beside proof tests"));
        }
        let age = self.time(piece.start.clone());
        let shifted = |(factor, k, rate): Term| (factor * (-(&rate * &age)).exp(), k, rate);
        Ok(Terms { side, all: all.into_iter().map(shifted).collect() })
    }

    fn of_law(&self, law: &Law) -> Result<Terms> {
        let limits = self.system.limits();
        let up = match (&law.0, law.upkeep()) {
            (_, Upkeep::Tests(_)) => return Err(not_perfect()),
            (_, Upkeep::Repair { rate, repair, initial }) => {
                return Ok(Terms::down(repairable(&rate, &repair, &initial)));
            }
            (Rule::Renewal(renewal), _) => return self.of_law(&renewal.as_chain()?),
            (Rule::Chain(chain), _) => {
                MeanInTime::chance(chain, AfterFailure::GoesOn, Side::Up, limits)?.terms(limits)?
            }
            _ => law.lifetime().and_then(|own| own.terms()).filter(|(_, shape)| shape.is_one()).map(|(terms, _)| terms),
        };
        let all = up.ok_or_else(|| Error::no_closed_form(format!("the mean of {law} has no closed form here")))?;
        Ok(Terms { side: Side::Up, all })
    }
}

/// The chance of being down, since the start.
fn repairable(rate: &Expr, repair: &Expr, initial: &Expr) -> Vec<Term> {
    let steady = rate / (rate + repair);
    vec![constant(steady.clone()), (initial - steady, 0, rate + repair)]
}

fn not_perfect() -> Error {
    Error::no_closed_form("no closed form is given where tests take time or are not perfect")
}
