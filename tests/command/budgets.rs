//! A build's real peak of memory, its temporary files, and its bytes, at the least budget.

#![cfg(target_os = "linux")]

use std::fs;
use std::path::Path;
use std::process::Stdio;

use crate::{crossdoc, expect, folder_on_disk, run, shell, stdout};

const SYMBOLS: usize = 14_000_000;

/// The number in `text` that stands between `before` and `after`.
fn figure(text: &str, before: &str, after: &str) -> f64 {
    let (_, rest) = text.split_once(before).unwrap_or_else(|| panic!("{before:?} in {text}"));
    rest.split_once(after).unwrap().0.parse().unwrap()
}

/// Runs a command that builds, and returns its peak in megabytes. The kernel counts mapped pages too.
fn peak(folder: &Path, arguments: &str) -> f64 {
    figure(&expect(run(folder, arguments), 0, &[]), "peak memory ", " MB")
}

/// Builds `input` at its least budget, which is at most `promised` bytes, and then in memory.
fn check(input: &[u8], options: &str, promised: usize) {
    let folder = folder_on_disk();
    let folder = folder.path();
    fs::write(folder.join("a"), input).unwrap();
    let plan = stdout(folder, &format!("build a {options} --dry-run"));
    let least = figure(&plan, "--max-memory is ", "M");
    assert!(least <= promised.div_ceil(1_000_000) as f64, "{plan}");
    let within = |budget: f64| format!("build a {options} --max-memory {budget}M -o least");
    assert!(stdout(folder, &(within(least) + " --dry-run")).contains("MB of temporary disk"));

    expect(run(folder, &within(least - 1.0)), 1, &[&format!("--max-memory {least}M would do")]);
    let taken = peak(folder, &within(least));
    assert!(taken <= least, "{taken} MB of {least}");
    let taken = peak(folder, &format!("build a {options} -o whole"));
    assert!(taken <= figure(&plan, "about ", " MB"), "{taken} MB: {plan}");
    assert!(fs::read(folder.join("least")).unwrap() == fs::read(folder.join("whole")).unwrap());
    assert_eq!(fs::read_dir(folder).unwrap().count(), 3);
}

/// `len` bytes of `letters`, of which the second half repeats the first with a few changes.
fn text(letters: &[u8], len: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text: Vec<u8> = (0..len / 2).map(|_| letters[rng.usize(..letters.len())]).collect();
    text.extend_from_within(..);
    (0..len / 1000).for_each(|_| text[rng.usize(..len / 2)] = letters[0]);
    text
}

#[test]
fn dna_keeps_to_a_byte_a_symbol() {
    let dna = text(b"ACGT", SYMBOLS / 2);
    check(&dna, "--format raw --both-strands", 64_000_200 + SYMBOLS);
}

#[test]
fn any_bytes_keep_to_two() {
    let bytes = text(&(0..=255).collect::<Vec<_>>(), SYMBOLS);
    check(&bytes, "--format raw --profile small", 64_000_200 + 2 * SYMBOLS);
}

#[test]
fn a_run_keeps_to_a_byte_a_symbol() {
    check(&[b'a'; SYMBOLS], "--format raw", 64_000_200 + SYMBOLS);
}

#[test]
fn many_records_keep_to_a_hundred_bytes_each() {
    let (mut fasta, mut names) = (Vec::new(), 0);
    for (number, read) in text(b"ACGT", SYMBOLS).chunks(35).enumerate() {
        let name = format!("read{number}/1");
        fasta.extend([b">", name.as_bytes(), b"\n", read, b"\n"].concat());
        names += name.len();
    }
    check(
        &fasta,
        "--format fasta --one-strand --profile tiny",
        64_000_000 + SYMBOLS + names + 101 * SYMBOLS / 35,
    );
}

#[test]
fn adding_and_removing_keep_to_the_budget() {
    let folder = folder_on_disk();
    let folder = folder.path();
    fs::write(folder.join("a"), text(b"ACGT", SYMBOLS)).unwrap();
    fs::write(folder.join("b"), "GATTACA").unwrap();
    stdout(folder, "build a -o i");
    let before = fs::read(folder.join("i")).unwrap();
    for change in ["add i b", "remove i b"] {
        expect(run(folder, &format!("{change} --max-memory 70M")), 1, &["79M would do"]);
        assert!(peak(folder, &format!("{change} --max-memory 79M")) <= 79.0);
    }
    assert!(fs::read(folder.join("i")).unwrap() == before);
}

#[test]
fn a_full_disk_or_a_kill_leaves_the_old_index_and_nothing_else() {
    let folder = folder_on_disk();
    let folder = folder.path();
    fs::write(folder.join("a"), text(b"ACGT", SYMBOLS)).unwrap();
    fs::create_dir(folder.join("scratch")).unwrap();
    shell(folder, "printf old | \"$BINARY\" build - -o i");
    let build = "build a --max-memory 79M --temp-dir scratch --sample-rate 12 -o i";
    let is_as_before = || {
        let files = [folder, &folder.join("scratch")].map(|it| fs::read_dir(it).unwrap().count());
        stdout(folder, "list i") == "-\t3\n" && files == [3, 0]
    };

    // Past the limit on a file's size, a write fails as it does on a full disk.
    for (kilobytes, place) in [(2000, "a temporary file in scratch"), (13_700, "error:")] {
        let script = format!("trap '' XFSZ; ulimit -f {kilobytes}; \"$BINARY\" {build}");
        expect(shell(folder, &script), 1, &[place, "too large"]);
        assert!(is_as_before());
    }
    expect(run(folder, "build a --temp-dir nowhere -o i"), 1, &["--temp-dir nowhere"]);

    let mut writer = crossdoc(folder, build).stderr(Stdio::null()).spawn().unwrap();
    let has_a_file = || {
        let open = fs::read_dir(format!("/proc/{}/fd", writer.id())).unwrap().flatten();
        open.filter_map(|fd| fd.path().read_link().ok())
            .any(|file| file.starts_with(folder.join("scratch")))
    };
    assert!((0..1_000_000).any(|_| has_a_file()));
    writer.kill().unwrap();
    assert!(!writer.wait().unwrap().success() && is_as_before());
}

#[test]
fn threads_are_not_started_without_address_space_for_them() {
    let folder = folder_on_disk();
    let folder = folder.path();
    fs::write(folder.join("a"), text(b"ACGT", 3_000_000)).unwrap();
    for _ in 0..3 {
        expect(shell(folder, "ulimit -v 160000; \"$BINARY\" build a --threads 4 -o i"), 0, &[]);
    }
}

#[test]
fn a_temporary_folder_in_memory_counts_against_the_budget() {
    let folder = folder_on_disk();
    fs::write(folder.path().join("a"), text(b"ACGT", SYMBOLS)).unwrap();
    let least = |options: &str| {
        let plan = stdout(folder.path(), &format!("build a --dry-run{options}"));
        figure(&plan, "--max-memory is ", "M")
    };
    assert!(least(" --temp-dir /dev/shm") > least(""));
    let build = format!("build a --temp-dir /dev/shm --max-memory {}M -o i", least(""));
    expect(run(folder.path(), &build), 1, &["a --temp-dir on a disk"]);
}
