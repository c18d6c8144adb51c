//! LoLA's format for place/transition nets.

use super::net_file::Remarks;
use super::number;
use super::source::Mistake;
use crate::model::{ArcKind, Net, NetDraft, Node, NodeKind};

pub fn recognises(text: &str) -> bool {
    grammar::start(text).is_ok()
}

pub fn read(text: &str, remarks: &mut Remarks) -> Result<Net, Mistake> {
    let file = grammar::file(text).map_err(|error| Mistake::of_grammar(&error, text))?;
    let mut draft = NetDraft::default();
    for (is_safe, places) in file.places {
        // LoLA takes SAFE as a promise that helps it store markings, not as a firing rule.
        if is_safe {
            remarks.ignore("SAFE declarations");
        }
        for (offset, name) in places {
            draft.add_node(NodeKind::Place, Node::named(name)).map_err(Mistake::at(offset))?;
        }
    }
    let resolve = |draft: &NetDraft, ((offset, name), count): Entry| {
        let found =
            draft.net().find(NodeKind::Place, name).and_then(|place| Ok((offset, place, number::natural(count)?)));
        found.map_err(Mistake::at(offset))
    };
    for entry in file.marking {
        let (offset, place, tokens) = resolve(&draft, entry)?;
        draft.add_tokens(place, tokens).map_err(Mistake::at(offset))?;
    }
    for Transition { name: (offset, name), is_fair, consume, produce } in file.transitions {
        if is_fair {
            remarks.ignore("fairness assumptions");
        }
        let t = draft.add_node(NodeKind::Transition, Node::named(name)).map_err(Mistake::at(offset))?;
        for (kind, entries) in [(ArcKind::Pre, consume), (ArcKind::Post, produce)] {
            for entry in entries {
                let (offset, place, weight) = resolve(&draft, entry)?;
                draft.add_arc(kind, place, t, weight).map_err(Mistake::at(offset))?;
            }
        }
    }
    Ok(draft.finish())
}

/// A name runs up to the next space or punctuation mark.
pub fn in_name(character: char) -> bool {
    !character.is_whitespace() && !",;:(){}".contains(character)
}

/// Where the spaces and comments that start at `offset` end. Both of LoLA's grammars use it.
pub fn after_blanks(text: &str, offset: usize) -> usize {
    let mut rest = text[offset..].trim_start();
    while let Some((_, after)) =
        [("{", "}"), ("/*", "*/")].iter().find_map(|(open, close)| rest.strip_prefix(open)?.split_once(close))
    {
        rest = after.trim_start();
    }
    text.len() - rest.len()
}

type Name<'a> = (usize, &'a str);
type Entry<'a> = (Name<'a>, &'a str);

struct Transition<'a> {
    name: Name<'a>,
    is_fair: bool,
    consume: Vec<Entry<'a>>,
    produce: Vec<Entry<'a>>,
}

struct File<'a> {
    places: Vec<(bool, Vec<Name<'a>>)>,
    marking: Vec<Entry<'a>>,
    transitions: Vec<Transition<'a>>,
}

peg::parser! {
    grammar grammar() for str {
        #[no_eof]
        pub rule start() = _ word("PLACE") ![',' | ';']

        pub rule file() -> File<'input>
            = _ word("PLACE") places:places()+ word("MARKING") marking:entries() transitions:transition()* {
                File { places, marking, transitions }
            }

        rule places() -> (bool, Vec<Name<'input>>)
            = !word("MARKING") safe:(word("SAFE") name()? ":" _)? names:name() ** ("," _) ";" _ { (safe.is_some(), names) }

        rule transition() -> Transition<'input>
            = word("TRANSITION") name:name() fair:((word("WEAK") / word("STRONG")) word("FAIR"))?
              word("CONSUME") consume:entries() word("PRODUCE") produce:entries() {
                Transition { name, is_fair: fair.is_some(), consume, produce }
            }

        rule entries() -> Vec<Entry<'input>>
            = all:(name:name() count:(":" _ count:name() { count.1 })? { (name, count.unwrap_or("1")) }) ** ("," _) ";" _ { all }

        rule name() -> Name<'input> = at:position!() text:token() _ { (at, text) } / expected!("a name or a number")
        rule word(wanted: &'static str) = quiet!{text:token() _ {? if text == wanted { Ok(()) } else { Err("") } }} / expected!(wanted)
        rule token() -> &'input str = $(quiet!{[c if in_name(c)]+})
        rule _ = #{|text, at| peg::RuleResult::Matched(after_blanks(text, at), ())}
    }
}
