//! Runs a call without the GIL, and goes back to the interpreter now and then for Ctrl-C and progress.

use std::cell::{Cell, OnceCell};
use std::fmt::Display;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use crossdoc::WriteEvent;
use crossdoc::input::{Event, NoticeKind};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::failure::{Failure, Result};

/// Quick to a person, and long beside the wait for a GIL that another thread holds.
const INTERVAL: Duration = Duration::from_millis(100);

/// A Python function of a stage and a fraction, if the caller gave one.
pub type Reporter = Option<Py<PyAny>>;

pub struct Watch {
    reporter: Reporter,
    last_look: Cell<Instant>,
    /// What was raised in a function that the library called, which can only ask it to stop.
    raised: OnceCell<Failure>,
}

/// Runs `work` without the GIL. A panic, which unverified damage can cause, becomes an exception.
pub fn detached<T: Send>(
    py: Python<'_>,
    reporter: Reporter,
    work: impl FnOnce(&Watch) -> Result<T> + Send,
) -> Result<T> {
    py.detach(|| {
        let watch =
            Watch { reporter, last_look: Cell::new(Instant::now()), raised: OnceCell::new() };
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&watch))).unwrap_or_else(|_| {
            let message = "internal error; if the index was opened unverified, it may be damaged";
            Err(PyRuntimeError::new_err(message).into())
        });
        watch.raised.into_inner().map_or(outcome, Err)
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

    /// As [`Watch::tick`], for the library to call. With `is_last` it looks however recent the last look.
    pub fn go_on(&self, stage: &str, fraction: f64, is_last: bool) -> ControlFlow<()> {
        let is_due = is_last || self.last_look.get().elapsed() >= INTERVAL;
        self.unless_stopped(|| if is_due { self.report(stage, fraction) } else { Ok(()) })
    }

    /// The function to give to an `IndexWriter`.
    pub fn listener(&self) -> impl FnMut(WriteEvent<'_>) -> ControlFlow<()> {
        |event| match event {
            WriteEvent::Progress(it) => self.go_on(it.stage, it.overall, it.is_last),
            _ => self.go_on("waiting", 0.0, false),
        }
    }

    /// Turns a reader's notice, or a line that it skipped, into a warning.
    pub fn warn_of(&self, event: Event) {
        let _ = match event {
            Event::Notice(notice) if notice.kind == NoticeKind::Ignored => {
                self.warn(format_args!("{notice}; ignore_vcs=False reads it"))
            }
            Event::Notice(notice) => self.warn(notice),
            Event::Skipped(error) => self.warn(error),
            _ => return,
        };
    }

    /// Issues an `InputWarning`, which stops the call if the caller has made warnings errors.
    fn warn(&self, message: impl Display) -> ControlFlow<()> {
        let warn = |py: Python<'_>| {
            py.import("crossdoc._errors")?.call_method1("warn", (message.to_string(),)).map(drop)
        };
        self.unless_stopped(|| Ok(Python::attach(warn)?))
    }

    fn unless_stopped(&self, call: impl FnOnce() -> Result<()>) -> ControlFlow<()> {
        if self.raised.get().is_none()
            && let Err(failure) = call()
        {
            let _ = self.raised.set(failure);
        }
        if self.raised.get().is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
