//! The flags of the commands about systems that degrade.

use clap::{Args, ValueEnum};

use crate::cli::arguments::{Common, Simulating, exact, flag, with};
use crate::error::{Result, bail};
use crate::measure::chain::degradation::{Degradation, Measure};
use crate::measure::traffic::bandwidth::Requests;
use crate::model::Method;
use crate::report;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum RequestsName {
    /// A blocked request is lost: Blake's model, and Koren's model I
    Lost,
    /// It is made again: Koren's model II
    Resubmitted,
}

#[derive(Args)]
pub(in crate::cli) struct Bandwidth {
    /// What becomes of a blocked request
    #[arg(long, value_enum, default_value = "lost")]
    requests: RequestsName,
    /// One configuration, in which these components are down
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    failed: Vec<String>,
    /// List the distinct configurations with this many failures
    #[arg(long, value_name = "K", conflicts_with_all = ["simulate", "subsystem", "falls_to", "terms", "requests"])]
    failures: Option<usize>,
    /// The inclusion–exclusion terms W(i) too
    #[arg(long)]
    terms: bool,
    /// The mean size of the largest fully connected subsystem too, by simulation
    #[arg(long)]
    subsystem: bool,
    /// The time at which a measure falls to a level, as in processing_power=6 or bandwidth=80%
    #[arg(long, value_name = "KEY=LEVEL")]
    falls_to: Option<String>,
    /// Simulate cycles, as a multipath network always needs
    #[arg(long, conflicts_with = "falls_to")]
    simulate: bool,
    #[command(flatten)]
    simulating: Simulating,
    #[command(flatten)]
    common: Common,
}

impl Bandwidth {
    pub(super) fn run(&self) -> Result<bool> {
        let mut bandwidth = report::Bandwidth::new()
            .requests([Requests::Lost, Requests::Resubmitted][self.requests as usize])
            .failed(&Vec::from_iter(self.failed.iter().map(String::as_str)))
            .sampling(self.simulating.sampling());
        bandwidth = with(bandwidth, self.terms, report::Bandwidth::terms);
        bandwidth = with(bandwidth, self.subsystem, report::Bandwidth::subsystem);
        bandwidth = with(bandwidth, self.simulate, report::Bandwidth::simulate);
        if let Some(failures) = self.failures {
            bandwidth = bandwidth.failures(failures);
        }
        if let Some(asked) = &self.falls_to {
            let (key, text) = asked.split_once('=').unwrap_or(("bandwidth", asked));
            let (measure, level) = (key.parse()?, exact("--falls-to", text)?);
            bandwidth = if is_share(text) {
                bandwidth.falls_to_share(measure, level)
            } else {
                bandwidth.falls_to(measure, level)
            };
        }
        self.common.run(&bandwidth, Method::Auto)
    }
}

fn is_share(level: &str) -> bool {
    level.trim_end().ends_with('%')
}

#[derive(Args)]
struct Generating {
    /// A state is down below this bandwidth: a share such as 75%, or a number of requests
    #[arg(long, value_name = "LEVEL")]
    min_bandwidth: Option<String>,
    /// A state is down with more failures than this
    #[arg(long, value_name = "K")]
    max_failures: Option<usize>,
    /// The reward rate, in `up`, `failed`, `bandwidth` and `up_CLASS` [default: the bandwidth, or 1]
    #[arg(long, value_name = "EXPRESSION")]
    reward: Option<String>,
    /// The limit on a chain's states [default: a million for a generated one]
    #[arg(long, value_name = "N")]
    max_states: Option<usize>,
}

impl Generating {
    fn degradation(&self) -> Result<Degradation> {
        let mut degradation = Degradation::new();
        if let Some(text) = &self.min_bandwidth {
            let (level, share) = (exact("--min-bandwidth", text)?, is_share(text));
            if num_traits::Signed::is_negative(&level) || share && level.numer() > level.denom() {
                bail!("--min-bandwidth lies between 0 and 100%");
            }
            degradation = if share { degradation.min_share(level) } else { degradation.min_bandwidth(level) };
        }
        degradation = self.max_failures.into_iter().fold(degradation, Degradation::max_failures);
        degradation = self.max_states.into_iter().fold(degradation, Degradation::max_states);
        Ok(flag("--reward", self.reward.as_deref().map(str::parse).transpose())?
            .into_iter()
            .fold(degradation, Degradation::reward))
    }
}

#[derive(Args)]
pub(in crate::cli) struct Performability {
    /// A row for each state of the chain, with its probability
    #[arg(long)]
    states: bool,
    /// Compute just these measures, by their JSON keys, as in reliability,mttf
    #[arg(long, value_name = "KEYS", value_delimiter = ',', conflicts_with = "states")]
    only: Vec<String>,
    #[command(flatten)]
    generating: Generating,
    #[command(flatten)]
    common: Common,
}

impl Performability {
    pub(super) fn run(&self) -> Result<bool> {
        let only = flag("--only", self.only.iter().map(|key| key.parse()).collect::<Result<Vec<_>>>())?;
        let measures = report::Performability::new().degradation(self.generating.degradation()?).only(&only);
        self.common.run(&with(measures, self.states, report::Performability::states), Method::Auto)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Of {
    Mttf,
    Reliability,
    Reward,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Scaling {
    /// θ²/N times the derivative: where an investment pays best
    Cost,
    /// θ times the derivative: which parameter to measure better
    Relative,
}

#[derive(Args)]
pub(in crate::cli) struct Sensitivity {
    /// The measure: the MTTF, R(t) or the expected reward rate at t
    #[arg(long, value_enum, default_value = "mttf")]
    of: Of,
    /// What `scaled` is, and so the bottleneck
    #[arg(long, value_enum, default_value = "cost")]
    scaling: Scaling,
    #[command(flatten)]
    generating: Generating,
    #[command(flatten)]
    common: Common,
}

impl Sensitivity {
    pub(super) fn run(&self) -> Result<bool> {
        let measure = [Measure::Mttf, Measure::Reliability, Measure::ExpectedReward][self.of as usize];
        let scaling = [report::Scaling::Cost, report::Scaling::Relative][self.scaling as usize];
        let derivatives =
            report::Sensitivity::new(measure).scaling(scaling).degradation(self.generating.degradation()?);
        self.common.run(&derivatives, Method::Auto)
    }
}
