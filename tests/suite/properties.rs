//! Seeded property tests: every engine against the naive enumerator, and laws between answers.

use std::collections::BTreeSet;

use firecount::{Engine, Options, Tuning};
use serde_json::Value;

use crate::counting::assert_keeps_its_promise;
use crate::naive::Case;
use crate::random;
use crate::support::{Scratch, Vector, seeds, solve_whole, vector};

fn answer(scratch: &Scratch, spec: &Value, options: &Options) -> Vec<(Vector, bool)> {
    let solutions = solve_whole(&scratch.problem(spec), options).unwrap_or_else(|error| panic!("{error}\n{spec}"));
    solutions.iter().map(|solution| (vector(solution), solution.is_minimal())).collect()
}

/// The options are drawn too: one thread or two, each reduction on or off, and each threshold as it is or tiny.
pub fn drawn_options(engine: Engine, seed: u64) -> Options {
    let threads = fastrand::Rng::with_seed(!seed).usize(1..=2);
    Options::new().engine(engine).threads(threads).tuned(Tuning::drawn(seed ^ 1 << 40))
}

fn without_reductions() -> Tuning {
    let mut tuning = Tuning::DEFAULT;
    let reductions = "stubborn_sets gaps potentials spending dominated_states route_landmarks lookahead \
        dominance diagrams backward_helper sweep reduction";
    assert!(reductions.split(' ').all(|name| tuning.set(name, 0)));
    tuning
}

fn agrees_with_naive(engine: Engine, cases: u64) {
    let (scratch, mut non_empty) = (Scratch::new(), 0);
    for seed in seeds(cases) {
        let case = random::small(seed);
        let expected = case.answer();
        non_empty += u64::from(!expected.is_empty());
        assert_eq!(
            answer(&scratch, &case.spec(), &drawn_options(engine, seed)),
            expected,
            "seed {seed}: {}",
            case.spec()
        );
    }
    assert!(non_empty > seeds(cases).end / 3, "the generator makes too few solvable problems");
}

#[test]
fn search_agrees_with_naive() {
    agrees_with_naive(Engine::Search, 4000);
}

#[test]
fn auto_agrees_with_naive() {
    agrees_with_naive(Engine::Auto, 500);
}

#[test]
fn the_two_halves_of_auto_agree_with_naive_when_they_race() {
    let (scratch, mut raced) = (Scratch::new(), 0);
    for seed in seeds(200) {
        let case = if seed % 2 == 0 { random::small(seed) } else { random::machines(seed) };
        // Z3 takes some milliseconds to start, so these pauses let either half settle any length.
        let search_pause = fastrand::Rng::with_seed(seed).usize(500..12_000);
        let tuning = Tuning { search_pause, search_head_start: 0, ..Tuning::drawn(seed) };
        let options = drawn_options(Engine::Auto, seed).tuned(tuning);
        let mut run = firecount::solve(&scratch.problem(&case.spec()), &options);
        let listed: Vec<_> = run.by_ref().map(|solution| (vector(&solution), solution.is_minimal())).collect();
        raced += u64::from(run.solver_calls() > 0);
        assert_eq!((listed, run.finish()), (case.answer(), Ok(firecount::Outcome::Complete)), "seed {seed}");
    }
    assert!(raced > seeds(200).end / 10, "Z3 took part in only {raced} runs");
}

#[test]
fn state_machines_that_share_resources_agree_with_naive() {
    let (scratch, mut solutions) = (Scratch::new(), 0);
    for seed in seeds(600) {
        let (case, engine) = (random::machines(seed), if seed % 10 == 0 { Engine::SmtCounts } else { Engine::Search });
        let expected = case.answer();
        solutions += expected.len() as u64;
        assert_eq!(
            answer(&scratch, &case.spec(), &drawn_options(engine, seed)),
            expected,
            "seed {seed}: {}",
            case.spec()
        );
    }
    assert!(solutions > 3 * seeds(600).end, "the generator makes too few solutions");
}

#[test]
fn the_two_naive_enumerators_agree() {
    for case in seeds(500).map(random::small) {
        assert_eq!(case.vectors(), case.sequences().into_keys().collect(), "{}", case.spec());
    }
}

#[test]
fn smt_counts_agrees_with_naive() {
    agrees_with_naive(Engine::SmtCounts, 400);
}

#[test]
fn smt_bv_agrees_with_naive() {
    agrees_with_naive(Engine::SmtBv, 150);
}

#[test]
fn smt_int_agrees_with_naive() {
    agrees_with_naive(Engine::SmtInt, 150);
}

#[test]
fn ilp_agrees_with_naive() {
    agrees_with_naive(Engine::Ilp, 150);
}

#[test]
fn reductions_change_no_answer_on_concurrent_nets() {
    let scratch = Scratch::new();
    for seed in seeds(500) {
        let spec = random::medium(seed).spec();
        let plain = answer(&scratch, &spec, &Options::new().engine(Engine::Search).tuned(without_reductions()));
        assert_eq!(answer(&scratch, &spec, &Options::new().engine(Engine::Search)), plain, "seed {seed}: {spec}");
        assert_eq!(answer(&scratch, &spec, &drawn_options(Engine::Auto, seed)), plain, "seed {seed}: {spec}");
        if plain.len() < 30 && seed % 5 == 0 {
            assert_eq!(
                answer(&scratch, &spec, &Options::new().engine(Engine::SmtCounts)),
                plain,
                "seed {seed}: {spec}"
            );
        }
    }
}

#[test]
fn one_thread_of_the_search_repeats_itself_however_busy_the_machine() {
    let scratch = Scratch::new();
    for seed in seeds(12) {
        scratch.write("spec.json", random::machines(seed).spec().to_string());
        let eager = "lp_delay=0,lp_delay_percent=0,first_listing=0,least_prefixes=0,first_order_work=0";
        let result = |pause: usize| {
            let flags = format!("--engine search --threads 1 --explain-timeout 0 --tune {eager},search_pause={pause}");
            let result = scratch.run(&format!("solve spec.json --format json {flags}")).exits(0).json();
            assert!(result["statistics"]["ticks"].as_u64() > Some(0));
            [&result["solutions"], &result["statistics"]["states"], &result["statistics"]["ticks"]].map(Value::clone)
        };
        assert_eq!(result(0), result(3000), "seed {seed}");
    }
}

#[test]
fn a_search_that_runs_out_of_memory_keeps_what_it_promises() {
    let (scratch, mut partial) = (Scratch::new(), 0);
    for seed in seeds(400) {
        let case = random::machines(seed);
        let options = drawn_options(Engine::Search, seed).memory(2000 << (seed % 7));
        let mut run = firecount::solve(&scratch.problem(&case.spec()), &options);
        let listed: Vec<_> = run.by_ref().map(|solution| (vector(&solution), solution.is_minimal())).collect();
        let (whole, outcome) = (case.answer(), run.finish().unwrap());
        assert!(listed.iter().all(|entry| whole.contains(entry)), "seed {seed}");
        assert_keeps_its_promise(&listed, outcome, &whole);
        partial += u64::from(outcome != firecount::Outcome::Complete);
    }
    assert!(partial > seeds(40).end, "only {partial} runs met the limit");
}

#[test]
fn explanations_and_least_bounds_agree_with_naive() {
    let scratch = Scratch::new();
    for seed in seeds(150) {
        let case = random::small(seed);
        let (problem, options) = (scratch.problem(&case.spec()), drawn_options(Engine::Auto, seed));
        let options = options.timeout(std::time::Duration::from_millis(100));
        let least = Case { bound: 7, ..case.clone() }.vectors().iter().map(|it| it.iter().sum::<i64>() as usize).min();
        match firecount::least_bound(&problem, &options).unwrap() {
            firecount::LeastBound::Found(found) => assert_eq!(least, (found <= 7).then_some(found), "seed {seed}"),
            firecount::LeastBound::Unknown { at_least, .. } => assert!(least.is_none_or(|it| it >= at_least)),
            _ => assert_eq!(least, None, "seed {seed}"),
        }
        if let Ok(Some(explanation)) = firecount::explain(&problem, &options) {
            assert!(
                case.answer().is_empty() && (least.is_none() || !explanation.holds_for_every_bound()),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn the_answer_for_k_is_the_answer_for_k_plus_one_cut_to_k() {
    let scratch = Scratch::new();
    // A longer sequence can be cheaper, so the law does not hold for `cheapest`.
    for case in seeds(300).map(random::medium).filter(|case| case.mode != "cheapest") {
        let mut longer = answer(&scratch, &Case { bound: case.bound + 1, ..case.clone() }.spec(), &Options::new());
        longer.retain(|(counts, _)| counts.values().sum::<u64>() <= case.bound as u64);
        assert_eq!(answer(&scratch, &case.spec(), &Options::new()), longer, "{}", case.spec());
    }
}

#[test]
fn minimal_is_all_filtered() {
    let scratch = Scratch::new();
    for case in seeds(200).map(random::medium) {
        let mut all = answer(&scratch, &Case { mode: "all", ..case.clone() }.spec(), &Options::new());
        all.retain(|&(_, minimal)| minimal);
        assert_eq!(
            answer(&scratch, &Case { mode: "minimal", ..case.clone() }.spec(), &Options::new()),
            all,
            "{}",
            case.spec()
        );
    }
}

#[test]
fn renaming_and_reordering_nodes_changes_nothing() {
    let scratch = Scratch::new();
    for seed in seeds(200) {
        let (case, mut random) = (random::medium(seed), fastrand::Rng::with_seed(seed));
        let renamed = case.clone().with_awkward_names();
        let [mut places, mut transitions] = [case.places.len(), case.names.len()].map(|count| Vec::from_iter(0..count));
        random.shuffle(&mut places);
        random.shuffle(&mut transitions);
        let by_index = |case: &Case, spec: Value| -> BTreeSet<(Vec<u64>, bool)> {
            let dense =
                |counts: &Vector| case.names.iter().map(|name| counts.get(name).copied().unwrap_or(0)).collect();
            answer(&scratch, &spec, &Options::new()).iter().map(|(counts, minimal)| (dense(counts), *minimal)).collect()
        };
        assert_eq!(
            by_index(&renamed, renamed.spec_in_order(&places, &transitions)),
            by_index(&case, case.spec()),
            "seed {seed}"
        );
    }
}

#[test]
fn a_limit_gives_the_start_of_the_answer() {
    let scratch = Scratch::new();
    for seed in seeds(300) {
        let (case, limit) = (random::small(seed), 1 + seed as usize % 3);
        let engine = [Engine::Auto, Engine::Search, Engine::SmtCounts][seed as usize / 3 % 3];
        let mut run = firecount::solve(&scratch.problem(&case.spec()), &Options::new().engine(engine).limit(limit));
        let listed: Vec<_> = run.by_ref().map(|solution| (vector(&solution), solution.is_minimal())).collect();
        let whole = case.answer();
        assert_eq!(listed, whole[..limit.min(whole.len())], "seed {seed}");
        match run.finish().unwrap() {
            firecount::Outcome::Partial { complete_to_length, .. } => {
                let promised =
                    |(counts, _): &(Vector, bool)| Some(counts.values().sum::<u64>() as usize) <= complete_to_length;
                assert!(!whole[listed.len()..].iter().any(promised), "seed {seed}");
            }
            _ => assert!(whole.len() < limit, "seed {seed}"),
        }
    }
}
