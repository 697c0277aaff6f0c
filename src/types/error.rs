//! What can go wrong.

use alloc::string::String;
use alloc::vec::Vec;

use crate::types::ids::DocId;
use crate::types::matching::Kind;

/// The result of every fallible call in this crate.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// Why a query, a build or a file was refused.
///
/// ```
/// use crossdoc::{Error, Index};
///
/// assert!(matches!(Index::from_bytes("plain text"), Err(Error::NotAnIndex)));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The pattern has no symbols.
    #[error("the pattern is empty")]
    EmptyPattern,

    /// A typed pattern cannot be one of the sequences that the index holds.
    #[error(
        "the index holds {kind}, and {pattern:?} is no such sequence: it has {}",
        .stranger.map_or("no residue".into(), |it| alloc::format!("{it:?}"))
    )]
    #[non_exhaustive]
    NotASequence {
        /// The pattern as it was typed, or the start of a long one.
        pattern: String,
        /// What the index holds.
        kind: Kind,
        /// The first character that is no residue, if there is one.
        stranger: Option<char>,
    },

    /// A pattern must start or end a line, but the index cannot tell a line feed from a space.
    #[error("this index folds white space, so it has no lines to start or end")]
    FoldedLines,

    /// The span ends before it starts, or past the end of its document.
    #[error("the span {start}..{end} does not lie in a document of length {len}")]
    #[non_exhaustive]
    SpanOutOfRange {
        /// Where the span starts.
        start: u64,
        /// Where the span ends.
        end: u64,
        /// The length of the document.
        len: u64,
    },

    /// The span runs from one record into the next. Ask for each part alone.
    #[error("the span {start}..{end} runs past the end of a record at {boundary}")]
    #[non_exhaustive]
    SpanAcrossRecords {
        /// Where the span starts.
        start: u64,
        /// Where the span ends.
        end: u64,
        /// Where its first record ends.
        boundary: u64,
    },

    /// The id names no document here: it comes from another index, or its document was removed.
    #[error("this index has no document {id:?}")]
    #[non_exhaustive]
    UnknownDocument {
        /// The id that was given.
        id: DocId,
    },

    /// No record has this name.
    #[error("no record is named {name:?}")]
    #[non_exhaustive]
    UnknownName {
        /// The name that was given.
        name: String,
    },

    /// No profile has this name.
    #[error("there is no profile {name:?}; choose tiny, small, compact or fast")]
    #[non_exhaustive]
    UnknownProfile {
        /// The name that was given.
        name: String,
    },

    /// No setting for the stored text has this name.
    #[error("there is no setting {name:?} for the stored text; choose all, needed or none")]
    #[non_exhaustive]
    UnknownStoreText {
        /// The name that was given.
        name: String,
    },

    /// The index has a profile, or folding, whose code this program was compiled without.
    #[error("this program was compiled without the code for {profile} indexes")]
    #[non_exhaustive]
    LeftOut {
        /// The name of the index's profile, or "folded".
        profile: &'static str,
    },

    /// Two documents, or two records, would have one name.
    #[error("the name {name:?} is already in use")]
    #[non_exhaustive]
    DuplicateName {
        /// The name that was given.
        name: String,
    },

    /// A record or more bytes were given before any document.
    #[error("no document has been started")]
    NoOpenDocument,

    /// An option, a count or a length is outside what is supported.
    #[error("{what} is {value}, outside the limits of {min} to {max}")]
    #[non_exhaustive]
    OutOfLimits {
        /// The quantity, in words.
        what: &'static str,
        /// The value that it has.
        value: u64,
        /// The smallest value that is allowed.
        min: u64,
        /// The largest value that is allowed.
        max: u64,
    },

    /// Both strands were asked for, but a byte has no complement.
    #[error("{record:?} is not nucleotides: it has '{}' at offset {offset}", .byte.escape_ascii())]
    #[non_exhaustive]
    NotNucleotides {
        /// The record that holds the byte.
        record: String,
        /// Its offset in the record.
        offset: u64,
        /// The byte.
        byte: u8,
    },

    /// No configuration fits the size that was asked for.
    #[error("no index fits in {budget} bytes: the smallest takes {smallest}")]
    #[non_exhaustive]
    OverBudget {
        /// The size that was asked for, in bytes.
        budget: u64,
        /// The smallest budget that would do.
        smallest: u64,
    },

    /// The system refused an allocation.
    #[error("out of memory: {bytes} more bytes were needed")]
    #[non_exhaustive]
    OutOfMemory {
        /// The size of the allocation.
        bytes: u64,
    },

    /// The build cannot keep to its memory budget. Raise the budget, or index less.
    #[error(
        "the build needs at least {least} bytes of memory for the input so far, and may take {budget}{}",
        if *.temp_is_memory { "; its temporary folder is in memory too" } else { "" }
    )]
    #[non_exhaustive]
    TooLittleMemory {
        /// The bytes that were allowed, or were free.
        budget: u64,
        /// The smallest budget that would do.
        least: u64,
        /// Whether the temporary folder is itself in memory, so that one on a disk would lower the need.
        temp_is_memory: bool,
    },

    /// The links of the threshold that was asked for do not fit the build's memory. Raise the
    /// threshold or the budget.
    #[error(
        "links from {threshold} symbols need about {bytes} more bytes of memory than the build may take"
    )]
    #[non_exhaustive]
    TooManyLinks {
        /// The threshold that was asked for.
        threshold: u64,
        /// What the links that did not fit would take.
        bytes: u64,
    },

    /// There is no room for the build's temporary files. Choose another folder for them.
    #[cfg(feature = "std")]
    #[error("the build needs {needed} bytes of disk space in {}, which has {free} free", .folder.display())]
    #[non_exhaustive]
    TooLittleDisk {
        /// Where they would go.
        folder: std::path::PathBuf,
        /// The bytes that they would take.
        needed: u64,
        /// The bytes that are free there.
        free: u64,
    },

    /// A temporary file of the build could not be made, written or read.
    #[cfg(feature = "std")]
    #[error("a temporary file in {}: {cause}", .folder.display())]
    #[non_exhaustive]
    TemporaryFile {
        /// Where it is.
        folder: std::path::PathBuf,
        /// What the system said. It is also the error's source.
        #[source]
        cause: std::io::Error,
    },

    /// The caller stopped the build.
    #[error("the build was stopped")]
    Stopped,

    /// A dynamic index cannot hold documents of several records, or both strands.
    #[error("an index with records or strands cannot be made dynamic")]
    HasRecordsOrStrands,

    /// The edges given do not make a weighted tree.
    #[error("node {node} {fault}")]
    #[non_exhaustive]
    InvalidTree {
        /// The first node found at fault.
        node: usize,
        /// What is wrong with it.
        fault: TreeFault,
    },

    /// The bytes do not start as an index does.
    #[error("not a crossdoc index")]
    NotAnIndex,

    /// The index lacks its end. Copy or build it again.
    #[error("the index is truncated: it has {len} bytes of at least {needed}")]
    #[non_exhaustive]
    Truncated {
        /// The length that it has, in bytes.
        len: u64,
        /// The length that it should at least have, in bytes.
        needed: u64,
    },

    /// Some bytes differ from those that were saved. Copy or build the index again.
    #[error("the index is damaged: the checksum of its {section} failed")]
    #[non_exhaustive]
    Checksum {
        /// The part of the file that holds them.
        section: String,
    },

    /// The index contradicts itself. Copy or build it again.
    #[error("the index is damaged: its {section} is malformed")]
    #[non_exhaustive]
    Malformed {
        /// The part of the file at fault.
        section: &'static str,
    },

    /// A later release wrote the index. Upgrade to read it.
    #[error("the index needs a newer version of crossdoc: its {what} has version {version}")]
    #[non_exhaustive]
    NewerVersion {
        /// `"format"`, `"profile"`, or the section whose encoding is unknown.
        what: &'static str,
        /// The version that it has.
        version: u64,
    },

    /// An index could not be saved at this path, as was found before any work was done.
    #[cfg(feature = "std")]
    #[error("cannot write {}: {cause}", .path.display())]
    #[non_exhaustive]
    Unwritable {
        /// The path as it was given.
        path: std::path::PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },

    /// The output is a file that holds something other than an index, and replacing it was not forced.
    #[cfg(feature = "std")]
    #[error("{} exists and is not an index", .path.display())]
    #[non_exhaustive]
    Occupied {
        /// The path as it was given.
        path: std::path::PathBuf,
    },

    /// Another writer changed the index during this change, which only a failure of locks allows. The
    /// index is as that writer left it, and this change can be tried again.
    #[cfg(feature = "std")]
    #[error("another writer changed {} meanwhile, so this change was not made", .path.display())]
    #[non_exhaustive]
    Conflict {
        /// The file or the folder.
        path: std::path::PathBuf,
    },

    /// Another program has written into a file that is mapped, or has cut it. Open the index again.
    #[cfg(feature = "std")]
    #[error("{} has changed since it was opened; replace an index by renaming, as `mv` does, and not by writing into it", .path.display())]
    #[non_exhaustive]
    Changed {
        /// The file.
        path: std::path::PathBuf,
    },

    /// A folder would have more shards than one process can map, and so could never be opened.
    #[error(
        "that would make {shards} shards, and a process can map about {most}; shards of {shard_size} bytes would do"
    )]
    #[non_exhaustive]
    TooManyShards {
        /// How many shards there would be.
        shards: u64,
        /// How many shards a folder may have.
        most: u64,
        /// A shard size, in bytes, at which the whole collection would need few enough shards.
        shard_size: u64,
    },

    /// The folder holds no collection of shards.
    #[cfg(feature = "std")]
    #[error("{} is not a folder of crossdoc shards", .path.display())]
    #[non_exhaustive]
    NotShards {
        /// The folder.
        path: std::path::PathBuf,
    },

    /// The file is an index, but not a shard that the folder's manifest can name.
    #[error("the file is not a shard of this folder")]
    ForeignShard,

    /// Shards of one folder, or a builder that adds to them, differ in an option.
    #[error("the shards of a folder must agree in their {option}")]
    #[non_exhaustive]
    OptionsDiffer {
        /// The option, in words.
        option: &'static str,
    },

    /// Something is wrong with one file of a folder of shards.
    #[cfg(feature = "std")]
    #[error("{}: {cause}", .path.display())]
    #[non_exhaustive]
    InFile {
        /// The shard, or the manifest.
        path: std::path::PathBuf,
        /// What is wrong with it. It is also the error's source.
        #[source]
        cause: Box<Error>,
    },

    /// A file could not be read or written.
    #[cfg(feature = "std")]
    #[error("{}: {cause}", .path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: std::path::PathBuf,
        /// What the system said. It is also the error's source.
        #[source]
        cause: std::io::Error,
    },
}

#[cfg(feature = "std")]
impl Error {
    /// Names the file that the error is about, unless it does already.
    ///
    /// ```
    /// let error = crossdoc::Index::open("README.md").unwrap_err().in_file("README.md");
    /// assert_eq!(error.to_string(), "README.md: not a crossdoc index");
    /// ```
    #[must_use]
    pub fn in_file(self, path: impl Into<std::path::PathBuf>) -> Self {
        match self {
            Self::Io { .. }
            | Self::Changed { .. }
            | Self::InFile { .. }
            | Self::NotShards { .. }
            | Self::Stopped => self,
            cause => Self::InFile { path: path.into(), cause: Box::new(cause) },
        }
    }
}

/// Why a node does not belong in a weighted tree.
///
/// ```
/// use crossdoc::{Error, TreeFault, ancestor::WeightedTree};
///
/// let error = WeightedTree::new(&[None, None]).unwrap_err();
/// assert!(matches!(error, Error::InvalidTree { fault: TreeFault::SecondRoot, .. }));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TreeFault {
    /// It has no parent, and nor has an earlier node.
    #[error("is a second root")]
    SecondRoot,
    /// Its parent is not a node.
    #[error("has a parent that does not exist")]
    UnknownParent,
    /// It is its own ancestor.
    #[error("lies on a cycle")]
    Cycle,
    /// The edge to its parent has weight 0.
    #[error("has an edge of weight 0")]
    ZeroWeight,
    /// The edges above it add up to more than `u64::MAX`.
    #[error("has a weight too large for 64 bits")]
    Overflow,
}

/// Passes `value` on if it lies in `limits`.
#[inline]
pub(crate) fn within(
    what: &'static str,
    value: u64,
    limits: core::ops::RangeInclusive<u64>,
) -> Result<u64> {
    if limits.contains(&value) {
        return Ok(value);
    }
    Err(Error::OutOfLimits { what, value, min: *limits.start(), max: *limits.end() })
}

/// As [`Vec::push`], but a list too long for memory is an error.
pub(crate) fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    let bytes = size_of_val(&items[..]) as u64;
    items.try_reserve(1).map_err(|_| Error::OutOfMemory { bytes })?;
    items.push(item);
    Ok(())
}

/// As [`slice::to_vec`], but bytes too many for memory are an error.
pub(crate) fn copied(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut copy = Vec::new();
    copy.try_reserve_exact(bytes.len())
        .map_err(|_| Error::OutOfMemory { bytes: bytes.len() as u64 })?;
    copy.extend_from_slice(bytes);
    Ok(copy)
}
