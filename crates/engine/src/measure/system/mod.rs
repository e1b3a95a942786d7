//! One question about one model, and what has been solved of it so far. Every measure is a function of this.

pub mod curve;
mod explore;
pub mod integral;
pub mod timeline;
mod variants;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use self::timeline::{Inputs, Timeline, Times};
use self::variants::Variants;
use crate::advice::Remedy;
use crate::algebra::circuit::program::Program;
use crate::algebra::symbolic::polynomial::too_long;
use crate::algebra::{Chance, Expr, Polynomial, Real, Rounded, Values, number};
use crate::error::{Error, Result, bail};
use crate::limits::{Limits, locked};
use crate::model::chain::AfterFailure;
use crate::model::law::TIME;
use crate::model::problem::{Input, Ties};
use crate::model::{Law, Logic, Method, Model, Options, Problem, family};
use crate::solve::approximate::small_cuts::SmallCuts;
use crate::solve::bdd::contest::Aim;
use crate::solve::bdd::stages::{Seconds, Stages};
use crate::solve::cost;
use crate::solve::frontier::MOST_STATES;
use crate::solve::solution::{Solution, out_of_reach};
use crate::solve::solver;
use crate::solve::solver::{GateTry, Task};

/// A model that is borrowed or owned.
#[derive(Clone)]
pub enum Held<'m> {
    Borrowed(&'m Model),
    Owned(Arc<Model>),
}

impl std::ops::Deref for Held<'_> {
    type Target = Model;

    fn deref(&self) -> &Model {
        match self {
            Self::Borrowed(model) => model,
            Self::Owned(model) => model,
        }
    }
}

/// It solves lazily, and keeps what it has solved.
pub struct System<'m> {
    pub model: Held<'m>,
    pub options: Options,
    pub problem: Problem,
    planned: OnceLock<Result<Solved>>,
    /// Whether a probe has left it in doubt that the plan comes soon.
    is_in_doubt: OnceLock<bool>,
    recorded: OnceLock<Solved>,
    /// What a try at gate logic has left, if it has not planned the system.
    stages: OnceLock<Option<Stages>>,
    by_component: OnceLock<Result<Solved>>,
    evaluations: AtomicUsize,
    pub(crate) variants: Variants<'m>,
    /// The last expansion, and the last closed MTTF, each with what it was made from.
    pub(crate) factors: Mutex<Option<(Vec<Expr>, Side, Factors)>>,
    pub(crate) closed_mttf: Mutex<Vec<ClosedMttf>>,
    pub(crate) curves: Mutex<Option<Timeline>>,
    /// The search for likely cuts, as far as it has gone.
    pub(crate) small_cuts: Mutex<Option<SmallCuts>>,
}

/// A closed form, or why there is none, with the reliabilities and laws that it was sought for.
pub(crate) type ClosedMttf = ((Vec<Expr>, Vec<Option<Law>>), Result<Expr>);

/// One of the two chances of a system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Up,
    Down,
}

impl Side {
    pub fn of<T>(self, chance: Chance<T>) -> T {
        if self == Self::Up { chance.up } else { chance.down }
    }
}

/// Polynomials with their powers.
pub(crate) type Factors = Vec<(Polynomial, u64)>;

pub struct Solved {
    pub solution: Solution,
    program: OnceLock<Program>,
}

impl Solved {
    fn new(solution: Solution) -> Self {
        Self { solution, program: OnceLock::new() }
    }

    pub(crate) fn program(&self) -> &Program {
        self.program.get_or_init(|| self.solution.program())
    }
}

impl System<'static> {
    pub fn owning(model: Arc<Model>, options: &Options) -> Result<Self> {
        Self::holding(Held::Owned(model), options)
    }
}

impl<'m> System<'m> {
    /// Settles the question and the components that can fail. Nothing is solved yet.
    pub fn new(model: &'m Model, options: &Options) -> Result<Self> {
        Self::holding(Held::Borrowed(model), options)
    }

    /// Of a family or of rules, it takes the member whose size the options give.
    pub fn holding(model: Held<'m>, options: &Options) -> Result<Self> {
        let model = match &model.template {
            // In a sweep, each case has been given its own sizes.
            Some(template) if options.swept.is_empty() && template.differs_at(&options.values) => {
                Held::Owned(Arc::new(template.at(&options.values)?))
            }
            _ => model,
        };
        let model = match model.family() {
            Some(family) if let Some(size) = family::size(&options.values)? => {
                Held::Owned(Arc::new(family.member(size)?))
            }
            _ => model,
        };
        let mut problem = Problem::new(&model, options)?;
        explore::explore(&mut problem, options)?;
        Ok(Self::of(model, options.clone(), problem))
    }

    pub(crate) fn of(model: Held<'m>, options: Options, problem: Problem) -> Self {
        Self {
            model,
            options,
            problem,
            planned: OnceLock::new(),
            is_in_doubt: OnceLock::new(),
            recorded: OnceLock::new(),
            stages: OnceLock::new(),
            by_component: OnceLock::new(),
            evaluations: AtomicUsize::new(0),
            variants: Variants::default(),
            factors: Mutex::default(),
            closed_mttf: Mutex::default(),
            curves: Mutex::default(),
            small_cuts: Mutex::default(),
        }
    }

    /// The same question with other limits, and nothing solved.
    pub fn within(&self, limits: Limits) -> Self {
        Self::of(self.model.clone(), self.options.clone().limits(limits), self.problem.clone())
    }

    /// The names of the components that can fail.
    pub fn components(&self) -> Vec<&str> {
        self.problem.structure.variables.iter().map(|variable| variable.name.as_str()).collect()
    }

    /// Every symbol that can be given a value.
    pub fn symbols(&self) -> Vec<String> {
        let coverage = self.coverage().map(Expr::symbols).unwrap_or_default();
        [self.problem.symbols(), coverage, vec![TIME.to_owned()]].concat()
    }

    /// The solver that runs.
    pub fn method(&self) -> Method {
        solver::method(self.logic(), self.options.method)
    }

    /// Whether the system is up while all its components are. If not, R is 0.
    pub fn can_work(&self) -> bool {
        self.logic().is_up(|_| true)
    }

    pub fn logic(&self) -> &Logic {
        &self.problem.structure.logic
    }

    pub fn count(&self) -> usize {
        self.problem.structure.variables.len()
    }

    pub fn limits(&self) -> &Limits {
        &self.options.limits
    }

    pub(crate) fn task(&self, uses: f64) -> Task<'_> {
        Task { method: self.options.method, uses, aim: Aim::Chance, limits: self.limits() }
    }

    pub fn coverage(&self) -> Option<&Expr> {
        self.options.coverage.as_ref().or(self.model.coverage.as_ref()).filter(|coverage| !coverage.is_one())
    }

    /// `values` over those of the options, over the model's parameters.
    pub fn bind(&self, values: &Values) -> Result<Values> {
        for (size, own) in self.model.sizes.iter() {
            if values.get(size).is_some_and(|other| values.apply(other) != *own) {
                bail!("`{}` was wired for {size} = {own}, so another size needs another analysis", self.model.name);
            }
        }
        self.problem.complete(&self.options.values.overridden(values)?)
    }

    /// Whether its chance of being up at a time is an availability.
    pub fn is_availability(&self, values: &Values) -> Result<bool> {
        Ok(self.coverage().is_none() && self.problem.is_repaired(&self.bind(values)?))
    }

    /// What its chains do after a down state, with the values of the options.
    pub(crate) fn after_failure(&self) -> Result<AfterFailure> {
        Ok(if self.is_availability(&Values::new())? { AfterFailure::GoesOn } else { AfterFailure::Stops })
    }

    /// Whether it can be up again after it was down: by repair, or under negation by a further failure. `values` are
    /// complete.
    pub(crate) fn comes_back_up(&self, values: &Values) -> bool {
        let is_repaired = self.coverage().is_none() && self.problem.is_repaired(values);
        let changes =
            || self.problem.laws(values).next().is_some() || values.iter().any(|(_, value)| value.mentions(TIME));
        is_repaired || !self.problem.is_coherent && changes()
    }

    /// The values that decide the shape of its chains.
    pub(crate) fn shaping_values(&self) -> Result<&Values> {
        self.variants
            .shaping_values
            .get_or_init(|| self.problem.shaping_values(&self.options))
            .as_ref()
            .map_err(Clone::clone)
    }

    /// Whether some of its components depend on one another in a way that its structure does not hold: they wait for one
    /// crew, are repaired one by one after a common cause, or are spares that have no law yet. `values` are complete.
    pub fn is_tied(&self, values: &Values) -> bool {
        let has_ties = || self.shaping_values().is_ok_and(|own| Ties::new(&self.problem, &self.options, own).exist());
        self.problem.has_unsolved_module(values)
            || self.problem.is_repaired(values) && *self.variants.has_ties.get_or_init(has_ties)
    }

    /// Names that no part of a formula may have.
    pub(crate) fn taken_names(&self) -> Vec<String> {
        self.symbols().into_iter().chain(self.options.values.names()).collect()
    }

    pub fn is_tree(&self) -> bool {
        self.model.tree.is_some()
    }

    pub(crate) fn solve(&self, uses: f64) -> Result<Solution> {
        solver::by_class(&self.problem.structure, self.problem.inputs.len(), self.task(uses))
    }

    /// The solution with its kernels still to be swept.
    pub(crate) fn planned(&self) -> Result<&Solved> {
        self.planned.get_or_init(|| self.solve(1.0).map(Solved::new)).as_ref().map_err(Clone::clone)
    }

    /// Plans it, unless a short probe of factoring leaves it in doubt that this ends soon. Returns whether it is planned.
    pub(crate) fn is_planned_soon(&self) -> bool {
        let probe = || {
            let found = solver::by_class_if_soon(&self.problem.structure, self.problem.inputs.len(), self.task(1.0));
            let Some(found) = found.transpose() else { return true };
            self.planned.get_or_init(|| found.map(Solved::new));
            false
        };
        self.is_planned() || !*self.is_in_doubt.get_or_init(probe)
    }

    /// Tries once to plan gate logic in so long. Returns its stages, if only dense tables solve it. If there are none, and
    /// it is not [planned](Self::is_planned) either, the time was too short.
    pub(crate) fn try_gates(&self, allowed: Seconds, share_of_timeout: f64) -> Option<&Stages> {
        let try_gates = || {
            let share = self.limits().share(share_of_timeout);
            let task = Task { limits: &share, ..self.task(1.0) };
            let planned = match solver::gates_within(&self.problem.structure, self.problem.inputs.len(), allowed, task)
            {
                Ok(GateTry::Stages(stages)) => return Some(stages),
                Ok(GateTry::OutOfTime) => return None,
                Ok(GateTry::Whole(solution)) => Ok(Solved::new(solution)),
                Err(_) if share.check_time().is_err() && self.limits().check_time().is_ok() => return None,
                Err(error) => Err(error),
            };
            self.planned.get_or_init(|| planned);
            None
        };
        // Finding the method takes a pass over the logic, which the rows of a sweep should not repeat.
        let is_of_use = || !self.is_planned() && self.method() == Method::Bdd;
        self.stages.get_or_init(|| if is_of_use() { try_gates() } else { None }).as_ref()
    }

    pub(crate) fn stages(&self) -> Option<&Stages> {
        self.stages.get()?.as_ref()
    }

    /// Whether it has its plan, or the reason why there is none.
    pub(crate) fn is_planned(&self) -> bool {
        self.planned.get().is_some()
    }

    fn record(&self, most: usize) -> Result<Option<&Solved>> {
        // Only a sweep is planned apart from its circuit, and a failure of any other solver is not worth repeating.
        if self.method() != Method::Frontier {
            self.planned()?;
        }
        if let Some(Ok(solved)) = self.planned.get()
            && solved.solution.kernels.is_empty()
        {
            return Ok(Some(solved));
        }
        if self.recorded.get().is_none() {
            let is_large = self.count() > cost::LARGE_CIRCUIT;
            let mut solution =
                self.solve(if is_large { cost::USES_OF_A_LARGE_CIRCUIT } else { cost::USES_OF_A_CIRCUIT })?;
            if solution.record(most, self.limits())? {
                self.recorded.get_or_init(|| Solved::new(solution));
            }
        }
        Ok(self.recorded.get())
    }

    /// The whole system as one circuit.
    pub fn recorded(&self) -> Result<&Solved> {
        self.record(MOST_STATES)?.ok_or_else(too_many_states)
    }

    /// The same, with an input for each component.
    pub(crate) fn by_component(&self) -> Result<&Solved> {
        let solve = || {
            let task = Task { aim: Aim::Slopes, ..self.task(cost::USES_OF_A_CIRCUIT) };
            let mut solution = solver::by_component(self.logic(), self.count(), task)?;
            solution.record(MOST_STATES, self.limits())?.then(|| Solved::new(solution)).ok_or_else(too_many_states)
        };
        self.by_component.get_or_init(solve).as_ref().map_err(Clone::clone)
    }

    /// The relative error that rounding adds in [`Self::chance`].
    pub(crate) fn rounding(&self) -> f64 {
        let solved = self.recorded.get().or_else(|| self.planned.get()?.as_ref().ok());
        let is_wide = |solved: &Solved| solved.solution.kernels.is_empty() && !solved.program().suits_doubles();
        if solved.is_some_and(is_wide) { 0.0 } else { 1e-13 }
    }

    /// R and Q for these chances of the inputs. The first calls stream; then the sweep is recorded.
    pub(crate) fn chance(&self, inputs: &[Chance<Real>]) -> Result<Chance<Real>> {
        if self.evaluations.fetch_add(1, Ordering::Relaxed) == cost::SWEEPS_BEFORE_RECORDING {
            self.record(cost::WORTH_RECORDING)?;
        }
        let solved = self.recorded.get().map_or_else(|| self.planned(), Ok)?;
        solved
            .solution
            .fold(solved.program(), inputs, self.limits(), |kernel, weights| kernel.stream(weights, self.limits()))
            .map_err(out_of_reach)
    }

    /// Runs `work` on the timeline of these complete values, which is kept for the next call.
    pub(crate) fn with_timeline<T>(
        &self,
        values: &Values,
        times: Times,
        work: impl FnOnce(&mut Timeline) -> Result<T>,
    ) -> Result<T> {
        let reusable =
            |timeline: &Timeline| timeline.suits(&self.problem, values) && (values.has(TIME) || times == Times::All);
        let kept = locked(&self.curves).take().filter(reusable);
        let mut timeline = kept.map_or_else(|| Timeline::new(&self.problem, values, None, times, self.limits()), Ok)?;
        let result = work(&mut timeline);
        *locked(&self.curves) = Some(timeline);
        result
    }

    /// The inputs' chances at the time that these complete values give.
    pub(crate) fn inputs(&self, values: &Values) -> Result<Inputs> {
        let time = timeline::time(values)?;
        self.with_timeline(values, Times::Given, |timeline| match time {
            None if timeline.is_custom() => bail!("`{TIME}` has no value"),
            time => timeline.at(Real::from_rational(&time.unwrap_or_default()), Real::ZERO, self.limits()),
        })
    }

    /// Refuses values that leave some input without a number.
    pub fn check_numbers(&self, values: &Values) -> Result<()> {
        self.inputs(&self.bind(values)?).map(drop)
    }

    /// The system's chances with their errors.
    pub(crate) fn rounded_chance(&self, inputs: &Inputs) -> Result<Chance<Rounded>> {
        self.chance(&inputs.chances)?.try_map(|side| Ok(inputs.result(side.defined()?, self.rounding())))
    }

    /// The values that formulas take in: those of the options, and parameters defined by others.
    pub fn formula_values(&self) -> Result<Values> {
        let mut definitions = self.problem.defaults.definitions();
        if self.options.each {
            definitions.retain(|symbol| !self.problem.events.contains(symbol));
        }
        self.problem.over(&definitions, &self.options.values)
    }

    /// The same for a formula without time.
    pub(crate) fn timeless_values(&self) -> Result<Values> {
        self.problem.timeless(self.formula_values()?)
    }

    /// Whether it has no formula in its components' own reliabilities.
    pub fn has_formula_only_in_time(&self) -> bool {
        let problem = &self.problem;
        problem.chain.is_some()
            || problem.laws(&problem.defaults).any(|(symbol, _)| problem.coupling.module(symbol).is_some())
            || self.bind(&Values::new()).is_ok_and(|values| self.options.crews.is_none() && self.is_tied(&values))
    }

    /// Each input's reliability in its symbol, or in what `values` put in the place of that.
    pub fn reliabilities(&self, values: &Values) -> Result<Vec<Expr>> {
        let reliability = |input: &Input| match input {
            Input::Fixed(probability) => Ok(probability.clone().into()),
            Input::Symbol(symbol, _) => {
                let value = values.apply(&Expr::symbol(symbol));
                if value.symbols().is_empty() {
                    number::check_probability(&values.rational(&value)?, format_args!("`{symbol}`"))?;
                }
                Ok(self.problem.as_up(symbol, value))
            }
        };
        self.problem.inputs.iter().map(reliability).collect()
    }

    /// R's structural factors, each expanded, for inputs of these reliabilities.
    pub(crate) fn factors(&self, inputs: &[Expr]) -> Result<Factors> {
        self.factors_of(Side::Up, inputs)
    }

    pub(crate) fn factors_of(&self, side: Side, inputs: &[Expr]) -> Result<Factors> {
        if let Some((.., factors)) = locked(&self.factors).as_ref().filter(|known| known.0 == inputs && known.1 == side)
        {
            return Ok(factors.clone());
        }
        // With a symbol for each link, an irreducible part of this size has astronomically many terms.
        if inputs.iter().filter(|input| input.as_rational().is_none()).count() * 2 > self.count().max(128)
            && self.method() == Method::Frontier
            && self.planned()?.solution.trace.kernels.iter().any(|&[nodes, links, _]| links > nodes + 30)
        {
            return Err(too_long());
        }
        let solution = &self.recorded()?.solution;
        let factors = solution.circuit.expand_factors(side.of(solution.known), inputs, self.limits())?;
        *locked(&self.factors) = Some((inputs.to_vec(), side, factors.clone()));
        Ok(factors)
    }
}

fn too_many_states() -> Error {
    out_of_reach(Error::limit("the sweep has too many states to keep"))
}

pub(crate) fn offer_nested(error: Error) -> Error {
    error.offer(Remedy::NestedForm)
}
