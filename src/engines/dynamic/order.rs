//! The suffixes in sorted order: a B-tree whose leaves carry labels that ascend.
//!
//! Each suffix knows its leaf, so two are compared by two labels in constant time. Labels are kept
//! apart as Dietz and Sleator showed, in amortized O(log n) a split.

use std::cmp::Ordering;

use super::entry::{Entry, Slot, Suffix, Summary};

/// The limits on the items in any node but the root. A leaf is scanned whole, so longer leaves would slow every
/// operation, and shorter ones would spend more than a tenth of the memory on headers.
const MAX_ITEMS: usize = 64;
const MIN_ITEMS: usize = 24;
/// A node's room grows and shrinks by this many items, so little is wasted whatever its fill.
const SPARE: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct NodeId(u32);

/// A split adds a node to the right and a merge takes one from there, so this leaf stays first.
const FIRST_LEAF: NodeId = NodeId(0);

/// An entry of a leaf, or the gap before it. Any change to the order makes it invalid.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Place {
    pub leaf: NodeId,
    pub at: usize,
}

impl Place {
    pub const FIRST: Self = Self { leaf: FIRST_LEAF, at: 0 };
}

#[derive(Clone, Copy)]
pub(super) struct Child {
    pub node: NodeId,
    pub summary: Summary,
}

#[derive(Clone)]
pub(super) enum Items {
    Entries(Vec<Entry>),
    Children(Vec<Child>),
}

#[derive(Clone)]
pub(super) struct Node {
    pub items: Items,
    pub parent: Option<NodeId>,
    /// Leaves form a ring, and their labels ascend from the first leaf's, wrapping round.
    next: NodeId,
    label: u64,
}

#[derive(Clone)]
pub(super) struct Order {
    nodes: Vec<Node>,
    free: Vec<NodeId>,
    pub root: NodeId,
    /// The leaf of each suffix, by slot and offset.
    leaves: Vec<Box<[NodeId]>>,
}

impl Default for Order {
    fn default() -> Self {
        let root =
            Node { items: Items::Entries(Vec::new()), parent: None, next: FIRST_LEAF, label: 0 };
        Self { nodes: vec![root], free: Vec::new(), root: FIRST_LEAF, leaves: Vec::new() }
    }
}

impl Order {
    #[inline(always)]
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    #[inline(always)]
    pub fn entries(&self, leaf: NodeId) -> &[Entry] {
        if let Items::Entries(entries) = &self.node(leaf).items { entries } else { &[] }
    }

    #[inline(always)]
    pub fn children(&self, node: NodeId) -> &[Child] {
        if let Items::Children(children) = &self.node(node).items { children } else { &[] }
    }

    #[inline(always)]
    pub fn entry(&self, place: Place) -> &Entry {
        &self.entries(place.leaf)[place.at]
    }

    pub fn next_leaf(&self, leaf: NodeId) -> Option<NodeId> {
        Some(self.node(leaf).next).filter(|&next| next != FIRST_LEAF)
    }

    /// The entry at `gap`, or if that is the end of a leaf, the first of the next.
    pub fn entry_from(&self, gap: Place) -> Option<Place> {
        let within = gap.at < self.entries(gap.leaf).len();
        if within { Some(gap) } else { self.next_leaf(gap.leaf).map(|leaf| Place { leaf, at: 0 }) }
    }

    /// The parent of `node`, and the index of `node` among that parent's children.
    pub fn parent(&self, node: NodeId) -> Option<(NodeId, usize)> {
        let parent = self.node(node).parent?;
        Some((parent, self.children(parent).iter().position(|child| child.node == node)?))
    }

    #[inline(always)]
    pub fn place(&self, suffix: Suffix) -> Place {
        let leaf = self.leaves[suffix.slot.index()][suffix.offset as usize];
        let at = self.entries(leaf).iter().position(|entry| entry.suffix == suffix);
        Place { leaf, at: at.expect("a suffix is in its leaf") }
    }

    pub fn is_before(&self, suffix: Suffix, place: Place) -> bool {
        let leaf = self.leaves[suffix.slot.index()][suffix.offset as usize];
        let rank = |leaf| self.node(leaf).label.wrapping_sub(self.node(FIRST_LEAF).label);
        match rank(leaf).cmp(&rank(place.leaf)) {
            Ordering::Equal => self.place(suffix).at < place.at,
            unequal => unequal.is_lt(),
        }
    }

    pub fn summary(&self, node: NodeId) -> Summary {
        let of_entries = self.entries(node).iter().fold(Summary::EMPTY, Summary::with_entry);
        self.children(node).iter().fold(of_entries, |all, child| all.with(&child.summary))
    }

    /// Makes room to track the `suffixes` of a slot, which has none in the order.
    pub fn reserve(&mut self, slot: Slot, suffixes: usize) {
        self.leaves.resize_with(self.leaves.len().max(slot.index() + 1), Box::default);
        self.leaves[slot.index()] = vec![FIRST_LEAF; suffixes].into();
    }

    /// Puts `entry` in `gap`. `next_lcp` is what the entry after it shares with it.
    pub fn insert(&mut self, gap: Place, entry: Entry, next_lcp: u32) {
        self.change_lcp(gap, |_| next_lcp);
        self.leaves[entry.suffix.slot.index()][entry.suffix.offset as usize] = gap.leaf;
        insert_tightly(self.entries_mut(gap.leaf), gap.at, entry);
        self.rebalance(gap.leaf);
    }

    pub fn remove(&mut self, suffix: Suffix) {
        let place = self.place(suffix);
        let entry = remove_tightly(self.entries_mut(place.leaf), place.at);
        self.change_lcp(place, |lcp| lcp.min(entry.lcp));
        self.rebalance(place.leaf);
    }

    /// Changes the LCP of the entry after `gap`. The leaf of `gap` is left for the caller to rebalance.
    fn change_lcp(&mut self, gap: Place, change: impl FnOnce(u32) -> u32) {
        let Some(place) = self.entry_from(gap) else { return };
        let lcp = &mut self.entries_mut(place.leaf)[place.at].lcp;
        *lcp = change(*lcp);
        if place.leaf != gap.leaf {
            self.rebalance(place.leaf);
        }
    }

    /// Restores the sizes and the summaries from `node` up.
    fn rebalance(&mut self, mut node: NodeId) {
        loop {
            let len = self.entries(node).len() + self.children(node).len();
            let Some((parent, at)) = self.parent(node) else {
                match *self.children(node) {
                    _ if len > MAX_ITEMS => self.add_root(),
                    [only] => return self.drop_root(only.node),
                    _ => return,
                }
                continue;
            };
            if len > MAX_ITEMS {
                self.split(parent, at);
            } else if len < MIN_ITEMS {
                self.merge(parent, at.saturating_sub(1));
            } else if !self.summarize(parent, at) {
                return;
            }
            node = parent;
        }
    }

    /// Brings one child's summary up to date, and says whether that changed it.
    fn summarize(&mut self, parent: NodeId, at: usize) -> bool {
        let summary = self.summary(self.children(parent)[at].node);
        std::mem::replace(&mut self.children_mut(parent)[at].summary, summary) != summary
    }

    fn add_root(&mut self) {
        let child = Child { node: self.root, summary: Summary::EMPTY };
        self.root = self.allocate(Items::Children(vec![child]), None);
    }

    fn drop_root(&mut self, child: NodeId) {
        self.release(self.root);
        (self.root, self.node_mut(child).parent) = (child, None);
    }

    fn split(&mut self, parent: NodeId, at: usize) {
        let left = self.children(parent)[at].node;
        let half = match &mut self.node_mut(left).items {
            Items::Entries(entries) => Items::Entries(split_tightly(entries)),
            Items::Children(children) => Items::Children(split_tightly(children)),
        };
        let right = self.allocate(half, Some(parent));
        if !self.entries(left).is_empty() {
            self.link(left, right);
        }
        insert_tightly(
            self.children_mut(parent),
            at + 1,
            Child { node: right, summary: Summary::EMPTY },
        );
        self.summarize(parent, at);
        self.summarize(parent, at + 1);
    }

    /// Merges the child `at` with the next one, and splits the result again if it has too many items.
    fn merge(&mut self, parent: NodeId, at: usize) {
        let left = self.children(parent)[at].node;
        let right = remove_tightly(self.children_mut(parent), at + 1).node;
        self.node_mut(left).next = self.node(right).next;
        let len = match self.release(right) {
            Items::Entries(entries) => extend_tightly(self.entries_mut(left), entries),
            Items::Children(children) => extend_tightly(self.children_mut(left), children),
        };
        self.adopt(left);
        if len > MAX_ITEMS {
            self.split(parent, at);
        } else {
            self.summarize(parent, at);
        }
    }

    /// Links the leaf `new` in after `leaf`. Where the labels that follow are too close together, it spreads them out.
    fn link(&mut self, leaf: NodeId, new: NodeId) {
        let base = self.node(leaf).label;
        let distance = |order: &Self, to| {
            if to == leaf { u64::MAX } else { order.node(to).label.wrapping_sub(base) }
        };
        let (mut count, mut far) = (1u64, self.node(leaf).next);
        while distance(self, far) <= (count + 1).saturating_pow(2) && far != leaf {
            (count, far) = (count + 1, self.node(far).next);
        }
        let step = distance(self, far) / (count + 1);
        self.node_mut(new).next = std::mem::replace(&mut self.node_mut(leaf).next, new);
        let mut node = leaf;
        for number in 1..=count {
            node = self.node(node).next;
            self.node_mut(node).label = base.wrapping_add(number * step);
        }
    }

    fn allocate(&mut self, items: Items, parent: Option<NodeId>) -> NodeId {
        let node = Node { items, parent, next: FIRST_LEAF, label: 0 };
        let id = self.free.pop().unwrap_or(NodeId(self.nodes.len() as u32));
        match self.nodes.get_mut(id.0 as usize) {
            Some(old) => *old = node,
            None => self.nodes.push(node),
        }
        self.adopt(id);
        id
    }

    fn release(&mut self, node: NodeId) -> Items {
        self.free.push(node);
        std::mem::replace(&mut self.node_mut(node).items, Items::Entries(Vec::new()))
    }

    /// Points every suffix or child in `node` back at `node`.
    fn adopt(&mut self, node: NodeId) {
        for at in 0..self.entries(node).len() {
            let suffix = self.entries(node)[at].suffix;
            self.leaves[suffix.slot.index()][suffix.offset as usize] = node;
        }
        for at in 0..self.children(node).len() {
            self.node_mut(self.children(node)[at].node).parent = Some(node);
        }
    }

    fn node_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0 as usize]
    }

    fn entries_mut(&mut self, leaf: NodeId) -> &mut Vec<Entry> {
        let Items::Entries(entries) = &mut self.node_mut(leaf).items else {
            unreachable!("a leaf")
        };
        entries
    }

    fn children_mut(&mut self, node: NodeId) -> &mut Vec<Child> {
        let Items::Children(children) = &mut self.node_mut(node).items else {
            unreachable!("a parent")
        };
        children
    }
}

fn insert_tightly<T>(items: &mut Vec<T>, at: usize, item: T) {
    if items.len() == items.capacity() {
        items.reserve_exact(SPARE);
    }
    items.insert(at, item);
}

fn remove_tightly<T>(items: &mut Vec<T>, at: usize) -> T {
    if items.len() + 2 * SPARE <= items.capacity() {
        items.shrink_to(items.len() + SPARE / 2);
    }
    items.remove(at)
}

/// Returns the new length.
fn extend_tightly<T>(items: &mut Vec<T>, more: Vec<T>) -> usize {
    items.reserve_exact(more.len());
    items.extend(more);
    items.len()
}

/// Returns the second half.
fn split_tightly<T>(items: &mut Vec<T>) -> Vec<T> {
    let second = items.split_off(items.len() / 2);
    items.shrink_to_fit();
    second
}
