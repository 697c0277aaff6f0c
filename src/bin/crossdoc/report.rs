//! Everything that goes to standard error. A failure to write there is not worth another message.

use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr, stdout};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crossdoc::input::escape;

pub fn error(message: impl Display) {
    line(format_args!("error: {message}"));
}

pub fn warning(message: impl Display) {
    line(format_args!("warning: {message}"));
}

pub fn notice(message: impl Display) {
    line(format_args!("note: {message}"));
}

/// Messages quote names from files, so control characters are escaped.
pub fn line(message: impl Display) {
    let line = escape::for_message(&message.to_string()) + "\n";
    let _ = stderr().write_all(line.as_bytes());
}

/// A bar that shows only on a terminal, and clears itself when dropped.
pub fn bar(stage: &'static str, len: u64) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{spinner} {msg:9} {wide_bar} {percent:>3}% {elapsed}");
    let bar = ProgressBar::new(len)
        .with_style(style.expect("the template is sound"))
        .with_message(stage)
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

/// A progress [`bar`] that is hidden if the rows of output go to the terminal too.
pub fn bar_beside_rows(stage: &'static str, len: u64) -> ProgressBar {
    if stdout().is_terminal() { ProgressBar::hidden() } else { bar(stage, len) }
}

/// An error and its causes, less any that a message already ends with.
pub fn with_causes(error: &anyhow::Error) -> String {
    let add = |all: String, cause: String| {
        if all.ends_with(&cause) { all } else { format!("{all}: {cause}") }
    };
    error.chain().map(ToString::to_string).reduce(add).unwrap_or_default()
}

/// "1 document", "2 documents".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}
