//! A reference as the codes of tokens, which are strings of up to 16 bytes from a dictionary.
//!
//! All codes have one width, and each token has a slot of 16 bytes. So decoding a token is one copy of
//! a fixed size, and the dictionary is read where it lies in the file.

use bytes::Bytes;

use crate::bits::{Frames, Packed};
use crate::store::{Parsed, Reader, Stored, array_at};

/// The most bytes in a token.
pub(super) const SLOT: usize = 16;
/// A token starts at every multiple of this offset, so that a read can start near any place.
pub(super) const RESTART: u64 = 128;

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
            let code = codes.next_value() as usize;
            (code * SLOT, usize::from(lengths[code]) % SLOT + 1)
        };
        let (mut skipped, mut token) = ((start % RESTART) as usize, next_token());
        while skipped >= token.1 {
            skipped -= token.1;
            token = next_token();
        }
        // The slots end with a spare one, so 16 bytes can be read from the middle of any token.
        let (mut slot, mut len, mut done) = (token.0 + skipped, token.1 - skipped, 0);
        while let Some(room) = out.get_mut(done..done + SLOT) {
            room.copy_from_slice(array_at::<SLOT>(slots, slot));
            done += len;
            if done == out.len() {
                return;
            }
            (slot, len) = next_token();
        }
        // Whole slots would overrun `out` from here on, so the last tokens go through a buffer.
        let (rest, mut last, mut filled) = (&mut out[done..], [0; 2 * SLOT], 0);
        loop {
            last[filled..filled + SLOT].copy_from_slice(array_at::<SLOT>(slots, slot));
            filled += len;
            if filled >= rest.len() {
                return rest.copy_from_slice(&last[..rest.len()]);
            }
            (slot, len) = next_token();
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
