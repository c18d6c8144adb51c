//! A firing sequence in the `.scn` format of Tina's stepper.

pub fn scenario<'a>(sequence: impl Iterator<Item = &'a str>) -> String {
    let spelt = |name: &str| {
        if !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_'".contains(c)) {
            return name.to_owned();
        }
        format!("{{{}}}", name.replace('\\', r"\\").replace('{', r"\{").replace('}', r"\}"))
    };
    sequence.map(spelt).collect::<Vec<_>>().join(" ") + "\n"
}
