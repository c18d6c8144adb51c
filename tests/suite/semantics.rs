//! One small case for each corner of the problem's meaning, and specs to refuse.

use std::collections::BTreeMap;

use firecount::{Engine, Error, Options, Problem};

use crate::support::{ENGINES, run, solve_whole, specs_in, vector};

#[test]
fn every_engine_gets_every_corner_right() {
    let expected: BTreeMap<String, Vec<String>> =
        serde_json::from_str(include_str!("../cases/semantics-expected.json")).unwrap();
    for spec in specs_in("tests/cases/semantics") {
        for engine in ENGINES {
            let solutions = solve_whole(&Problem::from_spec(&spec).unwrap(), &Options::new().engine(engine)).unwrap();
            let line = |solution| {
                vector(solution).iter().map(|(name, count)| format!("{name}:{count}")).collect::<Vec<_>>().join(" ")
            };
            let mut lines: Vec<String> = solutions.iter().map(line).collect();
            lines.sort();
            assert_eq!(lines, expected[spec.file_stem().unwrap().to_str().unwrap()], "{spec:?} with {engine:?}");
        }
    }
}

#[test]
fn numbers_past_doubles_are_exact_or_refused() {
    let large = (1 << 53) + 1;
    let net = firecount::Net::builder().place("a", large).place("b", 0);
    let net = net.transition("big", [("a", large - 1)], [("b", large - 1)]).transition("small", [("a", 1)], [("b", 1)]);
    let problem =
        Problem::builder(net.build().unwrap(), 3).target(format!("3*b - a = {}", 3 * large).as_str()).build().unwrap();
    for engine in ENGINES {
        match solve_whole(&problem, &Options::new().engine(engine)) {
            Err(Error::Limit(message)) => {
                assert!(engine == Engine::Ilp && message.contains("--engine smt-int"), "{message}")
            }
            solutions => {
                let vectors: Vec<_> = solutions.unwrap().iter().map(vector).collect();
                assert_eq!(vectors, [BTreeMap::from([("big".into(), 1), ("small".into(), 1)])], "{engine:?}");
            }
        }
    }
}

#[test]
fn bad_specs_are_refused_with_their_file_and_cause() {
    for line in include_str!("../cases/bad/EXPECTED.tsv").lines().skip(1) {
        let (file, word) = line.split_once('\t').unwrap();
        let ran = run(&format!("solve cases/bad/{file}")).refuses(file);
        assert!(ran.err.replace(file, "").contains(word), "{}", ran.err);
    }
}
