//! The options that several commands have.

use num_traits::Signed;

use super::closed::Writing;
use crate::algebra::numeric::sampling::Sampling;
use crate::algebra::{PublicForm, Rational};
use crate::error::{Result, bail};
use crate::measure::chain::degradation::Degradation;
use crate::measure::reliability::formula::Form;
use crate::report::cells::Approach;
use crate::report::options::{Argument, Flag, FrontEnd, Given, Table, ValueKind, choice, group, option};

pub(super) const CREWS: Flag =
    option("crews", "The repair crews, which the failed components share equally [default: one for each]")
        .takes("K", ValueKind::PositiveCount);

const SEED: Flag = option("seed", "The seed of a simulation [default: 0]").takes("N", ValueKind::Seed);
const SAMPLES: Flag = option("samples", "The samples of a simulation [default: by the model's size]");

pub(super) static SAMPLING: Table<Sampling> = Table {
    new: Sampling::new,
    rows: &[SEED.read(|sampling, seed| Ok(sampling.seed(seed.number()?))), SAMPLES.count("N", Sampling::samples)],
};

const SIMULATE: Flag = option("simulate", "A seeded estimate, with a 95% confidence interval");
const OR_SIMULATE: Flag =
    option("or-simulate", "Such an estimate only where no exact or proved result is within reach");

/// Bounds or an estimate, in place of an exact result.
pub(super) static APPROACH: Table<Approach> = Table {
    new: Approach::default,
    rows: &[
        option("bounds", "A proven interval, which narrows as --timeout grows")
            .excludes(&["simulate"])
            .switch(|_| Approach::Bounds),
        SIMULATE.read(simulate),
        OR_SIMULATE.excludes(&["bounds", "simulate"]).read(or_simulate),
        group(&SAMPLING, |approach, given| refuse_idle_sampling(given).map(|()| approach)),
    ],
};

/// An estimate in place of an exact result, for a measure that has no bounds.
pub(super) static ESTIMATE: Table<Approach> = Table {
    new: Approach::default,
    rows: &[
        SIMULATE.read(simulate),
        OR_SIMULATE.excludes(&["simulate"]).read(or_simulate),
        group(&SAMPLING, |approach, given| refuse_idle_sampling(given).map(|()| approach)),
    ],
};

fn simulate(approach: Approach, own: &Argument) -> Result<Approach> {
    match approach {
        Approach::Bounds => bail!("`bounds` and `simulate` exclude one another"),
        _ => Ok(Approach::Simulation(SAMPLING.read(own.given)?)),
    }
}

fn or_simulate(approach: Approach, own: &Argument) -> Result<Approach> {
    match approach {
        Approach::Exact => Ok(Approach::BestAvailable(SAMPLING.read(own.given)?)),
        _ => bail!("`or_simulate` excludes `bounds` and `simulate`"),
    }
}

fn refuse_idle_sampling(given: &Given) -> Result<()> {
    if given.has(&SIMULATE) || given.has(&OR_SIMULATE) || !given.has(&SEED) && !given.has(&SAMPLES) {
        return Ok(());
    }
    match given.front_end {
        FrontEnd::CommandLine => bail!("--seed and --samples go with --simulate"),
        FrontEnd::Python => bail!("`samples` and `seed` go with `simulate=True`"),
    }
}

const NESTED_HELP: &str = "With named parts, and as long as the computation of one value";
const RARE_HELP: &str =
    "The leading term as these tend to zero, such as lambda or 1/mtbf [default: the failure rates, with repair]";

/// How a mean over all time is written.
pub(super) static WRITING: Table<Writing> = Table {
    new: Writing::default,
    rows: &[
        option("form", "[default: a quotient in lowest terms]")
            .one_of("FORM", &[choice("nested", NESTED_HELP, |writing| Writing { form: Form::Nested, ..writing })]),
        option("rare", RARE_HELP)
            .takes("RATES", ValueKind::Expression)
            .list()
            .read(|writing, rates| Ok(Writing { rare: rates.all_parsed()?, ..writing })),
    ],
};

/// When a state of a chain is down, and what it earns.
pub(super) static DEGRADATION: Table<Degradation> = Table {
    new: Degradation::new,
    rows: &[
        option("min-bandwidth", "A state is down below this bandwidth: a share such as 75%, or a number of requests")
            .takes("LEVEL", ValueKind::Text)
            .read(min_bandwidth),
        option("max-failures", "A state is down with more failures than this").count("K", Degradation::max_failures),
        option(
            "reward",
            "The reward rate, in `up`, `failed`, `bandwidth` and `up_CLASS` [default: the bandwidth, or 1]",
        )
        .takes("EXPRESSION", ValueKind::Text)
        .read(|degradation, reward| Ok(degradation.reward(reward.parsed()?))),
        option("max-states", "The limit on a chain's states [default: 4,200,000 for a generated one]")
            .count("N", Degradation::max_states),
    ],
};

pub(super) fn is_share(level: &str) -> bool {
    level.trim_end().ends_with('%')
}

fn min_bandwidth(degradation: Degradation, argument: &Argument) -> Result<Degradation> {
    let level = argument.exact(argument.text())?;
    let is_share = is_share(argument.text());
    if level.is_negative() || is_share && level > Rational::ONE {
        bail!("{} lies between 0 and 100%", argument.name());
    }
    Ok(if is_share { degradation.min_share(level.to_public()) } else { degradation.min_bandwidth(level.to_public()) })
}
