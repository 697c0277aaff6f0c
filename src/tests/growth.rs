//! How the work of a comparison grows, by counts of steps. Four times the text must take under six times the work.

use fastrand::Rng;

use crate::system::platform::STEPS;
use crate::{
    Batch, Builder, Comparison, DepthOf, DocId, Index, Profile, Query, Result, Source, Span,
};

fn index(profile: Profile, documents: impl IntoIterator<Item = Vec<u8>>) -> Index {
    build(Builder::new().profile(profile), documents)
}

fn build(builder: Builder, documents: impl IntoIterator<Item = Vec<u8>>) -> Index {
    let mut builder = builder.sample_rate(16).threads(1);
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

/// `text` with about one base in `spacing` drawn afresh.
fn mutated(text: &[u8], spacing: u32, rng: &mut Rng) -> Vec<u8> {
    text.iter().map(|&base| if rng.u32(..spacing) == 0 { bases(1, rng)[0] } else { base }).collect()
}

const WINDOW: u64 = 31;

type Job = (&'static str, fn(&Index) -> u64);

/// Every comparison and inexact search. The first document has the patterns, and the second is the target. Coverage by
/// each document pays for every pair of matches, so its source is the third, which among satellites is a monomer.
const JOBS: [Job; 16] = [
    ("coverage of one", |it| run(compare(it).coverage_many([((), DocId(2))])).1),
    ("coverage in any", |it| run(compare(it).together(true).coverage_many(all(it))).1),
    ("coverage in one", |it| run(in_one(it).coverage_many(all(it))).1),
    ("coverage from outside", |it| run(in_one(it).coverage_many(outside(it))).1),
    ("coverage in few", |it| run(compare(it).max_documents(5).coverage_many(all(it))).1),
    ("depth", |it| run(compare(it).depth_many(all(it), DepthOf::Occurrences)).1),
    ("depth of documents", |it| run(compare(it).depth_many(all(it), DepthOf::Documents)).1),
    ("depth in one", |it| run(in_one(it).depth_many(all(it), DepthOf::Occurrences)).1),
    ("shared", |it| run(compare(it).shared_many(all(it))).1),
    ("shared with one", |it| run(in_one(it).shared_many(all(it))).1),
    ("shared from outside", |it| run(compare(it).shared_many(outside(it))).1),
    ("repeats", |it| run(compare(it).repeats_many(all(it))).1),
    ("repeats after the first", |it| run(compare(it).keep_first(true).repeats_many(all(it))).1),
    ("mismatches", |it| inexact(it, b'G', |query| query.mismatches(2))),
    ("a code", |it| inexact(it, b'N', |query| query.degenerate(true))),
    ("no code", |it| inexact(it, 0, |query| query.degenerate(true))),
];

fn compare(index: &Index) -> Comparison<'_> {
    index.compare().window(WINDOW)
}

fn in_one(index: &Index) -> Comparison<'_> {
    compare(index).targets([DocId(1)])
}

/// One document in fifty is enough to show growth.
fn all(index: &Index) -> impl Iterator<Item = ((), DocId)> {
    index.document_ids().filter(|id| id.0 == 2 || id.0 % 50 == 0).map(|id| ((), id))
}

fn text(index: &Index, id: DocId) -> Vec<u8> {
    index.extract(Span::new(id, 0..index.document_len(id).unwrap())).unwrap()
}

fn outside(index: &Index) -> Vec<((), Source)> {
    all(index).map(|((), id)| ((), Source::text(text(index, id)))).collect()
}

/// The steps of each query for the first half of the first document, with any `letter` but 0 put in its middle.
fn inexact(index: &Index, letter: u8, loosen: fn(Query<'_>) -> Query<'_>) -> u64 {
    let mut pattern = text(index, DocId(0));
    pattern.truncate(pattern.len() / 2);
    let middle = pattern.len() / 2;
    pattern[middle] = if letter == 0 { pattern[middle] } else { letter };
    let query = loosen(Query::new(&pattern));
    STEPS.set(0);
    let count = index.count_everywhere(query).unwrap();
    assert_eq!(index.locate_everywhere(query).unwrap().count() as u64, count);
    assert!(index.count(query, DocId(1)).unwrap() <= count && count > 0);
    assert!(index.documents(query).unwrap().any(|id| id == DocId(0)));
    // Each query reads the pattern, even where it then needs few steps.
    STEPS.get() + 4 * pattern.len() as u64
}

/// Runs every job on the collections that `make` gives for `size` and for four times that.
///
/// In `tiny` a count goes through blocks of 1,024 rows, so its cost levels off only at several times as many copies.
fn assert_all_linear(size: usize, make: impl Fn(usize, &mut Rng) -> Vec<Vec<u8>>) {
    let mut failures = Vec::new();
    for profile in [Profile::Compact, Profile::Tiny] {
        // The threshold is fixed, since the builder would choose another at each size.
        let builder = || Builder::new().profile(profile).link_threshold(Some(WINDOW));
        let indexes = [size, 4 * size].map(|it| build(builder(), make(it, &mut Rng::with_seed(1))));
        for (name, job) in JOBS {
            let [small, large] = indexes.each_ref().map(job);
            if large > 6 * small {
                failures.push(format!("{profile}, {name}: {small} steps, and then {large}"));
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
#[cfg_attr(crossdoc_lean, ignore = "a lean build remembers nothing between searches")]
fn every_job_is_linear_in_runs() {
    assert_all_linear(5000, |len, _| {
        let run = vec![b'A'; len];
        vec![run.repeat(2), [&run, &b"C"[..], &run].concat(), run]
    });
}

#[test]
#[cfg_attr(crossdoc_lean, ignore = "a lean build remembers nothing between searches")]
fn every_job_is_linear_in_satellites() {
    assert_all_linear(4000, |copies, rng| {
        let monomer = bases(40, rng);
        let mut documents =
            Vec::from([copies / 20, copies].map(|it| mutated(&monomer.repeat(it), 500, rng)));
        documents.extend((0..copies).map(|_| mutated(&monomer, 100, rng)));
        documents
    });
}

#[test]
#[cfg_attr(crossdoc_lean, ignore = "a lean build remembers nothing between searches")]
fn every_job_is_linear_in_identical_documents() {
    assert_all_linear(4096, |copies, rng| vec![bases(50, rng); copies]);
}

#[test]
#[cfg_attr(crossdoc_lean, ignore = "a lean build remembers nothing between searches")]
fn every_job_is_linear_in_near_copies() {
    assert_all_linear(4096, |copies, rng| {
        let amplicon = bases(50, rng);
        (0..copies).map(|_| mutated(&amplicon, 250, rng)).collect()
    });
}

#[test]
#[cfg_attr(crossdoc_lean, ignore = "a lean build always scans")]
fn a_line_with_mismatches_does_not_visit_every_line_of_its_date() {
    assert_linear(2000, |profile, count| {
        let mut rng = Rng::with_seed(1);
        let mut line = |day| format!("2024-01-{day:02} INFO user 001 {:032x}\n", rng.u128(..));
        let lines: Vec<_> = (0..count).map(|number| line(number % 28)).collect();
        let index = index(profile, [lines.concat().into()]);
        STEPS.set(0);
        for line in lines.iter().step_by(20) {
            assert_eq!(index.count_everywhere(Query::new(line).mismatches(2)).unwrap(), 1);
        }
        STEPS.get()
    });
}

#[test]
#[cfg_attr(crossdoc_lean, ignore = "a lean build remembers nothing between searches")]
fn the_passages_of_a_run_do_not_each_look_up_its_rows() {
    for profile in [Profile::Compact, Profile::Tiny] {
        let index = index(profile, [format!("C{}C", "A".repeat(100_000)).into()]);
        let [one, hundred] = [1, 100].map(|count| {
            let text: String = (100..100 + count).map(|len| "A".repeat(len) + "G").collect();
            let (rows, steps) = run(index.compare().shared_many([((), Source::text(text))]));
            assert!(rows.len() == count && rows.iter().all(|row| row.hit.start == 1));
            steps
        });
        assert!(hundred < 10 * one, "{profile}: {one} steps, and then {hundred}");
    }
}

#[test]
fn a_count_in_a_run_does_not_scan_a_target_that_has_an_array() {
    let [short, long] = [100_000, 400_000].map(|len| {
        let run = vec![b'A'; len];
        let index = index(Profile::Compact, [run.repeat(2), [&run, &b"C"[..], &run].concat()]);
        STEPS.set(0);
        assert_eq!(index.count(Span::new(DocId(0), 0..len as u64), DocId(1)).unwrap(), 2);
        STEPS.get()
    });
    assert!(long < 2 * short, "{short} steps, and then {long}");
}
