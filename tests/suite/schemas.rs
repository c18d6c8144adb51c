//! The JSON Schemas, held against the specs and against real results by an independent validator.

use std::path::PathBuf;
use std::process::Command;

use crate::support::{ROOT, Ran, Scratch, specs_in};

fn validate(schema: &str, files: &[PathBuf]) -> Ran {
    let mut command = Command::new("/usr/bin/jsonschema");
    command.args(files.iter().flat_map(|file| ["--instance".as_ref(), file.as_os_str()]));
    Ran::of(command.arg(format!("{ROOT}/schemas/{schema}.schema.json")))
}

#[test]
#[ignore = "needs jsonschema"]
fn the_spec_schema_takes_good_specs_and_not_bad_ones() {
    let scratch = Scratch::new();
    scratch.run("split specs/cell.json --parts 2 --out parts").exits(0);
    validate(
        "spec",
        &[specs_in("specs"), specs_in("tests/cases/semantics"), vec![scratch.path("parts/part-1.json")]].concat(),
    )
    .exits(0);
    for bad in ["misspelt-key", "huge-bound", "negative-tokens", "fractional-tokens"] {
        validate("spec", &[scratch.path(&format!("cases/bad/{bad}.json"))]).exits(1);
    }
}

#[test]
#[ignore = "needs jsonschema"]
fn the_result_schema_takes_every_kind_of_result() {
    let scratch = Scratch::new();
    let plain = specs_in("specs").into_iter().map(|spec| format!("'{}'", spec.display()));
    let special = [
        "specs/example1.json --decompose --tree --engine smt-int",
        "specs/cell.json --limit 1",
        "specs/cell.json --max-cost 3",
    ];
    let solve = |(number, arguments): (usize, String)| {
        scratch.write(&format!("{number}.json"), scratch.run(&format!("solve {arguments} --format json")).out)
    };
    let results: Vec<PathBuf> = plain.chain(special.map(String::from)).enumerate().map(solve).collect();
    validate("result", &results).exits(0);
    validate("result", &[scratch.write("bad.json", scratch.read("0.json").replace("\"complete\"", "\"done\""))])
        .exits(1);
}

#[test]
#[ignore = "needs jsonschema"]
fn the_crosscheck_schema_takes_every_kind_of_difference() {
    let scratch = Scratch::new();
    scratch.write("v.json", "[[9,9,9,9,9,9,0], [1,0,0,0,0,0,0], [3,3,0,3,0,3,0], [3,2,1,2,1,3,0], [3,2,1,2,1,3,0]]");
    let mut results = Vec::new();
    for flags in [
        "",
        "--plan",
        "--max-cost 24",
        "--counts 'pick = 0'",
        "--source '{\"raw\": 3, \"mill_idle\": 1}'",
        "--timeout 0",
    ] {
        let ran = scratch.run(&format!("crosscheck specs/cell.json --against v.json --format json {flags}"));
        results.push(scratch.write(&format!("{}.json", results.len()), ran.json().to_string()));
    }
    validate("crosscheck", &results).exits(0);
    validate("crosscheck", &[scratch.write("bad.json", scratch.read("0.json").replace("disagree", "no"))]).exits(1);
}
