//! `analyse` and `markings`, by the diagram alone, by the explicit search alone and by their race, against the definitions.

use std::collections::{BTreeMap, BTreeSet};

use firecount::{
    AnalysisQuery, BigUint, Engine, Fired, Flaw, MarkingQuery, Options, Outcome, Problem, Solution, Tuning,
};
use serde_json::{Value, json};

use crate::naive::{Case, Marking};
use crate::naive_states::Reference;
use crate::properties::drawn_options;
use crate::support::{Scratch, run, seeds};
use crate::{plants, random};

/// A case in which only the markings matter, if it has few.
pub fn plain_case(seed: u64) -> Option<Case> {
    let case = match seed % 4 {
        0 => plants::any(seed),
        1 => random::machines(seed),
        2 => random::stuck(seed),
        _ => random::wide(seed),
    };
    let uncontrollable = (0..case.names.len()).filter(|t| seed >> 2 >> t & 3 == 1).collect();
    let case = Case {
        has_bound: false,
        waypoints: Vec::new(),
        counts: Vec::new(),
        max_cost: None,
        costs: vec![1; case.names.len()],
        after: Vec::new(),
        observed: None,
        uncontrollable,
        ..case
    };
    (case.units.iter().all(|&unit| unit == 1) && Reference::of(&case).is_some()).then_some(case)
}

/// The explicit search takes no step. Every other time, the orders are drawn and there is a collection at every step.
pub fn diagram_alone(seed: u64) -> Options {
    let mut tuning = Tuning { saturation: true, saturation_delay: 0, explicit_turn_percent: 0, ..Tuning::drawn(seed) };
    if (seed / 4).is_multiple_of(2) {
        tuning = Tuning { draws_orders: true, edges_before_collection: 0, collection_percent: 0, ..tuning };
    }
    Options::new().threads(1).tuned(tuning)
}

pub fn search_alone() -> Options {
    Options::new().tuned(Tuning { saturation: false, ..Tuning::DEFAULT })
}

pub fn dense<'a>(case: &Case, tokens: impl IntoIterator<Item = (&'a str, u64)>) -> Marking {
    let tokens = BTreeMap::from_iter(tokens);
    case.places.iter().map(|place| *tokens.get(&**place).unwrap_or(&0) as i64).collect()
}

pub fn legal_firings(case: &Case, marking: &Marking) -> Vec<(usize, Marking)> {
    let fired = case.transitions.iter().enumerate().filter_map(|(t, it)| Some((t, it.fire(marking)?)));
    fired.filter(|(_, next)| case.keeps_always(next)).collect()
}

/// Each with its distance.
pub fn reached(case: &Case, starts: &[Marking]) -> BTreeMap<Marking, usize> {
    let mut reached = BTreeMap::new();
    let mut open = std::collections::VecDeque::from_iter(starts.iter().map(|start| (start.clone(), 0)));
    while let Some((marking, distance)) = open.pop_front() {
        if case.keeps_always(&marking) && !reached.contains_key(&marking) {
            open.extend(legal_firings(case, &marking).into_iter().map(|(_, next)| (next, distance + 1)));
            reached.insert(marking, distance);
        }
    }
    reached
}

fn never_firing(case: &Case, among: &BTreeMap<Marking, usize>) -> Vec<String> {
    let firing = BTreeSet::from_iter(among.keys().flat_map(|it| legal_firings(case, it)).map(|(t, _)| t));
    (0..case.names.len()).filter(|t| !firing.contains(t)).map(|t| case.names[t].clone()).collect()
}

pub fn shows(case: &Case, flaw: Flaw, marking: &Marking) -> bool {
    let ahead = reached(case, std::slice::from_ref(marking));
    match flaw {
        Flaw::Dead => legal_firings(case, marking).is_empty(),
        Flaw::NotLive => !never_firing(case, &ahead).is_empty(),
        Flaw::NotReversible => !case.sources.iter().any(|source| ahead.contains_key(source)),
        _ => !ahead.keys().any(|it| case.contains(&case.target, it)),
    }
}

/// Fires the witness here too.
pub fn end_of(case: &Case, way: &Solution) -> Marking {
    let mut marking = dense(case, way.source());
    assert!(case.sources.contains(&marking));
    for name in way.sequence() {
        let firing = legal_firings(case, &marking).into_iter().find(|(t, _)| case.names[*t] == name);
        marking = firing.unwrap().1;
    }
    marking
}

#[test]
fn every_key_of_an_analysis_is_that_of_the_definition() {
    let scratch = Scratch::new();
    let mut verdicts = BTreeSet::new();
    for seed in seeds(2500) {
        let Some(case) = plain_case(seed) else { continue };
        let name = format!("seed {seed}: {}", case.spec());
        let problem = scratch.problem(&case.spec());
        let all = reached(&case, &case.sources);
        let flaws = [Flaw::Dead, Flaw::NotLive, Flaw::NotReversible, Flaw::CannotFinish];
        let showing = flaws.map(|flaw| all.keys().filter(|marking| shows(&case, flaw, marking)).count());
        let bound = |place: usize| all.keys().map(|marking| marking[place]).max().unwrap_or(0);
        let expected = json!({
            "status": "complete",
            "bounded": true,
            "markings": all.len().to_string(),
            "firings": all.keys().map(|it| legal_firings(&case, it).len()).sum::<usize>().to_string(),
            "most_in_a_place": (0..case.places.len()).map(bound).max().unwrap_or(0),
            "most_in_a_marking": all.keys().map(|marking| marking.iter().sum::<i64>()).max().unwrap_or(0),
            "bounds": Value::from_iter(case.places.iter().enumerate().map(|(place, name)| (name, bound(place)))),
            "dead_markings": showing[0].to_string(),
            "dead_transitions": never_firing(&case, &all),
            "live": showing[1] == 0,
            "reversible": showing[2] == 0,
            "cannot_finish": showing[3].to_string(),
            "depth": all.values().max().unwrap_or(&0),
        });
        verdicts.insert(showing.map(|count| count > 0));
        for (way, options) in
            [diagram_alone(seed), search_alone(), drawn_options(Engine::Auto, seed)].iter().enumerate()
        {
            let analysis = firecount::analyse(&problem, &AnalysisQuery::default().depth(), options).unwrap();
            let result: Value = serde_json::from_str(&analysis.to_json()).unwrap();
            for (key, value) in expected.as_object().unwrap() {
                assert_eq!(&result[key], value, "{key}, way {way}, {name}");
            }
            assert!(way > 0 || result["statistics"]["states"] == 0, "{name}");
            for (flaw, showing) in flaws.into_iter().zip(showing) {
                let end = analysis.witness(flaw).map(|way| end_of(&case, way));
                assert_eq!(end.map(|end| shows(&case, flaw, &end)), (showing > 0).then_some(true), "{flaw:?}, {name}");
            }
            if let Some(way) = analysis.witness(Flaw::NotLive) {
                let lost = never_firing(&case, &reached(&case, &[end_of(&case, way)]));
                assert!(lost.contains(&analysis.lost_transition().unwrap().into()), "{name}");
            }
        }
    }
    assert!(verdicts.len() >= 7, "{verdicts:?}");
}

#[test]
fn the_diagram_has_the_markings_of_the_definition() {
    let scratch = Scratch::new();
    for seed in seeds(2500) {
        let Some(case) = plain_case(seed) else { continue };
        let name = format!("seed {seed}: {}", case.spec());
        let problem = scratch.problem(&case.spec());
        let reference = Reference::of(&case).unwrap();
        let safe = reference.safe_part();
        let on_the_way = safe.markings(true);
        let mut lost = reached(&case, &case.sources);
        lost.retain(|marking, _| !on_the_way.contains_key(marking));
        let query = MarkingQuery::default().fired(&case.names[0]);
        let kinds = [
            (query.clone(), reference.markings(false)),
            (query.clone().on_the_way(), on_the_way),
            (query.cannot_finish(), lost),
        ];
        for (query, expected) in kinds {
            let find = |query: MarkingQuery, options: Options| firecount::markings(&problem, &query, &options).unwrap();
            let counted = find(query.clone().only_count(), diagram_alone(seed));
            assert_eq!((counted.total(), counted.outcome()), (expected.len().into(), Outcome::Complete), "{name}");
            let searched = find(query.clone().only_count(), search_alone());
            let fired: Vec<(&str, Fired)> = counted.fired().collect();
            assert_eq!((fired, counted.count()), (searched.fired().collect(), searched.count()), "{name}");
            for options in [diagram_alone(seed), drawn_options(Engine::Auto, seed)] {
                let bare = find(query.clone().without_witnesses(), options.clone());
                let mut rows = Vec::from_iter((0..).map_while(|index| bare.tokens(index)));
                rows.sort();
                assert!(rows.iter().eq(expected.keys()), "{name}");
                let listed = find(query.clone(), options.clone());
                let ends = Vec::from_iter(listed.ways().iter().map(|way| (end_of(&case, way), way.length())));
                assert!(ends.is_sorted_by_key(|end| end.1) && ends.len() == expected.len(), "{name}");
                assert_eq!(BTreeMap::from_iter(ends), expected, "{name}");
                for query in [query.clone(), query.clone().without_witnesses(), query.clone().only_count()] {
                    let cut = find(query, options.clone().limit(2));
                    assert_eq!(cut.total(), expected.len().min(2).into(), "{name}");
                    assert_eq!(cut.outcome() == Outcome::Complete, expected.len() <= 2, "{name}");
                }
            }
        }
    }
}

#[test]
fn a_stream_has_each_marking_once_whenever_the_diagram_takes_over() {
    let scratch = Scratch::new();
    scratch.write("spec.json", switches(9).to_string());
    for delay in [0, 100_000, 300_000, 1_000_000_000] {
        let flags = format!("--target 'a0 = 1' --threads 1 --tune saturation_delay={delay},explicit_turn_percent=1");
        let rows = scratch.run(&format!("markings spec.json {flags} --format csv")).exits(0).out;
        assert_eq!([rows.lines().count(), BTreeSet::from_iter(rows.lines()).len()], [257; 2]);
        let result = scratch.run(&format!("markings spec.json {flags} --format json")).exits(0).json();
        let listed = result["markings"].as_array().unwrap();
        assert_eq!(
            [listed.len(), BTreeSet::from_iter(listed.iter().map(|it| it["marking"].to_string())).len()],
            [256; 2]
        );
    }
}

fn switches(count: usize) -> Value {
    let mut net = json!({"places": {}, "transitions": {}});
    for i in 0..count {
        let [a, b] = [format!("a{i}"), format!("b{i}")];
        net["places"][&a] = 1.into();
        net["places"][&b] = 0.into();
        net["transitions"][format!("on{i}")] = json!({"pre": {&a: 1}, "post": {&b: 1}});
        net["transitions"][format!("off{i}")] = json!({"pre": {&b: 1}, "post": {&a: 1}});
    }
    json!({"net": net, "target": "true"})
}

#[test]
fn a_count_past_every_machine_number_is_exact() {
    let problem = Scratch::new().problem(&switches(200));
    let list = firecount::markings(&problem, &MarkingQuery::default().only_count(), &Options::new()).unwrap();
    assert_eq!((list.total(), list.count()), (BigUint::from(1u8) << 200, usize::MAX));
    let analysis = firecount::analyse(&problem, &AnalysisQuery::default().depth(), &Options::new()).unwrap();
    assert_eq!(analysis.firings(), Some(BigUint::from(200u8) << 200));
    assert_eq!((analysis.is_live(), analysis.is_reversible(), analysis.depth()), (Some(true), Some(true), Some(200)));
}

#[test]
fn tokens_too_many_for_the_diagram_are_left_to_the_search() {
    let net = json!({"places": {"a": 1, "b": 0}, "transitions": {"t": {"pre": {"a": 1}, "post": {"b": 1u64 << 40}}}});
    let problem = Scratch::new().problem(&json!({"net": net, "target": "true"}));
    let analysis = firecount::analyse(&problem, &Default::default(), &diagram_alone(0)).unwrap();
    assert_eq!((analysis.outcome(), analysis.bounds()), (Outcome::Complete, Some(vec![("a", 1), ("b", 1 << 40)])));
}

#[test]
fn the_diagram_proves_that_there_is_no_plan() {
    // The two ends are each entered only while the other is empty, which no count of firings shows.
    let mut spec = switches(40);
    for (own, other) in [("x", "y"), ("y", "x")] {
        spec["net"]["places"][own] = 0.into();
        let mut enter = json!({"post": {own: 1}, "inhibit": {own: 1, other: 1}});
        for i in 0..40 {
            enter["pre"][format!("b{i}")] = 1.into();
            enter["post"][format!("b{i}")] = 1.into();
        }
        spec["net"]["transitions"][format!("enter_{own}")] = enter;
    }
    spec["target"] = "x = 1 and y = 1".into();
    let scratch = Scratch::new();
    scratch.write("spec.json", spec.to_string());
    let tuning = "stubborn_sets=0,saturation_plan_delay=0";
    let result = scratch
        .run(&format!("plan spec.json --engine search --tune {tuning} --timeout 60 --format json"))
        .exits(0)
        .json();
    assert_eq!((&result["status"], &result["solution"]), (&json!("complete"), &Value::Null));
}

fn workflow(transitions: &[(&str, &str, &str)]) -> String {
    let mut text =
        String::from("<pnml><net id='n' type='http://www.pnml.org/version-2009/grammar/ptnet'><page id='g'>");
    text += "<place id='i'><initialMarking><text>1</text></initialMarking></place>";
    text += "<place id='p'/><place id='q'/><place id='o'/>";
    for (name, inputs, outputs) in transitions {
        text += &format!("<transition id='{name}'/>");
        text.extend(inputs.chars().map(|place| format!("<arc id='{place}{name}' source='{place}' target='{name}'/>")));
        text.extend(outputs.chars().map(|place| format!("<arc id='{name}{place}' source='{name}' target='{place}'/>")));
    }
    text + "</page><finalmarkings><marking><place idref='o'><text>1</text></place></marking></finalmarkings></net></pnml>"
}

#[test]
fn a_workflow_is_called_sound_or_not() {
    let scratch = Scratch::new();
    let cases: [(&[_], _, _); 5] = [
        (&[("split", "i", "pq"), ("join", "pq", "o")], true, None),
        (&[("left", "i", "p"), ("right", "i", "q"), ("join", "pq", "o")], false, Some("cannot_finish")),
        (&[("split", "i", "po"), ("tidy", "po", "o")], false, Some("leftover_tokens")),
        (&[("go", "i", "o"), ("never", "p", "o")], false, None),
        (&[("go", "i", "o"), ("spin", "i", "ip")], false, Some("unbounded")),
    ];
    for (transitions, is_sound, witness) in cases {
        scratch.write("net.pnml", workflow(transitions));
        let words = format!("Sound as a workflow   {}", if is_sound { "yes" } else { "no" });
        scratch.run("analyze net.pnml").exits(0).prints(&words);
        let problem = Problem::from_spec(scratch.path("net.pnml")).unwrap();
        // A diagram alone never ends on an unbounded net.
        for options in &[search_alone(), diagram_alone(0)][..if witness == Some("unbounded") { 1 } else { 2 }] {
            let analysis = firecount::analyse(&problem, &Default::default(), options).unwrap();
            let result: Value = serde_json::from_str(&analysis.to_json()).unwrap();
            assert_eq!(result["sound"], is_sound);
            assert!(witness.is_none_or(|name| result["witnesses"][name]["sequence"].is_array()), "{result}");
        }
    }
    assert!(scratch.run("analyse net.pnml --target 'p = 1' --format json").json().get("sound").is_none());
}

#[test]
fn what_is_not_settled_is_null() {
    let result = run("analyse specs/cell.pnml --timeout 0 --format json").exits(3).json();
    assert_eq!(
        (&result["stopped_by"], &result["bounded"], &result["live"]),
        (&json!("timeout"), &Value::Null, &Value::Null)
    );
    assert!(run("analyse specs/cell.json").exits(0).err.contains("passes over waypoints"));
    run("markings specs/cell.json --count --format csv").refuses("no rows");
}

#[test]
fn the_contest_gets_its_lines_on_the_state_space() {
    let scratch = Scratch::new();
    let problem: Problem = scratch.problem(&switches(70));
    scratch.write("spec.json", problem.to_json());
    scratch.shell("firecount export spec.json -k 1 --to pnml > model.pnml").exits(0);
    let answer = |examination: &str| scratch.run(&format!("mcc --examination {examination}")).exits(0);
    answer("StateSpace")
        .prints(&format!("STATE_SPACE STATES {} TECHNIQUES", 1u128 << 70))
        .prints(&format!("STATE_SPACE TRANSITIONS {} ", 70u128 << 70))
        .prints("STATE_SPACE MAX_TOKEN_IN_PLACE 1 ")
        .prints("STATE_SPACE MAX_TOKEN_PER_MARKING 70 ");
    for examination in ["Liveness", "QuasiLiveness", "OneSafe"] {
        answer(examination).prints(&format!("FORMULA {examination} TRUE TECHNIQUES"));
    }
    scratch.shell("BK_MEMORY_CONFINEMENT=much firecount mcc --examination OneSafe").refuses("BK_MEMORY_CONFINEMENT");
    scratch.write("model.pnml", workflow(&[("spin", "i", "ip")]));
    answer("OneSafe").prints("FORMULA OneSafe FALSE");
    answer("StateSpace").prints("STATE_SPACE STATES +inf");
    scratch.write("model.pnml", workflow(&[("go", "i", "o"), ("never", "p", "o")]));
    answer("Liveness").prints("FORMULA Liveness FALSE");
    answer("QuasiLiveness").prints("FORMULA QuasiLiveness FALSE");
}
