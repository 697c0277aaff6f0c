//! The numbers that lines have in the files that they came from.

use super::format::Format;
use super::options::Options;
use crate::{Kind, Shards, TextLine};

impl Options {
    /// The number of `line` as `grep -n` gives it, where these are the options [of](Self::of) `index`.
    ///
    /// A record that [`Format::Lines`] made is itself one line of a file, and has that line's number in its name.
    /// Any other line keeps its number in its record. An index stores only the format of its first inputs, so lines
    /// that were added later are known by their names, `FILE#1` and on. Takes one search for a name at most.
    ///
    /// ```
    /// let mut builder = crossdoc::Builder::new();
    /// builder.add("app.log#1", "started")?;
    /// builder.add("app.log#2", "disk full")?;
    /// let index = crossdoc::Shards::from(&builder.build()?);
    /// let line = index.lines().line_at(index.find("app.log#2").unwrap(), 0)?;
    /// assert_eq!(crossdoc::input::Options::of(&index).line_number(&index, line)?, 2);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Shards::record_at`].
    pub fn line_number(&self, index: &Shards, line: TextLine) -> Result<u64, crate::Error> {
        let record = index.record_at(line.span.document(), line.span.range().start)?;
        let numbered = record.name.rsplit_once('#').filter(|_| line.span == record.span);
        let own = numbered.and_then(|(file, number)| Some((file, number.parse().ok()?)));
        Ok(own
            .filter(|(file, _)| self.is_file_of_lines(index, file))
            .map_or(line.number, |(_, it)| it))
    }

    fn is_file_of_lines(&self, index: &Shards, file: &str) -> bool {
        // A header or a field may give a name such as `HG002#2`, whose first part has no extension.
        let may_be_given =
            (self.name_field.is_some() || index.is_uppercase() || index.kind() != Kind::Text)
                && !file.contains('.');
        let has_rows = || Format::of_name(file).is_some() || file.contains(".json");
        self.format == Some(Format::Lines)
            || !may_be_given && !has_rows() && index.find_record(&format!("{file}#1")).is_some()
    }
}
