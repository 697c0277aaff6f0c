use crossdoc::{Builder, DynamicIndex, Error, Index, Span};

use crate::{PROFILES, build};

macro_rules! assert_fails {
    ($call:expr, $variant:pat) => {{
        let error = $call.map(drop).unwrap_err();
        assert!(matches!(error, $variant), "{error:?}");
    }};
}

#[test]
fn bad_queries_name_their_cause() {
    let stranger = build(Builder::new(), &["", "", ""]).1[2];
    for profile in PROFILES {
        let (index, ids) = build(Builder::new().profile(profile), &["abracadabra", ""]);
        let (a, empty) = (ids[0], ids[1]);
        assert_fails!(index.count("", a), Error::EmptyPattern);
        assert_fails!(index.documents(Span::new(empty, 0..0)), Error::EmptyPattern);
        assert_fails!(index.shared(Span::new(a, 0..4), a, 0), Error::EmptyPattern);
        assert_fails!(
            index.locate(Span::new(a, 8..12), a),
            Error::SpanOutOfRange { end: 12, len: 11, .. }
        );
        assert_fails!(
            index.extract(Span::new(a, std::ops::Range { start: 5, end: 4 })),
            Error::SpanOutOfRange { .. }
        );
        assert_fails!(index.common_prefix((a, 12), (a, 0)), Error::SpanOutOfRange { .. });
        assert_fails!(index.record_at(a, 11), Error::SpanOutOfRange { .. });
        assert_fails!(index.count("a", stranger), Error::UnknownDocument { .. });
        assert_fails!(
            index.count_many(&[("a", a), ("a", stranger)]),
            Error::UnknownDocument { .. }
        );
        assert_fails!(
            index.top_documents(Span::new(stranger, 0..1), 1),
            Error::UnknownDocument { .. }
        );
        assert_eq!(index.common_prefix((a, 11), (empty, 0)).unwrap(), 0);
        assert_eq!(index.shared(Span::new(a, 0..11), a, u64::MAX).unwrap().count(), 0);
    }
}

#[test]
fn records_are_not_crossed() {
    let mut builder = Builder::new();
    let id = builder.add_first_record("genome", "one", "ACG").unwrap();
    builder.add_record("two", "TT").unwrap();
    let index = builder.build().unwrap();
    assert_fails!(
        index.count(Span::new(id, 2..4), id),
        Error::SpanAcrossRecords { boundary: 3, .. }
    );
    assert_fails!(DynamicIndex::from_index(&index), Error::HasRecordsOrStrands);
    let stranded = build(Builder::new().both_strands(true), &["AC"]).0;
    assert_fails!(DynamicIndex::from_index(&stranded), Error::HasRecordsOrStrands);
}

#[test]
fn a_refused_addition_changes_nothing() {
    let mut builder = Builder::new();
    assert_fails!(builder.append("x"), Error::NoOpenDocument);
    builder.add("a", "one").unwrap();
    builder.add("b", "two").unwrap();
    assert_fails!(builder.add("a", "three"), Error::DuplicateName { .. });
    assert_fails!(builder.add_first_record("c", "a", "three"), Error::DuplicateName { .. });
    assert_fails!(builder.add("", "three"), Error::OutOfLimits { value: 0, .. });
    assert_fails!(builder.rename_record("a", "b"), Error::DuplicateName { .. });
    assert_fails!(builder.rename_record("c", "d"), Error::UnknownName { .. });
    let index = builder.build().unwrap();
    assert_eq!((index.document_count(), index.symbols()), (2, 6));

    let mut live = DynamicIndex::from_index(&index).unwrap();
    assert_fails!(live.add("a", "three"), Error::DuplicateName { .. });
    let old = live.find("a").unwrap();
    live.remove(old).unwrap();
    assert_ne!(live.add("a", "one").unwrap(), old);
    assert_fails!(live.count("o", old), Error::UnknownDocument { .. });
    assert_eq!(live.count_documents("o").unwrap(), 2);
}

#[test]
fn bad_options_and_alphabets_are_refused() {
    assert_fails!(Builder::new().sample_rate(0).build(), Error::OutOfLimits { value: 0, .. });
    assert_fails!(Builder::new().scan_below(u64::MAX).build(), Error::OutOfLimits { .. });
    let stranded = |texts: [&str; 2]| {
        let mut builder = Builder::new().both_strands(true);
        builder.add("a", texts[0])?;
        builder.add("b", texts[1])?;
        builder.build()
    };
    assert_fails!(stranded(["ACGT", "ACE"]), Error::NotNucleotides { offset: 2, byte: b'E', .. });
}

#[test]
fn bad_files_name_their_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("i");
    let bytes = build(Builder::new(), &["abracadabra"]).0.as_bytes().to_vec();
    let ways: [fn(&std::path::PathBuf) -> _; 3] =
        [|path| Index::open(path), |path| Index::open_unverified(path), |path| Index::load(path)];
    for open in ways {
        let of = |bytes: &[u8]| {
            std::fs::write(&path, bytes).unwrap();
            open(&path).map(drop)
        };
        assert_fails!(open(&folder.path().join("missing")), Error::Io { .. });
        assert_fails!(open(&folder.path().into()), Error::Io { .. });
        assert_fails!(of(b""), Error::NotAnIndex);
        assert_fails!(of(b"some other file"), Error::NotAnIndex);
        assert_fails!(of(&bytes[..bytes.len() - 1]), Error::Truncated { .. });
        assert_fails!(of(&[&bytes[..], b"more"].concat()), Error::Malformed { .. });
        assert_fails!(
            of(&[&bytes[..8], &[99], &bytes[9..]].concat()),
            Error::NewerVersion { version: 99, .. }
        );
        of(&bytes).unwrap();
    }
}

/// Cut to 32 bits, each of these numbers would be a sound one.
#[test]
fn numbers_past_32_bits_do_not_wrap() {
    const FAR: u64 = 1 << 32;
    for profile in PROFILES {
        let (index, ids) = build(Builder::new().profile(profile), &["abracadabra"]);
        let (a, abra) = (ids[0], Span::new(ids[0], 0..4));
        for span in [Span::new(a, FAR..FAR + 4), Span::new(a, 0..FAR + 4)] {
            assert_fails!(index.count(span, a), Error::SpanOutOfRange { .. });
            assert_fails!(index.extract(span), Error::SpanOutOfRange { .. });
        }
        assert_fails!(index.locate(abra, FAR.into()), Error::UnknownDocument { .. });
        assert_fails!(index.record_at(a, FAR), Error::SpanOutOfRange { .. });
        assert_eq!((index.suffixes().sa(FAR), index.suffixes().isa(FAR)), (None, None));
        assert_eq!(index.repeats(abra, FAR + 1).unwrap().count(), 0);
        assert_eq!(index.shared_from("abra", None, FAR + 1).unwrap().count(), 0);
    }
}

/// The file is an index and then a hole of 2^32 bytes, so cut to 32 bits its length is the index's.
#[test]
#[cfg(all(unix, target_pointer_width = "32"))]
fn a_file_too_large_to_address_is_refused() {
    let (index, file) =
        (build(Builder::new(), &["abra"]).0, tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&file, index.as_bytes()).unwrap();
    file.as_file().set_len((1 << 32) + index.as_bytes().len() as u64).unwrap();
    assert_fails!(Index::open(&file), Error::Io { .. });
    assert_fails!(Index::load(&file), Error::Io { .. });
}

#[test]
fn a_link_threshold_keeps_to_the_memory_budget() {
    assert_fails!(Builder::new().link_threshold(Some(0)).build(), Error::OutOfLimits { .. });
    let filled = |budget| {
        let mut builder = Builder::new().link_threshold(Some(2)).max_memory(budget).threads(1);
        builder.add("noise", &crate::genomes(1, 4_000_000, 1)[0]).unwrap();
        builder
    };
    // Three million links take 48 MB, which the least budget does not have.
    let least = filled(u64::MAX).plan(4_000_000, 1, 5).least_memory;
    assert_fails!(filled(least).build(), Error::TooManyLinks { threshold: 2, .. });
    assert_eq!(filled(least + 70_000_000).build().unwrap().link_threshold(), Some(2));
}
