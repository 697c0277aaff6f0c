//! Goes best first down the trie of what follows some occurrences.
//!
//! No string is more frequent than its start. So the best candidate either is a finished continuation, and the next to
//! give, or is replaced by those that have one more character.

use alloc::collections::{BTreeSet, BinaryHeap};
use alloc::vec::Vec;
use core::cmp::{Ordering, Reverse};
use core::fmt;
use core::iter::FusedIterator;
use core::ops::RangeInclusive;

use super::{Next, Nodes};
use crate::parts::bits::common_prefix;
use crate::parts::boundary::{Edge, LONGEST_CONTEXT, is_unfinished, valid_start};
use crate::search::group::Member;
use crate::search::index::{Branch, Context, Node};
use crate::types::ids::{Direction, Interval};

/// Once so many candidates wait, those under a quarter of the best count are left for their parent to find again.
const MANY_CANDIDATES: usize = if cfg!(test) { 4 } else { 1 << 14 };
/// The most bytes that are read at a time from a path with no branch.
const LONGEST_READ: u64 = if cfg!(test) { 6 } else { 256 };

/// One string that follows a pattern. See [`Next`] for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Continuation {
    /// What follows. It is empty where the record or the word ends with the pattern.
    pub text: Vec<u8>,
    /// How often it follows, or in how many documents.
    pub count: u64,
}

/// The continuations of a pattern, each found when it is asked for. See [`Next`] for an example.
pub struct Continuations<'a> {
    options: Next,
    skipped: u64,
    /// Whether the pattern is empty.
    is_bare: bool,
    candidates: BinaryHeap<Candidate<'a>>,
}

#[derive(Clone)]
struct Candidate<'a> {
    /// No continuation that it leads to has a higher count.
    most: u64,
    text: Vec<u8>,
    nodes: Nodes<'a>,
    /// The characters that it still lacks. A word that may go on lacks any number.
    lacking: u64,
    /// Whether `most` is as low as it gets before it has children. Documents are counted only when that matters.
    is_counted: bool,
    /// It stands only for the children that have these first bytes, and this many rows or fewer.
    first_bytes: RangeInclusive<u8>,
    most_rows: u64,
}

impl<'a> Continuations<'a> {
    pub(super) fn new(options: Next, nodes: Nodes<'a>, skipped: u64, is_bare: bool) -> Self {
        let mut all = Self { options, skipped, is_bare, candidates: BinaryHeap::new() };
        let lacking = if options.is_word { u64::MAX } else { options.length };
        all.candidates.push(Candidate::new(u64::MAX, Vec::new(), nodes, lacking));
        all
    }

    /// How many bytes at the start of the pattern were left out, by [backing off](Next::back_off).
    pub fn skipped(&self) -> u64 {
        self.skipped
    }

    fn add_children(&mut self, mut parent: Candidate<'a>) {
        // Wide characters are many and mostly rare, so they wait their turn. But any of them may end a word.
        let defers_wide = parent.first_bytes == (0..=0xff) && !self.options.is_word;
        parent.first_bytes = if defers_wide { 0..=0x7f } else { parent.first_bytes };
        let is_crowded = self.candidates.len() >= MANY_CANDIDATES;
        let (least_rows, mut left) = (if is_crowded { parent.most / 4 } else { 0 }, 0);
        let all_rows: u64 = parent.nodes.iter().map(|(_, node)| node.rows.size()).sum();
        let (children, mut wide_rows) = (self.children(&parent), all_rows);
        for child in children.chunk_by(|a, b| a.0 == b.0) {
            let (character, rows) = (&child[0].0, child.iter().map(|it| it.2.rows.size()).sum());
            wide_rows -= rows;
            if rows < least_rows {
                left = left.max(rows);
            } else if rows <= parent.most_rows && !self.is_left_out(&parent, character) {
                let lacking = if character.is_empty() { 0 } else { parent.lacking - 1 };
                let needs_nodes = lacking > 0 || self.options.by_documents;
                let nodes =
                    child.iter().filter(|_| needs_nodes).map(|it| (it.1, it.2.clone())).collect();
                let text = [&parent.text[..], character].concat();
                let mut child = Candidate::new(rows.min(parent.most), text, nodes, lacking);
                child.is_counted = !self.options.by_documents;
                if rows == all_rows {
                    self.skip_shared(&mut child);
                }
                self.candidates.push(child);
            }
        }
        if defers_wide && wide_rows > 0 {
            let most = wide_rows.min(parent.most);
            self.candidates.push(Candidate { most, first_bytes: 0x80..=0xff, ..parent.clone() });
        }
        if left > 0 {
            self.candidates.push(Candidate { most: left, most_rows: left, ..parent });
        }
    }

    /// The occurrences of `parent` in order of the character after them, which is empty if their continuation ends there.
    fn children(&self, parent: &Candidate<'a>) -> Vec<(Context, Member<'a>, Node)> {
        let mut children = Vec::new();
        for (member, node) in &parent.nodes {
            let branches = member.index.following(node, &parent.first_bytes).into_iter();
            children.extend(branches.map(|Branch { mut bytes, rows }| {
                let is_cut = bytes.is_empty() || is_unfinished(&bytes);
                // The byte that broke a character starts the next.
                let is_broken = !is_cut && bytes.len() > 1 && str::from_utf8(&bytes).is_err();
                bytes.truncate(bytes.len() - usize::from(is_broken));
                let (len, is_whole) = (node.len + bytes.len() as u64, !is_cut && !is_broken);
                let child = Node { rows, len, is_whole: is_whole && node.is_whole, ..*node };
                (if self.ends_before(&bytes) { Context::new() } else { bytes }, *member, child)
            }));
        }
        children.sort_by(|a, b| a.0.cmp(&b.0));
        children
    }

    /// With no pattern, a string that starts inside a character or that is cut short is no continuation.
    fn is_left_out(&self, parent: &Candidate<'_>, character: &[u8]) -> bool {
        self.is_bare
            && match character {
                [] => parent.text.is_empty() || !self.options.is_word,
                [first, ..] => parent.text.is_empty() && (0x80..0xc0).contains(first),
            }
    }

    fn ends_before(&self, character: &[u8]) -> bool {
        self.options.is_word && Edge::of_word(Direction::Rightward).holds(character)
    }

    /// Adds to `candidate` the characters that all its occurrences go on with.
    fn skip_shared(&self, candidate: &mut Candidate<'_>) {
        let most = candidate.lacking.saturating_mul(LONGEST_CONTEXT as u64).min(LONGEST_READ);
        let mut shared = None::<Vec<u8>>;
        for (Member { index, .. }, node) in candidate.nodes.iter().filter(|_| most > 0) {
            for text in index.texts_after(node, [node.rows.start, node.rows.end - 1]) {
                let len = shared.as_ref().map_or(most, |it| it.len() as u64);
                let mut bytes = index.read_indexed(text.prefix(len)).unwrap_or_default();
                bytes.truncate(shared.map_or(bytes.len(), |it| common_prefix(&it, &bytes)));
                shared = Some(bytes);
            }
        }
        let shared = shared.unwrap_or_default();
        for character in valid_start(&shared).split_inclusive(|_| true).map(str::as_bytes) {
            if candidate.lacking == 0 || self.ends_before(character) {
                break;
            }
            candidate.lacking -= 1;
            candidate.text.extend(character);
            candidate.nodes.iter_mut().for_each(|(_, node)| node.len += character.len() as u64);
        }
    }
}

impl Iterator for Continuations<'_> {
    type Item = Continuation;

    fn next(&mut self) -> Option<Continuation> {
        loop {
            let mut best = self.candidates.pop()?;
            if !best.is_counted {
                (best.most, best.is_counted) = (best.most.min(best.documents()), true);
                self.candidates.push(best);
            } else if best.lacking == 0 {
                return Some(Continuation { text: best.text, count: best.most });
            } else {
                self.add_children(best);
            }
        }
    }
}

impl FusedIterator for Continuations<'_> {}

impl fmt::Debug for Continuations<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Continuations").field("options", &self.options).finish_non_exhaustive()
    }
}

impl<'a> Candidate<'a> {
    fn new(most: u64, text: Vec<u8>, nodes: Nodes<'a>, lacking: u64) -> Self {
        Self {
            most,
            text,
            nodes,
            lacking,
            is_counted: true,
            first_bytes: 0..=0xff,
            most_rows: u64::MAX,
        }
    }

    /// The number of its documents. Until it is finished, one that holds several of its nodes may count for each.
    fn documents(&self) -> u64 {
        let listed = |(member, node): &(Member<'_>, Node)| {
            member.index.list(node.before + node.len).including(node.rows.clone()).total()
        };
        let is_apart = self.nodes.is_sorted_by(|a, b| a.0.number < b.0.number);
        if self.lacking > 0 || is_apart && self.nodes.iter().all(|it| it.1.is_whole) {
            let each = self.nodes.iter();
            return each.map(|it| if it.1.is_whole { listed(it) } else { it.1.rows.size() }).sum();
        }
        let mut ids = BTreeSet::new();
        for (member @ Member { index, .. }, node) in &self.nodes {
            if node.is_whole {
                let holders = index.list(node.before + node.len).including(node.rows.clone());
                ids.extend(holders.map(|id| member.id(id)));
            } else {
                ids.extend(
                    index.starts_in(node).map(|it| member.id(index.catalog.document_at(it))),
                );
            }
        }
        ids.len() as u64
    }

    fn rank(&self) -> (u64, Reverse<&[u8]>) {
        (self.most, Reverse(&self.text))
    }
}

impl Ord for Candidate<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank().cmp(&other.rank())
    }
}

impl PartialOrd for Candidate<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.rank() == other.rank()
    }
}

impl Eq for Candidate<'_> {}
