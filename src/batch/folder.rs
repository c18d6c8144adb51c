//! A batch's folder. A run is done once its record is in place, and that is written after its result.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use super::FORMAT;
use super::plan::{PlannedRun, Shard, digest_file};
use super::record::Record;
use crate::atomic_file::{AtomicFile, naming, remove_stale_drafts};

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
        Ok(Self { path: path.canonicalize()? })
    }

    pub fn result_path(&self, run: &PlannedRun) -> PathBuf {
        self.path.join(RESULTS).join(file_name(run))
    }

    fn record_path(&self, run: &PlannedRun) -> PathBuf {
        self.path.join(RECORDS).join(file_name(run))
    }

    /// The run's record, if it is for the present spec and options and its result is as it was written.
    pub fn record(&self, run: &PlannedRun) -> Option<Record> {
        let record: Record = serde_json::from_slice(&fs::read(self.record_path(run)).ok()?).ok()?;
        let is_intact =
            record.result_sha256.is_none() || record.result_sha256 == digest_file(&self.result_path(run), u64::MAX);
        (record.format == FORMAT && record.key == run.key && is_intact).then_some(record)
    }

    /// Puts the result in place, or removes an outdated one, and then the record.
    pub fn store(&self, run: &PlannedRun, mut record: Record, result: Option<AtomicFile>) -> io::Result<Record> {
        match result {
            Some(result) => {
                record.result_sha256 = digest_file(result.draft_path(), u64::MAX);
                result.fill(|_| Ok(()))?;
            }
            None => drop(fs::remove_file(self.result_path(run))),
        }
        AtomicFile::create(&self.record_path(run))?.fill(|out| Ok(serde_json::to_writer_pretty(out, &record)?))?;
        Ok(record)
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
            remove_stale_drafts(&self.path, |name| name.starts_with("summary."));
        }
        Ok(lock)
    }

    fn lock_file(&self, name: &str) -> io::Result<File> {
        let path = self.path.join(RECORDS).join(format!(".lock-{name}"));
        File::options().append(true).create(true).open(&path).map_err(|error| naming(&path, &error))
    }
}

fn file_name(run: &PlannedRun) -> String {
    format!("{}.json", run.name)
}
