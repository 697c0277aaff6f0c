//! The bytes of a span: in a new vector, in the caller's buffer, or as a stream.

use alloc::vec::Vec;

use super::Group;
use super::carried::FIRST_TRY;
use crate::parts::bits;
use crate::parts::breaks::Breaks;
use crate::search::index::{Index, zeros};
use crate::types::error::{Result, within};
use crate::types::ids::{DocId, Substring};
use crate::types::pattern::Span;

impl<'a> Group<'a> {
    pub fn check_span(self, span: Span) -> Result<()> {
        self.original(span).map(drop)
    }

    #[inline]
    pub fn extract(self, span: Span) -> Result<Vec<u8>> {
        let (index, text) = self.original(span)?;
        let mut bytes = zeros(text.len)?;
        index.read_original(text, &mut bytes);
        Ok(bytes)
    }

    pub fn extract_into(self, span: Span, buffer: &mut [u8]) -> Result<&mut [u8]> {
        let (index, text) = self.original(span)?;
        within("the length of a span for this buffer", text.len, 0..=buffer.len() as u64)?;
        let bytes = &mut buffer[..text.len as usize];
        index.read_original(text, bytes);
        Ok(bytes)
    }

    pub fn extract_reverse_complement(self, span: Span) -> Result<Vec<u8>> {
        let ((index, text), mut bytes) = (self.original(span)?, self.extract(span)?);
        index.reverse_complement(text, &mut bytes).map(|()| bytes)
    }

    #[cfg(feature = "std")]
    pub fn reader(self, span: Span) -> Result<impl std::io::BufRead + Send + 'a> {
        let (index, left) = self.original(span)?;
        Ok(std::io::BufReader::with_capacity(
            left.len.min(1 << 16) as usize,
            Reader { index, left },
        ))
    }

    pub fn split(self, span: Span, breaks: &[u8]) -> Result<impl Iterator<Item = Span> + use<'a>> {
        let (index, whole) = self.original(span)?;
        let read = move |start, out: &mut [u8]| {
            index.read_original(whole.part(start..start + out.len() as u64), out)
        };
        let parts = Breaks::of_bytes(breaks).stretches(0..whole.len, 0..whole.len, read);
        Ok(parts.map(move |part| span.part(part)))
    }

    pub fn common_prefix(self, a: (DocId, u64), b: (DocId, u64)) -> Result<u64> {
        let place = |(document, offset)| self.resolve(Span::new(document, offset..offset));
        let (ours, theirs) = (place(a)?, place(b)?);
        let [first, second] =
            [ours.span, theirs.span].map(|it| Substring { len: it.piece_end - it.start, ..it });
        let (Index { engine, catalog, .. }, limit, mut shared) =
            (ours.member.index, first.len.min(second.len), 0);
        if ours.is_in(theirs.member) {
            shared = engine.common_prefix(first, second);
        }
        while !ours.is_in(theirs.member) && shared < limit {
            let part = shared..limit.min(shared + (3 * shared).clamp(FIRST_TRY, 1 << 16));
            let read =
                |index: &Index, suffix: Substring| index.read_indexed(suffix.part(part.clone()));
            shared += bits::common_prefix(
                &read(ours.member.index, first)?,
                &read(theirs.member.index, second)?,
            ) as u64;
            if shared < part.end {
                break;
            }
        }
        if catalog.folding().is_none() || shared == 0 {
            return Ok(shared);
        }
        let rest = a.1..self.document_len(a.0)?;
        Ok(catalog.offset_map(first.prefix(shared), rest).originals(0..shared).end - a.1)
    }

    /// Checks `span`, and finds it in the text of its index as that was before folding.
    #[inline]
    fn original(self, span: Span) -> Result<(&'a Index, Substring)> {
        let (member, span) = self.member_of_span(span)?;
        Ok((member.index, member.index.catalog.original().resolve(span)?))
    }
}

#[cfg(feature = "std")]
struct Reader<'a> {
    index: &'a Index,
    /// The part of the span that has not been read.
    left: Substring,
}

#[cfg(feature = "std")]
impl std::io::Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let next = self.left.prefix(buffer.len() as u64);
        self.index.read_original(next, &mut buffer[..next.len as usize]);
        self.left = self.left.part(next.len..self.left.len);
        Ok(next.len as usize)
    }
}
