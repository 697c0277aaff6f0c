//! Answers the rows of a file of regions, and says what is odd about them.

use std::path::Path;

use anyhow::{Result, anyhow};
use crossdoc::Shards;
use crossdoc::input::{Encoding, Error, Region, RegionOptions, RegionRows, Regions};

use super::Request;
use super::output::{Answer, Message, printer, respond};
use crate::ordered::{self, Results};
use crate::table::Table;
use crate::{hints, names, open};

const EMPTY_ROW: &str = "a row of length zero occurs nowhere; the starts of BED are 0-based";
const FOREIGN_LABEL: &str = "a label is not UTF-8, and is kept as bytes; --encoding converts it";

pub struct RegionFile<'a> {
    index: &'a Shards,
    path: &'a Path,
    pub options: RegionOptions,
    skip_invalid: bool,
}

impl<'a> RegionFile<'a> {
    pub fn new(
        index: &'a Shards,
        path: &'a Path,
        encoding: Option<Encoding>,
        skip_invalid: bool,
    ) -> Self {
        let mut options = RegionOptions::default();
        options.encoding = encoding;
        Self { index, path, options, skip_invalid }
    }

    /// Answers the rows on several threads, and prints the answers in order.
    pub fn answer(&self, threads: usize, table: &Table, answer: impl Answer) -> Result<()> {
        let work = |rows, results: &Results<Message>| {
            let mut requests = Vec::new();
            let parsed =
                self.parse(rows, |it| requests.push(Request::from(it)), |it| results.send(it));
            respond(&requests, table, &answer, results).and(parsed)
        };
        ordered::run(threads, self.open()?, work, printer())
    }

    /// The rows as they are read. An error comes after the rows before it.
    pub fn read(self) -> Result<impl Iterator<Item = Result<Region<'a>>>> {
        let mut say = printer();
        Ok(self.open()?.flat_map(move |rows| {
            let mut regions = Vec::new();
            let failure = self.parse(rows, |it| regions.push(Ok(it)), &mut say).err();
            regions.into_iter().chain(failure.map(Err))
        }))
    }

    fn open(&self) -> Result<Regions<'a>> {
        let regions =
            Regions::open(self.index, self.path, &self.options).map_err(hints::explain)?;
        regions.notice().iter().for_each(hints::report);
        Ok(regions)
    }

    /// Hands `take` the regions of `rows`, as far as a bad one that is not to be skipped.
    fn parse(
        &self,
        rows: Result<RegionRows<'a>, Error>,
        mut take: impl FnMut(Region<'a>),
        mut say: impl FnMut(Message) -> Result<()>,
    ) -> Result<()> {
        open::check()?;
        let (file, mut warned) = (self.path.display(), [false; 2]);
        for region in rows.map_err(hints::explain)? {
            let region = match region {
                Ok(region) => region,
                Err(error) if self.skip_invalid => {
                    say(Message::Warning(error.to_string()))?;
                    continue;
                }
                Err(error) => {
                    let (line, way_past) =
                        (error.line.unwrap_or_default(), hints::way_past(&error));
                    let unknown = names::explain(self.index, &error.fault);
                    return Err(unknown.map_or_else(
                        || hints::explain(error),
                        |it| anyhow!("{file}:{line}: {it}{way_past}"),
                    ));
                }
            };
            let is_foreign = region.label.as_ref().is_some_and(|it| str::from_utf8(it).is_err());
            let doubts = [(region.span.is_empty(), EMPTY_ROW), (is_foreign, FOREIGN_LABEL)];
            for ((holds, warning), warned) in doubts.into_iter().zip(&mut warned) {
                if holds && !std::mem::replace(warned, true) {
                    say(Message::Once(format!("{file}:{}", region.line), warning))?;
                }
            }
            take(region);
        }
        Ok(())
    }
}
