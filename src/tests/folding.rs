//! An index that folds, against a plain index of a text that the test has folded itself.

use std::ops::{ControlFlow, Range};

use fastrand::Rng;
use proptest::prelude::*;

use super::model::Model;
use super::queries::{Case, case};
use super::{seeded, sorted};
use crate::parts::catalog::OTHER_UNICODE;
use crate::{
    Builder, DepthOf, DocId, Error, Fold, Hit, Index, Pattern, Query, Shards, Source, Span,
};

/// Each spelling of a letter, with its folded form first. The last ones have no other case of their length.
const LETTERS: [&[&str]; 10] = [
    &["A", "a"],
    &["T", "t", "U", "u"],
    &["É", "é"],
    &["Р", "р"],
    &["Σ", "σ", "ς"],
    &["Ⴀ", "ⴀ"],
    &["𐐀", "𐐨"],
    &["ß"],
    &["ı"],
    &["1"],
];
const WHITE_SPACE: [&str; 14] = [
    " ", " ", "\n", "\n", "\r\n", "\r\n", "\t", "\r", "\x0b", "\x0c", "\u{85}", "\u{a0}",
    "\u{2003}", "\u{3000}",
];

/// A bit for each of [`Fold::ALL`].
#[derive(Clone, Copy, Debug)]
struct Rules(u8);

/// A folded text, with the original offsets of each of its bytes.
struct Folded {
    bytes: Vec<u8>,
    places: Vec<Range<u64>>,
}

impl Rules {
    fn has(self, fold: Fold) -> bool {
        self.0 >> fold as u8 & 1 != 0
    }

    fn fold(self, text: &[u8]) -> Folded {
        let mut letters = text.to_vec();
        if self.has(Fold::Case) {
            letters.make_ascii_uppercase();
            for (at, forms) in
                (0..text.len()).flat_map(|at| LETTERS[2..].iter().map(move |it| (at, it)))
            {
                if forms.iter().any(|form| text[at..].starts_with(form.as_bytes())) {
                    letters[at..][..forms[0].len()].copy_from_slice(forms[0].as_bytes());
                }
            }
        }
        for letter in letters.iter_mut().filter(|it| self.has(Fold::Uracil) && b"Uu".contains(it)) {
            *letter -= 1;
        }
        let (mut folded, mut at) = (Folded { bytes: Vec::new(), places: Vec::new() }, 0);
        while let rest @ [first, ..] = &text[at..] {
            let white = WHITE_SPACE
                .iter()
                .find(|it| self.has(Fold::Space) && rest.starts_with(it.as_bytes()));
            let returns =
                rest.iter().take_while(|&&it| self.has(Fold::Crlf) && it == b'\r').count();
            let (len, symbol) = match white {
                Some(white) => (white.len(), Some(b' ').filter(|_| !self.has(Fold::Gaps))),
                None if self.has(Fold::Gaps) && (returns > 0 || b"-.".contains(first)) => (1, None),
                None if rest.get(returns) == Some(&b'\n') => (returns + 1, Some(b'\n')),
                None => (1, Some(letters[at])),
            };
            let place = at as u64..(at + len) as u64;
            match symbol {
                Some(b' ') if white.is_some() && folded.bytes.ends_with(b" ") => {
                    folded.places.last_mut().unwrap().end = place.end
                }
                Some(symbol) => {
                    folded.bytes.push(symbol);
                    folded.places.push(place);
                }
                None => {}
            }
            at += len;
        }
        folded
    }

    fn of(self, builder: Builder) -> Builder {
        Fold::ALL.iter().fold(builder, |builder, &fold| builder.fold(fold, self.has(fold)))
    }
}

/// Spells each byte of a generated text as a letter or as white space, in a way of its own each time, among gaps.
fn spell(text: &[u8], both_strands: bool, rng: &mut Rng) -> Vec<u8> {
    let (mut spelled, mut form) = (Vec::new(), 0);
    let run = |units: &[&str], rng: &mut Rng| -> Vec<u8> {
        let len = [1, 1, 2, 3, 7, 40, 600][rng.usize(..6) + usize::from(rng.u8(..20) == 0)];
        (0..len).flat_map(|_| rng.choice(units).unwrap().bytes()).collect()
    };
    for &byte in text.iter().take(300) {
        form = if rng.u8(..5) == 0 { rng.usize(..6) } else { form };
        match rng.u8(..60) {
            0..3 => spelled.extend(run(&["-", "-", "."], rng)),
            3 => spelled.extend(run(&["\r"], rng).into_iter().chain(rng.bool().then_some(b'\n'))),
            _ => {}
        }
        match LETTERS.get(usize::from(byte) % 13) {
            _ if both_strands && b"TU".contains(&byte) => {
                spelled.extend(LETTERS[1][form % 4].bytes())
            }
            _ if both_strands => spelled.push(byte | (form as u8 % 2) << 5),
            Some(forms) => spelled.extend(forms[form % forms.len()].bytes()),
            None if byte % 13 == 12 && form == 0 => spelled.push(0xd0),
            None => spelled.extend(run(&WHITE_SPACE, rng)),
        }
    }
    spelled.extend(rng.bool().then(|| run(&["-"], rng)).into_iter().flatten());
    spelled
}

/// The two indexes, and for each document the original offsets of each folded byte.
struct Pair {
    rules: Rules,
    index: Index,
    plain: Index,
    places: Vec<Vec<Range<u64>>>,
}

impl Pair {
    fn new(case: &Case, rules: Rules) -> Self {
        let (mut folded, mut places) = (case.clone(), Vec::new());
        for (number, records) in folded.model.documents.iter_mut().enumerate() {
            let mut all = Vec::new();
            for (record, (start, original)) in records.iter_mut().zip(case.model.records(number)) {
                let folded = rules.fold(original);
                all.extend(
                    folded.places.iter().map(|it| start as u64 + it.start..start as u64 + it.end),
                );
                *record = folded.bytes;
            }
            places.push(all);
        }
        let built = rules.of(case.builder().0).build().unwrap();
        Self {
            rules,
            index: Index::from_bytes(built.as_bytes().to_vec()).unwrap(),
            plain: folded.build().0,
            places,
        }
    }

    fn folded(&self, span: Span) -> Span {
        let (places, range) = (&self.places[span.document().0 as usize], span.range());
        let start = places.partition_point(|it| it.end <= range.start);
        Span::new(
            span.document(),
            start as u64..places.partition_point(|it| it.start < range.end) as u64,
        )
    }

    /// A folded `range` of the document of `source`, in original offsets and cut to the source.
    fn original(&self, source: Span, range: Range<u64>) -> Range<u64> {
        let places =
            &self.places[source.document().0 as usize][range.start as usize..range.end as usize];
        places[0].start.max(source.range().start)
            ..places[places.len() - 1].end.min(source.range().end)
    }

    fn hit(&self, id: DocId, hit: Hit) -> Hit {
        let Range { start, end } = self.original(Span::new(id, 0..u64::MAX), hit.start..hit.end);
        Hit { start, end, ..hit }
    }

    fn check_pattern(&self, ours: Pattern<'_>, theirs: Pattern<'_>, target: DocId) {
        let Self { index, plain, .. } = self;
        if matches!(plain.folded(theirs), Err(Error::EmptyPattern)) {
            return assert_eq!(index.count_everywhere(ours).unwrap(), 0, "{ours:?} is all gaps");
        }
        assert_eq!(index.folded(ours).unwrap(), plain.folded(theirs).unwrap());
        let want = sorted(
            plain.locate_everywhere(theirs).unwrap().map(|(id, hit)| (id, self.hit(id, hit))),
        );
        assert_eq!(sorted(index.locate_everywhere(ours).unwrap()), want, "{ours:?}");
        let in_target: Vec<_> = want.iter().filter(|it| it.0 == target).map(|it| it.1).collect();
        assert_eq!(sorted(index.locate(ours, target).unwrap()), in_target);
        assert_eq!(index.count_many(&[(ours, target); 5]).unwrap(), [in_target.len() as u64; 5]);
        assert_eq!(index.top_documents(ours, 9).unwrap(), plain.top_documents(theirs, 9).unwrap());
        let inexact = |index: &Index, pattern: Pattern<'_>| {
            index.locate_everywhere(Query::new(pattern).mismatches(1)).ok().map(Vec::from_iter)
        };
        let want = inexact(plain, theirs)
            .map(|hits| hits.iter().map(|&(id, hit)| self.hit(id, hit)).collect());
        assert_eq!(
            inexact(index, ours).map(|hits| hits.iter().map(|it| it.1).collect::<Vec<_>>()),
            want
        );
    }

    fn check_span(&self, span: Span, target: DocId, len: u64) {
        let (Self { index, plain, .. }, folded) = (self, self.folded(span));
        if folded.is_empty() {
            return assert_eq!(index.shared(span, target, len).unwrap().count(), 0);
        }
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
            let rows =
                index.compare().window(len).break_at("").depth(span, DepthOf::Occurrences).unwrap();
            rows.map(|row| row.map(|it| (it.starts, it.depth)).unwrap()).collect()
        };
        let want = depths(plain, folded)
            .into_iter()
            .map(|(starts, depth)| (self.original(span, starts), depth));
        assert_eq!(depths(index, span), want.collect::<Vec<_>>());
        let mut covered = vec![false; span.range().end as usize];
        for passage in plain.shared(folded, target, len).unwrap() {
            let Range { start, end } = passage.source.range();
            let edge = |at| match at {
                _ if at == folded.range().start => span.range().start,
                _ if at == folded.range().end => span.range().end,
                _ => self.original(span, at..at + 1).start,
            };
            covered[edge(start) as usize..edge(end) as usize].fill(true);
        }
        let coverage = index.compare().window(len).break_at("").targets([target]).coverage(span);
        assert_eq!(
            coverage.unwrap()[0].covered,
            covered.into_iter().filter(|&it| it).count() as u64
        );

        let start = |span: Span| (span.document(), span.range().start);
        let shared = plain.common_prefix(start(folded), (target, 0)).unwrap();
        let first = folded.range().start;
        let end = (shared > 0).then(|| {
            self.original(Span::new(span.document(), 0..u64::MAX), first..first + shared).end
        });
        // In the original, the first record of the target may be all gaps.
        if plain.records(target).unwrap().next().is_some_and(|it| !it.span.is_empty()) {
            let want = end.map_or(0, |end| end - span.range().start);
            assert_eq!(index.common_prefix(start(span), (target, 0)).unwrap(), want);
        }
    }

    /// A window has a depth unless its original has the break, or something that folds to it.
    fn check_breaks(&self, span: Span, text: &[u8], len: u64, given: &str) {
        let is_break = |it: char| {
            let it = it.to_string();
            it == given || self.rules.fold(it.as_bytes()).bytes == given.as_bytes()
        };
        let (whole, mut breaks, mut at) = (Span::new(span.document(), 0..u64::MAX), Vec::new(), 0);
        let record = self.index.record_at(span.document(), span.range().start).unwrap().span;
        for chunk in self.index.extract(record).unwrap().utf8_chunks() {
            let found = chunk.valid().char_indices().filter(|&(_, it)| is_break(it));
            let first = record.range().start + at as u64;
            breaks.extend(
                found.map(|(at, it)| first + at as u64..first + (at + it.len_utf8()) as u64),
            );
            at += chunk.valid().len() + chunk.invalid().len();
        }
        let folded = self.folded(span).range();
        let windows = (folded.start..(folded.end + 1).saturating_sub(len))
            .map(|at| self.original(span, at..at + len));
        let is_free = |it: &Range<u64>| {
            breaks.iter().all(|found| found.end <= it.start || it.end <= found.start)
        };
        let want: Vec<u64> = windows.filter(is_free).map(|it| it.start).collect();

        let comparison = self.index.compare().window(len).break_at(given);
        let starts = |source: Source, origin: u64| -> Vec<u64> {
            let rows = comparison
                .depth(source, DepthOf::Documents)
                .unwrap()
                .map(|row| row.unwrap().starts);
            let symbols = rows.flat_map(|it| {
                self.folded(Span::new(span.document(), origin + it.start..origin + it.end)).range()
            });
            symbols
                .map(|at| self.original(whole, at..at + 1).start.max(span.range().start))
                .collect()
        };
        assert_eq!(starts(span.into(), 0), want, "{given:?}");
        if span == record {
            assert_eq!(starts(Source::text(text.to_vec()), span.range().start), want, "{given:?}");
        }
    }

    fn check_text(&self, text: &[u8], len: u64) {
        let Folded { bytes, places } = self.rules.fold(text);
        let want = self.plain.shared_from(&bytes, None, len).unwrap();
        let want: Vec<_> = want
            .map(|it| {
                places[it.source.start as usize].start..places[it.source.end as usize - 1].end
            })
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
            .break_at("")
            .shared_many([((), Source::text(text.to_vec()))])
            .unwrap();
        assert_eq!(
            batches.flat_map(|batch| batch.unwrap().rows).map(|it| it.source).collect::<Vec<_>>(),
            want
        );
    }
}

fn spelled_case() -> impl Strategy<Value = (Case, Rules)> {
    (case(), 1..32u8).prop_map(|(mut case, rules)| {
        let (Model { documents, both_strands }, mut rng) =
            (&mut case.model, Rng::with_seed(case.seed));
        documents.truncate(12);
        documents
            .iter_mut()
            .flatten()
            .for_each(|record| *record = spell(record, *both_strands, &mut rng));
        // Both strands fold any U, asked or not.
        let uracil = u8::from(*both_strands) << Fold::Uracil as u8;
        // A plain index of both strands cannot hold the space that a line end folds to.
        let space = u8::from(*both_strands && !Rules(rules).has(Fold::Gaps)) << Fold::Space as u8;
        (case, Rules(rules & !space | uracil))
    })
}

proptest! {
    #![proptest_config(seeded(200))]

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
                let given = *rng.choice(&["A", "a", "T", "u", "é", "Σ", "\n", "\r", " ", "-"]).unwrap();
                pair.check_breaks(span, bytes, len, given);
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

    #[test]
    fn folding_outlasts_add_remove_and_merge(
        (case, rules) in spelled_case(),
        shard_size in prop::option::of(100..1500u64),
        len in 1..12u64,
    ) {
        use crate::{IndexWriter, Output};

        let (scratch, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(case.seed));
        let go_on = |_: crate::WriteEvent<'_>| ControlFlow::Continue(());
        let mut documents: Vec<_> = (0..).map(|it: u32| it.to_string()).zip(case.model.documents.concat()).collect();
        let mut check = |shards: Shards, documents: &[(String, Vec<u8>)]| {
            let mut builder = rules.of(case.options());
            for (name, text) in documents {
                builder.add(name, text).unwrap();
                assert_eq!(&shards.extract(shards.find_record(name).unwrap().span).unwrap(), text);
            }
            super::shards::compare(&shards, &builder.build().unwrap(), len, &mut rng);
        };
        let filled = |mut writer: IndexWriter<'_>, documents: &[(String, Vec<u8>)]| {
            documents.iter().for_each(|(name, text)| writer.add(name, text).unwrap());
            writer.commit().unwrap()
        };

        let (output, half) = (Output { shard_size, ..Output::at(scratch.path().join("first")) }, documents.len() / 2);
        filled(IndexWriter::create(&output, rules.of(case.options()), &Default::default(), go_on).unwrap(), &documents[..half]);
        let adding = IndexWriter::change(&output, |_| Ok::<_, Error>([].into()), go_on).unwrap();
        check(filled(adding, &documents[half..]), &documents);

        let every_third = |old: &Shards| Ok::<_, Error>(old.document_ids().step_by(3).collect());
        documents.retain(|(name, _)| name.parse::<u32>().unwrap() % 3 != 0);
        check(filled(IndexWriter::change(&output, every_third, go_on).unwrap(), &[]), &documents);

        let shard_size = shard_size.xor(Some(500));
        let merged = Output { shard_size, ..Output::at(scratch.path().join("merged")) };
        check(filled(IndexWriter::merge(&merged, output.path.unwrap(), go_on).unwrap(), &[]), &documents);
    }
}

#[test]
fn a_folder_keeps_to_one_version_of_unicode() {
    let folder = tempfile::tempdir().unwrap();
    let holding = |documents: &[&str]| {
        let mut builder = Builder::new().fold_case(true).shard_size(1);
        documents.iter().for_each(|text| _ = builder.add(text, text).unwrap());
        builder
    };
    OTHER_UNICODE.set(true);
    holding(&["ASCII", "é σ"]).build_shards(&folder).unwrap();
    holding(&["é"]).build().unwrap().save(folder.path().join("older")).unwrap();
    OTHER_UNICODE.set(false);
    let shards = holding(&["É σ", "É Σ"]).join_shards(&folder, [].into()).unwrap();
    let counts = ["é σ", "é Σ"].map(|it| shards.count_documents(it).unwrap());
    assert_eq!((counts, shards.shared_from("é σ", None, 5).unwrap().count()), ([2, 1], 1));

    holding(&["σ"]).build().unwrap().save(folder.path().join("newer")).unwrap();
    let refusal = super::shards::lock(&folder)
        .assemble(&["older", "newer"], 9, &mut |_| ControlFlow::Continue(()))
        .unwrap_err();
    assert!(
        matches!(refusal, Error::InFile { cause, .. } if matches!(*cause, Error::OptionsDiffer { .. }))
    );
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
fn an_index_with_nothing_to_fold_still_folds_its_literals() {
    let mut builder = Builder::new().fold_case(true);
    let gene = builder.add("gene", "ACGTAC").unwrap();
    let index = builder.build().unwrap();
    assert!(index.components().all(|it| it.name != "folding"));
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
