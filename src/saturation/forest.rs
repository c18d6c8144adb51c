//! The nodes, each stored once, and freeing those that no set needs any more.
//!
//! Level 0 is the top, and no path skips a level.

use std::hash::BuildHasher;
use std::sync::{Arc, Weak};

use hashbrown::{DefaultHashBuilder, HashTable};

use super::cache::{Cache, Call};
use super::constraint::{Constraint, FREE, Residuals};
use super::node::{EMPTY, NODE_LIMIT, Node, TERMINAL};
use crate::control::tuning::percent;
use crate::control::{Budget, StopReason};

/// A set that no collection frees while this handle lives. Equal sets of one forest have equal handles.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Set(Arc<Node>);

impl Set {
    pub(super) fn node(&self) -> Node {
        *self.0
    }

    pub fn is_empty(&self) -> bool {
        self.node() == EMPTY
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Edge {
    pub tokens: u32,
    /// Never empty.
    pub child: Node,
}

/// An edge of a node that is still being built.
#[derive(Debug, Clone, Copy)]
pub struct Draft {
    pub tokens: u32,
    pub child: Node,
    /// The last round of its node's fixed point in which it has grown.
    pub grown_in: u32,
}

#[derive(Debug, Clone, Copy, Default)]
struct Span {
    start: u32,
    /// Zero in a free node.
    len: u32,
}

pub struct Forest {
    spans: Vec<Span>,
    /// Those of one node are in order of tokens.
    edges: Vec<Edge>,
    /// `(hash, node)`.
    unique: HashTable<(u32, Node)>,
    hasher: DefaultHashBuilder,
    free: Vec<Node>,
    pub(super) cache: Cache,
    /// The edges of the nodes that the running calls are building, outermost first.
    pub(super) drafts: Vec<Draft>,
    /// The nodes that the running calls still need.
    pub(super) operands: Vec<Node>,
    handles: Vec<Weak<Node>>,
    pub(super) residuals: Residuals,
    pub(super) budget: Budget,
    /// The edges that were alive after the last collection.
    survivors: usize,
    /// The edges that there may be before the first one.
    room: usize,
}

impl Forest {
    pub fn new(budget: &Budget) -> Self {
        let affordable = percent(budget.memory_limit() as usize, 10) / size_of::<Edge>();
        Self {
            spans: vec![Span::default(); 2],
            edges: Vec::new(),
            unique: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            free: Vec::new(),
            cache: Cache::new(),
            drafts: Vec::new(),
            operands: Vec::new(),
            handles: Vec::new(),
            residuals: Residuals::default(),
            budget: budget.clone(),
            survivors: 0,
            room: budget.tuning().edges_before_collection.min(affordable),
        }
    }

    /// Goes on under another budget. What a call has left that was broken off is dropped, but its finished parts stay in the cache.
    pub fn resume(&mut self, budget: &Budget) -> Result<(), StopReason> {
        self.drafts.clear();
        self.operands.clear();
        self.budget = budget.clone();
        budget.check(0)
    }

    pub(super) fn keep(&mut self, node: Node) -> Set {
        if self.handles.len() == self.handles.capacity() {
            self.handles.retain(|handle| handle.strong_count() > 0);
            self.handles.reserve(self.handles.len());
        }
        let set = Set(Arc::new(node));
        self.handles.push(Arc::downgrade(&set.0));
        set
    }

    #[inline]
    pub(super) fn edges(&self, node: Node) -> &[Edge] {
        let Span { start, len } = self.spans[node as usize];
        &self.edges[start as usize..][..len as usize]
    }

    #[inline]
    pub(super) fn child(&self, node: Node, tokens: i64) -> Node {
        let edges = self.edges(node);
        // Most nodes have every number from zero on.
        if let Some(edge) = edges.get(tokens as usize)
            && i64::from(edge.tokens) == tokens
        {
            return edge.child;
        }
        edges.binary_search_by_key(&tokens, |edge| edge.tokens.into()).map_or(EMPTY, |index| edges[index].child)
    }

    /// What the lower levels must keep, where this one has so many tokens.
    #[inline]
    pub(super) fn below(&mut self, constraint: Constraint, level: usize, tokens: i64) -> Constraint {
        match constraint {
            FREE => FREE,
            NODE_LIMIT.. => self.residuals.below(constraint, level, tokens),
            node => self.child(node, tokens),
        }
    }

    /// Whether the node holds these tokens, which are by level from its own on.
    pub(super) fn holds(&self, mut node: Node, tokens: &[i64]) -> bool {
        for &tokens in tokens {
            node = self.child(node, tokens);
            if node == EMPTY {
                break;
            }
        }
        node != EMPTY
    }

    /// Appends an edge to the innermost draft, unless it leads nowhere.
    #[inline]
    pub(super) fn draft(&mut self, tokens: u32, child: Node) {
        if child != EMPTY {
            self.drafts.push(Draft { tokens, child, grown_in: 1 });
        }
    }

    /// Whether the node's edges are the drafts from `first` on.
    #[inline]
    pub(super) fn has_drafts(&self, node: Node, first: usize) -> bool {
        let edges = self.edges(node);
        let drafts = &self.drafts[first..];
        edges.len() == drafts.len()
            && edges.iter().zip(drafts).all(|(edge, draft)| edge.tokens == draft.tokens && edge.child == draft.child)
    }

    /// Takes the drafts from `first` on, and gives the node that has those edges.
    pub(super) fn finish(&mut self, first: usize) -> Result<Node, StopReason> {
        let drafts = &self.drafts[first..];
        self.budget.spend(40 + 4 * drafts.len())?;
        if drafts.is_empty() {
            return Ok(EMPTY);
        }
        let mut sum = 0u64;
        for draft in drafts {
            let word = u64::from(draft.tokens) << 32 | u64::from(draft.child);
            sum = (sum.rotate_left(23) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        }
        let hash = self.hasher.hash_one(sum) as u32;
        let is_same = |&(its_hash, node): &(u32, Node)| its_hash == hash && self.has_drafts(node, first);
        if let Some(&(_, node)) = self.unique.find(spread(hash), is_same) {
            self.drafts.truncate(first);
            return Ok(node);
        }
        if self.edges.len() + drafts.len() >= NODE_LIMIT as usize {
            return Err(StopReason::Memory);
        } else if self.unique.len() == self.unique.capacity() {
            self.budget.check(2 * self.unique.allocation_size())?;
        }
        let span = Span { start: self.edges.len() as u32, len: drafts.len() as u32 };
        self.edges.extend(self.drafts.drain(first..).map(|draft| Edge { tokens: draft.tokens, child: draft.child }));
        let node = self.free.pop().unwrap_or_else(|| {
            self.spans.push(span);
            self.spans.len() as Node - 1
        });
        self.spans[node as usize] = span;
        self.unique.insert_unique(spread(hash), (hash, node), |entry| spread(entry.0));
        Ok(node)
    }

    /// Finishes the node, and remembers it as the call's result.
    #[inline]
    pub(super) fn conclude(&mut self, call: Call, first: usize) -> Result<Node, StopReason> {
        let node = self.finish(first)?;
        self.remember(call, node)
    }

    #[inline]
    pub(super) fn remember(&mut self, call: Call, node: Node) -> Result<Node, StopReason> {
        if self.cache.is_crowded() && self.cache.bytes() < self.most_cache_bytes() {
            self.budget.check(2 * self.cache.bytes())?;
            self.budget.spend(self.cache.bytes())?;
            self.cache.rebuild(2, |_, _| true);
        }
        self.cache.insert(call, node);
        Ok(node)
    }

    fn most_cache_bytes(&self) -> usize {
        self.budget.tuning().most_cache_bytes.min(self.budget.memory_limit() as usize / 8)
    }

    /// Every node that is still needed must be in a set, a draft or an operand.
    #[inline]
    pub(super) fn collect_if_due(&mut self) -> Result<(), StopReason> {
        let is_due = self.edges.len() > self.room
            && self.edges.len() > percent(self.survivors, self.budget.tuning().collection_percent);
        if is_due { self.collect() } else { Ok(()) }
    }

    #[cold]
    fn collect(&mut self) -> Result<(), StopReason> {
        let is_alive = self.alive()?;
        self.budget.spend(10 * self.spans.len() + self.cache.bytes())?;
        self.budget.check(self.cache.bytes() + size_of_val(&self.edges[..]))?;
        self.unique.retain(|entry| is_alive[entry.1 as usize]);
        let stays = |number: u32| is_alive.get(number as usize).is_none_or(|&is_alive| is_alive);
        self.cache.rebuild(1, |call, result| call.into_iter().all(stays) && stays(result));
        self.free.clear();
        let old_edges = std::mem::take(&mut self.edges);
        for (node, span) in self.spans.iter_mut().enumerate() {
            if is_alive[node] {
                let edges = &old_edges[span.start as usize..][..span.len as usize];
                span.start = self.edges.len() as u32;
                self.edges.extend_from_slice(edges);
            } else {
                *span = Span::default();
                self.free.push(node as Node);
            }
        }
        // The lowest numbers are used again first.
        self.free.reverse();
        self.survivors = self.edges.len();
        Ok(())
    }

    fn alive(&self) -> Result<Vec<bool>, StopReason> {
        let mut is_alive = self.budget.filled(false, self.spans.len())?;
        let mut open = vec![EMPTY, TERMINAL];
        open.extend(self.handles.iter().filter_map(Weak::upgrade).map(|node| *node));
        open.extend(self.drafts.iter().map(|draft| draft.child));
        open.extend(self.operands.iter().filter(|&&operand| operand < NODE_LIMIT));
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut is_alive[node as usize], true) {
                self.budget.spend(20 + 5 * self.edges(node).len())?;
                open.extend(self.edges(node).iter().map(|edge| edge.child));
            }
        }
        Ok(is_alive)
    }
}

/// The table wants good bits at both ends.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
