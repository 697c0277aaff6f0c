//! The indexes themselves. Read `paper` first: it is the paper's index, with no shortcut.
//!
//! `compact` and `fast` each implement the trait in `engine`, on which every search is written. `listing` finds the
//! documents for both. `dynamic` and `ancestor` stand alone, and have public types of their own.

/// Declares a module `section` with a constant for each name, and the list of them `ALL`.
macro_rules! sections {
    ($($constant:ident = $name:literal,)*) => {
        mod section {
            $(pub const $constant: &str = $name;)*
            #[cfg(feature = "build")]
            pub const ALL: &[&str] = &[$($constant),*];
        }
    };
}

pub mod ancestor;
pub(crate) mod compact;
#[cfg(feature = "build")]
pub(crate) mod dynamic;
pub(crate) mod engine;
pub(crate) mod fast;
pub(crate) mod listing;
#[cfg(feature = "paper")]
pub mod paper;
pub(crate) mod tally;
