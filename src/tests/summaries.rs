//! Summaries among many documents, where ties and fringes decide a ranking, and the work that they save.

use fastrand::Rng;

use super::model::Model;
use super::queries::check;
use crate::system::platform::STEPS;
use crate::{Builder, DocId, Index, Profile};

const PROFILES: [Profile; 4] = [Profile::Tiny, Profile::Small, Profile::Compact, Profile::Fast];

fn build(mut builder: Builder, texts: &[Vec<u8>]) -> (Index, Vec<DocId>) {
    let add = |(number, text): (usize, _)| builder.add(number.to_string(), text).unwrap();
    let ids = texts.iter().enumerate().map(add).collect();
    (builder.build().unwrap(), ids)
}

/// Mostly A, so that a node has one large child and a small fringe.
fn skewed(len: usize, rng: &mut Rng) -> Vec<u8> {
    (0..len).map(|_| b"AAAAAAAAAAACCG"[rng.usize(..14)]).collect()
}

fn near_copies(copies: usize, len: usize, rng: &mut Rng) -> Vec<Vec<u8>> {
    let root: Vec<u8> = (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let mut copy = |_| {
        let mut text = root.clone();
        text[rng.usize(..len)] = b'A';
        text
    };
    (0..copies).map(&mut copy).collect()
}

#[test]
fn every_short_pattern_is_counted_and_ranked_as_by_a_scan() {
    let mut rng = Rng::with_seed(1);
    let short: Vec<_> = (0..150).map(|_| skewed(rng.usize(..14), &mut rng)).collect();
    for texts in [short, near_copies(90, 24, &mut rng)] {
        let model = Model {
            documents: texts.iter().map(|it| vec![it.clone()]).collect(),
            both_strands: false,
        };
        let windows = (1..8).flat_map(|len| texts[..6].iter().flat_map(move |it| it.windows(len)));
        let patterns = std::collections::BTreeSet::from_iter(windows);
        for (profile, rows) in PROFILES.into_iter().zip([[2, 60], [9, 100], [30, 100], [5, 70]]) {
            for rows in rows {
                let builder = Builder::new().profile(profile).sample_rate(2).scan_below(0);
                let (index, ids) = build(builder.summary_rows(Some(rows)), &texts);
                patterns
                    .iter()
                    .for_each(|&bytes| _ = check(&index, &ids, &model, bytes.into(), bytes));
            }
        }
    }
}

/// The steps of each query that a summary serves.
fn steps(index: &Index, pattern: &str) -> [u64; 5] {
    let queries: [&dyn Fn() -> u64; 5] = [
        &|| index.count(pattern, DocId(0)).unwrap(),
        &|| index.counts(pattern).unwrap().len() as u64,
        &|| index.top_documents(pattern, 2).unwrap().len() as u64,
        &|| index.documents(pattern).unwrap().count() as u64,
        &|| index.count_documents(pattern).unwrap(),
    ];
    queries.map(|query| {
        STEPS.set(0);
        assert!(query() > 0);
        STEPS.get()
    })
}

#[test]
fn the_work_does_not_grow_with_the_occurrences() {
    for len in [2_000, 50_000] {
        let mut texts = near_copies(6, len, &mut Rng::with_seed(2));
        texts.push(b"N".repeat(len));
        let builder = Builder::new().profile(Profile::Tiny).sample_rate(8);
        let (index, ids) = build(builder.summary_rows(Some(20)), &texts);
        for pattern in ["A", "CG", "TTA"] {
            let steps = steps(&index, pattern);
            assert!(steps.iter().all(|&it| it < 1_000), "{pattern} in {len}: {steps:?}");
            STEPS.set(0);
            assert_eq!(index.locate(pattern, ids[6]).unwrap().count(), 0);
            assert!(STEPS.get() < 1_000);
        }
    }
}

#[test]
fn ties_are_settled_without_counting_again() {
    // Each document has the pattern once. The last twenty are the fringe, and by their bounds could each have two.
    let texts: Vec<_> =
        (0..2_000).map(|at| if at < 1_980 { b"GATC" } else { b"GATT" }.to_vec()).collect();
    let others = (0..3_000).map(|_| b"N".to_vec());
    let builder = Builder::new().profile(Profile::Tiny).sample_rate(2).summary_rows(Some(50));
    let (index, ids) = build(builder, &Vec::from_iter(texts.into_iter().chain(others)));
    STEPS.set(0);
    assert_eq!(index.top_documents("GAT", 2).unwrap(), [(ids[0], 1), (ids[1], 1)]);
    assert!(STEPS.get() < 100, "{}", STEPS.get());
}

#[test]
fn summaries_keep_to_their_share_and_are_the_last_to_go() {
    let mut rng = Rng::with_seed(3);
    let texts: Vec<_> = (0..40).map(|_| skewed(2_000, &mut rng)).collect();
    let size = |index: &Index| index.as_bytes().len() as u64;
    for profile in PROFILES {
        let with = build(Builder::new().profile(profile), &texts).0;
        let without = build(Builder::new().profile(profile).summary_rows(None), &texts).0;
        assert!(
            with.summary_rows().is_some() && size(&with) < size(&without) * 115 / 100,
            "{profile}"
        );
    }
    let fit = |bytes| {
        let mut builder = Builder::new().max_size(bytes);
        texts.iter().enumerate().for_each(|(at, text)| _ = builder.add(at.to_string(), text));
        builder.build()
    };
    let Err(crate::Error::OverBudget { smallest, .. }) = fit(0) else { panic!("nothing fits") };
    assert_eq!(fit(smallest).unwrap().summary_rows(), None);
    assert!(fit(smallest * 120 / 100).unwrap().summary_rows().is_some());
}
