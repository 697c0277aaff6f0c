//! Runs jobs on several threads and takes their results in order, in bounded memory.

use std::sync::Mutex;
use std::sync::mpsc::{SyncSender, sync_channel};

use anyhow::{Result, anyhow};

/// Results that a job may have waiting before it must pause.
const WAITING: usize = 8;

/// Takes the results of one job.
pub struct Results<T>(SyncSender<Result<T>>);

impl<T> Results<T> {
    /// Fails once nobody is listening, which should end the job.
    pub fn send(&self, result: T) -> Result<()> {
        self.0.send(Ok(result)).map_err(|_| anyhow!("stopped"))
    }
}

/// Gives `take` all that `work` sends for the first job, then for the second, until an error.
pub fn run<J, T: Send>(
    threads: usize,
    jobs: impl Iterator<Item = J> + Send,
    work: impl Fn(J, &Results<T>) -> Result<()> + Sync,
    take: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let jobs = Mutex::new(jobs);
    let worker = |queue: SyncSender<_>| loop {
        let (results, receiver) = sync_channel(WAITING);
        // Queueing under the lock keeps the queue in the order of the jobs.
        let next = jobs
            .lock()
            .ok()
            .and_then(|mut jobs| jobs.next().filter(|_| queue.send(receiver).is_ok()));
        let (Some(job), results) = (next, Results(results)) else { return };
        if let Err(error) = work(job, &results) {
            let _ = results.0.send(Err(error));
            return;
        }
    };
    std::thread::scope(|scope| {
        let (queue, queued) = sync_channel(2 * threads);
        for queue in std::iter::repeat_n(queue, threads) {
            std::thread::Builder::new().spawn_scoped(scope, || worker(queue))?;
        }
        let mut take = take;
        queued.into_iter().flatten().try_for_each(|result| take(result?))
    })
}
