//! Runs `tests/transcripts/*.t`, most of them in every profile.
//!
//! `## title` starts a case in an empty folder, and `$ command` runs in bash. The lines under a
//! command are its standard output, with ` | ` for a tab. A last line `[N] words` is its exit status,
//! and words that its standard error must hold in any letter case.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

const PRELUDE: &str = r#"set -o pipefail
crossdoc() {
    if [ "$1" = build ]; then "$BINARY" "$@" --profile "$PROFILE"; else "$BINARY" "$@"; fi
}
"#;

/// Files whose cases name the profile that they are about, or have nothing to do with one.
const IN_ONE_PROFILE: &str = "access annotations archives caps choosing copies deciding growth lookalikes packing private profile readers tables";

/// A word in a case, what the case then needs, and a command that succeeds where that is there.
const NEEDS: [(&str, &str, &str); 5] = [
    ("unshare -U", "a user namespace", "unshare -Urmu mount -t tmpfs none /sys/fs/cgroup"),
    ("strace ", "strace", "strace true"),
    ("| bgzip", "bgzip", "bgzip --version"),
    (" zip -q", "zip", "zip -v"),
    ("git init", "git", "git --version"),
];

/// Whether this machine can run `case`. If not, it says so past the capture of a test's output.
fn can_run(case: &str) -> bool {
    let is_lacking = |probe| !crate::shell(Path::new("."), probe).status.success();
    let lacking = NEEDS.iter().find(|(word, _, probe)| case.contains(word) && is_lacking(probe));
    let Some((_, need, _)) = lacking else { return true };
    let title = case.lines().next().unwrap_or_default();
    let _ = writeln!(std::io::stderr(), "skipped for lack of {need}: {title}");
    false
}

fn check_step(step: &str, folder: &Path, profile: &str) {
    let mut lines: Vec<&str> = step.trim_end_matches('\n').lines().collect();
    let ending = lines.last().and_then(|last| last.strip_prefix('[')?.split_once(']'));
    lines.truncate(lines.len() - usize::from(ending.is_some()));
    let (status, words) = ending.unwrap_or(("0", ""));

    let mut bash = Command::new("bash");
    bash.args(["-c", &[PRELUDE, lines[0]].concat()]).current_dir(folder).stdin(Stdio::null());
    let output = bash
        .envs([("BINARY", crate::BINARY), ("PROFILE", profile), ("LC_ALL", "C.UTF-8")])
        .env("FORMATS", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats"))
        .output()
        .unwrap();
    let errors = String::from_utf8_lossy(&output.stderr).to_lowercase();
    let context = format!("{profile}: $ {}\n{errors}", lines[0]);
    assert_eq!(output.status.code(), status.parse().ok(), "{context}");
    let want: Vec<String> = lines[1..].iter().map(|line| line.replace(" | ", "\t")).collect();
    assert_eq!(
        String::from_utf8_lossy(&output.stdout).lines().collect::<Vec<_>>(),
        want,
        "{context}"
    );
    assert!(words.to_lowercase().split_whitespace().all(|word| errors.contains(word)), "{context}");
    assert!(!errors.contains("internal error"), "{context}");
    // Rust's own message means that no check of ours came first.
    assert_eq!(errors.contains("memory allocation of"), words.contains("allocation"), "{context}");
}

fn check(profile: &str) {
    let mut cases = 0;
    for entry in
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/transcripts")).unwrap()
    {
        let path = entry.unwrap().path();
        if profile != "compact"
            && IN_ONE_PROFILE.split(' ').any(|it| path.file_stem().unwrap() == it)
        {
            continue;
        }
        for case in std::fs::read_to_string(path)
            .unwrap()
            .split("\n## ")
            .filter(|it| it.contains("\n$ ") && can_run(it))
        {
            let folder = tempfile::tempdir().unwrap();
            case.split("\n$ ").skip(1).for_each(|step| check_step(step, folder.path(), profile));
            cases += 1;
        }
    }
    assert!(cases > 50, "only {cases} cases were found");
}

#[test]
fn compact() {
    check("compact");
}

#[test]
fn small() {
    check("small");
}

#[test]
fn fast() {
    check("fast");
}

#[test]
fn tiny() {
    check("tiny");
}
