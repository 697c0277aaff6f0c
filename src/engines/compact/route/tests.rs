//! Each route is taken where it should be. The property tests check the answers.

use super::{Known, LINK, Route};
use crate::engines::compact::Compact;
use crate::engines::engine::Needle;
use crate::{Builder, DocId, Pattern, Profile, Span, StoreText};

/// The documents: one with an array of its own where the profile has any, and two without.
const LONG: DocId = DocId(0);
const MEDIUM: DocId = DocId(1);
const SHORT: DocId = DocId(2);

/// The route for `pattern` in `target`, and the budget that comes with it.
fn route(builder: Builder, pattern: Pattern<'_>, target: DocId, known: Known) -> (Route, u64) {
    let (mut builder, mut rng) = (builder.link_threshold(Some(31)), fastrand::Rng::with_seed(1));
    for len in [800_000, 60_000, 300] {
        let text: Vec<u8> = (0..len).map(|_| rng.lowercase() as u8).collect();
        builder.add(len.to_string(), text).unwrap();
    }
    let index = builder.build().unwrap();
    let compact = Compact::open(&index.container, &index.catalog).unwrap();
    let needle = match pattern {
        Pattern::Span(span) => index.needle(span).unwrap(),
        Pattern::Bytes(bytes) => Needle::Bytes(bytes),
    };
    let query = (needle, index.catalog.bounds_of(target));
    (compact.route(&query, known).0, compact.cheapest(&query, known).1)
}

fn span(len: u64) -> Pattern<'static> {
    Span::new(LONG, 0..len).into()
}

#[test]
fn a_long_span_follows_links_until_a_scan_would_have_been_cheaper() {
    let (first, budget) = route(Builder::new(), span(100), SHORT, Known::Nothing);
    assert_eq!(first, Route::Links);
    assert!(
        budget < 32 * LINK && budget < route(Builder::new(), span(100), MEDIUM, Known::Nothing).1
    );
}

#[test]
fn a_literal_or_a_short_span_is_searched_for_in_the_targets_own_array() {
    for pattern in [span(8), Pattern::Bytes(&[b'a'; 5000])] {
        assert_eq!(route(Builder::new(), pattern, LONG, Known::Nothing).0, Route::OwnSearch);
    }
}

#[test]
fn a_short_target_is_scanned() {
    for pattern in [span(4), span(100), "abc".into()] {
        assert_eq!(route(Builder::new(), pattern, SHORT, Known::NotLinked).0, Route::Scan);
    }
    assert_eq!(route(Builder::new(), span(8), MEDIUM, Known::Unsummarized(1 << 20)).0, Route::Scan);
}

#[test]
fn rows_are_found_first_where_a_scan_is_long_or_a_span_is() {
    assert_eq!(route(Builder::new(), span(16), MEDIUM, Known::Nothing).0, Route::Find);
    assert_eq!(route(Builder::new(), span(10_000), LONG, Known::NotLinked).0, Route::Find);
}

#[test]
fn a_few_rows_are_looked_up() {
    for target in [LONG, MEDIUM] {
        assert_eq!(route(Builder::new(), span(10_000), target, Known::Rows(3)).0, Route::LookUp);
    }
}

#[test]
fn a_long_frequent_span_bisects_the_targets_own_array() {
    for known in [Known::Unsummarized(1 << 20), Known::ManyRows] {
        assert_eq!(route(Builder::new(), span(10_000), LONG, known).0, Route::Bisect);
        let arrays = Builder::new().scan_below(1000);
        assert_eq!(route(arrays, span(10_000), MEDIUM, known).0, Route::Bisect);
    }
}

#[test]
fn a_target_with_neither_array_nor_text_is_walked() {
    for builder in
        [Builder::new().profile(Profile::Tiny), Builder::new().store_text(StoreText::None)]
    {
        assert_eq!(route(builder, span(4), SHORT, Known::Unsummarized(1 << 20)).0, Route::Walk);
    }
}

#[test]
fn a_summary_is_tried_before_a_walk() {
    let tiny = Builder::new().profile(Profile::Tiny);
    assert_eq!(route(tiny, span(2), SHORT, Known::Rows(1 << 20)).0, Route::Summary);
}
