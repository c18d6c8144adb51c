//! A proof as `proof.json`, and in words.

use serde_json::{Value, json};

use crate::engines::smt::Learnt;
use crate::formats::nets::inline::named;
use crate::model::{Counts, Net, NodeKind, Predicate, Problem, names};
use crate::proofs::{Position, Potential, Proof};
use crate::saturation::census::Census;
use crate::structure::siphons::Shape;

const FORMAT: u32 = 1;

pub fn to_json(proof: &Proof, problem: &Problem, for_every_bound: bool) -> Value {
    let net = problem.net();
    let state = |(marking, progress, fired): &Position| {
        let is_met = |&w: &u64| if problem.ordered { w < *progress } else { progress >> w & 1 == 1 };
        let met: Vec<u64> = (0..problem.waypoints.len() as u64).filter(is_met).collect();
        json!({"marking": named(net, NodeKind::Place, marking, 0), "met": met, "fired": fired})
    };
    let with_cost = |(position, cost): &(Position, i64)| {
        let mut state = state(position);
        state["cost"] = (*cost).into();
        state
    };
    let potentials = |all: &[Potential]| Value::from_iter(all.iter().map(|it| potential_json(it, net)));
    let vector = |counts: &Counts| named(net, NodeKind::Transition, &counts.dense(net.transition_count()), 0);
    let (kind, parts) = match proof {
        Proof::Witness => ("witness", vec![]),
        Proof::States(proof) => (
            "states",
            vec![("potentials", potentials(&proof.potentials)), ("states", proof.states.iter().map(state).collect())],
        ),
        Proof::Costs(proof) => (
            "costs",
            vec![
                ("potentials", potentials(&proof.potentials)),
                ("states", proof.states.iter().map(with_cost).collect()),
            ],
        ),
        Proof::Diagram(census) => ("diagram", vec![("levels", levels_json(census, net))]),
        Proof::Counts(proof) => {
            let cuts = proof.cuts.iter().map(|cut| cut_json(cut, net)).collect();
            ("counts", vec![("cuts", cuts), ("refuted", proof.refuted.iter().map(vector).collect())])
        }
        Proof::Invariant(formula) => {
            ("invariant", vec![("invariant", Predicate::spelling(formula.clone(), net, NodeKind::Place).text.into())])
        }
    };
    let mut whole = json!({"format": FORMAT, "kind": kind, "for_every_bound": for_every_bound});
    for (key, part) in parts {
        whole[key] = part;
    }
    whole
}

fn potential_json(potential: &Potential, net: &Net) -> Value {
    let mut written = json!({"weights": named(net, NodeKind::Place, &potential.weights, 0), "step": potential.step});
    if !potential.sums.is_empty() {
        let sum = |(terms, times): &(Vec<(usize, i64)>, i128)| {
            let weights =
                Value::from_iter(terms.iter().map(|&(place, weight)| (net.id(NodeKind::Place, place), weight)));
            json!({"weights": weights, "times": times})
        };
        written["sums"] = potential.sums.iter().map(sum).collect();
    }
    written
}

fn levels_json(census: &Census, net: &Net) -> Value {
    let mut levels = Vec::new();
    for (place, nodes) in census.levels() {
        let nodes = nodes.map(|edges| Value::from_iter(edges.iter().map(|edge| json!([edge.tokens, edge.child]))));
        levels.push(Value::from_iter([
            ("place", net.id(NodeKind::Place, place).into()),
            ("nodes", Value::from_iter(nodes)),
        ]));
    }
    levels.into()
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
    let potentials = |all: &[Potential]| names::plural(all.len(), "potential");
    let (parts, solver) = match proof {
        Proof::Witness => ("the solution alone".into(), "no solver"),
        Proof::States(proof) => (
            format!("{} and {}", names::plural(proof.states.len(), "state"), potentials(&proof.potentials)),
            "no solver",
        ),
        Proof::Costs(proof) if proof.states.is_empty() => ("the dual of the state equation".into(), "no solver"),
        Proof::Costs(proof) => {
            let states = names::plural(proof.states.len(), "state");
            (format!("{states} with their costs and {}", potentials(&proof.potentials)), "no solver")
        }
        Proof::Diagram(census) => (format!("a decision diagram of {} markings", census.count), "no solver"),
        Proof::Counts(proof) => {
            let refuted = names::plural(proof.refuted.len(), "refuted vector");
            (format!("the state equation, {} and {refuted}", names::plural(proof.cuts.len(), "cut")), "cvc5")
        }
        Proof::Invariant(formula) => {
            (format!("an inductive invariant of {}", names::plural(formula.conjuncts().len(), "clause")), "cvc5")
        }
    };
    format!("The proof has {parts}; checking it needs {solver}.")
}
