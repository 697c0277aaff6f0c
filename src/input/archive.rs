//! Reads the files of a tar or a zip archive.

use std::fmt::Display;
use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tar::{EntryType, GnuExtSparseHeader, Header};
use zip::ZipArchive;
use zip::result::ZipError;

use super::error::Fault;
use super::room::Room;
use super::stream::{Stream, Trace};

/// The most archives that may lie one in another. An archive can be made to hold itself.
pub const MAX_DEPTH: usize = 3;
/// An archive may unpack to this many times its size, at all its levels together, and this many bytes more.
const MAX_RATIO: u64 = 1000;
const SPARE_BYTES: u64 = 64_000_000;
/// The bytes of a header of tar. Its files are padded to a multiple of that.
pub const BLOCK: usize = 512;
/// The bytes that each file has in the directory of a zip archive, beside its name and its attributes.
const ZIP_HEADER: usize = 46;
/// The most bytes of a long name, or of the other attributes of one file.
const MAX_ATTRIBUTE_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Tar,
    Zip,
}

impl Kind {
    /// The kind of archive that starts with `head`. Only a file that `is_named` as one can be an empty tar archive,
    /// which is all zeros.
    pub fn of(head: &[u8], is_named: bool) -> Option<Self> {
        if matches!(head, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..])
        {
            return Some(Self::Zip);
        }
        let block = head.get(..BLOCK)?;
        (is_sound(Header::from_byte_slice(block)) || is_named && block == [0; BLOCK])
            .then_some(Self::Tar)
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

/// What an archive has at some path.
pub enum Entry<'a> {
    File(Stream<'a>),
    /// A further name for the earlier file at this path.
    Link(Vec<u8>),
    /// A file that cannot be read here, and why.
    Unfit(String),
    /// A symbolic link or a device.
    Special,
}

pub type Visit<'v> = &'v mut dyn FnMut(&[u8], Entry<'_>) -> io::Result<()>;

/// What GNU's long names and pax's attributes say of the next file of a tar archive.
#[derive(Default)]
struct Attributes {
    path: Option<Vec<u8>>,
    target: Option<Vec<u8>>,
    size: Option<u64>,
    is_sparse: bool,
}

impl Attributes {
    /// Takes in a header of this `kind`. The tar crate would cut those of pax at line feeds, which a value may have.
    fn take(&mut self, kind: EntryType, mut text: &[u8]) -> Option<()> {
        if kind != EntryType::XHeader {
            let name = if kind.is_gnu_longname() { &mut self.path } else { &mut self.target };
            return name.insert(text.split(|&byte| byte == 0).next()?.into()).first().map(drop);
        }
        // Each is `LENGTH KEY=VALUE` and a line feed.
        while let Some(space) = memchr::memchr(b' ', text) {
            let len = str::from_utf8(&text[..space]).ok()?.parse().ok()?;
            let pair = text.split_off(..len)?.get(space + 1..)?.strip_suffix(b"\n")?;
            let (key, value) =
                memchr::memchr(b'=', pair).map(|at| (&pair[..at], &pair[at + 1..]))?;
            self.is_sparse |= key.starts_with(b"GNU.sparse.");
            match key {
                b"path" if !self.is_sparse || self.path.is_none() => self.path = Some(value.into()),
                b"GNU.sparse.name" => self.path = Some(value.into()),
                b"linkpath" => self.target = Some(value.into()),
                b"size" => self.size = Some(str::from_utf8(value).ok()?.parse().ok()?),
                _ => {}
            }
        }
        Some(())
    }
}

/// Goes through the files of a tar archive in their order.
///
/// The tar crate parses the headers. Its own reader is not used, since that takes an archive which is cut between two
/// files for a whole one.
pub fn read_tar(bytes: Stream<'_>, meter: &Arc<Meter>, visit: Visit<'_>) -> io::Result<()> {
    let (mut bytes, mut header, mut next) =
        (meter.counting(bytes), Header::new_old(), Attributes::default());
    let mut has_ended = false;
    // Blocks of zeros end an archive, but another may have been joined on.
    while !has_ended || !bytes.fill_buf()?.is_empty() {
        Exactly::of(&mut bytes, BLOCK as u64).read_exact(header.as_mut_bytes())?;
        has_ended = header.as_bytes() == &[0; BLOCK];
        let kind = header.entry_type();
        if !has_ended && !is_sound(&header) {
            return Err(damaged("tar", "a header has the wrong checksum"));
        }
        // A volume label is no file, and has no size.
        if has_ended || kind.as_byte() == b'V' {
            continue;
        }
        let mut has_map =
            kind.is_gnu_sparse() && header.as_gnu().is_some_and(|it| it.is_extended());
        while has_map {
            let mut map = GnuExtSparseHeader::new();
            Exactly::of(&mut bytes, BLOCK as u64).read_exact(map.as_mut_bytes())?;
            has_map = map.is_extended();
        }
        let is_of_next =
            kind.is_gnu_longname() || kind.is_gnu_longlink() || kind == EntryType::XHeader;
        let own = if is_of_next { Attributes::default() } else { std::mem::take(&mut next) };
        let size =
            own.size.map_or_else(|| header.entry_size(), Ok).map_err(|it| damaged("tar", it))?;
        meter.check(size)?;
        let path = own.path.unwrap_or_else(|| header.path_bytes().into());
        let target = own.target.or_else(|| header.link_name_bytes().map(Vec::from));
        let (mut file, mut text) = (Exactly::of(&mut bytes, size), Vec::new());
        match kind {
            _ if is_of_next => {
                file.by_ref().take(MAX_ATTRIBUTE_BYTES).read_to_end(&mut text)?;
                let taken = next.take(kind, &text).filter(|()| size <= MAX_ATTRIBUTE_BYTES);
                taken.ok_or_else(|| {
                    damaged("tar", "the attributes of a file are malformed or too long")
                })?
            }
            EntryType::Directory | EntryType::XGlobalHeader => {}
            _ if path.ends_with(b"/") => {}
            _ if own.is_sparse || kind.is_gnu_sparse() => {
                visit(&path, Entry::Unfit("the file is sparse".into()))?
            }
            EntryType::Regular | EntryType::Continuous => {
                visit(&path, Entry::File(Stream::new(&mut file)))?
            }
            EntryType::Link => visit(&path, Entry::Link(target.unwrap_or_default()))?,
            _ => visit(&path, Entry::Special)?,
        }
        let rest = file.0.limit() + size.wrapping_neg() % BLOCK as u64;
        io::copy(&mut Exactly::of(&mut bytes, rest), &mut io::sink())?;
    }
    Ok(())
}

/// Goes through the files of the zip archive called `name`, in byte order of their paths.
pub fn read_zip(
    mut bytes: impl Read + Seek + Send,
    name: &str,
    mut room: Room,
    meter: &Arc<Meter>,
    visit: Visit<'_>,
) -> io::Result<()> {
    let failed = |error: ZipError| match error {
        ZipError::InvalidArchive(_) | ZipError::Io(_) => damaged("zip", error),
        error => unfit(error),
    };
    let (files, directory_bytes) = stated_directory(&mut bytes)?.unwrap_or_default();
    room.take(files, directory_bytes.saturating_sub(files.saturating_mul(ZIP_HEADER as u64)))?;
    let mut archive = ZipArchive::new(&mut bytes).map_err(failed)?;
    if archive.offset() > 0 {
        return Err(damaged("zip", "it is cut short, or several are joined"));
    }
    if archive.has_duplicate_names() {
        return Err(unfit("two files in the archive have one name"));
    }
    let (mut paths, mut total, mut last) = (Vec::new(), 0u64, None);
    for number in 0..archive.len() {
        let file = archive.by_index_raw(number).map_err(failed)?;
        (last, total) =
            (last.max(Some(file.central_header_start())), total.saturating_add(file.size()));
        // A path that is not marked as UTF-8 usually is that all the same.
        let path = str::from_utf8(file.name_raw()).map_or_else(|_| file.name(), |it| Ok(it.into()));
        // Some programs on Windows part folders by backslashes, against the format.
        let path = path.map_err(failed)?.replace('\\', "/");
        paths.extend((!file.is_dir()).then_some((path, number, file.is_symlink())));
    }
    meter.check(total)?;
    paths.sort_unstable();
    for (path, number, is_link) in paths {
        let entry = match archive.by_index(number) {
            _ if is_link => Entry::Special,
            Ok(bytes) => Entry::File(meter.counting(Zipped { bytes, archive: name })),
            Err(cause) => Entry::Unfit(format!("in {name}, {cause}")),
        };
        visit(path.as_bytes(), entry)?;
    }
    if last.map(|last| has_more_files(bytes, last)).transpose()? == Some(true) {
        return Err(unfit("the archive has more files than it counts"));
    }
    Ok(())
}

/// The number of files and the size of the directory that the end of a zip archive states. The zip crate reads all of
/// that into memory before it tells either.
fn stated_directory(mut bytes: impl Read + Seek) -> io::Result<Option<(u64, u64)>> {
    /// The longest comment, and the records before it.
    const TAIL: u64 = (1 << 16) + 128;
    let (len, mut tail) = (bytes.seek(SeekFrom::End(0))?, Vec::new());
    bytes.seek(SeekFrom::Start(len.saturating_sub(TAIL)))?;
    bytes.read_to_end(&mut tail)?;
    let Some(end) = memchr::memmem::rfind(&tail, b"PK\x05\x06") else { return Ok(None) };
    // The wider record of ZIP64 takes 56 bytes, and a pointer to it 20.
    let wide = end.checked_sub(76).filter(|&at| tail[at..].starts_with(b"PK\x06\x06"));
    let fields = wide.map_or([end + 10..end + 12, end + 12..end + 16], |at| {
        [at + 32..at + 40, at + 40..at + 48]
    });
    let number =
        |bytes: &[u8]| bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte));
    let [files, size] = fields.map(|field| tail.get(field).map(number));
    // A size that cannot be true is left for the zip crate to refuse.
    Ok(files.zip(size).filter(|&(files, size)| size <= len && files <= size / ZIP_HEADER as u64))
}

/// Whether the directory of a zip archive goes on after the header at `start`. Some programs let their count of files
/// wrap round at 65,536, and the zip crate believes it.
fn has_more_files(mut bytes: impl Read + Seek, start: u64) -> io::Result<bool> {
    let mut header = [0; ZIP_HEADER];
    bytes.seek(SeekFrom::Start(start)).and_then(|_| bytes.read_exact(&mut header))?;
    let lengths =
        [28, 30, 32].map(|at| i64::from(u16::from_le_bytes([header[at], header[at + 1]])));
    bytes.seek_relative(lengths.iter().sum()).and_then(|()| bytes.read_exact(&mut header[..4]))?;
    Ok(header.starts_with(b"PK\x01\x02"))
}

fn is_sound(header: &Header) -> bool {
    let mut summed = header.clone();
    summed.set_cksum();
    header.cksum().is_ok_and(|stated| summed.cksum().is_ok_and(|sum| sum == stated))
}

fn damaged(kind: &str, detail: impl Display) -> io::Error {
    Fault::Archive { detail: format!("the {kind} archive is truncated or damaged ({detail})") }
        .into()
}

/// The failure of an archive that may be sound.
pub fn unfit(cause: impl Display) -> io::Error {
    Fault::Archive { detail: format!("{cause}; unpack it first") }.into()
}

/// Some bytes of a tar archive, which must all be there.
struct Exactly<R>(io::Take<R>);

impl<R: Read> Exactly<R> {
    fn of(bytes: R, len: u64) -> Self {
        Self(bytes.take(len))
    }
}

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

/// A file of a zip archive. The zip crate reports damage as a plain failure to read.
struct Zipped<'a, R> {
    bytes: R,
    archive: &'a str,
}

impl<R: Read> Read for Zipped<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(buffer).map_err(|it| damaged("zip", format!("in {}, {it}", self.archive)))
    }
}
