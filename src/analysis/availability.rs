//! The measures of being up whatever happened before: at a time, on average, and in the long run.

use super::{Analysis, at_points};
use crate::algebra::{Quantity, Values};
use crate::error::Result;
use crate::measure::availability::{Basis, SteadyState};
use crate::measure::reliability::evaluate::{self, PointAvailability};
use crate::measure::reliability::formula::Form;
use crate::measure::reliability::points::{self, Points};
use crate::measure::resolve::{Horizon, resolve};

impl Analysis<'_> {
    /// A(t) and U(t): the chances of being up and down at the time `t`, whatever happened before.
    ///
    /// ```
    /// # use symrel::{Analysis, Model, Options};
    /// let model = Model::builtin("bridge")?;
    /// let analysis = Analysis::new(&model, &Options::new().law("repairable(rate=0.001, repair=0.1)".parse()?))?;
    /// let at = "t=1000".parse()?;
    /// assert!(analysis.point_availability(&at)?.availability.to_f64() > 0.9998);
    /// assert!(analysis.evaluate(&at)?.reliability.to_f64() < 0.962);
    /// # Ok::<(), symrel::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a symbol that is needed has no value, a value is out of range, or a limit is reached.
    pub fn point_availability(&self, values: &Values) -> Result<PointAvailability> {
        let found = self.run(|system| match Basis::of(&resolve(system, Horizon::AtATime, values)?, values)? {
            Basis::Subject(subject, _) => evaluate::evaluate(subject, values),
            Basis::Struck(struck) => struck.point(&system.bind(values)?),
        })?;
        Ok(PointAvailability::of(found.value))
    }

    /// The same at many points, as in [`Analysis::evaluate_at`].
    ///
    /// # Errors
    /// As [`Analysis::point_availability`], at the first faulty point.
    pub fn point_availability_at(&self, points: Points) -> Result<Vec<PointAvailability>> {
        let all = self.run(|system| points::evaluate(at_points(system, Horizon::AtATime, points)?, points))?;
        Ok(all.into_iter().map(PointAvailability::of).collect())
    }

    /// As [`Analysis::gradients`], for A(t).
    ///
    /// # Errors
    /// As [`Analysis::point_availability_at`].
    pub fn availability_gradients(&self, points: Points) -> Result<Vec<f64>> {
        self.run(|system| points::gradients(at_points(system, Horizon::AtATime, points)?, points))
    }

    /// The availability in the long run, with the failure frequency and the mean times between changes. Each is a
    /// number where all symbols have values, and else a closed form. A class with no law of its own fails at the rate
    /// `lambda`, and is repaired at the rate `mu`. Under proof tests, the chances are means over the tests' cycle.
    ///
    /// ```
    /// # use symrel::{Analysis, Model, Options, Values};
    /// let (model, one_crew) = (Model::builtin("ring:3")?, Options::new().crews(std::num::NonZeroUsize::MIN));
    /// let found = Analysis::new(&model, &one_crew)?.long_run(&"lambda=1,mu=10".parse()?)?;
    /// assert_eq!(found.unavailability.to_string(), "33/683");
    /// # Ok::<(), symrel::Error>(())
    /// ```
    ///
    /// # Errors
    /// If coverage is imperfect, a value is out of range, or a limit is reached.
    pub fn long_run(&self, values: &Values) -> Result<SteadyState> {
        self.run(|system| {
            let basis = Basis::of(&resolve(system.repaired_by_default()?, Horizon::LongRun, values)?, values)?;
            SteadyState::of(basis.long_run(&basis.system().bind(values)?, None, Form::Auto)?)
        })
    }

    /// U averaged from zero to `t`, which under proof tests is PFDavg. Classes are repaired as in
    /// [`Analysis::long_run`].
    ///
    /// # Errors
    /// As [`Analysis::long_run`], and if there is no closed form and a symbol has no value.
    pub fn mean_unavailability(&self, values: &Values) -> Result<Quantity> {
        self.run(|system| {
            let basis = Basis::of(&resolve(system.repaired_by_default()?, Horizon::LongRun, values)?, values)?;
            basis.mean_unavailability(&basis.system().bind(values)?)?.within(1e-6)
        })
    }
}
