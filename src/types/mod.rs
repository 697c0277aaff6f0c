//! The small public types, and the integers that every layer shares.

/// The hidden start of an example: an `index` that holds "abracadabra" as `a`, and "cadabra abra" as `b`.
macro_rules! words {
    () => {
        r#" # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
 # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());"#
    };
}

pub(crate) mod error;
pub(crate) mod ids;
pub(crate) mod matching;
pub(crate) mod options;
pub(crate) mod pattern;
#[cfg(feature = "build")]
pub(crate) mod progress;
