//! JSON objects, one to a line or in an array. One is held at a time, and its text is unescaped on the way to
//! the sink.

use super::array::{self, Values};
use super::error::{Error, Fault, Field};
use super::feed::{Feed, MAX_NAME_BYTES, name_from};
use super::json::{self, Miss, Piece};
use super::lines::{Ending, Lines};
use super::notices::NoticeKind;
use super::options::Options;
use super::stream::{HEAD_BYTES, Stream};

/// The wanted fields of one object, as raw JSON with their quotes and escapes.
struct Fields<'a> {
    texts: Vec<&'a str>,
    name: Option<&'a str>,
}

pub fn read(mut text: Stream<'_>, feed: &mut Feed<'_>) -> Result<(), Error> {
    let head = text
        .peek(HEAD_BYTES)
        .map_err(|cause| Error::of_read(&feed.file, None, cause))?
        .trim_ascii_start();
    let first_line =
        head.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default().trim_ascii();
    if first_line == b"{" || array::starts(head) && !wants_element(feed.options) {
        return read_values(Values::new(text), feed);
    }
    let (mut lines, mut line) = (Lines::of_text(&feed.file, text, Ending::Any), Vec::new());
    loop {
        match lines.next_into(&mut line, feed.max_line()) {
            Ok(false) => return Ok(()),
            // DOS editors end a file with Ctrl-Z.
            Ok(true) if matches!(line.trim_ascii(), [] | [0x1a]) => {}
            Ok(true) => read_object(&mut line, lines.number(), lines.number(), feed)?,
            Err(
                error @ Error {
                    fault: Fault::TooLong { .. } | Fault::LineOutOfMemory { .. }, ..
                },
            ) => feed.skip(error)?,
            Err(error) => return Err(error),
        }
    }
}

fn read_values(mut values: Values<'_>, feed: &mut Feed<'_>) -> Result<(), Error> {
    let (file, mut value) = (&*feed.file.clone(), Vec::new());
    for number in 1.. {
        if !values.advance().map_err(|cause| Error::of_read(file, Some(values.line), cause))? {
            break;
        }
        let line = values.line;
        let held = values
            .read(&mut value, feed.max_line())
            .map_err(|cause| Error::of_read(file, Some(line), cause))?;
        // Skipping a value that has swallowed the objects after it would lose those too.
        let may_hide_objects = || held.is_err() || memchr::memmem::find(&value, b"\n{").is_some();
        if values.is_cut && !values.is_open && may_hide_objects() {
            let detail = "a quote or a bracket is never closed, and takes in the rest of the file";
            return Err(Fault::malformed(detail).at(file, Some(line)));
        }
        match held {
            Ok(()) => read_object(&mut value, line, number, feed)?,
            Err(fault) => feed.skip(fault.at(file, Some(line)))?,
        }
    }
    // A broken quote or bracket swallows all that follows it, so this cannot be skipped.
    let unclosed =
        Fault::malformed("the array is never closed, so the file is truncated or damaged");
    if values.is_open { Err(unclosed.at(file, Some(values.line))) } else { Ok(()) }
}

/// The `object` starts on `line`, and is named by its `number` unless it has a name.
fn read_object(
    object: &mut [u8],
    line: u64,
    number: u64,
    feed: &mut Feed<'_>,
) -> Result<(), Error> {
    let mut parsed = parse(object, feed);
    if let Err(fault @ Fault::NotJson { .. }) = parsed {
        parsed = if json::blank_non_finite(object) { parse(object, feed) } else { Err(fault) };
    }
    let named = parsed.and_then(|fields| Ok((fields.name.map(name).transpose()?, fields)));
    let (name, fields) = match named {
        Ok(sound) => sound,
        Err(fault) => return feed.skip(fault.at(&feed.file, Some(line))),
    };

    let mut is_mended = fields.name.is_some_and(|name| {
        name.starts_with('"') && json::pieces(name).any(|piece| piece == Piece::LoneSurrogate)
    });
    let mut add = || {
        feed.start_numbered(name.as_deref(), Some(line), Some(number))?;
        for (place, text) in fields.texts.iter().enumerate() {
            feed.append_between_fields(place)?;
            for piece in json::pieces(text) {
                is_mended |= piece == Piece::LoneSurrogate;
                feed.append_text(piece.as_str(&mut [0; 4]).as_bytes())?;
            }
        }
        feed.end()
    };
    add().map_err(|fault| fault.at(&feed.file, Some(line)))?;
    if is_mended {
        feed.note(NoticeKind::LoneSurrogate, Some(line));
    }
    Ok(())
}

/// Whether the path of the text field starts with an array index. If so, a line that is an array is one record.
fn wants_element(options: &Options) -> bool {
    options.text_path().starts_with(|c: char| c == '[' || c.is_numeric())
}

fn parse<'a>(line: &'a [u8], feed: &Feed<'_>) -> Result<Fields<'a>, Fault> {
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
    let find = |path, field| {
        json::find(line, path).map_err(|miss| match miss {
            Miss::Path(detail) => Fault::BadField { field, detail },
            // The parser sees one line, so its own line number would mislead.
            Miss::Syntax(cause) => {
                Fault::NotJson { detail: cause.to_string().replace(" line 1 column", " column") }
            }
        })
    };
    let text = |path| match find(path, Field::Text)? {
        text if text.starts_with('"') => Ok(text),
        _ => Err(Fault::BadField { field: Field::Text, detail: "the text is not a string".into() }),
    };
    let texts = feed.options.text_paths().map(text).collect::<Result<_, _>>()?;
    let name = feed.options.name_field.as_deref().map(|path| find(path, Field::Name));
    Ok(Fields { texts, name: name.transpose()? })
}

/// The name that a JSON string or number stands for.
fn name(value: &str) -> Result<String, Fault> {
    let unfit = |detail: &str| Err(Fault::BadField { field: Field::Name, detail: detail.into() });
    match value.as_bytes() {
        b"\"\"" => unfit("the name is empty"),
        [b'"', ..] => {
            let mut name = Vec::new();
            for piece in json::pieces(value) {
                let room = MAX_NAME_BYTES + 1 - name.len();
                name.extend(piece.as_str(&mut [0; 4]).bytes().take(room));
            }
            name_from(&name).map(String::from)
        }
        number @ [b'-' | b'0'..=b'9', ..] => name_from(number).map(String::from),
        _ => unfit("the name is not a string or a number"),
    }
}
