//! Each succinct structure, against plain vectors.

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;

use super::seeded;
use crate::file::{Container, Destination, Draft, Scratch, Stored};
use crate::parts::bits::*;

/// Takes a structure through a file's bytes.
fn stored<T: Stored>(value: T) -> T {
    let mut draft = Draft::new(&Destination::Memory, Vec::new(), &["it"], &scratch()).unwrap();
    draft.add("it", &value).unwrap();
    Container::new(draft.finish().unwrap()).unwrap().read("it").unwrap()
}

/// Room for the first few arrays, so that both ways of keeping one are taken.
fn scratch() -> Scratch {
    Scratch::new(&std::env::temp_dir(), 3000)
}

fn numbers(max_len: usize) -> impl Strategy<Value = Vec<u64>> {
    (0..=56u32).prop_flat_map(move |width| vec(0..1u64 << width, 0..max_len))
}

/// Runs of digits, long enough to cross the groups of both encodings.
fn digits() -> impl Strategy<Value = Vec<u8>> {
    let digit = prop_oneof![30 => 0..4u8, 1 => Just(4u8)];
    let run = (digit, prop_oneof![8 => 1..3usize, 2 => 1..130usize]);
    let long_run = (0..5u8, prop_oneof![1..40usize, 1..3000usize, 16_000..40_000usize]);
    let runs = prop_oneof![vec(run.clone(), 0..60), vec(run, 4000..9000), vec(long_run, 1..30)];
    (runs, prop_oneof![Just(1), Just(20), Just(usize::MAX)])
        .prop_map(|(runs, cap)| runs.iter().flat_map(|&(d, len)| vec![d; len.min(cap)]).collect())
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn packed_and_frames_give_back_their_values(values in numbers(200)) {
        let packed = stored(Packed::new(values.iter().copied()));
        let frames: Frames = stored(values.iter().copied().collect());
        prop_assert_eq!(&packed.iter().collect::<Vec<_>>(), &values);
        prop_assert_eq!((0..frames.len()).map(|at| frames.get(at)).collect::<Vec<_>>(), values);
    }

    #[test]
    fn sparse_ranks_match_a_count(
        members in prop_oneof![btree_set(0..600u64, 0..550), btree_set(0..140_000u64, 0..900), btree_set(0..400_000u64, 0..9)],
        dense in prop_oneof![Just(0u64), Just(500), Just(70_000)],
        portable: bool,
    ) {
        cpu::PORTABLE.set(portable);
        let members: Vec<u64> = (0..dense).chain(members.iter().map(|at| at + dense)).collect();
        let universe = members.last().map_or(0, |last| last + 1);
        let set = stored(Sparse::new(universe, members.len() as u64, members.iter().copied(), &scratch()).unwrap());
        for at in 0..=universe {
            let found = members.binary_search(&at).map(|rank| rank as u64);
            prop_assert_eq!(set.rank_of_member(at), found.ok());
            prop_assert_eq!(set.rank(at), found.unwrap_or_else(|rank| rank as u64));
        }
    }

    #[test]
    fn quad_ranks_match_a_count(digits in digits(), compress in prop::bool::weighted(0.8), portable: bool) {
        cpu::PORTABLE.set(portable);
        let mut writer = QuadsWriter::new(digits.len() as u64).unwrap();
        // The later half goes first, and shares a word with the earlier.
        for range in [digits.len() / 2..digits.len(), 0..digits.len() / 2] {
            let mut cursor = QuadCursor::at(range.start as u64);
            writer.extend(&mut cursor, digits[range].iter().copied().map(Digit));
            writer.flush(cursor);
        }
        let quads = stored(writer.finish(compress, &scratch()).unwrap());
        let mut seen = [0; 5];
        for at in 0..=digits.len() {
            let ranks = [0, 1, 2, 3, 4].map(|digit| quads.rank(Digit(digit), at as u64));
            prop_assert_eq!(ranks, seen);
            if let Some(&digit) = digits.get(at) {
                prop_assert_eq!(quads.get_and_rank(at as u64), (Digit(digit), seen[digit as usize]));
                seen[digit as usize] += 1;
            }
        }
    }

    #[test]
    fn minima_match_a_scan(
        values in vec(0..100_000u64, 1..5000),
        block in prop_oneof![Just(1u64), Just(2), Just(16)],
        queries in vec((any::<u16>(), any::<u16>(), 0..17u32), 60),
    ) {
        let mut writer = MinimaWriter::new(block, &scratch());
        values.iter().for_each(|&value| writer.push(value));
        let (minima, len) = (stored(writer.finish().unwrap()), values.len() as u64);
        for (a, b, bits) in queries {
            let (a, b, limit) = (u64::from(a) % (len + 1), u64::from(b) % (len + 1), 1 << bits);
            let below = |at: &u64| values[*at as usize] < limit;
            let next = (a / block * block..len).find(below).map_or(len, |at| at / block * block);
            prop_assert_eq!(minima.skip_forward(a, limit), next.max(a));
            let last = (0..len.min(a.next_multiple_of(block))).rfind(below);
            prop_assert_eq!(minima.skip_back(a, limit), last.map_or(0, |at| a.min((at / block + 1) * block)));

            let (start, end) = (a.min(b), a.max(b));
            let (min, ends) = minima.min(start..end);
            prop_assert!(ends.iter().map(|end| end.end - end.start).sum::<u64>() < 2 * block);
            let min = ends.into_iter().flatten().fold(min, |min, at| min.min(values[at as usize]));
            prop_assert_eq!(min, values[start as usize..end as usize].iter().copied().min().unwrap_or(u64::MAX));
        }
    }

    #[test]
    fn flags_count_their_runs(flags in vec(prop::bool::weighted(0.93), 1..400)) {
        let mut writer = FlagsWriter::new(flags.len() as u64).unwrap();
        (0..).zip(&flags).for_each(|(at, &flag)| writer.set(at, flag));
        prop_assert!(writer.ones().eq((0..).zip(&flags).filter(|(_, flag)| **flag).map(|(at, _)| at)));
        let mut bits = Flags::start(&scratch());
        flags.iter().for_each(|&flag| bits.push(flag.into(), 1));
        let stored = stored(Flags::finish(bits).unwrap());
        for at in 0..flags.len() {
            let after = flags[at..].iter().take_while(|flag| **flag).count() as u64;
            let before = flags[..=at].iter().rev().take_while(|flag| **flag).count() as u64;
            prop_assert_eq!(stored.set_from(at as u64).min(56), after.min(56));
            prop_assert_eq!(stored.set_until(at as u64).min(56), before.min(56));
        }
    }
}
