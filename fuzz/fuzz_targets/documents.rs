//! Every format reads the same however its bytes arrive, compressed or not. Sequences yield only
//! names and residues, and JSON yields what serde_json does.
//!
//! The input is a byte that chooses the format, one that chooses the options, and the file.
//! The variable `FORMAT` fixes the format instead.

#![no_main]

use std::io::{Read, Write};
use std::sync::LazyLock;

use crossdoc::input::{Fault, Format, Grouping, Header, Options, Reader, Sink};
use crossdoc::{Builder, IndexWriter, Output};
use crossdoc_fuzz::Trickle;

const FORMATS: [Format; 7] = [
    Format::Auto,
    Format::Text,
    Format::Lines,
    Format::Fasta,
    Format::Fastq,
    Format::Jsonl,
    Format::Csv,
];
static ONLY: LazyLock<Option<Format>> =
    LazyLock::new(|| Some(std::env::var("FORMAT").ok()?.parse().unwrap()));
const MAX_MEMORY: u64 = 1 << 20;
/// A few compressed bytes can hold gigabytes.
const MAX_BYTES: usize = 1 << 14;

/// Keeps records until there are too many bytes in them.
#[derive(Default)]
struct Kept {
    records: Vec<(String, Vec<u8>)>,
    bytes: usize,
}

impl Sink for Kept {
    fn start(&mut self, header: &Header<'_>) -> Result<(), Fault> {
        assert!(!header.name.is_empty());
        self.records.start(header)?;
        self.append(b"")
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        self.bytes += if bytes.is_empty() { 16 } else { bytes.len() };
        if self.bytes > MAX_BYTES {
            return Err(Fault::Sink("enough".into()));
        }
        Sink::append(&mut self.records, bytes)
    }
}

fn read(options: &Options, file: impl Read + Send) -> Option<Vec<(String, Vec<u8>)>> {
    let mut kept = Kept::default();
    let read = Reader::new(options).max_memory(MAX_MEMORY).read_from("f", file, &mut kept);
    read.map_err(|error| error.to_string()).ok().map(|_| kept.records)
}

fn options(format: Format, flags: u8) -> Options {
    let (mut options, flag) = (Options::default(), |bit: u8| flags >> bit & 1 == 1);
    options.format = Some(format);
    options.normalize_newlines = flag(0);
    options.skip_invalid = flag(1);
    options.rename_duplicates = flag(2);
    options.by = flag(2).then_some(Grouping::File);
    options.name_field = flag(3).then(|| "id".into());
    options.text_field = flag(4).then(|| "a.1.b".into());
    options.files.unpack = true;
    options.files.no_binary = flag(7) && flag(0);
    options.no_headers = flag(7) && flag(1) && !flag(3) && !flag(4);
    options.more_text_fields.extend((flag(6) && flag(4)).then(|| "text".into()));
    options.encoding = (flag(5) && flag(6)).then(|| "shift_jis".parse().unwrap());
    options
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let &[format, flags, ref file @ ..] = input else { return };
    let format = ONLY.unwrap_or(FORMATS[usize::from(format) % FORMATS.len()]);
    let options = options(format, flags);
    let records = read(&options, file);
    let trickled = read(&options, Trickle(file));
    // A damaged binary file is either refused or left out, by how far the decompressor has read ahead.
    if options.files.no_binary && records.is_none() && trickled == Some(Vec::new()) {
        return;
    }
    assert_eq!(records, trickled);
    let Some(records) = records else { return };

    if format.is_sequence() {
        for (name, residues) in &records {
            assert!(!name.contains([' ', '\t', '\r', '\n']));
            assert!(residues.iter().all(u8::is_ascii_graphic));
        }
        // The second file clashes with every name of the first.
        let mut writer =
            IndexWriter::dry_run(&Output::default(), Builder::new(), &options).unwrap();
        for name in ["f", "g"] {
            let _ = writer.read_from(name, file, &options, drop);
        }
    }
    if format == Format::Jsonl
        && flags == 0
        && !file.trim_ascii().contains(&b'\n')
        && let Ok(value) = serde_json::from_slice::<serde_json::Value>(file)
    {
        let objects = value.as_array().map_or(std::slice::from_ref(&value), Vec::as_slice);
        let texts = objects.iter().map(|object| object["text"].as_str().unwrap().as_bytes());
        assert!(records.iter().map(|record| &record.1).eq(texts));
    }
    // Compression in the file itself could pass the limit on layers.
    if flags >= 0xf0 && file.is_ascii() {
        let (mut packed, middle) = (Vec::new(), file.len() / 2);
        for half in [&file[..middle], &file[middle..]] {
            let mut gzip = flate2::write::GzEncoder::new(&mut packed, flate2::Compression::none());
            gzip.write_all(half).and_then(|()| gzip.finish()).unwrap().extend([0; 3]);
        }
        assert_eq!(Some(records), read(&options, Trickle(&packed)));
    }
});
