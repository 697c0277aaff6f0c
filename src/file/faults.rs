//! The points at which a test can make a change to the file system fail, or kill the process.

use std::io;

/// What happens at one of those points.
#[cfg(test)]
#[derive(Clone, Copy, Debug)]
#[cfg_attr(
    not(all(unix, feature = "input")),
    allow(dead_code, reason = "only the writer's tests inject these")
)]
pub(crate) enum Fault {
    Failure,
    Kill,
}

#[cfg(test)]
std::thread_local! {
    /// The fault that is planned, and how many points are passed before it.
    pub(crate) static PLANNED: std::cell::Cell<Option<(Fault, u32)>> = const { std::cell::Cell::new(None) };
    /// Lets a test act as on a file system that has no unnamed files, such as NFS.
    pub(crate) static NO_UNNAMED_FILES: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
    /// Lets a test act as on a file system where every lock succeeds, and none keeps anyone away.
    pub(crate) static LOCKS_DO_NOT_HOLD: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Comes before every write, sync, rename and delete that saving an index makes. Outside tests it does nothing.
#[inline]
pub(crate) fn point() -> io::Result<()> {
    #[cfg(test)]
    match PLANNED.take() {
        Some((Fault::Failure, 0)) => return Err(io::Error::other("a planned failure")),
        Some((Fault::Kill, 0)) => std::process::abort(),
        planned => PLANNED.set(planned.map(|(fault, left)| (fault, left - 1))),
    }
    Ok(())
}
