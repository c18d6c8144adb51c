//! Names the missing build tools, which the solver crates would report only as a panic.

use std::env;
use std::path::Path;
use std::process::Command;

pub fn check() -> Result<(), String> {
    let tool = |variable: &str, default: &str| env::var(variable).unwrap_or_else(|_| default.to_owned());
    let missing: Vec<&str> = [
        ("g++", env::var_os("CXX").is_some() || runs("c++", &["--version"])),
        ("make", env::var_os("CMAKE_GENERATOR").is_some() || runs("make", &["--version"])),
        ("cmake", runs(&tool("CMAKE", "cmake"), &["--version"])),
        ("libclang-dev", has_libclang()),
    ]
    .into_iter()
    .filter_map(|(package, present)| (!present).then_some(package))
    .collect();
    if missing.is_empty() {
        return Ok(());
    }
    let packages = missing.join(" ");
    Err(format!("compiling HiGHS needs {packages}. On Debian or Ubuntu: sudo apt-get install {packages}"))
}

pub fn runs(program: &str, arguments: &[&str]) -> bool {
    Command::new(program).args(arguments).output().is_ok_and(|output| output.status.success())
}

/// Only Debian's layout is known here; elsewhere the search is left to bindgen.
fn has_libclang() -> bool {
    if env::var_os("LIBCLANG_PATH").is_some() || !Path::new("/etc/debian_version").exists() {
        return true;
    }
    let folders = Path::new("/usr/lib").read_dir().into_iter().flatten().flatten();
    folders
        .filter(|folder| folder.file_name().to_string_lossy().starts_with("llvm"))
        .any(|folder| folder.path().join("lib/libclang.so.1").exists())
}
