//! JSON Lines. One line is held at a time, and its text is unescaped on the way to the sink.

use super::error::{Error, Fault, Field};
use super::feed::{Feed, MAX_NAME_BYTES, name_from};
use super::json::{self, Miss, Piece};
use super::lines::Lines;
use super::notices::NoticeKind;

/// What a line holds, as it is written there.
struct Fields<'a> {
    text: &'a str,
    name: Option<&'a str>,
}

pub fn read(mut lines: Lines<'_>, feed: &mut Feed<'_>) -> Result<(), Error> {
    let mut line = Vec::new();
    loop {
        match lines.next_into(&mut line, feed.max_line()) {
            Ok(false) => return Ok(()),
            // DOS editors end a file with Ctrl-Z.
            Ok(true) if matches!(line.trim_ascii(), [] | [0x1a]) => {}
            Ok(true) => read_line(&mut line, &lines, feed)?,
            Err(
                error @ Error {
                    fault: Fault::TooLong { .. } | Fault::LineOutOfMemory { .. }, ..
                },
            ) => {
                feed.skip(error)?;
            }
            Err(error) => return Err(error),
        }
    }
}

fn read_line(line: &mut [u8], lines: &Lines<'_>, feed: &mut Feed<'_>) -> Result<(), Error> {
    let mut parsed = parse(line, feed);
    if let Err(fault @ Fault::NotJson { .. }) = parsed {
        parsed = if json::blank_non_finite(line) { parse(line, feed) } else { Err(fault) };
    }
    let named = parsed.and_then(|fields| Ok((fields.name.map(name).transpose()?, fields)));
    let (name, fields) = match named {
        Ok(sound) => sound,
        Err(fault) => return feed.skip(lines.error(fault)),
    };

    let mut is_mended = fields.name.is_some_and(|name| {
        name.starts_with('"') && json::pieces(name).any(|piece| piece == Piece::LoneSurrogate)
    });
    let mut add = || {
        feed.start(name.as_deref(), Some(lines.number()))?;
        for piece in json::pieces(fields.text) {
            is_mended |= piece == Piece::LoneSurrogate;
            feed.append_text(piece.as_str(&mut [0; 4]).as_bytes())?;
        }
        feed.end()
    };
    add().map_err(|fault| lines.error(fault))?;
    if is_mended {
        feed.note(NoticeKind::LoneSurrogate, Some(lines.number()));
    }
    Ok(())
}

fn parse<'a>(line: &'a [u8], feed: &Feed<'_>) -> Result<Fields<'a>, Fault> {
    // The parser keeps a byte for each open bracket, in a vector that doubles.
    if line.len() > feed.max_line() / 3 {
        feed.check_memory(line.len() + 2 * json::depth(line))?;
    }
    let line = str::from_utf8(line).map_err(|_| Fault::NOT_UTF8)?;
    let not_json = |detail: &str| Err(Fault::NotJson { detail: detail.into() });
    let wants_element = feed.options.text_path().starts_with(|c: char| c == '[' || c.is_numeric());
    match line.trim_ascii_start().as_bytes() {
        [b'{', ..] => {}
        [b'[', ..] if wants_element => {}
        [b'[', ..] => return not_json("it starts an array; `jq -c '.[]'` writes an object a line"),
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
    let text = find(feed.options.text_path(), Field::Text)?;
    if !text.starts_with('"') {
        return Err(Fault::BadField {
            field: Field::Text,
            detail: "the text is not a string".into(),
        });
    }
    let name = feed.options.name_field.as_deref().map(|path| find(path, Field::Name));
    Ok(Fields { text, name: name.transpose()? })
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
