use std::fs;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use crossdoc::{Builder, DocId, Error, Profile, ShardWriter, Shards, Span};

fn holding(mut builder: Builder, documents: &[(&str, &str)]) -> Builder {
    documents.iter().for_each(|(name, text)| _ = builder.add(name, text).unwrap());
    builder
}

fn commit(folder: &Path, builder: Builder) -> crossdoc::Result<Shards> {
    ShardWriter::lock(folder, || {})?.commit(builder, |_| ControlFlow::Continue(()))
}

/// The name of the file that an error is about, and its cause.
fn in_file(outcome: crossdoc::Result<Shards>) -> (String, Error) {
    match outcome {
        Err(Error::InFile { path, cause, .. }) => {
            (path.file_name().unwrap().to_str().unwrap().into(), *cause)
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn readers_see_whole_versions_while_writers_take_turns() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    Builder::new().shard_size(1000).build_shards(folder).unwrap();
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let writers = ["a", "b"].map(|writer| {
            scope.spawn(move || {
                for turn in 0..20 {
                    let [left, right] =
                        ["left", "right"].map(|side| format!("{writer}{turn}{side}"));
                    commit(folder, holding(Builder::new(), &[(&left, "<pair"), (&right, "pair>")]))
                        .unwrap();
                }
            })
        });
        let reader = scope.spawn(|| {
            let mut seen = 0;
            while !is_done.load(Ordering::Relaxed) {
                let shards = Shards::open(folder).unwrap();
                let [left, right] = ["<", ">"].map(|side| shards.count_documents(side).unwrap());
                assert!(left == right && left >= seen && shards.document_count() == 2 * left);
                seen = left;
            }
        });
        let outcomes = writers.map(|writer| writer.join().is_ok());
        is_done.store(true, Ordering::Relaxed);
        assert!(outcomes == [true; 2] && reader.join().is_ok());
    });
    let shards = Shards::open(folder).unwrap();
    assert!(shards.document_count() == 80 && shards.indexes().len() <= 6, "{shards:?}");
}

#[test]
fn a_missing_foreign_or_damaged_file_is_named() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    assert!(matches!(Shards::open(folder), Err(Error::NotShards { .. })));
    holding(Builder::new().shard_size(4), &[("a", "abra"), ("b", "cada")])
        .build_shards(folder)
        .unwrap();
    let [first, second, manifest] = ["000001.xdoc", "000002.xdoc", "crossdoc.manifest"];
    let with = |name: &str, change: &dyn Fn(&mut Vec<u8>)| {
        let whole = fs::read(folder.join(name)).unwrap();
        let mut changed = whole.clone();
        change(&mut changed);
        fs::write(folder.join(name), changed).unwrap();
        let (named, cause) = in_file(Shards::open(folder));
        fs::write(folder.join(name), whole).unwrap();
        assert_eq!(named, name);
        cause
    };
    assert!(matches!(
        with(second, &|bytes| *bytes = fs::read(folder.join(first)).unwrap()),
        Error::ForeignShard
    ));
    assert!(matches!(with(second, &|bytes| bytes[900] ^= 1), Error::Checksum { .. }));
    assert!(matches!(with(first, &|bytes| bytes.truncate(900)), Error::Truncated { .. }));
    assert!(matches!(with(manifest, &|bytes| bytes[150] ^= 1), Error::Checksum { .. }));

    // A manifest that names a file outside the folder, with checksums to match.
    let escaping = |bytes: &mut Vec<u8>| {
        let at = bytes.windows(11).position(|name| name == first.as_bytes()).unwrap();
        bytes[at..at + 3].copy_from_slice(b"../");
        let section = xxhash_rust::xxh3::xxh3_64(&bytes[128..]);
        bytes[72..80].copy_from_slice(&section.to_le_bytes());
        let seed = u64::from_le_bytes(bytes[8..16].try_into().unwrap());
        let header = xxhash_rust::xxh3::xxh3_64_with_seed(&bytes[24..128], seed);
        bytes[16..24].copy_from_slice(&header.to_le_bytes());
    };
    assert!(matches!(
        with(manifest, &escaping),
        Error::Malformed { section: "list of file names", .. }
    ));

    fs::remove_file(folder.join(second)).unwrap();
    let error = Shards::open(folder).unwrap_err();
    assert!(error.to_string().contains(second));
    assert!(std::error::Error::source(&error).unwrap().is::<std::io::Error>());
}

#[test]
fn shards_built_elsewhere_must_agree() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let stranded = || Builder::new().both_strands(true);
    for (file, builder, name, text) in [
        ("dna", stranded(), "a", "GATTACA"),
        ("more", stranded(), "b", "TGTAATC"),
        ("twin", stranded(), "a", "CC"),
        ("rna", stranded(), "c", "GAUUACA"),
        ("plain", Builder::new(), "d", "CC"),
        ("tiny", stranded().profile(Profile::Tiny), "e", "CC"),
    ] {
        holding(builder, &[(name, text)]).build_to(folder.join(file)).unwrap();
    }
    let refusal = |file| in_file(Shards::assemble(folder, &["dna", file], 100));
    assert!(matches!(refusal("twin"), (file, Error::DuplicateName { .. }) if file == "twin"));
    assert!(matches!(refusal("../dna"), (_, Error::ForeignShard)));
    for file in ["plain", "tiny"] {
        assert!(matches!(refusal(file), (named, Error::OptionsDiffer { .. }) if named == file));
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), 6);

    let mixed = Shards::assemble(folder, &["dna", "rna"], 100).unwrap();
    assert_eq!(["GATTACA", "UGUAAUC"].map(|it| mixed.count_documents(it).unwrap()), [2, 2]);
    Shards::assemble(folder, &["dna", "more"], 100).unwrap();
    let [a, b] = [0, 1].map(DocId::from);
    assert_eq!(Shards::open(folder).unwrap().count(Span::new(a, 0..7), b).unwrap(), 1);
    let part = Shards::open_part(folder, 1..2).unwrap();
    assert_eq!(part.documents("GATTACA").unwrap().collect::<Vec<_>>(), [b]);
    assert!(part.document_ids().eq([b]) && part.files().eq(["more"]));
    assert!(matches!(part.count("A", a), Err(Error::UnknownDocument { .. })));
    assert!(matches!(Shards::open_part(folder, 1..3), Err(Error::OutOfLimits { .. })));
}

#[test]
fn a_refused_change_leaves_the_folder_as_it_was() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let stranded = |documents| holding(Builder::new().both_strands(true).shard_size(4), documents);
    stranded(&[("a", "GACA"), ("b", "ACCA")]).build_shards(folder).unwrap();
    // The first U has the shards that are already there fold it too.
    let shards = commit(folder, stranded(&[("c", "UGUC")])).unwrap();
    assert_eq!(shards.count_documents("UGUC").unwrap(), 2);

    assert!(matches!(commit(folder, stranded(&[("b", "C")])), Err(Error::DuplicateName { .. })));
    assert!(matches!(commit(folder, Builder::new()), Err(Error::OptionsDiffer { .. })));
    let stop_at_last = |progress: crossdoc::Progress| {
        if progress.is_last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let stopped =
        ShardWriter::lock(folder, || {}).unwrap().commit(stranded(&[("d", "C")]), stop_at_last);
    assert!(matches!(stopped, Err(Error::Stopped)));
    assert_eq!(
        (Shards::open(folder).unwrap().document_count(), fs::read_dir(folder).unwrap().count()),
        (3, 5)
    );
}

#[test]
fn keep_first_holds_for_the_repeats_that_are_still_to_come() {
    let folder = tempfile::tempdir().unwrap();
    let mut builder = Builder::new().shard_size(1);
    let texts = ["second", "first-later+second=first", "later"];
    let [_, id, _] = texts.map(|text| builder.add(text, text).unwrap());
    builder.build_shards(folder.path()).unwrap();
    let shards = Shards::load(folder.path()).unwrap();
    let mut repeats = shards.repeats(crossdoc::Span::new(id, 0..24), 5).unwrap();
    assert_eq!(repeats.next().unwrap().range(), 0..5);
    assert!(repeats.keep_first().map(|span| span.range()).eq([12..18, 19..24]));
}
