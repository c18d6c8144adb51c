//! The explanation of an empty answer, in words and as JSON.

use serde_json::{Map, Value, json};

use crate::formats::text::json::big_number;
use crate::model::{Net, NodeKind, Problem, describe_sum, names};
use crate::questions::explain::{Cheaper, Constraint, Obstacle, WhyEmpty};

pub const LARGER_BOUNDS: &str = "-k auto";

/// `larger_bounds` is the flag that looks past K.
pub fn words(why: &WhyEmpty, problem: &Problem, larger_bounds: &str) -> String {
    match why {
        WhyEmpty::Impossible(obstacles) => match &obstacles[..] {
            [only] => format!("It is impossible for every K: {}.", obstacle_words(only, problem)),
            _ => bullets(
                "It is impossible for every K. Each source and each part of the target meets one of these:",
                obstacles.iter().map(|obstacle| obstacle_words(obstacle, problem)),
            ),
        },
        WhyEmpty::BoundTooSmall { least, exact, only_for_max_cost } => {
            let mut words = String::new();
            if let (Some(most), true) = (problem.max_cost, only_for_max_cost) {
                words = format!(
                    "Within this K there are sequences to the target, but each costs more than max_cost {most}. At that cost, "
                );
            }
            if *exact {
                return format!("{words}K is too small: the least K with a solution is {least}.");
            }
            format!(
                "{words}K is too small: a solution needs at least {least} steps. Whether there is one is not known; {larger_bounds} keeps looking."
            )
        }
        WhyEmpty::Conflict { constraints, for_every_bound, minimal, target_reached } => {
            let scope = if *for_every_bound || problem.is_unbounded {
                "for any K".into()
            } else {
                format!("within {} steps", problem.bound)
            };
            let lines = constraints.iter().map(|&constraint| constraint_words(constraint, problem));
            let group = if constraints.len() == 1 { "this" } else { "all of these" };
            if !target_reached {
                let list = bullets(&format!("There is no solution {scope} with {group}:"), lines);
                return list + "\nWhether the target is reachable otherwise is not known.";
            }
            let list = bullets(&format!("The target is reachable, but not {scope} with {group}:"), lines);
            if *minimal && constraints.len() > 1 { list + "\nAny smaller group of them can be kept." } else { list }
        }
        WhyEmpty::Unknown => format!("Whether a larger K has one is not known; {larger_bounds} keeps looking."),
    }
}

fn bullets(title: &str, lines: impl Iterator<Item = String>) -> String {
    lines.fold(title.into(), |text, line| format!("{text}\n  - {line}"))
}

fn obstacle_words(obstacle: &Obstacle, problem: &Problem) -> String {
    let net = problem.net();
    let name = |place: usize| names::word(net.shown(NodeKind::Place, place)).into_owned();
    let set =
        |places: &[usize]| format!("{{{}}}", places.iter().map(|&place| name(place)).collect::<Vec<_>>().join(", "));
    match obstacle {
        Obstacle::Invariant { weights, value } => {
            let sum = describe_sum(weights.iter().map(|&(place, weight)| (name(place), weight)));
            format!("the target breaks the place invariant {sum} = {value}")
        }
        Obstacle::Siphon(places) => {
            format!("the siphon {} starts empty and so stays empty, but the target needs a token there", set(places))
        }
        Obstacle::Trap(places) => {
            format!("the trap {} starts marked and so stays marked, but the target needs it empty", set(places))
        }
        Obstacle::SourceBreaksAlways(broken) => {
            let which = if problem.sources.len() == 1 { "the source" } else { "every source" };
            let constraints: Vec<_> =
                broken.iter().map(|&it| constraint_words(Constraint::Always(it), problem)).collect();
            format!("{which} already breaks {}", constraints.join(", or "))
        }
        Obstacle::Event(index) => event_words(*index, problem),
        Obstacle::EmptyTarget => "the target contradicts itself".into(),
        Obstacle::StateSpace => "a search of the states has ruled out every way to the target".into(),
        Obstacle::InductiveInvariant => "an invariant that every firing keeps rules the target out".into(),
        Obstacle::StateEquation => "the state equation, with siphons and traps, has no solution that can fire".into(),
    }
}

pub fn event_words(index: usize, problem: &Problem) -> String {
    let event = problem.observation.word.iter().flatten().nth(index).map_or("", |&it| problem.observation.name(it));
    format!("event {}, {}, cannot have been observed there", index + 1, names::quoted(event))
}

pub fn constraint_words(constraint: Constraint, problem: &Problem) -> String {
    match constraint {
        Constraint::Waypoint(index) => {
            format!("waypoint {}: {}", index + 1, problem.waypoints[index].describe(problem.net()))
        }
        Constraint::Order => "the order of the waypoints".into(),
        Constraint::Always(index) => format!("always {}", names::printable(&problem.always[index].text)),
        Constraint::Counts(index) => format!("counts {}", names::printable(&problem.counts[index].text)),
        Constraint::MaxCost => format!("max_cost {}", problem.max_cost.unwrap_or_default()),
    }
}

pub fn to_json(why: &WhyEmpty, problem: &Problem, larger_bounds: &str) -> Value {
    let mut data = match why {
        WhyEmpty::Impossible(obstacles) => {
            json!({"kind": "impossible", "reasons": obstacles.iter().map(|it| obstacle_json(it, problem.net())).collect::<Value>()})
        }
        WhyEmpty::BoundTooSmall { least, exact, only_for_max_cost } => {
            let mut data = json!({"kind": "bound_too_small", "least_bound": least, "exact": exact});
            if *only_for_max_cost {
                data["only_for_max_cost"] = true.into();
            }
            data
        }
        WhyEmpty::Conflict { constraints, for_every_bound, minimal, target_reached } => {
            let constraints: Value = constraints.iter().map(|&constraint| constraint_json(constraint)).collect();
            let mut data = json!({"kind": "conflict", "constraints": constraints, "for_every_bound": for_every_bound, "minimal": minimal});
            if !target_reached {
                data["target_reached"] = false.into();
            }
            data
        }
        WhyEmpty::Unknown => json!({"kind": "unknown"}),
    };
    data["text"] = words(why, problem, larger_bounds).into();
    data
}

fn obstacle_json(obstacle: &Obstacle, net: &Net) -> Value {
    let id = |place: &usize| net.id(NodeKind::Place, *place);
    match obstacle {
        Obstacle::Invariant { weights, value } => {
            let weights = Map::from_iter(weights.iter().map(|(place, weight)| (id(place).into(), (*weight).into())));
            json!({"kind": "place_invariant", "weights": weights, "value": big_number(&(*value).into())})
        }
        Obstacle::Siphon(places) => json!({"kind": "empty_siphon", "places": places.iter().map(id).collect::<Value>()}),
        Obstacle::Trap(places) => json!({"kind": "marked_trap", "places": places.iter().map(id).collect::<Value>()}),
        Obstacle::SourceBreaksAlways(broken) => json!({"kind": "source_breaks_always", "indices": broken}),
        Obstacle::Event(index) => json!({"kind": "impossible_event", "index": index}),
        Obstacle::EmptyTarget => json!({"kind": "empty_target"}),
        Obstacle::StateSpace => json!({"kind": "state_space"}),
        Obstacle::InductiveInvariant => json!({"kind": "inductive_invariant"}),
        Obstacle::StateEquation => json!({"kind": "state_equation"}),
    }
}

pub fn constraint_json(constraint: Constraint) -> Value {
    match constraint {
        Constraint::Waypoint(index) => json!({"key": "waypoints", "index": index}),
        Constraint::Order => json!({"key": "ordered"}),
        Constraint::Always(index) => json!({"key": "always", "index": index}),
        Constraint::Counts(index) => json!({"key": "counts", "index": index}),
        Constraint::MaxCost => json!({"key": "max_cost"}),
    }
}

pub fn cheaper_words(cheaper: Cheaper) -> String {
    match cheaper {
        Cheaper::Within { bound, cost } => {
            format!("A larger K has a cheaper solution: -k {bound} has one that costs {cost}.")
        }
        Cheaper::Never => "No larger K has a solution that costs less.".into(),
        Cheaper::Unknown => "A larger K may have a cheaper solution; give -k a number to look for one.".into(),
    }
}

pub fn cheaper_json(cheaper: Cheaper) -> Value {
    match cheaper {
        Cheaper::Within { bound, cost } => json!({"exists": true, "bound": bound, "cost": cost}),
        Cheaper::Never => json!({"exists": false}),
        Cheaper::Unknown => json!({"exists": null}),
    }
}
