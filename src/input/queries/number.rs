//! Positions as people and spreadsheets write them.

use crate::input::error::Fault;

/// Marks that set off thousands: comma, apostrophe, and three kinds of space.
const GROUPING: [char; 5] = [',', '\'', ' ', '\u{a0}', '\u{202f}'];

/// Whether `text` is meant as a number, even one that is no position.
pub fn is_numeric(text: &[u8]) -> bool {
    let text = str::from_utf8(text).unwrap_or_default();
    let digits = text.trim_start_matches(['+', '-', '.']);
    let allowed =
        |c: char| c.is_ascii_digit() || GROUPING.contains(&c) || ".eE+-kKmMgG".contains(c);
    digits.starts_with(|c: char| c.is_ascii_digit()) && digits.chars().all(allowed)
}

/// As [`parse`], and quick for plain digits.
pub fn of(cell: &[u8]) -> Option<u64> {
    let digit = |value: u64, byte: &u8| {
        value.checked_mul(10)?.checked_add(char::from(*byte).to_digit(10)?.into())
    };
    let plain = cell.first().and(cell.iter().try_fold(0, digit));
    plain.or_else(|| parse(str::from_utf8(cell).ok()?))
}

/// The number in `cell`, which an error calls `what`.
pub fn position(cell: &[u8], what: &str, least: u64) -> Result<u64, Fault> {
    of(cell).filter(|&it| it >= least).ok_or_else(|| {
        let cell = String::from_utf8_lossy(cell);
        Fault::malformed(format!(
            "the {what}, {cell:?}, is not plainly a whole number from {least} up"
        ))
    })
}

/// Reads `1000`, `1,000`, `1k`, `1.5M`, `1000.0` or `1e3`, if it is exactly a whole number. One too
/// large comes out as `u64::MAX`, which is past the end of anything.
pub fn parse(text: &str) -> Option<u64> {
    if let Ok(plain) = text.parse() {
        return Some(plain);
    }
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        // A spreadsheet writes 1.23E+06 for a number that it has rounded.
        Some(_) if text.contains("E+") && text.contains('.') => return None,
        Some((mantissa, exponent)) => (mantissa, exponent.parse::<u8>().ok()?.into()),
        None => [(['k', 'K'], 3), (['m', 'M'], 6), (['g', 'G'], 9)]
            .into_iter()
            .find_map(|(suffix, exponent)| Some((text.strip_suffix(suffix)?, exponent)))
            .unwrap_or((text, 0usize)),
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut groups = whole.split(GROUPING);
    let first = groups.next()?;
    let grouped =
        groups.clone().next().is_none() || first.len() <= 3 && groups.all(|group| group.len() == 3);
    // 1.000 is one in some countries and a thousand in others.
    let ambiguous = exponent == 0 && fraction.len() == 3 && whole.len() <= 3 && whole != "0";
    let fraction = fraction.trim_end_matches('0');
    if first.is_empty() || !grouped || ambiguous {
        return None;
    }
    let zeros = std::iter::repeat_n('0', exponent.checked_sub(fraction.len())?);
    let mut digits =
        whole.chars().filter(|c| !GROUPING.contains(c)).chain(fraction.chars()).chain(zeros);
    digits.try_fold(0u64, |value, digit| {
        Some(value.saturating_mul(10).saturating_add(digit.to_digit(10)?.into()))
    })
}
