//! macOS, which tells about memory and processes through `libproc` and `sysctl`.

use std::ffi::CStr;
use std::io;
use std::ptr::null_mut;

use super::facts::Machine;

/// The unit of `ru_maxrss`.
pub const PEAK_UNIT: u64 = 1;

/// The memory that this process is charged with; zero where the system does not say.
pub fn resident_memory() -> u64 {
    resident_memory_of(std::process::id() as libc::pid_t)
}

pub fn resident_memory_of(process: libc::pid_t) -> u64 {
    usage_of(process).map_or(0, |usage| usage.ri_phys_footprint)
}

pub fn peak_memory() -> Option<u64> {
    usage_of(std::process::id() as libc::pid_t).map(|usage| usage.ri_lifetime_max_phys_footprint)
}

fn usage_of(process: libc::pid_t) -> Option<libc::rusage_info_v4> {
    // SAFETY: the record is plain integers, and of the version that is asked for.
    unsafe {
        let mut usage: libc::rusage_info_v4 = std::mem::zeroed();
        if libc::proc_pid_rusage(process, libc::RUSAGE_INFO_V4, (&raw mut usage).cast()) == 0 {
            Some(usage)
        } else {
            None
        }
    }
}

pub fn available_memory() -> u64 {
    let percent_free = number(c"kern.memorystatus_level").unwrap_or(50);
    number(c"hw.memsize").map_or(u64::MAX, |bytes| bytes / 100 * percent_free)
}

pub fn machine() -> Machine {
    Machine {
        processor: text(c"machdep.cpu.brand_string"),
        cores: number(c"hw.logicalcpu").unwrap_or(0) as usize,
        memory_bytes: number(c"hw.memsize").unwrap_or(0),
        system: format!("macOS {}", text(c"kern.osproductversion").unwrap_or_default()),
    }
}

/// The value of a `sysctl`, padded with zeros.
fn setting<const SIZE: usize>(name: &CStr) -> Option<[u8; SIZE]> {
    let mut value = [0; SIZE];
    let mut size = SIZE;
    // SAFETY: the name is terminated, and `size` is that of the buffer.
    let status = unsafe { libc::sysctlbyname(name.as_ptr(), value.as_mut_ptr().cast(), &mut size, null_mut(), 0) };
    if status == 0 { Some(value) } else { None }
}

fn number(name: &CStr) -> Option<u64> {
    setting(name).map(u64::from_le_bytes)
}

fn text(name: &CStr) -> Option<String> {
    Some(CStr::from_bytes_until_nul(&setting::<256>(name)?).ok()?.to_string_lossy().into_owned())
}

pub fn members_of_group(group: libc::pid_t) -> Vec<libc::pid_t> {
    let mut members: Vec<libc::pid_t> = vec![0; 4096];
    // SAFETY: the size is that of the buffer, in bytes.
    unsafe { libc::proc_listpgrppids(group, members.as_mut_ptr().cast(), size_of_val(&members[..]) as libc::c_int) };
    members.retain(|&process| process != 0);
    members
}

/// macOS has no such tie. A run of firecount's own still ends at its next output, which nobody reads.
pub fn die_with(_parent: libc::pid_t) -> io::Result<()> {
    Ok(())
}

/// Its pipes grow by themselves.
pub fn enlarge_output_pipe() {}
