//! LoLA's format for place/transition nets.

use super::reading::{COLOURED, Remarks};
use crate::formats::text::lola_words::{after_blanks, in_name};
use crate::formats::text::number;
use crate::formats::text::source::Mistake;
use crate::model::{ArcKind, Net, NetDraft, Node, NodeKind};

pub fn recognises(text: &str) -> bool {
    grammar::start(text).is_ok()
}

/// The net, and where the task after it starts if there is one.
pub fn read(text: &str, remarks: &mut Remarks) -> Result<(Net, Option<usize>), Mistake> {
    let file = grammar::file(text).map_err(|error| {
        if grammar::high_level(text).is_ok() {
            return Mistake::new(error.location.offset, format!("this is high-level LoLA: {COLOURED}"));
        }
        Mistake::of_grammar(&error, text)
    })?;
    if text.lines().any(has_text_between_comments) {
        remarks.warn("a { } comment runs to the last } on its line, so what stands between two of them was left out");
    }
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
    Ok((draft.finish(), file.task))
}

fn has_text_between_comments(line: &str) -> bool {
    let Some((first, last)) = line.find('{').zip(line.rfind('}')) else { return false };
    let mut depth = 0;
    for character in line[first..last.max(first)].chars() {
        match character {
            '{' => depth += 1,
            '}' => depth -= 1,
            _ if depth <= 0 && !character.is_whitespace() => return true,
            _ => {}
        }
    }
    false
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
    /// Where a `FORMULA` or another task starts.
    task: Option<usize>,
}

peg::parser! {
    grammar grammar() for str {
        #[no_eof]
        pub rule start() = _ (word("PLACE") / high_level_word()) ![',' | ';']

        #[no_eof]
        pub rule high_level() = _ (high_level_word() / word("PLACE") (!sign_of_colours() (word("SAFE") (&['0'..='9'] name())? / name() / [_] _))* sign_of_colours())

        rule high_level_word() = word("SORT") / word("CONSTANT") / word("FUNCTION")
        rule sign_of_colours() = word("VAR") / word("GUARD") / !word("SAFE") name() ":" _ !['0'..='9'] name()

        pub rule file() -> File<'input>
            = _ word("PLACE") places:places()+ word("MARKING") marking:entries() transitions:transition()* task:task()? {
                File { places, marking, transitions, task }
            }

        rule task() -> usize = at:position!() (word("FORMULA") / word("ANALYSE")) [_]* { at }

        rule places() -> (bool, Vec<Name<'input>>)
            = !word("MARKING") safe:(word("SAFE") (&['0'..='9'] name())? ":" _)? names:name() ** ("," _) ";" _ { (safe.is_some(), names) }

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
