//! The spec: a problem as JSON.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::json::{self, Json};
use super::net_file::{self, Feature, Format, ReadOptions, Remarks};
use super::source::Source;
use super::{inline_net, predicate};
use crate::error::{Error, Result};
use crate::model::{Marking, MarkingSet, Mode, Net, NodeKind, Predicate, Problem, limits, names};

const KEYS: [&str; 13] = [
    "$schema",
    "description",
    "net",
    "bound",
    "source",
    "target",
    "waypoints",
    "ordered",
    "always",
    "counts",
    "costs",
    "max_cost",
    "solutions",
];

/// A problem as a file gives it, before flags fill in or override its parts.
#[derive(Debug, Clone)]
pub struct Spec {
    /// The file's name, for messages.
    pub name: String,
    pub description: Option<String>,
    pub problem: Problem,
    pub has_bound: bool,
    pub has_target: bool,
    pub net_format: Format,
    pub remarks: Remarks,
}

impl Spec {
    /// Reads a spec, or a bare net as a spec that says nothing else.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self> {
        let source = Source::read(path, options.encoding.as_deref())?;
        if Format::of(&source)? != Format::Json {
            return Ok(Self::of_net(&source, net_file::read(&source, options)?));
        }
        json::read(&source, |top| match ["places", "pre"].iter().any(|key| top.get(key).is_some()) {
            true => Ok(Self::of_net(&source, read_net(top, options)?)),
            false => Self::of_json(top, options),
        })
    }

    fn of_net(source: &Source, file: net_file::NetFile) -> Self {
        let target = MarkingSet { markings: file.net.finals.clone(), predicates: Vec::new() };
        Self {
            name: source.name.clone(),
            description: None,
            has_bound: false,
            has_target: !target.markings.is_empty(),
            problem: Problem::plain(Arc::new(file.net), target, 0),
            net_format: file.format,
            remarks: file.remarks,
        }
    }

    fn of_json(top: Json, options: &ReadOptions) -> Result<Self> {
        let [
            _,
            description,
            net,
            bound,
            source,
            target,
            waypoints,
            ordered,
            always,
            counts,
            costs,
            max_cost,
            solutions,
        ] = top.fields(KEYS)?;
        let mut spec = Self::of_net(top.source, read_net(net.ok_or_else(|| top.missing("net"))?, options)?);
        let net = &*Arc::clone(&spec.problem.net);
        let problem = &mut spec.problem;
        spec.description = description.map(Json::text).transpose()?.map(String::from);
        if let Some(bound) = bound {
            problem.bound = Some(bound.natural()? as usize)
                .filter(|&steps| steps <= limits::BOUND)
                .ok_or_else(|| bound.error(format!("the bound is above the limit of {}", limits::BOUND)))?;
            spec.has_bound = true;
        }
        if let Some(source) = source {
            problem.sources = distinct(markings(source, net)?);
        }
        if let Some(target) = target {
            problem.target = marking_set(target, net)?;
            spec.has_target = true;
        }
        let waypoints = waypoints.map_or(Ok(Vec::new()), Json::items)?;
        problem.waypoints = waypoints.into_iter().map(|set| marking_set(set, net)).collect::<Result<_>>()?;
        problem.ordered = ordered.map_or(Ok(false), Json::boolean)?;
        let predicates = |list: Option<Json>, variables| {
            list.into_iter()
                .flat_map(Json::one_or_more)
                .map(|item| predicate_in(item, net, variables))
                .collect::<Result<_>>()
        };
        problem.always = predicates(always, NodeKind::Place)?;
        problem.counts = predicates(counts, NodeKind::Transition)?;
        if let Some(costs) = costs {
            problem.costs = by_name(costs, net, NodeKind::Transition, 1)?;
        }
        problem.max_cost = max_cost.map(Json::natural).transpose()?;
        problem.mode = solutions.map_or(Ok(Mode::default()), |mode| mode.choice(&Mode::ALL, Mode::name))?;
        Ok(spec)
    }

    /// The problem, once it is whole and within the limits.
    pub fn finish(self) -> Result<Problem> {
        let lacking = |what: &str| Err(Error::Input(format!("{}: there is no {what}", self.name)));
        if !self.has_bound {
            return lacking("bound; give \"bound\" in a spec, or pass -k");
        } else if !self.has_target {
            return lacking("target; give \"target\" in a spec, or pass --target");
        }
        self.problem.checked().map_err(|error| Error::Limit(format!("{}: {error}", self.name)))
    }
}

impl Problem {
    /// Reads a spec. The net's path in it is relative to the spec.
    pub fn from_spec(path: impl AsRef<Path>) -> Result<Self> {
        Spec::read(path.as_ref(), &ReadOptions::default())?.finish()
    }
}

fn read_net(net: Json, options: &ReadOptions) -> Result<net_file::NetFile> {
    let (mut options, mut file) = (options.clone(), net);
    if net.get("file").is_some() {
        let [path, id, ignore, encoding] = net.fields(["file", "id", "ignore", "encoding"])?;
        file = path.unwrap_or(net);
        options.net_id = options.net_id.or(id.map(Json::text).transpose()?.map(String::from));
        options.encoding = options.encoding.or(encoding.map(Json::text).transpose()?.map(String::from));
        for feature in ignore.into_iter().flat_map(Json::one_or_more) {
            options.ignore.push(feature.choice(&Feature::ALL, Feature::name)?);
        }
    } else if net.is_object() {
        let mut remarks = Remarks::default();
        return Ok(net_file::NetFile {
            net: inline_net::read(net, &options, &mut remarks)?,
            format: Format::Json,
            remarks,
        });
    }
    let path = net.source.sibling(file.as_text().ok_or_else(|| file.expected("a file name or a net"))?);
    let source = Source::read(&path, options.encoding.as_deref())
        .map_err(|error| if path.is_file() { error } else { file.error(error) })?;
    net_file::read(&source, &options)
}

/// A number for each node: `{name: number}` with `default` for the others, or a full vector.
pub fn by_name(value: Json, net: &Net, kind: NodeKind, default: i64) -> Result<Vec<i64>> {
    let size = net.nodes(kind).len();
    if !value.is_object() {
        let items =
            value.items().map_err(|_| value.expected(&format!("{{{}: number}} or a list of numbers", kind.word())))?;
        if items.len() != size {
            let cause =
                format!("the vector has length {}, but the net has {}", items.len(), names::plural(size, kind.word()));
            return Err(value.error(cause));
        }
        return items.into_iter().map(Json::natural).collect();
    }
    let (mut numbers, mut given) = (vec![default; size], HashSet::new());
    for entry in value.entries()? {
        let index = net.find(kind, entry.key).map_err(|cause| entry.key_error(cause))?;
        if !given.insert(index) {
            return Err(
                entry.key_error(format!("duplicate {0}: this {0} is given by its id and by its label", kind.word()))
            );
        }
        numbers[index] = entry.natural()?;
    }
    Ok(numbers)
}

/// One marking, or a list of them.
pub fn markings(value: Json, net: &Net) -> Result<Vec<Marking>> {
    members(value, net)?.into_iter().map(|marking| by_name(marking, net, NodeKind::Place, 0)).collect()
}

pub fn marking_set(value: Json, net: &Net) -> Result<MarkingSet> {
    let mut set = MarkingSet::default();
    for member in members(value, net)? {
        match member.as_text() {
            Some(_) => set.predicates.push(predicate_in(member, net, NodeKind::Place)?),
            None => set.markings.push(by_name(member, net, NodeKind::Place, 0)?),
        }
    }
    Ok(MarkingSet { markings: distinct(set.markings), ..set })
}

pub fn distinct(mut markings: Vec<Marking>) -> Vec<Marking> {
    let mut seen = HashSet::new();
    markings.retain(|marking| seen.insert(marking.clone()));
    markings
}

fn members<'a>(value: Json<'a>, net: &Net) -> Result<Vec<Json<'a>>> {
    let members = value.one_or_more();
    if members.is_empty() {
        return Err(value.error("the list is empty; write {} for the marking without tokens"));
    } else if members.len().saturating_mul(net.place_count()) > limits::MARKING_ENTRIES {
        return Err(value.error(format!("markings times places is above the limit of {}", limits::MARKING_ENTRIES)));
    }
    Ok(members)
}

fn predicate_in(value: Json, net: &Net, variables: NodeKind) -> Result<Predicate> {
    predicate::parse(value.text()?, net, variables)
        .map_err(|mistake| value.error_within(1 + mistake.offset, mistake.cause))
}

/// `{name: number}` for the numbers that differ from `default`.
pub fn named(net: &Net, kind: NodeKind, numbers: &[i64], default: i64) -> Map<String, Value> {
    let entries = net.nodes(kind).iter().zip(numbers).filter(|&(_, &number)| number != default);
    entries.map(|(node, &number)| (node.id.clone(), number.into())).collect()
}

/// A spec that needs no other file.
pub fn write(problem: &Problem, description: &str) -> Value {
    let net = problem.net();
    let marking = |marking: &Marking| Value::from(named(net, NodeKind::Place, marking, 0));
    let texts =
        |predicates: &[Predicate]| predicates.iter().map(|predicate| Value::from(&*predicate.text)).collect::<Vec<_>>();
    let set = |set: &MarkingSet| set.markings.iter().map(marking).chain(texts(&set.predicates)).collect::<Value>();
    let mut spec = json!({
        "description": description,
        "net": inline_net::write(net),
        "bound": problem.bound,
        "source": problem.sources.iter().map(marking).collect::<Value>(),
        "target": set(&problem.target),
        "waypoints": problem.waypoints.iter().map(set).collect::<Value>(),
        "ordered": problem.ordered,
        "always": texts(&problem.always),
        "counts": texts(&problem.counts),
        "costs": named(net, NodeKind::Transition, &problem.costs, 1),
        "solutions": problem.mode.name(),
    });
    if let Some(most) = problem.max_cost {
        spec["max_cost"] = most.into();
    }
    spec
}
