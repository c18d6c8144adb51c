//! Joins the files of `checker/` into the one script that `firecount checker` prints.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::Result;

/// Each uses only earlier ones.
const FILES: &str = "common formulas problem results potentials states costs smt counts invariant diagram command";
const START: &str = "#!/usr/bin/env python3\n\"\"\"Checks a certificate of firecount; --help says how.\"\"\"\n";
const END: &str = "\n\nif __name__ == \"__main__\":\n    sys.exit(main())\n";

pub fn join(out: &Path) -> Result<()> {
    println!("cargo::rerun-if-changed=checker");
    let mut imports = BTreeSet::new();
    let mut code = String::new();
    for name in FILES.split(' ') {
        let text = fs::read_to_string(format!("checker/{name}.py"))?;
        let mut lines = text.lines().peekable();
        let title = lines.next().unwrap_or_default().trim_matches('"');
        let is_head =
            |line: &&str| line.is_empty() || ["import ", "from ", " ", ")"].iter().any(|it| line.starts_with(it));
        while let Some(line) = lines.next_if(is_head) {
            if line.starts_with("import ") || (line.starts_with("from ") && !line.starts_with("from .")) {
                imports.insert(format!("{line}\n"));
            }
        }
        code += &format!("\n\n# ---- {title}\n\n{}\n", Vec::from_iter(lines).join("\n"));
    }
    // In this order `from __future__` comes first, as it must.
    let imports = String::from_iter(imports);
    Ok(fs::write(out.join("check-certificate"), format!("{START}\n{imports}{code}{END}"))?)
}
