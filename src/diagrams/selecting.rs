//! Picking members of a finished set by their length, their cost, or by being minimal.
//!
//! Each goes through all nodes of the diagram in order, so free the dead ones first. `poll` is told the bytes in use now and
//! then, and can stop the work.

use hashbrown::HashMap;

use super::operations::Allowance;
use super::store::{Diagram, EMPTY, Set, ZERO_VECTOR};
use crate::control::ticks;

/// Nodes or calls between two polls.
const POLL_EVERY: usize = 1 << 14;

impl Diagram {
    /// Tries an operation again and again with more allowance, polling in between.
    pub fn see_through<E>(
        &mut self,
        poll: &mut impl FnMut(usize) -> Result<(), E>,
        mut operation: impl FnMut(&mut Self, &mut Allowance) -> Option<Set>,
    ) -> Result<Set, E> {
        let mut calls = POLL_EVERY;
        loop {
            match operation(self, &mut Allowance(calls)) {
                Some(set) => return Ok(set),
                None => poll(self.bytes())?,
            }
            // An operation can have far more calls than the diagram has nodes.
            self.enlarge_cache(16 * calls);
            calls += calls / 2;
        }
    }

    /// By node, the least and the most that its members weigh. `weight` is that of one firing of a level.
    fn weights(&self, weight: impl Fn(u32) -> i64) -> Vec<(i64, i64)> {
        ticks::spend(10 * self.nodes.len());
        let mut weights = vec![(i64::MAX, 0), (0, 0)];
        for node in &self.nodes[2..] {
            let without = weights[node.without as usize];
            let with = weights[node.with as usize];
            let more = |rest: i64| rest.saturating_add(weight(node.level));
            weights.push((without.0.min(more(with.0)), without.1.max(more(with.1))));
        }
        weights
    }

    /// The length of a shortest member, unless the set is empty.
    pub fn least_length(&self, set: Set) -> Option<usize> {
        if set != EMPTY { Some(self.weights(|_| 1)[set as usize].0 as usize) } else { None }
    }

    /// The members that are above no other.
    pub fn minimal<E>(&mut self, set: Set, poll: &mut impl FnMut(usize) -> Result<(), E>) -> Result<Set, E> {
        let lengths = self.weights(|_| 1);
        let mut minimal = vec![EMPTY, ZERO_VECTOR];
        let mut polled_at = ticks::now();
        for number in 2..=set {
            let node = self.node(number);
            let (shortest, longest) = lengths[number as usize];
            if shortest == longest {
                minimal.push(number);
                continue;
            }
            let without = minimal[node.without as usize];
            let with = minimal[node.with as usize];
            let with = self.see_through(poll, |diagram, allowance| diagram.not_above(with, without, allowance))?;
            minimal.push(self.make(node.level, without, with));
            ticks::spend(90);
            if ticks::since(polled_at) > 90 * POLL_EVERY {
                polled_at = ticks::now();
                poll(self.bytes())?;
            }
        }
        Ok(minimal[set as usize])
    }

    /// The members that cost at most `budget`. `costs` are by level.
    pub fn within_budget<E>(
        &mut self,
        set: Set,
        costs: &[i64],
        budget: i64,
        poll: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Set, E> {
        let ranges = self.weights(|level| costs[level as usize]);
        let mut found = HashMap::<(Set, i64), Set>::new();
        let mut open = vec![(set, budget)];
        let known = |found: &HashMap<_, _>, (set, budget): (Set, i64)| match ranges[set as usize] {
            (least, _) if budget < least => Some(EMPTY),
            (_, most) if budget >= most => Some(set),
            _ => found.get(&(set, budget)).copied(),
        };
        while let Some(&top) = open.last() {
            ticks::spend(100);
            if known(&found, top).is_some() {
                open.pop();
                continue;
            }
            let node = self.node(top.0);
            let children = [(node.without, top.1), (node.with, top.1 - costs[node.level as usize])];
            if let [Some(without), Some(with)] = children.map(|child| known(&found, child)) {
                found.insert(top, self.make(node.level, without, with));
                if found.len().is_multiple_of(POLL_EVERY) {
                    poll(self.bytes() + 32 * found.capacity())?;
                }
            } else {
                open.extend(children);
            }
        }
        Ok(known(&found, (set, budget)).expect("the loop ends only once the first is known"))
    }

    /// `(length, members)` for each length up to `most` that has some, in order.
    pub fn by_length<E>(
        &mut self,
        set: Set,
        most: usize,
        poll: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Vec<(usize, Set)>, E> {
        // By node, the most firings that are left for its members; negative if it is of no use.
        let mut room = vec![-1; set.max(ZERO_VECTOR) as usize + 1];
        room[set as usize] = most as i64;
        for number in (2..=set).rev() {
            let node = self.node(number);
            let own = room[number as usize];
            room[node.without as usize] = room[node.without as usize].max(own);
            room[node.with as usize] = room[node.with as usize].max(own - 1);
        }
        // Each node's `(length, members)`, one node after the other.
        let mut parts = vec![(0u32, ZERO_VECTOR)];
        let mut starts = vec![0, 0, 1];
        let mut next_poll = POLL_EVERY;
        for number in 2..=set {
            let node = self.node(number);
            let [mut without, mut with] =
                [node.without, node.with].map(|it| starts[it as usize]..starts[it as usize + 1]);
            loop {
                let next_without = parts[without.clone()].first().copied();
                let next_with = parts[with.clone()].first().map(|&(length, members)| (length + 1, members));
                let length = [next_without, next_with].into_iter().flatten().map(|part| part.0).min();
                let Some(length) = length.filter(|&length| i64::from(length) <= room[number as usize]) else { break };
                let [next_without, next_with] = [next_without, next_with].map(|it| it.filter(|part| part.0 == length));
                without.start += usize::from(next_without.is_some());
                with.start += usize::from(next_with.is_some());
                let [a, b] = [next_without, next_with].map(|part| part.map_or(EMPTY, |part| part.1));
                parts.push((length, self.make(node.level, a, b)));
                ticks::spend(60);
            }
            starts.push(parts.len());
            if parts.len() > next_poll {
                next_poll = parts.len() + POLL_EVERY;
                poll(self.bytes() + 8 * parts.capacity())?;
            }
        }
        let own = &parts[starts[set as usize]..starts[set as usize + 1]];
        Ok(own.iter().map(|&(length, members)| (length as usize, members)).collect())
    }
}
