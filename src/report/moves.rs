//! What `moves` says, in words and as data.

use serde_json::{Value, json};

use super::columns::columns;
use super::pump;
use crate::formats::nets::inline::named;
use crate::formats::results::FORMAT;
use crate::model::{Marking, NodeKind, Problem, names};
use crate::questions::moves::{Move, Moves, Withheld};
use crate::states::safety::Safety;

/// The words name so many withheld and so many undecided transitions, and count the rest.
const MOST_SHOWN: usize = 20;

pub fn words(moves: &Moves, problem: &Problem) -> String {
    let name = |t: usize| transition_name(t, problem);
    let markings: Vec<String> = moves.markings.iter().map(|marking| problem.net.describe(marking)).collect();
    let mut lines = vec![format!("Marking: {}", markings.join(" or "))];
    if moves.is_finished {
        lines.push("What has fired is a solution already.".into());
    }
    if !moves.moves.is_empty() {
        let rows =
            moves.moves.iter().map(|it| vec![name(it.transition), it.steps_left.to_string(), it.cost_left.to_string()]);
        lines.push(format!("\n{}", columns(&["move", "steps left", "cost left"], &[1, 2], rows)));
    }
    if let Some(reason) = moves.stopped_by {
        let mut undecided: Vec<String> = moves.undecided.iter().take(MOST_SHOWN).map(|&t| name(t)).collect();
        if moves.undecided.len() > MOST_SHOWN {
            undecided.push(format!("and {} more", moves.undecided.len() - MOST_SHOWN));
        } else if undecided.is_empty() {
            undecided.push("whether this state is safe".into());
        }
        lines.push(format!("\nPartial result, as {reason}. Not decided: {}", undecided.join(" ")));
    } else if let Some(safety) = moves.safety.filter(|&safety| safety != Safety::Safe) {
        lines.push(format!("This state is not safe: {}.", danger(safety, problem)));
    } else if moves.moves.is_empty() && moves.safety.is_some() {
        lines.push("This state is safe, but no move is.".into());
    } else if moves.moves.is_empty() {
        lines.push(format!("No move leads to a solution{}.", within_limits(problem)));
    }
    if !moves.withheld.is_empty() {
        lines.push("\nWithheld:".into());
    }
    for &(t, why) in moves.withheld.iter().take(MOST_SHOWN) {
        lines.push(format!("  {}: {}", name(t), withheld_words(why, problem)));
    }
    if moves.withheld.len() > MOST_SHOWN {
        lines.push(format!("  and {} more", moves.withheld.len() - MOST_SHOWN));
    }
    lines.join("\n")
}

/// One for each source that the answer is no longer about.
pub fn notes(moves: &Moves, problem: &Problem) -> Vec<String> {
    let note = |&(source, constraint): &(usize, usize)| {
        let constraint = names::printable(&problem.always[constraint].text);
        format!("source {} is dropped, since what has fired broke always {constraint} from there", source + 1)
    };
    moves.dropped_sources.iter().map(note).collect()
}

pub fn withheld_words(why: Withheld, problem: &Problem) -> String {
    match why {
        Withheld::BreaksAlways(index) => {
            let from = if problem.sources.len() > 1 { " from one of these markings" } else { "" };
            format!("it would break always {}{from}", names::printable(&problem.always[index].text))
        }
        Withheld::Unobserved => "its event is not the next of the observed word".into(),
        Withheld::Unsafe(safety) => format!("it leads to a state that is not safe: {}", danger(safety, problem)),
        Withheld::NoSolution => format!("no solution{} goes on with it", within_limits(problem)),
    }
}

fn danger(safety: Safety, problem: &Problem) -> String {
    match safety {
        Safety::Slips(t) => format!(
            "{} cannot be stopped, and can break the constraints or bar the way to the target",
            transition_name(t as usize, problem)
        ),
        _ => "no supervisor can be sure to keep the constraints and finish".into(),
    }
}

fn within_limits(problem: &Problem) -> &'static str {
    match (problem.is_unbounded, problem.max_cost) {
        (true, None) => "",
        (true, Some(_)) => " within max_cost",
        (false, None) => " within the bound",
        (false, Some(_)) => " within the bound and max_cost",
    }
}

fn transition_name(t: usize, problem: &Problem) -> String {
    names::word(problem.net.shown(NodeKind::Transition, t)).into_owned()
}

pub fn to_json(moves: &Moves, problem: &Problem) -> Value {
    let net = problem.net();
    let id = |t: usize| net.id(NodeKind::Transition, t);
    let marking = |it: &Marking| named(net, NodeKind::Place, it, 0);
    let one =
        |it: &Move| json!({"transition": id(it.transition), "steps_left": it.steps_left, "cost_left": it.cost_left});
    let withheld = |&(t, why): &(usize, Withheld)| {
        let reason = match why {
            Withheld::BreaksAlways(_) => "always",
            Withheld::Unobserved => "observed",
            Withheld::Unsafe(_) => "unsafe",
            Withheld::NoSolution => "no_solution",
        };
        json!({"name": id(t), "reason": reason, "text": withheld_words(why, problem)})
    };
    let mut data = json!({
        "format": FORMAT,
        "status": if moves.stopped_by.is_some() { "partial" } else { "complete" },
        "finished": moves.is_finished,
        "marking": moves.markings.first().map(marking),
        "moves": moves.moves.iter().map(one).collect::<Value>(),
        "withheld": moves.withheld.iter().map(withheld).collect::<Value>(),
    });
    if let Some(safety) = moves.safety {
        data["safe"] = (safety == Safety::Safe).into();
    }
    if moves.markings.len() > 1 {
        data["markings"] = moves.markings.iter().map(marking).collect();
    }
    if !moves.dropped_sources.is_empty() {
        data["dropped_sources"] = moves.dropped_sources.iter().map(|&(source, _)| source).collect();
    }
    if let Some(it) = &moves.pump {
        data["unbounded"] = pump::to_json(it, problem);
    }
    if let Some(reason) = moves.stopped_by {
        data["stopped_by"] = reason.name().into();
        data["undecided"] = moves.undecided.iter().map(|&t| id(t)).collect();
    }
    data
}
