//! A chain at given times.
//!
//! Every method returns its result with an error, and the first one that is good enough is taken.
//! Their costs cannot all be foreseen, so they take turns under a budget that grows.

mod implicit;
mod mode;
mod process;
mod squaring;
mod tail;
mod uniformization;

use implicit::{Implicit, MOST_STEPS};
use mode::Mode;
pub(crate) use process::Part;
use process::{Moment, Process};
use squaring::Squaring;
use uniformization::Uniformization;

use super::generator::Generator;
use crate::algebra::number::floating::{Number, Wide};
use crate::algebra::{Chance, Real, Rounded};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::solve::cost::{
    FIRST_TURN, LAST_TURN, LEAST_TICKS_FOR_IMPLICIT, MOST_STATES_TO_SQUARE, MOST_STATES_TO_SQUARE_OFTEN,
    TICKS_TO_A_MODE,
};

/// The relative error that results are promised to have.
pub const TOLERANCE: f64 = 1e-9;
/// The relative error that is accepted: less than half a unit of the ninth digit.
const ACCEPTED: f64 = 4e-10;

/// The search for one number.
struct Search<'a, W> {
    pick: &'a dyn Fn(&Moment<W>) -> Rounded<W>,
    /// An absolute error that does not matter.
    floor: Real,
    /// The moment with the least error so far, by the derivative once the value is good.
    best: Option<Moment<W>>,
}

impl<W: Wide> Search<'_, W> {
    fn has_value(&self, moment: &Moment<W>) -> bool {
        let found = (self.pick)(moment);
        found.value.real().defined().is_ok() && (found.relative() <= ACCEPTED || found.error.real() <= self.floor)
    }

    /// Keeps a moment if it is the best so far, and says whether it is good enough.
    fn offer(&mut self, moment: Moment<W>) -> bool {
        let Rounded { value, error } = (self.pick)(&moment);
        let has_value = self.has_value(&moment);
        let better = self.best.as_ref().is_none_or(|best| match (has_value, self.has_value(best)) {
            (true, true) => error.slope() < (self.pick)(best).error.slope(),
            (false, false) => error.real() < (self.pick)(best).error.real(),
            _ => has_value,
        });
        let negligible = !self.floor.is_zero() && value.real().abs() + error.real() <= self.floor;
        let good =
            has_value && (negligible || Rounded { value: value.slope(), error: error.slope() }.relative() <= ACCEPTED);
        if better || good {
            self.best = Some(moment);
        }
        good
    }
}

/// What came of a method's turn.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    Found,
    /// More work would not help this method.
    Exhausted,
    Unfinished,
}

pub(crate) struct Transient<W: Wide = Real> {
    process: Process<W>,
    squaring: Squaring<W>,
    narrow: Option<Uniformization<W::Narrow>>,
    wide: Option<Uniformization<W>>,
    implicit: Option<Implicit>,
    mode: Option<Option<Mode>>,
    /// The nanoseconds that implicit steps have taken. Unlike squaring, they start anew at each time.
    spent: f64,
    /// Whether it is one of so many chains in a system that speed counts for more than the last digits.
    pub is_one_of_many: bool,
    last: Option<(Real, Moment<W>)>,
}

impl<W: Wide> Transient<W> {
    pub(crate) fn new(generator: Generator<W>) -> Result<Self> {
        let mut start = generator.distribution();
        start.push(generator.initial_leak);
        Self::from_distribution(generator, start)
    }

    /// The last entry of `start` is the chance of having been absorbed already.
    pub(super) fn from_distribution(generator: Generator<W>, start: Vec<W>) -> Result<Self> {
        let process = Process::new(generator, start)?;
        Ok(Self {
            squaring: Squaring::new(&process),
            process,
            narrow: None,
            wide: None,
            implicit: None,
            mode: None,
            spent: 0.0,
            is_one_of_many: false,
            last: None,
        })
    }

    pub(crate) fn generator(&self) -> &Generator<W> {
        &self.process.generator
    }

    /// The greatest rate out of a state.
    pub(crate) fn fastest(&self) -> Real {
        self.process.fastest
    }

    pub(crate) fn part(&mut self, part: Part, time: Real, limits: &Limits) -> Result<Rounded<W>> {
        let pick = |moment: &Moment<W>| {
            // Near 1, a chance is better known through its complement.
            let own = moment[part as usize];
            let complement = match part {
                Part::Present => Part::Absorbed,
                Part::Absorbed => Part::Present,
                _ => return own,
            };
            let other = Rounded::after(1, W::from(1.0)).minus(moment[complement as usize]);
            if other.error.is_within(own.error) { other } else { own }
        };
        self.at(time, &pick, Real::ZERO, limits).map(|moment| pick(&moment))
    }

    /// The first part less the second.
    pub(crate) fn net(&mut self, parts: [Part; 2], time: Real, limits: &Limits) -> Result<Rounded<W>> {
        let net = |moment: &Moment<W>| moment[parts[0] as usize].minus(moment[parts[1] as usize]);
        self.at(time, &net, Real::ZERO, limits).map(|moment| net(&moment))
    }

    /// The derivative of the first part less the second, whose own digits do not matter.
    pub(crate) fn net_slope(&mut self, parts: [Part; 2], time: Real, limits: &Limits) -> Result<Rounded> {
        let net = |moment: &Moment<W>| {
            let (first, second) = (moment[parts[0] as usize], moment[parts[1] as usize]);
            let net = first.minus(second);
            Rounded { value: W::with_slope(first.value.real() + second.value.real(), net.value.slope()), ..net }
        };
        let found = net(&self.at(time, &net, Real::ZERO, limits)?);
        Ok(Rounded { value: found.value.slope(), error: found.error.slope() })
    }

    /// Two parts that sum to one, and their common error, which may be as large as `floor`.
    pub(crate) fn chance(
        &mut self,
        sides: Chance<Part>,
        time: Real,
        floor: Real,
        limits: &Limits,
    ) -> Result<(Chance<W>, W)> {
        let is_down =
            |moment: &Moment<W>| moment[sides.up as usize].value.real() < moment[sides.down as usize].value.real();
        let smaller = |moment: &Moment<W>| moment[if is_down(moment) { sides.up } else { sides.down } as usize];
        let moment = self.at(time, &smaller, floor, limits)?;
        let Rounded { value, error } = smaller(&moment);
        // Within the floor, an implicit method may give a number below zero.
        let value = if value.real() < Real::ZERO { value - W::from(value.real()) } else { value }.fresh();
        let chance = Chance { up: W::from(1.0) - value, down: value };
        Ok((if is_down(&moment) { chance.flipped() } else { chance }, error))
    }

    /// A moment in which the number that `pick` takes is good. Its derivative is as good as could be had.
    fn at(
        &mut self,
        time: Real,
        pick: &dyn Fn(&Moment<W>) -> Rounded<W>,
        floor: Real,
        limits: &Limits,
    ) -> Result<Moment<W>> {
        let mut search = Search { pick, floor, best: None };
        if !self.last.is_some_and(|(last, moment)| last == time && search.offer(moment)) {
            self.search(time, &mut search, limits)?;
        }
        match search.best {
            Some(moment) if search.has_value(&moment) => Ok(self.last.insert((time, moment)).1),
            // A part that is itself good can only have failed by a difference.
            Some(moment) if moment.iter().all(|part| part.relative() <= ACCEPTED) => {
                let Rounded { value, error } = pick(&moment);
                Err(Error::limit(format!("gains and losses cancel to within {:.1}", value.real().abs() + error.real())))
            }
            _ => Err(Error::limit(format!(
                "the chain is too stiff and too large to follow to t = {time} with nine good digits"
            ))),
        }
    }

    fn search(&mut self, time: Real, search: &mut Search<W>, limits: &Limits) -> Result<()> {
        let process = &self.process;
        if time.is_zero() {
            search.offer(process.read(&process.start, &vec![W::default(); process.len() + 1], Default::default()));
            return Ok(());
        }
        let ticks = Uniformization::<W>::ticks_for(process, time);
        let (mut narrow, mut wide, mut steps) = (Turn::Unfinished, Turn::Unfinished, 32);
        // Only the points of an integral or of a search have an error that does not matter. They come by the hundred,
        // and uniformization keeps its work from one to the next.
        if self.is_one_of_many && !search.floor.is_zero() && process.len() > MOST_STATES_TO_SQUARE_OFTEN {
            let mode = Mode::once(&mut self.mode, process, ticks, limits)?;
            if uniformize(&mut self.narrow, process, mode, time, 4.0 * FIRST_TURN, search, limits)? == Turn::Found {
                return Ok(());
            }
        }
        let mut budget = FIRST_TURN;
        while budget <= LAST_TURN {
            if process.len() <= MOST_STATES_TO_SQUARE || self.squaring.cost(process, time) <= budget + self.spent {
                // Its error is that of 31 digits, so no other method would do better.
                search.offer(self.squaring.at(process, time, limits)?);
                return Ok(());
            }
            // Where no ticks get there, they only hope for a tail, and implicit steps are the better bet.
            let has_steps = self.implicit.as_ref().is_some_and(|it| steps <= MOST_STEPS && it.cost(steps) <= LAST_TURN);
            let for_ticks = if has_steps && ticks * process.size() > LAST_TURN { budget / 8.0 } else { budget };
            let mode = Mode::once(&mut self.mode, process, ticks, limits)?;
            if narrow == Turn::Unfinished {
                narrow = uniformize(&mut self.narrow, process, mode, time, for_ticks, search, limits)?;
            }
            if narrow == Turn::Found {
                return Ok(());
            }
            let in_reach = narrow == Turn::Unfinished
                && self.narrow.as_ref().is_none_or(|narrow| ticks < narrow.most_ticks(ACCEPTED));
            if ticks > LEAST_TICKS_FOR_IMPLICIT {
                let budget = if in_reach { budget / 4.0 } else { budget };
                if self.implicit.is_none() {
                    self.implicit = Implicit::new(process, budget, limits)?;
                }
                while let Some(implicit) =
                    self.implicit.as_ref().filter(|it| steps <= MOST_STEPS && it.cost(steps) <= budget)
                {
                    self.spent += implicit.cost(steps);
                    if implicit.at(process, time, steps, limits)?.is_some_and(|moment| search.offer(moment)) {
                        return Ok(());
                    }
                    steps *= 4;
                }
            }
            // Where doubles will get there in the end, 31 digits can only save time by finding a tail.
            if wide == Turn::Unfinished && (!in_reach || ticks > LEAST_TICKS_FOR_IMPLICIT) {
                let budget = if in_reach { for_ticks / 2.0 } else { for_ticks };
                wide = uniformize(&mut self.wide, process, mode, time, budget, search, limits)?;
            }
            if wide == Turn::Found
                || wide == Turn::Exhausted && self.wide.as_ref().is_some_and(|wide| wide.ticks() as f64 >= ticks)
            {
                return Ok(());
            }
            budget *= 4.0;
        }
        Ok(())
    }
}

/// Gives uniformization a turn, in which its ticks may come to `budget` nanoseconds in all.
fn uniformize<N: Number>(
    method: &mut Option<Uniformization<N>>,
    process: &Process<N::Wide>,
    mode: Option<&Mode>,
    time: Real,
    budget: f64,
    search: &mut Search<N::Wide>,
    limits: &Limits,
) -> Result<Turn> {
    let affordable = budget / (N::COST * (process.size() + 3.0 * process.len() as f64 + 50.0));
    // So few ticks would not repay setting the method up.
    if method.is_none() && affordable < 20.0 {
        return Ok(Turn::Unfinished);
    }
    let method = method.get_or_insert_with(|| Uniformization::new(process));
    let (wanted, most) = (Uniformization::<N>::ticks_for(process, time), method.most_ticks(ACCEPTED));
    loop {
        // Within the budget, it pays to reach the mode, which has more digits than another tail.
        let (made, patience) = (method.ticks() as f64, affordable.min(wanted / 4.0).min(TICKS_TO_A_MODE));
        if mode.is_some() && !method.follows_a_mode() && made + 1.0 <= patience {
            method.advance(patience as usize, mode, limits)?;
            continue;
        }
        if let Some(reading) = method.at(time) {
            if search.offer(reading.moment) {
                return Ok(Turn::Found);
            } else if reading.is_final {
                return Ok(Turn::Exhausted);
            }
        }
        if wanted > most && method.has_settled(time) {
            return Ok(Turn::Exhausted);
        }
        if made + 1.0 > most.min(affordable) {
            return Ok(if most <= affordable { Turn::Exhausted } else { Turn::Unfinished });
        }
        let target = if made + 1.0 <= wanted { wanted } else { made + 4.0 * made.sqrt() + 8.0 };
        method.advance(target.min(most).min(affordable) as usize, mode, limits)?;
    }
}

#[cfg(test)]
mod tests;
