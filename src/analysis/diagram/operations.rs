//! The operations on sets. Each recurses once for each level and each firing of a member.

use super::store::{Diagram, EMPTY, Set, ZERO_VECTOR};

#[derive(Clone, Copy)]
enum Operation {
    Union = 1,
    Difference,
    NotAbove,
    NotFiring,
    TakeFiring,
    /// It has three operands, so one is added to its number. It must stay the last.
    Extend,
}

impl Diagram {
    pub fn union(&mut self, a: Set, b: Set) -> Set {
        if a == EMPTY || b == EMPTY || a == b {
            return a.max(b);
        }
        self.cached([Operation::Union as u32, a.min(b), a.max(b)], |this| {
            let level = this.node(a).level.min(this.node(b).level);
            let ((a_without, a_with), (b_without, b_with)) = (this.children(a, level), this.children(b, level));
            let (without, with) = (this.union(a_without, b_without), this.union(a_with, b_with));
            this.make(level, without, with)
        })
    }

    /// The members of `a` that are not in `b`.
    pub fn difference(&mut self, a: Set, b: Set) -> Set {
        if a == EMPTY || a == b {
            return EMPTY;
        } else if b == EMPTY {
            return a;
        }
        self.cached([Operation::Difference as u32, a, b], |this| {
            let level = this.node(a).level.min(this.node(b).level);
            let ((a_without, a_with), (b_without, b_with)) = (this.children(a, level), this.children(b, level));
            let (without, with) = (this.difference(a_without, b_without), this.difference(a_with, b_with));
            this.make(level, without, with)
        })
    }

    /// The set of single firings, one of each of these levels, which must be distinct and ascending.
    pub fn singles(&mut self, levels: &[u32]) -> Set {
        levels.iter().rev().fold(EMPTY, |later, &level| self.make(level, later, ZERO_VECTOR))
    }

    /// `others`, united with each member of `set` plus each of the [`singles`](Self::singles). In one
    /// pass, this makes no nodes for the sums themselves, and goes through `set` once for all firings.
    pub fn extend_into(&mut self, others: Set, set: Set, singles: Set) -> Set {
        if set == EMPTY || singles == EMPTY {
            return others;
        }
        self.cached([Operation::Extend as u32 + singles, others, set], |this| {
            let level = this.node(others).level.min(this.node(set).level).min(this.node(singles).level);
            let (others_without, mut others_with) = this.children(others, level);
            let ((set_without, set_with), (later, own)) = (this.children(set, level), this.children(singles, level));
            if own != EMPTY {
                others_with = this.union(others_with, set);
            }
            let without = this.extend_into(others_without, set_without, later);
            let with = this.extend_into(others_with, set_with, later);
            this.make(level, without, with)
        })
    }

    /// The members of `set` that are neither above nor equal to any member of `others`.
    pub fn not_above(&mut self, set: Set, mut others: Set) -> Set {
        if set == EMPTY {
            return EMPTY;
        }
        let node = self.node(set);
        // No member of `set` fires an earlier level, so none is above a vector that does.
        while self.node(others).level < node.level {
            others = self.node(others).without;
        }
        if others == EMPTY {
            return set;
        } else if others == ZERO_VECTOR || others == set {
            return EMPTY;
        }
        self.cached([Operation::NotAbove as u32, set, others], |this| {
            let (others_without, others_with) = this.children(others, node.level);
            let without = this.not_above(node.without, others_without);
            let with = this.not_above(node.with, others_with);
            let with = this.not_above(with, others_without);
            this.make(node.level, without, with)
        })
    }

    /// The members that do not fire this level.
    pub fn not_firing(&mut self, set: Set, level: u32) -> Set {
        let node = self.node(set);
        if node.level >= level {
            return self.children(set, level).0;
        }
        self.cached([Operation::NotFiring as u32, set, level], |this| {
            let (without, with) = (this.not_firing(node.without, level), this.not_firing(node.with, level));
            this.make(node.level, without, with)
        })
    }

    /// The members that fire this level, each with one firing of it taken out.
    pub fn take_firing(&mut self, set: Set, level: u32) -> Set {
        let node = self.node(set);
        if node.level >= level {
            return self.children(set, level).1;
        }
        self.cached([Operation::TakeFiring as u32, set, level], |this| {
            let (without, with) = (this.take_firing(node.without, level), this.take_firing(node.with, level));
            this.make(node.level, without, with)
        })
    }

    /// The children that the set would have as a node of this level, which is not after its own.
    #[inline]
    fn children(&self, set: Set, level: u32) -> (Set, Set) {
        let node = self.node(set);
        if node.level == level { (node.without, node.with) } else { (set, EMPTY) }
    }
}
