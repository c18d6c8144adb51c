//! `firecount batch`.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::arguments;
use super::exit::{Exit, Outcome};
use super::terminal::{self, Output, Progress};
use crate::batch::contestant::{Contestant, OutsideCommand};
use crate::batch::folder::Folder;
use crate::batch::plan::{self, PlannedRun, RunLimits, Shard, Sweep};
use crate::batch::process;
use crate::batch::record::{Clock, Status};
use crate::batch::slurm::JobArray;
use crate::batch::summary::BatchSummary;
use crate::check::side::Asked;
use crate::model::{limits, names};
use crate::{Engine, Options, memory, system};

const SLURM: &str = "Slurm";

/// Run specs with several engines, each run in its own process; run it again to resume
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount batch specs --out runs --engines auto,smt-bv,ilp --timeout 60 --jobs 4
  firecount batch specs/cell.json --out sweep -k 10..30:5 --repeats 3
  firecount batch specs --out check --timeout 600 --command 'cplex=python3 my_ilp.py {spec}'
  firecount batch parts --out runs --timeout 3600 --memory 8G --slurm -- --partition=short")]
pub struct Arguments {
    /// Specs, and folders of specs
    #[arg(value_name = "SPEC|FOLDER", required_unless_present = "summary_only")]
    inputs: Vec<PathBuf>,
    /// The folder for the results and the summary
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
    /// The engines to run each spec with [default: auto]
    #[arg(long, value_name = "E,E..", value_delimiter = ',', value_parser = arguments::engine())]
    engines: Vec<Engine>,
    /// Run count in place of solve
    #[arg(long)]
    count: bool,
    /// Run plan in place of solve; a --command then prints one optimum
    #[arg(long, conflicts_with = "count")]
    plan: bool,
    /// Also run this program as an engine: it gets the spec's path, as {spec} or last, and prints its vectors; repeat for several
    #[arg(long = "command", value_name = "NAME=PROGRAM ARGS")]
    commands: Vec<OutsideCommand>,
    /// Bounds to sweep over in place of each spec's own, such as 10,20 or 10..30 or 10..30:5
    #[arg(short = 'k', long, value_name = "K,K..", value_delimiter = ',', value_parser = bounds)]
    bounds: Vec<Vec<usize>>,
    /// How often to do each run
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = arguments::positive)]
    repeats: usize,
    /// How many runs go at once
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = arguments::positive)]
    jobs: usize,
    /// The time limit of each run
    #[arg(long, value_name = "SECONDS", value_parser = arguments::seconds)]
    timeout: Option<Duration>,
    /// The memory limit of each run [default: an equal share of half of what is available, at most 4G]
    #[arg(long, value_name = "SIZE", value_parser = arguments::size)]
    memory: Option<u64>,
    /// The cores of each run [default: an equal share]
    #[arg(long, value_name = "N", value_parser = arguments::positive)]
    threads: Option<usize>,
    /// Also redo the runs that ended without a complete result, or whose result is recalled
    #[arg(long)]
    retry: bool,
    /// Also exit with 1 if a run has no whole answer to compare, as it has failed or met a limit
    #[arg(long)]
    strict: bool,
    /// Which time the tables and the plots go by
    #[arg(long, value_name = "CLOCK", default_value = "wall", value_parser = arguments::choice(&Clock::ALL, Clock::name))]
    time: Clock,
    /// Do only the I-th of N equal shares of the runs; I is from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// Run nothing; write the summary of what the folder holds
    #[arg(long)]
    summary_only: bool,
    /// Write the HTML page here, as well as to summary.html in the folder
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Submit the runs as a job array, and a job that gathers the summary after it
    #[arg(long, conflicts_with_all = ["shard", "summary_only"], help_heading = SLURM)]
    slurm: bool,
    /// The most tasks in the array
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = arguments::positive, requires = "slurm", help_heading = SLURM)]
    tasks: usize,
    /// The most tasks that run at once
    #[arg(long, value_name = "N", value_parser = arguments::positive, requires = "slurm", help_heading = SLURM)]
    throttle: Option<usize>,
    /// Print the array's script instead of submitting it
    #[arg(long, requires = "slurm", help_heading = SLURM)]
    print_script: bool,
    /// Options for sbatch, after --
    #[arg(last = true, value_name = "SBATCH OPTIONS", requires = "slurm", help_heading = SLURM)]
    sbatch: Vec<OsString>,
}

fn bounds(text: &str) -> Result<Vec<usize>, String> {
    let (range, step) = text.split_once(':').unwrap_or((text, "1"));
    let (first, last) = range.split_once("..").unwrap_or((range, range));
    match [first, last, step].map(|number| number.trim().parse::<usize>().ok()) {
        [Some(first), Some(last), Some(step @ 1..)] if first <= last && last <= limits::BOUND => {
            Ok((first..=last).step_by(step).collect())
        }
        _ => Err(format!("expected K, FIRST..LAST or FIRST..LAST:STEP, with bounds up to {}", limits::BOUND)),
    }
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let shard = text
        .split_once('/')
        .and_then(|(index, count)| Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? }));
    shard.filter(|shard| (1..=shard.count).contains(&shard.index)).ok_or("expected I/N with I from 1 to N")
}

fn find_specs(inputs: &[PathBuf]) -> Result<BTreeSet<PathBuf>> {
    if inputs.is_empty() {
        return Ok(BTreeSet::new());
    }
    let mut passed_over = Vec::new();
    let specs =
        plan::find_specs(inputs, |path| passed_over.push(names::printable(&path.to_string_lossy()).into_owned()));
    if !passed_over.is_empty() {
        let count = names::plural(passed_over.len(), "JSON file");
        let rest = if passed_over.len() > 5 { " and more" } else { "" };
        terminal::note(format!(
            "passed over {count} without a spec: {}{rest}",
            passed_over[..passed_over.len().min(5)].join(", ")
        ));
    }
    Ok(specs?)
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    ensure!(
        !arguments.slurm || system::HAS_SLURM,
        "--slurm: there is no Slurm on this system; submit from the cluster"
    );
    arguments.check_commands()?;
    let specs = find_specs(&arguments.inputs)?;
    let sweep = arguments.sweep();
    ensure!(!specs.is_empty() || arguments.out.is_dir(), "{} is not the folder of a batch", arguments.out.display());
    let folder = Folder::create(&arguments.out)?;
    let records = folder.records();
    let held = records.iter().map(|record| (record.spec.as_str(), Path::new(&record.path))).collect();
    let mut plan = plan::runs(&specs, &sweep, &held)?;
    if arguments.summary_only
        && arguments.engines.is_empty()
        && arguments.commands.is_empty()
        && arguments.bounds.is_empty()
    {
        // Nothing says which runs were meant, so only a spec without any counts as still to do.
        let (specs, runs): (BTreeSet<_>, BTreeSet<_>) =
            records.iter().map(|record| (&record.spec, &record.run)).unzip();
        plan.retain(|run| runs.contains(&run.name) || !specs.contains(&run.spec));
    }
    if records.iter().any(|record| record.inputs_key.is_none()) {
        for run in &plan {
            process::migrate_record(&folder, run)?;
        }
    }
    let is_to_do = |run: &PlannedRun| {
        let Some(record) = folder.record(run) else { return true };
        !record.settles(run)
            || (arguments.retry && (record.status != Status::Complete || process::is_recalled(&record)))
    };
    let mut left_undone = false;
    if arguments.slurm {
        if let Some(array) = arguments.job_array(&sweep, &plan, &folder, is_to_do)? {
            return arguments.submit(&array, &folder, out);
        }
        terminal::note("every run is done, so nothing was submitted");
    } else if !arguments.summary_only {
        let shard = arguments.shard.unwrap_or(Shard { index: 1, count: 1 });
        let own: Vec<&PlannedRun> = plan
            .iter()
            .zip(plan::shards(&plan, shard.count))
            .filter(|run| run.1 == shard.index)
            .map(|run| run.0)
            .collect();
        let _claim = folder.claim(shard, &own)?;
        let to_do: Vec<&PlannedRun> = own.iter().copied().filter(|run| is_to_do(run)).collect();
        terminal::note(format!("{} to do, {} done before", names::plural(to_do.len(), "run"), own.len() - to_do.len()));
        let done = work_through(&to_do, &folder, arguments)
            .context("the batch stopped; finished runs are kept, and the same command resumes")?;
        left_undone = done < to_do.len();
    }
    let summary = BatchSummary::gather(&folder, &plan, arguments.time)?;
    if let Some(path) = &arguments.report {
        summary.write_page(path)?;
    }
    writeln!(out, "{}", summary.report())?;
    let mut has_failed = !summary.disagreements.is_empty() || summary.count(Status::Wrong) > 0;
    if arguments.strict {
        for run in summary.uncompared() {
            terminal::note(format!("--strict: {} has no whole answer to compare: {}", run.run, run.status));
            has_failed = true;
        }
    }
    if has_failed {
        return Ok(Exit::CheckFailed);
    }
    Ok(if left_undone || (arguments.summary_only && summary.count(Status::Missing) > 0) {
        Exit::Partial
    } else {
        Exit::Finished
    })
}

/// Does the runs, `--jobs` at a time, until a signal or an error of the batch's own. Gives how many were done.
fn work_through(runs: &[&PlannedRun], folder: &Folder, arguments: &Arguments) -> io::Result<usize> {
    let jobs = arguments.jobs.min(runs.len().max(1));
    let stop = terminal::cancel_flag();
    let next = AtomicUsize::new(0);
    let limits = RunLimits {
        timeout: arguments.timeout,
        memory: arguments.memory.or(Some(memory::limit(None).min(memory::available() / 2 / jobs as u64).max(16 << 20))),
        threads: arguments.threads.or(Some((Options::new().thread_count() / jobs).max(1))),
    };
    let (report, reports) = mpsc::channel();
    thread::scope(|scope| {
        for report in vec![report; jobs] {
            let stop = &stop;
            let next = &next;
            scope.spawn(move || {
                while !stop.load(Relaxed)
                    && let Some(run) = runs.get(next.fetch_add(1, Relaxed))
                {
                    let outcome = process::execute(folder, run, limits, stop);
                    stop.fetch_or(outcome.is_err(), Relaxed);
                    let _the_receiver_outlives_the_workers = report.send(outcome);
                }
            });
        }
        let mut progress = Progress::default();
        let mut done = 0;
        let mut solved = 0;
        let mut failure = None;
        loop {
            match reports.recv_timeout(Duration::from_millis(200)) {
                Ok(Ok(Some(record))) => {
                    (done, solved) = (done + 1, solved + usize::from(record.status == Status::Complete))
                }
                Ok(Err(error)) => failure = failure.or(Some(error)),
                Ok(Ok(None)) | Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return failure.map_or(Ok(done), Err),
            }
            progress.show(done, runs.len(), "run", format!("{solved} solved"));
        }
    })
}

impl Arguments {
    fn check_commands(&self) -> Result<()> {
        for (index, command) in self.commands.iter().enumerate() {
            let name = &command.name;
            ensure!(
                self.commands[..index].iter().all(|it| !it.name.eq_ignore_ascii_case(name)),
                "--command: two are named {name}"
            );
            ensure!(
                self.bounds.is_empty() || command.mentions("{bound}"),
                "--command {name}: with -k, it must take {{bound}} as an argument"
            );
            ensure!(
                self.timeout.is_some() || !command.mentions("{timeout}"),
                "--command {name}: {{timeout}} needs --timeout"
            );
        }
        Ok(())
    }

    fn engines(&self) -> Vec<Engine> {
        let mut engines = Vec::new();
        for &engine in if self.engines.is_empty() { &[Engine::Auto][..] } else { &self.engines } {
            if !engines.contains(&engine) {
                engines.push(engine);
            }
        }
        engines
    }

    fn sweep(&self) -> Sweep {
        let contestant = match (self.count, self.plan) {
            (true, _) => Contestant::Counting,
            (_, true) => Contestant::Planning,
            _ => Contestant::Solving,
        };
        let asked = if self.plan { Asked::Plan } else { Asked::List };
        let own = self.engines().into_iter().map(contestant);
        let bounds = BTreeSet::from_iter(self.bounds.concat()).into_iter().collect();
        Sweep {
            contestants: own
                .chain(self.commands.iter().map(|command| Contestant::Outside(command.clone().into(), asked)))
                .collect(),
            bounds,
            repeats: self.repeats,
            limits: RunLimits { timeout: self.timeout, memory: self.memory, threads: self.threads },
        }
    }

    /// `None` if nothing is left to do.
    fn job_array(
        &self,
        sweep: &Sweep,
        plan: &[PlannedRun],
        folder: &Folder,
        is_to_do: impl Fn(&PlannedRun) -> bool,
    ) -> Result<Option<JobArray>> {
        let shard_count = self.tasks.min(plan.len());
        let mut left = vec![0; shard_count + 1];
        for (run, shard) in plan.iter().zip(plan::shards(plan, shard_count)) {
            left[shard] += usize::from(is_to_do(run));
        }
        let mut command: Vec<OsString> = vec![std::env::current_exe()?.into(), "batch".into()];
        for input in &self.inputs {
            command.push(path::absolute(input)?.into());
        }
        command.extend(["--out".into(), folder.path.clone().into()]);
        if let Some(report) = &self.report {
            command.extend(["--report".into(), path::absolute(report)?.into()]);
        }
        let engines: Vec<&str> = self.engines().into_iter().map(Engine::name).collect();
        let flags = [
            format!("--engines={}", engines.join(",")),
            format!("--repeats={}", sweep.repeats),
            format!("--jobs={}", self.jobs),
        ];
        command.extend(flags.map(OsString::from));
        for bound in &sweep.bounds {
            command.push(format!("--bounds={bound}").into());
        }
        for outside in &self.commands {
            command.push(format!("--command={}", outside.text).into());
        }
        for (is_set, flag) in [
            (self.count, "--count"),
            (self.plan, "--plan"),
            (self.retry, "--retry"),
            (self.strict, "--strict"),
            (self.time == Clock::Cpu, "--time=cpu"),
        ] {
            if is_set {
                command.push(flag.into());
            }
        }
        command.extend(sweep.limits.flags());
        let open_shards: Vec<usize> = (1..=shard_count).filter(|&shard| left[shard] > 0).collect();
        let most_runs = left.into_iter().max().unwrap_or(0);
        if most_runs == 0 {
            return Ok(None);
        }
        Ok(Some(JobArray {
            command,
            shard_count,
            open_shards,
            most_runs,
            jobs: self.jobs,
            limits: sweep.limits,
            throttle: self.throttle,
            options: self.sbatch.clone(),
        }))
    }

    fn submit(&self, array: &JobArray, folder: &Folder, out: &mut Output) -> Outcome {
        if self.print_script {
            if !self.sbatch.is_empty() {
                terminal::note("the options after -- are not in the script; give them to sbatch");
            }
            out.write_all(&array.script()?)?;
        } else {
            let logs = folder.path.join("slurm");
            let [tasks, gather] = array.submit(&logs)?;
            let count = names::plural(array.open_shards.len(), "task");
            writeln!(
                out,
                "Submitted job array {} with {count}. Job {} then writes the summary in {}.",
                tasks.id,
                gather.id,
                folder.path.display()
            )?;
            if let Some(failed) = [&tasks, &gather].into_iter().find(|job| job.has_failed) {
                let what = if tasks.has_failed { "a task of job array" } else { "the summary's job" };
                terminal::note(format!(
                    "{what} {} ran and did not succeed; its log is in {}",
                    failed.id,
                    logs.display()
                ));
                return Ok(Exit::Failure);
            }
        }
        Ok(Exit::Finished)
    }
}
