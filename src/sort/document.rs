//! Sorts one document alone.

use libsais::{LibsaisError, SuffixArrayConstruction};

use crate::error::{Error, Result};

/// The suffix array of `text`, of fewer than 2^31 bytes, and each suffix's LCP by its offset.
pub(crate) fn sort_document(text: &[u8]) -> Result<(Vec<u32>, Vec<u32>)> {
    let attempt = || -> Result<_, LibsaisError> {
        let sorted =
            SuffixArrayConstruction::for_text(text).in_owned_buffer32().single_threaded().run()?;
        let (sorted, lcps, _) = sorted.plcp_construction().single_threaded().run()?.into_parts();
        let unsigned = |numbers: Vec<i32>| numbers.into_iter().map(i32::cast_unsigned).collect();
        Ok((unsigned(sorted), unsigned(lcps)))
    };
    // The arguments are sound, so only the sorter's own allocations can fail.
    attempt().map_err(|_| Error::OutOfMemory { bytes: 8 * text.len() as u64 })
}
