//! Chooses the branches of a [`Shape`](crate::parts::csa::shape::Shape) from symbol counts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::parts::csa::shape::{BRANCHES, Branch};

/// An escape costs about 11 bits, and a fifth symbol in a Huffman tree about half a bit on every
/// symbol. So escapes win while fewer than one symbol in this many needs one.
const ESCAPE_ODDS: u64 = 32;

/// The nodes of a tree over every symbol of `counts`, parents before children.
pub(super) fn branches(counts: &[u64]) -> Vec<[Branch; BRANCHES]> {
    let mut symbols: Vec<u16> = (0..counts.len() as u16).collect();
    symbols.sort_by_key(|&symbol| Reverse(counts[usize::from(symbol)]));
    let (common, rare) = symbols.split_at(symbols.len().min(4));
    let escapes: u64 = rare.iter().map(|&symbol| counts[usize::from(symbol)]).sum();

    let mut nodes = Vec::new();
    if escapes <= counts.iter().sum::<u64>() / ESCAPE_ODDS {
        let mut root = [Branch::None; BRANCHES];
        root.iter_mut().zip(common).for_each(|(branch, &symbol)| *branch = Branch::Leaf(symbol));
        root[BRANCHES - 1] = merge(rare, counts, &mut nodes);
        nodes.push(root);
    } else {
        merge(&symbols, counts, &mut nodes);
    }
    parents_first(nodes)
}

/// Like [`branches`], but for one block: the tree has no escape, and only the symbols that occur.
pub(super) fn block_branches(counts: &[u64]) -> Vec<[Branch; BRANCHES]> {
    let present: Vec<u16> =
        (0..counts.len() as u16).filter(|&symbol| counts[usize::from(symbol)] > 0).collect();
    let mut nodes = Vec::new();
    let top = merge(&present, counts, &mut nodes);
    if nodes.is_empty() {
        nodes.push(std::array::from_fn(|digit| if digit == 0 { top } else { Branch::None }));
    }
    parents_first(nodes)
}

fn parents_first(mut nodes: Vec<[Branch; BRANCHES]>) -> Vec<[Branch; BRANCHES]> {
    let last = nodes.len() as u16 - 1;
    nodes.reverse();
    for branch in nodes.as_flattened_mut() {
        if let Branch::Node(node) = branch {
            *node = last - *node;
        }
    }
    nodes
}

/// Appends a Huffman tree over `symbols` to `nodes`, children first, and returns its top.
fn merge(symbols: &[u16], counts: &[u64], nodes: &mut Vec<[Branch; BRANCHES]>) -> Branch {
    let leaf = |&symbol: &u16| Reverse((counts[usize::from(symbol)], Branch::Leaf(symbol)));
    let mut lightest: BinaryHeap<_> = symbols.iter().map(leaf).collect();
    // Each merge turns four trees into one, so pad with empty branches until the merges will leave exactly one.
    while lightest.len() % 3 != 1 {
        lightest.push(Reverse((0, Branch::None)));
    }
    while lightest.len() > 1 {
        let (mut node, mut total) = ([Branch::None; BRANCHES], 0);
        let four = std::iter::from_fn(|| lightest.pop());
        for (slot, Reverse((weight, branch))) in node[..4].iter_mut().zip(four) {
            *slot = branch;
            total += weight;
        }
        lightest.push(Reverse((total, Branch::Node(nodes.len() as u16))));
        nodes.push(node);
    }
    lightest.pop().map_or(Branch::None, |Reverse((_, top))| top)
}
