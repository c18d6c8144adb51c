//! Random problems of the kinds whose state equation is often exact, and sometimes just fails to be.

use fastrand::Rng;

use crate::naive::{Case, Condition, Marking, Member, Transition};
use crate::random::question;

/// Each kind in turn, without waypoints.
pub fn any(seed: u64) -> Case {
    let random = &mut Rng::with_seed(seed);
    let case = [flows, robots, orders][seed as usize % 3](random);
    Case { waypoints: Vec::new(), ..case }
}

fn arcs(places: usize, pre: &[usize], post: &[usize]) -> Transition {
    let weights = |ends: &[usize]| (0..places).map(|p| ends.iter().filter(|&&end| end == p).count() as i64).collect();
    Transition { pre: weights(pre), post: weights(post), inhibit: vec![None; places] }
}

fn at_most_one(places: usize, of: &[usize]) -> Condition {
    Condition::Compare((0..places).map(|p| of.contains(&p).into()).collect(), "<=", 1)
}

/// Tokens only move to later places, but for one arc in some of the nets. Some transitions have equal arcs.
fn flows(random: &mut Rng) -> Case {
    let places = random.usize(3..=8);
    let mut transitions = Vec::new();
    for _ in 0..random.usize(3..=8) {
        let cut = random.usize(1..places);
        let pre = Vec::from_iter((0..[0, 1, 1, 1, 2, 2][random.usize(..6)]).map(|_| random.usize(..cut)));
        let post = Vec::from_iter((0..random.usize(0..=2)).map(|_| random.usize(cut..places)));
        transitions.extend(vec![arcs(places, &pre, &post); [1, 1, 1, 2][random.usize(..4)]]);
    }
    match random.u8(..8) {
        0 => transitions[0].post[0] += 1,
        1 => transitions[0].inhibit[random.usize(..places)] = Some(random.i64(1..=2)),
        _ => {}
    }
    let source = |random: &mut Rng| (0..places).map(|p| random.i64(0..=if p < 3 { 3 } else { 1 })).collect();
    let sources = (0..[1, 1, 2][random.usize(..3)]).map(|_| source(random)).collect();
    let bound = random.usize(3..=6);
    question(random, transitions, sources, bound)
}

/// Up to three robots on a small floor, which may have to keep apart, or out of a zone together.
fn robots(random: &mut Rng) -> Case {
    let (width, height, is_one_way) = (random.usize(2..=4), random.usize(1..=3), random.bool());
    let (places, mut transitions) = (width * height, Vec::new());
    for here in 0..places {
        let right = (here % width + 1 < width).then_some(here + 1);
        for there in right.into_iter().chain((here + width < places).then_some(here + width)) {
            transitions.push(arcs(places, &[here], &[there]));
            transitions.extend((!is_one_way).then(|| arcs(places, &[there], &[here])));
        }
    }
    let mut source: Marking = vec![0; places];
    (0..random.usize(1..=3)).for_each(|_| source[random.usize(..places)] = 1);
    let bound = random.usize(2..=5);
    let mut case = Case { after: Vec::new(), ..question(random, transitions, vec![source], bound) };
    case.always = match random.u8(..4) {
        0 => Vec::new(),
        1 => vec![at_most_one(places, &[random.usize(..places), random.usize(..places)])],
        _ => (0..places).map(|cell| at_most_one(places, &[cell])).collect(),
    };
    case
}

/// Orders that take one of two machines for each operation, and end in place 0. Some keep a machine until they have the next.
fn orders(random: &mut Rng) -> Case {
    const PLACES: usize = 20;
    let (orders, keeps_machine) = (random.usize(1..=3), random.u8(..4) == 0);
    let (mut source, mut transitions, mut free, mut bound) = (vec![0; PLACES], Vec::new(), 3..PLACES, 0);
    (source[1], source[2]) = (1, 1);
    for _ in 0..orders {
        let mut before = free.next().unwrap();
        source[before] = 1;
        if keeps_machine {
            let [first, second] = if random.bool() { [1, 2] } else { [2, 1] };
            let [on_first, on_second] = [(); 2].map(|()| free.next().unwrap());
            transitions.push(arcs(PLACES, &[before, first], &[on_first]));
            transitions.push(arcs(PLACES, &[on_first, second], &[on_second, first]));
            transitions.push(arcs(PLACES, &[on_second], &[0, second]));
            bound += 3;
            continue;
        }
        for operations_left in (0..random.usize(1..=if orders == 3 { 1 } else { 2 })).rev() {
            let after = if operations_left == 0 { 0 } else { free.next().unwrap() };
            for machine in random.usize(1..=2)..=2 {
                let on = free.next().unwrap();
                transitions.extend([arcs(PLACES, &[before, machine], &[on]), arcs(PLACES, &[on], &[after, machine])]);
            }
            (before, bound) = (after, bound + 2);
        }
    }
    let mut case = question(random, transitions, vec![source], bound);
    if random.u8(..4) > 0 {
        let shipped = (0..PLACES).map(|p| (p == 0).into()).collect();
        let relation = ["=", ">="][random.usize(..2)];
        case.target = vec![Member::Where(Condition::Compare(shipped, relation, random.i64(1..=orders as i64)))];
    }
    case
}
