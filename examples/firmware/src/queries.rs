//! One use of each query, on any index of nucleotides. Each gives a number that sums up its answer.

use crossdoc::{DocId, Hit, Index, Result, Span};

pub struct Query {
    #[allow(dead_code, reason = "the build script has no use for it")]
    pub name: &'static str,
    /// Takes a span and a target.
    run: fn(&Index, Span, DocId) -> Result<u64>,
}

/// A frequent pattern, one too short for links, and two long ones: each takes another way.
const LENGTHS: [u64; 4] = [4, 16, 40, 300];

impl Query {
    /// Runs the query on spans of each length at several places.
    pub fn digest(&self, index: &Index) -> Result<u64> {
        let mut digest = 0u64;
        for source in index.document_ids().take(2) {
            let record = index.record_at(source, 0)?.span;
            for (len, target) in
                LENGTHS.into_iter().flat_map(|len| index.document_ids().map(move |id| (len, id)))
            {
                let start = record.len() / 8 * (1 + u64::from(target));
                let span = Span::new(source, start..record.len().min(start + len));
                digest = digest.rotate_left(7) ^ (self.run)(index, span, target)?;
            }
        }
        Ok(digest)
    }
}

fn sum(numbers: impl IntoIterator<Item = u64>) -> u64 {
    numbers.into_iter().fold(0, u64::wrapping_add)
}

fn sum_bytes(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |sum: u64, &byte| sum.rotate_left(3) ^ u64::from(byte))
}

fn place(id: DocId, hit: Hit) -> u64 {
    (u64::from(id) << 32) + hit.start + 1
}

pub static QUERIES: &[Query] = &[
    Query { name: "count", run: |index, span, target| index.count(span, target) },
    Query {
        name: "count, literal",
        run: |index, span, target| index.count(&index.extract(span)?, target),
    },
    Query {
        name: "count_many",
        run: |index, span, target| index.count_many(&[(span, target); 40]).map(sum),
    },
    Query { name: "count_everywhere", run: |index, span, _| index.count_everywhere(span) },
    Query {
        name: "locate",
        run: |index, span, target| {
            Ok(sum(index.locate(span, target)?.map(|hit| place(target, hit))))
        },
    },
    Query {
        name: "locate_everywhere",
        run: |index, span, _| {
            Ok(sum(index.locate_everywhere(span)?.map(|(id, hit)| place(id, hit))))
        },
    },
    Query {
        name: "documents",
        run: |index, span, _| Ok(sum(index.documents(span)?.map(|id| 1 << u64::from(id)))),
    },
    Query { name: "count_documents", run: |index, span, _| index.count_documents(span) },
    Query {
        name: "top_documents",
        run: |index, span, _| {
            Ok(sum(index.top_documents(span, 2)?.iter().map(|&(id, count)| count << u64::from(id))))
        },
    },
    Query {
        name: "common_prefix",
        run: |index, span, target| {
            index.common_prefix((span.document(), span.range().start), (target, 0))
        },
    },
    Query { name: "extract", run: |index, span, _| Ok(sum_bytes(&index.extract(span)?)) },
    Query {
        name: "extract_reverse_complement",
        run: |index, span, _| Ok(sum_bytes(&index.extract_reverse_complement(span)?)),
    },
    Query {
        name: "split",
        run: |index, span, _| Ok(sum(index.split(span, b"A")?.map(|part| part.range().end))),
    },
    Query {
        name: "shared",
        run: |index, span, target| {
            Ok(sum(index
                .shared(span, target, span.len().min(12))?
                .map(|it| it.count + place(it.target, it.hit))))
        },
    },
    Query {
        name: "shared_with_others",
        run: |index, span, _| {
            Ok(sum(index
                .shared_with_others(span, span.len().min(12))?
                .map(|it| place(it.target, it.hit))))
        },
    },
    Query {
        name: "shared_from",
        run: |index, span, target| {
            Ok(sum(index
                .shared_from(index.extract(span)?, Some(target), span.len().min(12))?
                .map(|it| it.source.end)))
        },
    },
    Query {
        name: "repeats",
        run: |index, span, _| {
            Ok(sum(index.repeats(span, 1 + span.len() / 8)?.keep_first().map(Span::len)))
        },
    },
    Query {
        name: "find",
        run: |index, _, target| Ok(index.find(index.name(target)?).map_or(u64::MAX, u64::from)),
    },
];
