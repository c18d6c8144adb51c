//! A proof as `proof.json`, and in words.

use serde_json::{Value, json};

use crate::engines::smt::Learnt;
use crate::formats::nets::inline::named;
use crate::model::{Counts, Net, NodeKind, Problem, names};
use crate::proofs::{Position, Potential, Proof};
use crate::structure::siphons::Shape;

const FORMAT: u32 = 1;

pub fn to_json(proof: &Proof, problem: &Problem, for_every_bound: bool) -> Value {
    let net = problem.net();
    let state = |(marking, progress, fired): &Position| {
        let is_met = |&w: &u64| if problem.ordered { w < *progress } else { progress >> w & 1 == 1 };
        let met: Vec<u64> = (0..problem.waypoints.len() as u64).filter(is_met).collect();
        json!({"marking": named(net, NodeKind::Place, marking, 0), "met": met, "fired": fired})
    };
    let potential = |it: &Potential| json!({"weights": named(net, NodeKind::Place, &it.weights, 0), "step": it.step});
    let vector = |counts: &Counts| named(net, NodeKind::Transition, &counts.dense(net.transition_count()), 0);
    match proof {
        Proof::States(proof) => json!({
            "format": FORMAT, "kind": "states", "for_every_bound": for_every_bound,
            "potentials": proof.potentials.iter().map(potential).collect::<Value>(),
            "states": proof.states.iter().map(state).collect::<Value>(),
        }),
        Proof::Counts(proof) => json!({
            "format": FORMAT, "kind": "counts", "for_every_bound": for_every_bound,
            "cuts": proof.cuts.iter().map(|cut| cut_json(cut, net)).collect::<Value>(),
            "refuted": proof.refuted.iter().map(vector).collect::<Value>(),
        }),
    }
}

fn cut_json(cut: &Learnt, net: &Net) -> Value {
    let ids = |kind: NodeKind, nodes: &[usize]| nodes.iter().map(|&node| net.id(kind, node)).collect::<Value>();
    let block = |place: usize, tokens: i64| json!([net.id(NodeKind::Place, place), tokens]);
    let (below, at_least, releasing): (Vec<Value>, Vec<Value>, _) = match cut {
        Learnt::Empty(Shape::Trap, cut) => {
            let places = ids(NodeKind::Place, &cut.places);
            let releasing = ids(NodeKind::Transition, &cut.releasing);
            return json!({"kind": "trap", "places": places, "releasing": releasing});
        }
        Learnt::Empty(Shape::Siphon, cut) => {
            (cut.places.iter().map(|&place| block(place, 1)).collect(), Vec::new(), &cut.releasing)
        }
        Learnt::Blocked(cut) => {
            let side = |inhibits: bool| cut.blocks.iter().filter(move |it| it.inhibits == inhibits);
            let [below, at_least] = [false, true].map(|it| side(it).map(|it| block(it.place, it.weight)).collect());
            (below, at_least, &cut.releasing)
        }
    };
    json!({"kind": "siphon", "below": below, "at_least": at_least, "releasing": ids(NodeKind::Transition, releasing)})
}

pub fn words(proof: &Proof) -> String {
    match proof {
        Proof::States(proof) => format!(
            "The proof has {} and {}; checking it needs no solver.",
            names::plural(proof.states.len(), "state"),
            names::plural(proof.potentials.len(), "potential")
        ),
        Proof::Counts(proof) => format!(
            "The proof has the state equation, {} and {}; checking it needs cvc5.",
            names::plural(proof.cuts.len(), "cut"),
            names::plural(proof.refuted.len(), "refuted vector")
        ),
    }
}
