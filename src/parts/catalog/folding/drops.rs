//! The bytes that folding drops and can put back, and the offsets on either side of that.
//!
//! They come in *runs*. A run of white space keeps its first byte, as a space, and a CRLF keeps it as a line feed. A run
//! of gaps keeps none. The original text is cut into blocks, and the part of a run that lies in one block is a
//! *fragment*. A fragment's place takes two bytes, so that an offset is mapped by a few vector instructions and no
//! branch. Its original bytes, its *spelling*, are stored apart. In `a\t\nb` the fragment ends at offset 2, drops one
//! byte, and is spelled `\t\n`.

use core::ops::Range;

use bytes::Bytes;

use crate::file::{Parsed, Reader, Stored, array_at};
use crate::parts::bits::{Frames, Packed, cpu};
use crate::types::ids::{Folded, Original, partition_point};

/// The number of original bytes in a block, chosen so that an offset within a block fits in a byte.
pub(super) const BLOCK: u64 = 256;
/// How many fragments are read at a time. `fragments` ends with this many zeros, so that a read stays in bounds.
pub(super) const LANES: usize = 16;
/// A fragment of gaps keeps no byte, nor does one that continues a run. Its spelling starts with this in that place.
pub(super) const KEEPS_NONE: u8 = 0;

#[derive(Clone)]
pub(super) struct Drops {
    /// For each block, how many bytes the earlier blocks drop. That takes no bits where nothing is dropped.
    pub totals: Frames,
    /// Whether `totals` counts the bytes that are kept instead, as in format 3.
    pub counts_kept: bool,
    /// For each block, how many fragments the earlier blocks have. A last entry has the total.
    pub fragments_before: Frames,
    /// For each block, the offset of each fragment's last byte, and then how many bytes each drops.
    pub fragments: Bytes,
    /// For each fragment, the number of its spelling among the spellings that drop the same number of bytes.
    pub spelling_numbers: Frames,
    /// The spellings, end to end. Each is the byte that was kept, and then the dropped bytes. Those that
    /// drop `n` bytes start at `spelling_starts[n]`.
    pub spellings: Bytes,
    pub spelling_starts: Packed,
    /// Whether the runs are gaps. Otherwise each stands for one symbol.
    pub are_gaps: bool,
}

struct Fragment<'a> {
    start: Original,
    bytes: &'a [u8],
    keeps_none: bool,
}

impl Drops {
    /// Whether there are blocks for `len` original bytes, and for the offset at their end.
    pub fn covers(&self, len: u64) -> bool {
        len / BLOCK < self.totals.len()
    }

    /// Starts to load all that [`Drops::kept`] needs for `offset`, and returns a guess at its answer. Without
    /// this, a query would wait for three cache misses in turn.
    #[inline(always)]
    pub fn prefetch_and_guess(&self, offset: Original) -> Folded {
        let byte = 2 * self.fragments_before.prefetch_and_guess(offset.0 / BLOCK) as usize;
        cpu::prefetch(&self.fragments, byte.wrapping_sub(16));
        cpu::prefetch(&self.fragments, byte + 48);
        let total = self.totals.prefetch_and_guess(offset.0 / BLOCK);
        Folded(self.kept_of(offset.0 / BLOCK, total) + offset.0 % BLOCK)
    }

    /// How many of the bytes before `end` are kept.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn kept(&self, end: Original) -> Folded {
        const MASKS: [[u8; LANES]; 2] = [[0xff; LANES], [0; LANES]];
        let Some(last) = end.0.checked_sub(1) else { return Folded(0) };
        let (block, within) = (last / BLOCK, last as u8);
        let (first, count) = self.numbers_in(block);
        let (mut done, mut dropped) = (0, 0);
        loop {
            let lasts: &[u8; LANES] = array_at(&self.fragments, 2 * first + done);
            let drops: &[u8; LANES] = array_at(&self.fragments, 2 * first + count + done);
            let mask: &[u8; LANES] =
                array_at(MASKS.as_flattened(), LANES.saturating_sub(count - done));
            for lane in 0..LANES {
                // A fragment's dropped bytes are its last, and those from `end` on do not count.
                dropped += u32::from(
                    (drops[lane] & mask[lane]).saturating_sub(lasts[lane].saturating_sub(within)),
                );
            }
            done += LANES;
            if done >= count {
                return Folded(
                    self.kept_before(block) + u64::from(within) + 1 - u64::from(dropped),
                );
            }
        }
    }

    /// The original offset at which the folded symbol `offset` starts. Only the blocks of `near` are searched: if
    /// the true answer is outside `near`, the result is just some offset at or beyond that end of it.
    pub fn original(&self, offset: Folded, near: Range<Original>) -> Original {
        let later = near.start.0 / BLOCK + 1..near.end.0 / BLOCK + 1;
        let block = partition_point(later, |block| self.kept_before(block) <= offset.0) - 1;
        let Some(kept) = offset.0.checked_sub(self.kept_before(block)) else {
            return near.start;
        };
        let passing =
            |within, (last, drops)| if last < within + drops { within + drops } else { within };
        Original(block * BLOCK + self.places_in(block).fold(kept, passing))
    }

    /// Restores the dropped bytes in place. `text[spare..]` holds the folded bytes on entry, and afterwards all of `text`
    /// holds the original from `start` on.
    pub fn restore(&self, start: Original, text: &mut [u8], spare: usize) {
        let (mut read, mut written) = (spare, 0);
        for fragment in self.fragments_in(start..start + text.len() as u64) {
            let place = (fragment.start - start) as usize;
            text.copy_within(read..read + place - written, written);
            // Skip the run's symbol. A fragment that continues a run has none, unless the text starts there.
            let has_symbol = !fragment.keeps_none || place == 0 && !self.are_gaps;
            read += place - written + usize::from(has_symbol);
            written = place + fragment.bytes.len();
            text[place..written].copy_from_slice(fragment.bytes);
        }
        // Every run has been given its room by now, so the bytes after the last are already in their place.
    }

    /// The parts of the fragments that lie in `range`.
    fn fragments_in(&self, range: Range<Original>) -> impl Iterator<Item = Fragment<'_>> {
        let Range { start, end } = range;
        (start.0 / BLOCK..end.0.div_ceil(BLOCK)).flat_map(move |block| {
            (self.numbers_in(block).0 as u64..).zip(self.places_in(block)).filter_map(
                move |(number, (last, drops))| {
                    let after = Original(block * BLOCK + last + 1);
                    if after <= start || after - drops > end {
                        return None;
                    }
                    let at = self.spelling_starts.get(drops)
                        + self.spelling_numbers.get(number) * (drops + 1);
                    let spelling = &self.spellings[at as usize..][..=drops as usize];
                    let keeps_none = spelling[0] == KEEPS_NONE;
                    let part =
                        (after - (drops + u64::from(!keeps_none))).max(start)..after.min(end);
                    let place = |offset: Original| spelling.len() - (after - offset) as usize;
                    (!part.is_empty()).then(|| Fragment {
                        start: part.start,
                        bytes: &spelling[place(part.start)..place(part.end)],
                        keeps_none,
                    })
                },
            )
        })
    }

    /// For each fragment of `block`, the offset of its last byte and how many bytes it drops.
    fn places_in(&self, block: u64) -> impl Iterator<Item = (u64, u64)> {
        let (first, count) = self.numbers_in(block);
        let (lasts, drops) = self.fragments[2 * first..].split_at(count);
        lasts.iter().zip(drops).map(|(&last, &drops)| (last.into(), drops.into()))
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn kept_before(&self, block: u64) -> u64 {
        self.kept_of(block, self.totals.get(block))
    }

    #[inline(always)]
    fn kept_of(&self, block: u64, total: u64) -> u64 {
        if self.counts_kept { total } else { (block * BLOCK).saturating_sub(total) }
    }

    /// The number of the first fragment of `block`, and how many it has.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn numbers_in(&self, block: u64) -> (usize, usize) {
        let first = self.fragments_before.get(block);
        (first as usize, (self.fragments_before.get(block + 1) - first) as usize)
    }
}

impl Stored for Drops {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self {
            totals: reader.read()?,
            counts_kept: reader.version() < 4,
            fragments_before: reader.read()?,
            fragments: reader.read()?,
            spelling_numbers: reader.read()?,
            spellings: reader.read()?,
            spelling_starts: reader.read()?,
            are_gaps: reader.read_since(4, false)?,
        })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.totals).write(&self.fragments_before).write(&self.fragments);
        writer.write(&self.spelling_numbers).write(&self.spellings).write(&self.spelling_starts);
        writer.write(&self.are_gaps);
    }
}
