//! What `moves` says, in words and as data.

use serde_json::{Value, json};

use super::columns::columns;
use crate::engine::questions::moves::{Move, Moves};
use crate::formats::nets::inline::named;
use crate::formats::results::FORMAT;
use crate::model::{Marking, Net, NodeKind, names};

pub fn words(moves: &Moves, net: &Net) -> String {
    let name = |t: usize| names::word(net.shown(NodeKind::Transition, t)).into_owned();
    let markings: Vec<String> = moves.markings.iter().map(|marking| net.describe(marking)).collect();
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
        let undecided: Vec<String> = moves.undecided.iter().map(|&t| name(t)).collect();
        lines.push(format!("\nPartial result, as {reason}. Not decided: {}", undecided.join(" ")));
    } else if moves.is_safe == Some(false) {
        lines.push(
            "This state is not safe: no supervisor can be sure to keep the constraints and finish from here.".into(),
        );
    } else if moves.moves.is_empty() {
        lines.push("No move leads to a solution within the bound.".into());
    }
    lines.join("\n")
}

pub fn to_json(moves: &Moves, net: &Net) -> Value {
    let (id, marking) = (|t: usize| net.id(NodeKind::Transition, t), |it: &Marking| named(net, NodeKind::Place, it, 0));
    let one =
        |it: &Move| json!({"transition": id(it.transition), "steps_left": it.steps_left, "cost_left": it.cost_left});
    let mut data = json!({
        "format": FORMAT,
        "status": if moves.stopped_by.is_some() { "partial" } else { "complete" },
        "finished": moves.is_finished,
        "marking": moves.markings.first().map(marking),
        "moves": moves.moves.iter().map(one).collect::<Value>(),
    });
    if let Some(is_safe) = moves.is_safe {
        data["safe"] = is_safe.into();
    }
    if moves.markings.len() > 1 {
        data["markings"] = moves.markings.iter().map(marking).collect();
    }
    if let Some(reason) = moves.stopped_by {
        data["stopped_by"] = reason.name().into();
        data["undecided"] = moves.undecided.iter().map(|&t| id(t)).collect();
    }
    data
}
