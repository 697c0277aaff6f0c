//! Decides which documents have their text stored, and stores them once for all the rungs of the ladder.

use super::ladder::Rung;
use crate::engines::compact::is_short;
use crate::parts::catalog::Bounds;
use crate::parts::text_store::{Input, StoredText};
use crate::types::error::Result;
use crate::types::options::{Profile, StoreText};
use crate::types::progress::Meter;

/// A document of up to this length is read by LF steps in about the time of a few lookups.
const LONGEST_WALKED: u64 = if cfg!(test) { 40 } else { 4096 };
/// `StoreText::Needed` stores every document if that takes at most this many bits a symbol.
const CHEAP_BITS: f64 = 0.55;

/// The stored texts that the rungs of one build call for.
#[derive(Default)]
pub(super) struct Stores {
    all: Option<StoredText>,
    /// Whether `all` is so small that `StoreText::Needed` takes it.
    pub is_cheap: bool,
    /// The stored text for `StoreText::Needed`, for each value of `scan_below` among the rungs.
    needed: Vec<(u64, Option<StoredText>)>,
}

impl Stores {
    pub fn new(input: &Input<'_>, rungs: &[Rung], meter: &mut Meter<'_>) -> Result<Self> {
        let rungs_with = |setting| {
            rungs
                .iter()
                .filter(move |rung| rung.store_text == setting && rung.profile != Profile::Fast)
        };
        let mut lengths: Vec<u64> =
            rungs_with(StoreText::Needed).map(|rung| rung.scan_below).collect();
        lengths.dedup();
        let symbols: u64 = input.documents().map(|document| document.len).sum();
        let cheap = (symbols as f64 * CHEAP_BITS / 8.0) as u64;
        let needs_all = |scan_below| {
            let is_needed = needed(input, scan_below);
            input.documents().all(|document| is_needed(&document))
        };

        let is_wanted = rungs_with(StoreText::All).next().is_some()
            || lengths.iter().any(|&len| needs_all(len));
        let mut stores = Self::default();
        if is_wanted || !lengths.is_empty() {
            let most_bytes = if is_wanted { u64::MAX } else { cheap };
            let share = if lengths.is_empty() { 1.0 } else { 0.5 };
            stores.all = input.store(&|_| true, most_bytes, &mut meter.part(0.0..share))?;
        }
        stores.is_cheap = stores.all.as_ref().is_some_and(|all| all.size() <= cheap);
        for (number, &scan_below) in lengths.iter().enumerate() {
            let is_needed = needed(input, scan_below);
            let done = |stores: usize| 0.5 + 0.5 * stores as f64 / lengths.len() as f64;
            let stored = match &stores.all {
                Some(all) if stores.is_cheap || needs_all(scan_below) => Some(all.clone()),
                _ if !input.documents().any(|document| is_needed(&document)) => None,
                _ => input.store(
                    &is_needed,
                    u64::MAX,
                    &mut meter.part(done(number)..done(number + 1)),
                )?,
            };
            stores.needed.push((scan_below, stored));
        }
        Ok(stores)
    }

    pub fn of(&self, rung: Rung) -> Option<StoredText> {
        let needed = self.needed.iter().find(|(len, _)| *len == rung.scan_below);
        match rung.store_text {
            StoreText::All => self.all.clone(),
            StoreText::Needed if self.is_cheap => self.all.clone(),
            StoreText::Needed => needed.and_then(|(_, stored)| stored.clone()),
            StoreText::None => None,
        }
    }
}

/// Returns a test of whether a document needs its text stored, if documents under `scan_below` have no array.
///
/// A document needs it if it has no array and is too long to read by LF steps. If there is any such document, the
/// shorter ones are stored too, provided that they are a small share of the text. That costs little and spares them
/// the walk.
fn needed(input: &Input<'_>, scan_below: u64) -> impl Fn(&Bounds) -> bool + use<> {
    let (mut all, mut walked, mut scanned) = (0, 0, 0);
    for document in input.documents() {
        all += document.len;
        if is_short(&document, scan_below) {
            *if document.len > LONGEST_WALKED { &mut scanned } else { &mut walked } += document.len;
        }
    }
    let includes_walked = scanned > 0 && walked < all / 8;
    move |document| {
        is_short(document, scan_below) && (includes_walked || document.len > LONGEST_WALKED)
    }
}
