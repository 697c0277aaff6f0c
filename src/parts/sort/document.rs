//! Sorts one short text whole, in plain arrays.

use libsais::{SmallAlphabet, SuffixArrayConstruction, SupportsPlcpOutputFor};

use crate::types::error::{Error, Result};

/// The suffix array of `text`, of fewer than 2^31 symbols, and each suffix's LCP by its offset.
pub(crate) fn sort_document<S: SmallAlphabet>(text: &[S]) -> Result<(Vec<u32>, Vec<u32>)>
where
    i32: SupportsPlcpOutputFor<S>,
{
    let out_of_memory = || Error::OutOfMemory { bytes: 8 * text.len() as u64 };
    // The sorter would abort the process if it could not get buffers of its own.
    let [mut sorted, mut lcps] = [Vec::<u32>::new(), Vec::new()];
    for buffer in [&mut sorted, &mut lcps] {
        buffer.try_reserve_exact(text.len()).map_err(|_| out_of_memory())?;
        buffer.resize(text.len(), 0);
    }
    let sorter = SuffixArrayConstruction::for_text(text)
        .in_borrowed_buffer::<i32>(bytemuck::cast_slice_mut(&mut sorted));
    // The arguments are sound, so only the sorter's own small allocations can fail.
    let suffixes = sorter.single_threaded().run().map_err(|_| out_of_memory())?;
    let measurer =
        suffixes.plcp_construction().in_borrowed_buffer(bytemuck::cast_slice_mut(&mut lcps));
    measurer.single_threaded().run().map_err(|_| out_of_memory())?;
    Ok((sorted, lcps))
}
