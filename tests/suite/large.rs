//! Nets of hundreds or thousands of places, each with a walk and a question that the walk answers.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::support::Vector;

/// Tokens by place, without zeros.
type Marking = BTreeMap<String, i64>;

#[derive(Default)]
struct Transition {
    pre: Marking,
    post: Marking,
    inhibit: Marking,
}

pub struct Planted {
    /// It has no `solutions`.
    pub spec: Value,
    pub walk: Vec<u32>,
    pub vector: Vector,
    pub cost: u64,
}

impl Transition {
    fn fire(&self, marking: &Marking) -> Option<Marking> {
        let tokens = |place: &String| marking.get(place).copied().unwrap_or(0);
        if self.pre.iter().any(|(p, &n)| tokens(p) < n) || self.inhibit.iter().any(|(p, &n)| tokens(p) >= n) {
            return None;
        }
        let mut after = marking.clone();
        self.pre.iter().for_each(|(place, n)| *after.entry(place.clone()).or_default() -= n);
        self.post.iter().for_each(|(place, n)| *after.entry(place.clone()).or_default() += n);
        after.retain(|_, tokens| *tokens > 0);
        Some(after)
    }
}

const SHARED: [&str; 3] = ["stock", "gate", "done"];

/// One to three vehicles, each on a ring with steps back and shortcuts. Some steps take, give or test shared places.
fn rings(random: &mut Rng) -> (Vec<String>, Vec<Transition>, Marking) {
    let vehicles = random.usize(1..=3);
    let cells = (random.usize(200..400) << random.u32(0..4).min(random.u32(0..4))) / vehicles;
    let (mut places, mut transitions) = (SHARED.map(String::from).to_vec(), Vec::new());
    let mut source = Marking::from([("stock".into(), random.i64(2..=4)), ("gate".into(), 1)]);
    for vehicle in 0..vehicles {
        let cell = |number: usize| format!("v{vehicle}_{}", number % cells);
        source.insert(cell(0), 1);
        for from in 0..cells {
            places.push(cell(from));
            let others = [cells - 1, random.usize(1..=3)].map(|ahead| (random.u8(..4) == 0).then_some(ahead));
            for ahead in others.into_iter().flatten().chain([1]) {
                let mut it = Transition::default();
                (it.pre, it.post) = ([(cell(from), 1)].into(), [(cell(from + ahead), 1)].into());
                let shared = SHARED[random.usize(..3)].to_owned();
                match random.u8(..if ahead == 1 { 40 } else { 10 }) {
                    0 => drop(it.pre.insert(shared, 1)),
                    1 | 2 => drop(it.post.insert(shared, random.i64(1..=2))),
                    3 => drop((it.pre.insert(shared.clone(), 1), it.post.insert(shared, 1))),
                    4 => drop(it.inhibit.insert(shared, random.i64(2..=5))),
                    _ => {}
                }
                transitions.push(it);
            }
        }
    }
    (places, transitions, source)
}

/// A union that holds the marking, among up to seven other members.
fn set_around(random: &mut Rng, marking: &Marking, markings: &[Marking], kept_in_ten: u8) -> Value {
    let is_exact = random.u8(..3) == 0;
    let member = |random: &mut Rng, marking: &Marking| {
        let cells: Vec<&String> = marking.keys().filter(|place| !SHARED.contains(&place.as_str())).collect();
        let sure = cells[random.usize(..cells.len())];
        let kept = cells.iter().filter(|&&place| place == sure || random.u8(..10) < kept_in_ten);
        let comparisons = Vec::from_iter(kept.map(|place| format!("{place} >= 1")));
        if is_exact { json!(marking) } else { json!(comparisons.join(" and ")) }
    };
    let mut members = vec![member(random, marking)];
    for _ in 0..[0, 0, 1, 7][random.usize(..4)] {
        let other = &markings[random.usize(..markings.len())];
        members.push(member(random, other));
    }
    members.into()
}

pub fn planted(seed: u64) -> Planted {
    let random = &mut Rng::with_seed(seed);
    let (places, transitions, source) = rings(random);
    let (mut markings, mut walk) = (vec![source.clone()], Vec::new());
    for _ in 0..random.usize(8..=22) {
        let moves = (0..).zip(&transitions).filter_map(|(t, it)| Some((t, it.fire(markings.last().unwrap())?)));
        let Some((t, next)) = random.choice(Vec::from_iter(moves)) else { break };
        walk.push(t);
        markings.push(next);
    }
    let mut vector = Vector::new();
    walk.iter().for_each(|t| *vector.entry(format!("t{t}")).or_default() += 1);
    let has_costs = random.bool();
    let costs =
        Vec::from_iter(transitions.iter().map(|_| if has_costs { [0, 1, 1, 2, 7][random.usize(..5)] } else { 1 }));
    let cost: u64 = walk.iter().map(|&t| costs[t as usize]).sum();

    let mut steps = random.choose_multiple(1..markings.len(), [0, 2, 5, 7, 9][random.clone().usize(..5)]);
    steps.sort_unstable();
    let arcs = |it: &Transition| json!({"pre": it.pre, "post": it.post, "inhibit": it.inhibit});
    let mut spec = json!({
        "net": {
            "places": Map::from_iter(places.iter().map(|place| (place.clone(), json!(source.get(place).unwrap_or(&0))))),
            "transitions": Map::from_iter(transitions.iter().enumerate().map(|(t, it)| (format!("t{t}"), arcs(it)))),
        },
        "bound": walk.len() + random.usize(0..=2),
        "target": set_around(random, &markings[walk.len()], &markings, 8),
        "waypoints": Vec::from_iter(steps.iter().map(|&step| set_around(random, &markings[step], &markings, 2))),
        "ordered": random.bool(),
        "costs": costs,
    });
    if random.bool() {
        let most = |place: &str| markings.iter().map(|marking| marking.get(place).copied().unwrap_or(0)).max().unwrap();
        let (shared, cell) = (SHARED[random.usize(..3)], &places[random.usize(3..20)]);
        spec["always"] = json!([format!("{shared} <= {}", most(shared)), format!("{cell} <= {}", most(cell))]);
    }
    if random.bool() {
        let fired = random.choose_multiple(vector.iter(), 3);
        let sum = Vec::from_iter(fired.iter().map(|(name, _)| name.as_str()).chain(["0"])).join(" + ");
        let total: u64 = fired.iter().map(|(_, count)| **count).sum();
        spec["counts"] = json!([format!("{sum} {} {total}", ["<=", "=", ">="][random.usize(..3)])]);
    }
    if random.u8(..3) == 0 {
        spec["max_cost"] = json!(cost + random.u64(0..=2));
    }
    Planted { spec, walk, vector, cost }
}

/// The same question on the net with idle places added, and its nodes in another order.
pub fn disguised(spec: &Value, random: &mut Rng) -> Value {
    let mut spec = spec.clone();
    let names = spec["net"]["transitions"].as_object().unwrap().keys().cloned();
    spec["costs"] = Map::from_iter(names.zip(spec["costs"].as_array().cloned().unwrap_or_default())).into();
    for idle in 0..random.usize(1..3000) {
        spec["net"]["places"][format!("idle{idle}")] = 0.into();
    }
    for kind in ["places", "transitions"] {
        let mut nodes = Vec::from_iter(spec["net"][kind].as_object().unwrap().clone());
        random.shuffle(&mut nodes);
        spec["net"][kind] = Map::from_iter(nodes).into();
    }
    spec
}

/// Robots on an open floor that must between them visit some stops, with the least steps for that.
pub fn patrol(seed: u64) -> (Value, usize) {
    let random = &mut Rng::with_seed(seed);
    let (side, robots) = (random.usize(7..=11), random.usize(1..=2));
    let stop_count = random.usize(5..=7);
    let mut cells = random.choose_multiple(0..side * side, robots + stop_count);
    random.shuffle(&mut cells);
    let (homes, stops) = cells.split_at(robots);
    let distance = |a: usize, b: usize| (a / side).abs_diff(b / side) + (a % side).abs_diff(b % side);
    let mut transitions = Map::new();
    for (a, b) in (0..side * side).flat_map(|a| (0..side * side).map(move |b| (a, b))) {
        if distance(a, b) == 1 {
            transitions.insert(format!("m{a}_{b}"), json!({"pre": {format!("c{a}"): 1}, "post": {format!("c{b}"): 1}}));
        }
    }
    let least = least_tour(homes, stops, &distance);
    let places =
        Map::from_iter((0..side * side).map(|cell| (format!("c{cell}"), json!(u8::from(homes.contains(&cell))))));
    let spec = json!({
        "net": {"places": places, "transitions": transitions},
        "bound": least + random.usize(0..=3),
        "target": "true",
        "waypoints": Vec::from_iter(stops.iter().map(|stop| format!("c{stop} >= 1"))),
        "solutions": "shortest",
    });
    (spec, least)
}

/// The first robot goes to any stop next, or leaves the rest to the others.
fn least_tour(robots: &[usize], stops: &[usize], distance: &impl Fn(usize, usize) -> usize) -> usize {
    let [first, others @ ..] = robots else { unreachable!() };
    let by_first = stops.iter().map(|&stop| {
        let rest = Vec::from_iter(stops.iter().copied().filter(|&other| other != stop));
        distance(*first, stop) + least_tour(&[&[stop], others].concat(), &rest, distance)
    });
    let by_others = (!others.is_empty()).then(|| least_tour(others, stops, distance));
    by_first.chain(by_others).min().unwrap_or(0)
}
