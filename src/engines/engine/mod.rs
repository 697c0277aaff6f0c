//! What each profile must provide, and the little that is built straight on it.

mod cost;
mod lookups;
mod needle;
mod operations;

pub(crate) use cost::{LOOKUPS_A_SEARCH, searches_are_cheaper};
pub(crate) use lookups::{Lookups, gather, positions_in, take_few, take_own_positions};
pub(crate) use needle::{BATCH, FEW, Few, Found, Needle, Pair};
pub(crate) use operations::{Engine, Step, count_each, tally};
