//! The operations that each profile must provide, on positions and rows. The searches are written once on top of them.

use alloc::vec::Vec;
use core::ops::Range;

use super::needle::{Few, Found, Needle, Pair};
use crate::engines::tally::{Occurrences, Tally};
use crate::parts::catalog::Bounds;
use crate::parts::links::Links;
use crate::system::platform::IS_LEAN;
use crate::types::ids::{Direction, OwnRow, Pos, Row, Substring};

/// The generalized `rows` of a match of `len` symbols, and the `bytes` to add to it.
pub(crate) struct Step<'a> {
    pub rows: Range<Row>,
    pub len: u64,
    pub bytes: &'a [u8],
}

/// The operations on one text that the queries are made of. `compact` and `fast` each have them.
///
/// Callers have checked their arguments: a substring lies in one piece, and a row exists. Only a damaged file can make
/// a method panic or answer wrongly, and even then it terminates. A *lookup* is one access to the suffix array or its
/// inverse. No cost below grows with the length of a span, unless it says so.
pub(crate) trait Engine: Send + Sync {
    /// The links between neighbouring suffixes. There are none in a file of format 1, in a very small index, or if the
    /// builder was told to make none.
    fn links(&self) -> Option<&Links>;

    /// Shows `visit` the occurrences of `needle` that links lead to, each once and the span itself
    /// among them, and returns whether those were all. It takes no lookup.
    ///
    /// It returns false for a literal, a short span or a frequent one, possibly after showing some occurrences. The
    /// caller must then discard those, or be ready to see them again from [`Engine::find`].
    fn follow_links(&self, needle: Needle<'_>, visit: &mut dyn FnMut(Pos)) -> bool;

    /// All the occurrences of `needle`, in time that does not depend on their number: O(log n) and a few
    /// lookups for a span, and a backward search for a literal.
    fn find(&self, needle: Needle<'_>) -> Found;

    /// The length of the longest suffix of `bytes` that occurs, and its generalized rows. If not even the
    /// last byte occurs, that is 0 and every row. Takes time for each byte that matches.
    fn longest_suffix(&self, bytes: &[u8]) -> (u64, Range<Row>);

    /// The end at which [`Engine::extend`] adds its bytes.
    fn growth(&self) -> Direction;

    /// Sets the rows of each step to those of its match with its bytes added, which may be none.
    ///
    /// A lean build never calls this or [`Engine::for_each_byte`], so an engine may leave both out there, to save flash.
    fn extend(&self, steps: &mut [Step<'_>]);

    /// Shows `visit` each byte of the text, on either strand, with the number of its occurrences.
    fn for_each_byte(&self, visit: &mut dyn FnMut(u8, u64));

    /// Tells `tally`, which starts empty, the occurrences of the needle in the target: either each by
    /// position, or as ranges of the target's own rows. The needle may be longer than the target.
    fn search(&self, query: &Pair<'_>, tally: &mut dyn Tally);

    /// The number of occurrences that [`Engine::search`] would tell.
    fn count(&self, query: &Pair<'_>) -> u64;

    /// Sets `counts`, which start at 0, to the [`Engine::count`] of each of at most `BATCH` queries.
    fn count_batch(&self, queries: &[Pair<'_>], counts: &mut [u64]);

    /// The occurrences that [`Engine::search`] would tell. Own rows are left for the caller to look up,
    /// so this costs what a count does.
    fn locate(&self, query: &Pair<'_>) -> Occurrences;

    /// Resumes a scan of `target` after the occurrence `last`, and adds hits to `found` until it holds `most`. This is
    /// called only on an engine that uses [`Tally::add_scanned`].
    fn resume_scan(&self, _target: &Bounds, _last: Substring, _found: &mut Vec<Pos>, _most: usize) {
    }

    /// Fills `out`, which is as long as `substring`, with its bytes. Takes at most a lookup, and linear time.
    fn extract(&self, substring: Substring, out: &mut [u8]);

    /// How many symbols the two substrings share at their start: at most the length of the shorter.
    fn common_prefix(&self, a: Substring, b: Substring) -> u64;

    /// The generalized row of the suffix at the start of `substring`, whatever its length: an ISA lookup.
    fn row(&self, substring: Substring) -> Row;

    /// Shows `visit` each position of `substring` with its generalized row, in no particular order, at
    /// the cost of extracting it. A lean build has no room for the rows, and never calls this.
    fn for_each_row(&self, substring: Substring, visit: &mut dyn FnMut(Pos, Row));

    /// The positions of at most `FEW` generalized rows, in the same order: at most an SA lookup each.
    ///
    /// `above` is the position of the row above the first, if the caller has it. In repetitive text that
    /// saves lookups, and a wrong one gives wrong answers.
    fn positions(&self, rows: &[Row], above: Option<Pos>) -> Few<Pos>;

    /// All the rows of a document's own suffix array, if it has one. Takes constant time. If they are fewer than its
    /// positions, the array has only the forward strand.
    fn own_rows(&self, document: &Bounds) -> Option<Range<OwnRow>>;

    /// The positions in the whole text of at most `FEW` of the [`Engine::own_rows`] of `document`, in
    /// the same order, at a lookup each.
    fn own_positions(&self, document: &Bounds, rows: &[OwnRow]) -> Few<Pos>;

    /// What a lookup costs when it is one of many. This and the other costs are rough nanoseconds.
    fn lookup_cost(&self) -> u64;

    /// The cost of going through all of `document` to count a frequent pattern. It is 0 if the document has a suffix
    /// array of its own, since a count then searches that array.
    fn scan_cost(&self, _document: &Bounds) -> u64 {
        0
    }

    /// The cost of [`Engine::for_each_row`] on all of `document`.
    fn walk_cost(&self, document: &Bounds) -> u64;
}

/// Answers one query into a new tally of type `T`. `inlined` is the body of [`Engine::search`]. An ordinary build
/// compiles a copy of it for each `T`, for speed. A bare-metal build calls the one shared copy, to save code.
#[inline(always)]
pub(crate) fn tally<T: Tally + Default>(
    engine: &impl Engine,
    query: &Pair<'_>,
    inlined: impl FnOnce(&mut T),
) -> T {
    let mut tally = T::default();
    if IS_LEAN {
        engine.search(query, &mut tally)
    } else {
        inlined(&mut tally)
    }
    tally
}

/// Does [`Engine::count_batch`] one query at a time, which keeps the batch code out of a bare-metal build.
pub(crate) fn count_each(engine: &impl Engine, queries: &[Pair<'_>], counts: &mut [u64]) {
    queries.iter().zip(counts).for_each(|(query, count)| *count = engine.count(query));
}
