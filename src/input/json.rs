//! Finds one value in a line of JSON, and unescapes a string, with no copy of either.
//!
//! serde_json checks the syntax. Values that are not wanted are stepped over at any depth.

use std::fmt;

use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::error::{Fault, Field};

/// How many of an object's keys an error lists, and how much of each.
const KEYS_SHOWN: usize = 12;
const KEY_CHARS_SHOWN: usize = 60;

/// The text of the value in `json` that is called `path`, or failing that the one reached through
/// its dots and brackets.
pub fn find<'a>(json: &'a str, path: &str, field: Field) -> Result<&'a str, Fault> {
    let (outer, rest) = split_path(path);
    let mut parser = serde_json::Deserializer::from_str(json);
    let found = parser.deserialize_any(Search { keys: [path, outer] });
    // The parser sees one line, so its own line number would mislead.
    let not_json =
        |detail: String| Fault::NotJson { detail: detail.replace(" line 1 column", " column") };
    let found =
        found.and_then(|it| parser.end().map(|()| it)).map_err(|it| not_json(it.to_string()))?;
    let (key, matches, rest) = match found.matches {
        [whole @ Matches::One(_) | whole @ Matches::Several, _] => (path, whole, None),
        [Matches::None, of_outer] => (outer, of_outer, rest),
    };
    let why = match (matches, rest) {
        (Matches::One(value), None) => return Ok(value),
        (Matches::One(value), Some(rest)) if value.starts_with(['{', '[']) => {
            return find(value, rest, field);
        }
        (Matches::One(_), _) => format!("the field {key:?} is not an object or an array"),
        (Matches::Several, _) => format!("the field {key:?} occurs twice"),
        (Matches::None, _) => match found.array_len {
            Some(len) => format!("no element {key:?} in an array of {len}, numbered from 0"),
            None => {
                let shown = |key: &&str| key.chars().take(KEY_CHARS_SHOWN).collect::<String>();
                let keys: Vec<_> = found.first_keys.iter().map(shown).collect();
                format!("no field {path:?} among [{}]", keys.join(", "))
            }
        },
    };
    Err(field.unfit(why))
}

/// The first step of `a.b`, `a[0].b` or `[0].b`, and the steps after it.
fn split_path(path: &str) -> (&str, Option<&str>) {
    if let Some((index, rest)) = path.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        return (index, Some(rest.trim_start_matches('.')).filter(|rest| !rest.is_empty()));
    }
    let bracket = path.find('[').filter(|&at| {
        at > 0 && path[at + 1..].split_once(']').is_some_and(|(it, _)| it.parse::<u64>().is_ok())
    });
    match (path.split_once('.'), bracket) {
        (Some((outer, rest)), _) if bracket.is_none_or(|at| outer.len() < at) => {
            (outer, Some(rest))
        }
        (_, Some(at)) => (&path[..at], Some(&path[at..])),
        _ => (path, None),
    }
}

#[derive(Clone, Copy, Default)]
enum Matches<'a> {
    #[default]
    None,
    One(&'a str),
    Several,
}

impl<'a> Matches<'a> {
    fn add(&mut self, value: &'a RawValue) {
        *self = if matches!(self, Self::None) { Self::One(value.get()) } else { Self::Several };
    }
}

/// Looks for two keys or indices in one pass over an object or an array.
struct Search<'k> {
    keys: [&'k str; 2],
}

#[derive(Default)]
struct Found<'a> {
    matches: [Matches<'a>; 2],
    first_keys: arrayvec::ArrayVec<&'a str, KEYS_SHOWN>,
    array_len: Option<u64>,
}

impl<'de> Visitor<'de> for Search<'_> {
    type Value = Found<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Found<'de>, A::Error> {
        let mut found = Found::default();
        while let Some((key, value)) = map.next_entry::<&RawValue, &RawValue>()? {
            for (wanted, matches) in self.keys.iter().zip(&mut found.matches) {
                if spells(key.get(), wanted) {
                    matches.add(value);
                }
            }
            // Later keys are simply not listed.
            let _ = found.first_keys.try_push(key.get());
        }
        Ok(found)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Found<'de>, A::Error> {
        let (mut found, mut len) = (Found::default(), 0);
        let wanted = self.keys[1].parse().ok();
        while let Some(value) = array.next_element()? {
            if wanted == Some(len) {
                found.matches[1].add(value);
            }
            len += 1;
        }
        Ok(Found { array_len: Some(len), ..found })
    }
}

/// Whether the JSON string `quoted` stands for `text`.
fn spells(quoted: &str, mut text: &str) -> bool {
    let is_prefix = pieces(quoted).all(|piece| {
        text.strip_prefix(piece.as_str(&mut [0; 4])).map(|rest| text = rest).is_some()
    });
    is_prefix && text.is_empty()
}

/// Part of a JSON string.
#[derive(Clone, Copy, PartialEq)]
pub enum Piece<'a> {
    Plain(&'a str),
    Escaped(char),
    /// Half of a surrogate pair, as Python and JavaScript write after cutting a string.
    LoneSurrogate,
}

impl<'a> Piece<'a> {
    pub fn as_str(self, buffer: &'a mut [u8; 4]) -> &'a str {
        match self {
            Self::Plain(text) => text,
            Self::Escaped(char) => char.encode_utf8(buffer),
            Self::LoneSurrogate => "\u{fffd}",
        }
    }
}

/// The content of `quoted`, a string whose syntax has been checked.
pub fn pieces(quoted: &str) -> impl Iterator<Item = Piece<'_>> {
    let mut rest = &quoted[1..quoted.len() - 1];
    std::iter::from_fn(move || {
        let (piece, len) = match rest.as_bytes() {
            [] => return None,
            [b'\\', b'u', ..] => {
                let units = [0, 6].into_iter().map_while(|at| {
                    u16::from_str_radix(rest.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok()
                });
                match char::decode_utf16(units).next()? {
                    Ok(char) => (Piece::Escaped(char), 6 * char.len_utf16()),
                    Err(_) => (Piece::LoneSurrogate, 6),
                }
            }
            &[b'\\', letter, ..] => {
                let control = b"bfnrt".iter().position(|&known| known == letter);
                (Piece::Escaped(control.map_or(letter, |at| b"\x08\x0c\n\r\t"[at]).into()), 2)
            }
            bytes => {
                let len = memchr::memchr(b'\\', bytes).unwrap_or(bytes.len());
                (Piece::Plain(&rest[..len]), len)
            }
        };
        rest = &rest[len..];
        Some(piece)
    })
}

/// Tells the bytes of JSON that lie in strings from those outside.
#[derive(Default)]
pub struct Quoting {
    in_string: bool,
    after_backslash: bool,
}

impl Quoting {
    /// Takes the next byte of the line.
    pub fn is_outside(&mut self, byte: u8) -> bool {
        let is_escaped = std::mem::take(&mut self.after_backslash);
        self.after_backslash = self.in_string && !is_escaped && byte == b'\\';
        self.in_string ^= !is_escaped && byte == b'"';
        !self.in_string
    }
}

/// The most brackets that are open at once in `line`.
pub fn depth(line: &[u8]) -> usize {
    let (mut quoting, mut open) = (Quoting::default(), 0usize);
    let depths = line.iter().filter(|&&byte| quoting.is_outside(byte)).map(|byte| {
        open += usize::from(b"[{".contains(byte));
        open = open.saturating_sub(b"]}".contains(byte).into());
        open
    });
    depths.max().unwrap_or(0)
}

/// Python writes NaN and Infinity, which JSON lacks. Outside strings, this overwrites each with an
/// empty array, which like null is neither a text nor a name. Returns whether there were any.
pub fn blank_non_finite(line: &mut [u8]) -> bool {
    let (mut quoting, mut found) = (Quoting::default(), false);
    for at in 0..line.len() {
        let mut words = [&b"-Infinity"[..], b"Infinity", b"NaN"].into_iter();
        if quoting.is_outside(line[at])
            && let Some(word) = words.find(|word| line[at..].starts_with(word))
        {
            line[at..][..word.len()].copy_from_slice(&b"[]       "[..word.len()]);
            found = true;
        }
    }
    found
}
