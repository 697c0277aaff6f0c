//! The same three small FASTA files, indexed in every format and every profile.

/// Each index, with the name of its file under `tests/formats`.
pub fn every_index() -> Vec<(String, Vec<u8>)> {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats");
    let mut indexes = Vec::new();
    for format in 1..=2 {
        // The tiny profile came with format 2.
        for profile in &["tiny", "small", "compact", "fast"][usize::from(format == 1)..] {
            let name = format!("{format}/{profile}.xdoc");
            let bytes = std::fs::read(root.join(&name)).unwrap();
            indexes.push((name, bytes));
        }
    }
    for profile in ["tiny", "small", "compact", "fast"] {
        let old = crossdoc::Index::open(root.join(format!("2/{profile}.xdoc"))).unwrap();
        let mut builder = crossdoc::Builder::like(&old).threads(1);
        for id in old.document_ids() {
            for (number, record) in old.records(id).unwrap().enumerate() {
                let bases = old.extract(record.span).unwrap();
                match number {
                    0 => {
                        _ = builder
                            .add_first_record(old.name(id).unwrap(), record.name, bases)
                            .unwrap()
                    }
                    _ => builder.add_record(record.name, bases).unwrap(),
                }
            }
        }
        indexes.push((format!("today's {profile}"), builder.build().unwrap().as_bytes().to_vec()));
    }
    indexes
}
