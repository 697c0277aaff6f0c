//! Lines of a pattern file that hold a name beside a sequence.

use crossdoc::Kind;

use super::cells;

/// Bases in a row that no name is likely to have.
const LONGER_THAN_A_NAME: usize = 8;

/// Whether `line` is blank, a comment, or column titles that name the sequences.
pub fn has_no_sequence(line: &[u8]) -> bool {
    let titles = [&b"name"[..], b"id", b"seq", b"sequence"];
    let cells =
        line.split(|byte| b"\t,;".contains(byte)).map(|it| cells::inside_quotes(it).unwrap_or(it));
    let is_title =
        |cell: &&[u8]| titles.iter().any(|title| cell.trim_ascii().eq_ignore_ascii_case(title));
    matches!(line.trim_ascii(), [] | [b'#', ..]) || cells.filter(is_title).count() >= 2
}

/// Splits `line` into a name and a pattern, for an index of sequences. A sequence never contains a separator, so a
/// line with one holds a name and a sequence, in either order and perhaps among other cells.
pub fn name_and_pattern(line: &[u8], kind: Kind) -> [&[u8]; 2] {
    let Some(&separator) = b"\t,; ".iter().find(|it| line.trim_ascii().contains(it)) else {
        return [line; 2];
    };
    let cells: Vec<_> = line
        .split(|&byte| byte == separator)
        .map(|cell| cells::inside_quotes(cell).unwrap_or(cell).trim_ascii())
        .filter(|cell| !cell.is_empty())
        .collect();
    match cells[..] {
        [] | [_] => [line; 2],
        // Bases in blocks, as GenBank prints them, are no name.
        [first, second, ..] if separator == b' ' && is_bases(first) && is_bases(second) => {
            [line; 2]
        }
        _ => match sequence_among(&cells, kind) {
            0 => [cells[1], cells[0]],
            // Spaces may also stand between the words of the name.
            place if separator == b' ' && place > 1 && place == cells.len() - 1 => {
                let mut parts = line.trim_ascii().rsplitn(2, |&byte| byte == b' ');
                [parts.nth(1).unwrap_or(line).trim_ascii(), cells[place]]
            }
            place => [cells[0], cells[place]],
        },
    }
}

/// The place of the sequence among two `cells` or more. In doubt it is the second, since a gene may be called ACT.
fn sequence_among(cells: &[&[u8]], kind: Kind) -> usize {
    if let Some(place) = cells.iter().position(|cell| has_five_prime_end(cell)) {
        return place;
    }
    if is_bases(cells[1]) && (cells.len() == 2 || cells[1].len() > 3) {
        return 1;
    }
    if is_bases(cells[0]) && cells[0].len() >= LONGER_THAN_A_NAME {
        return 0;
    }
    let is_no_sequence =
        |cell: &[u8]| cell.iter().any(|&byte| byte.is_ascii_digit() || byte == b'_');
    let mut places = (1..cells.len()).chain([0]).filter(|&place| !is_no_sequence(cells[place]));
    let found = match kind {
        Kind::Nucleotides => places.rev().max_by_key(|&place| likeness(cells[place])),
        _ => places.next(),
    };
    found.unwrap_or(1)
}

/// Whether `cell` is nucleotides after a mark such as `5'-`, which a name such as `5'RACE` is not.
fn has_five_prime_end(cell: &[u8]) -> bool {
    let [b'5', mark, rest @ ..] = cell else { return false };
    let letters: Vec<u8> = rest.iter().copied().filter(u8::is_ascii_alphabetic).collect();
    !mark.is_ascii_alphanumeric() && letters.len() > 3 && likeness(&letters) == letters.len()
}

/// How much `cell` is like nucleotides: its length if it is all IUPAC codes, and otherwise its bases less the bytes
/// that are no code.
fn likeness(cell: &[u8]) -> usize {
    let count = |letters: &[u8]| {
        cell.iter().filter(|it| letters.contains(&it.to_ascii_uppercase())).count()
    };
    match cell.len() - count(b"ACGTUNRYKMSWBDHV") {
        0 => cell.len(),
        others => count(b"ACGTUN").saturating_sub(others),
    }
}

fn is_bases(cell: &[u8]) -> bool {
    cell.iter().all(|byte| b"ACGTUN".contains(&byte.to_ascii_uppercase()))
}
