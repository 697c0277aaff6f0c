//! Every occurrence of a pattern in a range of the text, which is decoded a window at a time.

use core::ops::ControlFlow::{self, Continue};
use core::ops::Range;

use memchr::arch::all::twoway;

use super::buffer::{LONGEST_ON_STACK, SHORT, with_buffer};
use super::coded::{CodedText, Found};
use crate::bits::cpu::{self, LANES};
use crate::bits::{common_prefix, low_bits};
use crate::ids::{Interval, Offset};
use crate::platform::sized;
use crate::store::array_at;

/// The bytes after a window that the last step of [`filter`] reads and ignores.
const PADDING: usize = sized(LANES, 0);
/// The length of a window, unless the pattern is over half as long.
const WINDOW: usize = sized(LONGEST_ON_STACK, SHORT) - PADDING;

/// Shows `found` each occurrence in `range`, overlapping ones too, in linear time. `pattern` is not empty.
pub(super) fn scan(
    text: &CodedText,
    range: Range<Offset>,
    pattern: &[u8],
    found: Found<'_>,
) -> ControlFlow<()> {
    if range.size() < pattern.len() as u64 {
        return Continue(());
    }
    let window = range.size().min(WINDOW.max(2 * pattern.len()) as u64) as usize;
    let mut outcome = Continue(());
    with_buffer(window + PADDING, &mut |buffer| {
        // The buffer starts at `start` in the text, and its first `kept` bytes are already there.
        let (mut start, mut kept) = (range.start, 0);
        loop {
            let len = (range.end - start).min(window as u64) as usize;
            text.read(start + kept as u64, &mut buffer[kept..len]);
            outcome = in_window(buffer, len, pattern, &mut |at| found(start + at as u64));
            if outcome.is_break() || start + len as u64 == range.end {
                return;
            }
            kept = pattern.len() - 1;
            buffer.copy_within(len - kept..len, 0);
            start += (len - kept) as u64;
        }
    });
    outcome
}

/// Scans the first `len` bytes of `buffer`.
fn in_window(
    buffer: &[u8],
    len: usize,
    pattern: &[u8],
    found: &mut impl FnMut(usize) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let done = if PADDING == 0 { 0 } else { filter(buffer, len, pattern, found)? };
    if done + pattern.len() > len {
        return Continue(());
    }
    by_period(&buffer[done..len], pattern, &mut |at| found(done + at))
}

/// Tests four bytes of the pattern at many places at once, and compares it wherever all four agree.
///
/// That would take quadratic time in periodic text, so the comparisons have a budget. Returns the
/// first place that is left undecided.
fn filter(
    buffer: &[u8],
    len: usize,
    pattern: &[u8],
    found: &mut impl FnMut(usize) -> ControlFlow<()>,
) -> ControlFlow<(), usize> {
    let places = len + 1 - pattern.len();
    let tested = [0, pattern.len() / 3, 2 * pattern.len() / 3, pattern.len() - 1];
    let (wanted, mut budget) = (tested.map(|at| pattern[at]), 16 * len);
    for first in (0..places).step_by(LANES) {
        let mut agreeing = cpu::all_equal(tested.map(|at| array_at(buffer, first + at)), wanted);
        if places - first < LANES {
            agreeing &= low_bits((places - first) as u64);
        }
        while agreeing != 0 {
            let at = first + agreeing.trailing_zeros() as usize;
            agreeing &= agreeing - 1;
            if pattern.len() > tested.len() {
                let shared = common_prefix(&buffer[at..], pattern);
                let Some(left) = budget.checked_sub(shared) else { return Continue(at) };
                budget = left;
                if shared < pattern.len() {
                    continue;
                }
            }
            found(at)?;
        }
    }
    Continue(places)
}

/// Scans by the two-way algorithm. Searching again after each hit costs the pattern's length, which is
/// too much only when hits overlap by half or more. But then their distance is the pattern's period,
/// and the next hit needs only one more period compared.
fn by_period(
    text: &[u8],
    pattern: &[u8],
    found: &mut impl FnMut(usize) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let (finder, mut last) = (twoway::Finder::new(pattern), None);
    loop {
        let from = last.map_or(0, |last| last + 1);
        let Some(skipped) = finder.find(&text[from..], pattern) else { return Continue(()) };
        let mut at = from + skipped;
        found(at)?;
        if let Some(period) = last.map(|last| at - last).filter(|&gap| gap <= pattern.len() / 2) {
            let tail = &pattern[pattern.len() - period..];
            while text[at + pattern.len()..].starts_with(tail) {
                at += period;
                found(at)?;
            }
        }
        last = Some(at);
    }
}
