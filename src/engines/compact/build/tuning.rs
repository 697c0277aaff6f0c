//! Where each compressed profile stands between size and speed.

use crate::parts::csa::MAX_SAMPLE_RATE;
use crate::types::options::Profile;

pub(crate) const COMPACT_RATE: u64 = 24;
pub(crate) const SMALL_RATE: u64 = 64;

/// What a profile fixes before it has seen the text.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// The rows under each listing minimum, and under each LCP minimum that is searched by lookups.
    pub block: u64,
    /// The rows under each LCP minimum that is searched by links, which cost far less a row.
    pub linked_block: u64,
    /// The most rows whose documents are counted by looking them up.
    pub uncounted: u64,
    /// The factor by which the links may grow to reach spans of under 31 symbols.
    pub link_growth: f64,
    /// Whether to code runs, and to do without LCP flags.
    pub favours_size: bool,
    /// Whether links are the only stored LCP, however long they must be to fit their budget.
    pub links_alone: bool,
}

impl Tuning {
    /// The settings for a text of `len` symbols in this many `documents`.
    pub fn of(profile: Profile, len: u64, documents: u64) -> Self {
        // In long documents a pattern's rows repeat them, and a listing soon has them all. But among many
        // near-copies most patterns have one row in each, and those must be counted without a lookup.
        let fewer_than_documents = if documents > 32 { documents - 1 } else { u64::MAX };
        let uncounted = (len / documents.max(1)).isqrt().min(fewer_than_documents);
        let compact = Self {
            block: 16,
            linked_block: 64,
            uncounted: uncounted.clamp(32, 128),
            link_growth: 1.25,
            favours_size: false,
            links_alone: false,
        };
        let small =
            Self { block: 64, linked_block: 128, uncounted: 256, favours_size: true, ..compact };
        match profile {
            Profile::Tiny => Self {
                block: 512,
                linked_block: 1024,
                uncounted: u64::MAX,
                link_growth: 1.0,
                links_alone: true,
                ..small
            },
            Profile::Small => small,
            _ => compact,
        }
    }
}

/// The text positions between two samples, for each kind of sample.
#[derive(Clone, Copy)]
pub(super) struct Rates {
    pub suffix_array: u64,
    pub inverse: u64,
    /// Of a document's own suffix array.
    pub own: u64,
}

impl Rates {
    /// `is_linked` says that links have every long match, so that long spans seldom need a sample, and
    /// `stores_all` that extraction needs none.
    pub fn new(profile: Profile, rate: u64, is_linked: bool, stores_all: bool) -> Self {
        // A query takes one ISA sample but several SA samples, and a document's own only to list
        // its hits.
        let (inverse, own) = match profile {
            Profile::Tiny => (rate, rate),
            Profile::Small => (2 * rate, 4 * rate),
            _ if is_linked && stores_all => (16 * rate / 3, 2 * rate),
            _ if is_linked => (rate + rate / 3, 2 * rate),
            _ => (rate, rate),
        };
        Self {
            suffix_array: rate,
            inverse: inverse.min(MAX_SAMPLE_RATE),
            own: own.min(MAX_SAMPLE_RATE),
        }
    }
}

/// The sample rate for a text of `len` symbols whose transform has `runs` runs, unless one is given.
pub(super) fn default_rate(profile: Profile, len: u64, runs: u64) -> u64 {
    match profile {
        // The transform shrinks as its runs lengthen, and the samples must follow to stay a small
        // share. The square root splits the difference with the time of a lookup.
        // Where runs are very long, that alone would leave them too large a share.
        Profile::Tiny => (116 * 116 * len / runs.max(1))
            .isqrt()
            .max(6 * len / runs.max(1))
            .next_multiple_of(32)
            .clamp(2 * SMALL_RATE, MAX_SAMPLE_RATE),
        Profile::Small => SMALL_RATE,
        _ => COMPACT_RATE,
    }
}

/// The lowest that [`default_rate`] can be.
pub(super) fn least_default_rate(profile: Profile) -> u64 {
    default_rate(profile, 1, 1)
}
