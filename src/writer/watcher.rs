//! Tells the caller of a write what is happening, and learns from it whether to go on.

use std::io::{self, ErrorKind};
use std::ops::ControlFlow;
use std::path::Path;

use crate::file::lock::{Wait, Waiting, WriteLock};
use crate::types::error::{Error, Result};
use crate::types::progress::Progress;

/// What an [`IndexWriter`](crate::IndexWriter) tells its caller.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum WriteEvent<'a> {
    /// Comes several times a second throughout. Before the stages of a build there may be `waiting`,
    /// `checking`, `extracting` and `reading`, each of which goes from 0 to 1 by itself.
    Progress(Progress),
    /// Another writer has the index at this path, so this one is about to wait.
    Waiting(&'a Path),
    /// The file system has no locks, so the user must keep other writers away.
    #[non_exhaustive]
    Unlocked {
        /// The index.
        path: &'a Path,
        /// What the system said.
        cause: &'a io::Error,
    },
}

type Listener<'w> = dyn FnMut(WriteEvent<'_>) -> ControlFlow<()> + 'w;

pub(super) struct Watcher<'w>(Box<Listener<'w>>);

impl<'w> Watcher<'w> {
    pub fn new(listener: impl FnMut(WriteEvent<'_>) -> ControlFlow<()> + 'w) -> Self {
        Self(Box::new(listener))
    }

    pub fn progress(&mut self, progress: Progress) -> ControlFlow<()> {
        self.0(WriteEvent::Progress(progress))
    }

    /// Says that `done` of `total` units of a `stage` outside the build are done.
    pub fn tick(&mut self, stage: &'static str, done: u64, total: u64) -> ControlFlow<()> {
        let fraction = (done as f64 / total.max(1) as f64).min(1.0);
        self.progress(Progress { stage, fraction, overall: fraction, is_last: false })
    }

    /// Takes the lock of the index at `path` by `take`, in a wait that the caller can stop. `lock_of`
    /// finds the lock in what `take` gives.
    pub fn lock<T>(
        &mut self,
        path: &Path,
        take: impl FnOnce(Waiting<'_>) -> Result<T>,
        lock_of: impl FnOnce(&T) -> &WriteLock,
    ) -> Result<T> {
        let mut has_told = false;
        let taken = take(&mut || {
            let flow = match std::mem::replace(&mut has_told, true) {
                false => self.0(WriteEvent::Waiting(path)),
                true => self.tick("waiting", 0, 1),
            };
            if flow.is_break() { Wait::Stop } else { Wait::Retry }
        });
        let taken = taken.map_err(|error| match error {
            Error::Io { cause, .. } if cause.kind() == ErrorKind::Interrupted => Error::Stopped,
            error => error,
        })?;
        if let Some(cause) = lock_of(&taken).refusal() {
            go_on(self.0(WriteEvent::Unlocked { path, cause }))?;
        }
        Ok(taken)
    }
}

/// Turns the caller's wish to stop into the error for that.
pub(super) fn go_on(flow: ControlFlow<()>) -> Result<()> {
    flow.continue_value().ok_or(Error::Stopped)
}
