//! Why an answer is empty, and `-k auto`.

use serde_json::{Value, json};

use crate::naive::Case;
use crate::random;
use crate::support::{Scratch, run, seeds};

/// A generous time, so that a loaded machine gives the same explanation.
fn why(arguments: &str) -> Value {
    let mut why =
        run(&format!("solve {arguments} --format json --explain-timeout 60")).exits(0).json()["why_empty"].take();
    assert!(why.as_object_mut().unwrap().remove("text").is_some());
    why
}

#[test]
fn names_the_least_bound() {
    assert_eq!(
        why("specs/example3-w2-then-w1.json"),
        json!({"kind": "bound_too_small", "least_bound": 27, "exact": true})
    );
}

#[test]
fn names_the_broken_place_invariant() {
    let invariant =
        json!({"kind": "place_invariant", "weights": {"a_inside": 1, "b_inside": 1, "lock": 1}, "value": 1});
    assert_eq!(why("specs/mutex.json"), json!({"kind": "impossible", "reasons": [invariant]}));
    run("solve specs/mutex.json --explain-timeout 60").prints("place invariant a_inside + b_inside + lock = 1");
}

#[test]
fn names_the_empty_siphon_and_the_marked_trap() {
    let spec = "cases/semantics/self-loop-needs-its-token.json";
    assert_eq!(why(spec)["reasons"], json!([{"kind": "empty_siphon", "places": ["b", "key"]}]));
    let scratch = Scratch::new();
    let net = json!({"places": {"a": 2}, "transitions": {"merge": {"pre": {"a": 2}, "post": {"a": 1}}}});
    let net = scratch.write("net.json", net.to_string());
    assert_eq!(
        why(&format!("{} -k 5 --target a=0", net.display()))["reasons"],
        json!([{"kind": "marked_trap", "places": ["a"]}])
    );
}

#[test]
fn names_a_minimal_conflict() {
    let conflict = why("cases/semantics/waypoints-exclude-each-other.json --always 'a <= 5' --counts 'ab <= 3'");
    let waypoints = json!([{"key": "waypoints", "index": 0}, {"key": "waypoints", "index": 1}]);
    assert_eq!(
        conflict,
        json!({"kind": "conflict", "constraints": waypoints, "for_every_bound": true, "minimal": true})
    );
}

#[test]
fn stuck_follows_the_constraints_that_a_conflict_keeps() {
    let scratch = Scratch::new();
    // Under `a + b >= 1` alone the net is stuck in b, so that is no part of the conflict.
    let net = scratch.write("net.net", "pl a (1)\ntr ab a -> b\ntr bc b -> c");
    let question = "-k 5 --target 'stuck() and a = 0' --always 'b <= 0' --always 'a + b >= 1'";
    let conflict = why(&format!("{} {question}", net.display()));
    assert_eq!(
        (&conflict["constraints"], &conflict["minimal"]),
        (&json!([{"key": "always", "index": 0}]), &json!(true))
    );
    // Being stuck in b rests on `c <= 0`, so the limit on the counts conflicts only together with that.
    let question = "-k 5 --target 'stuck()' --always 'c <= 0' --counts 'ab != 1 or bc = 1'";
    let both = json!([{"key": "always", "index": 0}, {"key": "counts", "index": 0}]);
    assert_eq!(why(&format!("{} {question}", net.display()))["constraints"], both);
}

#[test]
fn says_when_it_does_not_know() {
    let result = run("solve specs/example3-w2-then-w1.json --format json --explain-timeout 0").exits(0).json();
    assert_eq!(result["why_empty"]["kind"], "unknown");
}

#[test]
fn every_explanation_is_true() {
    let (scratch, mut kinds) = (Scratch::new(), std::collections::BTreeSet::new());
    for case in
        seeds(250).map(random::small).chain(seeds(80).map(random::stuck)).filter(|case| case.answer().is_empty())
    {
        scratch.write("spec.json", case.spec().to_string());
        let result = scratch.run("solve spec.json --format json --explain-timeout 0.15").exits(0);
        scratch.write("result.json", &result.out);
        scratch.run("verify spec.json result.json").exits(0);
        let why = &result.json()["why_empty"];
        let solvable = |case: &Case, bound: usize| !Case { bound, ..case.clone() }.sequences().is_empty();
        let context = format!("{why}\n{}", case.spec());
        kinds.insert(why["kind"].to_string());
        match why["kind"].as_str().unwrap() {
            "impossible" => assert!(!solvable(&case, 7), "{context}"),
            "bound_too_small" => {
                let least = why["least_bound"].as_u64().unwrap() as usize;
                assert!(!solvable(&case, (least - 1).min(7)), "{context}");
                assert!(least > 7 || why["exact"] == false || solvable(&case, least), "{context}");
            }
            "conflict" => {
                let group = why["constraints"].as_array().unwrap();
                fn pick<T: Clone>(items: &[T], key: &str, group: &[Value]) -> Vec<T> {
                    (0..items.len())
                        .filter(|index| group.contains(&json!({"key": key, "index": index})))
                        .map(|index| items[index].clone())
                        .collect()
                }
                let only_those = Case {
                    waypoints: pick(&case.waypoints, "waypoints", group),
                    always: pick(&case.always, "always", group),
                    counts: pick(&case.counts, "counts", group),
                    ordered: group.contains(&json!({"key": "ordered"})),
                    max_cost: case.max_cost.filter(|_| group.contains(&json!({"key": "max_cost"}))),
                    ..case.clone()
                };
                assert!(
                    !solvable(&only_those, if why["for_every_bound"] == true { 7 } else { case.bound }),
                    "{context}"
                );
            }
            kind => assert_eq!(kind, "unknown"),
        }
    }
    assert!(kinds.len() >= 3, "{kinds:?}");
}

#[test]
fn the_bound_grows_to_a_solution_a_proof_or_the_time_limit() {
    let grown = run("solve specs/example3-w2-then-w1.json -k auto --format json").exits(0).json();
    assert_eq!((&grown["problem"]["bound"], &grown["solutions"][0]["length"]), (&json!(27), &json!(27)));
    assert_eq!(run("solve specs/mutex.json -k auto --format json").exits(0).json()["why_empty"]["kind"], "impossible");
    let stopped = run("solve specs/example3-w2-then-w1.json -k auto --format json --timeout 0").exits(3).json();
    assert_eq!((&stopped["status"], &stopped["solutions"]), (&json!("partial"), &json!([])));
}

#[test]
fn the_solver_finishes_its_proof_after_the_search_has_met_the_largest_bound() {
    let scratch = Scratch::new();
    // The large weight makes the largest bound 4, which the search reaches at once.
    scratch.write("net.net", "pl a (1)\ntr t a -> b heap*1E\ntr u b -> a");
    scratch.run("solve net.net -k auto --target b=1 --counts 't >= u + 2'").exits(0).prints("for any K");
}

#[test]
fn the_least_bound_for_cheapest_says_what_a_larger_one_would_change() {
    let scratch = Scratch::new();
    scratch.write("net.net", "pl a (1)\ntr express a -> c\ntr ab a -> b\ntr bc b -> c");
    let solve =
        |flags: &str| scratch.run(&format!("solve net.net -k auto --target c=1 --solutions cheapest {flags}")).exits(0);
    solve("--costs [9,1,1] --explain-timeout 60").prints("-k 2 has one that costs 2");
    solve("--costs [2,1,1] --explain-timeout 60").prints("No larger K has a solution that costs less");
    solve("--costs [9,1,1] --explain-timeout 0").prints("may have a cheaper solution");
}

#[test]
fn an_answer_that_max_cost_empties_says_so() {
    let scratch = Scratch::new();
    scratch.write("net.net", "pl a (1)\ntr express a -> c\ntr ab a -> b\ntr bc b -> c\ntr grow -> heap");
    for flags in [
        "-k 1 --target c=1 --costs [9,1,1,1] --max-cost 5 --explain-timeout 60",
        "-k 9 --target c=1 --costs [9,9,1,1] --max-cost 5 --explain-timeout 60",
        "-k 3 --target 'heap >= 2000000' --max-cost 5",
        "-k auto --target 'heap >= 9' --max-cost 5 --explain-timeout 0",
    ] {
        scratch.run(&format!("solve net.net {flags}")).exits(0).prints("max_cost 5");
    }
}
