//! The kernels for any processor. The others must give the same answers.

pub fn leading_below(bytes: &[u8; 16], limit: u8) -> usize {
    bytes.iter().take_while(|&&byte| byte < limit).count()
}

pub fn leading_at_most(keys: &[u8; 32], limit: u16) -> usize {
    keys.as_chunks().0.iter().take_while(|&&key| u16::from_le_bytes(key) <= limit).count()
}

pub fn all_equal(rows: [&[u8; 64]; 4], wanted: [u8; 4]) -> u64 {
    const ONES: u64 = 0x0101_0101_0101_0101;
    (0..8).fold(0, |equal, word| {
        let bytes = |row: &[u8; 64]| u64::from_le_bytes(row.as_chunks().0[word]);
        let differing = rows
            .iter()
            .zip(wanted)
            .fold(0, |all, (row, byte)| all | bytes(row) ^ (ONES * u64::from(byte)));
        // Adding 127 to the low bits of a byte sets its top bit unless they are all zero. The product
        // then gathers the eight flags in its top byte.
        let zeros = !(((differing & (127 * ONES)) + 127 * ONES) | differing) >> 7 & ONES;
        equal | zeros.wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * word)
    })
}

/// Stands in for a module of vector kernels, where there is none.
#[cfg(not(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
)))]
pub mod vector {
    pub use super::{all_equal, leading_at_most, leading_below};

    pub const PREFETCHES: bool = false;

    pub fn prefetch(_: *const u8) {}

    #[derive(Clone, Copy)]
    pub enum RunCounter {}

    impl RunCounter {
        pub fn detect() -> Option<Self> {
            None
        }

        pub fn count(self, _: &[u8], _: u16) -> (u8, u64) {
            match self {}
        }
    }
}
