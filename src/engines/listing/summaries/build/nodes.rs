//! Which nodes of the suffix tree are kept, for each value of F that the build may choose.

use std::ops::Range;

use crate::file::{Scratch, Spool};
use crate::types::error::Result;
use crate::types::ids::{Interval, Row};
use crate::types::options::Threshold;

/// Each value of F that is tried is this many times the one before.
const STEP: u64 = 4;

/// The lowest F that a build chooses by itself. Looking up fewer rows is too quick to be worth more summaries, and where
/// the BWT has long runs one lookup serves several.
pub(crate) fn least_fringe(has_long_runs: bool) -> u64 {
    (if cfg!(test) { 8 } else { 256 }) * if has_long_runs { STEP } else { 1 }
}

/// A set of values of F, with a bit for each by its place in the list.
pub(super) type Choices = u8;

/// Takes the nodes of the suffix tree as they close, each after its descendants.
pub(crate) struct KeptNodes {
    choices: Vec<Choice>,
    /// Two numbers for each node that some choice keeps: its start, and its end above the set of those choices.
    nodes: Spool,
}

pub(super) struct Choice {
    pub most_fringe: u64,
    pub kept: u64,
    /// For each closed node of more than `most_fringe` rows whose parent is open, its start and the size of the
    /// largest kept node within it. They do not overlap, so there are few.
    closed: Vec<(Row, u64)>,
}

pub(super) struct Node {
    pub rows: Range<Row>,
    pub kept_by: Choices,
    /// The number of the first node within this one, which may be itself.
    first: usize,
}

impl KeptNodes {
    pub fn new(threshold: Threshold, has_long_runs: bool, scratch: &Scratch) -> Self {
        let (least, choices) = match threshold {
            Threshold::Automatic => (least_fringe(has_long_runs), Choices::BITS),
            Threshold::From(rows) => (rows, 1),
            Threshold::Off => (0, 0),
        };
        let choice = |at| Choice { most_fringe: least * STEP.pow(at), kept: 0, closed: Vec::new() };
        Self { choices: (0..choices).map(choice).collect(), nodes: Spool::new(scratch) }
    }

    /// No node of this many rows or fewer is kept.
    pub fn least_fringe(&self) -> u64 {
        self.choices.first().map_or(u64::MAX, |choice| choice.most_fringe)
    }

    #[inline(never)]
    pub fn close(&mut self, rows: Range<Row>) {
        let mut kept_by: Choices = 0;
        let choices = self.choices.iter_mut().take_while(|it| rows.size() > it.most_fringe);
        for (at, choice) in choices.enumerate() {
            let mut largest = 0;
            while let Some((_, size)) = choice.closed.pop_if(|(start, _)| *start >= rows.start) {
                largest = size.max(largest);
            }
            if rows.size() - largest > choice.most_fringe {
                (largest, choice.kept, kept_by) = (rows.size(), choice.kept + 1, kept_by | 1 << at);
            }
            choice.closed.push((rows.start, largest));
        }
        if kept_by != 0 {
            self.nodes.extend(&rows.start.0.to_le_bytes());
            self.nodes.extend(&(rows.end.0 << Choices::BITS | u64::from(kept_by)).to_le_bytes());
        }
    }

    /// The choices, and the nodes of those that `is_open` allows.
    pub(super) fn finish(
        self,
        is_open: impl Fn(&Choice) -> bool,
    ) -> Result<(Vec<Choice>, Vec<Node>)> {
        let open =
            self.choices.iter().rfold(0, |set, choice| set << 1 | Choices::from(is_open(choice)));
        let (spooled, mut nodes) = (self.nodes.finish()?, Vec::<Node>::new());
        nodes.reserve_exact(spooled.len() as usize / 16);
        spooled.for_each_part(0..spooled.len(), |part| {
            for pair in part.as_chunks().0.as_chunks::<2>().0 {
                let [start, end] = pair.map(u64::from_le_bytes);
                let (rows, kept_by) =
                    (Row(start)..Row(end >> Choices::BITS), end as Choices & open);
                if kept_by != 0 {
                    let children =
                        outermost(&nodes).take_while(|&at| nodes[at].rows.start >= rows.start);
                    let first = children.last().map_or(nodes.len(), |at| nodes[at].first);
                    nodes.push(Node { rows, kept_by, first });
                }
            }
        })?;
        Ok((self.choices, nodes))
    }
}

/// The numbers of those of `nodes` that lie in no other, from the last to the first.
pub(super) fn outermost(nodes: &[Node]) -> impl Iterator<Item = usize> + Clone {
    std::iter::successors(nodes.len().checked_sub(1), |&at| nodes[at].first.checked_sub(1))
}

pub(super) fn children(nodes: &[Node], parent: usize) -> impl Iterator<Item = usize> + Clone {
    outermost(&nodes[..parent]).take_while(move |&at| at >= nodes[parent].first)
}
