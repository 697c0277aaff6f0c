//! One long string, as phrases and the reference that they copy from.

use core::ops::{ControlFlow, Range};

use bytes::Bytes;

use super::bases::Bases;
use super::phrases::{Content, Phrases};
use super::tokens::Tokens;
use super::{scan, scan_bases};
use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::cpu;
use crate::system::platform::IS_LEAN;
use crate::types::ids::{Interval, Offset};

/// Up to 64 occurrences, so that a count of a frequent pattern need not go through them one by one.
#[derive(Clone, Copy)]
pub(super) struct Hits {
    /// An occurrence starts at `first + stride * i` for each bit `i` that is set in `mask`.
    pub first: Offset,
    pub stride: u64,
    pub mask: u64,
}

impl Hits {
    #[inline(always)]
    pub fn at(first: Offset) -> Self {
        Self { first, stride: 1, mask: 1 }
    }

    #[inline(always)]
    pub fn starts(self) -> impl Iterator<Item = Offset> {
        ones(self.mask).map(move |bit| self.first + self.stride * bit as u64)
    }
}

/// The bits that are set in `mask`, from the lowest.
#[inline(always)]
pub(super) fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}

/// Takes the occurrences that a scan finds, and can stop the scan.
pub(super) type Found<'a> = &'a mut dyn FnMut(Hits) -> ControlFlow<()>;

/// A range with fewer bases than this is unpacked and scanned as bytes, which is quicker than setting up a packed scan.
const LEAST_PACKED: u64 = if cfg!(test) { 16 } else { 256 };

/// The text that was new when it was first seen, in one of three codings.
#[derive(Clone)]
pub(super) enum Reference {
    Plain(Bytes),
    Bases(Bases),
    Tokens(Tokens),
}

#[derive(Clone)]
pub(super) struct CodedText {
    /// With no phrases, the text is the reference itself.
    pub phrases: Option<Phrases>,
    pub reference: Reference,
}

impl CodedText {
    pub fn plain(bytes: Bytes) -> Self {
        Self { phrases: None, reference: Reference::Plain(bytes) }
    }

    /// Fills `out` with the bytes from `start` on.
    pub fn read(&self, start: Offset, mut out: &mut [u8]) {
        crate::system::platform::count_steps(out.len().div_ceil(64) as u64);
        cpu::tuned(
            #[inline(always)]
            || {
                for segment in
                    Phrases::segments(self.phrases.as_ref(), start..start + out.len() as u64)
                {
                    let part;
                    (part, out) = core::mem::take(&mut out).split_at_mut(segment.len as usize);
                    match (segment.content, &self.reference) {
                        (Content::Copy(source), Reference::Plain(bytes)) => {
                            part.copy_from_slice(&bytes[source as usize..][..part.len()]);
                        }
                        (Content::Copy(source), Reference::Bases(bases)) => {
                            bases.read(source, part)
                        }
                        (Content::Copy(source), Reference::Tokens(tokens)) => {
                            tokens.read(source, part)
                        }
                        (Content::Base(code), Reference::Bases(bases)) => {
                            part.fill(bases.letter(code))
                        }
                        (Content::Base(byte) | Content::Run(byte), _) => part.fill(byte),
                    }
                }
            },
        );
    }

    /// Shows `found` each occurrence of `pattern` that lies in `range`, from left to right.
    pub fn scan(
        &self,
        mut range: Range<Offset>,
        pattern: &[u8],
        found: Found<'_>,
    ) -> ControlFlow<()> {
        if !IS_LEAN
            && range.size() >= LEAST_PACKED
            && let Reference::Bases(bases) = &self.reference
        {
            range.start = scan_bases::scan(self, bases, range.clone(), pattern, found)?;
        }
        scan::scan(self, range, pattern, found)
    }

    /// About how many nanoseconds a scan of `len` symbols takes.
    #[inline(always)]
    pub fn scan_time(&self, len: u64) -> u64 {
        match self.reference {
            Reference::Plain(_) | Reference::Bases(_) => len / 6,
            Reference::Tokens(_) => len / 3,
        }
    }
}

impl Stored for CodedText {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let (phrases, coding): (_, u64) = (reader.read()?, reader.read()?);
        reader.require(coding <= 2)?;
        let reference = match coding {
            0 => Reference::Plain(reader.read()?),
            1 => Reference::Bases(reader.read()?),
            _ => Reference::Tokens(reader.read()?),
        };
        Ok(Self { phrases, reference })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.phrases);
        match &self.reference {
            Reference::Plain(bytes) => writer.write(&0u64).write(bytes),
            Reference::Bases(bases) => writer.write(&1u64).write(bases),
            Reference::Tokens(tokens) => writer.write(&2u64).write(tokens),
        };
    }
}
