//! One pass over the inputs: each file is decompressed, unpacked if it is an archive, and cut into records.

use std::io::{self, BufRead};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use ignore::overrides::Override;

use super::archive::{self, Archive, Kind, Meter};
use super::choose::{self, SideFiles};
use super::decompress::{decompress, is_compressed};
use super::error::{Error, Fault};
use super::feed::Feed;
use super::files::{InputFile, name_of};
use super::format::Format;
use super::lines::{Ending, Lines};
use super::notices::NoticeKind;
use super::paperwork::Paperwork;
use super::stream::{self, HEAD_BYTES, Source, Stream, Trace};
use super::survey::{Survey, survey};
use super::{csv, jsonl, sequences, text};

pub struct Pass<'a> {
    pub feed: Feed<'a>,
    pub trace: &'a Arc<Trace>,
    /// The most memory that a decompressor's window may fill.
    pub max_window: u64,
    /// The globs that choose among the files of an archive.
    pub globs: Override,
    pub paperwork: Paperwork,
}

impl Pass<'_> {
    pub fn read_input(&mut self, file: &InputFile, source: Source<'_>) -> Result<(), Error> {
        let meter = Meter::new(file.size, self.trace);
        let outcome = self.read_file(file, Stream::traced(source, self.trace), &meter, 0);
        // A truncated file explains a broken last record, so the notice is given even after an error.
        if self.trace.lacks_end_marker.swap(false, Relaxed) {
            self.feed.tally.note(NoticeKind::NoEndMarker, &file.name, None);
        }
        if outcome.is_ok() && file.ends_input {
            self.paperwork
                .left_out()
                .for_each(|it| self.feed.tally.note(NoticeKind::Paperwork, &it, None));
            self.read_paperwork(Format::Text)?;
            self.paperwork = Paperwork::default();
        }
        outcome
    }

    /// Reads the files that have waited, if a file of `format` shows that they are documents.
    fn read_paperwork(&mut self, format: Format) -> Result<(), Error> {
        self.paperwork.meet(format).into_iter().try_for_each(|(name, bytes)| {
            self.read_records(&InputFile::named(name), Stream::new(&bytes[..]))
        })
    }

    /// Reads one file, or the files in it if it is an archive. `depth` is the number of archives around it.
    fn read_file(
        &mut self,
        file: &InputFile,
        mut bytes: Stream<'_>,
        meter: &Arc<Meter>,
        depth: usize,
    ) -> Result<(), Error> {
        let (unpacks, unread) =
            (self.feed.options.files.unpack, |cause| Error::of_read(&file.name, None, cause));
        // A raw file stays compressed, so only its name can say that it is an archive.
        let is_tarball =
            [".tar.", ".tgz", ".tbz", ".txz", ".tzst"].iter().any(|it| file.name.contains(it));
        let decompresses = (!self.is_raw() || unpacks && is_tarball)
            && is_compressed(&mut bytes).map_err(unread)?;
        if decompresses {
            bytes = decompress(bytes, self.max_window, self.trace).map_err(unread)?;
            bytes = if depth > 0 { meter.counting(bytes) } else { bytes };
        }
        let kind =
            if unpacks { Kind::of(bytes.peek(archive::BLOCK).map_err(unread)?) } else { None };
        let Some(kind) = kind else {
            let now = match file.is_found || depth > 0 {
                true => self.paperwork.hold(&file.name, bytes).map_err(unread)?,
                false => Some(bytes),
            };
            return now.map_or(Ok(()), |bytes| self.read_records(file, bytes));
        };
        if depth == archive::MAX_DEPTH {
            let detail = format!(
                "archives are nested past the limit of {depth}; if this one is sound, unpack it first"
            );
            return Err(Fault::malformed(detail).at(&file.name, None));
        }

        let (archive, max_memory, mut side_files) =
            (Archive { name: &file.name, meter }, self.feed.max_line(), SideFiles::default());
        let visit = &mut |path: &[u8], bytes: Option<Stream<'_>>| {
            let path = name_of(path, &mut self.feed.tally);
            let steps = || path.split('/').filter(|step| !["", ".", ".."].contains(step));
            let path = steps().collect::<Vec<_>>().join("/");
            let (name, is_hidden) =
                (file.prefix.clone() + &path, steps().any(|step| step.starts_with('.')));
            side_files.meet(&name);
            if self.feed.options.files.ignore_vcs && steps().next_back() == Some(".gitignore") {
                self.feed.tally.note(NoticeKind::IgnoreFileInArchive, &name, None);
            }
            let left_out = match bytes {
                _ if choose::is_excluded(&self.globs, &path) => return Ok(()),
                _ if is_hidden => NoticeKind::Hidden,
                None => NoticeKind::SpecialFile,
                Some(_) if path.is_empty() => {
                    let detail = "a file in the archive has no name, so the archive is damaged";
                    return Err(Fault::malformed(detail).at(&file.name, None));
                }
                Some(_) if side_files.has(&name) => NoticeKind::SideFile,
                Some(bytes) => {
                    return self.read_file(&InputFile::named(name), bytes, meter, depth + 1);
                }
            };
            self.feed.tally.note(left_out, &name, None);
            Ok(())
        };
        match kind {
            Kind::Tar => archive.read_tar(bytes, visit),
            Kind::Zip => archive.read_zip(
                bytes,
                file.size.filter(|_| !decompresses).map(|_| &*file.path),
                max_memory,
                visit,
            ),
        }
    }

    fn read_records(&mut self, file: &InputFile, bytes: Stream<'_>) -> Result<(), Error> {
        let (name, options) = (&*file.name, self.feed.options);
        if self.is_raw() && options.normalize_newlines {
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
        feed.start_file(name, format);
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

    fn is_raw(&self) -> bool {
        self.feed.options.format == Some(Format::Raw)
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
        if !self.is_raw() {
            bytes = decompress(bytes, self.max_window, &Arc::default())?;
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
