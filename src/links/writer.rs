//! Gathers links in any order, and keeps the longest that a budget of bits allows.

use std::cmp::Reverse;

use super::Links;
use super::table::{Link, Table};
use crate::bits::width_of;
use crate::error::{Error, Result};
use crate::ids::Pos;
use crate::sort::Suffix;
use crate::store::{Scratch, Section};

/// Shorter matches arise by chance in a large genome, where they would be many and mean nothing.
const LEAST_THRESHOLD: u64 = 20;
/// The longest k-mer that genomics commonly asks for. Reaching it is worth the whole budget.
const WANTED_THRESHOLD: u64 = 31;
/// No link takes fewer bits, in its two tables, in a text where links matter to the build's memory.
const LEAST_BITS_A_LINK: u64 = 72;

#[cfg(test)]
std::thread_local! {
    /// Lets a test link any text from any length, whatever that takes.
    pub(crate) static FORCED_THRESHOLD: std::cell::Cell<Option<u64>> = const { std::cell::Cell::new(None) };
}

/// Two neighbouring suffixes and their LCP, in 42 bits each: memory is short while these are held.
#[derive(Clone, Copy)]
struct Pair(u128);

impl Pair {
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
    /// Pairs that share less than this have been dropped.
    threshold: u64,
    /// Whether the threshold may still be chosen.
    is_open: bool,
    /// More pairs than this cannot fit the budget.
    room: usize,
    pairs: Vec<Pair>,
    /// The last suffix that was given.
    above: Suffix,
}

impl LinksWriter {
    /// Links may take a bit a symbol, less some room for headers and padding.
    pub fn new(text_len: u64, separators: u64) -> Result<Self> {
        const OTHER_BITS: u64 = 8 * 512;
        let max_bits = (text_len - separators).saturating_sub(OTHER_BITS);
        let mut writer = Self {
            text_len,
            max_bits,
            threshold: LEAST_THRESHOLD,
            is_open: true,
            room: (max_bits / LEAST_BITS_A_LINK) as usize,
            pairs: Vec::new(),
            above: Suffix::default(),
        };
        #[cfg(test)]
        if let Some(threshold) = FORCED_THRESHOLD.get() {
            (writer.threshold, writer.is_open, writer.room) = (threshold, false, text_len as usize);
        }
        let most = writer.room + writer.room / 8 + 1;
        let bytes = (most * size_of::<Pair>()) as u64;
        writer.pairs.try_reserve_exact(most).map_err(|_| Error::OutOfMemory { bytes })?;
        Ok(writer)
    }

    /// Takes the suffixes of the next rows.
    pub fn extend(&mut self, suffixes: &[Suffix]) {
        let mut above = self.above;
        for suffix in suffixes {
            if (suffix.lcp >= self.threshold) & suffix.begins_match_with(&above) {
                self.pairs.push(Pair::new(above.pos, suffix.pos, suffix.lcp));
                if self.pairs.len() > self.room + self.room / 8 {
                    self.keep_longest(self.room);
                }
            }
            above = *suffix;
        }
        self.above = above;
    }

    /// The links, and whether they fit the budget. They do not if even empty tables are too large.
    ///
    /// They may grow by the factor `growth` to bring the threshold under [`WANTED_THRESHOLD`].
    pub fn finish(mut self, growth: f64, scratch: &Scratch) -> Result<(Links, bool)> {
        if !self.is_open {
            return Ok((self.tables(scratch)?, true));
        }
        let wanted = self.pairs.iter().filter(|pair| pair.len() >= WANTED_THRESHOLD).count();
        self.keep_longest(self.affordable().min((wanted as f64 * growth) as usize));
        loop {
            let links = self.tables(scratch)?;
            let bits = 8 * Section::new("", &links).len();
            if bits <= self.max_bits || self.pairs.is_empty() {
                return Ok((links, bits <= self.max_bits));
            }
            // A little under the proportional share, so that one more round is usually the last.
            let share = 0.98 * self.max_bits as f64 / bits as f64;
            self.keep_longest((self.pairs.len() as f64 * share) as usize);
        }
    }

    /// More links than this would not fit even with a target and a key each and nothing else.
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

    fn tables(&mut self, scratch: &Scratch) -> Result<Links> {
        let [above, below] = [Pair::upward, Pair::downward].map(|link| {
            self.pairs.sort_unstable_by_key(|&pair| link(pair).start);
            Table::new(
                self.text_len,
                self.threshold,
                self.pairs.iter().map(|&pair| link(pair)),
                scratch,
            )
        });
        Ok(Links { threshold: self.threshold, tables: [above?, below?] })
    }
}
