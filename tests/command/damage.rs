use crate::run;

const HINT: &str = "note: the index may be damaged; `crossdoc verify` checks it";

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Answered,
    /// The header or the bounds of a section gave the damage away.
    Refused,
    /// A name or a length changed, and the query no longer fits.
    NotFound,
    /// The index contradicted itself, and the user was told to verify it.
    Hinted,
}

/// Panics on any other ending, such as a signal, or an internal error with no hint.
fn outcome(output: &std::process::Output) -> Outcome {
    let message = String::from_utf8_lossy(&output.stderr);
    let says = |line: &str, causes: &[&str]| causes.iter().any(|cause| line.contains(cause));
    match (output.status.code(), &message.lines().collect::<Vec<_>>()[..]) {
        (Some(0), []) => Outcome::Answered,
        (Some(1), [line]) if says(line, &["error: i: the index ", "error: i: not a crossdoc"]) => {
            assert!(output.stdout.is_empty(), "{message}");
            Outcome::Refused
        }
        (Some(1), [line]) if says(line, &["is named", "past the end of", "has 2 records"]) => {
            Outcome::NotFound
        }
        (Some(1), [line, HINT])
            if says(line, &["internal error at ", "the span ", "no document"]) =>
        {
            Outcome::Hinted
        }
        _ => panic!("{}: {message}", output.status),
    }
}

#[test]
fn damage_is_always_refused_with_checksums_and_ends_in_a_known_way_without() {
    let folder = tempfile::tempdir().unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut outcomes = std::collections::BTreeMap::new();
    for (name, whole) in crate::fixtures::every_index() {
        for _ in 0..30 {
            let mut bytes = whole.clone();
            (0..3).for_each(|_| bytes[rng.usize(..whole.len())] ^= 1 << rng.u8(..8));
            std::fs::write(folder.path().join("i"), bytes).unwrap();
            for command in [
                "locate i long:3-60",
                "count i --pattern ACG",
                "shared i long --in one.fa",
                "extract i long",
            ] {
                let checked = run(folder.path(), command);
                assert_eq!(outcome(&checked), Outcome::Refused, "{name}: {command}");
                let unchecked = run(folder.path(), &format!("{command} --no-verify"));
                *outcomes.entry(outcome(&unchecked)).or_insert(0) += 1;
            }
        }
    }
    // Each ending must occur, or this would test less than it seems to.
    for ending in [Outcome::Answered, Outcome::Refused, Outcome::Hinted] {
        assert!(outcomes.contains_key(&ending), "{outcomes:?}");
    }
    assert!(outcomes.get(&Outcome::NotFound).is_none_or(|&runs| runs < 10), "{outcomes:?}");
}
