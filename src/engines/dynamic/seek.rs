//! Finds the nearest entry of some kind, in O(log n), by the summaries.

use super::entry::{Entry, Summary};
use super::order::{NodeId, Order, Place};

#[derive(Clone, Copy)]
pub(super) enum Goal {
    Before(u8),
    LcpBelow(u32),
    OwnLcpBelow(u32),
}

impl Goal {
    #[inline(always)]
    fn is(self, entry: &Entry) -> bool {
        match self {
            Self::Before(byte) => entry.before == Some(byte),
            Self::LcpBelow(limit) => entry.lcp < limit,
            Self::OwnLcpBelow(limit) => entry.own_lcp < limit,
        }
    }

    #[inline(always)]
    fn is_under(self, summary: &Summary) -> bool {
        match self {
            Self::Before(byte) => summary.has_before(byte),
            Self::LcpBelow(limit) => summary.min_lcp < limit,
            Self::OwnLcpBelow(limit) => summary.min_own_lcp < limit,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Up,
    Down,
}

/// A search under way.
struct Seek {
    goal: Goal,
    direction: Direction,
    /// The least LCP of the entries passed over so far.
    min_lcp: u32,
}

impl Seek {
    /// The index of the nearest item past `from` for which `test` holds. With no `from`, all the items are searched.
    /// `test` also returns an item's least LCP, which goes into `min_lcp` if the item is passed over.
    #[inline(always)]
    fn among<T>(
        &mut self,
        items: &[T],
        from: Option<usize>,
        test: impl Fn(&T) -> (bool, u32),
    ) -> Option<usize> {
        let check = |&at: &usize| {
            let (found, lcp) = test(&items[at]);
            self.min_lcp = self.min_lcp.min(if found { u32::MAX } else { lcp });
            found
        };
        match self.direction {
            Direction::Up => (0..from.unwrap_or(items.len())).rfind(check),
            Direction::Down => (from.map_or(0, |from| from + 1)..items.len()).find(check),
        }
    }

    #[inline(always)]
    fn in_leaf(&mut self, order: &Order, leaf: NodeId, from: Option<usize>) -> Option<Place> {
        let goal = self.goal;
        self.among(order.entries(leaf), from, |entry| (goal.is(entry), entry.lcp))
            .map(|at| Place { leaf, at })
    }

    fn in_children(&mut self, order: &Order, node: NodeId, from: Option<usize>) -> Option<NodeId> {
        let (goal, children) = (self.goal, order.children(node));
        let at = self.among(children, from, |child| {
            (goal.is_under(&child.summary), child.summary.min_lcp)
        })?;
        Some(children[at].node)
    }

    fn under(&mut self, order: &Order, mut node: NodeId) -> Option<Place> {
        while let Some(child) = self.in_children(order, node, None) {
            node = child;
        }
        self.in_leaf(order, node, None)
    }

    fn beyond_leaf(&mut self, order: &Order, mut node: NodeId) -> Option<Place> {
        loop {
            let (parent, at) = order.parent(node)?;
            if let Some(sibling) = self.in_children(order, parent, Some(at)) {
                return self.under(order, sibling);
            }
            node = parent;
        }
    }
}

impl Order {
    /// The nearest entry beyond `from` that meets `goal`, and the length of the prefix that the two share.
    #[inline(always)]
    pub fn seek(&self, from: Place, direction: Direction, goal: Goal) -> Option<(Place, u32)> {
        let mut seek = Seek { goal, direction, min_lcp: u32::MAX };
        let found = seek
            .in_leaf(self, from.leaf, Some(from.at))
            .or_else(|| seek.beyond_leaf(self, from.leaf))?;
        let lower = if direction == Direction::Up { from } else { found };
        Some((found, seek.min_lcp.min(self.entry(lower).lcp)))
    }

    /// The last entry of all that meets `goal`.
    pub fn last(&self, goal: Goal) -> Option<Place> {
        Seek { goal, direction: Direction::Up, min_lcp: u32::MAX }.under(self, self.root)
    }
}
