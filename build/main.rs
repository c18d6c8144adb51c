//! Chooses the solvers, builds the stand-ins that load them, and joins the checker.

mod checker;
mod solvers;
mod stand_in;
#[path = "../src/solvers/libraries/versions.rs"]
mod versions;

use std::env;
use std::error::Error;
use std::path::PathBuf;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() {
    println!("cargo::rerun-if-changed=build");
    if let Err(error) = build() {
        for line in error.to_string().lines() {
            println!("cargo::error={line}");
        }
    }
}

fn build() -> Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    checker::join(&out)?;
    if env::var_os("DOCS_RS").is_some() {
        return Ok(());
    } else if env::var("CARGO_CFG_TARGET_OS")? == "windows" {
        if env::var("CARGO_CFG_TARGET_ENV")? != "gnu" {
            return Err("firecount builds for Windows only with MinGW; see docs/installing.md".into());
        }
        // The main thread gets as much stack as on the other systems.
        println!("cargo::rustc-link-arg-bins=-Wl,--stack,{}", 8 << 20);
    }
    solvers::Z3.link(&out)?;
    // `z3-sys` asks for `-lz3`, which must find something on a system without Z3.
    std::fs::copy(out.join("libfirecount_z3.a"), out.join("libz3.a"))?;
    if env::var_os("CARGO_FEATURE_HIGHS_FROM_SOURCE").is_none() {
        solvers::HIGHS.link(&out)?;
    }
    Ok(())
}
