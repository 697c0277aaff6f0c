//! Where an index goes, and what its build may take.

use std::path::PathBuf;

use pyo3::prelude::*;

#[derive(FromPyObject)]
pub struct Output {
    path: Option<PathBuf>,
    shard_size: Option<u64>,
    force: bool,
    threads: usize,
    max_memory: Option<u64>,
    temp_dir: Option<PathBuf>,
}

impl From<Output> for crossdoc::Output {
    fn from(given: Output) -> Self {
        let mut output = Self::default();
        output.path = given.path;
        output.shard_size = given.shard_size;
        output.force = given.force;
        output.threads = given.threads;
        output.max_memory = given.max_memory;
        output.temp_dir = given.temp_dir;
        output
    }
}
