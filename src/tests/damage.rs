//! Damaged links and arrays may give wrong answers or panic, but every query ends.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{Builder, Index, Profile, Span};

#[path = "../../tests/formats/exercise.rs"]
mod exercise;

/// An index whose first two documents are near-copies, and the bytes of its section `name`.
fn index_and_section(profile: Profile, name: &str) -> (Vec<u8>, std::ops::Range<usize>) {
    let mut builder =
        Builder::new().profile(profile).sample_rate(16).scan_below(200).link_threshold(Some(2));
    let text: String = (0..150).map(|number| format!("ACG{}", number * number % 7)).collect();
    for (number, text) in [&text[..], &text[9..], &text[..99], "", "ACG"].into_iter().enumerate() {
        builder.add(format!("d{number}"), text).unwrap();
    }
    let index = builder.build().unwrap();
    let before = index.components().take_while(|component| component.name != name);
    let start = before.map(|component| component.bytes as usize).sum();
    let len = index.components().find(|component| component.name == name).unwrap().bytes;
    (index.as_bytes().to_vec(), start..start + len as usize)
}

#[test]
fn every_query_ends_whatever_a_section_holds() {
    let mut rng = fastrand::Rng::with_seed(1);
    for profile in [Profile::Tiny, Profile::Small, Profile::Compact] {
        for (name, tries) in [("links", 500), ("lcp-minima", 50), ("bwt", 100), ("catalog", 100)] {
            let (whole, section) = index_and_section(profile, name);
            let mut answered = 0;
            for _ in 0..tries {
                let mut bytes = whole.clone();
                (0..rng.u8(1..4))
                    .for_each(|_| bytes[rng.usize(section.clone())] ^= 1 << rng.u8(..8));
                let queries = || {
                    Index::from_bytes_unverified(bytes).map(|index| exercise::every_query(&index))
                };
                answered +=
                    u32::from(matches!(catch_unwind(AssertUnwindSafe(queries)), Ok(Ok(()))));
            }
            assert!(answered > 0, "{profile}: no damage to {name} reached the queries");
        }
    }
}

#[test]
fn a_link_to_itself_ends_a_walk_at_its_budget() {
    let mut builder = Builder::new().profile(Profile::Tiny).link_threshold(Some(2));
    let run = builder.add("run", [b'a'; 50]).unwrap();
    let index = builder.build().unwrap();
    let (whole, span) = (index.as_bytes(), Span::new(run, 20..25));
    // Each table has one link, a step from its start. Some flipped bit makes that step none.
    let mut looped = 0;
    for bit in 0..8 * whole.len() {
        let mut bytes = whole.to_vec();
        bytes[bit / 8] ^= 1 << (bit % 8);
        let Ok(index) = Index::from_bytes_unverified(bytes) else { continue };
        let walk = || {
            let (needle, mut steps) = (index.needle(span.into()).ok()?, 0);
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
