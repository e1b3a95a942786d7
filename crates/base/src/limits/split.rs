//! Work that is split among processes.
//!
//! Every process runs the same request. Where the leader comes to a long task of independent units, it names that task
//! to its workers. Each of them comes to the same task, does its share of the units, and stops. A unit gives the same
//! words wherever it is done, so the result does too.

use std::fmt;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use rustc_hash::FxBuildHasher;

use super::{Limits, locked};
use crate::error::{Error, Result, bail};

/// Seconds of work, below which a task is not worth sending.
const LEAST_SECONDS: f64 = 0.02;

/// A task, as the leader names it.
#[derive(Clone, Debug, Default)]
pub struct Task {
    /// A hash of the task, and of its place among the tasks.
    pub key: u64,
    /// How many units it has.
    pub units: usize,
    /// The earlier tasks, each with its words.
    pub earlier: Vec<(u64, Vec<u64>)>,
}

/// Has all units of a task done, and joins their words in order. `None` ends the work as cancelled.
type Delegate = dyn Fn(&Task) -> Option<Vec<u64>> + Send + Sync;

enum Role {
    Leader(Box<Delegate>),
    Worker { key: u64, units: Range<usize> },
}

struct State {
    role: Role,
    /// The tasks that are done, or in a worker, that and then its own share.
    done: Mutex<Vec<(u64, Vec<u64>)>>,
    /// How many long tasks it has come to. Two of them never share a key, however alike they look.
    met: AtomicU64,
}

/// The part that this process plays. Clones play the same.
#[derive(Clone)]
pub struct Split(Arc<State>);

impl fmt::Debug for Split {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if matches!(self.0.role, Role::Leader(_)) { "leader" } else { "worker" })
    }
}

impl Split {
    /// The process that hands out the tasks.
    pub fn leader(delegate: impl Fn(&Task) -> Option<Vec<u64>> + Send + Sync + 'static) -> Self {
        Self(Arc::new(State { role: Role::Leader(Box::new(delegate)), done: Mutex::default(), met: 0.into() }))
    }

    /// A process that does these units of a task. Its request then ends as cancelled.
    pub fn worker(task: Task, units: Range<usize>) -> Self {
        Self(Arc::new(State {
            role: Role::Worker { key: task.key, units },
            done: Mutex::new(task.earlier),
            met: 0.into(),
        }))
    }

    /// A worker's words, if it came to its task.
    pub fn share(&self) -> Option<Vec<u64>> {
        let Role::Worker { key, .. } = self.0.role else { return None };
        self.known(key)
    }

    fn known(&self, key: u64) -> Option<Vec<u64>> {
        locked(&self.0.done).iter().find(|(own, _)| *own == key).map(|(_, words)| words.clone())
    }
}

impl Limits {
    /// The words of all units, of which there are `length`. `work` gives those of some units, and all take about so many
    /// `seconds`.
    pub(crate) fn in_units(
        &self,
        key: &dyn Fn() -> u64,
        [units, length]: [usize; 2],
        seconds: f64,
        work: &dyn Fn(Range<usize>) -> Result<Vec<u64>>,
    ) -> Result<Vec<u64>> {
        let Some(split) = self.split.as_ref().filter(|_| seconds >= LEAST_SECONDS) else { return work(0..units) };
        let key = FxBuildHasher.hash_one((key(), split.0.met.fetch_add(1, Ordering::Relaxed)));
        let words = match (&split.0.role, split.known(key)) {
            (_, Some(known)) => known,
            (Role::Leader(delegate), _) => {
                let earlier = locked(&split.0.done).clone();
                let words = delegate(&Task { key, units, earlier }).ok_or_else(Error::cancelled)?;
                locked(&split.0.done).push((key, words.clone()));
                words
            }
            (Role::Worker { key: own, units: share }, _) if *own == key && share.end <= units => {
                let words = work(share.clone())?;
                locked(&split.0.done).push((key, words));
                self.monitor.cancel();
                return Err(Error::cancelled());
            }
            _ => work(0..units)?,
        };
        if words.len() != length {
            bail!("the workers gave {} numbers where {length} were due", words.len());
        }
        Ok(words)
    }
}
