//! What Linux and macOS do alike.

use std::ffi::{CStr, OsStr, OsString, c_int};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use libloading::Library;

use super::facts::{Ended, LEAST_ROOM, cause_of};
#[cfg(target_os = "linux")]
use super::linux as flavour;
#[cfg(target_os = "macos")]
use super::macos as flavour;

pub const HAS_SLURM: bool = true;
/// Whether a shell may take single quotes for plain characters.
pub const MAY_KEEP_SINGLE_QUOTES: bool = false;
/// Whether a program that reads our output is likely to take it for another encoding than UTF-8.
pub const MISREADS_UTF8: bool = false;

// ---- Libraries.

pub fn open_library(path: &Path) -> Result<Library, String> {
    // SAFETY: the library is a solver that the build or the user chose.
    let library = unsafe { Library::new(path) }.map_err(|error| cause_of(&error))?;
    install_cpp_handlers(&library);
    Ok(library)
}

/// The shared library that holds this function. For a program the system has only the name that it was called by.
pub fn file_of_this_code() -> Option<PathBuf> {
    // SAFETY: all zeros is a valid `Dl_info`. If `dladdr` sets the name, that is terminated and stays loaded.
    let name = unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        libc::dladdr(file_of_this_code as *const libc::c_void, &mut info);
        CStr::from_ptr(info.dli_fname.as_ref()?)
    };
    Some(PathBuf::from(OsStr::from_bytes(name.to_bytes()))).filter(|file| file.is_absolute())
}

// ---- Memory, and ending.

/// Whether a limit on the address space leaves too little room. It does not allocate, so a signal handler may ask.
pub fn is_memory_nearly_exhausted() -> bool {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    // SAFETY: the mapping is new and never touched, and only it is unmapped.
    unsafe {
        let block = libc::mmap(std::ptr::null_mut(), LEAST_ROOM, access, kind, -1, 0);
        block == libc::MAP_FAILED || libc::munmap(block, LEAST_ROOM) != 0
    }
}

/// For a failed allocation in C++, and for any other end that a solver comes to.
static HANDLERS: OnceLock<[extern "C" fn(); 2]> = OnceLock::new();

/// The handlers must end the process, and not allocate.
pub fn handle_crashes(out_of_memory: extern "C" fn(), gave_out: extern "C" fn()) {
    extern "C" fn crashed(_signal: c_int) {
        HANDLERS.get().inspect(|[_, gave_out]| gave_out());
    }
    HANDLERS.get_or_init(|| [out_of_memory, gave_out]);
    if cfg!(feature = "highs-from-source") {
        install_cpp_handlers(&libloading::os::unix::Library::this().into());
    }
    let is_limited = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: `limit` is a valid place to write to.
        unsafe { libc::getrlimit(resource, &mut limit) == 0 && limit.rlim_cur != libc::RLIM_INFINITY }
    };
    if is_limited(libc::RLIMIT_AS) || is_limited(libc::RLIMIT_DATA) {
        // SAFETY: the calls take no pointer but that to the handler, which only writes and exits.
        unsafe {
            // Each further arena of glibc's would take 64 MiB of the limit, used or not.
            #[cfg(target_env = "gnu")]
            libc::mallopt(libc::M_ARENA_MAX, 1);
            for signal in [libc::SIGABRT, libc::SIGSEGV, libc::SIGBUS] {
                libc::signal(signal, crashed as extern "C" fn(c_int) as libc::sighandler_t);
            }
        }
    }
}

/// Calls `std::set_new_handler` and `std::set_terminate`. The C++ runtime only comes with a solver.
fn install_cpp_handlers(library: &Library) {
    let setters = ["_ZSt15set_new_handlerPFvvE", "_ZSt13set_terminatePFvvE"];
    for (setter, &handler) in setters.into_iter().zip(HANDLERS.get().into_iter().flatten()) {
        // SAFETY: the names spell out this type.
        if let Ok(set) = unsafe { library.get::<extern "C" fn(extern "C" fn()) -> usize>(setter) } {
            set(handler);
        }
    }
}

/// Skips destructors, since a solver thread may still be using what they would destroy.
pub fn exit_at_once(code: u8) -> ! {
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(code.into()) }
}

/// Ends with the exit code of a failure. It does not allocate or lock.
pub fn fail_at_once(message: &str) -> ! {
    // SAFETY: the message is valid for its length.
    unsafe { libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len()) };
    exit_at_once(4)
}

/// From now on, Ctrl-C and a polite request to end set the flag instead of ending the process.
pub fn flag_stop_requests(flag: &Arc<AtomicBool>) {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let _then_the_signal_just_ends_the_process = signal_hook::flag::register(signal, Arc::clone(flag));
    }
}

// ---- Arguments, output and files.

pub fn arguments() -> Vec<OsString> {
    std::env::args_os().collect()
}

/// `None` if a quote is not closed.
pub fn split_command(command: &str) -> Option<Vec<String>> {
    shlex::split(command)
}

/// Also turns a limit on the size of files into a write error, like a full disk.
pub fn prepare_output() {
    // SAFETY: ignoring a signal installs no handler.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    flavour::enlarge_output_pipe();
}

pub fn has_reader_gone() -> bool {
    let mut status = libc::pollfd { fd: libc::STDOUT_FILENO, events: 0, revents: 0 };
    // SAFETY: `status` is one valid entry, and the call does not wait.
    unsafe { libc::poll(&mut status, 1, 0) };
    status.revents & libc::POLLERR != 0
}

pub fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// The absolute path of what exists, without links.
pub fn resolve_path(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize()
}

pub fn replace_file(draft: &Path, path: &Path) -> io::Result<()> {
    std::fs::rename(draft, path)
}

/// Whether no file can have this name, with any extension.
pub fn is_reserved_name(_name: &str) -> bool {
    false
}

// ---- Children.

/// A child that does not outlive this process, in a group of its own, so that Ctrl-C does not reach it.
pub struct TiedChild {
    pub process: Child,
}

impl TiedChild {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        let parent = std::process::id() as libc::pid_t;
        // SAFETY: the closure makes only system calls and allocates nothing, as is required after a fork.
        unsafe { command.process_group(0).pre_exec(move || flavour::die_with(parent)) };
        Ok(Self { process: command.spawn()? })
    }

    /// Until the child is reaped, no other process or group can get this number.
    fn id(&self) -> libc::pid_t {
        self.process.id() as libc::pid_t
    }

    pub fn has_ended(&mut self) -> io::Result<bool> {
        // SAFETY: all zeros is a valid `siginfo_t`, which the call leaves so unless the child has ended.
        unsafe {
            let mut info: libc::siginfo_t = std::mem::zeroed();
            if libc::waitid(libc::P_PID, self.process.id(), &mut info, libc::WEXITED | libc::WNOHANG | libc::WNOWAIT)
                < 0
            {
                return Err(io::Error::last_os_error());
            }
            Ok(info.si_pid() != 0)
        }
    }

    pub fn own_memory(&self) -> u64 {
        flavour::resident_memory_of(self.id())
    }

    /// With that of the programs that it has started.
    pub fn whole_memory(&self) -> u64 {
        flavour::members_of_group(self.id()).into_iter().map(flavour::resident_memory_of).sum()
    }

    /// Also kills the programs that it has started.
    pub fn kill(&self) {
        // SAFETY: the call takes no pointer, and the child leads a group of its own.
        unsafe { libc::killpg(self.id(), libc::SIGKILL) };
    }

    /// The standard library's wait does not give what the child used.
    pub fn reap(self) -> io::Result<Ended> {
        let mut status: i32 = 0;
        // SAFETY: `rusage` is plain integers, for which zero is valid.
        let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
        // SAFETY: both pointers are to live locals, and the process is this program's unreaped child.
        while unsafe { libc::wait4(self.id(), &mut status, 0, &mut usage) } < 0 {
            let error = io::Error::last_os_error();
            if error.kind() != io::ErrorKind::Interrupted {
                return Err(error);
            }
        }
        let duration = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
        let status = ExitStatus::from_raw(status);
        let cpu = duration(usage.ru_utime) + duration(usage.ru_stime);
        Ok(Ended { status, code: status.code(), cpu, peak_memory_bytes: usage.ru_maxrss as u64 * flavour::PEAK_UNIT })
    }
}
