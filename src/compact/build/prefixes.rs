//! The sections that derive from the LCP array: listing, counting, links and minima.

use super::Context;
use crate::bits::{Flags, MinimaWriter};
use crate::compact::lcp::{LONG, LongLcp, LongLcpWriter};
use crate::compact::section;
use crate::error::Result;
use crate::links::{Links, LinksWriter};
use crate::listing::ListingWriter;
use crate::progress::Meter;
use crate::sort::{Pass, Prefixes, Suffix};
use crate::store::Draft;

/// The most that the writers here hold beside their spools: three bits a symbol for the long LCP, or
/// somewhat less for the links and the listing.
pub(crate) const PREFIX_BYTES_A_SYMBOL: f64 = 0.4;

/// What format 2 adds to an index besides the links, at most. With it they stay under a bit a symbol.
const FIXED_BITS: u64 = 8 * 512;

/// What the pass tells about the text.
pub(super) struct Learnt {
    /// Whether the links are the only LCP that is stored.
    pub is_linked: bool,
    /// The runs in the generalized transform.
    pub runs: u64,
}

pub(super) fn add(
    context: Context<'_>,
    prefixes: &Prefixes,
    draft: &mut Draft<'_>,
    meter: &mut Meter<'_>,
) -> Result<Learnt> {
    let Context { sorted, scratch, tuning } = context;
    let (catalog, len) = (&sorted.catalog, sorted.len());
    let mut listing =
        ListingWriter::new(len, catalog.documents(), tuning.block, tuning.uncounted, scratch);
    let mut links =
        LinksWriter::new(len, (len - catalog.pieces.count()).saturating_sub(FIXED_BITS))?;
    let mut minima = MinimaWriter::new(tuning.block, scratch);
    let (mut last, mut runs) = (Suffix::default(), 0);
    let mut link = |_, suffixes: &[Suffix]| {
        let mut above = last;
        for suffix in suffixes {
            minima.push(suffix.lcp);
            runs += u64::from(suffix.before != above.before);
            if (suffix.lcp >= links.threshold()) & suffix.begins_match_with(&above) {
                links.add(above.pos, suffix.pos, suffix.lcp);
            }
            above = *suffix;
        }
        last = above;
    };
    let mut list = |first, suffixes: &[Suffix]| listing.extend(first, suffixes);
    let pass = Pass { lcps: Some(prefixes), documents: true };
    sorted.scan(pass, vec![&mut list, &mut link], &mut meter.part(0.0..0.9))?;

    let (links, fit) = links.finish(tuning.link_growth, scratch)?;
    let links = (fit || tuning.links_alone).then_some(links);
    let threshold = links.as_ref().map(Links::threshold);
    let threshold = threshold.filter(|&threshold| threshold <= LONG || tuning.links_alone);
    draft.add(section::LINKS, &links)?;
    drop(links);
    let (block, floor) =
        threshold.map_or((tuning.block, LONG), |threshold| (tuning.linked_block, threshold));
    draft.add(section::LCP_MINIMA, &minima.finish()?.thinned(block, floor, scratch)?)?;
    listing.finish(draft)?;

    let long = threshold.is_none().then(|| long_lcp(context, prefixes, &mut meter.part(0.9..1.0)));
    let (lcp, flags) = long.transpose()?.unzip();
    draft.add(section::LCP, &lcp)?;
    draft.add(section::LCP_FLAGS, &flags.flatten())?;
    Ok(Learnt { is_linked: threshold.is_some(), runs })
}

/// The long LCPs and their flags, in a pass that few texts need.
fn long_lcp(
    context: Context<'_>,
    prefixes: &Prefixes,
    meter: &mut Meter<'_>,
) -> Result<(LongLcp, Option<Flags>)> {
    let Context { sorted, scratch, tuning } = context;
    let (mut long, mut above) = (LongLcpWriter::new(sorted.len())?, Suffix::default());
    let mut flags = (!tuning.favours_size).then(|| Flags::start(scratch));
    let mut stage = |_, suffixes: &[Suffix]| {
        for suffix in suffixes {
            flags.iter_mut().for_each(|flags| flags.push((suffix.lcp >= LONG).into(), 1));
            if (suffix.lcp >= LONG) & suffix.begins_match_with(&above) {
                long.add(suffix.pos, suffix.lcp);
            }
            above = *suffix;
        }
    };
    sorted.scan(Pass { lcps: Some(prefixes), documents: false }, vec![&mut stage], meter)?;
    Ok((long.finish(scratch)?, flags.map(Flags::finish).transpose()?))
}
