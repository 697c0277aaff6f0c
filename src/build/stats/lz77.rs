//! The size of the greedy LZ77 parse, in linear time and one array (after Kärkkäinen, Kempa and
//! Puglisi, 2013).
//!
//! Of all the suffixes that start before a position, one of the two that sort next to its own suffix
//! matches it longest. The pass over the rows finds the one above. The one below comes from a linked
//! list of the suffixes so far, in sorted order, which is kept in the same array.

use crate::parts::bits::Scatter;
use crate::parts::sort::{AHEAD, PackedText, Positions, Suffix};
use crate::types::error::Result;
use crate::types::ids::{Pos, SymbolId};

pub(super) struct Lz77 {
    /// For each position, the nearest suffix above it that starts earlier. The length of the text
    /// stands for no suffix, and its entry is the head of the list.
    neighbours: Positions,
    /// The suffixes that can still be such a neighbour, by ascending position.
    candidates: Vec<Pos>,
    /// The top of the older part of the candidate stack. The entries under it are found by following `neighbours`.
    deeper: Pos,
    held: Scatter,
    none: Pos,
}

/// The most entries in `candidates`. A periodic text has a candidate for every position, so older ones are reached
/// through `deeper` instead.
const MOST_CANDIDATES: usize = if cfg!(test) { 8 } else { 1 << 16 };

impl Lz77 {
    pub fn new(len: u64) -> Result<Self> {
        let (neighbours, none) = (Positions::new(len + 1, len)?, Pos(len));
        Ok(Self {
            neighbours,
            candidates: Vec::new(),
            deeper: none,
            held: Scatter::default(),
            none,
        })
    }

    pub fn extend(&mut self, suffixes: &[Suffix]) {
        for &Suffix { pos, .. } in suffixes {
            while self.candidates.pop_if(|candidate| *candidate > pos).is_some() {}
            while self.candidates.is_empty() && self.deeper != self.none && self.deeper > pos {
                self.deeper = self.neighbours.get(self.deeper.0);
            }
            let above = self.candidates.last().copied().unwrap_or(self.deeper);
            self.held.push(pos.0, above.0, |at, above| self.neighbours.set(at, Pos(above)));
            self.candidates.push(pos);
            if self.candidates.len() == MOST_CANDIDATES {
                self.flush();
                self.candidates.clear();
                self.deeper = pos;
            }
        }
    }

    pub fn count_phrases(mut self, text: &PackedText) -> u64 {
        self.flush();
        let Self { mut neighbours, none, .. } = self;
        neighbours.set(none.0, none);
        let (mut phrases, mut next_phrase) = (0, Pos(0));
        for pos in (0..text.len()).map(Pos) {
            neighbours.prefetch(neighbours.get(none.0.min(pos.0 + AHEAD as u64)).0);
            // The entries of earlier positions now name the next suffix in the list.
            let above = neighbours.get(pos.0);
            let below = neighbours.get(above.0);
            neighbours.set(pos.0, below);
            neighbours.set(above.0, pos);
            if pos == next_phrase {
                let [up, down] = [above, below].map(|earlier| text.lcp(pos, earlier, u64::MAX));
                next_phrase += up.max(down).max(1);
                phrases += u64::from(text.get(pos) != SymbolId::SEPARATOR);
            }
        }
        phrases
    }

    fn flush(&mut self) {
        self.held.flush(|at, above| self.neighbours.set(at, Pos(above)));
    }
}
