//! Writes the sections of an index from the sorted text.

use super::ladder::{Rung, rungs_for};
use super::stores::Stores;
use crate::engines::listing::summaries::{KeptNodes, add_summaries};
use crate::engines::{compact, fast, listing};
use crate::file::{Destination, Draft, Scratch, Section};
use crate::parts::catalog::{Folding, LineCounts};
use crate::parts::sort::{PackedText, Prefixes, Sorted};
use crate::parts::text_store::StoredText;
use crate::search::index::{CATALOG, OPTIONS};
use crate::types::error::{Error, Result};
use crate::types::options::{Candidate, Configuration, Options, Profile, Request, Threshold};
use crate::types::progress::Meter;

/// What was asked for, the texts that are stored for it, and the file that receives its sections.
pub(super) struct SectionWriter<'a> {
    pub request: Request,
    /// Whether the documents choose the profile, if the request does not.
    pub follows_data: bool,
    pub stores: Stores,
    pub line_counts: Option<LineCounts>,
    pub destination: &'a Destination<'a>,
    pub scratch: &'a Scratch,
    /// The bytes that the writers of one pass may take together.
    pub room: u64,
}

impl<'a> SectionWriter<'a> {
    /// Builds the one configuration that was asked for, or under a budget of size the first that fits.
    pub fn build_first_that_fits(
        &mut self,
        sorted: &Sorted,
        text: PackedText,
        meter: &mut Meter<'_>,
    ) -> Result<Draft<'a>> {
        let Some(budget) = self.request.max_size else {
            let prefixes = sorted.prefixes(text, &mut meter.part(0.0..0.1))?;
            let rung = self.only_rung(sorted, &prefixes);
            return self.build(sorted, prefixes, rung, meter);
        };
        let rungs = rungs_for(&self.request, &sorted.catalog);
        let stashed = text.stash(self.scratch)?;
        drop(text);
        let (mut done, mut smallest, mut tried) = (0.0, (u64::MAX, rungs[0]), Vec::new());
        for rung in rungs.into_iter().map(Some).chain([None]) {
            // Summaries are what bounds the time of a query, so they are given up last.
            let rung = match (rung, self.request.summaries) {
                (Some(rung), _) => rung,
                (None, Threshold::Automatic) => Rung { summaries: Threshold::Off, ..smallest.1 },
                (None, _) => break,
            };
            // Two settings for the stored text often come to the same documents.
            let stored = self.stores.of(rung).map(|stored| stored.size());
            let key = (rung.profile, rung.sample_rate, stored, rung.summaries);
            if tried.contains(&key) {
                continue;
            }
            tried.push(key);
            // How many will be tried is not known, so each gets half of what is left.
            let share = done..f64::midpoint(done, 1.0);
            done = share.end;
            let meter = &mut meter.again(share);
            let prefixes = sorted.prefixes(stashed.load()?, &mut meter.part(0.0..0.1))?;
            let draft = self.build(sorted, prefixes, rung, meter)?;
            if draft.len() <= budget {
                return Ok(draft);
            }
            smallest = std::cmp::min_by_key(smallest, (draft.len(), rung), |it| it.0);
        }
        Err(Error::OverBudget { budget, smallest: smallest.0 })
    }

    /// The configuration of a build with no budget of size. On near-copies `small` takes a quarter to a half of what
    /// `compact` does, and counts nearly as fast.
    fn only_rung(&mut self, sorted: &Sorted, prefixes: &Prefixes) -> Rung {
        let first = rungs_for(&self.request, &sorted.catalog)[0];
        if !self.follows_data || self.request.profile.is_some() || !prefixes.has_long_runs() {
            return first;
        }
        self.request.prefers_small = true;
        let small = rungs_for(&self.request, &sorted.catalog)[0];
        // The text was stored before the sort. Nearly always it is cheap, and then `small` stores all of it too.
        if self.stores.is_cheap { small } else { Rung { store_text: first.store_text, ..small } }
    }

    /// Builds one configuration, and reports on all but the first tenth of that work.
    fn build(
        &self,
        sorted: &Sorted,
        prefixes: Prefixes,
        rung: Rung,
        meter: &mut Meter<'_>,
    ) -> Result<Draft<'a>> {
        let Rung { profile, sample_rate, store_text, scan_below, summaries } = rung;
        let stored = self.stores.of(rung);
        let stores_all = stored.as_ref().is_some_and(StoredText::holds_all);
        let ready = [
            Some(Section::new(CATALOG, &sorted.catalog)),
            sorted.catalog.folding().map(|it| Section::new(Folding::SECTION, &it.differences)),
            self.line_counts.as_ref().map(|counts| Section::new(LineCounts::SECTION, counts)),
            stored.map(|stored| Section::new(StoredText::SECTION, &stored)),
        ];
        let own = if profile == Profile::Fast { fast::SECTIONS } else { compact::SECTIONS };
        let later = [own, listing::SECTIONS, &[OPTIONS]].concat();
        let mut draft = Draft::new(
            self.destination,
            ready.into_iter().flatten().collect(),
            &later,
            self.scratch,
        )?;
        let mut kept = KeptNodes::new(summaries, prefixes.has_long_runs(), self.scratch);
        let (linking, indexing) = (self.request.linking, &mut meter.part(0.1..0.9));
        let sample_rate = if profile == Profile::Fast {
            fast::build(sorted, prefixes, linking, &mut kept, &mut draft, indexing).map(|()| 1)?
        } else {
            let candidate = Candidate { profile, sample_rate, scan_below, linking, stores_all };
            compact::build(sorted, prefixes, candidate, &mut kept, self.room, &mut draft, indexing)?
        };
        let budget = match (summaries, profile) {
            (Threshold::From(_), _) => u64::MAX,
            // Among near-copies a share of so small an index would buy next to nothing.
            (_, Profile::Tiny) => (draft.len() * 12 / 100).max(sorted.len() / 100),
            _ => draft.len() * 7 / 100,
        };
        add_summaries(sorted, kept, (budget, self.room), &mut draft, &mut meter.part(0.9..1.0))?;
        let built = Configuration { profile, sample_rate, scan_below, store_text };
        draft.add(OPTIONS, &Options { built, request: self.request.clone() })?;
        Ok(draft)
    }
}
