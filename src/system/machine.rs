//! What the machine has free. Memory is known on Linux only, and disk space on Unix.

use std::path::{Path, PathBuf};

/// The bytes that this process could still get: what is free, within its control groups and limits.
pub(crate) fn free_memory() -> Option<u64> {
    let free = number_after("/proc/meminfo", "MemAvailable:")? * 1024;
    let groups = text_of("/proc/self/cgroup").unwrap_or_default();
    let in_groups = free_in_groups(Path::new("/sys/fs/cgroup"), &groups);
    // Other processes go on too, and the files being written want some cache.
    let shared = in_groups.unwrap_or(free).min(free) / 10 * 9;
    Some(spare_address_space().unwrap_or(shared).min(shared))
}

/// The bytes that this process can still map under its limits on address space and data size, if either is set.
pub(crate) fn spare_address_space() -> Option<u64> {
    let spare = |(limit, used)| {
        let used = number_after("/proc/self/status", used)? * 1024;
        Some(number_after("/proc/self/limits", limit)?.saturating_sub(used))
    };
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")]
        .into_iter()
        .filter_map(spare)
        .min()
}

/// The smallest amount of memory left under the limit of any control group in `groups`, or of any ancestor of one. The
/// page cache counts as free, since the kernel reclaims it.
fn free_in_groups(root: &Path, groups: &str) -> Option<u64> {
    let each = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, limits, usage, prefix): (_, &[_], _, _) = match controllers {
            "" => (root.into(), &["memory.max", "memory.high"], "memory.current", ""),
            _ if controllers.split(',').any(|controller| controller == "memory") => {
                (root.join("memory"), &["memory.limit_in_bytes"], "memory.usage_in_bytes", "total_")
            }
            _ => return None,
        };
        let free_in = |group: &Path| {
            let number = |file, key: &str| number_after(root.join(group).join(file), key);
            // In version 1, the limit of an ancestor that is not mounted here shows only among the statistics.
            let inherited = number("memory.stat", "hierarchical_memory_limit ");
            let limit =
                limits.iter().filter_map(|&file| number(file, "")).chain(inherited).min()?;
            let cached = ["active_file ", "inactive_file "]
                .map(|key| number("memory.stat", &[prefix, key].concat()));
            let used =
                number(usage, "").unwrap_or(0).saturating_sub(cached.into_iter().flatten().sum());
            Some(limit.saturating_sub(used))
        };
        Path::new(group).ancestors().filter_map(free_in).min()
    });
    each.min()
}

/// The bytes that may still be written in `folder`.
pub(crate) fn free_disk(folder: &Path) -> Option<u64> {
    #[cfg(unix)]
    if let Ok(status) = rustix::fs::statvfs(folder) {
        // Some file systems do not count their blocks.
        return (status.f_blocks > 0).then(|| status.f_bavail.saturating_mul(status.f_frsize));
    }
    let _ = folder;
    None
}

/// Whether the files in `folder` are held in memory, as on tmpfs.
pub(crate) fn is_in_memory(folder: &Path) -> bool {
    #[cfg(target_os = "linux")]
    if let Ok(status) = rustix::fs::statfs(folder) {
        /// The numbers of the file systems tmpfs and ramfs.
        const IN_MEMORY: [u32; 2] = [0x0102_1994, 0x8584_58f6];
        return IN_MEMORY.contains(&(status.f_type as u32));
    }
    let _ = folder;
    false
}

/// The system's folder for temporary files. If that is `/tmp` and held in memory, `/var/tmp` on disk is preferred.
pub(crate) fn temp_folder() -> PathBuf {
    let (usual, large) = (std::env::temp_dir(), Path::new("/var/tmp"));
    let is_better = usual == Path::new("/tmp")
        && is_in_memory(&usual)
        && large.is_dir()
        && !is_in_memory(large);
    if is_better { large.into() } else { usual }
}

/// The first word after `key` at the start of a line of a file, if it is a number.
fn number_after(path: impl AsRef<Path>, key: &str) -> Option<u64> {
    let text = text_of(path)?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// The kernel cuts the name of a program at 15 bytes, even inside a letter, so its files need not be UTF-8.
fn text_of(path: impl AsRef<Path>) -> Option<String> {
    Some(String::from_utf8_lossy(&std::fs::read(path).ok()?).into())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_control_group_has_its_limit_less_what_is_used() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("jobs/memory.max", "1000\n"),
            ("jobs/memory.current", "900\n"),
            ("jobs/memory.stat", "anon 600\ninactive_file 200\nactive_file 100\n"),
            ("jobs/mine/memory.max", "max\n"),
            ("jobs/mine/memory.current", "10\n"),
            ("memory/old/memory.limit_in_bytes", "500\n"),
            ("memory/old/memory.usage_in_bytes", "450\n"),
            ("memory/old/memory.stat", "inactive_file 1\ntotal_inactive_file 20\n"),
            ("memory/task/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/task/memory.stat", "hierarchical_memory_limit 300\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        assert_eq!(free_in_groups(root.path(), "0::/jobs/mine\n"), Some(400));
        assert_eq!(free_in_groups(root.path(), "3:cpu,memory:/old\n2:pids:/jobs\n"), Some(70));
        assert_eq!(free_in_groups(root.path(), "3:memory:/task\n"), Some(300));
        assert_eq!(free_in_groups(root.path(), "0::/elsewhere\n"), None);
    }
}
