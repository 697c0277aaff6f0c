//! FASTA and FASTQ.

use anyhow::{Result, bail, ensure};

use super::lines::{BYTE_ORDER_MARK, Lines};

/// Far above the longest merged headers of protein databases.
const MAX_HEADER_BYTES: usize = 1 << 26;
const AS_TEXT: &str = "--format text reads the file as it is";

/// Where records go.
pub trait Records {
    /// `line` is that of its header.
    fn start_record(&mut self, name: &str, line: u64) -> Result<()>;
    fn append(&mut self, residues: &[u8]) -> Result<()>;
}

/// DOS editors end a file with Ctrl-Z.
fn is_blank(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == 0x0b || byte == 0x1a
}

/// What a line turned out to be.
#[derive(Clone, Copy, PartialEq)]
enum Line {
    Blank,
    Residues,
    /// Starts with this marker; the rest is kept.
    Marked(u8),
}

/// Sorts lines into residues, which it passes straight on, and marked lines, which it keeps.
struct Reader<'a> {
    lines: &'a mut Lines,
    markers: &'static [u8],
    kept: Vec<u8>,
}

impl Reader<'_> {
    fn next(&mut self, mut residues: impl FnMut(&[u8]) -> Result<()>) -> Result<Option<Line>> {
        let (mut line, mut mark) = (Line::Blank, BYTE_ORDER_MARK);
        self.kept.clear();
        let more = self.lines.next_in_parts(|mut part| {
            while let (Line::Blank, Some((&first, rest))) = (line, part.split_first()) {
                if mark.first() == Some(&first) {
                    mark = &mark[1..];
                } else if self.markers.contains(&first) {
                    line = Line::Marked(first);
                } else if !is_blank(first) {
                    line = Line::Residues;
                    break;
                }
                part = rest;
            }
            if line == Line::Residues {
                return part.split(|&byte| is_blank(byte)).try_for_each(|word| {
                    check_residues(word)?;
                    residues(word)
                });
            }
            self.kept.extend_from_slice(part);
            ensure!(
                self.kept.len() <= MAX_HEADER_BYTES,
                "the header passes the limit of {MAX_HEADER_BYTES} bytes"
            );
            Ok(())
        })?;
        if ![0, BYTE_ORDER_MARK.len()].contains(&mark.len()) {
            return Err(self
                .lines
                .error(format_args!("the line does not start with a residue; {AS_TEXT}")));
        }
        Ok(more.then_some(line))
    }

    /// Starts the record whose header was just read.
    fn start_record(&self, records: &mut impl Records) -> Result<()> {
        let started = match self
            .kept
            .split(|&byte| is_blank(byte))
            .find(|word| !word.is_empty())
            .map(str::from_utf8)
        {
            Some(Ok(name)) => records.start_record(name, self.lines.number()),
            Some(Err(_)) => {
                Err(anyhow::anyhow!("the name is not UTF-8; name the file's --encoding"))
            }
            None => Err(anyhow::anyhow!("the header has no name")),
        };
        started.map_err(|cause| self.lines.error(cause))
    }
}

fn check_residues(word: &[u8]) -> Result<()> {
    let is_residue =
        |byte: &u8| byte.is_ascii_alphabetic() | matches!(byte, b'*' | b'-' | b'.' | b'?' | b'~');
    // No early exit, so that the check runs on vectors.
    if word.iter().fold(true, |all, byte| all & is_residue(byte)) {
        return Ok(());
    }
    match word.iter().find(|byte| !is_residue(byte)) {
        Some(b'>') => {
            bail!("a header starts inside a line; were files joined with no line end between them?")
        }
        Some(b'@') if word[0] == b'@' => bail!("'@' is not a residue; --format fastq reads FASTQ"),
        other => bail!("'{}' is not a residue; {AS_TEXT}", other.unwrap_or(&0).escape_ascii()),
    }
}

pub fn read_fasta(lines: &mut Lines, records: &mut impl Records) -> Result<()> {
    let mut reader = Reader { lines, markers: b">;", kept: Vec::new() };
    let mut started = false;
    while let Some(line) = reader.next(|residues| {
        ensure!(started, "FASTA must start with a '>' header; {AS_TEXT}");
        records.append(residues)
    })? {
        if line == Line::Marked(b'>') {
            reader.start_record(records)?;
            started = true;
        }
    }
    Ok(())
}

/// Bases and qualities may each take several lines. A quality line can start with '@' or '+', so
/// only their number says where a record ends.
pub fn read_fastq(lines: &mut Lines, records: &mut impl Records) -> Result<()> {
    const NO_HEADER: &str = "a FASTQ record must start with an '@' header";
    let mut reader = Reader { lines, markers: b"@+;>", kept: Vec::new() };
    while let Some(line) = reader.next(|_| bail!("{NO_HEADER}; {AS_TEXT}"))? {
        match line {
            Line::Marked(b'@') => reader.start_record(records)?,
            Line::Marked(b'>') => {
                return Err(reader.lines.error(format_args!("{NO_HEADER}; try --format fasta")));
            }
            Line::Marked(b'+') => return Err(reader.lines.error(NO_HEADER)),
            _ => continue,
        }
        let (mut bases, mut base_lines) = (0, 0);
        loop {
            let line = reader.next(|residues| {
                bases += residues.len();
                records.append(residues)
            })?;
            match line {
                Some(Line::Marked(b'+')) => break,
                Some(Line::Residues) => base_lines += 1,
                Some(Line::Blank | Line::Marked(b';')) => {}
                _ => return Err(reader.lines.error("the record is truncated: it has no '+' line")),
            }
        }
        let (mut qualities, mut more) = (0, true);
        // Bases on one line have qualities on one line: more would be the next record.
        while qualities < bases && more && (base_lines > 1 || qualities == 0) {
            more = reader.lines.next_in_parts(|part| {
                qualities += part.iter().filter(|&&byte| !is_blank(byte)).count();
                Ok(())
            })?;
        }
        if qualities != bases {
            let cause = format_args!(
                "the record is truncated or damaged: {bases} bases have {qualities} qualities"
            );
            return Err(reader.lines.error(cause));
        }
    }
    Ok(())
}
