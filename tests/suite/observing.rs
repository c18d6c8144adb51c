//! `events` and `observed`, against the sequences of the naive enumerator that spell the word.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use firecount::{Engine, MarkingQuery, Observer, Options, Solution};
use serde_json::Value;

use crate::naive::Case;
use crate::properties::drawn_options;
use crate::random;
use crate::support::{ENGINES, Scratch, Vector, seeds, solve_whole, vector};

type Orders = BTreeSet<Vec<usize>>;

/// A case with events and a word that is mostly possible, and the sequences that are left by their counts.
fn observed(seed: u64) -> (Case, Value, BTreeMap<Vec<i64>, Orders>) {
    let mut case = Case { mode: ["all", "minimal"][seed as usize % 2], ..random::small(seed) };
    random::add_word(&mut Rng::with_seed(seed), &mut case);
    let (spec, sequences) = (case.spec(), case.sequences());
    (case, spec, sequences)
}

#[test]
fn every_engine_lists_and_plans_what_spells_the_word() {
    let (scratch, mut solvable) = (Scratch::new(), 0);
    for seed in seeds(1000) {
        let (case, spec, sequences) = observed(seed);
        let is_above = |a: &Vec<i64>| sequences.keys().any(|b| a != b && a.iter().zip(b).all(|(a, b)| a >= b));
        let wanted = sequences.keys().filter(|counts| case.mode == "all" || !is_above(counts));
        let expected: BTreeSet<Vector> = wanted.map(|counts| case.named(counts)).collect();
        let engine = if seed % 7 == 0 { ENGINES[seed as usize / 14 % 6] } else { Engine::Search };
        let (problem, options) = (scratch.problem(&spec), drawn_options(engine, seed));
        let listed = solve_whole(&problem, &options).unwrap_or_else(|error| panic!("seed {seed}: {error}: {spec}"));
        assert_eq!(BTreeSet::from_iter(listed.iter().map(vector)), expected, "seed {seed}: {spec}");
        let least = sequences.keys().map(|counts| case.cost(counts) as u64).min();
        assert_eq!(firecount::plan(&problem, &options).unwrap().solution().map(Solution::cost), least, "seed {seed}");
        if let Some((counts, orders)) = sequences.last_key_value() {
            let named = case.named(counts);
            let found =
                firecount::sequences(&problem, named.iter().map(|(name, &count)| (&**name, count)), &Options::new());
            assert_eq!(found.unwrap().count(), orders.len(), "seed {seed}: {spec}");
            solvable += 1;
        }
    }
    assert!(solvable > seeds(300).end);
}

#[test]
fn an_observer_is_where_the_explanations_end() {
    let scratch = Scratch::new();
    for seed in seeds(500) {
        let (case, mut spec, _) = observed(seed);
        spec.as_object_mut()
            .unwrap()
            .retain(|key, _| !["target", "waypoints", "counts", "max_cost", "after"].contains(&&**key));
        spec["solutions"] = "all".into();
        let (problem, options) = (scratch.problem(&spec), Options::new());
        let mut observer = Observer::new(&problem.with_observed([]).unwrap(), [&*case.names[0]], &options).unwrap();
        for event in spec["observed"].as_array().unwrap() {
            observer.see(event.as_str().unwrap(), &options).unwrap();
        }
        let list = firecount::markings(&problem, &MarkingQuery::default().fired(&case.names[0]), &options).unwrap();
        let ends = BTreeSet::from_iter(list.ways().iter().map(|way| Vec::from_iter(way.marking())));
        assert_eq!(BTreeSet::from_iter(observer.markings()), ends, "seed {seed}: {spec}");
        assert!(observer.fired().eq(list.fired()), "seed {seed}: {spec}");
        let solutions = solve_whole(&problem, &options).unwrap();
        assert!(solutions.iter().all(|solution| ends.contains(&Vec::from_iter(solution.marking()))), "seed {seed}");
    }
}

#[test]
#[ignore = "needs cvc5"]
fn proofs_and_exports_keep_to_the_word() {
    let scratch = Scratch::new();
    for seed in seeds(24) {
        scratch.write("spec.json", observed(seed).1.to_string());
        let prove = format!("firecount prove spec.json --out proof{seed} --tune first_proof_kind={}", seed / 2 % 2 * 3);
        scratch.shell(&format!("{prove} && firecount checker | python3 - proof{seed}")).exits(0).prints("Accepted");
        let export = format!("firecount export spec.json --to smt2 --excluding proof{seed}/result.json");
        assert_eq!(scratch.shell(&format!("{export} | cvc5 --lang smt2")).exits(0).out.trim(), "unsat", "seed {seed}");
    }
}

#[test]
fn a_word_that_cannot_have_happened_says_where() {
    let scratch = Scratch::new();
    let question = r#"specs/valve.net -k 9 --events '{"open": "open", "flow": "flow"}' --observed"#;
    scratch.run(&format!("solve {question} open,flow,flow")).exits(0).prints("event 3, \"flow\"");
    scratch.run(&format!("solve {question} open,flwo")).refuses("did you mean \"flow\"");
    scratch.run(&format!("solve {question} flow --after open")).refuses("not observed there");
    scratch.write("result.json", scratch.run(&format!("solve {question} open --format json")).exits(0).out);
    scratch.run("verify specs/valve.net result.json").exits(0);
}
