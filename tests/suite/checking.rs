//! `crosscheck` and `verify` pass what is right, and fail each way of being wrong.

use serde_json::{Value, json};

use crate::support::{Scratch, endless_spec, run};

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
    let mut spec: Value = serde_json::from_str(&scratch.read(SPEC)).unwrap();
    spec["max_cost"] = 1000.into();
    scratch.write("other.json", spec.to_string());
    scratch.write("result.json", scratch.run("solve other.json --format json").exits(0).out);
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

#[test]
fn a_list_is_never_read_with_a_part_dropped() {
    let scratch = Scratch::new();
    scratch.write("net.net", "pl bin (2)\ntr one bin -> out\ntr two bin*2 -> out*2\n");
    let against = |list: &str| {
        scratch.write("theirs", list);
        scratch.run("crosscheck net.net -k 2 --target 'out = 2' --against theirs")
    };
    against("Two,One\n0,2\n1,0\n").refuses("did you mean \"two\"");
    against("x1,x2\n2,0\n0,1\n").refuses("no name in this header");
    against("one,2,0\ntwo ,0,1\ntypo,0,0\n").refuses("unknown transition \"typo\"");
    for gaps in ["NaN,NaN", "nan,nan", "#N/A,#N/A", "-Inf,Inf"] {
        against(&format!("{gaps}\n2,0\n0,1\n")).refuses("line 1");
        against(&format!("one,two\n{gaps}\n2,0\n0,1\n")).refuses("line 2");
    }
    for noisy in ["1.9999999997,-2e-13\n0,1.0000001\n", "[[1.9999999997, 0], {\"two\": 1.0000001}]"] {
        assert!(against(noisy).exits(0).prints("All agree on 2").err.contains("rounded, such as 1.9999999997 to 2"));
    }
    against("1.5,0\n").refuses("not a whole number");
}

#[test]
fn a_stalled_or_refusing_engine_hides_no_difference() {
    let scratch = tampered(|solutions| drop(solutions.remove(1)));
    let stalled = scratch.run(&format!("solve {SPEC} --timeout 0 --format json")).exits(3).out;
    scratch.write("stalled.json", stalled);
    scratch.run(&format!("crosscheck {SPEC} --against stalled.json")).exits(3).prints("that is no agreement");
    // The search ends at once, and the ILP gets nowhere.
    scratch.write("spec.json", endless_spec(8, 60).replace("\"true\"", "\"p = 2\""));
    scratch.write("theirs.csv", "2,0,0,0,0,0,0,0\n");
    scratch
        .run("crosscheck spec.json --against theirs.csv --engines search,ilp --timeout 2")
        .exits(1)
        .prints("theirs.csv is wrong: missing: t0 t1\n");
    let refused = scratch.run("crosscheck spec.json -k 100000 --against theirs.csv --engines ilp,search").exits(1);
    assert!(refused.prints("missing: t0 t1\n").err.contains("engine ilp"));
}

#[test]
fn a_long_crosscheck_says_what_it_has_found_so_far() {
    let scratch = Scratch::new();
    scratch.write("spec.json", endless_spec(8, 8));
    let script = "firecount crosscheck spec.json --engines search,ilp 2> notes & \
        until grep -q 'so far' notes; do sleep 0.1; done; kill -TERM $!; wait $!";
    scratch.shell(script).exits(3).prints("ilp stopped early");
    assert!(scratch.read("notes").contains("search has 12870 vectors (complete)"));
}

#[test]
fn the_reason_for_an_empty_answer_is_checked() {
    let scratch = Scratch::new();
    let verify = |problem: &str, change: &dyn Fn(&mut Value)| {
        let mut result = scratch.run(&format!("solve {problem} --format json --explain-timeout 60")).exits(0).json();
        change(&mut result["why_empty"]["reasons"][0]);
        scratch.write("result.json", result.to_string());
        scratch.run(&format!("verify {problem} result.json"))
    };
    scratch.write("trap.net", "pl a (2)\ntr merge a*2 -> a");
    let (mutex, siphon, trap) =
        ("specs/mutex.json", "cases/semantics/self-loop-needs-its-token.json", "trap.net -k 5 --target a=0");
    for problem in [mutex, siphon, trap] {
        verify(problem, &|_| {}).exits(0).prints("prove that no K has a solution");
    }
    verify(mutex, &|reason| reason["weights"]["lock"] = json!(2)).exits(1).prints("invariant is not one");
    verify(mutex, &|reason| reason["value"] = json!(0)).exits(1).prints("does not have the value 0");
    verify(mutex, &|reason| *reason = json!({"kind": "empty_target"})).exits(1).prints("do not rule out the target");
    verify(siphon, &|reason| reason["places"] = json!(["b"])).exits(1).prints("siphon is not one");
    verify(trap, &|reason| reason["kind"] = json!("empty_siphon")).exits(1).prints("not empty in any source");
    verify(mutex, &|reason| reason["kind"] = json!("state_space")).exits(0).prints("empty answer, state_space");
}

#[test]
fn verify_names_what_it_was_given() {
    let scratch = Scratch::new();
    for (command, code) in [
        ("solve", 0),
        ("plan", 0),
        ("markings", 0),
        ("count", 2),
        ("analyse", 2),
        ("moves", 2),
        ("markings --count", 2),
    ] {
        scratch.write("result.json", scratch.run(&format!("{command} specs/cell.json --format json")).exits(0).out);
        let ran = scratch.run("verify specs/cell.json result.json").exits(code);
        assert!(format!("{}{}", ran.out, ran.err).contains(&format!("of `{command}`")), "{ran:?}");
    }
    scratch.run("verify specs/cell.json specs/cell.json").refuses("a spec");
}

#[test]
fn verify_replays_the_witnesses_of_markings() {
    let scratch = Scratch::new();
    let verify = |flags: &str, change: &dyn Fn(&mut Value)| {
        let mut result = scratch
            .run(&format!("markings specs/crossed.net --target 'a_held = 1' --format json {flags}"))
            .exits(0)
            .json();
        change(&mut result);
        scratch.write("result.json", result.to_string());
        scratch.run("verify specs/crossed.net result.json")
    };
    verify("", &|_| {}).exits(0).prints("every witness is a solution");
    verify("--on-the-way -k 3", &|_| {}).exits(0).prints("every witness is legal");
    verify("--on-the-way", &|result| result["wanted"] = "ends".into()).exits(1).prints("does not end in the target");
    verify("", &|result| result["markings"][0]["sequence"] = json!(["a_start", "a_start"]))
        .exits(1)
        .prints("not enabled");
    verify("", &|result| result["markings"][0]["marking"]["robot"] = 7.into()).exits(1).prints("not the one");
    verify("", &|result| result["markings"][1] = result["markings"][0].clone()).exits(1).prints("duplicate");
    verify("", &|result| result["count"] = "9".into()).exits(1).prints("count");
    verify("", &|result| result["fingerprint"] = "0".into()).exits(1).prints("another problem");
    let as_before = |result: &mut Value| {
        result.as_object_mut().unwrap().retain(|key, _| !["wanted", "problem", "fingerprint"].contains(&&**key))
    };
    verify("", &as_before).exits(0).prints("every witness is legal");
}
