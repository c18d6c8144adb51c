//! How fast `markings` counts with and without saturation, and whether an observer's events stay as cheap as its first.

#[allow(dead_code, reason = "the other benchmarks use the rest")]
mod nets;

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use firecount::{Observer, Options, Problem};
use serde_json::Value;

fn result_of(command: &str, spec: &Path, flags: &[&str]) -> Value {
    let mut program = Command::new(env!("CARGO_BIN_EXE_firecount"));
    program.arg(command).arg(spec).args(["--target=true", "--bound=none", "--format=json"]).args(flags);
    serde_json::from_slice(&program.output().expect("the program").stdout).expect("a result")
}

/// The number of states visited, and the seconds and bytes that counting them takes.
fn count_markings(spec: &Path, tuning: &str) -> [f64; 3] {
    let result = result_of("markings", spec, &["--count", "--tune", tuning]);
    ["states", "seconds", "peak_memory_bytes"].map(|key| result["statistics"][key].as_f64().expect("a figure"))
}

fn main() {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, nets::kanban(5, 40, 0).to_string()).expect("room for a spec");
    let [states, seconds, bytes] = count_markings(file.path(), "saturation=0");
    println!("{states} markings: {:.1} million a second, {:.0} bytes each", states / seconds / 1e6, bytes / states);
    let [_, seconds_singly, _] = count_markings(file.path(), "saturation=0,bulk_lookups=0");
    println!("Looking up one state's successors at a time takes {:.1} times as long", seconds_singly / seconds);
    println!("With saturation it is {:.0} times as fast", seconds / count_markings(file.path(), "saturation=1")[1]);
    for (name, spec) in
        [("A kanban line of 30 cells", nets::kanban(30, 40, 0)), ("300 philosophers", nets::philosophers(300, 1))]
    {
        std::fs::write(&file, spec.to_string()).expect("room for a spec");
        let result = result_of("analyse", file.path(), &["--timeout=60"]);
        let digits = result["markings"].as_str().expect("a count").len();
        let share = result["statistics"]["seconds"].as_f64().expect("a figure") / seconds;
        println!("{name}: analyse settles markings of {digits} digits in {share:.2} of the first time");
    }

    // Only the entry and the exit of a line of three cells are seen.
    let mut spec = nets::kanban(3, 10_000, 0);
    spec["events"] = serde_json::json!({"enter1": "in", "ship": "out"});
    std::fs::write(&file, spec.to_string()).expect("room for a spec");
    let problem = Problem::from_spec(&file).expect("a valid spec").without_bound();
    let mut observer = Observer::new(&problem, ["fail2"], &Options::new()).expect("an observer");
    let word = ["in"; 4].into_iter().chain(["in", "out"].into_iter().cycle().take(2010));
    let time = |event| {
        let started = Instant::now();
        assert_eq!(observer.see(event, &Options::new()), Ok(true));
        started.elapsed().as_secs_f64()
    };
    let times: Vec<f64> = word.map(time).collect();
    let around = |event: usize| times[event - 10..event + 10].iter().sum::<f64>();
    println!("The observer's 2,000th event costs {:.2} times its 20th", around(2000) / around(20));
}
