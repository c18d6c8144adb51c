//! Loading Z3 and HiGHS, which only a run that calls them pays for. The calls come through `build/stand_in.rs`.

mod versions;

use std::env::{self, consts::DLL_EXTENSION};
use std::ffi::{CStr, c_char, c_void};
use std::path::PathBuf;
use std::sync::OnceLock;

use libloading::Library;

use crate::control::Halt;
use crate::{memory, system};
use versions::{Version, Versioning, dotted};

pub struct Solver {
    versioning: Versioning,
    /// Names a library to load in place of the one that the build chose.
    variable: &'static str,
    /// A build for another system has no path, and one that compiles the solver in has no version either.
    built_with_path: Option<&'static str>,
    built_with_version: Option<&'static str>,
    loaded: OnceLock<(Library, Version)>,
}

pub static Z3: Solver = Solver {
    versioning: versions::Z3,
    variable: "FIRECOUNT_Z3_LIBRARY",
    built_with_path: option_env!("FIRECOUNT_Z3_PATH"),
    built_with_version: option_env!("FIRECOUNT_Z3_VERSION"),
    loaded: OnceLock::new(),
};

pub static HIGHS: Solver = Solver {
    versioning: versions::HIGHS,
    variable: "FIRECOUNT_HIGHS_LIBRARY",
    built_with_path: option_env!("FIRECOUNT_HIGHS_PATH"),
    built_with_version: option_env!("FIRECOUNT_HIGHS_VERSION"),
    loaded: OnceLock::new(),
};

impl Solver {
    pub fn load(&self) -> Result<(), Halt> {
        match self.loaded() {
            Ok(_) => Ok(()),
            Err(_) if memory::is_nearly_exhausted() => Err(Halt::OutOfMemory),
            Err(message) => Err(Halt::failure(message)),
        }
    }

    /// The version that a run would use. Only another library than the build's has to be loaded to tell.
    pub fn version(&self) -> String {
        match self.built_with_version {
            Some(version) if self.other_library().is_none() => version.into(),
            _ => self.loaded().map_or("unavailable".into(), |&(_, version)| dotted(version)),
        }
    }

    fn loaded(&self) -> Result<&(Library, Version), String> {
        if let Some(loaded) = self.loaded.get() {
            return Ok(loaded);
        }
        let name = self.versioning.name;
        let variable = self.variable;
        let failure = |cause: String| format!("cannot load {name}: {cause}; {variable} can name a copy");
        let path = self.other_library().or_else(|| self.packaged_library()).or(self.built_with_path.map(PathBuf::from));
        let path = path.ok_or_else(|| failure(format!("{} is not beside the program", self.packaged_name())))?;
        let library = system::open_library(&path).map_err(failure)?;
        let version = self.versioning.supported_version(&library).map_err(failure)?;
        // Two threads that get this far have the same library, of which the system counts the users.
        Ok(self.loaded.get_or_init(|| (library, version)))
    }

    fn other_library(&self) -> Option<PathBuf> {
        env::var_os(self.variable).filter(|path| !path.is_empty()).map(PathBuf::from)
    }

    /// The one that a package ships, beside the shared library that this code is in or beside the program.
    fn packaged_library(&self) -> Option<PathBuf> {
        let files = system::file_of_this_code().into_iter().chain(env::current_exe().ok());
        files.map(|file| file.with_file_name(self.packaged_name())).find(|library| library.is_file())
    }

    fn packaged_name(&self) -> String {
        format!("firecount-lib{}.{DLL_EXTENSION}", self.versioning.name.to_lowercase())
    }
}

/// For the stand-ins. firecount has loaded the solver by now, but a program that also uses it by itself may not have.
#[unsafe(no_mangle)]
unsafe extern "C" fn firecount_solver_function(name: *const c_char) -> *mut c_void {
    // SAFETY: a stand-in passes a string literal.
    let name = unsafe { CStr::from_ptr(name) }.to_string_lossy();
    let solver = if name.starts_with(Z3.versioning.function_prefix) { &Z3 } else { &HIGHS };
    // SAFETY: the address is only passed on, and the library is never unloaded.
    let address = |(library, _): &(Library, Version)| unsafe { library.get::<*mut c_void>(&*name).ok().map(|it| *it) };
    let missing = || format!("this {} has no {name}", solver.versioning.name);
    match solver.loaded().and_then(|loaded| address(loaded).ok_or_else(missing)) {
        Ok(address) => address,
        Err(message) => system::fail_at_once(&format!("error: {message}\n")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_version_that_results_record_is_the_loaded_one() {
        for solver in [&Z3, &HIGHS].into_iter().filter(|solver| solver.built_with_version.is_some()) {
            assert_eq!(dotted(solver.loaded().unwrap().1), solver.version());
        }
    }
}
