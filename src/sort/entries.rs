//! Positions at the width that the sorter uses: 32 bits where that is enough.

use bytemuck::cast_slice_mut;
use libsais::{LibsaisError, OutputElement, SuffixArrayConstruction};
use memmap2::MmapMut;

use super::Text;
use crate::bits::cpu;
use crate::error::{Error, Result};
use crate::ids::Pos;
use crate::store::file;

#[cfg(test)]
std::thread_local! {
    /// Lets a test take the path of a collection of 2^31 symbols.
    pub(crate) static FORCE_64_BITS: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// The bytes of a position in a text of `len` symbols.
pub(crate) fn entry_bytes(len: u64) -> u64 {
    #[cfg(test)]
    if FORCE_64_BITS.get() {
        return 8;
    }
    if len <= i32::MAX as u64 { 4 } else { 8 }
}

pub(super) struct Entries {
    memory: MmapMut,
    pub wide: bool,
}

impl Entries {
    /// Room for `count` positions of `text`.
    pub fn new(text: &Text, count: u64) -> Result<Self> {
        let width = entry_bytes(text.len());
        Ok(Self { memory: file::allocate(width * count)?, wide: width == 8 })
    }

    /// The suffix array of `text`.
    pub fn sorted(text: &Text) -> Result<Self> {
        let mut entries = Self::new(text, text.len())?;
        let sorted = match entries.wide {
            _ if text.len() == 0 => Ok(()),
            false => sort::<i32>(text, cast_slice_mut(&mut entries.memory)),
            true => sort::<i64>(text, cast_slice_mut(&mut entries.memory)),
        };
        // The arguments are sound, so only the sorter's own allocations can fail.
        sorted.map_err(|_| Error::OutOfMemory { bytes: entries.memory.len() as u64 })?;
        Ok(entries)
    }

    #[inline(always)]
    pub fn get(&self, index: u64) -> Pos {
        Pos(match self.wide {
            false => u32::from_ne_bytes(self.memory.as_chunks().0[index as usize]).into(),
            true => u64::from_ne_bytes(self.memory.as_chunks().0[index as usize]),
        })
    }

    #[inline(always)]
    pub fn set(&mut self, index: u64, pos: Pos) {
        match self.wide {
            false => self.memory.as_chunks_mut().0[index as usize] = (pos.0 as u32).to_ne_bytes(),
            true => self.memory.as_chunks_mut().0[index as usize] = pos.0.to_ne_bytes(),
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, index: u64) {
        cpu::prefetch(&self.memory, index as usize * if self.wide { 8 } else { 4 });
    }
}

fn sort<O: OutputElement>(text: &Text, entries: &mut [O]) -> Result<(), LibsaisError> {
    if text.is_wide() {
        let sorter =
            SuffixArrayConstruction::<u16, _, _, _>::for_text(bytemuck::cast_slice(text.raw()));
        sorter.in_borrowed_buffer(entries).single_threaded().run().map(drop)
    } else {
        let sorter = SuffixArrayConstruction::for_text(text.raw());
        sorter.in_borrowed_buffer(entries).single_threaded().run().map(drop)
    }
}
