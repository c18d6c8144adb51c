//! The exports, held against other vendors' solvers: cvc5, CBC and GLPK.

use serde_json::Value;

use crate::random;
use crate::support::{Scratch, seeds};

fn cvc5_on_export(scratch: &Scratch, flags: &str) -> String {
    scratch
        .shell(&format!("firecount export spec.json --to smt2 {flags} | cvc5 --lang smt2 --strict-parsing"))
        .exits(0)
        .out
        .trim()
        .into()
}

#[test]
#[ignore = "needs cvc5"]
fn cvc5_confirms_a_full_result_and_finds_a_removed_vector() {
    let scratch = Scratch::new();
    for seed in seeds(40) {
        let case = random::small(seed).with_awkward_names();
        scratch.write("spec.json", case.spec().to_string());
        let mut result = scratch.run("solve spec.json --format json --explain-timeout 0").exits(0).json();
        scratch.write("result.json", result.to_string());
        assert_eq!(cvc5_on_export(&scratch, "--excluding result.json"), "unsat", "seed {seed}");
        let solutions = result["solutions"].as_array_mut().unwrap();
        assert_eq!(cvc5_on_export(&scratch, "--no-objective") == "sat", !solutions.is_empty(), "seed {seed}");
        if !solutions.is_empty() {
            solutions.remove(seed as usize % solutions.len());
            scratch.write("result.json", result.to_string());
            assert_eq!(cvc5_on_export(&scratch, "--excluding result.json"), "sat", "seed {seed}");
        }
    }
}

#[test]
fn a_false_vector_cannot_be_excluded() {
    let scratch = Scratch::new();
    scratch.write("theirs.csv", "0,0,1\n");
    scratch
        .run("export cases/semantics/minimal-among-waypoint-paths.json --to smt2 --excluding theirs.csv")
        .refuses("not a solution");
    scratch.run("export specs/cell.json --to smt2").exits(0).prints("(minimize total_length)");
}

/// The number after `label`, or `None` if the solver says that there is no solution.
fn optimum(report: &str, label: &str) -> Option<i64> {
    let infeasible =
        ["nfeasible", "EMPTY", "UNDEFINED"].iter().any(|word| report.lines().take(5).any(|line| line.contains(word)));
    let number = || {
        report
            .split_once(label)
            .unwrap_or_else(|| panic!("{report}"))
            .1
            .split_whitespace()
            .next()
            .unwrap()
            .parse::<f64>()
            .unwrap()
    };
    (!infeasible).then(|| number().round() as i64)
}

#[test]
#[ignore = "needs CBC and GLPK"]
fn cbc_and_glpk_find_the_same_optimum() {
    let scratch = Scratch::new();
    for seed in seeds(40) {
        let case = random::small(seed).with_awkward_names();
        scratch.write("spec.json", case.spec().to_string());
        let result = scratch.run("solve spec.json --format json --explain-timeout 0").json();
        let ours = result["solutions"][0][if case.mode == "cheapest" { "cost" } else { "length" }].as_i64();
        for (format, glpk_flag) in [("lp", "--lp"), ("mps", "--freemps")] {
            scratch.shell(&format!("firecount export spec.json --to {format} > ilp.{format}")).exits(0);
            scratch
                .shell(&format!(
                    "rm -f *.txt; glpsol {glpk_flag} ilp.{format} -o glpk.txt && cbc ilp.{format} solve solu cbc.txt"
                ))
                .exits(0);
            assert_eq!(optimum(&scratch.read("glpk.txt"), "objective ="), ours, "seed {seed}, GLPK on {format}");
            assert_eq!(optimum(&scratch.read("cbc.txt"), "objective value"), ours, "seed {seed}, CBC on {format}");
        }
    }
}

#[test]
fn export_then_import_gives_the_same_net() {
    let scratch = Scratch::new();
    for seed in seeds(100) {
        let mut spec = random::medium(seed).with_awkward_names().spec();
        spec["bound"] = 0.into();
        scratch.write("spec.json", spec.to_string());
        scratch.write("net.pnml", scratch.run("export spec.json --to pnml").exits(0).out);
        spec["net"] = "net.pnml".into();
        scratch.write("again.json", spec.to_string());
        let fingerprint = |file: &str| -> Value {
            scratch.run(&format!("solve {file} --format json --explain-timeout 0")).exits(0).json()["fingerprint"]
                .take()
        };
        assert_eq!(fingerprint("again.json"), fingerprint("spec.json"), "seed {seed}");
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_shows_names_as_text() {
    let svg =
        Scratch::new().shell("firecount export cases/semantics/names-are-text.json --to dot | dot -Tsvg").exits(0);
    svg.prints("&lt;b&gt;&quot;t&quot;&lt;/b&gt;").prints("pièce|prête");
}
