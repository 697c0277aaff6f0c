//! Reads an archive as a folder.
//!
//! A `.gitignore` or a hard link may come after the files that it names, so an archive is gone through twice.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::path::Path;
use std::sync::Arc;

use super::archive::{self, Entry, Kind, MAX_DEPTH, Meter, Visit, unfit};
use super::choose::{Choice, SideFiles};
use super::decompress::decompress;
use super::error::{Fault, ensure};
use super::feed::NameKey;
use super::files::{InputFile, name_of};
use super::ignored::{Ignored, matchable};
use super::notices::NoticeKind;
use super::pass::Pass;
use super::room::Room;
use super::stream::{Stream, Trace};

/// The most bytes of a `.gitignore` in an archive.
const MAX_RULE_BYTES: u64 = 1 << 24;

impl Pass<'_> {
    /// Reads the files of an archive. It comes with its `bytes`, unless it can be opened again by its path.
    pub fn unpack(
        &mut self,
        file: &InputFile,
        kind: Kind,
        bytes: Option<Stream<'_>>,
        meter: &Arc<Meter>,
    ) -> io::Result<()> {
        if file.depth == MAX_DEPTH {
            return Err(unfit(format!("archives are nested past the limit of {MAX_DEPTH}")));
        }
        let (mut whole, trace): (Box<dyn Rewindable>, _) = match bytes {
            Some(it) => {
                (Box::new(meter.undone(|| self.spool(meter.counting(it)))?), Arc::default())
            }
            None => (Box::new(File::open(&file.path)?), self.trace.clone()),
        };
        let (options, max_window) = (self.feed.options, self.feed.memory);
        let room = || Room::new(max_window.saturating_mul(2));
        let mut go_through = |trace: &Arc<Trace>, visit: Visit<'_>| {
            whole.rewind()?;
            if kind == Kind::Zip {
                return archive::read_zip(
                    BufReader::new(&mut whole),
                    &file.name,
                    room(),
                    meter,
                    visit,
                );
            }
            let bytes = decompress(Stream::traced(Box::new(&mut whole), trace), max_window)?;
            archive::read_tar(bytes, meter, visit)
        };

        let (mut ignored, mut side_files) = (Ignored::default(), SideFiles::default());
        // The further names that hard links give to each file.
        let mut links = HashMap::<String, Vec<Vec<u8>>>::new();
        let mut tar_room = room();
        let look = &mut |written: &[u8], entry: Entry<'_>| {
            // Of most files in a tar archive, only a hash of the name is held.
            if kind == Kind::Tar {
                tar_room.take(matches!(entry, Entry::Link(_)).into(), written.len() as u64 + 16)?;
            }
            let (path, mut rules) = (tidy(&matchable(written)), Vec::new());
            side_files.meet(&path);
            match entry {
                Entry::File(bytes)
                    if options.files.ignore_vcs && Ignored::has_rules(path.as_ref()) =>
                {
                    let len = bytes.take(MAX_RULE_BYTES + 1).read_to_end(&mut rules)?;
                    ensure!(len as u64 <= MAX_RULE_BYTES, "{path} is too long");
                    ignored.add(path.as_ref(), rules)?
                }
                // The tar reader would skip these bytes anyway, but give the sink no chance to stop it.
                Entry::File(mut bytes) if kind == Kind::Tar => {
                    bytes.drain(|_| Ok(self.feed.tick()?))?
                }
                Entry::Link(target) if tidy(&matchable(&target)) != path => {
                    links.entry(tidy(&matchable(&target))).or_default().push(written.into())
                }
                _ => {}
            }
            Ok(())
        };
        meter.undone(|| go_through(&Arc::default(), look))?;

        let (choice, mut names) = (Choice { options, globs: &file.globs, ignored }, HashSet::new());
        go_through(&trace, &mut |written, mut entry| {
            let (path, mut members) = (tidy(&matchable(written)), Vec::new());
            if let Entry::Link(target) = &entry {
                if !links.contains_key(&tidy(&matchable(target))) {
                    return Ok(());
                }
                entry = Entry::Unfit("this is a hard link to a file that the archive lacks".into());
            }
            ensure!(
                !path.is_empty(),
                "a file in the archive has no name, so the archive is damaged"
            );
            for written in
                [written.into()].into_iter().chain(links.remove(&path).unwrap_or_default())
            {
                let name = file.prefix.clone() + &tidy(&name_of(&written, &mut self.feed.tally));
                let path = tidy(&matchable(&written));
                let (globs, depth) = (file.globs.inside(Path::new(&path)), file.depth + 1);
                let note = match choice.leaves_out_member(&path) {
                    Some(reason) => reason,
                    None if matches!(entry, Entry::Special) => Some(NoticeKind::SpecialFile),
                    None if side_files.has(&path) => Some(NoticeKind::SideFile),
                    None if !names.insert(NameKey::of(&name)) => {
                        let detail = "an earlier file in the archive has this name too".into();
                        self.feed.pass_over(Fault::Archive { detail }.at(&name, None))?;
                        None
                    }
                    None => {
                        let (path, named) = (file.path.clone(), InputFile::named(name));
                        members.push(InputFile { path, globs, is_found: true, depth, ..named });
                        continue;
                    }
                };
                note.into_iter().for_each(|kind| self.feed.tally.note(kind, &name, None));
            }
            self.read_entry(entry, &members, meter)
        })
    }

    /// Reads `entry` once for each of its `names`.
    fn read_entry(
        &mut self,
        entry: Entry<'_>,
        names: &[InputFile],
        meter: &Arc<Meter>,
    ) -> io::Result<()> {
        match (entry, names) {
            (Entry::File(bytes), [file]) => {
                self.unless_broken(file, |it| it.read_file(file, bytes, meter))
            }
            (Entry::File(bytes), [_, ..]) => {
                let mut copy = self.spool(bytes)?;
                names.iter().try_for_each(|file| {
                    copy.rewind()?;
                    self.unless_broken(file, |it| {
                        it.read_file(file, meter.counting(&mut copy), meter)
                    })
                })
            }
            (Entry::Unfit(why), _) => {
                names.iter().try_for_each(|it| self.unless_broken(it, |_| Err(unfit(&why))))
            }
            _ => Ok(()),
        }
    }
}

trait Rewindable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Rewindable for T {}

/// A path in an archive is only a name, and leads nowhere.
fn tidy(path: &str) -> String {
    Vec::from_iter(path.split('/').filter(|step| !["", ".", ".."].contains(step))).join("/")
}
