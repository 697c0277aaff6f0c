//! What the machine has. Memory is known on Linux only.

use std::fs::read_to_string;
use std::num::NonZeroUsize;
use std::path::Path;

/// `wanted`, or for 0 the number of cores.
pub fn threads(wanted: u16) -> usize {
    match wanted {
        0 => std::thread::available_parallelism().map_or(1, NonZeroUsize::get),
        wanted => wanted.into(),
    }
}

/// The most memory that this process has held, in bytes.
pub fn peak_memory() -> Option<u64> {
    number_after("/proc/self/status", "VmHWM:").map(|kib| kib * 1024)
}

/// The bytes that this process could still get: what is free, within its control groups and limits.
pub fn available_memory() -> Option<u64> {
    let meminfo = |key| number_after("/proc/meminfo", key).map(|kib| kib * 1024);
    let free = meminfo("MemAvailable:")? + meminfo("SwapFree:").unwrap_or(0);
    let own_limits =
        ["Max address space", "Max data size"].map(|key| number_after("/proc/self/limits", key));

    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group_limits = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        let limit_of = |group: &Path| number_after(Path::new(root).join(group).join(file), "");
        Path::new(group).ancestors().filter_map(limit_of).min()
    });
    group_limits.chain(own_limits.into_iter().flatten()).chain([free]).min()
}

/// The first word after `key` at the start of a line of a file, if it is a number.
fn number_after(path: impl AsRef<Path>, key: &str) -> Option<u64> {
    let text = read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}
