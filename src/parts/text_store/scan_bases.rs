//! Every occurrence of a pattern of bases, found without unpacking the text from its two bits a base.

use core::ops::ControlFlow::{self, Break, Continue};
use core::ops::Range;

use super::bases::Bases;
use super::coded::CodedText;
use super::hits::{Found, Hits, ones};
use super::phrases::{Content, Phrases};
use crate::file::{array_at, u64_at};
use crate::parts::bits::{common_prefix, cpu, low_bits, read_bits};
use crate::types::ids::{Interval, Offset};

/// The bases that one unaligned load is sure to hold. This many are compared in their packed form.
const HEAD: usize = 28;
/// This many bases of the pattern are tested at every position. In random text one position in 65,536 passes.
const TESTED: usize = 8;
/// The words of 32 places that are tested together, which the compiler does with vector instructions.
const WORDS: usize = 16;
/// The bases in a window.
const WINDOW: usize = 8192;
/// The low bit of every code in a word.
const LOW_BITS: u64 = 0x5555_5555_5555_5555;

/// Why a scan ended before the end of its range.
enum Stop {
    Asked,
    /// Comparing a long pattern has used up its budget, and this place is the first left undecided.
    Periodic(Offset),
}

/// Shows `found` the occurrences in `range` from left to right, and returns the offset at which a scan of bytes must
/// take over. That is usually the range's end, but is its start if the pattern has a letter that is not a base.
pub(super) fn scan(
    text: &CodedText,
    bases: &Bases,
    range: Range<Offset>,
    pattern: &[u8],
    found: Found<'_>,
) -> ControlFlow<(), Offset> {
    let [a, b, c, d] = bases.letters;
    let is_base = |byte: u8| (byte == a) | (byte == b) | (byte == c) | (byte == d);
    if !pattern.iter().fold(true, |all, &byte| all & is_base(byte)) {
        return Continue(range.start);
    }
    let (head, tail) = pattern.split_at(pattern.len().min(HEAD));
    let code = |&byte| u64::from(Bases::code(bases.letters, byte).unwrap_or(0));
    let mut scanner = Scanner {
        text,
        head: head.iter().rfold(0, |codes, byte| codes << 2 | code(byte)),
        head_len: head.len(),
        tail,
        budget: range.size() / 2 + tail.len() as u64,
        found,
        window: [0; WINDOW / 4 + 8 * (WORDS + 2)],
        start: range.start,
        len: 0,
    };
    // The head of an occurrence must end early enough to leave room for its tail.
    let heads = range.start..Offset(range.end.0.saturating_sub(tail.len() as u64));
    match cpu::tuned(
        #[inline(always)]
        || scanner.run(bases, heads),
    ) {
        Continue(()) => Continue(range.end),
        Break(Stop::Periodic(at)) => Continue(at),
        Break(Stop::Asked) => Break(()),
    }
}

struct Scanner<'a, 'f> {
    text: &'a CodedText,
    /// The codes of the pattern's first `head_len` bases, and the letters that follow those.
    head: u64,
    head_len: usize,
    tail: &'a [u8],
    /// How many more letters of the tail may be compared before this scan gives up.
    budget: u64,
    found: Found<'f>,
    /// The codes of the `len` bases of the text from `start` on. What follows them is arbitrary.
    window: [u8; WINDOW / 4 + 8 * (WORDS + 2)],
    start: Offset,
    len: usize,
}

impl Scanner<'_, '_> {
    #[inline(always)]
    fn run(&mut self, bases: &Bases, range: Range<Offset>) -> ControlFlow<Stop> {
        let mut segments = Phrases::segments(self.text.phrases.as_ref(), range);
        let mut unfinished = None;
        loop {
            // Set if the window ends early: to the length of a run of non-bases, or to 0 at the end of the range.
            let mut gap = None;
            while self.len < WINDOW && gap.is_none() {
                match unfinished.take().or_else(|| segments.next().map(|it| (it.content, it.len))) {
                    Some((Content::Base(code), _)) => self.append(code.into(), 1),
                    Some((Content::Copy(source), len)) => {
                        let copied = len.min((WINDOW - self.len) as u64);
                        self.copy(&bases.codes, source, copied as usize);
                        unfinished =
                            (copied < len).then(|| (Content::Copy(source + copied), len - copied));
                    }
                    Some((Content::Run(_), len)) => gap = Some(len),
                    None => gap = Some(0),
                }
            }
            self.scan_window()?;
            let kept = if gap.is_some() { 0 } else { self.head_len - 1 };
            let last = read_bits(&self.window, 2 * (self.len - kept) as u64, 56);
            self.start += (self.len - kept) as u64 + gap.unwrap_or(0);
            self.len = 0;
            self.append(last, kept);
            if gap == Some(0) {
                return Continue(());
            }
        }
    }

    /// Appends the first `count` of `codes`, at most [`HEAD`].
    #[inline(always)]
    fn append(&mut self, codes: u64, count: usize) {
        let (at, used) = (self.len / 4, 2 * (self.len % 4) as u64);
        let word = u64::from(self.window[at]) & low_bits(used) | codes << used;
        self.window[at..at + 8].copy_from_slice(&word.to_le_bytes());
        self.len += count;
    }

    /// Appends `count` bases of the reference `codes` from `source` on.
    #[inline(always)]
    fn copy(&mut self, codes: &[u8], source: u64, count: usize) {
        // After its first bases the window ends on a whole byte, and the rest need no merging.
        let first = count.min(HEAD - self.len % 4);
        self.append(read_bits(codes, 2 * source, 56), first);
        let (source, left) = (source as usize + first, count - first);
        let (bytes, shift) = (left.div_ceil(4), 2 * (source % 4));
        let (from, to) =
            (&codes[source / 4..][..=bytes], &mut self.window[self.len / 4..][..bytes]);
        for (to, (&low, &high)) in to.iter_mut().zip(from.iter().zip(&from[1..])) {
            *to = (u16::from_le_bytes([low, high]) >> shift) as u8;
        }
        self.len += left;
    }

    #[inline(always)]
    fn scan_window(&mut self) -> ControlFlow<Stop> {
        let places = (self.len + 1).saturating_sub(self.head_len);
        crate::system::platform::count_steps(places.div_ceil(256) as u64);
        // A pattern of fewer bases has its last one tested several times.
        let tested: [usize; TESTED] = core::array::from_fn(|at| at.min(self.head_len - 1));
        let wanted = tested.map(|at| (self.head >> (2 * at) & 3) * LOW_BITS);
        for first in (0..places).step_by(32 * WORDS) {
            let block: &[u8; 8 * (WORDS + 1)] = array_at(&self.window, first / 4);
            let mut differing = [0; WORDS];
            for (at, wanted) in tested.into_iter().zip(wanted) {
                for (word, differing) in differing.iter_mut().enumerate() {
                    let (low, high) = (u64_at(block, 8 * word), u64_at(block, 8 * word + 8));
                    *differing |= (low >> (2 * at) | high << 1 << (63 - 2 * at)) ^ wanted;
                }
            }
            let agreeing = differing.map(|bits| !(bits | bits >> 1) & LOW_BITS);
            if agreeing.iter().fold(0, |any, bits| any | bits) == 0 {
                continue;
            }
            for (first, bits) in
                (first..places).step_by(32).zip(agreeing).filter(|&(_, bits)| bits != 0)
            {
                self.confirm(first, even_bits(bits) & low_bits((places - first).min(32) as u64))?;
            }
        }
        Continue(())
    }

    /// Reports the candidates at which the whole pattern occurs. Bit `i` of `mask` is the window's
    /// position `first + i`.
    #[inline(always)]
    fn confirm(&mut self, first: usize, mut mask: u64) -> ControlFlow<Stop> {
        for lane in ones(if self.head_len > TESTED { mask } else { 0 }) {
            let head = read_bits(&self.window, 2 * (first + lane) as u64, 2 * self.head_len as u64);
            mask ^= u64::from(head != self.head) << lane;
        }
        let hits = Hits { first: self.start + first as u64, stride: 1, mask };
        match self.tail {
            [] => (self.found)(hits).map_break(|()| Stop::Asked),
            _ => hits.starts().try_for_each(|start| self.compare_tail(start)),
        }
    }

    /// Reports an occurrence at `start`, where the head is, if the tail follows it.
    fn compare_tail(&mut self, start: Offset) -> ControlFlow<Stop> {
        const COMPARED: usize = 256;
        let mut at = start + self.head_len as u64;
        for part in self.tail.chunks(COMPARED) {
            let Some(left) = self.budget.checked_sub(part.len() as u64) else {
                return Break(Stop::Periodic(start));
            };
            let letters = &mut [0; COMPARED][..part.len()];
            self.text.read(at, letters);
            (self.budget, at) = (left, at + part.len() as u64);
            if common_prefix(letters, part) < part.len() {
                return Continue(());
            }
        }
        (self.found)(Hits::at(start)).map_break(|()| Stop::Asked)
    }
}

/// Packs the even bits of `bits` together, so that `0b01_00_01` becomes `0b101`. The odd bits must be 0.
#[inline(always)]
fn even_bits(bits: u64) -> u64 {
    let masks = [
        0x3333_3333_3333_3333,
        0x0f0f_0f0f_0f0f_0f0f,
        0x00ff_00ff_00ff_00ff,
        0xffff_0000_ffff,
        0xffff_ffff,
    ];
    (0..).zip(masks).fold(bits, |bits, (step, mask)| (bits | bits >> (1 << step)) & mask)
}
