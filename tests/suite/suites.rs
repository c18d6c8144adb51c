//! `firecount check`, against the definitions and as a pipeline would use it.

use std::collections::BTreeSet;
use std::time::Duration;

use firecount::{Engine, Flaw, Options, Suite, Tuning};
use serde_json::json;

use crate::analysis::{diagram_alone, end_of, plain_case, reached, search_alone, shows};
use crate::naive::{Case, Condition, Marking, Member};
use crate::properties::drawn_options;
use crate::random;
use crate::support::{Scratch, run, seeds};

/// The case with a target that is one condition, and a suite about that: EF, AG not, AG EF, live, reversible and bounded.
fn suite_of(scratch: &Scratch, case: Case) -> Option<(Case, Suite)> {
    let condition = |member: &Member| if let Member::Where(it) = member { Some(it.clone()) } else { None };
    let condition = Condition::Or(case.target.iter().filter_map(condition).collect());
    let text = case.text(&condition, &case.places);
    let mut spec = case.spec();
    spec["properties"] = json!({
        "a": format!("EF {text}"), "b": format!("AG {text} -> false"), "c": format!("AG EF {text}"),
        "d": "live", "e": "reversible", "f": "bounded",
    });
    let case = Case { target: vec![Member::Where(condition)], ..case };
    (!text.is_empty()).then(|| (case, Suite::from_spec(scratch.write("spec.json", spec.to_string())).unwrap()))
}

fn decides(case: &Case, property: usize, marking: &Marking) -> bool {
    match property {
        0 | 1 => case.contains(&case.target, marking),
        2 => shows(case, Flaw::CannotFinish, marking),
        3 => shows(case, Flaw::NotLive, marking),
        4 => shows(case, Flaw::NotReversible, marking),
        _ => false,
    }
}

#[test]
fn every_verdict_is_that_of_the_definition() {
    let (scratch, mut seen) = (Scratch::new(), BTreeSet::new());
    for seed in seeds(700) {
        let Some((case, suite)) = plain_case(seed).and_then(|case| suite_of(&scratch, case)) else { continue };
        let name = format!("seed {seed}: {}", scratch.read("spec.json"));
        let all = reached(&case, &case.sources);
        // With no time for the first survey, the walks and the plans come first.
        let hurried = Options::new().tuned(Tuning { first_property_slice: 100, ..Tuning::drawn(seed) });
        let options = [diagram_alone(seed), search_alone(), drawn_options(Engine::Auto, seed), hurried];
        let verdicts = firecount::check(&suite, &options[seed as usize / 4 % 4]).unwrap();
        for (property, verdict) in verdicts.iter().enumerate() {
            let is_found = all.keys().any(|marking| decides(&case, property, marking));
            assert_eq!(verdict.holds(), Some(is_found == (property == 0)), "{}, {name}", verdict.name());
            let end = verdict.witness().map(|way| end_of(&case, way));
            assert_eq!(end.map(|end| decides(&case, property, &end)), is_found.then_some(true), "{name}");
            seen.insert((property, is_found));
        }
    }
    assert_eq!(seen.len(), 11);
}

/// What holds for every K must hold for the few steps that can be tried, and Spacer is hurried into taking part.
#[test]
fn no_verdict_on_an_unbounded_net_is_false() {
    let (scratch, mut proved) = (Scratch::new(), 0);
    for seed in seeds(150).filter(|&seed| seed % 4 == 3 && plain_case(seed).is_none()) {
        let case = Case {
            waypoints: Vec::new(),
            counts: Vec::new(),
            max_cost: None,
            after: Vec::new(),
            observed: None,
            ..random::wide(seed)
        };
        let Some((case, suite)) = suite_of(&scratch, case).filter(|(case, _)| case.units.is_empty()) else { continue };
        let tuning = Tuning { spacer: true, spacer_delay: 0, most_horn_size: 1000, ..Tuning::drawn(seed) };
        let verdicts =
            firecount::check(&suite, &Options::new().tuned(tuning).timeout(Duration::from_millis(400))).unwrap();
        let verdict = verdicts.iter().next().unwrap();
        let near = Case { has_bound: true, bound: 6, ..case.clone() };
        assert!(verdict.holds() != Some(false) || near.vectors().is_empty(), "seed {seed}");
        assert!(verdict.witness().is_none_or(|way| decides(&case, 0, &end_of(&case, way))), "seed {seed}");
        proved += u64::from(verdict.holds().is_some());
    }
    assert!(proved > 0);
}

const LOCK: &str = "pl free (1)\ntr spawn -> idle\ntr ask idle free -> asking\ntr drain asking?1 inside -> idle\n\
    tr enter asking inside?-1 -> inside free\ntr leave inside -> idle\ntr panic inside*2 -> broken\n";

#[test]
fn spacer_smt_proves_what_holds_for_any_number_of_processes() {
    let scratch = Scratch::new();
    scratch.write("lock.net", LOCK);
    let result = scratch
        .run("check lock.net --require 'AG broken = 0' --tune surplus=0,stubborn_sets=0 --format json")
        .exits(0)
        .json();
    assert_eq!(result["properties"][0]["proved_by"], "inductive_invariant");
}

#[test]
fn on_an_unbounded_net_recovery_is_refuted_or_left_open_but_the_run_ends() {
    let scratch = Scratch::new();
    scratch.write("lock.net", LOCK);
    let flags = "--require 'AG EF inside = 1' --require reversible --require bounded --require 'EF inside = 1'";
    let result = scratch
        .run(&format!("check lock.net {flags} --format json --junit out.xml --tune most_recovery_probes=5"))
        .exits(1)
        .json();
    let verdicts = Vec::from_iter(result["properties"].as_array().unwrap().iter().map(|it| it["verdict"].clone()));
    assert_eq!(verdicts, ["undecided", "violated", "violated", "holds"]);
    assert_eq!(result["properties"][0]["stopped_by"], "unbounded");
    assert_eq!(result["properties"][2]["witness"]["place"], "idle");
    assert!(scratch.read("out.xml").contains(r#"tests="4" failures="2" errors="1""#));
}

#[test]
fn a_hard_property_starves_no_other() {
    let hard = "--require 'AG idle <= 1000000000000'";
    let ran = run(&format!("check specs/turnstile.net {hard} --require 'AG open <= 1' --timeout 3")).exits(3);
    assert!(ran.out.starts_with("AG open <= 1") && ran.out.ends_with("1 of 2 holds, 1 undecided.\n"), "{}", ran.out);
}

#[test]
fn a_mistyped_property_is_bad_input_that_names_its_place() {
    let scratch = Scratch::new();
    for (text, message) in [
        ("AG robot <= ", "column 13"),
        ("AG robto <= 1", "column 4: unknown place"),
        ("AF robot = 1", "column 1: expected AG, EF"),
        ("lively", "column 1"),
        ("AG robot = 0 -> EF robot = 1", "at its start"),
    ] {
        scratch.run(&format!("check specs/crossed.net --require '{text}'")).refuses(message);
    }
    scratch.write("spec.json", r#"{"net": "specs/crossed.net", "properties": {"a": "AG robto = 1"}}"#);
    scratch.run("check spec.json").refuses("spec.json, line 1, column 54");
    scratch.run("check specs/crossed.net").refuses("no property");
    scratch.write("spec.json", r#"{"net": "specs/crossed.net", "properties": {"a": "live"}}"#);
    scratch.run("solve spec.json").refuses("`firecount check`");
}

#[test]
fn properties_come_from_lola_and_contest_files() {
    let scratch = Scratch::new();
    let net = "PLACE a, EF; MARKING a: 1; TRANSITION t CONSUME a; PRODUCE EF;";
    scratch.write("net.lola", format!("{net} FORMULA AGEF a = 1;"));
    scratch.run("check net.lola").exits(1).prints("after t");
    scratch.run("check net.lola --require 'AG EF <= 1' --require 'AG EF EF = 1'").exits(0).prints("2 of 2 hold");
    let formula =
        "<all-paths><globally><exists-path><finally><deadlock/></finally></exists-path></globally></all-paths>";
    scratch.write(
        "p.xml",
        format!("<property-set><property><id>ends</id><formula>{formula}</formula></property></property-set>"),
    );
    scratch.run("check net.lola --property p.xml").exits(0).prints("ends  holds");
}

#[test]
fn names_stay_text_in_folders_and_in_xml() {
    let scratch = Scratch::new();
    let names = ["../up", "a/b", "A/B", "", "con", "<&\">\u{1}", "-x."];
    let properties = serde_json::Value::from_iter(names.map(|name| (name, "AG robot <= 1")));
    scratch.write("spec.json", json!({"net": "specs/crossed.net", "properties": properties}).to_string());
    let result = scratch.run("check spec.json --certificates c --junit j.xml --format json").exits(0).json();
    let folders = Vec::from_iter(
        result["properties"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["certificate"].as_str().unwrap().replace('\\', "/")),
    );
    assert_eq!(folders, ["c/_._up", "c/a_b", "c/A_B-2", "c/_", "c/_con", "c/_-2", "c/_x._"]);
    let read = "import xml.etree.ElementTree as x; print(len(x.parse('j.xml').findall('.//testcase')))";
    scratch.shell(&format!("python3 -c \"{read}\"")).exits(0).prints("7");
}

#[test]
fn a_certificate_of_an_earlier_run_does_not_stand_in_for_a_missing_one() {
    let scratch = Scratch::new();
    for (text, code) in [("AG robot <= 1", 0), ("live", 1)] {
        scratch.write("spec.json", json!({"net": "specs/crossed.net", "properties": {"p": text}}).to_string());
        let ran = scratch.run("check spec.json --certificates c").exits(code);
        assert_eq!(ran.err.contains("\"p\" has no certificate"), code == 1);
        scratch.shell("firecount checker | python3 - c/p --for-every-bound").exits(code);
    }
}
