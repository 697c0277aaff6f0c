//! Bounds, several patterns and continuations, against a scan of the text as it is indexed.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use fastrand::Rng;
use proptest::prelude::*;

use super::queries::{Case, case, case_of_any_format};
use super::{by_document, seeded, sorted};
use crate::parts::catalog::strands::complements;
use crate::{Boundary, Builder, DocId, Error, Fold, Hit, Next, Pattern, Profile, Query};
use crate::{Result, Shards, Span, Strand};

/// The characters beyond ASCII in these tests that are no part of a word.
const MARKS: [char; 5] = ['“', '\u{a0}', '²', '😀', '\u{2003}'];
const UNITS: [&[u8]; 20] = [
    b"a",
    b" ",
    b"b",
    b"\n",
    b"\r\n",
    b"A",
    b"_",
    b"\r",
    b"1",
    b"(",
    b"\0",
    "é".as_bytes(),
    "e\u{301}".as_bytes(),
    "“".as_bytes(),
    "\u{a0}".as_bytes(),
    "²".as_bytes(),
    "😀".as_bytes(),
    "𐐀".as_bytes(),
    b"\xe2\x80",
    b"\x9c",
];

/// One strand of one record, folded.
struct Piece {
    record: Span,
    strand: Strand,
    text: Vec<u8>,
}

/// A pattern with its bounds.
#[derive(Clone, Debug)]
struct Term {
    span: Option<Span>,
    bytes: Vec<u8>,
    mismatches: u32,
    bounds: [Option<Boundary>; 2],
}

/// The number of a piece, and a range in it.
type Place = (usize, usize, usize);

struct Scan<'a> {
    index: &'a Shards,
    pieces: Vec<Piece>,
}

/// The characters of `text`, where bytes that are not UTF-8 count as the replacement characters that they would get.
fn characters(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().split_inclusive(|_| true).map(str::as_bytes);
        valid.chain(Some(chunk.invalid()).filter(|it| !it.is_empty()))
    })
}

fn parts_words(character: &[u8]) -> bool {
    let is_ascii_mark = |it: char| it.is_ascii() && !it.is_ascii_alphanumeric() && it != '_';
    str::from_utf8(character).is_ok_and(|it| it.starts_with(MARKS) || it.starts_with(is_ascii_mark))
}

fn starts_like_word(text: &[u8]) -> bool {
    characters(text).next().is_some_and(|it| str::from_utf8(it).is_ok() && !parts_words(it))
}

fn ends_word(before: &[u8]) -> bool {
    characters(&before[before.len().saturating_sub(8)..]).last().is_none_or(parts_words)
}

impl Term {
    fn query(&self) -> Query<'_> {
        let pattern = self.span.map_or(Pattern::from(&self.bytes), Pattern::from);
        Query::new(pattern).mismatches(self.mismatches).starts(self.bounds[0]).ends(self.bounds[1])
    }
}

impl<'a> Scan<'a> {
    fn new(index: &'a Shards) -> Self {
        let records = index.document_ids().flat_map(|id| index.records(id).unwrap());
        let forward = records.map(|it| it.span).map(|record| {
            let text = index.folded(record).map_or(Vec::new(), |it| it.to_vec());
            let is_all_gaps = index.folds(Fold::Gaps) && text == b"-";
            Piece { record, strand: Strand::Forward, text: if is_all_gaps { vec![] } else { text } }
        });
        let mut pieces: Vec<_> = forward.collect();
        let table = complements(pieces.iter().any(|it| it.text.contains(&b'U')));
        for at in (0..pieces.len()).filter(|_| index.has_both_strands()) {
            let text = pieces[at].text.iter().rev().map(|&it| table[usize::from(it)].unwrap_or(it));
            pieces.push(Piece { strand: Strand::Reverse, text: text.collect(), ..pieces[at] });
        }
        Self { index, pieces }
    }

    fn draw(&self, rng: &mut Rng) -> Term {
        let piece = rng.choice(&self.pieces).unwrap();
        let len = piece.record.len();
        let start = if rng.u8(..4) == 0 { 0 } else { rng.u64(..len.max(1)) };
        let end = len.min(start + [1, 1, 1, 2, 2, 3, 5, 20, 200][rng.usize(..9)]);
        let origin = piece.record.range().start;
        let span = Span::new(piece.record.document(), origin + start..origin + end);
        let bytes = if span.is_empty() { b"a".to_vec() } else { self.index.extract(span).unwrap() };
        let has_lines = !self.index.folds(Fold::Space);
        let (word, line) = (Some(Boundary::Word), has_lines.then_some(Boundary::Line));
        let all = [None, None, word, word, word, line, Some(Boundary::Record)];
        // A span that has a part of a folded run takes in all of it.
        let is_alike = |it: &Span| self.index.folded(*it).ok() == self.index.folded(&bytes).ok();
        Term {
            span: Some(span).filter(|it| is_alike(it) && rng.bool()),
            mismatches: u32::from(self.index.folded(&bytes).unwrap().len() > 2 && rng.u8(..6) == 0),
            bytes,
            bounds: [0; 2].map(|_| all[rng.usize(..all.len())]),
        }
    }

    fn is_bounded(&self, (piece, start, end): Place, bounds: [Option<Boundary>; 2]) -> bool {
        let (before, after) = (&self.pieces[piece].text[..start], &self.pieces[piece].text[end..]);
        let is_backwards = self.index.has_both_strands() && before.ends_with(b"\n\r");
        let starts = bounds[0].is_none_or(|it| match it {
            Boundary::Word => ends_word(before),
            Boundary::Line => before.is_empty() || before.ends_with(b"\n") || is_backwards,
            Boundary::Record => before.is_empty(),
        });
        starts
            && bounds[1].is_none_or(|it| match it {
                Boundary::Word => characters(&after[..after.len().min(8)]).take(1).all(parts_words),
                Boundary::Line => matches!(after, [] | [b'\n', ..] | [b'\r', b'\n', ..]),
                Boundary::Record => after.is_empty(),
            })
    }

    /// Every place that matches, whatever the bounds.
    fn matches(&self, term: &Term) -> Vec<Place> {
        let pattern = self.index.folded(&term.bytes).unwrap_or_default();
        let mut places = Vec::new();
        for (number, Piece { text, .. }) in self.pieces.iter().enumerate() {
            for start in 0..(text.len() + 1).saturating_sub(pattern.len().max(1)) {
                let differing = pattern.iter().zip(&text[start..]).filter(|(a, b)| a != b);
                if differing.take(2).count() as u32 <= term.mismatches {
                    places.push((number, start, start + pattern.len()));
                }
            }
        }
        places
    }

    fn places(&self, term: &Term) -> Vec<Place> {
        self.matches(term).into_iter().filter(|&it| self.is_bounded(it, term.bounds)).collect()
    }

    /// The places with their hits. The offsets before folding are taken from a search with no bounds.
    fn hits(&self, term: &Term) -> Vec<(Place, Hit)> {
        let mut all = self.matches(term);
        all.sort_by_key(|&(number, start, end)| {
            let Piece { record, strand, text } = &self.pieces[number];
            let forward = if *strand == Strand::Forward { start } else { text.len() - end };
            (record.document(), record.range().start, forward, *strand)
        });
        let unbounded = term.query().starts(None).ends(None);
        let hits = sorted(self.index.locate_everywhere(unbounded).unwrap());
        assert_eq!(hits.len(), all.len(), "{term:?}");
        let both = all.into_iter().zip(hits.into_iter().map(|it| it.1));
        both.filter(|it| self.is_bounded(it.0, term.bounds)).collect()
    }

    fn document(&self, place: Place) -> DocId {
        self.pieces[place.0].record.document()
    }

    fn check_query(&self, rng: &mut Rng) {
        let (index, first) = (self.index, self.draw(rng));
        let is_several = rng.bool();
        let [mut or, and, not] = [0; 3].map(|_| {
            let count = if is_several { rng.usize(..4).saturating_sub(1) } else { 0 };
            (0..count).map(|_| self.draw(rng)).collect::<Vec<_>>()
        });
        or.extend(
            (rng.u8(..8) == 0).then(|| Term { bounds: self.draw(rng).bounds, ..first.clone() }),
        );
        let [or_, and_, not_] =
            [&or, &and, &not].map(|it| Vec::from_iter(it.iter().map(Term::query)));
        let query = first.query().or(&or_).and(&and_).not(&not_);

        let holders =
            |term| BTreeSet::from_iter(self.places(term).into_iter().map(|it| self.document(it)));
        let [and, not] = [&and, &not].map(|it| Vec::from_iter(it.iter().map(holders)));
        let meets =
            |id| and.iter().all(|it| it.contains(&id)) && !not.iter().any(|it| it.contains(&id));
        let mut found = sorted(or.iter().chain([&first]).flat_map(|it| self.hits(it)));
        found.retain(|it| meets(self.document(it.0)));
        found.dedup_by_key(|it| it.0);
        let all = sorted(found.iter().map(|&(place, hit)| (self.document(place), hit)));

        assert_eq!(sorted(index.locate_everywhere(query).unwrap()), all, "{query:?}");
        assert_eq!(by_document(index, query), all);
        assert_eq!(index.count_everywhere(query).unwrap(), all.len() as u64, "{query:?}");
        let mut counts: Vec<_> =
            all.chunk_by(|a, b| a.0 == b.0).map(|it| (it[0].0, it.len() as u64)).collect();
        assert_eq!(index.counts(query).unwrap(), counts, "{query:?}");
        assert_eq!(index.count_documents(query).unwrap(), counts.len() as u64);
        assert!(sorted(index.documents(query).unwrap()).iter().eq(counts.iter().map(|it| &it.0)));
        counts.sort_by_key(|&(_, count)| Reverse(count));
        assert_eq!(index.top_documents(query, 2).unwrap(), counts[..counts.len().min(2)]);

        let targets: Vec<_> =
            (0..rng.u8(1..7)).map(|_| DocId(rng.u64(..index.document_count()))).collect();
        let hits_in = |id| Vec::from_iter(all.iter().filter(|it| it.0 == id).map(|it| it.1));
        let located = index.locate_in(query, &targets).unwrap().map(|it| sorted(it.unwrap()));
        assert!(located.eq(targets.iter().map(|&id| hits_in(id))), "{query:?}");
        let counts = index.count_many(&Vec::from_iter(targets.iter().map(|&id| (query, id))));
        assert!(counts.unwrap().into_iter().eq(targets.iter().map(|&id| hits_in(id).len() as u64)));
        assert_eq!(sorted(index.locate(query, targets[0]).unwrap()), hits_in(targets[0]));
        assert_eq!(index.count(query, targets[0]).unwrap(), hits_in(targets[0]).len() as u64);

        let places: Vec<_> = found.iter().map(|it| it.0).collect();
        let found = index.next(query, Next::new().length(2)).unwrap().map(|it| (it.text, it.count));
        assert_eq!(
            found.collect::<Vec<_>>(),
            self.after(&places, Some(2), false, false),
            "{query:?}"
        );
    }

    /// What follows `places`: so many characters, or else the rest of a word.
    fn after(
        &self,
        places: &[Place],
        length: Option<usize>,
        by_documents: bool,
        is_bare: bool,
    ) -> Vec<(Vec<u8>, u64)> {
        let mut holders = BTreeMap::<_, Vec<_>>::new();
        for &place in places {
            let rest = &self.pieces[place.0].text[place.2..];
            let taken: Vec<_> = match length {
                Some(len) => characters(&rest[..rest.len().min(4 * len + 4)]).take(len).collect(),
                None => characters(rest).take_while(|it| !parts_words(it)).collect(),
            };
            let is_short = taken.len() < length.unwrap_or(1);
            if !(is_bare && (is_short || (0x80..0xc0).contains(&rest[0]))) {
                holders.entry(taken.concat()).or_default().push(self.document(place));
            }
        }
        let count =
            |ids: Vec<_>| if by_documents { BTreeSet::from_iter(ids).len() } else { ids.len() };
        let mut counts =
            Vec::from_iter(holders.into_iter().map(|(text, ids)| (text, count(ids) as u64)));
        counts.sort_by_key(|it| Reverse(it.1));
        counts
    }

    fn check_next(&self, rng: &mut Rng) {
        let mut term = Term { mismatches: 0, ..self.draw(rng) };
        term.bounds = [term.bounds[0].filter(|_| rng.bool()), None];
        match rng.u8(..6) {
            0 => (term.span, term.bytes) = (None, Vec::new()),
            1 | 2 => (term.span, term.bytes) = (None, [self.draw(rng).bytes, term.bytes].concat()),
            _ => {}
        }
        let length = [None, None, Some(1), Some(2), Some(9), Some(40)][rng.usize(..6)];
        let (by_documents, backs_off) = (rng.u8(..3) == 0, rng.bool());
        let places_from = |start: usize| {
            let mut end = Term { bytes: term.bytes[start..].to_vec(), ..term.clone() };
            if length.is_none() && (end.bytes.is_empty() || starts_like_word(&end.bytes)) {
                end.bounds[0] = end.bounds[0].max(Some(Boundary::Word));
            }
            self.places(&end)
        };
        let may_start = |&at: &usize| match length {
            None => ends_word(&term.bytes[..at]),
            Some(_) => !(0x80..0xc0).contains(&term.bytes[at]),
        };
        let is_accent = |at: usize| term.bytes[at..].starts_with("\u{301}".as_bytes());
        let later = (1..term.bytes.len()).filter(|at| may_start(at) && !is_accent(*at));
        let mut starts = [0].into_iter().chain(later);
        let skipped = starts.find(|&at| !backs_off || !places_from(at).is_empty());
        let skipped = skipped.unwrap_or(term.bytes.len());
        let want =
            self.after(&places_from(skipped), length, by_documents, skipped == term.bytes.len());

        let next = Next::new().length(length.unwrap_or(1) as u64).word(length.is_none());
        let next = next.documents(by_documents).back_off(backs_off);
        let found = self.index.next(term.query(), next).unwrap();
        assert_eq!(found.skipped(), skipped as u64, "{term:?} {next:?}");
        let found: Vec<_> = found.take(60).map(|it| (it.text, it.count)).collect();
        assert_eq!(found, want[..want.len().min(60)], "{term:?} {next:?}");
    }
}

fn check(index: &Shards, seed: u64) {
    let (scan, rng) = (Scan::new(index), &mut Rng::with_seed(seed));
    for _ in (0..5).filter(|_| !scan.pieces.is_empty()) {
        scan.check_query(rng);
        scan.check_next(rng);
    }
}

/// A builder with the case's texts spelled as words and lines, and with the foldings whose bits are in `folds`.
fn spelled(mut case: Case, folds: u8) -> Builder {
    let rng = &mut Rng::with_seed(case.seed);
    let stranded: [&[u8]; 8] = [b"A", b"T", b"c", b"G", b"-", b"\n", b"\r\n", b"*"];
    let units = if case.model.both_strands { &stranded[..] } else { &UNITS };
    let units: Vec<_> =
        (0..256).map(|_| units[rng.usize(..=rng.clone().usize(..units.len()))]).collect();
    for record in case.model.documents.iter_mut().flatten() {
        *record = record.iter().take(200).flat_map(|&it| units[usize::from(it)]).copied().collect();
    }
    let fold = |builder: Builder, &fold| builder.fold(fold, folds >> fold as u8 & 1 != 0);
    case.fill(Fold::ALL[..4].iter().fold(case.options(), fold), 0..case.model.documents.len()).0
}

fn folds() -> impl Strategy<Value = u8> {
    prop_oneof![2 => Just(0), 1 => 0..16u8]
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn words_and_lines_agree_with_a_scan(case in case(), folds in folds()) {
        check(&spelled(case.clone(), folds).build().unwrap().into(), case.seed);
    }
}

proptest! {
    #![proptest_config(seeded(25))]

    #[test]
    fn so_do_shards(case in case(), folds in folds(), shard_size in 100..2000u64) {
        let folder = tempfile::tempdir().unwrap();
        spelled(case.clone(), folds).shard_size(shard_size).build_shards(folder.path()).unwrap();
        check(&Shards::open(folder.path()).unwrap(), case.seed);
    }

    #[test]
    fn so_do_sequences(case in case_of_any_format()) {
        prop_assume!(case.model.documents.iter().flatten().all(|it| it.is_ascii()));
        check(&case.build().0.into(), case.seed);
    }
}

#[test]
fn so_do_the_files_of_every_format() {
    let formats = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats");
    let files = ["1/compact", "1/small", "1/fast", "2/tiny", "2/lines-small", "3/lines-compact"];
    for (seed, file) in (0..).zip(files) {
        check(&Shards::open(formats.join(file).with_extension("xdoc")).unwrap(), seed);
    }
    check(&Shards::open(formats.join("3/shards")).unwrap(), 0);
}

fn index_of(builder: Builder, texts: &[&str]) -> Result<crate::Index> {
    let mut builder = builder;
    texts
        .iter()
        .zip(0..)
        .try_for_each(|(text, at)| builder.add(format!("{at}"), text).map(drop))?;
    builder.build()
}

#[test]
fn a_typed_pattern_is_found_with_its_accents_either_way() -> Result<()> {
    let index = index_of(Builder::new().fold_case(true), &["café noir", "CAFE\u{301}S", "naïve"])?;
    for pattern in ["café", "cafe\u{301}"] {
        let typed = index.typing().read(pattern.as_bytes())?;
        let both = if crate::system::platform::IS_LEAN { 1 } else { 2 };
        assert_eq!((index.count_documents(&typed)?, index.count_documents(pattern)?), (both, 1));
        assert_eq!(index.next(&typed, Next::new())?.count() as u64, both);
    }
    let typed = index.typing().read("the cafe\u{301} no".as_bytes())?;
    let skipped = index.next(&typed, Next::new().back_off(true))?.skipped();
    assert_eq!(skipped, if crate::system::platform::IS_LEAN { 10 } else { 4 });
    assert_eq!(index.count_everywhere(Query::new("cafe").word(true))?, 0);
    assert_eq!(index.top_documents(&index.typing().read("naïve".as_bytes())?, 1)?, [(DocId(2), 1)]);
    Ok(())
}

#[test]
fn an_alternative_keeps_its_own_conditions() -> Result<()> {
    let index = index_of(Builder::new(), &["a b", "b c", "b", "a c"])?;
    let c = [Query::new("c")];
    let counts = index.counts(Query::new("a").or(&[Query::new("b").and(&c)]))?;
    assert_eq!(counts, [(DocId(0), 1), (DocId(1), 1), (DocId(3), 1)]);
    Ok(())
}

#[test]
fn what_has_no_answer_is_refused() -> Result<()> {
    let index = index_of(Builder::new().fold(Fold::Space, true), &["a\nb"])?;
    assert!(matches!(index.counts(Query::new("a").ends(Boundary::Line)), Err(Error::FoldedLines)));
    let (empty, a) = ([Query::new("")], [Query::new("a")]);
    for query in
        [Query::new("x").or(&empty), Query::new("x").and(&empty), Query::new("x").not(&empty)]
    {
        assert!(matches!(index.counts(query), Err(Error::EmptyPattern)));
    }
    assert!(matches!(index.next(Query::new("").and(&a), Next::new()), Err(Error::EmptyPattern)));
    assert!(matches!(index.next("a", Next::new().length(0)), Err(Error::OutOfLimits { .. })));
    Ok(())
}

#[test]
fn the_steps_do_not_grow_with_the_occurrences() -> Result<()> {
    use crate::system::platform::STEPS;
    for profile in [Profile::Compact, Profile::Small] {
        let steps = [2_000, 200_000].map(|copies| {
            let text = "the other, the\n(the) “the” then ".repeat(copies);
            let index = index_of(Builder::new().profile(profile), &[&text, "the"]).unwrap();
            let (word, before) = (Query::new("the").word(true), STEPS.get());
            assert_eq!(index.count_everywhere(word).unwrap(), 4 * copies as u64 + 1);
            assert_eq!(index.count(word, DocId(0)).unwrap(), 4 * copies as u64);
            assert_eq!(index.next("the", Next::new().length(3)).unwrap().count(), 8);
            STEPS.get() - before
        });
        assert!(steps[1] < 3 * steps[0], "{profile}: {steps:?}");
    }
    Ok(())
}
