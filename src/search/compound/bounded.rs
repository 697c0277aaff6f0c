//! The occurrences of one exact pattern in one index that lie between boundaries.
//!
//! Those of a frequent pattern are a few nodes, one for each pair of contexts that it has, such as a space before it and
//! a comma after. Otherwise each occurrence is checked against the text.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use crate::engines::engine::{LOOKUPS_A_SEARCH, Needle, gather, positions_in};
use crate::engines::listing::DocumentCounts;
use crate::engines::tally::Collector;
use crate::parts::boundary::{Boundary, Edge};
use crate::search::group::Locate;
use crate::search::index::{Branch, Index, Node};
use crate::types::error::{Result, push};
use crate::types::ids::{Direction, DocId, Interval, Pos, Substring};

/// Checking this many occurrences costs about as much as finding their contexts by backward search, or by bisection.
const FEW_HITS: [u64; 2] = if cfg!(test) { [2, 2] } else { [32, 4096] };

#[derive(Clone, Copy)]
pub(crate) struct Bounded<'a> {
    index: &'a Index,
    edges: [Option<Edge>; 2],
}

/// Some occurrences by their starts, and the others as nodes. The nodes may have rows outside the targets.
#[derive(Default)]
pub(super) struct Matched {
    pub starts: Vec<Pos>,
    pub nodes: Vec<Node>,
}

impl<'a> Bounded<'a> {
    pub fn new(index: &'a Index, [start, end]: [Option<Boundary>; 2]) -> Self {
        let has_both_strands = index.catalog.both_strands;
        let edge =
            |it: Option<_>, side| it.map(|boundary| Edge { boundary, side, has_both_strands });
        Self { index, edges: [edge(start, Direction::Leftward), edge(end, Direction::Rightward)] }
    }

    /// Whether the `len` symbols at `start` lie between the boundaries.
    pub fn holds(self, start: Pos, len: u64) -> bool {
        let Index { catalog, engine, .. } = self.index;
        let piece = catalog.pieces.whole(catalog.pieces.at(start));
        let read = |start, out: &mut [u8]| {
            engine.extract(Substring { start: Pos(start), len: out.len() as u64, ..piece }, out)
        };
        let record = piece.start.0..piece.end().0;
        let ends = [start, start + len].map(|pos| pos.0.clamp(record.start, record.end));
        self.edges
            .iter()
            .zip(ends)
            .all(|(it, at)| it.is_none_or(|it| it.holds_at(at, &record, read)))
    }

    /// The parts of `node` that lie between the boundaries. Those of up to `most_joined` rows need not be whole.
    pub fn nodes(self, node: &Node, most_joined: u64) -> Vec<Node> {
        let (index, [start, end]) = (self.index, self.edges);
        let ending = |node: Node| match end {
            Some(edge) => self.ending(&node, edge, most_joined),
            None => [node].into(),
        };
        let Some(start) = start else { return ending(node.clone()) };
        let after = |it: Branch, node: &Node| Node {
            rows: it.rows,
            before: it.bytes.len() as u64,
            ..*node
        };
        let first = |rows| Node { rows, before: 1, len: node.len, is_whole: false };
        let mut nodes: Vec<_> =
            index.record_starts(node).into_iter().map(first).flat_map(ending).collect();
        let lefts = index.preceded_by(node, &self.marks(start));
        if index.searches_backward() && end.is_some() && !lefts.is_empty() {
            // A context on the right is searched for once, and then each one on the left costs it only a step or two.
            for right in ending(node.clone()) {
                nodes.extend(
                    index.preceded_by(&right, &lefts).into_iter().map(|it| after(it, &right)),
                );
            }
        } else {
            nodes.extend(lefts.into_iter().flat_map(|it| ending(after(it, node))));
        }
        nodes
    }

    /// The parts of `node` that end at `edge`.
    fn ending(self, node: &Node, edge: Edge, most_joined: u64) -> Vec<Node> {
        let (index, mut branches) = (self.index, Vec::new());
        if index.is_searchable(node) {
            branches = index.followed_by(node, &self.marks(edge));
        } else {
            index.branch(node, node.rows.clone(), &|it| edge.judge(it).is_some(), &mut branches);
            branches.retain(|it| edge.holds(&it.bytes));
        }
        let ended = |Branch { bytes, rows }| {
            let is_whole = node.is_whole && !bytes.is_empty() && rows.size() > most_joined;
            Node { rows, len: node.len + bytes.len() as u64, is_whole, ..*node }
        };
        let mut nodes: Vec<_> = branches.into_iter().map(ended).collect();
        nodes.dedup_by(|next, last| {
            let joins = last.rows.end == next.rows.start && !last.is_whole && !next.is_whole;
            last.rows.end = if joins { next.rows.end } else { last.rows.end };
            joins
        });
        nodes
    }

    /// The strings of the index that make `edge`, in order.
    fn marks(self, edge: Edge) -> Cow<'a, [Branch]> {
        if edge.boundary == Boundary::Word {
            return self.index.marks();
        }
        let crlf = if edge.side == Direction::Leftward { b"\n\r" } else { b"\r\n" };
        let occurring = |bytes: &[u8]| {
            let (len, rows) = self.index.engine.longest_suffix(bytes);
            (len == bytes.len() as u64)
                .then(|| Branch { bytes: bytes.iter().copied().collect(), rows })
        };
        [&b"\n"[..], crlf].into_iter().filter(|it| edge.holds(it)).filter_map(occurring).collect()
    }

    /// Finds `needle` in the sorted `targets`, or else everywhere. The caller looks up each row of a node, unless it is
    /// whole and has more than `search`, which is then its cost in lookups.
    pub(super) fn find(
        self,
        needle: Needle<'_>,
        targets: Option<&[DocId]>,
        search: u64,
    ) -> Result<Matched> {
        let (index, mut starts) = (self.index, Vec::new());
        let few = FEW_HITS[usize::from(!index.searches_backward())];
        let in_targets = |ids| index.counts_by_document(needle, None, Some(ids));
        let hits = targets.map_or(u64::MAX, |ids| in_targets(ids).iter().map(|it| it.1).sum());
        if hits == 0 {
            return Ok(Matched::default());
        }
        if hits > few {
            let rows = gather(&*index.engine, needle, &mut starts);
            if rows.size() > few {
                let nodes = self.nodes(&Node::new(rows, needle.len()), search);
                let lookups =
                    |it: &Node| it.rows.size().min(if it.is_whole { search } else { u64::MAX });
                if nodes.iter().map(lookups).sum::<u64>() < hits {
                    return Ok(Matched { starts, nodes });
                }
            } else if targets.is_none() {
                starts.extend(positions_in(&*index.engine, rows));
            }
        }
        let Some(targets) = targets else {
            starts.retain(|&start| self.holds(start, needle.len()));
            return Ok(Matched { starts, nodes: Vec::new() });
        };
        let (mut matched, (prepared, _)) =
            (Matched::default(), index.prepare(needle, Some(targets)));
        for target in targets.iter().map(|&id| index.catalog.bounds_of(id)) {
            let found = prepared.locate(index, needle, &target);
            let mut hits = Locate::new(index, target, needle.len(), found)?;
            core::iter::from_fn(|| hits.next_position())
                .filter(|&start| self.holds(start, needle.len()))
                .try_for_each(|start| push(&mut matched.starts, start))?;
        }
        Ok(matched)
    }

    /// Those of the sorted `targets`, or else of all documents, that hold `needle`, in order and with their counts.
    pub(super) fn counts(
        self,
        needle: Needle<'_>,
        targets: Option<&[DocId]>,
    ) -> Result<Vec<(DocId, u64)>> {
        let (index, search) = (self.index, LOOKUPS_A_SEARCH * targets.map_or(1, <[_]>::len) as u64);
        let Matched { starts, nodes } = self.find(needle, targets, search)?;
        let mut counts = DocumentCounts::new(&index.catalog, targets);
        starts.into_iter().for_each(|start| counts.add(start));
        for node in nodes {
            if node.is_whole && node.rows.size() > search {
                counts.extend(index.counts_in_rows(index.needle_of(&node), node.rows, targets));
            } else {
                index.starts_in(&node).for_each(|start| counts.add(start));
            }
        }
        Ok(counts.finish())
    }
}
