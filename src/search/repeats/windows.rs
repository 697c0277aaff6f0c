//! The windows of a span that occur at another place in the same index.
//!
//! A *verdict* says whether a window is a repeat, and for how many of the next windows that stays true.
//! A repeat lasts while the other occurrence goes on matching. Any other window's verdict lasts until a
//! link starts that could bring a new occurrence.

use core::ops::Range;

use crate::engines::engine::{FEW, Few, Found, Needle};
use crate::parts::links::{Links, Side};
use crate::search::index::Index;
use crate::types::ids::{Interval, Pos, Row, Substring};

/// A verdict, and the number of windows in a row that it holds for.
#[derive(Clone, Copy)]
struct Verdict {
    is_repeat: bool,
    windows: u64,
}

#[derive(Clone)]
pub(super) struct Windows<'a> {
    index: &'a Index,
    source: Substring,
    len: u64,
    /// Whether only an earlier occurrence makes a repeat.
    keeps_first: bool,
    /// The offset of the first window not yet judged.
    next: u64,
}

impl<'a> Windows<'a> {
    pub fn new(index: &'a Index, source: Substring, len: u64) -> Self {
        Self { index, source, len, keeps_first: false, next: 0 }
    }

    /// Counts only earlier occurrences from now on, and goes back to the window at `restart` if that is given.
    pub fn keep_first(&mut self, restart: Option<u64>) {
        (self.keeps_first, self.next) = (true, restart.unwrap_or(self.next));
    }

    /// The offsets that the next few repeated windows cover.
    pub fn next(&mut self) -> Option<Range<u64>> {
        let links = self.index.engine.links().filter(|links| links.threshold() <= self.len);
        loop {
            let start = self.next;
            let left = self.source.len.checked_sub(start.saturating_add(self.len))? + 1;
            let window = self.source.part(start..start + self.len);
            let verdict =
                links.map_or_else(|| self.by_rows(window), |links| self.by_links(links, window));
            self.next += verdict.windows.clamp(1, left);
            if verdict.is_repeat {
                return Some(start..self.next - 1 + self.len);
            }
        }
    }

    /// Judges `window` by following links up and down in turn. An earlier occurrence is usually near on one side, so
    /// all the walks together take O(n log n) hops at worst, and usually about one for each stored link.
    fn by_links(&self, links: &Links, window: Substring) -> Verdict {
        // For each side that goes on: its outermost occurrence, and what that shares with the window.
        let (mut sides, mut windows) = ([Some((window.start, u64::MAX)); 2], u64::MAX);
        for _ in 0..self.index.catalog.pieces.text_len() {
            for (side, slot) in Side::BOTH.into_iter().zip(&mut sides) {
                let Some((pos, shared)) = slot.take() else { continue };
                let (other, more, reach) = links.neighbour_and_reach(side, pos);
                if more >= self.len {
                    let (verdict, shared) = (self.judge(window, other), shared.min(more));
                    if verdict.is_repeat {
                        return Verdict {
                            windows: verdict.windows.min(shared - self.len + 1),
                            ..verdict
                        };
                    }
                    (*slot, windows) = (Some((other, shared)), windows.min(verdict.windows));
                }
                windows = windows.min(reach);
            }
            if let [None, None] = sides {
                break;
            }
        }
        Verdict { is_repeat: false, windows }
    }

    fn by_rows(&self, window: Substring) -> Verdict {
        // If the window's tail is not a repeat, neither is any window that contains it. There is one trap: on the other
        // strand of its own record, the tail may occur later than here and still be part of an earlier window.
        let tail = window.part(self.len / 3..self.len);
        let could_be_part = |&other: &Pos| {
            self.judge(tail, other).is_repeat
                || self.mirror(tail, other).is_some_and(|place| place < tail.start + self.len)
        };
        if tail.len < self.len && self.nearest(tail, could_be_part).is_none() {
            return Verdict { is_repeat: false, windows: self.len - tail.len + 1 };
        }
        let Some(other) = self.nearest(window, |&other| self.judge(window, other).is_repeat) else {
            return Verdict { is_repeat: false, windows: 1 };
        };
        let [a, b] = [window.start, other].map(|pos| self.index.catalog.pieces.suffix(pos));
        let windows = self.index.engine.common_prefix(a, b).saturating_sub(self.len) + 1;
        Verdict { is_repeat: true, windows: windows.min(self.judge(window, other).windows) }
    }

    /// Finds an occurrence of `span` that is `wanted`. The rows nearest the span's own come first, as
    /// they match longest.
    fn nearest(&self, span: Substring, wanted: impl Fn(&Pos) -> bool) -> Option<Pos> {
        let engine = &*self.index.engine;
        let rows = match engine.find(Needle::Substring(span)) {
            Found::At(positions) => return positions.into_iter().find(wanted),
            Found::Rows(rows) => rows,
        };
        let own = engine.row(span).clamp(rows.start, rows.end);
        let (mut above, mut below) = ((rows.start..own).each().rev(), (own + 1..rows.end).each());
        let mut stride = 1;
        loop {
            let next: Few<Row> =
                above.by_ref().take(stride).chain(below.by_ref().take(stride)).collect();
            let found = engine.positions(&next, None).into_iter().find(&wanted);
            if found.is_some() || next.is_empty() {
                return found;
            }
            stride = (FEW / 2).min(4 * stride);
        }
    }

    /// Whether the occurrence at `other` makes `window` a repeat, and for how many windows as both move right.
    fn judge(&self, window: Substring, other: Pos) -> Verdict {
        let place = self.mirror(window, other);
        let is_repeat = match place.unwrap_or(other).cmp(&window.start) {
            core::cmp::Ordering::Less => true,
            core::cmp::Ordering::Equal => false,
            core::cmp::Ordering::Greater => !self.keeps_first,
        };
        // As the window moves right, its occurrence on the other strand moves left. The verdict can
        // change where they meet.
        let meeting = place.and_then(|place| place.0.checked_sub(window.start.0));
        Verdict { is_repeat, windows: meeting.map_or(u64::MAX, |gap| gap.div_ceil(2).max(1)) }
    }

    /// Where an occurrence of `window` lies on the forward strand, if `other` is on the reverse strand
    /// of the window's own record. Any other record lies wholly before or after.
    fn mirror(&self, window: Substring, other: Pos) -> Option<Pos> {
        let end = window.piece_end;
        let past = other.0.checked_sub(end.0 + 1).filter(|_| self.index.catalog.both_strands)?;
        let place = Pos(end.0.checked_sub(past + window.len)?);
        (place >= self.index.catalog.pieces.start(window.piece)).then_some(place)
    }
}
