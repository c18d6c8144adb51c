//! Every key of a spec with every other, for every question, with numbers near the limits.
//!
//! An answer may stop at a limit of the program's only where the numbers are large. Whatever it calls complete is right.
//! `scripts/test-unchecked` runs these without overflow checks too, as a program that depends on the crate is built.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use firecount::{
    CrossCheck, Engine, Error, Fired, LeastBound, MarkingList, MarkingQuery, Options, Outcome, Problem, Solution,
    Supervisor,
};

use crate::naive::{Case, Condition, Marking};
use crate::naive_states::Reference;
use crate::properties::drawn_options;
use crate::random;
use crate::support::{ENGINES, Scratch, seeds, vector};

struct Trial {
    case: Case,
    problem: Problem,
    options: Options,
    seed: u64,
    /// For messages.
    name: String,
}

fn has_large_numbers(case: &Case) -> bool {
    let mut numbers = [&case.costs[..], &case.units].concat();
    if let Some(Condition::Compare(weights, ..)) = case.counts.first() {
        numbers.extend(weights);
    }
    numbers.iter().any(|number| number.abs() > 1 << 40)
}

/// Those that are not refused for their numbers.
fn trials(count: u64) -> impl Iterator<Item = Trial> {
    let scratch = Scratch::new();
    seeds(count).filter_map(move |seed| {
        let case = random::wide(seed);
        let name = format!("seed {seed}: {}", case.spec());
        let problem = match Problem::from_spec(scratch.write("spec.json", case.spec().to_string())) {
            Err(error)
                if has_large_numbers(&case)
                    && (error.to_string().contains("2^62") || matches!(error, Error::Limit(_))) =>
            {
                return None;
            }
            problem => problem.unwrap_or_else(|error| panic!("{error}, {name}")),
        };
        let engines = if case.has_bound { &ENGINES[..] } else { &ENGINES[..2] };
        let engine = if seed % 11 == 0 { engines[seed as usize / 11 % engines.len()] } else { Engine::Search };
        // The time limit only turns a search that never ends into a failure with a seed.
        Some(Trial {
            options: drawn_options(engine, seed).timeout(Duration::from_secs(120)),
            case,
            problem,
            seed,
            name,
        })
    })
}

impl Trial {
    /// `None` for a refusal that the problem has earned.
    fn accepted<T>(&self, answer: Result<T, Error>) -> Option<T> {
        match answer {
            Err(Error::Limit(_)) if has_large_numbers(&self.case) => None,
            answer => Some(answer.unwrap_or_else(|error| panic!("{error}, {}", self.name))),
        }
    }

    /// Fails if the answer is partial without a cause.
    fn is_complete(&self, outcome: Outcome) -> bool {
        let Outcome::Partial { reason, .. } = outcome else { return true };
        assert!(has_large_numbers(&self.case) && reason.name().starts_with("greatest"), "{reason}, {}", self.name);
        false
    }

    fn can_be_supervised(&self) -> bool {
        let Case { uncontrollable, has_bound, counts, max_cost, .. } = &self.case;
        uncontrollable.is_empty() || (!has_bound && counts.is_empty() && max_cost.is_none())
    }

    /// Each marking with the length of its witness.
    fn listed(&self, list: &MarkingList) -> BTreeMap<Marking, usize> {
        let mut listed = BTreeMap::new();
        for way in list.ways() {
            let tokens = BTreeMap::from_iter(way.marking());
            let unscaled = |(p, name): (usize, &String)| *tokens.get(&**name).unwrap_or(&0) as i64 / self.case.unit(p);
            listed.insert(self.case.places.iter().enumerate().map(unscaled).collect(), way.length());
        }
        assert_eq!([listed.len(), list.ways().len()], [list.count(); 2], "{}", self.name);
        assert!(list.ways().is_sorted_by_key(Solution::length), "{}", self.name);
        listed
    }
}

#[test]
fn lists_and_counts_are_right() {
    let mut solvable = 0;
    for trial in trials(1500).filter(|trial| trial.case.has_bound) {
        let Trial { case, problem, options, name, .. } = &trial;
        let Some(answer) = trial.accepted(firecount::answer(problem, options)) else { continue };
        if !trial.is_complete(answer.outcome()) {
            continue;
        }
        let expected = case.answer();
        let listed = Vec::from_iter(answer.solutions().iter().map(|it| (vector(it), it.is_minimal())));
        assert_eq!(listed, expected, "{name}");
        let count = firecount::count(problem, options).unwrap();
        assert!(!trial.is_complete(count.outcome()) || count.total() == expected.len().into(), "{name}");

        let mut check = CrossCheck::new(problem, options);
        let dense = |(counts, _): &(BTreeMap<String, u64>, bool)| {
            Vec::from_iter(case.names.iter().map(|name| counts.get(name).copied().unwrap_or(0)))
        };
        check.add_vectors("all but one", expected.iter().skip(1).map(dense)).unwrap();
        if trial.accepted(check.add_engine(Engine::Search)).is_some() && !has_large_numbers(case) {
            assert_eq!(check.compare().agrees(), expected.is_empty(), "{name}");
        }
        if let Some((counts, orders)) = case.sequences().last_key_value() {
            let named = case.named(counts);
            let found = firecount::sequences(problem, named.iter().map(|(name, &count)| (&**name, count)), options);
            assert_eq!(found.unwrap().count(), orders.len(), "{name}");
            solvable += 1;
        }
    }
    assert!(solvable > seeds(80).end, "{solvable}");
}

#[test]
fn plans_are_cheapest_and_none_means_none() {
    let mut beyond_limits = 0;
    for trial in trials(2000) {
        let Trial { case, problem, options, name, .. } = &trial;
        let Some(reference) = Reference::of(case) else { continue };
        let Some(plan) = trial.accepted(firecount::plan(problem, options)) else { continue };
        let least = reference.least_cost();
        if trial.is_complete(plan.outcome()) {
            assert_eq!(plan.solution().map(|it| it.cost().into()), least, "{name}");
        } else {
            assert!(least.is_none_or(|least| u128::from(plan.lower_bound().unwrap()) <= least), "{name}");
            beyond_limits += 1;
        }
    }
    assert!(beyond_limits > 0);
}

#[test]
fn what_is_said_of_every_bound_is_true() {
    for trial in trials(400) {
        let Trial { case, problem, options, name, seed } = &trial;
        let any_length = Case { has_bound: false, ..case.clone() };
        let Some(reference) = Reference::of(&any_length) else { continue };
        let least = reference.least_length().map(|length| length as usize);
        match trial.accepted(firecount::least_bound(problem, options)) {
            Some(LeastBound::Found(bound)) => assert_eq!(Some(bound), least, "{name}"),
            Some(LeastBound::Never) => assert_eq!(None, least, "{name}"),
            _ => assert!(has_large_numbers(case), "{name}"),
        }
        let brief = options.clone().timeout(Duration::from_millis(200));
        if let Ok(Some(explanation)) = firecount::explain(problem, &brief) {
            assert!(!explanation.holds_for_every_bound() || least.is_none(), "{explanation}, {name}");
            assert!(explanation.least_bound().is_none() || explanation.least_bound() == least, "{name}");
        }
        if seed % 4 == 0
            && case.has_bound
            && let Ok(certificate) = firecount::prove(problem, &brief)
        {
            assert!(!certificate.holds_for_every_bound() || least.is_none(), "{name}");
        }
    }
}

#[test]
fn markings_are_those_of_the_definition() {
    let mut restricted = 0;
    for trial in trials(2500) {
        let Trial { case, problem, options, name, .. } = &trial;
        let Some(reference) = Reference::of(case) else { continue };
        let query = MarkingQuery::default();
        let Some(ends) = trial.accepted(firecount::markings(problem, &query, options)) else { continue };
        if trial.is_complete(ends.outcome()) {
            assert_eq!(trial.listed(&ends), reference.markings(false), "{name}");
        }
        let counted = firecount::markings(problem, &query.clone().only_count().fired(&case.names[0]), options).unwrap();
        if trial.is_complete(counted.outcome()) {
            let expected = match reference.uses(0) {
                (true, true) => Some(Fired::Sometimes),
                (true, false) => Some(Fired::Always),
                (false, true) => Some(Fired::Never),
                (false, false) => None,
            };
            assert_eq!(counted.fired().next().map(|it| it.1), expected, "{name}");
            assert_eq!(counted.count(), reference.markings(false).len(), "{name}");
        }
        let passed = firecount::markings(problem, &query.clone().on_the_way(), options);
        if !trial.can_be_supervised() {
            assert!(matches!(passed, Err(Error::Input(_))), "{name}");
        } else if trial.is_complete(passed.as_ref().unwrap().outcome()) {
            let legal = reference.safe_part().markings(true);
            restricted += u64::from(legal != reference.markings(true));
            assert_eq!(trial.listed(&passed.unwrap()), legal, "{name}");
            let lost = trial.listed(&firecount::markings(problem, &query.cannot_finish(), options).unwrap());
            assert!(lost.keys().all(|marking| !legal.contains_key(marking)), "{name}");
            // A way that has passed a limit on the counts for good may be dropped before it ends.
            let mut reachable = reference.states.iter().map(|state| &state.marking);
            assert!(lost.keys().all(|marking| reachable.clone().any(|other| other == marking)), "{name}");
            let is_listed = |marking| legal.contains_key(marking) || lost.contains_key(marking);
            assert!(!case.counts.is_empty() || reachable.all(is_listed), "{name}");
        }
    }
    assert!(restricted > seeds(20).end, "only {restricted} plants have to be held back");
}

/// The plant takes any firing that is legal from some source, so it also leaves the safe states and may come back.
#[test]
fn moves_are_those_of_the_definition() {
    let mut uncertain = 0;
    for trial in trials(2500) {
        let Trial { case, problem, options, name, seed } = &trial;
        let Some(reference) = Reference::of(case) else { continue };
        let mut supervisor = Supervisor::new(problem);
        let mut fired = case.after.clone();
        let mut known = fired.iter().fold(case.first_states(), |known, &t| case.known_after(&known, t));
        let mut random = fastrand::Rng::with_seed(*seed);
        for _ in 0..4 {
            let names = || fired.iter().map(|&t| &*case.names[t]);
            if !trial.can_be_supervised() {
                assert!(matches!(supervisor.moves(names(), options), Err(Error::Input(_))), "{name}");
                break;
            }
            let Some((is_safe, expected)) = reference.moves(&known) else { break };
            uncertain += u64::from(is_safe.is_some() && known.len() > 1);
            for supervisor in [&mut supervisor, &mut Supervisor::new(problem)] {
                let Some(moves) = trial.accepted(supervisor.moves(names(), options)) else { continue };
                let index = |name: &String| case.names.iter().position(|other| other == name).unwrap();
                let numbers =
                    |it: &firecount::Move| (index(&it.transition), it.steps_left as u128, it.cost_left.into());
                let allowed = Vec::from_iter(moves.allowed().iter().map(numbers));
                assert_eq!(moves.is_finished(), known.iter().any(|it| case.is_goal(it)), "after {fired:?}, {name}");
                if trial.is_complete(moves.outcome()) {
                    assert_eq!((moves.is_safe(), &allowed), (is_safe, &expected), "after {fired:?}, {name}");
                } else {
                    assert!(allowed.iter().all(|it| expected.contains(it)), "after {fired:?}, {name}");
                    assert!(moves.is_safe().is_none() || moves.is_safe() == is_safe, "after {fired:?}, {name}");
                }
            }
            let legal = (0..case.names.len()).filter(|&t| !case.known_after(&known, t).is_empty());
            let Some(t) = random.choice(Vec::from_iter(legal)) else { break };
            known = case.known_after(&known, t);
            fired.push(t);
        }
    }
    assert!(uncertain > seeds(200).end, "{uncertain}");
}

/// Where the states are too many for the reference, a complete answer must at least hold what few steps reach.
#[test]
fn a_net_that_may_be_unbounded_gets_no_false_answer() {
    for trial in trials(300).filter(|trial| !trial.case.has_bound && Reference::of(&trial.case).is_none()) {
        let Trial { case, problem, name, .. } = &trial;
        let near = Case { has_bound: true, ..case.clone() };
        let Some(near) = Reference::of(&near) else { continue };
        let brief = trial.options.clone().timeout(Duration::from_millis(20));
        let ends = trial.accepted(firecount::markings(problem, &MarkingQuery::default(), &brief.clone().limit(500)));
        if let Some(ends) = ends.filter(|ends| ends.outcome() == Outcome::Complete) {
            let listed = BTreeSet::from_iter(trial.listed(&ends).into_keys());
            assert!(near.markings(false).keys().all(|marking| listed.contains(marking)), "{name}");
        }
        if let Some((plan, near_cost)) = trial.accepted(firecount::plan(problem, &brief)).zip(near.least_cost()) {
            assert!(plan.lower_bound().is_some_and(|bound| u128::from(bound) <= near_cost), "{name}");
        }
    }
}
