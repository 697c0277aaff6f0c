//! The other occurrences of a span, by following links from its own position.

use arrayvec::ArrayVec;

use super::table::Seek;
use super::{Links, Side};
use crate::bits::cpu;
use crate::ids::{Pos, Substring};

/// One side of one span's walk.
struct Lane {
    span: usize,
    side: Side,
    seek: Seek,
    run: RunTest,
}

/// Tells early that one side of a walk is inside a run, such as `abababab`.
#[derive(Clone, Copy)]
struct RunTest {
    /// How far past the span's end all the copies so far go on matching.
    overhang: u64,
}

impl RunTest {
    const NEW: Self = Self { overhang: u64::MAX };

    /// Takes the next `copy` of `span`, and its LCP with the one before. A match that runs far beyond
    /// a near copy is periodic and has a copy at every period: true if those exceed `budget`.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn exceeds(&mut self, budget: u64, span: Substring, copy: Pos, shared: u64) -> bool {
        self.overhang = (shared - span.len).min(self.overhang);
        self.overhang
            >= copy.0.abs_diff(span.start.0).max(1).saturating_mul(budget.saturating_add(1))
    }
}

impl Links {
    /// Shows `visit` the other occurrences of `span`, which is no shorter than the threshold.
    ///
    /// Returns false, having shown only some, if there are more than `budget`.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn walk(&self, span: Substring, budget: u64, mut visit: impl FnMut(Pos)) -> bool {
        cpu::tuned(
            #[inline(always)]
            || {
                // Both sides go together, so that their misses overlap.
                let mut seeks = self.tables.each_ref().map(|table| Some(table.seek(span.start)));
                let (mut found, mut runs) = (0, [RunTest::NEW; 2]);
                while found <= budget {
                    for ((table, slot), run) in self.tables.iter().zip(&mut seeks).zip(&mut runs) {
                        let Some(seek) = slot.take() else { continue };
                        let (pos, shared) = table.read(seek);
                        if shared >= span.len {
                            if run.exceeds(budget, span, pos, shared) {
                                return false;
                            }
                            *slot = Some(table.seek(pos));
                            found += 1;
                            visit(pos);
                        }
                    }
                    if let [None, None] = seeks {
                        return true;
                    }
                }
                false
            },
        )
    }

    /// As [`Links::walk`] for at most `N` spans in turn, each with its budget. `visit` gets a span's
    /// number too. `LANES` is twice `N`.
    #[inline(always)]
    pub fn walk_many<const N: usize, const LANES: usize>(
        &self,
        spans: &[(Substring, u64)],
        mut visit: impl FnMut(usize, Pos),
    ) -> [bool; N] {
        cpu::tuned(
            #[inline(always)]
            || {
                let mut lanes = ArrayVec::<Lane, LANES>::new();
                for (span, (substring, _)) in spans.iter().enumerate() {
                    for side in Side::BOTH {
                        let seek = self.tables[side as usize].seek(substring.start);
                        lanes.push(Lane { span, side, seek, run: RunTest::NEW });
                    }
                }
                let mut found = [0; N];
                while !lanes.is_empty() {
                    let mut at = 0;
                    while let Some(lane) = lanes.get_mut(at) {
                        let (table, (substring, budget)) =
                            (&self.tables[lane.side as usize], &spans[lane.span]);
                        let (pos, shared) = table.read(lane.seek);
                        if shared >= substring.len && found[lane.span] <= *budget {
                            lane.seek = table.seek(pos);
                            let is_run = lane.run.exceeds(*budget, *substring, pos, shared);
                            found[lane.span] = if is_run { u64::MAX } else { found[lane.span] + 1 };
                            visit(lane.span, pos);
                            at += 1;
                        } else {
                            lanes.swap_remove(at);
                        }
                    }
                }
                core::array::from_fn(|span| spans.get(span).is_some_and(|it| found[span] <= it.1))
            },
        )
    }
}
