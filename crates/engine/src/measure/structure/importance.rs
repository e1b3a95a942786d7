//! How much each component matters. One pass forward and one back serve all components.
//!
//! All follow from the gradient of Q, which costs two passes over the circuit. Fussell–Vesely needs the minimal
//! cuts too.
//!
//! Z. W. Birnbaum, "On the importance of different components in a multicomponent system", Multivariate Analysis
//! II, 1969.

use crate::advice::{Setting, advice};
use crate::algebra::circuit::expand::Sparse;
use crate::algebra::circuit::program::{Exact, Floats, Program, gradient};
use crate::algebra::number::tower::Ring;
use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::{Bits, Chance, Expr, Figure, Polynomial, Quantity, Rational, Real, Value, Values, number};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::measure::reliability::evaluate;
use crate::measure::structure::components::{Components, paired};
use crate::measure::structure::event_sets::{self, EventSet, Grouping};
use crate::measure::system::System;
use crate::model::{Logic, Method};
use crate::solve::bdd::MOST_STEPS;
use crate::solve::bdd::contest::Aim;
use crate::solve::cost;
use crate::solve::sets;
use crate::solve::solution::Solution;
use crate::solve::solver::{self, Task};

/// The importance measures of one component. One that would be 0/0 is missing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Importance {
    /// The component's name.
    pub component: String,
    /// Birnbaum's: R with the component up, less R with it down.
    pub birnbaum: Quantity,
    /// The chance, given that the system is down, that this component's repair would bring it up.
    /// It is missing under negation, and so is the next.
    pub criticality: Option<Quantity>,
    /// The chance, given that the system is down, that some minimal cut with this component is all
    /// down. It is also missing if the cuts are out of reach.
    pub fussell_vesely: Option<Quantity>,
    /// Risk achievement worth: Q with the component down, over Q.
    pub raw: Option<Quantity>,
    /// Risk reduction worth: Q, over Q with the component up. It may be infinite.
    pub rrw: Option<Quantity>,
}

/// An importance from its numerator and its denominator, unless both are zero.
type Quotient<T> = fn(&T, &T) -> Option<Quantity>;

const ROUNDED: Quotient<Real> =
    |above, below| Value::Approximate(*above).over(&Value::Approximate(*below)).map(Into::into);
const EXACT: Quotient<Rational> =
    |above, below| Value::from(above.clone()).over(&Value::from(below.clone())).map(Into::into);
const SYMBOLIC: Quotient<Polynomial> = |above, below| {
    if below.is_zero() {
        return (!above.is_zero()).then_some(Value::Infinite.into());
    }
    let reduced = Fraction::from(below.clone()).inverse().and_then(|inverse| inverse.times(&above.clone().into()));
    Some(reduced.map_or_else(|_| above.to_expr() / below.to_expr(), |fraction| fraction.to_expr()).into())
};

/// What one component's state does to Q.
struct Effect<T> {
    birnbaum: T,
    /// The chance that it is down, and that its repair would bring the system up.
    critical: T,
    if_down: T,
    if_up: T,
}

/// Q, and each component's effect on it.
struct Effects<T> {
    down: T,
    all: Vec<Effect<T>>,
}

type DownAt<'a, T> = &'a mut dyn FnMut(&[Chance<T>]) -> Result<T>;

impl<T: Ring> Effects<T> {
    /// From the gradient of Q.
    fn of((down, slopes): (T, Vec<Chance<T>>), chances: &[Chance<T>]) -> Result<Self> {
        let mut all = Vec::new();
        for (slope, chance) in slopes.iter().zip(chances) {
            let birnbaum = slope.down.minus(&slope.up)?;
            let critical = birnbaum.times(&chance.down)?;
            let (if_down, if_up) = (down.plus(&birnbaum.times(&chance.up)?)?, down.minus(&critical)?);
            all.push(Effect { birnbaum, critical, if_down, if_up });
        }
        Ok(Self { down, all })
    }

    /// Those of sets of events, from Q as a function of the events' chances.
    fn of_sets(sets: &[EventSet], chances: &[Chance<T>], down_at: DownAt<T>) -> Result<Self> {
        let (down, surely_up) = (down_at(chances)?, Chance { up: T::whole(1), down: T::whole(0) });
        let mut given = |events: &[usize], state: &Chance<T>| {
            let mut chances = chances.to_vec();
            for &event in events {
                chances[event] = state.clone();
            }
            down_at(&chances)
        };
        let mut all = Vec::new();
        for set in sets {
            let (if_down, if_up) = (given(&set.failing, &surely_up.clone().flipped())?, given(&set.all, &surely_up)?);
            all.push(Effect { birnbaum: if_down.minus(&if_up)?, critical: down.minus(&if_up)?, if_down, if_up });
        }
        Ok(Self { down, all })
    }

    /// `through` has each component's chance that some minimal cut with it is all down.
    fn rows(
        &self,
        over: Quotient<T>,
        system: &System,
        names: &[String],
        through: Option<Vec<T>>,
    ) -> Result<Vec<Importance>> {
        let mut rows = Vec::new();
        for (index, effect) in self.all.iter().enumerate() {
            let birnbaum = over(&effect.birnbaum, &T::whole(1));
            rows.push(Importance {
                component: names[index].clone(),
                birnbaum: birnbaum.ok_or_else(|| Error::input("an importance is undefined"))?,
                // Under negation, Birnbaum's is a difference of two chances, so what follows from it is no chance.
                criticality: if system.problem.is_coherent { over(&effect.critical, &self.down) } else { None },
                fussell_vesely: through.as_ref().and_then(|through| over(&through[index], &self.down)),
                raw: over(&effect.if_down, &self.down),
                rrw: over(&self.down, &effect.if_up),
            });
        }
        Ok(rows)
    }
}

impl Effects<Rational> {
    fn rounded(&self) -> Effects<Real> {
        let rounded = |effect: &Effect<Rational>| Effect {
            birnbaum: Real::from_rational(&effect.birnbaum),
            critical: Real::from_rational(&effect.critical),
            if_down: Real::from_rational(&effect.if_down),
            if_up: Real::from_rational(&effect.if_up),
        };
        Effects { down: Real::from_rational(&self.down), all: self.all.iter().map(rounded).collect() }
    }
}

/// Whether a difference of numbers of this size is zero, or has too few digits left.
fn is_lost(difference: Real, size: Real) -> bool {
    !size.is_zero() && difference.abs() < size * 1e-14.into()
}

impl Effects<Real> {
    /// Where Q with a component up or down has lost its digits, it is found again by a pass that only adds.
    fn restore_digits(&mut self, solution: &Solution, chances: &[Chance<Real>], limits: &Limits) -> Result<()> {
        let (mut program, mut chances) = (None, chances.to_vec());
        let surely_up = Chance { up: Real::ONE, down: Real::ZERO };
        for (index, effect) in self.all.iter_mut().enumerate() {
            for (given, state) in [(&mut effect.if_up, surely_up), (&mut effect.if_down, surely_up.flipped())] {
                if is_lost(*given, self.down) {
                    limits.check_time()?;
                    let program =
                        program.get_or_insert_with(|| Program::new(&solution.circuit, &[solution.known.down]));
                    let own = std::mem::replace(&mut chances[index], state);
                    *given = program.run(&mut Floats::default(), &chances, limits)?[0];
                    chances[index] = own;
                }
            }
        }
        Ok(())
    }
}

/// The steps that Fussell–Vesely is worth, unless it is out of reach.
fn steps_for_cuts(system: &System, solution: &Solution) -> Option<usize> {
    match system.logic() {
        _ if !system.problem.is_coherent => None,
        Logic::Blocks(_) if system.is_tree() => Some(cost::FUSSELL_VESELY_TREE_STEPS),
        Logic::Blocks(_) => Some(cost::FUSSELL_VESELY_LARGE_STEPS),
        // It costs a pass over the cuts for each component, and their diagram is seldom smaller than the circuit.
        Logic::Network(_) if solution.circuit.len() * system.count() >= cost::FUSSELL_VESELY_MOST_WORK => None,
        // The cuts follow one order of the links, so their diagram is far larger than a circuit that branches.
        Logic::Network(_) if solution.trace.is_branched && system.count() > cost::FUSSELL_VESELY_LARGE_NETWORK => {
            Some(cost::FUSSELL_VESELY_LARGE_STEPS)
        }
        Logic::Network(_) => Some(MOST_STEPS),
    }
}

/// Which importance measures are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measures {
    All,
    /// All but Fussell–Vesely, which alone needs the minimal cuts.
    WithoutCuts,
    /// The same for sets of events, in place of single ones.
    Grouped(Grouping),
}

/// A system that is solved with an input for each component.
pub(crate) struct ByComponent {
    /// The components' chances, from the system's own inputs.
    components: Program,
    solution: Solution,
    /// The program of [`sets::through_each`], if the cuts are wanted and within reach.
    cuts: Option<Program>,
    /// What the rows are called.
    names: Vec<String>,
    /// The sets of events, if those are the rows, and the program of Q.
    sets: Option<(Vec<EventSet>, Program)>,
    aim: Aim,
}

fn solve(system: &System, aim: Aim) -> Result<Solution> {
    let task = Task { aim, ..system.task(cost::USES_OF_A_CIRCUIT) };
    let mut solution = solver::by_component(system.logic(), system.count(), task)?;
    solution.record(usize::MAX, system.limits())?;
    Ok(solution)
}

/// Q and its effects in floats, unless a Birnbaum importance has lost its digits there or may be zero.
fn rounded_effects(solution: &Solution, chances: &[Chance<Real>], limits: &Limits) -> Result<Option<Effects<Real>>> {
    let slopes_of = |root| gradient(&solution.circuit, root, &mut Floats::default(), chances, limits);
    let ((up, by_up), (down, by_down)) = (slopes_of(solution.known.up)?, slopes_of(solution.known.down)?);
    // The smaller of R and Q has the more digits to give.
    let slopes: Vec<Chance<Real>> = if up < down { by_up.into_iter().map(Chance::flipped).collect() } else { by_down };
    if slopes.iter().any(|slope| is_lost(slope.down - slope.up, slope.down)) {
        return Ok(None);
    }
    let mut effects = Effects::of((down, slopes), chances)?;
    effects.restore_digits(solution, chances, limits)?;
    Ok(Some(effects))
}

impl ByComponent {
    pub(crate) fn new(system: &System, measures: Measures) -> Result<Self> {
        system.without_dependence("importance measures")?;
        let components = Components::new(system)?.program;
        let solution = solve(system, Aim::Chance)?;
        let mut cuts = None;
        if measures == Measures::All
            && let Some(steps) = steps_for_cuts(system, &solution)
        {
            cuts = sets::through_each(system.logic(), system.count(), steps, system.limits()).ok();
        }
        let (mut names, mut sets) = (Vec::from_iter(system.components().into_iter().map(str::to_owned)), None);
        if let Measures::Grouped(grouping) = measures {
            let found = event_sets::of(system, grouping);
            names = found.iter().map(|set| set.name.clone()).collect();
            sets = Some((found, Program::new(&solution.circuit, &[solution.known.down])));
        }
        Ok(Self { components, solution, cuts, names, sets, aim: Aim::Chance })
    }

    /// Q and its effects in floats, unless a difference has lost its digits there or may be zero.
    fn rounded(&mut self, system: &System, chances: &[Chance<Real>]) -> Result<Option<Effects<Real>>> {
        let limits = system.limits();
        if let Some((sets, program)) = &self.sets {
            let found =
                Effects::of_sets(sets, chances, &mut |at| Ok(program.run(&mut Floats::default(), at, limits)?[0]))?;
            let has_digits = |(set, effect): (&EventSet, &Effect<Real>)| {
                let never_occurs = set.all.iter().all(|&event| chances[event].down.is_zero());
                !is_lost(effect.birnbaum, effect.if_up) && (never_occurs || !is_lost(effect.critical, found.down))
            };
            return Ok(sets.iter().zip(&found.all).all(has_digits).then_some(found));
        }
        let effects = rounded_effects(&self.solution, chances, limits)?;
        if effects.is_none() && matches!(self.aim, Aim::Chance) && system.method() == Method::Bdd {
            (self.solution, self.aim) = (solve(system, Aim::Slopes)?, Aim::Slopes);
            return rounded_effects(&self.solution, chances, limits);
        }
        Ok(effects)
    }

    fn exact(&self, system: &System, ups: &[Rational]) -> Result<Effects<Rational>> {
        let (solution, limits) = (&self.solution, system.limits());
        limits.check_memory(exact_bytes(solution, ups))?;
        let chances = Vec::from_iter(ups.iter().map(|up| Chance { up: up.clone(), down: number::integer(1) - up }));
        if let Some((sets, program)) = &self.sets {
            return Effects::of_sets(sets, &chances, &mut |at| {
                Ok(program.exact(&Vec::from_iter(at.iter().map(|own| own.up.clone())), limits)?.swap_remove(0))
            });
        }
        let (mut ring, leaves) = Exact::new(ups, limits);
        let (down, slopes) = gradient(&solution.circuit, solution.known.down, &mut ring, &leaves, limits)?;
        let slopes = slopes.iter().map(|slope| slope.map(|side| ring.rational(side))).collect();
        Effects::of((ring.rational(&down), slopes), &chances)
    }

    fn symbolic(&self, system: &System, inputs: &[Expr]) -> Result<Vec<Importance>> {
        let (solution, limits) = (&self.solution, system.limits());
        let ring = &mut Sparse { budget: Sparse::BUDGET, limits };
        let chances = paired(&self.components.run(ring, &Sparse::leaves(inputs)?, limits)?);
        let effects = match &self.sets {
            Some((sets, program)) => {
                Effects::of_sets(sets, &chances, &mut |at| Ok(program.run(ring, at, limits)?.swap_remove(0)))
            }
            None => gradient(&solution.circuit, solution.known.down, ring, &chances, limits)
                .and_then(|slopes| Effects::of(slopes, &chances)),
        };
        let effects = effects
            .map_err(|error| error.advise(advice!["with ", Setting::Values(None), " the importances are numbers"]))?;
        ring.budget = Sparse::BUDGET;
        let through = self.cuts.as_ref().and_then(|cuts| cuts.run(ring, &chances, limits).ok());
        effects.rows(SYMBOLIC, system, &self.names, through)
    }

    /// The chances that all importances are quotients of, for these chances of the system's inputs: Q, four for each row,
    /// and then any for Fussell–Vesely.
    pub(crate) fn terms(&mut self, system: &System, inputs: &[Chance<Real>]) -> Result<Vec<Real>> {
        let chances = paired(&self.components.run(&mut Floats::default(), inputs, system.limits())?);
        let effects = match self.rounded(system, &chances)? {
            Some(effects) => effects,
            None => self.exact(system, &as_fractions(&chances)?)?.rounded(),
        };
        let mut terms = vec![effects.down];
        for Effect { birnbaum, critical, if_down, if_up } in effects.all {
            terms.extend([birnbaum, critical, if_down, if_up]);
        }
        if let Some(cuts) = &self.cuts {
            terms.extend(cuts.run(&mut Floats::default(), &chances, system.limits())?);
        }
        Ok(terms)
    }

    /// The importances from such terms, or from their means.
    pub(crate) fn rows_of_terms(&self, system: &System, terms: &[Real]) -> Result<Vec<Importance>> {
        let (effects, through) = terms[1..].split_at(4 * self.names.len());
        let effect = |own: &[Real]| Effect { birnbaum: own[0], critical: own[1], if_down: own[2], if_up: own[3] };
        let effects = Effects { down: terms[0], all: effects.chunks(4).map(effect).collect() };
        effects.rows(ROUNDED, system, &self.names, self.cuts.as_ref().map(|_| through.to_vec()))
    }
}

/// What there is to turn to, where rounded importances would need long fractions to keep their digits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fallback {
    None,
    ProvenDigits,
}

/// The memory of the exact gradient. A gate's value and its slope together have about the digits of all the inputs.
fn exact_bytes(solution: &Solution, ups: &[Rational]) -> u64 {
    let bits: u64 = ups.iter().map(|up| up.denominator().bits()).sum();
    (bits / 8).saturating_mul(solution.circuit.len() as u64)
}

/// The chances of being up, with all the digits that the smaller side has.
fn as_fractions(chances: &[Chance<Real>]) -> Result<Vec<Rational>> {
    let exact = |chance: &Chance<Real>| {
        let smaller = chance.up.min(chance.down);
        let exact = smaller
            .to_rational()
            .ok_or_else(|| Error::limit(format!("a chance of {smaller} is too small to tell the importances")))?;
        Ok(if chance.up < chance.down { exact } else { number::integer(1) - exact })
    };
    chances.iter().map(exact).collect()
}

/// Every component's importances, good to 12 digits. Where a symbol has no value they are
/// closed forms, in the components' reliabilities. Where components are repaired, they are about
/// the availability at `t`.
pub fn importance(
    system: &System,
    values: &Values,
    measures: Measures,
    fallback: Fallback,
) -> Result<Figure<Vec<Importance>>> {
    let (values, limits) = (system.bind(values)?, system.limits());
    let inputs = system.reliabilities(&system.problem.timeless(values.clone())?)?;
    let mut solved = ByComponent::new(system, measures)?;
    if !values.has(crate::model::law::TIME) && inputs.iter().any(|input| !input.symbols().is_empty()) {
        return solved.symbolic(system, &inputs).map(Figure::full);
    }
    let inputs = system.inputs(&values)?;
    // Each importance is a quotient of two sums of products of the inputs.
    let figure = |value| Figure { value, error: 2.0 * inputs.relative };
    let chances = paired(&solved.components.run(&mut Floats::default(), &inputs.chances, limits)?);
    let through = solved.cuts.as_ref().map(|cuts| cuts.run(&mut Floats::default(), &chances, limits)).transpose()?;
    if let Some(effects) = solved.rounded(system, &chances)? {
        return effects.rows(ROUNDED, system, &solved.names, through).map(figure);
    }
    // A Birnbaum importance has lost its digits, or is zero. Exact arithmetic on the same inputs tells which.
    let exact: Vec<Rational> = match evaluate::exact_inputs(system, &values) {
        Ok(inputs) => solved.components.exact(&inputs, limits)?.into_iter().step_by(2).collect(),
        Err(_) => as_fractions(&chances)?,
    };
    if fallback == Fallback::ProvenDigits && exact_bytes(&solved.solution, &exact) > cost::EXACT_IMPORTANCE_BYTES {
        return Err(Error::limit("the least importances have their digits only as fractions, which would be too long"));
    }
    solved.exact(system, &exact)?.rounded().rows(ROUNDED, system, &solved.names, through).map(figure)
}

/// Every component's importances as exact rationals.
pub fn exact_importance(system: &System, values: &Values, measures: Measures) -> Result<Vec<Importance>> {
    let inputs = evaluate::exact_inputs(system, &system.bind(values)?)?;
    let solved = ByComponent::new(system, measures)?;
    let ups: Vec<Rational> = solved.components.exact(&inputs, system.limits())?.into_iter().step_by(2).collect();
    let through = solved.cuts.as_ref().and_then(|cuts| cuts.exact(&ups, system.limits()).ok());
    solved.exact(system, &ups)?.rows(EXACT, system, &solved.names, through)
}
