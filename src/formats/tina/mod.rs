//! Tina's formats: `.net` and `.ndr` for nets, and `.scn` for firing sequences.

mod declarations;
pub mod drawing;
pub mod text;

/// A sequence for Tina's stepper.
pub fn scenario<'a>(sequence: impl Iterator<Item = &'a str>) -> String {
    let spelt = |name: &str| {
        if !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_'".contains(c)) {
            return name.to_owned();
        }
        format!("{{{}}}", name.replace('\\', r"\\").replace('{', r"\{").replace('}', r"\}"))
    };
    sequence.map(spelt).collect::<Vec<_>>().join(" ") + "\n"
}
