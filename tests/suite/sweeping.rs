//! The sweep and the reduction of the problem: against the naive enumerator, and in closed form beyond it.

use std::collections::BTreeSet;

use firecount::{BigUint, Engine, Options, Outcome, Tuning};
use serde_json::{Map, Value, json};

use crate::naive::Case;
use crate::support::{Scratch, Vector, seeds, solve_whole, vector};
use crate::{plants, random};

/// On one thread `search` takes turns by ticks, so this wait only puts the sweep first, and takes no time.
fn sweep_first(tuning: Tuning) -> Options {
    Options::new().engine(Engine::Search).threads(1).tuned(Tuning { search_delay: 100_000_000, ..tuning })
}

/// In `auto` the other methods do wait.
fn sweep_first_with_z3(tuning: Tuning) -> Options {
    let waits = Tuning { search_delay: 60_000, lp_head_start: 60_000, search_head_start: 0, sweep_delay: 0, ..tuning };
    Options::new().threads(3).tuned(Tuning { backward_helper: false, ..waits })
}

fn answer(scratch: &Scratch, spec: &Value, options: &Options) -> (Vec<(Vector, bool)>, bool) {
    let mut run = firecount::solve(&scratch.problem(spec), options);
    let listed = run.by_ref().map(|solution| (vector(&solution), solution.is_minimal())).collect();
    let is_swept = run.method() == Some("sweep");
    assert_eq!(run.finish(), Ok(Outcome::Complete), "{spec}");
    (listed, is_swept)
}

/// Gives the share of the problems with a solution that the sweep has answered.
fn swept_share(count: u64, case: fn(u64) -> Case, options: impl Fn(u64) -> Options) -> f64 {
    let (scratch, mut solvable, mut swept) = (Scratch::new(), 0.0, 0.0);
    for seed in seeds(count) {
        let case = case(seed);
        let (listed, is_swept) = answer(&scratch, &case.spec(), &options(seed));
        assert_eq!(listed, case.answer(), "seed {seed}: {}", case.spec());
        solvable += f64::from(!listed.is_empty());
        swept += f64::from(is_swept && !listed.is_empty());
    }
    swept / solvable
}

#[test]
fn the_sweep_agrees_with_naive() {
    let share = swept_share(1500, plants::any, |_| sweep_first(Tuning::DEFAULT));
    assert!(share > 0.5, "{share}");
}

#[test]
fn the_sweep_agrees_with_naive_however_it_is_tuned() {
    let drawn = |seed| sweep_first(Tuning { sweep: true, ..Tuning::drawn(seed) });
    for (count, case) in [(1500, plants::any as fn(u64) -> Case), (2000, random::small), (200, random::machines)] {
        let share = swept_share(count, case, drawn);
        assert!(share > 0.01, "{share}");
    }
}

#[test]
fn z3_alone_lets_the_sweep_answer_only_where_it_is_right() {
    let without_shape = |_| sweep_first_with_z3(Tuning { proves_by_shape: false, ..Tuning::DEFAULT });
    for case in [plants::any as fn(u64) -> Case, random::small] {
        let share = swept_share(90, case, without_shape);
        assert!(share > 0.0, "{share}");
    }
}

#[test]
fn a_reduced_problem_has_the_same_answer() {
    let reducing =
        |seed| sweep_first(Tuning { sweep: false, reduction: true, least_reduction_percent: 0, ..Tuning::drawn(seed) });
    for (count, case) in [(600, plants::any as fn(u64) -> Case), (2000, random::small), (200, random::machines)] {
        assert_eq!(swept_share(count, case, reducing), 0.0);
    }
}

#[test]
fn a_state_equation_with_a_vector_that_cannot_fire_is_not_swept() {
    let scratch = Scratch::new();
    let swap = "pl a (1)\npl d (1)\ntr ab a -> b\ntr bc b -> c\ntr dc d -> c\ntr cb c -> b\ntr ba b -> a\ntr cd c -> d";
    for (net, question, total) in [
        // The loop would have to borrow its token.
        ("pl s (1)\ntr in s -> p\ntr go p -> q\ntr back q -> p", json!({"bound": 2, "target": "q = 0"}), 2),
        // Each of the two shuts the other out.
        ("pl a (1)\npl b (1)\ntr x a d?-1 -> c\ntr y b c?-1 -> d", json!({"bound": 2, "target": "true"}), 3),
        // The short way is through a place that must stay empty.
        (
            "pl a (1)\ntr x a -> b\ntr y b -> c\ntr z a -> c",
            json!({"bound": 2, "target": "c = 1", "always": ["b = 0"]}),
            1,
        ),
        // Two robots in a corridor: once one stands in the middle, the other cannot come by.
        (
            swap,
            json!({"bound": 6, "target": {"a": 1, "d": 1}, "always": ["b + c <= 1", "a <= 1", "d <= 1"], "counts": ["bc = cb", "ab = 0"]}),
            7,
        ),
        // The key is only read, and comes too late.
        (
            "pl a (1)\ntr use a key -> b key\ntr make b -> b key\ntr other a -> b",
            json!({"bound": 2, "target": "b = 1"}),
            2,
        ),
    ] {
        scratch.write("net.net", net);
        let mut spec = question;
        (spec["net"], spec["solutions"]) = ("net.net".into(), "all".into());
        for options in [sweep_first(Tuning::DEFAULT), sweep_first_with_z3(Tuning::DEFAULT)] {
            let (listed, is_swept) = answer(&scratch, &spec, &options);
            assert_eq!((listed.len(), is_swept), (total, false), "{net}");
        }
    }
}

/// A spec from transitions with arcs of weight 1. The places in `marked` have a token.
fn spec_of(marked: &[String], transitions: &[(String, Vec<String>, Vec<String>)], bound: usize, target: &str) -> Value {
    let ends = transitions.iter().flat_map(|(_, pre, post)| pre.iter().chain(post));
    let mut places = Map::from_iter(ends.map(|place| (place.clone(), json!(0))));
    marked.iter().for_each(|place| places[place] = json!(1));
    let arcs = |ends: &[String]| Value::from_iter(ends.iter().map(|place| (place.clone(), 1)));
    let transitions = transitions.iter().map(|(name, pre, post)| (name, json!({"pre": arcs(pre), "post": arcs(post)})));
    json!({"net": {"places": places, "transitions": Value::from_iter(transitions)}, "bound": bound, "target": target})
}

/// Each order has three operations, and each of those a choice of two of four machines.
fn orders(orders: usize, target: &str) -> Value {
    let (mut marked, mut transitions) = (Vec::from_iter((0..4).map(|machine| format!("m{machine}"))), Vec::new());
    for (order, step) in (0..orders).flat_map(|order| (0..3).map(move |step| (order, step))) {
        let before = format!("o{order}_{step}");
        let after = if step == 2 { "shipped".into() } else { format!("o{order}_{}", step + 1) };
        marked.extend((step == 0).then(|| before.clone()));
        for machine in [0, 1].map(|choice| format!("m{}", (order + step + choice) % 4)) {
            let on = format!("{before}_{machine}");
            transitions.push((format!("start_{on}"), vec![before.clone(), machine.clone()], vec![on.clone()]));
            transitions.push((format!("end_{on}"), vec![on], vec![after.clone(), machine]));
        }
    }
    spec_of(&marked, &transitions, 6 * orders, target)
}

/// Robots that keep apart, each to the far corner of a square of its own, on one floor with roads both ways.
fn floor(side: usize, robots: usize) -> Value {
    let (length, cell) = (robots * (side + 1), |x: usize, y: usize| format!("c{x}_{y}"));
    let mut transitions = Vec::new();
    for (x, y) in (0..length).flat_map(|x| (0..length).map(move |y| (x, y))) {
        for (to_x, to_y) in [(x + 1, y), (x, y + 1)].into_iter().filter(|&(x, y)| x < length && y < length) {
            for [from, to] in [[cell(x, y), cell(to_x, to_y)], [cell(to_x, to_y), cell(x, y)]] {
                transitions.push((format!("{from}_{to}"), vec![from], vec![to]));
            }
        }
    }
    let corner = |robot: usize, ahead: usize| cell(robot * (side + 1) + ahead, robot * (side + 1) + ahead);
    let goals = Vec::from_iter((0..robots).map(|robot| format!("{} = 1", corner(robot, side))));
    let starts = Vec::from_iter((0..robots).map(|robot| corner(robot, 0)));
    let mut spec = spec_of(&starts, &transitions, 2 * side * robots, &goals.join(" and "));
    spec["always"] = spec["net"]["places"].as_object().unwrap().keys().map(|cell| format!("{cell} <= 1")).collect();
    spec
}

fn binomial(n: u32, k: u32) -> BigUint {
    num_integer::binomial(BigUint::from(n), k.into())
}

#[track_caller]
fn assert_swept_count(mut spec: Value, mode: &str, expected: &BigUint) {
    let scratch = Scratch::new();
    spec["solutions"] = mode.into();
    scratch.write("spec.json", spec.to_string());
    let count = scratch.run("count spec.json --engine search --threads 1 --tune search_delay=100000000 --format json");
    let count = count.exits(0).json();
    assert_eq!((&count["count"], &count["statistics"]["method"]), (&json!(expected.to_string()), &json!("sweep")));
    assert_eq!(count["statistics"]["solver_calls"], 0);
}

#[test]
fn orders_are_counted_in_closed_form() {
    let routings = |orders: u32| BigUint::from(8u8).pow(orders);
    for mode in random::MODES {
        assert_swept_count(orders(40, "shipped = 40"), mode, &routings(40));
    }
    for mode in ["minimal", "shortest", "cheapest"] {
        assert_swept_count(orders(30, "shipped >= 15"), mode, &(binomial(30, 15) * routings(15)));
    }
    let mut either = orders(30, "shipped = 30");
    either["counts"] = json!(["start_o0_0_m0 + start_o1_0_m1 = 2 or start_o2_0_m2 = 1"]);
    assert_swept_count(either, "all", &(routings(29) * 5u8));
}

#[test]
fn robots_take_lattice_paths() {
    assert_swept_count(floor(40, 1), "shortest", &binomial(80, 40));
    assert_swept_count(floor(6, 4), "all", &binomial(12, 6).pow(4));
}

#[test]
fn a_swept_answer_is_ranked_and_sampled_with_witnesses() {
    let (scratch, mut spec) = (Scratch::new(), orders(30, "shipped = 30"));
    let starts = spec["net"]["transitions"].as_object().unwrap().keys().filter(|name| name.starts_with("start"));
    spec["costs"] = starts.map(|name| (name.clone(), if name.ends_with("m0") { 2 } else { 1 })).collect();
    let (problem, options) = (scratch.problem(&spec), Options::new().engine(Engine::Search));
    let cheapest = firecount::solve(&problem, &options.clone().sort_by_cost().limit(5));
    assert_eq!(Vec::from_iter(cheapest.map(|solution| solution.cost())), [180; 5]);
    let sample = Vec::from_iter(firecount::solve(&problem, &options.sample(50, 1)));
    assert_eq!(BTreeSet::from_iter(sample.iter().map(vector)).len(), 50);
    assert!(sample.iter().all(|solution| solution.sequence().count() == 180));
}

#[test]
fn a_diagram_of_many_levels_is_counted_listed_and_sampled() {
    let ways = (0..30_000).map(|way| (format!("t{way}"), vec!["a".to_owned()], vec!["b".to_owned()]));
    let scratch = Scratch::new();
    let problem = scratch.problem(&spec_of(&["a".into()], &Vec::from_iter(ways), 1, "b = 1"));
    let options = sweep_first(Tuning::DEFAULT);
    assert_eq!(firecount::count(&problem, &options).unwrap().total(), 30_000u32.into());
    assert_eq!(solve_whole(&problem, &options).unwrap().len(), 30_000);
    assert_eq!(firecount::solve(&problem, &options.clone().sample(3, 1)).count(), 3);
    assert_eq!(firecount::solve(&problem, &options.sort_by_cost().limit(3)).count(), 3);
}
