//! A batch's folder. A run is done once its record is in place, and that is written after its result.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use super::FORMAT;
use super::contestant::Contestant;
use super::plan::{PlannedRun, Shard, digest_file};
use super::record::Record;
use crate::atomic_file::{AtomicFile, naming, remove_stale_drafts};
use crate::system;

pub const RESULTS: &str = "results";
const RECORDS: &str = "records";

pub struct Folder {
    pub path: PathBuf,
}

impl Folder {
    pub fn create(path: &Path) -> io::Result<Self> {
        [RESULTS, RECORDS]
            .iter()
            .try_for_each(|inner| fs::create_dir_all(path.join(inner)))
            .map_err(|error| naming(path, &error))?;
        Ok(Self { path: system::resolve_path(path).map_err(|error| naming(path, &error))? })
    }

    pub fn result_path(&self, run: &PlannedRun) -> PathBuf {
        self.path.join(RESULTS).join(file_name(run))
    }

    pub fn result_named(&self, name: &str) -> PathBuf {
        self.path.join(RESULTS).join(format!("{name}.json"))
    }

    fn record_path(&self, run: &PlannedRun) -> PathBuf {
        self.path.join(RECORDS).join(file_name(run))
    }

    /// The run's record, if it is for the present spec and its result is as it was written.
    pub fn record(&self, run: &PlannedRun) -> Option<Record> {
        self.any_record(&run.name).filter(|record| record.is_about(run))
    }

    /// The record under this name, if its result is as it was written.
    pub fn any_record(&self, name: &str) -> Option<Record> {
        let record = read_record(&self.path.join(RECORDS).join(format!("{name}.json")))?;
        let result = self.result_named(name);
        (record.result_sha256.is_none() || record.result_sha256 == digest_file(&result, u64::MAX)).then_some(record)
    }

    /// Every record, in order of name. Their results are not looked at.
    pub fn records(&self) -> Vec<Record> {
        let files = self.path.join(RECORDS).read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let files = files.filter(|path| path.extension().is_some_and(|end| end == "json"));
        let mut records: Vec<Record> = files.filter_map(|path| read_record(&path)).collect();
        records.sort_by(|a, b| a.run.cmp(&b.run));
        records
    }

    pub fn write_record(&self, run: &PlannedRun, record: &Record) -> io::Result<()> {
        AtomicFile::create(&self.record_path(run))?.fill(|out| Ok(serde_json::to_writer_pretty(out, record)?))
    }

    /// Puts the result in place, or removes an outdated one, and then the record. The `earlier` run of
    /// the same problem that got further stays, unless it was of an outside command that has changed since.
    pub fn store(
        &self,
        run: &PlannedRun,
        mut record: Record,
        result: Option<AtomicFile>,
        earlier: Option<Record>,
    ) -> io::Result<Record> {
        let is_own_engine = !matches!(run.contestant, Contestant::Outside(..));
        let has_same_problem =
            |earlier: &Record| earlier.fingerprint.is_some() && earlier.fingerprint == record.fingerprint;
        if let Some(earlier) = earlier
            && (earlier.is_about(run) || (is_own_engine && has_same_problem(&earlier)))
            && earlier.is_ahead_of(&record)
        {
            let kept = Record { key: record.key, inputs_key: record.inputs_key, ..earlier };
            return self.write_record(run, &kept).map(|()| kept);
        }
        match result {
            Some(result) => {
                record.result_sha256 = digest_file(result.draft_path(), u64::MAX);
                result.fill(|_| Ok(()))?;
            }
            None => drop(fs::remove_file(self.result_path(run))),
        }
        self.write_record(run, &record).map(|()| record)
    }

    /// Claims a shard until the returned file is dropped, and clears what a killed batch left of its runs.
    pub fn claim(&self, shard: Shard, runs: &[&PlannedRun]) -> io::Result<File> {
        let lock = self.lock_file(&format!("{}-of-{}", shard.index, shard.count))?;
        // A batch that was just killed may hold the lock for a moment more.
        let asked = Instant::now();
        while matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) {
            thread::sleep(Duration::from_millis(20));
            if asked.elapsed() > Duration::from_secs(1) {
                return Err(io::Error::other(format!(
                    "another batch is doing the same runs in {}",
                    self.path.display()
                )));
            }
        }
        let own: HashSet<String> = runs.iter().map(|run| file_name(run)).collect();
        [RESULTS, RECORDS]
            .iter()
            .for_each(|inner| remove_stale_drafts(&self.path.join(inner), |name| own.contains(name)));
        Ok(lock)
    }

    /// Makes shards write the summary one after another, so that the last one sees every record.
    pub fn lock_summary(&self) -> io::Result<File> {
        let lock = self.lock_file("summary")?;
        // Some cluster file systems have no locks. Each summary is whole even so.
        if lock.lock().is_ok() {
            remove_stale_drafts(&self.path, |name| {
                ["summary.", "table.", "cactus."].iter().any(|start| name.starts_with(start))
            });
        }
        Ok(lock)
    }

    fn lock_file(&self, name: &str) -> io::Result<File> {
        let path = self.path.join(RECORDS).join(format!(".lock-{name}"));
        File::options().read(true).append(true).create(true).open(&path).map_err(|error| naming(&path, &error))
    }
}

fn read_record(path: &Path) -> Option<Record> {
    let record: Record = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
    (record.format == FORMAT).then_some(record)
}

fn file_name(run: &PlannedRun) -> String {
    format!("{}.json", run.name)
}
