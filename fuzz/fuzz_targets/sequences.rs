//! FASTA and FASTQ read the same however their bytes arrive, and yield only names and residues.

#![no_main]

use anyhow::Result;
use crossdoc_fuzz::input::lines::Lines;
use crossdoc_fuzz::input::sequences::{Records, read_fasta, read_fastq};

#[derive(Debug, Default, PartialEq)]
struct Kept(Vec<(String, u64, Vec<u8>)>);

impl Records for Kept {
    fn start_record(&mut self, name: &str, line: u64) -> Result<()> {
        assert!(!name.is_empty() && !name.contains([' ', '\t', '\r', '\n']));
        self.0.push((name.into(), line, Vec::new()));
        Ok(())
    }

    fn append(&mut self, residues: &[u8]) -> Result<()> {
        assert!(residues.iter().all(u8::is_ascii_graphic));
        self.0.last_mut().expect("a header comes first").2.extend(residues);
        Ok(())
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let readers: [fn(&mut Lines, &mut Kept) -> Result<()>; 2] = [read_fasta, read_fastq];
    for reader in readers {
        let [whole, trickled] = [usize::MAX, 1].map(|step| {
            let mut kept = Kept::default();
            reader(&mut crossdoc_fuzz::lines(bytes, step).ok()?, &mut kept).ok().map(|()| kept)
        });
        assert_eq!(whole, trickled);
    }
});
