//! Folds a collection, and records what that changes.

mod capitals;
mod drops;
mod marks;
mod unicode;

use std::ops::Range;

use capitals::CapitalsWriter;
use drops::DropsWriter;
use marks::MarksWriter;
#[cfg(test)]
pub(crate) use unicode::OTHER_UNICODE;

use super::{CaseMaps, Differences, FoldRules};
use crate::file::{Scratch, Stash};
use crate::parts::breaks::LONGEST_TAIL;
use crate::parts::catalog::collection::pieces;
use crate::parts::catalog::tape::Tape;
use crate::parts::catalog::{Catalog, Contents};
use crate::types::error::Result;
use crate::types::ids::Folded;
use crate::types::matching::Fold;
use crate::types::options::Request;

/// The bytes that are read at a time.
const PART: u64 = if cfg!(test) { 16 } else { 1 << 16 };

impl Contents {
    /// Folds the text as `request` asks, with `case_maps` or else with those of this version of Unicode. Returns the
    /// catalog and the bytes of the folded text. If there is nothing to fold, those are the ones that were given.
    pub fn fold(
        self,
        catalog: Catalog,
        request: &Request,
        case_maps: Option<CaseMaps>,
        scratch: &Scratch,
    ) -> Result<(Catalog, Self)> {
        let (rules, folds) = (FoldRules::new(request, None), request.folds);
        let has = |test: &dyn Fn(u8) -> bool| (0..=u8::MAX).any(|it| self.has(it) && test(it));
        // Even capitals need the maps, by which a literal is folded.
        let needs_maps = !request.ascii_case_only && has(&|byte| !byte.is_ascii());
        let has_case = needs_maps || has(&|byte| byte.is_ascii_lowercase());
        let mut capitals = (folds.has(Fold::Case) && has_case).then(|| {
            let maps = needs_maps.then(|| case_maps.unwrap_or_else(CaseMaps::of_unicode));
            CapitalsWriter::new(maps.unwrap_or_else(CaseMaps::empty), self.bytes.len(), scratch)
        });
        let mut uracils = (folds.has(Fold::Uracil) && has(&|byte| b"Uu".contains(&byte)))
            .then(|| MarksWriter::new(scratch));
        let mut drops =
            has(&|byte| rules.may_start_run(byte)).then(|| DropsWriter::new(rules, scratch));
        if capitals.is_none() && uracils.is_none() && drops.is_none() {
            return Ok((catalog, self));
        }

        let (mut folded, mut counts) = (Tape::default(), Box::new([0; 256]));
        if matches!(self.bytes, Stash::File(_)) {
            folded.move_to_file(scratch.clone())?;
        }
        let (mut window, mut part, mut record_starts) =
            (self.bytes.window(), Vec::new(), Vec::new());
        let mut read = 0;
        for len in catalog.record_lengths() {
            record_starts.push(folded.len());
            let (start, end) = (read, read + len);
            while read < end {
                let range = next_part(read..end, |range| window.get(range).map(safe_len))?;
                let (bytes, at) = (window.get(range.clone())?, Folded(folded.len()));
                part.clear();
                match &mut drops {
                    Some(drops) => drops.fold(bytes, read == start, &mut part),
                    None => part.extend_from_slice(bytes),
                }
                capitals.iter_mut().for_each(|capitals| capitals.fold(at, &mut part));
                uracils.iter_mut().for_each(|uracils| fold_uracil(at, &mut part, uracils));
                part.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
                folded.append(&part)?;
                read = range.end;
            }
        }
        let drops = drops.map(|writer| writer.finish(scratch)).transpose()?.flatten();
        let differences = Differences {
            capitals: capitals.map(|writer| writer.finish(folded.len())).transpose()?,
            drops: drops.map(|drops| (drops, catalog.pieces.clone())),
            uracils: uracils.map(|writer| writer.finish(folded.len())).transpose()?,
        };
        let mut catalog = Catalog {
            pieces: pieces(record_starts, folded.len(), catalog.both_strands),
            ..catalog
        };
        if !matches!(differences, Differences { capitals: None, drops: None, uracils: None }) {
            catalog.set_folding(differences);
        }
        Ok((catalog, Self { bytes: folded.finish()?, counts }))
    }
}

/// The part of the `rest` of a record to fold next. It is about [`PART`] long, unless that is all carriage returns.
fn next_part(
    rest: Range<u64>,
    mut safe_len: impl FnMut(Range<u64>) -> Result<usize>,
) -> Result<Range<u64>> {
    let mut len = PART;
    while len < rest.end - rest.start {
        match safe_len(rest.start..rest.start + len)? {
            0 => len *= 2,
            safe => return Ok(rest.start..rest.start + safe as u64),
        }
    }
    Ok(rest)
}

/// How many of `bytes` fold the same whatever follows: not a character that may be cut, nor a CR that may end a line.
fn safe_len(bytes: &[u8]) -> usize {
    let mut last = bytes.len().saturating_sub(LONGEST_TAIL as usize)..bytes.len();
    let whole = last.rfind(|&at| bytes[at] >= 0xc0).unwrap_or(bytes.len());
    bytes[..whole].iter().rposition(|&byte| byte != b'\r').map_or(0, |at| at + 1)
}

/// Turns each U of `text` into T, and marks it. The text lies at `start` of the folded text.
fn fold_uracil(start: Folded, text: &mut [u8], marks: &mut MarksWriter) {
    for (offset, byte) in (start.0..).zip(text) {
        match byte {
            b'T' | b't' => marks.end_run(),
            b'U' | b'u' => {
                marks.mark(offset..offset + 1);
                *byte -= 1;
            }
            _ => {}
        }
    }
}
