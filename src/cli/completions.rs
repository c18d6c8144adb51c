//! `firecount completions` and `firecount man`.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use anyhow::Context;
use clap::Args;
use clap_complete::Shell;

use super::exit::{Exit, Outcome};
use super::terminal::Output;

/// Print the completion script for a shell
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount completions bash > ~/.local/share/bash-completion/completions/firecount
  firecount completions fish > ~/.config/fish/completions/firecount.fish")]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

pub fn run(arguments: &Arguments, mut command: clap::Command, out: &mut Output) -> Outcome {
    // The generator panics on a write error, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "firecount", &mut script);
    out.write_all(&script)?;
    Ok(Exit::Finished)
}

/// Print the man page, or write one for each command
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount man | man -l -
  firecount man --out ~/.local/share/man/man1")]
pub struct ManArguments {
    /// Write firecount.1, firecount-solve.1 and the rest to this folder
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

pub fn run_man(arguments: &ManArguments, command: clap::Command, out: &mut Output) -> Outcome {
    match &arguments.out {
        None => clap_mangen::Man::new(command).render(out)?,
        Some(folder) => fs::create_dir_all(folder)
            .and_then(|()| clap_mangen::generate_to(command, folder))
            .with_context(|| format!("cannot write to {}", folder.display()))?,
    }
    Ok(Exit::Finished)
}
