//! How much of a source each document holds.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use super::ledger::{Account, Covered, Ledger};
use super::rounds::{Rounds, TASK_LEN, Task, Worker, by_record};
use super::{Batch, Comparison, Source};
use crate::search::sweep::{Change, Sweep, Wanted};
use crate::system::platform::Arc;
use crate::types::error::Result;
use crate::types::ids::DocId;

/// How much of a source one document holds. See [`Comparison`] for an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// The document, or `None` for the documents [together](Comparison::together).
    pub target: Option<DocId>,
    /// The bytes of the source that lie in some window which the document holds. A folded gap counts with the
    /// residue before it, or else with the first.
    pub covered: u64,
    /// `covered` as a fraction of the source's length, from 0 to 1.
    pub fraction: f64,
}

impl<'a> Comparison<'a> {
    /// How much of `source` each other document holds, the fullest first and ties in the order of adding.
    /// Only windows that lie wholly in the source count.
    ///
    /// With [`targets`](Self::targets) there is a row for each, zeros too, and in their order unless
    /// [`top`](Self::top) is set. Otherwise documents that hold nothing are left out.
    pub fn coverage(&self, source: impl Into<Source>) -> Result<Vec<Coverage>> {
        self.coverage_many([((), source)])?.try_fold(Vec::new(), |_, batch| Ok(batch?.rows))
    }

    /// As [`coverage`](Self::coverage), for each source in turn. All the rows of a source are in its last batch.
    /// See [`Batch`] for an example of such a call.
    pub fn coverage_many<L: Clone, S: Into<Source>, I: IntoIterator<Item = (L, S)>>(
        &self,
        sources: I,
    ) -> Result<impl Iterator<Item = Result<Batch<L, Coverage>>> + use<'a, L, S, I>> {
        let rules = Arc::new(Rules {
            window_len: self.check()?,
            sorted_targets: self.sorted_targets()?,
            options: self.clone(),
        });
        let counter = Counter::new(rules.clone());
        let mut totals = BTreeMap::<Account, Covered>::new();
        Ok(Rounds::new(by_record(self.group, sources.into_iter()), counter, self.threads).map(
            move |done| {
                let (label, task, output) = done?;
                let parts = match output {
                    Output::Whole(rows) => return Ok(task.batch(label, rows)),
                    Output::Part(parts) => parts,
                };
                if task.begins_source {
                    totals.clear();
                }
                parts
                    .into_iter()
                    .for_each(|(account, part)| totals.entry(account).or_default().extend(part));
                let all = || totals.iter().map(|(&account, &total)| (account, total)).collect();
                Ok(task.batch(
                    label,
                    if task.ends_source { rules.rows(all(), task.source_len) } else { Vec::new() },
                ))
            },
        ))
    }
}

/// The options that decide which documents are counted, and how their totals become rows.
struct Rules<'a> {
    options: Comparison<'a>,
    window_len: u64,
    sorted_targets: Option<Vec<DocId>>,
}

impl Rules<'_> {
    /// Whether all that matters of a window is whether any document that counts holds it.
    fn wants_any_holder(&self) -> bool {
        self.options.together && self.options.max_documents == u64::MAX
    }

    /// The account of a target, if it is compared with a source that lies in the document `own`.
    #[inline]
    fn account(&self, target: DocId, own: Option<DocId>) -> Option<Account> {
        (self.sorted_targets.is_some() || Some(target) != own).then(|| self.account_of(target))
    }

    fn account_of(&self, document: DocId) -> Account {
        Account(if self.options.together {
            0
        } else {
            (document.0 - self.options.group.first_ids[0]) as usize
        })
    }

    fn rows(&self, mut totals: Vec<(Account, Covered)>, source_len: u64) -> Vec<Coverage> {
        let Comparison { group, together, top, min_fraction, ref targets, .. } = self.options;
        let row = |target, covered| Coverage {
            target,
            covered,
            fraction: covered as f64 / source_len.max(1) as f64,
        };
        let mut rows: Vec<Coverage> = match targets {
            _ if together => {
                [row(None, totals.first().map_or(0, |(_, total)| total.positions))].into()
            }
            Some(targets) => {
                totals.sort_unstable_by_key(|&(account, _)| account);
                let place =
                    |id| totals.binary_search_by_key(&self.account_of(id), |&(account, _)| account);
                targets
                    .iter()
                    .map(|&id| row(Some(id), place(id).map_or(0, |at| totals[at].1.positions)))
                    .collect()
            }
            None => {
                let id = |account: Account| DocId(group.first_ids[0] + account.0 as u64);
                totals
                    .into_iter()
                    .map(|(account, total)| row(Some(id(account)), total.positions))
                    .collect()
            }
        };
        rows.retain(|row| row.fraction >= min_fraction);
        let rank = |row: &Coverage| (Reverse(row.covered), row.target);
        if let Some(top) = top.filter(|&top| top < rows.len()) {
            rows.select_nth_unstable_by_key(top, rank);
            rows = rows[..top].into();
        }
        if top.is_some() || targets.is_none() {
            rows.sort_unstable_by_key(rank);
        }
        rows
    }
}

enum Output {
    /// The task was a whole source.
    Whole(Vec<Coverage>),
    Part(Vec<(Account, Covered)>),
}

#[derive(Clone)]
struct Counter<'a> {
    rules: Arc<Rules<'a>>,
    /// Two sweeps: the first for a source from outside, and the second for a source that lies in a document.
    sweeps: [Sweep<'a>; 2],
    ledger: Ledger,
    most_rows: u64,
}

impl<'a> Counter<'a> {
    fn new(rules: Arc<Rules<'a>>) -> Self {
        let Comparison { group, max_documents, together, top, .. } = rules.options;
        let targets = rules.sorted_targets.as_deref();
        let wanted = match (rules.wants_any_holder(), targets) {
            (false, _) => [Wanted::Documents { most: max_documents }; 2],
            (true, Some(_)) => [Wanted::DocumentCount; 2],
            // A window is then crowded once it has more holders than the source's own document.
            (true, None) => [0, 1].map(|most| Wanted::Documents { most }),
        };
        let sweeps = wanted.map(|wanted| Sweep::new(group, wanted, targets));
        let accounts = if together { 1 } else { group.document_count() };
        let rows = rules.options.targets.as_ref().map_or(accounts, |targets| targets.len() as u64);
        let most_rows = rows.min(top.map_or(u64::MAX, |top| top as u64));
        Self { sweeps, ledger: Ledger::new(accounts as usize), most_rows, rules }
    }
}

impl<'a> Worker<'a> for Counter<'a> {
    type Output = Output;

    fn run(&mut self, task: &Task<'a>) -> Result<Output> {
        let (rules, ledger) = (&*self.rules, &mut self.ledger);
        let own = task.text.origin.map(|origin| origin.member.id(origin.document()));
        let (sweep, wants_any) =
            (&mut self.sweeps[usize::from(own.is_some())], rules.wants_any_holder());
        let window_len = rules.options.swept_window(rules.window_len, task.text.len());
        for stretch in task.stretches(&rules.options.breaks, window_len) {
            let first = stretch.start;
            let text = task
                .text
                .part(stretch)
                .loaded_if(|origin| sweep.reads_text(origin))
                .inspect_err(|_| drop(ledger.take()))?;
            let cover = |windows: Range<u64>| {
                task.text.tile(first + windows.start..first + windows.end + window_len - 1)
            };
            sweep.run(text.origin, &text.bytes, window_len, |step| {
                let at = step.windows.start;
                if !wants_any {
                    for &Change { document, holds } in step.changes {
                        match rules.account(document, own) {
                            Some(account) if holds => ledger.enter(account, at),
                            Some(account) => ledger.leave(account, at, &cover),
                            None => {}
                        }
                    }
                    ledger.pause(step.is_crowded, at, &cover);
                } else if step.is_crowded || rules.sorted_targets.is_some() && step.depth > 0 {
                    ledger.enter(Account(0), at);
                    ledger.leave(Account(0), step.windows.end, &cover);
                }
            });
        }
        let totals = ledger.take();
        let is_whole = task.begins_source && task.ends_source;
        Ok(if is_whole {
            Output::Whole(rules.rows(totals, task.source_len))
        } else {
            Output::Part(totals)
        })
    }

    fn task_len(&self, _: &Task<'a>) -> u64 {
        TASK_LEN.max(self.rules.window_len)
    }

    fn fixed_rows(&self) -> u64 {
        self.most_rows
    }
}
