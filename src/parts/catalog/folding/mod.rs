//! Folding lets queries ignore case or spacing. The index is built on a *folded* text, which is all in capitals, or
//! has each run of white space as one space, or both. This module maps between that text and the *original*.
//!
//! The engines see only the folded text. Every span passes through [`Catalog::resolve`] on its way in, and every
//! result through [`Catalog::hit`] or an [`OffsetMap`] on its way out, so no query has to know of folding.

#[cfg(feature = "build")]
mod build;
mod capitals;
mod codes;
mod letters;
mod offsets;
mod rules;
mod spaces;

use capitals::Capitals;
pub(crate) use offsets::OffsetMap;
pub(crate) use rules::FoldRules;
use spaces::Spaces;

use super::{Bounds, Catalog, Pieces};
use crate::file::{Container, Parsed, Reader, Stored};
use crate::parts::bits::cpu;
use crate::parts::breaks::LONGEST_TAIL;
use crate::system::platform::Arc;
use crate::types::error::{Error, Result};
use crate::types::ids::{Folded, Original, Pos, Substring};
use crate::types::pattern::{Hit, Span};

/// Whether this program has the code for folding. A firmware can leave it out, to save flash.
pub(super) const CAN_FOLD: bool = !cfg!(crossdoc_without_folding);

/// Fills a buffer with the bytes of a substring of the folded text.
pub(crate) type ReadFolded<'a> = &'a dyn Fn(Substring, &mut [u8]);

/// What folding removed from the text, which is enough to restore it. The file's `folding` section holds this.
pub(crate) struct Differences {
    capitals: Option<Capitals>,
    /// The runs of white space, and where each piece lies in the original text.
    spaces: Option<(Spaces, Pieces)>,
}

pub(crate) struct Folding {
    /// The same documents and records with their original lengths. It has no folding of its own.
    pub(super) original: Catalog,
    pub differences: Differences,
}

impl Catalog {
    /// Reads the section [`Folding::SECTION`], which only an index with folding has.
    pub fn open_folding(&mut self, container: &Container) -> Parsed<()> {
        if !container.has(Folding::SECTION) {
            return Ok(());
        }
        if !CAN_FOLD {
            return Err(Error::LeftOut { profile: "folded" }.into());
        }
        let differences: Differences = container.read(Folding::SECTION)?;
        // Check that the stored blocks cover the original length. A damaged file then cannot claim a huge length,
        // and make an extraction allocate that much.
        if let Some((spaces, pieces)) = &differences.spaces
            && (pieces.count() != self.pieces.count() || !spaces.covers(self.symbols_of(pieces)))
        {
            return Err(Error::Malformed { section: Folding::SECTION }.into());
        }
        self.set_folding(differences);
        Ok(())
    }

    fn set_folding(&mut self, differences: Differences) {
        let pieces = differences.spaces.as_ref().map_or(&self.pieces, |(_, pieces)| pieces).clone();
        let original = Self { pieces, ..self.clone() };
        self.folding = Some(Arc::new(Folding { original, differences }));
    }
}

impl Folding {
    pub const SECTION: &str = "folding";

    fn spaces(&self) -> Option<&Spaces> {
        self.differences.spaces.as_ref().map(|(spaces, _)| spaces)
    }

    /// [`Catalog::resolve_with_hint`] for the `folded` catalog.
    #[inline(never)]
    pub(super) fn resolve(
        &self,
        folded: &Catalog,
        span: Span,
        hint: &dyn Fn(Pos),
    ) -> Result<Substring> {
        Ok(self.fold(folded, self.original.resolve_unfolded(span)?, hint))
    }

    /// Maps `text`, a substring of the original, to the folded text. If it has any part of a run of white space,
    /// the result has that run's one space. `hint` may be given an early guess at the start, for prefetching.
    fn fold(&self, folded: &Catalog, text: Substring, hint: &dyn Fn(Pos)) -> Substring {
        let Some(spaces) = self.spaces() else { return text };
        cpu::tuned(
            #[inline(always)]
            || {
                let (first, whole) =
                    (Original(self.original.bytes_up_to(text)), folded.pieces.whole(text.piece));
                let (origin, last) =
                    (Folded(folded.bytes_up_to(whole)), first + text.len.saturating_sub(1));
                if cpu::PREFETCHES {
                    let guess = spaces.prefetch_and_guess(first).max(origin) - origin;
                    spaces.prefetch_and_guess(last);
                    hint(whole.start + guess.min(whole.len));
                }
                let start = whole.len.min(spaces.folded(first) - origin);
                let end = spaces.folded(last) + u64::from(text.len > 0) - origin;
                whole.part(start..end.clamp(start, whole.len))
            },
        )
    }

    /// Moves `hit` from the folded offsets of the document `bounds` to its original ones.
    #[inline(never)]
    pub(super) fn unfold_hit(&self, folded: &Catalog, bounds: &Bounds, hit: Hit) -> Hit {
        let document = self.original.bounds_of(bounds.id);
        let map = OffsetMap::stored(
            self,
            &document,
            Folded(folded.bytes_before(bounds)),
            0..document.len,
        );
        Hit { start: map.original(hit.start), end: map.original(hit.end), ..hit }
    }

    /// Fills `out` with the bytes of `text`, which is a substring of the original.
    pub fn restore(&self, folded: &Catalog, text: Substring, out: &mut [u8], read: ReadFolded<'_>) {
        let substring = self.fold(folded, text, &|_| {});
        let start = Folded(folded.bytes_up_to(substring));
        // The folded bytes go to the end of the buffer, so that they can spread out towards its start.
        let spare = out.len() - substring.len as usize;
        let bytes = &mut out[spare..];
        read(substring, bytes);
        if let Some(capitals) = &self.differences.capitals {
            capitals.restore(start, bytes);
            for (edge, byte) in [
                (substring.start, bytes.first().copied()),
                (substring.end(), bytes.last().copied()),
            ] {
                if byte.is_none_or(|byte| byte.is_ascii()) {
                    continue;
                }
                // A letter that this edge cuts in two can be restored only with its other bytes.
                let whole = folded.pieces.whole(text.piece);
                let at = edge - whole.start;
                let around =
                    whole.part(at.saturating_sub(LONGEST_TAIL)..whole.len.min(at + LONGEST_TAIL));
                let (mut before, len) = ([0; 2 * LONGEST_TAIL as usize], around.len as usize);
                read(around, &mut before[..len]);
                let mut after = before;
                capitals.restore(Folded(folded.bytes_up_to(around)), &mut after[..len]);
                for at in (0..len).filter(|&at| before[at] != after[at]) {
                    let place = (around.start.0 + at as u64).checked_sub(substring.start.0);
                    place
                        .and_then(|place| bytes.get_mut(place as usize))
                        .into_iter()
                        .for_each(|slot| *slot = after[at]);
                }
            }
        }
        if let Some(spaces) = self.spaces() {
            spaces.restore(Original(self.original.bytes_up_to(text)), out, spare);
        }
    }
}

impl Stored for Differences {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let (capitals, spaces): (_, Option<Spaces>) = (reader.read()?, reader.read()?);
        let pieces: Option<Pieces> = reader.read()?;
        reader.require(spaces.is_some() == pieces.is_some())?;
        Ok(Self { capitals, spaces: spaces.zip(pieces) })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        let (spaces, pieces) = self.spaces.clone().unzip();
        writer.write(&self.capitals).write(&spaces).write(&pieces);
    }
}
