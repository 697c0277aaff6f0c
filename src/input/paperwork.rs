//! The README, the licence and the checksums that come with a download of sequences.
//!
//! Among text they are documents like any other. They wait until it is known which.

use std::io::{self, Cursor, Read};

use super::files::InputFile;
use super::format::Format;
use super::stream::{HEAD_BYTES, Stream};

/// A name with one of these words is paperwork, as are `README.md`, `md5checksums.txt` and `a.fa.sha256`.
const WORDS: &str = "readme license licence licenses licences copying copyright checksum checksums md5 md5s md5sum \
                     md5sums md5checksum md5checksums sha1 sha1sum sha1sums sha256 sha256sum sha256sums sha512 \
                     sha512sum sha512sums shasums";
/// The most bytes that wait. A file that would pass this is a document.
const MOST_BYTES: usize = 1 << 24;

/// What one folder or archive has shown so far.
#[derive(Default)]
pub struct Paperwork {
    /// Each file that waits, and its bytes.
    waiting: Vec<(InputFile, Vec<u8>)>,
    has_sequences: bool,
    has_text: bool,
}

impl Paperwork {
    /// Keeps `file` if it may have to be left out. Otherwise gives its `bytes` back.
    pub fn hold<'a>(
        &mut self,
        file: &InputFile,
        mut bytes: Stream<'a>,
    ) -> io::Result<Option<Stream<'a>>> {
        let name = &file.name;
        let mut words = name.rsplit('/').next().unwrap_or(name).split(['.', '_', '-', ' ']);
        if self.has_text
            || !words.any(|word| WORDS.split(' ').any(|known| word.eq_ignore_ascii_case(known)))
            || Format::of_name(name).is_some_and(Format::is_sequence)
            || Format::of_content(bytes.peek(HEAD_BYTES)?).is_some()
        {
            return Ok(Some(bytes));
        }
        let room = MOST_BYTES - self.waiting.iter().map(|(_, held)| held.len()).sum::<usize>();
        let mut held = Vec::new();
        if bytes.by_ref().take(room as u64).read_to_end(&mut held)? == room {
            return Ok(Some(Stream::new(Cursor::new(held).chain(bytes))));
        }
        self.waiting.push((InputFile { size: None, ..file.clone() }, held));
        Ok(None)
    }

    /// Notes that a file of `format` is about to be read. Returns the files that must be read before it after all.
    pub fn meet(&mut self, format: Format) -> Vec<(InputFile, Vec<u8>)> {
        *if format.is_sequence() { &mut self.has_sequences } else { &mut self.has_text } = true;
        if self.has_text { std::mem::take(&mut self.waiting) } else { Vec::new() }
    }

    /// The names of the files that are left out, once all the others have been met.
    pub fn left_out(&mut self) -> impl Iterator<Item = String> {
        self.waiting
            .drain(..if self.has_sequences { self.waiting.len() } else { 0 })
            .map(|(file, _)| file.name)
    }
}
