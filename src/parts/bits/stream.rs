//! Bits written in order.

use bytes::Bytes;

use crate::file::{Scratch, Spool, Stash};
use crate::types::error::Result;

pub(crate) struct BitsWriter {
    bytes: Spool,
    /// The bits after `bytes`, fewer than 64.
    pending: u64,
    pending_bits: u64,
}

impl BitsWriter {
    pub fn new(scratch: &Scratch) -> Self {
        Self { bytes: Spool::new(scratch), pending: 0, pending_bits: 0 }
    }

    /// Appends `value`, which fits in `width` bits, at most 63.
    #[inline(always)]
    pub fn push(&mut self, value: u64, width: u64) {
        debug_assert!(value >> width == 0);
        self.pending |= value << self.pending_bits;
        self.pending_bits += width;
        if self.pending_bits >= 64 {
            self.bytes.extend(&self.pending.to_le_bytes());
            self.pending_bits -= 64;
            self.pending = value >> (width - self.pending_bits);
        }
    }

    /// Pads to a whole byte, and returns the number of bytes written so far.
    pub fn align(&mut self) -> u64 {
        self.push(0, self.pending_bits.wrapping_neg() % 8);
        self.bytes.len() + self.pending_bits / 8
    }

    /// The bytes, and `padding` zeros after them.
    pub fn finish(mut self, padding: usize) -> Result<Stash> {
        self.bytes.extend(&self.pending.to_le_bytes()[..self.pending_bits.div_ceil(8) as usize]);
        self.bytes.extend(&vec![0; padding]);
        self.bytes.finish()
    }

    pub fn into_bytes(self, padding: usize) -> Result<Bytes> {
        self.finish(padding)?.into_bytes()
    }
}
