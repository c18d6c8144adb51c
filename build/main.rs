//! Checks the prerequisites and decides which Z3 the crate links.

mod loader;
mod z3;

use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rerun-if-env-changed=FIRECOUNT_Z3");
    if std::env::var_os("DOCS_RS").is_some() {
        return;
    }
    if let Err(message) = z3::output(Command::new("sh").args(["build/cmake", "--check"])).and_then(|_| z3::link()) {
        for line in message.lines() {
            println!("cargo::error={line}");
        }
    }
}
