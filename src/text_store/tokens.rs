//! A reference as the codes of tokens, which are strings of up to 16 bytes from a dictionary.
//!
//! All codes have one width, and each token has a slot of 16 bytes. So decoding a token is one copy of
//! a fixed size, and the dictionary is read where it lies in the file.

use bytes::Bytes;

use crate::bits::{Frames, Packed, cpu};
use crate::platform::sized;
use crate::store::{Parsed, Reader, Stored, array_at};

/// The most bytes in a token.
pub(super) const SLOT: usize = 16;
/// A token starts at every multiple of this offset, so that a read can start near any place.
pub(super) const RESTART: u64 = 128;

/// The tokens whose slots are fetched together.
const PLANNED: usize = sized(128, 1);

#[derive(Clone)]
pub(super) struct Tokens {
    /// The bytes of each token, padded to [`SLOT`].
    pub slots: Bytes,
    /// The length of each token less one. Not even a damaged token is empty, so every read ends.
    pub lengths: Bytes,
    pub codes: Packed,
    /// The number of codes before each restart.
    pub restarts: Frames,
}

impl Tokens {
    /// Fills `out` with the bytes from `start` on.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn read(&self, start: u64, out: &mut [u8]) {
        let (slots, lengths) = (&self.slots[..], &self.lengths[..]);
        let mut codes = self.codes.starting_at(self.restarts.get(start / RESTART));
        let mut next_token = || {
            let code = codes.next_value() as u16;
            (usize::from(code) * SLOT, usize::from(lengths[usize::from(code)]) % SLOT + 1)
        };
        let (mut skipped, mut token) = ((start % RESTART) as usize, next_token());
        while skipped >= token.1 {
            skipped -= token.1;
            token = next_token();
        }
        // The slots end with a spare one, so 16 bytes can be read from the middle of any token.
        token = (token.0 + skipped, token.1 - skipped);
        let (mut planned, mut copies) = (0, [(0u32, 0u16); PLANNED]);
        while planned < out.len() {
            // The dictionary outgrows the nearest caches, so many slots are fetched before any is copied.
            let (start, mut count) = (planned, 0);
            for copy in &mut copies {
                cpu::prefetch(slots, token.0);
                *copy = (token.0 as u32, (planned - start) as u16);
                (planned, count) = (planned + token.1, count + 1);
                if planned >= out.len() {
                    break;
                }
                token = next_token();
            }
            let out = &mut out[start..];
            for &(slot, at) in &copies[..count] {
                let (token, room) = (array_at::<SLOT>(slots, slot as usize), &mut out[at.into()..]);
                match room.first_chunk_mut() {
                    Some(room) => *room = *token,
                    None => room.iter_mut().zip(token).for_each(|(to, &byte)| *to = byte),
                }
            }
        }
    }
}

impl Stored for Tokens {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self {
            slots: reader.read()?,
            lengths: reader.read()?,
            codes: reader.read()?,
            restarts: reader.read()?,
        })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::store::Writer) {
        writer.write(&self.slots).write(&self.lengths).write(&self.codes).write(&self.restarts);
    }
}
