//! How much memory Linux lets this process have: the machine's, cut down by the process's control
//! group and by every group above it.

use std::fs;
use std::path::{Component, Path, PathBuf};

/// The bytes that the process may still take, from the files under `root`, or `None` without them.
///
/// What other processes hold is not counted, since it changes and may be swapped out.
pub(super) fn room_left(root: &Path) -> Option<f64> {
    let (machine, process) = (text(root, "proc/meminfo"), text(root, "proc/self/status"));
    let kibibytes = |text, key| field(text, key).map(|count| 1024.0 * count);
    let mut memory = kibibytes(&machine, "MemTotal:")?;
    let mut swap = kibibytes(&machine, "SwapTotal:").unwrap_or(0.0);
    let mut both = f64::INFINITY;
    for group in groups(root) {
        // A missing file and the word `max` both set no limit.
        let limit = |name| text(&group, name).trim().parse().unwrap_or(f64::INFINITY);
        memory = memory.min(limit("memory.max")).min(limit("memory.limit_in_bytes"));
        swap = swap.min(limit("memory.swap.max"));
        both = both.min(limit("memory.memsw.limit_in_bytes"));
        // Version 1 also tells the limits of the groups that a container cannot see.
        let statistics = text(&group, "memory.stat");
        let inherited = |key| field(&statistics, key).unwrap_or(f64::INFINITY);
        memory = memory.min(inherited("hierarchical_memory_limit"));
        both = both.min(inherited("hierarchical_memsw_limit"));
    }
    let held: f64 = ["VmRSS:", "VmSwap:"].iter().filter_map(|key| kibibytes(&process, key)).sum();
    Some(both.min(memory + swap) - held)
}

/// The folders of the process's memory group and of its ancestors, in either version of cgroups.
fn groups(root: &Path) -> Vec<PathBuf> {
    let memberships = text(root, "proc/self/cgroup");
    let has_memory = |list: &str| list.split(',').any(|name| name == "memory");
    // Each line is `number:controllers:group`, and version 2 names no controllers.
    let own_group = |is_wanted: fn(&str) -> bool| {
        let mut lines =
            memberships.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
        lines.find(|line| is_wanted(line.0)).map(|line| Path::new(line.1))
    };
    // Each line is `_ _ _ group folder ... - type source options`.
    let in_mount = |line: &str| {
        let (mount, system) = line.split_once(" - ")?;
        let own = match system.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => own_group(str::is_empty)?,
            ["cgroup", _, options] if has_memory(options) => own_group(has_memory)?,
            _ => return None,
        };
        let mut paths = mount.split(' ').skip(3).map(unescaped);
        let (top, folder) = (paths.next()?, paths.next()?);
        let folder = root.join(folder.trim_start_matches('/'));
        let is_inside = |path: &&Path| !path.components().any(|part| part == Component::ParentDir);
        let own = own.strip_prefix(top).ok().filter(is_inside)?;
        Some(Vec::from_iter(own.ancestors().map(|group| folder.join(group))))
    };
    text(root, "proc/self/mountinfo").lines().filter_map(in_mount).flatten().collect()
}

/// A path of `mountinfo` as it is spelt elsewhere. The names that systemd gives have backslashes.
fn unescaped(path: &str) -> String {
    path.replace(r"\040", " ").replace(r"\134", r"\")
}

/// The text of a file, which is empty if it cannot be read.
fn text(folder: &Path, name: &str) -> String {
    String::from_utf8_lossy(&fs::read(folder.join(name)).unwrap_or_default()).into_owned()
}

/// The number after `key`, on the line that starts with it.
fn field(text: &str, key: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    const V2: &str = "30 23 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw";

    /// The room on a machine with 1000 KiB of memory and 500 of swap, for a process that holds 3.
    fn room(cgroup: &str, mounts: &str, files: &[(&str, &str)]) -> f64 {
        let root = tempfile::tempdir().unwrap();
        let system = [
            ("proc/meminfo", "MemTotal:  1000 kB\nMemFree: 7 kB\nSwapTotal:  500 kB\n"),
            ("proc/self/status", "Name:\thost\nVmRSS:\t 2 kB\nVmSwap:\t 1 kB\n"),
            ("proc/self/cgroup", cgroup),
            ("proc/self/mountinfo", mounts),
        ];
        for (name, text) in system.iter().chain(files) {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        room_left(root.path()).unwrap() + 3.0 * 1024.0
    }

    #[test]
    fn without_a_tighter_limit_the_machine_counts() {
        assert_eq!(room("", "", &[]), 1_536_000.0);
        assert_eq!(room("0::/job", V2, &[("cg/job/memory.max", "9000000\n")]), 1_536_000.0);
        assert_eq!(room("0::/../other", V2, &[("cg/memory.max", "1\n")]), 1_536_000.0);
        assert_eq!(room_left(tempfile::tempdir().unwrap().path()), None);
    }

    #[test]
    fn the_tightest_limit_on_the_way_up_counts_with_the_groups_own_swap() {
        let mut files = vec![
            ("cg/slurm/memory.max", "800000\n"),
            ("cg/slurm/job/memory.max", "300000\n"),
            ("cg/slurm/job/step/memory.max", "max\n"),
            ("cg/slurm/other/memory.max", "1\n"),
        ];
        assert_eq!(room("0::/slurm/job/step\n", V2, &files), 812_000.0);
        files.push(("cg/slurm/memory.swap.max", "0\n"));
        assert_eq!(room("0::/slurm/job/step\n", V2, &files), 300_000.0);
    }

    #[test]
    fn version_1_is_read_beside_version_2_and_within_a_container() {
        let cgroup = "5:cpu:/elsewhere\n4:blkio,memory:/a\\x2db/job\n0::/\n";
        let mounts =
            |top| format!("{V2}\n36 32 0:33 {top} /m\\040n rw - cgroup none rw,blkio,memory");
        let own = [
            ("m n/a\\x2db/job/memory.limit_in_bytes", "200000\n"),
            ("m n/a\\x2db/memory.memsw.limit_in_bytes", "250000\n"),
            ("m n/memory.limit_in_bytes", "9223372036854771712\n"),
        ];
        assert_eq!(room(cgroup, &mounts("/"), &own[..1]), 712_000.0);
        assert_eq!(room(cgroup, &mounts("/"), &own), 250_000.0);
        let hidden = [("m n/job/memory.stat", "rss 4\nhierarchical_memsw_limit 90000\n")];
        assert_eq!(room(cgroup, &mounts(r"/a\134x2db"), &hidden), 90_000.0);
    }
}
