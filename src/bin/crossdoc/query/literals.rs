//! Literal patterns, typed or in a file, and the notices for those that may not mean what their user thinks.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, ensure};
use crossdoc::Shards;
use crossdoc::input::{Advisor, Options};

use super::output::{Answer, Message, printer, respond};
use super::{FileArgs, Request};
use crate::ordered::{self, Results};
use crate::table::Table;
use crate::texts::{Text, Texts};
use crate::{hints, reading};

/// How many patterns of a batch get an extra search or two, just to see whether a notice is due.
const SEARCHED_FOR_ADVICE: usize = 32;

pub struct Literals<'a> {
    index: &'a Shards,
    stored: Options,
    advisor: Advisor,
    /// The advisor knows only why a pattern has no exact match.
    is_exact: bool,
}

impl<'a> Literals<'a> {
    pub fn new(index: &'a Shards, is_exact: bool) -> Self {
        Self { index, stored: Options::of(index), advisor: Advisor::new(index), is_exact }
    }

    pub fn answer_typed(
        &self,
        patterns: &[OsString],
        table: &Table,
        answer: impl Answer,
    ) -> Result<()> {
        ensure!(patterns.iter().all(|pattern| !pattern.is_empty()), crossdoc::Error::EmptyPattern);
        let typed: Vec<_> =
            patterns.iter().map(|pattern| [pattern.as_encoded_bytes(); 2]).collect();
        ordered::run(
            1,
            [()].into_iter(),
            |(), results| self.respond(&typed, table, &answer, results),
            printer(),
        )
    }

    /// Answers each line or record of `path`.
    pub fn answer_file(
        &self,
        path: &Path,
        file: &FileArgs,
        table: &Table,
        answer: impl Answer,
    ) -> Result<()> {
        let (mut options, has_sequences) = (Options::default(), self.advisor.has_sequences());
        (options.encoding, options.skip_invalid) = (file.encoding.clone(), file.skip_invalid);
        let work = |texts: Result<Vec<Text>>, results: &Results<Message>| {
            let texts = texts?;
            let patterns: Vec<_> =
                texts.iter().map(|text| name_and_pattern(text, has_sequences)).collect();
            if patterns.iter().any(|[_, pattern]| pattern.trim_ascii().len() < pattern.len()) {
                let warning =
                    "a pattern starts or ends with white space, which is searched for too";
                results.send(Message::Once(path.display().to_string(), warning))?;
            }
            self.respond(&patterns, table, &answer, results)
        };
        let texts = Texts { inputs: &[path.into()], options: &options, by_line: true };
        texts.stream(reading::reader_beside_rows, |batches| {
            ordered::run(file.threads(), batches.into_iter(), work, printer())
        })
    }

    /// Answers `patterns`. Each is a pair: the name for its rows of output, and its bytes.
    fn respond(
        &self,
        patterns: &[[&[u8]; 2]],
        table: &Table,
        answer: &impl Answer,
        results: &Results<Message>,
    ) -> Result<()> {
        let folded: Vec<_> =
            patterns.iter().map(|[_, pattern]| self.stored.fold(self.index, pattern)).collect();
        let mut reasons = Vec::new();
        for (number, (pattern, [name, _])) in folded.iter().zip(patterns).enumerate() {
            let is_worth_asking = self.is_exact
                && (number < SEARCHED_FOR_ADVICE || self.advisor.has_foreign_byte(pattern));
            if let Some(reason) = is_worth_asking
                .then(|| self.advisor.why_absent(pattern))
                .flatten()
                .filter(|it| !reasons.contains(it))
            {
                reasons.push(reason);
                results.send(Message::Absent(reason, hints::absence(name, reason)))?;
            }
        }
        let requests: Vec<_> = patterns
            .iter()
            .zip(&folded)
            .map(|([name, _], folded)| Request::literal(name, folded))
            .collect();
        respond(&requests, table, answer, results)
    }
}

/// Splits `text` into a name and a pattern. A sequence never contains a separator, so in an index of sequences a
/// line with one holds a name and a sequence, in either order.
fn name_and_pattern(text: &Text, has_sequences: bool) -> [&[u8]; 2] {
    if let Some(name) = &text.name {
        return [name.as_bytes(), &text.bytes];
    }
    let separator = b"\t,; "
        .iter()
        .find(|separator| has_sequences && text.bytes.trim_ascii().contains(separator));
    let cells =
        separator.into_iter().flat_map(|separator| text.bytes.split(move |byte| byte == separator));
    let mut cells = cells
        .map(|cell| super::cells::inside_quotes(cell).unwrap_or(cell).trim_ascii())
        .filter(|it| !it.is_empty());
    let is_bases =
        |cell: &[u8]| cell.iter().all(|byte| b"ACGTUN".contains(&byte.to_ascii_uppercase()));
    // A gene may be called ACT, so a few bases are taken for the pattern only if the other cell cannot be one.
    let is_no_sequence =
        |cell: &[u8]| cell.iter().any(|&byte| byte.is_ascii_digit() || byte == b'_');
    match (cells.next(), cells.next()) {
        // Bases in blocks, as GenBank prints them, are no name.
        (Some(first), Some(second))
            if separator == Some(&b' ') && is_bases(first) && is_bases(second) =>
        {
            [&text.bytes; 2].map(Vec::as_slice)
        }
        (Some(first), Some(second))
            if is_bases(first)
                && !is_bases(second)
                && (first.len() >= 8 || is_no_sequence(second)) =>
        {
            [second, first]
        }
        (Some(name), Some(pattern)) => [name, pattern],
        _ => [&text.bytes; 2].map(Vec::as_slice),
    }
}
