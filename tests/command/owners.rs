//! Several users and one index. Only root can act as other users, so for others these do nothing.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Output};

use tempfile::TempDir;

use crate::{expect, shell, stdout};

const OWNER: u32 = 60_001;
const COLLEAGUE: u32 = 60_002;
const TEAM: u32 = 60_003;
const OTHER_TEAM: u32 = 60_004;

/// A folder of this mode, with the command, a file `b`, and the index `i` of [`OWNER`] and [`TEAM`].
fn shared_folder(mode: u32) -> Option<TempDir> {
    let folder = tempfile::tempdir().unwrap();
    let (path, index) = (folder.path(), folder.path().join("i"));
    let script =
        "umask 022; cp \"$BINARY\" crossdoc; echo a > a; echo b > b; ./crossdoc build a -o i";
    expect(shell(path, script), 0, &[]);
    if chown(&index, Some(OWNER), Some(TEAM)).is_err() {
        eprintln!("skipped: this test needs root");
        return None;
    }
    fs::set_permissions(index, Permissions::from_mode(0o660)).unwrap();
    chown(path, None, Some(OTHER_TEAM)).unwrap();
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
    Some(folder)
}

fn as_colleague(folder: &Path, arguments: &str) -> Output {
    let mut command = Command::new(folder.join("crossdoc"));
    command.args(arguments.split(' ')).current_dir(folder).uid(COLLEAGUE).gid(TEAM);
    command.output().unwrap()
}

#[test]
fn the_group_stays_where_the_owner_cannot() {
    // The set-group-id bit gives new files the folder's group.
    let Some(folder) = shared_folder(0o2777) else { return };
    let access = || {
        let index = fs::metadata(folder.path().join("i")).unwrap();
        (index.uid(), index.gid(), index.mode() & 0o777)
    };
    stdout(folder.path(), "build a -o i");
    assert_eq!(access(), (OWNER, TEAM, 0o660));
    expect(as_colleague(folder.path(), "add i b"), 0, &[]);
    assert_eq!(access(), (COLLEAGUE, TEAM, 0o660));
}

#[test]
#[cfg(target_os = "linux")]
fn an_index_that_cannot_be_replaced_is_refused_before_any_input_is_read() {
    let Some(folder) = shared_folder(0o1777) else { return };
    for command in ["add i missing", "build missing -o i"] {
        expect(as_colleague(folder.path(), command), 1, &["cannot write i", "sticky"]);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
}
