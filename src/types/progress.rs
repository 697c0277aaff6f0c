//! How far a build has come.

use std::ops::{ControlFlow, Range};

use crate::types::error::{Error, Result};

/// How far a build has come. An `IndexWriter` reports it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in a few words for a person to read.
    pub stage: &'static str,
    /// The share of this stage that is done, from 0 to 1. Under
    /// [`Builder::max_size`](crate::Builder::max_size), indexing starts again for each configuration
    /// tried.
    pub fraction: f64,
    /// About the share of the whole build that is done, from 0 to 1. It never falls.
    pub overall: f64,
    /// Whether this is the last report: the index is complete, and a file is not yet replaced.
    pub is_last: bool,
}

/// The caller's callback, which receives progress and says whether to go on.
pub(crate) type Control<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

/// Reports on one part of a build, and learns whether to go on.
pub(crate) struct Meter<'a> {
    control: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
    stage: &'static str,
    /// The range that this part covers within its stage, and within the whole build, both out of 0 to 1.
    of_stage: Range<f64>,
    of_whole: Range<f64>,
}

impl<'a> Meter<'a> {
    pub fn new(control: &'a mut dyn FnMut(Progress) -> ControlFlow<()>) -> Self {
        Self { control, stage: "", of_stage: 0.0..1.0, of_whole: 0.0..1.0 }
    }

    /// A meter for the stage that takes this `share` of the work.
    pub fn stage(&mut self, stage: &'static str, share: Range<f64>) -> Meter<'_> {
        Meter { stage, of_stage: 0.0..1.0, ..self.part(share) }
    }

    /// A meter that restarts the current stage from 0, for another attempt that takes this `share` of the work.
    pub fn again(&mut self, share: Range<f64>) -> Meter<'_> {
        self.stage(self.stage, share)
    }

    /// A meter for this `share` of the work.
    pub fn part(&mut self, share: Range<f64>) -> Meter<'_> {
        let narrow = |range: &Range<f64>| along(range, share.start)..along(range, share.end);
        Meter {
            control: self.control,
            stage: self.stage,
            of_stage: narrow(&self.of_stage),
            of_whole: narrow(&self.of_whole),
        }
    }

    /// Says that this share of the work is `done`. Fails if the caller wants the build stopped.
    pub fn report(&mut self, done: f64) -> Result<()> {
        let (fraction, overall) = (along(&self.of_stage, done), along(&self.of_whole, done));
        self.send(Progress { stage: self.stage, fraction, overall, is_last: false })
    }

    pub fn finish(mut self) -> Result<()> {
        self.send(Progress { stage: "saving", fraction: 1.0, overall: 1.0, is_last: true })
    }

    fn send(&mut self, progress: Progress) -> Result<()> {
        if (self.control)(progress).is_break() { Err(Error::Stopped) } else { Ok(()) }
    }
}

fn along(range: &Range<f64>, share: f64) -> f64 {
    (range.start + share * (range.end - range.start)).min(range.end)
}
