//! The spec: a problem as JSON.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;
use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::{lola_formula, predicate, property};
use crate::error::{Error, Result};
use crate::formats::nets::file::{self, Format};
use crate::formats::nets::foreign;
use crate::formats::nets::inline::{self, named};
use crate::formats::nets::reading::{Feature, ReadOptions, Remarks};
use crate::formats::text::json::{self, Json};
use crate::formats::text::number;
use crate::formats::text::source::Source;
use crate::model::{
    Comparison, Formula, Marking, MarkingSet, Mode, Net, NodeKind, Predicate, Problem, Property, distinct, limits,
    names,
};

const KEYS: [&str; 18] = [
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
    "after",
    "uncontrollable",
    "events",
    "observed",
    "properties",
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
    /// Whether that is more than the default of the net's file.
    pub has_own_target: bool,
    /// If the target comes from a property: that property's truth, should there be a solution.
    pub truth_if_reached: Option<bool>,
    /// Its own, or else the task of the net's file. Only `check` looks at them.
    pub properties: Vec<Property>,
    pub net_format: Format,
    pub remarks: Remarks,
}

impl Spec {
    /// Reads a spec, or a bare net as a spec that says nothing else.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self> {
        let source = Source::read_net(path, options.encoding.as_deref())?;
        if Format::of(&source)? != Format::Json {
            return Ok(Self::of_net(&source, file::read(&source, options)?));
        }
        json::read(&source, |top| {
            if ["places", "pre"].iter().any(|key| top.get(key).is_some()) {
                return Ok(Self::of_net(&source, read_net(top, options)?));
            }
            let keys: Vec<&str> = top.entries()?.iter().map(|entry| entry.key).collect();
            if keys.len() > 1 && !keys.iter().any(|key| KEYS[2..].contains(key)) {
                return Err(source.error(format!("{}: it has neither \"net\" nor \"places\"", foreign::unknown())));
            }
            Self::of_json(top, options)
        })
    }

    /// `question` is a JSON object with the keys of a spec, all but `net`.
    pub fn asking(net: Net, question: &str) -> Result<Self> {
        let source = Source::flag("the problem", question);
        let mut spec =
            Self::of_net(&source, file::NetFile { net, format: Format::Json, remarks: Remarks::default(), task: None });
        json::read(&source, |top| match top.get("net") {
            Some(second) => Err(second.key_error("the net is given already")),
            None => spec.take_question(top),
        })?;
        Ok(spec)
    }

    fn of_net(source: &Source, mut file: file::NetFile) -> Self {
        if file.net.name.is_empty() {
            file.net.name = file::name_of(source);
        }
        let task = own_task(&mut file);
        let question = task.as_ref().and_then(|task| property::as_target(&task.demand, &file.net).ok());
        let mut target = MarkingSet { markings: file.net.finals.clone(), predicates: Vec::new() };
        if let Some(question) = &question {
            target = question.target.clone().into();
        }
        Self {
            name: source.name.clone(),
            description: None,
            has_bound: false,
            has_own_target: false,
            has_target: target != MarkingSet::default(),
            truth_if_reached: question.map(|question| question.truth_if_reached),
            problem: Problem::plain(Arc::new(file.net), target, 0),
            properties: Vec::from_iter(task),
            net_format: file.format,
            remarks: file.remarks,
        }
    }

    fn of_json(top: Json, options: &ReadOptions) -> Result<Self> {
        let [_, description, net, ..] = top.fields(KEYS)?;
        let mut spec = Self::of_net(top.source, read_net(net.ok_or_else(|| top.missing("net"))?, options)?);
        spec.description = description.map(Json::text).transpose()?.map(String::from);
        spec.take_question(top)?;
        Ok(spec)
    }

    /// Overrides those parts of the question that `top` gives.
    pub fn take_question(&mut self, top: Json) -> Result<()> {
        let [
            _,
            _,
            _,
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
            after,
            uncontrollable,
            events,
            observed,
            properties,
        ] = top.fields(KEYS)?;
        let net = &*Arc::clone(&self.problem.net);
        let spec = self;
        let problem = &mut spec.problem;
        if let Some(bound) = bound {
            problem.bound = Some(bound.natural()? as usize)
                .filter(|&steps| steps <= limits::BOUND)
                .ok_or_else(|| bound.error(format!("the bound is above the limit of {}", limits::BOUND)))?;
            spec.has_bound = true;
        }
        if let Some(source) = source {
            problem.sources = distinct(sources(source, net)?);
        }
        if let Some(target) = target {
            problem.target = marking_set(target, net)?;
            (spec.has_own_target, spec.truth_if_reached) = (true, None);
        }
        if let Some(waypoints) = waypoints {
            problem.waypoints =
                waypoints.items()?.into_iter().map(|set| marking_set(set, net)).collect::<Result<_>>()?;
        }
        problem.ordered = ordered.map_or(Ok(problem.ordered), Json::boolean)?;
        if let Some(always) = always {
            problem.always.clear();
            for item in always.one_or_more() {
                if item.is_object() {
                    problem.always.extend(gmecs(item, net)?);
                } else {
                    problem.always.push(predicate_in(item, net, NodeKind::Place)?);
                }
            }
        }
        if let Some(counts) = counts {
            let read = |item| predicate_in(item, net, NodeKind::Transition);
            problem.counts = counts.one_or_more().into_iter().map(read).collect::<Result<_>>()?;
        }
        if let Some(costs) = costs {
            problem.costs = by_name(costs, net, NodeKind::Transition, 1)?;
        }
        if let Some(after) = after {
            problem.after = transitions(after, net)?;
        }
        if let Some(uncontrollable) = uncontrollable {
            problem.uncontrollable = BTreeSet::from_iter(transitions(uncontrollable, net)?).into_iter().collect();
        }
        if let Some(at) = observed.or(events) {
            let events = events.map(|events| self::events(events, net)).transpose()?;
            let word = observed.map(texts).transpose()?;
            problem.observation = problem.observation.changed(events, word).map_err(|cause| at.error(cause))?;
        }
        problem.max_cost = max_cost.map(cost).transpose()?.or(problem.max_cost);
        problem.mode = solutions.map_or(Ok(problem.mode), |mode| mode.choice(&Mode::ALL, Mode::name))?;
        if let Some(properties) = properties {
            spec.properties = named_properties(properties, net)?;
        }
        Ok(())
    }

    /// Overrides the parts of the question that the result of this name has recorded.
    pub fn take_recorded(&mut self, result: &str, keys: Map<String, Value>) -> Result<()> {
        let source = Source::flag(&format!("{result}: \"problem\""), &Value::from(keys).to_string());
        json::read(&source, |top| self.take_question(top))
    }

    /// The problem, once it is whole and within the limits.
    pub fn finish(mut self) -> Result<Problem> {
        let lacking = |what: &str| Err(Error::Input(format!("{}: there is no {what}", self.name)));
        if self.problem.observation.word.is_some() && !self.has_own_target {
            self.problem.target = Predicate { text: "true".into(), formula: Formula::TRUE }.into();
            (self.has_own_target, self.truth_if_reached) = (true, None);
        }
        if !self.has_target && !self.has_own_target && !self.properties.is_empty() {
            return lacking("target; `firecount check` decides its properties");
        } else if !self.has_bound {
            return lacking("bound; give \"bound\" in a spec, or pass -k");
        } else if !self.has_target && !self.has_own_target {
            return lacking("target; give \"target\" in a spec, or pass --target");
        }
        predicate::bind_stuck(&mut self.problem).and_then(|()| self.problem.checked()).map_err(|error| match error {
            Error::Input(cause) => Error::Input(format!("{}: {cause}", self.name)),
            other => Error::Limit(format!("{}: {other}", self.name)),
        })
    }

    /// The same for a question that can do without a bound.
    pub fn finish_with_any_bound(mut self) -> Result<Problem> {
        if !self.has_bound {
            (self.problem, self.has_bound) = (self.problem.without_bound(), true);
        }
        self.finish()
    }

    /// The same for one that can do without a target too. That is then empty.
    pub fn finish_with_any_target(self) -> Result<Problem> {
        Self { has_target: true, ..self }.finish_with_any_bound()
    }
}

impl Problem {
    /// Reads a spec. The net's path in it is relative to the spec.
    pub fn from_spec(path: impl AsRef<Path>) -> Result<Self> {
        Spec::read(path.as_ref(), &ReadOptions::default())?.finish_with_any_bound()
    }

    /// Asks a question of a net. `question` is a JSON object with the keys of a spec, all but `net`.
    ///
    /// ```
    /// let net = firecount::Net::from_json(r#"{"pre": [[1], [0]], "post": [[0], [1]], "initial": [2, 0]}"#)?;
    /// let problem = firecount::Problem::from_json(net, r#"{"bound": 5, "target": "p2 = 2", "after": ["t1"]}"#)?;
    /// assert!(problem.to_json().contains(r#""after":["t1"]"#));
    /// # Ok::<(), firecount::Error>(())
    /// ```
    pub fn from_json(net: Net, question: &str) -> Result<Self> {
        Spec::asking(net, question)?.finish_with_any_bound()
    }

    /// A spec of this problem, with the net inline.
    pub fn to_json(&self) -> String {
        write(self, &self.net.name).to_string()
    }
}

/// What a LoLA file asks of its own net. The net is of use without that, so a task that firecount
/// cannot do is only a warning.
fn own_task(file: &mut file::NetFile) -> Option<Property> {
    let task = file.task.as_ref()?;
    let cause = match lola_formula::read(task, &file.net) {
        Ok(demand) => {
            if demand.question().is_none() {
                warn(file, "the task after the net is passed over, except by `firecount check`");
            }
            return Some(Property { name: file.net.name.clone(), demand });
        }
        Err(_) if task.starts_with("ANALYSE") => "only a FORMULA is read".into(),
        Err(mistake) => mistake.cause,
    };
    warn(file, &format!("the task after the net was passed over: {cause}"));
    None
}

fn warn(file: &mut file::NetFile, warning: &str) {
    file.remarks.warn(warning);
    file.net.warnings.clone_from(&file.remarks.warnings);
}

fn read_net(net: Json, options: &ReadOptions) -> Result<file::NetFile> {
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
        let net = inline::read(net, &options, &mut remarks)?;
        return Ok(file::NetFile::new(net, Format::Json, remarks));
    }
    let path = net.source.sibling(file.as_text().ok_or_else(|| file.expected("a file name or a net"))?);
    let source = Source::read_net(&path, options.encoding.as_deref())
        .map_err(|error| if path.is_file() { error } else { file.error(error) })?;
    file::read(&source, &options)
}

pub fn texts(list: Json) -> Result<Vec<String>> {
    list.items()?.into_iter().map(|name| name.text().map(String::from)).collect()
}

/// `{transition: event}` or `"labels"`, by transition.
pub fn events(value: Json, net: &Net) -> Result<Vec<Option<String>>> {
    if value.as_text() == Some("labels") {
        return net.label_events().map_err(|cause| value.error(cause));
    } else if !value.is_object() {
        return Err(value.expected("{transition: event} or \"labels\""));
    }
    let mut events = vec![None; net.transition_count()];
    for entry in value.entries()? {
        let t = net.find(NodeKind::Transition, entry.key).map_err(|cause| entry.key_error(cause))?;
        let event = if entry.is_null() { "" } else { entry.text()? };
        if events[t].replace(event.into()).is_some() {
            return Err(entry.key_error("duplicate transition: it is given by its id and by its label"));
        }
    }
    Ok(events)
}

/// A cost, or a limit on costs.
fn cost(value: Json) -> Result<i64> {
    value.natural().map_err(|error| match value.as_number() {
        Some(text) if number::is_fraction(text) => value.error(format!("{text} {}", number::SCALE_COSTS)),
        _ => error,
    })
}

fn transitions(list: Json, net: &Net) -> Result<Vec<u32>> {
    let find = |name: Json| net.find(NodeKind::Transition, name.text()?).map_err(|cause| name.error(cause));
    list.items()?.into_iter().map(|name| find(name).map(|t| t as u32)).collect()
}

/// A number for each node: `{name: number}` with `default` for the others, or a full vector.
pub fn by_name(value: Json, net: &Net, kind: NodeKind, default: i64) -> Result<Vec<i64>> {
    let size = net.nodes(kind).len();
    let read = |value| if kind == NodeKind::Transition { cost(value) } else { value.natural() };
    if !value.is_object() {
        let items =
            value.items().map_err(|_| value.expected(&format!("{{{}: number}} or a list of numbers", kind.word())))?;
        if items.len() != size {
            let cause =
                format!("the vector has length {}, but the net has {}", items.len(), names::plural(size, kind.word()));
            return Err(value.error(cause));
        }
        return items.into_iter().map(read).collect();
    }
    let (mut numbers, mut given) = (vec![default; size], HashSet::new());
    for entry in value.entries()? {
        let index = net.find(kind, entry.key).map_err(|cause| entry.key_error(cause))?;
        if !given.insert(index) {
            return Err(
                entry.key_error(format!("duplicate {0}: this {0} is given by its id and by its label", kind.word()))
            );
        }
        numbers[index] = read(entry)?;
    }
    Ok(numbers)
}

/// One marking to start from, or a list of them.
pub fn sources(value: Json, net: &Net) -> Result<Vec<Marking>> {
    let mut sources = Vec::new();
    for member in members(value, net)? {
        let source = by_name(member, net, NodeKind::Place, 0)?;
        net.check_capacities(&source).map_err(|cause| member.error(cause))?;
        sources.push(source);
    }
    Ok(sources)
}

/// `{"L": matrix, "b": vector}`, which says `L * m <= b`: a predicate for each row.
fn gmecs(value: Json, net: &Net) -> Result<Vec<Predicate>> {
    let [rows, limits] = value.fields(["L", "b"])?;
    let rows = rows.ok_or_else(|| value.missing("L"))?.one_or_more();
    let limits = limits.ok_or_else(|| value.missing("b"))?;
    let entries = limits.items().unwrap_or_else(|_| vec![limits]);
    if entries.len() != rows.len() {
        return Err(limits.error(format!(
            "b has length {}, but L has {}",
            entries.len(),
            names::plural(rows.len(), "row")
        )));
    }
    let mut predicates = Vec::new();
    for (row, limit) in rows.into_iter().zip(entries) {
        let weights = row.items()?.into_iter().map(Json::integer).collect::<Result<Vec<_>>>()?;
        if weights.len() != net.place_count() {
            let places = names::plural(net.place_count(), "place");
            return Err(row.error(format!("this row has length {}, but the net has {places}", weights.len())));
        } else if weights.iter().map(|weight| i128::from(weight.abs())).sum::<i128>() > limits::NUMBER.into() {
            return Err(row.error("the coefficients add up to more than the limit of 2^62"));
        }
        // MATLAB writes a column as a list of rows.
        let limit = match limit.items().as_deref() {
            Ok([only]) => only.integer()?,
            _ => limit.integer()?,
        };
        let terms = weights.into_iter().enumerate().filter(|&(_, weight)| weight != 0).collect();
        predicates.push(Predicate::spelling(
            Formula::compare(terms, Comparison::Le, limit.into()),
            net,
            NodeKind::Place,
        ));
    }
    Ok(predicates)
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

/// `{name: text}`.
fn named_properties(value: Json, net: &Net) -> Result<Vec<Property>> {
    if !value.is_object() {
        return Err(value.expected("{name: property}, such as {\"safe\": \"AG a + b <= 1\"}"));
    }
    let mut properties = Vec::new();
    for entry in value.entries()? {
        let read = predicate::parse_property(entry.text()?, net);
        let demand = read.map_err(|mistake| entry.error_within(1 + mistake.offset, mistake.cause))?;
        properties.push(Property { name: entry.key.into(), demand });
    }
    Ok(properties)
}

/// A spec that needs no other file.
pub fn write(problem: &Problem, description: &str) -> Value {
    let mut spec =
        Map::from_iter([("description".into(), description.into()), ("net".into(), inline::write(problem.net()))]);
    spec.extend(question(problem));
    spec.into()
}

/// The keys of a spec that say what is asked of its net.
pub fn question(problem: &Problem) -> Map<String, Value> {
    let net = problem.net();
    let marking = |marking: &Marking| Value::from(named(net, NodeKind::Place, marking, 0));
    let texts =
        |predicates: &[Predicate]| predicates.iter().map(|predicate| Value::from(&*predicate.text)).collect::<Vec<_>>();
    let set = |set: &MarkingSet| set.markings.iter().map(marking).chain(texts(&set.predicates)).collect::<Value>();
    let mut spec = json!({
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
    for (key, transitions) in [("after", &problem.after), ("uncontrollable", &problem.uncontrollable)] {
        if !transitions.is_empty() {
            spec[key] = transitions.iter().map(|&t| net.id(NodeKind::Transition, t as usize)).collect();
        }
    }
    let observation = &problem.observation;
    if !observation.names.is_empty() {
        let shown = |(t, name)| Some((name, observation.name(observation.event_of(t)?)));
        spec["events"] = net.transitions().enumerate().filter_map(shown).collect();
    }
    if let Some(word) = &observation.word {
        spec["observed"] = word.iter().map(|&event| observation.name(event)).collect();
    }
    let mut spec = spec.as_object_mut().map(std::mem::take).unwrap_or_default();
    spec.retain(|key, _| key != "bound" || !problem.is_unbounded);
    spec
}
