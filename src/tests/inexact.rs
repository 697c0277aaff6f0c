//! Inexact patterns, in one index and in shards, against a comparison at every place.

use fastrand::Rng;
use proptest::prelude::*;

use super::model::{Model, as_rna};
use super::queries::{case, case_of_any_format};
use super::seeded;
use crate::search::inexact::FORCED_STEPS;
use crate::{
    Builder, DocId, Error, Hit, Inexact, InexactHit, Pattern, Result, Shards, Span, Strand,
};

const CODES: [&str; 11] =
    ["RAG", "YCTU", "SCG", "WATU", "KGTU", "MAC", "BCGTU", "DAGTU", "HACTU", "VACG", "NACGTU"];

fn accepts(wanted: u8, byte: u8, degenerate: bool) -> bool {
    let mut codes = CODES.iter().flat_map(|code| [code.to_string(), code.to_lowercase()]);
    let code = if degenerate && wanted.is_ascii_alphabetic() {
        codes.find(|it| it.as_bytes()[0] == wanted)
    } else {
        None
    };
    code.map_or(wanted == byte, |code| code.as_bytes().contains(&byte))
}

fn scan(model: &Model, pattern: &[u8], most: u32, degenerate: bool) -> Vec<InexactHit> {
    let mut known = std::collections::HashMap::new();
    let mut hits = Vec::new();
    for number in 0..model.documents.len() {
        for (offset, record) in model.records(number) {
            let reverse =
                model.both_strands.then(|| (Strand::Reverse, model.reverse_complement(record)));
            for (strand, text) in reverse.into_iter().chain([(Strand::Forward, record.to_vec())]) {
                for (at, window) in text.windows(pattern.len()).enumerate() {
                    let differing = pattern.iter().zip(window).filter(|&(&wanted, &byte)| {
                        !*known
                            .entry((wanted, byte))
                            .or_insert_with(|| accepts(wanted, byte, degenerate))
                    });
                    let mismatches = differing.take(most as usize + 1).count() as u32;
                    let start = offset
                        + if strand == Strand::Forward {
                            at
                        } else {
                            text.len() - at - pattern.len()
                        };
                    let hit =
                        Hit { start: start as u64, end: (start + pattern.len()) as u64, strand };
                    hits.extend((mismatches <= most).then_some(InexactHit {
                        document: DocId(number as u64),
                        hit,
                        mismatches,
                    }));
                }
            }
        }
    }
    hits.sort_unstable();
    hits
}

fn check(shards: &Shards, model: &Model, spans: Vec<(Span, &[u8], &[u8])>, rng: &mut Rng) {
    for (span, bytes, _) in spans.into_iter().filter(|(span, ..)| span.len() < 200) {
        let mut changed = bytes.to_vec();
        for _ in 0..rng.u8(..4) {
            changed[rng.usize(..bytes.len())] = *rng.choice(b"ACGTNRYKnaw\0").unwrap();
        }
        let (pattern, bytes) = if rng.u8(..4) == 0 {
            (span.into(), bytes)
        } else {
            (Pattern::from(&changed), &changed[..])
        };
        let most =
            [rng.u32(..3), rng.u32(..3), rng.u32(..9)][rng.usize(..3)].min(bytes.len() as u32 - 1);
        let degenerate = rng.bool();
        let pattern = Inexact::new(pattern).mismatches(most).degenerate(degenerate);
        let all = scan(model, &as_rna(bytes, shards), most, degenerate);
        let targets: Vec<_> =
            (0..rng.u8(..4)).map(|_| DocId(rng.u64(..model.documents.len() as u64))).collect();
        for steps in [Some(u64::MAX), Some(0), None] {
            FORCED_STEPS.set(steps);
            assert_eq!(
                shards.locate_inexact(pattern, None).unwrap(),
                all,
                "{pattern:?} in {steps:?} steps"
            );
            let wanted: Vec<_> = all.iter().filter(|it| targets.contains(&it.document)).collect();
            let counts = wanted
                .chunk_by(|a, b| a.document == b.document)
                .map(|it| (it[0].document, it.len() as u64));
            assert_eq!(
                shards.count_inexact(pattern, Some(&targets)).unwrap(),
                counts.collect::<Vec<_>>()
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn no_hit_is_missed_or_given_twice(case in case_of_any_format()) {
        let (index, ids) = case.build();
        check(&index.into(), &case.model, case.spans(&ids, 4), &mut Rng::with_seed(case.seed));
    }
}

proptest! {
    #![proptest_config(seeded(25))]

    #[test]
    fn shards_find_the_same(case in case(), shard_size in 100..2000u64) {
        let folder = tempfile::tempdir().unwrap();
        let (builder, ids) = case.builder();
        builder.shard_size(shard_size).build_shards(folder.path()).unwrap();
        check(&Shards::open(folder.path()).unwrap(), &case.model, case.spans(&ids, 4), &mut Rng::with_seed(case.seed));
    }
}

#[test]
fn a_pattern_that_would_match_everywhere_is_refused() -> Result<()> {
    let mut builder = Builder::new();
    builder.add("a", "abracadabra")?;
    let index = builder.build()?;
    for (pattern, mismatches) in [("abr", 3), ("abracadabra", 9)] {
        let refusal = index.locate_inexact(Inexact::new(pattern).mismatches(mismatches), None);
        assert!(matches!(refusal, Err(Error::OutOfLimits { .. })));
    }
    assert!(matches!(index.count_inexact(Inexact::new(""), None), Err(Error::EmptyPattern)));
    let unknown = index.count_inexact(Inexact::new("a"), Some(&[DocId(1)]));
    assert!(matches!(unknown, Err(Error::UnknownDocument { .. })));
    Ok(())
}
