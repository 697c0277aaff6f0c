//! Gathers links in any order, and keeps the longest that a budget of bits allows.

use std::cmp::Reverse;

use super::Links;
use super::table::{Link, Table};
use crate::file::{Scratch, Section};
use crate::parts::bits::width_of;
use crate::parts::sort::Suffix;
use crate::types::error::{Error, Result};
use crate::types::ids::Pos;
use crate::types::options::Threshold;

/// The lowest automatic threshold. Shorter matches arise by chance in a large genome, in great numbers.
const LEAST_THRESHOLD: u64 = 20;
/// The longest k-mer that genomics commonly asks for. Reaching it is worth the whole budget.
const WANTED_THRESHOLD: u64 = 31;
/// Links shorter than the wanted threshold are kept only if they bring the threshold down to this. In ordinary text
/// they lower it by just two or three symbols, and a span that short is cheap to search for.
const WORTHWHILE_THRESHOLD: u64 = 26;
/// A lower bound on the bits that a link takes in its two tables together. It holds for any text large enough for links
/// to matter to the build's memory.
const LEAST_BITS_A_LINK: u64 = 72;
/// Room for this many pairs is always reserved. It is a megabyte, which the build's plan counts as a fixed cost.
const LEAST_PAIRS: usize = 1 << 16;

/// Two neighbouring suffixes and their LCP, in 42 bits each: memory is short while these are held.
#[derive(Clone, Copy)]
struct LinkPair(u128);

impl LinkPair {
    const FIELD_BITS: u32 = 42;

    fn new(above: Pos, below: Pos, len: u64) -> Self {
        let fields = [above.0, below.0, len].map(u128::from);
        Self(fields.into_iter().fold(0, |all, field| all << Self::FIELD_BITS | field))
    }

    fn field(self, number: u32) -> u64 {
        (self.0 >> (number * Self::FIELD_BITS)) as u64 & ((1 << Self::FIELD_BITS) - 1)
    }

    fn len(self) -> u64 {
        self.field(0)
    }

    fn upward(self) -> Link {
        Link { start: Pos(self.field(1)), target: Pos(self.field(2)), len: self.len() }
    }

    fn downward(self) -> Link {
        Link { start: Pos(self.field(2)), target: Pos(self.field(1)), len: self.len() }
    }
}

pub(crate) struct LinksWriter {
    text_len: u64,
    max_bits: u64,
    linking: Threshold,
    /// Pairs that share less than this have been dropped.
    threshold: u64,
    /// More pairs than this cannot fit the budget of bits.
    room: usize,
    pairs: Vec<LinkPair>,
    /// The number of pairs dropped for lack of memory under a fixed threshold. If there are any, `finish` fails.
    refused: u64,
    /// The last suffix that was given.
    above: Suffix,
    scratch: Scratch,
}

impl LinksWriter {
    /// Unless `linking` fixes the threshold, links may take a bit a symbol, less some room for headers.
    pub fn new(
        text_len: u64,
        separators: u64,
        linking: Threshold,
        scratch: &Scratch,
    ) -> Result<Self> {
        const OTHER_BITS: u64 = 8 * 512;
        let max_bits = (text_len - separators).saturating_sub(OTHER_BITS);
        let (room, mut pairs) = ((max_bits / LEAST_BITS_A_LINK) as usize, Vec::new());
        let most_pairs = room + room / 8 + LEAST_PAIRS;
        let bytes = (most_pairs * size_of::<LinkPair>()) as u64;
        pairs.try_reserve_exact(most_pairs).map_err(|_| Error::OutOfMemory { bytes })?;
        let threshold = match linking {
            Threshold::Automatic => LEAST_THRESHOLD,
            Threshold::Off => u64::MAX,
            Threshold::From(threshold) => threshold,
        };
        let (above, scratch) = (Suffix::default(), scratch.clone());
        Ok(Self { text_len, max_bits, linking, threshold, room, pairs, refused: 0, above, scratch })
    }

    /// Takes the suffixes of the next rows.
    pub fn extend(&mut self, suffixes: &[Suffix]) {
        let mut above = self.above;
        for suffix in suffixes {
            if (suffix.lcp >= self.threshold) & suffix.begins_match_with(&above) {
                self.push(LinkPair::new(above.pos, suffix.pos, suffix.lcp));
            }
            above = *suffix;
        }
        self.above = above;
    }

    #[inline(always)]
    fn push(&mut self, pair: LinkPair) {
        if self.pairs.len() == self.pairs.capacity() && !self.grow() {
            self.refused += 1;
            return;
        }
        self.pairs.push(pair);
        if self.linking == Threshold::Automatic && self.pairs.len() > self.room + self.room / 8 {
            self.keep_longest(self.room);
        }
    }

    /// Makes room for more pairs than the build's plan allows for, if its budget has that to spare.
    #[cold]
    fn grow(&mut self) -> bool {
        let more = self.pairs.len() / 8;
        self.refused == 0
            && self.scratch.claim((more * size_of::<LinkPair>()) as u64)
            && self.pairs.try_reserve_exact(more).is_ok()
    }

    /// Returns the links and whether they fit their budget of bits, or `None` if links are off. They exceed the budget
    /// only if even empty tables are too large.
    ///
    /// The number of links may grow by the factor `growth`, beyond those that the wanted threshold needs, if that
    /// brings the threshold down to [`WORTHWHILE_THRESHOLD`].
    pub fn finish(mut self, growth: f64) -> Result<Option<(Links, bool)>> {
        match self.linking {
            Threshold::Off => return Ok(None),
            Threshold::From(threshold) if self.refused > 0 => {
                let bytes = self.refused * size_of::<LinkPair>() as u64;
                return Err(Error::TooManyLinks { threshold, bytes });
            }
            Threshold::From(_) => return Ok(Some((self.tables()?, true))),
            Threshold::Automatic => {}
        }
        let wanted = self.pairs.iter().filter(|pair| pair.len() >= WANTED_THRESHOLD).count();
        self.keep_longest(self.affordable().min((wanted as f64 * growth) as usize));
        if self.threshold > WORTHWHILE_THRESHOLD {
            self.keep_longest(wanted);
        }
        loop {
            let links = self.tables()?;
            let bits = 8 * Section::new("", &links).len();
            if bits <= self.max_bits || self.pairs.is_empty() {
                return Ok(Some((links, bits <= self.max_bits)));
            }
            // A little under the proportional share, so that one more round is usually the last.
            let share = 0.98 * self.max_bits as f64 / bits as f64;
            self.keep_longest((self.pairs.len() as f64 * share) as usize);
        }
    }

    /// An upper bound on the number of links that fit the budget, counting only each link's target and key.
    fn affordable(&self) -> usize {
        (self.max_bits / (2 * (width_of(self.text_len) + 8))) as usize
    }

    /// Raises the threshold until there are at most `count` pairs.
    #[cold]
    fn keep_longest(&mut self, count: usize) {
        if count < self.pairs.len() {
            let (_, dropped, _) =
                self.pairs.select_nth_unstable_by_key(count, |pair| Reverse(pair.len()));
            self.threshold = dropped.len() + 1;
            self.pairs.retain(|pair| pair.len() >= self.threshold);
        }
    }

    fn tables(&mut self) -> Result<Links> {
        let [above, below] = [LinkPair::upward, LinkPair::downward].map(|link| {
            self.pairs.sort_unstable_by_key(|&pair| link(pair).start);
            Table::new(
                self.text_len,
                self.threshold,
                self.pairs.iter().map(|&pair| link(pair)),
                &self.scratch,
            )
        });
        Ok(Links { threshold: self.threshold, tables: [above?, below?] })
    }
}
