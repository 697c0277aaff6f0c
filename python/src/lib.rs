//! The compiled half of the Python package. `crossdoc/_native.pyi` has its interface.
//!
//! It speaks in document numbers and byte offsets, and returns columns. Names, defaults and tables
//! are the Python half's, so that the same code can stand on a local index or on Ray actors.

mod building;
mod changes;
mod columns;
mod comparing;
mod failure;
mod input;
mod join;
mod output;
mod patterns;
mod queries;
mod reading;
mod shards;
mod watch;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The bytes in a size as the command takes it, such as "40M".
#[pyfunction(name = "parse_size")]
fn size_of_text(text: &str) -> PyResult<u64> {
    parse_size::parse_size(text).map_err(|_| {
        PyValueError::new_err(format!("expected a size such as 4096, 40M or 2GiB, not {text:?}"))
    })
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::building::{assemble, build, change, check_folder, merge};
    #[pymodule_export]
    use super::input::{kind_of, read, read_patterns, read_regions, survey};
    #[pymodule_export]
    use super::join::joined;
    #[pymodule_export]
    use super::shards::Shards;
    #[pymodule_export]
    use super::size_of_text;

    #[pymodule_export]
    const MAX_SHARDS: u64 = crossdoc::IndexWriter::MAX_SHARDS;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
