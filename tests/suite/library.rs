//! The library gives what the program does.

use firecount::{ExportFormat, InvariantKind, MarkingQuery, Net, Options, Problem, Supervisor};
use serde_json::Value;

use crate::support::run;

fn without_statistics(text: &str) -> Value {
    let mut result: Value = serde_json::from_str(text).unwrap();
    result.as_object_mut().unwrap().retain(|key, _| key != "statistics");
    result["problem"].as_object_mut().map(|problem| problem.shift_remove("overrides"));
    result
}

#[test]
fn results_are_the_programs() {
    let problem = Problem::from_spec("specs/cell.json").unwrap();
    let options = Options::new().engine(firecount::Engine::Search).threads(1);
    let one_search = "--engine search --threads 1";
    for (command, text) in [
        (format!("solve {one_search}"), firecount::answer(&problem, &options).unwrap().to_json()),
        (format!("count {one_search}"), firecount::count(&problem, &options).unwrap().to_json()),
        (format!("plan {one_search}"), firecount::plan(&problem, &options).unwrap().to_json()),
        (
            "markings".into(),
            firecount::markings(&problem, &MarkingQuery::default(), &options).unwrap().to_json().unwrap(),
        ),
    ] {
        let printed = run(&format!("{command} specs/cell.json --format json")).exits(0).out;
        assert_eq!(without_statistics(&text), without_statistics(&printed), "{command}");
    }
}

#[test]
fn exports_and_invariants_are_the_programs() {
    let problem = Problem::from_spec("specs/example1.json").unwrap();
    for format in ["smt2", "lp", "mps", "pnml", "dot"] {
        let mut text = Vec::new();
        firecount::export(&problem, format.parse().unwrap()).unwrap().write(&mut text).unwrap();
        assert_eq!(String::from_utf8(text).unwrap(), run(&format!("export specs/example1.json --to {format}")).out);
    }
    assert!(firecount::export(&problem.without_bound(), ExportFormat::Lp).is_err());
    let printed = run("invariants specs/example1.json --format json").exits(0).json();
    let list = firecount::invariants(&problem, InvariantKind::Transitions).unwrap().list();
    assert_eq!(list.len(), printed["t_invariants"].as_array().unwrap().len());
    for (invariant, printed) in list.iter().zip(printed["t_invariants"].as_array().unwrap()) {
        assert_eq!(invariant.complementary.as_ref().unwrap().to_string(), printed["complementary"].to_string());
        assert_eq!(invariant.weights.len(), printed["counts"].as_object().unwrap().len());
    }
}

#[test]
fn the_builder_has_every_key() {
    let net = Net::builder().place("a", 2).place("b", 0).transition("t", [("a", 1)], [("b", 1)]).build().unwrap();
    let builder = Problem::builder(net.clone(), 0).without_bound().observed(["x", "x"]).event("t", "x");
    let built = builder.after(["t"]).uncontrollable(["t"]).build().unwrap();
    let keys = r#"{"events": {"t": "x"}, "observed": ["x", "x"], "after": ["t"], "uncontrollable": ["t"]}"#;
    assert_eq!(
        built.to_json().split_once("\"net\"").unwrap().1,
        Problem::from_json(net, keys).unwrap().to_json().split_once("\"net\"").unwrap().1
    );

    let moves = Supervisor::new(&built).moves(["t"], &Options::new().timeout(Default::default())).unwrap();
    assert_eq!(moves.markings(), [[("a", 1), ("b", 1)]]);
    assert_eq!(moves.undecided(), ["t"]);
}
