//! Writes the sections of an index from the sorted text.

use super::ladder::{Rung, rungs_for};
use super::stores::Stores;
use crate::engines::{compact, fast, listing};
use crate::file::{Destination, Draft, Scratch, Section};
use crate::parts::catalog::{Folding, LineCounts};
use crate::parts::sort::{PackedText, Sorted};
use crate::parts::text_store::StoredText;
use crate::search::index::{CATALOG, OPTIONS};
use crate::types::error::{Error, Result};
use crate::types::options::{Candidate, Configuration, Options, Profile, Request};
use crate::types::progress::Meter;

/// What was asked for, the texts that are stored for it, and the file that receives its sections.
pub(super) struct SectionWriter<'a> {
    pub request: &'a Request,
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
        &self,
        sorted: &Sorted,
        text: PackedText,
        meter: &mut Meter<'_>,
    ) -> Result<Draft<'a>> {
        let rungs = rungs_for(self.request, &sorted.catalog);
        let Some(budget) = self.request.max_size else {
            return self.build(sorted, text, rungs[0], meter);
        };
        let stashed = text.stash(self.scratch)?;
        drop(text);
        let (mut smallest, mut done, mut tried) = (u64::MAX, 0.0, Vec::new());
        for rung in rungs {
            // Two settings for the stored text often come to the same documents.
            let stored = self.stores.of(rung).map(|stored| stored.size());
            if tried.contains(&(rung.profile, rung.sample_rate, stored)) {
                continue;
            }
            tried.push((rung.profile, rung.sample_rate, stored));
            // How many will be tried is not known, so each gets half of what is left.
            let share = done..f64::midpoint(done, 1.0);
            done = share.end;
            let draft = self.build(sorted, stashed.load()?, rung, &mut meter.again(share))?;
            if draft.len() <= budget {
                return Ok(draft);
            }
            smallest = smallest.min(draft.len());
        }
        Err(Error::OverBudget { budget, smallest })
    }

    /// Builds one configuration.
    fn build(
        &self,
        sorted: &Sorted,
        text: PackedText,
        rung: Rung,
        meter: &mut Meter<'_>,
    ) -> Result<Draft<'a>> {
        let Rung { profile, sample_rate, store_text, scan_below } = rung;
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
        let prefixes = sorted.prefixes(text, &mut meter.part(0.0..0.1))?;
        let meter = &mut meter.part(0.1..1.0);
        let linking = self.request.linking;
        let sample_rate = if profile == Profile::Fast {
            fast::build(sorted, &prefixes, linking, &mut draft, meter).map(|()| 1)?
        } else {
            compact::build(
                sorted,
                prefixes,
                stores_all,
                Candidate { profile, sample_rate, scan_below, linking },
                self.room,
                &mut draft,
                meter,
            )?
        };
        let built = Configuration { profile, sample_rate, scan_below, store_text };
        draft.add(OPTIONS, &Options { built, request: self.request.clone() })?;
        Ok(draft)
    }
}
