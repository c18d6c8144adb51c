//! `firecount count`.

use std::io::Write;

use clap::Args;

use super::arguments::{self, TextOrJson};
use super::asking::Asking;
use super::exit::Outcome;
use super::terminal::{Output, Progress};
use crate::Engine;
use crate::api::count::Count;
use crate::model::Totals;
use crate::report::totals;

/// Count the solutions and say what they fire, however many there are
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount count specs/vehicle.json --solutions all
  firecount count net.pnml -k 40 --target deadlock --format json")]
pub struct Arguments {
    /// The method; only auto and search can count more solutions than they could list
    #[arg(long, default_value = "auto", value_parser = arguments::engine())]
    engine: Engine,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    asking: Asking,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let asking = &arguments.asking;
    let spec = asking.problem.spec()?;
    let truth_if_reached = spec.truth_if_reached;
    let mut problem = asking.finish(spec)?;
    let (totals, mut summary) = match asking.settle_bound(&mut problem)? {
        Some(summary) => (Totals::default(), summary),
        None => {
            let mut progress = Progress::default();
            let count = Count::watched(&problem, &asking.options().engine(arguments.engine), |settled| {
                progress.show(settled.unwrap_or(0), problem.bound, "length", String::new());
            })?;
            (count.totals, count.summary)
        }
    };
    summary.truth_if_reached = truth_if_reached;
    asking.explain(&problem, totals.costs.map(|(least, _)| least), &mut summary);
    if arguments.format == TextOrJson::Json {
        let header = asking.problem.header(&problem, arguments.engine.name());
        writeln!(out, "{:#}", totals::result(header, &totals, &summary, &problem))?;
    } else {
        writeln!(out, "{}", totals::words(&totals, &summary, &problem))?;
    }
    Ok(asking.exit(&summary))
}
