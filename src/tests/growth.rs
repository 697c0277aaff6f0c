//! How the work of a comparison grows, by counts of steps. Four times the text must take under six times the work.

use fastrand::Rng;

use crate::system::platform::STEPS;
use crate::{Batch, Builder, DepthOf, DocId, Index, Profile, Result, Source};

fn index(profile: Profile, documents: impl IntoIterator<Item = Vec<u8>>) -> Index {
    let mut builder = Builder::new().profile(profile).sample_rate(16).threads(1);
    documents
        .into_iter()
        .enumerate()
        .for_each(|(number, text)| _ = builder.add(number.to_string(), text).unwrap());
    builder.build().unwrap()
}

fn bases(len: usize, rng: &mut Rng) -> Vec<u8> {
    (0..len).map(|_| b"ACGT"[rng.u32(..4) as usize]).collect()
}

/// The rows of `batches`, and the steps that they took.
fn run<R>(batches: Result<impl Iterator<Item = Result<Batch<(), R>>>>) -> (Vec<R>, u64) {
    STEPS.set(0);
    (batches.unwrap().flat_map(|batch| batch.unwrap().rows).collect(), STEPS.get())
}

/// `steps_at` gives the steps for a profile and a size.
#[track_caller]
fn assert_linear(size: usize, steps_at: impl Fn(Profile, usize) -> u64) {
    for profile in [Profile::Compact, Profile::Tiny] {
        let [small, large] = [size, 4 * size].map(|size| steps_at(profile, size));
        assert!(small > 0 && large < 6 * small, "{profile}: {small} steps, and then {large}");
    }
}

#[test]
#[cfg_attr(crossdoc_lean, ignore = "a lean build remembers nothing between searches")]
fn two_equal_gaps_are_one_passage() {
    for is_inside in [false, true] {
        assert_linear(10_000, |profile, len| {
            let index = index(profile, [vec![b'N'; len], vec![b'N'; len]]);
            let source = if is_inside { DocId(0).into() } else { Source::text(vec![b'N'; len]) };
            let (rows, steps) =
                run(index.compare().window(20).targets([DocId(1)]).shared_many([((), source)]));
            assert!(rows.len() == 1 && rows[0].source == (0..len as u64));
            steps
        });
    }
}

#[test]
#[cfg_attr(crossdoc_lean, ignore = "a lean build remembers nothing between searches")]
fn naming_the_first_holder_does_not_list_them_all() {
    const MESSAGE: &str =
        "connection closed by remote host after a long timeout, and no retry was made";
    assert_linear(1000, |profile, lines| {
        let index = index(profile, (0..lines).map(|line| format!("{line}: {MESSAGE}").into()));
        // Each passage is another part of the message, so none is answered from memory.
        let text: String = (0..lines)
            .map(|line| format!("!{}", &MESSAGE[line % 23..50 + line / 23 % 25]))
            .collect();
        let (rows, steps) = run(index.compare().window(20).shared_many([((), Source::text(text))]));
        assert!(rows.len() == lines && rows.iter().all(|row| row.target == DocId(0)));
        steps
    });
}

#[test]
#[cfg_attr(crossdoc_lean, ignore = "a lean build remembers nothing between searches")]
fn many_reads_of_one_repeat_do_not_each_look_up_its_copies() {
    assert_linear(1000, |profile, copies| {
        let mut rng = Rng::with_seed(1);
        let unit = bases(40, &mut rng);
        let index = index(
            profile,
            [(0..copies).flat_map(|_| [unit.clone(), bases(60, &mut rng)].concat()).collect()],
        );
        let reads = (0..copies).map(|_| ((), Source::text([b"N", &unit[..], b"N"].concat())));
        let (rows, steps) = run(index.compare().window(20).targets([DocId(0)]).shared_many(reads));
        assert!(rows.len() == copies && rows.iter().all(|row| row.count == copies as u64));
        steps
    });
}

#[test]
fn the_windows_of_a_run_do_not_each_visit_its_copies() {
    for unit in ["N", "AT", "ACGGT"] {
        assert_linear(5000, |profile, units| {
            let index = index(profile, [0, 1, 2].map(|_| unit.repeat(units).into()));
            let (rows, steps) = run(index.compare().coverage_many([((), DocId(0))]));
            assert!(rows.len() == 2 && rows.iter().all(|row| row.fraction == 1.0));
            steps + run(index.compare().depth_many([((), DocId(0))], DepthOf::Occurrences)).1
        });
    }
}

#[test]
fn coverage_follows_the_matches_and_not_the_windows() {
    const STRAINS: usize = 50;
    let mut rng = Rng::with_seed(1);
    let ancestor = bases(20_000, &mut rng);
    let strains = (0..STRAINS).map(|_| {
        let mut strain = ancestor.clone();
        strain[rng.u32(..20_000) as usize] = b'N';
        strain
    });
    let index = index(Profile::Tiny, strains.collect::<Vec<_>>());
    let (rows, steps) = run(index.compare().coverage_many([((), DocId(0))]));
    let pairs = (STRAINS * ancestor.len()) as u64;
    assert!(rows.len() == STRAINS - 1 && steps < pairs / 4, "{steps} steps for {pairs} pairs");
}
