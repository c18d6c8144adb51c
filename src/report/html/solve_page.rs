//! The data of a result's page.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::drawing;
use super::whole_set::WholeSet;
use crate::engines::Options;
use crate::error::Error;
use crate::model::{Arcs, Net, NodeKind, Predicate, Problem, Solution, names};
use crate::report::summary::{self, Summary};
use crate::report::totals::{short, spelt};
use crate::report::tree::Tree;

/// What a page holds at most. The rest is left out, and the page says so.
const MOST_SOLUTIONS: usize = 2000;
const MOST_FIRINGS: usize = 1_000_000;
const MOST_TREE_NODES: usize = 400;
const LONGEST_FACT: usize = 600;

const SCRIPTS: [&str; 6] = [
    include_str!("vendor/dagre.min.js"),
    include_str!("canvas.js"),
    include_str!("causal.js"),
    include_str!("net.js"),
    include_str!("solutions.js"),
    include_str!("solve.js"),
];

pub struct SolvePage {
    description: Option<String>,
    engine: &'static str,
    solutions: Vec<Solution>,
    firings: usize,
}

impl SolvePage {
    pub fn new(description: Option<&str>, engine: &'static str) -> Self {
        Self { description: description.map(String::from), engine, solutions: Vec::new(), firings: 0 }
    }

    pub fn add(&mut self, solution: Solution) {
        self.firings = self.firings.saturating_add(solution.length());
        if self.solutions.len() < MOST_SOLUTIONS && self.firings <= MOST_FIRINGS {
            self.solutions.push(solution);
        }
    }

    /// If the table cannot hold all solutions, this counts them first, within the limits of `options`.
    /// The whole page for solutions that are at hand.
    pub fn text(
        problem: &Problem,
        solutions: &[Solution],
        summary: &Summary,
        engine: &'static str,
        options: &Options,
    ) -> crate::error::Result<String> {
        let mut page = Self::new(None, engine);
        let mut html = Vec::new();
        for solution in solutions {
            page.add(solution.clone());
        }
        page.write(problem, summary, options, &mut html).map_err(|error| Error::Failure(error.to_string()))?;
        Ok(String::from_utf8_lossy(&html).into_owned())
    }

    pub fn write(
        &self,
        problem: &Problem,
        summary: &Summary,
        options: &Options,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let net = problem.net();
        let whole = WholeSet::find(problem, &self.solutions, summary, options);
        let rows =
            self.solutions.iter().map(|it| (None, it)).chain(whole.extras.iter().map(|(why, it)| (Some(*why), it)));
        let part = self.part_held(&whole, summary, options);
        // Numbers that can pass 2^53 are strings, which the script reads exactly.
        let solution = |(extra, solution): (Option<&str>, &Solution)| {
            json!({"extra": extra,"sequence": solution.witness.sequence, "source": solution.witness.source, "cost": solution.cost.to_string(),
                "minimal": solution.minimal || summary.plan.is_some(), "waypointSteps": solution.waypoint_steps,
                "end": if problem.target.single().is_none() { Some(cut_short(net.describe(&solution.end()))) } else { None }})
        };
        let marking = |marking: &Vec<i64>| -> Value {
            marking
                .iter()
                .enumerate()
                .filter(|entry| *entry.1 != 0)
                .map(|(place, tokens)| json!([place, tokens.to_string()]))
                .collect()
        };
        let versions: Vec<String> = summary::versions()
            .iter()
            .map(|(name, version)| format!("{name} {}", version.as_str().unwrap_or("")))
            .collect();
        let data = json!({
            "title": if net.name.is_empty() { "Solutions" } else { &net.name },
            "description": self.description,
            "banner": banner(problem, summary, &whole, part.is_some()),
            "whole": whole.to_json(problem),
            "hasOtherOrder": !(problem.waypoints.is_empty() && problem.always.is_empty() && problem.script().is_blank()),
            "facts": facts(problem, summary),
            "footer": format!("Engine {}, {:.3} s; {}.", self.engine, summary.time.as_secs_f64(), versions.join(", ")),
            "net": net_data(net),
            "positions": drawing::positions(net),
            "sources": problem.sources.iter().map(marking).collect::<Value>(),
            "waypointPlaces": problem.waypoints.iter().map(|set| mentioned_places(&set.predicates, &set.markings)).collect::<Value>(),
            "hasCosts": problem.has_costs(),
            "solutions": rows.map(solution).collect::<Value>(),
            "solutionsNote": part,
            "tree": summary.tree.as_ref().map(|tree| self.tree_data(tree, net)),
        });
        super::write_page(include_str!("solve.html"), &data, &SCRIPTS, out)
    }

    /// Which part of the set the table holds; `None` if it holds all.
    fn part_held(&self, whole: &WholeSet, summary: &Summary, options: &Options) -> Option<String> {
        let listed = self.solutions.len();
        let rows = self.solutions.len() + whole.extras.len();
        let is_whole = summary.plan.is_some() || (summary.stop.is_none() && listed == summary.solutions);
        if is_whole || whole.size() == Some(rows.into()) {
            return None;
        }
        let number = |count: usize| spelt(&count.into());
        let mut parts = vec![match (options.selection.sample, options.selection.by_cost) {
            (Some(_), _) => format!("{} of a uniform sample", number(listed)),
            (None, true) => format!("the first {} by cost", number(listed)),
            (None, false) => format!("the first {} by length", number(listed)),
        }];
        for (why, words) in [("cheap", "of the cheapest"), ("random", "drawn at random")] {
            match whole.extras.iter().filter(|extra| extra.0 == why).count() {
                0 => {}
                count => parts.push(format!("{count} {words}")),
            }
        }
        let of_all = whole.size().map_or("the solutions".into(), |size| format!("the {} solutions", short(&size)));
        let cheapest =
            if whole.has_cheapest { "It includes a cheapest one." } else { "A cheaper one may be left out." };
        Some(format!(
            "The table holds {} of {of_all}: {}. {cheapest} Sorting and filtering see only these rows.",
            number(rows),
            parts.join(", ")
        ))
    }

    fn tree_data(&self, tree: &Tree, net: &Net) -> Value {
        let nodes = tree.feasible().take(MOST_TREE_NODES).map(|(node, counts, minimal)| {
            json!({"number": node.number, "parent": node.parent.map(|(parent, _)| parent), "branch": tree.short_constraint(node, net),
                "minimal": minimal, "counts": counts.describe(net),
                "solution": self.solutions.binary_search_by(|solution| solution.counts.cmp(counts)).ok()})
        });
        let nodes = nodes.collect::<Vec<_>>();
        let feasible = tree.feasible().count();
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

/// A property's verdict comes first and sets the colour. Without one, only a whole list is green.
fn banner(problem: &Problem, summary: &Summary, whole: &WholeSet, is_cut: bool) -> Value {
    let amount = match whole.size() {
        Some(size) if is_cut => {
            let noun = problem.mode.noun();
            format!("Exactly {} {noun}s {}. The table below holds a part of them.", spelt(&size), problem.scope())
        }
        None if is_cut && summary.stop.is_none() => {
            format!("{} The table below holds only a part of it.", summary.verdict(problem))
        }
        _ => summary.verdict(problem),
    };
    let tone = match summary.property().map(|verdict| verdict.name(problem)) {
        Some("holds") => "good",
        Some("violated") => "bad",
        None if whole.size().is_some() && is_cut => "plain",
        None if summary.stop.is_none() && summary.solutions > 0 && !is_cut => "good",
        _ => "warn",
    };
    let lines = [summary.property().map(|verdict| verdict.words(problem)), Some(amount), summary.reason(problem)];
    let lines: Vec<String> = lines.into_iter().flatten().collect();
    json!({"tone": tone, "headline": lines[0], "details": lines[1..].join("\n")})
}

/// The problem as `(title, text)` rows.
fn facts(problem: &Problem, summary: &Summary) -> Vec<(String, String)> {
    let net = problem.net();
    let bound = if problem.is_unbounded { "none".into() } else { format!("K = {}", problem.bound) };
    let wanted =
        if summary.plan.is_some() { "one best plan".into() } else { format!("{} solutions", problem.mode.name()) };
    let mut facts = vec![
        (
            "Net".into(),
            format!(
                "{}, {}",
                names::plural(net.place_count(), "place"),
                names::plural(net.transition_count(), "transition")
            ),
        ),
        ("Bound".into(), format!("{bound}, {wanted}")),
        ("Source".into(), problem.sources.iter().map(|source| net.describe(source)).collect::<Vec<_>>().join(" or ")),
        ("Target".into(), problem.target.describe(net)),
    ];
    facts.extend((1..).zip(&problem.waypoints).map(|(number, set)| (format!("Waypoint {number}"), set.describe(net))));
    facts.extend(if problem.waypoints.len() > 1 {
        Some(("Order".into(), if problem.ordered { "as numbered" } else { "any" }.into()))
    } else {
        None
    });
    for (title, predicates) in [("Always", &problem.always), ("Counts", &problem.counts)] {
        facts.extend(predicates.iter().map(|predicate| (title.into(), predicate.text.clone())));
    }
    let priced = problem.costs.iter().enumerate().filter(|entry| *entry.1 != 1);
    let costs: Vec<String> =
        priced.map(|(t, cost)| format!("{}: {cost}", net.shown(NodeKind::Transition, t))).collect();
    if !costs.is_empty() {
        facts.push(("Costs".into(), format!("{}; others 1", costs.join(", "))));
    }
    if !problem.after.is_empty() {
        let fired: Vec<&str> = problem.after.iter().map(|&t| net.shown(NodeKind::Transition, t as usize)).collect();
        facts.push(("After".into(), fired.join(", ")));
    }
    if let Some(word) = &problem.observation.word {
        facts.push((
            "Observed".into(),
            Vec::from_iter(word.iter().map(|&event| problem.observation.name(event))).join(", "),
        ));
    }
    facts.extend(problem.max_cost.map(|most| ("Most cost".into(), most.to_string())));
    facts.into_iter().map(|(title, text)| (title, cut_short(text))).collect()
}

fn cut_short(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(LONGEST_FACT) {
        text.replace_range(end.., "… (the rest is left out)");
    }
    text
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
