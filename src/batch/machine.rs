//! Which machine a run was done on.

use std::fs;

use bytesize::ByteSize;

/// Such as "AMD EPYC 7763, 64 cores, 251.5 GiB, Linux 6.1.0". It has no host name, so that the equal nodes
/// of a cluster count as one machine.
pub fn description() -> String {
    let read = |file: &str| fs::read_to_string(file).unwrap_or_default();
    let (processors, memory) = (read("/proc/cpuinfo"), read("/proc/meminfo"));
    let field = |text: &str, key: &str| {
        text.lines().find(|line| line.starts_with(key)).and_then(|line| Some(line.split_once(':')?.1.trim().to_owned()))
    };
    let model = field(&processors, "model name").unwrap_or_else(|| std::env::consts::ARCH.into());
    let cores = processors.lines().filter(|line| line.starts_with("processor")).count();
    let kilobytes = field(&memory, "MemTotal").and_then(|size| size.trim_end_matches("kB").trim().parse().ok());
    let release = read("/proc/sys/kernel/osrelease");
    format!("{model}, {cores} cores, {}, Linux {}", ByteSize::kib(kilobytes.unwrap_or(0)), release.trim())
}
