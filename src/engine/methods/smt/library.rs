//! Loading Z3, which only a run that calls it pays for.

use std::env;
use std::ffi::{CStr, CString, OsString, c_char};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use crate::engine::interface::task::Halt;
use crate::memory;

/// Names a `libz3.so` to load in place of the one that the build chose.
const OTHER_LIBRARY: &str = "FIRECOUNT_Z3_LIBRARY";
const PACKAGED_LIBRARY: &str = "firecount-libz3.so";
const OLDEST: [u32; 3] = [4, 13, 3];

unsafe extern "C" {
    /// From `build/loader.c`.
    fn firecount_load_z3(path: *const c_char) -> *const c_char;
}

/// The Z3 that a package ships, beside the program or beside the shared library that this code is in.
fn packaged_library() -> Option<OsString> {
    // SAFETY: all zeros is a valid `Dl_info`. If `dladdr` sets the name, that is terminated and stays loaded.
    let own_file = unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        libc::dladdr(packaged_library as *const libc::c_void, &mut info);
        info.dli_fname.as_ref().map(|name| PathBuf::from(OsString::from_vec(CStr::from_ptr(name).to_bytes().to_vec())))
    };
    // For the program itself that name is only what it was called by, so only a full path is believed.
    let files = own_file.filter(|file| file.is_absolute()).into_iter().chain(env::current_exe().ok());
    files.map(|file| file.with_file_name(PACKAGED_LIBRARY)).find(|library| library.is_file()).map(OsString::from)
}

fn other_library() -> Option<OsString> {
    env::var_os(OTHER_LIBRARY).filter(|path| !path.is_empty())
}

pub fn load() -> Result<(), Halt> {
    static IS_LOADED: Mutex<bool> = Mutex::new(false);
    let mut is_loaded = IS_LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    if *is_loaded {
        return Ok(());
    }
    let path = other_library().or_else(packaged_library).unwrap_or_else(|| env!("FIRECOUNT_Z3_PATH").into());
    let path = CString::new(path.into_vec()).unwrap_or_default();
    // SAFETY: the path is terminated, and so is the message if there is one.
    let failure = unsafe { firecount_load_z3(path.as_ptr()).as_ref().map(|message| CStr::from_ptr(message)) };
    match failure.map(CStr::to_string_lossy) {
        Some(_) if memory::is_nearly_exhausted() => return Err(Halt::OutOfMemory),
        Some(cause) => return Err(Halt::failure(format!("cannot load Z3: {cause}; {OTHER_LIBRARY} can name a copy"))),
        None if reported_version() < OLDEST => {
            let (found, oldest) = (dotted(reported_version()), dotted(OLDEST));
            return Err(Halt::failure(format!("Z3 {found} is too old; firecount needs {oldest} or later")));
        }
        None => *is_loaded = true,
    }
    Ok(())
}

/// The version of the Z3 that a run would use. Only another than the build's has to be loaded to tell.
pub fn version() -> String {
    if other_library().is_none() {
        return env!("FIRECOUNT_Z3_VERSION").into();
    }
    load().map_or("unavailable".into(), |()| dotted(reported_version()))
}

fn reported_version() -> [u32; 3] {
    let [mut major, mut minor, mut patch, mut revision] = [0; 4];
    // SAFETY: the four pointers are to live locals.
    unsafe { z3_sys::Z3_get_version(&mut major, &mut minor, &mut patch, &mut revision) };
    [major, minor, patch]
}

fn dotted(version: [u32; 3]) -> String {
    version.map(|part| part.to_string()).join(".")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_version_that_results_record_is_the_loaded_one() {
        load().unwrap();
        assert_eq!(dotted(reported_version()), version());
    }
}
