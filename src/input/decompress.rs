//! Undoes gzip, bzip2, xz, lzma and zstd.
//!
//! A file is a series of compressed streams, which gzip calls members. They are decoded one at a
//! time, so that what lies between and after them can be looked at.

use std::io::{self, BufRead, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;
use liblzma::stream as xz;

use super::container::Container;
use super::error::{Error, Fault};
use super::stream::Stream;

/// The most layers of compression that are undone. A download is sometimes compressed twice, but a file can also be
/// made to unpack to itself for ever.
const MAX_LAYERS: usize = 3;
/// Bytes that hold the header of a stream, and in xz that of its first block.
const HEADER_BYTES: usize = 64;
/// The base-2 logarithm of the largest zstd window that is accepted, which is the largest that `zstd --long` writes.
const MAX_ZSTD_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };
/// What bzip2 needs for its largest block.
const BZIP2_BYTES: usize = 4 << 20;

/// The decompressed bytes of `input`. A decompressor may fill up to `max_window` bytes of memory.
pub fn decompress<'a>(mut input: Stream<'a>, max_window: u64) -> io::Result<Stream<'a>> {
    for _ in 0..=MAX_LAYERS {
        let Some(codec) = Codec::of(input.peek(HEADER_BYTES)?) else { return Ok(input) };
        let member = Some(Member::new(codec, input, max_window)?);
        input = Stream::new(Members { member, max_window });
    }
    Err(Fault::malformed("compressed too many times over").into())
}

pub fn is_compressed(input: &mut Stream<'_>) -> io::Result<bool> {
    Ok(Codec::of(input.peek(HEADER_BYTES)?).is_some())
}

#[derive(Clone, Copy)]
enum Codec {
    Gzip,
    Bzip2,
    Xz,
    Lzma,
    Zstd,
}

impl Codec {
    fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, 8, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, ..]
            | [b'B', b'Z', b'h', _, 0x17, 0x72, ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            // lzma has no signature, so match its usual header: the dictionary size, then a length or "unknown".
            [0x5d, 0, 0, _, _, _, _, _, _, _, 0, 0, 0, 0, ..]
            | [0x5d, 0, _, _, _, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0, ..]
                if matches!(
                    u32::from_le_bytes([head[1], head[2], head[3], head[4]]).count_ones(),
                    1 | 2
                ) =>
            {
                Some(Self::Lzma)
            }
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Lzma => "lzma",
            Self::Zstd => "zstd",
        }
    }

    fn lacks_memory(self) -> io::Error {
        Fault::WindowTooLarge { codec: self.name() }.into()
    }

    /// Tells a failure of the layers below, a lack of memory, and damage apart.
    fn explain(self, cause: io::Error) -> io::Error {
        let inner = cause.get_ref();
        let of_xz = inner.and_then(|inner| inner.downcast_ref());
        if inner.is_some_and(|inner| inner.is::<Error>()) {
            cause
        } else if cause.kind() == io::ErrorKind::OutOfMemory
            || matches!(of_xz, Some(xz::Error::Mem | xz::Error::MemLimit))
        {
            self.lacks_memory()
        } else {
            let mut detail = cause.to_string();
            // A frame need not say that it was made with a dictionary, and then it fails as damage does.
            if matches!(self, Self::Zstd) && cause.kind() != io::ErrorKind::UnexpectedEof {
                detail +=
                    "; or it needs a dictionary, which `zstd -d` takes with -D or --patch-from";
            }
            Fault::Damaged { codec: self.name(), detail }.into()
        }
    }
}

/// A decompressor of one stream, which gives its input back afterwards.
trait Decoder<'a>: Read + Send {
    fn into_input(self: Box<Self>) -> Stream<'a>;
}

macro_rules! impl_decoder {
    ($($decoder:ty => $into_input:ident),*) => {$(
        impl<'a> Decoder<'a> for $decoder {
            fn into_input(self: Box<Self>) -> Stream<'a> {
                self.$into_input()
            }
        }
    )*};
}

impl_decoder!(
    GzDecoder<Stream<'a>> => into_inner,
    BzDecoder<Stream<'a>> => into_inner,
    XzDecoder<Stream<'a>> => into_inner,
    zstd::Decoder<'static, Stream<'a>> => finish
);

struct Member<'a> {
    codec: Codec,
    decoder: Box<dyn Decoder<'a> + 'a>,
    is_bgzip: bool,
    /// Whether its window is over the limit. A window takes memory only as output fills it, so a
    /// short stream is read all the same.
    is_wide: bool,
    written: u64,
}

impl<'a> Member<'a> {
    fn new(codec: Codec, mut input: Stream<'a>, max_window: u64) -> io::Result<Self> {
        let head = input.peek(HEADER_BYTES)?;
        let is_bgzip = is_bgzip(head);
        let mut is_wide = false;
        let decoder: Box<dyn Decoder<'a>> = match codec {
            Codec::Gzip => Box::new(GzDecoder::new(input)),
            Codec::Bzip2 => {
                // The bzip2 crate does not report a failure to allocate, so try it first.
                Vec::<u8>::new().try_reserve(BZIP2_BYTES).map_err(|_| codec.lacks_memory())?;
                Box::new(BzDecoder::new(input))
            }
            Codec::Xz | Codec::Lzma => {
                let start = |limit| {
                    let started = match codec {
                        Codec::Xz => xz::Stream::new_stream_decoder(limit, 0),
                        _ => xz::Stream::new_lzma_decoder(limit),
                    };
                    started.map_err(|_| codec.lacks_memory())
                };
                let trial = start(max_window)?.process(head, &mut [0], xz::Action::Run);
                is_wide = trial == Err(xz::Error::MemLimit);
                let limit = if is_wide { u64::MAX } else { max_window };
                Box::new(XzDecoder::new_stream(input, start(limit)?))
            }
            Codec::Zstd => {
                if zstd::zstd_safe::get_dict_id_from_frame(head).is_some() {
                    let remedy = "decompress it first, with `zstd -d -D DICTIONARY`";
                    return Err(
                        Container::new("zstd data that needs a dictionary", remedy).refusal()
                    );
                }
                let window = zstd_window(head);
                if window.is_some_and(|window| window > 1 << MAX_ZSTD_WINDOW_LOG) {
                    return Err(codec.lacks_memory());
                }
                is_wide = window.is_none_or(|window| window > max_window);
                let decoder = zstd::Decoder::with_buffer(input);
                let mut decoder = decoder.map_err(|cause| codec.explain(cause))?.single_frame();
                decoder.window_log_max(MAX_ZSTD_WINDOW_LOG)?;
                Box::new(decoder)
            }
        };
        Ok(Self { codec, decoder, is_bgzip, is_wide, written: 0 })
    }
}

fn is_bgzip(head: &[u8]) -> bool {
    head.starts_with(b"\x1f\x8b\x08\x04") && head.get(12..14) == Some(b"BC")
}

/// The window that a zstd frame states (RFC 8878, 3.1.1.1.2), or `None` if it is the whole output.
fn zstd_window(head: &[u8]) -> Option<u64> {
    const SINGLE_SEGMENT: u8 = 0x20;
    let &[0x28, _, _, _, flags, window, ..] = head else { return None };
    (flags & SINGLE_SEGMENT == 0).then(|| (8 + u64::from(window & 7)) << (7 + (window >> 3)))
}

struct Members<'a> {
    /// `None` after the last.
    member: Option<Member<'a>>,
    max_window: u64,
}

impl<'a> Members<'a> {
    /// Opens the member after `last`, if there is one. Zeros are skipped, since tapes and block devices pad with them.
    fn after(&self, last: Member<'a>) -> io::Result<Option<Member<'a>>> {
        let mut input = last.decoder.into_input();
        while let zeros @ 1.. = input.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
            input.consume(zeros);
        }
        let head = input.peek(HEADER_BYTES)?;
        // bgzip ends with an empty block, and without that a cut between two blocks would not show.
        if last.is_bgzip && last.written > 0 && !is_bgzip(head) {
            let detail = "its end marker is missing; if it is whole, `gzip -d` reads it".into();
            return Err(Fault::Damaged { codec: "bgzip", detail }.into());
        }
        if head.is_empty() {
            return Ok(None);
        }
        match Codec::of(head) {
            Some(codec) => Member::new(codec, input, self.max_window).map(Some),
            None => Err(Fault::TrailingBytes { codec: last.codec.name() }.into()),
        }
    }
}

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut member) = self.member.take() {
            let len = member.decoder.read(buffer).map_err(|cause| member.codec.explain(cause))?;
            member.written += len as u64;
            if member.is_wide && member.written > self.max_window {
                return Err(member.codec.lacks_memory());
            }
            if len > 0 || buffer.is_empty() {
                self.member = Some(member);
                return Ok(len);
            }
            self.member = self.after(member)?;
        }
        Ok(0)
    }
}
