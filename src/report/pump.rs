//! A sequence that shows a net to be unbounded, in words and as data.

use serde_json::{Value, json};

use crate::formats::nets::inline::named;
use crate::model::{NodeKind, Problem, names};
use crate::states::pump::Pump;

/// Of a longer sequence, the words give only the start.
const MOST_SHOWN: usize = 30;

pub fn words(pump: &Pump, problem: &Problem) -> String {
    let net = problem.net();
    let spelt = |sequence: &[u32]| {
        let name = |&t: &u32| names::word(net.shown(NodeKind::Transition, t as usize));
        let start = Vec::from_iter(sequence.iter().take(MOST_SHOWN).map(name)).join(" ");
        if sequence.len() > MOST_SHOWN { format!("{start} .. ({} in all)", sequence.len()) } else { start }
    };
    let mut when = String::new();
    if problem.sources.len() > 1 {
        when += &format!("from source {}, ", pump.way.source + 1);
    }
    if !pump.way.sequence.is_empty() {
        when += &format!("after {}, ", spelt(&pump.way.sequence));
    }
    let place = names::word(net.shown(NodeKind::Place, pump.place));
    format!("the net is unbounded: {when}{} can be repeated for ever while {place} grows", spelt(&pump.repeat))
}

pub fn to_json(pump: &Pump, problem: &Problem) -> Value {
    let net = problem.net();
    let ids = |sequence: &[u32]| Value::from_iter(sequence.iter().map(|&t| net.id(NodeKind::Transition, t as usize)));
    json!({
        "place": net.id(NodeKind::Place, pump.place),
        "source": named(net, NodeKind::Place, &problem.sources[pump.way.source], 0),
        "sequence": ids(&pump.way.sequence),
        "repeat": ids(&pump.repeat),
    })
}
