//! Markings and safe states, against every sequence and against the definition.

use std::collections::{BTreeMap, BTreeSet};

use firecount::{Fired, MarkingQuery, Options, Outcome, Problem, Supervisor};

use crate::naive::Case;
use crate::random;
use crate::support::{Scratch, seeds};

type Marking = Vec<i64>;

/// Each marking that is listed, with the length of its witness.
fn listed(case: &Case, problem: &Problem, query: &MarkingQuery) -> BTreeMap<Marking, usize> {
    let list = firecount::markings(problem, query, &Options::new()).unwrap();
    assert!(list.outcome() == Outcome::Complete && list.ways().is_sorted_by_key(|way| way.length()));
    let dense = |way: &firecount::Solution| {
        let tokens = BTreeMap::from_iter(way.marking());
        (case.places.iter().map(|place| tokens.get(&**place).map_or(0, |&it| it as i64)).collect(), way.length())
    };
    let found: BTreeMap<Marking, usize> = list.ways().iter().map(dense).collect();
    assert_eq!([found.len(), list.ways().len()], [list.count(); 2]);
    found
}

#[test]
fn ends_ways_and_firings_are_those_of_every_sequence() {
    let (scratch, mut solvable) = (Scratch::new(), 0);
    for seed in seeds(1500) {
        let (case, mut ends, mut passed, mut fired) =
            (random::small(seed), BTreeMap::new(), BTreeMap::new(), Vec::new());
        for source in &case.sources {
            for sequence in (Case { sources: vec![source.clone()], ..case.clone() }).sequences().into_values().flatten()
            {
                let mut marking = source.clone();
                for length in 0..=sequence.len() {
                    let note = |into: &mut BTreeMap<Marking, usize>| {
                        into.entry(marking.clone()).and_modify(|least| *least = length.min(*least)).or_insert(length);
                    };
                    note(&mut passed);
                    match sequence.get(length) {
                        Some(&t) => marking = case.transitions[t].fire(&marking).unwrap(),
                        None => note(&mut ends),
                    }
                }
                fired.push(sequence.contains(&0));
            }
        }
        let (problem, query) = (scratch.problem(&case.spec()), MarkingQuery::default());
        assert_eq!(listed(&case, &problem, &query), ends, "seed {seed}: {}", case.spec());
        assert_eq!(listed(&case, &problem, &query.clone().on_the_way()), passed, "seed {seed}: {}", case.spec());
        let counted =
            firecount::markings(&problem, &query.only_count().fired(&case.names[0]), &Options::new()).unwrap();
        let expected = match (fired.contains(&true), fired.contains(&false)) {
            (true, true) => Some(Fired::Sometimes),
            (true, false) => Some(Fired::Always),
            (false, some) => some.then_some(Fired::Never),
        };
        assert_eq!((counted.count(), counted.fired().next().map(|it| it.1)), (ends.len(), expected), "seed {seed}");
        solvable += u64::from(!ends.is_empty());
    }
    assert!(solvable > seeds(500).end);
}

/// The definition, over markings. `None` if they are too many.
fn safe_markings(case: &Case, uncontrollable: &[usize]) -> Option<BTreeSet<Marking>> {
    let next = |marking: &Marking| Vec::from_iter(case.transitions.iter().filter_map(|it| it.fire(marking)));
    let keeps = |marking: &Marking| case.always.iter().all(|condition| case.holds(condition, marking));
    let (mut safe, mut open) = (BTreeSet::new(), case.sources.clone());
    while let Some(marking) = open.pop() {
        if safe.len() > 300 {
            return None;
        } else if keeps(&marking) && safe.insert(marking.clone()) {
            open.extend(next(&marking));
        }
    }
    loop {
        let slips = |it: &&Marking| {
            uncontrollable.iter().filter_map(|&t| case.transitions[t].fire(it)).any(|to| !safe.contains(&to))
        };
        let closed: Vec<&Marking> = safe.iter().filter(|it| !slips(it)).collect();
        let mut live = BTreeSet::new();
        let joins = |it: &Marking, live: &BTreeSet<Marking>| {
            !live.contains(it) && (case.contains(&case.target, it) || next(it).iter().any(|to| live.contains(to)))
        };
        while let Some(&marking) = closed.iter().find(|it| joins(it, &live)) {
            live.insert(marking.clone());
        }
        if live == safe {
            return Some(safe);
        }
        safe = live;
    }
}

#[test]
fn a_supervisor_allows_exactly_what_stays_safe() {
    let (scratch, mut restricted) = (Scratch::new(), 0);
    for seed in seeds(1500) {
        let mut case = if seed % 3 == 0 { random::machines(seed) } else { random::small(seed) };
        case = Case { waypoints: Vec::new(), counts: Vec::new(), max_cost: None, after: Vec::new(), ..case };
        case.sources.truncate(1);
        let uncontrollable = [seed as usize % case.names.len(), seed as usize / 7 % case.names.len()];
        let Some(safe) = safe_markings(&case, &uncontrollable) else { continue };
        restricted += u64::from(Some(&safe) != safe_markings(&case, &[]).as_ref());
        let problem = scratch.problem(&case.spec()).without_bound();
        let problem = problem.with_uncontrollable(uncontrollable.map(|t| &*case.names[t])).unwrap();
        let stays = |marking: &Marking, t: usize| case.transitions[t].fire(marking).filter(|to| safe.contains(to));
        let (mut reached, mut open) = (BTreeSet::new(), Vec::from_iter(safe.get(&case.sources[0]).cloned()));
        while let Some(marking) = open.pop() {
            if reached.insert(marking.clone()) {
                open.extend((0..case.names.len()).filter_map(|t| stays(&marking, t)));
            }
        }
        let on_the_way = listed(&case, &problem, &MarkingQuery::default().on_the_way());
        assert_eq!(BTreeSet::from_iter(on_the_way.into_keys()), reached, "seed {seed}: {}", case.spec());

        // The plant takes any legal firing, so it also leaves the safe states and may come back.
        let (mut supervisor, mut marking, mut fired) = (Supervisor::new(&problem), case.sources[0].clone(), Vec::new());
        let keeps = |marking: &Marking| case.always.iter().all(|condition| case.holds(condition, marking));
        for step in 0..6 {
            let is_safe = safe.contains(&marking);
            let allowed = (0..case.names.len()).filter(|&t| is_safe && stays(&marking, t).is_some());
            let expected = (Some(is_safe), Vec::from_iter(allowed.map(|t| case.names[t].clone())));
            for supervisor in [&mut supervisor, &mut Supervisor::new(&problem)] {
                let moves = supervisor.moves(fired.iter().copied(), &Options::new()).unwrap();
                let found = (moves.is_safe(), Vec::from_iter(moves.allowed().into_iter().map(|it| it.transition)));
                assert_eq!(found, expected, "seed {seed}, after {fired:?}: {}", case.spec());
            }
            let legal =
                |t: usize| Some((t, case.transitions[t].fire(&marking).filter(|to| keeps(&marking) && keeps(to))?));
            let Some((t, next)) = (0..case.names.len()).filter_map(legal).cycle().nth(seed as usize % 5 + step) else {
                break;
            };
            fired.push(&case.names[t]);
            marking = next;
        }
    }
    assert!(restricted > seeds(50).end, "only {restricted} plants have to be held back");
}

#[test]
fn the_command_lists_counts_and_stops() {
    let scratch = Scratch::new();
    scratch.write("routes.net", "pl a (1)\ntr fast a -> c\ntr slow a -> b\ntr finish b -> c\ntr slip b -> scrap\n");
    let dead = scratch.run("markings routes.net --target deadlock --fired slip --format json").exits(0).json();
    assert_eq!(
        [&dead["count"], &dead["markings"][1]["sequence"][1], &dead["fired"]["slip"]],
        ["2", "slip", "sometimes"]
    );
    scratch.run("markings routes.net --target true --count").exits(0).prints("end in exactly 4 markings");
    assert_eq!(scratch.run("markings routes.net --target true --limit 1 --format json").exits(3).json()["count"], "1");
    assert_eq!(scratch.run("markings routes.net --target false --format json").exits(0).json()["count"], "0");
    scratch.run("markings routes.net --target true --fired slop").refuses("slop");
    scratch.run("moves routes.net -k 5 --target 'c = 1' --uncontrollable slip").refuses("-k none");
    let solved = scratch.run("solve routes.net -k 2 --target 'scrap = 1' --uncontrollable slip").exits(0);
    assert!(solved.prints("ends in {scrap: 1}").err.contains("like any other"));
    let csv = scratch.run("solve routes.net -k 2 --target deadlock --format csv --marking-column").exits(0);
    scratch.write("list.csv", csv.prints(r#""{""scrap"":1}""#).out);
    scratch.run("crosscheck routes.net -k 2 --target deadlock --against list.csv").exits(0);

    scratch.write("endless.net", "tr t -> p\ntr u -> q\ntr v -> r\n");
    scratch.run("markings endless.net --target true --count --memory 32M --timeout 600").exits(3).prints("at least");
    let moves = scratch
        .run("moves endless.net --target true --uncontrollable t --memory 32M --timeout 600 --format json")
        .exits(3)
        .json();
    assert!(moves["safe"].is_null() && moves["undecided"].as_array().unwrap().len() == 3);
}
