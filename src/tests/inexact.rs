//! Inexact patterns, in one index and in shards, against a comparison at every place.

use fastrand::Rng;
use proptest::prelude::*;

use super::model::{Model, as_rna};
use super::queries::{case, case_of_any_format};
use super::{by_document, seeded, sorted};
use crate::search::inexact::FORCED_STEPS;
use crate::{Builder, DocId, Error, Hit, Pattern, Query, Result, Shards, Span, Strand};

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

fn scan(model: &Model, pattern: &[u8], most: u32, degenerate: bool) -> Vec<(DocId, Hit)> {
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
                    let (start, end) = (start as u64, (start + pattern.len()) as u64);
                    let hit = Hit { start, end, strand, mismatches };
                    hits.extend((mismatches <= most).then_some((DocId(number as u64), hit)));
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
        let pattern = Query::new(pattern).mismatches(most).degenerate(degenerate);
        let all = scan(model, &as_rna(bytes, shards), most, degenerate);
        let targets: Vec<_> =
            (0..rng.u8(..4)).map(|_| DocId(rng.u64(..model.documents.len() as u64))).collect();
        let hits_in = |id| all.iter().filter(move |it| it.0 == id).map(|it| it.1);
        for steps in [Some(u64::MAX), Some(0), None] {
            FORCED_STEPS.set(steps);
            let found = sorted(shards.locate_everywhere(pattern).unwrap());
            assert_eq!(found, all, "{pattern:?} in {steps:?} steps");
            let pairs: Vec<_> = targets.iter().map(|&id| (pattern, id)).collect();
            let counts = targets.iter().map(|&id| hits_in(id).count() as u64);
            assert_eq!(shards.count_many(&pairs).unwrap(), counts.collect::<Vec<_>>());
        }
        if rng.u8(..4) > 0 {
            continue;
        }
        let mut counts: Vec<_> =
            all.chunk_by(|a, b| a.0 == b.0).map(|it| (it[0].0, it.len() as u64)).collect();
        assert_eq!(shards.counts(pattern).unwrap(), counts);
        assert_eq!(by_document(shards, pattern), all);
        assert_eq!(shards.count_everywhere(pattern).unwrap(), all.len() as u64);
        assert_eq!(shards.count_documents(pattern).unwrap(), counts.len() as u64);
        assert!(
            sorted(shards.documents(pattern).unwrap()).iter().eq(counts.iter().map(|it| &it.0))
        );
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        assert_eq!(shards.top_documents(pattern, 2).unwrap(), counts[..counts.len().min(2)]);
        for (&id, hits) in targets.iter().zip(shards.locate_in(pattern, &targets).unwrap()) {
            let want: Vec<_> = hits_in(id).collect();
            assert_eq!(sorted(hits.unwrap()), want);
            assert_eq!(sorted(shards.locate(pattern, id).unwrap()), want);
            assert_eq!(shards.count(pattern, id).unwrap(), want.len() as u64);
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
fn long_patterns_are_found_in_text_that_is_nearly_periodic() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let unit: Vec<_> = (0..rng.u8(1..6)).map(|_| *rng.choice(b"ACG").unwrap()).collect();
        let mut flawed = |len: usize, letters: &[u8]| {
            let mut text: Vec<_> = unit.iter().copied().cycle().take(rng.usize(20..len)).collect();
            for _ in 0..rng.usize(..len / 40) {
                let at = rng.usize(..text.len());
                text[at] = *rng.choice(letters).unwrap();
            }
            text
        };
        let (text, pattern) = (flawed(600, b"ACGT"), flawed(200, b"ACGTNR"));
        let mut builder = Builder::new().both_strands(false).threads(1);
        let id = builder.add("a", &text).unwrap();
        let (index, most, degenerate) = (builder.build().unwrap(), rng.u32(..6), rng.bool());
        let want = (0..).zip(text.windows(pattern.len())).filter_map(|(start, window)| {
            let differs = |&(&wanted, &byte): &(&u8, &u8)| !accepts(wanted, byte, degenerate);
            let mismatches = pattern.iter().zip(window).filter(differs).count() as u32;
            (mismatches <= most).then_some((start, mismatches))
        });
        let query = Query::new(&pattern).mismatches(most).degenerate(degenerate);
        for steps in [Some(u64::MAX), Some(0)] {
            FORCED_STEPS.set(steps);
            let found = index.locate(query, id).unwrap().map(|hit| (hit.start, hit.mismatches));
            assert_eq!(sorted(found), want.clone().collect::<Vec<_>>(), "{query:?}");
        }
    }
}

#[test]
fn a_pattern_that_would_match_everywhere_is_refused() -> Result<()> {
    let mut builder = Builder::new();
    builder.add("a", "abracadabra")?;
    let index = builder.build()?;
    for (pattern, mismatches) in [("abr", 3), ("abracadabra", 9)] {
        let refusal = index.locate_everywhere(Query::new(pattern).mismatches(mismatches));
        assert!(matches!(refusal, Err(Error::OutOfLimits { .. })));
    }
    assert!(matches!(index.counts(Query::new("").degenerate(true)), Err(Error::EmptyPattern)));
    let unknown = index.count(Query::new("a").degenerate(true), DocId(1));
    assert!(matches!(unknown, Err(Error::UnknownDocument { .. })));
    Ok(())
}
