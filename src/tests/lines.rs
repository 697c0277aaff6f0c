//! The lines of offsets, against a scan.

use fastrand::Rng;

use crate::system::platform::STEPS;
use crate::{Builder, Index, Profile};

fn check(index: &Index, rng: &mut Rng) {
    let mut finder = index.lines();
    for record in index.document_ids().flat_map(|id| index.records(id).unwrap()) {
        let (text, origin) = (index.extract(record.span).unwrap(), record.span.range().start);
        let mut offsets: Vec<usize> =
            (0..text.len().min(30)).map(|_| rng.usize(..text.len())).collect();
        offsets[..text.len().min(20)].sort_unstable();
        for offset in offsets {
            let before: Vec<&[u8]> = text[..offset].split(|&byte| byte == b'\n').collect();
            let rest = text[offset - before.last().unwrap().len()..]
                .split_inclusive(|&byte| byte == b'\n')
                .next()
                .unwrap();
            let want = rest.strip_suffix(b"\r\n").or(rest.strip_suffix(b"\n")).unwrap_or(rest);
            let line = finder.line_at(record.span.document(), origin + offset as u64).unwrap();
            assert_eq!(
                (line.number, &index.extract(line.span).unwrap()[..]),
                (before.len() as u64, want)
            );
        }
    }
}

#[test]
fn lines_are_those_of_a_scan() {
    let mut rng = Rng::with_seed(1);
    for turn in 0..60 {
        let mut builder = Builder::new().threads(1).both_strands(turn % 3 == 0);
        let letters = [
            &b"ACGT\n\r"[..],
            b"AC",
            b"\n",
            b"AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA\n",
        ];
        for number in 0..5 {
            let letters = letters[rng.usize(..4)];
            let text: Vec<u8> =
                (0..rng.usize(..700)).map(|_| letters[rng.usize(..letters.len())]).collect();
            match number % 2 {
                0 => _ = builder.add(number.to_string(), text).unwrap(),
                _ => builder.add_record(number.to_string(), text).unwrap(),
            }
        }
        check(&builder.build().unwrap(), &mut rng);
    }
    check(&Index::open("tests/formats/2/long-compact.xdoc").unwrap(), &mut rng);
}

#[test]
fn the_last_line_of_a_long_document_costs_no_more_than_that_of_a_short_one() {
    let [short, long] = [1000, 100_000].map(|lines| {
        let mut builder = Builder::new().profile(Profile::Tiny).sample_rate(16);
        let id = builder
            .add("log", (0..lines).map(|line| format!("{line}\n")).collect::<String>())
            .unwrap();
        let index = builder.build().unwrap();
        STEPS.set(0);
        assert_eq!(index.lines().line_at(id, index.symbols() - 1).unwrap().number, lines);
        STEPS.get()
    });
    assert!(long < 3 * short, "{short} steps, and then {long}");
}
