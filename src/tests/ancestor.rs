//! Generated trees, against a walk to the root.

use fastrand::Rng;
use proptest::prelude::*;

use super::seeded;
use crate::engines::ancestor::WeightedTree;
use crate::{Error, TreeFault};

type Edges = Vec<Option<(usize, u64)>>;

/// Paths, stars, caterpillars, binary, random and stringy trees, with the nodes shuffled.
fn tree(shape: u8, len: usize, max_weight: u64, rng: &mut Rng) -> Edges {
    let mut names: Vec<usize> = (0..len).collect();
    rng.shuffle(&mut names);
    let mut edges = vec![None; len];
    for node in 1..len {
        let parent = match shape {
            0 => node - 1,
            1 => 0,
            2 => (node - 1) / 2 * 2,
            3 => (node - 1) / 2,
            4 => rng.usize(..node),
            _ if rng.u8(..12) == 0 => rng.usize(..node),
            _ => node - 1,
        };
        edges[names[node]] = Some((names[parent], rng.u64(1..=max_weight)));
    }
    edges
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn ancestors_match_a_walk(shape in 0..6u8, len in 1..1500usize, bits in 0..53u32, seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let edges = tree(shape, len, 1 << bits, &mut rng);
        let tree = WeightedTree::new(&edges).unwrap();
        for _ in 0..40 {
            let node = rng.usize(..len);
            let mut path: Vec<usize> = std::iter::successors(Some(node), |&node| Some(edges[node]?.0)).collect();
            path.reverse();
            let weights: Vec<u64> = path.iter().scan(0, |sum, &node| {
                *sum += edges[node].map_or(0, |(_, weight)| weight);
                Some(*sum)
            }).collect();
            prop_assert_eq!(tree.weight(node), weights.last().copied());
            let near = [0, 1, rng.usize(..path.len()), path.len().saturating_sub(3), path.len() - 1];
            for weight in near.iter().filter_map(|&at| weights.get(at)).flat_map(|&w| [w.saturating_sub(1), w, w + 1]) {
                let want = weights.iter().position(|&own| own >= weight).map(|at| path[at]);
                prop_assert_eq!(tree.ancestor(node, weight), want);
            }
        }
        prop_assert_eq!(tree.ancestor(len, 0), None);
    }
}

#[test]
fn a_path_of_ten_million_nodes_works() {
    let edges: Edges = (0..10_000_000usize).map(|node| Some((node.checked_sub(1)?, 2))).collect();
    assert_eq!(WeightedTree::new(&edges).unwrap().ancestor(9_999_999, 7_000_001), Some(3_500_001));
}

#[test]
fn the_heaviest_weight_is_allowed() {
    let tree = WeightedTree::new(&[None, Some((0, u64::MAX - 1)), Some((1, 1))]).unwrap();
    assert_eq!(tree.ancestor(2, u64::MAX), Some(2));
    assert!(WeightedTree::new(&[]).unwrap().is_empty());
}

#[test]
fn what_is_not_a_tree_is_refused() {
    let cases: [(Edges, _, _); 6] = [
        (vec![None, Some((2, 1)), Some((1, 1))], 1, TreeFault::Cycle),
        (vec![Some((0, 1))], 0, TreeFault::Cycle),
        (vec![None, None], 1, TreeFault::SecondRoot),
        (vec![None, Some((2, 1))], 1, TreeFault::UnknownParent),
        (vec![None, Some((0, 0))], 1, TreeFault::ZeroWeight),
        (vec![None, Some((0, u64::MAX)), Some((1, 1))], 2, TreeFault::Overflow),
    ];
    for (edges, want_node, want) in cases {
        let error = WeightedTree::new(&edges).unwrap_err();
        assert!(
            matches!(error, Error::InvalidTree { node, fault } if (node, fault) == (want_node, want)),
            "{error}"
        );
    }
}
