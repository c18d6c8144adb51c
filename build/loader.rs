//! A stand-in for Z3 that loads the real library when it is first needed.
//!
//! Loading Z3 costs more time and address space than most queries do. Each function of the stand-in looks
//! up its namesake once, and calls it. It is linked as part of this crate, and so comes before the
//! `-lz3` that `z3-sys` asks for, whatever that finds.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::z3::output;

pub fn build(headers: &Path, library: &Path, out: &Path) -> Result<(), String> {
    let declarations =
        output(Command::new("cc").args(["-E", "-P", "-DZ3_API=Z3_API", "-I"]).arg(headers).arg(headers.join("z3.h")))?;
    let functions: BTreeMap<&str, String> = declarations.split(';').filter_map(forwarder).collect();
    let path: String = library.as_os_str().as_encoded_bytes().iter().map(|byte| format!("\\{byte:03o}")).collect();
    let source = format!(
        "#define BUILT_WITH \"{path}\"\n{}\n{}",
        include_str!("loader.c"),
        functions.into_values().collect::<String>()
    );
    let [source_file, object, archive] = ["loader.c", "loader.o", "libfirecount_z3.a"].map(|name| out.join(name));
    fs::write(&source_file, source).map_err(|error| error.to_string())?;
    for stale in [&archive, &out.join("libz3.so")] {
        let _it_may_not_exist = fs::remove_file(stale);
    }
    let mut compile = Command::new("cc");
    compile.args(["-c", "-O1", "-fPIC", "-ffunction-sections", "-fdata-sections", "-fvisibility=hidden", "-DZ3_API="]);
    output(compile.arg("-I").arg(headers).arg(&source_file).arg("-o").arg(&object))?;
    output(Command::new("ar").arg("rcs").arg(&archive).arg(&object))?;
    println!("cargo::rustc-link-lib=static=firecount_z3");
    // An empty archive, for `-lz3` to find on a system without Z3.
    fs::write(out.join("libz3.a"), "!<arch>\n").map_err(|error| error.to_string())
}

/// The name and the forwarding definition of the function that a declaration is about.
fn forwarder(declaration: &str) -> Option<(&str, String)> {
    let (result, rest) = declaration.split_once("Z3_API")?;
    let (name, parameters) = rest.trim().strip_suffix(')')?.split_once('(')?;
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
