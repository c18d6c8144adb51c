//! A way to one member of a closure, found by going back through the order in which saturation has added it.
//!
//! It is seldom a shortest way, but it costs about as much as the closure did, where a breadth-first search could cost far more.

use super::closure::Growth;
use super::constraint::Constraint;
use super::forest::{Forest, Set};
use super::node::Node;
use super::relation::{Effect, Relation};
use crate::control::{StopReason, ticks};

pub struct Trace<'a> {
    pub forest: &'a mut Forest,
    pub relation: &'a Relation,
    /// By level, each transition whose top it is, with its effects.
    pub transitions: Vec<Vec<(u32, &'a [Effect])>>,
    /// By level. It moves back along the way.
    pub tokens: Vec<i64>,
    /// Last firing first.
    pub undone: Vec<u32>,
}

/// A growth with handles on its nodes.
struct Step {
    growth: Growth,
    from: Set,
    added: Set,
}

impl Trace<'_> {
    /// Moves the tokens from `level` on back into `seeds`, in whose closure they are. False if they are not.
    pub fn go_back_to(&mut self, level: usize, seeds: &Set, within: Constraint) -> Result<bool, StopReason> {
        self.forest.budget.spend(100)?;
        if self.holds(level, seeds.node()) {
            return Ok(true);
        } else if level == self.tokens.len() {
            return Ok(false);
        }
        let mut steps = None;
        loop {
            let tokens = self.tokens[level];
            let below = self.forest.below(within, level, tokens);
            let own_seeds = self.forest.keep(self.forest.child(seeds.node(), tokens));
            let without_this_level = self.forest.saturate(self.relation, level + 1, own_seeds.node(), below)?;
            if self.holds(level + 1, without_this_level) {
                return self.go_back_to(level + 1, &own_seeds, below);
            }
            let steps = match &mut steps {
                Some(steps) => steps,
                None => steps.insert(self.history(level, seeds, within)?),
            };
            self.forest.budget.spend(steps.len())?;
            let has_added = |step: &Step| {
                i64::from(step.growth.from.tokens) + step.growth.effect.change == tokens
                    && self.holds(level + 1, step.added.node())
            };
            let Some(earliest) = steps.iter().position(has_added) else { return Ok(false) };
            let Step { growth, from, .. } = steps.swap_remove(earliest);
            steps.truncate(earliest);
            let image = self.forest.fire::<false>(self.relation, level + 1, from.node(), growth.lower, below)?;
            let image = self.forest.keep(image);
            if !self.go_back_to(level + 1, &image, below)? || !self.undo(growth.effect, &from) {
                return Ok(false);
            }
        }
    }

    fn holds(&self, level: usize, node: Node) -> bool {
        ticks::spend(5 * (self.tokens.len() - level));
        self.forest.holds(node, &self.tokens[level..])
    }

    /// Closes the seeds once more, and notes each growth.
    fn history(&mut self, level: usize, seeds: &Set, within: Constraint) -> Result<Vec<Step>, StopReason> {
        let forest = &mut *self.forest;
        let first = forest.drafts.len();
        for edge in forest.edges(seeds.node()).to_vec() {
            let below = forest.below(within, level, edge.tokens.into());
            let child = forest.saturate(self.relation, level + 1, edge.child, below)?;
            forest.draft(edge.tokens, child);
        }
        let mut steps = Vec::new();
        forest.close(self.relation, level, first, within, &mut |forest, growth| {
            steps.push(Step { growth, from: forest.keep(growth.from.child), added: forest.keep(growth.added) });
        })?;
        forest.drafts.truncate(first);
        Ok(steps)
    }

    /// Takes back a transition that starts with this effect, so that the lower levels come to be in `from`.
    fn undo(&mut self, top: Effect, from: &Set) -> bool {
        for &(t, effects) in &self.transitions[top.level] {
            if effects[0] != top || !effects.iter().all(|it| it.allows(self.tokens[it.level] - it.change)) {
                continue;
            }
            for effect in effects {
                self.tokens[effect.level] -= effect.change;
            }
            if self.holds(top.level + 1, from.node()) {
                self.undone.push(t);
                return true;
            }
            for effect in effects {
                self.tokens[effect.level] += effect.change;
            }
        }
        false
    }
}
