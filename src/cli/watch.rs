//! A thread that holds the limits even between the solvers' own checks, and shows progress.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::failure::complain;
use super::output::UNFINISHED;
use crate::error::Error;
use crate::limits::{Limits, Monitor, locked};

/// The time between two looks at the limits.
const TICK: Duration = Duration::from_millis(10);
/// A call that ends within this time shows no bar.
const PATIENCE: Duration = Duration::from_millis(700);
const BAR_STEPS: u64 = 1000;

/// Watches until it is dropped.
pub(super) struct Watch {
    _running: Sender<()>,
    bar: ProgressBar,
}

impl Watch {
    pub(super) fn start(limits: &Limits) -> Self {
        let (running, stopped) = channel();
        let bar = ProgressBar::hidden();
        let (limits, shown, start) = (limits.clone(), bar.clone(), Instant::now());
        let watch = move || {
            // A solver that sees the deadline itself can say more, so it gets a moment to.
            let lenient = limits.share(1.05);
            while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                if let Err(error) = lenient.reserve(0) {
                    shown.finish_and_clear();
                    end_process(&limits.check_time().err().unwrap_or(error));
                }
                if start.elapsed() > PATIENCE && !shown.is_finished() && std::io::stderr().is_terminal() {
                    show_progress(&shown, &limits.monitor);
                }
            }
        };
        // Without the thread, the solvers' own checks still hold.
        let _ = std::thread::Builder::new().spawn(watch);
        Self { _running: running, bar }
    }

    /// Takes the bar away for good, before anything is printed.
    pub(super) fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.clear();
    }
}

fn end_process(error: &Error) -> ! {
    if let Some(path) = &*locked(&UNFINISHED) {
        let _ = std::fs::remove_file(path);
    }
    std::process::exit(complain(error).into())
}

fn show_progress(bar: &ProgressBar, monitor: &Monitor) {
    if bar.length().is_none() {
        bar.set_length(BAR_STEPS);
        if let Ok(style) = ProgressStyle::with_template("{spinner} {bar:40} {percent:>3}% {elapsed} {msg}") {
            bar.set_style(style);
        }
        bar.set_draw_target(indicatif::ProgressDrawTarget::stderr());
    }
    match monitor.digits() {
        0 => bar.set_message(""),
        1 => bar.set_message("1 digit proved so far"),
        digits => bar.set_message(format!("{digits} digits proved so far")),
    }
    bar.set_position((monitor.progress() * BAR_STEPS as f64) as u64);
}
