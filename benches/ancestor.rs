//! `WeightedTree` beside binary lifting, on trees of ten million nodes.

mod common;

use common::{cycle, weighed};
use criterion::{Criterion, criterion_group, criterion_main};
use crossdoc::ancestor::WeightedTree;
use fastrand::Rng;

const NODES: usize = 10_000_000;

type Edges = [Option<(usize, u64)>];

/// With 32-bit links. The usual table has log₂ n levels; a trimmed one only those the height needs.
struct Lifting {
    weights: Vec<u64>,
    /// The ancestor 2^level above each node, or the root.
    jumps: Vec<Vec<u32>>,
}

impl Lifting {
    fn new(edges: &Edges, tree: &WeightedTree, trimmed: bool) -> Self {
        let parents: Vec<u32> =
            (0..).zip(edges).map(|(node, edge)| edge.map_or(node, |edge| edge.0 as u32)).collect();
        let jumps = std::iter::successors(Some(parents), |jumps| {
            let twice: Vec<u32> = jumps.iter().map(|&node| jumps[node as usize]).collect();
            (!trimmed || twice.iter().any(|&node| node != twice[0])).then_some(twice)
        });
        let weights = (0..edges.len()).map(|node| tree.weight(node).unwrap()).collect();
        Self { weights, jumps: jumps.take(edges.len().ilog2() as usize + 1).collect() }
    }

    fn ancestor(&self, node: usize, weight: u64) -> Option<usize> {
        let climb = |node: usize, jumps: &Vec<u32>| {
            if self.weights[jumps[node] as usize] >= weight { jumps[node] as usize } else { node }
        };
        (self.weights[node] >= weight).then(|| self.jumps.iter().rev().fold(node, climb))
    }
}

fn ancestors(criterion: &mut Criterion) {
    type Parent = fn(usize, &mut Rng) -> usize;
    let shapes: [(&str, Parent); 4] = [
        ("shallow, random", |node, rng| rng.usize(..node)),
        ("shallow, binary", |node, _| (node - 1) / 2),
        ("deep, bushy", |node, rng| rng.usize(node.saturating_sub(20)..node)),
        ("deep, a path", |node, _| node - 1),
    ];
    for (shape, parent) in shapes {
        let rng = &mut Rng::with_seed(1);
        let edges: Vec<_> = (0..NODES)
            .map(|node| (node > 0).then(|| (parent(node, rng), rng.u64(1..1000))))
            .collect();
        let tree = WeightedTree::new(&edges).unwrap();
        let (lifting, lifting_bytes) = weighed(|| Lifting::new(&edges, &tree, false));
        let (trimmed, trimmed_bytes) = weighed(|| Lifting::new(&edges, &tree, true));
        let [ours, usual, least] =
            [tree.memory(), lifting_bytes, trimmed_bytes].map(|bytes| bytes as f64 / NODES as f64);
        println!(
            "{shape}: {ours:.1} bytes a node, against {usual:.1} for binary lifting and {least:.1} trimmed"
        );

        let nodes: Vec<usize> = (0..1 << 20).map(|_| rng.usize(1..NODES)).collect();
        let queries: Vec<_> =
            nodes.iter().map(|&node| (node, rng.u64(1..=lifting.weights[node]))).collect();
        assert!(
            queries.iter().take(10_000).all(
                |&(node, weight)| tree.ancestor(node, weight) == lifting.ancestor(node, weight)
            )
        );
        let mut group = criterion.benchmark_group(shape);
        let mut next = cycle(&queries);
        let mut bench = |name, ancestor: &dyn Fn((usize, u64)) -> Option<usize>| {
            group.bench_function(name, |bencher| bencher.iter(|| ancestor(next())));
        };
        bench("crossdoc", &|(node, weight)| tree.ancestor(node, weight));
        bench("binary lifting", &|(node, weight)| lifting.ancestor(node, weight));
        bench("trimmed lifting", &|(node, weight)| trimmed.ancestor(node, weight));
    }
}

criterion_group!(name = benches; config = common::quick(); targets = ancestors);
criterion_main!(benches);
