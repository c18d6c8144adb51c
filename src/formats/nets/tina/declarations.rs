//! What both of Tina's net formats say, and the net that it makes.
//!
//! A net is the superposition of its declarations, so repeated arcs and markings add up. The manual
//! does not spell that out, so a file that relies on it gets a warning.

use std::collections::HashSet;

use crate::formats::nets::reading::{Feature, ReadOptions, Remarks};
use crate::formats::text::number;
use crate::formats::text::source::Mistake;
use crate::model::{ArcKind, Net, NetDraft, Node, NodeKind, limits, names};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Normal,
    Read,
    Inhibitor,
    Stopwatch,
}

pub struct Arc<'a> {
    pub offset: usize,
    /// The node at the other end.
    pub name: String,
    pub mark: Mark,
    pub weight: &'a str,
}

pub struct NodeDeclaration<'a> {
    pub kind: NodeKind,
    pub node: Node,
    pub tokens: Option<&'a str>,
    pub is_timed: bool,
    pub incoming: Vec<Arc<'a>>,
    pub outgoing: Vec<Arc<'a>>,
}

impl NodeDeclaration<'_> {
    pub fn bare(kind: NodeKind, node: Node) -> Self {
        Self { kind, node, tokens: None, is_timed: false, incoming: Vec::new(), outgoing: Vec::new() }
    }
}

pub enum Declaration<'a> {
    Node(NodeDeclaration<'a>),
    Label(String, String),
    Priority(Vec<String>),
    Note,
    NetName,
}

/// Each declaration comes with its offset.
pub fn build(
    declarations: Vec<(usize, Declaration)>,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<Net, Mistake> {
    let mut reader = Reader { draft: NetDraft::default(), declared: HashSet::new(), options, remarks };
    let mut labels = Vec::new();
    for (offset, declaration) in declarations {
        match declaration {
            Declaration::Node(node) => reader.declare_node(offset, node)?,
            // A label may come before its node.
            Declaration::Label(name, label) => labels.push((name, label)),
            Declaration::Priority(transitions) => {
                reader.remarks.unmodelled(Feature::Priorities, "priorities", offset, options)?;
                for name in transitions {
                    reader.node(NodeKind::Transition, Node::named(name), offset)?;
                }
            }
            Declaration::Note => reader.remarks.ignore("notes"),
            Declaration::NetName => {}
        }
    }
    for (name, label) in labels {
        let known = |kind| Some((kind, reader.draft.index_of(kind, &name)?));
        match known(NodeKind::Transition).or_else(|| known(NodeKind::Place)) {
            Some((kind, index)) => reader.draft.set_label(kind, index, label),
            None => reader.remarks.warn(&format!("there is a label for {}, but no such node", names::quoted(&name))),
        }
    }
    Ok(reader.draft.finish())
}

struct Reader<'a> {
    draft: NetDraft,
    /// Each marking as its place, and each normal arc as its place, transition and direction.
    declared: HashSet<(usize, Option<(usize, bool)>)>,
    options: &'a ReadOptions,
    remarks: &'a mut Remarks,
}

impl Reader<'_> {
    fn declare_node(&mut self, offset: usize, declared: NodeDeclaration) -> Result<(), Mistake> {
        let NodeDeclaration { kind, node, tokens, is_timed, incoming, outgoing } = declared;
        let own = self.node(kind, node, offset)?;
        if let Some(tokens) = tokens {
            self.note_declared(own, None);
            scaled(tokens).and_then(|tokens| self.draft.add_tokens(own, tokens)).map_err(Mistake::at(offset))?;
        }
        if is_timed {
            self.remarks.unmodelled(Feature::Time, "time intervals", offset, self.options)?;
        }
        for (is_incoming, arcs) in [(true, incoming), (false, outgoing)] {
            for arc in arcs {
                let other = Node::named(&arc.name);
                let (place, t, is_input) = match kind {
                    NodeKind::Transition => (self.node(NodeKind::Place, other, arc.offset)?, own, is_incoming),
                    NodeKind::Place => (own, self.node(NodeKind::Transition, other, arc.offset)?, !is_incoming),
                };
                self.add_arc(&arc, place, t, is_input)?;
            }
        }
        Ok(())
    }

    fn add_arc(&mut self, arc: &Arc, place: usize, t: usize, is_input: bool) -> Result<(), Mistake> {
        let here = Mistake::at(arc.offset);
        let weight = scaled(arc.weight).map_err(&here)?;
        let kind = match arc.mark {
            Mark::Normal => {
                self.note_declared(place, Some((t, is_input)));
                if is_input { ArcKind::Pre } else { ArcKind::Post }
            }
            _ if !is_input => {
                return Err(here("only an arc into a transition can be a test, inhibitor or stopwatch arc".into()));
            }
            Mark::Inhibitor => ArcKind::Inhibit,
            Mark::Read => {
                self.remarks.translate("read arcs, as self-loops");
                ArcKind::Read
            }
            Mark::Stopwatch => {
                return self.remarks.unmodelled(Feature::Time, "stopwatch arcs", arc.offset, self.options);
            }
        };
        self.draft.add_arc(kind, place, t, weight).map_err(here)
    }

    fn note_declared(&mut self, place: usize, arc: Option<(usize, bool)>) {
        if !self.declared.insert((place, arc)) {
            self.remarks.warn("an arc or a marking is declared more than once, and the numbers were added up");
        }
    }

    /// Naming a node declares it.
    fn node(&mut self, kind: NodeKind, node: Node, offset: usize) -> Result<usize, Mistake> {
        let Some(index) = self.draft.index_of(kind, &node.id) else {
            return self.draft.add_node(kind, node).map_err(Mistake::at(offset));
        };
        if let Some(label) = node.label {
            self.draft.set_label(kind, index, label);
        }
        Ok(index)
    }
}

/// `6K` is 6000.
fn scaled(text: &str) -> Result<i64, String> {
    let suffix = "KMGTPE".chars().position(|suffix| text.ends_with(suffix));
    let (digits, thousands) = suffix.map_or((text, 0), |index| (&text[..text.len() - 1], index as u32 + 1));
    let value = number::natural(digits)?.checked_mul(1000i64.pow(thousands));
    value.filter(|&value| value <= limits::NUMBER).ok_or_else(|| format!("{text} is above the limit of 2^62"))
}
