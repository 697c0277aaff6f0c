//! Work shared between the calling thread and as many more as the system will give.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

/// The number of threads to use: `wanted`, or the number of cores if `wanted` is 0.
pub(crate) fn count(wanted: usize) -> usize {
    if wanted > 0 { wanted } else { thread::available_parallelism().map_or(1, usize::from) }
}

/// Locks `mutex` even if it is poisoned. The panic that poisoned it is passed on when its thread is joined.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `lead` here, and `help` on up to `threads - 1` other threads. Passes on any panic.
pub(crate) fn crew<L, H: Send>(
    threads: usize,
    lead: impl FnOnce() -> L,
    help: impl Fn() -> H + Sync,
) -> (L, Vec<H>) {
    thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, &help).ok();
        let helpers: Vec<_> = (1..threads).map_while(spawn).collect();
        let led = lead();
        let helped = helpers
            .into_iter()
            .map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        (led, helped.collect())
    })
}

/// Applies `work` to each of `items` on up to `threads` threads, and returns the results in order.
pub(crate) fn map<T: Send, R: Send>(
    threads: usize,
    items: Vec<T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let threads = threads.min(items.len());
    let queue = Mutex::new(items.into_iter().enumerate());
    let next = || lock(&queue).next();
    let drain =
        || -> Vec<_> { std::iter::from_fn(next).map(|(at, item)| (at, work(item))).collect() };
    let (mut results, helped) = crew(threads, drain, drain);
    results.extend(helped.into_iter().flatten());
    results.sort_unstable_by_key(|&(at, _)| at);
    results.into_iter().map(|(_, result)| result).collect()
}
