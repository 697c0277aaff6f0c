//! What the library asks of the machine: its memory, its threads, and what differs on a microcontroller.

#[cfg(feature = "build")]
pub(crate) mod machine;
pub(crate) mod platform;
#[cfg(feature = "std")]
pub(crate) mod threads;
