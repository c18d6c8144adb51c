//! The cost of a plan against the naive enumerator, with each method forced in turn.

use std::time::Duration;

use fastrand::Rng;
use firecount::{Engine, Options, Outcome, Plan, Problem, Solution, Tuning};
use serde_json::{Map, Value, json};

use crate::naive::Case;
use crate::properties::drawn_options;
use crate::support::{Scratch, seeds, solve_whole};
use crate::{large, random};

fn drawn_case(seed: u64) -> Case {
    if seed.is_multiple_of(3) { random::machines(seed) } else { random::small(seed) }
}

fn least_cost(case: &Case) -> Option<u64> {
    case.vectors().iter().map(|counts| case.cost(counts) as u64).min()
}

fn cost(plan: &Plan) -> Option<u64> {
    plan.solution().map(Solution::cost)
}

/// A run may be stopped after any improvement, so each must be true.
#[track_caller]
fn assert_finds(problem: &Problem, options: &Options, least: Option<u64>, seed: u64) {
    let mut improvements = firecount::improvements(problem, options);
    for plan in &mut improvements {
        let is_true = |least| plan.lower_bound() <= Some(least) && cost(&plan).is_none_or(|cost| cost >= least);
        assert!(least.is_none_or(is_true), "seed {seed}: {plan}, but the least is {least:?}: {}", problem.to_json());
    }
    let plan = improvements.finish().unwrap_or_else(|error| panic!("seed {seed}: {error}: {}", problem.to_json()));
    let found = (cost(&plan), plan.lower_bound(), plan.outcome());
    assert_eq!(found, (least, least, Outcome::Complete), "seed {seed}: {}", problem.to_json());
}

fn agrees_with_naive(cases: u64, options: impl Fn(u64) -> Options) {
    let scratch = Scratch::new();
    for seed in seeds(cases) {
        let case = drawn_case(seed);
        assert_finds(&scratch.problem(&case.spec()), &options(seed), least_cost(&case), seed);
    }
}

fn forcing(engine: Engine, seed: u64, force: impl Fn(&mut Tuning)) -> Options {
    let mut tuning = Tuning::drawn(seed);
    force(&mut tuning);
    Options::new().engine(engine).threads(1).tuned(tuning)
}

#[test]
fn the_exact_search_alone() {
    let alone = |it: &mut Tuning| (it.greedy_search, it.guided_search, it.roads) = (false, false, false);
    agrees_with_naive(1500, |seed| forcing(Engine::Search, seed, alone));
}

#[test]
fn the_searches_by_short_turns() {
    let together = |it: &mut Tuning| {
        (it.greedy_search, it.guided_search, it.plan_slice, it.first_guided_run) = (true, true, 0, 500);
    };
    agrees_with_naive(1500, |seed| forcing(Engine::Search, seed, together));
}

#[test]
fn the_search_between_stops() {
    let eager = |it: &mut Tuning| (it.roads, it.least_road_density_percent, it.most_errands) = (true, 0, 1000);
    agrees_with_naive(1500, |seed| forcing(Engine::Search, seed, eager));
}

#[test]
fn the_counts_with_highs_and_without() {
    agrees_with_naive(600, |seed| {
        let with_highs = Tuning { plans_by_lp: seed % 4 > 0, ..Tuning::DEFAULT };
        if seed % 4 == 1 {
            drawn_options(Engine::SmtCounts, seed)
        } else {
            Options::new().engine(Engine::SmtCounts).tuned(with_highs)
        }
    });
}

#[test]
fn all_methods_side_by_side() {
    agrees_with_naive(250, |seed| {
        // The pauses let any method be the first.
        let search_pause = Rng::with_seed(seed).usize(..3000);
        let tuning =
            Tuning { search_pause, search_head_start: 0, helper_delay: 0, plan_slice: 2000, ..Tuning::drawn(seed) };
        Options::new().threads(1 + seed as usize % 4).tuned(tuning)
    });
}

#[test]
fn the_single_optimisation_of_the_k_step_engines() {
    agrees_with_naive(90, |seed| {
        drawn_options([Engine::SmtBv, Engine::SmtInt, Engine::Ilp][seed as usize / 3 % 3], seed)
    });
}

#[test]
fn without_a_bound_no_plan_is_dearer_and_each_is_the_best_for_its_length() {
    let (scratch, mut proved) = (Scratch::new(), 0);
    for seed in seeds(300) {
        let (case, engine) =
            (drawn_case(seed), [Engine::Search, Engine::Search, Engine::SmtCounts][seed as usize / 3 % 3]);
        let options = drawn_options(engine, seed).timeout(Duration::from_millis(100));
        let problem = scratch.problem(&case.spec());
        let plan = firecount::plan(&problem.without_bound(), &options).unwrap();
        let within = least_cost(&case);
        assert!(within.is_none() || (plan.lower_bound().is_some() && plan.lower_bound() <= within), "seed {seed}");
        if let (Some(best), Outcome::Complete) = (plan.solution(), plan.outcome()) {
            let just_enough = problem.with_bound(best.length()).unwrap();
            assert_finds(&just_enough, &Options::new(), Some(best.cost()), seed);
            proved += 1;
        }
    }
    assert!(proved > seeds(100).end, "only {proved} plans were proved");
}

/// A few vehicles on a small mesh, with parcels, stops and a little of everything else.
fn town(seed: u64) -> Value {
    let random = &mut Rng::with_seed(seed);
    let (cells, mut transitions, mut costs) = (random.usize(3..=5), Map::new(), Map::new());
    let mut places =
        Map::from_iter((0..cells).map(|cell| (format!("c{cell}"), json!(u8::from(cell < 1 + seed as usize % 2)))));
    let cell = |random: &mut Rng| format!("c{}", random.usize(..cells));
    for (from, to) in (0..cells).flat_map(|from| (0..cells).map(move |to| (from, to))) {
        if from != to && random.u8(..4) > 0 {
            transitions.insert(
                format!("c{from}_c{to}"),
                json!({"pre": {format!("c{from}"): 1}, "post": {format!("c{to}"): 1}}),
            );
            costs.insert(format!("c{from}_c{to}"), random.u8(..6).into());
        }
    }
    let parcels = random.usize(..3);
    places.insert("done".into(), 0.into());
    for parcel in 0..parcels {
        let (waiting, on, from, to) = (format!("waiting{parcel}"), format!("on{parcel}"), cell(random), cell(random));
        let (crew, leaves_at) =
            (1 + u8::from(random.u8(..6) == 0), if random.bool() { to.clone() } else { cell(random) });
        transitions
            .insert(format!("load{parcel}"), json!({"pre": {&from: crew, &waiting: 1}, "post": {&from: crew, &on: 1}}));
        let inhibit = if random.u8(..4) == 0 { json!({cell(random): 2}) } else { json!({}) };
        let drop = json!({"pre": {to: 1, &on: 1}, "post": {leaves_at: 1, "done": 1}, "inhibit": inhibit});
        transitions.insert(format!("drop{parcel}"), drop);
        places.extend([(waiting, 1.into()), (on, 0.into())]);
    }
    let condition = |random: &mut Rng| match random.u8(..6) {
        0 => format!("{} = 0", cell(random)),
        1 => format!("{} = 1 or {} >= 2", cell(random), cell(random)),
        _ => format!("{} >= 1", cell(random)),
    };
    let mut spec = json!({
        "bound": random.usize(4..=7),
        "target": format!("done = {parcels} and ({})", if random.bool() { condition(random) } else { "true".into() }),
        "waypoints": Vec::from_iter((0..random.usize(..4)).map(|_| condition(random))),
        "ordered": random.bool(),
        "solutions": "minimal",
        "costs": if random.bool() { costs } else { Map::new() },
    });
    if random.u8(..4) == 0 {
        spec["always"] = format!("{} <= 1", cell(random)).into();
    }
    if let Some(first) = transitions.keys().next().filter(|_| random.u8(..4) == 0) {
        spec["counts"] = format!("{first} {} 1", ["<", "=", ">="][random.usize(..3)]).into();
    }
    spec["net"] = json!({"places": places, "transitions": transitions});
    spec
}

#[test]
fn vehicles_on_roads_cost_what_the_cheapest_of_the_list_does() {
    let (scratch, mut solvable) = (Scratch::new(), 0);
    for seed in seeds(1000) {
        let mut problem = scratch.problem(&town(seed));
        let listed = |problem: &Problem| solve_whole(problem, &Options::new().engine(Engine::Search)).unwrap();
        if let Some(first) = listed(&problem).first().filter(|_| seed % 3 == 0) {
            problem = problem.with_after(first.sequence().take(2)).unwrap();
        }
        let least = listed(&problem).iter().map(Solution::cost).min();
        solvable += u64::from(least.is_some());
        assert_finds(&problem, &Options::new().engine(Engine::Search), least, seed);
        assert_finds(&problem, &drawn_options(Engine::Search, seed), least, seed);
    }
    assert!(solvable > seeds(300).end, "only {solvable} towns have a plan");
}

#[test]
fn no_bound_passes_a_planted_plan_whenever_the_run_is_stopped() {
    let scratch = Scratch::new();
    for seed in seeds(40) {
        let planted = large::planted(seed);
        let options = Options::new().timeout(Duration::from_millis(1 << (seed % 9)));
        let plan = firecount::plan(&scratch.problem(&planted.spec), &options).unwrap();
        assert!(plan.lower_bound().is_some_and(|bound| bound <= planted.cost), "seed {seed}: {plan}");
        assert_eq!(plan.outcome() == Outcome::Complete, cost(&plan) == plan.lower_bound(), "seed {seed}");
    }
}

#[test]
fn patrols_have_their_known_optimum() {
    let scratch = Scratch::new();
    for seed in seeds(20) {
        let (spec, least) = large::patrol(seed);
        assert_finds(&scratch.problem(&spec).without_bound(), &Options::new(), Some(least as u64), seed);
    }
}
