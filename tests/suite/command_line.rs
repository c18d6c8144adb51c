//! Flags, output formats, early stops and signals.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{Ran, Scratch, endless_spec, listed, run, sprawling_spec};

#[test]
fn a_query_can_be_typed_as_flags() {
    let flags = r#"solve specs/cell.pnml -k 14 --target 'done = 3' --via 'milling = 1 and turning = 1'
        --costs '{"load_mill": 6, "load_lathe": 4, "rework": 3}' --format json"#;
    let (typed, stored) = (run(flags).exits(0).json(), run("solve specs/cell.json --format json").json());
    assert_eq!((&typed["fingerprint"], listed(&typed)), (&stored["fingerprint"], listed(&stored)));
}

#[test]
fn flags_override_the_spec() {
    run("solve specs/cell.json --solutions cheapest").exits(0).prints("1 cheapest solution").prints("load_lathe*2");
    run("solve specs/cell.json --counts 'load_lathe <= 1'").prints("1 minimal solution").prints("load_mill*2");
    run("solve specs/cell.json --max-cost 22").prints("No solution");
    run(r#"solve specs/cell.json --source '{"done": 3}' --via true"#).prints("No solution");
    run("solve specs/cell.json --target 'dne = 3'")
        .refuses("--target, column 1: unknown place \"dne\"; did you mean \"done\"?");
}

#[test]
fn a_net_can_be_given_as_matrices() {
    let scratch = Scratch::new();
    let net = json!({"pre": [[1, 0], [0, 2]], "post": [[0, 0], [1, 0]], "initial": [2, 0]});
    scratch.write("spec.json", json!({"net": net, "bound": 3, "target": [0, 0]}).to_string());
    assert_eq!(
        scratch.shell("firecount solve - --format json < spec.json").exits(0).json()["solutions"][0]["counts"],
        json!({"t1": 2, "t2": 1})
    );
}

#[test]
fn the_json_result_has_the_documented_shape() {
    let result = run("solve cases/semantics/waypoint-at-step-k.json --format json").exits(0).json();
    let solution = json!({"counts": {"ab": 1, "bc": 1}, "length": 2, "cost": 2, "minimal": true, "source": {"a": 1},
        "sequence": ["ab", "bc"], "waypoint_steps": [2]});
    assert_eq!(result["solutions"], json!([solution]));
    assert_eq!(
        [&result["format"], &result["status"], &result["complete_to_length"]],
        [&json!(1), &json!("complete"), &json!(2)]
    );
}

#[test]
fn csv_keeps_formulas_as_text() {
    let csv = run("solve cases/semantics/names-are-text.json --format csv").exits(0).out;
    let rows: Vec<csv::StringRecord> =
        csv::ReaderBuilder::new().has_headers(false).from_reader(csv.as_bytes()).records().flatten().collect();
    assert_eq!((&rows[0][3], &rows[0][4], &rows[1][6]), ("'=1+1", "<b>\"t\"</b>", "'=1+1 <b>\"t\"</b>"));
}

#[test]
fn names_of_every_length_are_written_whole() {
    let (scratch, names) = (Scratch::new(), Vec::from_iter((1..40).map(|length| "t".repeat(length))));
    scratch.write(
        "net.net",
        names.iter().map(|name| format!("tr {name} a -> p{name}\n")).collect::<String>() + "pl a (1)",
    );
    let result = scratch.run("solve net.net -k 1 --target 'a = 0' --format json").exits(0).json();
    let written =
        result["solutions"].as_array().unwrap().iter().map(|it| json!([it["counts"], it["marking"], it["sequence"]]));
    let written = Vec::from_iter(written);
    assert!(names.iter().all(|name| written.contains(&json!([{name: 1}, {format!("p{name}"): 1}, [name]]))));
}

#[test]
fn the_version_names_the_linked_solvers() {
    let scratch = Scratch::new();
    let version_with = |library: &str| Ran::of(scratch.command("--version").env("FIRECOUNT_Z3_LIBRARY", library));
    let built_with = format!("(z3 {}, highs 1.", env!("FIRECOUNT_Z3_VERSION"));
    version_with("").exits(0).prints(&built_with);
    version_with(env!("FIRECOUNT_Z3_PATH")).exits(0).prints(&built_with);
    version_with("no-such-libz3.so").exits(0).prints("(z3 unavailable, highs 1.");
}

#[test]
#[cfg(not(feature = "highs-from-source"))]
fn a_missing_solver_fails_only_the_engines_that_need_it() {
    let scratch = Scratch::new();
    for (variable, solver, engine) in
        [("FIRECOUNT_Z3_LIBRARY", "Z3", "smt-bv"), ("FIRECOUNT_HIGHS_LIBRARY", "HiGHS", "ilp")]
    {
        let solve = |flags: &str| {
            Ran::of(
                scratch.command(&format!("solve specs/cell.json --engine {flags}")).env(variable, "specs/cell.json"),
            )
        };
        let failed = solve(engine).exits(4);
        assert!(failed.err.contains(&format!("cannot load {solver}")) && failed.err.contains(variable), "{failed:?}");
        solve("search").exits(0).prints("2 minimal solutions");
        solve("auto").exits(0).prints("2 minimal solutions");
    }
}

/// With n free transitions there are C(length + n - 1, n - 1) vectors of each length.
fn assert_truly_partial(lines: &str, transitions: u64, stopped_by: &str) {
    let summary: Value = serde_json::from_str(lines.lines().last().unwrap()).unwrap();
    assert_eq!((&summary["status"], &summary["stopped_by"]), (&json!("partial"), &json!(stopped_by)));
    for length in 1..=summary["complete_to_length"].as_i64().unwrap() {
        let expected = (1..transitions).fold(1, |count, i| count * (length as u64 + i) / i);
        assert_eq!(lines.matches(&format!("\"length\":{length},")).count() as u64, expected, "length {length}");
    }
}

#[test]
fn every_engine_stops_at_the_time_limit_with_a_true_partial_result() {
    let scratch = Scratch::new();
    scratch.write("spec.json", endless_spec(12, 40));
    for engine in ["auto", "auto --threads 1", "search", "smt-counts", "smt-bv", "smt-int", "ilp"] {
        assert_truly_partial(
            &scratch.run(&format!("solve spec.json --engine {engine} --timeout 0.2 --format jsonl")).exits(3).out,
            12,
            "timeout",
        );
    }
}

#[test]
fn ctrl_c_gives_a_true_partial_result() {
    let scratch = Scratch::new();
    scratch.write("spec.json", endless_spec(12, 40));
    for engine in ["auto", "smt-counts", "smt-bv", "ilp"] {
        let mut child = scratch
            .command(&format!("solve spec.json --engine {engine} --format jsonl"))
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut out, mut lines) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        out.read_line(&mut lines).unwrap();
        scratch.shell(&format!("kill -INT {}", child.id())).exits(0);
        out.read_to_string(&mut lines).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(3));
        assert_truly_partial(&lines, 12, "interrupted");
    }
}

#[test]
fn a_search_that_outgrows_its_memory_gives_way_or_ends_as_partial() {
    let scratch = Scratch::new();
    scratch.write("spec.json", sprawling_spec(12, 40));
    assert_truly_partial(
        &scratch.run("solve spec.json --engine search --memory 8M --format jsonl").exits(3).out,
        12,
        "memory",
    );
    // The search would try every way to fire sixty times; the state equation leaves one.
    let only_t0 =
        "--target 'p = 60' -k 60 --counts 't1 + t2 + t3 + t4 + t5 + t6 + t7 + t8 + t9 + t10 + t11 - t0 <= -60'";
    scratch.run(&format!("solve spec.json {only_t0} --memory 100M --threads 1")).exits(0).prints("t0*60\n");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let scratch = Scratch::new();
    scratch.write("spec.json", endless_spec(12, 40));
    for command in [
        "solve spec.json",
        "solve spec.json --engine smt-bv --format csv",
        "sequences spec.json --counts [3,3,3,3,3,3,3,3,3,3,3,3]",
    ] {
        let ran = scratch.shell(&format!("firecount {command} | head -n 1")).exits(0);
        assert_eq!((ran.out.lines().count(), &*ran.err), (1, ""));
    }
}

#[test]
fn a_terminal_shows_progress() {
    let scratch = Scratch::new();
    scratch.write("spec.json", endless_spec(12, 40));
    let ran = scratch.shell("TERM=xterm script -qec 'stty cols 100 rows 20; firecount solve spec.json --engine ilp --timeout 1.5 > /dev/null' /dev/null");
    ran.exits(3).prints("] length ").prints("so far");
}

#[test]
fn completions_and_the_man_page_cover_the_commands() {
    let scratch = Scratch::new();
    scratch.shell("firecount completions bash > script && bash -n script && cat script").exits(0).prints("--max-cost");
    scratch.run("man").exits(0).prints(".TH firecount 1").prints("crosscheck");
    scratch.run("man --out man1").exits(0);
    assert!(scratch.read("man1/firecount-solve.1").contains("\\-\\-via"));
}
