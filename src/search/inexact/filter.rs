//! Finds the places where an inexact pattern may occur: the suffix filter of Kärkkäinen and Na.
//!
//! For K mismatches the pattern is cut into K + 1 parts, in the order in which the engine extends a match. Every
//! hit then has a part with no mismatch, which with the next part has at most one, with the next two at most two,
//! and so on to the last part. So one search starts at each part and backtracks within those limits, and the parts
//! before it are left to the check against the text.
//!
//! In a long pattern each part acts as an exact seed, since a search stops as soon as its match is long and rare.
//! The parts are about even, unless that leaves many places to check. They are then cut by how rare they are.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::iter::successors;
use core::ops::Range;
use core::slice;

use super::Matcher;
use crate::engines::engine::{FEW, Few, Lookups, Step};
use crate::search::index::Index;
use crate::types::ids::{Direction, Interval, Pos, Row};

/// The steps that the engine is given at a time, so that their cache misses overlap.
const STEPS_AT_ONCE: usize = 128;
/// How many letters a partial match is extended by at a time. In DNA, four usually account for all its rows.
const LETTERS_AT_ONCE: usize = 4;
/// A match of this many symbols is rarely due to chance, so extending it further is unlikely to rule it out.
const TELLING_LEN: usize = if cfg!(test) { 6 } else { 24 };
/// A match of `TELLING_LEN` symbols is checked against the text once it has this many rows or fewer.
const FEW_ROWS: u64 = 8;
/// About what it takes to extend a match by one symbol.
const STEPS_A_SYMBOL: u64 = 4;
/// A better cut is sought if checking the places would take this many steps for each symbol of the pattern.
const STEPS_TO_CUT: u64 = if cfg!(test) { 2 } else { 32 };

/// A string of the text that matches a stretch of the pattern, from the start of the part `first_part` on.
#[derive(Clone)]
struct Partial {
    rows: Range<Row>,
    first_part: usize,
    /// The offset in the pattern at which the match ends, counted in the order of the search.
    reached: usize,
    mismatches: usize,
    /// How many of the filter's `letters` have been tried as the next symbol, and how many rows those leave over.
    tried: usize,
    rows_left: u64,
}

/// The rows of a match that has ended, and how far before each of them the pattern would start.
type Ended = (Range<Row>, u64);

struct Filter<'a> {
    index: &'a Index,
    matcher: &'a Matcher<'a>,
    growth: Direction,
    /// The bytes of the text with their counts, the commonest first.
    letters: Vec<(u8, u64)>,
    /// Where each part starts, in the order of the search.
    part_starts: Vec<usize>,
}

/// Returns, in ascending order, the positions at which a hit may start. Every real hit is among them. Returns `None` if
/// finding and checking them takes more than `budget` steps.
pub(super) fn candidates(
    index: &Index,
    matcher: &Matcher<'_>,
    mut budget: u64,
    steps_a_candidate: u64,
) -> Option<Vec<Pos>> {
    // Setting up costs about a step for each symbol of the pattern. For very short targets a scan is cheaper.
    let len = matcher.pattern.len() as u64;
    budget = budget.checked_sub(len)?;
    let mut filter = Filter::new(index, matcher);
    let mut ended = filter.search(budget, steps_a_candidate);
    let rows = ended
        .as_ref()
        .map_or(budget / steps_a_candidate, |all| all.iter().map(|(rows, _)| rows.size()).sum());
    if rows * steps_a_candidate > STEPS_TO_CUT * len {
        let most_rows = rows / (2 * filter.part_starts.len() as u64);
        let limits =
            successors(Some(most_rows), |&rows| Some(rows / 4)).take_while(|&rows| rows > 0);
        if let Some(part_starts) = limits.map_while(|rows| filter.rare_parts(rows)).last() {
            filter.part_starts = part_starts;
            ended = filter.search(budget, steps_a_candidate).or(ended);
        }
    }
    Some(starts(index, ended?))
}

impl<'a> Filter<'a> {
    fn new(index: &'a Index, matcher: &'a Matcher<'a>) -> Self {
        let mut letters = Vec::new();
        index.engine.for_each_byte(&mut |byte, count| letters.push((byte, count)));
        letters.sort_unstable_by_key(|&(_, count)| Reverse(count));
        let mut filter = Self {
            index,
            matcher,
            growth: index.engine.growth(),
            letters,
            part_starts: Vec::new(),
        };

        // The search that starts at the last part has only that part to narrow it, so the part is made long enough to
        // be rare: at most 4^K rows are expected. The limit grows with K because each further mismatch makes the other
        // searches several times as costly, so looking up more rows becomes worthwhile.
        let (len, mismatches) = (matcher.pattern.len(), matcher.mismatches as usize);
        let (text_len, affordable) =
            (index.catalog.pieces.text_len() as f32, (1u32 << (2 * mismatches)) as f32);
        let (mut last_start, mut rows) = (len, text_len);
        while last_start > mismatches
            && (rows > affordable || last_start > len * mismatches / (mismatches + 1))
        {
            last_start -= 1;
            let matching = filter
                .letters
                .iter()
                .filter(|&&(byte, _)| matcher.accepts(*filter.wanted(last_start), byte));
            rows *= matching.map(|&(_, count)| count).sum::<u64>() as f32 / text_len;
        }
        filter.part_starts =
            (0..=mismatches).map(|part| (part * last_start).div_ceil(mismatches.max(1))).collect();
        filter
    }

    /// The starts of parts that each occur at most `most_rows` times, if the pattern has enough such parts.
    fn rare_parts(&self, most_rows: u64) -> Option<Vec<usize>> {
        let (mut starts, mut rows, mut len) = (vec![0], self.all_rows(), 0);
        for reached in 0..self.matcher.pattern.len() {
            let wanted = self.wanted(reached);
            let mut step = [Step { rows, len, bytes: slice::from_ref(wanted) }];
            self.index.engine.extend(&mut step);
            // A part with a code is judged by the stretches between its codes.
            let is_code = self.matcher.is_code(*wanted);
            let is_rare = !is_code && step[0].rows.size() <= most_rows;
            if is_rare && starts.len() > self.matcher.mismatches as usize {
                return Some(starts);
            }
            starts.extend(is_rare.then_some(reached + 1));
            (rows, len) = if is_rare || is_code {
                (self.all_rows(), 0)
            } else {
                (step[0].rows.clone(), len + 1)
            };
        }
        None
    }

    /// Runs the search of each part. Returns `None` if that and checking its matches take more than `budget` steps.
    fn search(&self, mut budget: u64, steps_a_candidate: u64) -> Option<Vec<Ended>> {
        let mut stack: Vec<Partial> = (0..self.part_starts.len())
            .map(|part| Partial {
                rows: self.all_rows(),
                first_part: part,
                reached: self.part_starts[part],
                mismatches: 0,
                tried: 0,
                rows_left: self.all_rows().size(),
            })
            .collect();
        let (mut parents, mut steps, mut ended) = (Vec::new(), Vec::new(), Vec::new());
        while !stack.is_empty() {
            while steps.len() < STEPS_AT_ONCE
                && let Some(mut partial) = stack.pop()
            {
                let first = steps.len();
                self.add_steps(&mut partial, &mut steps);
                parents.push((partial, first..steps.len()));
            }
            budget = budget.checked_sub(steps.len() as u64)?;
            self.index.engine.extend(&mut steps);
            for (mut parent, own) in parents.drain(..) {
                for step in steps[own].iter().filter(|step| !step.rows.is_empty()) {
                    parent.rows_left = parent.rows_left.saturating_sub(step.rows.size());
                    let child = self.child(&parent, step);
                    if self.is_candidate(&child, steps_a_candidate) {
                        budget = budget
                            .checked_sub(child.rows.size().saturating_mul(steps_a_candidate))?;
                        ended.push(self.ended(child));
                    } else {
                        stack.push(child);
                    }
                }
                if parent.rows_left > 0 && parent.tried < self.letters.len() {
                    stack.push(parent);
                }
            }
            steps.clear();
        }
        Some(ended)
    }

    fn all_rows(&self) -> Range<Row> {
        Row(0)..Row(self.index.catalog.pieces.text_len())
    }

    /// The symbol of the pattern that comes after `reached` others in the order of the search.
    #[inline]
    fn wanted(&self, reached: usize) -> &u8 {
        let pattern = self.matcher.pattern;
        &pattern
            [if self.growth == Direction::Leftward { pattern.len() - 1 - reached } else { reached }]
    }

    fn len(&self, partial: &Partial) -> usize {
        partial.reached - self.part_starts[partial.first_part]
    }

    /// Adds the next few ways to extend `partial`.
    #[inline]
    fn add_steps<'s>(&'s self, partial: &mut Partial, steps: &mut Vec<Step<'s>>) {
        let (wanted, len) = (self.wanted(partial.reached), self.len(partial) as u64);
        let rows = partial.rows.clone();
        let step = |byte| Step { rows: rows.clone(), len, bytes: slice::from_ref(byte) };
        // The match may have one mismatch for each part that it has entered after its first.
        let next_allowed = self.part_starts.get(partial.first_part + partial.mismatches + 1);
        let untried = self.letters[partial.tried..].iter().map(|(byte, _)| byte);
        if next_allowed.is_some_and(|&start| start <= partial.reached) {
            steps.extend(untried.take(LETTERS_AT_ONCE).map(step));
            partial.tried += LETTERS_AT_ONCE;
            return;
        }
        if self.matcher.is_code(*wanted) {
            steps.extend(untried.filter(|&&byte| self.matcher.accepts(*wanted, byte)).map(step));
        } else {
            steps.push(step(wanted));
        }
        partial.tried = self.letters.len();
    }

    #[inline]
    fn child(&self, parent: &Partial, step: &Step<'_>) -> Partial {
        Partial {
            rows: step.rows.clone(),
            first_part: parent.first_part,
            reached: parent.reached + 1,
            mismatches: parent.mismatches
                + usize::from(!self.matcher.accepts(*self.wanted(parent.reached), step.bytes[0])),
            tried: 0,
            rows_left: step.rows.size(),
        }
    }

    /// Whether to stop extending `partial` and check its rows against the text. A further symbol costs a few steps and
    /// a check a few dozen or more, so the more of the pattern is left, the more rows are worth checking.
    #[inline]
    fn is_candidate(&self, partial: &Partial, steps_a_candidate: u64) -> bool {
        let left = (self.matcher.pattern.len() - partial.reached) as u64;
        let affordable = || left / FEW_ROWS.max(steps_a_candidate / STEPS_A_SYMBOL);
        left == 0
            || self.len(partial) >= TELLING_LEN && partial.rows.size() <= FEW_ROWS.max(affordable())
    }

    fn ended(&self, partial: Partial) -> Ended {
        let before = match self.growth {
            Direction::Leftward => self.matcher.pattern.len() - partial.reached,
            Direction::Rightward => self.part_starts[partial.first_part],
        };
        (partial.rows, before as u64)
    }
}

/// Looks up the rows of the matches that have `ended`, and returns where the pattern would start at each.
fn starts(index: &Index, ended: Vec<Ended>) -> Vec<Pos> {
    let mut rows =
        ended.into_iter().flat_map(|(rows, before)| rows.each().map(move |row| (row, before)));
    let (mut starts, mut lookups) = (Vec::new(), Lookups::default());
    loop {
        let (rows, befores): (Few<Row>, Few<u64>) = rows.by_ref().take(FEW).unzip();
        if rows.is_empty() {
            break;
        }
        let positions = lookups.positions(&*index.engine, &rows).into_iter().zip(befores);
        starts.extend(positions.filter_map(|(pos, before)| pos.0.checked_sub(before).map(Pos)));
    }
    starts.sort_unstable();
    starts.dedup();
    starts
}
