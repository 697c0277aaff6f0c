//! Times queries one by one, several times over, and checks their answers.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, ensure};

/// What one cell of the table measures.
#[derive(Clone, Copy)]
pub struct Task {
    pub operation: &'static str,
    pub length: u64,
    /// The unit of work that the times are for.
    pub per: &'static str,
}

/// The times of one task, in microseconds a unit of work.
pub struct Timing {
    pub task: Task,
    pub queries: usize,
    pub repeats: u32,
    /// The median, over the repeats, of the mean time of all queries.
    pub mean: f64,
    /// The median and the 99th percentile of the individual calls, over all repeats.
    pub median: f64,
    pub p99: f64,
    /// The slowest repeat's mean less the quickest's, as a share of `mean`.
    pub spread: f64,
}

/// The answers to one kind of question, which every later run must give again.
#[derive(Default)]
pub struct Answers(Option<Vec<u64>>);

impl Answers {
    fn agree(&mut self, operation: &str, answers: &[u64]) -> Result<()> {
        let known = self.0.get_or_insert_with(|| answers.into());
        let number = known.iter().zip(answers).take_while(|(old, new)| old == new).count() + 1;
        ensure!(known == answers, "{operation} gives another answer to query {number}");
        Ok(())
    }
}

pub struct Stopwatch<'a> {
    repeats: u32,
    /// Memory that is read before each repeat, to evict the previous repeat's data from the caches.
    distraction: &'a [u8],
    /// The microseconds that it takes to read the clock.
    overhead: f64,
}

impl<'a> Stopwatch<'a> {
    /// `distraction` should be about as large as the indexes that are measured.
    pub fn new(repeats: u32, distraction: &'a [u8]) -> Self {
        /// More than the caches that one core can use.
        const ENOUGH_BYTES: usize = 128 << 20;
        let clocks: Vec<_> = (0..1000).map(|_| Instant::now()).collect();
        let overhead = quantile(&mut intervals(&clocks).collect::<Vec<_>>(), 0.5);
        Self { repeats, distraction: &distraction[..distraction.len().min(ENOUGH_BYTES)], overhead }
    }

    /// Times `call` on each of `items`. It appends a number for the answer to each query in the item,
    /// and returns its units of work. With no work at all there is no timing.
    pub fn time<T>(
        &self,
        task: Task,
        items: &[T],
        known: &mut Answers,
        mut call: impl FnMut(&T, &mut Vec<u64>) -> crossdoc::Result<u64>,
    ) -> Result<Option<Timing>> {
        /// The bytes of a cache line.
        const LINE: usize = 64;
        let (mut means, mut singles) = (Vec::new(), Vec::new());
        let mut answers = Vec::with_capacity(items.len());
        let (mut clocks, mut units) = (vec![Instant::now(); items.len() + 1], vec![0; items.len()]);
        for _ in 0..self.repeats {
            black_box(self.distraction.iter().step_by(LINE).fold(0, |all, byte| all ^ byte));
            answers.clear();
            clocks[0] = Instant::now();
            for ((item, clock), units) in items.iter().zip(&mut clocks[1..]).zip(&mut units) {
                *units = call(item, &mut answers)?;
                *clock = Instant::now();
            }
            known.agree(task.operation, &answers)?;
            let times = || intervals(&clocks).map(|micros| (micros - self.overhead).max(1e-3));
            means.push(times().sum::<f64>() / units.iter().sum::<u64>() as f64);
            let working = times().zip(&units).filter(|&(_, &units)| units > 0);
            singles.extend(working.map(|(micros, &units)| micros / units as f64));
        }
        Ok((!singles.is_empty()).then(|| {
            let [least, mean, most] = [0.0, 0.5, 1.0].map(|share| quantile(&mut means, share));
            let [median, p99] = [0.5, 0.99].map(|share| quantile(&mut singles, share));
            let (queries, spread) = (answers.len(), (most - least) / mean);
            Timing { task, queries, repeats: self.repeats, mean, median, p99, spread }
        }))
    }
}

/// The microseconds from each reading of the clock to the next.
fn intervals(clocks: &[Instant]) -> impl Iterator<Item = f64> {
    clocks.windows(2).map(|pair| (pair[1] - pair[0]).as_secs_f64() * 1e6)
}

/// The quantile of `values` at `share`, by nearest rank: 0.5 gives the median.
fn quantile(values: &mut [f64], share: f64) -> f64 {
    let rank = ((share * values.len() as f64).ceil() as usize).clamp(1, values.len());
    *values.select_nth_unstable_by(rank - 1, f64::total_cmp).1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_by_nearest_rank() {
        let mut values: Vec<f64> = (1..=200).rev().map(f64::from).collect();
        let found = [0.0, 0.5, 0.99, 1.0].map(|share| quantile(&mut values, share));
        assert_eq!(found, [1.0, 100.0, 198.0, 200.0]);
    }

    #[test]
    fn another_answer_is_refused_by_its_number() {
        let mut known = Answers::default();
        known.agree("count", &[4, 5, 6]).unwrap();
        assert!(known.agree("count", &[4, 5, 7]).unwrap_err().to_string().ends_with("query 3"));
    }
}
