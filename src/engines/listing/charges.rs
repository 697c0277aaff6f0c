//! The number of repeats charged to each kept suffix tree node. They arrive as nodes close, and leave sorted by row.
//!
//! A run of one byte keeps a node for each of its bytes. So the list is sorted and packed in
//! chunks as it grows, and the chunks are merged at the end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::column::Column;
use super::stack::CHUNK;
use crate::types::ids::Row;

#[derive(Default)]
pub(super) struct Charges {
    /// Each packed chunk, sorted by row: a column of rows, and a column of their repeats.
    chunks: Vec<[Column; 2]>,
    latest: Vec<[u64; 2]>,
}

impl Charges {
    #[inline(always)]
    pub fn push(&mut self, row: Row, repeats: u64) {
        self.latest.push([row.0, repeats]);
        if self.latest.len() == CHUNK {
            self.pack();
        }
    }

    pub fn len(&self) -> u64 {
        (self.chunks.len() * CHUNK + self.latest.len()) as u64
    }

    pub fn into_sorted(mut self) -> impl Iterator<Item = (Row, u64)> {
        self.pack();
        let chunks = self.chunks;
        let head = |chunks: &[[Column; 2]], chunk: usize, at: u64| {
            let rows = &chunks[chunk][0];
            (at < rows.len()).then(|| Reverse((rows.get(at), chunk, at)))
        };
        let mut heads: BinaryHeap<_> =
            (0..chunks.len()).filter_map(|chunk| head(&chunks, chunk, 0)).collect();
        std::iter::from_fn(move || {
            let Reverse((row, chunk, at)) = heads.pop()?;
            heads.extend(head(&chunks, chunk, at + 1));
            Some((Row(row), chunks[chunk][1].get(at)))
        })
    }

    fn pack(&mut self) {
        self.latest.sort_unstable();
        self.chunks
            .push([0, 1].map(|field| Column::new(self.latest.iter().map(move |pair| pair[field]))));
        self.latest.clear();
    }
}
