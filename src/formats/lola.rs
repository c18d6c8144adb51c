//! LoLA's format for place/transition nets.

use super::net_file::{COLOURED, Remarks};
use super::property::Question;
use super::source::Mistake;
use super::{lola_formula, number};
use crate::model::{ArcKind, Net, NetDraft, Node, NodeKind};

pub fn recognises(text: &str) -> bool {
    grammar::start(text).is_ok()
}

/// The net, and the question that follows it if there is one.
pub fn read(text: &str, remarks: &mut Remarks) -> Result<(Net, Option<Question>), Mistake> {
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
    let net = draft.finish();
    let Some(start) = file.task else { return Ok((net, None)) };
    // The net is of use without its task, so a task that firecount cannot do is no error.
    let question = lola_formula::read(&text[start..], &net);
    if let Err(mistake) = &question {
        let cause = if text[start..].starts_with("ANALYSE") { "only a FORMULA is read" } else { &mistake.cause };
        remarks.warn(&format!("the task after the net was passed over: {cause}"));
    }
    Ok((net, question.ok().map(|(quantifier, predicate)| Question::new(quantifier, predicate))))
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

/// A name runs up to the next space or punctuation mark.
pub fn in_name(character: char) -> bool {
    !character.is_whitespace() && !",;:(){}".contains(character)
}

/// Where the spaces and comments that start at `offset` end. Both of LoLA's grammars use it.
pub fn after_blanks(text: &str, offset: usize) -> usize {
    let mut rest = text[offset..].trim_start();
    while let Some(after) = after_comment(rest) {
        rest = after.trim_start();
    }
    text.len() - rest.len()
}

/// As in LoLA, a `{ }` comment runs to the last `}` on its line. One without any there runs to the next.
fn after_comment(text: &str) -> Option<&str> {
    if let Some(inside) = text.strip_prefix("/*") {
        return Some(inside.split_once("*/")?.1);
    }
    let inside = text.strip_prefix('{')?;
    let line = inside.split(['\n', '\r']).next()?;
    Some(&inside[line.rfind('}').or_else(|| inside.find('}'))? + 1..])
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
