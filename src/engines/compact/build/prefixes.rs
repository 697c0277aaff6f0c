//! The sections that derive from the LCP array: listing, counting, links and minima.

use super::Context;
use crate::engines::compact::lcp::{LONG, LongLcp, LongLcpWriter};
use crate::engines::compact::section;
use crate::engines::listing::ListingWriter;
use crate::engines::listing::summaries::KeptNodes;
use crate::file::Draft;
use crate::parts::bits::{Flags, MinimaWriter};
use crate::parts::csa::build::Survey;
use crate::parts::links::{Links, LinksWriter};
use crate::parts::sort::{Pass, Prefixes, Suffix};
use crate::types::error::Result;
use crate::types::ids::Row;
use crate::types::options::Threshold;
use crate::types::progress::Meter;

/// The most memory that the writers here need beside their spools, in bytes a symbol. The long LCPs take three bits a
/// symbol, and the links and the listing somewhat less.
pub(crate) const PREFIX_BYTES_A_SYMBOL: f64 = 0.4;

/// If the link threshold is at most this, the links are the only LCPs that are stored. A span that is too short for the
/// links is then found by backward search, in at most this many LF steps and mostly far fewer.
const MODERATE_THRESHOLD: u64 = if cfg!(test) { 48 } else { 256 };

/// What the pass tells about the text.
pub(super) struct Learnt {
    /// Whether the links are the only LCP that is stored.
    pub is_linked: bool,
    /// The log₂ of the rows in a block of the generalized BWT, or `None` if the whole BWT is to use one code.
    pub block_bits: Option<u64>,
}

pub(super) fn add(
    context: Context<'_>,
    prefixes: &Prefixes,
    linking: Threshold,
    summarized: &mut KeptNodes,
    draft: &mut Draft<'_>,
    meter: &mut Meter<'_>,
) -> Result<Learnt> {
    let Context { sorted, scratch, tuning } = context;
    let (catalog, len) = (&sorted.catalog, sorted.len());
    let mut listing = ListingWriter::new(sorted, tuning.block, tuning.counted, summarized, scratch);
    let mut links = LinksWriter::new(len, catalog.pieces.count(), linking, scratch)?;
    let mut minima = MinimaWriter::new(tuning.block, scratch);
    // Whether the LCP flags are wanted is known only after the pass.
    let mut flags = (!tuning.favours_size).then(|| Flags::start(scratch));
    let mut link = |_, suffixes: &[Suffix]| {
        links.extend(suffixes);
        suffixes.iter().for_each(|suffix| minima.push(suffix.lcp));
        if let Some(flags) = &mut flags {
            for word in suffixes.chunks(32) {
                let bits =
                    word.iter().rfold(0, |bits, suffix| bits << 1 | u64::from(suffix.lcp >= LONG));
                flags.push(bits, word.len() as u64);
            }
        }
    };
    let mut survey = Survey::new(&sorted.alphabet.totals, tuning.favours_size);
    let mut list = |first, suffixes: &[Suffix]| listing.extend(first, suffixes);
    let mut sample = |_, suffixes: &[Suffix]| survey.extend(suffixes, |suffix| suffix.before);
    let pass = Pass { lcps: Some(prefixes), documents: true, strands: false };
    sorted.scan(pass, vec![&mut list, &mut link, &mut sample], &mut meter.part(0.0..0.9))?;

    let links = links.finish(tuning.link_growth)?;
    let links = links.and_then(|(links, fit)| (fit || tuning.links_alone).then_some(links));
    let threshold = links.as_ref().map(Links::threshold);
    let threshold =
        threshold.filter(|&threshold| threshold <= MODERATE_THRESHOLD || tuning.links_alone);
    draft.add(section::LINKS, &links)?;
    drop(links);
    let (block, floor) =
        threshold.map_or((tuning.block, LONG), |threshold| (tuning.linked_block, threshold));
    draft.add(section::LCP_MINIMA, &minima.finish()?.thinned(block, floor, scratch)?)?;
    listing.finish(draft)?;

    let lcp = threshold.is_none().then(|| long_lcp(context, prefixes, &mut meter.part(0.9..1.0)));
    draft.add(section::LCP, &lcp.transpose()?)?;
    draft.add(
        section::LCP_FLAGS,
        &flags.filter(|_| threshold.is_none()).map(Flags::finish).transpose()?,
    )?;
    Ok(Learnt { is_linked: threshold.is_some(), block_bits: survey.finish() })
}

/// Builds the long LCPs, in an extra pass that few texts need. It measures an LCP only where a new match begins, since
/// the others follow from those.
fn long_lcp(context: Context<'_>, prefixes: &Prefixes, meter: &mut Meter<'_>) -> Result<LongLcp> {
    let (mut long, mut above) = (LongLcpWriter::new(context.sorted.len())?, Suffix::default());
    let mut pairs = Vec::new();
    let mut stage = |first: Row, suffixes: &[Suffix]| {
        pairs.clear();
        for (row, suffix) in (first.0..).zip(suffixes) {
            if (row > 0) & suffix.begins_match_with(&above) {
                pairs.push([suffix.pos, above.pos]);
            }
            above = *suffix;
        }
        for (&[pos, _], lcp) in
            pairs.iter().zip(prefixes.text.lcps(&pairs)).filter(|&(_, lcp)| lcp >= LONG)
        {
            long.add(pos, lcp);
        }
    };
    context.sorted.scan(Pass::default(), vec![&mut stage], meter)?;
    long.finish(context.scratch)
}
