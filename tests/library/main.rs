//! The public API: its errors, its files, its readers, its sizes and its threads.

mod damage;
mod errors;
#[path = "../formats/fixtures.rs"]
mod fixtures;
#[cfg(feature = "input")]
mod input;
#[cfg(feature = "input")]
mod shards;
mod sizes;
mod stored_text;
#[cfg(feature = "input")]
mod tables;
mod threads;

use crossdoc::{Builder, DocId, Index, Profile};

const PROFILES: [Profile; 4] = [Profile::Tiny, Profile::Small, Profile::Compact, Profile::Fast];

fn build(mut builder: Builder, texts: &[impl AsRef<[u8]>]) -> (Index, Vec<DocId>) {
    let ids = texts
        .iter()
        .enumerate()
        .map(|(at, text)| builder.add(at.to_string(), text).unwrap())
        .collect();
    (builder.build().unwrap(), ids)
}

/// Copies of one random sequence, each with a symbol in `odds` redrawn.
///
/// Draws are `u64`, since those of `usize` differ on 32 bits.
fn genomes(copies: usize, len: usize, odds: usize) -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut redraw = |base, odds| {
        if rng.u64(..odds as u64) == 0 { b"ACGT"[rng.u64(..4) as usize] } else { base }
    };
    let ancestor: Vec<u8> = (0..len).map(|_| redraw(0, 1)).collect();
    (0..copies).map(|_| ancestor.iter().map(|&base| redraw(base, odds)).collect()).collect()
}
