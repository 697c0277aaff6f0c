//! Every occurrence of a pattern in a range of the text, which is decoded a window at a time.

use core::ops::ControlFlow::{self, Continue};
use core::ops::Range;

use memchr::arch::all::twoway;

use super::buffer::{LONGEST_ON_STACK, SHORT, with_buffer};
use super::coded::{CodedText, Reference};
use super::hits::{Found, Hits, ones};
use super::scan_bases;
use crate::parts::bits::cpu::{self, LANES};
use crate::parts::bits::{common_prefix, low_bits};
use crate::system::platform::{IS_LEAN, move_to_start, sized};
use crate::types::ids::{Interval, Offset};

/// The bytes after a window that the last step of [`filter`] reads and ignores.
const PADDING: usize = sized(LANES, 0);
/// The length of a window, unless the pattern is over half as long.
const WINDOW: usize = sized(LONGEST_ON_STACK, SHORT) - PADDING;

/// A range with fewer bases than this is unpacked and scanned as bytes, which is quicker than setting up a packed scan.
const LEAST_PACKED: u64 = if cfg!(test) { 16 } else { 256 };

impl CodedText {
    /// Shows `found` each occurrence of `pattern` that lies in `range`, from left to right.
    pub fn scan(
        &self,
        mut range: Range<Offset>,
        pattern: &[u8],
        found: Found<'_>,
    ) -> ControlFlow<()> {
        if !IS_LEAN
            && range.size() >= LEAST_PACKED
            && let Reference::Bases(bases) = &self.reference
        {
            range.start = scan_bases::scan(self, bases, range.clone(), pattern, found)?;
        }
        scan(self, range, pattern, found)
    }
}

/// Shows `found` each occurrence in `range`, overlapping ones too, in linear time. `pattern` is not empty.
fn scan(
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
            outcome = in_window(buffer, start..start + len as u64, pattern, found);
            if outcome.is_break() || start + len as u64 == range.end {
                return;
            }
            kept = pattern.len() - 1;
            move_to_start(buffer, len - kept..len);
            start += (len - kept) as u64;
        }
    });
    outcome
}

/// Scans the `window` of the text, which is at the start of `buffer`.
fn in_window(
    buffer: &[u8],
    window: Range<Offset>,
    pattern: &[u8],
    found: Found<'_>,
) -> ControlFlow<()> {
    let len = window.size() as usize;
    let done = if PADDING == 0 { 0 } else { filter(buffer, &window, pattern, found)? };
    if done + pattern.len() > len {
        return Continue(());
    }
    by_period(&buffer[done..len], window.start + done as u64, pattern, found)
}

/// Tests four bytes of the pattern at many places at once, and compares it wherever all four agree.
///
/// That would take quadratic time in periodic text, so the comparisons have a budget. Returns the
/// first place that is left undecided.
fn filter(
    buffer: &[u8],
    window: &Range<Offset>,
    pattern: &[u8],
    found: Found<'_>,
) -> ControlFlow<(), usize> {
    let places = window.size() as usize + 1 - pattern.len();
    let tested = [0, pattern.len() / 3, 2 * pattern.len() / 3, pattern.len() - 1];
    let (wanted, mut budget) = (tested.map(|at| pattern[at]), 4 * window.size() as usize);
    let rows = tested.map(|at| buffer[at..].as_chunks::<LANES>().0);
    for (step, first) in (0..places).step_by(LANES).enumerate() {
        let mut mask = cpu::all_equal(rows.map(|row| &row[step]), wanted);
        if mask == 0 {
            continue;
        }
        if places - first < LANES {
            mask &= low_bits((places - first) as u64);
        }
        for lane in ones(if pattern.len() > tested.len() { mask } else { 0 }) {
            let shared = common_prefix(&buffer[first + lane..], pattern);
            let Some(left) = budget.checked_sub(shared) else { return Continue(first) };
            (budget, mask) = (left, mask ^ u64::from(shared < pattern.len()) << lane);
        }
        found(Hits { first: window.start + first as u64, stride: 1, mask })?;
    }
    Continue(places)
}

/// Scans `text`, which lies at `start`, by the two-way algorithm.
///
/// Searching again after each hit costs the pattern's length, which is too much only when hits overlap by
/// half or more. But then their distance is the pattern's period, and there is a hit at every period for
/// as long as the text keeps it.
fn by_period(text: &[u8], start: Offset, pattern: &[u8], found: Found<'_>) -> ControlFlow<()> {
    let (mut finder, mut last) = (None, None::<usize>);
    loop {
        let from = last.map_or(0, |last| last + 1);
        // In a run the next hit is at the next place, and a comparison is far quicker than setting up the search.
        let skipped = match &text[from..] {
            rest if rest.len() < pattern.len() => None,
            rest if rest.starts_with(pattern) => Some(0),
            rest => finder.get_or_insert_with(|| twoway::Finder::new(pattern)).find(rest, pattern),
        };
        let Some(skipped) = skipped else { return Continue(()) };
        let mut at = from + skipped;
        found(Hits::at(start + at as u64))?;
        if let Some(period) = last.map(|last| at - last).filter(|&gap| gap <= pattern.len() / 2) {
            let end = at + pattern.len();
            let mut more = common_prefix(&text[end..], &text[end - period..]) / period;
            while more > 0 {
                let (first, count) = (start + (at + period) as u64, more.min(64));
                found(Hits { first, stride: period as u64, mask: u64::MAX >> (64 - count) })?;
                (at, more) = (at + count * period, more - count);
            }
        }
        last = Some(at);
    }
}
