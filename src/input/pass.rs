//! One pass over the inputs: each file is decompressed, unpacked if it is an archive, and cut into records.

use std::io::{self, BufRead};
use std::path::Path;
use std::sync::Arc;

use super::archive::{self, Kind, Meter};
use super::decompress::{decompress, is_compressed};
use super::error::{Error, Fault};
use super::feed::Feed;
use super::files::InputFile;
use super::format::Format;
use super::lines::{Ending, Lines};
use super::notices::NoticeKind;
use super::paperwork::Paperwork;
use super::stream::{self, HEAD_BYTES, Source, Stream, Trace};
use super::survey::{Survey, survey};
use super::{csv, jsonl, sequences, text};
use crate::file::MAGIC;
use crate::search::shards::manifest::LOCK;

pub struct Pass<'a> {
    pub feed: Feed<'a>,
    pub trace: &'a Arc<Trace>,
    /// The most memory that a decompressor's window may fill.
    pub max_window: u64,
    /// Where an archive is kept that cannot be read twice otherwise.
    pub temp_dir: &'a Path,
    pub paperwork: Paperwork,
}

impl Pass<'_> {
    pub fn read_input(&mut self, file: &InputFile, source: Source<'_>) -> Result<(), Error> {
        let meter = Meter::new(file.size, self.trace);
        self.read_file(file, Stream::traced(source, self.trace), &meter)?;
        if file.ends_input {
            self.paperwork
                .left_out()
                .for_each(|it| self.feed.tally.note(NoticeKind::Paperwork, &it, None));
            self.read_paperwork(Format::Text)?;
            self.paperwork = Paperwork::default();
        }
        Ok(())
    }

    /// Reads the files that have waited, if a file of `format` shows that they are documents.
    fn read_paperwork(&mut self, format: Format) -> Result<(), Error> {
        let mut waiting = self.paperwork.meet(format).into_iter();
        waiting.try_for_each(|(file, bytes)| self.read_records(&file, Stream::new(&bytes[..])))
    }

    /// Reads one file, or the files in it if it is an archive.
    pub fn read_file(
        &mut self,
        file: &InputFile,
        mut bytes: Stream<'_>,
        meter: &Arc<Meter>,
    ) -> Result<(), Error> {
        let (options, unread) =
            (self.feed.options, |cause| Error::of_read(&file.name, None, cause));
        let unpacks = options.unpacks(file.is_archive);
        // A raw file stays compressed, so only its name can say that it is an archive.
        let decompresses = (!options.is_raw() || unpacks && file.is_archive)
            && is_compressed(&mut bytes).map_err(unread)?;
        if decompresses {
            bytes = decompress(bytes, self.max_window).map_err(unread)?;
            bytes = if file.depth > 0 { meter.counting(bytes) } else { bytes };
        }
        let head =
            bytes.peek(if unpacks { archive::BLOCK } else { MAGIC.len() }).map_err(unread)?;
        if let Some(kind) = Kind::of(head).filter(|_| unpacks) {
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
        let now = self.paperwork.hold(file, bytes).map_err(unread)?;
        now.map_or(Ok(()), |bytes| self.read_records(file, bytes))
    }

    fn read_records(&mut self, file: &InputFile, bytes: Stream<'_>) -> Result<(), Error> {
        let (name, options) = (&*file.name, self.feed.options);
        if options.is_raw() && options.normalize_newlines {
            return Err(Fault::RawNewlines.at(name, None));
        }
        let unread = |cause| Error::of_read(name, None, cause);
        let mut surveyed = survey(file.format, bytes, options).map_err(unread)?;
        if options.files.no_binary && self.is_binary(file, &mut surveyed).map_err(unread)? {
            self.feed.tally.note(NoticeKind::Binary, name, None);
            return Ok(());
        }
        if !surveyed.text.peek(1).map_err(unread)?.is_empty() {
            self.read_paperwork(surveyed.format)?;
        }
        let (Survey { format, text, notices, is_binary }, feed) = (surveyed, &mut self.feed);
        feed.start_file(file, format);
        notices.into_iter().for_each(|kind| feed.note(kind, None));
        let lines = |text| Lines::of_text(name, text, Ending::Any);
        let checks = (!is_binary && format != Format::Raw).then(text::Checks::default);
        match format {
            Format::Auto | Format::Raw | Format::Text => text::read_whole(text, checks, feed),
            Format::Lines => text::read_lines(text, checks, feed),
            Format::Fasta => sequences::read_fasta(lines(text), feed),
            Format::Fastq => sequences::read_fastq(lines(text), feed),
            Format::Jsonl => jsonl::read(text, feed),
            Format::Csv => csv::read(text, feed),
        }?;
        feed.end_file();
        Ok(())
    }

    /// Whether the decoded text has a NUL. A record cannot be taken back, so a long file is read once just for this.
    fn is_binary(&self, file: &InputFile, surveyed: &mut Survey<'_>) -> io::Result<bool> {
        let head = surveyed.text.peek(HEAD_BYTES)?;
        if surveyed.is_binary || head.contains(&0) || head.len() < HEAD_BYTES || file.size.is_none()
        {
            return Ok(surveyed.is_binary || head.contains(&0));
        }
        let mut bytes =
            Stream::new(stream::open(&file.path, &file.name).map_err(io::Error::other)?);
        if !self.feed.options.is_raw() {
            bytes = decompress(bytes, self.max_window)?;
        }
        let mut text = survey(file.format, bytes, self.feed.options)?.text;
        while let part @ [_, ..] = text.fill_buf()? {
            if memchr::memchr(0, part).is_some() {
                return Ok(true);
            }
            let len = part.len();
            text.consume(len);
        }
        Ok(false)
    }
}
