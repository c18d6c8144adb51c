//! The `.ndr` format, in which Tina's editor saves a drawn net: a node or an edge on each line.

use hashbrown::HashMap;

use super::declarations::{self, Arc, Declaration, Mark, NodeDeclaration};
use crate::formats::nets::reading::{ReadOptions, Remarks};
use crate::formats::text::source::Mistake;
use crate::model::{Net, Node, NodeKind, names};

pub fn recognises(text: &str) -> bool {
    grammar::start(text).is_ok()
}

pub fn read(text: &str, options: &ReadOptions, remarks: &mut Remarks) -> Result<Net, Mistake> {
    let lines = grammar::file(text).map_err(|error| Mistake::of_grammar(&error, text))?;
    let (mut kinds, mut declarations, mut edges) = (HashMap::new(), Vec::new(), Vec::new());
    for (offset, line) in lines {
        match line {
            Line::Node(declared) => {
                if kinds.insert(declared.node.id.clone(), declared.kind).is_some() {
                    return Err(Mistake::new(offset, format!("duplicate node {}", names::quoted(&declared.node.id))));
                }
                declarations.push((offset, Declaration::Node(declared)));
            }
            Line::Edge(from, arc) => edges.push((from, arc)),
            Line::Other(declaration) => declarations.push((offset, declaration)),
        }
    }
    for (from, arc) in edges {
        let offset = arc.offset;
        let kind_of = |name: &String| {
            kinds.get(name).ok_or_else(|| Mistake::new(offset, format!("there is no node {}", names::quoted(name))))
        };
        let declaration = match (kind_of(&from)?, kind_of(&arc.name)?) {
            (NodeKind::Place, NodeKind::Place) => return Err(Mistake::new(offset, "this edge joins two places")),
            (NodeKind::Transition, NodeKind::Transition) => Declaration::Priority(vec![from, arc.name]),
            (&kind, _) => Declaration::Node(NodeDeclaration {
                outgoing: vec![arc],
                ..NodeDeclaration::bare(kind, Node::named(from))
            }),
        };
        declarations.push((offset, declaration));
    }
    declarations::build(declarations, options, remarks)
}

enum Line<'a> {
    Node(NodeDeclaration<'a>),
    /// The node that the edge leaves, and the rest.
    Edge(String, Arc<'a>),
    Other(Declaration<'a>),
}

peg::parser! {
    grammar grammar() for str {
        #[no_eof]
        pub rule start() = blank() ['p' | 't' | 'n'] _ position() name()

        pub rule file() -> Vec<(usize, Line<'input>)>
            = blank() all:(at:position!() line:line() &(['\n' | '\r' | '#'] / ![_]) blank() { (at, line) })* { all }

        rule line() -> Line<'input>
            = "p" _ position:position() id:name() tokens:word() anchor() label:label()? {
                let node = Node { id, label, position };
                Line::Node(NodeDeclaration { tokens: Some(tokens), ..NodeDeclaration::bare(NodeKind::Place, node) })
            }
            / "t" _ position:position() id:name() anchor()? earliest:word() latest:word() anchor() label:label()? {
                let (node, is_timed) = (Node { id, label, position }, (earliest, latest) != ("0", "w"));
                Line::Node(NodeDeclaration { is_timed, ..NodeDeclaration::bare(NodeKind::Transition, node) })
            }
            / "e" _ from:name() position() arc:arc(<position()>) { Line::Edge(from, arc) }
            / "e" _ from:name() arc:arc(<>) { Line::Edge(from, arc) }
            / "n" _ position() name() word() name() { Line::Other(Declaration::Note) }
            / "h" _ name() name()* { Line::Other(Declaration::NetName) }

        rule arc<T>(bend: rule<T>) -> Arc<'input>
            = offset:position!() name:name() bend() mark:mark() weight:word() anchor() { Arc { offset, name, mark, weight } }

        rule mark() -> Mark
            = quiet!{"?-" { Mark::Inhibitor } / "?" { Mark::Read } / "!" "-"? { Mark::Stopwatch }} / { Mark::Normal }

        rule position() -> Option<(f64, f64)> = x:coordinate() y:coordinate() { (x.abs() + y.abs() < 1e9).then_some((x, y)) }
        rule coordinate() -> f64 = quiet!{text:word() {? text.parse().or(Err("")) }} / expected!("a coordinate")
        rule label() -> String = label:name() anchor() { label }

        rule anchor()
            = quiet!{text:word() {?
                if ["n", "nw", "w", "sw", "s", "se", "e", "ne", "c"].contains(&text) { Ok(()) } else { Err("") }
            }}
            / expected!("an anchor such as n or sw")

        rule name() -> String
            = quiet!{"{"} text:quiet!{("\\" c:['{' | '}' | '\\'] { c } / [^'}'])*} "}" _ { text.into_iter().collect() }
            / text:word() { text.into() }

        rule word() -> &'input str
            = quiet!{text:$([c if !c.is_whitespace() && !"{}#".contains(c)]+) _ { text }} / expected!("a name or a number")

        rule _ = quiet!{[' ' | '\t' | '\u{a0}']*}
        rule blank() = quiet!{([c if c.is_whitespace()] / "#" [^'\n' | '\r']*)*}
    }
}
