//! `firecount plan`, and what `verify` and a batch make of its results.

use serde_json::{Value, json};

use crate::support::Scratch;

const ROUTES: &str = "pl a (1)\ntr fast a -> c\ntr slow a -> b\ntr finish b -> c\n";
const QUESTION: &str = r#"routes.net --target 'c = 1' --costs '{"fast": 5}'"#;

fn with_routes() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("routes.net", ROUTES);
    scratch
}

/// Forty tokens to move. A greedy search has a plan at once, and one without its bounds has no proof for ever.
fn open_spec() -> String {
    let places = Value::from_iter((0..40).map(|token| (format!("p{token}"), 1)).chain([("done".into(), 0)]));
    let step = |token| (format!("t{token}"), json!({"pre": {format!("p{token}"): 1}, "post": {"done": 1}}));
    json!({"net": {"places": places, "transitions": Value::from_iter((0..40).map(step))}, "target": "done = 40"})
        .to_string()
}

#[test]
fn the_bound_may_be_given_left_out_or_dropped() {
    let scratch = with_routes();
    let best = scratch.run(&format!("plan {QUESTION} --format json")).exits(0).json();
    let plan = json!({"counts": {"slow": 1, "finish": 1}, "length": 2, "cost": 2, "source": {"a": 1}, "marking": {"c": 1},
        "sequence": ["slow", "finish"], "waypoint_steps": []});
    assert_eq!([&best["status"], &best["lower_bound"], &best["solution"]], [&json!("complete"), &json!(2), &plan]);
    scratch
        .run(&format!("plan {QUESTION} -k 1"))
        .exits(0)
        .prints("> fast\n")
        .prints("no plan within 1 step costs less");
    scratch.run("plan specs/cell.json -k none --trace").exits(0).prints("no plan of any length costs less");
    scratch.run(&format!("plan {QUESTION} --engine ilp")).refuses("needs a bound");
    scratch.run(&format!("moves {QUESTION}")).exits(0).prints("slow");
}

#[test]
fn no_plan_comes_with_its_reason() {
    let scratch = with_routes();
    let none = scratch.run("plan routes.net --target 'c = 2' --format json").exits(0).json();
    assert_eq!([&none["solution"], &none["lower_bound"]], [&Value::Null; 2]);
    assert_eq!([&none["status"], &none["why_empty"]["kind"]], ["complete", "impossible"]);
    scratch
        .run("plan routes.net --target 'c = 1' --counts 'fast = 0' -k 1 --expect some")
        .exits(1)
        .prints("a solution is 2");
}

#[test]
fn a_stopped_run_has_its_best_plan_and_first_stops_at_one() {
    let scratch = Scratch::new();
    scratch.write("open.json", open_spec());
    let search = "plan open.json --engine search --format json --tune potentials=0,gaps=0,stubborn_sets=0";
    let first = scratch.run(&format!("{search} --first")).exits(0).json();
    assert!(first["solution"]["cost"].as_u64() >= first["lower_bound"].as_u64());
    scratch.run(&format!("{search} --first --expect none")).exits(1);
    let stopped = scratch.shell(&format!("timeout --preserve-status -s INT 1 firecount {search}")).exits(3);
    let best = stopped.json();
    assert_eq!([&best["status"], &best["stopped_by"]], ["partial", "interrupted"]);
    assert!(best["solution"]["cost"].as_u64() > best["lower_bound"].as_u64());
    scratch.write("stopped.json", stopped.out);
    scratch.run("verify open.json stopped.json").exits(0).prints("marked partial");
    assert!(scratch.run("solve specs/cell.json --timeout 0").exits(3).err.contains("firecount plan"));
}

#[test]
#[ignore = "needs jsonschema"]
fn verify_replays_a_plan_and_holds_its_claims_together() {
    let scratch = Scratch::new();
    let ran = scratch.run("plan specs/cell.json -k none --format json --report page.html --scn steps").exits(0);
    assert!(
        scratch.read("page.html").contains("no plan of any length") && scratch.read("steps/1.scn").contains("pick")
    );
    scratch.write("plan.json", &ran.out);
    scratch.run("verify specs/cell.json plan.json").exits(0).prints("Not checked: that no plan costs less");
    scratch.run("crosscheck specs/cell.json --against plan.json").refuses("output of `plan`");
    let validate = "/usr/bin/python3 -m jsonschema -i plan.json";
    scratch.shell(&format!("{validate} {}/schemas/result.schema.json", crate::support::ROOT)).exits(0);
    for (pointer, wrong, fault) in [
        ("/lower_bound", json!(24), "above the plan's cost"),
        ("/lower_bound", json!(22), "status"),
        ("/solution/sequence/0", json!("store"), "does not replay"),
        ("/solution/marking", json!({}), "its marking"),
        ("/solution", Value::Null, "status"),
    ] {
        let mut result = ran.json();
        *result.pointer_mut(pointer).unwrap() = wrong;
        scratch.write("plan.json", result.to_string());
        scratch.run("verify specs/cell.json plan.json").exits(1).prints(fault);
    }
}

#[test]
fn a_batch_runs_plans_and_compares_their_costs() {
    let scratch = Scratch::new();
    let batch = "batch specs/cell.json --out out --plan --engines auto,smt-counts";
    scratch.run(batch).exits(0).prints("smt-counts+plan");
    assert_eq!(scratch.read("out/summary.csv").lines().filter(|line| line.ends_with(",23,23,")).count(), 2);
    scratch.run("batch specs/cell.json --out out").exits(0);
    let record = scratch.read("out/records/cell.auto+plan.json");
    scratch.write("out/records/cell.auto+plan.json", record.replace("\": 23", "\": 22"));
    scratch.run(batch).exits(1).prints("a plan that costs 22, against a lower bound of 23");
}
