//! Firing transitions in a whole set: once, or until nothing is added.
//!
//! A node is *saturated* if it is closed under the transitions that touch no higher level. Saturation closes each node as soon
//! as it is built, so that only saturated nodes are ever stored or cached.

use super::constraint::{Constraint, FREE};
use super::forest::{Draft, Forest, Set};
use super::node::{EMPTY, Node};
use super::relation::{Effect, IDENTITY, NO_FIRING, Relation, Rest};
use crate::control::StopReason;

impl Forest {
    /// All that is reached from the set, through markings that keep the constraint.
    pub fn closure(&mut self, relation: &Relation, from: &Set, within: Constraint) -> Result<Set, StopReason> {
        self.saturate(relation, 0, from.node(), within).map(|node| self.keep(node))
    }

    /// All that is reached from the set in one firing, and keeps the constraint.
    pub fn image(&mut self, relation: &Relation, from: &Set, within: Constraint) -> Result<Set, StopReason> {
        self.collect_if_due()?;
        self.fire::<false>(relation, 0, from.node(), relation.root, within).map(|node| self.keep(node))
    }

    pub(super) fn saturate(
        &mut self,
        relation: &Relation,
        level: usize,
        node: Node,
        within: Constraint,
    ) -> Result<Node, StopReason> {
        if level >= relation.bottom || node == EMPTY || within == EMPTY || node == within {
            return self.restrict(level, node, within);
        }
        let call = [node, within, relation.operation(IDENTITY, true)];
        if let Some(known) = self.cache.get(call) {
            return Ok(known);
        }
        let first = self.drafts.len();
        self.operands.extend([node, within]);
        for index in 0..self.edges(node).len() {
            let edge = self.edges(node)[index];
            let below = self.below(within, level, edge.tokens.into());
            let child = self.saturate(relation, level + 1, edge.child, below)?;
            self.draft(edge.tokens, child);
            self.budget.spend(20)?;
        }
        self.close(relation, level, first, within, &mut |_, _| {})?;
        self.operands.truncate(self.operands.len() - 2);
        self.conclude(call, first)
    }

    /// Does the rest of some firings. With `SATURATES`, the node must be saturated, and so is the result.
    pub(super) fn fire<const SATURATES: bool>(
        &mut self,
        relation: &Relation,
        level: usize,
        node: Node,
        rest: Rest,
        within: Constraint,
    ) -> Result<Node, StopReason> {
        match rest {
            NO_FIRING => return Ok(EMPTY),
            _ if within == EMPTY || node == EMPTY => return Ok(EMPTY),
            IDENTITY if within == FREE => return Ok(node),
            IDENTITY if SATURATES => return self.saturate(relation, level, node, within),
            IDENTITY => return self.restrict(level, node, within),
            _ => {}
        }
        let call = [node, within, relation.operation(rest, SATURATES)];
        if let Some(known) = self.cache.get(call) {
            return Ok(known);
        }
        let first = self.drafts.len();
        self.operands.extend([node, within]);
        let choice = &relation.choices[rest as usize];
        let (passing, branches) =
            if choice.level == level { (choice.others, &choice.branches[..]) } else { (rest, &[][..]) };
        let width = self.edges(node).len();
        self.budget.spend(30 + 15 * width * (1 + branches.len()))?;
        if passing != NO_FIRING {
            for index in 0..width {
                let edge = self.edges(node)[index];
                let below = self.below(within, level, edge.tokens.into());
                let child = self.fire::<SATURATES>(relation, level + 1, edge.child, passing, below)?;
                self.draft(edge.tokens, child);
            }
        }
        for &(effect, lower) in branches {
            for index in 0..width {
                let edge = self.edges(node)[index];
                if effect.allows(edge.tokens.into()) {
                    let tokens = i64::from(edge.tokens) + effect.change;
                    let below = self.below(within, level, tokens);
                    let child = self.fire::<SATURATES>(relation, level + 1, edge.child, lower, below)?;
                    if child != EMPTY {
                        self.add(self.position(first, tokens, 1), tokens, child, 1)?;
                    }
                }
            }
        }
        if SATURATES {
            self.close(relation, level, first, within, &mut |_, _| {})?;
        }
        self.operands.truncate(self.operands.len() - 2);
        self.conclude(call, first)
    }

    /// Fires the transitions whose top is this level in the drafts from `first` on, until they grow no more.
    ///
    /// Each round is for one branch, and goes through the edges in the direction of its change. So it also does all that the
    /// branch adds for itself, and an edge is due only if it has grown since the branch's last round.
    pub(super) fn close(
        &mut self,
        relation: &Relation,
        level: usize,
        first: usize,
        within: Constraint,
        on_growth: &mut impl FnMut(&mut Self, Growth),
    ) -> Result<(), StopReason> {
        let branches = relation.branches_at(level);
        if branches.is_empty() || self.drafts.len() == first {
            return Ok(());
        }
        let cycle = branches.len() as u32;
        let mut grown_in = 1;
        for (round, &(effect, lower)) in (2..).zip(branches.iter().cycle()) {
            let due_from = if round <= cycle + 1 { 1 } else { round + 1 - cycle };
            if grown_in < due_from {
                break;
            } else if round == u32::MAX - 1 {
                return Err(StopReason::GreatestNumber);
            }
            self.budget.spend(5 + 2 * (self.drafts.len() - first))?;
            // What the round inserts is then always further on, and mostly at the end.
            if effect.change < 0 {
                self.drafts[first..].reverse();
            }
            let mut index = first;
            while index < self.drafts.len() {
                let from = self.drafts[index];
                if from.grown_in >= due_from
                    && effect.allows(from.tokens.into())
                    && let Some(added) = self.fire_edge(relation, first, from, (effect, lower), within, round)?
                {
                    grown_in = round;
                    on_growth(self, Growth { from, effect, lower, added });
                    if effect.change == 0 {
                        continue;
                    }
                }
                index += 1;
            }
            if effect.change < 0 {
                self.drafts[first..].reverse();
            }
        }
        Ok(())
    }

    /// Gives what the branch leads to from the edge, if that has made the draft grow.
    #[inline]
    fn fire_edge(
        &mut self,
        relation: &Relation,
        first: usize,
        from: Draft,
        (effect, lower): (Effect, Rest),
        within: Constraint,
        round: u32,
    ) -> Result<Option<Node>, StopReason> {
        self.budget.spend(30)?;
        self.collect_if_due()?;
        let tokens = i64::from(from.tokens) + effect.change;
        let below = self.below(within, effect.level, tokens);
        let position = self.position(first, tokens, if effect.change < 0 { -1 } else { 1 });
        if position.is_ok_and(|index| self.drafts[index].child == below) {
            return Ok(None);
        }
        let child = self.fire::<true>(relation, effect.level + 1, from.child, lower, below)?;
        Ok(if child != EMPTY && self.add(position, tokens, child, round)? { Some(child) } else { None })
    }

    /// Where the drafts from `first` on have the edge for these tokens, or where it belongs. They ascend by tokens times `sign`.
    #[inline]
    fn position(&self, first: usize, tokens: i64, sign: i64) -> Result<usize, usize> {
        let drafts = &self.drafts[first..];
        let key = |draft: &Draft| sign * i64::from(draft.tokens);
        let wanted = sign * tokens;
        if drafts.last().is_none_or(|last| key(last) < wanted) {
            return Err(self.drafts.len());
        }
        // Most nodes leave no number out.
        let guess = (wanted - key(&drafts[0])) as usize;
        if drafts.get(guess).is_some_and(|draft| key(draft) == wanted) {
            return Ok(first + guess);
        }
        match drafts.binary_search_by_key(&wanted, key) {
            Ok(index) => Ok(first + index),
            Err(index) => Err(first + index),
        }
    }

    /// Says whether the draft has grown.
    #[inline]
    fn add(
        &mut self,
        position: Result<usize, usize>,
        tokens: i64,
        child: Node,
        round: u32,
    ) -> Result<bool, StopReason> {
        let tokens = u32::try_from(tokens).map_err(|_| StopReason::GreatestNumber)?;
        match position {
            Ok(index) => {
                let old = self.drafts[index].child;
                let child = self.unite(old, child)?;
                if child == old {
                    return Ok(false);
                }
                self.drafts[index] = Draft { tokens, child, grown_in: round };
            }
            Err(index) => {
                self.budget.spend(self.drafts.len() - index)?;
                self.drafts.insert(index, Draft { tokens, child, grown_in: round });
            }
        }
        Ok(true)
    }
}

/// A firing from an edge that has made its node grow.
#[derive(Debug, Clone, Copy)]
pub struct Growth {
    pub from: Draft,
    pub effect: Effect,
    pub lower: Rest,
    /// The saturated set that it has led to.
    pub added: Node,
}
