//! Splits the rows of a pattern by the characters that stand beside it, in time that does not depend on their number.
//!
//! Backward search does that for all the characters in lockstep. Wherever it cannot, the rows are bisected.

use alloc::vec::Vec;
use core::ops::{Range, RangeInclusive};

use super::Index;
use super::characters::{Branch, Context};
use crate::engines::engine::{Needle, Step, positions_in};
use crate::parts::boundary::{LONGEST_CONTEXT, is_unfinished};
use crate::system::platform::IS_LEAN;
use crate::types::ids::{Direction, Interval, Pos, Row, Substring, gallop, partition_point};

/// Backward search pays for each symbol of a node, so the rows of a longer one are bisected.
const LONGEST_SEARCHED: u64 = if cfg!(test) { 12 } else { 128 };
/// So are this many rows or fewer.
const FEW_ROWS: u64 = 4;
/// The steps of backward search, among many, that take as long as looking up one row and reading its text.
const STEPS_A_ROW: u64 = if cfg!(test) { 1 } else { 32 };

/// Some occurrences of a pattern that have the same text around them.
#[derive(Clone)]
pub(crate) struct Node {
    /// The rows of the suffixes that start with that text. There is at least one.
    pub rows: Range<Row>,
    /// How many of its symbols come before the pattern, and how many there are from the pattern's start on.
    pub before: u64,
    pub len: u64,
    /// Whether no other row starts with that text, and it has no separator. Only then are the rows those of a pattern.
    pub is_whole: bool,
}

impl Node {
    pub fn new(rows: Range<Row>, len: u64) -> Self {
        Self { rows, before: 0, len, is_whole: true }
    }
}

impl Index {
    /// Whether backward search can extend a node.
    pub(crate) fn searches_backward(&self) -> bool {
        !IS_LEAN && self.engine.growth() == Direction::Leftward
    }

    /// Where the pattern starts in each row of `node`.
    pub(crate) fn starts_in(&self, node: &Node) -> impl Iterator<Item = Pos> + use<'_> {
        let before = node.before;
        positions_in(&*self.engine, node.rows.clone()).map(move |pos| self.moved(pos, before))
    }

    /// The text of a `node` that is whole.
    pub(crate) fn needle_of(&self, node: &Node) -> Needle<'static> {
        Needle::Substring(self.suffix_in(node.rows.start).prefix(node.before + node.len))
    }

    /// What is left of the record after `node`, in some of its `rows`.
    pub(crate) fn texts_after<const N: usize>(
        &self,
        node: &Node,
        rows: [Row; N],
    ) -> [Substring; N] {
        let positions = self.engine.positions(&rows, None);
        core::array::from_fn(|at| {
            let text = self.catalog.pieces.suffix(self.moved(positions[at], node.before));
            text.part(node.len.min(text.len)..text.len)
        })
    }

    /// The rows of `node` by the character after it, in order. Bytes that are no character come with the byte that broke
    /// them. Characters whose first byte is not `wanted` are left out, and the end of a record counts as 0 there.
    pub(crate) fn following(&self, node: &Node, wanted: &RangeInclusive<u8>) -> Vec<Branch> {
        let (mut branches, is_complete) = (Vec::new(), &|it: &[u8]| !is_unfinished(it));
        let ends = self.texts_after(node, [node.rows.start, node.rows.end - 1]);
        let [first, last] = ends.map(|text| self.context(text, is_complete));
        let is_wanted = |it: &Branch| wanted.contains(it.bytes.first().unwrap_or(&0));
        if first == last || !self.is_searchable(node) {
            self.bisect(node, node.rows.clone(), [first, last], is_complete, &mut branches);
            branches.retain(is_wanted);
            return branches;
        }
        let (bytes, possible) = (&self.bytes_before(ends[0], node), first.first()..=last.first());
        let letters = self.letters().iter();
        let letters = letters.filter(|it| possible.contains(&it.bytes.first()) && is_wanted(it));
        for letter in self.prepended(bytes, letters, &node.rows) {
            if is_complete(&letter.bytes) {
                branches.push(letter);
                continue;
            }
            let mut rows = letter.rows;
            let known =
                if rows.size() > FEW_ROWS { self.wide_characters(letter.bytes[0]) } else { &[] };
            let known = known.iter().filter(|_| known.len() as u64 <= rows.size() * STEPS_A_ROW);
            for character in self.prepended(bytes, known, &rows) {
                self.branch(node, rows.start..character.rows.start, is_complete, &mut branches);
                rows.start = character.rows.end;
                branches.push(character);
            }
            self.branch(node, rows, is_complete, &mut branches);
        }
        branches
    }

    /// Whether backward search is the way to find what follows `node`.
    pub(crate) fn is_searchable(&self, node: &Node) -> bool {
        let is_short = node.before + node.len <= LONGEST_SEARCHED;
        self.searches_backward() && node.is_whole && is_short && node.rows.size() > FEW_ROWS
    }

    /// The rows of a searchable `node` that end a record, and then those that go on with each of the sorted `strings`.
    pub(crate) fn followed_by(&self, node: &Node, strings: &[Branch]) -> Vec<Branch> {
        let [text] = self.texts_after(node, [node.rows.start]);
        let strings = self.letters()[..1].iter().chain(strings);
        self.prepended(&self.bytes_before(text, node), strings, &node.rows)
    }

    /// The rows that start with each of `strings`, and go on with `node`.
    pub(crate) fn preceded_by(&self, node: &Node, strings: &[Branch]) -> Vec<Branch> {
        let step = |it| Step { rows: node.rows.clone(), len: node.len, bytes: it };
        let mut steps: Vec<_> = strings.iter().map(|it| step(&it.bytes[..])).collect();
        if self.searches_backward() {
            self.engine.extend(&mut steps);
        } else {
            for (step, it) in steps.iter_mut().zip(strings) {
                step.rows = self.leading_to(node, it.rows.clone(), it.bytes.len() as u64);
            }
        }
        let found = strings.iter().zip(steps).filter(|(_, step)| !step.rows.is_empty());
        found.map(|(it, step)| Branch { bytes: it.bytes.clone(), rows: step.rows }).collect()
    }

    /// The rows that start with a separator and go on with `node`, in up to two ranges.
    pub(crate) fn record_starts(&self, node: &Node) -> Vec<Range<Row>> {
        // The last separator stands before the first record, but its row is out of order.
        let mut separators = [Row(0)..Row(1), Row(1)..Row(self.catalog.pieces.count())];
        if self.searches_backward() {
            let count_in = |rows: Range<Row>| {
                let others = self.preceded_by(&Node::new(rows.clone(), 0), &self.letters()[1..]);
                rows.size().saturating_sub(others.iter().map(|it| it.rows.size()).sum())
            };
            let count @ 1.. = count_in(node.rows.clone()) else { return Vec::new() };
            let first = self.engine.row(self.catalog.pieces.suffix(Pos(0)));
            let has_first = u64::from(node.rows.contains(&first));
            let start =
                Row(count_in(Row(0)..node.rows.start) + u64::from(first >= node.rows.start));
            separators = [Row(0)..Row(has_first), start..start + (count - has_first)];
        } else {
            separators = separators.map(|rows| self.leading_to(node, rows, 1));
        }
        separators.into_iter().filter(|rows| !rows.is_empty()).collect()
    }

    /// Adds to `branches` some `rows` of `node`, cut by the shortest string after it that is complete.
    pub(crate) fn branch(
        &self,
        node: &Node,
        rows: Range<Row>,
        is_complete: &dyn Fn(&[u8]) -> bool,
        branches: &mut Vec<Branch>,
    ) {
        if !rows.is_empty() {
            let ends = self.texts_after(node, [rows.start, rows.end - 1]);
            self.bisect(
                node,
                rows,
                ends.map(|it| self.context(it, is_complete)),
                is_complete,
                branches,
            );
        }
    }

    /// As [`branch`](Self::branch), given the strings of the first row and the last.
    fn bisect(
        &self,
        node: &Node,
        rows: Range<Row>,
        [first, last]: [Context; 2],
        is_complete: &dyn Fn(&[u8]) -> bool,
        branches: &mut Vec<Branch>,
    ) {
        let middle = rows.start + rows.size() / 2;
        if first != last && rows.size() > 2 {
            let bytes = self.context(self.texts_after(node, [middle])[0], is_complete);
            self.bisect(
                node,
                rows.start..middle + 1,
                [first, bytes.clone()],
                is_complete,
                branches,
            );
            return self.bisect(node, middle..rows.end, [bytes, last], is_complete, branches);
        }
        let end = if first == last { rows.end } else { middle };
        match branches.last_mut().filter(|it| it.rows.end > rows.start) {
            Some(shared) => shared.rows.end = end,
            None => branches.push(Branch { bytes: first, rows: rows.start..end }),
        }
        branches.extend((end < rows.end).then_some(Branch { bytes: last, rows: end..rows.end }));
    }

    /// The rows of `bytes` with each of `strings` after them, where there are any. They lie `within` these, in order.
    pub(super) fn prepended<'s>(
        &self,
        bytes: &[u8],
        strings: impl Iterator<Item = &'s Branch>,
        within: &Range<Row>,
    ) -> Vec<Branch> {
        let (strings, (rest, last)) =
            (Vec::from_iter(strings), bytes.split_at(bytes.len().max(1) - 1));
        // Neighbouring strings share an edge, and one step moves any two edges. Few strings outlast that step.
        let mut edges: Vec<_> =
            strings.iter().flat_map(|it| [it.rows.start, it.rows.end]).collect();
        edges.dedup();
        let pair = |it: &[Row]| Step { rows: it[0]..it[it.len() - 1], len: 1, bytes: last };
        let (mut pairs, mut at) = (Vec::from_iter(edges.chunks(2).map(pair)), 0);
        self.engine.extend(&mut pairs);
        let mut moved = |row| {
            at += usize::from(edges[at] != row);
            [pairs[at / 2].rows.start, pairs[at / 2].rows.end][at % 2]
        };
        let steps = strings.into_iter().map(|it| (it, moved(it.rows.start)..moved(it.rows.end)));
        let (strings, mut steps): (Vec<_>, Vec<_>) = steps
            .filter(|(_, rows)| !rows.is_empty())
            .map(|(it, rows)| (it, Step { rows, len: 1, bytes: rest }))
            .unzip();
        if !rest.is_empty() {
            self.engine.extend(&mut steps);
        }
        // In a damaged index the branches could overlap, and a walk down them would never end.
        let mut reached = within.start;
        let branch = |(it, step): (&Branch, Step<'_>)| {
            let rows = step.rows.start.max(reached)..step.rows.end.min(within.end);
            reached = Some(rows.end).filter(|_| !rows.is_empty())?;
            Some(Branch { bytes: it.bytes.clone(), rows })
        };
        strings.into_iter().zip(steps).filter_map(branch).collect()
    }

    /// Those of `rows`, which all start with the same `len` symbols, that go on with a row of `node`.
    fn leading_to(&self, node: &Node, rows: Range<Row>, len: u64) -> Range<Row> {
        let next = |row| {
            let pos = self.moved(self.engine.positions(&[Row(row)], None)[0], len);
            self.engine.row(self.catalog.pieces.suffix(pos))
        };
        let start = partition_point(rows.start.0..rows.end.0, |row| next(row) < node.rows.start);
        Row(start)
            ..Row(start + gallop(rows.end.0 - start, 1, |it| next(start + it - 1) < node.rows.end))
    }

    /// The shortest start of `text` that is complete, or else all of it.
    fn context(&self, text: Substring, is_complete: &dyn Fn(&[u8]) -> bool) -> Context {
        let mut bytes = Context::from([0; LONGEST_CONTEXT]);
        bytes.truncate(text.len.min(LONGEST_CONTEXT as u64) as usize);
        self.engine.extract(text.prefix(bytes.len() as u64), &mut bytes);
        bytes.truncate(
            (1..bytes.len()).find(|&len| is_complete(&bytes[..len])).unwrap_or(bytes.len()),
        );
        bytes
    }

    /// The text of a searchable `node`, given some `text` after it.
    fn bytes_before(&self, text: Substring, node: &Node) -> Vec<u8> {
        let len = node.before + node.len;
        self.read_indexed(Substring { start: text.start - len, len, ..text }).unwrap_or_default()
    }

    /// The position so many symbols after `pos`, if the text is taken as a circle.
    fn moved(&self, pos: Pos, symbols: u64) -> Pos {
        Pos((pos.0 + symbols) % self.catalog.pieces.text_len())
    }
}
