//! Runs a call without the GIL, and goes back to the interpreter now and then for Ctrl-C and progress.

use std::cell::Cell;
use std::fmt::Display;
use std::io::ErrorKind;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use crossdoc::{Error, Progress};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::failure::Result;

/// Quick to a person, and long beside the wait for a GIL that another thread holds.
const INTERVAL: Duration = Duration::from_millis(100);

/// A Python function of a stage and a fraction, if the caller gave one.
pub type Reporter = Option<Py<PyAny>>;

pub struct Watch {
    reporter: Reporter,
    last_look: Cell<Instant>,
}

/// Runs `work` without the GIL. A panic, which unverified damage can cause, becomes an exception.
pub fn detached<T: Send>(
    py: Python<'_>,
    reporter: Reporter,
    work: impl FnOnce(&Watch) -> Result<T> + Send,
) -> Result<T> {
    py.detach(|| {
        let watch = Watch { reporter, last_look: Cell::new(Instant::now()) };
        catch_unwind(AssertUnwindSafe(|| work(&watch))).unwrap_or_else(|_| {
            let message = "internal error; if the index was opened unverified, it may be damaged";
            Err(PyRuntimeError::new_err(message).into())
        })
    })
}

impl Watch {
    /// Says that `done` of `total` units of `stage` are done. Fails on Ctrl-C, or if the reporter does.
    pub fn tick(&self, stage: &str, done: u64, total: u64) -> Result<()> {
        if self.last_look.get().elapsed() < INTERVAL {
            return Ok(());
        }
        self.report(stage, (done as f64 / total.max(1) as f64).min(1.0))
    }

    /// As [`Watch::tick`], however recent the last.
    pub fn report(&self, stage: &str, fraction: f64) -> Result<()> {
        Python::attach(|py| {
            py.check_signals()?;
            self.reporter.iter().try_for_each(|it| it.call1(py, (stage, fraction)).map(drop))
        })?;
        self.last_look.set(Instant::now());
        Ok(())
    }

    /// Applies `work` to each of `items` with its number, ticking in between.
    pub fn each<T>(
        &self,
        items: impl ExactSizeIterator<Item = T>,
        mut work: impl FnMut(u64, T) -> Result<()>,
    ) -> Result<()> {
        let total = items.len() as u64;
        (0..).zip(items).try_for_each(|(number, item)| {
            work(number, item)?;
            self.tick("searching", number, total)
        })
    }

    /// Runs `build` under a control that reports its progress, and stops it as a tick would fail.
    pub fn control<T>(
        &self,
        build: impl FnOnce(&mut dyn FnMut(Progress) -> ControlFlow<()>) -> crossdoc::Result<T>,
    ) -> Result<T> {
        let mut failure = None;
        let built = build(&mut |progress| {
            if progress.is_last || self.last_look.get().elapsed() >= INTERVAL {
                failure =
                    failure.take().or_else(|| self.report(progress.stage, progress.overall).err());
            }
            if failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        built.map_err(|error| failure.unwrap_or_else(|| error.into()))
    }

    /// Repeats a wait that a signal interrupts, unless the signal's handler raises.
    pub fn wait<T>(&self, mut wait: impl FnMut() -> crossdoc::Result<T>) -> Result<T> {
        loop {
            match wait() {
                Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::Interrupted => {
                    self.report("waiting", 0.0)?;
                }
                outcome => return Ok(outcome?),
            }
        }
    }
}

/// Issues an `InputWarning`, which fails if the caller has made warnings errors.
pub fn warn(message: impl Display) -> Result<()> {
    Ok(Python::attach(|py| {
        py.import("crossdoc._errors")?.call_method1("warn", (message.to_string(),)).map(drop)
    })?)
}
