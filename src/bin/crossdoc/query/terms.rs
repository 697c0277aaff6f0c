//! The bounds of a pattern, and the other patterns that go with it.

use std::ffi::OsString;

use anyhow::Result;
use crossdoc::{Boundary, Query};

use super::literals::Literals;

#[derive(clap::Args)]
pub struct TermArgs {
    /// Match only where no letter, digit or underscore is on either side
    #[arg(long, short, help_heading = HEADING)]
    pub word: bool,

    /// Match only at the start of this
    #[arg(long, value_name = "WHAT", help_heading = HEADING)]
    starts: Option<Unit>,

    /// Match only at the end of this
    #[arg(long, value_name = "WHAT", help_heading = HEADING)]
    ends: Option<Unit>,

    /// Match this text too; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = HEADING)]
    or: Vec<OsString>,

    /// Match only in documents that also hold this text; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = HEADING)]
    and: Vec<OsString>,

    /// Match only in documents that lack this text; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = HEADING)]
    not: Vec<OsString>,

    /// Allow up to K substituted bytes, at most 8; the time then grows with the pattern, and steeply with K
    #[arg(long, value_name = "K", default_value_t = 0, hide_default_value = true, help_heading = HEADING, value_parser = clap::value_parser!(u32).range(..=8))]
    pub mismatches: u32,

    /// Those three lists, once they have been read. They last as long as the command.
    #[arg(skip)]
    read: [&'static [Query<'static>]; 3],
}

const HEADING: &str = "Matching, for every pattern given";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Unit {
    Word,
    Line,
    Record,
}

impl TermArgs {
    #[inline]
    pub fn has_others(&self) -> bool {
        !(self.or.is_empty() && self.and.is_empty() && self.not.is_empty())
    }

    pub fn read(&mut self, literals: &Literals) -> Result<()> {
        let query = |text: &OsString| {
            let typed = &*Box::leak(Box::new(literals.read(text.as_encoded_bytes())?));
            Ok(self.matched(typed.into()))
        };
        let list = |texts: &[_]| texts.iter().map(query).collect::<Result<_>>().map(Vec::leak);
        self.read = [list(&self.or)?, list(&self.and)?, list(&self.not)?].map(|it| &*it);
        Ok(())
    }

    #[inline]
    pub fn around<'q>(&self, query: Query<'q>) -> Query<'q> {
        let [or, and, not] = self.read;
        // Most batches have none of these, and setting each would show in their time.
        if !self.word && self.starts.or(self.ends).is_none() && !self.has_others() {
            return query.mismatches(self.mismatches);
        }
        self.matched(query).or(or).and(and).not(not)
    }

    fn matched<'q>(&self, query: Query<'q>) -> Query<'q> {
        let boundary = |unit| match unit {
            Unit::Word => Boundary::Word,
            Unit::Line => Boundary::Line,
            Unit::Record => Boundary::Record,
        };
        let query = query.mismatches(self.mismatches).word(self.word);
        query.starts(self.starts.map(boundary)).ends(self.ends.map(boundary))
    }
}
