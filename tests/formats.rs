//! Every released format still opens and answers. This needs none of the crate's features.
//!
//! The files are never rebuilt, since a round trip would miss a reader and a writer that changed
//! together. `formats/README.md` says how they were made.

use crossdoc::{Index, Kind, Profile, Queries, Span, Strand};

const WITH_RECORDS: [(Profile, &[u8]); 15] = [
    (Profile::Small, include_bytes!("formats/1/small.xdoc")),
    (Profile::Compact, include_bytes!("formats/1/compact.xdoc")),
    (Profile::Fast, include_bytes!("formats/1/fast.xdoc")),
    (Profile::Tiny, include_bytes!("formats/2/tiny.xdoc")),
    (Profile::Small, include_bytes!("formats/2/small.xdoc")),
    (Profile::Compact, include_bytes!("formats/2/compact.xdoc")),
    (Profile::Fast, include_bytes!("formats/2/fast.xdoc")),
    (Profile::Tiny, include_bytes!("formats/3/tiny.xdoc")),
    (Profile::Small, include_bytes!("formats/3/small.xdoc")),
    (Profile::Compact, include_bytes!("formats/3/compact.xdoc")),
    (Profile::Fast, include_bytes!("formats/3/fast.xdoc")),
    (Profile::Tiny, include_bytes!("formats/4/tiny.xdoc")),
    (Profile::Small, include_bytes!("formats/4/small.xdoc")),
    (Profile::Compact, include_bytes!("formats/4/compact.xdoc")),
    (Profile::Fast, include_bytes!("formats/4/fast.xdoc")),
];
const INPUTS: [(&str, &str); 3] = [
    ("one.fa", include_str!("formats/1/one.fa")),
    ("two.fa", include_str!("formats/1/two.fa")),
    ("three.fa", include_str!("formats/1/three.fa")),
];

const LINES: &str = include_str!("formats/2/lines.txt");

fn long_text() -> String {
    (0..20_000).map(|number| format!("{}\n", number * number % 997)).collect()
}

fn whole_text(index: &impl Queries, name: &str) -> Vec<u8> {
    index.extract(index.find_record(name).unwrap().span).unwrap()
}

fn records(fasta: &str) -> impl Iterator<Item = (&str, String)> {
    fasta
        .split('>')
        .skip(1)
        .filter_map(|record| record.split_once('\n'))
        .map(|(name, bases)| (name, bases.replace('\n', "")))
}

fn scan(fasta: &str, pattern: &str) -> Vec<(u64, Strand)> {
    let complement = |base| "ACGTNRY".find(base).map(|at| char::from(b"TGCANYR"[at]));
    let reverse: String = pattern.chars().rev().filter_map(complement).collect();
    let (mut hits, mut offset) = (Vec::new(), 0);
    for (_, bases) in records(fasta) {
        for start in 0..bases.len() {
            let strands = [(pattern, Strand::Forward), (&reverse, Strand::Reverse)].into_iter();
            let found = strands.filter(|(spelling, _)| bases[start..].starts_with(spelling));
            hits.extend(found.map(|(_, strand)| ((offset + start) as u64, strand)));
        }
        offset += bases.len();
    }
    hits
}

fn check_span(index: &Index, span: Span, pattern: &str) {
    let mut holders = Vec::new();
    for (id, (name, fasta)) in index.document_ids().zip(INPUTS) {
        let want = scan(fasta, pattern);
        let mut hits: Vec<_> =
            index.locate(span, id).unwrap().map(|hit| (hit.start, hit.strand)).collect();
        hits.sort_unstable();
        assert_eq!((index.name(id).unwrap(), &hits), (name, &want));
        assert_eq!(index.count(pattern, id).unwrap(), want.len() as u64);
        assert_eq!(index.count_many(&[(span, id)]).unwrap(), [want.len() as u64]);
        holders.extend((!want.is_empty()).then_some((id, want.len() as u64)));
    }
    let mut top = index.top_documents(span, 9).unwrap();
    top.sort_unstable();
    assert_eq!(top, holders);
    let total: u64 = holders.iter().map(|(_, count)| count).sum();
    assert_eq!(index.count_everywhere(span).unwrap(), total);
    let mut hits: Vec<_> = index
        .locate_everywhere(pattern)
        .unwrap()
        .map(|(id, hit)| (id, hit.start, hit.strand))
        .collect();
    hits.sort_unstable();
    let each = index.document_ids().zip(INPUTS);
    assert!(hits.into_iter().eq(each.flat_map(|(id, (_, fasta))| {
        scan(fasta, pattern).into_iter().map(move |(start, strand)| (id, start, strand))
    })));
    assert_eq!(index.documents(span).unwrap().count(), holders.len());
    assert_eq!(index.count_documents(span).unwrap(), holders.len() as u64);
}

#[test]
fn every_format_answers_every_query() {
    for (profile, bytes) in WITH_RECORDS {
        let index = Index::from_bytes(bytes).unwrap();
        assert_eq!(
            (index.profile(), index.document_count(), index.has_both_strands()),
            (profile, 3, true)
        );
        for (name, bases) in INPUTS.iter().flat_map(|(_, fasta)| records(fasta)) {
            let whole = index.find_record(name).unwrap().span;
            assert_eq!(index.extract(whole).unwrap(), bases.as_bytes());
            let (id, origin) = (whole.document(), whole.range().start);
            for (start, len) in
                (0..bases.len()).step_by(37).zip([1, 45, 3, 12, 32, 120].into_iter().cycle())
            {
                let end = bases.len().min(start + len);
                check_span(
                    &index,
                    Span::new(id, origin + start as u64..origin + end as u64),
                    &bases[start..end],
                );
            }
        }

        let [long, copy] = ["long", "copy"].map(|name| index.find_record(name).unwrap().span);
        assert_eq!(index.common_prefix((long.document(), 0), (copy.document(), 0)).unwrap(), 70);
        let passages = index.shared(copy, long.document(), 30).unwrap();
        assert_eq!(
            passages.map(|passage| passage.source.range()).collect::<Vec<_>>(),
            [0..70, 71..120]
        );
        let outside = index.extract(copy).unwrap();
        let passages = index.shared_from(&outside, Some(long.document()), 30).unwrap();
        assert_eq!(passages.map(|passage| passage.source).collect::<Vec<_>>(), [0..70, 71..120]);
        let repeats = index.repeats(copy, 30).unwrap();
        assert_eq!(repeats.map(|span| span.range()).collect::<Vec<_>>(), [0..70, 71..120]);
    }
}

/// These are long enough to reach the second group of every structure that has groups.
#[test]
fn every_format_reads_past_its_first_groups() {
    let text = long_text();
    for bytes in [
        &include_bytes!("formats/1/long-small.xdoc")[..],
        include_bytes!("formats/1/long-compact.xdoc"),
        include_bytes!("formats/2/long-tiny.xdoc"),
        include_bytes!("formats/2/long-small.xdoc"),
        include_bytes!("formats/2/long-compact.xdoc"),
        include_bytes!("formats/3/long-tiny.xdoc"),
        include_bytes!("formats/3/long-small.xdoc"),
        include_bytes!("formats/3/long-compact.xdoc"),
        include_bytes!("formats/4/long-tiny.xdoc"),
        include_bytes!("formats/4/long-small.xdoc"),
        include_bytes!("formats/4/long-compact.xdoc"),
    ] {
        let index = Index::from_bytes(bytes).unwrap();
        let whole = index.find_record("-").unwrap().span;
        assert!(whole.len() > 1 << 16 && index.extract(whole).unwrap() == text.as_bytes());
        for (start, len) in (0..text.len() - 50).step_by(4999).zip([3, 50].into_iter().cycle()) {
            let span = Span::new(whole.document(), start as u64..(start + len) as u64);
            let mut hits: Vec<_> = index
                .locate(span, whole.document())
                .unwrap()
                .map(|hit| hit.start as usize)
                .collect();
            hits.sort_unstable();
            let pattern = &text[start..start + len];
            assert!(
                hits.into_iter().eq((0..text.len()).filter(|&at| text[at..].starts_with(pattern)))
            );
            assert_eq!(index.count_documents(span).unwrap(), 1);
            let line = index.lines().line_at(span.document(), start as u64).unwrap();
            assert_eq!(line.number, 1 + text[..start].matches('\n').count() as u64);
        }
    }
}

/// These have links that lead between documents, and names that count up.
#[test]
fn every_format_with_links_follows_them() {
    let lines: Vec<&str> = LINES.lines().collect();
    for bytes in [
        &include_bytes!("formats/2/lines-tiny.xdoc")[..],
        include_bytes!("formats/2/lines-small.xdoc"),
        include_bytes!("formats/2/lines-compact.xdoc"),
        include_bytes!("formats/2/lines-fast.xdoc"),
        include_bytes!("formats/3/lines-tiny.xdoc"),
        include_bytes!("formats/3/lines-small.xdoc"),
        include_bytes!("formats/3/lines-compact.xdoc"),
        include_bytes!("formats/3/lines-fast.xdoc"),
        include_bytes!("formats/4/lines-tiny.xdoc"),
        include_bytes!("formats/4/lines-small.xdoc"),
        include_bytes!("formats/4/lines-compact.xdoc"),
        include_bytes!("formats/4/lines-fast.xdoc"),
    ] {
        let index = Index::from_bytes(bytes).unwrap();
        let threshold = index.link_threshold().unwrap() as usize;
        for ((number, line), id) in (1..).zip(&lines).zip(index.document_ids()) {
            let name = format!("lines.txt#{number}");
            assert_eq!((index.name(id).unwrap(), index.find(&name)), (&*name, Some(id)));
            for len in [5, 32, threshold] {
                let end = line.len() - number % 3;
                let start = end.saturating_sub(len);
                let holders = index.document_ids().zip(&lines);
                let want = holders
                    .filter(|(_, other)| other.contains(&line[start..end]))
                    .map(|(id, _)| id);
                let mut found: Vec<_> =
                    index.documents(Span::new(id, start as u64..end as u64)).unwrap().collect();
                found.sort_unstable();
                assert_eq!(found, want.collect::<Vec<_>>());
            }
            assert_eq!(
                index.extract(Span::new(id, 0..line.len() as u64)).unwrap(),
                line.as_bytes()
            );
        }
    }
}

#[test]
#[cfg(feature = "std")]
fn a_folder_of_every_format_answers_across_its_shards() {
    for format in 2..=4 {
        check_shards(&crossdoc::Shards::open(format!("tests/formats/{format}/shards")).unwrap());
    }
}

#[cfg(feature = "std")]
fn check_shards(shards: &crossdoc::Shards) {
    assert!(shards.indexes().len() > 1 && shards.has_both_strands());
    for (name, bases) in
        INPUTS.iter().flat_map(|(_, fasta)| records(fasta)).filter(|it| !it.1.is_empty())
    {
        let whole = shards.find_record(name).unwrap().span;
        assert_eq!(shards.extract(whole).unwrap(), bases.as_bytes());
        let (start, len) = (whole.range().start, bases.len().min(12));
        for (id, (_, fasta)) in shards.document_ids().zip(INPUTS) {
            let count = shards.count(Span::new(whole.document(), start..start + len as u64), id);
            assert_eq!(count.unwrap(), scan(fasta, &bases[..len]).len() as u64);
        }
    }
}

#[test]
#[cfg(feature = "std")]
fn the_first_manifest_opens_its_shards() {
    let shards = crossdoc::Shards::open("tests/formats/manifest").unwrap();
    assert!(shards.files().eq(["first.xdoc", "second.xdoc"]));
    assert_eq!((shards.shard_size(), shards.document_count()), (Some(1000), 3));
    let [a, b, c] = ["a", "b", "c"].map(|name| shards.find(name).unwrap());
    assert_eq!(shards.count(Span::new(a, 0..4), b).unwrap(), 2);
    assert!(shards.documents("yz").unwrap().eq([c]));
}

/// These have bases, in phrases with substitutions and a gap.
#[test]
fn every_format_with_stored_text_reads_and_scans_it() {
    let strains: Vec<&str> = include_str!("formats/3/strains.txt").lines().collect();
    for bytes in
        [&include_bytes!("formats/3/strains.xdoc")[..], include_bytes!("formats/4/strains.xdoc")]
    {
        let index = Index::from_bytes(bytes).unwrap();
        for ((number, strain), id) in (1..).zip(&strains).zip(index.document_ids()) {
            assert_eq!(whole_text(&index, &format!("strains.txt#{number}")), strain.as_bytes());
            for len in [4, 9, 20, 400] {
                let pattern = &strains[0][650..650 + len];
                let want = scan(&format!(">\n{strain}"), pattern).len() as u64;
                assert_eq!(index.count(pattern, id).unwrap(), want);
            }
        }
    }
}

#[test]
fn every_format_with_stored_text_may_have_only_that_of_its_short_document() {
    for bytes in
        [&include_bytes!("formats/3/mixed.xdoc")[..], include_bytes!("formats/4/mixed.xdoc")]
    {
        let index = Index::from_bytes(bytes).unwrap();
        for (name, text) in [("-", &*long_text()), ("lines.txt", LINES)] {
            assert_eq!(whole_text(&index, name), text.as_bytes());
            let count = index.count("10", index.find(name).unwrap()).unwrap();
            assert_eq!(count, text.matches("10").count() as u64);
        }
    }
}

fn check_folded(index: &impl Queries) {
    let text = include_str!("formats/3/folded.txt");
    assert!(index.folds(crossdoc::Fold::Case) && index.folds(crossdoc::Fold::Space));
    assert_eq!(whole_text(index, "folded.txt"), text.as_bytes());
    assert_eq!(whole_text(index, "lines.txt"), LINES.as_bytes());

    let id = index.find("folded.txt").unwrap();
    for (pattern, spellings) in [
        ("quick brown fox jumps", &["Quick\tbrown FOX\r\njumps", "QUICK BROWN FOX JUMPS"][..]),
        ("ärger   über", &["Ärger über", "ÄRGER ÜBER"]),
        ("οδυσσευσ", &["οδυσσευς", "ΟΔΥΣΣΕΥΣ", "Οδυσσευς"]),
        ("|", &["|"]),
    ] {
        let places = spellings.iter().flat_map(|spelling| text.match_indices(spelling));
        let mut want: Vec<_> = places.map(|(at, it)| (at as u64, (at + it.len()) as u64)).collect();
        let mut hits: Vec<_> =
            index.locate(pattern, id).unwrap().map(|hit| (hit.start, hit.end)).collect();
        want.sort_unstable();
        hits.sort_unstable();
        assert_eq!(hits, want, "{pattern}");
    }
}

#[test]
fn every_format_that_folds_gives_the_original_back() {
    for bytes in [
        &include_bytes!("formats/3/folded-tiny.xdoc")[..],
        include_bytes!("formats/3/folded-small.xdoc"),
        include_bytes!("formats/3/folded-compact.xdoc"),
        include_bytes!("formats/3/folded-fast.xdoc"),
        include_bytes!("formats/4/folded-tiny.xdoc"),
        include_bytes!("formats/4/folded-small.xdoc"),
        include_bytes!("formats/4/folded-compact.xdoc"),
        include_bytes!("formats/4/folded-fast.xdoc"),
    ] {
        check_folded(&Index::from_bytes(bytes).unwrap());
    }
    #[cfg(feature = "std")]
    for folder in ["tests/formats/3/folded-shards", "tests/formats/4/folded-shards"] {
        check_folded(&crossdoc::Shards::open(folder).unwrap());
    }
}

#[test]
fn format_4_counts_and_ranks_by_its_summaries() {
    for bytes in [
        &include_bytes!("formats/4/summaries-tiny.xdoc")[..],
        include_bytes!("formats/4/summaries-small.xdoc"),
        include_bytes!("formats/4/summaries-compact.xdoc"),
        include_bytes!("formats/4/summaries-fast.xdoc"),
    ] {
        let index = Index::from_bytes(bytes).unwrap();
        assert_eq!(index.summary_rows(), Some(16));
        for (start, len) in (0..160).zip([1, 2, 3, 1, 6].into_iter().cycle()) {
            let pattern = &LINES.lines().nth(start % 7).unwrap().as_bytes()[start..][..len];
            let count =
                |line: &str| line.as_bytes().windows(len).filter(|it| *it == pattern).count();
            let counts = index.document_ids().zip(LINES.lines().map(|line| count(line) as u64));
            let mut want: Vec<_> = counts.filter(|&(_, count)| count > 0).collect();
            assert_eq!(index.counts(pattern).unwrap(), want);
            assert_eq!(index.count_documents(pattern).unwrap(), want.len() as u64);
            want.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
            assert_eq!(index.top_documents(pattern, 5).unwrap(), want[..want.len().min(5)]);
        }
    }
}

fn check_aligned(index: &impl Queries) {
    assert!(index.kind() == Kind::Nucleotides && index.has_both_strands());
    let aligned: Vec<_> = records(include_str!("formats/4/aligned.fa")).collect();
    let plain = |bases: &str| bases.to_uppercase().replace(['-', '.'], "").replace('U', "T");
    for (name, bases) in &aligned {
        assert_eq!(whole_text(index, name), bases.as_bytes());
        let id = index.find(name).unwrap();
        for (start, len) in (0..2400).step_by(97).zip([4, 9, 40].into_iter().cycle()) {
            let pattern = &plain(&aligned[0].1)[start..start + len];
            let want = scan(&format!(">\n{}", plain(bases)), pattern);
            // Each hit starts at its first base, after the gaps before it.
            let offsets: Vec<_> =
                (0..).zip(bases.chars()).filter(|it| it.1.is_alphabetic()).collect();
            let mut hits: Vec<_> =
                index.locate(pattern, id).unwrap().map(|hit| (hit.start, hit.strand)).collect();
            hits.sort_unstable();
            assert!(
                hits.into_iter()
                    .eq(want.iter().map(|&(at, strand)| (offsets[at as usize].0, strand)))
            );
        }
    }
}

#[test]
fn format_4_passes_over_gaps_case_and_uracil() {
    for bytes in [
        &include_bytes!("formats/4/aligned-tiny.xdoc")[..],
        include_bytes!("formats/4/aligned-small.xdoc"),
        include_bytes!("formats/4/aligned-compact.xdoc"),
        include_bytes!("formats/4/aligned-fast.xdoc"),
    ] {
        check_aligned(&Index::from_bytes(bytes).unwrap());
    }
    #[cfg(feature = "std")]
    check_aligned(&crossdoc::Shards::open("tests/formats/4/aligned-shards").unwrap());
}

#[test]
fn format_4_keeps_its_kind_and_what_it_folds() {
    let text = "10\u{a0}kg\r\n10 kg\n";
    for (bytes, pattern, want) in [
        (&include_bytes!("formats/4/crlf.xdoc")[..], "kg\n", [(4, 8), (11, 14)]),
        (include_bytes!("formats/4/spaces.xdoc"), "10\tkg", [(0, 6), (8, 13)]),
    ] {
        let index = Index::from_bytes(bytes).unwrap();
        assert_eq!((index.kind(), whole_text(&index, "-")), (Kind::Text, text.into()));
        let mut hits: Vec<_> = index
            .locate_everywhere(pattern)
            .unwrap()
            .map(|(_, hit)| (hit.start, hit.end))
            .collect();
        hits.sort_unstable();
        assert_eq!(hits, want);
    }

    let index = Index::from_bytes(include_bytes!("formats/4/proteins.xdoc")).unwrap();
    assert_eq!((index.kind(), index.has_both_strands()), (Kind::Proteins, false));
    assert_eq!(whole_text(&index, "p"), b"MKWVT-FISllrdLGEEHFK");
    assert_eq!(index.count_everywhere("VTFISLL").unwrap(), 1);
}
