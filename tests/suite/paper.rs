//! The results that Cordone, Basile and Piroddi publish, on the reconstructed nets.

use firecount::{Engine, Options, Problem};
use serde_json::{Value, json};

use crate::support::{ROOT, Ran, Scratch, run, solve_whole, vector};

const TABLE_1: [([u64; 13], bool); 17] = [
    ([2, 2, 2, 1, 1, 0, 0, 1, 1, 2, 0, 1, 1], true),
    ([2, 2, 2, 1, 1, 0, 3, 1, 1, 1, 1, 1, 1], true),
    ([2, 2, 2, 1, 1, 0, 0, 2, 2, 3, 1, 1, 1], false),
    ([2, 2, 2, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1], true),
    ([2, 2, 2, 1, 1, 0, 6, 1, 1, 0, 2, 1, 1], true),
    ([3, 3, 3, 2, 2, 1, 1, 1, 1, 2, 0, 1, 1], false),
    ([2, 2, 2, 1, 1, 0, 3, 2, 2, 2, 2, 1, 1], false),
    ([2, 2, 2, 1, 1, 0, 0, 3, 3, 4, 2, 1, 1], false),
    ([2, 2, 2, 3, 3, 4, 1, 1, 1, 1, 1, 1, 1], true),
    ([2, 2, 2, 2, 2, 2, 5, 1, 1, 0, 2, 1, 1], true),
    ([3, 3, 3, 3, 3, 3, 0, 1, 1, 2, 0, 1, 1], false),
    ([3, 3, 3, 2, 2, 1, 4, 1, 1, 1, 1, 1, 1], false),
    ([2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1], false),
    ([2, 2, 2, 1, 1, 0, 6, 2, 2, 1, 3, 1, 1], false),
    ([4, 4, 4, 2, 2, 0, 3, 1, 1, 2, 0, 1, 1], false),
    ([3, 3, 3, 2, 2, 1, 1, 2, 2, 3, 1, 1, 1], false),
    ([2, 2, 2, 1, 1, 0, 3, 3, 3, 3, 3, 1, 1], false),
];

fn dense(spec: &str, engine: Engine) -> Vec<(Vec<u64>, bool)> {
    let problem = Problem::from_spec(format!("{ROOT}/specs/{spec}.json")).unwrap();
    let solutions = solve_whole(&problem, &Options::new().engine(engine)).unwrap();
    let counts =
        |solution| problem.net().transitions().map(|name| vector(solution).get(name).copied().unwrap_or(0)).collect();
    solutions.iter().map(|solution| (counts(solution), solution.is_minimal())).collect()
}

#[test]
fn example_1_has_one_minimal_vector() {
    for engine in crate::support::ENGINES {
        assert_eq!(dense("example1", engine), [(vec![2, 2, 1, 1, 1, 2, 3, 1, 1, 1], true)], "{engine:?}");
    }
}

#[test]
fn example_2_has_the_17_vectors_of_table_1() {
    for engine in [Engine::Auto, Engine::Search, Engine::SmtCounts, Engine::SmtInt] {
        assert_eq!(
            dense("example2", engine),
            TABLE_1.map(|(counts, minimal)| (counts.to_vec(), minimal)),
            "{engine:?}"
        );
    }
}

#[test]
fn example_3_has_the_published_waypoint_results() {
    let (first, second, shared) =
        ([3, 3, 1, 1, 1, 3, 4, 1, 1, 1], [4, 4, 1, 1, 1, 4, 5, 1, 1, 1], [3, 3, 2, 2, 2, 3, 5, 1, 1, 1]);
    let (fourth, fifth) = ([2, 2, 2, 2, 2, 2, 4, 1, 1, 1], [2, 2, 3, 3, 3, 2, 5, 1, 1, 1]);
    for (variant, expected) in [
        ("via-w1", vec![first, second, shared]),
        ("via-w2", vec![fourth, shared, fifth]),
        ("via-either", vec![first, fourth, second, shared, fifth]),
        ("via-both", vec![shared]),
        ("w1-then-w2", vec![shared]),
        ("w2-then-w1", vec![]),
    ] {
        for engine in [Engine::Search, Engine::SmtCounts] {
            let vectors: Vec<_> =
                dense(&format!("example3-{variant}"), engine).into_iter().map(|(counts, _)| counts).collect();
            assert_eq!(vectors, expected, "{variant} with {engine:?}");
        }
    }
    run("solve specs/example3-w2-then-w1.json -k 26").prints("No solution within 26 steps");
    run("solve specs/example3-w2-then-w1.json -k 27").prints("1 solution within 27 steps");
}

/// The T-invariants as sorted full vectors of the complemented net, with their classes.
fn invariants(arguments: &str, transitions: usize) -> Vec<(Vec<u64>, String)> {
    let entry = |invariant: &Value| {
        let own = (1..=transitions).map(|t| invariant["counts"][format!("t{t}")].as_u64().unwrap_or(0));
        (own.chain(invariant["complementary"].as_u64()).collect(), invariant["class"].as_str().unwrap_or("").to_owned())
    };
    let data = run(&format!("invariants {arguments} --format json")).exits(0).json();
    let mut list: Vec<_> = data["t_invariants"].as_array().unwrap().iter().map(entry).collect();
    list.sort();
    list
}

#[test]
fn example_1_has_three_invariants() {
    let expected = [
        ([0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1], "SCT"),
        ([0, 0, 1, 1, 1, 0, 1, 0, 0, 0, 0], "NCT"),
        ([1, 1, 0, 0, 0, 1, 1, 0, 0, 0, 0], "NCT"),
    ];
    assert_eq!(
        invariants("specs/example1.json", 10),
        expected.map(|(counts, class)| (counts.to_vec(), class.to_owned()))
    );
    assert_eq!(invariants("specs/example1.json --target 'p9 = 1'", 10).len(), 2);
    run("solve specs/example1.json --decompose").exits(0).prints("= tau1 + 2*tau2 + tau3");
}

#[test]
fn example_2_has_seven_invariants() {
    let expected = [
        ([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1], "SCT"),
        ([0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 0], "NCT"),
        ([0, 0, 0, 0, 0, 0, 3, 1, 1, 0, 2, 0, 0, 0], "NCT"),
        ([0, 0, 0, 3, 3, 6, 0, 1, 1, 0, 2, 0, 0, 0], "NCT"),
        ([1, 1, 1, 2, 2, 3, 0, 0, 0, 0, 0, 0, 0, 0], "NCT"),
        ([2, 2, 2, 1, 1, 0, 0, 1, 1, 2, 0, 0, 0, 0], "NCT"),
        ([2, 2, 2, 1, 1, 0, 3, 0, 0, 0, 0, 0, 0, 0], "NCT"),
    ];
    assert_eq!(
        invariants("specs/example2.json", 13),
        expected.map(|(counts, class)| (counts.to_vec(), class.to_owned()))
    );
}

#[test]
fn a_combination_can_need_fractions_of_non_singular_invariants() {
    let scratch = Scratch::new();
    let transitions = json!({"t1": {"post": {"a": 2}}, "t2": {"post": {"a": 3}}});
    scratch.write(
        "spec.json",
        json!({"net": {"places": {"a": 0}, "transitions": transitions}, "bound": 4, "target": [5]}).to_string(),
    );
    let result = scratch.run("solve spec.json --decompose --format json --engine ilp --alpha").exits(0).json();
    assert_eq!(
        result["invariants"][0],
        json!({"name": "tau1", "counts": {"t1": 5}, "complementary": 2, "class": "NSCT"})
    );
    assert_eq!(result["solutions"][0]["combination"], json!({"tau1": "1/5", "tau2": "1/5"}));
}

#[test]
fn place_invariants_come_with_their_token_sums() {
    let ran = run("invariants specs/mutex.json --only p").exits(0).prints("3 minimal-support P-invariants");
    ran.prints("a_inside + b_inside + lock = 1").prints("a_idle + a_waits + a_inside = 1");
}

#[test]
fn the_alpha_rows_change_no_answer() {
    let result = run("solve specs/example1.json -k 16 --engine ilp --alpha --format csv").exits(0);
    assert_eq!(result.prints("\n15,15,true,2,2,1,1,1,2,3,1,1,1,").out.lines().count(), 2);
}

#[test]
#[ignore = "needs Graphviz"]
fn the_tree_partitions_by_property_1() {
    for engine in ["smt-bv", "smt-int", "ilp"] {
        let scratch = Scratch::new();
        let solve = format!(
            "solve cases/semantics/through-the-target.json -k 3 --engine {engine} --tree --tree-dot tree.dot --format json"
        );
        let tree = scratch.run(&solve).exits(0).json()["tree"].take();
        let node = |node: u32, parent: Value, constraints: Value, counts: Value, minimal: Value| json!({"node": node, "parent": parent, "constraints": constraints, "feasible": !counts.is_null(), "minimal": minimal, "counts": counts});
        assert_eq!(tree[0], node(1, Value::Null, json!([]), json!({"ab": 1}), json!(true)));
        assert_eq!(tree[1], node(2, json!(1), json!(["ab < 1"]), Value::Null, Value::Null));
        assert_eq!(
            tree[2],
            node(3, json!(1), json!(["ab >= 1", "length > 1"]), json!({"ab": 2, "ba": 1}), json!(false))
        );
        let drawn: Ran = scratch.shell("dot -Tplain tree.dot").exits(0);
        drawn.prints("edge n1 n3").prints("lightgray");
    }
    run("solve specs/example1.json --tree").refuses("branching tree");
}
