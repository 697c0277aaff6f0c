//! What follows a pattern. This finds the rows to start from, and `walk` goes down from there.

mod walk;

use alloc::borrow::Cow;
use alloc::vec::Vec;

use unicode_normalization::char::is_combining_mark;
pub use walk::{Continuation, Continuations};

use crate::engines::engine::{Found, Needle};
use crate::parts::boundary::{Boundary, Edge, LONGEST_CONTEXT, starts_word, valid_start};
use crate::search::compound::{Bounded, Term, are_disjoint, places_of, terms_of};
use crate::search::group::{Group, Member, Query};
use crate::search::index::{Index, Node};
use crate::types::error::{Error, Result, push, within};
use crate::types::ids::{Direction, Row, gallop};
use crate::types::pattern::Pattern;

/// What [`Index::next`] gives: by default the next character, with how often it follows.
///
/// A character is one of UTF-8, or else bytes that are none. A continuation ends early where a record does, so the counts
/// add up to that of the pattern. In an index that folds, the text is the folded one.
///
/// ```
#[doc = words!()]
/// use crossdoc::Next;
///
/// let found: Vec<_> = index.next("ra", Next::new().length(2))?.map(|it| (it.text, it.count)).collect();
/// assert_eq!(found, [(b"".to_vec(), 2), (b" a".to_vec(), 1), (b"ca".to_vec(), 1)]);
///
/// let commonest = index.next("", Next::new().length(4))?.next().unwrap();
/// assert_eq!((commonest.text, commonest.count), (b"abra".to_vec(), 4));
/// # Ok::<(), crossdoc::Error>(())
/// ```
///
/// # Costs
///
/// Each string on the way that is as frequent as the last one taken costs about a [search](Index#costs) for each character
/// that follows it. So a ranking whose last count is very low goes through most of the text. The query's mismatches,
/// conditions, or bounds at its end make it look up each occurrence first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Next {
    length: u64,
    is_word: bool,
    backs_off: bool,
    by_documents: bool,
}

impl Default for Next {
    fn default() -> Self {
        Self { length: 1, is_word: false, backs_off: false, by_documents: false }
    }
}

impl Next {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the characters in a continuation. 0 is [`OutOfLimits`](Error::OutOfLimits).
    pub fn length(self, length: u64) -> Self {
        Self { length, ..self }
    }

    /// Sets whether a continuation is the rest of a [word](Boundary::Word), however long. A pattern that starts like a
    /// word then counts only where it starts one.
    pub fn word(self, is_word: bool) -> Self {
        Self { is_word, ..self }
    }

    /// Sets whether a pattern that does not occur gives way to its longest end that does, which may be empty.
    pub fn back_off(self, backs_off: bool) -> Self {
        Self { backs_off, ..self }
    }

    /// Sets whether the counts are of documents, and not of occurrences.
    pub fn documents(self, by_documents: bool) -> Self {
        Self { by_documents, ..self }
    }
}

/// The occurrences of one string: some nodes, each with its member.
type Nodes<'a> = Vec<(Member<'a>, Node)>;

impl<'a> Group<'a> {
    pub fn next<'p>(
        self,
        pattern: impl Into<Query<'p>>,
        options: Next,
    ) -> Result<Continuations<'a>> {
        within("the length of a continuation", options.length, 1..=u64::MAX)?;
        let query = pattern.into();
        let nodes = self.occurrences(query, options)?;
        if !nodes.is_empty() || !options.backs_off {
            return Ok(Continuations::new(options, nodes, 0, query.pattern == "".into()));
        }
        let bytes: Cow<'_, [u8]> = match query.pattern {
            Pattern::Span(span) => self.extract(span)?.into(),
            Pattern::Bytes(bytes) => bytes.into(),
        };
        let end_from = |start: usize| Query { pattern: bytes[start..].into(), ..query };
        let may_start = |&at: &usize| {
            let is_between = match options.is_word {
                true => Edge::of_word(Direction::Leftward).holds(&bytes[..at]),
                false => !(0x80..0xc0).contains(&bytes[at]),
            };
            is_between && !first_character(&bytes[at..]).starts_with(joins_last)
        };
        let starts: Vec<_> = (1..bytes.len()).rev().filter(may_start).collect();
        // Only without its bounds is the end of something that occurs sure to occur too.
        let occurring = gallop(starts.len() as u64, 1, |count| {
            let start = starts[count as usize - 1];
            let folded = self.fold_rules(&bytes[start..]).fold(&bytes[start..]);
            let is_all_gaps = folded.is_ok_and(|it| it.is_empty());
            let unbounded = end_from(start).word(false).starts(None);
            is_all_gaps || self.count_everywhere(unbounded).ok() != Some(0)
        });
        for &start in starts[..occurring as usize].iter().rev() {
            let nodes = self.occurrences(end_from(start), options)?;
            if !nodes.is_empty() {
                return Ok(Continuations::new(options, nodes, start as u64, false));
            }
        }
        let nodes = self.occurrences(end_from(bytes.len()), options)?;
        Ok(Continuations::new(options, nodes, bytes.len() as u64, true))
    }

    fn occurrences(self, query: Query<'_>, options: Next) -> Result<Nodes<'a>> {
        if query.pattern == "".into() {
            return self.every_place(query, options);
        }
        let (mut terms, mut nodes) = (terms_of(self, query, None)?, Vec::new());
        for term in terms.iter_mut().filter(|_| options.is_word) {
            if self.starts_like_word(term.query().pattern)? {
                term.boundaries[0] = term.boundaries[0].max(Some(Boundary::Word));
            }
        }
        let is_open = |term: &Term<'_>| term.has_nodes() && term.boundaries[1].is_none();
        if terms.iter().all(is_open) && are_disjoint(self, &terms)? {
            for term in terms {
                let each = term.ask_each(self, |member, bounded, needle, _| {
                    Ok(nodes_of(member, bounded, node_of(member.index, needle)))
                });
                nodes.extend(each?.into_iter().flatten());
            }
            return Ok(nodes);
        }
        for place in places_of(self, &terms)? {
            let Index { engine, catalog, .. } = place.member.index;
            let row = engine.row(catalog.pieces.suffix(place.start));
            let node = Node { is_whole: false, ..Node::new(row..row + 1, place.len) };
            push(&mut nodes, (place.member, node))?;
        }
        Ok(nodes)
    }

    /// The occurrences of the empty pattern. Of the options of `query`, it can have only a bound at its start.
    fn every_place(self, query: Query<'_>, options: Next) -> Result<Nodes<'a>> {
        let [term] = &terms_of(self, query, None)?[..] else { return Err(Error::EmptyPattern) };
        let ([start, None], true) = (term.boundaries, term.has_nodes()) else {
            return Err(Error::EmptyPattern);
        };
        let boundaries = [start.max(options.is_word.then_some(Boundary::Word)), None];
        let each = self.members().flat_map(|member| {
            let pieces = &member.index.catalog.pieces;
            let node = Node::new(Row(pieces.count())..Row(pieces.text_len()), 0);
            nodes_of(member, Bounded::new(member.index, boundaries), node)
        });
        Ok(each.collect())
    }

    fn starts_like_word(self, pattern: Pattern<'_>) -> Result<bool> {
        let head = match pattern {
            Pattern::Span(span) => {
                self.extract(span.part(0..span.len().min(LONGEST_CONTEXT as u64)))?
            }
            Pattern::Bytes(bytes) => bytes.iter().copied().take(LONGEST_CONTEXT).collect(),
        };
        Ok(starts_word(first_character(&head)))
    }
}

/// A string that starts with the first character of `bytes`, or is empty if that is not UTF-8.
fn first_character(bytes: &[u8]) -> &str {
    valid_start(&bytes[..bytes.len().min(LONGEST_CONTEXT)])
}

/// Whether `character` may be composed with the one before: an accent, or the vowel or the end of a Hangul syllable.
fn joins_last(character: char) -> bool {
    is_combining_mark(character) || matches!(character, '\u{1160}'..='\u{11ff}')
}

/// The node of all the occurrences of `needle`. It has no rows if there are none.
fn node_of(Index { engine, catalog, .. }: &Index, needle: Needle<'_>) -> Node {
    let rows = match engine.find(needle) {
        Found::Rows(rows) => rows,
        Found::At(all) => {
            let rows = all.iter().map(|&pos| engine.row(catalog.pieces.suffix(pos)));
            let first = rows.min().unwrap_or_default();
            first..first + all.len() as u64
        }
    };
    Node::new(rows, needle.len())
}

fn nodes_of<'a>(member: Member<'a>, bounded: Bounded<'_>, node: Node) -> Nodes<'a> {
    let nodes = if node.rows.is_empty() { Vec::new() } else { bounded.nodes(&node, 0) };
    nodes.into_iter().map(|node| (member, node)).collect()
}
