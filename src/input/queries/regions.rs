//! A file of regions, in batches of rows.

use std::fmt;
use std::io::{self, Read};
use std::path::Path;

use super::dialect::{self, Dialect, Heading, is_remark};
use super::region::Region;
use crate::Shards;
use crate::input::cells::{Cells, Row};
use crate::input::decode::Encoding;
use crate::input::error::{Error, Fault};
use crate::input::notices::{Notice, NoticeKind};
use crate::input::stream::{self, HEAD_BYTES, Stream};
use crate::input::survey::open_table;

/// Room for a row of BED12 with tens of thousands of blocks.
const MAX_ROW_BYTES: usize = 1 << 20;
/// Rows in a batch: enough to repay handing it to a thread, and few enough to stay in cache.
const BATCH_ROWS: usize = 2048;
const BATCH_BYTES: usize = 1 << 18;

/// How a file of regions is read. See [`Regions`] for an example.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RegionOptions {
    /// The encoding of a file with no byte-order mark.
    pub encoding: Option<Encoding>,
    /// Whether each row names a document to search, where it would have its label.
    pub has_targets: bool,
    /// Whether each row's strand is wanted. A row with no column for it is then an error.
    pub has_strands: bool,
    /// Whether the blocks of BED12 are wanted.
    pub has_blocks: bool,
}

/// Reads BED, GFF, GTF, VCF, a table with titles or a list of samtools regions, in constant memory.
///
/// It gives batches of rows, whose names can be looked up on other threads. Its own errors end the file, and those of a
/// batch concern one row. `docs/query-files.md` has the rules.
///
/// ```
/// use crossdoc::input::{RegionOptions, Regions};
///
/// let (index, options) = (crossdoc::Shards::open("examples/words.xdoc")?, RegionOptions::default());
/// let table = "end;start;name\n4;0;a\n".as_bytes();
/// for rows in Regions::new(&index, "q.csv", table, &options)? {
///     for region in rows? {
///         assert_eq!(index.extract(region?.span)?, b"abra");
///     }
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Regions<'a> {
    /// A batch with no rows, which the others are copies of.
    model: RegionRows<'a>,
    /// This is `None` once the rows have ended.
    cells: Option<Cells<Stream<'a>>>,
    /// What stopped the reading after the last batch.
    failure: Option<Error>,
}

/// Some rows of [`Regions`], in order.
#[derive(Debug)]
pub struct RegionRows<'a> {
    index: &'a Shards,
    file: String,
    heading: Heading,
    options: RegionOptions,
    rows: std::vec::IntoIter<Row>,
}

impl<'a> Regions<'a> {
    /// Opens a file, or standard input for `-`, as [`new`](Self::new) does a stream.
    pub fn open(
        index: &'a Shards,
        path: impl AsRef<Path>,
        options: &RegionOptions,
    ) -> Result<Self, Error> {
        let file = path.as_ref().display().to_string();
        let source = stream::open(path.as_ref()).map_err(|it| Error::of_read(&file, None, it))?;
        Self::new(index, &file, source, options)
    }

    /// Decides what `source` is from its start, as if it were a file called `file`. It may be compressed.
    ///
    /// # Errors
    ///
    /// If it cannot be read, is a format whose rows are no regions, or has ambiguous titles.
    pub fn new(
        index: &'a Shards,
        file: &str,
        source: impl Read + Send + 'a,
        options: &RegionOptions,
    ) -> Result<Self, Error> {
        let decide = || {
            let mut text = open_table(Box::new(source), options.encoding.as_ref())?;
            let head = text.peek(HEAD_BYTES)?;
            // A pipe may have kept this waiting for long.
            index.check_unchanged().map_err(Fault::Build)?;
            io::Result::Ok((dialect::decide(head, file, index, options)?, text))
        };
        let (heading, text) = decide().map_err(|cause| Error::of_read(file, None, cause))?;
        let mut cells = Cells::new(text, heading.separator, MAX_ROW_BYTES);
        cells.width = heading.width;
        let (file, options, rows) = (file.into(), options.clone(), Vec::new().into_iter());
        let model = RegionRows { index, file, heading, options, rows };
        Ok(Self { model, cells: Some(cells), failure: None })
    }

    /// Says so if a row was taken for titles that has no known ones, or has a caption above it.
    pub fn notice(&self) -> Option<Notice> {
        let (file, line) = (self.model.file.clone(), Some(self.model.heading.line));
        self.model.heading.is_doubtful.then_some(Notice {
            kind: NoticeKind::Caption,
            file,
            line,
            more: 0,
        })
    }
}

impl<'a> Iterator for Regions<'a> {
    type Item = Result<RegionRows<'a>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let Some(cells) = &mut self.cells else { return self.failure.take().map(Err) };
        let RegionRows { file, heading, options, .. } = &self.model;
        // The sequences of a GFF file come after its rows.
        let is_past = |first: &[u8]| first.starts_with(b"##FASTA") || first.starts_with(b">");
        let (mut rows, mut weight) = (Vec::new(), 0);
        while rows.len() < BATCH_ROWS && weight < BATCH_BYTES {
            match cells.next() {
                Some(Ok(row)) if row.line <= heading.line => {}
                Some(Ok(row)) if heading.dialect != Dialect::Gff || !is_past(row.field(0)) => {
                    // A row that is too long may be endless, so it is reported before any more is read.
                    weight += if row.flaw.is_some() { BATCH_BYTES } else { row.weight() };
                    rows.push(row);
                }
                last => {
                    self.failure =
                        last.and_then(Result::err).map(|it| Error::of_read(file, None, it));
                    self.cells = None;
                    break;
                }
            }
        }
        let (file, options, rows) = (file.clone(), options.clone(), rows.into_iter());
        Some(Ok(RegionRows { file, options, rows, ..self.model }))
    }
}

impl<'a> Iterator for RegionRows<'a> {
    type Item = Result<Region<'a>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let Self { index, file, heading, options, rows } = self;
        let row = rows.find(|row| !is_remark(row))?;
        let line = Some(row.line);
        let bad_row = |fault: Fault| Error { is_skippable: true, ..fault.at(file, line) };
        Some(Region::of_row(index, row, heading.dialect, options).map_err(bad_row))
    }
}

impl fmt::Debug for Regions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Regions").field("file", &self.model.file).finish_non_exhaustive()
    }
}
