//! The command's readers, at the module paths that they have there.

#[path = "../src/input"]
pub mod input {
    pub mod decode;
    pub mod lines;
    pub mod sequences;
    pub mod stream;
}

#[path = "../src/bin/crossdoc/query"]
pub mod query {
    pub mod file;
    pub mod number;
    pub mod region;
    pub mod row;
}

use input::decode::{self, Unmarked};
use input::lines::{Ending, Lines};

/// The lines of `bytes`, decoded as a file's would be and arriving `step` bytes at a time.
pub fn lines(bytes: &[u8], step: usize) -> anyhow::Result<Lines> {
    struct Trickle(input::stream::Source, usize);

    impl std::io::Read for Trickle {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            let len = buffer.len().min(self.1);
            self.0.read(&mut buffer[..len])
        }
    }

    let (text, _) =
        decode::to_utf8(Box::new(std::io::Cursor::new(bytes.to_vec())), None, Unmarked::Guess)?;
    Ok(Lines::new("input", Box::new(Trickle(text, step)), Ending::Any))
}
