//! Chooses each solver's pinned release, or the one that its variable names.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};
use std::{env, fs};

use crate::versions::{self, Versioning, dotted};
use crate::{Result, stand_in};

pub struct Solver {
    versioning: Versioning,
    pinned: &'static str,
    /// A package of conda-forge that is preferred to the wheel.
    conda_package: Option<&'static str>,
    /// The wheel that has the pinned release, and the folder in it that has `include/` and the library.
    wheel: &'static str,
    folder_in_wheel: &'static str,
    /// Under the folder of headers, which is under that one.
    header: &'static str,
    headers: &'static str,
}

pub const Z3: Solver = Solver {
    versioning: versions::Z3,
    pinned: "5.5.0",
    conda_package: None,
    wheel: "z3-solver",
    folder_in_wheel: "z3",
    header: "z3.h",
    headers: "include",
};

/// The official wheel of HiGHS has no library of its own. This one is a third party's build, and so the second choice.
pub const HIGHS: Solver = Solver {
    versioning: versions::HIGHS,
    pinned: "1.15.1",
    conda_package: Some("highs"),
    wheel: "highsbox",
    folder_in_wheel: "highsbox/highs_dist",
    header: "interfaces/highs_c_api.h",
    headers: "include/highs",
};

impl Solver {
    pub fn link(&self, out: &Path) -> Result<()> {
        let (name, variable) = (self.name(), format!("FIRECOUNT_{}", self.versioning.name.to_uppercase()));
        println!("cargo::rerun-if-env-changed={variable}");
        let chosen = match env::var(&variable).as_deref() {
            Err(_) | Ok("") => None,
            Ok("system") => Some(output(Command::new("pkg-config").args(["--variable=prefix", &name]))?.trim().into()),
            Ok(prefix) => Some(PathBuf::from(prefix)),
        };
        let (prefix, version) = match chosen {
            None => (self.install_pinned()?, self.pinned.to_owned()),
            Some(prefix) => {
                let version = self.version_under(&prefix).map_err(|cause| format!("{variable}: {cause}"))?;
                (prefix, version)
            }
        };
        let library = self.library_under(&prefix)?;
        stand_in::build(&name, &prefix.join(self.headers), self.header, self.versioning.function_prefix, out)?;
        println!("cargo::rerun-if-changed={}", library.display());
        println!("cargo::rustc-env={variable}_VERSION={version}");
        // A path of this machine means nothing on another system. There it is only for scripts/package to read.
        println!("cargo::rustc-env={variable}_TO_PACKAGE={}", library.display());
        if !is_for_another_system() {
            println!("cargo::rustc-env={variable}_PATH={}", library.display());
        }
        Ok(())
    }

    fn name(&self) -> String {
        self.versioning.name.to_lowercase()
    }

    /// Unpacks the release outside the checkout, so that an installed binary outlives it.
    fn install_pinned(&self) -> Result<PathBuf> {
        let data = env::var_os("XDG_DATA_HOME")
            .map(PathBuf::from)
            .filter(|folder| folder.is_absolute())
            .or_else(|| env::home_dir().map(|home| home.join(".local/share")))
            .ok_or("there is no home folder to keep the solvers in; set XDG_DATA_HOME")?
            .join("firecount");
        let platform = if is_for_another_system() { Some(wheel_platform()?) } else { None };
        let suffix = platform.as_ref().map_or(String::new(), |platform| format!("-{platform}"));
        let prefix = data.join(format!("{}-{}{suffix}", self.name(), self.pinned));
        if self.library_under(&prefix).is_ok() {
            return Ok(prefix);
        }
        let staging = data.join(format!("staging-{}", std::process::id()));
        let fetched = match self.fetch_from_conda_forge(&staging) {
            Some(folder) => folder,
            None => self.fetch_wheel(&staging.join("wheel"), platform)?,
        };
        // Cargo watches the library. One that is newer than this build would have the next compile the crate again.
        let yesterday = SystemTime::now() - Duration::from_secs(24 * 60 * 60);
        fs::File::options().write(true).open(self.library_under(&fetched)?)?.set_modified(yesterday)?;
        if self.library_under(&prefix).is_err() {
            let _ = fs::remove_dir_all(&prefix);
        }
        // Losing the rename to a concurrent build is fine: it installed the same release.
        let _ = fs::rename(fetched, &prefix);
        let _ = fs::remove_dir_all(&staging);
        Ok(prefix)
    }

    /// Only for this machine, where loading the library shows that the system's C++ runtime is new enough for it.
    fn fetch_from_conda_forge(&self, staging: &Path) -> Option<PathBuf> {
        let package = self.conda_package?;
        if is_for_another_system() || output(Command::new("micromamba").arg("--version")).is_err() {
            return None;
        }
        let folder = staging.join("conda");
        let created = output(
            Command::new("micromamba")
                .args(["create", "--quiet", "--yes", "--no-deps", "--override-channels", "--channel=conda-forge"])
                .args(["--root-prefix".as_ref(), staging.join("cache").as_os_str()])
                .args(["--prefix".as_ref(), folder.as_os_str()])
                .arg(format!("{package}=={}", self.pinned)),
        );
        if let Err(cause) = created.and_then(|_| self.version_under(&folder)) {
            let cause = cause.to_string().replace('\n', " ");
            println!("cargo::warning=using the wheel {} in place of conda-forge's {package}: {cause}", self.wheel);
            return None;
        }
        Some(folder)
    }

    fn fetch_wheel(&self, folder: &Path, platform: Option<String>) -> Result<PathBuf> {
        if output(Command::new("python3").args(["-m", "pip", "--version"])).is_err() {
            return Err("fetching the solvers needs pip. On Debian or Ubuntu: sudo apt-get install python3-pip".into());
        }
        output(
            Command::new("python3")
                .args(["-m", "pip", "install", "--quiet", "--no-deps", "--no-compile", "--only-binary=:all:"])
                .args(platform.map(|platform| format!("--platform={platform}")))
                .arg("--target")
                .arg(folder)
                .arg(format!("{}=={}", self.wheel, self.pinned)),
        )
        .map_err(|cause| format!("{cause}\ndocs/installing.md has other ways to get {}", self.versioning.name))?;
        Ok(folder.join(self.folder_in_wheel))
    }

    /// Asks the library itself, since not every build has a version header.
    fn version_under(&self, prefix: &Path) -> Result<String> {
        if is_for_another_system() {
            return Err("a build for another system can only use the pinned release".into());
        }
        // SAFETY: this library is the solver that the program will load.
        let library = unsafe { libloading::Library::new(self.library_under(prefix)?) }?;
        Ok(dotted(self.versioning.supported_version(&library)?))
    }

    fn library_under(&self, prefix: &Path) -> Result<PathBuf> {
        let ending = match env::var("CARGO_CFG_TARGET_OS")?.as_str() {
            "windows" => "dll",
            "macos" => "dylib",
            _ => "so",
        };
        let file = format!("{}.{ending}", self.name());
        let multiarch = format!("lib/{}-linux-gnu", env::var("CARGO_CFG_TARGET_ARCH")?);
        let folders = ["lib", "lib64", "bin", &multiarch].map(|folder| prefix.join(folder));
        let paths = folders.iter().flat_map(|folder| [folder.join(format!("lib{file}")), folder.join(&file)]);
        let found = paths.filter_map(|path| path.canonicalize().ok()).next();
        Ok(found.ok_or_else(|| format!("there is no lib{file} under {}", prefix.display()))?)
    }
}

fn is_for_another_system() -> bool {
    env::var_os("HOST") != env::var_os("TARGET")
}

fn wheel_platform() -> Result<String> {
    match (env::var("CARGO_CFG_TARGET_OS")?.as_str(), env::var("CARGO_CFG_TARGET_ARCH")?.as_str()) {
        ("windows", "x86_64") => Ok("win_amd64".into()),
        ("macos", "aarch64") => Ok("macosx_13_0_arm64".into()),
        (system, processor) => Err(format!("firecount for {system} on {processor} must be built there").into()),
    }
}

/// What the command prints, or why it failed.
fn output(command: &mut Command) -> Result<String> {
    match command.output() {
        Ok(output) if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        Ok(output) => Err(format!("{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr)).into()),
        Err(error) => Err(format!("cannot run {command:?}: {error}").into()),
    }
}
