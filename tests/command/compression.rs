use std::io::Read;

use crate::{expect, run, stdout};

const CODECS: [&str; 4] = ["gzip", "bzip2", "xz", "zstd"];

fn compress(codec: &str, text: &[u8]) -> Vec<u8> {
    let mut encoder: Box<dyn Read + '_> = match codec {
        "gzip" => Box::new(flate2::read::GzEncoder::new(text, Default::default())),
        "bzip2" => Box::new(bzip2::read::BzEncoder::new(text, Default::default())),
        "xz" => Box::new(liblzma::read::XzEncoder::new(text, 1)),
        _ => Box::new(zstd::stream::read::Encoder::new(text, 1).unwrap()),
    };
    let mut bytes = Vec::new();
    encoder.read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn every_stream_is_read_and_a_cut_one_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for codec in CODECS {
        let streams =
            [&b">a\nAC\n"[..], b"", b">b\nGTT\n"].map(|text| compress(codec, text)).concat();
        std::fs::write(folder.join("g"), &streams).unwrap();
        stdout(folder, "build g -o i");
        assert_eq!(stdout(folder, "list i"), "a\t2\nb\t3\n", "{codec}");

        std::fs::write(folder.join("g"), &streams[..streams.len() - 3]).unwrap();
        let refusal = run(folder, "build g -o i");
        let message = String::from_utf8_lossy(&refusal.stderr);
        assert!(refusal.status.code() == Some(1) && message.contains(codec), "{message}");
    }
}

#[test]
fn zeros_after_a_stream_are_padding_and_other_bytes_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (codec, zeros) in CODECS.into_iter().flat_map(|it| [1, 511, 70_000].map(|n| (it, n))) {
        let padded = [compress(codec, b">a\nAC\n"), vec![0; zeros]].concat();
        std::fs::write(folder.join("g"), &padded).unwrap();
        stdout(folder, "build g -o i");
        assert_eq!(stdout(folder, "list i"), "a\t2\n", "{codec}");

        std::fs::write(folder.join("g"), [&padded[..], b">b\nGT\n"].concat()).unwrap();
        expect(run(folder, "build g -o i"), 1, &["after", codec]);
    }
}

/// A gzip stream with the extra field that bgzip writes, in which only the size is left unset.
fn bgzip_block(text: &[u8]) -> Vec<u8> {
    let mut block = Vec::new();
    let header = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
    header.read(text, Default::default()).read_to_end(&mut block).unwrap();
    block
}

#[test]
fn bgzip_cut_between_blocks_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (text, command) in
        [(&b">a\nAC\n"[..], "build g -o i"), (b"a\t0\t2\n", "count i --regions g")]
    {
        for after in [Vec::new(), compress("gzip", text)] {
            std::fs::write(folder.join("g"), [bgzip_block(text), after].concat()).unwrap();
            expect(run(folder, command), 1, &["error: g", "truncated"]);
        }

        std::fs::write(folder.join("g"), [text, b""].map(bgzip_block).concat()).unwrap();
        assert!(!expect(run(folder, command), 0, &[]).contains("truncated"));
    }
}
