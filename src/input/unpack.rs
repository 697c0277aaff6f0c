//! Reads an archive as a folder.
//!
//! A `.gitignore` may come after the files that it names, so an archive is gone through twice.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use super::archive::{self, Archive, Kind, Meter, Visit};
use super::choose::{Choice, SideFiles};
use super::decompress::decompress;
use super::error::{Error, Fault};
use super::feed::Feed;
use super::files::{InputFile, name_of};
use super::ignored::{Ignored, matchable};
use super::notices::NoticeKind;
use super::pass::Pass;
use super::stream::{Stream, Trace};

/// The most bytes of a `.gitignore` in an archive.
const MAX_RULE_BYTES: usize = 1 << 24;

impl Pass<'_> {
    /// Reads the files of an archive. It comes with its `bytes`, unless it can be opened again by its path.
    pub fn unpack(
        &mut self,
        file: &InputFile,
        kind: Kind,
        bytes: Option<Stream<'_>>,
        meter: &Arc<Meter>,
    ) -> Result<(), Error> {
        let failed = |fault: Fault| fault.at(&file.name, None);
        let unread = |cause| Error::of_read(&file.name, None, cause);
        if file.depth == archive::MAX_DEPTH {
            let detail = format!("archives are nested past the limit of {}", file.depth);
            return Err(failed(Fault::Archive { detail }));
        }
        let (whole, trace) = match bytes {
            Some(bytes) => (meter.undone(|| self.spool(meter.counting(bytes))), Arc::default()),
            None => (File::open(&file.path), self.trace.clone()),
        };
        let (whole, max_window) = (whole.map_err(unread)?, self.max_window);
        let go_through = |trace: &Arc<Trace>, visit: Visit<'_>| {
            let archive = Archive { name: &file.name, meter };
            (&whole).rewind().map_err(unread)?;
            if kind == Kind::Zip {
                return archive.read_zip(BufReader::new(&whole), visit);
            }
            let bytes = decompress(Stream::traced(Box::new(&whole), trace), max_window);
            archive.read_tar(bytes.map_err(unread)?, visit)
        };

        let (mut ignored, mut side_files) = (Ignored::default(), SideFiles::default());
        let options = self.feed.options;
        let look = &mut |path: &[u8], bytes: Option<Stream<'_>>| {
            let (path, mut rules) = (tidy(&matchable(path)), Vec::new());
            side_files.meet(&path);
            let has_rules = options.files.ignore_vcs && Ignored::has_rules(path.as_ref());
            let keep = |part: &[u8]| match rules.len() > MAX_RULE_BYTES {
                true => Err(io::Error::other(format!("{path} is too long"))),
                false => rules.write_all(if has_rules { part } else { &[] }),
            };
            // The tar reader would skip these bytes anyway, but give the sink no chance to stop it.
            let bytes = bytes.filter(|_| has_rules || kind == Kind::Tar);
            bytes.map_or(Ok(()), |bytes| drain(bytes, &mut self.feed, keep)).map_err(unread)?;
            if has_rules { ignored.add(path.as_ref(), rules).map_err(unread) } else { Ok(()) }
        };
        meter.undone(|| go_through(&Arc::default(), look))?;

        let choice = Choice { options, globs: &file.globs, ignored };
        go_through(&trace, &mut |path, bytes| {
            let name = file.prefix.clone() + &tidy(&name_of(path, &mut self.feed.tally));
            let path = tidy(&matchable(path));
            let left_out = match (choice.leaves_out_member(&path), bytes) {
                (Some(reason), _) => reason,
                (_, None) => Some(NoticeKind::SpecialFile),
                _ if path.is_empty() => {
                    let detail = "a file in the archive has no name, so the archive is damaged";
                    return Err(failed(Fault::malformed(detail)));
                }
                _ if side_files.has(&path) => Some(NoticeKind::SideFile),
                (_, Some(bytes)) => {
                    let member = InputFile {
                        path: file.path.clone(),
                        globs: file.globs.inside(Path::new(&path)),
                        is_found: true,
                        depth: file.depth + 1,
                        ..InputFile::named(name)
                    };
                    return self.read_file(&member, bytes, meter);
                }
            };
            left_out.into_iter().for_each(|kind| self.feed.tally.note(kind, &name, None));
            Ok(())
        })
    }

    /// Copies `bytes` to a temporary file, which has no name.
    fn spool(&mut self, bytes: Stream<'_>) -> io::Result<File> {
        let folder = self.temp_dir;
        let unusable = |cause| {
            Fault::Build(crate::Error::TemporaryFile { folder: folder.into(), cause }).into_io(None)
        };
        let mut file = tempfile::tempfile_in(folder).map_err(unusable)?;
        drain(bytes, &mut self.feed, |part| file.write_all(part).map_err(unusable))?;
        Ok(file)
    }
}

/// A path in an archive is only a name, and leads nowhere.
fn tidy(path: &str) -> String {
    Vec::from_iter(path.split('/').filter(|step| !["", ".", ".."].contains(step))).join("/")
}

/// Hands `take` all of `bytes`, unless the sink stops it in between.
fn drain(
    mut bytes: Stream<'_>,
    feed: &mut Feed<'_>,
    mut take: impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    while let part @ [_, ..] = bytes.fill_buf()? {
        let len = take(part).map(|()| part.len())?;
        bytes.consume(len);
        feed.idle().map_err(|fault| fault.into_io(None))?;
    }
    Ok(())
}
