//! Runs work on a thread of its own, so that the caller can release the GIL and still see signals.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, TryRecvError, channel};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use symrel::{Limits, Monitor, binding};

use crate::fault::{Fault, Result};
use crate::keywords::Keywords;

/// The time between two looks at the signals.
const TICK: Duration = Duration::from_millis(20);
/// How long cancelled work is waited for. After that it ends by itself, unseen.
const GRACE: Duration = Duration::from_millis(300);

/// How long a thread looks for a message before it sleeps. Waking it takes as long as a small system does.
const SPIN: Duration = Duration::from_micros(300);

type Job = Box<dyn FnOnce() + Send>;

/// A thread that has no work, with the process that it belongs to.
static IDLE: Mutex<Option<(u32, Sender<Job>)>> = Mutex::new(None);
static IMPORTED_BY: OnceLock<u32> = OnceLock::new();

pub fn remember_process() {
    IMPORTED_BY.get_or_init(std::process::id);
}

/// A forked process has rayon's global pool, but none of its threads.
fn in_a_live_pool<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    if IMPORTED_BY.get() == Some(&std::process::id()) {
        return work();
    }
    let pool = rayon::ThreadPoolBuilder::new().stack_size(binding::STACK_BYTES).build();
    pool.map_err(|error| Fault::Limit(format!("cannot start threads: {error}")))?.install(work)
}

/// Waits for a message, at first without sleeping.
fn receive<T>(receiver: &Receiver<T>, patience: Duration) -> std::result::Result<T, RecvTimeoutError> {
    let start = Instant::now();
    while start.elapsed() < SPIN {
        match receiver.try_recv() {
            Err(TryRecvError::Empty) => std::thread::yield_now(),
            other => return other.map_err(|_| RecvTimeoutError::Disconnected),
        }
    }
    receiver.recv_timeout(patience)
}

/// The way to a thread, which ends once that is dropped.
fn idle_thread() -> Result<Sender<Job>> {
    match IDLE.lock().unwrap_or_else(PoisonError::into_inner).take() {
        Some((process, thread)) if process == std::process::id() => return Ok(thread),
        // The thread at its other end was not forked, and may have held its lock.
        forked => std::mem::forget(forked),
    }
    let (sender, jobs) = channel::<Job>();
    let serve = move || {
        while let Ok(job) = receive(&jobs, Duration::MAX) {
            job();
        }
    };
    let thread = std::thread::Builder::new().stack_size(binding::STACK_BYTES).spawn(serve);
    thread.map(|_| sender).map_err(|error| Fault::Limit(format!("cannot start a thread: {error}")))
}

/// What ends a call.
pub struct Watch {
    /// They hold for the models that the work reads or generates too.
    pub limits: Limits,
    /// That of the limits.
    pub monitor: Monitor,
    pub timeout: Option<Duration>,
}

impl Watch {
    /// The limits that these keywords set.
    pub fn new(keywords: &Keywords, monitor: &Monitor) -> Result<Self> {
        let binding::Allowance { limits, timeout } = keywords.allowance()?;
        Ok(Self { limits: limits.monitor(monitor), monitor: monitor.clone(), timeout })
    }
}

/// The result of work that is cancelled at a signal's exception, or once it has overrun its time or its memory.
pub fn run<T: Send + 'static>(
    py: Python,
    watch: Watch,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let Watch { limits, monitor, timeout } = watch;
    let in_force = limits.clone();
    let work = move || binding::with_limits_in_force(&in_force, work);
    let ((sender, receiver), start) = (channel(), Instant::now());
    let job = move || {
        let result = catch_unwind(AssertUnwindSafe(|| in_a_live_pool(work)));
        let _ = sender.send(result.unwrap_or_else(|payload| Err(panicked(payload))));
    };
    let (thread, receiver) = (idle_thread()?, Mutex::new(receiver));
    let _ = thread.send(Box::new(job));
    let wait = |time| py.detach(|| receive(&receiver.lock().unwrap_or_else(PoisonError::into_inner), time));
    let fault = loop {
        match wait(TICK) {
            Ok(result) => {
                *IDLE.lock().unwrap_or_else(PoisonError::into_inner) = Some((std::process::id(), thread));
                return result;
            }
            Err(RecvTimeoutError::Disconnected) => return Err(Fault::Internal("its thread has ended".to_owned())),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(error) = py.check_signals() {
            break error.into();
        }
        // Not all work looks at the memory by itself.
        if let Err(error) = binding::check_memory(&limits) {
            break error.into();
        }
        // A solver that sees the deadline itself can say more, so it gets a moment to.
        if let Some(allowed) = timeout.filter(|allowed| start.elapsed() > allowed.mul_f64(1.05) + TICK) {
            let seconds = allowed.as_secs_f64();
            break Fault::Limit(format!("the time limit of {seconds} s was reached\nhelp: raise `timeout=`"));
        }
    };
    monitor.cancel();
    drop(wait(GRACE));
    Err(fault)
}

/// The same, within the default limits.
pub fn plainly<T: Send + 'static>(py: Python, work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let monitor = Monitor::new();
    run(py, Watch { limits: Limits::default().monitor(&monitor), monitor, timeout: None }, work)
}

fn panicked(payload: Box<dyn std::any::Any + Send>) -> Fault {
    let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    Fault::Internal(text.unwrap_or_default().to_owned())
}
