//! What `shared`, `repeats`, `coverage` and `depth` have in common: their options and their output.

use std::ffi::OsString;
use std::io::{BufWriter, Write};

use anyhow::Result;
use crossdoc::input::escape::unescape;
use crossdoc::input::{Format, Options};
use crossdoc::{Comparison, Index, Shards};

use crate::open::Answers;
use crate::report;
use crate::table::{Style, Table};

/// In a smaller collection, nobody would notice that a short window is slow.
const LARGE_SYMBOLS: u64 = 1 << 20;

#[derive(clap::Args)]
pub struct CompareArgs {
    /// Keep these characters out of every match; \n is a line feed [default: N in nucleotides, X in proteins]
    #[arg(long, value_name = "CHARACTERS", allow_hyphen_values = true)]
    break_at: Option<OsString>,

    /// Threads to use [default: one a core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    threads: u16,
}

impl CompareArgs {
    /// A comparison by windows of `len`, or else of the default length.
    pub fn start<'a>(&self, index: &'a Shards, len: Option<u64>) -> Comparison<'a> {
        let breaks = self.break_at.as_deref().map(|it| unescape(it.as_encoded_bytes()));
        let is_lost = |all: &[u8], it: &u8| {
            it.is_ascii_lowercase() && !all.contains(&it.to_ascii_uppercase())
        };
        if index.is_uppercase() && breaks.iter().any(|all| all.iter().any(|it| is_lost(all, it))) {
            report::notice(
                "an earlier release upper-cased this index, so --break-at breaks at those capitals; build it again to break at soft-masked bases",
            );
        }
        let comparison = len.into_iter().fold(index.compare(), Comparison::window);
        let comparison = breaks.into_iter().fold(comparison, Comparison::break_at);
        let is_raw = Options::of(index).format == Some(Format::Raw);
        comparison.whole_characters(!is_raw).threads(self.threads.into())
    }
}

/// Says so if the windows are too short for the index's links. `flag` sets their length.
pub fn note_if_slow(index: &Shards, comparison: &Comparison<'_>, flag: &str) {
    let threshold = index.indexes().iter().filter_map(Index::link_threshold).max();
    let len = comparison.window_len();
    if let Some(quick) = threshold.filter(|&quick| len < quick && index.symbols() >= LARGE_SYMBOLS)
    {
        report::notice(format_args!(
            "a length of {len} is under this index's link threshold, and so much slower; {flag} {quick} or more is quick"
        ));
    }
}

/// Standard output, for a command that may also draw a picture.
pub struct Rows {
    out: BufWriter<Answers>,
    /// A failure to write rows. If a picture is wanted too, it is held here so that the picture can be finished.
    failure: Option<anyhow::Error>,
    has_picture: bool,
}

impl Rows {
    pub fn new(has_picture: bool) -> Self {
        Self { out: Answers::buffered(), failure: None, has_picture }
    }

    pub fn start(&mut self, style: Style, columns: &[&'static str]) -> Result<Table> {
        Ok(Table::start(style, columns, &mut self.out)?)
    }

    pub fn write(
        &mut self,
        write: impl FnOnce(&mut BufWriter<Answers>) -> Result<()>,
    ) -> Result<()> {
        if self.failure.is_none() {
            self.failure = write(&mut self.out).err();
        }
        self.failure.take_if(|_| !self.has_picture).map_or(Ok(()), Err)
    }

    pub fn finish(mut self) -> Result<()> {
        self.failure.map_or_else(|| Ok(self.out.flush()?), Err)
    }
}
