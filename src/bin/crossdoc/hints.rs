//! Adds hints to the library's errors and notices, naming the flag that would help.

use std::io::ErrorKind;

use anyhow::anyhow;
use crossdoc::input::{Error, Fault, Field, Notice, NoticeKind};

use crate::report;

pub fn explain_build(error: crossdoc::Error) -> anyhow::Error {
    use crossdoc::Error::*;
    match &error {
        OverBudget { .. } => anyhow!("{error}, so --max-size must be at least that"),
        NotNucleotides { .. } => {
            anyhow!("{error}, which has no complement; `build --one-strand` accepts it")
        }
        TooLittleMemory { budget, least, temp_is_memory, .. } => {
            let other_way = match temp_is_memory {
                true => "a --temp-dir on a disk, since this one is in memory",
                false => "index less",
            };
            anyhow!("{}, or {other_way}", too_little("the build", *budget, *least))
        }
        TooManyShards { shard_size, .. } => {
            anyhow!("{error}, so try --shard-size {shard_size} in `build` or `merge`")
        }
        Occupied { .. } => anyhow!("{error}; --force replaces it"),
        Unwritable { cause, .. } if cause.kind() == ErrorKind::IsADirectory => {
            anyhow!("{error}; --shard-size writes a folder")
        }
        TooManyLinks { .. } => anyhow!("{error}; raise --link-threshold or --max-memory"),
        TooLittleDisk { .. } | TemporaryFile { .. } => anyhow!("{error}; {ANOTHER_DISK}"),
        _ => error.into(),
    }
}

pub fn too_little(work: &str, budget: u64, least: u64) -> String {
    let (least, budget) = (megabytes(least), budget / 1_000_000);
    format!(
        "{work} needs about {least} MB of memory, and may take {budget} MB; --max-memory {least}M would do"
    )
}

/// `bytes` in megabytes, rounded up so that the user can pass the figure back as a budget.
pub fn megabytes(bytes: u64) -> u64 {
    bytes.div_ceil(1_000_000)
}

const ANOTHER_DISK: &str = "--temp-dir chooses another folder";

pub fn explain(error: Error) -> anyhow::Error {
    let hint = hint(&error.fault).map(|hint| format!("; {hint}")).unwrap_or_default();
    anyhow!("{error}{hint}{}", way_past(&error))
}

pub fn way_past(error: &Error) -> &'static str {
    if error.is_skippable { " (--skip-invalid goes on past it)" } else { "" }
}

fn hint(fault: &Fault) -> Option<&'static str> {
    Some(match fault {
        Fault::Undecodable { .. } => "name the file's --encoding",
        Fault::NoHeader { found: b'>', .. } => "try --format fasta",
        Fault::NoHeader { found: b'@', .. } => "try --format fastq",
        Fault::NoHeader { .. } | Fault::NotResidue { .. } => {
            "--format text reads the file as it is"
        }
        Fault::NotJson { .. } => "--format lines reads lines as they are",
        Fault::BadField { field: Field::Text, .. } => "choose another with --text-field",
        Fault::BadField { field: Field::Name, .. } => "choose another with --name-field",
        Fault::RepeatedName { .. } => "--rename-duplicates numbers the later ones",
        Fault::Build(crossdoc::Error::DuplicateName { .. }) => {
            "--label gives an input another name"
        }
        Fault::Container(it) if it.is_archive() => "--unpack reads it as a folder",
        Fault::Container(it) if it.is_refused() => "--format raw takes a document's bytes",
        Fault::MixedKinds { model: Some(_), .. } => "--one-strand accepts the mix",
        Fault::MixedKinds { kind, expected, .. } if kind < expected => {
            "--one-strand adds it as that"
        }
        Fault::MixedKinds { .. } => {
            "`build --one-strand` accepts a mix, and --both-strands takes any format as nucleotides"
        }
        Fault::Archive { .. } => "--no-unpack keeps an archive whole",
        Fault::AllIgnored => "--no-ignore-vcs reads it",
        Fault::RawNewlines => "leave out --format raw or --normalize-newlines",
        Fault::WindowTooLarge { .. } => "decompress it first, or raise --max-memory",
        Fault::LineOutOfMemory { .. } => "a line may take half of --max-memory",
        _ => return None,
    })
}

pub fn report(notice: &Notice) {
    let hint = match notice.kind {
        NoticeKind::Resembles(format) => &format!("see --format {format}"),
        NoticeKind::TakenForJson => "--format text keeps it whole",
        NoticeKind::NotUtf8 => "--encoding converts it",
        NoticeKind::Container(it) if it.is_archive() => "--unpack reads it as a folder",
        NoticeKind::Ignored => "--no-ignore-vcs reads it",
        NoticeKind::Hidden => "name it as an input to read it",
        NoticeKind::RepeatedName => "--rename-duplicates numbers the later ones",
        _ => return report::notice(notice),
    };
    report::notice(format_args!("{notice}; {hint}"));
}
