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

/// The least of free memory, the control groups' limits and the room left under `ulimit -v` and `-d`.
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
        *CONTROL_GROUP_LIMIT,
        room(libc::RLIMIT_AS, "VmSize:"),
        room(libc::RLIMIT_DATA, "VmData:"),
    ];
    limits.into_iter().flatten().min().unwrap_or(u64::MAX)
}

static CONTROL_GROUP_LIMIT: LazyLock<Option<u64>> = LazyLock::new(control_group_limit);

fn control_group_limit() -> Option<u64> {
    let groups = read("/proc/self/cgroup")?;
    let files = groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", group] => Some(("/sys/fs/cgroup", group, "memory.max")),
        [_, "memory", group] => Some(("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes")),
        _ => None,
    });
    let limits = files.flat_map(|(root, group, file)| {
        let limit = move |level: &Path| read(&format!("{root}{}/{file}", level.display()))?.trim().parse().ok();
        Path::new(group).ancestors().filter_map(limit)
    });
    limits.min()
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
