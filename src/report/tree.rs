//! The branching tree of the paper's Figure 3, as data, as DOT and as a table.

use std::collections::HashMap;
use std::io::{self, Write};

use serde_json::{Map, Value, json};

use crate::collections::dominance::Dominance;
use crate::engines::interface::tree::{Branch, TreeNode};
use crate::formats::exports::dot;
use crate::model::{Counts, Net, NodeKind, names};

#[derive(Debug, Clone)]
pub struct Tree {
    /// In order of number, each with whether its solution is minimal among those of the tree.
    nodes: Vec<(TreeNode, bool)>,
    solutions: HashMap<usize, Counts>,
}

impl Tree {
    pub fn new(mut nodes: Vec<TreeNode>, net: &Net) -> Self {
        nodes.sort_by(|a, b| a.solution.cmp(&b.solution));
        let solutions = nodes.iter().filter_map(|node| Some((node.number, node.solution.clone()?))).collect();
        let mut minimal = Dominance::new(net.transition_count());
        let mut is_minimal =
            |node: &TreeNode| node.solution.as_ref().is_some_and(|counts| minimal.admit(0, counts.entries()));
        let mut nodes: Vec<_> =
            nodes.into_iter().map(|node| (is_minimal(&node), node)).map(|(minimal, node)| (node, minimal)).collect();
        nodes.sort_by_key(|(node, _)| node.number);
        Self { nodes, solutions }
    }

    /// What the edge into a node adds to its parent's constraints. The last part tells the siblings apart.
    fn constraints(&self, node: &TreeNode, name: impl Fn(usize) -> String) -> Vec<String> {
        let Some((counts, branch)) =
            node.parent.and_then(|(parent, branch)| Some((self.solutions.get(&parent)?, branch)))
        else {
            return Vec::new();
        };
        let (before, last) = match branch {
            Branch::Below(t) => (t, format!("{} < {}", name(t), counts.get(t))),
            Branch::NonMinimal => (usize::MAX, format!("length > {}", counts.length())),
        };
        counts
            .iter()
            .take_while(|&(t, _)| t < before)
            .map(|(t, count)| format!("{} >= {count}", name(t)))
            .chain([last])
            .collect()
    }

    /// The part of the edge's constraint that tells a node from its siblings.
    pub fn short_constraint(&self, node: &TreeNode, net: &Net) -> String {
        self.constraints(node, |t| net.shown(NodeKind::Transition, t).into()).pop().unwrap_or_default()
    }

    /// The nodes with a solution, parents first, each with its vector and whether that is minimal.
    pub fn feasible(&self) -> impl Iterator<Item = (&TreeNode, &Counts, bool)> {
        self.nodes.iter().filter_map(|(node, minimal)| Some((node, node.solution.as_ref()?, *minimal)))
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn to_json(&self, net: &Net) -> Value {
        let id = |t: usize| net.id(NodeKind::Transition, t);
        let node = |(node, minimal): &(TreeNode, bool)| {
            let counts = node
                .solution
                .as_ref()
                .map(|counts| Map::from_iter(counts.iter().map(|(t, count)| (id(t).into(), count.into()))));
            json!({
                "node": node.number,
                "parent": node.parent.map(|(parent, _)| parent),
                "constraints": self.constraints(node, |t| names::spelt(id(t)).into_owned()),
                "feasible": counts.is_some(),
                "minimal": counts.as_ref().map(|_| minimal),
                "counts": counts,
            })
        };
        self.nodes.iter().map(node).collect()
    }

    /// As in the paper, only feasible nodes are drawn, and non-minimal ones are grey.
    pub fn write_dot(&self, net: &Net, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "digraph tree {{\n  node [shape=box, style=filled];")?;
        for (node, counts, minimal) in self.feasible() {
            let label =
                dot::label([&*format!("node {}, length {}", node.number, counts.length()), &counts.describe(net)]);
            writeln!(
                out,
                "  n{} [label={label}, fillcolor={}];",
                node.number,
                if minimal { "white" } else { "lightgray" }
            )?;
            if let Some((parent, _)) = node.parent {
                writeln!(
                    out,
                    "  n{parent} -> n{} [label={}];",
                    node.number,
                    dot::label([&*self.short_constraint(node, net)])
                )?;
            }
        }
        writeln!(out, "}}")
    }

    pub fn table(&self, net: &Net) -> String {
        let row = |(node, counts, minimal): (&TreeNode, &Counts, bool)| {
            let parent = node.parent.map_or(String::new(), |(parent, _)| parent.to_string());
            let minimal = if minimal { "yes" } else { "no" };
            vec![
                node.number.to_string(),
                parent,
                self.short_constraint(node, net),
                minimal.into(),
                counts.describe(net),
            ]
        };
        let table = super::columns(
            &["node", "parent", "branch", "minimal", "firing counts"],
            &[0, 1],
            self.feasible().map(row),
        );
        format!(
            "Branching tree: {}, {} of them feasible.\n{table}",
            names::plural(self.nodes.len(), "node"),
            self.solutions.len()
        )
    }
}
