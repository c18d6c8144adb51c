//! The operations on sets. Each recurses once for each level and each firing of a member.
//!
//! Those that can blow up take an [`Allowance`], and give `None` when it runs out. What they had worked out
//! by then stays in the cache.

use super::store::{Diagram, EMPTY, Set, ZERO_VECTOR};

/// The calls that may still be worked out, each of which may make a node.
#[derive(Debug)]
pub struct Allowance(pub usize);

impl Allowance {
    #[inline]
    fn take_one(&mut self) -> Option<()> {
        self.0 = self.0.checked_sub(1)?;
        Some(())
    }
}

#[derive(Clone, Copy)]
enum Operation {
    Union = 1,
    Difference,
    NotAbove,
    SkipTo,
    NotFiring,
    TakeFiring,
    /// It has three operands, so one is added to its number. It must stay the last.
    Extend,
}

impl Diagram {
    pub fn union(&mut self, a: Set, b: Set, allowance: &mut Allowance) -> Option<Set> {
        if a == EMPTY || b == EMPTY || a == b {
            return Some(a.max(b));
        }
        let call = [Operation::Union as u32, a.min(b), a.max(b)];
        if let Some(known) = self.known(call) {
            return Some(known);
        }
        allowance.take_one()?;
        let level = self.node(a).level.min(self.node(b).level);
        let (a_without, a_with) = self.children(a, level);
        let (b_without, b_with) = self.children(b, level);
        let without = self.union(a_without, b_without, allowance)?;
        let with = self.union(a_with, b_with, allowance)?;
        Some(self.conclude(call, level, without, with))
    }

    /// The members of `a` that are not in `b`.
    pub fn difference(&mut self, a: Set, b: Set) -> Set {
        let call = [Operation::Difference as u32, a, b];
        if a == EMPTY || a == b {
            return EMPTY;
        } else if b == EMPTY {
            return a;
        } else if let Some(known) = self.known(call) {
            return known;
        }
        let level = self.node(a).level.min(self.node(b).level);
        let (a_without, a_with) = self.children(a, level);
        let (b_without, b_with) = self.children(b, level);
        let without = self.difference(a_without, b_without);
        let with = self.difference(a_with, b_with);
        self.conclude(call, level, without, with)
    }

    /// The set of single firings, one of each of these levels, which must be distinct and ascending.
    pub fn singles(&mut self, levels: &[u32]) -> Set {
        levels.iter().rev().fold(EMPTY, |later, &level| self.make(level, later, ZERO_VECTOR))
    }

    /// `others`, united with each member of `set` plus each of the [`singles`](Self::singles). In one
    /// pass, this makes no nodes for the sums themselves, and goes through `set` once for all firings.
    pub fn extend_into(&mut self, others: Set, set: Set, singles: Set, allowance: &mut Allowance) -> Option<Set> {
        let call = [Operation::Extend as u32 + singles, others, set];
        if set == EMPTY || singles == EMPTY {
            return Some(others);
        } else if let Some(known) = self.known(call) {
            return Some(known);
        }
        allowance.take_one()?;
        let level = self.node(others).level.min(self.node(set).level).min(self.node(singles).level);
        let (others_without, mut others_with) = self.children(others, level);
        let (set_without, set_with) = self.children(set, level);
        let (later, own) = self.children(singles, level);
        if own != EMPTY {
            others_with = self.union(others_with, set, allowance)?;
        }
        let without = self.extend_into(others_without, set_without, later, allowance)?;
        let with = self.extend_into(others_with, set_with, later, allowance)?;
        Some(self.conclude(call, level, without, with))
    }

    /// The members of `set` that are neither above nor equal to any member of `others`.
    pub fn not_above(&mut self, set: Set, others: Set, allowance: &mut Allowance) -> Option<Set> {
        if set == EMPTY {
            return Some(EMPTY);
        }
        let node = self.node(set);
        // No member of `set` fires an earlier level, so none is above a vector that does.
        let others = self.skip_to(others, node.level);
        let call = [Operation::NotAbove as u32, set, others];
        if others == EMPTY {
            return Some(set);
        } else if others == ZERO_VECTOR || others == set {
            return Some(EMPTY);
        } else if let Some(known) = self.known(call) {
            return Some(known);
        }
        allowance.take_one()?;
        let (others_without, others_with) = self.children(others, node.level);
        let without = self.not_above(node.without, others_without, allowance)?;
        let with = self.not_above(node.with, others_with, allowance)?;
        let with = self.not_above(with, others_without, allowance)?;
        Some(self.conclude(call, node.level, without, with))
    }

    /// The members that fire no level before this one.
    #[inline]
    fn skip_to(&mut self, set: Set, level: u32) -> Set {
        // A short way is quicker to go again than to look up.
        const SHORT: usize = 16;
        let mut rest = set;
        let mut hops = 0;
        while self.node(rest).level < level {
            hops += 1;
            let known = if hops > SHORT { self.known([Operation::SkipTo as u32, rest, level]) } else { None };
            rest = known.unwrap_or(self.node(rest).without);
        }
        if hops > SHORT { self.remember([Operation::SkipTo as u32, set, level], rest) } else { rest }
    }

    /// For each of `rests`, its members with firings of an earlier level: `least` for the first, and one more for each next.
    pub fn with_firings(&mut self, level: u32, least: usize, rests: impl DoubleEndedIterator<Item = Set>) -> Set {
        let from_least = rests.rev().fold(EMPTY, |more, rest| self.make(level, rest, more));
        (0..least).fold(from_least, |set, _| self.make(level, EMPTY, set))
    }

    /// The members that do not fire this level.
    pub fn not_firing(&mut self, set: Set, level: u32) -> Set {
        let node = self.node(set);
        let call = [Operation::NotFiring as u32, set, level];
        if node.level >= level {
            return self.children(set, level).0;
        } else if let Some(known) = self.known(call) {
            return known;
        }
        let without = self.not_firing(node.without, level);
        let with = self.not_firing(node.with, level);
        self.conclude(call, node.level, without, with)
    }

    /// The members that fire this level, each with one firing of it taken out.
    pub fn take_firing(&mut self, set: Set, level: u32) -> Set {
        let node = self.node(set);
        let call = [Operation::TakeFiring as u32, set, level];
        if node.level >= level {
            return self.children(set, level).1;
        } else if let Some(known) = self.known(call) {
            return known;
        }
        let without = self.take_firing(node.without, level);
        let with = self.take_firing(node.with, level);
        self.conclude(call, node.level, without, with)
    }

    /// The children that the set would have as a node of this level, which is not after its own.
    #[inline]
    fn children(&self, set: Set, level: u32) -> (Set, Set) {
        let node = self.node(set);
        if node.level == level { (node.without, node.with) } else { (set, EMPTY) }
    }
}
