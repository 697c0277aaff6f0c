//! Where a new index goes: a file, or a folder of shards.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use crossdoc::{Builder, Error, Index, ShardWriter, Shards, WriteLock};

use crate::lock::{lock, lock_folder};
use crate::update::{self, parse_bytes};

#[derive(clap::Args)]
pub struct OutputArgs {
    /// Write a folder of shards, each of up to this much text, such as 1G
    #[arg(long, value_name = "BYTES", value_parser = parse_shard_size)]
    shard_size: Option<u64>,

    /// Replace the output even if it is a file that is not an index
    #[arg(long)]
    force: bool,
}

fn parse_shard_size(text: &str) -> Result<u64, String> {
    Some(parse_bytes(text)?)
        .filter(|&size| size > 0)
        .ok_or_else(|| "a shard cannot be empty".into())
}

#[expect(clippy::large_enum_variant, reason = "a run has only one")]
pub enum Output<'a> {
    File { path: &'a Path, force: bool, lock: Option<WriteLock> },
    Folder(ShardWriter),
}

impl OutputArgs {
    pub fn apply(&self, builder: Builder) -> Builder {
        self.shard_size.into_iter().fold(builder, Builder::shard_size)
    }

    /// Fails now if `path` could not be replaced later, so that no long build is lost.
    pub fn claim<'a>(&self, path: &'a Path) -> Result<Output<'a>> {
        if self.shard_size.is_some() {
            ensure!(path != Path::new("-"), "cannot write to standard output here; name a folder");
            return lock_folder(path).map(Output::Folder);
        }
        check_replaceable(path, self.force)?;
        update::check_writable(path)?;
        Ok(Output::File { path, force: self.force, lock: None })
    }
}

impl Output<'_> {
    /// Keeps other writers away from now on. A file is otherwise locked only to be replaced.
    pub fn locked(mut self) -> Result<Self> {
        if let Self::File { path, lock: held, .. } = &mut self {
            *held = path.exists().then(|| lock(path)).transpose()?;
        }
        Ok(self)
    }

    pub fn replace(self, builder: Builder) -> Result<Shards> {
        match self {
            Self::Folder(writer) => {
                update::watch(|control| writer.replace(builder, control), || Ok(()))
            }
            Self::File { path, force, lock: mut held } => {
                let last_check = || {
                    if held.is_none() && path.exists() {
                        held = Some(lock(path)?);
                    }
                    check_replaceable(path, force)
                };
                update::watch(|control| builder.build_with_control(Some(path), control), last_check)
                    .map(Shards::from)
            }
        }
    }
}

fn check_replaceable(output: &Path, force: bool) -> Result<()> {
    let Ok(metadata) = output.metadata() else { return Ok(()) };
    if !metadata.is_file() {
        let hint = if metadata.is_dir() { "; --shard-size writes a folder" } else { "" };
        bail!("{} is not an ordinary file, and cannot be replaced{hint}", output.display());
    }
    if !force && matches!(Index::open_unverified(output), Err(Error::NotAnIndex | Error::Io { .. }))
    {
        bail!("{} exists and is not an index; --force replaces it", output.display());
    }
    Ok(())
}
