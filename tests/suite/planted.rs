//! Nets too large for the naive enumerator: planted solutions, known optima, and laws that need no reference.

use firecount::{BigUint, Engine, Options, Outcome, Tuning};
use serde_json::{Value, json};

use crate::large::{self, Planted};
use crate::support::{Scratch, Vector, seeds, vector};

const MOST_LISTED: usize = 20_000;

/// Drawn whole, or as users have it but with everything awake from the start.
fn options(seed: u64) -> Options {
    let awake = Tuning { lp_delay: 0, lp_delay_percent: 0, ..Tuning::DEFAULT };
    // An LP for every state of such a net would take minutes.
    let drawn = Tuning { least_effort_percent: 20, most_effort_percent: 90, ..Tuning::drawn(seed) };
    Options::new().engine(Engine::Search).threads(1).tuned(if seed.is_multiple_of(3) { awake } else { drawn })
}

fn by_length(scratch: &Scratch, spec: &Value, options: &Options) -> Vec<(usize, BigUint)> {
    let count = firecount::count(&scratch.problem(spec), options).unwrap();
    assert_eq!(count.outcome(), Outcome::Complete);
    count.by_length().map(|(length, solutions)| (length, solutions.clone())).collect()
}

#[test]
fn a_planted_solution_is_found_and_no_bound_rules_it_out() {
    let (scratch, mut decided) = (Scratch::new(), 0);
    for seed in seeds(60) {
        let Planted { mut spec, walk, vector: planted, cost } = large::planted(seed);
        let mode = ["all", "minimal", "all", "minimal", "shortest", "cheapest"][seed as usize / 3 % 6];
        spec["solutions"] = mode.into();
        let length = walk.len();
        let mut run = firecount::solve(&scratch.problem(&spec), &options(seed).planted(walk).limit(MOST_LISTED));
        let is_below = |other: Vector| other.iter().all(|(name, count)| planted.get(name) >= Some(count));
        let mut is_found = false;
        for solution in run.by_ref() {
            is_found |= match mode {
                "all" => vector(&solution) == planted,
                "minimal" => is_below(vector(&solution)),
                "shortest" => solution.length() <= length,
                _ => solution.cost() <= cost,
            };
        }
        let is_promised = match run.finish().unwrap_or_else(|error| panic!("seed {seed}: {error}")) {
            Outcome::Partial { complete_to_length, .. } => complete_to_length >= Some(length),
            _ => true,
        };
        assert!(is_found || !is_promised, "seed {seed}: {mode} lacks {planted:?}");
        decided += u64::from(is_found);
    }
    assert!(decided > seeds(50).end, "only {decided} lists came as far as the planted solution");
}

#[test]
fn idle_places_and_the_order_of_the_nodes_change_no_count() {
    let scratch = Scratch::new();
    for seed in seeds(16) {
        let mut spec = large::planted(!seed).spec;
        spec["solutions"] = crate::random::MODES[seed as usize % 4].into();
        let plain = by_length(&scratch, &spec, &Options::new().engine(Engine::Search).threads(1));
        let disguised = large::disguised(&spec, &mut fastrand::Rng::with_seed(seed));
        assert!(!plain.is_empty(), "seed {seed}");
        assert_eq!(by_length(&scratch, &disguised, &options(seed)), plain, "seed {seed}");
    }
}

#[test]
fn patrols_have_their_known_optimum() {
    let scratch = Scratch::new();
    for seed in seeds(6) {
        let (spec, least) = large::patrol(seed);
        let without_lps = Options::new().engine(Engine::Search).tuned(Tuning { potentials: false, ..Tuning::DEFAULT });
        let plain = by_length(&scratch, &spec, &without_lps);
        assert_eq!(Vec::from_iter(plain.iter().map(|(length, _)| *length)), [least], "seed {seed}");
        // The LPs pass their limit after a few of the ways through the stops.
        let tuning = Tuning { lp_delay: 0, lp_delay_percent: 0, most_lp_size: 10_000 << (seed % 4), ..Tuning::DEFAULT };
        assert_eq!(by_length(&scratch, &spec, &without_lps.tuned(tuning)), plain, "seed {seed}");
    }
}

#[test]
fn a_ring_keeps_its_solution_once_the_lps_have_passed_their_limit() {
    let step = |cell: usize| json!({"pre": {format!("c{cell}"): 1}, "post": {format!("c{}", (cell + 1) % 20): 1}});
    let places = serde_json::Map::from_iter((0..3000).map(|cell| (format!("c{cell}"), json!(u8::from(cell == 0)))));
    let transitions = serde_json::Map::from_iter((0..20).map(|cell| (format!("t{cell}"), step(cell))));
    let spec = json!({
        "net": {"places": places, "transitions": transitions},
        "bound": 300,
        "target": Vec::from_iter((12..20).map(|cell| format!("c{cell} = 1"))),
        "waypoints": vec!["c1 = 1"; 12],
        "ordered": true,
    });
    let tuning = Tuning {
        lp_delay: 0,
        lp_delay_percent: 0,
        least_effort_percent: 1000,
        most_effort_percent: 1000,
        ..Tuning::DEFAULT
    };
    let options = Options::new().engine(Engine::Search).tuned(tuning);
    assert_eq!(by_length(&Scratch::new(), &spec, &options), [(11 * 20 + 12, 1u8.into())]);
}
