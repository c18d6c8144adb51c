//! Random problems that use every feature. Targets and waypoints are planted along a random walk,
//! so that most have solutions.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::naive::{Case, Condition, Marking, Member, Transition};

pub const MODES: [&str; 4] = ["all", "minimal", "shortest", "cheapest"];

/// A problem small enough to try every sequence of.
pub fn small(seed: u64) -> Case {
    let mut random = Rng::with_seed(seed);
    let size = (random.usize(1..=6), random.usize(1..=5), random.usize(0..=6).max(random.usize(0..=6)));
    case(&mut random, size)
}

/// A problem with enough concurrency for the reductions to matter.
pub fn medium(seed: u64) -> Case {
    let mut random = Rng::with_seed(seed);
    let size = (random.usize(5..=12), random.usize(5..=10), random.usize(6..=11));
    case(&mut random, size)
}

/// A small problem that asks for `stuck()` under `!=`, of which one side is often true or false by itself.
pub fn stuck(seed: u64) -> Case {
    let (mut case, random) = (small(seed), &mut Rng::with_seed(!seed));
    for _ in 0..random.usize(1..=2) {
        let weights = case.places.iter().map(|_| [0, 1, 1, 2, -1][random.usize(..5)]).collect::<Vec<i64>>();
        if weights.iter().any(|&weight| weight != 0) {
            case.always.push(Condition::Compare(weights, "!=", random.i64(0..=4).min(random.i64(0..=4))));
        }
    }
    let tokens: i64 = case.sources[0].iter().sum();
    case.always.push(Condition::Compare(vec![1; case.places.len()], "<=", tokens + random.i64(0..=2)));
    case.target.truncate(random.usize(0..=1));
    case.target.push(Member::Where(Condition::Stuck));
    case.waypoints.truncate(random.usize(0..=1));
    Case { after: Vec::new(), ..case }
}

/// Two to four state machines whose steps take, give back or test shared resources, in up to 16 places.
pub fn machines(seed: u64) -> Case {
    let random = &mut Rng::with_seed(seed);
    let (machines, resources) = (random.usize(2..=4), random.usize(1..=3));
    let states = random.usize(2..=((16 - resources) / machines).min(5));
    let places = machines * states + resources;
    let (mut transitions, mut source) = (Vec::new(), vec![0; places]);
    for machine in 0..machines {
        source[machine * states] = 1;
        // A ring, on which a resource is held for a while, and a few shortcuts.
        let (held, taken_at, freed_at) =
            (places - random.usize(1..=resources), random.usize(..states), random.usize(..states));
        for step in 0..states + random.usize(0..=2) {
            let (from, to) = if step < states {
                (step, (step + 1) % states)
            } else {
                (random.usize(..states), random.usize(..states))
            };
            let mut it = Transition { pre: vec![0; places], post: vec![0; places], inhibit: vec![None; places] };
            (it.pre[machine * states + from], it.post[machine * states + to]) = (1, 1);
            (it.pre[held], it.post[held]) = ((step == taken_at).into(), (step == freed_at).into());
            let other = random.usize(..places);
            match random.u8(..10) {
                0 if it.pre[other] + it.post[other] == 0 => (it.pre[other], it.post[other]) = (1, 1),
                1 => it.inhibit[other] = Some(random.i64(1..=2)),
                _ => {}
            }
            transitions.push(it);
        }
    }
    source[machines * states..].iter_mut().for_each(|tokens| *tokens = random.i64(1..=2));
    let bound = random.usize(6..=if machines == 4 { 9 } else { 12 });
    question(random, transitions, vec![source], bound)
}

/// A problem that draws each key of a spec whatever the others are, and now and then numbers near the limit of 2^62.
pub fn wide(seed: u64) -> Case {
    let random = &mut Rng::with_seed(!seed);
    let mut case = if seed.is_multiple_of(8) { machines(seed) } else { small(seed) };
    case.bound = case.bound.min(6);
    case.has_bound = random.u8(..3) == 0;
    if random.bool() {
        add_similar_sources(random, &mut case);
    }
    if random.u8(..3) == 0 {
        add_word(random, &mut case);
    }
    if random.bool() {
        case.uncontrollable = (0..random.usize(1..=2)).map(|_| random.usize(..case.names.len())).collect();
    }
    // Most questions are refused for these together, so they are drawn less often.
    if !case.uncontrollable.is_empty() && random.u8(..8) > 0 {
        case = Case { has_bound: false, counts: Vec::new(), max_cost: None, ..case };
    }
    if random.u8(..4) == 0 {
        add_large_numbers(random, &mut case);
    }
    case
}

/// Sources that a supervisor cannot easily tell apart.
fn add_similar_sources(random: &mut Rng, case: &mut Case) {
    for _ in 0..random.usize(1..=2) {
        let mut source = case.sources[0].clone();
        let place = random.usize(..source.len());
        source[place] = (source[place] + [-1, 1, 2][random.usize(..3)]).max(0);
        case.sources.push(source);
    }
}

/// A word that is mostly possible.
pub fn add_word(random: &mut Rng, case: &mut Case) {
    let sequences = Vec::from_iter(case.sequences().into_values().flatten());
    case.events = case.names.iter().map(|_| [None, Some("a"), Some("b")][random.usize(..3)]).collect();
    let sequence = random.choice(&sequences).unwrap_or(&case.after);
    let mut word = Vec::from_iter(sequence.iter().filter_map(|&t| case.events[t]));
    if random.u8(..5) == 0 {
        word.extend(case.events.iter().flatten().next());
    }
    case.observed = Some(word);
}

/// A few firings then reach the limit.
fn add_large_numbers(random: &mut Rng, case: &mut Case) {
    const LIMIT: i64 = 1 << 62;
    let kinds = random.u8(1..8);
    if kinds & 1 != 0 {
        let unit = LIMIT / random.i64(5..=20);
        case.costs = case.costs.iter().map(|cost| if random.u8(..4) == 0 { *cost } else { cost * unit }).collect();
        case.max_cost = case.max_cost.map(|most| most.saturating_mul(unit).min(LIMIT));
    }
    if kinds & 2 != 0 {
        let unit = LIMIT / random.i64(12..=40);
        case.units = case.places.iter().map(|_| if random.bool() { unit } else { 1 }).collect();
    }
    if let (true, Some(Condition::Compare(weights, ..))) = (kinds & 4 != 0, case.counts.first_mut()) {
        let t = random.usize(..weights.len());
        weights[t] = LIMIT / [-9, -3, 3, 9][random.usize(..4)];
    }
}

fn marking(random: &mut Rng, places: usize) -> Marking {
    (0..places).map(|_| [0, 0, 1, 1, 2, 3][random.usize(..6)]).collect()
}

fn case(random: &mut Rng, (places, transitions, bound): (usize, usize, usize)) -> Case {
    let transitions = (0..transitions).map(|_| transition(random, places)).collect();
    let sources = (0..[1, 1, 1, 2, 3][random.usize(..5)]).map(|_| marking(random, places)).collect();
    question(random, transitions, sources, bound)
}

pub fn question(random: &mut Rng, arcs: Vec<Transition>, sources: Vec<Marking>, bound: usize) -> Case {
    let (places, transitions) = (sources[0].len(), arcs.len());
    let mut case = Case {
        places: (0..places).map(|p| format!("p{p}")).collect(),
        names: (0..transitions).map(|t| format!("t{t}")).collect(),
        transitions: arcs,
        sources,
        bound,
        target: Vec::new(),
        waypoints: Vec::new(),
        ordered: random.bool(),
        always: Vec::new(),
        counts: Vec::new(),
        costs: (0..transitions).map(|_| [0, 1, 1, 2, 5][random.usize(..5)]).collect(),
        max_cost: (random.u8(..5) == 0).then(|| random.i64(0..=2 * bound as i64)),
        mode: MODES[random.usize(..4)],
        after: Vec::new(),
        has_bound: true,
        events: Vec::new(),
        observed: None,
        uncontrollable: Vec::new(),
        units: Vec::new(),
    };
    let (mut walk, mut fired) = (vec![case.sources[random.usize(..case.sources.len())].clone()], Vec::new());
    for _ in 0..random.usize(bound / 2..=bound + 1) {
        let moves = case.transitions.iter().enumerate().filter_map(|(t, it)| Some((t, it.fire(walk.last().unwrap())?)));
        if let Some((t, next)) = random.choice(moves.collect::<Vec<_>>()) {
            walk.push(next);
            fired.push(t);
        }
    }
    let set_near = |random: &mut Rng, case: &Case, planted: &Marking| -> Vec<Member> {
        let member = |random: &mut Rng, marking: Marking| match random.bool() {
            true => Member::Exactly(marking),
            false => Member::Where(likely_on(random, case, &[marking], true)),
        };
        let others: Vec<Marking> =
            (0..[0, 0, 1, 2][random.usize(..4)]).map(|_| random.choice(&walk).unwrap().clone()).collect();
        [planted.clone()].into_iter().chain(others).map(|marking| member(random, marking)).collect()
    };
    let end = if random.u8(..12) == 0 { marking(random, places) } else { walk.last().unwrap().clone() };
    case.target = set_near(random, &case, &end);
    let mut steps: Vec<usize> = (0..[0, 0, 1, 2, 3][random.usize(..5)]).map(|_| random.usize(..walk.len())).collect();
    steps.sort_unstable();
    case.waypoints = steps.iter().map(|&step| set_near(random, &case, &walk[step])).collect();
    case.always = (0..[0, 0, 1, 2][random.usize(..4)]).map(|_| likely_on(random, &case, &walk, true)).collect();
    case.counts = (0..[0, 0, 0, 1, 2][random.usize(..5)])
        .map(|_| likely_on(random, &case, &[case.tally(&fired)], false))
        .collect();
    let legal = walk.iter().take_while(|marking| case.always.iter().all(|it| case.holds(it, marking))).count();
    if random.u8(..4) == 0 {
        case.after = fired[..random.usize(..legal.max(1))].to_vec();
    }
    if random.u8(..8) == 0 {
        case.target.push(Member::Where(Condition::Stuck));
    }
    case
}

fn transition(random: &mut Rng, places: usize) -> Transition {
    let mut arcs = |how_many: &[usize]| {
        let mut weights = vec![0; places];
        (0..how_many[random.usize(..how_many.len())])
            .for_each(|_| weights[random.usize(..places)] = [1, 1, 1, 1, 2, 3][random.usize(..6)]);
        weights
    };
    let (pre, post, inhibit) = (arcs(&[0, 1, 1, 1, 1, 2]), arcs(&[0, 1, 1, 1, 2, 2]), arcs(&[0, 0, 0, 1]));
    Transition { pre, post, inhibit: inhibit.into_iter().map(|weight| (weight > 0).then_some(weight)).collect() }
}

/// A condition that holds on all of `samples`, if a few tries find one.
fn likely_on(random: &mut Rng, case: &Case, samples: &[Vec<i64>], on_markings: bool) -> Condition {
    let mut tries = (0..8).map(|_| condition(random, case, samples, on_markings, 2)).collect::<Vec<_>>();
    let fitting = tries.iter().position(|tried| samples.iter().all(|values| case.holds(tried, values)));
    tries.swap_remove(fitting.unwrap_or(0))
}

fn condition(random: &mut Rng, case: &Case, samples: &[Vec<i64>], on_markings: bool, depth: usize) -> Condition {
    let inner = |random: &mut Rng| condition(random, case, samples, on_markings, depth - 1);
    match random.u8(..14) {
        0 | 1 if depth > 0 => Condition::And(vec![inner(random), inner(random)]),
        2 | 3 if depth > 0 => Condition::Or(vec![inner(random), inner(random)]),
        4 if depth > 0 => Condition::Not(Box::new(inner(random))),
        5 if on_markings => Condition::Deadlock,
        6 if on_markings => {
            Condition::Enabled((0..random.usize(1..=2)).map(|_| random.usize(..case.names.len())).collect())
        }
        _ => {
            let values = random.choice(samples).unwrap();
            let mut weights = vec![0; values.len()];
            (0..random.usize(1..=3))
                .for_each(|_| weights[random.usize(..values.len())] = [1, 1, 1, -1, 2, -3][random.usize(..6)]);
            let constant =
                weights.iter().zip(values).map(|(weight, value)| weight * value).sum::<i64>() + random.i64(-1..=1);
            Condition::Compare(weights, ["<=", "<", "=", "!=", ">=", ">"][random.usize(..6)], constant)
        }
    }
}

impl Case {
    pub fn spec(&self) -> Value {
        self.spec_in_order(&Vec::from_iter(0..self.places.len()), &Vec::from_iter(0..self.names.len()))
    }

    /// The same problem, with its nodes declared in these orders.
    pub fn spec_in_order(&self, places: &[usize], transitions: &[usize]) -> Value {
        let tokens = |place: usize, number: i64| json!(i128::from(number) * i128::from(self.unit(place)));
        let by_place = |numbers: &[i64]| {
            Map::from_iter(
                (0..numbers.len()).filter(|&p| numbers[p] > 0).map(|p| (self.places[p].clone(), tokens(p, numbers[p]))),
            )
        };
        let arcs = |it: &Transition| {
            let inhibit: Vec<i64> = it.inhibit.iter().map(|weight| weight.unwrap_or(0)).collect();
            json!({"pre": by_place(&it.pre), "post": by_place(&it.post), "inhibit": by_place(&inhibit)})
        };
        let set = |set: &Vec<Member>| -> Value {
            let member = |member: &Member| match member {
                Member::Exactly(marking) => json!(by_place(marking)),
                Member::Where(condition) => json!(self.text(condition, &self.places)),
            };
            set.iter().map(member).collect()
        };
        let mut spec = json!({
            "net": {
                "places": Map::from_iter(places.iter().map(|&p| (self.places[p].clone(), tokens(p, self.sources[0][p])))),
                "transitions": Map::from_iter(transitions.iter().map(|&t| (self.names[t].clone(), arcs(&self.transitions[t])))),
            },
            "bound": self.bound,
            "source": self.sources.iter().map(|source| json!(by_place(source))).collect::<Value>(),
            "target": set(&self.target),
            "waypoints": self.waypoints.iter().map(set).collect::<Value>(),
            "ordered": self.ordered,
            "always": self.always.iter().map(|it| self.text(it, &self.places)).collect::<Value>(),
            "counts": self.counts.iter().map(|it| self.text(it, &self.names)).collect::<Value>(),
            "costs": Map::from_iter(self.names.iter().cloned().zip(self.costs.iter().map(|cost| json!(cost)))),
            "solutions": self.mode,
        });
        if !self.after.is_empty() {
            spec["after"] = self.after.iter().map(|&t| &*self.names[t]).collect();
        }
        if let Some(most) = self.max_cost {
            spec["max_cost"] = json!(most);
        }
        if !self.has_bound {
            spec.as_object_mut().unwrap().shift_remove("bound");
        }
        if let Some(word) = &self.observed {
            let shown = self.names.iter().zip(&self.events).filter_map(|(name, event)| Some((name, (*event)?)));
            spec["events"] = shown.collect();
            spec["observed"] = json!(word);
        }
        if !self.uncontrollable.is_empty() {
            spec["uncontrollable"] = self.uncontrollable.iter().map(|&t| &*self.names[t]).collect();
        }
        spec
    }

    pub fn text(&self, condition: &Condition, variables: &[String]) -> String {
        let quoted = |name: &String| format!("'{}'", name.replace('\'', "''"));
        let joined = |parts: &[Condition], word: &str| {
            parts.iter().map(|part| format!("({})", self.text(part, variables))).collect::<Vec<_>>().join(word)
        };
        match condition {
            Condition::Compare(weights, relation, constant) => {
                let units = if variables == self.places { &self.units[..] } else { &[] };
                let scale = units.iter().copied().fold(1, i64::max);
                let mut terms = Vec::new();
                for (index, weight) in weights.iter().enumerate().filter(|term| *term.1 != 0) {
                    let weight = weight * (scale / units.get(index).unwrap_or(&1));
                    terms.push(format!("{weight}*{}", quoted(&variables[index])));
                }
                let times = if scale > 1 { format!("*{scale}") } else { String::new() };
                format!("{} {relation} {constant}{times}", terms.join(" + "))
            }
            Condition::Deadlock => "deadlock".into(),
            Condition::Stuck => "stuck()".into(),
            Condition::Enabled(any) => {
                format!("enabled({})", any.iter().map(|&t| quoted(&self.names[t])).collect::<Vec<_>>().join(", "))
            }
            Condition::Not(inner) => format!("not ({})", self.text(inner, variables)),
            Condition::And(parts) => joined(parts, " and "),
            Condition::Or(parts) => joined(parts, " || "),
        }
    }

    /// Gives the nodes names that every output format has to escape.
    pub fn with_awkward_names(mut self) -> Self {
        const AWKWARD: [&str; 7] = ["a b", "it's", "<x>&amp;", "\"q\"\\", "=1+1", "pièce|;(", "and"];
        for names in [&mut self.places, &mut self.names] {
            names.iter_mut().zip(AWKWARD.iter().cycle()).for_each(|(name, awkward)| *name = format!("{awkward}{name}"));
        }
        self
    }
}
