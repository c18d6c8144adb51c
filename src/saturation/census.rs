//! One finished set on its own, and what can be read off it without listing it.

use std::ops::{AddAssign, Range, RangeInclusive};
use std::sync::{Arc, OnceLock};

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::forest::{Edge, Forest, Set};
use super::relation::Effect;
use crate::control::{Budget, StopReason, ticks};
use crate::model::Marking;

/// The nodes of one level, numbered from zero. An edge's child is a number on the next.
#[derive(Debug, Clone, Default)]
struct Level {
    /// By node, where its edges end.
    ends: Vec<u32>,
    edges: Vec<Edge>,
    /// By node, its members; or `u128::MAX` if they are more.
    sizes: Vec<u128>,
    /// By edge, the members along the earlier edges of its node. Only a listing needs them.
    ranks: OnceLock<Vec<u128>>,
}

impl Level {
    fn range_of(&self, node: usize) -> Range<usize> {
        let start = if node == 0 { 0 } else { self.ends[node - 1] };
        start as usize..self.ends[node] as usize
    }

    fn edges_of(&self, node: usize) -> &[Edge] {
        &self.edges[self.range_of(node)]
    }

    fn ranks_of(&self, node: usize, below: &Self) -> &[u128] {
        let ranks = self.ranks.get_or_init(|| {
            let mut ranks = Vec::with_capacity(self.edges.len());
            for edges in self.nodes() {
                let mut rank = 0u128;
                for edge in edges {
                    ranks.push(rank);
                    rank = rank.saturating_add(below.sizes[edge.child as usize]);
                }
            }
            ranks
        });
        &ranks[self.range_of(node)]
    }

    fn nodes(&self) -> impl Iterator<Item = &[Edge]> {
        (0..self.ends.len()).map(|node| self.edges_of(node))
    }

    fn work(&self) -> usize {
        20 + 5 * self.edges.len()
    }
}

#[derive(Debug, Clone)]
pub struct Census {
    /// With one more for the terminal node.
    levels: Vec<Level>,
    /// By level.
    places: Arc<[usize]>,
    pub count: BigUint,
}

/// `u128` where the count fits, since that is several times as fast.
trait Number: Clone + Zero + One + for<'a> AddAssign<&'a Self> + Into<BigUint> {}
impl Number for u128 {}
impl Number for BigUint {}

impl Census {
    pub(super) fn new(forest: &Forest, set: &Set, places: Arc<[usize]>) -> Result<Self, StopReason> {
        let budget = &forest.budget;
        let mut numbers = hashbrown::HashMap::new();
        let mut nodes = if set.is_empty() { Vec::new() } else { vec![set.node()] };
        let mut levels = Vec::new();
        for _ in 0..=places.len() {
            let mut level = Level::default();
            numbers.clear();
            for node in std::mem::take(&mut nodes) {
                budget.spend(30 + 20 * forest.edges(node).len())?;
                for edge in forest.edges(node) {
                    let child = *numbers.entry(edge.child).or_insert_with(|| {
                        nodes.push(edge.child);
                        nodes.len() as u32 - 1
                    });
                    level.edges.push(Edge { child, ..*edge });
                }
                level.ends.push(level.edges.len() as u32);
            }
            levels.push(level);
        }
        levels[places.len()].sizes = vec![1];
        for level in (0..places.len()).rev() {
            budget.spend(levels[level].work())?;
            let below = &levels[level + 1].sizes;
            let size =
                |edges: &[Edge]| edges.iter().map(|edge| below[edge.child as usize]).fold(0, u128::saturating_add);
            levels[level].sizes = levels[level].nodes().map(size).collect();
        }
        let mut census = Self { levels, places, count: BigUint::ZERO };
        if !set.is_empty() {
            census.count = match census.levels[0].sizes[0] {
                u128::MAX => census.sizes::<BigUint>(budget)?.swap_remove(0).swap_remove(0),
                size => size.into(),
            };
        }
        Ok(census)
    }

    /// By level and node, its members.
    fn sizes<N: Number>(&self, budget: &Budget) -> Result<Vec<Vec<N>>, StopReason> {
        let mut sizes = vec![Vec::new(); self.levels.len()];
        sizes[self.places.len()] = vec![N::one()];
        for level in (0..self.places.len()).rev() {
            for edges in self.levels[level].nodes() {
                budget.spend(30 * edges.len())?;
                let mut size = N::zero();
                for edge in edges {
                    size += &sizes[level + 1][edge.child as usize];
                }
                sizes[level].push(size);
            }
        }
        Ok(sizes)
    }

    /// From the top down, each level's place and the edges of each of its nodes.
    pub fn levels(&self) -> impl Iterator<Item = (usize, impl Iterator<Item = &[Edge]>)> {
        self.places.iter().zip(&self.levels).map(|(&place, level)| (place, level.nodes()))
    }

    /// By place, the most tokens.
    pub fn bounds(&self) -> Vec<i64> {
        let mut bounds = vec![0; self.places.len()];
        for (level, &place) in self.levels.iter().zip(&*self.places) {
            bounds[place] = level.edges.iter().map(|edge| edge.tokens.into()).max().unwrap_or(0);
        }
        bounds
    }

    pub fn most_in_a_marking(&self) -> u128 {
        self.heaviest(&vec![1; self.places.len()]).map_or(0, |(sum, _)| sum.unsigned_abs())
    }

    /// The greatest weighted sum of any member, and one that has it. `weights` are by place.
    pub fn heaviest(&self, weights: &[i64]) -> Option<(i128, Marking)> {
        let through = |edge: &Edge, place: usize, below: &[i128]| {
            i128::from(weights[place]) * i128::from(edge.tokens) + below[edge.child as usize]
        };
        // From the bottom up, by node.
        let mut sums = vec![vec![0]];
        for (level, &place) in self.levels.iter().zip(&*self.places).rev() {
            ticks::spend(level.work());
            let below = &sums[sums.len() - 1];
            sums.push(
                level.nodes().filter_map(|edges| edges.iter().map(|edge| through(edge, place, below)).max()).collect(),
            );
        }
        let greatest = *sums.pop()?.first().filter(|_| !self.count.is_zero())?;
        let mut marking = vec![0; self.places.len()];
        let mut node = 0;
        for ((level, &place), below) in self.levels.iter().zip(&*self.places).zip(sums.iter().rev()) {
            let edge = level.edges_of(node).iter().max_by_key(|edge| through(edge, place, below))?;
            marking[place] = edge.tokens.into();
            node = edge.child as usize;
        }
        Some((greatest, marking))
    }

    /// Whether some member has, in each place, tokens within its range.
    pub fn meets(&self, ranges: &[RangeInclusive<i64>]) -> bool {
        let mut is_reached = vec![!self.count.is_zero()];
        for (level, &place) in self.places.iter().enumerate() {
            let mut below = vec![false; self.levels[level + 1].sizes.len()];
            for (edges, _) in self.levels[level].nodes().zip(&is_reached).filter(|(_, is_reached)| **is_reached) {
                ticks::spend(3 * edges.len());
                for edge in edges.iter().filter(|edge| ranges[place].contains(&edge.tokens.into())) {
                    below[edge.child as usize] = true;
                }
            }
            ticks::spend(20 + is_reached.len());
            is_reached = below;
        }
        is_reached.contains(&true)
    }

    /// For each transition, how many members enable it.
    pub(super) fn enabling(&self, transitions: &[&[Effect]], budget: &Budget) -> Result<Vec<BigUint>, StopReason> {
        match self.count.bits() {
            0 => Ok(vec![BigUint::ZERO; transitions.len()]),
            ..=127 if !budget.tuning().counts_in_big_numbers => self.enabling_in::<u128>(transitions, budget),
            _ => self.enabling_in::<BigUint>(transitions, budget),
        }
    }

    /// Only the levels between a transition's first and last condition are gone through for it.
    fn enabling_in<N: Number>(&self, transitions: &[&[Effect]], budget: &Budget) -> Result<Vec<BigUint>, StopReason> {
        let sizes = self.sizes::<N>(budget)?;
        let mut paths = vec![vec![N::one()]];
        for level in 0..self.places.len() {
            paths.push(self.paths_below(level, &paths[level], None, budget)?);
        }
        let mut known = hashbrown::HashMap::new();
        let mut counts = Vec::new();
        for effects in transitions {
            let conditions = effects.iter().filter(|it| it.least > 0 || it.most < i64::MAX);
            let conditions = Vec::from_iter(conditions.map(|&it| Effect { change: 0, ..it }));
            if !known.contains_key(&conditions) {
                let mut level = conditions.first().map_or(0, |first| first.level);
                let mut open = paths[level].clone();
                for condition in &conditions {
                    while level <= condition.level {
                        let own = if level == condition.level { Some(condition) } else { None };
                        open = self.paths_below(level, &open, own, budget)?;
                        level += 1;
                    }
                }
                let mut count = N::zero();
                for (paths, size) in open.into_iter().zip(&sizes[level]) {
                    count += &(paths * size.clone());
                }
                known.insert(conditions.clone(), count);
            }
            counts.push(known[&conditions].clone().into());
        }
        Ok(counts)
    }

    /// From the paths to each node of a level, those to each node of the next that keep the condition.
    fn paths_below<N: Number>(
        &self,
        level: usize,
        paths: &[N],
        condition: Option<&Effect>,
        budget: &Budget,
    ) -> Result<Vec<N>, StopReason> {
        budget.spend(self.levels[level].work())?;
        let mut below = vec![N::zero(); self.levels[level + 1].ends.len()];
        for (node, paths) in paths.iter().enumerate().filter(|(_, paths)| !paths.is_zero()) {
            for edge in self.levels[level].edges_of(node) {
                if condition.is_none_or(|condition| condition.allows(edge.tokens.into())) {
                    below[edge.child as usize] += paths;
                }
            }
        }
        Ok(below)
    }

    /// The member at this position of the diagram's own order.
    pub fn member(&self, mut rank: u128) -> Option<Marking> {
        if self.count.is_zero() {
            return None;
        }
        let mut marking = vec![0; self.places.len()];
        let mut node = 0;
        for (level, &place) in self.places.iter().enumerate() {
            let ranks = self.levels[level].ranks_of(node, &self.levels[level + 1]);
            let index = ranks.partition_point(|&first| first <= rank) - 1;
            let edge = self.levels[level].edges_of(node)[index];
            rank -= ranks[index];
            marking[place] = edge.tokens.into();
            node = edge.child as usize;
        }
        if rank == 0 { Some(marking) } else { None }
    }

    /// The position of a member, or `u128::MAX` if it is further on. `None` if the marking is no member.
    pub fn rank(&self, marking: &[i64]) -> Option<u128> {
        if self.count.is_zero() {
            return None;
        }
        let mut rank = 0u128;
        let mut node = 0;
        for (level, &place) in self.places.iter().enumerate() {
            let edges = self.levels[level].edges_of(node);
            let index = edges.binary_search_by_key(&marking[place], |edge| edge.tokens.into()).ok()?;
            rank = rank.saturating_add(self.levels[level].ranks_of(node, &self.levels[level + 1])[index]);
            node = edges[index].child as usize;
        }
        Some(rank)
    }
}
