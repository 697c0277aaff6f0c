//! Weighted level ancestors on any rooted tree: Theorem 1 of the paper.
//!
//! The tree is cut into heavy paths, so that a walk to the root meets at most log₂ n of them. A long
//! path is an array of ascending weights, searched from both ends at once. A short one is simply
//! walked, which takes the place of the paper's q-heaps and tables: it needs no array, and most
//! nodes of a bushy tree lie on one.

mod paths;

use alloc::vec::Vec;
use core::fmt;

use paths::Paths;
use sucds::int_vectors::CompactVector;

use crate::error::Result;
use crate::ids::partition_point;

/// Entering a path's array costs about as many misses as walking this many nodes.
const LONG_PATH: usize = 6;

/// Pairs of numbers side by side, at the width of the largest, so that a pair is one miss.
#[derive(Clone)]
struct Pairs(CompactVector);

impl Pairs {
    fn new(pairs: &[[u64; 2]]) -> Self {
        let numbers = pairs.as_flattened();
        let width = numbers.iter().fold(1, |all, number| all | number).ilog2() as usize + 1;
        let mut packed =
            CompactVector::with_capacity(numbers.len(), width).expect("the width is 1 to 64");
        packed.extend(numbers.iter().copied()).expect("the width fits every number");
        Self(packed)
    }

    #[inline(always)]
    fn get(&self, at: u64) -> [u64; 2] {
        [0, 1].map(|half| self.0.get_int(2 * at as usize + half).unwrap_or_default())
    }
}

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
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone)]
pub struct WeightedTree {
    len: u64,
    /// For a node of a short path: its parent, or `len` at the root, and its weight. For one of a
    /// long path: `len` plus its slot, and the slot of the path's top.
    nodes: Pairs,
    /// Each long path, top down, as nodes and their weights. The slot before its top has the top's
    /// parent, so no node has slot 0.
    slots: Pairs,
}

impl WeightedTree {
    /// Takes each node's parent and the weight of the edge to it, in any order; `None` for the root.
    ///
    /// Takes linear time, without recursion. Keeps two numbers a node, and two more on a long path,
    /// each as wide as the greater of twice the node count and the heaviest weight.
    ///
    /// # Errors
    ///
    /// [`InvalidTree`](crate::Error::InvalidTree) for a second root, an unknown parent, a cycle, an
    /// edge of weight 0, or a weight past `u64::MAX`.
    pub fn new(edges: &[Option<(usize, u64)>]) -> Result<Self> {
        let paths = Paths::new(edges)?;
        let len = edges.len() as u64;
        let parent = |node: usize| edges[node].map_or(len, |(parent, _)| parent as u64);
        let mut nodes: Vec<_> =
            (0..edges.len()).map(|node| [parent(node), paths.weights[node]]).collect();
        let mut slots = Vec::new();
        for top in
            paths.tops(edges).filter(|&top| paths.down_from(top).nth(LONG_PATH - 1).is_some())
        {
            slots.push([parent(top), 0]);
            let top_slot = slots.len() as u64;
            for node in paths.down_from(top) {
                nodes[node] = [len + slots.len() as u64, top_slot];
                slots.push([node as u64, paths.weights[node]]);
            }
        }
        Ok(Self { len, nodes: Pairs::new(&nodes), slots: Pairs::new(&slots) })
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether there are no nodes.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The weight of `node`, if there is such a node, in constant time.
    pub fn weight(&self, node: usize) -> Option<u64> {
        let [link, weight] = (node < self.len()).then(|| self.nodes.get(node as u64))?;
        Some(if link > self.len { self.slots.get(link - self.len)[1] } else { weight })
    }

    /// The highest ancestor of `node`, itself included, whose weight is `weight` or more. `None` if
    /// `node` is lighter than that, or does not exist.
    ///
    /// Takes O(h + log g) time. Here h ≤ log₂ n is the number of heavy paths between `node` and the
    /// answer, and g is the answer's distance in edges from `node` or the root, whichever is nearer.
    pub fn ancestor(&self, node: usize, weight: u64) -> Option<usize> {
        let (mut next, mut highest) = (node as u64, None);
        while next < self.len {
            let [link, detail] = self.nodes.get(next);
            if link <= self.len {
                if detail < weight {
                    break;
                }
                (highest, next) = (Some(next), link);
                continue;
            }
            let (own, top) = (link - self.len, detail);
            let is_light = |slot| self.slots.get(slot)[1] < weight;
            if is_light(own) {
                break;
            }
            if is_light(top) {
                highest = Some(self.slots.get(finger_search(top, own, is_light))[0]);
                break;
            }
            (highest, next) = (Some(self.slots.get(top)[0]), self.slots.get(top - 1)[0]);
        }
        highest.map(|node| node as usize)
    }
}

/// The first slot that is not light, after `light`, which is, up to `heavy`, which is not.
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
