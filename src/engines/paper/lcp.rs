//! The longest common prefix (LCP) of any two suffixes, in O(n) bits beside the suffix array.
//!
//! The LCP array has what each row's suffix shares with the one above. Two suffixes share the least of
//! the entries between their rows.
//!
//! Sadakane keeps that array by position, in 2n bits. Dropping a suffix's first symbol shortens its
//! match by at most one, so position + LCP never falls, and 2 · position + LCP always rises. The vector has a bit set
//! at 2 · position + LCP for each position, so select gives the LCP back.

use vers_vecs::{BitVec, RsVec};

use super::csa::Csa;
use super::rmq::Rmq;
use super::text::Sorted;

pub(super) struct Lcp {
    by_position: RsVec,
    by_row: Rmq,
}

impl Lcp {
    pub fn new(Sorted { suffix_array, plcp }: &Sorted) -> Self {
        let mut bits = BitVec::from_zeros(2 * plcp.len());
        plcp.iter()
            .enumerate()
            .for_each(|(position, &lcp)| bits.flip_bit(2 * position + lcp as usize));
        let by_row = Rmq::new(suffix_array.iter().map(|&position| plcp[position as usize]));
        Self { by_position: RsVec::from_bit_vec(bits), by_row }
    }

    /// What the suffixes at the positions `a` and `b` of `array` share, in three lookups and an RMQ.
    pub fn of_suffixes(&self, array: &Csa, a: usize, b: usize) -> usize {
        if a == b {
            return array.len() - a;
        }
        let (a, b) = (array.isa(a), array.isa(b));
        let position = array.sa(self.by_row.index_of_min(a.min(b) + 1..a.max(b) + 1));
        self.by_position.select1(position) - 2 * position
    }

    pub fn values_bytes(&self) -> usize {
        self.by_position.heap_size()
    }

    pub fn rmq_bytes(&self) -> usize {
        self.by_row.bytes()
    }
}
