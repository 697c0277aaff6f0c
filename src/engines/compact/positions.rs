//! From rows to positions: by lookups in lockstep, and by links from the rows already found.

use super::Compact;
use crate::engines::engine::Few;
use crate::parts::catalog::Bounds;
use crate::parts::csa::{Csa, Lookup, Origin};
use crate::parts::links::{Links, Side};
use crate::system::platform::IS_LEAN;
use crate::types::ids::{OwnRow, Piece, Pos, Row};

/// From this sample rate up, a lookup costs so much more than a link that it always pays to try the link first.
const LINKS_FROM_RATE: u64 = 16;
/// Once this many lookups in succession have led to no neighbour by links, the remaining rows are simply looked up.
const UNLINKED_ROWS: u32 = 4;

impl Compact {
    /// The fewest LF steps that a row can cost, when many are looked up.
    pub(super) fn least_lf_steps_a_row(&self) -> u64 {
        if self.links_for_lookups().is_some() { 1 } else { self.lf_steps_a_lookup }
    }

    fn links_for_lookups(&self) -> Option<&Links> {
        self.links.as_ref().filter(|_| self.generalized.samples.rate() >= LINKS_FROM_RATE)
    }

    /// The positions of at most [`FEW`](crate::engines::engine::FEW) rows of the own array of `document`.
    pub(super) fn look_up_own(
        &self,
        document: &Bounds,
        rows: impl Iterator<Item = OwnRow>,
    ) -> Few<Pos> {
        let (part, _) = self.methods.array(document).unwrap_or_default();
        let origin = Origin { pos: document.text.start, piece: Piece(document.pieces.start) };
        self.look_up(
            &self.own,
            origin,
            rows.map(|row| Lookup::in_part(&self.own, part, row)).collect(),
        )
    }

    fn look_up(&self, csa: &Csa, origin: Origin, mut lookups: Few<Lookup>) -> Few<Pos> {
        Lookup::run(csa, &mut lookups);
        lookups
            .iter()
            .map(|lookup| lookup.position(csa, origin, |piece| self.catalog.pieces.start(piece)))
            .collect()
    }

    /// The answer of a lookup in the generalized array that has ended.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn position(&self, lookup: &Lookup) -> Pos {
        lookup.position(&self.generalized, Origin::default(), |piece| {
            self.catalog.pieces.start(piece)
        })
    }

    /// Does what [`Engine::positions`](crate::engines::engine::Engine::positions) does, and also
    /// returns its rough cost in LF steps.
    ///
    /// All the rows are looked up together. Whichever ends first gives its neighbours their positions
    /// through the links, and their lookups are dropped. So near-copies share the cost of one.
    pub(super) fn positions_and_cost(&self, rows: &[Row], above: Option<Pos>) -> (Few<Pos>, u64) {
        let csa = &self.generalized;
        let Some(links) = self.links_for_lookups() else {
            return (
                self.look_up(
                    csa,
                    Origin::default(),
                    rows.iter().map(|&row| Lookup::new(csa, row)).collect(),
                ),
                rows.len() as u64 * self.lf_steps_a_lookup,
            );
        };
        if IS_LEAN {
            return self.positions_in_turn(links, rows, above);
        }
        let mut found: Few<Option<Pos>> = rows.iter().map(|_| None).collect();
        let first = above.and_then(|above| links.follow(Side::Below, above, links.threshold()));
        if let Some(pos) = first.filter(|_| !rows.is_empty()) {
            spread(links, rows, &mut found, 0, pos);
        }
        let mut slots: Few<usize> = (0..rows.len()).filter(|&slot| found[slot].is_none()).collect();
        let mut lookups: Few<Lookup> =
            slots.iter().map(|&slot| Lookup::new(csa, rows[slot])).collect();
        let (mut cost, mut unlinked) = (rows.len() as u64, 0);
        while !lookups.is_empty() && unlinked < UNLINKED_ROWS {
            let (ended, lanes) = (Lookup::run_until_one_ends(csa, &mut lookups), lookups.len());
            spread(links, rows, &mut found, slots[ended], self.position(&lookups[ended]));
            for lane in (0..slots.len()).rev() {
                if found[slots[lane]].is_some() {
                    slots.swap_remove(lane);
                    cost += lookups.swap_remove(lane).steps();
                }
            }
            unlinked = if lookups.len() + 1 == lanes { unlinked + 1 } else { 0 };
        }
        Lookup::run(csa, &mut lookups);
        for (&slot, lookup) in slots.iter().zip(&lookups) {
            found[slot] = Some(self.position(lookup));
            cost += lookup.steps();
        }
        (found.into_iter().flatten().collect(), cost)
    }

    /// Finds the positions of `rows` and their cost one row at a time, for bare metal, which has no cache misses to
    /// overlap. Each row follows the link from the row above if there is one, and is otherwise looked up.
    fn positions_in_turn(
        &self,
        links: &Links,
        rows: &[Row],
        mut above: Option<Pos>,
    ) -> (Few<Pos>, u64) {
        let (csa, mut positions, mut cost) = (&self.generalized, Few::new(), rows.len() as u64);
        for (slot, &row) in rows.iter().enumerate() {
            let neighbour = above.filter(|_| slot == 0 || rows[slot - 1] + 1 == row);
            let linked =
                neighbour.and_then(|pos| links.follow(Side::Below, pos, links.threshold()));
            let pos = linked.unwrap_or_else(|| {
                let mut lookup = [Lookup::new(csa, row)];
                Lookup::run(csa, &mut lookup);
                cost += lookup[0].steps();
                self.position(&lookup[0])
            });
            positions.push(pos);
            above = Some(pos);
        }
        (positions, cost)
    }
}

/// Notes that `rows[slot]` is at `pos`, and follows links from it into the rows on either side.
fn spread(links: &Links, rows: &[Row], found: &mut [Option<Pos>], slot: usize, pos: Pos) {
    found[slot] = Some(pos);
    for side in Side::BOTH {
        let (mut slot, mut pos) = (slot, pos);
        loop {
            let next = if side == Side::Above { slot.wrapping_sub(1) } else { slot + 1 };
            let is_wanted =
                found.get(next) == Some(&None) && rows[slot.min(next)] + 1 == rows[slot.max(next)];
            let linked = is_wanted.then(|| links.follow(side, pos, links.threshold()));
            let Some(Some(neighbour)) = linked else { break };
            (slot, pos) = (next, neighbour);
            found[slot] = Some(pos);
        }
    }
}
