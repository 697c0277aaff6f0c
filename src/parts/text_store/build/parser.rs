//! Cuts the text into copies of the reference, and adds to the reference whatever is not one.
//!
//! Copies are found through *anchors*: the places where a rolling hash of the last few bytes has a rare
//! form. Equal text has its anchors at equal places, so a table of one place in 32 finds most long copies.

use super::phrases::PhrasesWriter;
use crate::file::{Scratch, Spool, Stash};
use crate::parts::bits::{common_prefix, low_bits};
use crate::parts::text_store::bases::Bases;
use crate::parts::text_store::phrases::{COPY, PATCHED, Phrases, RUN};
use crate::types::error::Result;
use crate::types::ids::Offset;

/// One place in two to this power is an anchor.
const ANCHOR_BITS: u32 = if cfg!(test) { 2 } else { 5 };
/// The number of low bits of an anchor's entry that hold an offset in the reference. The rest hold bits of its hash.
const OFFSET_BITS: u64 = 44;
/// How many new bytes may lie between a copy and one that resumes it at the same distance.
const LONGEST_INTERRUPTION: usize = 48;
/// The part of the reference that is always kept in memory to copy from.
const LEAST_RECENT: u64 = if cfg!(test) { 1 << 10 } else { 8 << 20 };

/// A random number for each byte, from which the rolling hash is summed.
const GEAR: [u64; 256] = {
    let (mut gear, mut state, mut byte) = ([0; 256], 0x9e37_79b9_7f4a_7c15_u64, 0);
    while byte < 256 {
        state = (state ^ state >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).wrapping_add(1);
        gear[byte] = state ^ state >> 32;
        byte += 1;
    }
    gear
};

/// The lengths at which a copy is worth a phrase. Each phrase costs a reader a cache miss, and about as many bits as 20
/// bases or 20 bytes of text take in the reference.
#[derive(Clone, Copy)]
struct Rules {
    /// The least length of a copy from a new place.
    least_new: usize,
    /// The least length of a copy at the same distance as the one before it.
    least_resumed: usize,
    /// The rolling hash shifts by this many bits for each byte, so it covers the last `64 / hash_shift` bytes.
    hash_shift: u32,
}

const TEXT_RULES: Rules = Rules { least_new: 128, least_resumed: 32, hash_shift: 1 };
const BASE_RULES: Rules = Rules { least_new: 64, least_resumed: 20, hash_shift: 2 };
/// Rules under which even the small texts of tests have copies.
const TEST_RULES: Rules = Rules { least_new: 10, least_resumed: 3, hash_shift: 16 };

/// A copy that has been found.
struct Match {
    /// The number of unmatched bytes before the copy, which go into the reference.
    new: usize,
    /// Its source, as an offset in the recent part of the reference.
    source: usize,
    len: usize,
}

pub(super) struct Parser {
    rules: Rules,
    /// With a reference of bases, the code of each byte that is one.
    codes: Option<[Option<u8>; 256]>,
    /// The latest part of the reference, the only part searched for copies. Before it would outgrow
    /// `capacity`, it is moved to `retired`.
    recent: Vec<u8>,
    capacity: usize,
    retired: Spool,
    /// The end of each anchor's first occurrence in the reference, by its hash.
    anchors: Vec<u64>,
    phrases: PhrasesWriter,
    at: Offset,
    /// The source of the last copy less its start, wrapping around.
    distance: u64,
}

impl Parser {
    /// A parser for `len` bytes. With `letters`, only those go into the reference.
    pub fn new(len: u64, letters: Option<[u8; 4]>, temporary: &Scratch) -> Self {
        let rules = if letters.is_some() { BASE_RULES } else { TEXT_RULES };
        // This buffer and the anchors together stay under one byte a symbol, which is what the smallest budget allows.
        let capacity = (LEAST_RECENT + len / 8 * 5).min(len) as usize;
        Self {
            rules: if cfg!(test) { TEST_RULES } else { rules },
            codes: letters
                .map(|letters| std::array::from_fn(|byte| Bases::code(letters, byte as u8))),
            recent: Vec::with_capacity(capacity),
            capacity,
            retired: Spool::new(temporary),
            anchors: vec![0; (len >> ANCHOR_BITS) as usize + 1],
            phrases: PhrasesWriter::new(temporary),
            at: Offset(0),
            distance: 0,
        }
    }

    /// The number of bytes parsed so far.
    pub fn parsed(&self) -> u64 {
        self.at.0
    }

    pub fn reference_len(&self) -> u64 {
        self.retired.len() + self.recent.len() as u64
    }

    pub fn extend(&mut self, mut chunk: &[u8]) {
        if self.recent.len() + chunk.len() > self.capacity {
            self.retire();
        }
        let Some(codes) = self.codes else { return self.parse(chunk) };
        while let Some(&first) = chunk.first() {
            let is_base = |byte: u8| codes[usize::from(byte)].is_some();
            let len = match is_base(first) {
                true => chunk.iter().take_while(|&&byte| is_base(byte)).count(),
                false => chunk.iter().take_while(|&&byte| byte == first).count(),
            };
            if is_base(first) {
                self.parse(&chunk[..len]);
            } else {
                self.add_phrase(RUN, first.into(), len);
            }
            chunk = &chunk[len..];
        }
    }

    /// Returns the phrases and the reference. There are no phrases if the text is simply the reference.
    pub fn finish(mut self, scratch: &Scratch) -> Result<(Option<Phrases>, Stash)> {
        self.anchors = Vec::new();
        self.retire();
        Ok((self.phrases.finish(self.at, self.retired.len(), scratch)?, self.retired.finish()?))
    }

    fn retire(&mut self) {
        self.recent.chunks(1 << 16).for_each(|part| self.retired.extend(part));
        self.recent.clear();
    }

    fn parse(&mut self, mut text: &[u8]) {
        while !text.is_empty() {
            let known = self.recent.len();
            let found = self.resumed_copy(text).or_else(|| self.anchored_copy(text));
            let Match { new, source, len } =
                found.unwrap_or(Match { new: text.len(), source: 0, len: 0 });
            self.recent.truncate(known + new);
            self.recent.extend(&text[self.recent.len() - known..new]);

            let distance =
                (self.retired.len() + source as u64).wrapping_sub(self.at.0 + new as u64);
            let patch = self.codes.and_then(|codes| codes[usize::from(text[0])]);
            if let Some(code) = patch.filter(|_| new == 1 && len > 0 && source + len <= known) {
                self.recent.pop();
                self.add_phrase(PATCHED + u64::from(code), distance, 1 + len);
            } else {
                self.add_phrase(
                    COPY,
                    (self.retired.len() + known as u64).wrapping_sub(self.at.0),
                    new,
                );
                self.add_phrase(COPY, distance, len);
            }
            if len > 0 {
                self.distance = distance;
            }
            text = &text[new + len..];
        }
    }

    fn add_phrase(&mut self, kind: u64, distance: u64, len: usize) {
        if len > 0 {
            self.phrases.push(self.at, kind, distance);
            self.at += len as u64;
        }
    }

    /// A copy near the start of `text` that carries the last one on, as after a substitution.
    fn resumed_copy(&self, text: &[u8]) -> Option<Match> {
        let first = self.at.0.wrapping_add(self.distance).wrapping_sub(self.retired.len());
        (0..text.len().min(LONGEST_INTERRUPTION)).find_map(|new| {
            let source = usize::try_from(first.wrapping_add(new as u64)).ok()?;
            let len = common_prefix(&text[new..], self.recent.get(source..)?);
            (len >= self.rules.least_resumed).then_some(Match { new, source, len })
        })
    }

    /// Finds the first long copy in `text` that an anchor leads to. Text passed on the way is appended to the
    /// reference, since it may be the copy's source. The caller removes whatever the copy turns out to cover.
    fn anchored_copy(&mut self, text: &[u8]) -> Option<Match> {
        let (known, retired) = (self.recent.len(), self.retired.len());
        let Rules { least_new, hash_shift, .. } = self.rules;
        let (mut hash, mut next_tried) = (0u64, 64 / hash_shift as usize);
        for (end, &byte) in (1..).zip(text) {
            hash = (hash << hash_shift).wrapping_add(GEAR[usize::from(byte)]);
            if hash.leading_zeros() < ANCHOR_BITS || end < next_tried {
                continue;
            }
            let mixed = hash.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let slot = ((u128::from(mixed) * self.anchors.len() as u128) >> 64) as usize;
            let (tag, entry) = ((mixed ^ mixed >> 32) << OFFSET_BITS, self.anchors[slot]);
            let earlier = (entry ^ tag).wrapping_sub(retired);
            if (entry ^ tag) >> OFFSET_BITS == 0 && earlier < (known + end) as u64 {
                self.recent.extend(&text[self.recent.len() - known..end]);
                let (before, after) = self.recent.split_at(earlier as usize);
                let pairs = before.iter().rev().zip(text[..end].iter().rev());
                let shared = pairs.take_while(|(a, b)| a == b).count();
                // The source must end before the copy starts, which matters in periodic text.
                let behind = shared.min(after.len());
                let len = behind + common_prefix(&text[end..], &after[..after.len() - behind]);
                if len >= least_new {
                    return Some(Match { new: end - behind, source: before.len() - behind, len });
                }
                if shared >= 64 / hash_shift as usize {
                    // The next anchors would lead to the same short match.
                    next_tried = end + 1 + (len - behind).max(shared.min(least_new) / 8);
                    continue;
                }
            }
            self.anchors[slot] = tag | (retired + (known + end) as u64) & low_bits(OFFSET_BITS);
        }
        None
    }
}
