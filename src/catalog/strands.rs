//! Complements of nucleotides.

use crate::error::{Error, Result};
use crate::store::Stash;

/// The IUPAC codes in pairs. X masks a base, and gaps and line ends stay as they are.
const PAIRS: [[u8; 2]; 13] = [
    *b"CG", *b"RY", *b"KM", *b"BV", *b"DH", *b"SS", *b"WW", *b"NN", *b"XX", *b"--", *b"..",
    *b"\n\n", *b"\r\r",
];

/// Whether a text with these `counts` of each byte has `letter`, in either case.
fn has(counts: &[u64; 256], letter: u8) -> bool {
    [letter, letter.to_ascii_lowercase()].iter().any(|&byte| counts[usize::from(byte)] > 0)
}

/// The complement of each byte that has one, in the case of the byte, in a text with these `counts`.
pub(super) fn complements(counts: &[u64; 256]) -> [Option<u8>; 256] {
    let adenine = if has(counts, b'U') { [*b"AT", *b"AU"] } else { [*b"AU", *b"AT"] };
    let mut table = [None; 256];
    for (from, to) in PAIRS.into_iter().chain(adenine).flat_map(|[a, b]| [(a, b), (b, a)]) {
        table[usize::from(from)] = Some(to);
        table[usize::from(from.to_ascii_lowercase())] = Some(to.to_ascii_lowercase());
    }
    table
}

/// Refuses `bytes`, which have these `counts`, unless each has one complement. `place` gives the
/// record of the byte at an offset, and its offset there.
pub(super) fn check(
    counts: &[u64; 256],
    bytes: &Stash,
    uppercase: bool,
    place: impl Fn(u64) -> (String, u64),
) -> Result<()> {
    let first = |is_it: &dyn Fn(u8) -> bool| -> Result<_> {
        let (mut found, mut at) = (None, 0);
        bytes.for_each_part(0..bytes.len(), |part| {
            found =
                found.or_else(|| (at..).zip(part.iter().copied()).find(|&(_, byte)| is_it(byte)));
            at += part.len() as u64;
        })?;
        let (at, byte) = found.expect("the counts are those of the bytes");
        Ok((place(at), byte))
    };
    let table = complements(counts);
    if counts.iter().zip(table).any(|(&count, complement)| count > 0 && complement.is_none()) {
        let ((record, offset), byte) = first(&|byte| table[usize::from(byte)].is_none())?;
        let byte = if uppercase { byte.to_ascii_uppercase() } else { byte };
        return Err(Error::NotNucleotides { record, offset, byte });
    }
    if has(counts, b'T') && has(counts, b'U') {
        let holder = |letter| {
            first(&|byte| byte.eq_ignore_ascii_case(letter)).map(|((record, _), _)| record)
        };
        return Err(Error::MixedDnaAndRna { dna: holder(&b'T')?, rna: holder(&b'U')? });
    }
    Ok(())
}
