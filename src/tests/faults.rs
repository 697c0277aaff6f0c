//! Writers that fail or are killed at each write, sync, rename and delete, and writers whose locks do not hold.

use std::collections::BTreeSet;
use std::fs;
use std::ops::ControlFlow;
use std::path::Path;
use std::process::Command;

use super::sorted;
use crate::file::faults::{Fault, LOCKS_DO_NOT_HOLD, NO_UNNAMED_FILES, PLANNED};
use crate::input::Options;
use crate::{Builder, Error, IndexWriter, Output, Result, Shards, WriteEvent};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Change {
    FirstBuild,
    Build,
    Add,
    Remove,
}

#[derive(Clone, Copy, Debug)]
struct Scene {
    change: Change,
    is_folder: bool,
    has_unnamed_files: bool,
}

fn scenes() -> impl Iterator<Item = Scene> {
    [Change::FirstBuild, Change::Build, Change::Add, Change::Remove].into_iter().flat_map(
        |change| {
            (0..4).map(move |bits| Scene {
                change,
                is_folder: bits & 1 != 0,
                has_unnamed_files: bits & 2 != 0,
            })
        },
    )
}

fn go_on(_: WriteEvent<'_>) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

fn output(place: &Path, is_folder: bool) -> Output {
    Output { shard_size: is_folder.then_some(10), threads: 1, ..Output::at(place.join("index")) }
}

/// Adds a document for each letter of `names`, and commits.
fn commit(mut writer: IndexWriter<'_>, names: &str) -> Result<()> {
    names.chars().map(String::from).try_for_each(|name| writer.add(&name, name.repeat(4)))?;
    writer.commit().map(drop)
}

fn create(output: &Output) -> Result<IndexWriter<'static>> {
    IndexWriter::create(output, Builder::new(), &Options::default(), go_on)
}

fn change(output: &Output, removed: &str) -> Result<IndexWriter<'static>> {
    IndexWriter::change(output, |old| Ok::<_, Error>(BTreeSet::from_iter(old.find(removed))), go_on)
}

/// The names of the documents at `place`, or nothing if there is no index.
fn names(place: &Path) -> Option<String> {
    let path = place.join("index");
    let exists = path.is_file() || path.join("crossdoc.manifest").exists();
    let shards = exists.then(|| Shards::open(path).unwrap())?;
    Some(shards.document_ids().map(|id| shards.name(id).unwrap()).collect())
}

fn listing(folder: &Path) -> Vec<String> {
    sorted(
        fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap()),
    )
}

impl Scene {
    /// Files of the user's own in a folder of shards. One has the name that a later shard would get.
    const FOREIGN: [&str; 2] = [".crossdoc-notes12345", "000004.xdoc"];

    fn prepare(self, place: &Path) {
        if self.change == Change::FirstBuild {
            return;
        }
        commit(create(&output(place, self.is_folder)).unwrap(), "abcd").unwrap();
        if self.is_folder {
            let folder = place.join("index");
            fs::write(folder.join(Self::FOREIGN[0]), "keep these notes").unwrap();
            fs::copy(folder.join("000001.xdoc"), folder.join(Self::FOREIGN[1])).unwrap();
        }
    }

    /// Makes the change with a `fault` at one `step`. Returns its outcome, and whether it got that far.
    fn run(self, place: &Path, fault: Fault, step: u32) -> (Result<()>, bool) {
        let output = output(place, self.is_folder);
        NO_UNNAMED_FILES.set(!self.has_unnamed_files);
        PLANNED.set(Some((fault, step)));
        let outcome = match self.change {
            Change::FirstBuild | Change::Build => {
                create(&output).and_then(|writer| commit(writer, "efg"))
            }
            Change::Add => change(&output, "").and_then(|writer| commit(writer, "efg")),
            Change::Remove => change(&output, "b").and_then(|writer| commit(writer, "")),
        };
        (outcome, PLANNED.take().is_none())
    }

    fn old_and_new(self) -> [Option<String>; 2] {
        let new = match self.change {
            Change::FirstBuild | Change::Build => "efg",
            Change::Add => "abcdefg",
            Change::Remove => "acd",
        };
        [(self.change != Change::FirstBuild).then(|| "abcd".into()), Some(new.into())]
    }

    /// Checks that one more write succeeds, and leaves nothing but the index and the user's own files.
    fn check_next_write(self, place: &Path, step: u32) {
        let (output, before) = (output(place, self.is_folder), names(place));
        let writer = if before.is_some() { change(&output, "") } else { create(&output) };
        commit(writer.unwrap(), "z").unwrap();
        assert_eq!(
            names(place).unwrap(),
            before.unwrap_or_default() + "z",
            "{self:?}, step {step}"
        );
        assert_eq!(listing(place), ["index"], "{self:?}, step {step}");
        if self.is_folder {
            let shards = Shards::open(place.join("index")).unwrap();
            let foreign = Self::FOREIGN.into_iter().filter(|_| self.change != Change::FirstBuild);
            let expected =
                shards.files().chain(["crossdoc.lock", "crossdoc.manifest"]).chain(foreign);
            assert_eq!(listing(&place.join("index")), sorted(expected), "{self:?}, step {step}");
        }
    }

    /// Has `run` make the change with a fault at each step in turn, until it says that it met none.
    fn check_every_step(self, run: impl Fn(&Path, u32) -> bool) {
        let mut outcomes = Vec::new();
        for step in 0.. {
            let place = tempfile::tempdir().unwrap();
            self.prepare(place.path());
            let met_fault = run(place.path(), step);
            outcomes.push(names(place.path()));
            self.check_next_write(place.path(), step);
            if !met_fault {
                break;
            }
        }
        assert!(outcomes.len() > 5, "{self:?}: {outcomes:?}");
        assert!(
            outcomes.iter().all(|it| self.old_and_new().contains(it)),
            "{self:?}: {outcomes:?}"
        );
        assert!(
            self.old_and_new().iter().all(|it| outcomes.contains(it)),
            "{self:?}: {outcomes:?}"
        );
    }
}

#[test]
fn a_failure_at_any_step_leaves_the_old_index_or_the_new() {
    for scene in scenes() {
        scene.check_every_step(|place, step| {
            let (outcome, met_fault) = scene.run(place, Fault::Failure, step);
            match outcome {
                Ok(()) => {
                    assert_eq!(names(place), scene.old_and_new()[1], "{scene:?}, step {step}")
                }
                Err(error) => {
                    assert!(error.to_string().contains("a planned failure"), "{scene:?}: {error}")
                }
            }
            met_fault
        });
    }
}

/// Run by [`a_kill_at_any_step_leaves_the_old_index_or_the_new`], in a process of its own.
#[test]
#[ignore = "is killed on purpose"]
fn doomed_writer() {
    let Some(place) = std::env::var_os("CROSSDOC_PLACE") else { return };
    let [scene, step] = ["CROSSDOC_SCENE", "CROSSDOC_STEP"]
        .map(|name| std::env::var(name).unwrap().parse().unwrap());
    scenes().nth(scene as usize).unwrap().run(place.as_ref(), Fault::Kill, step).0.unwrap();
}

#[test]
fn a_kill_at_any_step_leaves_the_old_index_or_the_new() {
    for (number, scene) in scenes().enumerate() {
        scene.check_every_step(|place, step| {
            let mut writer = Command::new("sh");
            writer.args(["-c", r#"ulimit -c 0; exec "$0" --ignored doomed_writer"#]);
            writer.arg(std::env::current_exe().unwrap()).env("CROSSDOC_PLACE", place);
            writer.env("CROSSDOC_SCENE", number.to_string()).env("CROSSDOC_STEP", step.to_string());
            let status = writer.output().unwrap().status;
            assert!(status.code().is_none_or(|code| code == 0), "{scene:?}, step {step}: {status}");
            !status.success()
        });
    }
}

#[test]
fn where_locks_do_not_hold_the_later_of_two_changes_fails() {
    LOCKS_DO_NOT_HOLD.set(true);
    for (is_folder, removed, added) in
        [(false, "", "e"), (true, "", "e"), (true, "b", ""), (true, "d", "ef")]
    {
        let place = tempfile::tempdir().unwrap();
        let output = output(place.path(), is_folder);
        commit(create(&output).unwrap(), "abcd").unwrap();
        let loser = change(&output, removed).unwrap();
        commit(change(&output, "a").unwrap(), "w").unwrap();
        assert!(matches!(commit(loser, added), Err(Error::Conflict { .. })));
        assert_eq!(names(place.path()).unwrap(), "bcdw");
    }
}

#[test]
fn where_locks_do_not_hold_a_writer_may_come_between_any_two_events_of_another() {
    LOCKS_DO_NOT_HOLD.set(true);
    for (is_folder, moment) in
        [false, true].into_iter().flat_map(|kind| (0..60).map(move |at| (kind, at)))
    {
        let place = tempfile::tempdir().unwrap();
        let (output, mut events, mut rival) = (output(place.path(), is_folder), 0.., None);
        commit(create(&output).unwrap(), "abcd").unwrap();
        let interrupt = |_: WriteEvent<'_>| {
            if events.next() == Some(moment) {
                rival = Some(change(&output, "a").and_then(|writer| commit(writer, "w")));
            }
            ControlFlow::Continue(())
        };
        let writer = IndexWriter::change(&output, |_| Ok::<_, Error>(BTreeSet::new()), interrupt);
        let outcome = writer.and_then(|writer| commit(writer, "efg"));
        let names = names(place.path()).unwrap();
        assert_eq!(names.contains('e'), outcome.is_ok(), "{moment}: {names}");
        assert_eq!(names.contains('w'), matches!(rival, Some(Ok(()))), "{moment}: {names}");
    }
}

#[test]
fn tidying_spares_the_hidden_file_of_a_writer_that_is_still_running() {
    NO_UNNAMED_FILES.set(true);
    let place = tempfile::tempdir().unwrap();
    let other = Output::at(place.path().join("other"));
    let tidy = |event: WriteEvent<'_>| {
        create(&other).unwrap();
        go_on(event)
    };
    let writer = IndexWriter::create(
        &output(place.path(), false),
        Builder::new(),
        &Options::default(),
        tidy,
    );
    commit(writer.unwrap(), "ab").unwrap();
    assert_eq!(names(place.path()).unwrap(), "ab");
}

#[test]
fn a_new_index_and_save_wait_for_a_writer_that_is_changing_the_index() {
    let built = || {
        let mut builder = Builder::new();
        builder.add("z", "zzzz").map(|_| builder).unwrap()
    };
    for is_saved in [false, true] {
        let write = |path: &Path| match is_saved {
            true => built().build()?.save(path),
            false => commit(create(&Output::at(path))?, "z").map(drop),
        };
        let place = tempfile::tempdir().unwrap();
        let output = output(place.path(), false);
        commit(create(&output).unwrap(), "ab").unwrap();
        let adding = change(&output, "").unwrap();
        std::thread::scope(|scope| {
            let other = scope.spawn(|| write(&place.path().join("index")));
            std::thread::sleep(std::time::Duration::from_millis(200));
            assert_eq!(names(place.path()).unwrap(), "ab");
            commit(adding, "c").and(other.join().unwrap()).unwrap();
        });
        assert_eq!(names(place.path()).unwrap(), "z");
    }
}

#[test]
fn where_locks_do_not_hold_racing_writers_keep_each_change_that_succeeds() {
    for is_folder in [false, true] {
        let place = tempfile::tempdir().unwrap();
        let output = &output(place.path(), is_folder);
        commit(create(output).unwrap(), "_").unwrap();
        let add_each = |names: &str| {
            LOCKS_DO_NOT_HOLD.set(true);
            let add = |name: &char| change(output, "").and_then(|it| commit(it, &name.to_string()));
            names.chars().filter(|name| add(name).is_ok()).collect::<String>()
        };
        let kept = std::thread::scope(|scope| {
            let threads = ["abcdefghijklm", "nopqrstuvwxyz", "ABCDEFGHIJKLM"]
                .map(|it| scope.spawn(move || add_each(it)));
            threads.map(|thread| thread.join().unwrap()).concat()
        });
        assert_eq!(sorted(names(place.path()).unwrap().chars()), sorted((kept + "_").chars()));
    }
}
