//! The fast profile: Theorems 2, 3 and 5 of the paper, in plain bit-packed arrays.
//!
//! The inverse suffix array gives a span's row, and the LCP values around it give its interval: the
//! weighted ancestor of its leaf. A short interval is read off the suffix array. A long one is
//! crossed by the LCP minima, and two ranks on the document array count the target's share.
//!
//! A long span with very few occurrences is answered before all that by the links, which are small
//! enough to stay in cache.

#[cfg(feature = "build")]
mod build;
mod members;

use alloc::boxed::Box;
use core::ops::Range;

use arrayvec::ArrayVec;
use bytes::Bytes;
use members::Members;
#[cfg(feature = "build")]
pub(crate) use {
    build::{build, least_size},
    section::ALL as SECTIONS,
};

use crate::engines::engine::{self, BATCH, Engine, FEW, Few, Found, Needle, Pair, Step};
use crate::engines::tally::{Occurrences, Tally};
use crate::file::{Container, Parsed};
use crate::parts::bits::{Minima, Packed};
use crate::parts::catalog::{Bounds, Catalog};
use crate::parts::links::Links;
use crate::system::platform::IS_LEAN;
use crate::types::error::Error;
use crate::types::ids::{Direction, Interval, OwnRow, Pos, Row, Substring, partition_point};
use crate::types::pattern::Strand;

sections! {
    LINKS = "links",
    TEXT = "text",
    POSITIONS = "sa",
    ROWS = "isa",
    LCP = "lcp-array",
    LCP_MINIMA = "lcp-minima",
    MEMBERS = "doc-rows",
}

/// The rows under each minimum: about a cache line of LCP values.
const BLOCK: u64 = 16;
/// Reading this many rows in order takes about as long as the misses of two ranks.
const SCAN_ROWS: u64 = 256;
/// How many links can be followed in the time that a span's row takes to arrive from memory.
const WALK_BUDGET: u64 = 4;
/// The cost of one of many lookups, in nanoseconds.
const LOOKUP: u64 = 10;

pub(crate) struct Fast {
    catalog: Catalog,
    text: Bytes,
    positions: Packed,
    rows: Packed,
    lcp: Packed,
    lcp_minima: Minima,
    members: Members,
    links: Option<Links>,
}

impl Fast {
    #[inline(never)]
    pub fn open(container: &Container, catalog: &Catalog) -> Parsed<Box<Self>> {
        let fast = Box::new(Self {
            catalog: catalog.clone(),
            text: container.read(section::TEXT)?,
            positions: container.read(section::POSITIONS)?,
            rows: container.read(section::ROWS)?,
            lcp: container.read(section::LCP)?,
            lcp_minima: container.read(section::LCP_MINIMA)?,
            members: container.read(section::MEMBERS)?,
            links: if container.version() == 1 { None } else { container.read(section::LINKS)? },
        });
        let lens = [fast.text.len() as u64, fast.lcp.len(), fast.lcp_minima.len()];
        if lens != [fast.catalog.pieces.text_len(); 3] {
            return Err(Error::Malformed { section: section::TEXT }.into());
        }
        Ok(fast)
    }

    fn bytes(&self, substring: Substring) -> &[u8] {
        &self.text[substring.start.0 as usize..substring.end().0 as usize]
    }

    /// The byte at `offset` of the suffix in `row`, unless its separator is there.
    #[inline]
    fn byte_of(&self, row: u64, offset: u64) -> Option<u8> {
        let pos = Pos(self.positions.get(row) + offset);
        // A separator is stored as 0, which can also be a byte of the text.
        Some(self.text[pos.0 as usize])
            .filter(|&byte| byte != 0 || self.catalog.pieces.suffix(pos).len > 0)
    }

    /// The generalized row of a span's own position. Also prefetches the LCPs and positions around that row.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn row_of_span(&self, needle: Needle<'_>) -> Row {
        let Needle::Substring(substring) = needle else { return Row(0) };
        let row = self.rows.get(substring.start.0);
        for near in [row.wrapping_sub(3), row + 4] {
            self.lcp.prefetch(near);
            self.positions.prefetch(near);
        }
        Row(row)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn interval(&self, needle: Needle<'_>, row: Row) -> Range<Row> {
        match needle {
            Needle::Substring(substring) => self.around(row, substring.len),
            Needle::Bytes(pattern) => self.rows_of_literal(pattern),
        }
    }

    /// The rows that share `len` symbols with `row`.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn around(&self, row: Row, len: u64) -> Range<Row> {
        let (mut start, mut end) = (row.0, row.0 + 1);
        while start > 0 && self.lcp.get(start) >= len {
            if start.is_multiple_of(BLOCK) && row.0 - start >= BLOCK {
                start = self.lcp_minima.skip_back(start, len).max(1);
            }
            start -= 1;
        }
        while end < self.lcp.len() && self.lcp.get(end) >= len {
            end += 1;
            if end.is_multiple_of(BLOCK) && end - row.0 >= BLOCK {
                end = self.lcp_minima.skip_forward(end, len);
            }
        }
        Row(start)..Row(end)
    }

    /// Binary search for the first row of a literal; the LCP gives the rest.
    fn rows_of_literal(&self, pattern: &[u8]) -> Range<Row> {
        let len = pattern.len() as u64;
        let head =
            |row| self.bytes(self.catalog.pieces.suffix(Pos(self.positions.get(row))).prefix(len));
        let first = partition_point(0..self.lcp.len(), |row| head(row) < pattern);
        if first < self.lcp.len() && head(first) == pattern {
            return self.around(Row(first), len);
        }
        Range::default()
    }

    /// Tells `tally` which of the generalized `rows` lie in `target`.
    #[inline(always)]
    fn restrict(&self, rows: Range<Row>, target: &Bounds, tally: &mut impl Tally) {
        if rows.size() > SCAN_ROWS {
            return tally.add_rows(Strand::Forward, self.members.among(target, rows));
        }
        rows.each().for_each(|row| tally.add_if_in(target, Pos(self.positions.get(row.0))));
    }

    /// As [`Engine::follow_links`].
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn walk(&self, needle: Needle<'_>, mut visit: impl FnMut(Pos)) -> bool {
        let Needle::Substring(span) = needle else { return false };
        // Prefetch first, so that `visit` overlaps the cache miss for the row even if the span is too short for links.
        self.rows.prefetch(span.start.0);
        visit(span.start);
        let links = self.links.as_ref().filter(|links| span.len >= links.threshold());
        links.is_some_and(|links| links.walk(span, WALK_BUDGET, || WALK_BUDGET, visit))
    }

    #[inline(always)]
    fn search_target(
        &self,
        &(needle, ref target): &Pair<'_>,
        mut tally: &mut (impl Tally + ?Sized),
    ) {
        if needle.len() <= target.len && !self.walk(needle, |pos| tally.add_if_in(target, pos)) {
            tally.clear();
            self.restrict(self.interval(needle, self.row_of_span(needle)), target, &mut tally);
        }
    }
}

impl Engine for Fast {
    fn links(&self) -> Option<&Links> {
        self.links.as_ref()
    }

    fn follow_links(&self, needle: Needle<'_>, visit: &mut dyn FnMut(Pos)) -> bool {
        self.walk(needle, visit)
    }

    fn find(&self, needle: Needle<'_>) -> Found {
        match Found::in_rows(needle, self.interval(needle, self.row_of_span(needle))) {
            Found::Rows(rows) if rows.size() <= FEW as u64 => {
                Found::At(rows.each().map(|row| Pos(self.positions.get(row.0))).collect())
            }
            found => found,
        }
    }

    fn longest_suffix(&self, bytes: &[u8]) -> (u64, Range<Row>) {
        let (mut best, len) = ((0, Row(0)..Row(self.lcp.len())), bytes.len() as u64);
        let mut is_absent = |start: u64| {
            let rows = self.rows_of_literal(&bytes[start as usize..]);
            let is_absent = rows.is_empty();
            if !is_absent {
                best = (len - start, rows);
            }
            is_absent
        };
        if len > 0 && is_absent(0) {
            partition_point(1..len, is_absent);
        }
        best
    }

    fn growth(&self) -> Direction {
        Direction::Rightward
    }

    fn extend(&self, steps: &mut [Step<'_>]) {
        for Step { rows, len, bytes } in steps.iter_mut().filter(|_| !IS_LEAN) {
            for (len, &byte) in (*len..).zip(*bytes) {
                let start = partition_point(rows.start.0..rows.end.0, |row| {
                    self.byte_of(row, len) < Some(byte)
                });
                let occurs = start < rows.end.0 && self.byte_of(start, len) == Some(byte);
                *rows = if occurs { self.around(Row(start), len + 1) } else { Range::default() };
            }
        }
    }

    fn for_each_byte(&self, visit: &mut dyn FnMut(u8, u64)) {
        // The rows of the separators come first.
        let mut row = Row(self.catalog.pieces.count());
        for _ in 0..=u8::MAX {
            let Some(byte) = (row.0 < self.lcp.len()).then(|| self.byte_of(row.0, 0)).flatten()
            else {
                return;
            };
            let end = self.around(row, 1).end;
            visit(byte, end - row);
            row = end;
        }
    }

    #[inline(never)]
    fn search(&self, query: &Pair<'_>, tally: &mut dyn Tally) {
        self.search_target(query, tally);
    }

    fn count(&self, query: &Pair<'_>) -> u64 {
        engine::tally(
            self,
            query,
            #[inline(always)]
            |tally| self.search_target(query, tally),
        )
    }

    fn count_batch(&self, queries: &[Pair<'_>], counts: &mut [u64]) {
        if IS_LEAN {
            return engine::count_each(self, queries, counts);
        }
        let fitting = || {
            queries.iter().enumerate().filter(|(_, (needle, target))| needle.len() <= target.len)
        };
        for (_, (needle, _)) in fitting() {
            if let Needle::Substring(substring) = needle {
                self.rows.prefetch(substring.start.0);
            }
        }
        let rows: ArrayVec<Row, BATCH> =
            fitting().map(|(_, &(needle, _))| self.row_of_span(needle)).collect();
        for ((at, &(needle, ref target)), row) in fitting().zip(rows) {
            self.restrict(self.interval(needle, row), target, &mut counts[at]);
        }
    }

    fn locate(&self, query: &Pair<'_>) -> Occurrences {
        engine::tally(
            self,
            query,
            #[inline(always)]
            |tally| self.search_target(query, tally),
        )
    }

    fn extract(&self, substring: Substring, out: &mut [u8]) {
        out.copy_from_slice(self.bytes(substring));
    }

    fn common_prefix(&self, a: Substring, b: Substring) -> u64 {
        let (a_row, b_row) = (self.row(a).0, self.row(b).0);
        let (min, ends) = self.lcp_minima.min(a_row.min(b_row) + 1..a_row.max(b_row) + 1);
        ends.into_iter()
            .flatten()
            .fold(min.min(a.len).min(b.len), |min, row| min.min(self.lcp.get(row)))
    }

    fn row(&self, substring: Substring) -> Row {
        Row(self.rows.get(substring.start.0))
    }

    fn for_each_row(&self, substring: Substring, visit: &mut dyn FnMut(Pos, Row)) {
        (substring.start..substring.end())
            .each()
            .for_each(|pos| visit(pos, Row(self.rows.get(pos.0))));
    }

    fn positions(&self, rows: &[Row], _: Option<Pos>) -> Few<Pos> {
        rows.iter().map(|row| Pos(self.positions.get(row.0))).collect()
    }

    fn own_rows(&self, document: &Bounds) -> Option<Range<OwnRow>> {
        Some(OwnRow(document.text.start.0)..OwnRow(document.text.end.0))
    }

    fn own_positions(&self, _: &Bounds, rows: &[OwnRow]) -> Few<Pos> {
        rows.iter().map(|&own| Pos(self.positions.get(self.members.generalized(own).0))).collect()
    }

    fn lookup_cost(&self) -> u64 {
        LOOKUP
    }

    fn walk_cost(&self, document: &Bounds) -> u64 {
        document.text.size() * LOOKUP
    }
}
