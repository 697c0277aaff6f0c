//! A reference as the codes of tokens, which are strings of up to 16 bytes from a dictionary.
//!
//! All codes have one width, and each token has a slot of 16 bytes. So decoding a token is one copy of
//! a fixed size, and the dictionary is read where it lies in the file.

use bytes::Bytes;

use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::{Frames, Packed};
use crate::system::platform::IS_LEAN;

/// The length in bytes of the longest token, and of each token's slot.
pub(super) const SLOT: usize = 16;
/// A token starts at every multiple of this offset, so that a read can start near any place.
pub(super) const RESTART: u64 = 256;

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
        let first = self.restarts.get(start / RESTART);
        // The processor would take several misses to notice that the codes are read in order.
        let wanted = (start % RESTART + out.len() as u64).min(2048) / 3;
        (first..first + wanted).step_by(32).for_each(|code| self.codes.prefetch(code + 32));
        let mut codes = self.codes.starting_at(first);
        let slots = &self.slots.as_chunks::<SLOT>().0[..self.lengths.len()];
        let token = |code: u64| {
            (&slots[code as usize], usize::from(self.lengths[code as usize]) % SLOT + 1)
        };

        let mut skipped = (start % RESTART) as usize;
        while !IS_LEAN && skipped >= 3 * SLOT {
            let [a, b, c] = codes.next_three();
            skipped -= token(a).1 + token(b).1 + token(c).1;
        }
        let (mut bytes, mut len) = token(codes.next_value());
        while skipped >= len {
            skipped -= len;
            (bytes, len) = token(codes.next_value());
        }
        let mut done = (len - skipped).min(out.len());
        out[..done].copy_from_slice(&bytes[skipped..][..done]);

        // Whole slots are copied, and each token overwrites the padding of the one before it.
        while let Some(room) = out[done..].first_chunk_mut::<{ 3 * SLOT }>() {
            let mut filled = 0;
            for code in codes.next_three() {
                let (bytes, len) = token(code);
                room[filled..filled + SLOT].copy_from_slice(bytes);
                filled += len;
            }
            done += filled;
        }
        // Copying whole slots would now overrun `out`, so the last tokens go through a buffer.
        let (rest, mut last, mut filled) = (&mut out[done..], [0; 4 * SLOT], 0);
        while filled < rest.len() {
            let (bytes, len) = token(codes.next_value());
            last[filled..filled + SLOT].copy_from_slice(bytes);
            filled += len;
        }
        rest.copy_from_slice(&last[..rest.len()]);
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
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.slots).write(&self.lengths).write(&self.codes).write(&self.restarts);
    }
}
