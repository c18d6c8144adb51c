//! The command line: one file for each command.

mod analyse;
mod arguments;
mod asking;
mod at_risk;
mod batch;
mod check;
mod compare;
mod completions;
mod count;
mod crosscheck;
mod exit;
mod export;
mod info;
mod invariants;
mod last_resort;
mod listing;
mod markings;
mod mcc;
mod merge;
mod moves;
mod plan;
mod problem_arguments;
mod prove;
mod read_vectors;
mod sequences;
mod solve;
mod split;
mod standard_output;
mod supervise;
mod terminal;
mod verify;

use std::io::{self, Write};
use std::panic;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::error::Error;
use crate::system;
use exit::{Exit, Outcome};
pub use last_resort::ReportingAllocator;

/// Lists every firing count vector of a Petri net that reaches a target within K steps, each with a witness.
#[derive(Parser)]
#[command(name = "firecount", max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Examples:
  firecount solve specs/cell.json
  firecount solve specs/cell.pnml -k 20 --target 'done >= 2' --via 'turning >= 1'
  firecount count specs/vehicle.json --solutions all
  firecount plan specs/cell.json -k none --timeout 5
  firecount crosscheck specs/cell.json --against cplex.csv

Exit codes:
  0  finished, with or without solutions
  1  a check failed
  2  bad input or usage
  3  stopped early; the output is valid and marked partial
  4  a solver or internal failure";

// Only the arguments of the command that is run are set up, which saves a tenth of the start-up time.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    Solve(solve::Arguments),
    Count(count::Arguments),
    Plan(plan::Arguments),
    #[command(alias = "analyze")]
    Analyse(analyse::Arguments),
    Check(check::Arguments),
    Markings(markings::Arguments),
    Moves(moves::Arguments),
    Supervise(supervise::Arguments),
    Sequences(sequences::Arguments),
    Crosscheck(crosscheck::Arguments),
    Verify(verify::Arguments),
    Prove(prove::Arguments),
    Checker(prove::CheckerArguments),
    Invariants(invariants::Arguments),
    Info(info::Arguments),
    Export(export::Arguments),
    Mcc(mcc::Arguments),
    Batch(batch::Arguments),
    #[command(hide = true)]
    ReadVectors(read_vectors::Arguments),
    #[command(hide = true)]
    Refute(read_vectors::RefuteArguments),
    #[command(hide = true)]
    AtRisk(at_risk::Arguments),
    Compare(compare::Arguments),
    Split(split::Arguments),
    Merge(merge::Arguments),
    Completions(completions::Arguments),
    Man(completions::ManArguments),
}

/// Runs the program and ends the process.
pub fn main() -> ! {
    last_resort::install();
    // A panic is reported once, as a failure, by whoever catches it.
    if std::env::var_os("RUST_BACKTRACE").is_none_or(|level| level != "full") {
        panic::set_hook(Box::new(|_| {}));
    }
    let exit = match crate::control::threads::catching_panics(run).unwrap_or_else(|error| Err(error.into())) {
        Ok(exit) => exit,
        Err(error) => report(&error),
    };
    let _nobody_left_to_tell = io::stdout().flush();
    if exit == Exit::BadInput {
        advise_on_quotes();
    }
    system::exit_at_once(exit as u8)
}

fn advise_on_quotes() {
    if system::MAY_KEEP_SINGLE_QUOTES && std::env::args_os().any(|word| word.as_encoded_bytes().starts_with(b"'")) {
        terminal::note("an argument starts with a single quote, which cmd does not remove; use double quotes");
    }
}

fn command() -> clap::Command {
    let solvers = crate::api::solver_versions().map(|(name, version)| format!("{name} {version}")).join(", ");
    Cli::command().version(&*format!("{} ({solvers})", env!("CARGO_PKG_VERSION")).leak())
}

/// The list of commands for `--help`.
fn by_purpose(parser: &clap::Command) -> String {
    const GROUPS: [(&str, &str); 5] = [
        ("Commands that find solutions", "solve count plan sequences"),
        ("Commands about states", "check analyse markings moves supervise mcc"),
        ("Commands that check an answer", "verify crosscheck prove checker"),
        ("Commands for many runs", "batch compare split merge"),
        ("Commands about the net and the program", "info invariants export completions man help"),
    ];
    let mut text = String::new();
    for (title, names) in GROUPS {
        text += &format!("\n{title}:\n");
        for command in names.split(' ').filter_map(|name| parser.find_subcommand(name)) {
            text += &format!("  {:12} {}\n", command.get_name(), command.get_about().cloned().unwrap_or_default());
        }
    }
    text
}

fn run() -> Outcome {
    terminal::start_clock();
    let mut parser = command();
    if std::env::args_os().nth(1).is_none_or(|first| first == "help" || parser.find_subcommand(first).is_none()) {
        // The list of commands needs each one's description.
        parser.build();
        let template = format!(
            "{{about-with-newline}}\n{{usage-heading}} {{usage}}\n{}\nOptions:\n{{options}}{{after-help}}",
            by_purpose(&parser)
        );
        parser = parser.help_template(&*template.leak());
    }
    let matches = match parser.try_get_matches_from(system::arguments()) {
        Ok(matches) => matches,
        // Help and the version come this way too.
        Err(message) => {
            let _nobody_left_to_tell = message.print();
            return Ok(if message.use_stderr() { Exit::BadInput } else { Exit::Finished });
        }
    };
    let cli = Cli::from_arg_matches(&matches)?;
    let out = &mut terminal::standard_output(asks_for_json(&matches));
    let outcome = match cli.command {
        Command::Solve(arguments) => solve::run(&arguments, out),
        Command::Count(arguments) => count::run(&arguments, out),
        Command::Plan(arguments) => plan::run(&arguments, out),
        Command::Analyse(arguments) => analyse::run(&arguments, out),
        Command::Check(arguments) => check::run(&arguments, out),
        Command::Markings(arguments) => markings::run(&arguments, out),
        Command::Moves(arguments) => moves::run(&arguments, out),
        Command::Supervise(arguments) => supervise::run(&arguments, out),
        Command::Sequences(arguments) => sequences::run(&arguments, out),
        Command::Crosscheck(arguments) => crosscheck::run(&arguments, out),
        Command::Verify(arguments) => verify::run(&arguments, out),
        Command::Prove(arguments) => prove::run(&arguments, out),
        Command::Checker(_) => prove::print_checker(out),
        Command::Invariants(arguments) => invariants::run(&arguments, out),
        Command::Info(arguments) => info::run(&arguments, out),
        Command::Export(arguments) => export::run(&arguments, out),
        Command::Mcc(arguments) => mcc::run(&arguments, out),
        Command::Batch(arguments) => batch::run(&arguments, out),
        Command::ReadVectors(arguments) => read_vectors::run(&arguments, out),
        Command::Refute(arguments) => read_vectors::run_refute(&arguments, out),
        Command::AtRisk(arguments) => at_risk::run(&arguments, out),
        Command::Compare(arguments) => compare::run(&arguments, out),
        Command::Split(arguments) => split::run(&arguments, out),
        Command::Merge(arguments) => merge::run(&arguments, out),
        Command::Completions(arguments) => completions::run(&arguments, command(), out),
        Command::Man(arguments) => completions::run_man(&arguments, command(), out),
    };
    match (outcome, out.flush()) {
        // A failed check stays one, even if nobody reads why.
        (Ok(exit), Err(error)) if exit != Exit::CheckFailed => Err(error.into()),
        (outcome, _) => outcome,
    }
}

fn asks_for_json(matches: &ArgMatches) -> bool {
    let value = |flag: &str| matches.subcommand()?.1.try_get_raw(flag).ok()??.next()?.to_str();
    matches!(value("format"), Some("json" | "jsonl")) || value("json") == Some("true")
}

fn report(error: &anyhow::Error) -> Exit {
    let io_error = error.downcast_ref::<io::Error>();
    terminal::say(format!("error: {error:#}"));
    match (error.downcast_ref::<Error>(), io_error.map(io::Error::kind)) {
        (Some(Error::Failure(_)), _) => Exit::Failure,
        (_, Some(io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge)) => {
            Exit::Failure
        }
        _ => Exit::BadInput,
    }
}
