//! Windows. The items that have a namesake in `unix.rs` are described there.

use std::ffi::{OsString, c_void};
use std::io;
use std::os::windows::ffi::OsStringExt;
use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use libloading::Library;
use libloading::os::windows as loading;
use windows_sys::Win32::Foundation::{ERROR_ACCESS_DENIED, ERROR_PIPE_NOT_CONNECTED, ERROR_SHARING_VIOLATION, HANDLE};
use windows_sys::Win32::Storage::FileSystem::WriteFile;
use windows_sys::Win32::System::Console::{
    CTRL_BREAK_EVENT, CTRL_C_EVENT, GetStdHandle, STD_ERROR_HANDLE, SetConsoleCtrlHandler,
};
use windows_sys::Win32::System::Diagnostics::Debug::{EXCEPTION_POINTERS, SetUnhandledExceptionFilter};
use windows_sys::Win32::System::JobObjects as jobs;
use windows_sys::Win32::System::LibraryLoader as modules;
use windows_sys::Win32::System::Memory::{
    MEM_COMMIT, MEM_RELEASE, MEM_RESERVE, PAGE_READWRITE, VirtualAlloc, VirtualFree,
};
use windows_sys::Win32::System::ProcessStatus::{K32GetProcessMemoryInfo, PROCESS_MEMORY_COUNTERS};
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};
use windows_sys::Win32::System::Threading as processes;

use super::facts::{Ended, LEAST_ROOM, Machine, cause_of};

pub const HAS_SLURM: bool = false;
/// `cmd` does, and MATLAB calls `cmd`.
pub const MAY_KEEP_SINGLE_QUOTES: bool = true;
/// PowerShell and MATLAB decode it by the code page.
pub const MISREADS_UTF8: bool = true;

// ---- Libraries.

/// What the library needs in turn is looked for beside it and in the system, never in the current folder.
pub fn open_library(path: &Path) -> Result<Library, String> {
    let path = std::path::absolute(path).map_err(|error| error.to_string())?;
    let places = loading::LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR | loading::LOAD_LIBRARY_SEARCH_DEFAULT_DIRS;
    // SAFETY: the library is a solver that the package or the user chose.
    let library = unsafe { loading::Library::load_with_flags(&path, places) };
    library.map(Library::from).map_err(|error| format!("{}: {}", path.display(), cause_of(&error)))
}

pub fn file_of_this_code() -> Option<PathBuf> {
    let how = modules::GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | modules::GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    let mut module = null_mut();
    let mut name = vec![0; 1 << 15];
    // SAFETY: with that flag the second argument is any address in the module, and the size is that of the buffer.
    let length = unsafe {
        modules::GetModuleHandleExW(how, file_of_this_code as *const u16, &mut module);
        modules::GetModuleFileNameW(module, name.as_mut_ptr(), name.len() as u32)
    };
    if length > 0 { Some(OsString::from_wide(&name[..length as usize]).into()) } else { None }
}

// ---- Memory, and ending.

/// The memory that the process has committed. Its working set would shrink as soon as the system is short.
pub fn resident_memory() -> u64 {
    memory_of(this_process()).PagefileUsage as u64
}

pub fn peak_memory() -> Option<u64> {
    Some(memory_of(this_process()).PeakWorkingSetSize as u64).filter(|&bytes| bytes > 0)
}

fn this_process() -> HANDLE {
    // SAFETY: the call takes nothing.
    unsafe { processes::GetCurrentProcess() }
}

/// Zeros where the system does not say.
fn memory_of(process: HANDLE) -> PROCESS_MEMORY_COUNTERS {
    let mut counters = PROCESS_MEMORY_COUNTERS::default();
    // SAFETY: the size is that of the record, and the system checks the handle.
    unsafe { K32GetProcessMemoryInfo(process, &mut counters, size_of_val(&counters) as u32) };
    counters
}

fn memory_of_machine() -> Option<MEMORYSTATUSEX> {
    let mut status = MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: the record has its own size in it.
    if unsafe { GlobalMemoryStatusEx(&mut status) } != 0 { Some(status) } else { None }
}

pub fn available_memory() -> u64 {
    memory_of_machine().map_or(u64::MAX, |status| status.ullAvailPhys.min(status.ullAvailPageFile))
}

pub fn is_memory_nearly_exhausted() -> bool {
    // SAFETY: the block is new and never touched, and only it is freed.
    unsafe {
        let block = VirtualAlloc(null(), LEAST_ROOM, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
        block.is_null() || VirtualFree(block, 0, MEM_RELEASE) == 0
    }
}

pub fn machine() -> Machine {
    let text = |key: &str, name: &str| windows_registry::LOCAL_MACHINE.open(key).ok()?.get_string(name).ok();
    let processor = text(r"HARDWARE\DESCRIPTION\System\CentralProcessor\0", "ProcessorNameString");
    let build = text(r"SOFTWARE\Microsoft\Windows NT\CurrentVersion", "CurrentBuildNumber");
    Machine {
        processor: processor.map(|name| name.trim().to_owned()),
        cores: std::thread::available_parallelism().map_or(0, usize::from),
        memory_bytes: memory_of_machine().map_or(0, |status| status.ullTotalPhys),
        system: format!("Windows build {}", build.unwrap_or_default()),
    }
}

/// A failed allocation in C++ is here an exception like any other.
pub fn handle_crashes(_out_of_memory: extern "C" fn(), gave_out: extern "C" fn()) {
    static HANDLER: OnceLock<extern "C" fn()> = OnceLock::new();
    unsafe extern "system" fn crashed(_: *const EXCEPTION_POINTERS) -> i32 {
        HANDLER.get().inspect(|gave_out| gave_out());
        0
    }
    HANDLER.get_or_init(|| gave_out);
    // SAFETY: the handler only writes and exits.
    unsafe { SetUnhandledExceptionFilter(Some(crashed)) };
    // Wine 8 puts its own in the place of this library, and that one fails to catch on any thread older than itself.
    if let Some(file) = file_of_this_code() {
        std::mem::forget(open_library(&file.with_file_name("vcruntime140_1.dll")));
    }
}

pub fn exit_at_once(code: u8) -> ! {
    // SAFETY: the call takes no pointer. Unlike `ExitProcess`, it runs no library's destructors.
    unsafe { processes::TerminateProcess(this_process(), code.into()) };
    std::process::exit(code.into())
}

pub fn fail_at_once(message: &str) -> ! {
    // SAFETY: the message is valid for its length.
    unsafe { WriteFile(GetStdHandle(STD_ERROR_HANDLE), message.as_ptr(), message.len() as u32, &mut 0, null_mut()) };
    exit_at_once(4)
}

pub fn flag_stop_requests(flag: &Arc<AtomicBool>) {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    unsafe extern "system" fn handle(event: u32) -> i32 {
        let (Some(flag), CTRL_C_EVENT | CTRL_BREAK_EVENT) = (FLAG.get(), event) else { return 0 };
        flag.store(true, Ordering::SeqCst);
        1
    }
    FLAG.get_or_init(|| Arc::clone(flag));
    // SAFETY: the handler only sets the flag.
    unsafe { SetConsoleCtrlHandler(Some(handle), 1) };
}

// ---- Arguments, output and files.

/// No shell here expands `*` and `?`. As on Unix, a pattern that no file matches stays as it is.
pub fn arguments() -> Vec<OsString> {
    let mut arguments = Vec::new();
    for argument in std::env::args_os() {
        let pattern = argument.to_str().filter(|text| text.contains(['*', '?']));
        let pattern = pattern.map(|text| glob::Pattern::escape(text).replace("[*]", "*").replace("[?]", "?"));
        let options = glob::MatchOptions { case_sensitive: false, ..Default::default() };
        let found = pattern.and_then(|pattern| glob::glob_with(&pattern, options).ok());
        let files: Vec<OsString> = found.into_iter().flatten().flatten().map(OsString::from).collect();
        if files.is_empty() { arguments.push(argument) } else { arguments.extend(files) }
    }
    arguments
}

/// A backslash is part of a path, and escapes nothing.
pub fn split_command(command: &str) -> Option<Vec<String>> {
    let words = shlex::split(&command.replace('\\', "\0"))?;
    Some(words.iter().map(|word| word.replace('\0', "\\")).collect())
}

/// The standard library writes to a console in UTF-16, whatever its code page.
pub fn prepare_output() {}

/// That shows only at the next write.
pub fn has_reader_gone() -> bool {
    false
}

pub fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe || error.raw_os_error() == Some(ERROR_PIPE_NOT_CONNECTED.cast_signed())
}

/// Some drives cannot resolve links, and there the path is only made absolute.
pub fn resolve_path(path: &Path) -> io::Result<PathBuf> {
    dunce::canonicalize(path).or_else(|_| path.metadata().and(std::path::absolute(path)))
}

/// A file cannot be replaced while a virus scanner or an indexer has it open, which is not for long.
pub fn replace_file(draft: &Path, path: &Path) -> io::Result<()> {
    let is_in_use = |error: &io::Error| {
        matches!(error.raw_os_error().map(i32::cast_unsigned), Some(ERROR_ACCESS_DENIED | ERROR_SHARING_VIOLATION))
    };
    for _ in 0..40 {
        match std::fs::rename(draft, path) {
            Err(error) if is_in_use(&error) => std::thread::sleep(Duration::from_millis(50)),
            outcome => return outcome,
        }
    }
    std::fs::rename(draft, path)
}

pub fn is_reserved_name(name: &str) -> bool {
    let device = name.split('.').next().unwrap_or_default().to_ascii_lowercase();
    let is_port = |kind: &str| matches!(device.strip_prefix(kind).map(str::as_bytes), Some([b'0'..=b'9']));
    ["con", "prn", "aux", "nul"].contains(&device.as_str()) || is_port("com") || is_port("lpt")
}

// ---- Children.

#[link(name = "ntdll")]
unsafe extern "system" {
    /// The standard library does not give the handle of a child's thread, which `ResumeThread` would need.
    fn NtResumeProcess(process: HANDLE) -> i32;
}

/// The child and all that it starts are in a job, which the system ends once its only handle is closed.
pub struct TiedChild {
    pub process: Child,
    job: OwnedHandle,
}

/// The form of `JOBOBJECT_BASIC_PROCESS_ID_LIST`, with room for its list.
#[repr(C)]
struct Members {
    assigned: u32,
    listed: u32,
    ids: [usize; 1024],
}

impl TiedChild {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        // A child is born into its parent's job. So it also dies with us in the moment before it has its own.
        static OWN_JOB: OnceLock<io::Result<OwnedHandle>> = OnceLock::new();
        OWN_JOB.get_or_init(|| job_with(this_process()));
        // Suspended, so that it starts nothing before it is in the job.
        let mut child =
            command.creation_flags(processes::CREATE_SUSPENDED | processes::CREATE_NEW_PROCESS_GROUP).spawn()?;
        let started = job_with(child.as_raw_handle()).and_then(|job| {
            // SAFETY: the handle is open.
            let is_running = unsafe { NtResumeProcess(child.as_raw_handle()) } >= 0;
            if is_running { Ok(job) } else { Err(io::Error::other("the system did not let it start")) }
        });
        match started {
            Ok(job) => Ok(Self { process: child, job }),
            Err(error) => child.kill().and(Err(error)),
        }
    }

    pub fn has_ended(&mut self) -> io::Result<bool> {
        Ok(self.process.try_wait()?.is_some())
    }

    pub fn own_memory(&self) -> u64 {
        memory_of(self.process.as_raw_handle()).PagefileUsage as u64
    }

    pub fn whole_memory(&self) -> u64 {
        let members = self.ask(jobs::JobObjectBasicProcessIdList, Members { assigned: 0, listed: 0, ids: [0; 1024] });
        let access = processes::PROCESS_QUERY_LIMITED_INFORMATION | processes::PROCESS_VM_READ;
        // SAFETY: the handle is new, or null.
        let open = |&id: &usize| unsafe { owned(processes::OpenProcess(access, 0, id as u32)) }.ok();
        let opened = members.ids.iter().take(members.listed as usize).filter_map(open);
        opened.map(|process| memory_of(process.as_raw_handle()).PagefileUsage as u64).sum()
    }

    pub fn kill(&self) {
        // SAFETY: the handle is open.
        unsafe { jobs::TerminateJobObject(self.job.as_raw_handle(), u32::MAX) };
    }

    pub fn reap(mut self) -> io::Result<Ended> {
        let status = self.process.wait()?;
        let times = self
            .ask(jobs::JobObjectBasicAccountingInformation, jobs::JOBOBJECT_BASIC_ACCOUNTING_INFORMATION::default());
        Ok(Ended {
            status,
            // The system's codes for a crash are negative, as is that of `kill`.
            code: status.code().filter(|&code| code >= 0),
            cpu: Duration::from_nanos(100 * (times.TotalUserTime + times.TotalKernelTime).cast_unsigned()),
            peak_memory_bytes: memory_of(self.process.as_raw_handle()).PeakWorkingSetSize as u64,
        })
    }

    /// `record` stays as it is where the system does not say.
    fn ask<Record>(&self, kind: jobs::JOBOBJECTINFOCLASS, mut record: Record) -> Record {
        let place = (&raw mut record).cast::<c_void>();
        let size = size_of::<Record>() as u32;
        // SAFETY: the handle is open, the size is that of the record, and both kinds of record are plain integers.
        unsafe { jobs::QueryInformationJobObject(self.job.as_raw_handle(), kind, place, size, null_mut()) };
        record
    }
}

/// A new job with this process in it.
fn job_with(process: HANDLE) -> io::Result<OwnedHandle> {
    // SAFETY: the handle is new, or null.
    let job = unsafe { owned(jobs::CreateJobObjectW(null(), null())) }?;
    let mut limits = jobs::JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
    limits.BasicLimitInformation.LimitFlags =
        jobs::JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | jobs::JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION;
    let kind = jobs::JobObjectExtendedLimitInformation;
    let size = size_of_val(&limits) as u32;
    // SAFETY: the system checks the handles, and the record is of the kind and the size that are given.
    let has_joined = unsafe {
        jobs::SetInformationJobObject(job.as_raw_handle(), kind, (&raw const limits).cast(), size) != 0
            && jobs::AssignProcessToJobObject(job.as_raw_handle(), process) != 0
    };
    if has_joined { Ok(job) } else { Err(io::Error::last_os_error()) }
}

/// The caller must own the handle, unless it is null.
unsafe fn owned(handle: HANDLE) -> io::Result<OwnedHandle> {
    // SAFETY: the caller's guarantee is the one that is needed.
    unsafe { HandleOrNull::from_raw_handle(handle) }.try_into().map_err(|_| io::Error::last_os_error())
}
