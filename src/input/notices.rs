//! What is worth saying about files that were read without error.

use std::borrow::Cow;
use std::collections::BTreeMap;

use encoding_rs::{Encoding, UTF_8};

use super::decode;

/// Finds the first line that is not UTF-8, in text that comes in chunks.
#[derive(Default)]
pub struct Utf8Check {
    lines: usize,
    /// The start of a character that the last chunk cut.
    partial: Vec<u8>,
    failed: bool,
}

impl Utf8Check {
    pub fn feed(&mut self, chunk: &[u8]) {
        if self.failed {
            return;
        }
        let text: Cow<[u8]> = if self.partial.is_empty() {
            chunk.into()
        } else {
            [&self.partial, chunk].concat().into()
        };
        let error = str::from_utf8(&text).err();
        let (valid, rest) = text.split_at(error.map_or(text.len(), |error| error.valid_up_to()));
        self.lines += memchr::memchr_iter(b'\n', valid).count();
        self.failed = error.is_some_and(|error| error.error_len().is_some());
        self.partial = rest[..rest.len().min(3)].to_vec();
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Marked,
    Converted,
    UnmarkedUtf16,
    AlreadyUtf8,
    Json,
    Archive,
    NotUtf8,
    Empty,
    Crlf,
    Lf,
}

/// For each kind of surprise, the first place with it and how many files have it. A folder of a
/// thousand such files gets one notice.
#[derive(Default)]
pub struct Observations(BTreeMap<Kind, (String, u64)>);

impl Observations {
    /// Looks at the start of a file before and after decoding. `found` is the encoding that the file
    /// itself showed, and `guessed` says that its format had to be told from its content.
    pub fn start(
        &mut self,
        name: &str,
        [raw, head]: [&[u8]; 2],
        found: Option<&'static Encoding>,
        guessed: bool,
    ) {
        let mut raw_utf8 = Utf8Check::default();
        raw_utf8.feed(raw);
        let was_utf8 = !raw_utf8.failed && raw.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
        self.note_if(found.is_none() && was_utf8 && raw != head, Kind::AlreadyUtf8, name);
        let objects = head.split(|&byte| byte == b'\n').take_while(|line| line.starts_with(b"{\""));
        self.note_if(guessed && objects.count() > 1, Kind::Json, name);
        let is_tar = head.get(257..262) == Some(b"ustar");
        self.note_if(found == Some(UTF_8), Kind::Marked, name);
        self.note_if(found.is_some_and(|found| found != UTF_8), Kind::Converted, name);
        self.note_if(decode::guess_utf16(head).is_some(), Kind::UnmarkedUtf16, name);
        self.note_if(is_tar || head.starts_with(b"PK\x03\x04"), Kind::Archive, name);
    }

    pub fn empty(&mut self, name: &str) {
        self.note_if(true, Kind::Empty, name);
    }

    pub fn notices(&self) -> Vec<String> {
        let places = |kind| match self.0.get(&kind)? {
            (first, 1) => Some(first.clone()),
            (first, files) => Some(format!("{first} and {} more", files - 1)),
        };
        let notice = |kind| {
            let what = match kind {
                Kind::Marked => "dropped a byte-order mark, so offsets start after it",
                Kind::Converted => "converted from UTF-16, so offsets are those of UTF-8",
                Kind::UnmarkedUtf16 => {
                    "looks like UTF-16 but is kept as bytes; --encoding utf-16le or utf-16be converts it"
                }
                Kind::AlreadyUtf8 => "looks like UTF-8, but is converted as --encoding says",
                Kind::Json => "looks like JSON Lines, but is one document; see --format jsonl",
                Kind::Archive => "an archive, kept as bytes; unpack it to index its files",
                Kind::NotUtf8 => "not UTF-8, and kept as bytes; --encoding converts it",
                Kind::Empty => "holds no documents",
                Kind::Crlf => &format!(
                    "some lines end in CRLF, and some of {} in LF; --normalize-newlines makes them match",
                    places(Kind::Lf)?
                ),
                Kind::Lf => return None,
            };
            Some(format!("{}: {what}", places(kind)?))
        };
        self.0.keys().copied().filter_map(notice).collect()
    }

    pub fn note_utf8(&mut self, name: &str, check: &Utf8Check) {
        self.note_if(
            !check.partial.is_empty(),
            Kind::NotUtf8,
            &format!("{name}:{}", check.lines + 1),
        );
    }

    pub fn note_if(&mut self, holds: bool, kind: Kind, place: &str) {
        if holds {
            self.0.entry(kind).or_insert_with(|| (place.into(), 0)).1 += 1;
        }
    }
}
