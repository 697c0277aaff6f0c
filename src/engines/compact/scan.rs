//! Every occurrence of a pattern in a short text, in linear time.

use memchr::arch::all::twoway;
use memchr::memmem::Finder;

use crate::system::platform::IS_LEAN;

/// The bytes searched for at first. Preparing a longer needle takes longer than most scans.
const HEAD: usize = 16;

/// Tells `found` where each occurrence starts, overlapping ones too. `pattern` is not empty.
#[inline]
pub(super) fn occurrences(text: &[u8], pattern: &[u8], mut found: impl FnMut(usize)) {
    if IS_LEAN {
        // `Finder` chooses among several searches, and a firmware would carry them all.
        let finder = twoway::Finder::new(pattern);
        return by_period(text, pattern, |text| finder.find(text, pattern), found);
    }
    let Some(last_start) = text.len().checked_sub(pattern.len()) else { return };
    let head = &pattern[..pattern.len().min(HEAD)];
    let (finder, starts) = (Finder::new(head), &text[..last_start + head.len()]);
    // Comparing at each hit of the head could take quadratic time, so it has a budget.
    let (mut from, mut budget) = (0, 2 * text.len());
    while let Some(skipped) = finder.find(&starts[from..]) {
        let at = from + skipped;
        let Some(left) = budget.checked_sub(pattern.len() + HEAD) else {
            let finder = Finder::new(pattern);
            return by_period(
                &text[at..],
                pattern,
                |text| finder.find(text),
                |more| found(at + more),
            );
        };
        if text[at..].starts_with(pattern) {
            found(at);
        }
        (from, budget) = (at + 1, left);
    }
}

/// Searching again after each hit costs the pattern's length, which is too much only when hits
/// overlap by half or more. But then their distance is the pattern's period, and the next hit needs
/// only one more period compared.
fn by_period(
    text: &[u8],
    pattern: &[u8],
    find: impl Fn(&[u8]) -> Option<usize>,
    mut found: impl FnMut(usize),
) {
    let mut last: Option<usize> = None;
    loop {
        let from = last.map_or(0, |last| last + 1);
        let Some(mut at) = find(&text[from..]).map(|skipped| from + skipped) else { return };
        found(at);
        if let Some(period) = last.map(|last| at - last).filter(|&gap| gap <= pattern.len() / 2) {
            let tail = &pattern[pattern.len() - period..];
            while text[at + pattern.len()..].starts_with(tail) {
                at += period;
                found(at);
            }
        }
        last = Some(at);
    }
}
