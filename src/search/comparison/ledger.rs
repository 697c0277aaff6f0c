//! Adds up, for each document, the positions that lie in the windows which it holds.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

/// Whose coverage is meant: a document by its place in the group, or 0 for all together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Account(pub usize);

/// The positions that one account covers in one part of a source.
#[derive(Clone, Copy, Default)]
pub(super) struct Covered {
    pub positions: u64,
    /// The first covered position, and one past the last.
    first: u64,
    end: u64,
}

impl Covered {
    /// Adds the coverage of later windows. The two can overlap only in `later.first..self.end`, which is counted once.
    pub fn extend(&mut self, later: Self) {
        self.first = if self.positions == 0 { later.first } else { self.first };
        self.positions += later.positions.saturating_sub(self.end.saturating_sub(later.first));
        self.end = self.end.max(later.end);
    }
}

impl From<Range<u64>> for Covered {
    fn from(range: Range<u64>) -> Self {
        Self { positions: range.end - range.start, first: range.start, end: range.end }
    }
}

#[derive(Clone, Copy)]
struct Entry {
    account: Account,
    covered: Covered,
    /// How many of the account's documents hold the current window.
    holders: u64,
    /// While `holders` is above 0: the first window that is not yet credited, and this entry's index in `Ledger::open`.
    since: u64,
    place: usize,
}

#[derive(Clone)]
pub(super) struct Ledger {
    accounts: usize,
    /// For each account, one more than its place in `entries`, or 0. This is allocated when it is first needed.
    places: Vec<usize>,
    entries: Vec<Entry>,
    /// The entries that have holders.
    open: Vec<usize>,
    /// Whether the current window is credited to no account, because too many documents hold it.
    is_paused: bool,
}

/// Maps the start offsets of some consecutive windows to the range of positions that they cover.
pub(super) trait Cover: Fn(Range<u64>) -> Range<u64> {}

impl<F: Fn(Range<u64>) -> Range<u64>> Cover for F {}

impl Ledger {
    pub fn new(accounts: usize) -> Self {
        Self {
            accounts,
            places: Vec::new(),
            entries: Vec::new(),
            open: Vec::new(),
            is_paused: false,
        }
    }

    /// Notes that a document of `account` holds the windows from `at` on.
    #[inline]
    pub fn enter(&mut self, account: Account, at: u64) {
        if self.places.is_empty() {
            self.places = vec![0; self.accounts];
        }
        if self.places[account.0] == 0 {
            self.entries.push(Entry {
                account,
                covered: Covered::default(),
                holders: 0,
                since: 0,
                place: 0,
            });
            self.places[account.0] = self.entries.len();
        }
        let number = self.places[account.0] - 1;
        let entry = &mut self.entries[number];
        entry.holders += 1;
        if entry.holders == 1 {
            (entry.since, entry.place) = (at, self.open.len());
            self.open.push(number);
        }
    }

    /// Notes that a document of `account`, which entered earlier, stops holding windows at `at`.
    #[inline]
    pub fn leave(&mut self, account: Account, at: u64, cover: &impl Cover) {
        let entry = &mut self.entries[self.places[account.0] - 1];
        entry.holders -= 1;
        if entry.holders == 0 {
            entry.credit(at, self.is_paused, cover);
            let place = entry.place;
            self.open.swap_remove(place);
            if let Some(&moved) = self.open.get(place) {
                self.entries[moved].place = place;
            }
        }
    }

    /// Stops or resumes the crediting of windows, from `at` on.
    #[inline]
    pub fn pause(&mut self, is_paused: bool, at: u64, cover: &impl Cover) {
        if is_paused != self.is_paused {
            self.open
                .iter()
                .for_each(|&number| self.entries[number].credit(at, self.is_paused, cover));
            self.is_paused = is_paused;
        }
    }

    /// Empties the ledger, which every document has left. Returns the accounts that cover anything.
    pub fn take(&mut self) -> Vec<(Account, Covered)> {
        let entries = self.entries.drain(..).inspect(|entry| self.places[entry.account.0] = 0);
        entries
            .filter(|entry| entry.covered.positions > 0)
            .map(|entry| (entry.account, entry.covered))
            .collect()
    }
}

impl Entry {
    #[inline]
    fn credit(&mut self, until: u64, was_paused: bool, cover: &impl Cover) {
        if !was_paused && self.since < until {
            self.covered.extend(cover(self.since..until).into());
        }
        self.since = until;
    }
}
