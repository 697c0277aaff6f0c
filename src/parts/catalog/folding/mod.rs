//! Folding lets queries ignore case, spacing, line ends, gaps, or U for T. The index is built on a *folded* text, which
//! has each of those in one form. This module maps between that text and the *original*.
//!
//! The engines see only the folded text. Every span passes through [`Catalog::resolve`] on its way in, and every
//! result through [`Catalog::hit`] or an [`OffsetMap`] on its way out, so no query has to know of folding.

#[cfg(feature = "build")]
mod build;
mod capitals;
mod drops;
mod letters;
mod marks;
mod offsets;
mod rules;

use core::ops::Range;

#[cfg(all(test, feature = "build"))]
pub(crate) use build::OTHER_UNICODE;
use capitals::Capitals;
use drops::Drops;
pub(crate) use letters::CaseMaps;
use marks::Marks;
pub(crate) use offsets::OffsetMap;
pub(crate) use rules::FoldRules;

use super::{Bounds, Catalog, Pieces};
use crate::file::{Container, Parsed, Reader, Stored};
use crate::parts::bits::cpu;
use crate::parts::breaks::LONGEST_TAIL;
use crate::system::platform::Arc;
use crate::types::error::{Error, Result};
use crate::types::ids::{Folded, Original, Pos, Substring};
use crate::types::matching::{Fold, Folds};
use crate::types::pattern::{Hit, Span};

/// Whether this program has the code for folding. A firmware can leave it out, to save flash.
pub(super) const CAN_FOLD: bool = !cfg!(crossdoc_without_folding);

/// Fills a buffer with the bytes of a substring of the folded text.
pub(crate) type ReadFolded<'a> = &'a dyn Fn(Substring, &mut [u8]);

/// What folding removed from the text, which is enough to restore it. The file's `folding` section holds this.
pub(crate) struct Differences {
    capitals: Option<Capitals>,
    /// The dropped bytes, and where each piece lies in the original text.
    drops: Option<(Drops, Pieces)>,
    /// Where the original had U for T.
    uracils: Option<Marks>,
}

pub(crate) struct Folding {
    /// The same documents and records with their original lengths. It has no folding of its own.
    pub(super) original: Catalog,
    pub differences: Differences,
}

impl Catalog {
    /// Reads the section [`Folding::SECTION`], which an index has only if its `folds` changed the text.
    pub fn open_folding(&mut self, container: &Container, folds: Folds) -> Parsed<()> {
        let has_section = container.has(Folding::SECTION);
        if !CAN_FOLD && (has_section || folds.has(Fold::Space)) {
            return Err(Error::LeftOut { profile: "folded" }.into());
        }
        if !has_section {
            return Ok(());
        }
        let differences: Differences = container.read(Folding::SECTION)?;
        // Check that the stored blocks cover the original length. A damaged file then cannot claim a huge length,
        // and make an extraction allocate that much.
        if let Some((drops, pieces)) = &differences.drops
            && (pieces.count() != self.pieces.count() || !drops.covers(self.symbols_of(pieces)))
        {
            return Err(Error::Malformed { section: Folding::SECTION }.into());
        }
        self.set_folding(differences);
        Ok(())
    }

    /// The maps by which letters beyond ASCII were folded, if the text has any.
    #[inline]
    pub fn case_maps(&self) -> Option<&CaseMaps> {
        let capitals = self.folding()?.differences.capitals.as_ref()?;
        Some(&capitals.maps).filter(|maps| maps.to_capital.0.len() > 0)
    }

    fn set_folding(&mut self, differences: Differences) {
        let pieces = differences.drops.as_ref().map_or(&self.pieces, |(_, pieces)| pieces).clone();
        let original = Self { pieces, ..self.clone() };
        let folding = Arc::new(Folding { original, differences });
        self.folding = Some(core::array::from_fn(|_| folding.clone()));
    }
}

impl Folding {
    pub const SECTION: &str = "folding";

    fn drops(&self) -> Option<&Drops> {
        self.differences.drops.as_ref().map(|(drops, _)| drops)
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

    /// Whether the original text has a U that was folded.
    pub fn has_uracil(&self) -> bool {
        self.differences.uracils.is_some()
    }

    /// Maps `text`, a substring of the original, to the folded text. If it has any part of a run that folds to a
    /// symbol, the result has that symbol. `hint` may be given an early guess at the start, for prefetching.
    fn fold(&self, folded: &Catalog, text: Substring, hint: &dyn Fn(Pos)) -> Substring {
        let Some(drops) = self.drops() else { return text };
        cpu::tuned(
            #[inline(always)]
            || {
                let (first, whole) =
                    (Original(self.original.bytes_up_to(text)), folded.pieces.whole(text.piece));
                let (origin, end) = (Folded(folded.bytes_up_to(whole)), first + text.len);
                if cpu::PREFETCHES {
                    let guess = drops.prefetch_and_guess(first).max(origin) - origin;
                    drops.prefetch_and_guess(end);
                    hint(whole.start + guess.min(whole.len));
                }
                let own = u64::from(!drops.are_gaps);
                let start = whole.len.min(drops.kept(first + own) - origin - own);
                let end = if text.len == 0 { start } else { drops.kept(end) - origin };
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
        let Range { start, end } = map.originals(hit.start..hit.end);
        Hit { start, end, ..hit }
    }

    /// Fills `out` with the bytes of `text`, which is a substring of the original.
    pub fn restore(&self, folded: &Catalog, text: Substring, out: &mut [u8], read: ReadFolded<'_>) {
        let substring = self.fold(folded, text, &|_| {});
        let start = Folded(folded.bytes_up_to(substring));
        // The folded bytes go to the end of the buffer, so that they can spread out towards its start.
        let spare = out.len() - substring.len as usize;
        let bytes = &mut out[spare..];
        read(substring, bytes);
        if let Some(uracils) = &self.differences.uracils {
            uracils.for_each(start, bytes.len(), |run| {
                bytes[run].iter_mut().for_each(|byte| *byte += u8::from(*byte | 0x20 == b't'));
            });
        }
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
                for at in (0..len).filter(|&at| before[at] != after[at] && !after[at].is_ascii()) {
                    let place = (around.start.0 + at as u64).checked_sub(substring.start.0);
                    place
                        .and_then(|place| bytes.get_mut(place as usize))
                        .into_iter()
                        .for_each(|slot| *slot = after[at]);
                }
            }
        }
        if let Some(drops) = self.drops() {
            drops.restore(Original(self.original.bytes_up_to(text)), out, spare);
        }
    }
}

impl Stored for Differences {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let (capitals, drops): (_, Option<Drops>) = (reader.read()?, reader.read()?);
        let pieces: Option<Pieces> = reader.read()?;
        reader.require(drops.is_some() == pieces.is_some())?;
        Ok(Self { capitals, drops: drops.zip(pieces), uracils: reader.read_since(4, None)? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        let (drops, pieces) = self.drops.clone().unzip();
        writer.write(&self.capitals).write(&drops).write(&pieces).write(&self.uracils);
    }
}
