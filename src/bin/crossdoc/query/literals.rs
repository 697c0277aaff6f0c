//! Literal patterns, typed or in a file, and the notices for those that may not mean what their user thinks.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, ensure};
use crossdoc::Shards;
use crossdoc::input::{Advisor, Event, Format, Notice, NoticeKind, Options};
use indicatif::ProgressBar;

use super::named::{Residues, name_and_pattern};
use super::output::{Answer, Message, printer, respond};
use super::{FileArgs, Request};
use crate::ordered::{self, Results};
use crate::table::Table;
use crate::texts::{Text, Texts};
use crate::{hints, reading, report};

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
        let (mut options, residues) = (Options::default(), self.residues());
        (options.encoding, options.skip_invalid) = (file.encoding.clone(), file.skip_invalid);
        let work = |texts: Result<Vec<Text>>, results: &Results<Message>| {
            let texts = texts?;
            let patterns: Vec<_> = texts
                .iter()
                .map(|text| match (&text.name, residues) {
                    (Some(name), _) => [name.as_bytes(), &text.bytes],
                    (None, Some(residues)) => name_and_pattern(&text.bytes, residues),
                    (None, None) => [&text.bytes[..]; 2],
                })
                .collect();
            if patterns.iter().any(|[_, pattern]| pattern.trim_ascii().len() < pattern.len()) {
                let warning =
                    "a pattern starts or ends with white space, which is searched for too";
                results.send(Message::Once(path.display().to_string(), warning))?;
            }
            self.respond(&patterns, table, &answer, results)
        };
        let texts = Texts { inputs: &[path.into()], options: &options, by_line: true };
        let show = if residues.is_some() { show_for_rows } else { show_for_lines };
        texts.stream(
            |options| reading::reader_showing(options, show),
            |batches| ordered::run(file.threads(), batches.into_iter(), work, printer()),
        )
    }

    /// What the index's sequences are made of, if it has sequences.
    fn residues(&self) -> Option<Residues> {
        // These letters are amino acids, and no codes for bases.
        let is_protein = b"EFILPQ".iter().any(|&letter| !self.advisor.has_foreign_byte(&[letter]));
        let residues = if is_protein { Residues::AminoAcids } else { Residues::Nucleotides };
        self.advisor.has_sequences().then_some(residues)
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

/// Shows an event from a file of patterns, where plain text is read by line and not as one document.
fn show_for_lines(event: Event, bar: &ProgressBar) {
    let Event::Notice(Notice { kind: NoticeKind::Resembles(format), file, .. }) = event else {
        return reading::show(event, bar);
    };
    let format = format.to_string().to_uppercase();
    let notice = format!("{file}: looks like {format}, but each of its lines is read as a pattern");
    bar.suspend(|| report::notice(notice));
}

/// Like [`show_for_lines`], for lines that are split into a name and a sequence, so that CSV is read as it is meant.
fn show_for_rows(event: Event, bar: &ProgressBar) {
    if !matches!(event, Event::Notice(Notice { kind: NoticeKind::Resembles(Format::Csv), .. })) {
        show_for_lines(event, bar);
    }
}
