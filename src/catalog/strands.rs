//! Complements of nucleotides.

use crate::error::{Error, Result};

/// The IUPAC codes in pairs. X masks a base, and gaps and line ends stay as they are.
const PAIRS: [[u8; 2]; 13] = [
    *b"CG", *b"RY", *b"KM", *b"BV", *b"DH", *b"SS", *b"WW", *b"NN", *b"XX", *b"--", *b"..",
    *b"\n\n", *b"\r\r",
];

/// The complement of each byte that the named `records` hold, in the case of the byte.
pub(super) fn complements<'a>(
    records: impl Iterator<Item = (&'a str, &'a [u8])> + Clone,
) -> Result<[u8; 256]> {
    let mut table = [0; 256];
    let pair = |table: &mut [u8; 256], [a, b]: [u8; 2]| {
        for (from, to) in [(a, b), (b, a)] {
            table[usize::from(from)] = to;
            table[usize::from(from.to_ascii_lowercase())] = to.to_ascii_lowercase();
        }
    };
    PAIRS.into_iter().chain([*b"AU", *b"AT"]).for_each(|bases| pair(&mut table, bases));

    for (name, bytes) in records.clone() {
        if let Some(at) = bytes.iter().position(|&byte| table[usize::from(byte)] == 0) {
            return Err(Error::NotNucleotides {
                record: name.into(),
                offset: at as u64,
                byte: bytes[at],
            });
        }
    }
    let holder = |upper: u8| {
        let holds = |bytes| memchr::memchr2(upper, upper.to_ascii_lowercase(), bytes).is_some();
        records.clone().find(|&(_, bytes)| holds(bytes)).map(|(name, _)| name)
    };
    match (holder(b'T'), holder(b'U')) {
        (Some(dna), Some(rna)) => {
            return Err(Error::MixedDnaAndRna { dna: dna.into(), rna: rna.into() });
        }
        (None, Some(_)) => pair(&mut table, *b"AU"),
        (_, None) => {}
    }
    Ok(table)
}
