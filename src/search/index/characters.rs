//! The bytes and the characters that an index has, with their rows. Each list is made when it is first needed.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use arrayvec::ArrayVec;
use once_cell::race::OnceBox;

use super::{Index, Node};
use crate::parts::boundary::{Edge, LONGEST_CONTEXT, is_unfinished};
use crate::types::ids::{Direction, Row};

/// A few bytes, in the order of the text. None stand for a separator.
pub(crate) type Context = ArrayVec<u8, LONGEST_CONTEXT>;

/// Some `rows`, and the `bytes` by which they differ from their neighbours.
#[derive(Clone)]
pub(crate) struct Branch {
    pub bytes: Context,
    pub rows: Range<Row>,
}

#[derive(Default)]
pub(crate) struct Characters {
    letters: OnceBox<Vec<Branch>>,
    wide: OnceBox<Vec<Branch>>,
    marks: OnceBox<Vec<Branch>>,
}

impl Index {
    fn lists(&self) -> &Characters {
        self.characters.first().expect("a lean build does not search backward")
    }

    /// The separator, and then each byte. Only an index that searches backward has this list and the next.
    pub(super) fn letters(&self) -> &[Branch] {
        self.lists().letters.get_or_init(|| {
            let mut end = Row(self.catalog.pieces.count());
            let mut letters = Vec::from([Branch { bytes: Context::new(), rows: Row(0)..end }]);
            self.engine.for_each_byte(&mut |byte, count| {
                letters.push(Branch { bytes: Context::from_iter([byte]), rows: end..end + count });
                end += count;
            });
            Box::new(letters)
        })
    }

    /// The characters of several bytes that start with `first`.
    pub(super) fn wide_characters(&self, first: u8) -> &[Branch] {
        let all = self.lists().wide.get_or_init(|| {
            let mut all = Box::default();
            self.letters()
                .iter()
                .filter(|it| is_unfinished(&it.bytes))
                .for_each(|it| self.spell(it, &mut all));
            all
        });
        let all = &all[all.partition_point(|it| it.bytes[0] < first)..];
        &all[..all.partition_point(|it| it.bytes[0] == first)]
    }

    /// Adds to `characters` those that start with the unfinished `head`.
    fn spell(&self, head: &Branch, characters: &mut Vec<Branch>) {
        let tails = self.letters().iter().filter(|it| matches!(it.bytes[..], [0x80..0xc0]));
        for Branch { bytes, rows } in self.prepended(&head.bytes, tails, &head.rows) {
            let grown = Branch { bytes: head.bytes.iter().copied().chain(bytes).collect(), rows };
            if is_unfinished(&grown.bytes) {
                self.spell(&grown, characters);
            } else if str::from_utf8(&grown.bytes).is_ok() {
                characters.push(grown);
            }
        }
    }

    /// The characters that are no part of a word, in order.
    pub(crate) fn marks(&self) -> Cow<'_, [Branch]> {
        let find = || {
            let mut all = Vec::new();
            if self.searches_backward() {
                all.extend_from_slice(self.letters());
                (0x80..=0xff).for_each(|first| all.extend_from_slice(self.wide_characters(first)));
            } else {
                let root = Node::new(Row(0)..Row(self.catalog.pieces.text_len()), 0);
                all = self.following(&root, &(0..=0xff));
            }
            let is_mark =
                |it: &[u8]| !it.is_empty() && Edge::of_word(Direction::Rightward).holds(it);
            all.iter().filter(|it| is_mark(&it.bytes)).cloned().collect::<Vec<_>>()
        };
        match self.characters.first() {
            Some(lists) => lists.marks.get_or_init(|| Box::new(find())).into(),
            None => find().into(),
        }
    }
}
