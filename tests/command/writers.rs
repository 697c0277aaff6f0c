use std::io::Write;
use std::process::{Command, Stdio};

use crossdoc::Index;

use crate::{crossdoc, stdout};

fn numbers(count: u32) -> String {
    (0..count).map(|number| format!("{number}\n")).collect()
}

fn files(folder: &std::path::Path) -> usize {
    std::fs::read_dir(folder).unwrap().count()
}

#[test]
fn a_writer_stopped_while_reading_leaves_the_old_index() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("a"), "abracadabra").unwrap();
    stdout(folder, "build a -o i");
    let before = std::fs::read(folder.join("i")).unwrap();
    for signal in ["-INT", "-KILL"] {
        let mut writer = crossdoc(folder, "add i -").stdin(Stdio::piped()).spawn().unwrap();
        // More than a pipe holds, so the writer is under way when this returns.
        let mut input = writer.stdin.take().unwrap();
        input.write_all(numbers(100_000).as_bytes()).unwrap();
        Command::new("bash")
            .args(["-c", &format!("kill {signal} {}", writer.id())])
            .status()
            .unwrap();
        // A test run in the background inherits an ignored Ctrl-C.
        writer.kill().unwrap();
        assert!(!writer.wait().unwrap().success());
        assert_eq!((std::fs::read(folder.join("i")).unwrap(), files(folder)), (before.clone(), 2));
    }
}

/// Passing the limit on file size kills the writer in the middle of its save.
#[test]
#[cfg(target_os = "linux")]
fn a_writer_killed_while_saving_leaves_the_old_index() {
    use std::os::unix::process::ExitStatusExt;

    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("a"), "abracadabra").unwrap();
    std::fs::write(folder.join("b"), numbers(100_000)).unwrap();
    stdout(folder, "build a -o i");
    let script = format!("ulimit -c 0 -f 100; exec '{}' add i b", crate::BINARY);
    let status = Command::new("bash").args(["-c", &script]).current_dir(folder).status().unwrap();
    assert!(status.signal().is_some(), "{status}");
    assert_eq!((stdout(folder, "list i").as_str(), files(folder)), ("a\t11\n", 3));
    stdout(folder, "add i b");
}

#[test]
fn a_reader_keeps_the_index_that_it_opened() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("a"), numbers(30_000)).unwrap();
    stdout(folder, "build a -o i");
    let old = Index::open_unverified(folder.join("i")).unwrap();
    stdout(folder, "remove i a");
    assert_eq!(old.count("\n2999", old.find("a").unwrap()).unwrap(), 11);
    assert_eq!(stdout(folder, "list i"), "");
}
