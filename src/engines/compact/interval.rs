//! Ranges of generalized rows, measured by the LCP minima and the links.
//!
//! All the rows of a long span are linked to their neighbours. So each edge of its range is found by
//! one jump over whole blocks, one lookup to learn where the jump landed, and links from there on.

use core::ops::Range;

use super::Compact;
use crate::engines::engine::{Engine, Few, positions_in};
use crate::parts::links::{Links, Side};
use crate::types::ids::{Pos, Row, Substring};

/// The outermost row on one side that is known to start with a span, and its position.
struct Edge {
    side: Side,
    row: Row,
    pos: Pos,
}

impl Compact {
    /// The generalized rows that start with `span`, which is no shorter than the links' threshold.
    ///
    /// Takes three lookups and four blocks of links at most.
    pub(super) fn interval(&self, links: &Links, span: Substring) -> Range<Row> {
        let span = self.copy_nearest_isa_sample(span, 0);
        let row = self.row(span);
        let mut edges = Side::BOTH.map(|side| Edge { side, row, pos: span.start });
        let open = edges.each_mut().map(|edge| self.cross_block(links, edge, span.len));

        let mut jumped: Few<&mut Edge> = Few::new();
        for (edge, _) in edges.iter_mut().zip(open).filter(|(_, open)| *open) {
            edge.row = Row(match edge.side {
                Side::Above => {
                    self.lcp_minima.skip_back(edge.row.0 + 1, span.len).saturating_sub(1)
                }
                Side::Below => self.lcp_minima.skip_forward(edge.row.0 + 1, span.len) - 1,
            });
            jumped.push(edge);
        }
        let rows: Few<Row> = jumped.iter().map(|edge| edge.row).collect();
        for (edge, pos) in jumped.into_iter().zip(self.positions(&rows, None)) {
            edge.pos = pos;
            self.cross_block(links, edge, span.len);
        }
        edges[0].row..edges[1].row + 1
    }

    /// Moves `edge` outward along links of at least `len` symbols, as far as the end of its block of LCP minima.
    /// Returns true if it got there, so that the range may go on, and false if the range ended first.
    fn cross_block(&self, links: &Links, edge: &mut Edge, len: u64) -> bool {
        // A row's LCP is with the row above it, so the way down starts with the next row's.
        let (block, row) = (self.lcp_minima.block_len(), edge.row.0);
        let (steps, room) = match edge.side {
            Side::Above => (row % block + 1, row),
            Side::Below => {
                (block - (row + 1) % block, self.lcp_minima.len().saturating_sub(row + 1))
            }
        };
        for _ in 0..steps.min(room) {
            let Some(pos) = links.follow(edge.side, edge.pos, len) else { return false };
            edge.pos = pos;
            edge.row = if edge.side == Side::Above { edge.row - 1 } else { edge.row + 1 };
        }
        steps <= room
    }

    /// The least LCP between two different rows. It is exact if it is `least_lcp` or more, and may be
    /// too low otherwise.
    pub(super) fn least_lcp_between(&self, a: Row, b: Row) -> u64 {
        let (mut min, ends) = self.lcp_minima.min(a.min(b).0 + 1..a.max(b).0 + 1);
        for rows in ends {
            let mut unknown = positions_in(self, Row(rows.start)..Row(rows.end));
            while min >= self.least_lcp
                && let Some(pos) = unknown.next()
            {
                let linked =
                    || self.links.as_ref().map_or(0, |it| it.neighbour(Side::Above, pos).1);
                min = min.min(self.lcp.as_ref().map_or_else(linked, |lcp| lcp.at(pos)));
            }
        }
        min
    }
}
