//! What folding costs, in size and in the time of a query, beside an index that has nothing to fold.

mod common;

use std::hint::black_box;
use std::time::Instant;

use crossdoc::{Builder, DocId, Fold, Index, Profile, Span};
use fastrand::Rng;

const ROUNDS: usize = 5;

type Query = (Span, DocId);

/// The microseconds that `query` takes on each of `indexes`, in the best of some rounds that take turns.
fn times(indexes: &[Index; 2], queries: &[[Query; 2]], query: fn(&Index, Query)) -> [f64; 2] {
    let mut best = [f64::MAX; 2];
    for side in [0, 1].repeat(ROUNDS) {
        let own: Vec<Query> = queries.iter().map(|pair| pair[side]).collect();
        let began = Instant::now();
        own.into_iter().for_each(|it| query(&indexes[side], it));
        best[side] = best[side].min(began.elapsed().as_secs_f64() * 1e6 / queries.len() as f64);
    }
    best
}

/// Capitals, with half of the bases in lower case, in stretches of about the length of a repeat.
fn soft_masked(genome: &[u8]) -> Vec<u8> {
    let (mut rng, mut mask) = (Rng::with_seed(genome.len() as u64), 0);
    let masked = |base: &u8| {
        mask ^= u8::from(rng.u32(..300) == 0) << 5;
        base | mask
    };
    genome.iter().map(masked).collect()
}

fn with_crlf(text: &[u8]) -> Vec<u8> {
    text.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..])
}

fn without_returns(text: &[u8]) -> Vec<u8> {
    text.iter().copied().filter(|&byte| byte != b'\r').collect()
}

fn main() {
    let corpus = common::corpus();
    let each = |change: fn(&[u8]) -> Vec<u8>, all: &[Vec<u8>]| {
        Vec::from_iter(all.iter().map(|it| change(it)))
    };
    println!("folding\tprofile\tmeasure\tplain\tfolded");
    if corpus.iter().flatten().all(u8::is_ascii_alphabetic) {
        let plain = each(<[u8]>::to_ascii_uppercase, &corpus);
        let folds = [Fold::Case, Fold::Gaps, Fold::Uracil, Fold::Crlf];
        measure("soft-masked", &folds, &plain, &each(soft_masked, &plain));
    } else {
        let plain = each(without_returns, &corpus);
        measure("crlf", &[Fold::Crlf], &plain, &each(with_crlf, &plain));
        measure("case,space", &[Fold::Case, Fold::Space], &plain, &plain);
    }
}

/// Asks the same of a plain index of `plain`, and of one with `folds` of the same documents as they are `written`.
fn measure(name: &str, folds: &[Fold], plain: &[Vec<u8>], written: &[Vec<u8>]) {
    // The line feeds that have a CR put before them, which moves every later offset.
    let moved = plain.iter().zip(written).map(|(plain, written)| {
        let line_feeds =
            (0..).zip(plain).filter(|&(_, &byte)| byte == b'\n' && plain.len() < written.len());
        line_feeds.map(|(at, _)| at).collect()
    });
    let moved: Vec<Vec<u64>> = moved.collect();
    let as_written = |(span, target): Query| {
        let line_feeds = &moved[u64::from(span.document()) as usize];
        let place = |offset| offset + line_feeds.partition_point(|&at| at < offset) as u64;
        (Span::new(span.document(), place(span.range().start)..place(span.range().end)), target)
    };
    for profile in [Profile::Compact, Profile::Tiny] {
        let builder = || Builder::new().profile(profile);
        let (index, ids) = common::build(builder(), plain);
        let folding = folds.iter().fold(builder(), |builder, &fold| builder.fold(fold, true));
        let indexes = [index, common::build(folding, written).0];
        let print = |measure: &str, [plain, folded]: [f64; 2]| {
            println!("{name}\t{profile}\t{measure}\t{plain:.2}\t{folded:.2}")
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
            let queries = common::queries(plain, &ids, len).into_iter().take(100_000);
            let mut queries: Vec<_> = queries.map(|query| [query, as_written(query)]).collect();
            let count = |index: &Index, (span, target)| _ = black_box(index.count(span, target));
            let extract = |index: &Index, (span, _)| _ = black_box(index.extract(span));
            print(&format!("µs to count {len}"), times(&indexes, &queries, count));
            print(&format!("µs to extract {len}"), times(&indexes, &queries[..2000], extract));

            let (drawn, threshold) = (queries.len(), indexes[1].link_threshold().unwrap());
            queries.retain(|[_, (span, _)]| {
                indexes[1].folded(*span).unwrap().len() as u64 >= threshold
            });
            if queries.len() < drawn {
                let share = 100.0 * queries.len() as f64 / drawn as f64;
                let measure = format!("µs to count the {share:.2}% of {len} that stay long");
                print(&measure, times(&indexes, &queries, count));
            }
        }
    }
}
