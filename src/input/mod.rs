//! Reads documents and queries from files, folders and streams, as the `crossdoc` command does.
//!
//! A [`Reader`] undoes compression and archives, converts encodings, and cuts text, lines, JSON, CSV, FASTA
//! and FASTQ into records. It hands them to a [`Sink`] in parts, so a genome is never held whole.
//! An [`IndexWriter`](crate::IndexWriter) does that into an index. [`Regions`] reads BED, GFF, VCF and
//! tables of spans, and [`Reader::patterns`] reads literals.
//!
//! Nothing is printed. A failure is an [`Error`] with its file and line, and whatever is changed or
//! left out goes to [`Reader::on_event`]. `docs/inputs.md` has the rules of each format.

mod archive;
mod array;
mod cells;
mod choose;
mod container;
mod csv;
mod decode;
mod decompress;
mod error;
pub mod escape;
mod feed;
mod files;
mod format;
mod globs;
mod ignored;
mod json;
mod jsonl;
mod lines;
mod notices;
mod numbering;
mod options;
mod paperwork;
mod pass;
mod queries;
mod reader;
mod room;
mod sequences;
mod sink;
mod stream;
mod summary;
mod survey;
mod table;
mod text;
mod unpack;

pub use container::Container;
pub use decode::Encoding;
pub use error::{Error, Fault, Field, UnknownChoice};
pub use format::Format;
pub use notices::{Event, Notice, NoticeKind};
pub use numbering::LineNumbers;
pub use options::{FileOptions, Grouping, Options};
pub use queries::{Region, RegionOptions, RegionRows, Regions};
pub use reader::Reader;
pub use sink::{Header, Sink};
pub use summary::Summary;
pub use table::Table;
pub(crate) use {feed::NameKey, notices::Tally, numbering::LineRuns, options::normalize_newlines};
