//! Where an index goes, and what its build may take.

use std::path::PathBuf;

use crossdoc::Output;
use pyo3::prelude::*;

#[derive(FromPyObject)]
pub struct Site {
    path: Option<PathBuf>,
    shard_size: Option<u64>,
    force: bool,
    threads: usize,
    max_memory: Option<u64>,
    temp_dir: Option<PathBuf>,
}

impl From<Site> for Output {
    fn from(site: Site) -> Self {
        let mut output = Self::default();
        output.path = site.path;
        output.shard_size = site.shard_size;
        output.force = site.force;
        output.threads = site.threads;
        output.max_memory = site.max_memory;
        output.temp_dir = site.temp_dir;
        output
    }
}
