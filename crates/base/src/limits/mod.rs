//! Limits on time, memory and size. `docs/limits.md` lists them for users.

mod machine;
pub mod split;
pub mod threads;
mod turn;

use std::cell::{Cell, RefCell};
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use machine::Machine;
pub use turn::{Patience, Turn};

use crate::error::{Error, Resource, Result};

/// Bytes in an input file.
pub const FILE_BYTES: u64 = 1 << 30;
/// Levels of brackets, groups or included models.
pub const NESTING: usize = 200;
/// Size of a decimal exponent in a number, and digits in it.
pub(crate) const EXPONENT: u64 = 10_000;
/// Nodes, links or components of one model.
pub const ELEMENTS: u64 = 5_000_000;
/// Terms in an expanded formula.
pub const TERMS: usize = 200_000;
/// Bits in one exact number.
pub const BITS: u64 = 1 << 24;
/// States of a generated Markov chain, unless the caller sets another limit.
pub const STATES: usize = 4_200_000;
/// Rows of one sweep.
pub const ROWS: usize = 100_000;

/// Bytes of stack that the solvers may need. They recurse once for each component that they branch on.
pub const STACK: usize = 64 << 20;

/// Runs work that may recurse deeply, on a larger stack if the thread's own is too small.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK / 2, STACK, work)
}

/// A lock whose holder never leaves the value half changed.
pub fn locked<T>(lock: &Mutex<T>) -> MutexGuard<'_, T> {
    lock.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows the progress of work, and cancels it, from any thread. Clones watch the same work.
///
/// ```
/// use symrel::{Analysis, ErrorKind, Limits, Model, Monitor, Options};
///
/// let monitor = Monitor::new();
/// let options = Options::new().limits(Limits::default().monitor(&monitor));
/// let analysis = Analysis::owning(Model::builtin("grid:14x14")?, &options)?;
/// let worker = std::thread::spawn(move || analysis.polynomial());
/// monitor.cancel();
/// assert_eq!(worker.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), symrel::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Status>);

#[derive(Debug, Default)]
struct Status {
    /// Thousandths of the current task that are done.
    progress: AtomicU64,
    /// The digits that the last pass of a proof gave.
    digits: AtomicU64,
    cancelled: AtomicBool,
}

impl Monitor {
    /// A monitor to give to [`Limits::monitor`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends the work at its next look at its limits. From then on, every call that solves under this
    /// monitor fails with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Ordering::Relaxed);
    }

    /// The share of the current task that is done, from 0 to 1. A call may have several tasks, and
    /// not every task can tell.
    pub fn progress(&self) -> f64 {
        self.0.progress.load(Ordering::Relaxed) as f64 / 1000.0
    }

    /// The digits that are proved so far, where digits are being proved. Otherwise it is zero.
    pub fn digits(&self) -> usize {
        self.0.digits.load(Ordering::Relaxed) as usize
    }

    #[inline]
    fn check(&self) -> Result<()> {
        if self.0.cancelled.load(Ordering::Relaxed) { Err(Error::cancelled()) } else { Ok(()) }
    }
}

/// How much time and memory a computation may use, and how many threads. Clones share one deadline.
///
/// The default has no deadline, works in rayon's current pool of threads, and allows three quarters
/// of the machine's free memory, or a quarter of the address space where that is limited.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    timeout: Option<(Instant, Duration)>,
    /// The time that bounds plan their work for, where there is no timeout.
    plan: Option<Duration>,
    memory: Option<u64>,
    threads: Option<NonZeroUsize>,
    #[doc(hidden)]
    pub monitor: Monitor,
    #[doc(hidden)]
    pub split: Option<split::Split>,
    #[doc(hidden)]
    pub patience: Patience,
    #[doc(hidden)]
    pub turn: Option<Turn>,
}

impl Limits {
    /// Stops work once this much time has passed, counted from now.
    #[must_use]
    pub fn timeout(mut self, time: Duration) -> Self {
        self.timeout = Some((Instant::now(), time));
        self
    }

    /// Stops work before the process holds more than this many bytes, or more than the machine can give it.
    #[must_use]
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Gives each call so many threads of its own. A call from within a rayon pool of just that size
    /// stays in that pool. No result depends on the number of threads.
    #[must_use]
    pub fn threads(mut self, threads: NonZeroUsize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Lets this monitor watch and cancel the work.
    #[must_use]
    pub fn monitor(mut self, monitor: &Monitor) -> Self {
        self.monitor = monitor.clone();
        self
    }
}

#[doc(hidden)]
impl Limits {
    /// Runs one call of the library: on its own threads if it has any, and with the stack that it needs.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let (mut work, mut result) = (Some(work), None);
        self.enter(&mut || result = work.take().map(|work| work()))?;
        result.expect("the work has run")
    }

    /// Apart from [`Self::run`], so that the pool's code is compiled only once.
    fn enter(&self, work: &mut (dyn FnMut() + Send)) -> Result<()> {
        self.monitor.check()?;
        let mut deep = || with_stack(|| self.in_force(&mut *work));
        // One public call may make others, and those must not start pools again.
        let is_inside =
            |threads: usize| rayon::current_thread_index().is_some() && rayon::current_num_threads() == threads;
        match self.threads.map(NonZeroUsize::get).filter(|&threads| !is_inside(threads)) {
            // In a pool that outlived the call, a thread that held a cache's lock could take up another call.
            Some(threads) => rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .map_err(|error| Error::limit(format!("cannot start {threads} threads: {error}")))?
                .install(deep),
            None => deep(),
        }
        // Work that was cut short may have fallen back on less, which must not pass for its answer.
        self.monitor.check()
    }

    /// Runs work in which these limits also hold for the models that this thread reads or generates.
    pub fn in_force<T>(&self, work: impl FnOnce() -> T) -> T {
        /// Puts the outer limits back, also after a panic.
        struct Outer(Option<Limits>);

        impl Drop for Outer {
            fn drop(&mut self) {
                IN_FORCE.set(self.0.take());
            }
        }

        let _outer = Outer(IN_FORCE.replace(Some(self.clone())));
        work()
    }

    /// The limits for one of so many like tasks, from now.
    pub fn one_of(&self, tasks: usize) -> Self {
        let time = self.planned_time().div_f64(tasks as f64);
        Self { timeout: self.timeout.map(|_| (Instant::now(), time)), plan: Some(time), ..self.clone() }
    }

    /// The time that work which can use any amount should plan for.
    pub fn planned_time(&self) -> Duration {
        self.timeout.map(|(_, allowed)| allowed).or(self.plan).unwrap_or(Duration::from_secs(20))
    }

    /// The time until the deadline, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        self.timeout.map(|(start, allowed)| allowed.saturating_sub(start.elapsed()))
    }

    pub fn has_timeout(&self) -> bool {
        self.timeout.is_some()
    }

    /// The same limits with only a share of the time, for work that has something to fall back on.
    pub fn share(&self, fraction: f64) -> Self {
        Self { timeout: self.timeout.map(|(start, allowed)| (start, allowed.mul_f64(fraction))), ..self.clone() }
    }

    pub fn memory(&self) -> u64 {
        let machine = Machine::get();
        self.memory.map_or(machine.usual, |allowed| allowed.min(machine.most))
    }

    /// Fails once the deadline has passed, or the work is cancelled.
    #[inline]
    pub fn check_time(&self) -> Result<()> {
        self.monitor.check()?;
        match self.timeout {
            Some((start, allowed)) if start.elapsed() > allowed => Err(out_of_time(allowed)),
            _ => self.turn.as_ref().map_or(Ok(()), Turn::check),
        }
    }

    /// Fails once the deadline has passed, or if `bytes` more would pass the memory limit.
    pub fn reserve(&self, bytes: usize) -> Result<()> {
        self.check_time()?;
        self.check_memory(bytes as u64)
    }

    /// Fails if `bytes` more would pass the memory limit.
    pub fn check_memory(&self, bytes: u64) -> Result<()> {
        let (machine, usage) = (Machine::get(), machine::usage());
        let is_past_limit = usage.resident.saturating_add(bytes) > self.memory();
        if !is_past_limit && machine.has_room(usage, bytes) {
            return Ok(());
        }
        let limit = if is_past_limit { self.memory() } else { usage.resident };
        let message = format!("the work needs more than the memory limit of {} MB", limit >> 20);
        // A limit that could hardly be raised is the machine's.
        if is_past_limit && limit < machine.most / 3 * 2 {
            return Err(Error::exhausted(Resource::AllowedMemory, message));
        }
        let bottleneck = if is_past_limit { machine.bottleneck } else { machine::ULIMIT };
        Err(Error::exhausted(Resource::MachineMemory, format!("{message}, which follows from {bottleneck}")))
    }

    /// For inner loops: checks both limits on every 65,536th count.
    #[inline]
    pub fn poll(&self, count: usize) -> Result<()> {
        self.poll_every(1 << 16, count)
    }

    /// The same for slower loops, once in each `period` of the count.
    #[inline]
    pub fn poll_every(&self, period: usize, count: usize) -> Result<()> {
        if count % period == period - 1 { self.reserve(0) } else { Ok(()) }
    }

    /// Tells the relative error that a proof has reached.
    pub fn report_error(&self, error: f64) {
        self.monitor.0.digits.store((-error.log10()).clamp(0.0, 12.0) as u64, Ordering::Relaxed);
    }

    #[inline]
    pub fn report_progress(&self, done: usize, total: usize) {
        self.monitor.0.progress.store(done as u64 * 1000 / total.max(1) as u64, Ordering::Relaxed);
    }
}

#[cold]
fn out_of_time(allowed: Duration) -> Error {
    Error::exhausted(Resource::Time, format!("the time limit of {} s was reached", allowed.as_secs_f64()))
}

thread_local! {
    /// The limits of the call that this thread works for. Readers and generators take no limits of their own.
    static IN_FORCE: RefCell<Option<Limits>> = const { RefCell::new(None) };
    /// How often this thread has checked a model's size.
    static SIZE_CHECKS: Cell<u32> = const { Cell::new(0) };
}

fn reserve_in_force(bytes: usize) -> Result<()> {
    IN_FORCE.with_borrow(|limits| limits.as_ref().map_or(Ok(()), |limits| limits.reserve(bytes)))
}

/// Refuses a model of more than [`ELEMENTS`] parts. `None` stands for a count that overflowed.
pub fn check_size(count: Option<u64>, what: &str) -> Result<()> {
    if count.is_none_or(|count| count > ELEMENTS) {
        return Err(Error::limit(format!("the model would have more than {ELEMENTS} {what}, which is the limit")));
    }
    poll_growth()
}

/// To be called for each part of a model that grows. Every 4096th call looks at the limits in force.
pub fn poll_growth() -> Result<()> {
    let checks = SIZE_CHECKS.get().wrapping_add(1);
    SIZE_CHECKS.set(checks);
    if checks.is_multiple_of(4096) { reserve_in_force(0) } else { Ok(()) }
}

/// The same before a model is generated. It also refuses one that cannot fit in the memory of the limits in force.
pub fn check_planned_size(count: Option<u64>, what: &str) -> Result<()> {
    /// No link or component takes fewer bytes, with its name. A grid takes 450 for each link.
    const LEAST_BYTES: usize = 64;
    check_size(count, what)?;
    match count {
        // A small model is built sooner than the memory is looked at.
        Some(count @ 4096..) => reserve_in_force(count as usize * LEAST_BYTES),
        _ => Ok(()),
    }
}

/// Refuses input that nests deeper than [`NESTING`].
pub fn check_depth(depth: usize) -> Result<()> {
    if depth > NESTING {
        return Err(Error::limit(format!("the input nests more than {NESTING} levels deep, which is the limit")));
    }
    Ok(())
}
