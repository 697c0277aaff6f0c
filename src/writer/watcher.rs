//! Tells the caller of a write what is happening, and learns from it whether to go on.

use std::ops::ControlFlow;
use std::path::Path;

use crate::file::lock::Wait;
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

    /// How to wait for another writer of the index at `path`, so that the caller can stop it.
    pub fn waiting(&mut self, path: &Path) -> impl FnMut() -> Wait {
        let mut has_told = false;
        move || {
            let flow = match std::mem::replace(&mut has_told, true) {
                false => self.0(WriteEvent::Waiting(path)),
                true => self.tick("waiting", 0, 1),
            };
            if flow.is_break() { Wait::Stop } else { Wait::Retry }
        }
    }
}

/// Turns the caller's wish to stop into the error for that.
pub(super) fn go_on(flow: ControlFlow<()>) -> Result<()> {
    flow.continue_value().ok_or(Error::Stopped)
}
