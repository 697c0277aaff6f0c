//! Files of queries: regions of an index, and literal patterns. What a file is, is decided once, from its start.

mod annotation;
mod dialect;
mod layout;
mod letters;
mod number;
mod patterns;
mod region;
mod regions;
mod typed;

pub use annotation::is_gff;
pub use patterns::read_sequences;
pub use region::Region;
pub use regions::{RegionOptions, RegionRows, Regions};
