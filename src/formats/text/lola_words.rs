//! Names and comments in LoLA's nets and formulas.

/// A name runs up to the next space or punctuation mark.
pub fn in_name(character: char) -> bool {
    !character.is_whitespace() && !",;:(){}".contains(character)
}

/// Where the spaces and comments that start at `offset` end.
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
