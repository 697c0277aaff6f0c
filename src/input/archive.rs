//! Reads the files of a tar or a zip archive.

use std::io::{self, BufRead, Read, Seek};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tar::{EntryType, Header, PaxExtensions};
use zip::ZipArchive;
use zip::result::ZipError;

use super::error::{Error, Fault};
use super::stream::{Stream, Trace};

/// The most archives that may lie one in another. An archive can be made to hold itself.
pub const MAX_DEPTH: usize = 3;
/// An archive may unpack to this many times its size, at all its levels together, and this many bytes more.
const MAX_RATIO: u64 = 1000;
const SPARE_BYTES: u64 = 64_000_000;
/// The bytes of a header of tar. Its files are padded to a multiple of that.
pub const BLOCK: usize = 512;
/// The most bytes of a long name, or of the other attributes of one file.
const MAX_ATTRIBUTE_BYTES: u64 = 1 << 20;
const SPARSE: &str = "the archive has a sparse file, which cannot be read here";

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Tar,
    Zip,
}

impl Kind {
    /// The kind of archive that starts with `head`.
    pub fn of(head: &[u8]) -> Option<Self> {
        if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
            return Some(Self::Zip);
        }
        head.get(..BLOCK)
            .filter(|block| is_sound(Header::from_byte_slice(block)))
            .map(|_| Self::Tar)
    }
}

/// Counts what one input unpacks to.
pub struct Meter {
    unpacked: AtomicU64,
    /// The size of the input. A stream has none, so the bytes read from it so far are used instead.
    size: Option<u64>,
    trace: Arc<Trace>,
    read_before: u64,
}

impl Meter {
    pub fn new(size: Option<u64>, trace: &Arc<Trace>) -> Arc<Self> {
        Arc::new(Self {
            unpacked: 0.into(),
            size,
            trace: trace.clone(),
            read_before: trace.bytes_read.load(Relaxed),
        })
    }

    /// Wraps `bytes` so that whatever is read from them counts towards the limit.
    pub fn counting<'a>(self: &Arc<Self>, bytes: impl Read + Send + 'a) -> Stream<'a> {
        Stream::new(Metered { bytes, meter: self.clone() })
    }

    /// Fails if `more` bytes would pass the limit.
    fn check(&self, more: u64) -> io::Result<()> {
        let size =
            self.size.unwrap_or_else(|| self.trace.bytes_read.load(Relaxed) - self.read_before);
        let limit = size.saturating_mul(MAX_RATIO).saturating_add(SPARE_BYTES);
        if self.unpacked.load(Relaxed).saturating_add(more) <= limit {
            return Ok(());
        }
        Err(unfit(format!(
            "the archive unpacks to over the limit of {limit} bytes, which is {MAX_RATIO} times its size and {SPARE_BYTES} more"
        )))
    }

    /// Runs `work` under the limit, and then forgets what it has read, since that will be read again.
    pub fn undone<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = self.unpacked.load(Relaxed);
        let done = work();
        self.unpacked.store(before, Relaxed);
        done
    }
}

struct Metered<R> {
    bytes: R,
    meter: Arc<Meter>,
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.bytes.read(buffer)?;
        self.meter.unpacked.fetch_add(len as u64, Relaxed);
        self.meter.check(0).map(|()| len)
    }
}

/// Takes the path of each file, and its bytes unless it is a link or a device.
pub type Visit<'v> = &'v mut dyn FnMut(&[u8], Option<Stream<'_>>) -> Result<(), Error>;

pub struct Archive<'a> {
    pub name: &'a str,
    pub meter: &'a Arc<Meter>,
}

impl Archive<'_> {
    /// Goes through the files in their order.
    ///
    /// The tar crate parses the headers. Its own reader is not used, since the files that it gives cannot be
    /// sent to another thread, as a [`Stream`] must be.
    pub fn read_tar(&self, bytes: Stream<'_>, visit: Visit<'_>) -> Result<(), Error> {
        let mut bytes = self.meter.counting(bytes);
        while let Some((path, kind, size)) =
            self.next_tar_file(&mut bytes).map_err(|cause| self.error(cause))?
        {
            let mut file = Exactly(bytes.by_ref().take(size));
            match kind {
                EntryType::Directory | EntryType::XGlobalHeader => {}
                EntryType::Regular | EntryType::Continuous if path.ends_with(b"/") => {}
                EntryType::Regular | EntryType::Continuous => {
                    visit(&path, Some(Stream::new(self.member(Kind::Tar, &mut file))))?
                }
                _ => visit(&path, None)?,
            }
            io::copy(&mut file, &mut io::sink())
                .and_then(|_| skip_padding(&mut bytes, size))
                .map_err(|cause| self.error(cause))?;
        }
        Ok(())
    }

    /// The path, the kind and the size of the next file. Any GNU long name or PAX header before it is applied.
    fn next_tar_file(
        &self,
        bytes: &mut Stream<'_>,
    ) -> io::Result<Option<(Vec<u8>, EntryType, u64)>> {
        let (mut path, mut size, mut header, mut has_ended) =
            (None, None, Header::new_old(), false);
        loop {
            // Blocks of zeros end an archive, but another may have been joined on.
            if has_ended && bytes.fill_buf()?.is_empty() {
                return Ok(None);
            }
            Exactly(bytes.by_ref().take(BLOCK as u64)).read_exact(header.as_mut_bytes())?;
            has_ended = header.as_bytes().iter().all(|&byte| byte == 0);
            if has_ended {
                continue;
            }
            if !is_sound(&header) {
                return Err(damaged("tar", "a header has the wrong checksum"));
            }
            let (kind, len) =
                (header.entry_type(), header.entry_size().map_err(|cause| damaged("tar", cause))?);
            if kind == EntryType::GNUSparse {
                return Err(unfit(SPARSE));
            }
            if !matches!(kind, EntryType::GNULongName | EntryType::GNULongLink | EntryType::XHeader)
            {
                let size = size.unwrap_or(len);
                self.meter.check(size)?;
                return Ok(Some((path.unwrap_or_else(|| header.path_bytes().into()), kind, size)));
            }
            if len > MAX_ATTRIBUTE_BYTES {
                return Err(damaged("tar", "the attributes of a file are too long"));
            }
            let mut attributes = Vec::new();
            Exactly(bytes.by_ref().take(len)).read_to_end(&mut attributes)?;
            skip_padding(bytes, len)?;
            if kind == EntryType::GNULongName {
                path = attributes.split(|&byte| byte == 0).next().map(Vec::from);
            }
            for attribute in
                PaxExtensions::new(&attributes).take_while(|_| kind == EntryType::XHeader).flatten()
            {
                match attribute.key_bytes() {
                    b"path" => path = Some(attribute.value_bytes().into()),
                    b"size" => size = attribute.value().ok().and_then(|it| it.parse().ok()),
                    key if key.starts_with(b"GNU.sparse.") => return Err(unfit(SPARSE)),
                    _ => {}
                }
            }
        }
    }

    /// Goes through the files in byte order of their paths.
    pub fn read_zip(&self, bytes: impl Read + Seek + Send, visit: Visit<'_>) -> Result<(), Error> {
        let failed = |error: ZipError| match error {
            ZipError::InvalidArchive(_) | ZipError::Io(_) => self.error(damaged("zip", error)),
            error => self.error(unfit(error)),
        };
        let mut archive = ZipArchive::new(bytes).map_err(failed)?;
        let (mut paths, mut total) = (Vec::new(), 0u64);
        for number in 0..archive.len() {
            let file = archive.by_index_raw(number).map_err(failed)?;
            total = total.saturating_add(file.size());
            // A path that is not marked as UTF-8 usually is that all the same.
            let is_utf8 = str::from_utf8(file.name_raw()).is_ok();
            let path: Vec<u8> = if is_utf8 {
                file.name_raw().into()
            } else {
                file.name().map_err(failed)?.as_bytes().into()
            };
            // Some programs on Windows part folders by backslashes, against the format.
            let path: Vec<u8> =
                path.into_iter().map(|it| if it == b'\\' { b'/' } else { it }).collect();
            paths.extend((!file.is_dir()).then_some((path, number, file.is_symlink())));
        }
        self.meter.check(total).map_err(|cause| self.error(cause))?;
        paths.sort_unstable();
        for (path, number, is_link) in paths {
            let file = (!is_link).then(|| archive.by_index(number)).transpose().map_err(failed)?;
            visit(&path, file.map(|file| self.meter.counting(self.member(Kind::Zip, file))))?;
        }
        Ok(())
    }

    fn member<R>(&self, kind: Kind, bytes: R) -> Member<'_, R> {
        Member { bytes, kind, archive: self.name }
    }

    fn error(&self, cause: io::Error) -> Error {
        Error::of_read(self.name, None, cause)
    }
}

fn is_sound(header: &Header) -> bool {
    let mut summed = header.clone();
    summed.set_cksum();
    header.cksum().is_ok_and(|stated| summed.cksum().is_ok_and(|sum| sum == stated))
}

fn skip_padding(bytes: &mut Stream<'_>, size: u64) -> io::Result<()> {
    io::copy(&mut Exactly(bytes.take(size.wrapping_neg() % BLOCK as u64)), &mut io::sink())
        .map(drop)
}

fn damaged(codec: &'static str, detail: impl ToString) -> io::Error {
    Fault::Damaged { codec, detail: detail.to_string() }.into_io(None)
}

fn unfit(detail: impl ToString) -> io::Error {
    Fault::Archive { detail: detail.to_string() }.into_io(None)
}

/// Some bytes of a tar archive, which must all be there.
struct Exactly<R>(io::Take<R>);

impl<R: Read> Read for Exactly<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if self.0.limit() > 0 && !buffer.is_empty() => {
                Err(damaged("tar", "it ends too soon"))
            }
            len => Ok(len),
        }
    }
}

/// A file of an archive. Its failures are reported under its own name, so they must name the archive too.
struct Member<'a, R> {
    bytes: R,
    kind: Kind,
    archive: &'a str,
}

impl<R: Read> Read for Member<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let archive = self.archive;
        self.bytes.read(buffer).map_err(|cause| match cause.downcast::<Error>() {
            Ok(Error { fault: Fault::Damaged { codec, detail }, .. }) => {
                damaged(codec, format!("in {archive}, {detail}"))
            }
            Ok(error) => io::Error::other(error),
            // The zip crate reports damage as a plain failure to read.
            Err(cause) if self.kind == Kind::Zip => {
                damaged("zip", format!("in {archive}, {cause}"))
            }
            Err(cause) => cause,
        })
    }
}
