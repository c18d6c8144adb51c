//! Running the binary and the library from tests.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use firecount::{Engine, Options, Outcome, Problem, Solution};
use serde_json::Value;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const ENGINES: [Engine; 6] =
    [Engine::Auto, Engine::Search, Engine::SmtCounts, Engine::SmtBv, Engine::SmtInt, Engine::Ilp];

pub type Vector = BTreeMap<String, u64>;

/// The program under test. `scripts/test-windows` names one that starts the Windows build under Wine.
fn program() -> PathBuf {
    std::env::var_os("FIRECOUNT_TEST_PROGRAM").map_or(env!("CARGO_BIN_EXE_firecount").into(), PathBuf::from)
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command
            .output()
            .unwrap_or_else(|error| panic!("cannot run {command:?}: {error}; scripts/test --all installs it"));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.out.contains(text), "no {text:?} in:\n{}\n{}", self.out, self.err);
        self
    }

    /// Exit 2, nothing on standard output, and this in the message.
    #[track_caller]
    pub fn refuses(self, text: &str) -> Self {
        assert!(
            self.err.contains(text) && self.out.is_empty(),
            "no refusal with {text:?}:\n{}\n{}",
            self.out,
            self.err
        );
        self.exits(2)
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}:\n{}\n{}", self.out, self.err))
    }
}

/// A scratch folder in which the program runs.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        std::os::unix::fs::symlink(Path::new(ROOT).join("specs"), scratch.path("specs")).unwrap();
        std::os::unix::fs::symlink(Path::new(ROOT).join("tests/cases"), scratch.path("cases")).unwrap();
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The program with these arguments, split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(program());
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    /// A bash script with the program on its path.
    pub fn shell(&self, script: &str) -> Ran {
        let path = format!("{}:{}", program().parent().unwrap().display(), std::env::var("PATH").unwrap());
        Ran::of(
            Command::new("bash").args(["-o", "pipefail", "-c", script]).env("PATH", path).current_dir(self.0.path()),
        )
    }

    pub fn problem(&self, spec: &Value) -> Problem {
        Problem::from_spec(self.write("spec.json", spec.to_string())).unwrap_or_else(|error| panic!("{error}\n{spec}"))
    }
}

pub fn run(arguments: &str) -> Ran {
    Scratch::new().run(arguments)
}

pub fn solve_whole(problem: &Problem, options: &Options) -> Result<Vec<Solution>, firecount::Error> {
    let mut run = firecount::solve(problem, options);
    let solutions = run.by_ref().collect();
    assert_eq!(run.finish()?, Outcome::Complete);
    Ok(solutions)
}

pub fn vector(solution: &Solution) -> Vector {
    solution.counts().map(|(name, count)| (name.to_owned(), count)).collect()
}

/// The vectors of a JSON result in order, each with its `minimal` flag.
pub fn listed(result: &Value) -> Vec<(Vector, bool)> {
    let entry =
        |solution: &Value| (serde_json::from_value(solution["counts"].clone()).unwrap(), solution["minimal"] == true);
    result["solutions"].as_array().unwrap().iter().map(entry).collect()
}

/// The JSON files of one of the project's folders.
pub fn specs_in(folder: &str) -> Vec<PathBuf> {
    let files = Path::new(ROOT).join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut specs: Vec<PathBuf> = files.filter(|path| path.extension().is_some_and(|end| end == "json")).collect();
    specs.sort();
    assert!(!specs.is_empty());
    specs
}

/// Seeds for a property test. `FIRECOUNT_TEST_SCALE=50` runs fifty times as many, and 0.2 a fifth.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let scale: f64 = std::env::var("FIRECOUNT_TEST_SCALE").map_or(1.0, |scale| scale.parse().unwrap());
    0..(count as f64 * scale).ceil() as u64
}

/// More solutions than anyone can wait for: `n` transitions that fire freely.
pub fn endless_spec(n: usize, bound: usize) -> String {
    let transitions: serde_json::Map<_, _> =
        (0..n).map(|t| (format!("t{t}"), serde_json::json!({"post": {"p": 1}}))).collect();
    serde_json::json!({"net": {"places": {"p": 0}, "transitions": transitions}, "bound": bound, "target": "true", "solutions": "all"}).to_string()
}

/// The solutions of [`endless_spec`], but each ends in a marking of its own, so that they outgrow any memory.
pub fn sprawling_spec(n: usize, bound: usize) -> String {
    let mut spec: serde_json::Value = serde_json::from_str(&endless_spec(n, bound)).unwrap();
    for t in 0..n {
        spec["net"]["places"][format!("q{t}")] = 0.into();
        spec["net"]["transitions"][format!("t{t}")]["post"][format!("q{t}")] = 1.into();
    }
    // It holds after any step, and so loses only the empty solution. It keeps the sweep away, and the places from being dropped.
    let places = Vec::from_iter((0..n).map(|t| format!("q{t}")));
    spec["waypoints"] = serde_json::json!([format!("p = {}", places.join(" + "))]);
    spec.to_string()
}
