//! The paper's index against a scan, and as the oracle for a collection too large to scan.

use fastrand::Rng;
use proptest::prelude::*;

use super::model::Model;
use super::queries::case;
use super::{seeded, sorted};
use crate::{Builder, DocId, Error, Profile, Span, paper};

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_papers_index_matches_a_scan(mut case in case(), rate in prop_oneof![1..4u64, 4..40u64]) {
        let texts: Vec<Vec<u8>> = case.model.documents.concat();
        let documents = texts.iter().map(|text| vec![text.clone()]).collect();
        case.model = Model { documents, both_strands: false };
        let index = paper::Index::new(&texts, rate).unwrap();
        let ids: Vec<DocId> = (0..texts.len() as u64).map(DocId).collect();
        for (span, bytes, _) in case.spans(&ids, 5) {
            let mut holders = Vec::new();
            for &id in &ids {
                let want: Vec<u64> = case.model.hits(bytes, id.0 as usize).iter().map(|hit| hit.start).collect();
                prop_assert_eq!(index.count(span, id).unwrap(), want.len() as u64);
                holders.extend((!want.is_empty()).then_some(id));
                prop_assert_eq!(sorted(index.locate(span, id).unwrap().into_iter()), want);
            }
            prop_assert_eq!(sorted(index.documents(span).unwrap().into_iter()), holders);
        }
    }
}

#[test]
fn the_papers_index_refuses_bad_queries() {
    assert!(matches!(paper::Index::new(&["a"], 0), Err(Error::OutOfLimits { .. })));
    let (index, a) = (paper::Index::new(&["abra"], 2).unwrap(), DocId(0));
    assert!(matches!(index.count(Span::new(a, 2..2), a), Err(Error::EmptyPattern)));
    assert!(matches!(index.documents(Span::new(a, 2..5)), Err(Error::SpanOutOfRange { .. })));
    assert!(matches!(
        index.locate(Span::new(a, 0..1), DocId(1)),
        Err(Error::UnknownDocument { .. })
    ));
}

/// Two million symbols have many groups of every structure, and links at the threshold that a real
/// collection gets.
#[test]
fn every_profile_agrees_with_the_papers_index_on_a_large_collection() {
    let mut rng = Rng::with_seed(1);
    let mut texts = vec![(0..80_000).map(|_| b"ACGT"[rng.usize(..4)]).collect::<Vec<u8>>()];
    while texts.len() < 24 {
        let mut text = texts[rng.usize(..texts.len())].clone();
        for _ in 0..rng.usize(..60) {
            let (from, to) = (rng.usize(..text.len() - 300), rng.usize(..text.len() - 9));
            let period = [1, 7, 300][rng.usize(..3)];
            let copy: Vec<u8> =
                text[from..from + period].iter().copied().cycle().take(rng.usize(..400)).collect();
            text.splice(to..to + rng.usize(..9), copy);
        }
        texts.push(text);
    }
    let oracle = paper::Index::new(&texts, 4).unwrap();
    let indexes = [Profile::Tiny, Profile::Small, Profile::Compact, Profile::Fast].map(|profile| {
        let mut builder = Builder::new().profile(profile);
        texts
            .iter()
            .enumerate()
            .for_each(|(at, text)| _ = builder.add(at.to_string(), text).unwrap());
        builder.build().unwrap()
    });
    for len in [7, 12, 19, 25, 31, 32, 100, 3000, 60_000].repeat(30) {
        let [source, target] = [(); 2].map(|()| rng.usize(..texts.len()));
        let start = rng.u64(..texts[source].len() as u64 - len);
        let (span, target) =
            (Span::new(DocId(source as u64), start..start + len), DocId(target as u64));
        let starts = sorted(oracle.locate(span, target).unwrap().into_iter());
        let holders = sorted(oracle.documents(span).unwrap().into_iter());
        for index in &indexes {
            assert_eq!(sorted(index.locate(span, target).unwrap().map(|hit| hit.start)), starts);
            assert_eq!(index.count_many(&[(span, target)]).unwrap(), [starts.len() as u64]);
            assert_eq!(sorted(index.documents(span).unwrap()), holders);
            assert_eq!(index.count_documents(span).unwrap(), holders.len() as u64);
        }
    }
}
