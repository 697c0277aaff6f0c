//! From files to documents.

pub mod decode;
mod files;
mod format;
mod jsonl;
pub mod lines;
mod notices;
mod options;
mod sequences;
mod sink;
pub mod stream;
mod text;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use decode::Unmarked;
use files::InputFile;
use format::Format;
use indicatif::ProgressBar;
use lines::{Ending, Lines};
use notices::Observations;
use options::Grouping;
pub use options::ReadOptions;
use sequences::Records;
pub use sink::Sink;
pub use text::normalize_newlines;

use crate::report::{self, counted};

/// What kinds of file were read.
#[derive(Default)]
pub struct Formats(BTreeMap<Format, u64>);

impl Formats {
    pub fn has_sequences(&self) -> bool {
        self.0.keys().any(|format| format.is_sequence())
    }

    pub fn has_text(&self) -> bool {
        self.0.keys().any(|format| !format.is_sequence())
    }
}

impl std::fmt::Display for Formats {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let each = self.0.iter().map(|(format, &files)| counted(files, &format!("{format} file")));
        write!(f, "{}", each.collect::<Vec<_>>().join(", "))
    }
}

/// Reads the documents of `inputs` into `sink`, leaving out the file `index`.
pub fn read(
    inputs: &[PathBuf],
    index: Option<&Path>,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<Formats> {
    let files = files::list(inputs, index)?;
    let bar = report::bar("reading", files.iter().map(|file| file.size).sum());
    let (mut formats, mut seen) = (Formats::default(), Observations::default());
    let before = sink.records();
    for file in &files {
        let format = read_file(file, options, sink, &mut seen, &bar)?;
        *formats.0.entry(format).or_default() += 1;
    }
    drop(bar);
    if sink.records() == before {
        bail!("found no documents in the inputs");
    }
    seen.notices().into_iter().chain(sink.notices()).for_each(report::notice);
    Ok(formats)
}

fn read_file(
    file: &InputFile,
    options: &ReadOptions,
    sink: &mut Sink,
    seen: &mut Observations,
    bar: &ProgressBar,
) -> Result<Format> {
    let name = &file.name;
    let raw = Box::new(bar.wrap_read(stream::open(&file.path)?));
    let stated = options.format.unwrap_or_default().or_extension_of(name);
    let names_fields = options.text_field.is_some() || options.name_field.is_some();
    let stated = if stated == Format::Auto && names_fields { Format::Jsonl } else { stated };
    let (format, mut source) = if stated == Format::Raw {
        ensure!(
            !options.normalize_newlines,
            "--format raw changes no byte, so it cannot --normalize-newlines"
        );
        (stated, raw as stream::Source)
    } else {
        let encoding = options.encoding()?;
        let attempt = || {
            let (undecoded, bytes) = stream::peek(stream::decompress(raw)?, format::HEAD_BYTES)?;
            let unmarked = if stated.is_structured() { Unmarked::Guess } else { Unmarked::Keep };
            let (text, found) = decode::to_utf8(bytes, encoding, unmarked)?;
            let (head, text) = stream::peek(text, format::HEAD_BYTES)?;
            let format = stated.or_content(&head);
            seen.start(name, [&undecoded, &head], found, stated == Format::Auto);
            io::Result::Ok((format, text))
        };
        attempt().map_err(|cause| stream::failure(name, cause))?
    };

    let by_file = options.by == Some(Grouping::File) && format.is_sequence();
    sink.start_file(name, by_file);
    let before = sink.records();
    match format {
        Format::Auto | Format::Text => text::read_whole(name, &mut source, options, sink, seen)?,
        Format::Raw => {
            sink.start_document(name)?;
            stream::for_each_chunk(name, &mut source, |chunk| sink.append(chunk))?;
        }
        Format::Lines => text::read_lines(name, source, options, sink, seen)?,
        Format::Jsonl => jsonl::read(&mut Lines::new(name, source, Ending::Any), options, sink)?,
        Format::Fasta => sequences::read_fasta(&mut Lines::new(name, source, Ending::Any), sink)?,
        Format::Fastq => sequences::read_fastq(&mut Lines::new(name, source, Ending::Any), sink)?,
    }
    if sink.records() == before {
        seen.empty(name);
    }
    Ok(format)
}
