//! Damages a stored index. The checked reader must refuse it without a panic. Unchecked queries may
//! panic, but the sanitizer, the time limit and the memory limit must find nothing.
//!
//! The input is the choice of index, then edits of an offset and a mask: random bytes would never
//! get past the header's checksum.

#![no_main]

#[path = "../../tests/formats/exercise.rs"]
mod exercise;

use std::sync::LazyLock;

use crossdoc::{Builder, Index, Profile, StoreText};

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

/// Indexes of the current format: each coding of the stored text under each setting, with records.
static BUILT: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let mut state = 1u64;
    let mut text = |words: &[&str], len: usize| -> Vec<u8> {
        let mut word = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            words[(state >> 33) as usize % words.len()].bytes()
        };
        std::iter::repeat_with(&mut word).flatten().take(len).collect()
    };
    // All three are nucleotide codes, so that they can have both strands. They come out as bases, as
    // tokens and as plain bytes.
    let texts = [
        text(&["A", "C", "G", "T"], 6000),
        text(&["ACGTRYKM", "BVDHSW", "NNXX--", "GATTACA"], 6000),
        text(&["A", "C", "G", "T", "R", "Y", "K", "M"], 600),
    ];
    let mut files = Vec::new();
    for text in texts {
        let mut copy = text.clone();
        copy[200] = if copy[200] == b'A' { b'C' } else { b'A' };
        copy[400..420].fill(b'N');
        for (documents, profile, both_strands) in [
            (StoreText::All, Profile::Compact, true),
            (StoreText::All, Profile::Tiny, false),
            (StoreText::Needed, Profile::Small, true),
            (StoreText::None, Profile::Compact, false),
        ] {
            let builder =
                Builder::new().profile(profile).store_text(documents).both_strands(both_strands);
            let mut builder = builder.scan_below(13_000).threads(1);
            builder.add("one", &text).unwrap();
            builder.add("two", &copy).unwrap();
            builder.add_record("more", &text[100..]).unwrap();
            builder.add("short", &copy[..300]).unwrap();
            files.push(builder.build().unwrap().as_bytes().to_vec());
        }
    }
    // Summaries of both kinds are most of these, and with both strands a document has an array of one.
    for (profile, rows) in [(Profile::Tiny, 4), (Profile::Compact, 16)] {
        let builder = Builder::new().profile(profile).both_strands(true).scan_below(0);
        let mut builder = builder.summary_rows(Some(rows)).threads(1);
        for number in 0..40 {
            builder.add(number.to_string(), text(&["ACG", "A", "AAC", "T"], 40)).unwrap();
        }
        files.push(builder.build().unwrap().as_bytes().to_vec());
    }
    let mut builder = Builder::new().fold_case(true).fold_space(true).threads(1);
    builder
        .add("prose", text(&["The ", "ΌΛΟΣ", "όλος", "\n\t", "   ", "é", "word"], 3000))
        .unwrap();
    files.push(builder.build().unwrap().as_bytes().to_vec());
    files
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let _ = Index::from_bytes(input.to_vec());
    let Some((&choice, edits)) = input.split_first() else { return };
    let choice = usize::from(choice) % (FILES.len() + BUILT.len());
    let whole = FILES.get(choice).copied().unwrap_or_else(|| &BUILT[choice - FILES.len()]);
    let mut bytes = whole.to_vec();
    for &[low, high, mask] in edits.as_chunks().0 {
        bytes[usize::from(u16::from_le_bytes([low, high])) % whole.len()] ^= mask;
    }
    assert_eq!(Index::from_bytes(bytes.clone()).is_ok(), bytes == whole);

    let Ok(index) = Index::from_bytes_unverified(bytes) else { return };
    // The fuzzer's own hook aborts on any panic.
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        exercise::every_query(&index);
        exercise::every_comparison(&index);
    }));
    std::panic::set_hook(hook);
});
