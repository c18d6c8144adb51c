//! Tina's `.net` format for nets, and its `.scn` format for firing sequences.
//!
//! A net is the superposition of its declarations, so repeated arcs and markings add up. The manual
//! does not spell that out, so a file that relies on it gets a warning.

use std::collections::HashSet;

use super::net_file::{Feature, ReadOptions, Remarks};
use super::number;
use super::source::Mistake;
use crate::model::{ArcKind, Net, NetDraft, Node, NodeKind, limits, names};

const KEYWORDS: [&str; 6] = ["net", "tr", "pl", "lb", "nt", "pr"];

pub fn recognises(text: &str) -> bool {
    grammar::start(text).is_ok()
}

pub fn is_valid(text: &str) -> bool {
    recognises(text) && grammar::file(text).is_ok()
}

pub fn read(text: &str, options: &ReadOptions, remarks: &mut Remarks) -> Result<Net, Mistake> {
    let declarations = grammar::file(text).map_err(|error| Mistake::of_grammar(&error, text))?;
    let mut reader =
        Reader { draft: NetDraft::default(), read_arcs: Vec::new(), declared: HashSet::new(), options, remarks };
    declarations.into_iter().try_for_each(|(offset, declaration)| reader.declare(offset, declaration))?;
    for (offset, place, t, weight) in reader.read_arcs {
        reader.remarks.translate("read arcs, as self-loops");
        reader.draft.add_read_arc(place, t, weight).map_err(Mistake::at(offset))?;
    }
    Ok(reader.draft.finish())
}

/// A sequence for Tina's stepper.
pub fn scenario<'a>(sequence: impl Iterator<Item = &'a str>) -> String {
    let spelt =
        |name: &str| match !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_'".contains(c)) {
            true => name.to_owned(),
            false => format!("{{{}}}", name.replace('\\', r"\\").replace('{', r"\{").replace('}', r"\}")),
        };
    sequence.map(spelt).collect::<Vec<_>>().join(" ") + "\n"
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Normal,
    Read,
    Inhibitor,
    Stopwatch,
}

struct Arc<'a> {
    offset: usize,
    name: String,
    mark: Mark,
    weight: &'a str,
}

struct NodeDeclaration<'a> {
    kind: NodeKind,
    name: String,
    label: Option<String>,
    tokens: Option<&'a str>,
    is_timed: bool,
    /// Before and after the arrow.
    arcs: Option<(Vec<Arc<'a>>, Vec<Arc<'a>>)>,
}

enum Declaration<'a> {
    Node(NodeDeclaration<'a>),
    Label(String, String),
    Priority(Vec<String>),
    Note,
    NetName,
}

peg::parser! {
    grammar grammar() for str {
        #[no_eof]
        pub rule start() = _ keyword() [' ' | '\t'] [^',' | ';']

        pub rule file() -> Vec<(usize, Declaration<'input>)>
            = _ all:(at:position!() declaration:declaration() _ { (at, declaration) })* { all }

        rule declaration() -> Declaration<'input>
            = word("tr") name:name() label:label()? is_timed:interval()? arcs:arcs()? {
                let is_timed = is_timed == Some(true);
                Declaration::Node(NodeDeclaration { kind: NodeKind::Transition, name, label, tokens: None, is_timed, arcs })
            }
            / word("pl") name:name() label:label()? tokens:(gap() "(" gap() n:number() gap() ")" { n })? arcs:arcs()? {
                Declaration::Node(NodeDeclaration { kind: NodeKind::Place, name, label, tokens, is_timed: false, arcs })
            }
            / word("lb") node:name() label:name() { Declaration::Label(node, label) }
            / word("pr") high:name()+ gap() ("<" / ">") low:name()+ { Declaration::Priority([high, low].concat()) }
            / word("nt") name() name() name() { Declaration::Note }
            / word("net") name() { Declaration::NetName }
            / expected!("a declaration (tr, pl, net, lb, nt or pr)")

        rule label() -> String = gap() quiet!{":"} label:name() { label }

        // Whether the interval says anything.
        rule interval() -> bool
            = gap() text:$(quiet!{['[' | ']']} gap() number() gap() "," gap() (number() / "w") gap() ("[" / "]")) {
                text.split_whitespace().collect::<String>() != "[0,w["
            }

        rule arcs() -> (Vec<Arc<'input>>, Vec<Arc<'input>>) = before:arc()* gap() "->" after:arc()* { (before, after) }

        rule arc() -> Arc<'input>
            = gap() offset:position!() name:name() weight:(gap() mark:mark() gap() weight:number() { (mark, weight) })? {
                let (mark, weight) = weight.unwrap_or((Mark::Normal, "1"));
                Arc { offset, name, mark, weight }
            }

        rule mark() -> Mark
            = quiet!{"*" { Mark::Normal } / "?-" { Mark::Inhibitor } / "?" { Mark::Read } / "!" "-"? { Mark::Stopwatch }}

        rule number() -> &'input str
            = $(quiet!{['0'..='9']+ ("." ['0'..='9']+)? ['K' | 'M' | 'G' | 'T' | 'P' | 'E']? !letter()}) / expected!("a number")

        rule name() -> String
            = gap() name:bare_name() { name }

        rule bare_name() -> String
            = quiet!{"{"} text:quiet!{("\\" c:['{' | '}' | '\\'] { c } / [^'}'])*} "}" { text.into_iter().collect() }
            / text:$(letter()+) { text.into() }
            / expected!("a name")

        rule letter() = quiet!{[c if names::continues_name(c) || c == '\'']}
        rule keyword() -> &'input str = quiet!{text:$(letter()+) {? if KEYWORDS.contains(&text) { Ok(text) } else { Err("") } }}
        rule word(wanted: &str) = quiet!{text:keyword() {? if text == wanted { Ok(()) } else { Err("") } }}

        // Space within a declaration, which goes on over lines until one starts with a keyword.
        rule gap() = quiet!{[' ' | '\t' | '\u{a0}']* (&['\n' | '\r' | '#'] _ !keyword() &[_])?}
        rule _ = quiet!{([c if c.is_whitespace()] / "#" [^'\n' | '\r']*)*}
    }
}

struct Reader<'a> {
    draft: NetDraft,
    read_arcs: Vec<(usize, usize, usize, i64)>,
    /// Each marking as its place, and each normal arc as its place, transition and direction.
    declared: HashSet<(usize, Option<(usize, bool)>)>,
    options: &'a ReadOptions,
    remarks: &'a mut Remarks,
}

impl Reader<'_> {
    fn declare(&mut self, offset: usize, declaration: Declaration) -> Result<(), Mistake> {
        match declaration {
            Declaration::Node(node) => self.declare_node(offset, node)?,
            Declaration::Label(name, label) => {
                let known = |kind| Some((kind, self.draft.index_of(kind, &name)?));
                if let Some((kind, index)) = known(NodeKind::Transition).or_else(|| known(NodeKind::Place)) {
                    self.draft.set_label(kind, index, label);
                }
            }
            Declaration::Priority(transitions) => {
                self.remarks.unmodelled(Feature::Priorities, "priorities", offset, self.options)?;
                transitions.into_iter().try_for_each(|name| self.node(NodeKind::Transition, name, offset).map(drop))?;
            }
            Declaration::Note => self.remarks.ignore("notes"),
            Declaration::NetName => {}
        }
        Ok(())
    }

    fn declare_node(&mut self, offset: usize, declared: NodeDeclaration) -> Result<(), Mistake> {
        let NodeDeclaration { kind, name, label, tokens, is_timed, arcs } = declared;
        let own = self.node(kind, name, offset)?;
        if let Some(label) = label {
            self.draft.set_label(kind, own, label);
        }
        if let Some(tokens) = tokens {
            self.note_declared(own, None);
            scaled(tokens).and_then(|tokens| self.draft.add_tokens(own, tokens)).map_err(Mistake::at(offset))?;
        }
        if is_timed {
            self.remarks.unmodelled(Feature::Time, "time intervals", offset, self.options)?;
        }
        let (before, after) = arcs.unwrap_or_default();
        for (is_before, arc) in
            before.into_iter().map(|arc| (true, arc)).chain(after.into_iter().map(|arc| (false, arc)))
        {
            let (place, t, is_input) = match kind {
                NodeKind::Transition => (self.node(NodeKind::Place, arc.name, arc.offset)?, own, is_before),
                NodeKind::Place => (own, self.node(NodeKind::Transition, arc.name, arc.offset)?, !is_before),
            };
            let here = Mistake::at(arc.offset);
            let weight = scaled(arc.weight).map_err(&here)?;
            if arc.mark == Mark::Normal {
                self.note_declared(place, Some((t, is_input)));
            }
            match (arc.mark, is_input) {
                (Mark::Normal, true) => self.draft.add_arc(ArcKind::Pre, place, t, weight).map_err(here)?,
                (Mark::Normal, false) => self.draft.add_arc(ArcKind::Post, place, t, weight).map_err(here)?,
                (_, false) => {
                    return Err(here("only an arc into a transition can be a test, inhibitor or stopwatch arc".into()));
                }
                (Mark::Inhibitor, _) => self.draft.add_arc(ArcKind::Inhibit, place, t, weight).map_err(here)?,
                (Mark::Read, _) => self.read_arcs.push((arc.offset, place, t, weight)),
                (Mark::Stopwatch, _) => {
                    self.remarks.unmodelled(Feature::Time, "stopwatch arcs", arc.offset, self.options)?
                }
            }
        }
        Ok(())
    }

    fn note_declared(&mut self, place: usize, arc: Option<(usize, bool)>) {
        if !self.declared.insert((place, arc)) {
            self.remarks.warn("an arc or a marking is declared more than once, and the numbers were added up");
        }
    }

    /// Naming a node declares it.
    fn node(&mut self, kind: NodeKind, name: String, offset: usize) -> Result<usize, Mistake> {
        self.draft
            .index_of(kind, &name)
            .map_or_else(|| self.draft.add_node(kind, Node::named(name)), Ok)
            .map_err(Mistake::at(offset))
    }
}

/// `6K` is 6000.
fn scaled(text: &str) -> Result<i64, String> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let thousands = "KMGTPE".chars().position(|suffix| text.ends_with(suffix)).map_or(0, |index| index as u32 + 1);
    let value = number::natural(digits)?.checked_mul(1000i64.pow(thousands));
    value.filter(|&value| value <= limits::NUMBER).ok_or_else(|| format!("{text} is above the limit of 2^62"))
}
