//! The repeats of each kept node, gathered in the order nodes close and given back in row order.
//!
//! A run of one byte keeps a node for each of its bytes. So the list is sorted and packed in
//! slabs as it grows, and the slabs are merged at the end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::column::Column;
use super::stack::SLAB;
use crate::ids::Row;

#[derive(Default)]
pub(super) struct Charges {
    /// Rows, and their repeats.
    slabs: Vec<[Column; 2]>,
    latest: Vec<[u64; 2]>,
}

impl Charges {
    #[inline(always)]
    pub fn push(&mut self, row: Row, repeats: u64) {
        self.latest.push([row.0, repeats]);
        if self.latest.len() == SLAB {
            self.pack();
        }
    }

    pub fn len(&self) -> u64 {
        (self.slabs.len() * SLAB + self.latest.len()) as u64
    }

    pub fn into_sorted(mut self) -> impl Iterator<Item = (Row, u64)> {
        self.pack();
        let slabs = self.slabs;
        let head = |slabs: &[[Column; 2]], slab: usize, at: u64| {
            let rows = &slabs[slab][0];
            (at < rows.len()).then(|| Reverse((rows.get(at), slab, at)))
        };
        let mut heads: BinaryHeap<_> =
            (0..slabs.len()).filter_map(|slab| head(&slabs, slab, 0)).collect();
        std::iter::from_fn(move || {
            let Reverse((row, slab, at)) = heads.pop()?;
            heads.extend(head(&slabs, slab, at + 1));
            Some((Row(row), slabs[slab][1].get(at)))
        })
    }

    fn pack(&mut self) {
        self.latest.sort_unstable();
        self.slabs
            .push([0, 1].map(|field| Column::new(self.latest.iter().map(move |pair| pair[field]))));
        self.latest.clear();
    }
}
