//! A table of integers in which each column takes as few bytes as it needs, so that a row is one cache miss.

use alloc::vec::Vec;

use bytes::Bytes;

use crate::file::{self, u64_at};
use crate::parts::bits::cpu;

#[derive(Clone)]
pub(super) struct Table<const N: usize> {
    bytes: Bytes,
    row_bytes: usize,
    starts: [usize; N],
    masks: [u64; N],
}

impl<const N: usize> Table<N> {
    pub fn new(rows: &[[u64; N]]) -> Self {
        let widths: [usize; N] = core::array::from_fn(|column| {
            rows.iter().fold(1, |all, row| all | row[column]).ilog2() as usize / 8 + 1
        });
        let row_bytes = widths.iter().sum();
        // Every number is read as eight bytes, the last one too.
        let mut bytes = Vec::with_capacity(rows.len() * row_bytes + 8);
        for (number, &width) in rows.iter().flat_map(|row| row.iter().zip(&widths)) {
            bytes.extend_from_slice(&number.to_le_bytes()[..width]);
        }
        bytes.extend([0; 8]);
        let starts = core::array::from_fn(|column| widths[..column].iter().sum());
        let bytes = file::on_huge_pages(bytes);
        Self { bytes, row_bytes, starts, masks: widths.map(|width| u64::MAX >> (64 - 8 * width)) }
    }

    pub fn memory(&self) -> usize {
        self.bytes.len()
    }

    #[inline(always)]
    pub fn prefetch(&self, row: u64) {
        cpu::prefetch(&self.bytes, (row as usize).wrapping_mul(self.row_bytes));
    }

    #[inline(always)]
    pub fn get(&self, row: u64, column: usize) -> u64 {
        u64_at(&self.bytes, row as usize * self.row_bytes + self.starts[column])
            & self.masks[column]
    }
}
