//! Checks that edges make a tree, and cuts it into heavy paths.

use alloc::vec;
use alloc::vec::Vec;

use crate::types::error::{Error, Result, TreeFault};

type Edges = [Option<(usize, u64)>];

const NONE: usize = usize::MAX;

pub(super) struct Paths {
    pub weights: Vec<u64>,
    /// The number of nodes in each node's subtree.
    pub sizes: Vec<usize>,
    /// The levels below each node, up to 255.
    pub heights: Vec<u8>,
    /// Each node's heavy child: the one with the largest subtree.
    heavy: Vec<usize>,
}

impl Paths {
    pub fn new(edges: &Edges) -> Result<Self> {
        let order = children_first(edges)?;
        let (mut sizes, mut heavy) = (vec![1usize; edges.len()], vec![NONE; edges.len()]);
        let mut heights = vec![0u8; edges.len()];
        for &node in &order {
            let Some((parent, _)) = edges[node] else { continue };
            sizes[parent] += sizes[node];
            heights[parent] = heights[parent].max(heights[node].saturating_add(1));
            if heavy[parent] == NONE || sizes[node] > sizes[heavy[parent]] {
                heavy[parent] = node;
            }
        }
        let mut weights = vec![0u64; edges.len()];
        for &node in order.iter().rev() {
            let Some((parent, edge)) = edges[node] else { continue };
            let overflow = Error::InvalidTree { node, fault: TreeFault::Overflow };
            weights[node] = weights[parent].checked_add(edge).ok_or(overflow)?;
        }
        Ok(Self { weights, sizes, heights, heavy })
    }

    /// The first node of each path.
    pub fn tops<'a>(&'a self, edges: &'a Edges) -> impl Iterator<Item = usize> + 'a {
        (0..edges.len())
            .filter(|&node| edges[node].is_none_or(|(parent, _)| self.heavy[parent] != node))
    }

    pub fn down_from(&self, top: usize) -> impl Iterator<Item = usize> {
        core::iter::successors(Some(top), |&node| {
            Some(self.heavy[node]).filter(|&child| child != NONE)
        })
    }
}

/// Every node, each before its parent.
fn children_first(edges: &Edges) -> Result<Vec<usize>> {
    let (mut waiting, mut has_root) = (vec![0usize; edges.len()], false);
    for (node, edge) in edges.iter().enumerate() {
        let fault = match *edge {
            None if core::mem::replace(&mut has_root, true) => TreeFault::SecondRoot,
            None => continue,
            Some((parent, _)) if parent >= edges.len() => TreeFault::UnknownParent,
            Some((_, 0)) => TreeFault::ZeroWeight,
            Some((parent, _)) => {
                waiting[parent] += 1;
                continue;
            }
        };
        return Err(Error::InvalidTree { node, fault });
    }

    let mut order: Vec<usize> = (0..edges.len()).filter(|&node| waiting[node] == 0).collect();
    let mut done = 0;
    while let Some(&node) = order.get(done) {
        done += 1;
        let Some((parent, _)) = edges[node] else { continue };
        waiting[parent] -= 1;
        if waiting[parent] == 0 {
            order.push(parent);
        }
    }
    // A node that still waits for a child lies on a cycle.
    match waiting.iter().position(|&children| children > 0) {
        Some(node) => Err(Error::InvalidTree { node, fault: TreeFault::Cycle }),
        None => Ok(order),
    }
}
