//! Seeded property tests: every engine against the naive enumerator, and laws between answers.

use std::collections::BTreeSet;

use std::time::Duration;

use firecount::{Engine, Options, Switches};
use serde_json::Value;

use crate::naive::Case;
use crate::random;
use crate::support::{Scratch, Vector, seeds, solve_whole, vector};

fn answer(scratch: &Scratch, spec: &Value, options: &Options) -> Vec<(Vector, bool)> {
    let solutions = solve_whole(&scratch.problem(spec), options).unwrap_or_else(|error| panic!("{error}\n{spec}"));
    solutions.iter().map(|solution| (vector(solution), solution.is_minimal())).collect()
}

/// The options are drawn too: one thread or two, and each reduction on or off.
pub fn drawn_options(engine: Engine, seed: u64) -> Options {
    let mut random = fastrand::Rng::with_seed(!seed);
    Options::new().engine(engine).threads(random.usize(1..=2)).switches_for_tests(switches(|| random.u8(..4) > 0))
}

pub fn switches(mut is_on: impl FnMut() -> bool) -> Switches {
    let walks_sets = if is_on() { Some(is_on()) } else { Some(false) };
    let [stubborn_sets, distance, sleep_sets, dominance] = [(); 4].map(|()| is_on());
    let [potentials, projections, spending, landmarks] = [(); 4].map(|()| is_on());
    let (is_eager, goes_backward, search_pause) = (is_on(), is_on() && is_on(), Duration::ZERO);
    Switches {
        stubborn_sets,
        distance,
        sleep_sets,
        dominance,
        potentials,
        projections,
        spending,
        landmarks,
        is_eager,
        goes_backward,
        walks_sets,
        search_pause,
        ..Switches::default()
    }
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
    agrees_with_naive(Engine::Search, 3000);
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
        let search_pause = Duration::from_micros(fastrand::Rng::with_seed(seed).u64(500..12_000));
        let switches = Switches { search_pause, walks_sets: Some(seed % 4 < 2), ..Switches::default() };
        let options = drawn_options(Engine::Auto, seed).switches_for_tests(switches);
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
        let plain =
            answer(&scratch, &spec, &Options::new().engine(Engine::Search).switches_for_tests(switches(|| false)));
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
