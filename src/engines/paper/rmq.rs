//! Range minimum queries (RMQ) in 2n + o(n) bits, with the values thrown away.
//!
//! Make each value the child of the nearest smaller one to its left, or else of a root. That is Fischer
//! and Heun's 2d-min-heap, and its nodes in preorder are the values in order. The minimum of a range is
//! the highest ancestor of its last value that still lies in the range. The tree is kept as balanced
//! parentheses.

use std::ops::Range;

use vers_vecs::{BpBuilder, BpTree, LevelTree, Tree, TreeBuilder};

use crate::types::ids::gallop;

pub(super) struct Rmq(BpTree);

impl Rmq {
    pub fn new(values: impl Iterator<Item = u32>) -> Self {
        let (mut tree, mut ancestors) = (BpBuilder::new(), Vec::new());
        tree.enter_node();
        for value in values {
            while ancestors.pop_if(|ancestor| *ancestor >= value).is_some() {
                tree.leave_node();
            }
            tree.enter_node();
            ancestors.push(value);
        }
        (0..=ancestors.len()).for_each(|_| tree.leave_node());
        Self(tree.build().expect("every node is closed"))
    }

    /// Where the minimum of `range`, which is not empty, stands.
    ///
    /// The theorems assume constant time. This searches the ancestors, in O(log² n) at worst, which is
    /// still less than the lookups around it take.
    pub fn index_of_min(&self, range: Range<usize>) -> usize {
        // The root is node 0, so each value's node is its index plus one.
        let (first, last) = (self.0.node_handle(range.start + 1), self.0.node_handle(range.end));
        let ancestor = |levels| self.0.level_ancestor(last, levels).expect("the node is that deep");
        let levels = gallop(self.0.depth(last) - 1, 1, |levels| ancestor(levels) >= first);
        self.0.node_index(ancestor(levels)) - 1
    }

    pub fn bytes(&self) -> usize {
        self.0.heap_size()
    }
}
