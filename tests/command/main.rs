//! The command, run as a user would run it.

#![cfg(unix)]

mod budgets;
mod compression;
mod damage;
#[path = "../formats/fixtures.rs"]
mod fixtures;
mod guide;
mod limits;
mod owners;
mod transcripts;
mod writers;

use std::path::Path;
use std::process::{Command, Output};

const BINARY: &str = env!("CARGO_BIN_EXE_crossdoc");

/// The system's temporary folder may be in memory, which would change what a build needs.
#[cfg(target_os = "linux")]
fn folder_on_disk() -> tempfile::TempDir {
    tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap()
}

/// `arguments` are split on spaces.
fn crossdoc(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(BINARY);
    command.current_dir(folder).args(arguments.split(' '));
    command
}

fn run(folder: &Path, arguments: &str) -> Output {
    crossdoc(folder, arguments).output().unwrap()
}

/// Runs `script` in bash, where `$BINARY` is the command.
fn shell(folder: &Path, script: &str) -> Output {
    let mut bash = Command::new("bash");
    bash.args(["-c", script]).env("BINARY", BINARY).current_dir(folder).output().unwrap()
}

/// Asserts the exit status, and that standard error has all of `words`. Returns standard error.
#[track_caller]
fn expect(output: Output, status: i32, words: &[&str]) -> String {
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{message}");
    assert!(words.iter().all(|word| message.contains(word)), "{words:?}: {message}");
    assert!(!message.contains("internal error"), "{message}");
    message
}

fn stdout(folder: &Path, arguments: &str) -> String {
    let output = run(folder, arguments);
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
