//! One module a command.

mod add;
mod bench;
mod build;
mod count;
mod coverage;
mod depth;
mod docs;
mod extract;
mod info;
mod list;
mod locate;
mod merge;
mod next;
mod remove;
mod repeats;
mod shared;
mod stats;
mod verify;

use std::io::Write;

use anyhow::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    Build(build::Args),
    Count(count::Args),
    Locate(locate::Args),
    Docs(docs::Args),
    Next(next::Args),
    Extract(extract::Args),
    Shared(shared::Args),
    Repeats(repeats::Args),
    Coverage(coverage::Args),
    Depth(depth::Args),
    Add(add::Args),
    Remove(remove::Args),
    Merge(merge::Args),
    List(list::Args),
    Info(info::Args),
    Stats(stats::Args),
    Verify(verify::Args),
    Bench(bench::Args),
    /// Write a completion script for a shell
    #[command(after_help = "Example:\n  source <(crossdoc completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

impl Command {
    /// `grammar` describes the whole command line.
    pub fn run(self, grammar: fn() -> clap::Command) -> Result<()> {
        match self {
            Self::Build(args) => build::run(args),
            Self::Count(args) => count::run(args),
            Self::Locate(args) => locate::run(args),
            Self::Docs(args) => docs::run(args),
            Self::Next(args) => next::run(args),
            Self::Extract(args) => extract::run(args),
            Self::Shared(args) => shared::run(args),
            Self::Repeats(args) => repeats::run(args),
            Self::Coverage(args) => coverage::run(args),
            Self::Depth(args) => depth::run(args),
            Self::Merge(args) => merge::run(args),
            Self::Add(args) => add::run(args),
            Self::Remove(args) => remove::run(args),
            Self::List(args) => list::run(args),
            Self::Info(args) => info::run(args),
            Self::Stats(args) => stats::run(args),
            Self::Verify(args) => verify::run(args),
            Self::Bench(args) => bench::run(args),
            Self::Completions { shell } => {
                // The generator panics if it cannot write.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut grammar(), "crossdoc", &mut script);
                Ok(std::io::stdout().write_all(&script)?)
            }
        }
    }
}
