//! GreatSPN's project files, `.PNPRO`.

use hashbrown::HashMap;

use super::constant_arithmetic;
use super::reading::{COLOURED, Feature, ReadOptions, Remarks};
use super::vocabulary::Vocabulary;
use crate::formats::text::source::Mistake;
use crate::formats::text::xml::Element;
use crate::model::{ArcKind, Net, NetDraft, Node, NodeKind, names};

/// Pixels in one unit of the editor's grid.
const GRID: f64 = 15.0;

const GRAPHICS: (&str, &[&str]) = (
    "graphics",
    &[
        "x",
        "y",
        "*-x",
        "*-y",
        "*-k",
        "*-magnet",
        "view-*",
        "show-*",
        "hide-*",
        "magnets",
        "rotation",
        "zoom",
        "point",
        "broken",
        "text-box",
        "alt-name-fn",
        "shown-as",
    ],
);
const TAGS: (&str, &[&str]) = ("tags", &["superposition-tags", "superpos-tags", "kronecker", "partition"]);

const PROJECT: Vocabulary = Vocabulary {
    owner: "the project",
    read: &["name", "version", "gspn", "measures"],
    harmless: &[("automata and resources", &["dta", "fsa", "resource-list"])],
};
const PAGE: Vocabulary = Vocabulary {
    owner: "a net",
    // Colours that are only declared do no harm. A net that uses them is refused.
    read: &["name", "nodes", "edges", "place", "transition", "arc", "constant", "template", "color-class", "color-var"],
    harmless: &[GRAPHICS],
};
const PLACE: Vocabulary =
    Vocabulary { owner: "a place", read: &["name", "marking", "domain", "type"], harmless: &[GRAPHICS, TAGS] };
const TRANSITION: Vocabulary = Vocabulary {
    owner: "a transition",
    read: &["name", "type", "priority", "guard"],
    harmless: &[GRAPHICS, TAGS, ("rates", &["delay", "weight", "nservers"])],
};
const ARC: Vocabulary = Vocabulary {
    owner: "an arc",
    read: &["head", "tail", "kind", "type", "mult", "multiplicity"],
    harmless: &[GRAPHICS],
};

pub fn recognises(root: &Element) -> bool {
    root.name == "project" && root.child("gspn").is_some()
}

pub fn read(root: &Element, options: &ReadOptions, remarks: &mut Remarks) -> Result<Net, Mistake> {
    let pages: Vec<&Element> = root.children_named("gspn").collect();
    let page = options.choose_net(root, &pages, |page| [page.attribute("name"), None])?;
    PROJECT.check(root, remarks);
    PAGE.check(page, remarks);
    let mut objects = Vec::new();
    for list in page.children_named("nodes").chain(page.children_named("edges")) {
        PAGE.check(list, remarks);
        objects.extend(&list.children);
    }
    let all = |name: &'static str| objects.iter().copied().filter(move |object| object.name == name);
    let mut reader = Reader { draft: NetDraft::default(), values: HashMap::new(), options, remarks };
    for constant in all("constant") {
        reader.values.insert(constant.required("name")?, constant.required("value")?);
    }
    all("template").try_for_each(|template| reader.bind(template, root, page))?;
    all("place").try_for_each(|place| reader.add_place(place))?;
    reader.add_transitions(&Vec::from_iter(all("transition")))?;
    all("arc").try_for_each(|arc| reader.add_arc(arc))?;
    Ok(reader.draft.finish())
}

struct Reader<'a> {
    draft: NetDraft,
    /// Of constants and parameters, by name.
    values: HashMap<&'a str, &'a str>,
    options: &'a ReadOptions,
    remarks: &'a mut Remarks,
}

impl<'a> Reader<'a> {
    /// A parameter has no value of its own. It gets the one that the project last used.
    fn bind(&mut self, template: &'a Element, root: &'a Element, page: &Element) -> Result<(), Mistake> {
        let name = template.required("name")?;
        let measures = root.children_named("measures").filter(|it| it.attribute("gspn-name") == page.attribute("name"));
        let mut assignments = measures.filter_map(|it| it.child("assignments")).flat_map(|it| &it.children);
        let assigned = assignments.find(|it| it.attribute("varname") == Some(name));
        let value = assigned.and_then(|it| it.attribute("single-val")).or(template.attribute("last-binding"));
        if let Some(value) = value.filter(|value| !value.is_empty()) {
            let (shown, number) = (names::quoted(name), names::printable(value));
            self.remarks.warn(&format!("the parameter {shown} was taken as {number}, as the project last had it"));
            self.values.insert(name, value);
        }
        Ok(())
    }

    fn number(&self, owner: &Element, attribute: &str, default: i64) -> Result<i64, Mistake> {
        let Some(text) = owner.attribute(attribute).map(str::trim).filter(|text| !text.is_empty()) else {
            return Ok(default);
        };
        if text.contains('<') {
            return Err(owner.mistake(COLOURED));
        } else if text.contains('#') {
            return Err(
                owner.mistake(format!("this {attribute} depends on the marking, which firecount does not model"))
            );
        }
        constant_arithmetic::natural(text, &self.values).map_err(|cause| {
            owner.mistake(format!("the {attribute} must be a number, or be made of constants that have one: {cause}"))
        })
    }

    fn add_node(&mut self, kind: NodeKind, element: &Element) -> Result<usize, Mistake> {
        let coordinate = |name| element.attribute(name)?.parse().ok().filter(|value: &f64| value.abs() < 1e6);
        let position = coordinate("x").zip(coordinate("y")).map(|(x, y)| (x * GRID, y * GRID));
        let node = Node { position, ..Node::named(element.required("name")?) };
        self.draft.add_node(kind, node).map_err(Mistake::at(element.offset))
    }

    fn add_place(&mut self, place: &Element) -> Result<(), Mistake> {
        PLACE.check(place, self.remarks);
        if place.attribute("domain").is_some_and(|domain| !domain.is_empty()) {
            return Err(place.mistake(COLOURED));
        } else if place.attribute("type").is_some_and(|kind| kind != "DISCRETE") {
            return Err(place.mistake("this is a fluid place; firecount counts whole tokens only"));
        }
        let (index, tokens) = (self.add_node(NodeKind::Place, place)?, self.number(place, "marking", 0)?);
        self.draft.add_tokens(index, tokens).map_err(Mistake::at(place.offset))
    }

    fn add_transitions(&mut self, transitions: &[&Element]) -> Result<(), Mistake> {
        let (mut first_type, mut first_priority) = (None, None);
        for transition in transitions {
            TRANSITION.check(transition, self.remarks);
            self.add_node(NodeKind::Transition, transition)?;
            let mut unmodelled = Vec::new();
            let kind = transition.attribute("type").unwrap_or("EXP");
            match kind {
                "EXP" => {}
                "GEN" => unmodelled.push((Feature::Time, "general firing times")),
                "IMM" => {
                    let priority = self.number(transition, "priority", 1)?;
                    if *first_priority.get_or_insert(priority) != priority {
                        unmodelled.push((Feature::Priorities, "unequal priorities"));
                    }
                }
                _ => {
                    let cause = format!("transitions of the type {} are not supported", names::quoted(kind));
                    return Err(transition.mistake(cause));
                }
            }
            if *first_type.get_or_insert(kind == "IMM") != (kind == "IMM") {
                unmodelled.push((Feature::Time, "both immediate and timed transitions"));
            }
            if transition.attribute("guard").is_some_and(|guard| !["", "True"].contains(&guard.trim())) {
                unmodelled.push((Feature::Guards, "guards"));
            }
            for (feature, what) in unmodelled {
                self.remarks.unmodelled(feature, what, transition.offset, self.options)?;
            }
        }
        Ok(())
    }

    fn add_arc(&mut self, arc: &Element) -> Result<(), Mistake> {
        ARC.check(arc, self.remarks);
        let (kind, place, transition) = match arc.required(spelling(arc, "kind", "type")?)? {
            "INPUT" => (ArcKind::Pre, "tail", "head"),
            "OUTPUT" => (ArcKind::Post, "head", "tail"),
            "INHIBITOR" => (ArcKind::Inhibit, "tail", "head"),
            other => return Err(arc.mistake(format!("arcs of the kind {} are not supported", names::quoted(other)))),
        };
        let here = Mistake::at(arc.offset);
        let place = self.draft.net().find(NodeKind::Place, arc.required(place)?).map_err(&here)?;
        let transition = self.draft.net().find(NodeKind::Transition, arc.required(transition)?).map_err(&here)?;
        let weight = self.number(arc, spelling(arc, "mult", "multiplicity")?, 1)?;
        self.draft.add_arc(kind, place, transition, weight).map_err(here)
    }
}

/// Which of two names for one attribute the arc has. Earlier versions of the editor wrote the `older`.
fn spelling(arc: &Element, newer: &'static str, older: &'static str) -> Result<&'static str, Mistake> {
    match (arc.attribute(newer), arc.attribute(older)) {
        (None, Some(_)) => Ok(older),
        (Some(one), Some(other)) if one != other => Err(arc.mistake(format!("its {newer} and its {older} differ"))),
        _ => Ok(newer),
    }
}
