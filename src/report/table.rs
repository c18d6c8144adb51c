//! The list of solutions for people. Its columns have fixed widths, so that rows can stream.

use std::io::{self, Write};

use super::summary::Summary;
use super::trace;
use crate::model::{Mode, NodeKind, Problem, Solution, Witness, names};

pub struct SolutionTable<'a> {
    problem: &'a Problem,
    /// Whether each witness is spelt out step by step.
    with_traces: bool,
    rows: usize,
}

impl<'a> SolutionTable<'a> {
    pub fn new(problem: &'a Problem, with_traces: bool) -> Self {
        Self { problem, with_traces, rows: 0 }
    }

    pub fn solution(&mut self, solution: &Solution, combination: Option<&str>, out: &mut impl Write) -> io::Result<()> {
        let problem = self.problem;
        if self.rows == 0 {
            writeln!(out, "{}firing counts and witness", self.lead("#", "length", "cost", "minimal"))?;
        }
        self.rows += 1;
        let minimal = if solution.minimal { "yes" } else { "no" };
        let lead =
            self.lead(&self.rows.to_string(), &solution.length().to_string(), &solution.cost.to_string(), minimal);
        writeln!(out, "{lead}{}", solution.counts.describe(problem.net()))?;
        let indent = " ".repeat(lead.len());
        if let Some(combination) = combination {
            writeln!(out, "{indent}= {combination}")?;
        }
        if self.with_traces {
            return writeln!(out, "\n{}\n", trace::table(solution));
        }
        if problem.sources.len() > 1 {
            writeln!(out, "{indent}from {}", problem.net.describe(&problem.sources[solution.witness.source]))?;
        }
        if solution.length() > 0 {
            writeln!(out, "{indent}> {}", witness_line(problem, &solution.witness, &solution.waypoint_steps))?;
        }
        if problem.target.single().is_none() {
            writeln!(out, "{indent}ends in {}", problem.net.describe(&solution.end()))?;
        }
        Ok(())
    }

    pub fn finish(&self, summary: &Summary, out: &mut impl Write) -> io::Result<()> {
        let gap = if self.rows > 0 && !self.with_traces { "\n" } else { "" };
        writeln!(out, "{gap}{}", summary.verdict(self.problem))?;
        if let Some(words) = summary.explanation(self.problem) {
            writeln!(out, "{words}")?;
        }
        summary.tree.iter().try_for_each(|tree| writeln!(out, "\n{}", tree.table(self.problem.net())))
    }

    /// Cost and minimality are left out where they say nothing new.
    fn lead(&self, number: &str, length: &str, cost: &str, minimal: &str) -> String {
        let cost = if self.problem.has_costs() { format!("{cost:>6}  ") } else { String::new() };
        let minimal = if matches!(self.problem.mode, Mode::All | Mode::Cheapest) {
            format!("{minimal:7}  ")
        } else {
            String::new()
        };
        format!("{number:>4}  {length:>6}  {cost}{minimal}")
    }
}

/// The firings in order, with `[n]` where waypoint n is met.
pub fn witness_line(problem: &Problem, witness: &Witness, waypoint_steps: &[usize]) -> String {
    let mut words = Vec::new();
    for (step, &t) in (1..).zip(&witness.sequence) {
        words.push(names::word(problem.net.shown(NodeKind::Transition, t as usize)));
        words.extend((1..).zip(waypoint_steps).filter(|&(_, &met)| met == step).map(|(w, _)| format!("[{w}]").into()));
    }
    words.join(" ")
}
