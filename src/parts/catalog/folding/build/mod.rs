//! Folds a collection, and records what that changes.

mod capitals;
mod spaces;
mod unicode;

use capitals::CapitalsWriter;
use spaces::SpacesWriter;

use super::Differences;
use super::letters::wide_character;
use crate::file::{Scratch, Stash};
use crate::parts::breaks::LONGEST_TAIL;
use crate::parts::catalog::collection::pieces;
use crate::parts::catalog::tape::Tape;
use crate::parts::catalog::{Catalog, Source};
use crate::types::error::Result;
use crate::types::ids::Folded;
use crate::types::options::Request;

/// The bytes that are read at a time.
const PART: u64 = if cfg!(test) { 16 } else { 1 << 16 };

impl Source {
    /// Folds the text as `request` asks. Returns the catalog and the bytes of the folded text.
    pub fn fold(
        self,
        catalog: Catalog,
        request: &Request,
        scratch: &Scratch,
    ) -> Result<(Catalog, Self)> {
        if !request.fold_case && !request.fold_space {
            return Ok((catalog, self));
        }
        let mut capitals =
            request.fold_case.then(|| CapitalsWriter::new(self.bytes.len(), scratch));
        let mut spaces = request.fold_space.then(|| SpacesWriter::new(scratch));
        let (mut folded, mut counts) = (Tape::default(), Box::new([0; 256]));
        if matches!(self.bytes, Stash::File(_)) {
            folded.move_to_file(scratch.clone())?;
        }
        let (mut window, mut part, mut record_starts) =
            (self.bytes.window(), Vec::new(), Vec::new());
        let mut read = 0;
        for len in catalog.record_lengths() {
            record_starts.push(folded.len());
            let end = read + len;
            while read < end {
                let bytes = window.get(read..end.min(read + PART + LONGEST_TAIL))?;
                let bytes = &bytes[..whole_characters(bytes)];
                read += bytes.len() as u64;
                part.clear();
                match &mut spaces {
                    Some(spaces) => spaces.fold(bytes, &mut part),
                    None => part.extend_from_slice(bytes),
                }
                capitals
                    .iter_mut()
                    .for_each(|capitals| capitals.fold(Folded(folded.len()), &mut part));
                part.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
                folded.append(&part)?;
            }
            spaces.iter_mut().for_each(SpacesWriter::end_run);
        }
        let spaces = spaces.map(|writer| writer.finish(scratch)).transpose()?;
        let differences = Differences {
            capitals: capitals.map(|writer| writer.finish(folded.len())).transpose()?,
            spaces: spaces.map(|spaces| (spaces, catalog.pieces.clone())),
        };
        let mut catalog = Catalog {
            pieces: pieces(record_starts, folded.len(), catalog.both_strands),
            ..catalog
        };
        catalog.set_folding(differences);
        Ok((catalog, Self { bytes: folded.finish()?, counts }))
    }
}

/// How many of `bytes` to fold next: up to [`PART`], and a few more if that would cut a character in two.
fn whole_characters(bytes: &[u8]) -> usize {
    let len = bytes.len().min(PART as usize);
    let ends = (len.saturating_sub(LONGEST_TAIL as usize)..len)
        .filter_map(|start| Some(start + wide_character(&bytes[start..])?.len_utf8()));
    ends.fold(len, usize::max)
}
