//! `firecount count`.

use std::io::Write;
use std::mem::ManuallyDrop;

use clap::Args;
use serde_json::Value;

use super::arguments::{self, TextOrJson};
use super::asking::Asking;
use super::exit::Outcome;
use super::terminal::{Output, Progress};
use crate::api::count::Count;
use crate::engines::Engine;
use crate::model::Totals;
use crate::report::summary::{self, Stop, Summary};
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
    let (truth_if_reached, mut problem) = (spec.truth_if_reached, spec.finish()?);
    let (totals, mut summary) = match asking.settle_bound(&mut problem)? {
        Some(summary) => (Totals::default(), summary),
        None => {
            // The process ends soon, so there is no need to wait for the solvers to tidy up.
            let mut driver = ManuallyDrop::new(Count::start(&problem, &asking.options().engine(arguments.engine)));
            let mut progress = Progress::default();
            let count = Count::gather(&mut driver, |driver| {
                progress.show(driver.complete_to_length().unwrap_or(0), problem.bound, "length", String::new());
            })?;
            let (stop, work) = (Stop::of(count.outcome), summary::work(driver.work()));
            (count.totals, Summary { stop, work, exhausted: driver.exhausted(), ..Summary::default() })
        }
    };
    (summary.truth_if_reached, summary.has_unlisted) = (truth_if_reached, totals.costs.is_some());
    asking.explain(&problem, totals.costs.map(|(least, _)| least), &mut summary);
    if arguments.format == TextOrJson::Json {
        let mut result = asking.problem.header(&problem, arguments.engine.name());
        result.extend(totals::to_json(&totals, &problem));
        result.extend(summary.footer(&problem));
        // "count" says that, where a JSON number could not.
        result["statistics"].as_object_mut().map(|statistics| statistics.shift_remove("solutions"));
        writeln!(out, "{:#}", Value::from(result))?;
    } else {
        writeln!(out, "{}", totals::words(&totals, &summary, &problem))?;
    }
    Ok(asking.exit(&summary))
}
