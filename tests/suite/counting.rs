//! Counting, sorting, limiting and sampling: against the naive enumerator, and in closed form beyond it.

use std::collections::{BTreeMap, BTreeSet};

use firecount::{BigUint, Engine, Net, Options, Outcome, Problem, StopReason, Tuning};
use serde_json::json;

use crate::naive::Case;
use crate::random;
use crate::support::{Scratch, Vector, endless_spec, listed, seeds, vector};

fn walking(diagrams: bool) -> Options {
    Options::new().engine(Engine::Search).tuned(Tuning { diagrams, prefers_diagrams: true, ..Tuning::DEFAULT })
}

/// Each walk in turn, and now and then an engine without a diagram.
fn cases_and_options(count: u64) -> impl Iterator<Item = (u64, Case, Options)> {
    seeds(count).flat_map(|seed| {
        let case = if seed % 2 == 0 { random::small(seed) } else { random::machines(seed) };
        let solver = (seed % 20 == 0).then(|| Options::new().engine(Engine::SmtCounts));
        let sets = walking(true).tuned(Tuning { diagrams: true, prefers_diagrams: true, ..Tuning::drawn(seed) });
        [walking(false), sets].into_iter().chain(solver).map(move |options| (seed, case.clone(), options))
    })
}

fn cost(case: &Case, counts: &Vector) -> u64 {
    case.names.iter().zip(&case.costs).map(|(name, &cost)| counts.get(name).unwrap_or(&0) * cost as u64).sum()
}

fn list(problem: &Problem, options: &Options) -> (Vec<(Vector, bool)>, Outcome) {
    let mut run = firecount::solve(problem, options);
    (run.by_ref().map(|solution| (vector(&solution), solution.is_minimal())).collect(), run.finish().unwrap())
}

/// A partial list must still have every solution of the lengths that it calls complete.
pub fn assert_keeps_its_promise(listed: &[(Vector, bool)], outcome: Outcome, whole: &[(Vector, bool)]) {
    let promised = match outcome {
        Outcome::Partial { complete_to_length, .. } => complete_to_length,
        _ => Some(usize::MAX),
    };
    let is_promised = |entry: &&(Vector, bool)| Some(entry.0.values().sum::<u64>() as usize) <= promised;
    assert!(whole.iter().filter(is_promised).all(|entry| listed.contains(entry)), "{outcome:?}");
}

#[test]
fn count_agrees_with_naive() {
    let scratch = Scratch::new();
    for (seed, case, options) in cases_and_options(600) {
        let vectors: Vec<Vector> = case.answer().into_iter().map(|(counts, _)| counts).collect();
        let count = firecount::count(&scratch.problem(&case.spec()), &options).unwrap();
        assert_eq!((count.outcome(), count.total()), (Outcome::Complete, vectors.len().into()), "seed {seed}");
        let mut by_length = BTreeMap::<usize, BigUint>::new();
        vectors.iter().for_each(|counts| *by_length.entry(counts.values().sum::<u64>() as usize).or_default() += 1u8);
        assert_eq!(
            BTreeMap::from_iter(count.by_length().map(|(length, n)| (length, n.clone()))),
            by_length,
            "seed {seed}"
        );
        let costs = || vectors.iter().map(|counts| cost(&case, counts));
        assert_eq!(count.cost_range(), costs().min().zip(costs().max()), "seed {seed}");
        let usage = |name: &String| {
            let counts = || vectors.iter().map(|counts| counts.get(name).copied().unwrap_or(0));
            let firing = counts().filter(|&count| count > 0).count();
            (firing > 0).then(|| (name.clone(), counts().min().unwrap(), counts().max().unwrap(), firing.into()))
        };
        let counted = count.transitions().into_iter().map(|it| (it.name, it.least, it.most, it.solutions));
        assert_eq!(Vec::from_iter(counted), Vec::from_iter(case.names.iter().filter_map(usage)), "seed {seed}");
    }
}

#[test]
fn sorting_and_limiting_agree_with_naive() {
    let scratch = Scratch::new();
    for (seed, case, options) in cases_and_options(500) {
        let (problem, whole, limit) = (scratch.problem(&case.spec()), case.answer(), 1 + seed as usize % 7);
        let mut by_cost = whole.clone();
        by_cost.sort_by_key(|(counts, _)| cost(&case, counts));
        for (expected, options) in [(&whole, options.clone()), (&by_cost, options.sort_by_cost())] {
            assert_eq!(list(&problem, &options), (expected.clone(), Outcome::Complete), "seed {seed}");
            let (first, outcome) = list(&problem, &options.limit(limit));
            assert_eq!(first, expected[..limit.min(whole.len())], "seed {seed}");
            assert_eq!(outcome == Outcome::Complete, whole.len() < limit, "seed {seed}");
            assert_keeps_its_promise(&first, outcome, &whole);
        }
    }
}

#[test]
fn a_seed_gives_the_same_sample_with_every_walk_and_engine() {
    let (scratch, mut samples) = (Scratch::new(), BTreeMap::new());
    for (seed, case, options) in cases_and_options(300) {
        let (whole, size) = (case.answer(), 1 + seed as usize % 5);
        let (sample, outcome) = list(&scratch.problem(&case.spec()), &options.sample(size, seed));
        assert_eq!(sample, Vec::from_iter(whole.iter().filter(|entry| sample.contains(entry)).cloned()), "seed {seed}");
        assert_eq!((sample.len(), outcome == Outcome::Complete), (size.min(whole.len()), whole.len() <= size));
        assert_keeps_its_promise(&sample, outcome, &whole);
        assert_eq!(samples.entry(seed).or_insert(sample.clone()), &sample, "seed {seed}");
    }
}

#[test]
fn each_subset_is_sampled_equally_often() {
    let scratch = Scratch::new();
    // Six vectors of three lengths, which make fifteen pairs.
    let problem = Problem::from_spec(scratch.write("spec.json", endless_spec(2, 2))).unwrap();
    let mut drawn = BTreeMap::<_, f64>::new();
    (0..3000).for_each(|seed| *drawn.entry(list(&problem, &walking(true).sample(2, seed)).0).or_default() += 1.0);
    let chi_squared: f64 = drawn.values().map(|times| (times - 200.0).powi(2) / 200.0).sum();
    // With 14 degrees of freedom, one uniform sampler in a thousand is above this.
    assert!(drawn.len() == 15 && chi_squared < 36.1, "{drawn:?}");
}

/// Each operation runs in one of two ways, of which the second costs its number more.
fn job(operations: usize) -> Problem {
    let mut net = Net::builder().place("0", 1);
    // All first ways are declared before all second ways, which is the worst order for a diagram.
    for stage in 1..=operations {
        net = net.place(&stage.to_string(), 0);
    }
    for (way, stage) in ["a", "b"].into_iter().flat_map(|way| (0..operations).map(move |stage| (way, stage))) {
        net = net.transition(&format!("{way}{stage}"), [(&*stage.to_string(), 1)], [(&*(stage + 1).to_string(), 1)]);
    }
    let problem = Problem::builder(net.build().unwrap(), operations).target(&*format!("'{operations}' = 1"));
    (0..operations)
        .fold(problem, |problem, stage| problem.cost(&format!("a{stage}"), 2 + stage as u64))
        .build()
        .unwrap()
}

#[test]
fn a_job_of_a_hundred_choices_is_counted_ranked_and_sampled() {
    let (problem, all) = (job(100), BigUint::from(2u8).pow(100));
    let count = firecount::count(&problem, &Options::new()).unwrap();
    assert_eq!((count.total(), count.cost_range()), (all.clone(), Some((100, 5150))));
    assert!(count.transitions().iter().all(|it| (it.least, it.most, &it.solutions * 2u8) == (0, 1, all.clone())));
    let second_ways = |options: Options| -> Vec<Vec<String>> {
        let names = |(counts, _): (Vector, bool)| counts.into_keys().filter(|name| name.starts_with('b')).collect();
        list(&problem, &options).0.into_iter().map(names).collect()
    };
    assert_eq!(second_ways(Options::new().limit(4)), [vec![], vec!["b99"], vec!["b98"], vec!["b98", "b99"]]);
    let cheapest = firecount::solve(&problem, &Options::new().sort_by_cost().limit(7));
    assert_eq!(Vec::from_iter(cheapest.map(|solution| solution.cost())), [100, 101, 102, 103, 103, 104, 104]);
    let sample = second_ways(Options::new().sample(200, 1));
    assert_eq!(BTreeSet::from_iter(&sample).len(), 200);
    assert!((9_700..10_300).contains(&sample.concat().len()));
}

#[test]
fn parts_over_machines_give_a_binomial() {
    let scratch = Scratch::new();
    scratch.write("spec.json", endless_spec(30, 40));
    let binomial = |n: u32, k: u32| num_integer::binomial(BigUint::from(n), k.into()).to_string();
    let count = scratch.run("count spec.json --target p=40 --format json").exits(0).json();
    assert_eq!((&count["count"], &count["by_length"]), (&json!(binomial(69, 29)), &json!({"40": binomial(69, 29)})));
    assert_eq!(count["transitions"]["t7"], json!({"least": 0, "most": 40, "solutions": binomial(68, 29)}));
    assert_eq!(scratch.run("count spec.json --format json").exits(0).json()["count"], binomial(70, 30));
    let limited = scratch.run("count spec.json --target p=40 --counts 't0 + t1 = 0' --format json").exits(0).json();
    assert_eq!(limited["count"], binomial(67, 27));
}

#[test]
fn a_count_that_is_stopped_is_exact_as_far_as_it_goes() {
    let scratch = Scratch::new();
    scratch.write("spec.json", endless_spec(12, 40));
    let count = scratch.run("count spec.json --engine smt-counts --timeout 0.5 --format json").exits(3).json();
    let settled = count["complete_to_length"].as_i64().unwrap();
    let expected = if settled < 0 { 0 } else { num_integer::binomial(12 + settled, 12) };
    assert_eq!(count["count"], expected.to_string());
}

#[test]
fn a_list_that_is_stopped_inside_a_set_says_so() {
    let mut run = firecount::solve(&job(60), &Options::new().timeout(std::time::Duration::from_millis(500)));
    run.by_ref().for_each(drop);
    let outcome = run.finish().unwrap();
    let Outcome::Partial { reason, complete_to_length, .. } = outcome else { panic!("2^60 solutions were listed") };
    assert!(reason == StopReason::Timeout && complete_to_length < Some(60));
}

#[test]
fn the_command_line_counts_sorts_and_samples() {
    let scratch = Scratch::new();
    let words = scratch.run("count specs/cell.json --solutions all").exits(0);
    words.prints("the count is complete").prints("In every solution: pick*3").prints("Costs run from 23");
    scratch.run("count specs/mutex.json").exits(0).prints("No solution").prints("place invariant");
    for flags in ["--sort cost", "--sort cost --limit 3", "--sample 3 --seed 5", "--sample 4 --sort cost"] {
        let result = scratch.run(&format!("solve specs/vehicle.json --solutions all --format json {flags}"));
        assert!(!listed(&result.json()).is_empty());
        scratch.write("result.json", result.out);
        scratch.run("verify specs/vehicle.json --solutions all result.json").exits(0);
    }
    scratch.write("spec.json", endless_spec(30, 40));
    let on_terminal = scratch.shell(
        "script --quiet --command 'stty cols 300 rows 30; firecount solve spec.json --timeout 1' /dev/null | head -1",
    );
    on_terminal.prints("this list has ").prints("--sample N");
}
