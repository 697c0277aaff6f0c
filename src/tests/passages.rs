//! Passages and repeats, against the model.

use std::ops::Range;

use fastrand::Rng;
use proptest::prelude::*;

use super::model::Model;
use super::queries::case_of_any_format;
use super::seeded;
use crate::{DocId, Hit, Span};

type Row = (Range<u64>, DocId, Hit, u64);

/// The passages of `source`, which starts at the offset `origin`.
pub fn expected(
    model: &Model,
    source: &[u8],
    origin: u64,
    targets: &[usize],
    min_len: usize,
) -> Vec<Row> {
    let row = |range: Range<usize>| {
        let target = model.holder(&source[range.clone()], targets).unwrap();
        let hits = model.hits(&source[range.clone()], target);
        (
            origin + range.start as u64..origin + range.end as u64,
            DocId(target as u64),
            hits[0],
            hits.len() as u64,
        )
    };
    model.passages(source, targets, min_len).into_iter().map(row).collect()
}

pub fn min_len() -> impl Strategy<Value = usize> {
    prop_oneof![3 => 1..8usize, 3 => 8..45usize, 1 => 60..90usize]
}

/// Parts of the collection, some overlapping, some repeated and some with a byte changed.
pub fn stranger(parts: &[&[u8]], seed: u64) -> Vec<u8> {
    let (mut rng, mut text) = (Rng::with_seed(seed), Vec::new());
    for part in parts {
        let part = &part[..part.len().min(250)];
        match rng.u8(..4) {
            0 => text.extend(part[..part.len().min(rng.usize(1..4))].repeat(rng.usize(..130))),
            1 => text.extend([part, &[rng.u8(..)], part].concat()),
            _ => text.extend(part),
        }
    }
    text
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn passages_match_a_search(case in case_of_any_format(), min_len in min_len(), cut in 0..300u64) {
        let (index, ids) = case.build();
        for (turn, (span, bytes, _)) in case.spans(&ids, 5).into_iter().enumerate() {
            let (target, first) = ((case.seed as usize % 97 + turn) % ids.len(), span.range().start);
            let (passages, targets) = match turn % 2 {
                0 => (index.shared(span, ids[target], min_len as u64), vec![target]),
                _ => (index.shared_with_others(span, min_len as u64), (0..ids.len()).filter(|&at| ids[at] != span.document()).collect()),
            };
            let passages = passages.unwrap();
            let found: Vec<_> = passages.clone().collect();
            let rows: Vec<Row> = found.iter().map(|it| (it.source.range(), it.target, it.hit, it.count)).collect();
            prop_assert_eq!(rows, expected(&case.model, bytes, first, &targets, min_len));
            let cut = first + cut % (span.len() + 1);
            let halves = passages.clone().starting_in(0..cut).chain(passages.starting_in(cut..u64::MAX));
            prop_assert_eq!(halves.collect::<Vec<_>>(), found);
        }
    }

    #[test]
    fn passages_from_outside_match_a_search(case in case_of_any_format(), min_len in min_len(), cut in 0..600u64) {
        let (index, ids) = case.build();
        let spans = case.spans(&ids, 4);
        let text = stranger(&spans.iter().map(|&(_, _, rest)| rest).collect::<Vec<_>>(), case.seed);
        for target in [None, spans.first().map(|(span, ..)| span.document())] {
            let targets: Vec<_> = (0..ids.len()).filter(|&at| target.is_none_or(|id| id == ids[at])).collect();
            let passages = index.shared_from(&text, target, min_len as u64).unwrap();
            let found: Vec<_> = passages.clone().collect();
            let rows: Vec<Row> = found.iter().map(|it| (it.source.clone(), it.target, it.hit, it.count)).collect();
            prop_assert_eq!(rows, expected(&case.model, &text, 0, &targets, min_len));
            let halves = passages.clone().starting_in(0..cut).chain(passages.clone().starting_in(cut..u64::MAX));
            prop_assert_eq!(&halves.collect::<Vec<_>>(), &found);

            let mut begun = passages;
            begun.next();
            prop_assert!(begun.starting_in(cut..u64::MAX).eq(found.into_iter().skip(1).filter(|it| it.source.start >= cut)));
        }
    }

    #[test]
    fn repeats_match_a_table_of_every_window(case in case_of_any_format(), len in min_len(), keep_first: bool) {
        let (index, ids) = case.build();
        for (&id, want) in ids.iter().zip(case.model.repeats(len, keep_first)) {
            let found = index.records(id).unwrap().flat_map(|record| {
                let repeats = index.repeats(record.span, len as u64).unwrap();
                if keep_first { repeats.keep_first() } else { repeats }
            });
            prop_assert_eq!(found.map(Span::range).collect::<Vec<_>>(), want, "{:?}", id);
        }
    }

    #[test]
    fn a_split_leaves_out_its_breaks(case in case_of_any_format(), breaks in 0..3usize) {
        let (index, ids) = case.build();
        for (span, bytes, _) in case.spans(&ids, 3) {
            let breaks: Vec<u8> = bytes.iter().rev().take(breaks).copied().collect();
            let parts = index.split(span, &breaks).unwrap().map(|part| index.extract(part).unwrap());
            prop_assert!(parts.eq(bytes.split(|byte| breaks.contains(byte)).filter(|part| !part.is_empty())));
        }
    }
}
