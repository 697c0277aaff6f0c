//! A compressed suffix array (CSA), as an FM-index with samples.
//!
//! A *row* is a suffix's place in their sorted order. The suffix array (SA) takes a row to the
//! suffix's position, and its inverse (ISA) a position to its row. The Burrows-Wheeler transform (BWT)
//! has, for each row, the symbol before that suffix. From it the LF mapping gives the row of the
//! suffix that starts one symbol earlier, so only a sample of SA and ISA need be kept.

use sucds::Serializable;
use sucds::bit_vectors::Rank9Sel;
use sucds::char_sequences::WaveletMatrix;
use sucds::int_vectors::CompactVector;
use vers_vecs::{BitVec, RsVec};

use super::text::Symbols;

pub(super) struct Csa {
    bwt: WaveletMatrix<Rank9Sel>,
    /// For each symbol, the first row whose suffix starts with it: the C array.
    first_rows: CompactVector,
    /// The positions that are multiples of this are sampled.
    rate: usize,
    /// By row, whether its position is sampled.
    is_sampled: RsVec,
    /// For each sampled row, its position divided by the rate.
    sa_samples: CompactVector,
    /// For each sampled position, its row.
    isa_samples: CompactVector,
}

impl Csa {
    pub fn new(Symbols(text): &Symbols, suffix_array: &[u32], rate: usize) -> Self {
        let mut is_sampled = BitVec::from_zeros(text.len());
        let (mut sa_samples, mut isa_samples) = (Vec::new(), vec![0; text.len().div_ceil(rate)]);
        let mut bwt = Vec::with_capacity(text.len());
        for (row, position) in suffix_array.iter().map(|&position| position as usize).enumerate() {
            bwt.push(text[position.checked_sub(1).unwrap_or(text.len() - 1)]);
            if position.is_multiple_of(rate) {
                is_sampled.flip_bit(row);
                sa_samples.push((position / rate) as u64);
                isa_samples[position / rate] = row as u64;
            }
        }
        let first_symbol = |position: &u32| text[*position as usize];
        let first_rows: Vec<u64> = (0..=suffix_array.last().map_or(0, first_symbol))
            .map(|symbol| suffix_array.partition_point(|it| first_symbol(it) < symbol) as u64)
            .collect();
        let bwt = WaveletMatrix::new(CompactVector::from_slice(&bwt), Rank9Sel::new);
        Self {
            bwt: bwt.expect("a text has at least its end"),
            first_rows: CompactVector::from_slice(&first_rows),
            rate,
            is_sampled: RsVec::from_bit_vec(is_sampled),
            sa_samples: CompactVector::from_slice(&sa_samples),
            isa_samples: CompactVector::from_slice(&isa_samples),
        }
    }

    /// The number of rows, and of positions.
    pub fn len(&self) -> usize {
        self.bwt.len()
    }

    /// The position of the suffix in `row`. Takes LF steps until it meets a sampled row.
    pub fn sa(&self, mut row: usize) -> usize {
        let mut steps = 0;
        while self.is_sampled.get(row) == Some(0) {
            (row, steps) = (self.lf(row), steps + 1);
        }
        get(&self.sa_samples, self.is_sampled.rank1(row)) * self.rate + steps
    }

    /// The row of the suffix at `position`. Takes LF steps from the next sampled position, or else
    /// from the last position, whose suffix sorts first.
    pub fn isa(&self, position: usize) -> usize {
        let sample = position.div_ceil(self.rate);
        let (from, row) = match self.isa_samples.get_int(sample) {
            Some(row) => (sample * self.rate, row as usize),
            None => (self.len() - 1, 0),
        };
        (position..from).fold(row, |row, _| self.lf(row))
    }

    /// The symbol at `position`, read from the BWT at the row of the next position. The text wraps round at its end.
    pub fn symbol(&self, position: usize) -> u64 {
        self.symbol_before(self.isa((position + 1) % self.len()))
    }

    pub fn bytes(&self) -> usize {
        let vectors = [&self.first_rows, &self.sa_samples, &self.isa_samples];
        let vectors: usize = vectors.map(Serializable::size_in_bytes).iter().sum();
        self.bwt.size_in_bytes() + self.is_sampled.heap_size() + vectors
    }

    /// The LF mapping. It works because suffixes with the same first symbol sort in the order of what
    /// follows that symbol.
    fn lf(&self, row: usize) -> usize {
        let symbol = self.symbol_before(row);
        get(&self.first_rows, symbol as usize) + self.bwt.rank(row, symbol).expect("the row exists")
    }

    fn symbol_before(&self, row: usize) -> u64 {
        self.bwt.access(row).expect("the row exists")
    }
}

fn get(vector: &CompactVector, index: usize) -> usize {
    vector.get_int(index).expect("the entry exists") as usize
}
