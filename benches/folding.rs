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

/// Whether `span` still reaches the link threshold of `folded` when each run of white space is one symbol.
fn stays_long(folded: &Index, span: Span) -> bool {
    let mut text = folded.extract(span).unwrap();
    let is_space = |byte: u8| byte.is_ascii_whitespace() || byte == b'\x0b';
    text.dedup_by(|a, b| is_space(*a) && is_space(*b));
    folded.link_threshold().is_some_and(|threshold| text.len() as u64 >= threshold)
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
            let mut counted = queries[..100_000].to_vec();
            print(&format!("µs to count {len}"), times(&indexes, &counted, count));
            let drawn = counted.len();
            counted.retain(|&(span, _)| stays_long(&indexes[1], span));
            if counted.len() < drawn {
                let share = 100.0 * counted.len() as f64 / drawn as f64;
                let measure = format!("µs to count the {share:.2}% of {len} that stay long");
                print(&measure, times(&indexes, &counted, count));
            }
            let extract = |index: &Index, span, _| _ = black_box(index.extract(span));
            print(&format!("µs to extract {len}"), times(&indexes, &queries[..2000], extract));
        }
    }
}
