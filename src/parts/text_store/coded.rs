//! One long string, as phrases and the reference that they copy from.

use bytes::Bytes;

use super::bases::Bases;
use super::phrases::{Content, Phrases};
use super::tokens::Tokens;
use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::cpu;
use crate::types::ids::Offset;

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
