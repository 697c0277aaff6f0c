//! The pattern files and the units of the Pizza&Chili benchmarks.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use crossdoc::input::{Fault, Format, Header, Options, Reader, Sink};
use crossdoc::{DocId, Index, Span};

use super::Experiment;
use super::stopwatch::{Answers, Stopwatch, Task, Timing};
use super::workload::{SCANNED, check_by_scan, random_spans};
use crate::hints;

/// Locating stops after the pattern that brings the occurrences to this many.
const MAX_OCCURRENCES: u64 = 3_000_000;

pub struct Patterns {
    length: usize,
    bytes: Vec<u8>,
}

/// Holds a file of up to `max_bytes`.
struct Whole {
    bytes: Vec<u8>,
    max_bytes: u64,
}

impl Sink for Whole {
    fn start(&mut self, _: &Header<'_>) -> Result<(), Fault> {
        Ok(())
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        if (self.bytes.len() + bytes.len()) as u64 > self.max_bytes {
            return Err(Fault::Sink("the patterns need more memory than is available".into()));
        }
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }
}

impl Patterns {
    pub fn read(path: &Path, memory: u64) -> Result<Self> {
        ensure!(!path.is_dir(), "{} is a folder, not a file of patterns", path.display());
        let mut options = Options::default();
        options.format = Some(Format::Text);
        // Each pattern is later copied into a vector of its own.
        let mut whole = Whole { bytes: Vec::new(), max_bytes: memory / 8 };
        let read = Reader::new(&options).max_memory(memory).read(&[path], &mut whole);
        let file = read.map(|_| whole.bytes).map_err(hints::explain)?;

        let (header, bytes) =
            file.split_at(memchr::memchr(b'\n', &file).map_or(file.len(), |at| at + 1));
        let header = String::from_utf8_lossy(header);
        let field = |key: &str| {
            let mut words =
                header.trim_start_matches('\u{feff}').strip_prefix('#')?.split_whitespace();
            words
                .find_map(|word| word.strip_prefix(key))?
                .parse::<usize>()
                .ok()
                .filter(|&value| value > 0)
        };
        let (number, length) = field("number=").zip(field("length=")).with_context(|| {
            format!(
                "{}:1: expected `# number=N length=M file=F forbidden=X`, with N and M above 0",
                path.display()
            )
        })?;
        ensure!(
            number.checked_mul(length) == Some(bytes.len()),
            "{}: the wrong size: {number} patterns of {length} bytes should follow the first line, but {} bytes do",
            path.display(),
            bytes.len()
        );
        Ok(Self { length, bytes: bytes.to_vec() })
    }

    pub fn prepare(self, index: &Index, seed: u64) -> Result<Protocol> {
        let options = Options::of(index);
        let patterns: Vec<Vec<u8>> = self
            .bytes
            .chunks(self.length)
            .map(|pattern| options.line_ends(pattern).into())
            .collect();
        for pattern in patterns.iter().take(SCANNED) {
            if let Some(target) = index.documents(pattern)?.next().or(index.document_ids().next()) {
                check_by_scan(index, pattern.into(), target)?;
            }
        }
        let (mut located, mut occurrences) = (0, 0);
        while located < patterns.len() && occurrences < MAX_OCCURRENCES {
            occurrences += count(index, &patterns[located])?;
            located += 1;
        }
        let length = self.length as u64;
        let snippets =
            random_spans(index, length, patterns.len(), &mut fastrand::Rng::with_seed(seed))?;
        Ok(Protocol { length, patterns, located, snippets, answers: Default::default() })
    }
}

pub struct Protocol {
    length: u64,
    patterns: Vec<Vec<u8>>,
    /// How many of the patterns are located, besides being counted.
    located: usize,
    /// Random spans for timing extraction. They match the patterns in number and in length.
    snippets: Vec<Span>,
    answers: [Answers; 3],
}

/// The documents to search for `pattern`. Pizza&Chili assumes one text, so in a collection the documents that hold
/// the pattern are listed first.
fn targets(index: &Index, pattern: &[u8]) -> crossdoc::Result<Vec<DocId>> {
    Ok(if index.document_count() == 1 {
        index.document_ids().collect()
    } else {
        index.documents(pattern)?.collect()
    })
}

fn count(index: &Index, pattern: &[u8]) -> crossdoc::Result<u64> {
    targets(index, pattern)?.into_iter().map(|target| index.count(pattern, target)).sum()
}

impl Experiment for Protocol {
    fn measure(&mut self, index: &Index, watch: &Stopwatch<'_>) -> Result<Vec<Timing>> {
        let Self { length, patterns, located, snippets, answers: [counts, starts, texts] } = self;
        let task = |operation, per| Task { operation, length: *length, per };
        let timings = [
            watch.time(task("count", "pattern symbol"), patterns, counts, |pattern, answers| {
                answers.push(count(index, pattern)?);
                Ok(*length)
            })?,
            watch.time(
                task("locate", "occurrence"),
                &patterns[..*located],
                starts,
                |it, answers| {
                    let (mut start_sum, mut hits) = (0u64, 0);
                    for target in targets(index, it)? {
                        for hit in index.locate(it, target)? {
                            (start_sum, hits) = (start_sum.wrapping_add(hit.start), hits + 1);
                        }
                    }
                    answers.push(start_sum);
                    Ok(hits)
                },
            )?,
            watch.time(task("extract", "symbol"), snippets, texts, |&span, answers| {
                answers.push(xxhash_rust::xxh3::xxh3_64(&index.extract(span)?));
                Ok(*length)
            })?,
        ];
        Ok(timings.into_iter().flatten().collect())
    }
}
