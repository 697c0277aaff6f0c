//! Integers that must not be mistaken for one another.

use core::ops::{Add, AddAssign, Range, Sub};

/// Names one document of one index.
///
/// An id means something only to the index, or the builder of the index, that gave it out.
/// Ids compare in the order in which their documents were added. Those of an [`Index`](crate::Index)
/// convert to and from the numbers from 0 in that order.
///
/// ```
#[doc = words!()]
/// let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
/// assert!(a < b);
/// assert_eq!((u64::from(a), crossdoc::DocId::from(1)), (0, b));
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DocId(pub(crate) u64);

impl From<u64> for DocId {
    #[inline]
    fn from(number: u64) -> Self {
        Self(number)
    }
}

impl From<DocId> for u64 {
    #[inline]
    fn from(id: DocId) -> Self {
        id.0
    }
}

/// One strand of one record: a substring of the text with a separator after it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Piece(pub u64);

/// The number that stands for a byte inside the index: its place among the bytes that occur, from 1, so that 0 is
/// free for the separator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct SymbolId(pub u16);

impl SymbolId {
    #[cfg(feature = "build")]
    pub const SEPARATOR: Self = Self(0);

    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

macro_rules! coordinate {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) struct $name(pub u64);

        impl Add<u64> for $name {
            type Output = Self;
            #[inline(always)]
            fn add(self, steps: u64) -> Self {
                Self(self.0 + steps)
            }
        }

        impl AddAssign<u64> for $name {
            #[inline(always)]
            fn add_assign(&mut self, steps: u64) {
                self.0 += steps;
            }
        }

        impl Sub<u64> for $name {
            type Output = Self;
            #[inline(always)]
            fn sub(self, steps: u64) -> Self {
                Self(self.0 - steps)
            }
        }

        impl Sub for $name {
            type Output = u64;
            #[inline(always)]
            fn sub(self, earlier: Self) -> u64 {
                self.0 - earlier.0
            }
        }

        impl Interval for Range<$name> {
            type Item = $name;
            #[inline(always)]
            fn size(&self) -> u64 {
                self.end.0.saturating_sub(self.start.0)
            }
            #[inline(always)]
            fn each(&self) -> impl DoubleEndedIterator<Item = $name> + use<> {
                (self.start.0..self.end.0).map($name)
            }
            #[inline(always)]
            fn advance(&mut self, items: u64) {
                self.start += items;
            }
        }
    };
}

coordinate! {
    /// A place in the text: all the pieces end to end, each with its separator.
    Pos
}

coordinate! {
    /// A place in the stored text, which has the forward strand alone and no separators.
    Offset
}

coordinate! {
    /// A place in all the documents end to end, as they were added: on one strand, with no separators.
    Original
}

coordinate! {
    /// A place in all the documents end to end, like [`Original`], but after folding has dropped some bytes.
    Folded
}

coordinate! {
    /// A row of the generalized suffix array: a suffix's place in the sorted order of all suffixes.
    Row
}

coordinate! {
    /// A row of a document's own suffix array, which sorts that document's suffixes alone. The arrays
    /// of all documents lie end to end, and their rows are numbered through.
    OwnRow
}

/// Length and iteration for a `Range` of the coordinates above. The standard library has them only for plain integers.
pub(crate) trait Interval {
    type Item;
    fn size(&self) -> u64;
    fn each(&self) -> impl DoubleEndedIterator<Item = Self::Item> + use<Self>;
    /// Drops `items` from the front.
    fn advance(&mut self, items: u64);
}

/// Towards the start of the text, or towards its end.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Leftward,
    Rightward,
}

/// Text that lies within one piece.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Substring {
    pub piece: Piece,
    /// Where the piece's separator stands.
    pub piece_end: Pos,
    pub start: Pos,
    pub len: u64,
}

impl Substring {
    #[inline(always)]
    pub fn end(self) -> Pos {
        self.start + self.len
    }

    /// The symbols at the offsets `range`.
    pub fn part(self, range: Range<u64>) -> Self {
        Self { start: self.start + range.start, len: range.end - range.start, ..self }
    }

    /// The first `len` symbols, or all there are.
    pub fn prefix(self, len: u64) -> Self {
        Self { len: self.len.min(len), ..self }
    }
}

/// Where each of `sizes` starts when they are laid end to end, and then where the last ends.
pub(crate) fn boundaries<I: IntoIterator<Item = u64>>(sizes: I) -> impl Iterator<Item = u64> + Clone
where
    I::IntoIter: Clone,
{
    core::iter::once(0).chain(sizes).scan(0, |total, size| {
        *total += size;
        Some(*total)
    })
}

/// Binary search: the first number of `range` for which `before` is false, or the end of `range` if there is none.
/// `before` must be true up to some point and false from there on.
#[inline(always)]
pub(crate) fn partition_point(range: Range<u64>, mut before: impl FnMut(u64) -> bool) -> u64 {
    let (mut low, mut high) = (range.start, range.end);
    while low < high {
        let middle = low + (high - low) / 2;
        if before(middle) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low
}

/// Exponential search: the greatest number up to `max` for which `holds` is true. It must be true from 0 up to some
/// point and false from there on.
///
/// Tries 1, then the larger of 4 and `step`, then four times as much each time, so a small answer is cheap.
pub(crate) fn gallop(max: u64, step: u64, holds: impl Fn(u64) -> bool) -> u64 {
    let (mut good, mut next) = (0, 1);
    while next <= max && holds(next) {
        (good, next) = (next, next.saturating_mul(4).max(step));
    }
    partition_point(good + 1..next.min(max + 1), holds) - 1
}
