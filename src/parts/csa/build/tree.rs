//! Sends symbols down a wavelet tree, and writes the digit that each has at every node on its way.

use crate::parts::bits::{Digit, QuadCursor, QuadsWriter};
use crate::parts::csa::shape::{BRANCHES, Node, ROOT, Shape};
use crate::types::error::Result;
use crate::types::ids::SymbolId;

/// A batch has fewer than 2 to this power symbols, so that the counts of a node's five branches fit one `u64`.
const BATCH_BITS: usize = 12;
/// The largest number of symbols that go down the tree together.
pub(super) const BATCH: usize = (1 << BATCH_BITS) - 1;

pub(super) struct TreeWriter {
    pub digits: QuadsWriter,
    /// Working buffers for each depth of the tree that has been reached so far.
    levels: Vec<Option<Box<Level>>>,
}

struct Level {
    digit_of: [Digit; 512],
    /// The symbols of the node that is being written, by their digit.
    branches: [[SymbolId; 1 << BATCH_BITS]; BRANCHES],
}

impl Level {
    /// Not inlined: a `Level` is large, and every call of the writer would otherwise probe the stack for room for one.
    #[inline(never)]
    fn new(shape: &Shape, depth: usize) -> Box<Self> {
        let mut level = Box::new(Self { digit_of: [Digit(0); _], branches: [[SymbolId(0); _]; _] });
        level.adopt(shape, depth);
        level
    }

    fn adopt(&mut self, shape: &Shape, depth: usize) {
        for (symbol, digit) in (0..shape.alphabet_size() as u16).zip(&mut self.digit_of) {
            *digit = shape.path(SymbolId(symbol)).digit(depth as u32);
        }
    }
}

impl TreeWriter {
    /// A writer with room for `digits` digits.
    pub fn new(digits: u64) -> Result<Self> {
        Ok(Self { digits: QuadsWriter::new(digits)?, levels: Vec::new() })
    }

    /// Switches the writer to the tree `shape`, as is needed for each new block.
    pub fn adopt(&mut self, shape: &Shape) {
        self.levels
            .iter_mut()
            .flatten()
            .enumerate()
            .for_each(|(depth, level)| level.adopt(shape, depth));
    }

    /// Writes `symbols`. `cursors` says where the next digit of each node of `shape` goes.
    #[inline(never)]
    pub fn write(&mut self, shape: &Shape, cursors: &mut [QuadCursor], symbols: &[SymbolId]) {
        symbols.chunks(BATCH).for_each(|batch| self.write_node(shape, cursors, (ROOT, 0), batch));
    }

    /// Writes the digits that `symbols` have at `node`, and passes them on to its children.
    fn write_node(
        &mut self,
        shape: &Shape,
        cursors: &mut [QuadCursor],
        (node, depth): (Node, usize),
        symbols: &[SymbolId],
    ) {
        if self.levels.len() == depth {
            self.levels.push(Some(Level::new(shape, depth)));
        }
        let mut level =
            self.levels[depth].take().expect("one node of a level is written at a time");
        let Level { digit_of, branches } = &mut *level;
        let count_of = |counts: u64, digit: usize| {
            (counts >> (BATCH_BITS * digit)) as usize % (1 << BATCH_BITS)
        };
        let mut counts = 0;
        let digits = symbols.iter().map(|&symbol| {
            let digit = digit_of[symbol.index() % 512];
            branches[usize::from(digit.0)][count_of(counts, digit.0.into())] = symbol;
            counts += 1 << (BATCH_BITS * usize::from(digit.0));
            digit
        });
        self.digits.extend(&mut cursors[node as usize], digits);
        for (digit, symbols) in branches.iter().enumerate() {
            let (child, count) =
                (shape.edge(node, Digit(digit as u8)).node, count_of(counts, digit));
            if child != ROOT && count > 0 {
                self.write_node(shape, cursors, (child, depth + 1), &symbols[..count]);
            }
        }
        self.levels[depth] = Some(level);
    }
}
