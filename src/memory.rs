//! How much memory the process uses, and how much it may use.

use std::fs;

const DEFAULT_AT_MOST: u64 = 4 << 30;

/// The resident size of this process in bytes, without program code; zero where the system does not say.
pub fn resident() -> u64 {
    resident_of("self")
}

/// The most that this process has had resident. Unlike `getrusage`, it leaves out what the parent had.
pub fn peak() -> Option<u64> {
    kilobytes("/proc/self/status", "VmHWM:")
}

pub fn resident_of(process: impl std::fmt::Display) -> u64 {
    kilobytes(&format!("/proc/{process}/status"), "RssAnon:").unwrap_or(0)
}

/// The limit for a run: what was asked for, or a default, and never so much that the system would
/// kill the process first.
pub fn limit(asked: Option<u64>) -> u64 {
    let available = available();
    asked.map_or((available / 2).min(DEFAULT_AT_MOST), |asked| asked.min(available / 10 * 8))
}

/// What must be available for [`limit`] to grant this much.
pub fn needed_for(limit: u64) -> u64 {
    limit.div_ceil(8).saturating_mul(10)
}

/// Whether a limit on the address space leaves too little to start or to blame a solver. It does
/// not allocate, so a signal handler may ask.
pub fn is_nearly_exhausted() -> bool {
    const ROOM: usize = 48 << 20;
    let (access, kind) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE);
    // SAFETY: the mapping is new and never touched, and only it is unmapped.
    unsafe {
        let block = libc::mmap(std::ptr::null_mut(), ROOM, access, kind, -1, 0);
        block == libc::MAP_FAILED || libc::munmap(block, ROOM) != 0
    }
}

/// The least of free memory, the control groups' limits and the room left under `ulimit -v` and `-d`.
pub fn available() -> u64 {
    let room = |resource, used: &str| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: `limit` is a valid place for the call to write to.
        unsafe { libc::getrlimit(resource, &mut limit) };
        (limit.rlim_cur != libc::RLIM_INFINITY)
            .then(|| limit.rlim_cur.saturating_sub(kilobytes("/proc/self/status", used).unwrap_or(0)))
    };
    let limits = [
        kilobytes("/proc/meminfo", "MemAvailable:"),
        control_group_limit(),
        room(libc::RLIMIT_AS, "VmSize:"),
        room(libc::RLIMIT_DATA, "VmData:"),
    ];
    limits.into_iter().flatten().min().unwrap_or(u64::MAX)
}

fn control_group_limit() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let files = groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", group] => Some(("/sys/fs/cgroup", group, "memory.max")),
        [_, "memory", group] => Some(("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes")),
        _ => None,
    });
    let limits = files.flat_map(|(root, group, file)| {
        let read = move |level: &std::path::Path| fs::read_to_string(format!("{root}{}/{file}", level.display())).ok();
        std::path::Path::new(group).ancestors().filter_map(move |level| read(level)?.trim().parse().ok())
    });
    limits.min()
}

fn kilobytes(file: &str, key: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let line = text.lines().find_map(|line| line.strip_prefix(key))?;
    Some(line.trim().trim_end_matches("kB").trim().parse::<u64>().ok()? * 1024)
}
