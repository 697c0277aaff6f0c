//! Literal patterns, typed or in a file.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Context, Result};
use crossdoc::input::{Format, Options};
use crossdoc::{Kind, Shards, Typed, Typing};

use super::output::{Answer, Message, printer, respond};
use super::{FileArgs, Request};
use crate::ordered::{self, Results};
use crate::reading;
use crate::table::Table;
use crate::texts::{Text, Texts};

pub struct Literals {
    stored: Options,
    typing: Typing,
}

impl Literals {
    pub fn new(index: &Shards, degenerate: Option<bool>) -> Self {
        let typing = degenerate.into_iter().fold(index.typing(), Typing::degenerate);
        Self { stored: Options::of(index), typing }
    }

    pub fn answer_typed(
        &self,
        patterns: &[OsString],
        table: &Table,
        answer: impl Answer,
    ) -> Result<()> {
        let typed =
            patterns.iter().map(|it| it.as_encoded_bytes()).map(|it| Ok((it, self.read(it)?)));
        let typed = typed.collect::<Result<Vec<_>>>()?;
        ordered::run(
            1,
            [()].into_iter(),
            |(), results| respond_to(&typed, table, &answer, results),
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
        let (mut options, kind) = (Options::default(), self.typing.letters());
        (options.encoding, options.skip_invalid) = (file.encoding.clone(), file.skip_invalid);
        let work = |texts: Result<Vec<Text>>, results: &Results<Message>| {
            let (texts, mut patterns, mut refusal) = (texts?, Vec::new(), Ok(()));
            for text in &texts {
                let (name, pattern) = match text.format {
                    Format::Lines if text.bytes.is_empty() => continue,
                    Format::Lines => (&text.bytes[..], &text.bytes[..]),
                    _ => (text.name.as_bytes(), &text.bytes[..]),
                };
                if kind == Kind::Text && pattern.trim_ascii().len() < pattern.len() {
                    let warning =
                        "a pattern starts or ends with white space, which is searched for too";
                    results.send(Message::Once(path.display().to_string(), warning))?;
                }
                // A record with no sequence occurs nowhere.
                let read = (!pattern.is_empty()).then(|| self.read(pattern)).transpose();
                match read.with_context(|| {
                    format!("{}: {}", path.display(), String::from_utf8_lossy(name))
                }) {
                    Ok(typed) => patterns.push((name, typed.unwrap_or_default())),
                    Err(error) if file.skip_invalid => {
                        results.send(Message::Warning(format!("{error:#}")))?
                    }
                    Err(error) => {
                        refusal = Err(error);
                        break;
                    }
                }
            }
            respond_to(&patterns, table, &answer, results).and(refusal)
        };
        let texts = Texts { inputs: &[path.into()], options: &options, by_file: false };
        texts.stream(
            |options| reading::reader_beside_rows(options).patterns(self.typing),
            |batches| ordered::run(file.threads(), batches, work, printer()),
        )
    }

    pub fn read(&self, pattern: &[u8]) -> crossdoc::Result<Typed> {
        self.typing.read(&self.stored.line_ends(pattern))
    }
}

/// Answers `patterns`, each of which comes with the name for its rows.
fn respond_to(
    patterns: &[(&[u8], Typed)],
    table: &Table,
    answer: &impl Answer,
    results: &Results<Message>,
) -> Result<()> {
    let requests = patterns.iter().map(|(name, it)| Request::literal(name, it));
    respond(&requests.collect::<Vec<_>>(), table, answer, results)
}
