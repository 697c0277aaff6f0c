//! The crate's own succinct structures beside those of sucds and vers-vecs.
//!
//! Each query depends on the answer to the last, as in a walk. The structures are private, so their
//! source is compiled in here.

#![allow(dead_code, unused_imports, reason = "only part of the included source is timed")]

extern crate alloc;

mod common;
#[path = "../src/file/mod.rs"]
mod file;
#[path = "../src/parts"]
mod parts {
    pub mod bits;
}
#[path = "../src/system"]
mod system {
    pub mod platform;
}
#[path = "../src/types/mod.rs"]
#[macro_use]
mod types;

use criterion::{Criterion, criterion_group, criterion_main};
use crossdoc::ancestor::WeightedTree;
use fastrand::Rng;
use file::Scratch;
use parts::bits::{Digit, Minima, MinimaWriter, Packed, QuadCursor, QuadsWriter, Sparse, cpu};
use sucds::Serializable;
use sucds::bit_vectors::Rank9Sel;

type Edges = Vec<Option<(usize, u64)>>;

const LEN: u64 = 1 << 25;
const CHAIN: u64 = 1000;

fn stored_bytes(value: &impl file::Stored) -> usize {
    file::Section::new("it", value).len() as usize
}

/// Prints a structure's size, and times chains of [`CHAIN`] queries on it: so µs read as ns.
fn chain(
    criterion: &mut Criterion,
    name: &str,
    bytes: usize,
    len: u64,
    query: impl Fn(u64) -> u64,
) {
    println!("{name}: {:.2} bits an element", 8.0 * bytes as f64 / len as f64);
    let (mut rng, mut state) = (Rng::with_seed(0), 0u64);
    criterion.bench_function(name, |bencher| {
        bencher.iter(|| {
            // The rivals' inlined code gets the same instructions.
            cpu::tuned(
                #[inline(always)]
                || {
                    for _ in 0..CHAIN {
                        state = query(rng.u64(..len) - state) >> 63;
                    }
                    state
                },
            )
        });
    });
}

fn rank(criterion: &mut Criterion) {
    let mut rng = Rng::with_seed(1);
    let digits: Vec<u64> = (0..LEN).map(|_| rng.u64(..4)).collect();
    let mut writer = QuadsWriter::new(LEN).unwrap();
    let mut cursor = QuadCursor::at(0);
    writer.extend(&mut cursor, digits.iter().map(|&digit| Digit(digit as u8)));
    writer.flush(cursor);
    let ours = writer.finish(false, &Scratch::default()).unwrap();
    chain(criterion, "rank/crossdoc", stored_bytes(&ours), LEN, |at| {
        ours.rank(Digit(at as u8 & 3), at)
    });

    let packed = sucds::int_vectors::CompactVector::from_slice(&digits);
    let sucds = sucds::char_sequences::WaveletMatrix::new(packed, Rank9Sel::new).unwrap();
    chain(criterion, "rank/sucds", sucds.size_in_bytes(), LEN, |at| {
        sucds.rank(at as usize, at & 3).unwrap() as u64
    });
    let vers = vers_vecs::WaveletMatrix::from_slice_pc(&digits, 2);
    chain(criterion, "rank/vers-vecs", vers.heap_size(), LEN, |at| {
        vers.rank_u64_unchecked(at as usize, at & 3) as u64
    });
}

fn sparse_rank(criterion: &mut Criterion) {
    let mut rng = Rng::with_seed(2);
    let members: Vec<u64> = (0..LEN).filter(|_| rng.u8(..24) == 0).collect();
    let ours = Sparse::new(LEN, members.len() as u64, members.iter().copied(), &Scratch::default())
        .unwrap();
    chain(criterion, "sparse rank/crossdoc", stored_bytes(&ours), LEN, |at| ours.rank(at));

    let mut builder = sucds::mii_sequences::EliasFanoBuilder::new(LEN, members.len()).unwrap();
    builder.extend(members.iter().copied()).unwrap();
    let sucds = builder.build().enable_rank();
    chain(criterion, "sparse rank/sucds", sucds.size_in_bytes(), LEN, |at| {
        sucds.rank(at).unwrap() as u64
    });
    let vers = vers_vecs::EliasFanoVec::from_slice(&members);
    chain(criterion, "sparse rank/vers-vecs", vers.heap_size(), LEN, |at| vers.rank(at));
}

fn minima_of(values: &[u64]) -> Minima {
    let mut writer = MinimaWriter::new(16, &Scratch::default());
    values.iter().for_each(|&value| writer.push(value));
    writer.finish().unwrap()
}

/// sucds has no range minimum. Sizes leave out the values, which both read here.
fn range_minimum(criterion: &mut Criterion) {
    let mut rng = Rng::with_seed(3);
    let values: Vec<u64> = (0..LEN).map(|_| rng.u64(..1 << 16)).collect();
    let (ours, vers) = (minima_of(&values), vers_vecs::FastRmq::from_vec(values.clone()));
    for width in [100, 1_000_000] {
        let range = |start: u64| start..LEN.min(start + width);
        chain(
            criterion,
            &format!("minimum of {width}/crossdoc"),
            stored_bytes(&ours),
            LEN,
            |start| {
                let (min, ends) = ours.min(range(start));
                ends.into_iter().flatten().fold(min, |min, at| min.min(values[at as usize]))
            },
        );
        let bytes = vers.heap_size() - 8 * values.len();
        chain(criterion, &format!("minimum of {width}/vers-vecs"), bytes, LEN, |start| {
            vers[vers.range_min(start as usize, range(start).end as usize - 1)]
        });
    }
}

/// The suffix tree nodes of over 32 rows: their edges, their sizes, and the lowest above each row.
fn large_nodes(lcps: &[u64]) -> (Edges, Vec<u64>, Vec<u64>) {
    let (mut edges, mut sizes, mut lowest) = (Edges::new(), Vec::new(), vec![0; lcps.len()]);
    // Open nodes as depth and first row; closed ones with no parent yet as number, depth and rows.
    let (mut open, mut orphans) =
        (vec![(0, 0)], Vec::<(usize, u64, std::ops::Range<usize>)>::new());
    for row in 1..=lcps.len() {
        let (lcp, mut first) = (lcps.get(row).copied(), row - 1);
        while let Some((depth, start)) = open.pop_if(|&mut (depth, _)| Some(depth) > lcp) {
            first = start;
            if row - start > 32 || depth == 0 {
                let (node, mut end) = (edges.len(), row);
                while let Some((child, child_depth, rows)) =
                    orphans.pop_if(|(_, _, rows)| rows.start >= start)
                {
                    edges[child] = Some((node, child_depth - depth));
                    lowest[rows.end..end].fill(node as u64);
                    end = rows.start;
                }
                lowest[start..end].fill(node as u64);
                edges.push(None);
                sizes.push((row - start) as u64);
                orphans.push((node, depth, start..row));
            }
        }
        open.extend(
            lcp.filter(|&lcp| open.last().is_some_and(|top| top.0 < lcp)).map(|lcp| (lcp, first)),
        );
    }
    (edges, sizes, lowest)
}

/// The two ways to find a long interval from a row: a weighted ancestor, or a search of LCP minima.
fn long_interval(criterion: &mut Criterion) {
    let (index, _) =
        common::build(crossdoc::Builder::new().profile(crossdoc::Profile::Fast), &common::corpus());
    let (suffixes, len) = (index.suffixes(), index.suffixes().len());
    let lcps: Vec<u64> = (0..len).filter_map(|row| suffixes.lcp(row)).collect();
    let (edges, sizes, lowest) = large_nodes(&lcps);
    let tree = WeightedTree::new(&edges).unwrap();
    let (minima, lcps) = (minima_of(&lcps), Packed::new(lcps.iter().copied()));
    let (sizes, lowest) = (Packed::new(sizes), Packed::new(lowest));

    for depth in [4, 8] {
        let by_tree =
            |row| tree.ancestor(lowest.get(row) as usize, depth).map(|node| sizes.get(node as u64));
        let by_minima = |row: u64| {
            let is_edge = |at: &u64| lcps.get(*at) < depth;
            let block = row / 16 * 16..minima.block_end(row).min(len);
            let start = (block.start..=row)
                .rfind(is_edge)
                .or_else(|| (0..minima.skip_back(block.start, depth)).rfind(is_edge));
            let end = (row + 1..block.end)
                .find(is_edge)
                .or_else(|| (minima.skip_forward(block.end, depth)..len).find(is_edge));
            end.unwrap_or(len) - start.unwrap_or(0)
        };
        assert!(
            (0..len).step_by(997).all(|row| by_tree(row).is_none_or(|size| size == by_minima(row)))
        );

        // A node needs both ends of its interval.
        let bytes = tree.memory() + 2 * stored_bytes(&sizes) + stored_bytes(&lowest);
        chain(criterion, &format!("interval of {depth}/weighted tree"), bytes, len, |row| {
            by_tree(row).unwrap_or(0)
        });
        chain(
            criterion,
            &format!("interval of {depth}/lcp minima"),
            stored_bytes(&minima),
            len,
            by_minima,
        );
    }
}

criterion_group!(name = benches; config = common::quick(); targets = rank, sparse_rank, range_minimum, long_interval);
criterion_main!(benches);
