//! Results in forms that keep their digits in double precision, for generated code.
//!
//! An exact formula is the wrong thing to evaluate in floats: its terms cancel, and it divides by
//! differences of rates. These forms add and multiply positive numbers, and leave the rest to
//! procedures that the code brings along.

use indexmap::{IndexMap, IndexSet};

use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::symbolic::name::{free_stem, natural, symbol_part, unique};
use crate::algebra::{Chance, Expr, Formula, Integer, PublicForm, Values, number};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::markov::generator::check_terms;
use crate::markov::lump::lump;
use crate::measure::chain::measures::EXACT_STATES;
use crate::measure::mttf;
use crate::measure::reliability::formula::{self, InTime, Variables};
use crate::measure::resolve::{Resolution, Subject};
use crate::measure::structure::counts::{self, Arithmetic, counted, failing};
use crate::measure::system::{Side, System};
use crate::model::chain::AfterFailure;
use crate::model::law::{Code, Procedure, Rule, Spares, TIME, unsolved};
use crate::model::{Chain, Law};

/// A chain with a weight for each state.
#[derive(Clone, Debug, PartialEq)]
pub struct Weighted {
    /// The states in which it may start, each with its chance. With none, it starts in state 0.
    pub starts: Vec<(usize, Expr)>,
    pub transitions: Vec<(usize, usize, Expr)>,
    pub weights: Vec<Expr>,
}

impl Weighted {
    /// If it stops, all down states become one, the last, which has the weight `failed`.
    pub(crate) fn new(
        chain: &Chain,
        after: AfterFailure,
        weight: &dyn Fn(usize) -> Expr,
        failed: Expr,
    ) -> Result<Self> {
        if chain.states.len() > EXACT_STATES {
            return Err(Error::limit(format!("code is written for chains of up to {EXACT_STATES} states")));
        }
        check_terms(chain)?;
        let until_failure = after == AfterFailure::Stops;
        let (kept, sorted) = (|state: usize| !until_failure || chain.states[state].up, chain.sorted_transitions());
        let mut states: IndexSet<usize> =
            chain.starts().into_iter().map(|(state, _)| state).filter(|&state| kept(state)).collect();
        let mut rates: IndexMap<(usize, Option<usize>), Vec<Expr>> = IndexMap::new();
        for from in 0..chain.states.len() {
            let Some(&state) = states.get_index(from) else { break };
            for step in sorted.iter().filter(|step| step.from as usize == state) {
                let to = kept(step.to as usize).then(|| states.insert_full(step.to as usize).0);
                rates.entry((from, to)).or_default().push(chain.expr(step.rate).clone());
            }
        }
        let transition = |((from, to), rates): ((usize, Option<usize>), Vec<Expr>)| {
            // A symbol that drops out of the sum is no argument of the code.
            let sum = Expr::sum(rates);
            let reduced = Fraction::from_expr(&sum).map(|fraction| fraction.to_expr()).ok();
            (
                from,
                to.unwrap_or(states.len()),
                reduced.filter(|reduced| reduced.symbols().len() < sum.symbols().len()).unwrap_or(sum),
            )
        };
        let weights = states.iter().map(|&state| weight(state)).chain(until_failure.then_some(failed)).collect();
        let mut starts = Vec::new();
        if chain.only_start().is_none() {
            for (state, chance) in chain.starts() {
                starts.push((states.get_index_of(&state).unwrap_or(states.len()), chance));
            }
        }
        Ok(Self { starts, transitions: rates.into_iter().map(transition).collect(), weights })
    }

    /// The same chain, with this state as its state 0 and its only start.
    pub fn started_in(&self, start: usize) -> Self {
        let place = |state: usize| match state {
            0 => start,
            _ if state == start => 0,
            _ => state,
        };
        let transitions = self.transitions.iter().map(|(from, to, rate)| (place(*from), place(*to), rate.clone()));
        let mut weights = self.weights.clone();
        weights.swap(0, start);
        Self { starts: Vec::new(), transitions: transitions.collect(), weights }
    }

    /// The weight is 1 in the states of this side.
    pub(crate) fn indicator(chain: &Chain, after: AfterFailure, side: Side, limits: &Limits) -> Result<Self> {
        let chain = lump(&chain.seen(after), limits)?;
        let weight = |is_up: bool| Expr::int(u8::from(is_up == (side == Side::Up)));
        Self::new(&chain, after, &|state| weight(chain.states[state].up), weight(false))
    }
}

/// One value of a routine.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Expr(Expr),
    /// A law's procedure, for the chance of being up or `down`.
    Call {
        procedure: &'static Procedure,
        arguments: Vec<Expr>,
        down: bool,
    },
    /// The mean weight at a time, or its integral up to then.
    ChainAt {
        chain: Weighted,
        time: Expr,
        accumulated: bool,
    },
    /// The mean weight after some steps of a chain whose rates are chances. The `count` is `least` after one step.
    ChainAfter {
        chain: Weighted,
        count: Expr,
        least: u64,
    },
    /// The mean integral of the weight until the last state is entered.
    ChainUntilFailure(Weighted),
}

impl Step {
    pub fn arguments(&self) -> Vec<&Expr> {
        fn of_chain(chain: &Weighted) -> impl Iterator<Item = &Expr> {
            let chances = chain.starts.iter().map(|(_, chance)| chance);
            chain.transitions.iter().map(|(.., rate)| rate).chain(&chain.weights).chain(chances)
        }
        match self {
            Self::Expr(expr) => vec![expr],
            Self::Call { arguments, .. } => arguments.iter().collect(),
            Self::ChainAt { chain, time, .. } | Self::ChainAfter { chain, count: time, .. } => {
                of_chain(chain).chain([time]).collect()
            }
            Self::ChainUntilFailure(chain) => of_chain(chain).collect(),
        }
    }
}

/// Named steps, each of which uses only those before it, and the result.
#[derive(Clone, Debug, PartialEq)]
pub struct Routine {
    pub steps: Vec<(String, Step)>,
    pub result: Step,
}

impl Routine {
    /// The free symbols, in natural order.
    pub fn symbols(&self) -> Vec<String> {
        let all = self.steps.iter().map(|(_, step)| step).chain([&self.result]).flat_map(Step::arguments);
        let mut free: IndexSet<String> = all.flat_map(Expr::symbols).collect();
        for (name, _) in &self.steps {
            free.swap_remove(name);
        }
        free.sort_by(|a, b| natural(a, b));
        free.into_iter().collect()
    }

    /// Drops the steps that the result does not need.
    fn pruned(self) -> Self {
        let uses = |step: &Step| step.arguments().into_iter().flat_map(Expr::symbols).collect::<Vec<_>>();
        let (mut needed, mut steps) = (IndexSet::<String>::from_iter(uses(&self.result)), Vec::new());
        for (name, step) in self.steps.into_iter().rev() {
            if needed.contains(&name) {
                needed.extend(uses(&step));
                steps.push((name, step));
            }
        }
        steps.reverse();
        Self { steps, ..self }
    }
}

impl From<Formula> for Routine {
    fn from(formula: Formula) -> Self {
        let steps = formula.parts.into_iter().map(|(name, part)| (name, Step::Expr(part))).collect();
        Self { steps, result: Step::Expr(formula.body) }
    }
}

impl From<Step> for Routine {
    fn from(result: Step) -> Self {
        Self { steps: Vec::new(), result }
    }
}

/// Steps as they are written, with names that are not the user's.
pub(crate) struct Steps {
    steps: Vec<(String, Step)>,
    taken: IndexSet<String>,
}

impl Steps {
    /// The result, with those of the steps that it needs.
    pub(crate) fn routine(&self, result: Step) -> Routine {
        Routine { steps: self.steps.clone(), result }.pruned()
    }

    fn name(&mut self, stem: &str, tag: &str, step: Step) -> Expr {
        match step {
            Step::Expr(expr) if expr.as_rational().is_some() || expr.as_symbol().is_some() => expr,
            step => {
                let name = unique(&format!("{stem}_{tag}"), |name| self.taken.insert(name.to_owned()));
                self.steps.push((name.clone(), step));
                Expr::symbol(name)
            }
        }
    }

    fn chance(&mut self, tag: &str, step: &dyn Fn(Side) -> Result<Step>) -> Result<Chance<Expr>> {
        Ok(Chance { up: self.name("up", tag, step(Side::Up)?), down: self.name("down", tag, step(Side::Down)?) })
    }

    fn plain(&mut self, tag: &str, up: &Expr) -> Result<Chance<Expr>> {
        self.chance(tag, &|side| Ok(Step::Expr(if side == Side::Down { up.complement() } else { up.clone() })))
    }

    fn law(&mut self, tag: &str, law: &Law, time: &Expr, after: AfterFailure, limits: &Limits) -> Result<Chance<Expr>> {
        match &law.0 {
            Rule::Named(family, arguments) => {
                match (family.lifetime)(arguments)
                    .code(time, &mut |stem, expr| self.name(stem, tag, Step::Expr(expr)))?
                {
                    Code::Up(up) => self.plain(tag, &up),
                    Code::Call(procedure, arguments) => self.chance(tag, &|side| {
                        Ok(Step::Call { procedure, arguments: arguments.clone(), down: side == Side::Down })
                    }),
                }
            }
            Rule::Module { .. } => Err(unsolved()),
            Rule::Renewal(renewal) => self.law(tag, &renewal.as_chain()?, time, after, limits),
            Rule::Spares(_) => Err(Spares::no_closed_form()),
            Rule::Chain(chain) => self.chance(tag, &|side| {
                let chain = Weighted::indicator(chain, after, side, limits)?;
                Ok(Step::ChainAt { chain, time: time.clone(), accumulated: false })
            }),
        }
    }

    /// Without repair, the system is up if its structure is and every failure so far was covered.
    /// Returns the chance of the second, and turns `chances` into those given that.
    fn covered(&mut self, coverage: &Expr, chances: &mut [Chance<Expr>], members: &[usize]) -> Chance<Expr> {
        let mut all = Chance { up: Expr::int(1), down: Expr::int(0) };
        // This keeps 0/0 away where no failure is covered and a component is surely down.
        let least = Expr::int(10).powi(-300);
        for (index, (chance, &members)) in chances.iter_mut().zip(members).enumerate() {
            let mut name = |stem: &str, expr: Expr| self.name(stem, &(index + 1).to_string(), Step::Expr(expr));
            let safe = name("safe", &chance.up + coverage * &chance.down);
            let fatal = name("fatal", coverage.complement() * &chance.down);
            let any = name("any_fatal", fatal.complement().powi(members).complement());
            all = Chance {
                down: name("uncovered", &all.down + &all.up * any),
                up: name("covered", &all.up * safe.powi(members)),
            };
            *chance = Chance {
                up: name("up_if_covered", &chance.up / (&safe + &least)),
                down: name("down_if_covered", coverage * &chance.down / (&safe + &least)),
            };
        }
        all
    }
}

/// The steps that give each input's chances, with those.
pub(crate) fn input_steps(
    system: &System,
    variables: Variables,
    values: &Values,
) -> Result<(Steps, Vec<Chance<Expr>>)> {
    let mut steps = Steps { steps: Vec::new(), taken: system.taken_names().into_iter().collect() };
    let (lives, time) = (
        if variables == Variables::Time { formula::lives_in_time(system)? } else { Default::default() },
        values.apply(&Expr::symbol(TIME)),
    );
    let after = system.after_failure()?;
    let mut chances = Vec::new();
    let mut known: IndexMap<Expr, Chance<Expr>> = IndexMap::new();
    for (index, up) in system.reliabilities(values)?.into_iter().enumerate() {
        let down = up.complemented_symbol();
        let is_event = |symbol: &&str| system.problem.events.contains(*symbol);
        let own =
            down.as_ref().and_then(Expr::as_symbol).filter(is_event).or(up.as_symbol().filter(|own| !is_event(own)));
        let tag = own.map_or(index.to_string(), symbol_part);
        let chance = match (known.get(&up), own.and_then(|symbol| lives.get(symbol))) {
            (Some(chance), _) => chance.clone(),
            (_, Some(InTime::Law(law))) => steps.law(&tag, law, &time, after, system.limits())?,
            _ => {
                let mut inner = IndexMap::new();
                for (symbol, life) in up.symbols().iter().filter_map(|symbol| lives.get_key_value(symbol)) {
                    let own = match life {
                        InTime::Fixed(up) => up.clone(),
                        InTime::Law(law) => {
                            let chance = steps.law(&symbol_part(symbol), law, &time, after, system.limits())?;
                            if is_event(&symbol.as_str()) { chance.down } else { chance.up }
                        }
                    };
                    inner.insert(symbol.as_str(), own);
                }
                steps.plain(&tag, &up.substitute(&|symbol| inner.get(symbol).cloned()))?
            }
        };
        chances.push(chance.clone());
        known.insert(up, chance);
    }
    Ok((steps, chances))
}

/// Both chances as routines of the components' own.
pub fn in_probabilities(system: &System) -> Result<Chance<Routine>> {
    system.without_dependence("formula in its components' reliabilities")?;
    let (steps, chances) = input_steps(system, Variables::Probabilities, &system.timeless_values()?)?;
    routines(system, steps, chances, None)
}

/// Both chances as routines of the time.
pub fn in_time(resolution: &Resolution) -> Result<Chance<Routine>> {
    let system = resolution.subject_of_code()?.system();
    let values = system.formula_values()?;
    let coverage = system.coverage().map(|coverage| values.apply(coverage));
    if let Some(known) = coverage.as_ref().and_then(Expr::as_rational) {
        number::check_probability(known, "the coverage")?;
    }
    let (steps, chances) = input_steps(system, Variables::Time, &values)?;
    routines(system, steps, chances, coverage)
}

fn routines(
    system: &System,
    mut steps: Steps,
    mut chances: Vec<Chance<Expr>>,
    coverage: Option<Expr>,
) -> Result<Chance<Routine>> {
    let covered = coverage.map(|coverage| steps.covered(&coverage, &mut chances, &system.problem.members()));
    let forms = positive_forms(system, &chances, &free_stem("u", &Vec::from_iter(steps.taken.iter().cloned())))?;
    let routine = |form: &Formula, side: Side| {
        let mut routine = Routine::from(form.clone());
        if let Some(covered) = &covered {
            let own = &covered.up * &form.body;
            routine.result = Step::Expr(if side == Side::Down { &covered.down + own } else { own });
        }
        Routine { steps: [&steps.steps[..], &routine.steps].concat(), ..routine }.pruned()
    };
    Ok(Chance { up: routine(&forms.up, Side::Up), down: routine(&forms.down, Side::Down) })
}

/// The structure's R and Q as sums of positive terms.
fn positive_forms(system: &System, chances: &[Chance<Expr>], stem: &str) -> Result<Chance<Formula>> {
    let solution = &system.recorded()?.solution;
    // Counts are shorter than a large circuit, but beyond 1000 components they overflow a double.
    let counts = (solution.circuit.len() > 2000 && system.count() <= 1000)
        .then(|| counts::structure_counts(system).ok())
        .flatten();
    match counts.filter(|counts| counts.counts.len() < solution.circuit.len() / 4) {
        Some(counts) => Ok(Chance { down: failing(&counts), up: counts }
            .map(|counts| counted(counts, chances, Arithmetic::Doubles).into())),
        None => solution.known.try_map(|&root| solution.circuit.nested(root, chances, stem)),
    }
}

/// The MTTF without a subtraction, where that can be had. `formula` is its closed form.
pub fn stable_mttf(subject: Subject, formula: &Formula, values: &Values) -> Option<Routine> {
    let Subject::Chain(chain, system) = subject else {
        return mttf_by_counts(subject.system()).map(Routine::from);
    };
    let (mut given, kept) = (system.bind(values).ok()?, formula.symbols());
    given.retain(|symbol| kept.iter().all(|own| own != symbol));
    let chain =
        Weighted::indicator(&chain.map(|term| given.apply(term)), AfterFailure::Stops, Side::Up, system.limits());
    Some(Step::ChainUntilFailure(chain.ok()?).into())
}

/// For exponential laws, the MTTF as a sum of positive terms: the mean time spent in each
/// working state, by a recursion over the numbers of failures.
pub(crate) fn mttf_by_counts(system: &System) -> Option<Formula> {
    let values = system.bind(&Values::new()).ok()?;
    let (_, laws) = mttf::lives(system, &values, &values.definitions()).ok()?;
    let rates: Vec<Expr> = laws
        .iter()
        .map(|law| law.as_ref()?.hazard().filter(|(_, shape)| shape.is_one()).map(|(rate, _)| rate))
        .collect::<Option<_>>()?;
    // Beyond 1000 components the counts overflow a double.
    let counts = counts::state_counts(system).ok().filter(|_| system.count() <= 1000)?;
    let stem = free_stem("w", &rates.iter().flat_map(Expr::symbols).collect::<Vec<_>>());
    let name = |failures: &[usize]| failures.iter().fold(stem.clone(), |name, failed| format!("{name}_{failed}"));
    let stay = |failures: &Vec<usize>| {
        let arrival = |class: usize| {
            let mut before = failures.clone();
            before[class] = before[class].checked_sub(1)?;
            Some(Expr::int(failures[class]) * &rates[class] * Expr::symbol(name(&before)))
        };
        let entries = Expr::sum((0..rates.len()).filter_map(arrival));
        let exit = Expr::sum(
            (0..rates.len()).map(|class| Expr::int(counts.classes[class].1 - failures[class]) * &rates[class]),
        );
        (name(failures), if entries.is_zero() { exit.powi(-1) } else { entries / exit })
    };
    let body = Expr::sum(
        counts
            .counts
            .iter()
            .map(|(failures, count)| Expr::int(Integer::from_public(count)) * Expr::symbol(name(failures))),
    );
    Some(Formula { parts: counts.counts.iter().map(|(failures, _)| stay(failures)).collect(), body })
}
