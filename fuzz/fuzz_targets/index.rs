//! Damages a stored index. The checked reader must refuse it without a panic. Unchecked queries may
//! panic, but the sanitizer, the time limit and the memory limit must find nothing.
//!
//! The input is the choice of index, then edits of an offset and a mask: random bytes would never
//! get past the header's checksum.

#![no_main]

#[path = "../../tests/formats/exercise.rs"]
mod exercise;

use crossdoc::Index;

const FILES: [&[u8]; 9] = [
    include_bytes!("../../tests/formats/1/small.xdoc"),
    include_bytes!("../../tests/formats/1/compact.xdoc"),
    include_bytes!("../../tests/formats/1/fast.xdoc"),
    include_bytes!("../../tests/formats/2/tiny.xdoc"),
    include_bytes!("../../tests/formats/2/small.xdoc"),
    include_bytes!("../../tests/formats/2/compact.xdoc"),
    include_bytes!("../../tests/formats/2/fast.xdoc"),
    include_bytes!("../../tests/formats/2/lines-tiny.xdoc"),
    include_bytes!("../../tests/formats/2/lines-small.xdoc"),
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let _ = Index::from_bytes(input.to_vec());
    let Some((&choice, edits)) = input.split_first() else { return };
    let whole = FILES[usize::from(choice) % FILES.len()];
    let mut bytes = whole.to_vec();
    for &[low, high, mask] in edits.as_chunks().0 {
        bytes[usize::from(u16::from_le_bytes([low, high])) % whole.len()] ^= mask;
    }
    assert_eq!(Index::from_bytes(bytes.clone()).is_ok(), bytes == whole);

    let Ok(index) = Index::from_bytes_unverified(bytes) else { return };
    // The fuzzer's own hook aborts on any panic.
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let _ =
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| exercise::every_query(&index)));
    std::panic::set_hook(hook);
});
