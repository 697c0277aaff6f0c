//! JSON Lines. Fields that are not wanted are checked and stepped over, at any depth.

use std::borrow::Cow;
use std::fmt;

use anyhow::{Context, Result, anyhow, bail};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::lines::Lines;
use super::sequences::Records;
use super::{ReadOptions, Sink, normalize_newlines};
use crate::report;

const MAX_LINE_BYTES: usize = 1 << 30;

pub fn read(lines: &mut Lines, options: &ReadOptions, sink: &mut Sink) -> Result<()> {
    let mut line = Vec::new();
    while lines.next_into(&mut line, MAX_LINE_BYTES)? {
        if line.trim_ascii().is_empty() {
            continue;
        }
        match parse(&line, options) {
            Ok((name, text)) => {
                add(name, &text, lines, options, sink).map_err(|cause| lines.error(cause))?
            }
            Err(cause) if options.skip_invalid => report::warning(lines.error(cause)),
            Err(cause) => {
                return Err(
                    lines.error(format_args!("{cause:#} (--skip-invalid goes on past bad lines)"))
                );
            }
        }
    }
    Ok(())
}

fn add(
    name: Option<String>,
    text: &str,
    lines: &Lines,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<()> {
    match name {
        Some(name) => sink.start_record(&name, lines.number())?,
        None => sink.start_document(&format!("{}#{}", lines.name(), lines.number()))?,
    }
    let text = text.as_bytes();
    sink.append(&if options.normalize_newlines {
        normalize_newlines(text)
    } else {
        Cow::Borrowed(text)
    })
}

/// The name, if a field gives it, and the text.
fn parse(line: &[u8], options: &ReadOptions) -> Result<(Option<String>, String)> {
    let line =
        str::from_utf8(line).map_err(|_| anyhow!("not UTF-8; name the file's --encoding"))?;
    let mended;
    let object: Object = match serde_json::from_str(line) {
        Ok(object) => object,
        Err(cause) => {
            mended = without_non_finite(line);
            let hint = "--format lines reads lines as they are";
            serde_json::from_str(&mended)
                .map_err(|_| anyhow!("not one JSON object ({}); {hint}", explain(&cause)))?
        }
    };

    let text = object.field(options.text_field.as_deref().unwrap_or("text"), "--text-field")?;
    let text = string(text)
        .context("the text is not a sound string; choose another field with --text-field")?;
    let Some(field) = &options.name_field else { return Ok((None, text)) };
    let name = object.field(field, "--name-field")?;
    let is_number = name.get().starts_with(|first: char| first == '-' || first.is_ascii_digit());
    let name = if is_number { Ok(name.get().into()) } else { string(name) };
    Ok((Some(name.context("the name is not a string or a number; see --name-field")?), text))
}

/// Python writes NaN and Infinity, which JSON lacks. Outside strings, this makes them null.
fn without_non_finite(line: &str) -> String {
    let mut in_string = false;
    let mend = |part: &str| {
        let was_in_string = in_string;
        let backslashes = part.bytes().rev().skip(1).take_while(|&byte| byte == b'\\').count();
        in_string ^= backslashes.is_multiple_of(2);
        let words = ["-Infinity", "Infinity", "NaN"].into_iter().filter(|_| !was_in_string);
        words.fold(part.to_owned(), |part, word| part.replace(word, "null"))
    };
    line.split_inclusive('"').map(mend).collect()
}

fn string(value: &RawValue) -> Result<String> {
    serde_json::from_str(value.get()).map_err(|cause| anyhow!(explain(&cause)))
}

/// The parser sees one line, so its own line number would mislead.
fn explain(cause: &serde_json::Error) -> String {
    let message: String = cause.to_string().replace(" line 1 column", " column");
    if message.len() > 200 { format!("an error at column {}", cause.column()) } else { message }
}

/// A map would keep only the last of two fields with one name.
struct Object<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Object<'a> {
    /// The field called `path`, or failing that the one reached through its dots.
    fn field(&self, path: &str, flag: &str) -> Result<&'a RawValue> {
        let named =
            |name| self.0.iter().filter(move |(key, _)| key == name).map(|&(_, value)| value);
        let (name, rest) = match path.split_once('.') {
            Some((outer, rest)) if named(path).next().is_none() => (outer, Some(rest)),
            _ => (path, None),
        };
        match (named(name).collect::<Vec<_>>().as_slice(), rest) {
            (&[value], None) => Ok(value),
            (&[value], Some(rest)) => match serde_json::from_str::<Object>(value.get()) {
                Ok(inner) => inner.field(rest, flag),
                Err(_) => bail!("the field {name:?} is not an object; see {flag}"),
            },
            ([], _) => {
                let known: Vec<_> = self.0.iter().take(12).map(|(key, _)| key).collect();
                bail!("no field {path:?}; choose one of {known:?} with {flag}")
            }
            _ => bail!("the field {name:?} occurs twice; see {flag}"),
        }
    }
}

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Object<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(field) = map.next_entry()? {
            self.0.push(field);
        }
        Ok(self)
    }
}
