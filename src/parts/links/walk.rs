//! The other occurrences of a span, by following links from its own position.

use arrayvec::ArrayVec;

use super::table::Seek;
use super::{Links, Side};
use crate::parts::bits::cpu;
use crate::system::platform::IS_LEAN;
use crate::types::ids::{Pos, Substring};

/// One side of one span's walk.
struct Lane {
    span: usize,
    side: Side,
    seek: Seek,
    run: RunTest,
}

/// Detects early that one side of a walk is in periodic text, such as `abababab`, and will exceed its budget.
#[derive(Clone, Copy)]
struct RunTest {
    /// How far past the span's end all the copies so far go on matching.
    overhang: u64,
}

impl RunTest {
    const NEW: Self = Self { overhang: u64::MAX };

    /// Takes the next `copy` of `span` and its LCP with the previous copy. Returns a test of whether the number of
    /// copies is certain to exceed a given budget. It is if the match runs far beyond a nearby copy, since the text is
    /// then periodic and has a copy at every period.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn take(&mut self, span: Substring, copy: Pos, shared: u64) -> impl Fn(u64) -> bool + use<> {
        self.overhang = (shared - span.len).min(self.overhang);
        let (overhang, period) = (self.overhang, copy.0.abs_diff(span.start.0).max(1));
        move |budget| overhang >= period.saturating_mul(budget + 1)
    }
}

/// How many links a walk has followed, and how many it may follow.
#[derive(Clone, Copy)]
struct Allowance {
    spent: u64,
    /// At first, the number of links that every walk is allowed. Once those are spent, the walk's own budget is
    /// computed and may raise the limit, and `is_final` is set.
    limit: u64,
    is_final: bool,
}

impl Allowance {
    #[inline(always)]
    fn new(least: u64) -> Self {
        Self { spent: 0, limit: least, is_final: false }
    }

    /// Pays for one link, and returns whether the walk may go on.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn pay(&mut self, is_run: impl Fn(u64) -> bool, budget: impl FnOnce() -> u64) -> bool {
        self.spent += 1;
        if self.spent <= self.limit && !is_run(self.limit) {
            return true;
        }
        if !self.is_final {
            (self.limit, self.is_final) = (budget().max(self.limit), true);
        }
        if is_run(self.limit) {
            self.spent = self.limit + 1;
        }
        !self.is_exceeded()
    }

    #[inline(always)]
    fn is_exceeded(self) -> bool {
        self.spent > self.limit
    }
}

impl Links {
    /// Shows `visit` the other occurrences of `span`, which is no shorter than the threshold.
    ///
    /// Returns false, having shown only some, if their number exceeds both `least` and `budget()`. Most walks end
    /// within `least` links, and so never call `budget`.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn walk(
        &self,
        span: Substring,
        least: u64,
        budget: impl Fn() -> u64,
        mut visit: impl FnMut(Pos),
    ) -> bool {
        if IS_LEAN {
            // With the closures' types erased, one copy of the loop serves every caller.
            let (budget, visit): (&dyn Fn() -> u64, &mut dyn FnMut(Pos)) = (&budget, &mut visit);
            return self.walk_both_sides(span, least, budget, visit);
        }
        self.walk_both_sides(span, least, budget, visit)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn walk_both_sides(
        &self,
        span: Substring,
        least: u64,
        budget: impl Fn() -> u64,
        mut visit: impl FnMut(Pos),
    ) -> bool {
        cpu::tuned(
            #[inline(always)]
            || {
                // Both sides go together, so that their misses overlap.
                let mut seeks = self.tables.each_ref().map(|table| Some(table.seek(span.start)));
                let (mut allowance, mut runs) = (Allowance::new(least), [RunTest::NEW; 2]);
                while seeks.iter().any(Option::is_some) {
                    for ((table, slot), run) in self.tables.iter().zip(&mut seeks).zip(&mut runs) {
                        let Some(seek) = slot.take() else { continue };
                        let (pos, shared) = table.read(seek);
                        if shared >= span.len {
                            *slot = Some(table.seek(pos));
                            if !allowance.pay(run.take(span, pos, shared), &budget) {
                                return false;
                            }
                            visit(pos);
                        }
                    }
                }
                true
            },
        )
    }

    /// Runs [`Links::walk`] for up to `N` spans in lockstep, and returns whether each was completed. `budget` and
    /// `visit` also get the span's index. `LANES` must be twice `N`.
    #[inline(always)]
    pub fn walk_many<const N: usize, const LANES: usize>(
        &self,
        spans: &[Substring],
        least: u64,
        budget: impl Fn(usize) -> u64,
        mut visit: impl FnMut(usize, Pos),
    ) -> [bool; N] {
        cpu::tuned(
            #[inline(always)]
            || {
                let mut lanes = ArrayVec::<Lane, LANES>::new();
                for (span, substring) in spans.iter().enumerate() {
                    for side in Side::BOTH {
                        let seek = self.tables[side as usize].seek(substring.start);
                        lanes.push(Lane { span, side, seek, run: RunTest::NEW });
                    }
                }
                let mut allowances = [Allowance::new(least); N];
                while !lanes.is_empty() {
                    let mut at = 0;
                    while let Some(lane) = lanes.get_mut(at) {
                        let (table, substring) =
                            (&self.tables[lane.side as usize], spans[lane.span]);
                        let allowance = &mut allowances[lane.span];
                        let (pos, shared) = table.read(lane.seek);
                        if shared >= substring.len && !allowance.is_exceeded() {
                            lane.seek = table.seek(pos);
                            allowance
                                .pay(lane.run.take(substring, pos, shared), || budget(lane.span));
                            visit(lane.span, pos);
                            at += 1;
                        } else {
                            lanes.swap_remove(at);
                        }
                    }
                }
                allowances.map(|allowance| !allowance.is_exceeded())
            },
        )
    }
}
