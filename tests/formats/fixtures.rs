//! The same three small FASTA files, indexed in every format and every profile.

/// Each index, with the name of its file under `tests/formats`.
pub fn every_index() -> Vec<(String, Vec<u8>)> {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats");
    let mut indexes = Vec::new();
    for format in 1..=4 {
        // The tiny profile came with format 2.
        for profile in &["tiny", "small", "compact", "fast"][usize::from(format == 1)..] {
            let name = format!("{format}/{profile}.xdoc");
            let bytes = std::fs::read(root.join(&name)).unwrap();
            indexes.push((name, bytes));
        }
    }
    indexes
}
