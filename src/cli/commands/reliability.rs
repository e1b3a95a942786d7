//! The flags of the commands about reliability.

use clap::{Args, ValueEnum};

use super::mean::MeanForm;
use crate::algebra::numeric::sampling::Sampling;
use crate::cli::arguments::{Common, Simulating, Solving, exact, flag, with};
use crate::error::{Result, bail};
use crate::measure::reliability::check::Claim;
use crate::measure::reliability::formula::Form;
use crate::model::Method;
use crate::report;
use crate::solve::sdp::Algorithm;
use crate::solve::sets::Over;

#[derive(Args)]
pub(in crate::cli) struct Minimal {
    /// Only count them, which needs no listing
    #[arg(long)]
    count: bool,
    #[command(flatten)]
    common: Common,
}

impl Minimal {
    pub(super) fn run(&self, sets: report::MinimalSets) -> Result<bool> {
        self.common.run(&with(sets, self.count, report::MinimalSets::count), Method::Auto)
    }
}

#[derive(Args)]
pub(in crate::cli) struct Cuts {
    /// Only the cuts of at most K components
    #[arg(long, value_name = "K")]
    max_order: Option<usize>,
    /// Only the cuts whose probability is at least P, with their shares of Q
    #[arg(long, value_name = "P")]
    cutoff: Option<String>,
    /// Only the N likeliest cuts, with their probabilities and their shares of Q
    #[arg(long, value_name = "N")]
    likeliest: Option<usize>,
    #[command(flatten)]
    minimal: Minimal,
}

impl Cuts {
    pub(super) fn run(&self) -> Result<bool> {
        let cutoff = self.cutoff.as_deref().map(|text| exact("--cutoff", text)).transpose()?;
        let mut cuts = report::MinimalSets::new(Over::Cuts);
        cuts = self.max_order.into_iter().fold(cuts, report::MinimalSets::max_order);
        cuts = cutoff.into_iter().fold(cuts, report::MinimalSets::cutoff);
        self.minimal.run(self.likeliest.into_iter().fold(cuts, report::MinimalSets::likeliest))
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum OverName {
    Paths,
    Cuts,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum AlgorithmName {
    /// Chuang and Kuo's: over paths its terms sum to Q, and over cuts to R
    Complement,
    /// Over paths its terms sum to R, and over cuts to Q
    Carel,
}

#[derive(Args)]
pub(in crate::cli) struct Sdp {
    /// The minimal sets to start from
    #[arg(long, value_enum, default_value = "paths")]
    over: OverName,
    /// How the products are formed
    #[arg(long, value_enum, default_value = "complement")]
    method: AlgorithmName,
    /// Only count the terms
    #[arg(long)]
    count: bool,
    /// Show each multiplication, and the identity that it uses
    #[arg(long)]
    steps: bool,
    #[command(flatten)]
    common: Common,
}

impl Sdp {
    pub(super) fn run(&self) -> Result<bool> {
        let sdp = report::Sdp::new()
            .over([Over::Paths, Over::Cuts][self.over as usize])
            .algorithm([Algorithm::Complement, Algorithm::Carel][self.method as usize]);
        self.common.run(&with(with(sdp, self.count, report::Sdp::count), self.steps, report::Sdp::steps), Method::Auto)
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum FormName {
    /// A sum of monomials
    Expanded,
    /// The factors that the structure gives, and common powers
    Factored,
    /// One less the disjoint products
    Disjoint,
    /// Working states, counted by their failures
    Counts,
    /// With named shared parts, for what is too long to expand
    Nested,
}

#[derive(Clone, Copy, ValueEnum)]
enum SideName {
    Reliability,
    Unreliability,
    Availability,
    Unavailability,
}

#[derive(Args)]
pub(in crate::cli) struct Formula {
    /// [default: reliability, or with repair availability; for a fault tree, one less that]
    #[arg(long)]
    of: Option<SideName>,
    /// [default: expanded, unless a product would expand to over 1000 terms]
    #[arg(long)]
    form: Option<FormName>,
    /// R(t), with each class's law in place of its symbol
    #[arg(long)]
    in_time: bool,
    /// Only the terms through q^K, for q = 1 − p, or in time through t^K
    #[arg(long, value_name = "K", conflicts_with = "form")]
    order: Option<usize>,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    common: Common,
}

impl Formula {
    pub(super) fn run(&self) -> Result<bool> {
        let forms = [Form::Expanded, Form::Factored, Form::Disjoint, Form::Counts, Form::Nested];
        let formula = report::Formula::new().form(self.form.map_or(Form::Auto, |form| forms[form as usize]));
        let formula = match self.of {
            Some(SideName::Reliability) => formula.reliability(),
            Some(SideName::Unreliability) => formula.unreliability(),
            Some(SideName::Availability) => formula.availability(),
            Some(SideName::Unavailability) => formula.unavailability(),
            None => formula,
        };
        let formula = self.order.into_iter().fold(formula, report::Formula::order);
        self.common.run(&with(formula, self.in_time, report::Formula::in_time), self.solving.method())
    }
}

#[derive(Args)]
pub(in crate::cli) struct Derive {
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    common: Common,
}

impl Derive {
    pub(super) fn run(&self) -> Result<bool> {
        self.common.run(&report::Derive::new(), self.solving.method())
    }
}

#[derive(Args)]
struct Inexact {
    /// A proven interval, which narrows as --timeout grows
    #[arg(long, conflicts_with = "simulate")]
    bounds: bool,
    /// A seeded estimate, with a 95% confidence interval
    #[arg(long)]
    simulate: bool,
    #[command(flatten)]
    simulating: Simulating,
}

impl Inexact {
    /// How to simulate, if that is asked for.
    fn sampling(&self) -> Result<Option<Sampling>> {
        if self.simulating.is_given() && !self.simulate {
            bail!("--seed and --samples go with --simulate");
        }
        Ok(self.simulate.then(|| self.simulating.sampling()))
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum MeasureName {
    /// The chance of no system failure up to t
    Reliability,
    /// The chance of being up at t, whatever happened before
    Availability,
}

#[derive(Args)]
pub(in crate::cli) struct Eval {
    /// [default: availability where components are repaired, else reliability]
    #[arg(long, conflicts_with = "per_node")]
    of: Option<MeasureName>,
    /// R as an exact fraction too
    #[arg(long, conflicts_with_all = ["bounds", "simulate"])]
    exact: bool,
    /// The time at which R, the chance of no system failure so far, falls to this
    #[arg(long, value_name = "R", conflicts_with_all = ["bounds", "simulate", "exact"])]
    mission: Option<String>,
    /// A row for each node, with its chance of being reached from --from or --sources
    #[arg(long, conflicts_with_all = ["bounds", "simulate", "mission"])]
    per_node: bool,
    #[command(flatten)]
    inexact: Inexact,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    common: Common,
}

impl Eval {
    pub(super) fn run(&self) -> Result<bool> {
        let sampling = self.inexact.sampling()?;
        if self.per_node {
            let per_node = with(report::PerNode::new(), self.exact, report::PerNode::exact);
            return self.common.run(&per_node, self.solving.method());
        }
        let mut eval = with(report::Eval::new(), self.exact, report::Eval::exact);
        if let Some(level) = &self.mission {
            eval = eval.mission(exact("--mission", level)?);
        }
        let eval = match self.of {
            Some(MeasureName::Reliability) => eval.reliability(),
            Some(MeasureName::Availability) => eval.availability(),
            None => eval,
        };
        let eval = sampling.into_iter().fold(eval, report::Eval::simulate);
        self.common.run(&with(eval, self.inexact.bounds, report::Eval::bounds), self.solving.method())
    }
}

#[derive(Args)]
pub(in crate::cli) struct Mttf {
    /// The repair crews, which the failed components share equally [default: one for each]
    #[arg(long, value_name = "K")]
    crews: Option<std::num::NonZeroUsize>,
    #[command(flatten)]
    writing: MeanForm,
    #[command(flatten)]
    inexact: Inexact,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    common: Common,
}

impl Mttf {
    pub(super) fn run(&self) -> Result<bool> {
        let mttf = self.crews.into_iter().fold(report::Mttf::new(), report::Mttf::crews);
        let mttf = mttf.form(self.writing.form()).rare(self.writing.rare.clone());
        let mttf = self.inexact.sampling()?.into_iter().fold(mttf, report::Mttf::simulate);
        self.common.run(&with(mttf, self.inexact.bounds, report::Mttf::bounds), self.solving.method())
    }
}

#[derive(Args)]
pub(in crate::cli) struct Importance {
    /// Exact fractions
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    common: Common,
}

impl Importance {
    pub(super) fn run(&self) -> Result<bool> {
        self.common.run(&with(report::Importance::new(), self.exact, report::Importance::exact), self.solving.method())
    }
}

#[derive(Args)]
pub(in crate::cli) struct Signature {
    /// The chance of being up, by the number of working components in each class
    #[arg(long)]
    survival: bool,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    common: Common,
}

impl Signature {
    pub(super) fn run(&self) -> Result<bool> {
        self.common
            .run(&with(report::Signature::new(), self.survival, report::Signature::survival), self.solving.method())
    }
}

#[derive(Args)]
pub(in crate::cli) struct Compare {
    /// The reliability at which mission times are compared
    #[arg(long, value_name = "R")]
    mission: Option<String>,
    /// Also the rates of a Weibull law of this shape that keep the component's mean and the system's
    #[arg(long, value_name = "SHAPE")]
    weibull_shape: Option<String>,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    common: Common,
}

impl Compare {
    pub(super) fn run(&self) -> Result<bool> {
        let mut compare = report::Compare::new();
        if let Some(level) = &self.mission {
            compare = compare.mission(exact("--mission", level)?);
        }
        if let Some(shape) = &self.weibull_shape {
            compare = compare.weibull_shape(flag("--weibull-shape", shape.parse())?);
        }
        self.common.run(&compare, self.solving.method())
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum ClaimName {
    Reliability,
    Mttf,
    Unreliability,
}

#[derive(Args)]
pub(in crate::cli) struct Check {
    /// The formula, as plain infix or as LaTeX
    #[arg(long, value_name = "EXPRESSION", allow_hyphen_values = true)]
    claim: String,
    /// What it is claimed to be [default: by its left-hand side and its symbols]
    #[arg(long)]
    of: Option<ClaimName>,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    common: Common,
}

impl Check {
    pub(super) fn run(&self) -> Result<bool> {
        let claim =
            self.of.map_or(Claim::Auto, |of| [Claim::Reliability, Claim::Mttf, Claim::Unreliability][of as usize]);
        self.common.run(&report::Check::new(&self.claim).of(claim), self.solving.method())
    }
}
