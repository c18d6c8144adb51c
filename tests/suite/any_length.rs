//! Lists without a bound.

use std::time::Duration;

use firecount::{Engine, Error, Options, Outcome, StopReason};
use serde_json::json;

use crate::naive::Case;
use crate::naive_states::Reference;
use crate::properties::drawn_options;
use crate::random;
use crate::support::{Scratch, run, seeds, vector};

/// The naive list for some more steps than the answer says are needed must be the same.
#[test]
fn a_list_without_a_bound_is_that_of_every_large_bound() {
    let (scratch, mut longer) = (Scratch::new(), 0);
    for seed in seeds(1200) {
        let mode = ["minimal", "shortest", "cheapest"][seed as usize % 3];
        let case = Case { has_bound: false, mode, ..random::wide(seed) };
        let is_small = case.units.iter().chain(&case.costs).all(|&number| number < 1 << 20)
            && !case.spec().to_string().contains("000000");
        let Ok(problem) = firecount::Problem::from_spec(scratch.write("spec.json", case.spec().to_string())) else {
            continue;
        };
        let name = format!("seed {seed}: {}", case.spec());
        let is_bounded = Reference::of(&Case { max_cost: None, ..case.clone() }).is_some();
        let must_end =
            is_bounded && is_small && case.counts.is_empty() && (mode != "cheapest" || !case.costs.contains(&0));
        let engine =
            [Engine::Search, Engine::Search, Engine::Auto, Engine::Search, Engine::SmtCounts][seed as usize % 5];
        let must_end = must_end && engine != Engine::SmtCounts;
        let time = if must_end { Duration::from_secs(20) } else { Duration::from_millis(25) };
        let answer = match firecount::answer(&problem, &drawn_options(engine, seed).timeout(time)) {
            Err(Error::Limit(_)) if !must_end => continue,
            answer => answer.unwrap_or_else(|error| panic!("{error}, {name}")),
        };
        let mut listed = Vec::from_iter(answer.solutions().iter().map(|it| (vector(it), it.is_minimal())));
        match answer.outcome() {
            Outcome::Complete => {
                let sufficient = answer.sufficient_bound().unwrap();
                assert_eq!(sufficient, answer.solutions().iter().map(|it| it.length()).max().unwrap_or(0), "{name}");
                if sufficient <= 10 {
                    assert_eq!(
                        listed,
                        Case { has_bound: true, bound: sufficient + 4, ..case.clone() }.answer(),
                        "{name}"
                    );
                }
                if let Some(reference) = Reference::of(&case) {
                    assert_eq!(listed.is_empty(), reference.least_length().is_none(), "{name}");
                }
                longer += u64::from(sufficient > 2);
            }
            Outcome::Partial { complete_to_length: Some(length), .. } if !must_end && mode != "cheapest" => {
                let bound = length.min(7);
                listed.retain(|(counts, _)| counts.values().sum::<u64>() <= bound as u64);
                assert_eq!(listed, Case { has_bound: true, bound, ..case.clone() }.answer(), "{name}");
            }
            outcome => assert!(!must_end, "{outcome:?}, {name}"),
        }
    }
    assert!(longer > seeds(30).end, "{longer}");
}

#[test]
fn the_papers_second_example_needs_more_than_its_own_bound() {
    let scratch = Scratch::new();
    let text = scratch.run("solve specs/example2.json --solutions minimal -k none --timeout 20 --format json").exits(0);
    assert_eq!(
        (text.json()["solutions"].as_array().unwrap().len(), &text.json()["sufficient_bound"]),
        (12, &json!(38))
    );
    scratch.write("result.json", text.out);
    scratch.run("verify specs/example2.json result.json").exits(0);
    run("count specs/example2.json --solutions minimal -k none --timeout 20")
        .exits(0)
        .prints("12 minimal solutions of any length")
        .prints("K = 38 suffices");
    run("count specs/example2.json --solutions minimal -k 37").exits(0).prints("within 37 steps");
}

#[test]
fn all_solutions_and_the_unrolling_engines_need_a_bound() {
    run("solve specs/cell.json -k none --solutions all").refuses("needs a bound");
    run("count specs/cell.json -k none --engine smt-bv").refuses("needs a bound");
    run("solve specs/cell.pnml --target 'done = 3'").refuses("there is no bound");
}

#[test]
fn an_endless_list_says_how_far_it_is_whole() {
    let net = json!({"places": {"p": 1}, "transitions": {"idle": {"pre": {"p": 1}, "post": {"p": 1}}}});
    let problem =
        Scratch::new().problem(&json!({"net": net, "target": "p = 1", "costs": {"idle": 0}, "solutions": "cheapest"}));
    let answer = firecount::answer(&problem, &Options::new().limit(50)).unwrap();
    assert!(matches!(
        answer.outcome(),
        Outcome::Partial { reason: StopReason::Limit, complete_to_length: Some(48), .. }
    ));
    assert_eq!(answer.sufficient_bound(), None);
}

/// The potentials put the trap's states past any K, and it has no end if they are taken at their word.
#[test]
fn a_dead_end_that_seems_far_does_not_leave_the_list_partial() {
    let transitions =
        json!({"go": {"pre": {"a": 1}, "post": {"b": 1}}, "fall": {"pre": {"a": 1}, "post": {"trap": 1}}});
    let net = json!({"places": {"a": 150, "b": 0, "trap": 0}, "transitions": transitions});
    let problem = Scratch::new().problem(&json!({"net": net, "target": "b + trap = 150 and b >= 149"}));
    let tuning = firecount::Tuning { lp_delay: 0, lp_delay_percent: 0, gaps: false, ..Default::default() };
    let answer = firecount::answer(&problem, &Options::new().engine(Engine::Search).tuned(tuning)).unwrap();
    assert_eq!((answer.solutions().len(), answer.sufficient_bound()), (2, Some(150)));
}
