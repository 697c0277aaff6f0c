//! Opens files, and decompresses them.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result};

pub type Source = Box<dyn Read + Send>;

/// A failure to read that knows its line.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct AtLine {
    pub line: usize,
    pub cause: String,
}

/// Puts the file's name, and the line if it is known, before a failure to read it.
pub fn failure(name: &str, cause: io::Error) -> anyhow::Error {
    let at_line = cause.get_ref().and_then(|inner| inner.downcast_ref::<AtLine>());
    let line = at_line.map(|at| format!(":{}", at.line)).unwrap_or_default();
    anyhow::anyhow!("{name}{line}: {cause}")
}

/// `-` is standard input.
pub fn open(path: &Path) -> Result<Source> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).with_context(|| path.display().to_string())?))
}

/// Up to `len` bytes from the start of `source`, and the source with those still to be read.
pub fn peek(mut source: Source, len: usize) -> io::Result<(Vec<u8>, Source)> {
    let mut head = Vec::new();
    source.by_ref().take(len as u64).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(source))))
}

/// Undoes gzip, bzip2, xz or zstd, with any number of streams.
pub fn decompress(mut source: Source) -> io::Result<Source> {
    // A download is sometimes compressed twice. A file can be made to unpack to itself for ever.
    for _ in 0..4 {
        let (head, whole) = peek(source, 10)?;
        let (codec, decoder): (_, Source) = match head[..] {
            [0x1f, 0x8b, 8, ..] => ("gzip", Box::new(flate2::read::MultiGzDecoder::new(whole))),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, ..]
            | [b'B', b'Z', b'h', _, 0x17, 0x72, ..] => {
                ("bzip2", Box::new(bzip2::read::MultiBzDecoder::new(whole)))
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
                ("xz", Box::new(liblzma::read::XzDecoder::new_multi_decoder(whole)))
            }
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                let mut decoder = zstd::Decoder::new(whole)?;
                // As large as `zstd --long` can write.
                decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
                ("zstd", Box::new(decoder))
            }
            _ => return Ok(whole),
        };
        source = Box::new(Explained { codec, decoder });
    }
    Err(io::Error::other("compressed too many times over"))
}

/// Says which decompressor failed.
struct Explained {
    codec: &'static str,
    decoder: Source,
}

impl Read for Explained {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(buffer).map_err(|cause| {
            io::Error::new(
                cause.kind(),
                format!("the {} data is truncated or damaged ({cause})", self.codec),
            )
        })
    }
}

pub fn for_each_chunk(
    name: &str,
    source: &mut Source,
    mut take: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut chunk = Vec::new();
    while source.take(1 << 16).read_to_end(&mut chunk).map_err(|cause| failure(name, cause))? > 0 {
        take(&chunk)?;
        chunk.clear();
    }
    Ok(())
}
