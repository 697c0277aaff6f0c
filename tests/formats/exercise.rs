//! Asks an index a little of everything, whatever it holds. The fuzzer uses this too.

use std::hint::black_box;

use crossdoc::{DepthOf, Index, Next, Pattern, Query, Span};

pub fn every_query(index: &Index) {
    let ids: Vec<_> = index.document_ids().take(3).collect();
    let records =
        ids.iter().filter_map(|&id| index.records(id).ok()).flat_map(|records| records.take(2));
    for record in records {
        let (source, range) = (record.span.document(), record.span.range());
        let _ = black_box((
            index.extract(record.span),
            index.find_record(record.name),
            index.name(source),
        ));
        let spans = [2, 40].map(|len| {
            Span::new(source, range.start..range.end.min(range.start.saturating_add(len)))
        });
        let start = index
            .extract(Span::new(source, range.start..range.end.min(range.start.saturating_add(90))));
        let start = start.unwrap_or_default();
        for pattern in
            spans.map(Pattern::from).into_iter().chain(["ACG".into(), Pattern::Bytes(&start)])
        {
            let _ = black_box((
                index.documents(pattern).map(Iterator::count),
                index.count_documents(pattern),
            ));
            let _ = black_box((index.top_documents(pattern, 2), index.counts(pattern)));
            let _ = black_box((
                index.count_everywhere(pattern),
                index.locate_everywhere(pattern).map(Iterator::count),
            ));
            let targets = ids.repeat(2);
            let _ = black_box(
                index.locate_in(pattern, &targets).map(|each| each.flatten().flatten().count()),
            );
            for &target in &ids {
                let _ = black_box((
                    index.count(pattern, target),
                    index.count_many(&[(pattern, target)]),
                ));
                let _ = black_box(index.locate(pattern, target).map(Iterator::count));
            }
        }
        let _ = black_box((
            index.extract_reverse_complement(spans[1]),
            index.record_at(source, range.start),
        ));
        let _ = black_box(index.split(spans[1], b"N").map(Iterator::count));
        let _ = black_box(index.common_prefix((source, range.start), (ids[0], 0)));
        let _ = black_box(index.shared_with_others(spans[1], 8).map(Iterator::count));
        let _ = black_box(
            index.shared_from("ACG0ACG1ACG4TTGACCA", Some(source), 3).map(Iterator::count),
        );
        let _ = black_box(index.repeats(spans[1], 20).map(|repeats| repeats.keep_first().count()));
        let _ = black_box(index.shared(spans[1], ids[0], 8).map(Iterator::count));
        let _ =
            black_box((index.suffixes().count(spans[1], source), index.suffixes().lcp(range.end)));
    }
}

pub fn every_comparison(index: &Index) {
    for id in index.document_ids().take(3) {
        let Ok(len) = index.document_len(id) else { continue };
        let source = Span::new(id, 0..len.min(40));
        let _ = black_box(
            index
                .locate_everywhere(Query::new(source).mismatches(2).degenerate(true))
                .map(Iterator::count),
        );
        let _ = black_box(
            index.locate_each("A").map(|each| each.flatten().flat_map(|it| it.1).count()),
        );
        let (letter, other) = (Query::new(Span::new(id, 0..len.min(1))), [Query::new(source)]);
        let _ = black_box(index.counts(letter.word(true).or(&other)));
        let _ = black_box(index.locate(letter.word(true).not(&other), id).map(Iterator::count));
        for next in [Next::new().length(3), Next::new().word(true).documents(true)] {
            let _ = black_box(index.next(letter, next).map(|found| found.take(3).count()));
        }
        for comparison in [3, 25].map(|window| index.compare().window(window)) {
            let _ = black_box(comparison.coverage(source));
            let _ = black_box(comparison.depth(source, DepthOf::Occurrences).map(Iterator::count));
        }
    }
}
