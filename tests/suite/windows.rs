//! What users meet on Windows. `scripts/test-windows` runs these under Wine, on the unpacked archive.

use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};

use crate::batches::{statuses, summary};
use crate::support::{ROOT, Ran, Scratch, endless_spec, listed, run};

fn archive() -> PathBuf {
    PathBuf::from(std::env::var_os("FIRECOUNT_TEST_EXE").unwrap()).parent().unwrap().into()
}

fn archive_as_wine_sees_it() -> String {
    format!("Z:{}", archive().display()).replace('/', "\\")
}

/// Runs one line in `cmd`, with the archive on the path.
fn cmd(scratch: &Scratch, line: &str) -> Ran {
    scratch.write("line.bat", format!("@{line}\r\n"));
    let folder = archive_as_wine_sees_it();
    Ran::of(Command::new("wine").args(["cmd", "/c", "line.bat"]).env("WINEPATH", folder).current_dir(scratch.path("")))
}

/// What `>` makes of a program's output in Windows PowerShell.
fn as_powershell_saves(text: &str) -> Vec<u8> {
    format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn furnace() -> String {
    let net =
        json!({"places": {"炉": 1, "prêt": 0}, "transitions": {"жечь🔥": {"pre": {"炉": 1}, "post": {"prêt": 1}}}});
    json!({"net": net, "bound": 2, "target": {"prêt": 1}}).to_string()
}

#[test]
fn what_powershell_saves_can_be_read_back() {
    let scratch = Scratch::new();
    let save = |name: &str, command: &str| scratch.write(name, as_powershell_saves(&scratch.run(command).exits(0).out));
    for format in ["json", "jsonl", "csv"] {
        save(&format!("result.{format}"), &format!("solve specs/cell.json --format {format}"));
        scratch.run(&format!("crosscheck specs/cell.json --engines search --against result.{format}")).exits(0);
    }
    scratch.run("verify specs/cell.json result.json").exits(0);
    scratch.run("verify specs/cell.json result.jsonl").exits(0);
    scratch.run("export specs/cell.json --to smt2 --excluding result.json").exits(0);
    save("net.pnml", "export specs/cell.json --to pnml");
    scratch.run("solve net.pnml -k 14 --target 'done = 3'").exits(0).prints("4 minimal solutions");
    scratch.run("split specs/cell.json --parts 2 --out parts").exits(0);
    save("1.json", "solve parts/part-1.json --format json");
    save("2.jsonl", "solve parts/part-2.json --format jsonl");
    scratch.run("merge specs/cell.json 1.json 2.jsonl").exits(0).prints("2 minimal solutions");
}

#[test]
#[ignore = "needs Wine"]
fn the_archive_gives_the_readmes_example_with_either_solver() {
    let readme = std::fs::read_to_string(format!("{ROOT}/README.md")).unwrap();
    let shown = readme.split_once("$ firecount solve specs/cell.json\n").unwrap().1.split_once("```").unwrap().0;
    assert_eq!(run("solve specs/cell.json").exits(0).out, shown);
    let vectors = |engine| {
        let mut vectors =
            listed(&run(&format!("solve specs/cell.json --format json --engine {engine}")).exits(0).json());
        vectors.sort();
        vectors
    };
    let expected = vectors("auto");
    assert_eq!((expected.len(), vectors("smt-bv"), vectors("ilp")), (2, expected.clone(), expected));
}

/// Unless it is told otherwise, Wine prefers its own.
#[test]
#[ignore = "needs Wine"]
fn the_solvers_run_on_the_cpp_runtime_in_the_archive() {
    let scratch = Scratch::new();
    for engine in ["smt-bv", "ilp"] {
        let mut solve = scratch.command(&format!("solve specs/cell.json --engine {engine}"));
        solve.env("WINEDLLOVERRIDES", "msvcp140,vcruntime140,vcruntime140_1=native");
        Ran::of(&mut solve).exits(0).prints("2 minimal solutions");
    }
}

/// Wine has libraries that a fresh Windows lacks, so a run cannot show this.
#[test]
#[ignore = "needs Wine"]
fn the_archive_holds_all_that_windows_lacks() {
    const OF_WINDOWS: [&str; 11] = [
        "api-ms-win-",
        "kernel32.",
        "ntdll.",
        "msvcrt.",
        "advapi32.",
        "bcryptprimitives.",
        "dbghelp.",
        "ktmw32.",
        "userenv.",
        "ws2_32.",
        "oleaut32.",
    ];
    for file in archive().read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if file.extension().is_some_and(|end| end == "exe" || end == "dll") {
            let headers =
                Ran::of(Command::new("x86_64-w64-mingw32-objdump").arg("-p").arg(&file)).exits(0).out.to_lowercase();
            for needed in headers.lines().filter_map(|line| line.trim().strip_prefix("dll name: ")) {
                let is_there =
                    archive().join(needed).exists() || OF_WINDOWS.iter().any(|name| needed.starts_with(name));
                assert!(is_there, "{file:?} needs {needed}");
            }
        }
    }
    let licences =
        ["firecount", "z3", "highs", "dependencies", "microsoft-runtime"].map(|name| format!("licences/{name}.txt"));
    for name in licences.iter().map(String::as_str).chain(["check-certificate.py"]) {
        assert!(archive().join(name).metadata().unwrap().len() > 100, "{name}");
    }
    assert!(!archive().join("bcryptprimitives.dll").exists());
}

#[test]
#[ignore = "needs Wine"]
fn paths_may_have_spaces_backslashes_and_other_scripts() {
    let scratch = Scratch::new();
    scratch.write("мои сети/网/cell.pnml", scratch.read("specs/cell.pnml"));
    scratch.write("мои сети/a b.json", json!({"net": "网\\cell.pnml", "bound": 14, "target": "done = 3"}).to_string());
    for _the_second_replaces_the_page in 0..2 {
        scratch.run(r"solve 'мои сети\a b.json' --report 'мои сети\页.html'").exits(0).prints("4 minimal solutions");
    }
    assert!(scratch.read("мои сети/页.html").starts_with("<!DOCTYPE html>"));
    scratch.run(r"batch 'мои сети\*.json' --out 'итог 1\runs'").exits(0);
    let record = &summary(&scratch, "итог 1/runs")["runs"][0];
    assert_eq!(record["status"], "complete");
    assert!(
        record["path"].as_str().is_some_and(|path| path.starts_with("Z:\\") && path.ends_with("мои сети\\a b.json"))
    );
    let deep = ["a long name for a folder"; 12].join("/");
    scratch.run(&format!("batch specs/cell.json --out '{deep}'")).exits(0);
    assert_eq!(statuses(&scratch, &deep)["cell.auto"], "complete");
}

#[test]
#[ignore = "needs Wine"]
fn json_is_ascii_and_so_survives_any_code_page() {
    let scratch = Scratch::new();
    scratch.write("spec.json", furnace());
    let commands =
        ["solve", "count", "plan", "moves", "markings", "info", "invariants"].map(|it| format!("{it} --format json"));
    for command in commands.iter().map(String::as_str).chain(["solve --format jsonl", "sequences --json --counts [1]"])
    {
        let out = scratch.run(&format!("{command} spec.json")).exits(0).out;
        assert!(out.is_ascii() && out.len() > 10, "{command}: {out}");
    }
    assert_eq!(scratch.run("solve spec.json --format json").json()["solutions"][0]["sequence"], json!(["жечь🔥"]));
    scratch.run("solve spec.json").prints("жечь🔥");
}

#[test]
#[ignore = "needs Wine"]
fn a_console_shows_names_in_their_own_script() {
    let scratch = Scratch::new();
    scratch.write("spec.json", furnace());
    scratch.shell("script -qec 'stty cols 100 rows 30; firecount solve spec.json' /dev/null").exits(0).prints("жечь");
}

#[test]
#[ignore = "needs Wine"]
fn the_manuals_calls_work_in_cmd() {
    let scratch = Scratch::new();
    let page = std::fs::read_to_string(format!("{ROOT}/docs/python.md")).unwrap();
    let calls = Vec::from_iter(page.split("system('").skip(1).map(|rest| rest.split_once("');").unwrap().0));
    assert!(calls.iter().any(|call| call.contains('"')));
    for call in calls {
        assert_eq!(cmd(&scratch, call).exits(0).json()["status"], "complete", "{call}");
    }
    cmd(&scratch, r#"firecount solve specs\cell.json --costs "{\"load_mill\": 100}" --target "done >= 1""#)
        .exits(0)
        .prints("load_mill");
    cmd(&scratch, "firecount solve specs/cell.json --target 'done = 3'").refuses("use double quotes");
}

#[test]
#[ignore = "needs Wine"]
fn a_batch_uses_no_file_name_that_windows_forbids() {
    let scratch = Scratch::new();
    // Of the reserved names, these are the ones that Wine can read.
    for name in ["lpt0", "Com0.b", "console"] {
        scratch.write(&format!("in/{name}.json"), furnace());
    }
    scratch.run("batch in --out out").exits(0);
    let runs = statuses(&scratch, "out");
    assert_eq!(Vec::from_iter(runs.keys()), ["_Com0.b.auto", "_lpt0.auto", "console.auto"]);
    scratch.run("batch in --out out --slurm").refuses("there is no Slurm on this system");
}

#[test]
#[ignore = "needs Wine"]
fn an_outside_program_is_held_to_its_limits_with_all_that_it_starts() {
    let scratch = Scratch::new();
    scratch.write("endless.json", endless_spec(40, 40));
    let folder = archive_as_wine_sees_it();
    let (right, slow) =
        ("solve --format csv {spec}", "solve endless.json --engine ilp --format csv --report {spec}.html");
    scratch.write("in/cell.json", furnace());
    let mut batch = scratch.command("batch in --out out --timeout 3");
    batch
        .arg(format!("--command=twin=\"{folder}\\firecount.exe\" {right}"))
        .arg(format!("--command=slow=cmd /c firecount {slow}"));
    Ran::of(batch.env("WINEPATH", folder)).exits(0);
    let runs = summary(&scratch, "out")["runs"].clone();
    let of = |name: &str| -> &Value { runs.as_array().unwrap().iter().find(|run| run["run"] == name).unwrap() };
    assert_eq!((&of("cell.twin")["status"], &of("cell.slow")["status"]), (&json!("complete"), &json!("timeout")));
    assert!(of("cell.auto")["machine"].as_str().unwrap().contains("Windows build"));
    scratch
        .shell(&format!("sleep 1; ! pgrep -f '[c]sv --report .*{}'", scratch.path("").file_name().unwrap().display()))
        .exits(0);
}
