//! Which releases of each solver will do. The build script uses this file too.

use std::ffi::c_int;

use libloading::Library;

pub type Version = [u32; 3];

pub struct Versioning {
    pub name: &'static str,
    /// What the name of each of its functions starts with.
    pub function_prefix: &'static str,
    oldest: Version,
    ask: fn(&Library) -> Option<Version>,
}

pub const Z3: Versioning = Versioning { name: "Z3", function_prefix: "Z3_", oldest: [4, 13, 3], ask: ask_z3 };
pub const HIGHS: Versioning =
    Versioning { name: "HiGHS", function_prefix: "Highs_", oldest: [1, 15, 1], ask: ask_highs };

impl Versioning {
    pub fn supported_version(&self, library: &Library) -> Result<Version, String> {
        let name = self.name;
        let oldest = dotted(self.oldest);
        match (self.ask)(library) {
            None => Err(format!("the library is not {name}")),
            Some(found) if found < self.oldest => {
                Err(format!("{name} {} is too old; firecount needs {oldest} or later", dotted(found)))
            }
            Some(found) => Ok(found),
        }
    }
}

pub fn dotted(version: Version) -> String {
    version.map(|part| part.to_string()).join(".")
}

fn ask_z3(library: &Library) -> Option<Version> {
    type Ask = unsafe extern "C" fn(&mut u32, &mut u32, &mut u32, &mut u32);
    let [mut major, mut minor, mut patch, mut revision] = [0; 4];
    // SAFETY: the function has this type in every release.
    unsafe { library.get::<Ask>("Z3_get_version").ok()?(&mut major, &mut minor, &mut patch, &mut revision) };
    Some([major, minor, patch])
}

fn ask_highs(library: &Library) -> Option<Version> {
    // SAFETY: the three functions have this type, or give a wider integer in the same register.
    let part = |name: &str| unsafe { library.get::<unsafe extern "C" fn() -> c_int>(name).ok()?().try_into().ok() };
    Some([part("Highs_versionMajor")?, part("Highs_versionMinor")?, part("Highs_versionPatch")?])
}
