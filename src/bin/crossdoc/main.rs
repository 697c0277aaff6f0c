//! The `crossdoc` command: an ordinary client of the library.

#![forbid(unsafe_code)]

mod commands;
mod comparing;
mod excerpt;
mod hints;
mod machine;
mod names;
mod open;
mod ordered;
mod plot;
mod query;
mod reading;
mod report;
mod saving;
mod settings;
mod sources;
mod spans;
mod table;
mod texts;
mod writing;

use std::io::ErrorKind;
use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, Parser};
use commands::Command;
use signal_hook::consts::SIGABRT;

/// Cross-document pattern matching: index a collection once, then ask how often and where a span
/// of one document occurs in another, in time that does not grow with the span.
#[derive(Parser)]
#[command(version, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  crossdoc build genomes/ -o genomes.xdoc
  crossdoc count genomes.xdoc chr1:1,001-1,500
  crossdoc locate genomes.xdoc --regions genes.bed --in chr2
  crossdoc docs genomes.xdoc --pattern GATTACA --top 3
  crossdoc coverage genomes.xdoc chr1 --top 3

Exit status: 0, matches or not; 1 for bad data, I/O or lack of memory; 2 for bad usage.";

fn main() -> ExitCode {
    // Only a damaged index is known to cause a panic, and any thread may meet it.
    std::panic::set_hook(Box::new(|panic| {
        let cause = panic.payload().downcast_ref::<String>().map(String::as_str);
        let cause = cause.or(panic.payload().downcast_ref::<&str>().copied()).unwrap_or("unknown");
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        if let Err(change) = open::check() {
            report::error(change);
        } else {
            report::error(format_args!("internal error at {place}: {cause}"));
            open::suggest_verifying();
        }
        std::process::exit(1);
    }));

    // Where Rust runs out of memory it says so and aborts. That is then a failure like any other, with no core dump.
    let _ = signal_hook::flag::register_conditional_shutdown(SIGABRT, 1, Arc::new(true.into()));

    let outcome = Cli::parse().command.run(Cli::command);
    // A change of the index explains any other failure, and makes even a lack of rows a wrong answer.
    let Err(error) = open::check().map_err(Into::into).and(outcome) else {
        return ExitCode::SUCCESS;
    };
    // A broken pipe on standard output is no failure. Every other I/O error has been wrapped or made a message.
    let cause = error.root_cause().downcast_ref::<std::io::Error>();
    let cause = cause.filter(|_| !error.chain().any(|link| link.is::<crossdoc::Error>()));
    if cause.is_some_and(|cause| cause.kind() == ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    report::error(report::with_causes(&error));
    if open::is_inconsistency(&error) {
        open::suggest_verifying();
    }
    ExitCode::FAILURE
}
