//! Everything that the PNML reader knows. The rest is named in a warning.

use super::contents::{ARC_TAGS, Contents};
use super::labels::text;
use crate::formats::nets::reading::Remarks;
use crate::formats::nets::vocabulary::Vocabulary;
use crate::formats::text::xml::Element;
use crate::model::names;

type Group = (&'static str, &'static [&'static str]);

const GRAPHICS: Group = (
    "graphics",
    &[
        "graphics",
        "positionX",
        "positionY",
        "nameOffsetX",
        "nameOffsetY",
        "markingOffsetX",
        "markingOffsetY",
        "displayName",
        "angle",
        "orientation",
        "arcpath",
    ],
);
const TOOLS: Group = ("tool-specific data", &["toolspecific"]);
const NOTES: Group = ("notes", &["labels", "note", "description", "comment", "documentation"]);
const RATES: Group = (
    "rates",
    &["rate", "infiniteServer", "definition", "tagged", "stategroup", "distribution", "firingMode", "probability"],
);
const DATA: Group = ("data variables", &["variables", "readVariable", "writeVariable"]);

const FILE: Vocabulary = Vocabulary {
    owner: "the file",
    read: &["net", "module", "shared-place", "shared-transition", "constant", "feature", "declaration", "name", "id"],
    harmless: &[GRAPHICS, TOOLS, NOTES, ("queries", &["query", "k-bound"])],
};

const NET: Vocabulary = Vocabulary {
    owner: "a net",
    read: &[
        "id",
        "type",
        "name",
        "active",
        "page",
        "net",
        "place",
        "transition",
        ARC_TAGS[0],
        ARC_TAGS[1],
        ARC_TAGS[2],
        ARC_TAGS[3],
        ARC_TAGS[4],
        "referencePlace",
        "referenceTransition",
        "finalmarkings",
        // These two only declare colours. A net that uses them is refused.
        "declaration",
        "token",
    ],
    harmless: &[GRAPHICS, TOOLS, NOTES, RATES, DATA],
};

const PLACE: Vocabulary = Vocabulary {
    owner: "a place",
    read: &[
        "id",
        "name",
        "initialMarking",
        "marking",
        "hlinitialMarking",
        "finalMarking",
        "capacity",
        "invariant",
        "type",
    ],
    harmless: &[GRAPHICS, TOOLS, NOTES],
};

const TRANSITION: Vocabulary = Vocabulary {
    owner: "a transition",
    read: &["id", "name", "type", "guard", "condition", "priority", "timed", "delay", "urgent", "uplink", "downlink"],
    harmless: &[
        GRAPHICS,
        TOOLS,
        NOTES,
        RATES,
        DATA,
        ("rates", &["weight", "value"]),
        ("who sees or controls a transition", &["silent", "invisible", "player"]),
    ],
};

const ARC: Vocabulary = Vocabulary {
    owner: "an arc",
    read: &[
        "id",
        "name",
        "source",
        "target",
        "type",
        "arctype",
        "inscription",
        "hlinscription",
        "weight",
        "value",
        "multiplicity",
        "transportID",
    ],
    harmless: &[GRAPHICS, TOOLS, NOTES, RATES],
};

const TRANSPORT_ARC: Vocabulary = Vocabulary {
    owner: "a transport arc",
    read: &["id", "source", "transition", "target", "inscription", "weight"],
    harmless: &[GRAPHICS, TOOLS, NOTES],
};

const REFERENCE: Vocabulary =
    Vocabulary { owner: "a reference node", read: &["id", "name", "ref"], harmless: &[GRAPHICS, TOOLS, NOTES] };

/// The labels that hold a number, and what such a label may hold.
const NUMBER_LABELS: [&str; 7] =
    ["initialMarking", "marking", "finalMarking", "capacity", "inscription", "weight", "multiplicity"];
const NUMBER: Vocabulary = Vocabulary {
    owner: "a marking or a weight",
    read: &["text", "value", "colors", "multiset", "multiarc", "test", "inhibitor"],
    harmless: &[GRAPHICS, TOOLS],
};

const PLAIN_PLACE_TYPES: [&str; 4] = ["dot", "normal", "channel", "store"];
const PLAIN_TRANSITION_TYPES: [&str; 2] = ["and", "normal"];

pub fn check_file(root: &Element, remarks: &mut Remarks) {
    if root.name != "net" {
        FILE.check(root, remarks);
    }
    for module in root.children_named("module").filter(|module| module.child("net").is_some()) {
        FILE.check(module, remarks);
    }
}

pub fn check_net(contents: &Contents, remarks: &mut Remarks) {
    for page in &contents.pages {
        NET.check(page, remarks);
    }
    for reference in &contents.references {
        REFERENCE.check(reference, remarks);
    }
    for object in contents.objects() {
        match object.name.as_str() {
            "place" => check_node(object, &PLACE, &PLAIN_PLACE_TYPES, remarks),
            "transition" => check_node(object, &TRANSITION, &PLAIN_TRANSITION_TYPES, remarks),
            "transportArc" => TRANSPORT_ARC.check(object, remarks),
            _ => ARC.check(object, remarks),
        }
        for label in object.children.iter().filter(|child| NUMBER_LABELS.contains(&child.name.as_str())) {
            NUMBER.check(label, remarks);
        }
    }
}

fn check_node(node: &Element, vocabulary: &Vocabulary, plain_types: &[&str], remarks: &mut Remarks) {
    vocabulary.check(node, remarks);
    if let Some(kind) = text(node, "type")
        && !plain_types.contains(&kind.to_lowercase().as_str())
    {
        vocabulary.warn(&format!("the type {}", names::quoted(kind)), remarks);
    }
}
