//! The options that limit the work.

use std::num::NonZeroU16;
use std::time::Duration;

use super::flag::{ValueKind, option};
use super::table::Table;
use super::units::{BYTES, SECONDS};
use crate::limits::Limits;

/// Limits whose time has not started to run. In Python it starts again with each call.
#[derive(Default)]
pub struct Allowance {
    /// All but the timeout.
    pub limits: Limits,
    /// The time for one call.
    pub timeout: Option<Duration>,
}

impl Allowance {
    /// The limits, with a time that starts now.
    pub fn start(self) -> Limits {
        match self.timeout {
            Some(time) => self.limits.timeout(time),
            None => self.limits,
        }
    }
}

const MAX_MEMORY_HELP: &str = "As in 500M or 4G; a bare number is in megabytes \
    [default: three quarters of the free memory, or a quarter of `ulimit -v`]";

pub(crate) static LIMITS: Table<Allowance> = Table {
    new: Allowance::default,
    rows: &[
        option("timeout", "Stop after this long, as in 30, 90s or 10m").takes("SECONDS", ValueKind::Text).read(
            |allowance, time| {
                let timeout = Duration::try_from_secs_f64(time.amount(SECONDS)?.min(1e9)).ok();
                Ok(Allowance { timeout, ..allowance })
            },
        ),
        option("max-memory", MAX_MEMORY_HELP).takes("SIZE", ValueKind::Text).read(|allowance, size| {
            Ok(Allowance { limits: allowance.limits.max_memory(size.amount(BYTES)? as u64), ..allowance })
        }),
        option("max-output", "The most that is written")
            .takes("SIZE", ValueKind::Text)
            .default("2G")
            .read_by_command_line(),
        option("threads", "No result depends on this [default: all cores]").takes("N", ValueKind::Threads).read(
            |allowance, count| {
                Ok(Allowance { limits: allowance.limits.threads(count.number::<NonZeroU16>()?.into()), ..allowance })
            },
        ),
    ],
};
