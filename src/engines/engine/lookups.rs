//! From a needle to the positions of all its occurrences.

use core::ops::Range;

use super::needle::{FEW, Few, Needle};
use super::operations::Engine;
use crate::engines::tally::{Collector, OwnRows};
use crate::parts::catalog::{Bounds, Pieces};
use crate::types::ids::{Interval, Pos, Row};

/// Finds `needle` in the whole collection: by links if they reach all its occurrences, or else by a search.
///
/// If that finds positions, they go to `collector` and the returned range is empty. If it finds rows,
/// they are returned.
#[inline(always)]
pub(crate) fn gather(
    engine: &dyn Engine,
    needle: Needle<'_>,
    collector: &mut impl Collector,
) -> Range<Row> {
    if engine.follow_links(needle, &mut |pos| collector.add(pos)) {
        return Range::default();
    }
    collector.clear();
    engine.find(needle).into_rows(collector)
}

/// Removes up to [`FEW`] rows from the front of `rows`.
pub(crate) fn take_few<I: Interval>(rows: &mut I) -> Few<I::Item> {
    let taken: Few<_> = rows.each().take(FEW).collect();
    rows.advance(taken.len() as u64);
    taken
}

/// Removes up to [`FEW`] of the `rows` that a pattern of `len` symbols has in `document`, and returns their positions.
pub(crate) fn take_own_positions(
    engine: &dyn Engine,
    pieces: &Pieces,
    document: &Bounds,
    OwnRows([forward, reverse]): &mut OwnRows,
    len: u64,
) -> Few<Pos> {
    let is_reverse = forward.is_empty();
    let mut positions =
        engine.own_positions(document, &take_few(if is_reverse { reverse } else { forward }));
    if is_reverse {
        positions
            .iter_mut()
            .for_each(|pos| *pos = pieces.mirror(pieces.suffix(*pos).prefix(len)).start);
    }
    positions
}

/// Looks up generalized rows a few at a time, carrying each group's last position on to the next.
#[derive(Default)]
pub(crate) struct Lookups {
    last: Option<(Row, Pos)>,
}

impl Lookups {
    pub fn positions(&mut self, engine: &dyn Engine, rows: &[Row]) -> Few<Pos> {
        let above = self.last.filter(|&(row, _)| rows.first() == Some(&(row + 1)));
        let positions = engine.positions(rows, above.map(|(_, pos)| pos));
        self.last = rows.last().copied().zip(positions.last().copied());
        positions
    }
}

/// The position of each of the generalized `rows`, in order.
pub(crate) fn positions_in(engine: &dyn Engine, mut rows: Range<Row>) -> impl Iterator<Item = Pos> {
    let (mut lookups, mut ready) = (Lookups::default(), Few::new().into_iter());
    core::iter::from_fn(move || {
        if ready.len() == 0 && !rows.is_empty() {
            ready = lookups.positions(engine, &take_few(&mut rows)).into_iter();
        }
        ready.next()
    })
}
