//! Comparisons of whole sources, in one index and in shards, against a table of every window.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use fastrand::Rng;
use proptest::prelude::*;

use super::model::Model;
use super::passages::{expected, min_len, stranger};
use super::queries::{Case, case, case_of_any_format};
use super::seeded;
use crate::{Batch, Builder, Comparison, DepthOf, DocId, Index, Result, Source};

/// For each window, its occurrences in each document that holds it.
struct Table(HashMap<Vec<u8>, BTreeMap<usize, u64>>);

impl Table {
    fn new(model: &Model, len: usize) -> Self {
        let mut table = HashMap::<_, BTreeMap<_, _>>::new();
        for (document, records) in model.documents.iter().enumerate() {
            for window in records.iter().flat_map(|record| record.windows(len)) {
                let reverse = model.both_strands.then(|| model.reverse_complement(window));
                for strand in reverse.into_iter().chain([window.to_vec()]) {
                    *table.entry(strand).or_default().entry(document).or_default() += 1;
                }
            }
        }
        Self(table)
    }

    fn holders(&self, window: &[u8]) -> BTreeMap<usize, u64> {
        self.0.get(window).cloned().unwrap_or_default()
    }
}

/// A source, and what the model knows of it.
struct Sample {
    source: Source,
    own: Option<usize>,
    /// Each record's offset and bytes.
    records: Vec<(usize, Vec<u8>)>,
}

impl Sample {
    /// The offset and the bytes of each stretch between breaks.
    fn stretches(&self, breaks: &[u8]) -> Vec<(usize, &[u8])> {
        let mut stretches = Vec::new();
        for (offset, record) in &self.records {
            let mut start = *offset;
            for stretch in record.split(|byte| breaks.contains(byte)) {
                stretches.push((start, stretch));
                start += stretch.len() + 1;
            }
        }
        stretches
    }
}

fn samples(case: &Case) -> Vec<Sample> {
    let ids: Vec<DocId> = (0..case.model.documents.len() as u64).map(DocId).collect();
    let spans = case.spans(&ids, 3);
    let text = stranger(&spans.iter().map(|&(_, _, rest)| rest).collect::<Vec<_>>(), case.seed);
    let mut samples =
        vec![Sample { source: Source::text(text.clone()), own: None, records: vec![(0, text)] }];
    for (span, bytes, _) in spans {
        let own = span.document().0 as usize;
        let records =
            case.model.records(own).map(|(offset, bytes)| (offset, bytes.to_vec())).collect();
        samples.push(Sample { source: span.document().into(), own: Some(own), records });
        let records = vec![(span.range().start as usize, bytes.to_vec())];
        samples.push(Sample { source: span.into(), own: Some(own), records });
    }
    samples
}

/// The rows of each of `count` sources that are labelled by their numbers.
fn by_source<R>(
    batches: impl Iterator<Item = Result<Batch<usize, R>>>,
    count: usize,
) -> Vec<Vec<R>> {
    let mut rows: Vec<Vec<R>> = (0..count).map(|_| Vec::new()).collect();
    batches.map(Result::unwrap).for_each(|batch| rows[batch.label].extend(batch.rows));
    rows
}

struct Trial<'a> {
    case: &'a Case,
    comparison: Comparison<'a>,
    len: usize,
    breaks: Vec<u8>,
    targets: Option<Vec<usize>>,
    samples: Vec<Sample>,
    table: Table,
    rng: Rng,
}

impl<'a> Trial<'a> {
    fn new(case: &'a Case, comparison: Comparison<'a>, len: usize) -> Self {
        let (mut rng, samples) = (Rng::with_seed(case.seed), samples(case));
        let is_break = |byte: &&u8| byte.is_ascii() && rng.u8(..3) == 0;
        let breaks: Vec<u8> =
            samples[0].records[0].1.last().filter(is_break).into_iter().copied().collect();
        let count = case.model.documents.len();
        let targets = (rng.u8(..3) == 0 && count > 0)
            .then(|| (0..rng.u8(1..11)).map(|_| rng.usize(..count)).collect::<Vec<_>>());
        let mut comparison =
            comparison.window(len as u64).break_at(&breaks).threads(rng.usize(1..4));
        if let Some(targets) = &targets {
            comparison = comparison.targets(targets.iter().map(|&target| DocId(target as u64)));
        }
        Self {
            case,
            comparison,
            len,
            breaks,
            targets,
            samples,
            table: Table::new(&case.model, len),
            rng,
        }
    }

    fn sources(&self) -> Vec<(usize, Source)> {
        self.samples.iter().map(|sample| sample.source.clone()).enumerate().collect()
    }

    /// The start and the holders of each window of `sample`.
    fn windows(&self, sample: &Sample) -> Vec<(usize, BTreeMap<usize, u64>)> {
        let stretches = sample.stretches(&self.breaks).into_iter();
        let windows =
            stretches.flat_map(|(offset, stretch)| (offset..).zip(stretch.windows(self.len)));
        windows.map(|(start, window)| (start, self.table.holders(window))).collect()
    }

    fn check_depth(&self, of: DepthOf) {
        let found =
            by_source(self.comparison.depth_many(self.sources(), of).unwrap(), self.samples.len());
        for (sample, rows) in self.samples.iter().zip(found) {
            let want = self.windows(sample).into_iter().map(|(start, holders)| {
                let counted = holders
                    .iter()
                    .filter(|(id, _)| self.targets.as_ref().is_none_or(|all| all.contains(id)));
                (
                    start as u64,
                    counted
                        .map(|(_, &count)| if of == DepthOf::Documents { 1 } else { count })
                        .sum(),
                )
            });
            let each =
                rows.iter().flat_map(|row| row.starts.clone().map(|start| (start, row.depth)));
            assert_eq!(
                each.collect::<Vec<(u64, u64)>>(),
                want.collect::<Vec<_>>(),
                "{:?}",
                sample.source
            );
            let starts_record =
                |start: u64| sample.records.iter().any(|(offset, _)| *offset as u64 == start);
            for pair in rows.windows(2).filter(|pair| pair[0].starts.end == pair[1].starts.start) {
                assert!(pair[0].depth != pair[1].depth || starts_record(pair[1].starts.start));
            }
        }
    }

    fn check_coverage(&mut self) {
        let together = self.rng.u8(..3) == 0;
        let most = if self.rng.bool() { u64::MAX } else { self.rng.u64(..6) };
        let (top, least) = (
            (self.rng.u8(..4) == 0).then(|| self.rng.usize(..4)),
            [0.0, 0.0, 0.3][self.rng.usize(..3)],
        );
        let comparison =
            self.comparison.clone().together(together).max_documents(most).min_fraction(least);
        let comparison = top.into_iter().fold(comparison, Comparison::top);
        let found =
            by_source(comparison.coverage_many(self.sources()).unwrap(), self.samples.len());
        for (sample, rows) in self.samples.iter().zip(found) {
            let (windows, len) = (
                self.windows(sample),
                sample.records.iter().map(|(_, bytes)| bytes.len()).sum::<usize>(),
            );
            let covered = |documents: &[usize]| {
                let is_held = |holders: &BTreeMap<usize, u64>| {
                    holders.len() as u64 <= most
                        && documents.iter().any(|id| holders.contains_key(id))
                };
                let starts =
                    windows.iter().filter(|(_, holders)| is_held(holders)).map(|&(start, _)| start);
                starts
                    .fold((0, 0), |(sum, end), start| {
                        (sum + start + self.len - start.max(end), start + self.len)
                    })
                    .0 as u64
            };
            let others = || {
                (0..self.case.model.documents.len()).filter(|&id| Some(id) != sample.own).collect()
            };
            let targets = self.targets.clone().unwrap_or_else(others);
            let mut want: Vec<_> = match together {
                true => vec![(None, covered(&targets))],
                false => {
                    targets.iter().map(|&id| (Some(DocId(id as u64)), covered(&[id]))).collect()
                }
            };
            want.retain(|&(_, covered)| together || self.targets.is_some() || covered > 0);
            want.retain(|&(_, covered)| covered as f64 / len.max(1) as f64 >= least);
            if top.is_some() || self.targets.is_none() {
                want.sort_by_key(|&(id, covered)| (Reverse(covered), id));
            }
            want.truncate(top.unwrap_or(usize::MAX));
            assert_eq!(
                rows.iter().map(|it| (it.target, it.covered)).collect::<Vec<_>>(),
                want,
                "{:?}",
                sample.source
            );
        }
    }

    fn check_passages(&self) {
        let found =
            by_source(self.comparison.shared_many(self.sources()).unwrap(), self.samples.len());
        for (sample, rows) in self.samples.iter().zip(found).step_by(3) {
            let others = || {
                vec![
                    (0..self.case.model.documents.len())
                        .filter(|&id| Some(id) != sample.own)
                        .collect(),
                ]
            };
            let searches: Vec<Vec<usize>> = self
                .targets
                .as_ref()
                .map_or_else(others, |all| all.iter().map(|&id| vec![id]).collect());
            let want = searches.iter().flat_map(|targets| {
                let stretches = sample.stretches(&self.breaks).into_iter();
                stretches.flat_map(|(offset, bytes)| {
                    expected(&self.case.model, bytes, offset as u64, targets, self.len)
                })
            });
            let rows = rows.into_iter().map(|it| (it.source, it.target, it.hit, it.count));
            assert_eq!(rows.collect::<Vec<_>>(), want.collect::<Vec<_>>(), "{:?}", sample.source);
        }
    }

    fn check_repeats(&mut self) {
        let (keep_first, count) = (self.rng.bool(), self.case.model.documents.len());
        let comparison = self.comparison.clone().break_at("").keep_first(keep_first);
        let batches = comparison.repeats_many((0..count).map(|id| (id, DocId(id as u64)))).unwrap();
        assert_eq!(by_source(batches, count), self.case.model.repeats(self.len, keep_first));
    }

    fn check_all(mut self) {
        self.check_depth(DepthOf::Occurrences);
        self.check_depth(DepthOf::Documents);
        self.check_coverage();
        self.check_coverage();
        self.check_passages();
        self.check_repeats();
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn an_index_agrees_with_a_table_of_every_window(case in case_of_any_format(), len in min_len()) {
        let (index, _) = case.build();
        Trial::new(&case, index.compare(), len).check_all();
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn shards_agree_with_a_table_of_every_window(case in case(), len in min_len(), shard_size in 200..5000u64) {
        let folder = tempfile::tempdir().unwrap();
        let shards = case.builder().0.shard_size(shard_size).build_shards(folder.path()).unwrap();
        Trial::new(&case, shards.compare(), len).check_all();
    }
}

#[test]
fn format_1_has_no_links_and_gives_the_same_depth() {
    for profile in ["small", "compact", "fast"] {
        let index = Index::open(format!("tests/formats/1/{profile}.xdoc")).unwrap();
        let records = |id| {
            index.records(id).unwrap().map(|record| index.extract(record.span).unwrap()).collect()
        };
        let model =
            Model { documents: index.document_ids().map(records).collect(), both_strands: true };
        for (len, id) in [3, 12, 40].into_iter().zip(index.document_ids().cycle()) {
            let table = Table::new(&model, len);
            let windows =
                model.documents[id.0 as usize].iter().flat_map(|record| record.windows(len));
            let rows = index
                .compare()
                .window(len as u64)
                .break_at("")
                .depth(id, DepthOf::Occurrences)
                .unwrap()
                .map(Result::unwrap);
            assert!(
                rows.flat_map(|row| row.starts.map(move |_| row.depth))
                    .eq(windows.map(|it| table.holders(it).values().sum::<u64>()))
            );
        }
    }
}

#[test]
fn ranges_hold_whole_characters_and_breaks_may_be_characters() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..200 {
        let mut text = || -> String {
            (0..rng.usize(..150))
                .map(|_| rng.choice(['é', '©', 'è', 'あ', '。', '😀']).unwrap())
                .collect()
        };
        let (texts, mut builder) = ([text(), text()], Builder::new().threads(1));
        let ids = [0, 1].map(|number| builder.add(number.to_string(), &texts[number]).unwrap());
        let index = builder.build().unwrap();
        let comparison = index.compare().window(6).whole_characters(true).break_at("。");

        // The maximal passages of whole characters, by a search of the strings.
        let (source, mut want) = (&texts[0], Vec::<Range<u64>>::new());
        for (start, _) in source.char_indices() {
            let is_held = |&end: &usize| {
                source.get(start..end).is_some_and(|it| !it.contains('。') && texts[1].contains(it))
            };
            let end = (start..=source.len()).rfind(is_held).unwrap() as u64;
            if end >= start as u64 + 6 && want.last().is_none_or(|last| last.end < end) {
                want.push(start as u64..end);
            }
        }
        let passages = by_source(comparison.shared_many([(0, ids[0])]).unwrap(), 1).remove(0);
        assert_eq!(passages.into_iter().map(|it| it.source).collect::<Vec<_>>(), want, "{texts:?}");
        for range in by_source(comparison.repeats_many([(0, ids[0])]).unwrap(), 1).remove(0) {
            assert!(
                source
                    .get(range.start as usize..range.end as usize)
                    .is_some_and(|it| !it.contains('。'))
            );
        }
    }
}
