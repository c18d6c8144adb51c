//! `moves`, `after` and `stuck()`. The random problems of the other tests draw the last two as well.

use std::collections::BTreeMap;

use firecount::{Engine, Outcome, Supervisor};
use serde_json::json;

use crate::naive::Case;
use crate::properties::drawn_options;
use crate::random;
use crate::support::{ENGINES, Scratch, run, seeds, sprawling_spec};

/// Whether `after` is a solution, and each move with its least steps and cost.
fn naive_moves(case: &Case, after: &[usize]) -> (bool, Vec<(String, usize, u64)>) {
    let (mut is_finished, mut moves) = (false, BTreeMap::new());
    for sequence in (Case { after: after.to_vec(), ..case.clone() }).sequences().into_values().flatten() {
        let rest = &sequence[after.len()..];
        is_finished |= rest.is_empty();
        if let Some(&first) = rest.first() {
            let best = moves.entry(first).or_insert((usize::MAX, i64::MAX));
            *best = (rest.len().min(best.0), case.cost(&case.tally(rest)).min(best.1));
        }
    }
    (is_finished, moves.into_iter().map(|(t, (steps, cost))| (case.names[t].clone(), steps, cost as u64)).collect())
}

#[test]
fn every_engine_allows_the_moves_that_the_naive_enumerator_does() {
    let (scratch, mut steps) = (Scratch::new(), 0);
    for engine in ENGINES {
        for seed in seeds(if engine == Engine::Auto { 600 } else { 15 }) {
            let (case, mut random) = (random::small(seed), fastrand::Rng::with_seed(seed));
            let (mut supervisor, mut after) = (Supervisor::new(&scratch.problem(&case.spec())), case.after.clone());
            for _ in 0..8 {
                let names = after.iter().map(|&t| &*case.names[t]);
                let moves = supervisor.moves(names, &drawn_options(engine, seed)).unwrap();
                let allowed: Vec<_> =
                    moves.allowed().into_iter().map(|it| (it.transition, it.steps_left, it.cost_left)).collect();
                assert_eq!(moves.outcome(), Outcome::Complete);
                assert_eq!(
                    (moves.is_finished(), allowed.clone()),
                    naive_moves(&case, &after),
                    "{engine:?}, seed {seed}, {after:?}"
                );
                steps += allowed.len();
                // Now and then the loop goes back, which must not use what it has kept for later steps.
                match random.choice(&allowed).filter(|_| random.u8(..5) > 0) {
                    Some((name, ..)) => after.extend(case.names.iter().position(|other| other == name)),
                    None if after.pop().is_some() => {}
                    None => break,
                }
            }
        }
    }
    assert!(steps as u64 > seeds(1000).end, "{steps}");
}

#[test]
fn a_waypoint_that_has_been_met_is_not_asked_for_again() {
    let result =
        run("solve specs/cell.json --after pick,load_mill,pick,load_lathe,unload_mill --format json").exits(0).json();
    assert_eq!(result["solutions"][0]["waypoint_steps"], json!([4]));
    assert_eq!(result["problem"]["after"].as_array().unwrap().len(), 5);
    run("moves specs/cell.json --after ''").exits(0).prints("pick");
    run("solve specs/cell.json -k 1 --after '[\"pick\", \"load_mill\"]'")
        .exits(0)
        .prints("least K with a solution is 12");
}

#[test]
fn an_illegal_start_names_its_step() {
    run("moves specs/cell.json --after pick,pick").refuses("after, step 2: \"pick\" is not enabled");
    run("solve specs/cell.json --after pick,lod_mill").refuses("after, step 2");
    run("count specs/cell.json --after pick,load_mill --always 'milling = 0'")
        .refuses("step 2: \"load_mill\" breaks always");
}

#[test]
fn stuck_sees_a_jam_that_the_supervisor_causes() {
    let ask = "solve specs/cell.pnml -k auto --always 'milling + turning = 0' --target";
    let ran = run(&format!("{ask} 'deadlock and done < 3'")).exits(0).prints("No solution for any K");
    assert!(ran.err.contains("deadlock ignores the always"), "{}", ran.err);
    let ran = run(&format!("{ask} 'stuck() and done < 3'")).exits(0).prints("> pick\n");
    assert!(!ran.err.contains("ignores"), "{}", ran.err);
    run("solve specs/cell.json --always 'not stuck()'").refuses("cannot be one of them");
}

#[test]
fn moves_on_too_many_states_are_found_by_runs_or_left_undecided() {
    let scratch = Scratch::new();
    scratch.write("spec.json", sprawling_spec(12, 40).replace("\"true\"", "\"q0 = 38 and q1 = 1\""));
    let moves = scratch.run("moves spec.json --after t5 --format json").exits(0).json();
    let of = |name| json!({"transition": name, "steps_left": 39, "cost_left": 39});
    assert_eq!(moves["moves"], json!([of("t0"), of("t1")]));
    let moves = scratch.run("moves spec.json --timeout 0 --format json").exits(3).json();
    assert_eq!((&moves["status"], moves["undecided"].as_array().unwrap().len()), (&json!("partial"), 12));
}
