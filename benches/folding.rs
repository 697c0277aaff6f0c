//! What folding costs, in size and in the time of a query, beside the same index without it.

mod common;

use std::hint::black_box;
use std::time::Instant;

use crossdoc::{Builder, DocId, Index, Profile, Span};

const ROUNDS: usize = 5;

/// The microseconds that `query` takes on each of `indexes`, in the best of some rounds that take turns.
fn times(
    indexes: &[Index; 2],
    queries: &[(Span, DocId)],
    query: fn(&Index, Span, DocId),
) -> [f64; 2] {
    let mut best = [f64::MAX; 2];
    for _ in 0..ROUNDS {
        for (index, best) in indexes.iter().zip(&mut best) {
            let began = Instant::now();
            queries.iter().for_each(|&(span, target)| query(index, span, target));
            *best = best.min(began.elapsed().as_secs_f64() * 1e6 / queries.len() as f64);
        }
    }
    best
}

fn main() {
    let documents = common::corpus();
    println!("profile\tmeasure\tplain\tfolded");
    for profile in [Profile::Compact, Profile::Tiny] {
        let build = |folds| {
            common::build(
                Builder::new().profile(profile).fold_case(folds).fold_space(folds),
                &documents,
            )
        };
        let [(plain, ids), (folded, _)] = [false, true].map(build);
        let indexes = [plain, folded];
        let print = |measure: &str, [plain, folded]: [f64; 2]| {
            println!("{profile}\t{measure}\t{plain:.2}\t{folded:.2}")
        };
        let bits = |prefix| {
            indexes.each_ref().map(|index| {
                let parts = index.components().filter(|part| part.name.starts_with(prefix));
                parts.fold(0.0, |sum, part| sum + part.bits_per_symbol)
            })
        };
        print("bits a symbol", bits(""));
        print("of which folding", bits("folding"));
        for len in [128, 1024] {
            let queries = common::queries(&documents, &ids, len);
            let count = |index: &Index, span, target| _ = black_box(index.count(span, target));
            print(&format!("µs to count {len}"), times(&indexes, &queries[..100_000], count));
            let extract = |index: &Index, span, _| _ = black_box(index.extract(span));
            print(&format!("µs to extract {len}"), times(&indexes, &queries[..2000], extract));
        }
    }
}
