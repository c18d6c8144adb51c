//! The data of a result's page.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::drawing;
use crate::model::{Arcs, Net, NodeKind, Predicate, Problem, Solution, names};
use crate::report::summary::{self, Summary};
use crate::report::tree::Tree;

/// What a page holds at most. The rest is left out, and the page says so.
const MOST_SOLUTIONS: usize = 2000;
const MOST_FIRINGS: usize = 1_000_000;
const MOST_TREE_NODES: usize = 400;
const LONGEST_FACT: usize = 600;

pub struct SolvePage {
    title: String,
    description: Option<String>,
    engine: &'static str,
    solutions: Vec<Solution>,
    firings: usize,
}

impl SolvePage {
    pub fn new(file: &str, description: Option<&str>, engine: &'static str) -> Self {
        let title = file.rsplit('/').next().unwrap_or(file).into();
        Self { title, description: description.map(String::from), engine, solutions: Vec::new(), firings: 0 }
    }

    pub fn add(&mut self, solution: Solution) {
        self.firings = self.firings.saturating_add(solution.length());
        if self.solutions.len() < MOST_SOLUTIONS && self.firings <= MOST_FIRINGS {
            self.solutions.push(solution);
        }
    }

    pub fn write(&self, problem: &Problem, summary: &Summary, out: &mut impl Write) -> io::Result<()> {
        let (net, positions) = (problem.net(), drawing::positions(problem.net()));
        // Numbers that can pass 2^53 are strings, which the script reads exactly.
        let solution = |solution: &Solution| {
            json!({"sequence": solution.witness.sequence, "source": solution.witness.source, "cost": solution.cost.to_string(),
                "minimal": solution.minimal, "waypointSteps": solution.waypoint_steps})
        };
        let marking = |marking: &Vec<i64>| -> Value {
            marking
                .iter()
                .enumerate()
                .filter(|entry| *entry.1 != 0)
                .map(|(place, tokens)| json!([place, tokens.to_string()]))
                .collect()
        };
        let left_out = summary.solutions - self.solutions.len();
        let versions: Vec<String> = summary::versions()
            .iter()
            .map(|(name, version)| format!("{name} {}", version.as_str().unwrap_or("")))
            .collect();
        let data = json!({
            "title": self.title,
            "description": self.description,
            "verdict": summary.verdict(problem),
            "complete": summary.stop.is_none(),
            "whyEmpty": summary.explanation(problem),
            "property": summary.property().map(|verdict| verdict.to_json(problem)),
            "facts": facts(problem),
            "footer": format!("Engine {}, {:.3} s; {}.", self.engine, summary.time.as_secs_f64(), versions.join(", ")),
            "net": net_data(net),
            "positions": positions.as_ref().ok(),
            "netNote": positions.as_ref().err(),
            "sources": problem.sources.iter().map(marking).collect::<Value>(),
            "waypointPlaces": problem.waypoints.iter().map(|set| mentioned_places(&set.predicates, &set.markings)).collect::<Value>(),
            "hasCosts": problem.has_costs(),
            "solutions": self.solutions.iter().map(solution).collect::<Value>(),
            "solutionsNote": (left_out > 0).then(|| {
                format!("This page holds the first {} solutions; {left_out} more are left out. Use --format csv or jsonl for all.", self.solutions.len())
            }),
            "tree": summary.tree.as_ref().map(|tree| self.tree_data(tree, net)),
        });
        super::write_page(include_str!("solve.html"), &data, &[include_str!("net.js"), include_str!("solve.js")], out)
    }

    fn tree_data(&self, tree: &Tree, net: &Net) -> Value {
        let nodes = tree.feasible().take(MOST_TREE_NODES).map(|(node, counts, minimal)| {
            json!({"number": node.number, "parent": node.parent.map(|(parent, _)| parent), "branch": tree.short_constraint(node, net),
                "minimal": minimal, "counts": counts.describe(net),
                "solution": self.solutions.binary_search_by(|solution| solution.counts.cmp(counts)).ok()})
        });
        let (nodes, feasible) = (nodes.collect::<Vec<_>>(), tree.feasible().count());
        let drawn = if feasible > nodes.len() {
            format!("Only the first {} are drawn", nodes.len())
        } else {
            "Those are drawn".into()
        };
        let note = format!(
            "Of {}, {feasible} are feasible. {drawn}; grey ones are not minimal.",
            names::plural(tree.node_count(), "node")
        );
        json!({"nodes": nodes, "note": note})
    }
}

/// The problem as `(title, text)` rows.
fn facts(problem: &Problem) -> Vec<(String, String)> {
    let net = problem.net();
    let mut facts = vec![
        (
            "Net".into(),
            format!(
                "{}, {}",
                names::plural(net.place_count(), "place"),
                names::plural(net.transition_count(), "transition")
            ),
        ),
        ("Bound".into(), format!("K = {}, {} solutions", problem.bound, problem.mode.name())),
        ("Source".into(), problem.sources.iter().map(|source| net.describe(source)).collect::<Vec<_>>().join(" or ")),
        ("Target".into(), problem.target.describe(net)),
    ];
    facts.extend((1..).zip(&problem.waypoints).map(|(number, set)| (format!("Waypoint {number}"), set.describe(net))));
    facts.extend(
        (problem.waypoints.len() > 1)
            .then(|| ("Order".into(), if problem.ordered { "as numbered" } else { "any" }.into())),
    );
    for (title, predicates) in [("Always", &problem.always), ("Counts", &problem.counts)] {
        facts.extend(predicates.iter().map(|predicate| (title.into(), predicate.text.clone())));
    }
    let priced = problem.costs.iter().enumerate().filter(|entry| *entry.1 != 1);
    let costs: Vec<String> =
        priced.map(|(t, cost)| format!("{}: {cost}", net.shown(NodeKind::Transition, t))).collect();
    facts.extend((!costs.is_empty()).then(|| ("Costs".into(), format!("{}; others 1", costs.join(", ")))));
    if !problem.after.is_empty() {
        let fired: Vec<&str> = problem.after.iter().map(|&t| net.shown(NodeKind::Transition, t as usize)).collect();
        facts.push(("After".into(), fired.join(", ")));
    }
    facts.extend(problem.max_cost.map(|most| ("Most cost".into(), most.to_string())));
    for (_, text) in &mut facts {
        if let Some((end, _)) = text.char_indices().nth(LONGEST_FACT) {
            text.replace_range(end.., "… (the rest is left out)");
        }
    }
    facts
}

fn net_data(net: &Net) -> Value {
    let arcs = |arcs: &Arcs| arcs.iter().map(|(place, weight)| json!([place, weight.to_string()])).collect::<Value>();
    let transition = |t: usize| {
        let sides = &net.arcs[t];
        json!({"name": net.shown(NodeKind::Transition, t), "pre": arcs(&sides.pre), "post": arcs(&sides.post), "inhibit": arcs(&sides.inhibit)})
    };
    json!({
        "places": (0..net.place_count()).map(|place| net.shown(NodeKind::Place, place)).collect::<Value>(),
        "transitions": (0..net.transition_count()).map(transition).collect::<Value>(),
    })
}

/// The places that a predicate speaks of, or that a listed marking has tokens in.
fn mentioned_places(predicates: &[Predicate], markings: &[Vec<i64>]) -> Value {
    let in_predicates = predicates
        .iter()
        .flat_map(|predicate| predicate.formula.atoms())
        .flat_map(|atom| &atom.terms)
        .map(|term| term.0);
    let marked = markings.iter().flat_map(|marking| (0..marking.len()).filter(|&place| marking[place] > 0));
    std::collections::BTreeSet::from_iter(in_predicates.chain(marked)).into_iter().collect()
}
