//! The structure of a PNML file: nets, pages, reference nodes, arcs and final markings.

use hashbrown::{HashMap, HashSet};

use super::labels::{self, ArcType, Numbers};
use super::unmodelled;
use crate::formats::net_file::{ReadOptions, Remarks};
use crate::formats::number;
use crate::formats::source::Mistake;
use crate::formats::xml::{self, Element};
use crate::model::{ArcKind, Marking, Net, NetDraft, Node, NodeKind, limits, names};

const ARC_TAGS: [&str; 4] = ["arc", "inputArc", "outputArc", "inhibitorArc"];

pub fn read(text: &str, options: &ReadOptions, remarks: &mut Remarks) -> Result<Net, Mistake> {
    let root = xml::parse(text)?;
    let net = choose_net(&root, options)?;
    let mut contents = Contents::default();
    contents.collect(net, false)?;
    let objects: Vec<&Element> =
        contents.nodes.iter().map(|&(node, _)| node).chain(contents.arcs.iter().copied()).collect();
    unmodelled::refuse_colours(net, &objects)?;
    let mut reader = Reader { draft: NetDraft::default(), numbers: Numbers::default(), ends: HashMap::new(), remarks };
    reader.add_nodes(&contents)?;
    reader.resolve_references(&contents.references)?;
    reader.add_arcs(&contents.arcs)?;
    let finals = reader.final_markings(net, &contents)?;
    let mut net = reader.draft.finish();
    unmodelled::check(&objects, options, remarks)?;
    net.finals = finals;
    Ok(net)
}

fn choose_net<'a>(root: &'a Element, options: &ReadOptions) -> Result<&'a Element, Mistake> {
    let nets: Vec<&Element> = if root.name == "net" { vec![root] } else { root.children_named("net").collect() };
    let ids = || nets.iter().map(|net| names::quoted(net.attribute("id").unwrap_or(""))).collect::<Vec<_>>().join(", ");
    let shared = root.children.iter().find(|child| child.name.starts_with("shared-"));
    match (&nets[..], options.net_id.as_deref(), shared) {
        ([], ..) => Err(root.mistake(format!("there is no <net> in this <{}>, so it is not a PNML net", root.name))),
        ([_, _, ..], _, Some(shared)) => {
            Err(shared.mistake("TAPAAL components that share nodes are not supported; export the merged net"))
        }
        ([only], None, _) => Ok(only),
        (_, None, _) => {
            Err(nets[1].mistake(format!("the file holds {} nets; pick one with --net-id: {}", nets.len(), ids())))
        }
        (_, Some(wanted), _) => {
            let is_wanted = |net: &&Element| net.attribute("id") == Some(wanted);
            let is_named = |net: &&Element| labels::text(net, "name") == Some(wanted);
            let found = nets.iter().copied().find(is_wanted).or_else(|| nets.iter().copied().find(is_named));
            found.ok_or_else(|| {
                root.mistake(format!("there is no net {}; the file holds {}", names::quoted(wanted), ids()))
            })
        }
    }
}

/// The objects of all pages together.
#[derive(Default)]
struct Contents<'a> {
    /// Places and transitions, and whether each is inside a WoPeD subprocess.
    nodes: Vec<(&'a Element, bool)>,
    references: Vec<&'a Element>,
    arcs: Vec<&'a Element>,
    /// WoPeD transitions that stand for a page of the same id.
    subprocesses: HashSet<&'a str>,
    pages_with_nodes: usize,
}

impl<'a> Contents<'a> {
    fn collect(&mut self, page: &'a Element, in_subprocess: bool) -> Result<(), Mistake> {
        self.pages_with_nodes += usize::from(page.child("place").is_some() || page.child("transition").is_some());
        for child in &page.children {
            match child.name.as_str() {
                "place" | "transition" => self.nodes.push((child, in_subprocess)),
                "referencePlace" | "referenceTransition" => self.references.push(child),
                "page" => self.collect(child, in_subprocess)?,
                "net" if page.name == "page" && child.child("transition").is_some() => {
                    self.subprocesses.insert(page.required("id")?);
                    self.collect(child, true)?;
                }
                tag if ARC_TAGS.contains(&tag) => self.arcs.push(child),
                tag if tag.ends_with("Arc") || ["module", "instance"].contains(&tag) => {
                    return Err(child.mistake(format!("<{tag}> is not supported")));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

#[derive(Debug, Clone, Copy)]
enum End {
    Node(NodeKind, usize),
    /// A transition that its subprocess replaces, arcs and all.
    Subprocess,
}

struct Reader<'a, 'r> {
    draft: NetDraft,
    numbers: Numbers<'a>,
    /// What each id that an arc can name stands for. Arcs' own ids are not kept: editors reuse them.
    ends: HashMap<&'a str, End>,
    remarks: &'r mut Remarks,
}

impl<'a> Reader<'a, '_> {
    fn add_nodes(&mut self, contents: &Contents<'a>) -> Result<(), Mistake> {
        let (outer, inner): (Vec<_>, Vec<_>) = contents.nodes.iter().partition(|&&(_, in_subprocess)| !in_subprocess);
        for &(element, in_subprocess) in outer.into_iter().chain(inner) {
            let id = element.required("id")?;
            let kind = if element.name == "place" { NodeKind::Place } else { NodeKind::Transition };
            match self.ends.get(id) {
                // A subprocess repeats the places that it shares with its parent.
                Some(End::Node(NodeKind::Place, _)) if in_subprocess && kind == NodeKind::Place => continue,
                Some(_) => return Err(element.mistake(format!("duplicate id {}", names::quoted(id)))),
                None if kind == NodeKind::Transition && contents.subprocesses.contains(id) => {
                    self.remarks.translate("subprocesses, each in place of its transition");
                    self.ends.insert(id, End::Subprocess);
                    continue;
                }
                None => {}
            }
            let label = labels::text(element, "name").map(|name| name.split_whitespace().collect::<Vec<_>>().join(" "));
            // Each page has its own coordinates.
            let position = labels::position(element).filter(|_| contents.pages_with_nodes == 1);
            let index = self
                .draft
                .add_node(kind, Node { id: id.into(), label, position })
                .map_err(Mistake::at(element.offset))?;
            self.ends.insert(id, End::Node(kind, index));
            if kind == NodeKind::Place {
                self.fill_place(element, index)?;
            }
        }
        Ok(())
    }

    fn fill_place(&mut self, element: &'a Element, place: usize) -> Result<(), Mistake> {
        let here = Mistake::at(element.offset);
        let tokens = self.numbers.read(element, "initialMarking")?.unwrap_or(0);
        self.draft.add_tokens(place, tokens).map_err(&here)?;
        let mut owners = std::iter::once(element).chain(element.children_named("toolspecific"));
        let owner = owners.find(|owner| owner.child("capacity").is_some() || owner.attribute("capacity").is_some());
        // Editors write 0 or -1 for "no limit".
        let owner = owner.filter(|owner| labels::text(owner, "capacity") != Some("-1"));
        if let Some(capacity @ 1..) = owner.map(|owner| self.numbers.read(owner, "capacity")).transpose()?.flatten() {
            self.remarks.translate("place capacities, enforced as inhibitor arcs");
            self.draft.set_capacity(place, capacity).map_err(here)?;
        }
        Ok(())
    }

    fn resolve_references(&mut self, references: &[&'a Element]) -> Result<(), Mistake> {
        let mut unresolved = HashMap::new();
        for &reference in references {
            let id = reference.required("id")?;
            if self.ends.contains_key(id) || unresolved.insert(id, reference).is_some() {
                return Err(reference.mistake(format!("duplicate id {}", names::quoted(id))));
            }
        }
        for &start in references {
            let (mut chain, mut id) = (Vec::new(), start.required("id")?);
            while let Some(reference) = unresolved.remove(id) {
                chain.push((id, reference));
                id = reference.required("ref")?;
            }
            if chain.iter().any(|&(link, _)| link == id) {
                return Err(
                    start.mistake(format!("the reference {} is part of a cycle of references", names::quoted(id)))
                );
            }
            let end = self.end(id, chain.last().map_or(start, |link| link.1))?;
            for (id, reference) in chain {
                if matches!(end, End::Node(NodeKind::Place, _)) != (reference.name == "referencePlace") {
                    return Err(
                        reference.mistake(format!("this <{}> refers to a node of the other kind", reference.name))
                    );
                }
                self.ends.insert(id, end);
            }
        }
        Ok(())
    }

    fn end(&self, id: &str, user: &Element) -> Result<End, Mistake> {
        let unknown = || {
            let mut known: Vec<&str> = self.ends.keys().copied().collect();
            known.sort_unstable();
            user.mistake(format!(
                "this <{}> names a node outside the net: {}",
                user.name,
                names::unknown("id", id, known)
            ))
        };
        self.ends.get(id).copied().ok_or_else(unknown)
    }

    fn add_arcs(&mut self, arcs: &[&'a Element]) -> Result<(), Mistake> {
        let mut read_arcs = Vec::new();
        for &arc in arcs {
            let arc_type = labels::arc_type(arc)?;
            let (direction, place, t) =
                match (self.end(arc.required("source")?, arc)?, self.end(arc.required("target")?, arc)?) {
                    (End::Subprocess, _) | (_, End::Subprocess) => continue,
                    (End::Node(NodeKind::Place, place), End::Node(NodeKind::Transition, t)) => (ArcKind::Pre, place, t),
                    (End::Node(NodeKind::Transition, t), End::Node(NodeKind::Place, place)) => {
                        (ArcKind::Post, place, t)
                    }
                    (End::Node(kind, _), _) => return Err(arc.mistake(format!("this arc joins two {}s", kind.word()))),
                };
            let weight = self.weight(arc, arc_type)?;
            // Special arcs mean the same in either direction: Yasper draws them from the transition.
            let kinds: &[ArcKind] = match arc_type {
                ArcType::Normal => &[direction],
                ArcType::Inhibitor => &[ArcKind::Inhibit],
                ArcType::Biflow => &[ArcKind::Pre, ArcKind::Post],
                ArcType::Read => &[],
            };
            kinds
                .iter()
                .try_for_each(|&kind| self.draft.add_arc(kind, place, t, weight))
                .map_err(Mistake::at(arc.offset))?;
            read_arcs.extend((arc_type == ArcType::Read).then_some((arc.offset, place, t, weight)));
        }
        read_arcs.into_iter().try_for_each(|(offset, place, t, weight)| {
            self.remarks.translate("read arcs, as self-loops");
            self.draft.add_read_arc(place, t, weight).map_err(Mistake::at(offset))
        })
    }

    fn weight(&mut self, arc: &'a Element, arc_type: ArcType) -> Result<i64, Mistake> {
        let in_inscription = arc.attribute("weight").is_none() && unmodelled::interval_inscription(arc).is_none();
        let name = if in_inscription && labels::text(arc, "weight").is_none() { "inscription" } else { "weight" };
        let weight = self.numbers.read(arc, name)?.unwrap_or(1);
        // PIPE saves a plain inhibitor arc with no tokens of any colour.
        let is_blank = arc_type == ArcType::Inhibitor && labels::text(arc, name).is_some_and(|text| text.contains(','));
        Ok(weight.max(is_blank.into()))
    }

    fn final_markings(&mut self, net: &Element, contents: &Contents<'a>) -> Result<Vec<Marking>, Mistake> {
        let places = self.draft.net().place_count();
        let listed: Vec<&Element> =
            net.children_named("finalmarkings").flat_map(|list| list.children_named("marking")).collect();
        if listed.len().saturating_mul(places) > limits::MARKING_ENTRIES {
            return Err(
                net.mistake(format!("final markings times places is above the limit of {}", limits::MARKING_ENTRIES))
            );
        }
        let mut markings = Vec::new();
        for marking in listed {
            let mut tokens = vec![0; places];
            for entry in marking.children_named("place") {
                let End::Node(NodeKind::Place, place) = self.end(entry.required("idref")?, entry)? else {
                    return Err(entry.mistake("a final marking can only name places"));
                };
                tokens[place] =
                    number::natural(entry.child("text").unwrap_or(entry).text()).map_err(Mistake::at(entry.offset))?;
            }
            markings.push(tokens);
        }
        let mut on_places = vec![0; places];
        for &(node, _) in &contents.nodes {
            if let Some(tokens) = self.numbers.read(node, "finalMarking")?
                && let End::Node(NodeKind::Place, place) = self.end(node.required("id")?, node)?
            {
                on_places[place] = tokens;
            }
        }
        markings.push(on_places);
        // ProM and pm4py write an empty marking where there is no final one.
        markings.retain(|marking| marking.iter().any(|&tokens| tokens > 0));
        Ok(crate::formats::spec::distinct(markings))
    }
}
