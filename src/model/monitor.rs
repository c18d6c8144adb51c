//! A GMEC as a place of the net: it holds what is left of the limit, so no firing can pass that.

use super::{Atom, Formula, Net, Node, NodeKind, Predicate, Problem, Relation, Transition, limits, names};
use crate::error::{Error, Result};

/// In the units of a net's drawing.
const SPACING: f64 = 70.0;

impl Problem {
    /// The net with the first legal source as its marking, and a monitor place for each GMEC of `always`. It also gives the constraints
    /// that are not wholly GMECs.
    pub(crate) fn with_monitors(&self) -> Result<(Net, Vec<&Predicate>)> {
        let (_, source) = self
            .legal_sources()
            .next()
            .ok_or_else(|| Error::Input("every source breaks always, so no monitor can keep it".into()))?;
        let mut net = Net { initial: source.clone(), ..self.net().clone() };
        let positions = [NodeKind::Place, NodeKind::Transition]
            .into_iter()
            .flat_map(|kind| self.net.nodes(kind))
            .filter_map(|node| node.position);
        let top_right = positions.reduce(|(right, top), (x, y)| (right.max(x), top.min(y)));
        let rows = self.net.incidence_rows();
        let mut others = Vec::new();
        for constraint in &self.always {
            let mut is_whole = true;
            for part in constraint.formula.conjuncts() {
                let Formula::Atom(atom) = part else {
                    is_whole = false;
                    continue;
                };
                for &sign in if atom.relation == Relation::Eq { &[1, -1][..] } else { &[1] } {
                    let number = net.place_count() - self.net.place_count();
                    let position = top_right.map(|(right, top)| (right + 1.5 * SPACING, top + SPACING * number as f64));
                    let too_large = || {
                        Error::Limit(format!(
                            "a monitor for {} would pass the limit of 2^62",
                            names::quoted(&constraint.text)
                        ))
                    };
                    net.add_monitor(atom, sign, &rows, number + 1, position).ok_or_else(too_large)?;
                }
            }
            if !is_whole {
                others.push(constraint);
            }
        }
        Ok((net, others))
    }
}

impl Net {
    /// For `sign * sum <= sign * constant`. `None` if a number is too large.
    fn add_monitor(
        &mut self,
        atom: &Atom,
        sign: i128,
        rows: &[Vec<(usize, i64)>],
        number: usize,
        position: Option<(f64, f64)>,
    ) -> Option<()> {
        let in_range = |number: i128| i64::try_from(number.abs()).ok().filter(|&size| size <= limits::NUMBER);
        let slack = |marking: &[i64]| sign * (atom.constant - atom.sum(marking));
        let place = self.place_count();
        let mut id = format!("monitor{number}");
        while [NodeKind::Place, NodeKind::Transition].into_iter().any(|kind| self.lookup(kind, &id).is_some()) {
            id.push('_');
        }
        let places = &mut self.nodes[NodeKind::Place as usize];
        places.by_id.insert(id.clone(), place);
        places.list.push(Node { position, ..Node::named(id) });
        self.finals.retain(|last| slack(last) >= 0);
        for marking in self.finals.iter_mut().chain([&mut self.initial]) {
            marking.push(in_range(slack(marking))?);
        }
        for (t, change) in atom.changes(rows) {
            let Transition { mut pre, mut post, inhibit, .. } = std::mem::take(&mut self.arcs[t]);
            let side = if sign * change > 0 { &mut pre } else { &mut post };
            side.push((place, in_range(change)?));
            self.arcs[t] = Transition::new(pre, post, inhibit);
        }
        Some(())
    }
}
