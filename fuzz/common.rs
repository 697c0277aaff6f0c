//! What the fuzz targets share.

/// The command's own syntax of regions and query rows, which is no part of the library.
#[path = "../src/bin/crossdoc/query"]
pub mod query {
    pub mod cells;
    pub mod dialect;
    pub mod file;
    pub mod layout;
    pub mod named;
    pub mod number;
    pub mod region;
    pub mod row;
}

/// Gives its bytes one at a time, as the slowest pipe would.
pub struct Trickle<'a>(pub &'a [u8]);

impl std::io::Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let len = buffer.len().min(1);
        self.0.read(&mut buffer[..len])
    }
}
