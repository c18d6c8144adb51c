//! `plan` on generated floors, orders and deliveries, and what each of its methods pays.

#[allow(dead_code, reason = "the other benchmarks use the rest")]
mod nets;

use std::time::{Duration, Instant};

use firecount::{Engine, Options, Outcome, Problem, Tuning};
use nets::field;

const LIMIT: Duration = Duration::from_secs(3);

/// The seconds until the first plan, and until the proof or else the gap that is left.
fn measure(problem: &Problem, options: Options) -> (Option<f64>, Result<f64, String>) {
    let (started, mut first) = (Instant::now(), None);
    let mut improvements = firecount::improvements(problem, &options.timeout(LIMIT));
    for plan in &mut improvements {
        first = first.or(plan.solution().map(|_| started.elapsed().as_secs_f64()));
    }
    let seconds = started.elapsed().as_secs_f64();
    let plan = improvements.finish().expect("no failure");
    let end = match plan.solution().zip(plan.lower_bound()) {
        _ if plan.outcome() == Outcome::Complete => Ok(seconds),
        Some((best, bound)) => Err(format!("{bound} to {}", best.cost())),
        None => Err("no plan".into()),
    };
    (first, end)
}

fn main() {
    let without = |name: &str| {
        let mut tuning = Tuning::DEFAULT;
        assert!(tuning.set(name, 0));
        Options::new().tuned(tuning)
    };
    println!("| Case | First plan | Proved | Without HiGHS | Without roads | Without guided runs | `smt-counts` |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (name, spec) in [
        ("100 robots on 32 by 32 cells", field::robots(32, 100)),
        ("60 orders", field::orders(60)),
        ("3 robots patrol 10 stops", field::patrol(32, 3, 10)),
        ("2 trucks, 7 parcels", field::delivery(2, 7)),
        ("3 trucks, 12 parcels", field::delivery(3, 12)),
    ] {
        let file = tempfile::NamedTempFile::new().expect("a temporary file");
        std::fs::write(&file, spec.to_string()).expect("room for a spec");
        let problem = Problem::from_spec(&file).expect("a valid spec");
        let (first, whole) = measure(&problem, Options::new());
        let in_seconds = |seconds: f64| format!("{seconds:.3} s");
        let others = [
            without("plans_by_lp"),
            without("roads"),
            without("guided_search"),
            Options::new().engine(Engine::SmtCounts),
        ];
        let others = others.map(|options| match (measure(&problem, options).1, &whole) {
            (Ok(seconds), Ok(usual)) => format!("{:.1}x", seconds / usual),
            (end, _) => end.map_or_else(|gap| gap, in_seconds),
        });
        let (first, whole) = (first.map_or("none".into(), in_seconds), whole.map_or_else(|gap| gap, in_seconds));
        println!("| {name} | {first} | {whole} | {} |", others.join(" | "));
    }
}
