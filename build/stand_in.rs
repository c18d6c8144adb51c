//! A stand-in for a solver, which loads the real library when it is first needed.
//!
//! Loading a solver costs more time and address space than most queries do. Each function of the stand-in looks
//! up its namesake once, and calls it. It is linked as part of this crate, and so comes before the
//! `-lz3` that `z3-sys` asks for, whatever that finds.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::Result;

/// Stands in for every function in `header` whose name starts with `prefix`.
pub fn build(name: &str, headers: &Path, header: &str, prefix: &str, out: &Path) -> Result<()> {
    let (file, include) = (out.join(format!("{name}.c")), format!("#include <{header}>\n"));
    let mut compiler = cc::Build::new();
    compiler.file(&file).include(headers).define("Z3_API", "").opt_level(1).warnings(false);
    fs::write(&file, &include)?;
    let expanded = String::from_utf8_lossy(&compiler.try_expand()?).into_owned();
    let code = Vec::from_iter(expanded.lines().filter(|line| !line.starts_with('#'))).join(" ");
    let functions: BTreeMap<&str, String> = code.split(';').filter_map(|it| forwarder(it, prefix)).collect();
    fs::write(&file, include + include_str!("stand_in.c") + &functions.into_values().collect::<String>())?;
    Ok(compiler.flag("-fvisibility=hidden").try_compile(&format!("firecount_{name}"))?)
}

/// The name and the forwarding definition of the function that a declaration is about.
fn forwarder<'a>(declaration: &'a str, prefix: &str) -> Option<(&'a str, String)> {
    let (head, parameters) = declaration.trim().strip_suffix(')')?.split_once('(')?;
    let (result, name) = head.split_at(head.trim_end().rfind([' ', '*'])? + 1);
    if !name.starts_with(prefix) || result.contains("typedef") || parameters.contains('(') {
        return None;
    }
    let (mut declared, mut passed) = (Vec::new(), Vec::new());
    for (number, parameter) in parameters.split(',').map(str::trim).enumerate() {
        let words = parameter.split(|c: char| !c.is_alphanumeric() && c != '_');
        match words.filter(|word| !["", "const"].contains(word)).collect::<Vec<_>>()[..] {
            [] | ["void"] if !parameter.contains('*') => {}
            [_, .., own_name] => {
                declared.push(parameter.to_owned());
                passed.push(own_name.to_owned());
            }
            _ => {
                declared.push(format!("{parameter} unnamed{number}"));
                passed.push(format!("unnamed{number}"));
            }
        }
    }
    let (result, name) = (result.trim(), name.trim());
    let gives = if result == "void" { "" } else { "return " };
    let (declared, passed) = (declared.join(", "), passed.join(", "));
    Some((name, format!("{result} {name}({declared}) {{ static void *slot; {gives}REAL({name})({passed}); }}\n")))
}
