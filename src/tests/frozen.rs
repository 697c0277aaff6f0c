//! Generated indexes of format 2, which today's writer can no longer make. They keep the code that reads
//! that format under the same checks as the rest.

use std::path::{Path, PathBuf};

use super::model::Model;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/generated-2")
}

fn unhex(digits: &str) -> Vec<u8> {
    let byte = |at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
    (0..digits.len()).step_by(2).map(byte).collect()
}

/// Each file, and the documents that it was built from.
pub fn files() -> Vec<(PathBuf, Model)> {
    let parse = |line: &str| {
        let [file, strands, documents] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("a row has three columns")
        };
        let documents = documents.split(';').map(|it| it.split(',').map(unhex).collect()).collect();
        (folder().join(file), Model { documents, both_strands: strands == "2" })
    };
    std::fs::read_to_string(folder().join("documents.tsv")).unwrap().lines().map(parse).collect()
}
