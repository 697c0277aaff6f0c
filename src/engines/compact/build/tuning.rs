//! Where each compressed profile stands between size and speed.

use crate::engines::listing::Counted;
use crate::parts::csa::MAX_SAMPLE_RATE;
use crate::types::options::Profile;

pub(crate) const COMPACT_RATE: u64 = 24;
pub(crate) const SMALL_RATE: u64 = 64;

/// What a profile fixes before it has seen the text.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// The rows in a block of the listing's minima. Blocks of LCP minima have this size too if lookups search them.
    pub block: u64,
    /// The rows in a block of LCP minima if links search it. A link costs far less than a lookup, so this is larger.
    pub linked_block: u64,
    pub counted: Counted,
    /// The factor by which the links may grow in return for a threshold under 31 symbols.
    pub link_growth: f64,
    /// Whether to run-length code the BWTs, and to leave out the LCP flags.
    pub favours_size: bool,
    /// Whether links are the only stored LCPs, however high their threshold must be to fit their budget.
    pub links_alone: bool,
}

impl Tuning {
    /// The settings for a text of `len` symbols in this many `documents`.
    pub fn of(profile: Profile, len: u64, documents: u64, has_long_runs: bool) -> Self {
        // A long document holds a pattern many times, so a listing soon meets every document and stored counts gain
        // little. But among many near-copies most patterns have one row in each document. Nodes of that size must keep
        // their counts, so the limit stays under the number of documents.
        let fewer_than_documents = if documents > 32 { documents - 1 } else { u64::MAX };
        let uncounted = (len / documents.max(1)).isqrt().min(fewer_than_documents);
        let over = |small| Counted { small, rows_a_document: None };
        let compact = Self {
            block: 16,
            linked_block: 64,
            counted: over(uncounted.clamp(32, 128)),
            link_growth: 1.25,
            favours_size: false,
            links_alone: false,
        };
        let small = Self {
            block: 64,
            linked_block: 128,
            counted: over(192),
            favours_size: true,
            ..compact
        };
        match profile {
            Profile::Tiny => Self {
                block: 512,
                linked_block: 1024,
                counted: Counted::beside_summaries(has_long_runs),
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
    /// The text positions between two SA samples of a document's own array.
    pub own: u64,
}

impl Rates {
    /// Derives all three rates from the SA sample `rate`. If `is_linked`, the links cover every long match, so long
    /// spans seldom need a sample. If `stores_all`, all the text is stored, so extraction needs no sample.
    pub fn new(profile: Profile, rate: u64, is_linked: bool, stores_all: bool) -> Self {
        // A query uses several SA samples but only one ISA sample, and it uses a document's own samples mainly to list
        // its hits. So those two kinds can be sparser.
        let (inverse, own) = match profile {
            Profile::Tiny => (rate, rate),
            Profile::Small => (2 * rate, 3 * rate),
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

/// The default sample rate for a text of `len` symbols whose BWT has `runs` runs.
pub(super) fn default_rate(profile: Profile, len: u64, runs: u64) -> u64 {
    match profile {
        // The BWT shrinks as its runs lengthen, so the samples must thin out to stay a small share of the index. The
        // rate grows with the square root of the mean run, as a compromise with the time of a lookup. Where runs are
        // very long that is not enough, and the rate is 6 × the mean run.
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
