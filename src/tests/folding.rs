//! An index that folds, against a plain index of a text that the test has folded itself.

use std::ops::Range;

use fastrand::Rng;
use proptest::prelude::*;

use super::model::Model;
use super::queries::{Case, case};
use super::{seeded, sorted};
use crate::{Builder, DepthOf, DocId, Hit, Index, Inexact, Pattern, Shards, Source, Span};

/// Each spelling of a letter, with its folded form first. The last ones have no other case of their length.
const LETTERS: [&[&str]; 10] = [
    &["A", "a"],
    &["B", "b"],
    &["É", "é"],
    &["Р", "р"],
    &["Σ", "σ", "ς"],
    &["Ⴀ", "ⴀ"],
    &["𐐀", "𐐨"],
    &["ß"],
    &["ı"],
    &["1"],
];
const WHITE_SPACE: &[u8] = b"   \n\n\t\r\x0b\x0c";

#[derive(Clone, Copy, Debug)]
struct Rules {
    case: bool,
    space: bool,
}

/// A folded text, with the original offset of each of its bytes and of its end.
struct Folded {
    bytes: Vec<u8>,
    offsets: Vec<u64>,
}

impl Rules {
    fn fold(self, text: &[u8]) -> Folded {
        let mut cased = text.to_vec();
        if self.case {
            cased.make_ascii_uppercase();
            for (at, forms) in (0..text.len()).flat_map(|at| LETTERS.map(|forms| (at, forms))) {
                if forms.iter().any(|form| text[at..].starts_with(form.as_bytes())) {
                    cased[at..][..forms[0].len()].copy_from_slice(forms[0].as_bytes());
                }
            }
        }
        let is_white = |at: usize| self.space && WHITE_SPACE.contains(&text[at]);
        let kept = (0..text.len()).filter(|&at| at == 0 || !is_white(at) || !is_white(at - 1));
        Folded {
            bytes: kept.clone().map(|at| if is_white(at) { b' ' } else { cased[at] }).collect(),
            offsets: kept.chain([text.len()]).map(|at| at as u64).collect(),
        }
    }

    fn of(self, builder: Builder) -> Builder {
        builder.fold_case(self.case).fold_space(self.space)
    }
}

/// Spells each byte of a generated text as a letter or as white space, in a way of its own each time.
fn spell(text: &[u8], both_strands: bool, rng: &mut Rng) -> Vec<u8> {
    let (mut spelled, mut form) = (Vec::new(), 0);
    for &byte in text.iter().take(300) {
        form = if rng.u8(..5) == 0 { rng.usize(..6) } else { form };
        match LETTERS.get(usize::from(byte) % 13) {
            _ if both_strands && b"ACG".contains(&byte) => {
                spelled.push(byte | (form as u8 % 2) << 5)
            }
            _ if both_strands => spelled.push(byte),
            Some(forms) => spelled.extend(forms[form % forms.len()].bytes()),
            None if byte % 13 == 12 && form == 0 => spelled.push(0xd0),
            None => spelled.extend(
                (0..[1, 1, 2, 3, 7, 40, 600][rng.usize(..6) + usize::from(rng.u8(..20) == 0)])
                    .map(|_| *rng.choice(WHITE_SPACE).unwrap()),
            ),
        }
    }
    spelled
}

/// The two indexes, and for each document the original offset of each folded one.
struct Pair {
    rules: Rules,
    index: Index,
    plain: Index,
    offsets: Vec<Vec<u64>>,
}

impl Pair {
    fn new(case: &Case, rules: Rules) -> Self {
        let (mut folded, mut offsets) = (case.clone(), Vec::new());
        for (number, records) in folded.model.documents.iter_mut().enumerate() {
            let mut all = vec![0];
            for (record, (start, original)) in records.iter_mut().zip(case.model.records(number)) {
                let folded = rules.fold(original);
                all.extend(folded.offsets[1..].iter().map(|offset| start as u64 + offset));
                *record = folded.bytes;
            }
            offsets.push(all);
        }
        let built = rules.of(case.builder().0).build().unwrap();
        Self {
            rules,
            index: Index::from_bytes(built.as_bytes().to_vec()).unwrap(),
            plain: folded.build().0,
            offsets,
        }
    }

    fn folded(&self, span: Span) -> Span {
        let (offsets, range) = (&self.offsets[span.document().0 as usize], span.range());
        let start = offsets.partition_point(|&offset| offset <= range.start) - 1;
        Span::new(
            span.document(),
            start as u64..offsets.partition_point(|&offset| offset < range.end) as u64,
        )
    }

    /// A folded `range` of the document of `source`, in original offsets and cut to the source.
    fn original(&self, source: Span, range: Range<u64>) -> Range<u64> {
        let offsets = &self.offsets[source.document().0 as usize];
        offsets[range.start as usize].max(source.range().start)
            ..offsets[range.end as usize].min(source.range().end)
    }

    fn hit(&self, id: DocId, hit: Hit) -> Hit {
        let Range { start, end } = self.original(Span::new(id, 0..u64::MAX), hit.start..hit.end);
        Hit { start, end, ..hit }
    }

    fn check_pattern(&self, ours: Pattern<'_>, theirs: Pattern<'_>, target: DocId) {
        let Self { index, plain, .. } = self;
        let want = sorted(
            plain.locate_everywhere(theirs).unwrap().map(|(id, hit)| (id, self.hit(id, hit))),
        );
        assert_eq!(sorted(index.locate_everywhere(ours).unwrap()), want, "{ours:?}");
        let in_target: Vec<_> = want.iter().filter(|it| it.0 == target).map(|it| it.1).collect();
        assert_eq!(sorted(index.locate(ours, target).unwrap()), in_target);
        assert_eq!(index.count_many(&[(ours, target); 5]).unwrap(), [in_target.len() as u64; 5]);
        assert_eq!(index.top_documents(ours, 9).unwrap(), plain.top_documents(theirs, 9).unwrap());
        let inexact = |index: &Index, pattern| {
            index.locate_inexact(Inexact::new(pattern).mismatches(1), None).ok()
        };
        let want = inexact(plain, theirs)
            .map(|hits| hits.iter().map(|it| self.hit(it.document, it.hit)).collect());
        assert_eq!(
            inexact(index, ours).map(|hits| hits.iter().map(|it| it.hit).collect::<Vec<_>>()),
            want
        );
    }

    fn check_span(&self, span: Span, target: DocId, len: u64) {
        let (Self { index, plain, .. }, folded) = (self, self.folded(span));
        let want = plain.shared(folded, target, len).unwrap();
        let want: Vec<_> = want
            .map(|it| (self.original(span, it.source.range()), self.hit(target, it.hit)))
            .collect();
        let passages = index.shared(span, target, len).unwrap();
        let middle = span.range().start + span.len() / 2;
        let halves =
            [0..middle, middle..u64::MAX].map(|starts| passages.clone().starting_in(starts));
        assert_eq!(
            halves.into_iter().flatten().map(|it| (it.source.range(), it.hit)).collect::<Vec<_>>(),
            want
        );
        let want = plain.repeats(folded, len).unwrap().map(|it| self.original(span, it.range()));
        assert!(index.repeats(span, len).unwrap().map(Span::range).eq(want));

        let depths = |index: &Index, span| -> Vec<_> {
            let rows = index.compare().window(len).depth(span, DepthOf::Occurrences).unwrap();
            rows.map(|row| row.map(|it| (it.starts, it.depth)).unwrap()).collect()
        };
        let want = depths(plain, folded)
            .into_iter()
            .map(|(starts, depth)| (self.original(span, starts), depth));
        assert_eq!(depths(index, span), want.collect::<Vec<_>>());
        let mut covered = vec![false; span.range().end as usize];
        for passage in index.shared(span, target, len).unwrap() {
            covered[passage.source.range().start as usize..passage.source.range().end as usize]
                .fill(true);
        }
        let coverage = index.compare().window(len).targets([target]).coverage(span).unwrap()[0];
        assert_eq!(coverage.covered, covered.into_iter().filter(|&it| it).count() as u64);

        let start = |span: Span| (span.document(), span.range().start);
        let shared = plain.common_prefix(start(folded), (target, 0)).unwrap();
        let end =
            self.offsets[span.document().0 as usize][(folded.range().start + shared) as usize];
        assert_eq!(
            index.common_prefix(start(span), (target, 0)).unwrap(),
            end.saturating_sub(span.range().start)
        );
    }

    fn check_text(&self, text: &[u8], len: u64) {
        let Folded { bytes, offsets } = self.rules.fold(text);
        let want = self.plain.shared_from(&bytes, None, len).unwrap();
        let want: Vec<_> = want
            .map(|it| offsets[it.source.start as usize]..offsets[it.source.end as usize])
            .collect();
        assert_eq!(
            self.index
                .shared_from(text, None, len)
                .unwrap()
                .map(|it| it.source)
                .collect::<Vec<_>>(),
            want
        );
        let batches = self
            .index
            .compare()
            .window(len)
            .shared_many([((), Source::text(text.to_vec()))])
            .unwrap();
        assert_eq!(
            batches.flat_map(|batch| batch.unwrap().rows).map(|it| it.source).collect::<Vec<_>>(),
            want
        );
    }
}

fn spelled_case() -> impl Strategy<Value = (Case, Rules)> {
    (case(), 1..4u8).prop_map(|(mut case, rules)| {
        let (Model { documents, both_strands }, mut rng) =
            (&mut case.model, Rng::with_seed(case.seed));
        documents.truncate(12);
        documents
            .iter_mut()
            .flatten()
            .for_each(|record| *record = spell(record, *both_strands, &mut rng));
        (case, Rules { case: rules & 1 != 0, space: rules & 2 != 0 })
    })
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn folding_changes_the_matches_and_not_the_text((case, rules) in spelled_case(), len in 1..12u64) {
        let (pair, mut rng) = (Pair::new(&case, rules), Rng::with_seed(case.seed));
        let (index, ids) = (&pair.index, pair.index.document_ids().collect::<Vec<_>>());
        prop_assert_eq!(index.symbols(), case.model.documents.concat().concat().len() as u64);
        for (&id, records) in ids.iter().zip(&case.model.documents) {
            let extracted = index.records(id).unwrap().map(|record| index.extract(record.span).unwrap());
            prop_assert_eq!(&extracted.collect::<Vec<_>>(), records);
        }
        for (number, (span, bytes, rest)) in case.spans(&ids, 24).into_iter().enumerate() {
            prop_assert_eq!(index.extract(span).unwrap(), bytes, "{:?}", span);
            if number < 3 {
                let target = ids[rng.usize(..ids.len())];
                pair.check_pattern(span.into(), pair.folded(span).into(), target);
                pair.check_pattern(bytes.into(), (&rules.fold(bytes).bytes).into(), target);
                pair.check_span(span, target, len);
                pair.check_text(&[b"\n b", rest, b" \t", bytes].concat(), len);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(25))]

    #[test]
    fn shards_fold_as_one_index((case, rules) in spelled_case(), shard_size in 100..1500u64, len in 1..12u64) {
        let folder = tempfile::tempdir().unwrap();
        rules.of(case.builder().0).shard_size(shard_size).build_shards(folder.path()).unwrap();
        let index = rules.of(case.builder().0).build().unwrap();
        super::shards::compare(&Shards::open(folder.path()).unwrap(), &index, len, &mut Rng::with_seed(case.seed));
    }
}

#[test]
fn a_line_feed_breaks_a_passage_even_where_it_is_folded() {
    let mut builder = Builder::new().fold_space(true);
    let text = "one two \n three\tfour";
    let [a, _] = ["a", "b"].map(|name| builder.add(name, text).unwrap());
    let index = builder.build().unwrap();
    for source in [Source::from(a), Source::text(text)] {
        let batches = index.compare().window(3).break_at("\n").shared_many([((), source)]).unwrap();
        let passages: Vec<_> =
            batches.flat_map(|batch| batch.unwrap().rows).map(|it| it.source).collect();
        assert_eq!(passages, [0..7, 10..20]);
    }
    assert_eq!(index.lines().line_at(a, 12).unwrap().number, 2);
}

#[test]
fn an_upper_cased_index_folds_its_literals() {
    let mut builder = Builder::new().uppercase(true);
    let gene = builder.add("gene", "ACgtAC").unwrap();
    let index = builder.build().unwrap();
    assert_eq!((index.count("ac", gene).unwrap(), index.count("tt", gene).unwrap()), (2, 0));
    assert_eq!(
        index.shared_from("ttcgtacc", None, 4).unwrap().map(|it| it.source).next(),
        Some(2..7)
    );
}

#[test]
fn sequences_with_folded_line_ends_are_still_nucleotides() {
    let mut builder = Builder::new().fold_space(true);
    builder.add("a", "ACGT\nACGT\n").unwrap();
    assert_eq!(builder.build().unwrap().compare().window_len(), 31);
}
