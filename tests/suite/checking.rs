//! `crosscheck` and `verify` pass what is right, and fail each way of being wrong.

use serde_json::{Value, json};

use crate::support::{Scratch, run};

const SPEC: &str = "specs/vehicle.json";

fn tampered(change: impl FnOnce(&mut Vec<Value>)) -> Scratch {
    let scratch = Scratch::new();
    let mut result = scratch.run(&format!("solve {SPEC} --format json")).exits(0).json();
    change(result["solutions"].as_array_mut().unwrap());
    scratch.write("result.json", result.to_string());
    scratch
}

fn both_fail(scratch: &Scratch, verify_says: &str, crosscheck_says: &str) {
    scratch.run(&format!("verify {SPEC} result.json")).exits(1).prints(verify_says);
    scratch.run(&format!("crosscheck {SPEC} --against result.json")).exits(1).prints(crosscheck_says);
}

#[test]
fn a_true_result_passes_in_every_format() {
    let scratch = Scratch::new();
    for spec in
        [SPEC, "specs/mutex.json", "cases/semantics/names-are-text.json", "cases/semantics/source-is-target.json"]
    {
        for format in ["json", "jsonl", "csv"] {
            scratch.write("result", scratch.run(&format!("solve {spec} --format {format}")).exits(0).out);
            scratch.run(&format!("crosscheck {spec} --against result")).exits(0).prints("All agree");
            if format != "csv" {
                scratch.run(&format!("verify {spec} result")).exits(0).prints("Not checked: completeness");
            }
        }
    }
}

#[test]
fn a_stored_result_of_format_1_still_verifies() {
    run("verify specs/cell.json cases/result-format-1.json").exits(0).prints("verifies: 2 solutions");
}

#[test]
fn a_dropped_vector_fails() {
    let scratch = tampered(|solutions| drop(solutions.remove(1)));
    both_fail(
        &scratch,
        "written with 7 solutions, but lists 6",
        "result.json is wrong: missing: depot_to_hub hub_to_store store_to_charger",
    );
}

#[test]
fn an_added_vector_fails() {
    let mut all = run(&format!("solve {SPEC} --solutions all --format json")).json();
    let dominated =
        all["solutions"].as_array_mut().unwrap().iter_mut().rfind(|solution| solution["minimal"] == false).unwrap();
    dominated["minimal"] = json!(true);
    both_fail(&tampered(|solutions| solutions.push(dominated.clone())), "solution 8: it is not minimal", "non-minimal");
    both_fail(&tampered(|solutions| solutions.push(solutions[6].clone())), "duplicate of solution 7", "duplicate");
}

#[test]
fn a_broken_witness_fails() {
    let scratch = tampered(|solutions| solutions[0]["sequence"].as_array_mut().unwrap().reverse());
    both_fail(&scratch, "\"line_to_depot\" is not enabled at step 1", "witness does not replay");
    both_fail(
        &tampered(|solutions| solutions[0]["counts"]["charge"] = json!(1)),
        "counts are not those",
        "inadmissible",
    );
    both_fail(
        &tampered(|solutions| solutions[0]["waypoint_steps"] = json!([1, 4])),
        "waypoint_steps",
        "waypoint_steps",
    );
    both_fail(&tampered(|solutions| solutions[0]["source"] = json!({"depot": 1, "battery": 9})), "source", "source");
}

#[test]
fn a_wrong_order_fails_to_verify() {
    tampered(|solutions| solutions.reverse())
        .run(&format!("verify {SPEC} result.json"))
        .exits(1)
        .prints("out of order");
}

#[test]
fn a_result_of_another_problem_fails() {
    let scratch = Scratch::new();
    scratch.write("result.json", scratch.run(&format!("solve {SPEC} --always 'battery >= 0' --format json")).out);
    both_fail(&scratch, "another problem", "another problem");
}

#[test]
fn a_plain_list_is_told_apart_vector_by_vector() {
    let scratch = Scratch::new();
    // Of the minimal ab ba ag: an inadmissible vector and a dominated one, twice, but not itself.
    let lists = [
        "0,0,1\n2,2,1\n2,2,1\n",
        "My results\r\nag;ab;ba;length\r\n1;0;0;1\r\n;;;\r\n1,0;2,0;2,0;5\r\n1;2;2;5\r\n",
        "   0.0000000e+00   0.0000000e+00   1.0000000e+00   1\n 2 2 1 1\n 2 2 1 1\n",
        "ab,0,2,2\nba,0,2,2\nag,1,1,1\n",
        r#"[[0, 0, 1], {"ab": 2, "ba": 2, "ag": 1}, {"counts": [2, 2, 1]}]"#,
    ];
    for list in lists {
        scratch.write("theirs", list);
        let ran = scratch.run("crosscheck cases/semantics/minimal-among-waypoint-paths.json --against theirs").exits(1);
        let ran = ran.prints("theirs is wrong: inadmissible: ag\n").prints("theirs is wrong: missing: ab ba ag\n");
        ran.prints("non-minimal: ab*2 ba*2 ag").prints("duplicate: ab*2 ba*2 ag").prints("4 differences");
    }
    scratch.write("theirs", "1,1\n");
    scratch.run("crosscheck cases/semantics/minimal-among-waypoint-paths.json --against theirs").refuses("length 2");
}

#[test]
fn the_default_engines_agree() {
    for spec in ["cell", "vehicle", "mutex"] {
        run(&format!("crosscheck specs/{spec}.json")).exits(0).prints("smt-counts").prints("ilp").prints("All agree");
    }
}

#[test]
fn a_partial_answer_is_compared_as_far_as_it_goes() {
    let scratch = Scratch::new();
    scratch.write("result.json", scratch.run(&format!("solve {SPEC} --limit 3 --format json")).exits(3).out);
    scratch.run(&format!("verify {SPEC} result.json")).exits(0).prints("marked partial");
    scratch.run(&format!("crosscheck {SPEC} --against result.json")).exits(3).prints("only up to length 6");
    scratch.run(&format!("crosscheck {SPEC} --timeout 0")).exits(3).prints("stopped early");
}
