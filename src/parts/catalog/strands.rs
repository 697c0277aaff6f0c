//! Complements of nucleotides.

/// The IUPAC codes in pairs. X masks a base, and marks and line ends stay as they are.
const PAIRS: [[u8; 2]; 16] = [
    *b"CG", *b"RY", *b"KM", *b"BV", *b"DH", *b"SS", *b"WW", *b"NN", *b"XX", *b"--", *b"..", *b"**",
    *b"??", *b"~~", *b"\n\n", *b"\r\r",
];

/// The complement of each byte that has one, in the case of the byte. With `is_rna`, that of A is U.
pub(crate) fn complements(is_rna: bool) -> [Option<u8>; 256] {
    let adenine = if is_rna { [*b"AT", *b"AU"] } else { [*b"AU", *b"AT"] };
    let mut table = [None; 256];
    for (from, to) in PAIRS.into_iter().chain(adenine).flat_map(|[a, b]| [(a, b), (b, a)]) {
        table[usize::from(from)] = Some(to);
        table[usize::from(from.to_ascii_lowercase())] = Some(to.to_ascii_lowercase());
    }
    table
}

/// Whether `byte` is an IUPAC code in either case, X or a gap.
pub(crate) fn is_nucleotide(byte: u8) -> bool {
    matches!(byte.to_ascii_uppercase(), b'A'..=b'D' | b'G' | b'H' | b'K' | b'M' | b'N' | b'R'..=b'Y' | b'-' | b'.')
}
