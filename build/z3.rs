//! Chooses the pinned Z3 release, or the one that `FIRECOUNT_Z3` names.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const PINNED: &str = "5.5.0";
const OLDEST: [u32; 3] = [4, 13, 3];

pub fn link() -> Result<(), String> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let prefix = match env::var("FIRECOUNT_Z3").as_deref() {
        Err(_) | Ok("") => install_pinned()?,
        Ok("system") => PathBuf::from(output(Command::new("pkg-config").args(["--variable=prefix", "z3"]))?.trim()),
        Ok(prefix) => PathBuf::from(prefix),
    };
    let library = library(&prefix)?;
    let version = version(&library)?;
    if version < OLDEST {
        let [found, oldest] = [version, OLDEST].map(|v| v.map(|part| part.to_string()).join("."));
        return Err(format!(
            "the Z3 in {} is {found}, older than {oldest}. Unset FIRECOUNT_Z3 to use Z3 {PINNED}",
            prefix.display()
        ));
    }
    crate::loader::build(&prefix.join("include"), &library, &out)?;
    println!("cargo::rerun-if-changed={}", library.display());
    println!("cargo::rustc-link-search=native={}", out.display());
    println!("cargo::rustc-env=FIRECOUNT_Z3_PATH={}", library.display());
    println!("cargo::rustc-env=FIRECOUNT_Z3_VERSION={}", version.map(|part| part.to_string()).join("."));
    Ok(())
}

/// Unpacks the official wheel outside the checkout, so that an installed binary outlives it.
fn install_pinned() -> Result<PathBuf, String> {
    let data = env::var_os("XDG_DATA_HOME")
        .map(PathBuf::from)
        .filter(|folder| folder.is_absolute())
        .or_else(|| env::home_dir().map(|home| home.join(".local/share")))
        .ok_or("there is no home folder to keep Z3 in; set XDG_DATA_HOME")?
        .join("firecount");
    let prefix = data.join(format!("z3-{PINNED}"));
    if library(&prefix).is_ok() {
        return Ok(prefix);
    }
    if output(Command::new("python3").args(["-m", "pip", "--version"])).is_err() {
        return Err("fetching Z3 needs pip. On Debian or Ubuntu: sudo apt-get install python3-pip".to_owned());
    }
    let staging = data.join(format!("staging-{}", std::process::id()));
    output(
        Command::new("python3")
            .args(["-m", "pip", "install", "--quiet", "--no-deps", "--no-compile", "--only-binary=:all:", "--target"])
            .arg(&staging)
            .arg(format!("z3-solver=={PINNED}.0")),
    )?;
    if library(&prefix).is_err() {
        let _ = fs::remove_dir_all(&prefix);
    }
    // Losing the rename to a concurrent build is fine: it installed the same files.
    let _ = fs::rename(staging.join("z3"), &prefix);
    let _ = fs::remove_dir_all(&staging);
    Ok(prefix)
}

/// Asks the library itself, since the wheel has no version header.
fn version(library: &Path) -> Result<[u32; 3], String> {
    const ASK: &str = "import ctypes, sys; parts = [ctypes.c_uint() for _ in range(4)]; \
        ctypes.CDLL(sys.argv[1]).Z3_get_version(*map(ctypes.byref, parts)); print(*(part.value for part in parts))";
    let answer = output(Command::new("python3").args(["-c", ASK]).arg(library))?;
    let mut parts = answer.split_whitespace().map(|part| part.parse().unwrap_or(0));
    Ok([(); 3].map(|()| parts.next().unwrap_or(0)))
}

fn library(prefix: &Path) -> Result<PathBuf, String> {
    let multiarch = format!("lib/{}-linux-gnu", env::var("CARGO_CFG_TARGET_ARCH").unwrap_or_default());
    ["lib", "lib64", "bin", &multiarch]
        .iter()
        .find_map(|folder| prefix.join(folder).join("libz3.so").canonicalize().ok())
        .ok_or_else(|| format!("there is no libz3.so under {}", prefix.display()))
}

/// What the command prints, or why it failed.
pub fn output(command: &mut Command) -> Result<String, String> {
    match command.output() {
        Ok(output) if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        Ok(output) => Err(format!("{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr))),
        Err(error) => Err(format!("cannot run {command:?}: {error}")),
    }
}
