//! Damages a stored index. The checked reader must refuse it without a panic. Unchecked queries may
//! panic, but the sanitizer, the time limit and the memory limit must find nothing.
//!
//! The input is the choice of an index and of a few queries, then edits of an offset and a mask:
//! random bytes would never get past the header's checksum.

#![no_main]

#[path = "../../tests/formats/exercise.rs"]
mod exercise;

use std::sync::LazyLock;

use crossdoc::Index;

/// An input asks one query in this many. It is prime, so that those are of different kinds.
const STRIDE: u8 = 127;

/// Every index under `tests/formats`, shards included.
static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let root = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/formats");
    let paths = walkdir::WalkDir::new(root).sort_by_file_name().into_iter();
    let paths = paths.map(|entry| entry.unwrap().into_path());
    let indexes = paths.filter(|path| path.extension().is_some_and(|it| it == "xdoc"));
    indexes.map(|path| std::fs::read(path).unwrap()).collect()
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let _ = Index::from_bytes(input.to_vec());
    let &[low, high, mut turn, ref edits @ ..] = input else { return };
    let whole = &FILES[usize::from(u16::from_le_bytes([low, high])) % FILES.len()];
    let mut bytes = whole.clone();
    for &[low, middle, high, mask] in edits.as_chunks().0 {
        bytes[u32::from_le_bytes([low, middle, high, 0]) as usize % whole.len()] ^= mask;
    }
    assert_eq!(Index::from_bytes(bytes.clone()).is_ok(), bytes == *whole);

    let Ok(index) = Index::from_bytes_unverified(bytes) else { return };
    let mut is_wanted = || {
        turn = (turn % STRIDE + 1) % STRIDE;
        turn == 0
    };
    // The fuzzer's own hook aborts on any panic.
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        exercise::every_query(&index, &mut is_wanted);
        exercise::every_comparison(&index, &mut is_wanted);
    }));
    std::panic::set_hook(hook);
});
