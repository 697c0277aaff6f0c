//! The text itself, compressed so that any part of it is quick to read and to scan.
//!
//! The stored documents lie end to end, on their forward strand and without separators. That text is
//! cut into *phrases*, each a copy from a *reference* that holds only what was new when it was first
//! seen. This is relative Lempel-Ziv. The reference is in turn coded in two bits a base, or as tokens
//! of a dictionary. No phrase refers to another, so a read costs the same few cache misses anywhere.

mod bases;
mod buffer;
#[cfg(feature = "build")]
mod build;
mod coded;
mod hits;
mod phrases;
mod scan;
mod scan_bases;
mod tokens;

use alloc::boxed::Box;
use core::ops::{ControlFlow, Range};

pub(crate) use buffer::with_buffer;
#[cfg(feature = "build")]
pub(crate) use build::Input;
#[cfg(all(test, feature = "build"))]
pub(crate) use build::{Coding, FORCED_CODING};
use bytes::Bytes;
use coded::CodedText;
use hits::Hits;

use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::Packed;
use crate::parts::catalog::{Bounds, Catalog, strands};
use crate::types::ids::{Interval, Offset, Piece, Pos, Substring};
use crate::types::pattern::Strand;

/// Which documents are stored, and where each starts.
#[derive(Clone)]
enum Extent {
    All,
    /// Where each document starts, and then where the last ends. One that is left out takes no room.
    Some(Packed),
    /// Formats 1 and 2 kept each document whose range of the text was no longer than `longest`, with
    /// its separators and its reverse strands.
    Short {
        starts: Packed,
        longest: u64,
    },
}

/// The section of a file that holds the text.
#[derive(Clone)]
pub(crate) struct StoredText {
    extent: Extent,
    text: CodedText,
}

impl StoredText {
    pub const SECTION: &str = "text-store";

    /// The plain text of short documents, as formats 1 and 2 have it.
    pub fn of_short_documents(bytes: Bytes, starts: Packed, longest: u64) -> Self {
        Self { extent: Extent::Short { starts, longest }, text: CodedText::plain(bytes) }
    }

    #[inline(always)]
    pub fn holds_all(&self) -> bool {
        matches!(self.extent, Extent::All)
    }

    /// The bytes that it takes in a file.
    #[cfg(feature = "build")]
    pub fn size(&self) -> u64 {
        crate::file::Section::new("", self).len()
    }
}

/// The stored text of an open index, addressed by the positions of that index.
pub(crate) struct TextStore {
    catalog: Catalog,
    stored: StoredText,
    /// The complement of each byte, if the index has both strands.
    complements: Option<Box<[u8; 256]>>,
}

/// A substring whose bytes are in the store.
#[derive(Clone, Copy)]
pub(crate) struct Excerpt<'a> {
    text: &'a CodedText,
    /// Where the substring starts, or on the reverse strand where its reverse complement ends.
    origin: Offset,
    /// The complement of each byte, if the substring is on the reverse strand.
    complements: Option<&'a [u8; 256]>,
}

impl Excerpt<'_> {
    /// Fills `out` with the bytes from `skipped` bytes into the substring.
    pub fn read(self, skipped: u64, out: &mut [u8]) {
        let Some(complements) = self.complements else {
            return self.text.read(self.origin + skipped, out);
        };
        self.text.read(self.origin - skipped - out.len() as u64, out);
        out.reverse();
        out.iter_mut().for_each(|byte| *byte = complements[usize::from(*byte)]);
    }
}

/// Converts between the positions of a pattern's occurrences in one piece, and their stored offsets.
struct ScannedPiece {
    start: Pos,
    record: Offset,
    strand: Strand,
    /// The last offset in the piece at which the pattern can start.
    last: u64,
}

type FoundInPiece<'a> = &'a mut dyn FnMut(Hits, &ScannedPiece) -> ControlFlow<()>;

impl ScannedPiece {
    #[inline(always)]
    fn position(&self, at: Offset) -> Pos {
        self.start + self.mirrored(at - self.record)
    }

    fn offset(&self, pos: Pos) -> Offset {
        self.record + self.mirrored(pos - self.start)
    }

    #[inline(always)]
    fn mirrored(&self, place: u64) -> u64 {
        if self.strand == Strand::Forward { place } else { self.last - place }
    }
}

impl TextStore {
    /// With `is_rna`, A pairs with U on the reverse strand.
    pub fn new(stored: StoredText, catalog: &Catalog, is_rna: bool) -> Self {
        let complements = catalog.both_strands.then(|| {
            let table = strands::complements(is_rna);
            Box::new(core::array::from_fn(|byte| table[byte].unwrap_or(byte as u8)))
        });
        Self { catalog: catalog.clone(), stored, complements }
    }

    #[inline(always)]
    pub fn holds_all(&self) -> bool {
        self.stored.holds_all()
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn holds(&self, document: &Bounds) -> bool {
        match &self.stored.extent {
            Extent::All => true,
            Extent::Some(starts) => starts.get(document.id.0) < starts.get(document.id.0 + 1),
            Extent::Short { longest, .. } => document.text.size() <= *longest,
        }
    }

    /// About how many nanoseconds a scan of `len` symbols takes.
    #[inline(always)]
    pub fn scan_time(&self, len: u64) -> u64 {
        self.stored.text.scan_time(len)
    }

    /// The bytes of `substring`, if its document is stored.
    pub fn excerpt(&self, substring: Substring) -> Option<Excerpt<'_>> {
        let (record, strand) = self.record_of(substring.piece)?;
        let text = &self.stored.text;
        Some(match strand {
            Strand::Forward => {
                let origin = record.end - (substring.piece_end - substring.start);
                Excerpt { text, origin, complements: None }
            }
            Strand::Reverse => {
                let origin = record.start + (substring.piece_end - substring.start);
                Excerpt { text, origin, complements: self.complements.as_deref() }
            }
        })
    }

    /// Counts the occurrences of `pattern` in the stored document `target`.
    pub fn count(&self, target: &Bounds, pattern: &[u8]) -> u64 {
        let mut count = 0;
        self.scan_strands(target, pattern, None, &mut |hits, _| {
            count += u64::from(hits.mask.count_ones());
            ControlFlow::Continue(())
        });
        count
    }

    /// Shows `found` each occurrence of `pattern` in the stored document `target`, until it breaks.
    ///
    /// Occurrences come in a fixed order. To resume a scan, pass the last one seen as `after`.
    pub fn scan(
        &self,
        target: &Bounds,
        pattern: &[u8],
        after: Option<Pos>,
        mut found: impl FnMut(Pos) -> ControlFlow<()>,
    ) {
        self.scan_strands(target, pattern, after, &mut |hits, piece| {
            hits.starts().try_for_each(|at| found(piece.position(at)))
        });
    }

    fn scan_strands(
        &self,
        target: &Bounds,
        pattern: &[u8],
        after: Option<Pos>,
        found: FoundInPiece<'_>,
    ) {
        let Some(complements) = &self.complements else {
            return self.scan_pieces(target, pattern, None, after, found);
        };
        with_buffer(pattern.len(), &mut |reverse| {
            let complement = |byte: u8| complements[usize::from(byte)];
            reverse
                .iter_mut()
                .zip(pattern.iter().rev())
                .for_each(|(to, &from)| *to = complement(from));
            // T and U both complement to A, but only one of them is the complement of A. A pattern
            // with the other one is on no reverse strand, even if its reverse complement occurs.
            let can_occur = pattern.iter().all(|&byte| complement(complement(byte)) == byte);
            self.scan_pieces(target, pattern, can_occur.then_some(reverse), after, found);
        });
    }

    /// Scans each forward piece for `pattern`, and in place of each reverse piece scans its record
    /// again for `reverse`, which is the pattern's reverse complement.
    fn scan_pieces(
        &self,
        target: &Bounds,
        pattern: &[u8],
        reverse: Option<&[u8]>,
        mut after: Option<Pos>,
        found: FoundInPiece<'_>,
    ) {
        let pieces = &self.catalog.pieces;
        let first = after.map_or(target.pieces.start, |pos| pieces.at(pos).0);
        for piece in (first..target.pieces.end).map(Piece) {
            let Some((record, strand)) = self.record_of(piece) else { return };
            let last = record.size().wrapping_sub(pattern.len() as u64);
            let scanned =
                ScannedPiece { start: pieces.start(piece), record: record.start, strand, last };
            let start = after.take().map_or(record.start, |pos| scanned.offset(pos) + 1);
            let sought = if strand == Strand::Forward { Some(pattern) } else { reverse };
            let Some(sought) = sought else { continue };
            if self
                .stored
                .text
                .scan(start..record.end, sought, &mut |hits| found(hits, &scanned))
                .is_break()
            {
                return;
            }
        }
    }

    /// Where the record of `piece` is stored, if it is, and the strand of `piece`.
    fn record_of(&self, piece: Piece) -> Option<(Range<Offset>, Strand)> {
        let catalog = &self.catalog;
        let (forward, strand) = catalog.forward_twin(piece);
        let whole = catalog.pieces.whole(forward);
        let document = || Some(catalog.bounds_of(catalog.owner(piece))).filter(|it| self.holds(it));
        let start = Offset(match &self.stored.extent {
            Extent::All => (whole.start.0 - forward.0) >> u32::from(catalog.both_strands),
            Extent::Some(starts) => {
                let document = document()?;
                starts.get(document.id.0) + catalog.offset_of(&document, forward)
            }
            Extent::Short { starts, .. } => {
                let document = document()?;
                starts.get(document.id.0) + (whole.start - document.text.start)
            }
        });
        Some((start..start + whole.len, strand))
    }
}

impl Stored for StoredText {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let starts: Option<Packed> = reader.read()?;
        Ok(Self { extent: starts.map_or(Extent::All, Extent::Some), text: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        let starts = match &self.extent {
            Extent::All => None,
            Extent::Some(starts) => Some(starts.clone()),
            Extent::Short { .. } => unreachable!("no build makes the text of an earlier format"),
        };
        writer.write(&starts).write(&self.text);
    }
}
