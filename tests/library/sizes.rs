use crossdoc::{Builder, Error, Profile};

use crate::{PROFILES, build, genomes};

/// Pages of words drawn with Zipf's odds: a wide alphabet, in documents short and long.
fn prose() -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut word = |_| {
        (0..rng.u64(2..9)).map(|_| b'z' - rng.u8(..30).min(rng.u8(..60))).chain([b' ']).collect()
    };
    let words: Vec<Vec<u8>> = (0..2048).map(&mut word).collect();
    let mut page = |len| {
        (0..len).flat_map(|_| &words[(rng.u64(..2048) as usize) >> rng.u8(..11)]).copied().collect()
    };
    [500, 900, 30_000, 40_000].map(&mut page).into()
}

/// An index may shrink, and then these should follow it down.
#[test]
fn no_profile_grows() {
    let collections = [genomes(4, 100_000, 100), genomes(30, 70_000, 1000), prose()];
    let limits = [
        [168_640, 311_424, 431_808, 3_380_288],
        [165_888, 995_392, 1_876_224, 20_858_816],
        [171_136, 370_240, 774_336, 3_326_592],
    ];
    let sizes = collections.map(|texts| {
        PROFILES.map(|profile| build(Builder::new().profile(profile), &texts).0.as_bytes().len())
    });
    assert!(
        sizes.as_flattened().iter().zip(limits.as_flattened()).all(|(size, limit)| size <= limit),
        "{sizes:?}"
    );
}

/// Skewed binary text and logs are full of long matches, and links for all would swamp the index.
#[test]
fn links_stay_under_a_bit_a_symbol() {
    let mut rng = fastrand::Rng::with_seed(3);
    let skewed: Vec<u8> = (0..300_000).map(|_| u8::from(rng.u8(..12) == 0)).collect();
    for profile in [Profile::Tiny, Profile::Small, Profile::Compact] {
        let index = build(Builder::new().profile(profile), &[&skewed]).0;
        let links = index.components().find(|component| component.name == "links").unwrap();
        assert!((0.7..=1.0).contains(&links.bits_per_symbol), "{links:?}");
        assert!(index.link_threshold().unwrap() > 32);
        let index = build(Builder::new().profile(profile), &genomes(4, 100_000, 1000)).0;
        assert!(index.link_threshold().unwrap() <= 31);
    }
}

#[test]
fn a_documents_own_array_has_one_strand_of_two() {
    let own_bytes = |both_strands| -> u64 {
        let index = build(Builder::new().both_strands(both_strands), &genomes(2, 100_000, 100)).0;
        index.components().filter(|it| it.name.starts_with("doc-")).map(|it| it.bytes).sum()
    };
    assert!(own_bytes(true) < own_bytes(false) * 102 / 100);
}

#[test]
fn a_numbered_line_takes_under_five_bytes_of_catalog() {
    let mut builder = Builder::new().profile(Profile::Tiny);
    (1..=20_000)
        .for_each(|line| _ = builder.add(format!("logs/access.log#{line}"), [b'x'; 40]).unwrap());
    let index = builder.build().unwrap();
    assert!(
        index.components().find(|component| component.name == "catalog").unwrap().bytes
            < 5 * 20_000
    );
}

#[test]
fn a_budget_gets_the_fastest_that_fits() {
    let texts = genomes(4, 70_000, 100);
    let within = |budget| build(Builder::new().max_size(budget), &texts).0;
    let (mut budget, mut rungs) = (u64::MAX, Vec::new());
    for _ in 0..12 {
        let index = within(budget);
        assert!(index.as_bytes().len() as u64 <= budget);
        assert!(index.summary_rows().is_some());
        rungs.push((index.profile(), index.sample_rate()));
        budget = index.as_bytes().len() as u64 - 1;
    }
    // Where a rate comes twice, the second index is without its text.
    let compact = [8, 24, 64, 64].map(|rate| (Profile::Compact, rate));
    let small = [64, 128, 256, 1024].map(|rate| (Profile::Small, rate));
    let rate = build(Builder::new().profile(Profile::Tiny), &texts).0.sample_rate();
    let tiny = [rate, rate, 4096].map(|rate| (Profile::Tiny, rate));
    assert_eq!(rungs, [&[(Profile::Fast, 1)][..], &compact, &small, &tiny].concat());
    let bare = within(budget);
    assert_eq!(
        (bare.profile(), bare.sample_rate(), bare.summary_rows()),
        (Profile::Tiny, 4096, None)
    );

    assert_eq!(
        build(Builder::new().max_size(u64::MAX).sample_rate(32), &texts).0.sample_rate(),
        32
    );
    let mut builder = Builder::new().max_size(1);
    texts.iter().enumerate().for_each(|(at, text)| _ = builder.add(at.to_string(), text).unwrap());
    assert!(
        matches!(builder.build(), Err(Error::OverBudget { smallest, .. }) if smallest == bare.as_bytes().len() as u64)
    );
}

#[test]
fn components_add_up_to_the_file() {
    for profile in PROFILES {
        let index = build(Builder::new().profile(profile), &prose()).0;
        let bits: f64 = index.components().map(|component| component.bits_per_symbol).sum();
        assert_eq!(
            index.components().map(|component| component.bytes).sum::<u64>(),
            index.as_bytes().len() as u64
        );
        assert!((bits * index.symbols() as f64 / 8.0 - index.as_bytes().len() as f64).abs() < 0.01);
    }
}
