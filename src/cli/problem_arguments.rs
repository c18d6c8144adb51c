//! The flags that say how to read a net, and those that state or override a problem.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow, bail};
use clap::Args;
use serde_json::{Map, Value, json};

use super::arguments::choice;
use super::terminal;
use crate::builder::parse;
use crate::check::side::Asked;
use crate::formats::nets::reading::{Feature, ReadOptions};
use crate::formats::questions::spec::{self, Spec};
use crate::formats::questions::{log, predicate, property};
use crate::formats::results::{StoredReading, StoredResult};
use crate::formats::text::source::Source;
use crate::formats::text::{json, number};
use crate::model::{
    Marking, MarkingSet, Mode, Net, NodeKind, Observation, Predicate, Problem, distinct, limits, names,
};
use crate::report::summary;

#[derive(Args)]
#[command(next_help_heading = "Reading the net")]
pub struct Reading {
    /// Which net to read from a PNML or GreatSPN file that holds several
    #[arg(long, value_name = "ID")]
    net_id: Option<String>,
    /// Drop what firecount does not model, knowing that more sequences become legal
    #[arg(long, value_name = "FEATURE", value_delimiter = ',', value_parser = choice(&Feature::ALL, Feature::name))]
    ignore: Vec<Feature>,
    /// The encoding of files that are not UTF-8 and do not mark theirs, such as windows-1252
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// The Post matrix, where the net's file is a Pre matrix in CSV
    #[arg(long, value_name = "FILE")]
    post: Option<PathBuf>,
    /// The initial marking, where the net's file is a Pre matrix in CSV
    #[arg(long, value_name = "FILE")]
    initial: Option<PathBuf>,
}

impl Reading {
    pub fn spec(&self, path: &Path) -> Result<Spec> {
        self.spec_as_for(path, &StoredReading::default())
    }

    /// What these flags leave open is as `earlier` has it.
    fn spec_as_for(&self, path: &Path, earlier: &StoredReading) -> Result<Spec> {
        let ignored_earlier = Feature::ALL.into_iter().filter(|it| earlier.ignore.iter().any(|name| name == it.name()));
        let options = ReadOptions {
            encoding: self.encoding.clone().or(earlier.encoding.clone()),
            net_id: self.net_id.clone().or(earlier.net_id.clone()),
            ignore: self.ignore.iter().copied().chain(ignored_earlier).collect(),
            post: self.post.clone(),
            initial: self.initial.clone(),
        };
        let spec = Spec::read(path, &options)?;
        for warning in &spec.remarks.warnings {
            terminal::note(format!("{}: {warning}", spec.name));
        }
        Ok(spec)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bound {
    Steps(usize),
    Auto,
    Unlimited,
}

fn bound(text: &str) -> Result<Bound, String> {
    match (text, text.parse()) {
        ("auto", _) => Ok(Bound::Auto),
        ("none", _) => Ok(Bound::Unlimited),
        (_, Ok(steps)) if steps <= limits::BOUND => Ok(Bound::Steps(steps)),
        _ => Err(format!("the bound must be `auto`, `none` or a whole number from 0 to {}", limits::BOUND)),
    }
}

fn cost(text: &str) -> Result<i64, String> {
    if number::is_fraction(text) { Err(format!("it {}", number::SCALE_COSTS)) } else { number::natural(text) }
}

/// Everything about a problem but `--counts`, which `sequences` uses for its vector.
#[derive(Args)]
#[command(next_help_heading = "The problem (these override the spec)")]
pub struct Query {
    /// A spec, or a net in PNML, Tina, GreatSPN, LoLA, MATLAB, CSV or JSON; - for standard input
    #[arg(value_name = "SPEC|NET", help_heading = None::<&str>)]
    pub file: PathBuf,
    /// The most firings in a sequence; `auto` takes the least K that has a solution, and `none` allows any length
    #[arg(short = 'k', long, value_name = "K", value_parser = bound, allow_negative_numbers = true)]
    pub bound: Option<Bound>,
    /// Where to end: a predicate, or in JSON a marking or a list; repeat for a union
    #[arg(long, value_name = "SET", allow_hyphen_values = true)]
    target: Vec<String>,
    /// Take the target from a contest XML file or a LoLA formula: where EF holds, or where AG fails
    #[arg(long, value_name = "FILE", conflicts_with = "target")]
    property: Option<PathBuf>,
    /// Which property of that file: its id, or the end of it such as 07
    #[arg(long, value_name = "ID", requires = "property")]
    property_id: Option<String>,
    /// A marking to start from, in JSON; repeat for several
    #[arg(long, value_name = "MARKING")]
    source: Vec<String>,
    /// A waypoint, written like a target; repeat for several
    #[arg(long, value_name = "SET", allow_hyphen_values = true)]
    via: Vec<String>,
    /// Meet the waypoints in the order given
    #[arg(long, overrides_with = "unordered")]
    ordered: bool,
    /// Meet the waypoints in any order
    #[arg(long)]
    unordered: bool,
    /// A predicate that every marking on the way must keep; repeat for several
    #[arg(long, value_name = "PREDICATE", allow_hyphen_values = true)]
    always: Vec<String>,
    /// What has fired already, as t,u,.., a JSON list or @FILE; only sequences that start so count
    #[arg(long, value_name = "TRANSITIONS", allow_hyphen_values = true)]
    after: Vec<String>,
    /// The event that each transition shows, in JSON, the others being silent; or `labels` for the net's own
    #[arg(long, value_name = "JSON|labels")]
    events: Option<String>,
    /// What was seen, as a,b,.., a JSON list or @FILE; only sequences whose events spell that count
    #[arg(long, value_name = "EVENTS", allow_hyphen_values = true)]
    observed: Option<String>,
    /// The transitions that no supervisor can stop, for supervise, moves and markings --on-the-way
    #[arg(long, value_name = "TRANSITIONS", allow_hyphen_values = true)]
    uncontrollable: Vec<String>,
    /// The cost of each firing, in JSON; 1 where not given
    #[arg(long, value_name = "JSON")]
    costs: Option<String>,
    /// The most that a solution may cost
    #[arg(long, value_name = "N", value_parser = cost)]
    max_cost: Option<i64>,
    /// Which solutions to report [default: minimal]
    #[arg(long, value_name = "MODE", value_parser = choice(&Mode::ALL, Mode::name))]
    solutions: Option<Mode>,
    #[command(flatten)]
    pub reading: Reading,
}

impl Query {
    /// The spec with the flags applied. Under `-k auto` the bound is still to be found.
    pub fn spec(&self) -> Result<Spec> {
        let spec = self.spec_for_supervisor()?;
        if !spec.problem.uncontrollable.is_empty() {
            terminal::note(
                "uncontrollable transitions are like any other here; only supervise, moves and markings --on-the-way or --cannot-finish heed them",
            );
        }
        Ok(spec)
    }

    fn spec_for_supervisor(&self) -> Result<Spec> {
        self.applied_to(self.reading.spec(&self.file)?)
    }

    fn applied_to(&self, mut spec: Spec) -> Result<Spec> {
        let net = &*Arc::clone(&spec.problem.net);
        let problem = &mut spec.problem;
        if let Some(bound) = self.bound {
            problem.bound = if let Bound::Steps(steps) = bound { steps } else { 0 };
            spec.has_bound = bound != Bound::Unlimited;
        }
        if let Some(path) = &self.property {
            let source = Source::read(path, self.reading.encoding.as_deref())?;
            let question = property::read_one(&source, self.property_id.as_deref(), net)?;
            problem.target = question.target.into();
            spec.has_own_target = true;
            spec.truth_if_reached = Some(question.truth_if_reached);
        } else if !self.target.is_empty() {
            problem.target = self.target(net)?;
            spec.has_own_target = true;
            spec.truth_if_reached = None;
        }
        if spec.truth_if_reached == Some(false) {
            terminal::note("the solutions are counterexamples: each shows that the property is false");
        }
        override_sources(&mut problem.sources, &self.source, net)?;
        if !self.via.is_empty() {
            problem.waypoints = self.via.iter().map(|text| marking_set("--via", text, net)).collect::<Result<_>>()?;
        }
        override_predicates(&mut problem.always, "--always", &self.always, net, NodeKind::Place)?;
        if let Some(costs) = &self.costs {
            problem.costs = json::read(&Source::flag("--costs", costs), |value| {
                spec::by_name(value, net, NodeKind::Transition, 1)
            })?;
        }
        if !self.after.is_empty() {
            let mut names = Vec::new();
            for text in &self.after {
                names.extend(self.logged("--after", text, |name| net.find(NodeKind::Transition, name).map(drop))?);
            }
            problem.after = problem.transitions_named(names.iter().map(String::as_str))?;
        }
        if self.events.is_some() || self.observed.is_some() {
            problem.observation = self.observation(&problem.observation, net)?;
        }
        if !self.uncontrollable.is_empty() {
            let names = transition_names("--uncontrollable", &self.uncontrollable, net)?;
            *problem = problem.with_uncontrollable(names.iter().map(String::as_str))?;
        }
        if let Some(note) = predicate::deadlock_warning(problem, &[]) {
            terminal::note(note);
        }
        problem.ordered = self.ordered || (problem.ordered && !self.unordered);
        problem.max_cost = self.max_cost.or(problem.max_cost);
        problem.mode = self.solutions.unwrap_or(problem.mode);
        for (number, source) in (1..).zip(&problem.sources).filter(|_| problem.sources.len() > 1) {
            if let Some(broken) = problem.first_broken(source) {
                let constraint = names::printable(&problem.always[broken].text);
                terminal::note(format!(
                    "source {number} already breaks always {constraint}, so no solution starts there"
                ));
                break;
            }
        }
        Ok(spec)
    }

    fn observation(&self, of_spec: &Observation, net: &Net) -> Result<Observation> {
        let events = match self.events.as_deref() {
            Some("labels") => Some(net.label_events().map_err(|cause| anyhow!("--events: {cause}"))?),
            Some(text) => Some(json::read(&Source::flag("--events", text), |value| spec::events(value, net))?),
            None => None,
        };
        let mistake = |cause| anyhow!("observed: {cause}");
        let Some(text) = &self.observed else { return of_spec.changed(events, None).map_err(mistake) };
        let wordless = of_spec.changed(events, Some(Vec::new())).map_err(mistake)?;
        let word = self.logged("--observed", text, |name| wordless.find(name).map(drop))?;
        wordless.changed(None, Some(word)).map_err(mistake)
    }

    /// The names in a flag, or in the file that it gives as `@FILE`. `find` says what is wrong with an unknown one.
    fn logged(&self, flag: &str, text: &str, find: impl Fn(&str) -> Result<(), String>) -> Result<Vec<String>> {
        let Err(cause) = find(text) else { return Ok(vec![text.into()]) };
        if let Some(path) = text.strip_prefix('@') {
            return Ok(log::read(&Source::read(Path::new(path), self.reading.encoding.as_deref())?, find)?);
        } else if Path::new(text).is_file() {
            bail!("{flag}: {cause}\nTo read the file of this name, write @{}", names::printable(text));
        }
        listed(flag, text)
    }

    fn target(&self, net: &Net) -> Result<MarkingSet> {
        let mut union = MarkingSet::default();
        for text in &self.target {
            let set = marking_set("--target", text, net)?;
            union.markings.extend(set.markings);
            union.predicates.extend(set.predicates);
        }
        Ok(MarkingSet { markings: distinct(union.markings), ..union })
    }
}

#[derive(Args)]
pub struct ProblemArguments {
    #[command(flatten)]
    pub query: Query,
    /// A predicate over transition names that the count vector must keep; repeat for several
    #[arg(
        long,
        value_name = "PREDICATE",
        allow_hyphen_values = true,
        help_heading = "The problem (these override the spec)"
    )]
    counts: Vec<String>,
}

impl ProblemArguments {
    pub fn spec(&self) -> Result<Spec> {
        self.with_counts(self.query.spec()?)
    }

    /// The problem that a result answers, if flags have set a part of it. These flags come first.
    pub fn problem_of(&self, result: &StoredResult) -> Result<Arc<Problem>> {
        let mut spec = self.query.reading.spec_as_for(&self.query.file, &result.problem.reading)?;
        let mut recorded = result.problem.overridden();
        recorded.retain(|key, _| !self.overrides().contains(&key.as_str()));
        let bound_is_dropped =
            result.problem.overrides.iter().any(|key| key == "bound") && result.problem.has_no_bound();
        spec.has_bound &= !bound_is_dropped;
        spec.take_recorded(&result.name, recorded)?;
        let mut spec = self.with_counts(self.query.applied_to(spec)?)?;
        if self.query.bound == Some(Bound::Auto) {
            spec.take_recorded(
                &result.name,
                result.problem.overridden().into_iter().filter(|it| it.0 == "bound").collect(),
            )?;
        }
        if result.markings.is_some() && result.fingerprint.is_none() {
            spec.has_target = true;
        }
        Ok(if result.plan.is_some() || result.problem.has_no_bound() {
            spec.finish_with_any_bound()
        } else {
            spec.finish()
        }?
        .into())
    }

    /// The keys of the question that these flags set.
    pub fn overrides(&self) -> Vec<&'static str> {
        let query = &self.query;
        let flags = [
            ("bound", query.bound.is_some()),
            ("source", !query.source.is_empty()),
            ("target", !query.target.is_empty() || query.property.is_some()),
            ("waypoints", !query.via.is_empty()),
            ("ordered", query.ordered || query.unordered),
            ("always", !query.always.is_empty()),
            ("counts", !self.counts.is_empty()),
            ("costs", query.costs.is_some()),
            ("max_cost", query.max_cost.is_some()),
            ("solutions", query.solutions.is_some()),
            ("after", !query.after.is_empty()),
            ("events", query.events.is_some()),
            ("observed", query.observed.is_some()),
        ];
        flags.into_iter().filter(|flag| flag.1).map(|flag| flag.0).collect()
    }

    /// The start of a JSON result, which also records these flags.
    pub fn header(&self, problem: &Problem, engine: &str) -> Map<String, Value> {
        let mut header = summary::header(problem, engine);
        let reading = &self.query.reading;
        header["problem"]["overrides"] = self.overrides().into();
        if self.query.bound == Some(Bound::Auto) {
            header["problem"]["bound_is_automatic"] = true.into();
        }
        if reading.net_id.is_some() || reading.encoding.is_some() || !reading.ignore.is_empty() {
            let ignore: Vec<&str> = reading.ignore.iter().map(|feature| feature.name()).collect();
            header["problem"]["reading"] =
                json!({"net_id": reading.net_id, "ignore": ignore, "encoding": reading.encoding});
        }
        header
    }

    fn with_counts(&self, mut spec: Spec) -> Result<Spec> {
        override_predicates(
            &mut spec.problem.counts,
            "--counts",
            &self.counts,
            &spec.problem.net,
            NodeKind::Transition,
        )?;
        Ok(spec)
    }

    /// The whole problem, for commands that need a definite bound.
    pub fn problem(&self) -> Result<Arc<Problem>> {
        Ok(self.spec_without_auto()?.finish()?.into())
    }

    /// The same for a comparison. One of plans, or one under `-k none`, can do without a bound.
    pub fn problem_to_compare(&self, of_plans: bool) -> Result<(Problem, Asked)> {
        let spec = self.spec_without_auto()?;
        let problem = if of_plans || self.query.bound == Some(Bound::Unlimited) {
            spec.finish_with_any_bound()?
        } else {
            spec.finish()?
        };
        Ok((problem, if of_plans { Asked::Plan } else { Asked::List }))
    }

    pub fn spec_without_auto(&self) -> Result<Spec> {
        self.refuse_auto()?;
        self.spec()
    }

    /// For commands that heed uncontrollable transitions.
    pub fn spec_for_supervisor(&self) -> Result<Spec> {
        self.refuse_auto()?;
        self.with_counts(self.query.spec_for_supervisor()?)
    }

    fn refuse_auto(&self) -> Result<()> {
        if self.query.bound == Some(Bound::Auto) {
            bail!(
                "-k auto works with solve, count and prove only; give the K that it found, or for plan, markings and moves -k none"
            );
        }
        Ok(())
    }

    pub fn encoding(&self) -> Option<&str> {
        self.query.reading.encoding.as_deref()
    }
}

/// Each text is a name, a JSON list, or names between commas. An empty one has none, as a loop starts with.
pub fn transition_names(flag: &str, texts: &[String], net: &Net) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for text in texts {
        if net.lookup(NodeKind::Transition, text).is_some() {
            names.push(text.clone());
        } else {
            names.extend(listed(flag, text)?);
        }
    }
    Ok(names)
}

fn listed(flag: &str, text: &str) -> Result<Vec<String>> {
    if text.trim_start().starts_with('[') {
        return Ok(json::read(&Source::flag(flag, text), spec::texts)?);
    }
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    Ok(lines.flat_map(|line| line.split_terminator(',')).map(|name| name.trim().into()).collect())
}

fn is_json(text: &str) -> bool {
    text.trim_start().starts_with(['{', '[', '"'])
}

fn marking_set(flag: &str, text: &str, net: &Net) -> Result<MarkingSet> {
    Ok(match is_json(text) {
        true => json::read(&Source::flag(flag, text), |value| spec::marking_set(value, net))?,
        false => parse(text, net, flag, NodeKind::Place)?.into(),
    })
}

pub fn override_sources(sources: &mut Vec<Marking>, texts: &[String], net: &Net) -> Result<()> {
    let read = |text: &String| match is_json(text) {
        true => Ok(json::read(&Source::flag("--source", text), |value| spec::sources(value, net))?),
        false => Err(anyhow!("--source: expected a marking in JSON, such as '{{\"idle\": 2}}' or '[2, 0, 0]'")),
    };
    if !texts.is_empty() {
        *sources = distinct(texts.iter().map(read).collect::<Result<Vec<_>>>()?.concat());
    }
    Ok(())
}

pub fn override_predicates(
    predicates: &mut Vec<Predicate>,
    flag: &str,
    texts: &[String],
    net: &Net,
    variables: NodeKind,
) -> Result<()> {
    if !texts.is_empty() {
        *predicates = texts.iter().map(|text| parse(text, net, flag, variables)).collect::<Result<_, _>>()?;
    }
    Ok(())
}
