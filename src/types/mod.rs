//! The small public types, and the integers that every layer shares.

pub(crate) mod error;
pub(crate) mod ids;
pub(crate) mod matching;
pub(crate) mod options;
pub(crate) mod pattern;
#[cfg(feature = "build")]
pub(crate) mod progress;
