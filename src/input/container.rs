//! Names formats that hold text which only another tool can get out.

use super::error::Fault;
use super::notices::NoticeKind;

const UNPACK: &str = "unpack it first";
const EXPORT: &str = "export it as JSON Lines or CSV first";
const TO_FASTA: &str = "to search its sequences, convert it to FASTA first";
const SAMTOOLS: &str = "`samtools fasta` writes its reads";

/// The offset of each format's signature, the signature, what it is, and the remedy.
const SIGNATURES: &[(usize, &[u8], &str, &str)] = &[
    (257, b"ustar", "a tar archive", UNPACK),
    (0, b"PK\x03\x04", "a zip archive or an Office file", "unpack or export it first"),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7z archive", UNPACK),
    (0, b"Rar!\x1a\x07", "a RAR archive", UNPACK),
    (0, b"\x04\x22\x4d\x18", "LZ4 data", UNPACK),
    (0, b"LZIP\x01", "lzip data", UNPACK),
    (0, b"\x89LZO\0", "lzop data", UNPACK),
    (0, b"\x1f\x9d", "data from `compress`", UNPACK),
    (0, b"\xff\x06\0\0sNaPpY", "Snappy data", UNPACK),
    (0, &crate::file::MAGIC, "a crossdoc index", "`crossdoc extract` writes its text"),
    (0, b"PAR1", "a Parquet table", EXPORT),
    (0, b"ARROW1", "an Arrow table", EXPORT),
    (0, b"FEA1", "an Arrow (Feather) table", EXPORT),
    (0, b"Obj\x01", "an Avro table", EXPORT),
    (0, b"SQLite format 3\0", "an SQLite database", EXPORT),
    (0, b"\x89HDF\r\n\x1a\n", "an HDF5 file", EXPORT),
    (0, b"\xd0\xcf\x11\xe0\xa1\xb1", "an Office file", "export it as text or CSV first"),
    (0, b"%PDF-", "a PDF file", "`pdftotext` writes its text"),
    (0, b"BAM\x01", "a BAM file", SAMTOOLS),
    (0, b"CRAM\x02", "a CRAM file", SAMTOOLS),
    (0, b"CRAM\x03", "a CRAM file", SAMTOOLS),
    (0, b"BCF\x02", "a BCF file", "`bcftools view` writes it as text"),
    (0, b"\x43\x27\x41\x1a", "a 2bit file", "`twoBitToFa` writes its sequences"),
    (0, b"\xeb\xf2\x89\x87", "a bigBed file", "`bigBedToBed` writes its rows"),
];

/// A format that cannot be read here: what to call it, and how the user can get at its text.
#[derive(Clone, Copy)]
pub struct Container {
    pub what: &'static str,
    pub remedy: &'static str,
}

impl Container {
    pub const GFF_WITH_SEQUENCES: Self =
        Self { what: "a GFF file with sequences", remedy: TO_FASTA };
    pub const SIDE_FILE: Self = Self {
        what: "another tool's index of a sequence file",
        remedy: "name only the sequence file to leave it out",
    };

    /// The format of a file that starts with `head`, once decompressed.
    pub fn of(head: &[u8]) -> Option<Self> {
        // An Arrow stream has no signature, only a marker and a length that is a multiple of 8.
        if matches!(head, [0xff, 0xff, 0xff, 0xff, len, _, _, 0, ..] if len.is_multiple_of(8)) {
            return Some(Self { what: "an Arrow stream", remedy: EXPORT });
        }
        let &(_, _, what, remedy) = SIGNATURES.iter().find(|(offset, signature, ..)| {
            head.get(*offset..).is_some_and(|rest| rest.starts_with(signature))
        })?;
        // Text can start with the same letters: PAR1 is also a region of the X chromosome.
        let is_binary = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
        head.iter().any(is_binary).then_some(Self { what, remedy })
    }

    /// The format of text that starts with `head`, if that holds sequences among other things.
    pub fn of_annotated(head: &[u8]) -> Option<Self> {
        let first = head.trim_ascii_start().split(|&byte| byte == b'\n').next()?.trim_ascii();
        let has = |word: &str| memchr::memmem::find(first, word.as_bytes()).is_some();
        let what = match first {
            _ if first.starts_with(b"LOCUS  ") || has("Genetic Sequence Data Bank") => {
                "a GenBank file"
            }
            _ if first.starts_with(b"ID   ") && has(";") => "an EMBL or UniProt file",
            _ if first.starts_with(b"# STOCKHOLM 1") => "a Stockholm alignment",
            _ if first.starts_with(b"CLUSTAL ") => "a Clustal alignment",
            _ if first.starts_with(b"@HD\tVN:") || first.starts_with(b"@SQ\tSN:") => "a SAM file",
            _ => return None,
        };
        Some(Self { what, remedy: TO_FASTA })
    }

    pub fn notice(self) -> NoticeKind {
        NoticeKind::Container { what: self.what, remedy: self.remedy }
    }

    pub fn refusal(self) -> Fault {
        Fault::Container { what: self.what, remedy: self.remedy }
    }
}
