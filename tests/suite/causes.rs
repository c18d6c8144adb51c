//! `crosscheck` names the cause that was planted, and judges one optimum.

use std::collections::BTreeMap;

use firecount::{CrossCheck, Difference, Engine, Options};
use serde_json::{Value, json};

use crate::naive::{Case, Condition, Member};
use crate::naive_states::Reference;
use crate::random;
use crate::support::{Scratch, run, seeds};

/// A problem with one source that every legal sequence solves, and the vector of a longest one.
fn legal_vector(seed: u64) -> Option<(Case, Vec<i64>)> {
    let case = random::small(seed);
    let case = Case {
        sources: case.sources[..1].to_vec(),
        target: vec![Member::Where(Condition::Compare(vec![1; case.places.len()], ">=", 0))],
        waypoints: Vec::new(),
        always: Vec::new(),
        counts: Vec::new(),
        max_cost: None,
        after: Vec::new(),
        observed: None,
        mode: "all",
        bound: 5,
        ..case
    };
    let (counts, _) =
        case.sequences().into_iter().max_by_key(|(_, orders)| orders.len() * orders.first().unwrap().len())?;
    (counts.iter().sum::<i64>() > 0).then_some((case, counts))
}

fn diagnosis(scratch: &Scratch, case: &Case, counts: &[i64]) -> (Difference, Value) {
    let mut check = CrossCheck::new(&scratch.problem(&case.spec()), &Options::new());
    check.add_vectors("mine", [Vec::from_iter(counts.iter().map(|&count| count as u64))]).unwrap();
    let comparison = check.compare();
    let data: Value = serde_json::from_str(&comparison.to_json()).unwrap();
    (comparison.details().first().unwrap_or_else(|| panic!("{}", case.spec())).clone(), data["differences"][0].clone())
}

fn numbered(case: &Case, sequence: &Option<Vec<String>>) -> Vec<usize> {
    sequence.iter().flatten().map(|name| case.names.iter().position(|own| own == name).unwrap()).collect()
}

#[test]
fn each_planted_cause_comes_back() {
    let (scratch, mut seen) = (Scratch::new(), BTreeMap::<&str, u64>::new());
    for seed in seeds(400) {
        let Some((case, counts)) = legal_vector(seed) else { continue };
        let fired = counts.iter().rposition(|&count| count > 0).unwrap();
        let mut expect = |cause: &'static str, planted: &Case| {
            let (difference, data) = diagnosis(&scratch, planted, &counts);
            assert_eq!(
                (difference.kind, difference.cause),
                ("inadmissible", Some(cause)),
                "seed {seed}: {}",
                planted.spec()
            );
            *seen.entry(cause).or_default() += 1;
            (difference, data)
        };
        // Each fault is planted on top of the later ones, so the first must be told.
        let mut planted = case.clone();
        if let Some(other) =
            (0..counts.len()).find(|&t| counts[t] == 0 && case.transitions[t].fire(&case.sources[0]).is_some())
        {
            expect("script", &Case { after: vec![other], ..case.clone() });
        }
        planted.always.push(Condition::Compare(vec![1; case.places.len()], "<", 0));
        expect("constraints", &planted);

        let lacking = case.sources[0][0] + 100;
        let transition = &mut planted.transitions[fired];
        (transition.pre[0], transition.post[0]) = (transition.pre[0] + lacking, transition.post[0] + lacking);
        let (difference, data) = expect("no_order", &planted);
        let within = Case { always: Vec::new(), ..planted.clone() }
            .sequences()
            .into_iter()
            .filter(|(other, _)| other.iter().zip(&counts).all(|(a, b)| a <= b));
        let prefixes = Vec::from_iter(within.flat_map(|(_, orders)| orders));
        let shown = numbered(&case, &difference.sequence);
        assert!(prefixes.contains(&shown) && prefixes.iter().all(|other| other.len() <= shown.len()), "seed {seed}");
        assert!(
            data["waiting"].as_array().unwrap().iter().any(|it| it["transition"] == *case.names[fired]),
            "seed {seed}"
        );

        let order = case.sequences()[&counts].first().unwrap().clone();
        let end = order.iter().fold(case.sources[0].clone(), |marking, &t| case.transitions[t].fire(&marking).unwrap());
        planted.target = vec![Member::Exactly(end.iter().map(|tokens| tokens + 1).collect())];
        let marked = case.places.iter().zip(end).filter(|(_, tokens)| *tokens > 0);
        assert_eq!(expect("state_equation", &planted).1["marking"], Value::from_iter(marked), "seed {seed}");
        if case.cost(&counts) > 0 {
            planted.max_cost = Some(case.cost(&counts) - 1);
            expect("max_cost", &planted);
        }
        planted.counts.push(Condition::Compare(
            (0..counts.len()).map(|t| (t == fired).into()).collect(),
            "<",
            counts[fired],
        ));
        assert_eq!(expect("counts", &planted).1["constraints"], json!([{"key": "counts", "index": 0}]));
        planted.bound = order.len() - 1;
        expect("length", &planted);
    }
    assert!(seen.len() == 7 && seen.values().all(|&times| times >= seeds(10).end), "{seen:?}");
}

#[test]
fn a_conflict_is_a_least_one() {
    let (scratch, mut sizes) = (Scratch::new(), BTreeMap::<usize, u64>::new());
    for seed in seeds(1500) {
        let Some((case, counts)) = legal_vector(seed) else { continue };
        let random = &mut fastrand::Rng::with_seed(seed);
        let orders = Vec::from_iter(case.sequences()[&counts].clone());
        // Each constraint is about a marking on some order, so that it is seldom a conflict by itself.
        let mut draw = |relation| {
            let order = &orders[random.usize(..orders.len())];
            let steps = order.iter().take(random.usize(1..=order.len()));
            let marking =
                steps.fold(case.sources[0].clone(), |marking, &t| case.transitions[t].fire(&marking).unwrap());
            let weights = Vec::from_iter(marking.iter().map(|_| random.i64(1..=5)));
            Condition::Compare(weights.clone(), relation, weights.iter().zip(marking).map(|(a, b)| a * b).sum())
        };
        let always = [draw("!="), draw("!=")];
        let waypoints = [draw("="), draw("="), draw("=")].map(|it| vec![Member::Where(it)]);
        // A bit for each of these, and one for the order of the waypoints.
        let keeping = |bits: usize| Case {
            always: (0..2).filter(|bit| bits >> bit & 1 == 1).map(|bit| always[bit].clone()).collect(),
            waypoints: (0..3).filter(|bit| bits >> 2 >> bit & 1 == 1).map(|bit| waypoints[bit].clone()).collect(),
            ordered: bits >> 5 == 1,
            ..case.clone()
        };
        let all = [0b111111, 0b111100, 0b011111, 0b011100][seed as usize % 4];
        let is_conflict = |bits: usize| !keeping(bits).vectors().contains(&counts);
        if orders.len() < 2 || !is_conflict(all) {
            continue;
        }
        let (difference, data) = diagnosis(&scratch, &keeping(all), &counts);
        let bit =
            |it: &Value| it["index"].as_u64().map_or(5, |index| index + if it["key"] == "always" { 0 } else { 2 });
        let named: usize = data["constraints"].as_array().unwrap().iter().map(|it| 1 << bit(it)).sum();
        let smaller = (0..64).filter(|bits: &usize| bits & !all == 0 && bits.count_ones() + 1 == named.count_ones());
        assert!(is_conflict(named) && !smaller.into_iter().any(is_conflict), "seed {seed}: {data}");
        assert!(orders.contains(&numbered(&case, &difference.sequence)), "seed {seed}");
        *sizes.entry(named.count_ones() as usize).or_default() += 1;
    }
    assert!(sizes.len() >= 3, "{sizes:?}");
}

#[test]
fn one_optimum_is_accepted_exactly_if_it_is_one() {
    let (scratch, mut dearer) = (Scratch::new(), 0);
    for seed in seeds(300) {
        let case = Case { has_bound: true, ..random::small(seed) };
        let Some(least) = Reference::of(&case).map(|reference| reference.least_cost()) else { continue };
        let given = case.vectors().into_iter().nth(seed as usize % 3);
        let mut check = CrossCheck::of_plans(&scratch.problem(&case.spec()), &Options::new());
        check
            .add_vectors("mine", given.iter().map(|counts| Vec::from_iter(counts.iter().map(|&count| count as u64))))
            .unwrap();
        check.add_engine(Engine::Search).unwrap();
        let comparison = check.compare();
        let cost = given.map(|counts| case.cost(&counts) as u128);
        assert_eq!(comparison.agrees(), cost == least, "seed {seed}: {comparison}");
        if let [difference] = comparison.details() {
            assert_eq!(difference.kind, if cost.is_some() { "not_cheapest" } else { "missing" }, "seed {seed}");
            assert_eq!(
                Some(case.cost(&case.tally(&numbered(&case, &difference.sequence))) as u128),
                least,
                "seed {seed}"
            );
            dearer += u64::from(cost.is_some());
        }
    }
    assert!(dearer > seeds(10).end, "{dearer}");
}

#[test]
fn results_of_plan_are_compared_too() {
    let scratch = Scratch::new();
    let mut plan = scratch.run("plan specs/cell.json --format json").exits(0).json();
    let against = |plan: &Value, flags: &str| {
        scratch.write("plan.json", plan.to_string());
        scratch.run(&format!("crosscheck specs/cell.json --against plan.json {flags}"))
    };
    against(&plan, "--plan").exits(0).prints("least cost is 23");
    against(&plan, "").refuses("crosscheck --plan");
    against(&plan, "--plan --timeout 0").exits(3).prints("no agreement");
    (plan["status"], plan["solution"], plan["lower_bound"]) = ("partial".into(), Value::Null, 24.into());
    against(&plan, "--plan").exits(1).prints("false bound");
    run("crosscheck specs/cell.json --plan").exits(0).prints("ilp");
    run("crosscheck specs/cell.json --plan -k none").exits(0).prints("search");
}

#[test]
fn the_table_shows_a_few_of_each_cause_and_the_json_all() {
    let scratch = Scratch::new();
    scratch.write("spec.json", crate::support::endless_spec(4, 6));
    scratch.write("one.csv", "1,0,0,0");
    let table = scratch
        .run("crosscheck spec.json --against one.csv")
        .exits(1)
        .prints("and 206 more of one.csv that are missing")
        .prints("--plan");
    assert!(table.out.lines().count() < 20, "{}", table.out);
    let data = scratch.run("crosscheck spec.json --against one.csv --format json").exits(1).json();
    assert_eq!((data["differences"].as_array().unwrap().len(), &data["groups"][0]["differences"]), (209, &json!(209)));
}
