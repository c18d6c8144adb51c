//! Linux, which tells about memory and processes in `/proc`.

use std::fs;
use std::io::{self, Read};
use std::path::Path;
use std::sync::LazyLock;

use super::facts::Machine;

/// The unit of `ru_maxrss`.
pub const PEAK_UNIT: u64 = 1024;

/// The resident size of this process in bytes, without program code; zero where the system does not say.
pub fn resident_memory() -> u64 {
    resident_memory_of("self")
}

pub fn resident_memory_of(process: impl std::fmt::Display) -> u64 {
    kilobytes(&format!("/proc/{process}/status"), "RssAnon:").unwrap_or(0)
}

/// The most that this process has had resident. Unlike `getrusage`, it leaves out what the parent had.
pub fn peak_memory() -> Option<u64> {
    kilobytes("/proc/self/status", "VmHWM:")
}

/// The least of free memory and the room left in the control groups and under `ulimit -v` and `-d`.
pub fn available_memory() -> u64 {
    let room = |resource, used: &str| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: `limit` is a valid place for the call to write to.
        unsafe { libc::getrlimit(resource, &mut limit) };
        if limit.rlim_cur != libc::RLIM_INFINITY {
            Some(limit.rlim_cur.saturating_sub(kilobytes("/proc/self/status", used).unwrap_or(0)))
        } else {
            None
        }
    };
    let limits = [
        kilobytes("/proc/meminfo", "MemAvailable:"),
        CONTROL_GROUPS.iter().map(ControlGroup::room).min(),
        room(libc::RLIMIT_AS, "VmSize:"),
        room(libc::RLIMIT_DATA, "VmData:"),
    ];
    limits.into_iter().flatten().min().unwrap_or(u64::MAX)
}

static CONTROL_GROUPS: LazyLock<Vec<ControlGroup>> =
    LazyLock::new(|| ControlGroup::limiting(&read("/proc/self/cgroup").unwrap_or_default(), "/sys/fs/cgroup"));

/// What the two versions of control groups call their files.
struct Names {
    limit: &'static str,
    usage: &'static str,
    /// The rows of `memory.stat` that count cached files, which the kernel frees before it kills.
    cached: [&'static str; 2],
}

const VERSION_1: Names = Names {
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    cached: ["total_active_file", "total_inactive_file"],
};
const VERSION_2: Names =
    Names { limit: "memory.max", usage: "memory.current", cached: ["active_file", "inactive_file"] };

struct ControlGroup {
    folder: String,
    limit: u64,
    names: &'static Names,
}

impl ControlGroup {
    /// Those of a process, and above them, that have a limit.
    fn limiting(memberships: &str, root: &str) -> Vec<Self> {
        // Version 1 writes "no limit" as a number just under 2^63.
        const NO_LIMIT: u64 = 1 << 62;
        let mut groups = Vec::new();
        for line in memberships.lines() {
            let (mount, path, names) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
                [_, "", path] => ("", path, &VERSION_2),
                [_, "memory", path] => ("/memory", path, &VERSION_1),
                _ => continue,
            };
            for level in Path::new(path).ancestors() {
                let folder = format!("{root}{mount}{}", level.display());
                if let Some(limit) = number_in(&format!("{folder}/{}", names.limit)).filter(|&it| it < NO_LIMIT) {
                    groups.push(Self { folder, limit, names });
                }
            }
        }
        groups
    }

    /// What all its processes have left of the limit.
    fn room(&self) -> u64 {
        let mut used = number_in(&format!("{}/{}", self.folder, self.names.usage)).unwrap_or(0);
        let statistics = read(&format!("{}/memory.stat", self.folder)).unwrap_or_default();
        for (name, bytes) in statistics.lines().filter_map(|line| line.split_once(' ')) {
            if self.names.cached.contains(&name) {
                used = used.saturating_sub(bytes.parse().unwrap_or(0));
            }
        }
        self.limit.saturating_sub(used)
    }
}

fn number_in(file: &str) -> Option<u64> {
    read(file)?.trim().parse().ok()
}

fn kilobytes(file: &str, key: &str) -> Option<u64> {
    let text = read(file)?;
    let line = text.lines().find_map(|line| line.strip_prefix(key))?;
    Some(line.trim().trim_end_matches("kB").trim().parse::<u64>().ok()? * 1024)
}

/// The kernel's files claim to be empty, so `fs::read_to_string` would ask for 32 bytes at first.
fn read(file: &str) -> Option<String> {
    let mut text = String::with_capacity(4096);
    fs::File::open(file).ok()?.take(u64::MAX).read_to_string(&mut text).ok().map(|_| text)
}

pub fn machine() -> Machine {
    let processors = read("/proc/cpuinfo").unwrap_or_default();
    let model = processors.lines().find(|line| line.starts_with("model name"));
    Machine {
        processor: model.and_then(|line| Some(line.split_once(':')?.1.trim().to_owned())),
        cores: processors.lines().filter(|line| line.starts_with("processor")).count(),
        memory_bytes: kilobytes("/proc/meminfo", "MemTotal:").unwrap_or(0),
        system: format!("Linux {}", read("/proc/sys/kernel/osrelease").unwrap_or_default().trim()),
    }
}

pub fn members_of_group(group: libc::pid_t) -> Vec<libc::pid_t> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let processes = entries.filter_map(|entry| entry.file_name().to_str()?.parse::<libc::pid_t>().ok());
    // SAFETY: the call takes no pointer.
    processes.filter(|&process| unsafe { libc::getpgid(process) } == group).collect()
}

/// For a child, between `fork` and `exec`. It makes only system calls.
pub fn die_with(parent: libc::pid_t) -> io::Result<()> {
    // SAFETY: both calls take no pointer.
    let is_tied = unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL) == 0 && libc::getppid() == parent };
    if is_tied { Ok(()) } else { Err(io::ErrorKind::Interrupted.into()) }
}

/// If standard output is a pipe, its reader then wakes less often.
pub fn enlarge_output_pipe() {
    // SAFETY: the call takes no pointer, and does nothing to any other kind of file.
    unsafe { libc::fcntl(libc::STDOUT_FILENO, libc::F_SETPIPE_SZ, 1 << 20) };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_control_group_leaves_what_its_other_processes_do_not_use() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("job/memory.max", "1000\n"),
            ("job/memory.current", "900\n"),
            ("job/memory.stat", "anon 600\nfile 300\nactive_file 50\ninactive_file 150\n"),
            ("job/step/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/job/memory.limit_in_bytes", "500\n"),
            ("memory/job/memory.usage_in_bytes", "600\n"),
            ("memory/job/memory.stat", "inactive_file 1\ntotal_inactive_file 120\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let groups = ControlGroup::limiting("0::/job/step\n3:cpu:/job\n4:memory:/job\n", root.path().to_str().unwrap());
        assert_eq!(Vec::from_iter(groups.iter().map(ControlGroup::room)), [300, 20]);
    }
}
