//! The memory limit that control groups put on this process, in either version.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    One,
    Two,
}

/// The least limit of this process's group and of those above it. `root` stands for `/`.
pub fn memory_limit(root: &Path) -> Option<usize> {
    let membership = read(&root.join("proc/self/cgroup")).unwrap_or_default();
    let (version, group) = own_group(&membership);
    let (usual_mount, file) = match version {
        Version::One => ("sys/fs/cgroup/memory", "memory.limit_in_bytes"),
        Version::Two => ("sys/fs/cgroup", "memory.max"),
    };
    let (mut mount, mut below) = (root.join(usual_mount), relative(group));
    // The table of mounts is slow to read, and only containers and unusual systems need it.
    if !mount.join(below).join("cgroup.procs").exists()
        && let Some((point, rest)) = find_mount(root, version, group)
    {
        (mount, below) = (point, rest);
    }
    // Version 2 writes `max` for no limit, and version 1 a huge number.
    let limit = |group| read(&mount.join(group).join(file))?.trim().parse().ok();
    below.ancestors().filter_map(limit).min()
}

/// Each line is `NUMBER:CONTROLLERS:GROUP`. Where both versions are in use, memory is under the first
/// if that names it.
fn own_group(membership: &str) -> (Version, &str) {
    let mut found = (Version::Two, "/");
    for line in membership.lines() {
        match line.split_once(':').and_then(|(_, rest)| rest.split_once(':')) {
            Some((controllers, group)) if names_memory(controllers) => {
                return (Version::One, group);
            }
            Some(("", group)) => found = (Version::Two, group),
            _ => {}
        }
    }
    found
}

/// Where the hierarchy that holds `group` is mounted, and the group's path from there.
fn find_mount<'a>(root: &Path, version: Version, group: &'a str) -> Option<(PathBuf, &'a Path)> {
    read(&root.join("proc/self/mountinfo"))?.lines().find_map(|line| {
        let fields: Vec<&str> = line.split(' ').collect();
        let [_, _, _, top_group, point, .., kind, _, options] = fields[..] else { return None };
        let is_wanted = match version {
            Version::One => kind == "cgroup" && names_memory(options),
            Version::Two => kind == "cgroup2",
        };
        let below = Path::new(group).strip_prefix(top_group).ok()?;
        is_wanted.then(|| (root.join(relative(point)), below))
    })
}

fn names_memory(list: &str) -> bool {
    list.split(',').any(|name| name == "memory")
}

fn relative(path: &str) -> &Path {
    Path::new(path.trim_start_matches('/'))
}

fn read(path: &Path) -> Option<String> {
    // These files report no size, so `fs::read` would ask for it in vain and read in tiny pieces.
    let mut bytes = Vec::with_capacity(1024);
    File::open(path).ok()?.take(u64::MAX).read_to_end(&mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

#[cfg(test)]
mod tests {
    const NO_LIMIT_IN_V1: &str = "9223372036854771712\n";

    fn limit_with(files: &[(&str, &str)]) -> Option<usize> {
        let root = tempfile::tempdir().unwrap();
        for (name, content) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        }
        super::memory_limit(root.path())
    }

    #[test]
    fn the_least_limit_of_nested_groups_holds() {
        let files = [
            ("proc/self/cgroup", "0::/a/b:c/d\n"),
            ("sys/fs/cgroup/a/memory.max", "3000\n"),
            ("sys/fs/cgroup/a/b:c/memory.max", "4000\n"),
            ("sys/fs/cgroup/a/b:c/d/memory.max", "max\n"),
            ("sys/fs/cgroup/a/b:c/d/cgroup.procs", ""),
            ("sys/fs/cgroup/a/sibling/memory.max", "1000\n"),
        ];
        assert_eq!(limit_with(&files), Some(3000));
    }

    #[test]
    fn version_1_wins_where_it_controls_memory() {
        let files = [
            ("proc/self/cgroup", "5:cpu:/other\n4:hugetlb,memory:/a/b\n0::/\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", NO_LIMIT_IN_V1),
            ("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1000\n"),
            ("sys/fs/cgroup/memory/a/memory.limit_in_bytes", "5000\n"),
            ("sys/fs/cgroup/memory/a/b/memory.limit_in_bytes", "2000\n"),
            ("sys/fs/cgroup/memory/a/b/cgroup.procs", ""),
        ];
        assert_eq!(limit_with(&files), Some(2000));
    }

    #[test]
    fn a_container_sees_its_own_group_at_the_mount_point() {
        let mounts = "31 23 0:30 /docker/x /sys/fs/cgroup/cpu ro - cgroup cgroup rw,cpu\n\
                      32 23 0:31 /docker/x /sys/fs/cgroup/memory ro master:9 - cgroup cgroup rw,memory\n";
        let files = [
            ("proc/self/cgroup", "4:memory:/docker/x/job\n"),
            ("proc/self/mountinfo", mounts),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n"),
            ("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "2000\n"),
        ];
        assert_eq!(limit_with(&files), Some(2000));
    }

    #[test]
    fn a_hierarchy_may_be_mounted_anywhere() {
        let files = [
            ("proc/self/cgroup", "0::/a\n"),
            ("proc/self/mountinfo", "broken\n42 32 0:39 / /groups rw - cgroup2 none rw\n"),
            ("groups/a/memory.max", "7000\n"),
        ];
        assert_eq!(limit_with(&files), Some(7000));
    }

    #[test]
    fn without_proc_only_the_top_group_counts() {
        assert_eq!(limit_with(&[("sys/fs/cgroup/memory.max", "6000\n")]), Some(6000));
        assert_eq!(limit_with(&[("sys/fs/cgroup/memory.max", "max\n")]), None);
        assert_eq!(limit_with(&[]), None);
    }
}
