//! JSON objects, one to a line or in an array. One is held at a time, and its text is unescaped on the way to
//! the sink.

use std::io;

use super::array::{self, Values};
use super::error::{Fault, Field, ensure, in_line};
use super::feed::{Feed, MAX_NAME_BYTES, name_from};
use super::json::{self, Piece};
use super::lines::{BYTE_ORDER_MARK, Ending, Lines, hold};
use super::notices::NoticeKind;
use super::options::Options;
use super::stream::{HEAD_BYTES, Stream};

/// The wanted fields of one object, as raw JSON with their quotes and escapes.
struct Fields<'a> {
    texts: Vec<&'a str>,
    name: Option<&'a str>,
}

/// The path of a file's name field. It is `None` until its first sound object has shown whether it has one.
type NamePath<'a> = Option<Option<&'a str>>;

/// Whether `line` is a whole object with the text field.
pub fn has_text(line: &[u8], feed: &Feed<'_>) -> bool {
    let mut line = line.to_vec();
    json::blank_non_finite(&mut line);
    let line = String::from_utf8_lossy(&line);
    json::find(&line, feed.options.text_path(), Field::Text)
        .is_ok_and(|it| it.starts_with('"') || it == "null")
}

pub fn read(mut text: Stream<'_>, feed: &mut Feed<'_>) -> io::Result<()> {
    let head = text.peek(HEAD_BYTES)?.trim_ascii_start();
    let first_line = head.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
    if first_line.trim_ascii() == b"{" || array::starts(head) && !wants_element(feed.options) {
        let mut values = Values::new(text);
        return read_values(&mut values, feed).map_err(|cause| in_line(cause, values.first_line));
    }
    let (mut line, mut name_path) = (Vec::new(), None);
    Lines::read(text, Ending::Any, |lines| {
        loop {
            let (number, mut is_skipped) = (lines.number + 1, false);
            line.clear();
            let more = lines.next(|part| {
                match (!is_skipped).then(|| hold(&mut line, part, feed.max_line())) {
                    // The line may be endless, so it is refused before the rest of it is stepped over.
                    Some(Err(fault)) => feed.skip(fault, number).map(|()| is_skipped = true),
                    _ => Ok(()),
                }
            })?;
            // Joining files leaves their marks in the middle.
            let start = if line.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
            match line[start..].trim_ascii() {
                _ if !more => return Ok(()),
                _ if is_skipped => {}
                // DOS editors end a file with Ctrl-Z.
                [] | [0x1a] => {}
                _ => read_object(&mut line[start..], [number; 2], &mut name_path, feed)?,
            }
        }
    })
}

fn read_values(values: &mut Values<'_>, feed: &mut Feed<'_>) -> io::Result<()> {
    let (mut value, mut name_path, mut number) = (Vec::new(), None, 0);
    while values.advance()? {
        let line = values.first_line;
        let fits = values.read(&mut value, feed.max_line(), |fault| feed.skip(fault, line))?;
        // Skipping a value that has swallowed the objects after it would lose those too.
        let may_hide_objects = || !fits || memchr::memmem::find(&value, b"\n{").is_some();
        let swallows = values.is_cut && !values.is_open && may_hide_objects();
        ensure!(
            !swallows,
            "a quote or a bracket is never closed, and takes in the rest of the file"
        );
        number += 1;
        if fits {
            read_object(&mut value, [line, number], &mut name_path, feed)?;
        }
    }
    // A broken quote or bracket swallows all that follows it, so this cannot be skipped.
    ensure!(!values.is_open, "the array is never closed, so the file is truncated or damaged");
    Ok(())
}

/// The `object` starts on `line`, and is named by its `number` unless it has a name.
fn read_object<'o>(
    object: &mut [u8],
    [line, number]: [u64; 2],
    name_path: &mut NamePath<'o>,
    feed: &mut Feed<'o>,
) -> io::Result<()> {
    let mut parsed = parse(object, name_path, feed);
    if let Err(fault @ Fault::NotJson { .. }) = parsed {
        let is_mended = json::blank_non_finite(object);
        parsed = if is_mended { parse(object, name_path, feed) } else { Err(fault) };
    }
    let (name, fields) = match parsed.and_then(|it| Ok((it.name.map(name).transpose()?, it))) {
        Ok(sound) => sound,
        Err(fault) => return feed.skip(fault, line),
    };
    let mut is_mended = fields.name.is_some_and(|name| {
        name.starts_with('"') && json::pieces(name).any(|piece| piece == Piece::LoneSurrogate)
    });
    feed.start_numbered(name.as_deref(), Some(line), Some(number))?;
    for (place, text) in fields.texts.iter().enumerate() {
        feed.start_field(place)?;
        for piece in json::pieces(text) {
            is_mended |= piece == Piece::LoneSurrogate;
            feed.append_text(piece.as_str(&mut [0; 4]).as_bytes())?;
        }
    }
    if is_mended {
        feed.note(NoticeKind::LoneSurrogate, Some(line));
    }
    Ok(feed.end()?)
}

/// Whether the path of the text field starts with an array index. If so, a line that is an array is one record.
fn wants_element(options: &Options) -> bool {
    options.text_path().starts_with(|c: char| c == '[' || c.is_numeric())
}

fn parse<'a, 'o>(
    line: &'a [u8],
    name_path: &mut NamePath<'o>,
    feed: &Feed<'o>,
) -> Result<Fields<'a>, Fault> {
    // The parser keeps a byte for each open bracket, in a vector that doubles.
    if line.len() > feed.max_line() / 3 {
        feed.check_memory(line.len() + 2 * json::depth(line))?;
    }
    let line = str::from_utf8(line).map_err(|_| Fault::NOT_UTF8)?;
    let not_json = |detail: &str| Err(Fault::NotJson { detail: detail.into() });
    match line.trim_ascii_start().as_bytes() {
        [b'{', ..] => {}
        [b'[', ..] if wants_element(feed.options) => {}
        [b'[', ..] => return not_json("it is an array"),
        // The parser would copy a bare string whole into its error.
        _ => return not_json("it does not start with '{'"),
    }
    let find = |path, field| json::find(line, path, field);
    let text = |path| match find(path, Field::Text)? {
        text if text.starts_with('"') => Ok(text),
        _ => Err(Field::Text.unfit(format!("the field {path:?} is not a string"))),
    };
    let texts = feed.options.text_paths().map(text).collect::<Result<_, _>>()?;
    let has = |path: &str| json::find(line, path, Field::Name).is_ok();
    let name = name_path
        .get_or_insert_with(|| feed.options.name_path(has))
        .map(|it| find(it, Field::Name));
    Ok(Fields { texts, name: name.transpose()? })
}

/// The name that a JSON string or number stands for.
fn name(value: &str) -> Result<String, Fault> {
    match value.as_bytes() {
        b"\"\"" => Err(Field::Name.unfit("the name is empty")),
        [b'"', ..] => {
            let mut name = Vec::new();
            for piece in json::pieces(value) {
                let room = MAX_NAME_BYTES + 1 - name.len();
                name.extend(piece.as_str(&mut [0; 4]).bytes().take(room));
            }
            name_from(&name).map(String::from)
        }
        number @ [b'-' | b'0'..=b'9', ..] => name_from(number).map(String::from),
        _ => Err(Field::Name.unfit("the name is not a string or a number")),
    }
}
