//! Several users and one index. Only root can act as other users, so those tests run only with `--ignored`.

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
fn shared_folder(mode: u32) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let (path, index) = (folder.path(), folder.path().join("i"));
    let script =
        "umask 022; cp \"$BINARY\" crossdoc; echo a > a; echo b > b; ./crossdoc build a -o i";
    expect(shell(path, script), 0, &[]);
    chown(&index, Some(OWNER), Some(TEAM)).expect("this test needs root");
    fs::set_permissions(index, Permissions::from_mode(0o660)).unwrap();
    chown(path, None, Some(OTHER_TEAM)).unwrap();
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
    folder
}

fn as_colleague(folder: &Path, arguments: &str) -> Output {
    let mut command = Command::new(folder.join("crossdoc"));
    command.args(arguments.split(' ')).current_dir(folder).uid(COLLEAGUE).gid(TEAM);
    command.output().unwrap()
}

#[test]
#[ignore = "needs root"]
fn the_group_stays_where_the_owner_cannot() {
    // The set-group-id bit gives new files the folder's group.
    let folder = shared_folder(0o2777);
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
#[ignore = "needs root"]
fn a_group_that_cannot_stay_does_not_pass_on_its_rights() {
    let folder = shared_folder(0o777);
    let mut add = Command::new(folder.path().join("crossdoc"));
    add.args(["add", "i", "b"]).current_dir(&folder).uid(OWNER).gid(OTHER_TEAM);
    expect(add.output().unwrap(), 0, &[]);
    let index = fs::metadata(folder.path().join("i")).unwrap();
    assert_eq!((index.gid(), index.mode() & 0o777), (OTHER_TEAM, 0o600));
}

#[test]
#[ignore = "needs root"]
fn a_file_lets_in_no_other_group_and_no_other_owner() {
    let folder = shared_folder(0o777);
    let path = folder.path();
    let access =
        |name| fs::metadata(path.join(name)).map(|it| (it.uid(), it.mode() & 0o777)).unwrap();
    for (owner, group, expected) in [
        (OWNER, TEAM, (OWNER, 0o660)),
        (OWNER, OTHER_TEAM, (OWNER, 0o600)),
        (COLLEAGUE, TEAM, (0, 0o600)),
    ] {
        chown(path.join("b"), Some(owner), Some(group)).unwrap();
        fs::set_permissions(path.join("b"), Permissions::from_mode(0o640)).unwrap();
        stdout(path, "build b -o i");
        assert_eq!(access("i"), expected);
    }
}

#[test]
#[ignore = "needs root"]
#[cfg(target_os = "linux")]
fn an_index_that_cannot_be_replaced_is_refused_before_any_input_is_read() {
    let folder = shared_folder(0o1777);
    for command in ["add i missing", "build missing -o i"] {
        expect(as_colleague(folder.path(), command), 1, &["cannot write i", "sticky"]);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
}

#[test]
#[cfg(target_os = "linux")]
fn a_replaced_index_does_not_take_on_the_default_access_list_of_its_folder() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    expect(shell(path, "echo a > a; echo b > b; \"$BINARY\" build a -o i; chmod 640 i"), 0, &[]);
    // The version, then a tag, permissions and a user for the owner, a colleague, the group, the mask and others.
    let entries = [
        (1u16, 6u16, u32::MAX),
        (2, 4, COLLEAGUE),
        (4, 4, u32::MAX),
        (16, 4, u32::MAX),
        (32, 0, u32::MAX),
    ];
    let entries = entries.map(|(tag, may, user)| {
        [&tag.to_le_bytes()[..], &may.to_le_bytes(), &user.to_le_bytes()].concat()
    });
    let list = [&2u32.to_le_bytes()[..], &entries.concat()].concat();
    let has_list =
        |name| getxattr(path.join(name), "system.posix_acl_access", &mut [0; 99][..]).is_ok();
    let has_default =
        setxattr(path, "system.posix_acl_default", &list, XattrFlags::empty()).is_ok();
    stdout(path, "add i b");
    stdout(path, "build a -o new");
    assert_eq!((has_list("i"), has_list("new")), (false, has_default));
    let mode = |name| fs::metadata(path.join(name)).unwrap().mode() & 0o777;
    assert_eq!(mode("i"), 0o640);

    // The colleague may read `listed`, but not `i`. An index keeps its list, and the mask shuts it when it must.
    expect(shell(path, "echo c > listed"), 0, &[]);
    stdout(path, "add new listed");
    stdout(path, "merge i -o merged");
    if has_default {
        assert_eq!((has_list("new"), mode("new"), mode("merged")), (true, 0o640, 0o600));
    }
}
