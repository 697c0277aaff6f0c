//! Small files that swell are streamed or refused, never aborted on.

#![cfg(target_os = "linux")]

use std::io::{Read, Write};
use std::path::Path;
use std::process::Output;

use crate::{expect, folder_on_disk, shell, stdout};

const MEGABYTE: usize = 1 << 20;

/// Writes the zstd file `name`: each part as often as it says.
fn write(folder: &Path, name: &str, parts: &[(&[u8], usize)]) {
    let frames =
        parts.iter().map(|&(part, times)| zstd::encode_all(part, 1).unwrap().repeat(times));
    std::fs::write(folder.join(name), frames.collect::<Vec<_>>().concat()).unwrap();
}

/// Runs the command in less address space than any of these files would take whole.
fn capped(folder: &Path, arguments: &str) -> Output {
    shell(folder, &format!("ulimit -v 200000; \"$BINARY\" {arguments}"))
}

#[test]
fn a_line_of_json_that_does_not_fit_is_refused_or_skipped() {
    let folder = folder_on_disk();
    let folder = folder.path();
    let lines = [
        (&br#"{"text":""#[..], vec![b'a'; MEGABYTE], 400, &br#""}"#[..]),
        (br#"{"text":"a","deep":"#, vec![b'['; MEGABYTE], 90, b""),
    ];
    for (start, middle, times, end) in lines {
        let rest = b"\n{\"text\":\"abc\"}\n";
        write(folder, "d.jsonl", &[(start, 1), (&middle, times), (end, 1), (rest, 1)]);
        for budget in ["", "--max-memory 50M"] {
            let build = format!("build d.jsonl -o i {budget}");
            expect(capped(folder, &build), 1, &["d.jsonl:1", "memory"]);
            let skipping = capped(folder, &format!("{build} --skip-invalid --threads 1"));
            expect(skipping, 0, &["warning: d.jsonl:1"]);
            assert_eq!(stdout(folder, "list i"), "d.jsonl#2\t3\n");
        }
    }
}

#[test]
fn what_is_not_wanted_takes_no_memory() {
    let folder = folder_on_disk();
    let folder = folder.path();
    let (keys, letters) = (br#""":0,"#.repeat(100_000), vec![b'x'; MEGABYTE]);
    write(folder, "keys.jsonl", &[(b"{", 1), (&keys, 100), (br#""id":"a","text":"AC"}"#, 1)]);
    write(folder, "header.fa", &[(b">a ", 1), (&letters, 300), (b"\nAC\n", 1)]);
    write(folder, "cell.csv", &[(b"id,notes,text\na,", 1), (&letters, 300), (b",AC\n", 1)]);
    for file in ["keys.jsonl", "header.fa", "cell.csv"] {
        expect(capped(folder, &format!("build {file} --name-field id --threads 1 -o i")), 0, &[]);
        assert_eq!(stdout(folder, "list i"), "a\t2\n", "{file}");
    }
}

#[test]
fn huge_names_and_cells_are_refused() {
    let folder = folder_on_disk();
    let folder = folder.path();
    let letters = vec![b'x'; MEGABYTE];
    let mut names = zstd::Encoder::new(Vec::new(), 1).unwrap();
    for number in 0..5000 {
        write!(names, ">{number}{}\nA\n", "x".repeat(60_000)).unwrap();
    }
    std::fs::write(folder.join("names.fa"), names.finish().unwrap()).unwrap();
    expect(capped(folder, "build names.fa -o i"), 1, &["needs about", "memory"]);

    write(folder, "name.fa", &[(b">", 1), (&letters, 300)]);
    expect(capped(folder, "build name.fa -o i"), 1, &["name.fa:1", "name", "65536"]);
    write(folder, "cell.csv", &[(b"text\n", 1), (&letters, 300)]);
    expect(capped(folder, "build cell.csv --format csv -o i"), 1, &["cell.csv:2", "memory"]);
    write(folder, "patterns", &[(b"# number=1 length=1\n", 1), (&letters, 300)]);
    expect(capped(folder, "bench cell.csv --patterns patterns"), 1, &["patterns", "memory"]);
}

#[test]
fn a_window_that_does_not_fit_is_not_called_damage() {
    let folder = folder_on_disk();
    let folder = folder.path();
    let with_window = |log: u8, megabytes: u64| {
        let mut zstd = zstd::Encoder::new(Vec::new(), 1).unwrap();
        std::io::copy(&mut std::io::repeat(b'a').take(megabytes << 20 | 1), &mut zstd).unwrap();
        let mut frame = zstd.finish().unwrap();
        // The sixth byte of a frame of unknown length states its window.
        frame[5] = (log - 10) << 3;
        std::fs::write(folder.join("a"), frame).unwrap();
    };
    let refuses = |arguments| {
        let message = expect(capped(folder, arguments), 1, &["window", "memory"]);
        assert!(!message.contains("damaged"), "{message}");
    };
    for log in [31, 40] {
        with_window(log, 0);
        refuses("build a -o i");
    }
    with_window(26, 30);
    refuses("build a --max-memory 50M -o i");
    // A window takes memory only as it fills.
    with_window(26, 0);
    expect(capped(folder, "build a --max-memory 50M --threads 1 -o i"), 0, &[]);

    let mut xz = Vec::new();
    liblzma::read::XzEncoder::new(&b"a"[..], 0).read_to_end(&mut xz).unwrap();
    // The header of the first block states a dictionary of 1 GiB, and ends with its own CRC.
    xz[16] = 36;
    let mut crc = flate2::Crc::new();
    crc.update(&xz[12..20]);
    xz[20..24].copy_from_slice(&crc.sum().to_le_bytes());
    std::fs::write(folder.join("a"), xz).unwrap();
    refuses("build a -o i");
    stdout(folder, "build a --max-memory 50M -o i");
}
