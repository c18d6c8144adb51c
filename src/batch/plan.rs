//! Which runs a batch consists of, and what each depends on.
//!
//! The batch itself never parses a net, so that no file can crash it or make it hang.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::contestant::Contestant;
use crate::error::{Error, Result};
use crate::formats::nets::matrices;
use crate::formats::text::json::{self, Json};
use crate::formats::text::source::Source;
use crate::model::{hexadecimal, limits};
use crate::system;

const MOST_RUNS: usize = 1_000_000;
/// Leaves room in a file name for the engine, K, the repeat and a draft's marks.
const LONGEST_NAME: usize = 120;

/// The limits of one run, as the user gave them.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct RunLimits {
    #[serde(with = "as_seconds")]
    pub timeout: Option<Duration>,
    pub memory: Option<u64>,
    pub threads: Option<usize>,
}

mod as_seconds {
    use std::time::Duration;

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(time: &Option<Duration>, serializer: S) -> Result<S::Ok, S::Error> {
        time.map(|time| time.as_secs_f64()).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Duration>, D::Error> {
        let seconds = Option::<f64>::deserialize(deserializer)?;
        seconds.map(Duration::try_from_secs_f64).transpose().map_err(serde::de::Error::custom)
    }
}

impl RunLimits {
    /// Whether a run may get further under these limits than it did under `earlier`.
    pub fn allow_more_than(&self, earlier: &Self) -> bool {
        let has_more_time = self.timeout.unwrap_or(Duration::MAX) > earlier.timeout.unwrap_or(Duration::MAX);
        // The default memory limit depends on the machine, so it may be more or less than any other.
        let has_more_memory = match (self.memory, earlier.memory) {
            (Some(now), Some(before)) => now > before,
            (now, before) => now != before,
        };
        has_more_time || has_more_memory
    }
    /// The flags that say the same.
    pub fn flags(&self) -> Vec<OsString> {
        let timeout = self.timeout.map(|time| format!("--timeout={}", time.as_secs_f64()));
        let others = [
            self.memory.map(|bytes| format!("--memory={bytes}")),
            self.threads.map(|threads| format!("--threads={threads}")),
        ];
        timeout.into_iter().chain(others.into_iter().flatten()).map(OsString::from).collect()
    }
}

/// What to do with each spec.
#[derive(Debug, Clone)]
pub struct Sweep {
    pub contestants: Vec<Contestant>,
    /// Empty for each spec's own bound.
    pub bounds: Vec<usize>,
    pub repeats: usize,
    pub limits: RunLimits,
}

#[derive(Debug, Clone)]
pub struct PlannedRun {
    /// Unique in the batch, and safe as a file name.
    pub name: String,
    pub spec: String,
    pub path: PathBuf,
    pub contestant: Contestant,
    /// The bound from a sweep, and the one in force if that is known.
    pub swept_bound: Option<usize>,
    pub bound: Option<usize>,
    pub repeat: usize,
    pub limits: RunLimits,
    /// A digest of the spec, its net, the engine and the swept bound.
    pub inputs_key: String,
    /// The same with the limits.
    pub key: String,
}

/// The specs among `inputs`, which are files and folders. `pass_over` is told of other JSON files.
pub fn find_specs(inputs: &[PathBuf], mut pass_over: impl FnMut(&Path)) -> Result<BTreeSet<PathBuf>> {
    let mut specs = BTreeSet::new();
    for input in inputs {
        let unreadable = |error: io::Error| Error::Input(format!("{}: cannot read it: {error}", input.display()));
        // Only the folder is resolved: a linked spec names its net from where the link is.
        let absolute = |path: &Path| -> io::Result<PathBuf> {
            let path = std::path::absolute(path)?;
            Ok(system::resolve_path(path.parent().unwrap_or(&path))?.join(path.file_name().unwrap_or_default()))
        };
        if !input.metadata().map_err(unreadable)?.is_dir() {
            specs.insert(absolute(input).map_err(unreadable)?);
            continue;
        }
        let files: BTreeSet<PathBuf> =
            input.read_dir().map_err(unreadable)?.flatten().map(|entry| entry.path()).collect();
        for path in files.iter().filter(|path| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("json"))) {
            if is_meant_as_spec(path) {
                specs.insert(absolute(path).map_err(unreadable)?);
            } else {
                pass_over(path);
            }
        }
    }
    if specs.is_empty() {
        Err(Error::Input("there is no spec among the given files and folders".into()))
    } else {
        Ok(specs)
    }
}

/// A broken spec is still a spec, so that it is recorded as bad rather than passed over.
fn is_meant_as_spec(path: &Path) -> bool {
    let Some(source) = read_leniently(path) else { return false };
    let has_spec_key =
        |top: Json| Ok(top.entries()?.iter().any(|entry| ["net", "target", "bound"].contains(&entry.key)));
    json::read(&source, has_spec_key).unwrap_or_else(|_| source.text.contains("\"net\""))
}

fn read_leniently(path: &Path) -> Option<Source> {
    path.is_file().then(|| Source::read(path, Some("windows-1252")).ok())?
}

/// Every run, in order of spec, bound, engine and repeat. `held` are the names and paths of the specs
/// that the folder has runs of already.
pub fn runs(specs: &BTreeSet<PathBuf>, sweep: &Sweep, held: &BTreeSet<(&str, &Path)>) -> Result<Vec<PlannedRun>> {
    let bounds: Vec<Option<usize>> =
        if sweep.bounds.is_empty() { vec![None] } else { sweep.bounds.iter().copied().map(Some).collect() };
    if [specs.len(), bounds.len(), sweep.contestants.len(), sweep.repeats].into_iter().fold(1, usize::saturating_mul)
        > MOST_RUNS
    {
        return Err(Error::Limit(format!("the batch has more than {MOST_RUNS} runs, which is the limit")));
    }
    let (mut runs, contestants) =
        (Vec::new(), Vec::from_iter(sweep.contestants.iter().map(|it| (it, digest_command(it)))));
    for (path, spec, file_name) in names(specs, held) {
        let mut inputs = Sha256::new();
        let own_bound = digest_inputs(path, &mut inputs, 0);
        let with_limits = inputs.clone().chain_update(sweep.limits.flags().join(" ".as_ref()).as_encoded_bytes());
        for (&swept_bound, (contestant, command)) in
            bounds.iter().flat_map(|bound| contestants.iter().map(move |contestant| (bound, contestant)))
        {
            let variant =
                format!("{}{}", contestant.name(), swept_bound.map_or(String::new(), |bound| format!(".k{bound}")));
            let [inputs_key, key] = [&inputs, &with_limits]
                .map(|digest| hexadecimal(&digest.clone().chain_update(&variant).chain_update(command).finalize()));
            for repeat in 1..=sweep.repeats {
                let name =
                    format!("{file_name}.{variant}{}", if repeat > 1 { format!(".r{repeat}") } else { String::new() });
                runs.push(PlannedRun {
                    name,
                    spec: spec.clone(),
                    path: path.clone(),
                    contestant: (*contestant).clone(),
                    swept_bound,
                    bound: swept_bound.or(own_bound),
                    repeat,
                    limits: sweep.limits,
                    inputs_key: inputs_key.clone(),
                    key: key.clone(),
                });
            }
        }
    }
    Ok(runs)
}

/// An outside command's words, and the files among them, such as its script. Empty for an engine.
fn digest_command(contestant: &Contestant) -> String {
    let Contestant::Outside(command, _) = contestant else { return String::new() };
    let files = command.words.iter().filter_map(|word| digest_file(Path::new(word), limits::FILE_BYTES));
    format!("{:?} {}", command.words, files.collect::<String>())
}

/// Each spec's name for people and for files: its stem, with a digest of its path where stems clash
/// among the specs, or with another spec that the folder holds.
fn names<'a>(specs: &'a BTreeSet<PathBuf>, held: &BTreeSet<(&str, &Path)>) -> Vec<(&'a PathBuf, String, String)> {
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let safe =
        |(index, c): (usize, char)| if c.is_ascii_alphanumeric() || (index > 0 && "-.".contains(c)) { c } else { '_' };
    let file_name = |path: &Path| {
        let name: String = stem(path).chars().take(LONGEST_NAME).enumerate().map(safe).collect();
        if crate::system::is_reserved_name(&name) { format!("_{name}") } else { name }
    };
    let mut uses = BTreeMap::<String, usize>::new();
    specs.iter().for_each(|path| *uses.entry(file_name(path).to_lowercase()).or_default() += 1);
    // The specs whose runs go by their plain stem.
    let mut holders = BTreeMap::<String, Vec<&Path>>::new();
    for &(_, path) in held.iter().filter(|&&(name, path)| name == stem(path)) {
        holders.entry(file_name(path).to_lowercase()).or_default().push(path);
    }
    let contents = |path: &Path| {
        let mut digest = Sha256::new();
        digest_inputs(path, &mut digest, 0);
        digest.finalize()
    };
    let mut named = Vec::new();
    for path in specs {
        let mark = format!("~{}", hexadecimal(&Sha256::digest(path.as_os_str().as_encoded_bytes())[..4]));
        let plain = file_name(path).to_lowercase();
        let holders = holders.get(&plain).map_or(&[][..], Vec::as_slice);
        // A spec that was moved or copied is still the same one.
        let is_another = |other: &&Path| *other != path && other.is_file() && contents(other) != contents(path);
        let is_marked = held.contains(&(&(stem(path) + &mark), path))
            || (!holders.contains(&path.as_path()) && (uses[&plain] > 1 || holders.iter().any(is_another)));
        let mark = if is_marked { &mark } else { "" };
        named.push((path, stem(path) + mark, file_name(path) + mark));
    }
    named
}

/// Digests the file and those that it names, and gives its bound if it is a spec.
fn digest_inputs(path: &Path, digest: &mut Sha256, depth: usize) -> Option<usize> {
    // A spec can name a JSON net, which can name CSV files.
    const DEEPEST: usize = 2;
    digest.update(digest_file(path, limits::FILE_BYTES).unwrap_or_default() + "\n");
    matrices::companions(path)
        .filter(|_| depth > 0)
        .for_each(|other| digest.update(digest_file(&other, limits::FILE_BYTES).unwrap_or_default()));
    let source = read_leniently(path).filter(|_| depth < DEEPEST)?;
    let references = |top: Json| {
        let net = top.get("net").unwrap_or(top);
        for file in [Some(net), net.get("file"), net.get("pre"), net.get("post"), net.get("initial")]
            .into_iter()
            .flatten()
            .filter_map(Json::as_text)
        {
            digest_inputs(&source.sibling(file), digest, depth + 1);
        }
        top.get("bound").map(Json::natural).transpose()
    };
    json::read(&source, references).ok()?.map(|bound| bound as usize)
}

/// The SHA-256 of up to `most_bytes` of a regular file.
pub fn digest_file(path: &Path, most_bytes: u64) -> Option<String> {
    let (mut file, mut digest, mut block) =
        (path.is_file().then(|| File::open(path).ok())??.take(most_bytes), Sha256::new(), vec![0; 1 << 16]);
    while let read @ 1.. = file.read(&mut block).ok()? {
        digest.update(&block[..read]);
    }
    Some(hexadecimal(&digest.finalize()))
}

/// One of `count` equal shares of a batch; `index` is from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

/// The shard of each run. Runs are dealt out in the order of their names' digests, which spreads
/// the slow engines and specs, and depends neither on the machine nor on what is done already.
pub fn shards(runs: &[PlannedRun], count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..runs.len()).collect();
    order.sort_by_cached_key(|&run| Sha256::digest(&runs[run].name));
    let mut shards = vec![0; runs.len()];
    order.into_iter().enumerate().for_each(|(dealt, run)| shards[run] = dealt % count + 1);
    shards
}
