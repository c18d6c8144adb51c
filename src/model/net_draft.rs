//! Putting a net together, with the checks that every reader needs.

use std::collections::BTreeMap;

use super::{Arcs, Net, Node, NodeKind, Transition, limits, names};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ArcKind {
    Pre,
    Post,
    Inhibit,
    /// The transition needs the tokens, and does not take them.
    Read,
}

/// A net under construction. Its errors are bare causes, to which a reader adds the location.
#[derive(Debug, Clone, Default)]
pub struct NetDraft {
    invisible: Vec<usize>,
    net: Net,
    arcs: Vec<[BTreeMap<usize, i64>; 4]>,
    capacities: BTreeMap<usize, i64>,
}

impl NetDraft {
    /// The net so far, for looking nodes up. It has no arcs yet.
    pub fn net(&self) -> &Net {
        &self.net
    }

    pub fn index_of(&self, kind: NodeKind, id: &str) -> Option<usize> {
        self.net.nodes[kind as usize].by_id.get(id).copied()
    }

    /// Adds an empty place or a transition without arcs.
    pub fn add_node(&mut self, kind: NodeKind, node: Node) -> Result<usize, String> {
        let nodes = &mut self.net.nodes[kind as usize];
        let index = nodes.list.len();
        if index == limits::NODES {
            return Err(format!("the net has more than {} {}s, which is the limit", limits::NODES, kind.word()));
        }
        if nodes.by_id.insert(node.id.clone(), index).is_some() {
            return Err(format!("duplicate {} {}", kind.word(), names::quoted(&node.id)));
        }
        nodes.list.push(node);
        match kind {
            NodeKind::Place => self.net.initial.push(0),
            NodeKind::Transition => self.arcs.push(Default::default()),
        }
        Ok(index)
    }

    /// Whatever its label, the transition shows no event.
    pub fn make_invisible(&mut self, transition: usize) {
        self.invisible.push(transition);
    }

    pub fn set_label(&mut self, kind: NodeKind, index: usize, label: String) {
        self.net.nodes[kind as usize].list[index].label = Some(label);
    }

    pub fn add_tokens(&mut self, place: usize, tokens: i64) -> Result<(), String> {
        self.net.initial[place] = checked_sum(self.net.initial[place], tokens)?;
        Ok(())
    }

    /// Parallel arcs add up; of parallel inhibitor or read arcs the strictest holds.
    pub fn add_arc(&mut self, kind: ArcKind, place: usize, transition: usize, weight: i64) -> Result<(), String> {
        let arcs = &mut self.arcs[transition];
        if kind == ArcKind::Inhibit {
            arcs[kind as usize].entry(place).and_modify(|old| *old = weight.min(*old)).or_insert(weight);
        } else if weight > 0 {
            let total = arcs[kind as usize].entry(place).or_insert(0);
            *total = if kind == ArcKind::Read { weight.max(*total) } else { checked_sum(*total, weight)? };
        }
        // What is read is given back with the output.
        let weight_of = |kind: ArcKind| arcs[kind as usize].get(&place).copied().unwrap_or(0);
        checked_sum(weight_of(ArcKind::Read), weight_of(ArcKind::Post)).map(drop)
    }

    /// Bars every firing that would leave more than `capacity` tokens, by inhibitor arcs.
    pub fn set_capacity(&mut self, place: usize, capacity: i64) -> Result<(), String> {
        let tokens = self.net.initial[place];
        if tokens > capacity {
            let name = names::quoted(self.net.id(NodeKind::Place, place));
            return Err(format!("place {name} starts with {tokens} tokens, above its capacity of {capacity}"));
        }
        self.capacities.insert(place, capacity);
        Ok(())
    }

    pub fn finish(mut self) -> Net {
        for [mut pre, mut post, mut inhibit, read] in self.arcs {
            for (place, needed) in read {
                let taken = pre.entry(place).or_insert(0);
                if needed > *taken {
                    *post.entry(place).or_insert(0) += needed - *taken;
                    *taken = needed;
                }
            }
            let mut effect = post.clone();
            for (&place, &weight) in &pre {
                *effect.entry(place).or_insert(0) -= weight;
            }
            effect.retain(|_, change| *change != 0);
            for (&place, &gain) in effect.iter().filter(|&(_, &change)| change > 0) {
                if let Some(capacity) = self.capacities.get(&place) {
                    let barred_from = (capacity - gain + 1).max(0);
                    inhibit.entry(place).and_modify(|old| *old = barred_from.min(*old)).or_insert(barred_from);
                }
            }
            let [pre, post, inhibit, effect] = [pre, post, inhibit, effect].map(Arcs::from_iter);
            self.net.arcs.push(Transition { pre, post, inhibit, effect });
        }
        self.net.capacities = self.capacities.into_iter().collect();
        let is_labelled = |node: &Node| node.label.as_ref().is_some_and(|label| !label.is_empty());
        self.net.is_labelled = self.net.nodes(NodeKind::Transition).iter().map(is_labelled).collect();
        for &t in &self.invisible {
            self.net.is_labelled[t] = false;
        }
        for nodes in &mut self.net.nodes {
            for (index, node) in nodes.list.iter_mut().enumerate() {
                node.label.take_if(|label| label.is_empty() || *label == node.id);
                if let Some(label) = &node.label {
                    nodes.by_label.entry(label.clone()).and_modify(|only| *only = None).or_insert(Some(index));
                }
            }
        }
        self.net
    }
}

fn checked_sum(a: i64, b: i64) -> Result<i64, String> {
    a.checked_add(b).filter(|&sum| sum <= limits::NUMBER).ok_or_else(|| "the total is above the limit of 2^62".into())
}

/// Builds a [`Net`]. Places come before the transitions that use them; the first mistake is
/// reported by [`build`](Self::build).
#[derive(Debug, Clone, Default)]
#[must_use]
#[non_exhaustive]
pub struct NetBuilder {
    draft: NetDraft,
    mistake: Option<String>,
}

impl Net {
    /// Starts an empty net.
    pub fn builder() -> NetBuilder {
        NetBuilder::default()
    }
}

impl NetBuilder {
    /// Adds a place with its initial tokens.
    pub fn place(self, name: &str, tokens: u64) -> Self {
        self.attempt(name, |draft| {
            let place = draft.add_node(NodeKind::Place, Node::named(name))?;
            draft.add_tokens(place, within_limit(tokens)?)
        })
    }

    /// Adds a transition that takes `pre` and gives `post`, both as `(place, weight)`.
    pub fn transition<'a>(
        self,
        name: &str,
        pre: impl IntoIterator<Item = (&'a str, u64)>,
        post: impl IntoIterator<Item = (&'a str, u64)>,
    ) -> Self {
        self.attempt(name, |draft| {
            let transition = draft.add_node(NodeKind::Transition, Node::named(name))?;
            let inputs = pre.into_iter().map(|arc| (ArcKind::Pre, arc));
            inputs.chain(post.into_iter().map(|arc| (ArcKind::Post, arc))).try_for_each(|(kind, (place, weight))| {
                draft.add_arc(kind, draft.net.find(NodeKind::Place, place)?, transition, within_limit(weight)?)
            })
        })
    }

    /// Lets `transition` fire only while `place` holds fewer than `weight` tokens.
    pub fn inhibitor(self, transition: &str, place: &str, weight: u64) -> Self {
        self.attempt(transition, |draft| {
            let place = draft.net.find(NodeKind::Place, place)?;
            let transition = draft.net.find(NodeKind::Transition, transition)?;
            draft.add_arc(ArcKind::Inhibit, place, transition, within_limit(weight)?)
        })
    }

    /// The net, or the first mistake: a duplicate or unknown name, or a number above 2^62.
    pub fn build(self) -> Result<Net> {
        self.mistake.map_or_else(|| Ok(self.draft.finish()), |mistake| Err(Error::Input(mistake)))
    }

    fn attempt(mut self, name: &str, step: impl FnOnce(&mut NetDraft) -> Result<(), String>) -> Self {
        if self.mistake.is_none() {
            self.mistake = step(&mut self.draft).err().map(|cause| format!("{}: {cause}", names::quoted(name)));
        }
        self
    }
}

fn within_limit(number: u64) -> Result<i64, String> {
    checked_sum(0, i64::try_from(number).unwrap_or(i64::MAX))
}
