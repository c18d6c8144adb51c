//! A witness step by step.

use crate::model::{NodeKind, Solution};

/// Each firing with the places that it changes, and where the waypoints and the target are met.
pub fn table(solution: &Solution) -> String {
    let net = solution.problem.net();
    let mut marking = solution.problem.sources[solution.witness.source].clone();
    let mut rows = vec![vec!["0".into(), "(source)".into(), net.describe(&marking), String::new()]];
    for (step, &t) in (1usize..).zip(&solution.witness.sequence) {
        let transition = &net.arcs[t as usize];
        transition.apply(&mut marking, 1);
        let mut effect = transition.effect.clone();
        effect.sort_by_key(|&(_, change)| change > 0);
        let change = |&(p, change): &(usize, i64)| {
            format!("{} {}->{}", net.shown(NodeKind::Place, p), marking[p] - change, marking[p])
        };
        let met =
            (1..).zip(&solution.waypoint_steps).filter(|&(_, &met)| met == step).map(|(w, _)| format!("waypoint {w}"));
        rows.push(vec![
            step.to_string(),
            net.shown(NodeKind::Transition, t as usize).into(),
            effect.iter().map(change).collect::<Vec<_>>().join(", "),
            met.collect::<Vec<_>>().join(", "),
        ]);
    }
    rows.push(vec![String::new(), "(end)".into(), net.describe(&marking), "target".into()]);
    super::columns(&["step", "fires", "tokens", "meets"], &[0], rows)
}
