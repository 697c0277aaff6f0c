//! Damaged links and arrays may give wrong answers or panic, but every query ends.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::parts::text_store::{Coding, FORCED_CODING};
use crate::{Builder, Index, Profile, Span, StoreText};

#[path = "../../tests/formats/exercise.rs"]
mod exercise;

/// An index whose first two documents are near-copies, and the bytes of its section `name`.
fn index_and_section(builder: Builder, name: &str) -> (Vec<u8>, std::ops::Range<usize>) {
    let mut builder = builder.sample_rate(16).scan_below(200).link_threshold(Some(2));
    let text: String = (0..150)
        .map(|number| format!("ACG{}", ["A", "CC", "NN", "T", "GT"][number * number % 7]))
        .collect();
    for (number, text) in [&text[..], &text[9..], &text[..99], "", "ACG"].into_iter().enumerate() {
        builder.add(format!("d{number}"), text).unwrap();
        if number == 2 {
            builder.add_record("second", &text[30..]).unwrap();
        }
    }
    let index = builder.build().unwrap();
    let before = index.components().take_while(|component| component.name != name);
    let start = before.map(|component| component.bytes as usize).sum();
    let len = index.components().find(|component| component.name == name).unwrap().bytes;
    (index.as_bytes().to_vec(), start..start + len as usize)
}

/// Flips a few bits of the section `name`, `tries` times over, and asks each result everything.
fn damage(builder: Builder, name: &str, tries: u32) {
    let (mut rng, mut answered) = (fastrand::Rng::with_seed(1), 0);
    let (whole, section) = index_and_section(builder, name);
    for _ in 0..tries {
        let mut bytes = whole.clone();
        (0..rng.u8(1..4)).for_each(|_| bytes[rng.usize(section.clone())] ^= 1 << rng.u8(..8));
        let queries = || {
            Index::from_bytes_unverified(bytes).map(|index| {
                exercise::every_query(&index, || true);
                exercise::every_comparison(&index, || true);
            })
        };
        answered += u32::from(matches!(catch_unwind(AssertUnwindSafe(queries)), Ok(Ok(()))));
    }
    assert!(answered > 0, "no damage to {name} reached the queries");
}

#[test]
fn every_query_ends_whatever_a_section_holds() {
    for profile in [Profile::Tiny, Profile::Small, Profile::Compact] {
        for (name, tries) in [("links", 500), ("lcp-minima", 50), ("bwt", 100), ("catalog", 100)] {
            damage(Builder::new().profile(profile), name, tries);
        }
    }
}

#[test]
fn every_query_ends_whatever_the_summaries_hold() {
    for (profile, rows) in [(Profile::Tiny, 1), (Profile::Small, 9), (Profile::Fast, 3)] {
        for (name, tries) in [("summaries", 400), ("counting", 50)] {
            damage(Builder::new().profile(profile).summary_rows(Some(rows)), name, tries);
        }
    }
}

#[test]
fn every_query_ends_whatever_the_block_codes_hold() {
    crate::parts::csa::build::FORCED_BLOCK_BITS.set(Some(7));
    for profile in [Profile::Small, Profile::Compact] {
        for name in ["bwt", "doc-bwt"] {
            damage(Builder::new().profile(profile), name, 300);
        }
    }
}

#[test]
fn every_query_ends_whatever_the_stored_text_holds() {
    for coding in [Coding::Plain, Coding::Bases, Coding::Tokens] {
        FORCED_CODING.set(Some(coding));
        for documents in [StoreText::All, StoreText::Needed, StoreText::None] {
            for both_strands in [false, true] {
                let mut builder = Builder::new().store_text(documents).both_strands(both_strands);
                if documents == StoreText::Needed {
                    // Only a long document with no array needs its text.
                    builder = builder.profile(Profile::Tiny);
                    builder.add("long", "ACGGTCA".repeat(600)).unwrap();
                }
                // With no text stored, it is the setting that can be wrong.
                damage(
                    builder,
                    if documents == StoreText::None { "options" } else { "text-store" },
                    100,
                );
            }
        }
    }
}

#[test]
fn every_query_ends_whatever_the_folding_holds() {
    let builder = || {
        let mut builder = Builder::new().fold_case(true).fold_space(true);
        builder.add("prose", "Όλος  ο Κόσμος,\n\tThe WHOLE world. ".repeat(9)).unwrap();
        builder
    };
    damage(builder(), "folding", 500);
    damage(builder(), "catalog", 100);
}

#[test]
fn a_link_to_itself_ends_a_walk_at_its_budget() {
    let mut builder = Builder::new().profile(Profile::Tiny).link_threshold(Some(2));
    let run = builder.add("run", [b'a'; 100]).unwrap();
    let index = builder.build().unwrap();
    let (whole, span) = (index.as_bytes(), Span::new(run, 20..25));
    // Each table has one link, a step from its start. Some flipped bit makes that step none.
    let mut looped = 0;
    for bit in 0..8 * whole.len() {
        let mut bytes = whole.to_vec();
        bytes[bit / 8] ^= 1 << (bit % 8);
        let Ok(index) = Index::from_bytes_unverified(bytes) else { continue };
        let walk = || {
            let (needle, mut steps) = (index.needle(span).ok()?, 0);
            let ended = index.engine.follow_links(needle, &mut |_| steps += 1);
            let _ = (
                index.count(span, run),
                index.count_many(&[(span, run)]),
                index.count_documents(span),
            );
            (!ended && steps > 1000).then_some(())
        };
        looped += u32::from(matches!(catch_unwind(AssertUnwindSafe(walk)), Ok(Some(()))));
    }
    assert!(looped > 0);
}
