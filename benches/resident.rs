//! The memory that an open index holds, the pages that a cold read touches, and the speed of extraction.
//!
//! It needs Linux, and a temporary folder on a disk: the pages of a file in memory cannot be dropped.

mod common;

#[cfg(not(target_os = "linux"))]
fn main() {
    println!("this benchmark reads its figures from /proc, which only Linux has");
}

#[cfg(target_os = "linux")]
fn main() {
    linux::main();
}

#[cfg(target_os = "linux")]
mod linux {
    use std::fs::{self, File};
    use std::hint::black_box;
    use std::path::Path;
    use std::time::Instant;

    use crossdoc::{Builder, Index, Span};

    use super::common;

    const SNIPPET: usize = 130;
    const SNIPPETS: usize = 200;

    pub fn main() {
        let (documents, folder) = (common::corpus(), tempfile::tempdir().unwrap());
        println!(
            "profile\tfile MB\tMB after opening\tMB after 100 counts\tmean pages\tmost pages\tMB/s extracted"
        );
        for profile in common::PROFILES {
            let path = folder.path().join("index.xdoc");
            let (built, ids) = common::build(Builder::new().profile(profile), &documents);
            built.save(&path).unwrap();
            drop(built);
            let queries = common::queries(&documents, &ids, SNIPPET);

            drop_pages(&path);
            let before = resident_megabytes();
            let index = Index::open(&path).unwrap();
            let opened = resident_megabytes() - before;
            for &(span, target) in &queries[..100] {
                black_box(index.count(span, target).unwrap());
            }
            let (counted, speed) = (resident_megabytes() - before, extraction_speed(&index));
            drop(index);

            let pages: Vec<u64> =
                queries[..SNIPPETS].iter().map(|&(span, _)| cold_pages(&path, span)).collect();
            let (mean, most) =
                (pages.iter().sum::<u64>() as f64 / SNIPPETS as f64, pages.iter().max().unwrap());
            let size = fs::metadata(&path).unwrap().len() as f64 / 1e6;
            println!(
                "{profile}\t{size:.1}\t{opened:.1}\t{counted:.1}\t{mean:.1}\t{most}\t{speed:.0}"
            );
        }
    }

    /// The pages that come from the disk for `span`, when only those that opening reads are in memory.
    fn cold_pages(path: &Path, span: Span) -> u64 {
        drop_pages(path);
        let index = Index::open_unverified(path).unwrap();
        let before = bytes_read();
        black_box(index.extract(span).unwrap());
        (bytes_read() - before) / 4096
    }

    /// Megabytes a second, over every document in turn.
    fn extraction_speed(index: &Index) -> f64 {
        let began = Instant::now();
        for id in index.document_ids() {
            let mut reader =
                index.reader(Span::new(id, 0..index.document_len(id).unwrap())).unwrap();
            std::io::copy(&mut reader, &mut std::io::sink()).unwrap();
        }
        index.symbols() as f64 / 1e6 / began.elapsed().as_secs_f64()
    }

    /// Takes a file that nothing has mapped out of the system's cache.
    fn drop_pages(path: &Path) {
        rustix::fs::fadvise(File::open(path).unwrap(), 0, None, rustix::fs::Advice::DontNeed)
            .unwrap();
    }

    fn resident_megabytes() -> f64 {
        field("/proc/self/status", "VmRSS:") as f64 * 1024.0 / 1e6
    }

    fn bytes_read() -> u64 {
        field("/proc/self/io", "read_bytes:")
    }

    fn field(path: &str, name: &str) -> u64 {
        let text = fs::read_to_string(path).unwrap();
        let value = text.lines().find_map(|line| line.strip_prefix(name)).unwrap();
        value.split_whitespace().next().unwrap().parse().unwrap()
    }
}
