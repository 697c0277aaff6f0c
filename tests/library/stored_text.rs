//! Texts large enough for the store's real thresholds, which the tests inside the crate lower.

use crossdoc::{Builder, DocId, Index, Profile, Span, StoreText};
use fastrand::Rng;

fn build(builder: Builder, texts: &[Vec<u8>]) -> Index {
    crate::build(builder, texts).0
}

fn stored_bits(index: &Index) -> f64 {
    let store = index.components().find(|component| component.name == "text-store");
    store.map_or(0.0, |store| store.bits_per_symbol)
}

/// Near-copies of a genome of 20 kb with a tandem repeat, each with substitutions, a gap and a deletion.
fn genomes(rng: &mut Rng) -> Vec<Vec<u8>> {
    let mut ancestor: Vec<u8> = (0..20_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    ancestor.splice(5000..5000, b"ACG".repeat(4000));
    let copy = |_| {
        let mut copy = ancestor.clone();
        (0..20).for_each(|_| copy[rng.usize(..ancestor.len())] = b"ACGT"[rng.usize(..4)]);
        copy[rng.usize(..30_000)..][..200].fill(b'N');
        copy.remove(rng.usize(..30_000));
        copy
    };
    (0..40).map(copy).collect()
}

/// Documents of about 20 kB in a language of 300 words, and a last one that is a single run.
fn prose(rng: &mut Rng) -> Vec<Vec<u8>> {
    let words: Vec<Vec<u8>> = (0..300)
        .map(|_| (0..rng.usize(2..9)).map(|_| rng.lowercase() as u8).chain([b' ']).collect())
        .collect();
    let text = |_| (0..3500).flat_map(|_| rng.choice(&words).unwrap().clone()).collect();
    (0..30).map(text).chain([vec![b' '; 30_000]]).collect()
}

#[test]
fn scans_of_many_windows_find_every_occurrence() {
    let mut rng = Rng::with_seed(1);
    for (texts, most_bits) in [(genomes(&mut rng), 0.3), (prose(&mut rng), 3.0)] {
        let index = build(Builder::new().link_threshold(None), &texts);
        assert!(stored_bits(&index) < most_bits, "{}", stored_bits(&index));
        for (id, text) in index.document_ids().zip(&texts) {
            assert_eq!(index.extract(Span::new(id, 0..text.len() as u64)).unwrap(), *text);
        }
        for len in [1, 3, 4, 5, 8, 9, 28, 29, 300, 4096, 4097, 9000].repeat(6) {
            let source = rng.choice([0, 1, texts.len() - 1]).unwrap();
            let pattern = &texts[source][rng.usize(..texts[source].len() - len)..][..len];
            for target in [source, 2] {
                let windows = texts[target].windows(len).zip(0..);
                let want: Vec<u64> =
                    windows.filter(|(it, _)| *it == pattern).map(|(_, at)| at).collect();
                let hits = index.locate(pattern, DocId::from(target as u64)).unwrap();
                let mut starts: Vec<u64> = hits.map(|hit| hit.start).collect();
                starts.sort_unstable();
                assert_eq!(starts, want, "{len} bytes in {target}");
            }
        }
    }
}

#[test]
fn a_long_literal_is_found_among_near_copies_that_share_its_end() {
    let mut rng = Rng::with_seed(4);
    let mut texts = genomes(&mut rng);
    // One target has every literal twice, and one has it more often than a search follows up.
    texts.extend([2, 40].map(|copies| texts[0][20_000..22_000].repeat(copies)));
    for profile in [Profile::Small, Profile::Compact] {
        let builder = Builder::new().profile(profile).store_text(StoreText::All).scan_below(0);
        let index = build(builder, &texts);
        for source in 0..40 {
            let pattern = &texts[source][rng.usize(20_000..20_400)..][..1500];
            for (id, text) in index.document_ids().zip(&texts) {
                let want =
                    text.windows(1500).filter(|it| it[..8] == pattern[..8] && *it == pattern);
                assert_eq!(index.count(pattern, id).unwrap(), want.count() as u64, "{source}");
            }
        }
    }
}

#[test]
fn small_stores_what_it_cannot_search_and_all_that_is_cheap() {
    let (mut rng, small) = (Rng::with_seed(2), || Builder::new().profile(Profile::Small));
    let (genomes, mut prose) = (genomes(&mut rng), prose(&mut rng));
    assert!(stored_bits(&build(small().scan_below(0), &genomes)) > 0.03);
    assert_eq!(stored_bits(&build(small().scan_below(0), &prose)), 0.0);
    prose[0] = prose[..20].concat();
    prose.drain(1..20);
    let [needed, all] = [StoreText::Needed, StoreText::All]
        .map(|it| stored_bits(&build(small().store_text(it), &prose)));
    assert!(0.2 * all < needed && needed < 0.7 * all, "{needed} of {all}");
}

#[test]
fn a_size_budget_keeps_the_text_of_tiny_if_it_can() {
    let texts = genomes(&mut Rng::with_seed(3));
    let tiny = || Builder::new().profile(Profile::Tiny);
    let with_text = build(tiny().store_text(StoreText::All), &texts).as_bytes().len() as u64;
    assert_eq!(build(tiny().max_size(with_text + 64), &texts).store_text(), StoreText::All);
    assert_eq!(build(tiny().max_size(with_text - 64), &texts).store_text(), StoreText::None);
}
