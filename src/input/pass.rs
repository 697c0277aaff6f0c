//! One pass over the inputs: each file is decompressed, unpacked if it is an archive, and cut into records.

use std::io::{self, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use tempfile::SpooledTempFile;

use super::archive::{self, Kind, Meter};
use super::decompress::{decompress, is_compressed};
use super::error::{Error, Fault};
use super::feed::Feed;
use super::files::InputFile;
use super::format::Format;
use super::lines::{Ending, Lines};
use super::notices::NoticeKind;
use super::paperwork::Paperwork;
use super::stream::{self, AnyRead, HEAD_BYTES, Stream, Trace};
use super::survey::{Survey, survey};
use super::{csv, jsonl, queries, sequences, text};
use crate::Typing;
use crate::file::MAGIC;
use crate::search::shards::manifest::LOCK;

/// The most bytes of a copy that are kept in memory, and not in a temporary file.
const SPOOL_BYTES: usize = 1 << 20;

pub struct Pass<'a> {
    pub feed: Feed<'a>,
    pub trace: &'a Arc<Trace>,
    /// This is set if plain text is a file of patterns.
    pub patterns: Option<Typing>,
    /// Where a file is kept that cannot be read twice otherwise.
    pub temp_dir: &'a Path,
    pub paperwork: Paperwork,
}

impl Pass<'_> {
    pub fn read_input(
        &mut self,
        file: &InputFile,
        source: io::Result<AnyRead<'_>>,
    ) -> io::Result<()> {
        let meter = Meter::new(file.size, self.trace);
        self.unless_broken(file, |it| {
            let mut bytes = Stream::traced(source?, it.trace);
            bytes.file_size = file.size.unwrap_or(0);
            it.read_file(file, bytes, &meter)
        })
    }

    pub fn end_input(&mut self) -> io::Result<()> {
        let left_out = self.paperwork.left_out();
        left_out.for_each(|it| self.feed.tally.note(NoticeKind::Paperwork, &it, None));
        self.read_paperwork(Format::Text).map(|()| self.paperwork = Paperwork::default())
    }

    /// Runs `read` on `file`, and names that in its failure. A broken file of a folder or an archive may be passed over.
    pub fn unless_broken(
        &mut self,
        file: &InputFile,
        read: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        let before = self.feed.started;
        let Err(error) = read(self).map_err(|it| Error::of_read(&file.name, None, it)) else {
            return Ok(());
        };
        // A record cannot be taken back from the sink.
        let is_too_late = self.feed.options.skip_invalid && self.feed.started > before;
        match error.fault {
            Fault::Build(_) | Fault::Sink(_) | Fault::RepeatedName { .. } | Fault::RawNewlines => {}
            _ if file.is_found && !is_too_late => return self.feed.pass_over(error),
            _ => {}
        }
        Err(io::Error::other(error))
    }

    /// Reads one file, or the files in it if it is an archive.
    pub fn read_file(
        &mut self,
        file: &InputFile,
        mut bytes: Stream<'_>,
        meter: &Arc<Meter>,
    ) -> io::Result<()> {
        let unpacks = self.feed.options.unpacks(file.is_archive);
        // A raw file stays compressed, so only its name can say that it is an archive.
        let may_decompress = !self.feed.options.is_raw() || unpacks && file.is_archive;
        let decompresses = may_decompress && is_compressed(&mut bytes)?;
        if decompresses {
            bytes = decompress(bytes, self.feed.memory)?;
            bytes = if file.depth > 0 { meter.counting(bytes) } else { bytes };
        }
        let head = bytes.peek(if unpacks { archive::BLOCK } else { MAGIC.len() })?;
        if let Some(kind) = Kind::of(head, file.is_archive).filter(|_| unpacks) {
            let can_reopen = file.size.is_some() && (kind == Kind::Tar || !decompresses);
            return self.unpack(file, kind, (!can_reopen).then_some(bytes), meter);
        }
        if !file.is_found {
            return self.read_records(file, bytes);
        }
        if head.starts_with(&MAGIC) || head.is_empty() && Path::new(&file.name).ends_with(LOCK) {
            self.feed.tally.note(NoticeKind::Index, &file.name, None);
            return Ok(());
        }
        self.paperwork.hold(file, bytes)?.map_or(Ok(()), |bytes| self.read_found(file, bytes))
    }

    /// A copy of `bytes` that can be read several times.
    pub fn spool(&mut self, mut bytes: Stream<'_>) -> io::Result<SpooledTempFile> {
        let (folder, mut copy) =
            (self.temp_dir, SpooledTempFile::new_in(SPOOL_BYTES, self.temp_dir));
        let unusable = |cause| crate::Error::TemporaryFile { folder: folder.into(), cause };
        bytes.drain(|part| {
            copy.write_all(part).map_err(unusable).map_err(Fault::Build)?;
            Ok(self.feed.tick()?)
        })?;
        copy.rewind().map(|()| copy)
    }

    /// Reads the files that have waited, if a file of `format` shows that they are documents.
    fn read_paperwork(&mut self, format: Format) -> io::Result<()> {
        self.paperwork.meet(format).into_iter().try_for_each(|(file, bytes)| {
            self.unless_broken(&file, |it| it.read_found(&file, Stream::new(&bytes[..])))
        })
    }

    /// Reads a file of a folder or an archive. If it is to be passed over when broken, it is gone through once first.
    fn read_found(&mut self, file: &InputFile, bytes: Stream<'_>) -> io::Result<()> {
        let (options, patterns) = (self.feed.options, self.patterns);
        let rehearse = |bytes: Stream<'_>, feed: &mut Feed<'_>| {
            feed.rehearse(|feed| cut(file, survey(file.format, bytes, feed)?, patterns, feed))
        };
        if options.skip_invalid && file.size.is_none() {
            let mut copy = self.spool(bytes)?;
            rehearse(Stream::new(&mut copy), &mut self.feed).and_then(|()| copy.rewind())?;
            return self.read_records(file, Stream::new(copy));
        }
        if options.skip_invalid {
            rehearse(self.reopen(file)?, &mut self.feed)?;
        }
        self.read_records(file, bytes)
    }

    fn read_records(&mut self, file: &InputFile, bytes: Stream<'_>) -> io::Result<()> {
        let options = self.feed.options;
        if options.is_raw() && options.normalize_newlines {
            return Err(Fault::RawNewlines.into());
        }
        let mut surveyed = survey(file.format, bytes, &self.feed)?;
        if options.files.no_binary && self.is_binary(file, &mut surveyed)? {
            self.feed.tally.note(NoticeKind::Binary, &file.name, None);
            return Ok(());
        }
        if !surveyed.text.peek(1)?.is_empty() {
            self.read_paperwork(surveyed.format)?;
        }
        cut(file, surveyed, self.patterns, &mut self.feed)
    }

    /// Whether the decoded text has a NUL. A record cannot be taken back, so a long file is read once just for this.
    fn is_binary(&self, file: &InputFile, surveyed: &mut Survey<'_>) -> io::Result<bool> {
        let head = surveyed.text.peek(HEAD_BYTES)?;
        let mut has_nul = surveyed.is_binary || head.contains(&0);
        if !has_nul && head.len() == HEAD_BYTES && file.size.is_some() {
            let mut text = survey(file.format, self.reopen(file)?, &self.feed)?.text;
            text.drain(|part| {
                has_nul |= memchr::memchr(0, part).is_some();
                Ok(())
            })?;
        }
        Ok(has_nul)
    }

    fn reopen(&self, file: &InputFile) -> io::Result<Stream<'static>> {
        let bytes = Stream::new(stream::open(&file.path)?);
        if self.feed.options.is_raw() { Ok(bytes) } else { decompress(bytes, self.feed.memory) }
    }
}

/// Cuts a file into records.
fn cut(
    file: &InputFile,
    Survey { mut format, text, mut notices, is_binary }: Survey<'_>,
    patterns: Option<Typing>,
    feed: &mut Feed<'_>,
) -> io::Result<()> {
    let patterns = patterns.filter(|_| format == Format::Text);
    let table = patterns.filter(|typing| typing.letters() != crate::Kind::Text);
    if patterns.is_some() {
        format = if table.is_some() { Format::Csv } else { Format::Lines };
        let retold = |kind| match kind {
            NoticeKind::Resembles(it) => (it != format).then_some(NoticeKind::LinesAsPatterns(it)),
            kind => Some(kind),
        };
        notices = notices.into_iter().filter_map(retold).collect();
    }
    feed.start_file(file, format);
    notices.into_iter().for_each(|kind| feed.note(kind, None));
    feed.file.cut_character.take_if(|_| is_binary);
    match (format, table) {
        (_, Some(typing)) => queries::read_sequences(text, typing, feed),
        (Format::Auto | Format::Raw | Format::Text, _) => text::read_whole(text, feed),
        (Format::Lines, _) => text::read_lines(text, feed),
        (Format::Fasta, _) => Lines::read(text, Ending::Any, |it| sequences::read_fasta(it, feed)),
        (Format::Fastq, _) => Lines::read(text, Ending::Any, |it| sequences::read_fastq(it, feed)),
        (Format::Jsonl, _) => jsonl::read(text, feed),
        (Format::Csv, _) => csv::read(text, feed),
    }?;
    feed.end_file();
    Ok(())
}
