//! The readers, as a library user calls them.

use std::ops::ControlFlow;

use crossdoc::input::{Event, Fault, Format, Header, NoticeKind, Options, Reader, Sink};
use crossdoc::{Builder, IndexWriter, Output, Shards};

type Records = Vec<(String, Vec<u8>)>;

fn options(format: Format) -> Options {
    let mut options = Options::default();
    options.format = Some(format);
    options.name_field = Some("id".into());
    options
}

fn read(options: &Options, file: &[u8]) -> Result<Records, crossdoc::input::Error> {
    let mut records = Records::new();
    Reader::new(options).read_from("f", file, &mut records).map(|_| records)
}

fn names(index: &Shards) -> Vec<&str> {
    index.document_ids().map(|id| index.name(id).unwrap()).collect()
}

#[test]
fn every_encoding_separator_and_line_end_gives_the_same_records() {
    let want: Records = vec![("café".into(), b"ACGT".into()), ("b".into(), b"GG".into())];
    let mut files = vec![
        (Format::Fasta, ">café au lait\nAC\nGT\n>b\nGG\n".to_owned()),
        (Format::Fastq, "@café\nACGT\n+\n@I\n+I\n@b\nGG\n+\nII\n".into()),
        (
            Format::Jsonl,
            "{\"id\":\"café\",\"text\":\"ACGT\"}\n{\"text\":\"GG\",\"id\":\"b\"}\n".into(),
        ),
    ];
    let table = "text|notes|id\nACGT|\"a,;\t\n\"\"\"|café\n\"GG\"||\"b\"\n";
    files.extend([",", ";", "\t"].map(|separator| (Format::Csv, table.replace('|', separator))));

    for ((format, text), end) in
        files.iter().flat_map(|it| ["\n", "\r\n", "\r"].map(|end| (it, end)))
    {
        let (text, mut options) = (text.replace('\n', end), options(*format));
        for mark in ["", "\u{feff}"] {
            let text = mark.to_owned() + &text;
            let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
            for file in [text.trim_end().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
                let file: Vec<u8> = file;
                match read(&options, &file) {
                    // UTF-16 is known only by its mark.
                    Err(error) if mark.is_empty() && file.contains(&0) => {
                        assert!(matches!(error.fault, Fault::Undecodable { .. }), "{error}")
                    }
                    records => assert_eq!(records.unwrap(), want, "{format}: {file:?}"),
                }
            }
        }
        let latin1: Vec<u8> = text.chars().map(|char| char as u8).collect();
        let refusal = read(&options, &latin1).unwrap_err();
        assert!(matches!(refusal.fault, Fault::Undecodable { .. }) && refusal.line.is_some());
        options.encoding = Some("latin-1".parse().unwrap());
        assert_eq!(read(&options, &latin1).unwrap(), want, "{format}");
    }
}

#[test]
fn cells_and_strings_come_back_as_they_were_written() {
    let mut rng = fastrand::Rng::with_seed(1);
    let parts = ["a", " ", ",", ";", "\t", "\"", "\\", "\n", "\r\n", "é", "😀", "\u{1}", "NaN"];
    let texts: Vec<String> = (0..20_000)
        .map(|_| (0..rng.u8(..8)).map(|_| rng.choice(parts).unwrap()).collect())
        .collect();
    let (mut csv, mut json) = (String::from("id,text\n"), String::new());
    for (id, text) in texts.iter().enumerate() {
        csv += &format!("{id},\"{}\"\n", text.replace('"', "\"\""));
        let escaped: String = text.encode_utf16().map(|unit| format!("\\u{unit:04x}")).collect();
        let string = if id % 2 == 0 {
            format!("\"{escaped}\"")
        } else {
            serde_json::json!(text).to_string()
        };
        json += &format!("{{\"text\":{string},\"score\":NaN,\"id\":{id}}}\n");
    }
    let want: Records = (0..).zip(texts).map(|(id, text)| (format!("{id}"), text.into())).collect();
    assert!(read(&options(Format::Csv), csv.as_bytes()).unwrap() == want);
    assert!(read(&options(Format::Jsonl), json.as_bytes()).unwrap() == want);
}

#[test]
fn progress_skipped_lines_and_notices_reach_the_listener() {
    let folder = tempfile::tempdir().unwrap();
    let lines = "{\"text\":\"\\udead\"}\n".repeat(10_000) + "oops\n";
    std::fs::write(folder.path().join("d.jsonl"), &lines).unwrap();
    let (mut options, mut events) = (Options::default(), Vec::new());
    options.skip_invalid = true;
    let summary = Reader::new(&options)
        .on_event(|event| events.push(event))
        .read(&[&folder], &mut Records::new())
        .unwrap();

    assert_eq!(summary.records, 10_000);
    let [Event::Progress { read: first, .. }, .., last, skipped, notice] = &events[..] else {
        panic!("{events:?}");
    };
    let len = lines.len() as u64;
    assert!(
        *first < len
            && matches!(*last, Event::Progress { read, total, .. } if [read, total] == [len; 2])
    );
    assert!(matches!(skipped, Event::Skipped(error) if error.line == Some(10_001)));
    assert!(
        matches!(notice, Event::Notice(it) if (it.kind, it.more) == (NoticeKind::LoneSurrogate, 9999))
    );
}

#[test]
fn a_sink_can_stop_the_reading() {
    struct OneRecord;

    impl Sink for OneRecord {
        fn start(&mut self, _: &Header<'_>) -> Result<(), Fault> {
            Ok(())
        }

        fn append(&mut self, _: &[u8]) -> Result<(), Fault> {
            Ok(())
        }

        fn end(&mut self) -> Result<(), Fault> {
            Err(Fault::Sink("enough".into()))
        }
    }

    let (options, endless) = (options(Format::Lines), std::io::repeat(b'\n'));
    let error = Reader::new(&options).read_from("f", endless, &mut OneRecord).unwrap_err();
    assert_eq!(error.to_string(), "f:1: enough");
}

/// Adds a file with the record `chr` to an index of `documents` that has this `metadata`.
fn add_chr(metadata: &str, documents: &[&str]) -> Shards {
    let mut builder = Builder::new().metadata(metadata);
    documents.iter().for_each(|name| _ = builder.add(name, "AC").unwrap());
    let old = builder.build().unwrap().into();
    let mut writer =
        IndexWriter::rebuild(&Output::default(), &old, [].into(), |_| ControlFlow::Continue(()))
            .unwrap();
    writer.read_from("z.fa", &b">chr\nGT\n"[..], &Options::of(&old), drop).unwrap();
    writer.commit().unwrap()
}

#[test]
fn an_index_that_does_not_say_where_its_names_came_from_is_judged_by_their_extensions() {
    let metadata = r#"{"format":null,"rename_duplicates":true}"#;
    let pansn = add_chr(metadata, &["HG2#chr", "HG3#chr"]);
    assert_eq!(names(&pansn), ["HG2#chr", "HG3#chr", "chr"]);
    let files = add_chr(metadata, &["x.fa#chr", "y.fna.gz#chr"]);
    assert_eq!(names(&files), ["x.fa#chr", "y.fna.gz#chr", "z.fa#chr"]);
    assert!(Options::of(&files).rename_duplicates);
}

#[test]
fn another_programs_metadata_is_left_alone() {
    for metadata in ["", "run 7", r#"{ "run": 7 }"#] {
        assert_eq!(add_chr(metadata, &["a"]).metadata(), metadata.as_bytes());
    }
}

#[test]
fn origins_take_a_few_bytes_a_file_and_none_a_line() {
    let metadata_len = |format, records: usize| {
        let (options, file) = (options(format), (0..records).map(|n| format!(">{n}\n")));
        let (file, go_on) =
            (String::from_iter(file), |_: crossdoc::WriteEvent<'_>| ControlFlow::Continue(()));
        let mut writer =
            IndexWriter::create(&Output::default(), Builder::new(), &options, go_on).unwrap();
        for name in ["x.fa", "yy.fa"] {
            writer.read_from(name, file.as_bytes(), &options, drop).unwrap();
        }
        writer.commit().unwrap().metadata().len()
    };
    assert_eq!(metadata_len(Format::Lines, 1), metadata_len(Format::Lines, 5000));
    assert!(metadata_len(Format::Fasta, 5000) < metadata_len(Format::Fasta, 1) + 16);
}
