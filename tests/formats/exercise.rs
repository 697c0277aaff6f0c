//! Asks an index a little of everything, whatever it holds. The fuzzer uses this too.

use std::hint::black_box;

use crossdoc::{DepthOf, Index, Next, Pattern, Query, Span};

/// Runs each query for which `is_wanted` says so, and drops its result.
macro_rules! ask {
    ($is_wanted:ident, $($query:expr),+ $(,)?) => {
        $(if $is_wanted() {
            let _ = black_box($query);
        })+
    };
}

pub fn every_query(index: &Index, mut is_wanted: impl FnMut() -> bool) {
    let ids: Vec<_> = index.document_ids().take(3).collect();
    let targets = ids.repeat(2);
    let records =
        ids.iter().filter_map(|&id| index.records(id).ok()).flat_map(|records| records.take(2));
    for record in records {
        let (source, range) = (record.span.document(), record.span.range());
        let [short, long, start, most] = [2, 40, 90, 1000].map(|len| {
            Span::new(source, range.start..range.end.min(range.start.saturating_add(len)))
        });
        let start = index.extract(start).unwrap_or_default();
        for pattern in [short.into(), long.into(), "ACG".into(), Pattern::Bytes(&start)] {
            ask!(
                is_wanted,
                index.documents(pattern).map(Iterator::count),
                index.count_documents(pattern),
                index.top_documents(pattern, 2),
                index.counts(pattern),
                index.count_everywhere(pattern),
                index.locate_everywhere(pattern).map(Iterator::count),
                index.locate_in(pattern, &targets).map(|each| each.flatten().flatten().count()),
            );
            for &target in &ids {
                ask!(
                    is_wanted,
                    index.count(pattern, target),
                    index.count_many(&[(pattern, target)]),
                    index.locate(pattern, target).map(Iterator::count),
                );
            }
        }
        ask!(
            is_wanted,
            index.extract(record.span),
            (index.find_record(record.name), index.name(source)),
            index.extract_reverse_complement(long),
            index.record_at(source, range.start),
            index.lines().line_at(source, most.range().end.saturating_sub(1)).map(|it| it.number),
            index.split(long, b"N").map(Iterator::count),
            index.common_prefix((source, range.start), (ids[0], 0)),
            index.shared_with_others(long, 8).map(Iterator::count),
            index.shared_from("ACG0ACG1ACG4TTGACCA", Some(source), 3).map(Iterator::count),
            index.repeats(long, 20).map(|repeats| repeats.keep_first().count()),
            index.shared(long, ids[0], 8).map(Iterator::count),
            (index.suffixes().count(long, source), index.suffixes().lcp(range.end)),
        );
    }
}

pub fn every_comparison(index: &Index, mut is_wanted: impl FnMut() -> bool) {
    for id in index.document_ids().take(3) {
        let Ok(len) = index.document_len(id) else { continue };
        let source = Span::new(id, 0..len.min(40));
        let (letter, other) = (Query::new(Span::new(id, 0..len.min(1))), [Query::new(source)]);
        let inexact = Query::new(source).mismatches(2).degenerate(true);
        ask!(
            is_wanted,
            index.locate_everywhere(inexact).map(Iterator::count),
            index.locate_each("A").map(|each| each.flatten().flat_map(|it| it.1).count()),
            index.counts(letter.word(true).or(&other)),
            index.locate(letter.word(true).not(&other), id).map(Iterator::count),
        );
        for next in [Next::new().length(3), Next::new().word(true).documents(true)] {
            ask!(is_wanted, index.next(letter, next).map(|found| found.take(3).count()));
        }
        for comparison in [3, 25].map(|window| index.compare().window(window)) {
            ask!(
                is_wanted,
                comparison.coverage(source),
                comparison.depth(source, DepthOf::Occurrences).map(Iterator::count),
            );
        }
    }
}
