//! A working array of text positions.

use memmap2::MmapMut;

use crate::file::{array_at, mapping};
use crate::parts::bits::cpu;
use crate::types::error::Result;
use crate::types::ids::Pos;

#[cfg(test)]
std::thread_local! {
    /// Lets a test take the path of a collection of 2^32 symbols.
    pub(crate) static FORCE_64_BITS: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// The bytes of a position in a text of `len` symbols.
pub(crate) fn position_bytes(len: u64) -> u64 {
    #[cfg(test)]
    if FORCE_64_BITS.get() {
        return 8;
    }
    if len <= u32::MAX.into() { 4 } else { 8 }
}

/// Positions in 32 bits where that is enough.
pub(crate) struct Positions {
    memory: MmapMut,
    is_wide: bool,
}

impl Positions {
    /// Room for `count` positions of a text of `len` symbols, all 0.
    pub fn new(count: u64, len: u64) -> Result<Self> {
        let width = position_bytes(len);
        Ok(Self { memory: mapping::allocate(width * count)?, is_wide: width == 8 })
    }

    #[inline(always)]
    pub fn get(&self, index: u64) -> Pos {
        Pos(match self.is_wide {
            false => u32::from_ne_bytes(*array_at(&self.memory, 4 * index as usize)).into(),
            true => u64::from_ne_bytes(*array_at(&self.memory, 8 * index as usize)),
        })
    }

    #[inline(always)]
    pub fn set(&mut self, index: u64, pos: Pos) {
        match self.is_wide {
            false => self.memory.as_chunks_mut().0[index as usize] = (pos.0 as u32).to_ne_bytes(),
            true => self.memory.as_chunks_mut().0[index as usize] = pos.0.to_ne_bytes(),
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, index: u64) {
        cpu::prefetch(&self.memory, index as usize * if self.is_wide { 8 } else { 4 });
    }
}
