//! Additions, removals and queries in any order, against the model.

use fastrand::Rng;
use proptest::collection::vec;
use proptest::prelude::*;

use super::model::Model;
use super::{seeded, sorted, texts};
use crate::{Builder, DocId, DynamicIndex, Error, Pattern, Profile, Span};

fn check(live: &DynamicIndex, kept: &[(DocId, Vec<u8>)], rng: &mut Rng) {
    let model = Model {
        documents: kept.iter().map(|(_, text)| vec![text.clone()]).collect(),
        both_strands: false,
    };
    assert!(live.document_ids().eq(kept.iter().map(|&(id, _)| id)));
    let Some((source, text)) = rng.choice(kept).filter(|(_, text)| !text.is_empty()) else {
        return;
    };
    let start = rng.usize(..text.len());
    let end = text.len().min(start + [1, 2, 5, 40, 9999][rng.usize(..5)]);
    let (span, bytes) = (Span::new(*source, start as u64..end as u64), &text[start..end]);
    assert_eq!(live.extract(span).unwrap(), bytes);

    let stranger = [&[text[0]], bytes].concat();
    for (pattern, bytes) in
        [(Pattern::from(span), bytes), (bytes.into(), bytes), ((&stranger).into(), &stranger)]
    {
        let mut holders = Vec::new();
        for (at, &(target, _)) in kept.iter().enumerate() {
            let want = model.hits(bytes, at);
            assert_eq!(live.count(pattern, target).unwrap(), want.len() as u64);
            assert_eq!(sorted(live.locate(pattern, target).unwrap()), want);
            holders.extend(want.first().map(|_| target));
        }
        assert_eq!(sorted(live.documents(pattern).unwrap()), holders);
        assert_eq!(live.count_documents(pattern).unwrap(), holders.len() as u64);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_changing_collection_matches_a_scan(
        families in vec(texts::any_alphabet().prop_flat_map(texts::family), 1..3),
        seed: u64,
    ) {
        let (mut live, mut kept, mut rng) = (DynamicIndex::new(), Vec::new(), Rng::with_seed(seed));
        let remove = |live: &mut DynamicIndex, kept: &mut Vec<(DocId, Vec<u8>)>, rng: &mut Rng| {
            let (id, _) = kept.remove(rng.usize(..kept.len()));
            live.remove(id).unwrap();
            assert!(matches!(live.remove(id), Err(Error::UnknownDocument { .. })));
            check(live, kept, rng);
        };
        for (number, text) in families.concat().into_iter().enumerate() {
            kept.push((live.add(number.to_string(), &text).unwrap(), text));
            check(&live, &kept, &mut rng);
            if rng.u8(..4) == 0 {
                remove(&mut live, &mut kept, &mut rng);
            }
        }

        let profile = [Profile::Small, Profile::Compact, Profile::Fast][rng.usize(..3)];
        let back = DynamicIndex::from_index(&live.to_index(Builder::new().profile(profile)).unwrap()).unwrap();
        let renumbered = |(id, text): &(DocId, Vec<u8>)| (back.find(live.name(*id).unwrap()).unwrap(), text.clone());
        check(&back, &kept.iter().map(renumbered).collect::<Vec<_>>(), &mut rng);
        while !kept.is_empty() {
            remove(&mut live, &mut kept, &mut rng);
        }
    }
}

/// A run puts every new leaf in one spot, which uses up the labels there again and again.
#[test]
fn long_runs_stay_in_order() {
    let (mut live, mut rng) = (DynamicIndex::new(), Rng::with_seed(1));
    let texts = [vec![b'a'; 30_000], [vec![b'a'; 20_000], vec![b'b']].concat(), b"ab".repeat(9000)];
    let mut kept: Vec<_> = (0..)
        .zip(texts)
        .map(|(at, text)| (live.add(format!("{at}"), &text).unwrap(), text))
        .collect();
    (0..10).for_each(|_| check(&live, &kept, &mut rng));
    live.remove(kept.remove(0).0).unwrap();
    (0..10).for_each(|_| check(&live, &kept, &mut rng));
}
