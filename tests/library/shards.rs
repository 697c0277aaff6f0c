use std::fs;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use crossdoc::{
    Builder, DocId, Error, Fold, IndexWriter, Output, Profile, Result, Shards, Span, WriteEvent,
};

type Documents<'a> = &'a [(&'a str, &'a str)];

fn go_on(_: WriteEvent<'_>) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

fn output(folder: &Path, shard_size: u64) -> Output {
    let mut output = Output::at(folder);
    output.shard_size = Some(shard_size);
    output
}

fn commit(mut writer: IndexWriter<'_>, documents: Documents<'_>) -> Result<Shards> {
    documents.iter().try_for_each(|(name, text)| writer.add(name, text))?;
    writer.commit()
}

fn create(folder: &Path, shard_size: u64, builder: Builder, documents: Documents<'_>) -> Shards {
    let writer =
        IndexWriter::create(&output(folder, shard_size), builder, &Default::default(), go_on);
    commit(writer.unwrap(), documents).unwrap()
}

fn change(folder: &Path, on_event: fn(WriteEvent<'_>) -> ControlFlow<()>) -> IndexWriter<'static> {
    IndexWriter::change(&Output::at(folder), |_| Result::<_>::Ok([].into()), on_event).unwrap()
}

fn assemble(folder: &Path, files: &[&str]) -> Result<Shards> {
    IndexWriter::assemble(&output(folder, 100), files, go_on)
}

/// The name of the file that an error is about, and its cause.
fn in_file(outcome: Result<Shards>) -> (String, Error) {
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
    create(folder, 1000, Builder::new(), &[]);
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let writers = ["a", "b"].map(|writer| {
            scope.spawn(move || {
                for turn in 0..20 {
                    let [left, right] =
                        ["left", "right"].map(|side| format!("{writer}{turn}{side}"));
                    commit(change(folder, go_on), &[(&left, "<pair"), (&right, "pair>")]).unwrap();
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
    create(folder, 4, Builder::new(), &[("a", "abra"), ("b", "cada")]);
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
    for (file, mut builder, name, text) in [
        ("dna", stranded(), "a", "GATTACA"),
        ("more", stranded(), "b", "TGTAATC"),
        ("twin", stranded(), "a", "CC"),
        ("rna", stranded(), "c", "GAUUACA"),
        ("plain", Builder::new(), "d", "CC"),
        ("tiny", stranded().profile(Profile::Tiny), "e", "CC"),
    ] {
        builder.add(name, text).unwrap();
        builder.build().unwrap().save(folder.join(file)).unwrap();
    }
    let refusal = |file| in_file(assemble(folder, &["dna", file]));
    assert!(matches!(refusal("twin"), (file, Error::DuplicateName { .. }) if file == "twin"));
    assert!(matches!(refusal("../dna"), (_, Error::ForeignShard)));
    for file in ["plain", "tiny"] {
        assert!(matches!(refusal(file), (named, Error::OptionsDiffer { .. }) if named == file));
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), 6);

    let mixed = assemble(folder, &["dna", "rna"]).unwrap();
    assert_eq!(["GATTACA", "UGUAAUC"].map(|it| mixed.count_documents(it).unwrap()), [2, 2]);
    assemble(folder, &["dna", "more"]).unwrap();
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
    let stranded = Builder::new().both_strands(true).fold(Fold::Uracil, false);
    create(folder, 4, stranded, &[("a", "GACA"), ("b", "ACCA")]);
    // The first U has the shards that are already there fold it too.
    let shards = commit(change(folder, go_on), &[("c", "UGUC")]).unwrap();
    assert_eq!(shards.count_documents("UGUC").unwrap(), 2);

    assert!(matches!(
        commit(change(folder, go_on), &[("b", "C")]),
        Err(Error::DuplicateName { .. })
    ));
    let one_strand = change(folder, go_on).configure(|builder| builder.both_strands(false));
    assert!(matches!(commit(one_strand, &[]), Err(Error::OptionsDiffer { .. })));
    let stop_at_last = |event: WriteEvent<'_>| match event {
        WriteEvent::Progress(progress) if progress.is_last => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let stopped = commit(change(folder, stop_at_last), &[("d", "C")]);
    assert!(matches!(stopped, Err(Error::Stopped)));
    assert_eq!(
        (Shards::open(folder).unwrap().document_count(), fs::read_dir(folder).unwrap().count()),
        (3, 5)
    );
}

#[test]
fn keep_first_holds_for_the_repeats_that_are_still_to_come() {
    let folder = tempfile::tempdir().unwrap();
    let texts = ["second", "first-later+second=first", "later"];
    let id = create(folder.path(), 1, Builder::new(), &texts.map(|text| (text, text)))
        .find(texts[1])
        .unwrap();
    let shards = Shards::load(folder.path()).unwrap();
    let mut repeats = shards.repeats(crossdoc::Span::new(id, 0..24), 5).unwrap();
    assert_eq!(repeats.next().unwrap().range(), 0..5);
    assert!(repeats.keep_first().map(|span| span.range()).eq([12..18, 19..24]));
}
