//! What a pipeline can act on: verdicts on properties, `--expect`, and the question that a result records.

use serde_json::json;

use crate::support::Scratch;

/// Three tokens go from a to b, one at a time.
fn with_line() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("line.net", "pl a (3)\ntr go a -> b\n");
    scratch
}

#[test]
fn each_verdict_has_its_own_words_and_name() {
    let scratch = with_line();
    for (formula, bound, verdict, words) in [
        ("AG b < 3", 3, "violated", "is violated: each solution is a counterexample"),
        ("AG b < 3", 2, "holds_within_bound", "holds within 2 steps, but has a counterexample of 3"),
        ("AG b < 4", 2, "holds", "holds for every K"),
        ("EF b = 3", 3, "holds", "holds: each solution shows it"),
        ("EF b = 3", 2, "unmet_within_bound", "not met within 2 steps, but it is in 3"),
        ("EF b = 4", 2, "violated", "is violated: no K"),
    ] {
        scratch.write("p.formula", formula);
        for command in ["solve", "count"] {
            let ask = format!("{command} line.net -k {bound} --property p.formula --explain-timeout 60");
            scratch.run(&ask).exits(0).prints(words);
            assert_eq!(
                scratch.run(&format!("{ask} --format json")).json()["property"]["verdict"],
                verdict,
                "{formula}"
            );
        }
    }
    scratch.run("solve line.net -k 2 --property p.formula --explain-timeout 0").exits(0).prints("not met within 2");
}

#[test]
fn an_expectation_decides_the_exit_code() {
    let scratch = with_line();
    for (flags, [some, none, impossible]) in [
        ("-k 3 --target b=3", [0, 1, 1]),
        ("-k 2 --target b=3", [1, 0, 1]),
        ("-k 2 --target b=4", [1, 0, 0]),
        ("-k auto --target b=4", [1, 0, 0]),
        ("-k 1 --target b=3 --explain-timeout 0", [1, 0, 3]),
        ("-k 3 --target b=3 --timeout 0", [3, 3, 3]),
    ] {
        for (expected, code) in [("some", some), ("none", none), ("impossible", impossible)] {
            scratch.run(&format!("solve line.net {flags} --expect {expected}")).exits(code);
            scratch.run(&format!("count line.net {flags} --expect {expected}")).exits(code);
        }
    }
    scratch.run("solve line.net -k 3 --target 'b > 0' --limit 1 --expect some").exits(0);
}

#[test]
fn a_result_records_its_question_and_verifies_without_flags() {
    let scratch = with_line();
    let flags =
        "-k auto --target 'b >= 2' --via b=1 --always 'b < 3' --counts 'go > 0' --costs '{\"go\": 2}' --max-cost 9";
    let ran =
        scratch.run(&format!("solve line.net {flags} --source '{{\"a\": 4}}' --solutions all --format json")).exits(0);
    let problem = &ran.json()["problem"];
    assert_eq!(
        (&problem["net"], &problem["bound"], &problem["source"]),
        (&json!("line"), &json!(2), &json!([{"a": 4}]))
    );
    assert_eq!((&problem["waypoints"], &problem["bound_is_automatic"]), (&json!([["b=1"]]), &json!(true)));
    scratch.write("result.json", &ran.out);
    scratch.run("verify line.net result.json").exits(0).prints("verifies").prints("from a flag: bound = 2");
    scratch.run("verify line.net result.json -k auto").exits(0);
    scratch.run("verify line.net result.json -k 3").exits(1).prints("another problem");
}

#[test]
fn a_result_does_not_hide_that_its_spec_has_changed() {
    let scratch = with_line();
    scratch.write("spec.json", json!({"net": "line.net", "target": "b = 2"}).to_string());
    scratch.shell("firecount solve spec.json -k 5 --format json > result.json").exits(0);
    scratch.write("spec.json", json!({"net": "line.net", "target": "b >= 2"}).to_string());
    scratch.run("verify spec.json result.json").exits(1).prints("another problem");
}

#[test]
fn a_source_that_breaks_always_is_named_as_the_cause() {
    let scratch = with_line();
    let solve = "solve line.net -k 3 --target b=3 --always 'b < 9' --always 'a < 3'";
    scratch.run(solve).exits(0).prints("the source already breaks always a < 3");
    scratch.write("result.json", scratch.run(&format!("{solve} --format json")).out);
    scratch.run("verify line.net result.json").exits(0).prints("no K has a solution");
    let ran = scratch.run(&format!("{solve} --source [3,0] --source [2,1]")).exits(0).prints("go*2");
    assert!(ran.err.contains("source 1 already breaks"), "{}", ran.err);
}
