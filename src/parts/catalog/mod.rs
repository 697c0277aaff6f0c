//! What the text is made of: documents, their records, and the strands of those.
//!
//! Each strand of a record is a *piece*. The text is the pieces end to end, each followed by a
//! separator, a record's reverse complement straight after the record. So a document is one range
//! of the text, no match leaves a piece, and the engines need know nothing of records or strands.
//!
//! If the index [folds](folding) anything, the pieces are those of the folded text, and
//! [`Catalog::original`] has the lengths and the offsets that the user knows.

#[cfg(feature = "build")]
mod alphabet;
#[cfg(feature = "build")]
mod collection;
#[cfg(feature = "build")]
mod contents;
mod folding;
mod line_counts;
#[cfg(feature = "build")]
mod name_set;
mod names;
mod pieces;
mod series;
pub(crate) mod strands;
#[cfg(feature = "build")]
mod tape;

use core::ops::Range;

#[cfg(all(test, feature = "build"))]
pub(crate) use folding::OTHER_UNICODE;
pub(crate) use folding::{CaseMaps, FoldRules, Folding, OffsetMap};
pub(crate) use line_counts::LineCounts;
use names::Names;
pub(crate) use pieces::Pieces;
#[cfg(feature = "build")]
pub(crate) use {
    alphabet::Alphabet,
    collection::{Collection, check_name},
    contents::Contents,
};

use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::Packed;
use crate::system::platform::Arc;
use crate::types::error::{Error, Result};
use crate::types::ids::{DocId, Piece, Pos, Substring, partition_point};
use crate::types::pattern::{Hit, Span, Strand};

/// A named part of a document, such as a contig of an assembly. No match spans two records.
///
/// A document that was added whole is one record of the same name.
///
/// ```
#[doc = words!()]
/// let record = index.find_record("b").unwrap();
/// assert_eq!((record.name, record.span.range()), ("b", 0..12));
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record<'a> {
    /// No other record of the index has this name.
    pub name: &'a str,
    /// The whole record, in the offsets of its document.
    pub span: Span,
}

/// Where a document lies: its pieces, and its range of the text with their separators.
#[derive(Clone)]
pub(crate) struct Bounds {
    pub id: DocId,
    pub pieces: Range<u64>,
    pub text: Range<Pos>,
    /// The document's length in bytes, on one strand and without separators.
    pub len: u64,
}

/// Which records make up each document. Left out if each is simply one record of its own name.
struct Grouping {
    /// The first record of each document, then the number of records.
    first_records: Packed,
    /// The document of each record.
    owners: Packed,
    names: Names,
}

#[derive(Clone)]
pub(crate) struct Catalog {
    pub both_strands: bool,
    pub pieces: Pieces,
    names: Names,
    grouping: Option<Arc<Grouping>>,
    /// An array of one, or of none in a firmware that cannot fold, which then needs no code to clone or drop it.
    folding: Option<[Arc<Folding>; folding::CAN_FOLD as usize]>,
}

impl Catalog {
    #[inline(always)]
    pub fn folding(&self) -> Option<&Folding> {
        self.folding.as_ref()?.first().map(|it| &**it)
    }

    /// The catalog of the text as it was added.
    #[inline]
    pub fn original(&self) -> &Self {
        self.folding().map_or(self, |folding| &folding.original)
    }

    /// The bytes in all the records, counting one strand, if they are laid out as `pieces`.
    pub fn symbols_of(&self, pieces: &Pieces) -> u64 {
        pieces.text_len().saturating_sub(pieces.count()) >> self.strand_bits()
    }

    #[cfg(feature = "build")]
    pub fn record_lengths(&self) -> impl Iterator<Item = u64> {
        (0..self.record_count())
            .map(|record| self.pieces.whole(Piece(record << self.strand_bits())).len)
    }

    #[inline(always)]
    pub fn documents(&self) -> u64 {
        self.names.len()
    }

    #[cfg(feature = "build")]
    pub fn record_count(&self) -> u64 {
        self.pieces.count() >> u32::from(self.both_strands)
    }

    #[cfg(feature = "build")]
    pub fn has_records(&self) -> bool {
        self.grouping.is_some()
    }

    pub fn name(&self, id: DocId) -> Result<&str> {
        self.bounds(id).map(|_| self.names.get(id.0))
    }

    pub fn find(&self, name: &str) -> Option<DocId> {
        self.names.find(name).map(DocId)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn bounds(&self, id: DocId) -> Result<Bounds> {
        if id.0 < self.documents() {
            Ok(self.bounds_of(id))
        } else {
            Err(Error::UnknownDocument { id })
        }
    }

    /// Like [`Catalog::bounds`], but does not check `id`. Use it only for ids that came from the index itself.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn bounds_of(&self, id: DocId) -> Bounds {
        let first_piece =
            |id| self.pieces.count().min(self.records_before(DocId(id)) << self.strand_bits());
        let pieces = first_piece(id.0)..first_piece(id.0 + 1);
        let text = self.pieces.start(Piece(pieces.start))..self.pieces.start(Piece(pieces.end));
        let bytes = text.end.0.saturating_sub(text.start.0 + pieces.end - pieces.start);
        Bounds { id, pieces, text, len: bytes >> self.strand_bits() }
    }

    /// The number of records in all the documents before `id`, which may be one past the last.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn records_before(&self, id: DocId) -> u64 {
        self.grouping.as_ref().map_or(id.0, |grouping| grouping.first_records.get(id.0))
    }

    /// The number of bytes in all the documents before the one with these `bounds`, counting one strand.
    pub fn bytes_before(&self, bounds: &Bounds) -> u64 {
        (bounds.text.start.0 - bounds.pieces.start) >> self.strand_bits()
    }

    /// The bytes in all the records up to the start of `substring`, which is on a forward strand.
    #[inline]
    fn bytes_up_to(&self, substring: Substring) -> u64 {
        let start = self.pieces.start(substring.piece);
        ((start.0 - substring.piece.0) >> self.strand_bits()) + (substring.start - start)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn owner(&self, piece: Piece) -> DocId {
        let record = piece.0 >> self.strand_bits();
        DocId(self.grouping.as_ref().map_or(record, |grouping| grouping.owners.get(record)))
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn document_at(&self, pos: Pos) -> DocId {
        self.owner(self.pieces.at(pos))
    }

    /// Checks `span`, and finds it in the text.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn resolve(&self, span: Span) -> Result<Substring> {
        self.resolve_with_hint(span, &|_| {})
    }

    /// Like [`Catalog::resolve`]. A folded index may first call `hint` with an estimate of the span's position, so that
    /// the caller can prefetch while the exact one is found.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn resolve_with_hint(&self, span: Span, hint: &dyn Fn(Pos)) -> Result<Substring> {
        match self.folding() {
            Some(folding) => folding.resolve(self, span, hint),
            None => self.resolve_unfolded(span),
        }
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn resolve_unfolded(&self, span: Span) -> Result<Substring> {
        let bounds = self.bounds(span.document())?;
        span.check(bounds.len)?;
        let Range { start, end } = span.range();
        let piece = self.forward_piece_at(&bounds, start);
        let (whole, offset) = (self.pieces.whole(piece), self.offset_of(&bounds, piece));
        let boundary = offset + whole.len;
        if start < offset || end > boundary {
            return Err(Error::SpanAcrossRecords { start, end, boundary });
        }
        Ok(whole.part(start - offset..end - offset))
    }

    /// The occurrence of `len` symbols at `pos`, which lies in `bounds`.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn hit(&self, bounds: &Bounds, pos: Pos, len: u64) -> Hit {
        let (start, strand) = self.start_of_hit(bounds, pos, len);
        let hit = Hit { start, strand, end: start + len, mismatches: 0 };
        self.folding().map_or(hit, |folding| folding.unfold_hit(self, bounds, hit))
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn start_of_hit(&self, bounds: &Bounds, pos: Pos, len: u64) -> (u64, Strand) {
        if bounds.pieces.end - bounds.pieces.start == 1 {
            return (pos - bounds.text.start, Strand::Forward);
        }
        let (piece, strand) = self.forward_twin(self.pieces.at(pos));
        let whole = self.pieces.whole(piece);
        let within = match strand {
            Strand::Forward => pos - whole.start,
            Strand::Reverse => whole.piece_end + whole.len + 1 - (pos + len),
        };
        (self.offset_of(bounds, piece) + within, strand)
    }

    pub fn records(&self, bounds: Bounds) -> impl ExactSizeIterator<Item = Record<'_>> {
        let bits = self.strand_bits();
        let records = (bounds.pieces.start >> bits) as usize..(bounds.pieces.end >> bits) as usize;
        records.map(move |record| self.record(&bounds, Piece((record as u64) << bits)))
    }

    /// The record that holds `offset`; at the document's end, the last.
    pub fn record_at(&self, bounds: &Bounds, offset: u64) -> Record<'_> {
        self.record(bounds, self.forward_piece_at(bounds, offset))
    }

    pub fn find_record(&self, name: &str) -> Option<Record<'_>> {
        let piece = Piece(self.record_names().find(name)? << self.strand_bits());
        Some(self.record(&self.bounds_of(self.owner(piece)), piece))
    }

    fn record(&self, bounds: &Bounds, piece: Piece) -> Record<'_> {
        let start = self.offset_of(bounds, piece);
        Record {
            name: self.record_name(piece),
            span: Span::new(bounds.id, start..start + self.pieces.whole(piece).len),
        }
    }

    pub fn record_name(&self, piece: Piece) -> &str {
        self.record_names().get(piece.0 >> self.strand_bits())
    }

    fn record_names(&self) -> &Names {
        self.grouping.as_ref().map_or(&self.names, |grouping| &grouping.names)
    }

    #[inline(always)]
    fn strand_bits(&self) -> u32 {
        self.both_strands.into()
    }

    /// The numbers of the forward pieces of a document.
    #[cfg(feature = "build")]
    pub fn forward_pieces(&self, document: &Bounds) -> impl Iterator<Item = u64> + use<> {
        document.pieces.clone().step_by(1 << self.strand_bits())
    }

    /// The forward piece of the record of `piece`, and the strand of `piece` itself.
    #[inline(always)]
    pub fn forward_twin(&self, piece: Piece) -> (Piece, Strand) {
        let reverse = piece.0 & u64::from(self.both_strands);
        (Piece(piece.0 - reverse), if reverse == 0 { Strand::Forward } else { Strand::Reverse })
    }

    /// Where the record of the forward piece `piece` starts in its document.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn offset_of(&self, bounds: &Bounds, piece: Piece) -> u64 {
        let separators = piece.0 - bounds.pieces.start;
        (self.pieces.start(piece) - bounds.text.start - separators) >> self.strand_bits()
    }

    /// The forward piece of the last record that starts at or before `offset`. Taking the last skips empty records.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn forward_piece_at(&self, bounds: &Bounds, offset: u64) -> Piece {
        let bits = self.strand_bits();
        let later = (bounds.pieces.start >> bits) + 1..bounds.pieces.end >> bits;
        let after = partition_point(later, |record| {
            self.offset_of(bounds, Piece(record << bits)) <= offset
        });
        Piece((after - 1) << bits)
    }
}

impl Stored for Grouping {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self { first_records: reader.read()?, owners: reader.read()?, names: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.first_records).write(&self.owners).write(&self.names);
    }
}

impl Stored for Catalog {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let catalog = Self {
            both_strands: reader.read()?,
            pieces: reader.read()?,
            names: reader.read()?,
            grouping: reader.read()?,
            folding: None,
        };
        let pieces = catalog.record_names().len() << catalog.strand_bits();
        // A damaged series could claim any number of names in a few bytes, so check the counts against the pieces.
        reader.require(catalog.pieces.count() == pieces && catalog.documents() <= pieces)?;
        Ok(catalog)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.both_strands).write(&self.pieces);
        writer.write(&self.names).write(&self.grouping);
    }
}
