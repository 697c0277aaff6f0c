//! Names formats that hold text which only another tool can get out.

use std::io;

use self::Class::{Archive, Other, Records};
use super::error::Fault;

const UNPACK: &str = "unpack it first";
const EXPORT: &str = "export it as JSON Lines or CSV first";
const PARQUET: &str = "export it first: `duckdb -c \"COPY (FROM 'IN.parquet') TO 'OUT.jsonl'\"`";
const FEATHER: &str = "export it first: `python -c \"import polars; polars.read_ipc('IN').write_ndjson('OUT.jsonl')\"`";
const ARROW_STREAM: &str = "export it first: `python -c \"import polars; polars.read_ipc_stream('IN').write_ndjson('OUT.jsonl')\"`";
const SEQRET: &str = "EMBOSS's `seqret IN OUT.fa` writes its sequences as FASTA";
const SAMTOOLS: &str = "`samtools fasta` writes its reads";

/// The offset of each format's signature, the signature, its class, what it is, and the remedy.
const SIGNATURES: &[(usize, &[u8], Class, &str, &str)] = &[
    (257, b"ustar", Archive, "a tar archive", UNPACK),
    (0, b"PK\x03\x04", Archive, "a zip archive or an Office file", "unpack or export it first"),
    (0, b"PAR1", Records, "a Parquet table", PARQUET),
    (0, b"ARROW1", Records, "an Arrow table", FEATHER),
    (0, b"FEA1", Records, "an Arrow (Feather) table", EXPORT),
    (0, b"BAM\x01", Records, "a BAM file", SAMTOOLS),
    (0, b"CRAM\x02", Records, "a CRAM file", SAMTOOLS),
    (0, b"CRAM\x03", Records, "a CRAM file", SAMTOOLS),
    (0, b"7z\xbc\xaf\x27\x1c", Other, "a 7z archive", UNPACK),
    (0, b"Rar!\x1a\x07", Other, "a RAR archive", UNPACK),
    (0, b"\x04\x22\x4d\x18", Other, "LZ4 data", UNPACK),
    (0, b"LZIP\x01", Other, "lzip data", UNPACK),
    (0, b"\x89LZO\0", Other, "lzop data", UNPACK),
    (0, b"\x1f\x9d", Other, "data from `compress`", UNPACK),
    (0, b"\xff\x06\0\0sNaPpY", Other, "Snappy data", UNPACK),
    (0, &crate::file::MAGIC, Other, "a crossdoc index", "`crossdoc extract` writes its text"),
    (0, b"Obj\x01", Other, "an Avro table", EXPORT),
    (0, b"SQLite format 3\0", Other, "an SQLite database", EXPORT),
    (0, b"\x89HDF\r\n\x1a\n", Other, "an HDF5 file", EXPORT),
    (0, b"\xd0\xcf\x11\xe0\xa1\xb1", Other, "an Office file", "export it as text or CSV first"),
    (0, b"%PDF-", Other, "a PDF file", "`pdftotext` writes its text"),
    (0, b"BCF\x02", Other, "a BCF file", "`bcftools view` writes it as text"),
    (0, b"\x43\x27\x41\x1a", Other, "a 2bit file", "`twoBitToFa` writes its sequences"),
    (0, b"\xeb\xf2\x89\x87", Other, "a bigBed file", "`bigBedToBed` writes its rows"),
];

/// A format that is not read: what to call it, and how to get at its text.
///
/// ```
/// use crossdoc::input::{Fault, Options, Reader};
///
/// let error = Reader::new(&Options::default()).read_from("x", &b"BAM\x01"[..], &mut vec![]).unwrap_err();
/// assert!(matches!(error.fault, Fault::Container(it) if it.what == "a BAM file" && it.is_refused()));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Container {
    /// Such as `"a Parquet table"`.
    pub what: &'static str,
    /// How to get at its text.
    pub remedy: &'static str,
    class: Class,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    Archive,
    /// A corpus or a set of sequences, whose bytes would match nothing that it holds.
    Records,
    Other,
}

impl Container {
    pub(super) const GFF_WITH_SEQUENCES: Self = Self::new("a GFF file with sequences", SEQRET);
    pub(super) const SIDE_FILE: Self = Self::new(
        "another tool's index of a sequence file",
        "name only the sequence file to leave it out",
    );

    /// Whether it is tar or zip, which [`FileOptions::unpack`](super::FileOptions::unpack) reads.
    pub fn is_archive(self) -> bool {
        self.class == Archive
    }

    /// Whether its bytes are taken only if a [`Format`](super::Format) such as `Raw` asks for them.
    pub fn is_refused(self) -> bool {
        self.class == Records
    }

    pub(super) const fn new(what: &'static str, remedy: &'static str) -> Self {
        Self { what, remedy, class: Other }
    }

    /// The binary format of a file that starts with `head`, once decompressed.
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        // An Arrow stream has no signature, only a marker and a length that is a multiple of 8.
        if matches!(head, [0xff, 0xff, 0xff, 0xff, len, _, _, 0, 0x0c | 0x10 | 0x14, 0, 0, 0, ..] if len.is_multiple_of(8))
        {
            return Some(Self { what: "an Arrow stream", remedy: ARROW_STREAM, class: Records });
        }
        let &(_, _, class, what, remedy) = SIGNATURES.iter().find(|(offset, signature, ..)| {
            head.get(*offset..).is_some_and(|rest| rest.starts_with(signature))
        })?;
        // Text can start with the same letters: PAR1 is also a region of the X chromosome.
        let is_binary = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
        head.iter().any(is_binary).then_some(Self { what, remedy, class })
    }

    /// The format of text that starts with `head`, if that holds sequences among other things.
    pub(super) fn of_text(head: &[u8]) -> Option<Self> {
        let first = head.trim_ascii_start().split(|byte| b"\r\n".contains(byte)).next()?;
        let has = |word: &str| memchr::memmem::find(first, word.as_bytes()).is_some();
        let starts = |word: &str| first.starts_with(word.as_bytes());
        let (class, what, remedy) = match first.first()? {
            _ if starts("LOCUS  ") || has(".SEQ ") && has("Genetic Sequence Data Bank") => {
                (Records, "a GenBank file", SEQRET)
            }
            _ if starts("ID   ") && has(";") && (has(" BP.") || has(" AA.")) => {
                (Records, "an EMBL or UniProt file", SEQRET)
            }
            _ if is_sam(first) => (Records, "a SAM file", SAMTOOLS),
            _ if starts("# STOCKHOLM 1") => (Other, "a Stockholm alignment", SEQRET),
            _ if starts("CLUSTAL ") => (Other, "a Clustal alignment", SEQRET),
            _ => return None,
        };
        Some(Self { what, remedy, class })
    }

    pub(super) fn refusal(self) -> io::Error {
        Fault::Container(self).into()
    }
}

/// Whether `line` is of the header of SAM, or an alignment.
pub fn is_sam(line: &[u8]) -> bool {
    let cells: Vec<_> = line.splitn(11, |&byte| byte == b'\t').collect();
    let only = |column: usize, bytes: &[u8]| {
        !cells[column].is_empty()
            && cells[column].iter().all(|it| it.is_ascii_digit() || bytes.contains(it))
    };
    match cells[..] {
        [b"@HD" | b"@SQ" | b"@RG" | b"@PG", [_, _, b':', ..], ..] => true,
        [_, _, _, _, _, [.., last], _, _, _, _, _] => {
            [1, 3, 4, 7].into_iter().all(|column| only(column, b""))
                && only(5, b"MIDNSHP=X*")
                && !last.is_ascii_digit()
        }
        _ => false,
    }
}
