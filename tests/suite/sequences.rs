//! `firecount sequences`, traces and Tina scenarios.

use serde_json::json;

use crate::random;
use crate::support::{Scratch, run, seeds};

#[test]
fn lists_and_counts_what_trying_every_sequence_finds() {
    let scratch = Scratch::new();
    for seed in seeds(200) {
        let case = random::small(seed);
        scratch.write("spec.json", case.spec().to_string());
        let all = case.sequences();
        let richest = all.iter().max_by_key(|(_, sequences)| sequences.len()).map(|(counts, _)| counts.clone());
        for counts in richest.into_iter().chain([case.tally(&[0, case.names.len() - 1])]) {
            let line = |sequence: &Vec<usize>| sequence.iter().map(|&t| &*case.names[t]).collect::<Vec<_>>().join(" ");
            let expected: Vec<String> = all.get(&counts).into_iter().flatten().map(line).collect();
            let command = format!("sequences spec.json --counts '{}'", json!(case.named(&counts)));
            assert_eq!(scratch.run(&command).exits(0).out.lines().collect::<Vec<_>>(), expected, "seed {seed}");
            assert_eq!(scratch.run(&format!("{command} --count")).out, format!("{}\n", expected.len()), "seed {seed}");
        }
    }
}

#[test]
fn counts_beyond_64_bits_and_stops_at_a_limit() {
    let scratch = Scratch::new();
    scratch.write("spec.json", crate::support::endless_spec(2, 100));
    // 100 choose 50.
    scratch.run("sequences spec.json --counts [50,50] --count").exits(0).prints("100891344545564193334812497256\n");
    scratch
        .run("sequences spec.json --counts [50,50] --count --always 'p < 500'")
        .prints("100891344545564193334812497256\n");
    assert_eq!(scratch.run("sequences spec.json --counts [50,50] --limit 3").exits(3).out.lines().count(), 3);
    assert_eq!(
        scratch.run("sequences spec.json --counts [1,1] --limit 2 --json").exits(0).out,
        "[\"t0\",\"t1\"]\n[\"t1\",\"t0\"]\n"
    );
}

#[test]
fn a_trace_shows_the_changes_and_the_waypoints() {
    let ran = run("solve cases/semantics/waypoint-at-step-k.json --trace").exits(0);
    let words = ran.out.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        words.contains("0 (source) {a: 1} 1 ab a 1->0, b 0->1 2 bc b 1->0, c 0->1 waypoint 1 (end) {c: 1} target"),
        "{words}"
    );
}

#[test]
fn witnesses_are_saved_for_tina() {
    let scratch = Scratch::new();
    scratch.run("solve cases/semantics/names-are-text.json --scn out").exits(0);
    assert_eq!(scratch.read("out/1.scn"), "{=1+1} {<b>\"t\"</b>}\n");
}
