//! Weighted level ancestors on any rooted tree: Theorem 1 of the paper.
//!
//! As in the paper, the tree is split into its low nodes and the rest, and the rest is cut into
//! heavy paths, so that a walk to the root meets at most log₂ n of them. Low nodes are simply walked,
//! in place of the paper's tables. A path is an array of ascending weights, searched from both ends.
//! Near the root, where that is cheap, the array also repeats all the ancestors of the path, in
//! place of the paper's q-heaps: a shallow tree then needs one search and no walk over paths.

mod paths;
mod table;

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::hint::select_unpredictable;

use paths::Paths;
use table::Table;

use crate::types::error::Result;
use crate::types::ids::partition_point;

/// A node is *low* if it has fewer levels than this below it. In a bushy tree only a few nodes in a hundred are not
/// low, so the paths that hold those mostly stay in cache.
const LOW: u8 = 6;
/// The most ancestors that a path's array repeats. It is also how many slots are searched without a branch.
const SHALLOW: u64 = 32;

/// The first column of both tables: the weight of the node.
const WEIGHT: usize = 0;
/// The columns of a node: its parent, or itself at the root; the slot of its lowest ancestor on a path.
const PARENT: usize = 1;
const SLOT: usize = 2;
/// The columns of a slot: its node, and the first slot of its array.
const NODE: usize = 1;
const FIRST: usize = 2;

/// A rooted tree with positive edge weights, which finds ancestors by their distance from the root.
///
/// A node's *weight* is the sum of the edges above it, so the root's is 0.
///
/// ```
/// use crossdoc::ancestor::WeightedTree;
///
/// // A path: node 1 hangs 3 below the root, and node 2 another 2 below that.
/// let tree = WeightedTree::new(&[None, Some((0, 3)), Some((1, 2))])?;
/// assert_eq!(tree.ancestor(2, 3), Some(1));
/// assert_eq!(tree.ancestor(2, 4), Some(2));
/// assert_eq!(tree.ancestor(2, 6), None);
/// assert_eq!((tree.len(), tree.weight(2)), (3, Some(5)));
/// assert!(tree.memory() < 100);
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone)]
pub struct WeightedTree {
    len: u64,
    nodes: Table<3>,
    /// Each path's array, top down.
    slots: Table<3>,
}

impl WeightedTree {
    /// Takes each node's parent and the weight of the edge to it, in any order; `None` for the root.
    ///
    /// Takes linear time, without recursion. Keeps three numbers a node, and three for each slot
    /// of a path, each in as many bytes as the largest of its kind needs.
    ///
    /// # Errors
    ///
    /// [`InvalidTree`](crate::Error::InvalidTree) for a second root, an unknown parent, a cycle, an
    /// edge of weight 0, or a weight past `u64::MAX`.
    pub fn new(edges: &[Option<(usize, u64)>]) -> Result<Self> {
        let paths = Paths::new(edges)?;
        let parent = |node: usize| edges[node].map(|(parent, _)| parent);
        let is_on_path = |node: usize| paths.heights[node] >= LOW || parent(node).is_none();
        let (mut slot_of, mut slots) = (vec![0; edges.len()], Vec::new());
        for top in paths.tops(edges).filter(|&top| is_on_path(top)) {
            let path = || paths.down_from(top).take_while(|&node| is_on_path(node));
            let allowed = (SHALLOW as usize).min(paths.sizes[top] / 4);
            let mut above: Vec<usize> = core::iter::successors(parent(top), |&node| parent(node))
                .take(allowed + 1)
                .collect();
            // Ancestors are repeated only if they reach the root.
            if above.len() > allowed {
                above.clear();
            }

            let first = slots.len() as u64;
            slots.extend(above.iter().rev().map(|&node| [paths.weights[node], node as u64, first]));
            for node in path() {
                slot_of[node] = slots.len() as u64;
                slots.push([paths.weights[node], node as u64, first]);
            }
        }
        let row = |node: usize| {
            let on_path = core::iter::successors(Some(node), |&node| parent(node))
                .find(|&node| is_on_path(node));
            [
                paths.weights[node],
                parent(node).unwrap_or(node) as u64,
                slot_of[on_path.unwrap_or(node)],
            ]
        };
        let nodes: Vec<_> = (0..edges.len()).map(row).collect();
        Ok(Self { len: edges.len() as u64, nodes: Table::new(&nodes), slots: Table::new(&slots) })
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether there are no nodes.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bytes of memory that the tree keeps.
    pub fn memory(&self) -> usize {
        self.nodes.memory() + self.slots.memory()
    }

    /// The weight of `node`, if there is such a node, in constant time.
    pub fn weight(&self, node: usize) -> Option<u64> {
        (node < self.len()).then(|| self.nodes.get(node as u64, WEIGHT))
    }

    /// The highest ancestor of `node`, itself included, whose weight is `weight` or more. `None` if
    /// `node` is lighter than that, or does not exist.
    ///
    /// Takes O(h + log g) time. Here h ≤ log₂ n is the number of heavy paths between `node` and the
    /// answer, and g is the answer's distance in edges from `node` or the root, whichever is nearer.
    pub fn ancestor(&self, node: usize, weight: u64) -> Option<usize> {
        if self.weight(node)? < weight {
            return None;
        }
        let (node, slot) = (node as u64, self.nodes.get(node as u64, SLOT));
        // Either the slots or the parents will be searched next, so prefetch both.
        [7, 14, 21].into_iter().for_each(|back| self.slots.prefetch(slot.wrapping_sub(back)));
        self.nodes.prefetch(self.nodes.get(node, PARENT));
        let is_light = |slot| self.slots.get(slot, WEIGHT) < weight;
        if is_light(slot) {
            let above =
                core::iter::successors(Some(node), |&low| Some(self.nodes.get(low, PARENT)));
            return above
                .take_while(|&low| self.nodes.get(low, WEIGHT) >= weight)
                .last()
                .map(|low| low as usize);
        }
        let mut light = self.slots.get(slot, FIRST).max(slot.saturating_sub(SHALLOW - 1));
        if !is_light(light) {
            return Some(self.on_paths(light, weight) as usize);
        }
        // With no branch to mispredict, the processor goes on to the misses of the next query.
        for step in (0..SHALLOW.ilog2()).rev() {
            let next = slot.min(light + (1 << step));
            light = select_unpredictable(is_light(next), next, light);
        }
        Some(self.slots.get(light + 1, NODE) as usize)
    }

    /// Answers `ancestor` for the node in `slot`, whose weight is `weight` or more, by climbing from path to path.
    fn on_paths(&self, mut slot: u64, weight: u64) -> u64 {
        let is_light = |slot| self.slots.get(slot, WEIGHT) < weight;
        loop {
            let first = self.slots.get(slot, FIRST);
            if is_light(first) {
                return self.slots.get(finger_search(first, slot, is_light), NODE);
            }
            let top = self.slots.get(first, NODE);
            let parent = self.nodes.get(top, PARENT);
            if parent == top || self.nodes.get(parent, WEIGHT) < weight {
                return top;
            }
            slot = self.nodes.get(parent, SLOT);
        }
    }
}

/// Finds the first slot in `light + 1..=heavy` that is not light. The slot `light` is light, and `heavy` is not.
///
/// Steps in from both ends by distances that are squared each time. That takes O(log d) for an
/// answer d from either end, and adds only a dozen probes to one in the middle.
#[inline(always)]
fn finger_search(light: u64, heavy: u64, is_light: impl Fn(u64) -> bool) -> u64 {
    let (mut range, mut step) = (light + 1..heavy, 2u64);
    while step < (range.end - range.start) / 2 {
        if is_light(range.end - step) {
            range.start = range.end - step + 1;
        } else if !is_light(range.start + step) {
            range.end = range.start + step;
        }
        step = step.saturating_mul(step);
    }
    partition_point(range, is_light)
}

impl fmt::Debug for WeightedTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WeightedTree").field("len", &self.len).finish_non_exhaustive()
    }
}
