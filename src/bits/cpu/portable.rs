//! The kernels for any processor. The others must give the same answers.

pub fn leading_below(bytes: &[u8; 16], limit: u8) -> usize {
    bytes.iter().take_while(|&&byte| byte < limit).count()
}

pub fn leading_at_most(keys: &[u8; 32], limit: u16) -> usize {
    keys.as_chunks().0.iter().take_while(|&&key| u16::from_le_bytes(key) <= limit).count()
}

/// Stands in for a module of vector kernels, where there is none.
#[cfg(not(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
)))]
pub mod vector {
    pub use super::{leading_at_most, leading_below};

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
