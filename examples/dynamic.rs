//! A collection that changes: how many of the last three log lines end as the newest does?

use std::collections::VecDeque;

use crossdoc::{Builder, DynamicIndex, Span};

const LOG: [&str; 5] = [
    "09:01 disk full on /var",
    "09:02 login by root",
    "09:03 disk full on /var",
    "09:04 disk full on /var",
    "09:05 login by root",
];

fn main() -> crossdoc::Result<()> {
    let (mut live, mut window) = (DynamicIndex::new(), VecDeque::new());
    let mut counts = Vec::new();
    for line in LOG {
        let id = live.add(&line[..5], line)?;
        window.push_back(id);
        if window.len() > 3 {
            window.drain(..1).try_for_each(|oldest| live.remove(oldest))?;
        }
        let lines = live.count_documents(Span::new(id, 6..line.len() as u64))?;
        println!("{line}: in {lines} of the last {}", window.len());
        counts.push(lines);
    }
    assert_eq!(counts, [1, 1, 2, 2, 1]);

    let frozen = live.to_index(Builder::new())?;
    println!("frozen into {} bytes", frozen.as_bytes().len());
    Ok(())
}
