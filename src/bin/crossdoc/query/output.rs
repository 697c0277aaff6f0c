//! What a batch of patterns gives: rows for standard output, and messages, in order.

use std::collections::HashSet;
use std::io::{self, Write};

use anyhow::{Context, Result};

use super::Request;
use crate::open::Answers;
use crate::ordered::Results;
use crate::report;
use crate::table::{Cell, Table};

/// Output is handed on in pieces of this size, so that one query's many rows are never all held.
const FLUSH_BYTES: usize = 1 << 17;

pub enum Message {
    Rows(Vec<u8>),
    Warning(String),
    /// A place in the input, and a warning about it. Each warning is printed only for its first place.
    Once(String, &'static str),
}

/// Takes the rows of one batch.
pub struct Output<'a> {
    table: &'a Table,
    rows: Vec<u8>,
    results: &'a Results<Message>,
}

impl Output<'_> {
    pub fn row<'c>(&mut self, cells: impl IntoIterator<Item = Cell<'c>>) -> Result<()> {
        self.table.row(self, cells)
    }
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.rows.extend_from_slice(bytes);
        // Rows are handed on whole unless they are long, so that an error or a warning comes between two.
        let is_due = self.rows.len() >= FLUSH_BYTES && bytes.ends_with(b"\n");
        if is_due || self.rows.len() >= 4 * FLUSH_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.results.send(Message::Rows(std::mem::take(&mut self.rows))).map_err(io::Error::other)
    }
}

/// Writes the rows for some requests. An empty pattern must be treated as occurring nowhere.
pub trait Answer: Fn(&[Request<'_>], &mut Output<'_>) -> Result<()> + Sync {}

impl<F: Fn(&[Request<'_>], &mut Output<'_>) -> Result<()> + Sync> Answer for F {}

/// Prints the messages of all the batches.
pub fn printer() -> impl FnMut(Message) -> Result<()> {
    let mut warned = HashSet::new();
    move |message| {
        match message {
            Message::Rows(rows) => Answers.write_all(&rows).context("standard output")?,
            Message::Warning(warning) => report::warning(warning),
            Message::Once(place, warning) if warned.insert(warning) => {
                report::warning(format_args!("{place}: {warning}"));
            }
            Message::Once(..) => {}
        }
        Ok(())
    }
}

pub fn respond(
    requests: &[Request<'_>],
    table: &Table,
    answer: &impl Answer,
    results: &Results<Message>,
) -> Result<()> {
    let mut output = Output { table, rows: Vec::new(), results };
    answer(requests, &mut output)?;
    Ok(output.flush()?)
}
