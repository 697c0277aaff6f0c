//! The lines that offsets lie in.

use core::fmt;
use core::ops::Range;

use crate::parts::catalog::LineCounts;
use crate::search::group::Group;
use crate::search::index::Index;
use crate::system::platform::sized;
use crate::types::error::Result;
use crate::types::ids::DocId;
use crate::types::pattern::Span;

/// The most bytes that are read at a time. A search for the end of a line starts with fewer.
const LONGEST_READ: usize = sized(1 << 12, 1 << 7);
const FIRST_READ: u64 = 128;

/// One line of a record. Only a line feed ends a line, as for `grep -n`. See [`Index::lines`] for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextLine {
    /// The line's number in its record, counted from 1.
    pub number: u64,
    /// The line without its LF or CRLF.
    pub span: Span,
}

/// Finds the lines that offsets lie in. Made by [`Index::lines`], which has an example.
pub struct LineFinder<'a> {
    group: Group<'a>,
    /// The last line found, and the offset after its line feed.
    last: Option<(TextLine, u64)>,
}

impl<'a> Group<'a> {
    pub fn lines(self) -> LineFinder<'a> {
        LineFinder { group: self, last: None }
    }
}

impl LineFinder<'_> {
    /// The line that holds the byte at `offset` of `document`. A line feed belongs to the line that it ends.
    ///
    /// This reads the line and up to 4 kB before it, however long the document is. An index of format 1 or 2
    /// has no counts of lines, and is read from the start of the record or from the last line found there, so
    /// ask in ascending order.
    ///
    /// # Errors
    ///
    /// As [`Index::record_at`].
    pub fn line_at(&mut self, document: DocId, offset: u64) -> Result<TextLine> {
        let (member, id) = self.group.member_of(document)?;
        let (text, record) = (
            DocumentLines { index: member.index, id },
            member.index.record_at(id, offset)?.span.range(),
        );
        let is_earlier = |line: &TextLine| {
            line.span.document() == document
                && (record.start..=offset).contains(&line.span.range().start)
        };
        let after_last = match self.last.filter(|(line, _)| is_earlier(line)) {
            Some((line, next)) if offset < next => return Ok(line),
            last => last.map(|(line, next)| (next, line.number)),
        };
        let known = text.sample_before(offset)?.into_iter().chain(after_last);
        let (from, before) =
            known.filter(|&(from, _)| from > record.start).max().unwrap_or((record.start, 0));
        let number = before + text.count_line_feeds(from..offset)? + 1;

        let start =
            text.find_line_feed(record.start..offset, true)?.map_or(record.start, |at| at + 1);
        let line_feed = text.find_line_feed(offset..record.end, false)?;
        let mut end = line_feed.unwrap_or(record.end);
        end -= u64::from(
            line_feed.is_some() && end > start && text.read(end - 1..end, &mut [0])? == b"\r",
        );
        let line = TextLine { number, span: Span::new(document, start..end) };
        self.last = Some((line, line_feed.map_or(record.end, |at| at + 1)));
        Ok(line)
    }
}

impl fmt::Debug for LineFinder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LineFinder").finish_non_exhaustive()
    }
}

/// The lines of one document.
struct DocumentLines<'a> {
    index: &'a Index,
    id: DocId,
}

impl DocumentLines<'_> {
    /// A sampled offset shortly before `offset`, and the number of line feeds before that sample in its record.
    fn sample_before(&self, offset: u64) -> Result<Option<(u64, u64)>> {
        let (container, catalog) = (&self.index.container, self.index.catalog.original());
        if container.version() < 3 {
            return Ok(None);
        }
        let counts =
            container.has(LineCounts::SECTION).then(|| container.read(LineCounts::SECTION));
        let origin = catalog.bytes_before(&catalog.bounds_of(self.id));
        let (sample, lines) = LineCounts::before(
            counts.transpose().map_err(|error| *error)?.as_ref(),
            origin + offset,
        );
        Ok(sample.checked_sub(origin).map(|sample| (sample, lines)))
    }

    fn count_line_feeds(&self, range: Range<u64>) -> Result<u64> {
        let (buffer, end) = (&mut [0; LONGEST_READ], range.end);
        let mut parts =
            range.step_by(LONGEST_READ).map(|start| start..end.min(start + LONGEST_READ as u64));
        parts.try_fold(0, |count, part| {
            Ok(count + memchr::memchr_iter(b'\n', self.read(part, buffer)?).count() as u64)
        })
    }

    /// The first line feed in `range`, or with `backward` the last.
    fn find_line_feed(&self, mut range: Range<u64>, backward: bool) -> Result<Option<u64>> {
        let (buffer, mut len) = (&mut [0; LONGEST_READ], FIRST_READ);
        while !range.is_empty() {
            len = len.min(range.end - range.start).min(LONGEST_READ as u64);
            let start = if backward { range.end - len } else { range.start };
            let bytes = self.read(start..start + len, buffer)?;
            if let Some(at) =
                if backward { memchr::memrchr(b'\n', bytes) } else { memchr::memchr(b'\n', bytes) }
            {
                return Ok(Some(start + at as u64));
            }
            range = if backward { range.start..start } else { start + len..range.end };
            len *= 4;
        }
        Ok(None)
    }

    fn read<'b>(&self, range: Range<u64>, buffer: &'b mut [u8]) -> Result<&'b [u8]> {
        Ok(self.index.extract_into(Span::new(self.id, range), buffer)?)
    }
}
