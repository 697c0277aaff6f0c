use std::io::Read;

use crate::{run, stdout};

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
    for codec in ["gzip", "bzip2", "xz", "zstd"] {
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
