//! Times one batch of counts, for `python/benches/run.py` to compare with.
//!
//! usage: batch INDEX QUERIES, where a query is four little-endian `u64`: source, start, end and target.
//! Prints the seconds of the best of three runs, and the sum of the counts.

use std::time::Instant;

use crossdoc::{DocId, Index, Span};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, index, queries] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: batch INDEX QUERIES".into());
    };
    let (index, bytes) = (Index::open(index)?, std::fs::read(queries)?);
    let query = |row: &[[u8; 8]; 4]| {
        let [source, start, end, target] = row.map(u64::from_le_bytes);
        (Span::new(source.into(), start..end), DocId::from(target))
    };
    let queries: Vec<_> = bytes.as_chunks().0.as_chunks().0.iter().map(query).collect();
    let (mut best, mut total) = (f64::MAX, 0);
    for _ in 0..3 {
        let began = Instant::now();
        let counts = index.count_many(&queries)?;
        (best, total) = (best.min(began.elapsed().as_secs_f64()), counts.iter().sum::<u64>());
    }
    println!("{best} {total}");
    Ok(())
}
