//! An index as one field of an application's own ε-serde file, mapped and queried in place.

use std::sync::Arc;

use crossdoc::{Index, Line};
use epserde::prelude::*;

/// A field whose type is a parameter is borrowed from the mapping, not copied.
#[derive(Epserde)]
struct Library<L> {
    edition: u32,
    index: L,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("library.bin");
    let library = Library { edition: 7, index: Index::open("examples/words.xdoc")?.to_epserde() };

    // SAFETY: the type has no padding to leak, and the file is ours and does not change.
    #[allow(unsafe_code)]
    let case = unsafe {
        library.store(&path)?;
        Arc::new(Library::<Vec<Line>>::mmap(&path, Flags::empty())?)
    };
    let index = Index::from_epserde(case.clone(), |library| library.index)?;

    let documents = index.count_documents("abra")?;
    println!("edition {}: {documents} documents hold \"abra\"", case.uncase().edition);
    assert_eq!(documents, 2);
    Ok(())
}
