//! Union, intersection, difference, and selecting by a formula.

use super::constraint::{Constraint, FREE, HOLDS, top_level};
use super::forest::{Forest, Set};
use super::node::{EMPTY, NODE_LIMIT, Node, TERMINAL};
use super::weighing::long_sum;
use crate::control::StopReason;
use crate::model::Formula;

// The cache tells the operations by numbers that are no nodes.
const UNION: u32 = NODE_LIMIT;
const INTERSECTION: u32 = NODE_LIMIT + 1;
const DIFFERENCE: u32 = NODE_LIMIT + 2;
pub const FIRST_SPARE_OPERATION: u32 = NODE_LIMIT + 3;

impl Forest {
    /// The set of one marking, whose tokens are by level.
    pub fn single(&mut self, tokens: &[i64]) -> Result<Set, StopReason> {
        let mut node = TERMINAL;
        for &tokens in tokens.iter().rev() {
            let first = self.drafts.len();
            self.draft(u32::try_from(tokens).map_err(|_| StopReason::GreatestNumber)?, node);
            node = self.finish(first)?;
        }
        Ok(self.keep(node))
    }

    pub fn empty(&mut self) -> Set {
        self.keep(EMPTY)
    }

    pub fn union(&mut self, a: &Set, b: &Set) -> Result<Set, StopReason> {
        self.collect_if_due()?;
        self.unite(a.node(), b.node()).map(|node| self.keep(node))
    }

    pub fn intersection(&mut self, a: &Set, b: &Set) -> Result<Set, StopReason> {
        self.collect_if_due()?;
        self.restrict(0, a.node(), b.node()).map(|node| self.keep(node))
    }

    pub fn difference(&mut self, a: &Set, b: &Set) -> Result<Set, StopReason> {
        self.collect_if_due()?;
        self.subtract(a.node(), b.node()).map(|node| self.keep(node))
    }

    pub(super) fn unite(&mut self, a: Node, b: Node) -> Result<Node, StopReason> {
        if a == b || a == EMPTY || b == EMPTY {
            return Ok(a.max(b));
        }
        let call = [a.max(b), a.min(b), UNION];
        if let Some(known) = self.cache.get(call) {
            return Ok(known);
        }
        let first = self.drafts.len();
        let mut next = 0;
        for index in 0..self.edges(a).len() {
            let mut own = self.edges(a)[index];
            while let Some(&other) = self.edges(b).get(next)
                && other.tokens <= own.tokens
            {
                next += 1;
                if other.tokens == own.tokens {
                    own.child = self.unite(own.child, other.child)?;
                } else {
                    self.draft(other.tokens, other.child);
                }
            }
            self.draft(own.tokens, own.child);
        }
        for index in next..self.edges(b).len() {
            let other = self.edges(b)[index];
            self.draft(other.tokens, other.child);
        }
        self.budget.spend(30 + 15 * next)?;
        // One often holds the other, and seeing that here saves a look into the table of all nodes.
        if let Some(whole) = [a, b].into_iter().find(|&node| self.has_drafts(node, first)) {
            self.drafts.truncate(first);
            return self.remember(call, whole);
        }
        self.conclude(call, first)
    }

    /// The members that keep the constraint.
    pub(super) fn restrict(&mut self, level: usize, node: Node, constraint: Constraint) -> Result<Node, StopReason> {
        if node == EMPTY || constraint == EMPTY {
            return Ok(EMPTY);
        } else if node == constraint || constraint == HOLDS || constraint == FREE {
            return Ok(node);
        }
        let call = [node, constraint, INTERSECTION];
        if let Some(known) = self.cache.get(call) {
            return Ok(known);
        }
        let first = self.drafts.len();
        for index in 0..self.edges(node).len() {
            let edge = self.edges(node)[index];
            let rest = self.below(constraint, level, edge.tokens.into());
            let child = self.restrict(level + 1, edge.child, rest)?;
            self.draft(edge.tokens, child);
            self.budget.spend(20)?;
        }
        self.conclude(call, first)
    }

    fn subtract(&mut self, a: Node, b: Node) -> Result<Node, StopReason> {
        if a == EMPTY || a == b {
            return Ok(EMPTY);
        } else if b == EMPTY {
            return Ok(a);
        }
        let call = [a, b, DIFFERENCE];
        if let Some(known) = self.cache.get(call) {
            return Ok(known);
        }
        let first = self.drafts.len();
        for index in 0..self.edges(a).len() {
            let edge = self.edges(a)[index];
            let child = self.subtract(edge.child, self.child(b, edge.tokens.into()))?;
            self.draft(edge.tokens, child);
            self.budget.spend(20)?;
        }
        self.conclude(call, first)
    }

    /// The members in which a formula over the levels holds.
    pub fn select(&mut self, set: &Set, formula: &Formula) -> Result<Set, StopReason> {
        if let Formula::Or(_) = formula
            && !is_clause(formula)
        {
            let failing = self.select(set, &formula.clone().negated())?;
            return self.difference(set, &failing);
        }
        let mut clauses = Vec::new();
        let mut long_sums = Vec::new();
        for clause in formula.conjuncts().iter().filter(|part| is_clause(part)) {
            self.budget.spend(10)?;
            match long_sum(clause, &self.budget) {
                Some(atom) => long_sums.push(atom),
                None => clauses.push((top_level(clause), self.residuals.constraint(clause.clone()))),
            }
        }
        clauses.sort_unstable();
        self.collect_if_due()?;
        let node = self.keep_clauses(0, set.node(), &clauses, &mut hashbrown::HashMap::new())?;
        let mut selected = self.keep(node);
        for atom in long_sums {
            selected = self.at_most(&selected, &atom.terms, atom.constant)?;
        }
        for part in formula.conjuncts().iter().filter(|part| !is_clause(part)) {
            selected = self.select(&selected, part)?;
        }
        Ok(selected)
    }

    /// Applies each `(top level, clause)` to the nodes of that level, lowest first. So none goes through the levels above its own.
    fn keep_clauses(
        &mut self,
        level: usize,
        node: Node,
        clauses: &[(usize, Constraint)],
        done: &mut hashbrown::HashMap<Node, Node>,
    ) -> Result<Node, StopReason> {
        if clauses.is_empty() || node == EMPTY {
            return Ok(node);
        } else if clauses[0].1 == EMPTY {
            return Ok(EMPTY);
        } else if let Some(&known) = done.get(&node) {
            return Ok(known);
        }
        let (own, lower) = clauses.split_at(clauses.partition_point(|clause| clause.0 == level));
        let first = self.drafts.len();
        for index in 0..self.edges(node).len() {
            let edge = self.edges(node)[index];
            let child = self.keep_clauses(level + 1, edge.child, lower, done)?;
            self.draft(edge.tokens, child);
        }
        let mut kept = self.finish(first)?;
        for &(_, clause) in own {
            self.budget.spend(20)?;
            kept = self.restrict(level, kept, clause)?;
        }
        done.insert(node, kept);
        Ok(kept)
    }
}

/// Few residuals come of a comparison, or of alternatives that each look at one place.
fn is_clause(formula: &Formula) -> bool {
    let is_local = |part: &Formula| matches!(part, Formula::Atom(atom) if atom.terms.len() == 1);
    matches!(formula, Formula::Atom(_)) || formula.disjuncts().iter().all(is_local)
}
