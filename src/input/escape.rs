//! Keeps names from breaking a row, or from steering a terminal. Files of regions are read with these escapes undone.
//!
//! ```
//! use crossdoc::input::escape::{for_row, unescape};
//!
//! assert_eq!(*for_row(b"a\tb"), *br"a\tb");
//! assert_eq!(*unescape(br"a\tb"), *b"a\tb");
//! ```

use std::borrow::Cow;

/// Each byte that would break a row, and the letter that stands for it after a backslash.
const LETTERS: [(u8, u8); 5] =
    [(b'\t', b't'), (b'\n', b'n'), (b'\r', b'r'), (b'\\', b'\\'), (b'#', b'#')];
/// The first byte in UTF-8 of the control characters U+0080 to U+009F.
const C1_LEAD: u8 = 0xc2;

/// Escapes `text` for a cell of a tab-separated row.
pub fn for_row(text: &[u8]) -> Cow<'_, [u8]> {
    escape(text, |at, byte| b"\t\n\r\\".contains(&byte) || byte == b'#' && at == 0)
}

/// Escapes `text` for a quoted cell, which may hold tabs and line ends as they are.
pub fn for_quoted(text: &[u8]) -> Cow<'_, [u8]> {
    escape(text, |_, _| false)
}

/// Escapes `text` for a message of one line.
pub fn for_message(text: &str) -> String {
    String::from_utf8_lossy(&escape(text.as_bytes(), |_, byte| b"\t\n\r".contains(&byte))).into()
}

/// Escapes the control characters that JSON allows as they are: DEL and U+0080 to U+009F.
pub fn in_json(json: &str) -> String {
    let mut escaped = String::new();
    for char in json.chars() {
        match char.is_control() {
            true => escaped += &format!("\\u{:04x}", u32::from(char)),
            false => escaped.push(char),
        }
    }
    escaped
}

/// The length of the control character that `text` starts with, unless it is a tab or a line end.
fn control_len(text: &[u8]) -> Option<usize> {
    match text {
        [b'\t' | b'\n' | b'\r', ..] => None,
        [..0x20 | 0x7f, ..] => Some(1),
        [C1_LEAD, 0x80..0xa0, ..] => Some(2),
        _ => None,
    }
}

/// Escapes each byte of a control character as `\xHH`. A byte that `by_letter` picks, given its offset and its
/// value, is escaped with a letter instead, as in `\t`.
fn escape(text: &[u8], by_letter: impl Fn(usize, u8) -> bool) -> Cow<'_, [u8]> {
    let is_plain = |at: usize| !by_letter(at, text[at]) && control_len(&text[at..]).is_none();
    let Some(mut at) = (0..text.len()).find(|&at| !is_plain(at)) else { return text.into() };
    let mut escaped = text[..at].to_vec();
    while let Some(&byte) = text.get(at) {
        let control = control_len(&text[at..]);
        match (control, LETTERS.iter().find(|&&(raw, _)| raw == byte && by_letter(at, byte))) {
            (Some(len), _) => escaped.extend(text[at..][..len].escape_ascii()),
            (None, Some(&(_, letter))) => escaped.extend([b'\\', letter]),
            (None, None) => escaped.push(byte),
        }
        at += control.unwrap_or(1);
    }
    escaped.into()
}

/// Undoes the escapes of a row. Any other backslash stays.
pub fn unescape(text: &[u8]) -> Cow<'_, [u8]> {
    if !text.contains(&b'\\') {
        return text.into();
    }
    let (mut plain, mut rest) = (Vec::new(), text);
    while let Some(&byte) = rest.first() {
        let hex = |at: usize| {
            let digits = rest.get(at..at + 4)?.strip_prefix(b"\\x")?;
            u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
        };
        let spelled = [0, 4].map(|at| hex(at).unwrap_or(b'?'));
        let letter = LETTERS.iter().find(|&&(_, letter)| rest.starts_with(&[b'\\', letter]));
        let (bytes, len) = match (control_len(&spelled), letter) {
            (Some(len), _) => (&spelled[..len], 4 * len),
            (None, Some((raw, _))) => (std::slice::from_ref(raw), 2),
            (None, None) => (std::slice::from_ref(&byte), 1),
        };
        plain.extend(bytes);
        rest = &rest[len..];
    }
    plain.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_has_no_control_character_and_reads_back() {
        let mut rng = fastrand::Rng::with_seed(1);
        let parts =
            ["\\", "x1b", "\\xc2", "\x1b", "\0", "\x7f", "\u{9b}", "£", "\t", "\n", "#", "n"];
        for _ in 0..20_000 {
            let name: String = (0..rng.u8(..6)).map(|_| rng.choice(parts).unwrap()).collect();
            let row = for_row(name.as_bytes());
            assert!(!str::from_utf8(&row).unwrap().contains(char::is_control), "{name:?}");
            assert_eq!(unescape(&row), name.as_bytes(), "{name:?}");
        }
    }
}
