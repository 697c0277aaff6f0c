//! The suffix tree nodes above the current row, shallowest first.
//!
//! A run of one byte opens a node for each of its bytes. So the part of the stack far from the top
//! is frozen into columns that take next to no room, and the build's memory does not depend on the text.

use std::collections::HashMap;

use super::column::Column;
use crate::types::ids::{Row, partition_point};

/// Nodes frozen at a time. Tests use few, so that small texts freeze and thaw.
pub(super) const CHUNK: usize = if cfg!(test) { 8 } else { 1 << 14 };
/// How many nodes at the top of the stack are searched first. The common ancestor is usually among them.
const NEAR: usize = 8;

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    /// The first row of its latest child.
    pub row: Row,
    /// The length of the prefix that its rows share.
    pub depth: u64,
    pub repeats: u64,
}

struct Chunk {
    rows: Column,
    depths: Column,
    repeats: Column,
    /// The repeats charged since the chunk was frozen, by the node's index in the chunk.
    late: HashMap<u64, u64>,
}

pub(super) struct Stack {
    frozen: Vec<Chunk>,
    /// The nodes near the top of the stack, which are not frozen. There is always one.
    live: Vec<Node>,
}

impl Stack {
    /// A stack that holds only the root.
    pub fn new() -> Self {
        Self { frozen: Vec::new(), live: vec![Node::default()] }
    }

    #[inline(always)]
    pub fn top(&mut self) -> &mut Node {
        self.live.last_mut().expect("the root stays open")
    }

    #[inline(always)]
    pub fn push(&mut self, node: Node) {
        self.live.push(node);
        if self.live.len() == 2 * CHUNK {
            self.freeze();
        }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Node {
        let node = self.live.pop().expect("the root stays open");
        if self.live.is_empty() {
            self.thaw();
        }
        node
    }

    /// Charges a repeat to the lowest common ancestor of the current row and `earlier`; gives its depth.
    #[inline(always)]
    pub fn charge_common_ancestor(&mut self, earlier: Row) -> u64 {
        let last_row = |chunk: &Chunk| Row(chunk.rows.get(CHUNK as u64 - 1));
        if self.frozen.last().is_some_and(|chunk| last_row(chunk) > earlier) {
            let at = self.frozen.partition_point(|chunk| last_row(chunk) <= earlier);
            let chunk = &mut self.frozen[at];
            let at = partition_point(0..CHUNK as u64, |at| Row(chunk.rows.get(at)) <= earlier);
            *chunk.late.entry(at).or_default() += 1;
            return chunk.depths.get(at);
        }
        // Counting a few nodes is quicker than a binary search, whose loads wait for one another.
        let below = self.live.len().saturating_sub(NEAR);
        let is_higher = |node: &Node| node.row <= earlier;
        let at = match self.live.last_chunk::<NEAR>() {
            Some(near) if is_higher(&near[0]) => {
                below + near.iter().filter(|it| is_higher(it)).count()
            }
            _ => self.live.partition_point(is_higher),
        };
        self.live[at].repeats += 1;
        self.live[at].depth
    }

    #[cold]
    fn freeze(&mut self) {
        let column = |field: fn(&Node) -> u64| Column::new(self.live[..CHUNK].iter().map(field));
        self.frozen.push(Chunk {
            rows: column(|node| node.row.0),
            depths: column(|node| node.depth),
            repeats: column(|node| node.repeats),
            late: HashMap::new(),
        });
        self.live.drain(..CHUNK);
    }

    #[cold]
    fn thaw(&mut self) {
        let chunk = self.frozen.pop().expect("the root stays open");
        self.live.extend((0..CHUNK as u64).map(|at| Node {
            row: Row(chunk.rows.get(at)),
            depth: chunk.depths.get(at),
            repeats: chunk.repeats.get(at) + chunk.late.get(&at).unwrap_or(&0),
        }));
    }
}
