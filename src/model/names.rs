//! Showing names, and suggesting one for a misspelt name.

use std::borrow::Cow;

/// "unknown place "buffr"; did you mean "buffer"?"
pub fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let shown = quoted(name);
    match nearest(name, known) {
        Some(near) => format!("unknown {kind} {shown}; did you mean {}?", quoted(near)),
        None => format!("unknown {kind} {shown}"),
    }
}

fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 200;
    let name = name.to_lowercase();
    let allowed = name.chars().count().div_ceil(3);
    known
        .into_iter()
        .filter(|other| name.len() <= LONGEST_COMPARED && other.len().abs_diff(name.len()) <= 2 * allowed)
        .map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, other)| other)
}

/// User text in a message: in quotes, on one line, and cut if it is very long.
pub fn quoted(text: &str) -> String {
    const LONGEST_SHOWN: usize = 120;
    match text.char_indices().nth(LONGEST_SHOWN) {
        Some((end, _)) => format!("\"{}...\"", printable(&text[..end])),
        None => format!("\"{}\"", printable(text)),
    }
}

/// Escapes control characters, so that a name cannot break a line or steer a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// Words with a meaning of their own in a predicate.
pub const KEYWORDS: [&str; 7] = ["and", "or", "not", "true", "false", "deadlock", "enabled"];

/// What can follow the first letter of a name. macOS writes an accent as a mark after its letter.
pub fn continues_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\u{300}'..='\u{36f}')
}

/// A name as a predicate spells it.
pub fn spelt(name: &str) -> Cow<'_, str> {
    let plain = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(continues_name)
        && !KEYWORDS.contains(&name);
    if plain { name.into() } else { format!("'{}'", name.replace('\'', "''")).into() }
}

/// A name in a list separated by spaces: in single quotes if it could be taken for several.
pub fn word(name: &str) -> Cow<'_, str> {
    let plain =
        !name.is_empty() && !name.starts_with('\'') && !name.contains(|c: char| c.is_whitespace() || c.is_control());
    if plain { name.into() } else { format!("'{}'", printable(name).replace('\'', "''")).into() }
}

/// "1 step", "2 steps".
pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
