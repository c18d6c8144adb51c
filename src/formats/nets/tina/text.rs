//! Tina's `.net` format.

use hashbrown::HashMap;

use super::declarations::{self, Arc, Declaration, Mark, NodeDeclaration};
use crate::formats::nets::reading::{ReadOptions, Remarks};
use crate::formats::text::source::Mistake;
use crate::model::{Net, Node, NodeKind, names};

const KEYWORDS: [&str; 6] = ["net", "tr", "pl", "lb", "nt", "pr"];

pub fn recognises(text: &str) -> bool {
    grammar::start(text).is_ok()
}

pub fn is_valid(text: &str) -> bool {
    recognises(text) && grammar::file(text).is_ok()
}

pub fn read(text: &str, options: &ReadOptions, remarks: &mut Remarks) -> Result<Net, Mistake> {
    let declarations = grammar::file(text).map_err(|error| Mistake::of_grammar(&error, text))?;
    refuse_stray_lines(&declarations, text)?;
    declarations::build(declarations, options, remarks)
}

/// A list of arcs may go on over lines, so a line that is no declaration at all looks like more arcs. It is
/// taken for that only if it is indented, or starts with a name that the file has elsewhere too.
fn refuse_stray_lines(declarations: &[(usize, Declaration)], text: &str) -> Result<(), Mistake> {
    let mut mentions: HashMap<&str, usize> = HashMap::new();
    let mut flush = Vec::new();
    for (offset, declaration) in declarations {
        let Declaration::Node(node) = declaration else { continue };
        *mentions.entry(&node.node.id).or_default() += 1;
        let own_indent = indent(text, *offset).unwrap_or(0);
        for arc in node.incoming.iter().chain(&node.outgoing) {
            *mentions.entry(&arc.name).or_default() += 1;
            if indent(text, arc.offset).is_some_and(|indent| indent <= own_indent) {
                flush.push(arc);
            }
        }
    }
    let Some(stray) = flush.iter().find(|arc| mentions[arc.name.as_str()] == 1) else { return Ok(()) };
    let name = names::quoted(&stray.name);
    let cause = format!("{name} starts no declaration that is known; if this line lists more arcs, indent it");
    Err(Mistake::new(stray.offset, cause))
}

/// `None` if something comes before `offset` on its line.
fn indent(text: &str, offset: usize) -> Option<usize> {
    let before = text[..offset].trim_end_matches([' ', '\t', '\u{a0}']);
    (before.is_empty() || before.ends_with(['\n', '\r'])).then_some(offset - before.len())
}

peg::parser! {
    grammar grammar() for str {
        #[no_eof]
        pub rule start() = _ keyword() [' ' | '\t']+ [^',' | ';' | '=' | '(']

        pub rule file() -> Vec<(usize, Declaration<'input>)>
            = _ all:(at:position!() declaration:declaration() _ { (at, declaration) })* { all }

        rule declaration() -> Declaration<'input>
            = word("tr") id:name() label:label()? is_timed:interval()? arcs:arcs()? {
                let (node, (incoming, outgoing)) = (Node { id, label, position: None }, arcs.unwrap_or_default());
                let is_timed = is_timed == Some(true);
                Declaration::Node(NodeDeclaration { kind: NodeKind::Transition, node, tokens: None, is_timed, incoming, outgoing })
            }
            / word("pl") id:name() label:label()? tokens:(gap() "(" gap() n:number() gap() ")" { n })? arcs:arcs()? {
                let (node, (incoming, outgoing)) = (Node { id, label, position: None }, arcs.unwrap_or_default());
                Declaration::Node(NodeDeclaration { kind: NodeKind::Place, node, tokens, is_timed: false, incoming, outgoing })
            }
            / word("lb") node:name() label:name() { Declaration::Label(node, label) }
            / word("pr") high:listed_name()+ gap() ("<" / ">") gap() low:name_on_line()+ { Declaration::Priority([high, low].concat()) }
            / word("nt") name() name() name() { Declaration::Note }
            / annotation() { Declaration::Note }
            / word("net") name() { Declaration::NetName }
            / expected!("a declaration (tr, pl, net, lb, nt or pr)")

        // The older form of a note. Its word is not reserved, so only the whole of it tells it from arcs.
        rule annotation() = quiet!{"an" [' ' | '\t']+ bare_name() [' ' | '\t']+ ['0' | '1'] [' ' | '\t']+ bare_name()}

        rule label() -> String = gap() quiet!{":"} label:name() { label }

        // Whether the interval says anything.
        rule interval() -> bool
            = gap() text:$(quiet!{['[' | ']']} gap() number() gap() "," gap() (number() / "w") gap() ("[" / "]")) {
                text.split_whitespace().collect::<String>() != "[0,w["
            }

        rule arcs() -> (Vec<Arc<'input>>, Vec<Arc<'input>>) = before:arc()* gap() "->" after:arc()* { (before, after) }

        rule arc() -> Arc<'input>
            = gap() offset:position!() name:listed_name() weight:(gap() mark:mark() gap() weight:number() { (mark, weight) })? {
                let (mark, weight) = weight.unwrap_or((Mark::Normal, "1"));
                Arc { offset, name, mark, weight }
            }

        rule mark() -> Mark
            = quiet!{"*" { Mark::Normal } / "?-" { Mark::Inhibitor } / "?" { Mark::Read } / "!" "-"? { Mark::Stopwatch }}

        rule number() -> &'input str
            = $(quiet!{['0'..='9']+ ("." ['0'..='9']+)? ['K' | 'M' | 'G' | 'T' | 'P' | 'E']? !letter()}) / expected!("a number")

        rule name() -> String
            = gap() name:bare_name() { name }

        // Declarations may share a line, so a list ends at a keyword that has a name after it.
        rule listed_name() -> String
            = gap() !(keyword() [' ' | '\t']* (letter() / "{")) name:bare_name() { name }

        rule name_on_line() -> String = quiet!{[' ' | '\t']* !['\n' | '\r' | '#']} name:listed_name() { name }

        rule bare_name() -> String
            = quiet!{"{"} text:quiet!{("\\" c:['{' | '}' | '\\'] { c } / [^'}'])*} "}" { text.into_iter().collect() }
            / text:$(letter()+) { text.into() }
            / expected!("a name")

        rule letter() = quiet!{[c if names::continues_name(c) || c == '\'']}
        rule keyword() -> &'input str = quiet!{text:$(letter()+) {? if KEYWORDS.contains(&text) { Ok(text) } else { Err("") } }}
        rule word(wanted: &str) = quiet!{text:keyword() {? if text == wanted { Ok(()) } else { Err("") } }}

        // Space within a declaration, which goes on over lines until one starts with a keyword.
        rule gap() = quiet!{[' ' | '\t' | '\u{a0}']* (&['\n' | '\r' | '#'] _ !keyword() !annotation() &[_])?}
        rule _ = quiet!{([c if c.is_whitespace()] / "#" [^'\n' | '\r']*)*}
    }
}
