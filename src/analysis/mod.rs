//! The library's front for reliability. Each method forwards to the function of its measure.

mod availability;
mod importance;

use std::sync::Arc;

use crate::algebra::numeric::sampling::{Estimate, Sampling};
use crate::algebra::{BigRational, BigUint, Expr, Formula, Polynomial, PublicForm, Quantity, Rational, Value, Values};
use crate::error::Result;
use crate::measure::chain::degradation::Measure;
use crate::measure::mttf::bounds as mttf_bounds;
use crate::measure::mttf::{self, Mttf};
use crate::measure::reliability::check::{self, Claim, Verdict};
use crate::measure::reliability::compare::{self, Dominance};
use crate::measure::reliability::evaluate::{self, Reliability};
use crate::measure::reliability::formula::{self, Form};
use crate::measure::reliability::points::{self, Points};
use crate::measure::reliability::series::{self, Series};
use crate::measure::reliability::simulate;
use crate::measure::resolve::{self, Horizon, Lifetime, MTTF, Subject, assumptions, resolve, subject};
use crate::measure::sensitivity::{self, Sensitivity};
use crate::measure::structure::bounds::{self, Interval};
use crate::measure::structure::counts::{self, StateCounts};
use crate::measure::structure::sets::{self, DisjointProduct};
use crate::measure::structure::supply::{self, Supply};
use crate::measure::system::{Held, Side, System};
use crate::model::{DynamicModules, Method, Model, Options};
use crate::render::document::Document;
use crate::report::derivation;
use crate::solve::sdp::Algorithm;
use crate::solve::sets::Over;

/// A model with a question put to it. It solves lazily, and keeps what it has solved. Threads can
/// share it, and it needs no more than an ordinary thread's stack.
///
/// ```
/// use symrel::{Analysis, Model, Options};
/// let model = Model::builtin("bridge")?;
/// let analysis = Analysis::new(&model, &Options::new())?;
/// assert_eq!(analysis.polynomial()?.to_string(), "2*p^2 + 2*p^3 - 5*p^4 + 2*p^5");
/// assert_eq!(analysis.exact(&"p=0.9".parse()?)?.to_string(), "12231/12500");
/// # Ok::<(), symrel::Error>(())
/// ```
pub struct Analysis<'m> {
    system: System<'m>,
}

impl Analysis<'static> {
    /// As [`Analysis::new`], but it owns its model or shares it, so it can be kept anywhere and moved
    /// to another thread.
    ///
    /// # Errors
    /// As [`Analysis::new`].
    pub fn owning(model: impl Into<Arc<Model>>, options: &Options) -> Result<Self> {
        Self::holding(Held::Owned(model.into()), options)
    }
}

impl<'m> Analysis<'m> {
    /// Settles the question and the components that can fail. Nothing is solved yet.
    ///
    /// # Errors
    /// If the options name a node, a class or a kind that the model does not have.
    pub fn new(model: &'m Model, options: &Options) -> Result<Self> {
        Self::holding(Held::Borrowed(model), options)
    }

    fn holding(model: Held<'m>, options: &Options) -> Result<Self> {
        let options = Options { dynamic_modules: DynamicModules::Opaque, ..options.clone() };
        System::holding(model, &options).map(|system| Self { system })
    }

    /// Takes a measure that needs the components' laws, with the stack and the threads of the limits.
    fn run<T: Send>(&self, measure: impl FnOnce(&System<'m>) -> Result<T> + Send) -> Result<T> {
        self.system.limits().run(|| measure(self.system.explored()?))
    }

    /// The same for one that needs only the structure.
    fn of_structure<T: Send>(&self, measure: impl FnOnce(&System<'m>) -> Result<T> + Send) -> Result<T> {
        self.system.limits().run(|| measure(&self.system))
    }

    /// The names of the components that can fail.
    pub fn components(&self) -> Vec<&str> {
        self.system.components()
    }

    /// Every symbol that can be given a value.
    pub fn symbols(&self) -> Vec<String> {
        self.system.explored().unwrap_or(&self.system).symbols()
    }

    /// The solver that runs.
    pub fn method(&self) -> Method {
        self.system.method()
    }

    /// Whether the system is up while all its components are. If not, R is 0.
    pub fn can_work(&self) -> bool {
        self.system.can_work()
    }

    /// Whether components are repaired, so that the structure gives an availability. [`Analysis::formula`] and
    /// [`Analysis::importance`] are then about that, and [`Analysis::point_availability`] exceeds the reliability.
    ///
    /// # Errors
    /// If the values define a symbol in terms of itself.
    pub fn is_availability(&self, values: &Values) -> Result<bool> {
        self.system.is_availability(values)
    }

    /// Proven intervals for R and for Q. They narrow as the timeout of the limits grows.
    ///
    /// # Errors
    /// If a symbol has no value, or a value is out of range.
    pub fn bounds(&self, values: &Values) -> Result<[Interval; 2]> {
        self.run(|system| bounds::bounds(reliability(system, values)?, values))
    }

    /// Tests a formula, typed as plain infix or pasted as LaTeX, with the values of the options put in.
    ///
    /// ```
    /// # use symrel::{Analysis, Claim, Model, Options};
    /// let model = Model::builtin("bridge")?;
    /// let analysis = Analysis::new(&model, &Options::new())?;
    /// assert!(analysis.check(r"MTTF = \frac{49}{60\lambda}", Claim::Auto)?.holds());
    /// assert!(!analysis.check("2p^2 - p^4", Claim::Auto)?.holds());
    /// # Ok::<(), symrel::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the formula cannot be read or has an unknown symbol, or a limit is reached.
    pub fn check(&self, text: &str, claim: Claim) -> Result<Verdict> {
        self.run(|system| check::check(&resolve(system, check::horizon(text, claim), &Values::new())?, text, claim))
    }

    /// Proves how this system lies against `base`, by isolating the roots of their difference.
    ///
    /// With one class each, r is the reliability of a component. With several classes whose rates
    /// are multiples of one symbol λ, r is exp(−λt).
    ///
    /// # Errors
    /// If the difference depends on more than one variable, components are repaired, or a limit is reached.
    pub fn dominance(&self, base: &Analysis, values: &Values) -> Result<Dominance> {
        self.run(|system| compare::dominance(system, base.system.explored()?, values))
    }

    /// The normalized MTTF: this system's over that of `base`. A common rate cancels.
    ///
    /// # Errors
    /// As [`Analysis::mttf`], and if both are zero or both infinite.
    pub fn nmttf(&self, base: &Analysis, values: &Values) -> Result<Quantity> {
        self.run(|system| compare::nmttf(system, base.system.explored()?, values)).map(|found| found.value)
    }

    /// The mission time improvement factor: how much longer than `base` it holds the reliability `level`.
    ///
    /// # Errors
    /// As [`Analysis::mission_time`], and if both times are zero or both infinite.
    pub fn mtif(&self, base: &Analysis, level: &BigRational, values: &Values) -> Result<Value> {
        self.run(|system| compare::mtif(system, base.system.explored()?, &Rational::from_public(level), values))?
            .within(2e-6)
    }

    /// The rates λ of the law exp(−λtᵅ) that keep the mean of a component, and that of the system,
    /// as they are under the present law (Blake's §5.6.4). All components must share that law.
    ///
    /// # Errors
    /// If they do not share an exponential law, or as [`Analysis::mttf`].
    pub fn matching_weibull_rates(&self, shape: &Expr, values: &Values) -> Result<[Quantity; 2]> {
        self.run(|system| compare::matching_weibull_rates(system, shape, values))
    }

    /// The working states, counted by the number of failures in each class.
    ///
    /// # Errors
    /// If a limit is reached, or there are too many classes.
    pub fn state_counts(&self) -> Result<StateCounts> {
        self.run(|system| counts::state_counts(system))
    }

    /// R and Q. A class has the value of its symbol if it has one, and else follows its law to the time `t`.
    ///
    /// R is the chance of no system failure up to `t`, here and in every other method. Where components are repaired
    /// it comes from a Markov chain, and differs from [`Analysis::point_availability`].
    ///
    /// # Errors
    /// If a symbol that is needed has no value, a value is out of range, or a limit is reached. Also if the system can
    /// come back up, and has a law that no chain can hold.
    pub fn evaluate(&self, values: &Values) -> Result<Reliability> {
        self.run(|system| evaluate::evaluate(reliability(system, values)?, values)).map(|found| found.value)
    }

    /// R and Q at many points, as [`Analysis::evaluate`] gives them. It solves once, and shares the points among threads.
    ///
    /// ```
    /// # use symrel::{Analysis, Model, Options, Points, Values};
    /// let model = Model::builtin("bridge")?;
    /// let analysis = Analysis::new(&model, &Options::new())?;
    /// let found = analysis.evaluate_at(Points::Symbols(&Values::new(), &[("p", &[0.5, 1.0])]))?;
    /// assert_eq!([found[0].reliability.to_f64(), found[1].reliability.to_f64()], [0.5, 1.0]);
    /// assert_eq!(analysis.gradients(Points::Components(&[0.5; 5]))?, [0.375, 0.375, 0.375, 0.375, 0.125]);
    /// # Ok::<(), symrel::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Analysis::evaluate`], at the first faulty point.
    pub fn evaluate_at(&self, points: Points) -> Result<Vec<Reliability>> {
        self.run(|system| points::evaluate(at_points(system, Horizon::UntilFailure, points)?, points))
    }

    /// Point after point, the derivatives of R by each component's probability, or by each symbol of the points but `t`.
    ///
    /// They are found in doubles, for an optimizer. One that is far smaller than the others has fewer digits, where
    /// [`Analysis::importance`] keeps 12.
    ///
    /// # Errors
    /// As [`Analysis::evaluate_at`].
    pub fn gradients(&self, points: Points) -> Result<Vec<f64>> {
        self.run(|system| points::gradients(at_points(system, Horizon::UntilFailure, points)?, points))
    }

    /// The readings and the defaults that results with these values depend on, as sentences.
    ///
    /// # Errors
    /// If the values define a symbol in terms of itself.
    pub fn assumptions(&self, values: &Values) -> Result<Vec<String>> {
        self.run(|system| {
            let mut clauses = system.model.notes.assumptions().to_vec();
            clauses.extend(assumptions::of_question(system, None));
            clauses.extend(assumptions::of_failures(system));
            clauses.extend(assumptions::of_inner_symbols(system));
            clauses.extend(resolve(system, Horizon::AsWritten, values)?.assumptions());
            Ok(clauses.iter().map(|clause| assumptions::sentence(clause)).collect())
        })
    }

    /// Each node's chance of being reached from the sources, and the expected number of nodes cut off.
    ///
    /// ```
    /// # use symrel::{Analysis, Model, Options, Question};
    /// let model = Model::builtin("bridge")?;
    /// let analysis = Analysis::new(&model, &Options::new().question(Question::supplied_by(["S", "D"])))?;
    /// let supply = analysis.supply(&"p=0.5".parse()?)?;
    /// assert_eq!((supply.nodes.len(), supply.expected_cut_off.to_f64()), (4, 0.3125));
    /// # Ok::<(), symrel::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Analysis::evaluate`], with repair or imperfect coverage, and unless the question is a
    /// [`Question::Supply`](crate::Question::Supply) or has one node as its source.
    pub fn supply(&self, values: &Values) -> Result<Supply> {
        self.run(|system| supply::supply(system, values))?.within(1e-6)
    }

    /// R as an exact rational.
    ///
    /// # Errors
    /// As [`Analysis::evaluate`], and if some component's reliability is not rational.
    pub fn exact(&self, values: &Values) -> Result<BigRational> {
        self.run(|system| evaluate::exact(reliability(system, values)?, values)).map(|exact| exact.to_public())
    }

    /// The time at which R falls to `level`: zero if it starts there or lower, infinite if it never does.
    /// R is the chance of not yet having been down, also where components are repaired.
    ///
    /// The time is good to 12 digits where R is, and R falls at least a fifth as fast as time grows.
    /// It has fewer where R is flatter.
    ///
    /// # Errors
    /// As [`Analysis::evaluate`], unless the level lies strictly between 0 and 1, and if R is too
    /// flat there for six digits.
    pub fn mission_time(&self, level: &BigRational, values: &Values) -> Result<Value> {
        self.run(|system| evaluate::mission_time(system, &Rational::from_public(level), values))?.within(1e-6)
    }

    /// R as an expanded polynomial, with the values of the options put in.
    ///
    /// # Errors
    /// If a limit is reached, or the polynomial would have more than 200,000 terms.
    pub fn polynomial(&self) -> Result<Polynomial> {
        self.run(|system| formula::polynomial(system, Side::Up))
    }

    /// R in the reliabilities of the components, with the values of the options put in. Where components are repaired,
    /// the same formula gives the system's availability from theirs.
    ///
    /// # Errors
    /// If a limit is reached, or this form would be too long.
    pub fn formula(&self, form: Form) -> Result<Formula> {
        self.run(|system| formula::formula(system, Side::Up, form))
    }

    /// Q in the same way. For a fault tree it is the top event's probability, in the symbols of the events.
    ///
    /// # Errors
    /// As [`Analysis::formula`], and where components are repaired, since Q then has only a formula in time.
    pub fn unreliability_formula(&self, form: Form) -> Result<Formula> {
        self.run(|system| system.without_repair().and_then(|()| formula::formula(system, Side::Down, form)))
    }

    /// R(t): the formula with each class's law in place of its symbol. Where components are
    /// repaired it comes from a Markov chain. [`report::Formula`](crate::report::Formula) has A(t) too.
    ///
    /// # Errors
    /// As [`Analysis::formula`], and if a law has no closed form.
    pub fn in_time(&self, form: Form) -> Result<Formula> {
        self.run(|system| formula::in_time(subject(system, Horizon::UntilFailure, &Values::new())?, Side::Up, form))
    }

    /// The exact terms of Q through this total degree in the classes' failure probabilities, with the values of the
    /// options put in. It reaches systems whose whole formula is out of reach. Where the order of failures matters, as
    /// in a chain, in a dynamic fault tree, with repair and under imperfect coverage, it is [`Analysis::series_in_time`].
    ///
    /// ```
    /// # use symrel::{Analysis, Model, Options};
    /// let model = Model::builtin("bridge")?;
    /// let series = Analysis::new(&model, &Options::new())?.series(3)?;
    /// assert_eq!(series.unreliability.to_string(), "2*q^2 + 2*q^3");
    /// assert_eq!(series.symbols, [("q".to_owned(), "1 - p".parse()?)]);
    /// # Ok::<(), symrel::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a value is out of range, or a limit is reached.
    pub fn series(&self, order: usize) -> Result<Series> {
        if series::needs_time(&self.system) || self.system.is_availability(&Values::new())? {
            return self.series_in_time(order);
        }
        self.run(|system| series::in_probabilities(system, order)).map(|(series, _)| series)
    }

    /// The Taylor series of Q(t) through this power of `t`.
    ///
    /// # Errors
    /// As [`Analysis::series`], if the options give `t` a value, and if a law has no power series.
    pub fn series_in_time(&self, order: usize) -> Result<Series> {
        self.run(|system| series::in_time(&resolve(system, Horizon::UntilFailure, &Values::new())?, order))
            .map(|(series, _)| series)
    }

    /// The MTTF. The closed form keeps the laws' symbols, and `values` give its value.
    ///
    /// A component with a value for its reliability keeps that for all time. With a repairable
    /// law or imperfect coverage, the time to the first system failure comes from a Markov chain.
    ///
    /// ```
    /// # use symrel::{Analysis, Model, Options};
    /// let model = Model::builtin("sen+:8")?;
    /// let mttf = Analysis::new(&model, &Options::new())?.mttf(&"lambda=0.1".parse()?)?;
    /// assert_eq!(mttf.formula.unwrap().to_string(), "179/(1680*lambda)");
    /// assert_eq!(mttf.value.unwrap().to_string(), "179/168");
    /// # Ok::<(), symrel::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no closed form and a symbol has no value, or a limit is reached.
    pub fn mttf(&self, values: &Values) -> Result<Mttf> {
        self.run(|system| mttf::of_system(system, values))
    }

    /// A proven interval for the MTTF, from bounds on R at many times. It is narrowest where all laws are exponential.
    ///
    /// # Errors
    /// If a symbol has no value, or a limit is reached.
    pub fn mttf_bounds(&self, values: &Values) -> Result<Interval> {
        self.run(|system| mttf_bounds::mttf_bounds(subject(system, MTTF, values)?, values))
    }

    /// The sensitivity of [`Measure::Mttf`] or [`Measure::Reliability`] to each parameter, for any law.
    /// Both are about the first system failure, also where components are repaired.
    ///
    /// # Errors
    /// If a symbol has no value, the MTTF is infinite, or a limit is reached.
    pub fn sensitivity(&self, measure: Measure, values: &Values) -> Result<Vec<Sensitivity>> {
        let horizon = Horizon::Lifetime(Lifetime::Sensitivities);
        self.run(|system| sensitivity::sensitivity(&resolve(system, horizon, values)?, measure, values))
    }

    /// The minimal paths or cuts, lazily. Trees are the paths of a question with many terminals.
    /// The order is stable: shortest first if there are at most 50,000, else as they are found.
    ///
    /// ```
    /// # use symrel::{Analysis, Model, Options, Over};
    /// let model = Model::builtin("bridge")?;
    /// let cuts: Vec<String> = Analysis::new(&model, &Options::new())?.minimal_sets(Over::Cuts)?.map(|cut| cut.concat()).collect();
    /// assert_eq!(cuts, ["ac", "bd", "ade", "bce"]);
    /// # Ok::<(), symrel::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a limit is reached before the first set is known.
    pub fn minimal_sets(&self, over: Over) -> Result<impl Iterator<Item = Vec<String>> + use<>> {
        self.of_structure(|system| sets::minimal_sets(system, over))
    }

    /// How many minimal paths or cuts there are, without listing them.
    ///
    /// # Errors
    /// If a limit is reached.
    pub fn count_minimal_sets(&self, over: Over) -> Result<BigUint> {
        self.of_structure(|system| sets::count_minimal_sets(system, over)).map(|count| count.to_public())
    }

    /// The disjoint products, lazily. The complement product's sum to Q over paths and to R over
    /// cuts, and CAREL's the other way round.
    ///
    /// # Errors
    /// If there are too many minimal sets.
    pub fn disjoint_products(
        &self,
        over: Over,
        algorithm: Algorithm,
    ) -> Result<impl Iterator<Item = DisjointProduct> + use<>> {
        self.of_structure(|system| sets::disjoint_products(system, over, algorithm))
    }

    /// Estimates of R and of Q, by permutation Monte Carlo, or where failure is rare in a large sparse
    /// network, by a sweep that samples its unlikely states. With repair, or with spares that have no Markov chain, they come
    /// from a simulation of events.
    ///
    /// # Errors
    /// If a symbol has no value, a value is out of range, or a limit is reached.
    pub fn simulate(&self, sampling: &Sampling, values: &Values) -> Result<[Estimate; 2]> {
        self.run(|system| {
            let resolution = resolve(system, resolve::of_reliability(system, values)?, values)?;
            simulate::chances(&resolution, sampling, values)
        })
    }

    /// An estimate of the MTTF, from sampled lifetimes of the components.
    ///
    /// A lifetime has no ceiling, and a long one may be too rare to be drawn. So the samples are cut
    /// off at a horizon, and proven bounds on R(t) give what lies beyond it. With repair, or with spares that have no
    /// Markov chain, it comes from a simulation of events.
    ///
    /// # Errors
    /// If a symbol has no value, the MTTF is infinite, or a limit is reached.
    pub fn simulate_mttf(&self, sampling: &Sampling, values: &Values) -> Result<Estimate> {
        self.run(|system| simulate::mttf(&resolve(system, MTTF, values)?, sampling, values))
    }

    /// The derivation: a picture, the assumptions, the notation, the argument, the result, a check and a reference.
    /// It holds no path and no date, so it can be pinned as a snapshot.
    ///
    /// # Errors
    /// If a limit is reached before R is known.
    pub fn derive(&self) -> Result<Document> {
        self.run(|system| Ok(derivation::derive(system)?.whole()))
    }
}

/// The subject of R as a number.
fn reliability<'s, 'm>(system: &'s System<'m>, values: &Values) -> Result<Subject<'s, 'm>> {
    subject(system, resolve::of_reliability(system, values)?, values)
}

/// The system that is evaluated at many points. Those of components are for the structure itself.
fn at_points<'s, 'm>(system: &'s System<'m>, horizon: Horizon, points: Points) -> Result<&'s System<'m>> {
    let Points::Symbols(..) = points else { return Ok(system) };
    let first = points.first()?;
    let found =
        if horizon == Horizon::AtATime { subject(system, horizon, &first) } else { reliability(system, &first) };
    found.map(Subject::system)
}
