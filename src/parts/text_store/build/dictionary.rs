//! The tokens that a reference is coded with: how they are learnt, and how the longest is found.
//!
//! Learning follows OnPair (Gargiulo and Venturini). A sample is cut into the longest tokens known so
//! far, and two neighbours that have been seen together often enough become a new token at once.

use hashbrown::HashTable;

use crate::file::Stash;
use crate::parts::text_store::tokens::SLOT;
use crate::types::error::Result;

/// The bytes of the reference that are sampled in one place.
const PIECE: u64 = 1 << 10;
/// How often, over the whole sample, the number of sightings that makes a token is adjusted.
const ADJUSTMENTS: u64 = 128;
/// The classes of token length: 2 to 3, 4 to 7, and 8 to 16 bytes. Each has its shortest length, and a mask with bit
/// `len - 1` set for each of its lengths.
const CLASSES: [(usize, u16); 3] = [(2, 0x0006), (4, 0x0078), (8, 0xff80)];

/// Up to 16 bytes, the first in the lowest bits and zeros after the last.
#[derive(Clone, Copy, PartialEq)]
struct Token {
    bytes: u128,
    len: usize,
}

impl Token {
    /// As many bytes from the start of `text` as a token can have.
    #[inline(always)]
    fn at_start_of(text: &[u8]) -> Self {
        let padded = || std::array::from_fn(|at| text.get(at).copied().unwrap_or(0));
        let bytes = text.first_chunk().copied().unwrap_or_else(padded);
        Self { bytes: u128::from_le_bytes(bytes), len: text.len().min(SLOT) }
    }

    #[inline(always)]
    fn prefix(self, len: usize) -> Self {
        Self { bytes: self.bytes & u128::MAX >> (128 - 8 * len), len }
    }

    #[inline(always)]
    fn hash(self) -> u64 {
        let low = self.bytes as u64 ^ 0x243f_6a88_85a3_08d3;
        let high =
            ((self.bytes >> 64) as u64 ^ 0x9e37_79b9_7f4a_7c15).wrapping_add(self.len as u64);
        let product = u128::from(low) * u128::from(high);
        product as u64 ^ (product >> 64) as u64
    }
}

pub(super) struct Dictionary {
    /// The bytes of each token, and its length less one.
    pub slots: Vec<u128>,
    pub lengths: Vec<u8>,
    /// The code of each token of two bytes or more.
    codes: HashTable<u16>,
    code_of_byte: [u16; 256],
    /// Masks of the token lengths that exist, indexed by a hash of a token's first 2, 4 or 8 bytes, as its class says.
    /// The search for the longest token then tries only a few lengths.
    lengths_by_head: Vec<u16>,
}

impl Dictionary {
    /// Learns at most `capacity` tokens, a power of two, for a `reference` made of the bytes `alphabet`.
    pub fn learn(reference: &Stash, alphabet: &[u8], capacity: usize) -> Result<Self> {
        let mut dictionary = Self {
            slots: alphabet.iter().map(|&byte| byte.into()).collect(),
            lengths: vec![0; alphabet.len()],
            codes: HashTable::with_capacity(capacity),
            code_of_byte: [0; 256],
            lengths_by_head: vec![0; 4 * capacity],
        };
        (0..)
            .zip(alphabet)
            .for_each(|(code, &byte)| dictionary.code_of_byte[usize::from(byte)] = code);

        let pieces = reference.len().div_ceil(PIECE);
        let sampled = pieces.min(capacity as u64 * 160 / PIECE).max(1);
        let (mut sightings, mut buffer) = (Sightings::new(8 * capacity), [0; PIECE as usize]);
        let (mut threshold, mut known, step) = (2, alphabet.len(), sampled.div_ceil(ADJUSTMENTS));
        for taken in 0..sampled {
            // Stepping by the golden ratio spreads any run of consecutive samples evenly over the reference.
            let fraction = taken.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let start = ((u128::from(fraction) * u128::from(pieces)) >> 64) as u64 * PIECE;
            let piece = &mut buffer[..(reference.len() - start).min(PIECE) as usize];
            reference.read_at(start, piece)?;
            dictionary.learn_from(piece, &mut sightings, threshold, capacity);
            // Adjust the threshold so that the dictionary fills just as the sample ends, and does not favour its start.
            if (taken + 1) % step == 0 {
                let wanted = (capacity - known) as u64 * step / (sampled + step - taken - 1);
                let made = (dictionary.slots.len() - known) as u64;
                threshold += u32::from(2 * made > 3 * wanted);
                threshold -= u32::from(3 * made < 2 * wanted && threshold > 2);
                known = dictionary.slots.len();
            }
        }
        Ok(dictionary)
    }

    /// The code and the length of the longest token that starts `text` and has at most `room` bytes.
    #[inline(always)]
    pub fn longest(&self, text: &[u8], room: usize) -> (u16, usize) {
        let next = Token::at_start_of(text);
        let of_class =
            |(least, lengths)| self.lengths_by_head[self.head_slot(next, least)] & lengths;
        let mut lengths = CLASSES.into_iter().map(of_class).fold(0, |all, some| all | some);
        lengths &= u16::MAX >> (SLOT - next.len.min(room));
        while let Some(bit) = lengths.checked_ilog2() {
            let token = next.prefix(bit as usize + 1);
            if let Some(code) = self.code(token) {
                return (code, token.len);
            }
            lengths ^= 1 << bit;
        }
        (self.code_of_byte[usize::from(text[0])], 1)
    }

    fn learn_from(
        &mut self,
        text: &[u8],
        sightings: &mut Sightings,
        threshold: u32,
        capacity: usize,
    ) {
        let (mut at, mut last) = (0, None);
        while at < text.len() && self.slots.len() < capacity {
            let (code, len) = self.longest(&text[at..], SLOT);
            last = Some(match last {
                Some((before, start))
                    if at + len - start <= SLOT && sightings.add(before, code) >= threshold =>
                {
                    (self.insert(Token::at_start_of(&text[start..at + len])), start)
                }
                _ => (code, at),
            });
            at += len;
        }
    }

    fn insert(&mut self, token: Token) -> u16 {
        self.code(token).unwrap_or_else(|| {
            let code = self.slots.len() as u16;
            self.slots.push(token.bytes);
            self.lengths.push(token.len as u8 - 1);
            self.codes
                .insert_unique(token.hash(), code, |_| unreachable!("the table has its capacity"));
            let slot = self.head_slot(token, 1 << token.len.min(8).ilog2());
            self.lengths_by_head[slot] |= 1 << (token.len - 1);
            code
        })
    }

    #[inline(always)]
    fn code(&self, token: Token) -> Option<u16> {
        let is_token = |&code: &u16| {
            let code = usize::from(code);
            self.slots[code] == token.bytes && usize::from(self.lengths[code]) + 1 == token.len
        };
        self.codes.find(token.hash(), is_token).copied()
    }

    #[inline(always)]
    fn head_slot(&self, token: Token, head: usize) -> usize {
        let hash = (token.prefix(head).bytes as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (hash >> (64 - self.lengths_by_head.len().ilog2())) as usize
    }
}

/// How often each pair of codes has been seen, in a table of fixed size. Two pairs that share a slot
/// wear each other down, so the commoner one keeps it.
struct Sightings(Vec<(u32, u32)>);

impl Sightings {
    fn new(slots: usize) -> Self {
        Self(vec![(0, 0); slots])
    }

    /// Records one sighting of the pair, and returns its count, or 0 if another pair keeps the slot.
    #[inline(always)]
    fn add(&mut self, first: u16, second: u16) -> u32 {
        let pair = u32::from(first) << 16 | u32::from(second);
        let hash =
            u64::from(pair).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - self.0.len().ilog2());
        let (holder, count) = &mut self.0[hash as usize];
        if *holder != pair && *count > 1 {
            *count -= 1;
            return 0;
        }
        (*holder, *count) = (pair, if *holder == pair { *count + 1 } else { 1 });
        *count
    }
}
