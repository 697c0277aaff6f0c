//! Builds the summaries, once the rest of the index is written and its memory is free.
//!
//! The nodes that are kept for each value of F form one tree. Each is summarized once, and its size is charged to
//! every choice that keeps it. A choice is dropped when it goes over the budget, and the lowest that is left is written.

mod counter;
mod nodes;
mod table;

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use counter::{Counter, DocumentArray};
use nodes::{Choice, Choices, Node, children, outermost};
pub(crate) use nodes::{KeptNodes, least_fringe};
use table::BYTES_A_DOCUMENT;
pub(crate) use table::ROWS_A_DOCUMENT;

use super::{Summaries, section};
use crate::file::{Draft, Scratch, Spool};
use crate::parts::bits::{BitsWriter, Frames, FramesWriter, PADDING, width_of};
use crate::parts::sort::Sorted;
use crate::system::threads::{self, lock};
use crate::types::error::Result;
use crate::types::ids::Interval;
use crate::types::options::Threshold;
use crate::types::progress::Meter;

/// About what a node takes in the file to say where its rows end and where its summary lies.
const FILE_BYTES_A_NODE: u64 = 3;
/// The shortest summary is about this long.
const LEAST_SUMMARY_BYTES: u64 = 4;
/// The memory that a kept node takes while the summaries are made.
const BYTES_A_NODE: u64 = 72;
/// More bytes than any budget has, with room to add to them.
const DROPPED: u64 = 1 << 62;

/// The most bytes that the kept nodes take, and the bytes of the document array, which may be on disk. One thread's
/// table is left out, since it fits in the room that the builder had for the records.
pub(crate) fn summary_memory(threshold: Threshold, rows: u64, documents: u64) -> (u64, u64) {
    // A kept node has more than F rows of its own or two kept children, so one choice keeps at most 2n / F,
    // and all the higher choices a third as many.
    let nodes = match threshold {
        Threshold::Automatic => 8 * rows / (3 * least_fringe(false)),
        Threshold::From(fringe) => rows.min(2 * rows / fringe.max(1)),
        Threshold::Off => return (0, 0),
    };
    (nodes * BYTES_A_NODE, rows * width_of(documents) / 8)
}

/// Adds the section, which is to take at most about `budget` bytes. Building it may take `room` bytes of memory.
pub(crate) fn add_summaries(
    sorted: &Sorted,
    kept: KeptNodes,
    (budget, room): (u64, u64),
    draft: &mut Draft<'_>,
    meter: &mut Meter<'_>,
) -> Result<()> {
    let budget = budget.min(DROPPED - 1);
    let may_fit =
        |choice: &Choice| choice.kept * (FILE_BYTES_A_NODE + LEAST_SUMMARY_BYTES) <= budget;
    let (choices, nodes) = kept.finish(may_fit)?;
    let (documents, scratch) = (sorted.catalog.documents(), draft.scratch());
    let room = room.saturating_sub(nodes.len() as u64 * BYTES_A_NODE);
    let table = (documents * BYTES_A_DOCUMENT).max(1);
    let threads = (1 + room / 4 / table).min(sorted.threads() as u64);
    let spare = &scratch.beside(room - (threads - 1) * table);
    let job = Job {
        document_array: DocumentArray::new(
            sorted,
            !nodes.is_empty(),
            spare,
            &mut meter.part(0.0..0.3),
        )?,
        nodes: &nodes,
        choices: &choices,
        budget,
        spent: choices.iter().map(|it| if may_fit(it) { 0 } else { DROPPED }.into()).collect(),
        coded: Mutex::new((BitsWriter::new(spare), Vec::new())),
    };
    job.run(documents as usize, threads as usize, &mut meter.part(0.3..1.0))?;
    let choice = job.open_choices().trailing_zeros() as usize;
    let summaries = choices.get(choice).map(|it| job.finish(1 << choice, it.most_fringe, scratch));
    draft.add(section::SUMMARIES, &summaries.transpose()?)
}

/// The number of a node, and the bytes of its summary.
type Place = (usize, Range<u64>);
/// Is told how many nodes are done, and may stop the build.
type Report<'a> = &'a mut dyn FnMut(usize) -> Result<()>;

/// What the threads share.
struct Job<'a> {
    document_array: DocumentArray,
    nodes: &'a [Node],
    choices: &'a [Choice],
    budget: u64,
    /// The bytes that each choice has taken so far. Whether it ends within the budget does not depend on the threads.
    spent: Vec<AtomicU64>,
    /// The summaries, as they come.
    coded: Mutex<(BitsWriter, Vec<Place>)>,
}

impl Job<'_> {
    fn run(&self, documents: usize, threads: usize, meter: &mut Meter<'_>) -> Result<()> {
        let mut trees: Vec<_> = outermost(self.nodes).collect();
        trees.sort_by_key(|&at| self.nodes[at].rows.size());
        let (threads, trees) = (threads.min(trees.len()), Mutex::new(trees));
        let next = || lock(&trees).pop();
        let work = |report: Report<'_>| {
            let mut counter = Counter::new(&self.document_array, documents);
            // With every choice dropped, the other threads stop too.
            let stop =
                |_: &_| self.spent.iter().for_each(|it| it.store(DROPPED, Ordering::Relaxed));
            let each = |top| self.summarize(top, &mut counter, report).map(|()| counter.forget());
            std::iter::from_fn(next).try_for_each(each).inspect_err(stop)
        };
        let mut reported = 0;
        let mut report = |done: usize| {
            if done < reported + (1 << 12) {
                return Ok(());
            }
            reported = done;
            meter.report(done as f64 / self.nodes.len() as f64)
        };
        let (led, helped) = threads::crew(threads, || work(&mut report), || work(&mut |_| Ok(())));
        helped.into_iter().fold(led, Result::and)
    }

    fn open_choices(&self) -> Choices {
        let is_open =
            |spent: &AtomicU64| Choices::from(spent.load(Ordering::Relaxed) <= self.budget);
        self.spent.iter().rfold(0, |set, spent| set << 1 | is_open(spent))
    }

    /// Summarizes `top` and the nodes within it. A node takes over the table of its largest child, so a row is counted
    /// again only when its node at least doubles, and the recursion is no deeper than that.
    fn summarize(&self, top: usize, counter: &mut Counter<'_>, report: Report<'_>) -> Result<()> {
        let (nodes, mut path) = (self.nodes, vec![top]);
        let lowest = self.choices.get(self.open_choices().trailing_zeros() as usize);
        let is_wanted =
            |&at: &usize| lowest.is_some_and(|it| nodes[at].rows.size() > it.most_fringe);
        while let others = children(nodes, path[path.len() - 1]).filter(is_wanted)
            && let Some(largest) = others.clone().max_by_key(|&at| nodes[at].rows.size())
        {
            others
                .filter(|&at| at != largest)
                .try_for_each(|at| self.summarize(at, counter, report))?;
            path.push(largest);
        }
        for at in path.into_iter().rev() {
            let (Node { rows, kept_by, .. }, open) = (&nodes[at], self.open_choices());
            if kept_by & open == 0 {
                continue;
            }
            let entries = counter.grow_to(rows)?;
            let mut coded = lock(&self.coded);
            let bytes = coded.0.align()..entries.write(&mut coded.0);
            for (_, spent) in
                self.spent.iter().enumerate().filter(|(choice, _)| kept_by >> choice & 1 == 1)
            {
                spent.fetch_add(FILE_BYTES_A_NODE + bytes.end - bytes.start, Ordering::Relaxed);
            }
            coded.1.push((at, bytes));
            let done = coded.1.len();
            drop(coded);
            report(done)?;
        }
        counter.set_aside();
        Ok(())
    }

    /// Copies out the summaries of the nodes that `choice` keeps, in order.
    fn finish(self, choice: Choices, most_fringe: u64, scratch: &Scratch) -> Result<Summaries> {
        let (bits, mut places) = self.coded.into_inner().unwrap_or_else(|it| it.into_inner());
        places.retain(|&(at, _)| self.nodes[at].kept_by & choice != 0);
        places.sort_unstable_by_key(|&(at, _)| at);
        let (all, mut buffer) = (bits.finish(0)?, Vec::new());
        let (mut codes, mut offsets) = (Spool::new(scratch), FramesWriter::new(scratch));
        for (_, bytes) in &places {
            buffer.resize((bytes.end - bytes.start) as usize, 0);
            all.read_at(bytes.start, &mut buffer)?;
            offsets.push(codes.len());
            codes.extend(&buffer);
        }
        codes.extend(&[0; PADDING]);
        let ends =
            Frames::streamed(places.iter().map(|&(at, _)| self.nodes[at].rows.end.0), scratch)?;
        Ok(Summaries {
            most_fringe,
            documents: 0,
            ends,
            offsets: offsets.finish()?,
            codes: codes.into_bytes()?,
        })
    }
}
