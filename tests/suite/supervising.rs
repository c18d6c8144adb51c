//! `supervise`, against the definition of the legal markings.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use firecount::{BigUint, Engine, Outcome, Supervision};
use serde_json::{Value, json};

use crate::analysis::{dense, diagram_alone, legal_firings, plain_case, reached};
use crate::naive::{Case, Marking, Member, Transition};
use crate::naive_states::Reference;
use crate::properties::drawn_options;
use crate::random;
use crate::support::{Ran, Scratch, run, seeds};

/// Parts that hold units of some resources while they wait for others, and should all get out again.
fn cell(seed: u64) -> Case {
    let random = &mut Rng::with_seed(seed);
    let resources = random.usize(2..=3);
    let stages = Vec::from_iter((0..2).map(|_| random.usize(2..=3)));
    let places = resources + stages.iter().map(|stages| stages + 1).sum::<usize>();
    let mut source = Vec::from_iter((0..resources).map(|_| random.i64(1..=3)));
    let mut transitions = Vec::new();
    for stages in stages {
        let mut holdings = vec![vec![0; places]; stages + 1];
        for (stage, holding) in holdings.iter_mut().enumerate() {
            holding[source.len() + stage] = 1;
        }
        source.push(random.i64(1..=3));
        source.extend(vec![0; stages]);
        // A stage's own place gets a token, and the resources that it holds lose some.
        for holding in &mut holdings[1..] {
            let resource = random.usize(..resources);
            holding[resource] = -random.i64(1..=source[resource].min(2));
        }
        for stage in 0..=stages {
            let (from, to) = (&holdings[stage], &holdings[(stage + 1) % (stages + 1)]);
            let pre = (0..places).map(|p| (from[p] - to[p]).max(0)).collect();
            let post = (0..places).map(|p| (to[p] - from[p]).max(0)).collect();
            let mut inhibit = vec![None; places];
            if random.u8(..8) == 0 {
                inhibit[random.usize(resources..places)] = Some(random.i64(1..=2));
            }
            transitions.push(Transition { pre, post, inhibit });
        }
    }
    let uncontrollable = (0..transitions.len()).filter(|_| random.u8(..6) == 0).collect();
    let case = random::question(random, transitions, vec![source.clone()], 1);
    let always = if random.u8(..4) == 0 { case.always.clone() } else { Vec::new() };
    let plain = Case { counts: Vec::new(), max_cost: None, after: Vec::new(), observed: None, ..case };
    Case {
        has_bound: false,
        waypoints: Vec::new(),
        target: vec![Member::Exactly(source)],
        always,
        uncontrollable,
        ..plain
    }
}

fn any_case(seed: u64) -> Option<Case> {
    let case = match seed % 4 {
        0 => plain_case(seed / 4)?,
        1 => Case { waypoints: Vec::new(), after: Vec::new(), observed: None, ..random::small(seed) },
        _ => cell(seed),
    };
    case.units.iter().all(|&unit| unit == 1).then_some(case)
}

/// What the problem can reach, in a spec and whatever its limits.
fn reachable_in(spec: &Value, case: &Case, scratch: &Scratch, seed: u64) -> BTreeSet<Marking> {
    let free = json!({"net": spec["net"], "source": spec["source"], "always": spec["always"], "target": "true"});
    let options = if seed.is_multiple_of(2) { diagram_alone(seed) } else { Default::default() };
    let query = firecount::MarkingQuery::default().without_witnesses();
    let found = firecount::markings(&scratch.problem(&free), &query, &options).unwrap();
    assert_eq!(found.outcome(), Outcome::Complete);
    (0..found.count()).map(|index| dense(case, found.marking(index).unwrap())).collect()
}

/// The marking that is said to be inseparable is bad, and the stated average of legal ones.
fn check_evidence(supervision: &Supervision, case: &Case, legal: &BTreeSet<Marking>) {
    let result: Value = serde_json::from_str(&supervision.to_json()).unwrap();
    let tokens = |marking: &Value, place: &str| marking[place].as_i64().unwrap_or(0);
    let shares = result["average_of"].as_array().unwrap();
    assert!(!legal.contains(&dense(case, supervision.inseparable().unwrap())));
    for share in shares {
        assert!(legal.contains(&Vec::from_iter(case.places.iter().map(|place| tokens(&share["marking"], place)))));
        assert!(share["weight"].as_i64().unwrap() > 0);
    }
    for place in &case.places {
        let bad = tokens(&result["inseparable"], place);
        let off = shares.iter().map(|it| it["weight"].as_i64().unwrap() * (tokens(&it["marking"], place) - bad));
        assert_eq!(off.sum::<i64>(), 0);
    }
}

#[test]
fn the_closed_loop_reaches_exactly_the_legal_markings() {
    let scratch = Scratch::new();
    let mut seen = BTreeMap::new();
    for seed in seeds(4000) {
        let Some(case) = any_case(seed) else { continue };
        let Some(reference) = Reference::of(&case) else { continue };
        let name = format!("seed {seed}: {}", case.spec());
        let reference = if case.uncontrollable.is_empty() { reference } else { reference.safe_part() };
        let legal = BTreeSet::from_iter(reference.markings(true).into_keys());
        let options = if seed % 3 == 0 { Default::default() } else { drawn_options(Engine::Auto, seed) };
        let supervision = firecount::supervise(&scratch.problem(&case.spec()), &options).expect(&name);
        assert_eq!(supervision.outcome(), Outcome::Complete, "{name}");
        assert_eq!(supervision.legal(), Some(&BigUint::from(legal.len())), "{name}");
        let next = legal.iter().flat_map(|marking| legal_firings(&case, marking));
        let first_bad = BTreeSet::from_iter(next.map(|(_, next)| next).filter(|next| !legal.contains(next)));
        assert_eq!(supervision.first_bad(), Some(&BigUint::from(first_bad.len())), "{name}");
        let Some(constraints) = supervision.constraints() else {
            assert!(legal.is_empty(), "{name}");
            continue;
        };
        let closed: Value = serde_json::from_str(&supervision.closed_loop().unwrap().to_json()).unwrap();
        assert_eq!(reachable_in(&closed, &case, &scratch, seed), legal, "{name}");
        let keeps = |marking: &Marking, (weights, limit): &(Vec<i64>, i128)| {
            weights.iter().zip(marking).map(|(weight, tokens)| i128::from(weight * tokens)).sum::<i128>() <= *limit
        };
        let gmecs = supervision.gmecs();
        assert!(legal.iter().all(|marking| gmecs.iter().all(|gmec| keeps(marking, gmec))), "{name}");
        if supervision.is_linear() {
            assert!(first_bad.iter().all(|marking| gmecs.iter().any(|gmec| !keeps(marking, gmec))), "{name}");
            assert_eq!(gmecs.len(), constraints.len(), "{name}");
        } else {
            check_evidence(&supervision, &case, &legal);
        }
        *seen
            .entry((supervision.is_linear(), constraints.len().min(2), !case.uncontrollable.is_empty()))
            .or_insert(0) += 1;
    }
    for kind in [(true, 0), (true, 1), (true, 2), (false, 2)] {
        for is_uncontrollable in [false, true] {
            assert!(seen.contains_key(&(kind.0, kind.1, is_uncontrollable)), "{seen:?}");
        }
    }
}

#[test]
fn a_net_with_monitors_reaches_what_the_constraints_allow() {
    let scratch = Scratch::new();
    let mut compared = 0;
    for seed in seeds(600) {
        let case = cell(seed);
        let supervision = firecount::supervise(&scratch.problem(&case.spec()), &Default::default()).unwrap();
        let Ok(net) = supervision.closed_net() else { continue };
        let mut text = Vec::new();
        net.write(&mut text).unwrap();
        let closed = json!({"net": scratch.write("closed.pnml", text), "target": "true"});
        let found = firecount::markings(&scratch.problem(&closed), &Default::default(), &Default::default()).unwrap();
        assert_eq!(Some(found.total()), supervision.legal().cloned(), "seed {seed}");
        let all = reached(&case, &case.sources);
        assert!(
            (0..found.count()).all(|index| all.contains_key(&dense(&case, found.marking(index).unwrap()))),
            "seed {seed}"
        );
        compared += usize::from(all.len() > found.count());
    }
    assert!(compared >= 10, "{compared}");
}

#[test]
fn a_plant_without_a_supervisor_says_why() {
    let scratch = Scratch::new();
    scratch.write("grow.net", "pl idle (1)\ntr make idle -> idle stock\ntr use stock ->\n");
    scratch.run("supervise grow.net --out closed.json").exits(3).prints("No supervisor, as").prints("stock");
    assert!(!scratch.path("closed.json").exists());
    scratch.run("supervise grow.net --always stock<=2").exits(0).prints("no constraint is needed");
    let lost = "supervise grow.net --always stock<=2 --uncontrollable make";
    scratch.run(lost).exits(1).prints("No marking is legal");
    assert_eq!(scratch.run(&format!("{lost} --format json")).json()["legal"], "0");
    let without_highs = Ran::of(scratch.command("supervise specs/crossed.net").env("FIRECOUNT_HIGHS_LIBRARY", "none"));
    assert!(without_highs.exits(4).err.contains("cannot load HiGHS"));
    scratch.run("supervise grow.net --after make").refuses("after");
    scratch.run("supervise grow.net --out grow.net").refuses("would overwrite the plant");
}

#[test]
fn a_gap_between_legal_markings_gets_a_disjunction_and_no_monitor() {
    let scratch = Scratch::new();
    scratch.write("gap.net", "pl a (2)\ntr jump a*2 -> b*2\ntr back b*2 -> a*2\ntr slip a*2 -> a b\n");
    let result = scratch.run("supervise gap.net --format json").exits(0).json();
    assert_eq!((&result["linear"], &result["inseparable"]), (&json!(false), &json!({"a": 1, "b": 1})));
    scratch.run("supervise gap.net").prints("GMECs alone cannot").prints("1/2 of {b: 2}");
    let refused = scratch.run("supervise gap.net --out closed.pnml").exits(2);
    assert!(refused.err.contains("write the closed loop as a spec") && !scratch.path("closed.pnml").exists());
}

#[test]
fn monitors_stand_beside_the_drawing_and_an_export_says_what_it_drops() {
    let scratch = Scratch::new();
    let at = |x: u32| format!(r#"<graphics><position x="{x}" y="40"/></graphics>"#);
    let marked = "<initialMarking><text>3</text></initialMarking>";
    let arcs = r#"<arc id="i" source="monitor1" target="t"/><arc id="o" source="t" target="q"/>"#;
    let nodes = format!(
        r#"<place id="monitor1">{marked}{}</place><place id="q"><name><text>Queue</text></name>{}</place><transition id="t">{}</transition>"#,
        at(10),
        at(300),
        at(150)
    );
    scratch.write("drawn.pnml", format!(r#"<pnml><net id="n"><page id="g">{nodes}{arcs}</page></net></pnml>"#));
    let plain = scratch.run("export drawn.pnml --to pnml --always q<=2").exits(0);
    assert!(plain.err.contains("--monitors"), "{}", plain.err);
    let closed = scratch.run("export drawn.pnml --to pnml --always q<=2 --monitors").exits(0);
    let closed = closed.prints("Queue").prints(r#"x="300""#).prints(r#"id="monitor1_""#).prints(r#"x="405""#);
    scratch.write("closed.pnml", closed.out);
    scratch.run("markings closed.pnml --target true --count").prints("exactly 3 markings");
    run("export specs/crossed.net --to lp -k 2 --target true --monitors").refuses("monitors");
}
