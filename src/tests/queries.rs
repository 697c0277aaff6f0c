//! Every query of every profile, against the model.

use std::cmp::Reverse;
use std::io::Read;
use std::path::PathBuf;

use fastrand::Rng;
use proptest::prelude::*;

use super::model::{Model, as_rna};
use super::{frozen, seeded, sorted, texts};
use crate::parts::text_store::{Coding, FORCED_CODING};
use crate::{Builder, DocId, Hit, Index, Pattern, Profile, Span, StoreText};

#[derive(Clone, Debug)]
pub struct Case {
    pub model: Model,
    profile: Profile,
    sample_rate: Option<u64>,
    scan_below: Option<u64>,
    link_threshold: Option<Option<u64>>,
    walk_budget: Option<u64>,
    summary_rows: Option<Option<u64>>,
    store_text: Option<StoreText>,
    coding: Option<Coding>,
    block_bits: Option<u64>,
    portable: bool,
    wide_entries: bool,
    pub seed: u64,
    /// A file of an earlier format that stands in for the build.
    frozen: Option<PathBuf>,
}

fn model() -> impl Strategy<Value = Model> {
    let plain = texts::any_alphabet().prop_flat_map(texts::family).prop_map(|texts| (texts, false));
    let stranded =
        texts::nucleotides().prop_flat_map(texts::family).prop_map(|texts| (texts, true));
    let records_each = prop_oneof![3 => Just(1), 2 => 2..4usize];
    (prop_oneof![2 => plain, 1 => stranded], records_each).prop_map(
        |((texts, both_strands), each)| Model {
            documents: texts.chunks(each).map(<[_]>::to_vec).collect(),
            both_strands,
        },
    )
}

pub fn case() -> impl Strategy<Value = Case> {
    let profile =
        prop::sample::select(&[Profile::Compact, Profile::Small, Profile::Tiny, Profile::Fast][..]);
    let sample_rate = prop::option::weighted(0.7, prop_oneof![2 => 1..6u64, 1 => 6..130u64]);
    let scan_below =
        prop_oneof![2 => Just(Some(0)), 1 => Just(None), 1 => (1..300u64).prop_map(Some)];
    let links = (
        prop::option::weighted(
            0.9,
            prop::option::weighted(0.9, prop_oneof![1..5u64, 5..34u64, 30..80u64]),
        ),
        prop::option::weighted(0.7, prop_oneof![0..3u64, 3..40u64]),
        prop::option::weighted(0.8, prop::option::weighted(0.85, prop_oneof![1..4u64, 4..40u64])),
    );
    let store = (
        prop::option::of(prop::sample::select(
            &[StoreText::All, StoreText::Needed, StoreText::None][..],
        )),
        prop::option::weighted(
            0.7,
            prop::sample::select(&[Coding::Plain, Coding::Bases, Coding::Tokens][..]),
        ),
        prop::option::of(1..9u64),
    );
    (model(), profile, sample_rate, scan_below, links, store, any::<(bool, bool, u64)>()).prop_map(
        |(
            model,
            profile,
            sample_rate,
            scan_below,
            links,
            store,
            (portable, wide_entries, seed),
        )| Case {
            link_threshold: links.0,
            walk_budget: links.1,
            summary_rows: links.2,
            store_text: store.0,
            coding: store.1,
            block_bits: store.2,
            model,
            profile,
            sample_rate,
            scan_below,
            portable,
            wide_entries,
            seed,
            frozen: None,
        },
    )
}

/// As [`case`], but now and then with a file of format 2.
pub fn case_of_any_format() -> impl Strategy<Value = Case> {
    let file = prop::option::weighted(0.2, prop::sample::select(frozen::files()));
    (case(), file).prop_map(|(case, file)| file.into_iter().fold(case, Case::with_file))
}

impl Case {
    fn with_file(self, (path, model): (PathBuf, Model)) -> Self {
        Self { frozen: Some(path), model, ..self }
    }

    pub fn build(&self) -> (Index, Vec<DocId>) {
        let (builder, ids) = self.builder();
        let bytes = match &self.frozen {
            Some(path) => std::fs::read(path).unwrap(),
            None => builder.build().unwrap().as_bytes().to_vec(),
        };
        (Index::from_bytes(bytes).unwrap(), ids)
    }

    /// Of the text that is sorted.
    pub fn len(&self) -> u64 {
        self.model.text().len() as u64
    }

    pub fn options(&self) -> Builder {
        crate::parts::bits::cpu::PORTABLE.set(self.portable);
        crate::parts::sort::FORCE_64_BITS.set(self.wide_entries);
        crate::engines::compact::FORCED_BUDGET.set(self.walk_budget);
        FORCED_CODING.set(self.coding);
        crate::parts::csa::build::FORCED_BLOCK_BITS.set(self.block_bits);
        let mut builder =
            Builder::new().profile(self.profile).both_strands(self.model.both_strands);
        builder = self.sample_rate.into_iter().fold(builder, Builder::sample_rate);
        builder = self.link_threshold.into_iter().fold(builder, Builder::link_threshold);
        builder = self.summary_rows.into_iter().fold(builder, Builder::summary_rows);
        builder = self.store_text.into_iter().fold(builder, Builder::store_text);
        self.scan_below.into_iter().fold(builder, Builder::scan_below)
    }

    pub fn builder(&self) -> (Builder, Vec<DocId>) {
        self.fill(self.options(), 0..self.model.documents.len())
    }

    /// Adds the documents with these `numbers`.
    pub fn fill(
        &self,
        mut builder: Builder,
        numbers: impl Iterator<Item = usize>,
    ) -> (Builder, Vec<DocId>) {
        let mut ids = Vec::new();
        for (number, records) in numbers.map(|number| (number, &self.model.documents[number])) {
            let name = |record| {
                if record == 0 { format!("d{number}") } else { format!("d{number}.{record}") }
            };
            ids.push(builder.add(name(0), &records[0]).unwrap());
            (1..)
                .zip(&records[1..])
                .for_each(|(at, bytes)| builder.add_record(name(at), bytes).unwrap());
        }
        (builder, ids)
    }

    /// Spans of all lengths that lie in one record, with their bytes and the rest of that record.
    pub fn spans(&self, ids: &[DocId], count: usize) -> Vec<(Span, &[u8], &[u8])> {
        let mut rng = Rng::with_seed(self.seed);
        let records: Vec<_> = (0..ids.len())
            .flat_map(|at| {
                self.model.records(at).map(move |(offset, bytes)| (ids[at], offset, bytes))
            })
            .filter(|(_, _, bytes)| !bytes.is_empty())
            .collect();
        let mut draw = || {
            let &(id, offset, bytes) = rng.choice(&records)?;
            let start = if rng.u8(..5) == 0 { 0 } else { rng.usize(..bytes.len()) };
            let len =
                [rng.usize(1..5), rng.usize(1..50), rng.usize(30..35), rng.usize(1..700), 9999];
            let end = bytes.len().min(start + len[rng.usize(..len.len())]);
            let span = Span::new(id, (offset + start) as u64..(offset + end) as u64);
            Some((span, &bytes[start..end], &bytes[start..]))
        };
        (0..count).filter_map(|_| draw()).collect()
    }
}

/// Checks every query for one pattern, and returns its count in each document.
pub fn check(
    index: &Index,
    ids: &[DocId],
    model: &Model,
    pattern: Pattern<'_>,
    bytes: &[u8],
) -> Vec<u64> {
    let bytes = &as_rna(bytes, index);
    let hits: Vec<Vec<Hit>> = (0..ids.len()).map(|target| model.hits(bytes, target)).collect();
    for (&target, want) in ids.iter().zip(&hits) {
        assert_eq!(
            index.count(pattern, target).unwrap(),
            want.len() as u64,
            "{pattern:?} in {target:?}"
        );
        let located = index.locate(pattern, target).unwrap();
        assert_eq!(located.len(), want.len());
        assert_eq!(&sorted(located), want, "{pattern:?} in {target:?}");
    }
    // Each target comes twice, so that even two documents make many targets.
    let twice = ids.repeat(2);
    let located = index.locate_in(pattern, &twice).unwrap().map(|hits| sorted(hits.unwrap()));
    assert!(located.eq(hits.iter().chain(&hits).cloned()), "{pattern:?}");
    let everywhere: Vec<_> = ids
        .iter()
        .zip(&hits)
        .flat_map(|(&id, hits)| hits.iter().map(move |&hit| (id, hit)))
        .collect();
    assert_eq!(index.count_everywhere(pattern).unwrap(), everywhere.len() as u64);
    assert_eq!(sorted(index.locate_everywhere(pattern).unwrap()), everywhere);
    assert_eq!(super::by_document(index, pattern), everywhere);
    let counts: Vec<u64> = hits.iter().map(|hits| hits.len() as u64).collect();
    let mut holders: Vec<_> =
        ids.iter().copied().zip(counts.clone()).filter(|&(_, n)| n > 0).collect();
    assert_eq!(index.counts(pattern).unwrap(), holders);
    let want: Vec<DocId> = holders.iter().map(|&(id, _)| id).collect();
    assert_eq!(sorted(index.documents(pattern).unwrap()), want, "{pattern:?}");
    assert_eq!(index.count_documents(pattern).unwrap(), want.len() as u64, "{pattern:?}");
    holders.sort_by_key(|&(_, count)| Reverse(count));
    for k in 0..5 {
        assert_eq!(
            index.top_documents(pattern, k).unwrap(),
            holders[..k.min(holders.len())],
            "{pattern:?}"
        );
    }
    counts
}

fn check_searches(case: &Case) {
    let (index, ids) = case.build();
    let spans = case.spans(&ids, 12);
    let strangers: Vec<Vec<u8>> = (0u8..)
        .zip(&spans)
        .map(|(at, (_, bytes, _))| [&bytes[1..], &[b"ACG"[usize::from(at % 3)] + at / 9]].concat())
        .collect();
    // These match until their first symbol, or have the T or U that only the other kind of text has.
    let late = spans.iter().take(4).map(|(_, bytes, _)| [b"C", &bytes[1..]].concat());
    let swap = |byte: &u8| if b"TU".contains(byte) { b'T' + b'U' - byte } else { *byte };
    let swapped = spans.iter().take(3).map(|(_, bytes, _)| bytes.iter().map(swap).collect());
    let strangers: Vec<Vec<u8>> = strangers.into_iter().chain(late).chain(swapped).collect();
    let patterns =
        spans.iter().flat_map(|&(span, bytes, _)| [(span.into(), bytes), (bytes.into(), bytes)]);
    let (mut batch, mut want) = (Vec::new(), Vec::new());
    for (pattern, bytes) in patterns.chain(strangers.iter().map(|bytes| (bytes.into(), &bytes[..])))
    {
        want.extend(check(&index, &ids, &case.model, pattern, bytes));
        batch.extend(ids.iter().map(|&target| (pattern, target)));
    }
    assert_eq!(index.count_many(&batch).unwrap(), want);
    // In another order, neighbours seldom share a pattern.
    let mut shuffled: Vec<_> = batch.into_iter().zip(want).collect();
    Rng::with_seed(case.seed).shuffle(&mut shuffled);
    let (batch, want): (Vec<_>, Vec<_>) = shuffled.into_iter().unzip();
    assert_eq!(index.count_many(&batch).unwrap(), want);
}

fn check_text_and_prefixes(case: &Case) {
    let (index, ids) = case.build();
    for (at, &id) in ids.iter().enumerate() {
        let records: Vec<_> = index.records(id).unwrap().collect();
        assert_eq!(records.len(), case.model.documents[at].len());
        for (record, (offset, bytes)) in records.into_iter().zip(case.model.records(at)) {
            assert_eq!(record.span.range(), offset as u64..(offset + bytes.len()) as u64);
            assert_eq!(index.extract(record.span).unwrap(), bytes);
            assert_eq!(index.find_record(record.name), Some(record));
            if let Some(last) = record.span.range().last() {
                assert_eq!(index.record_at(id, last).unwrap(), record);
            }
        }
    }
    let spans = case.spans(&ids, 14);
    let place = |span: Span| (span.document(), span.range().start);
    for &(a, bytes, a_rest) in &spans {
        assert_eq!(index.extract(a).unwrap(), bytes);
        assert_eq!(index.extract_into(a, &mut vec![0; bytes.len() + 1]).unwrap(), bytes);
        assert!(index.extract_into(a, &mut vec![0; bytes.len() - 1]).is_err());
        let (mut reader, mut read) = (index.reader(a).unwrap(), vec![0; bytes.len() / 3]);
        reader.read_exact(&mut read).and_then(|()| reader.read_to_end(&mut read)).unwrap();
        assert_eq!(read, bytes);
        for &(b, _, b_rest) in &spans {
            let want = a_rest.iter().zip(b_rest).take_while(|(a, b)| a == b).count();
            assert_eq!(index.common_prefix(place(a), place(b)).unwrap(), want as u64);
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn searches_match_a_scan(case in case()) {
        check_searches(&case);
    }

    #[test]
    fn text_and_prefixes_come_back(case in case()) {
        check_text_and_prefixes(&case);
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn every_frozen_file_matches_a_scan(case in case()) {
        for file in frozen::files() {
            let case = case.clone().with_file(file);
            check_searches(&case);
            check_text_and_prefixes(&case);
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_suffix_view_and_the_papers_search_agree(case in case_of_any_format()) {
        let (index, ids) = case.build();
        let (suffixes, text) = (index.suffixes(), case.model.text());
        let mut order: Vec<usize> = (0..text.len()).collect();
        order.sort_by_key(|&pos| &text[pos..]);
        prop_assert_eq!(suffixes.len(), text.len() as u64);
        prop_assert_eq!(suffixes.sa(suffixes.len()), None);
        for row in (0..text.len()).step_by(1 + text.len() / 300) {
            let pair = text[order[row]..].iter().zip(&text[order[row.saturating_sub(1)]..]);
            let lcp = pair.take_while(|(a, b)| a.is_some() && a == b).count() as u64;
            let (pos, row) = (order[row] as u64, row as u64);
            prop_assert_eq!((suffixes.sa(row), suffixes.isa(pos), suffixes.lcp(row)), (Some(pos), Some(row), Some(lcp)));
        }
        for (span, bytes, _) in case.spans(&ids, 4) {
            let counts: Vec<_> = (0..ids.len()).map(|at| case.model.hits(bytes, at).len() as u64).collect();
            prop_assert!(ids.iter().map(|&id| suffixes.count(span, id).unwrap()).eq(counts.iter().copied()));
            let holders: Vec<_> = ids.iter().zip(counts).filter(|&(_, n)| n > 0).map(|(&id, _)| id).collect();
            prop_assert_eq!(sorted(suffixes.documents(span).unwrap()), holders);
        }
    }
}
