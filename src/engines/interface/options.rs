//! How to solve: the engine and the limits.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use crate::control::tuning::Tuning;
use crate::control::{Budget, Limits};
use crate::model::{Counts, Witness};

/// A method of enumeration. Every engine gives the same vectors in the same order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest way to the answer: races `Search` against `SmtCounts`.
    #[default]
    Auto,
    /// Native search with partial-order reduction.
    Search,
    /// Z3 proposes vectors from the state equation; a native search decides if they can fire.
    SmtCounts,
    /// The K-step constraints in Z3, over bit-vector markings.
    SmtBv,
    /// The K-step constraints in Z3, over integer markings.
    SmtInt,
    /// The integer linear program of Cordone, Basile and Piroddi, in HiGHS.
    Ilp,
}

impl std::str::FromStr for Engine {
    type Err = crate::error::Error;

    /// By its name on the command line.
    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let unknown = || Self::Err::Input(crate::model::names::unknown("engine", name, Self::ALL.map(Self::name)));
        Self::ALL.into_iter().find(|engine| engine.name() == name).ok_or_else(unknown)
    }
}

impl Engine {
    pub(crate) const ALL: [Self; 6] = [Self::Auto, Self::Search, Self::SmtCounts, Self::SmtBv, Self::SmtInt, Self::Ilp];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Search => "search",
            Self::SmtCounts => "smt-counts",
            Self::SmtBv => "smt-bv",
            Self::SmtInt => "smt-int",
            Self::Ilp => "ilp",
        }
    }

    /// Whether the engine enumerates by the Property-1 partition, and so has a branching tree.
    pub(crate) fn partitions(self) -> bool {
        matches!(self, Self::SmtBv | Self::SmtInt | Self::Ilp)
    }
}

/// The engine and the limits for [`solve`](crate::solve) and every other question.
///
/// All questions keep `timeout`, `memory` and `cancel_on`. A call passes over the options that it has no use for:
///
/// | Option | Is heeded by |
/// |---|---|
/// | `engine` | `solve`, `answer`, `count`, `plan`, `improvements`, `prove`, and a `Supervisor` without uncontrollable transitions |
/// | `threads` | All but `sequences` and an `Observer`, which use one |
/// | `limit` | `solve`, `answer`, `markings` and `sequences` |
/// | `sort_by_cost`, `sample` | `solve` and `answer` |
/// | `first_plan` | `plan` and `improvements` |
///
/// ```
/// use firecount::{Engine, Options};
///
/// let options = Options::new().engine(Engine::SmtBv).timeout(std::time::Duration::from_secs(60)).limit(10);
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
#[non_exhaustive]
pub struct Options {
    pub(crate) limits: Limits,
    pub(crate) selection: Selection,
    pub(crate) settings: Settings,
    pub(crate) hooks: Hooks,
}

/// Which of the solutions are wanted, and in which order.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Selection {
    pub limit: Option<usize>,
    pub first_plan: bool,
    pub by_cost: bool,
    /// The size and the seed.
    pub sample: Option<(usize, u64)>,
}

/// The engine, and how it runs.
#[derive(Debug, Clone, Default)]
pub(crate) struct Settings {
    pub engine: Engine,
    pub record_tree: bool,
    pub invariant_rows: bool,
    /// The counts of a plan, which a finished list must hold or beat.
    pub known_plan: Option<Counts>,
    /// The process ends soon, so there is no need to wait for the solvers to tidy up.
    pub leaves_threads: bool,
}

/// For the tests and the measurements.
#[derive(Debug, Clone, Default)]
pub(crate) struct Hooks {
    pub tuning: Tuning,
    pub planted: Option<Witness>,
}

impl Options {
    /// The `Auto` engine on every core, with no limit but the default one on memory.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the engine.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.settings.engine = engine;
        self
    }

    /// Stops after this much wall-clock time.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.limits.timeout = Some(timeout);
        self
    }

    /// Stops after the first so many solutions, however many there are in all.
    pub fn limit(mut self, solutions: usize) -> Self {
        self.selection.limit = Some(solutions);
        self
    }

    /// Makes [`plan`](crate::plan) stop at the first plan that it finds.
    pub fn first_plan(mut self) -> Self {
        self.selection.first_plan = true;
        self
    }

    /// Lists the solutions in order of cost, and those of one cost in the usual order.
    pub fn sort_by_cost(mut self) -> Self {
        self.selection.by_cost = true;
        self
    }

    /// Lists only so many distinct solutions, each subset being equally likely. The same seed gives
    /// the same ones with every engine. A run that is stopped before it knows them all lists none.
    pub fn sample(mut self, solutions: usize, seed: u64) -> Self {
        self.selection.sample = Some((solutions, seed));
        self
    }

    /// The same limits, for a question of one's own that is not about which solutions to list.
    pub(crate) fn without_selection(&self) -> Self {
        Self { selection: Selection::default(), ..self.clone() }
    }

    /// Stops when the process has grown by this many bytes. The default is half of what is
    /// available, and at most 4 GiB.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.limits.memory = Some(bytes);
        self
    }

    /// Runs at most this many solvers or searches at a time.
    pub fn threads(mut self, threads: usize) -> Self {
        self.limits.threads = Some(threads);
        self
    }

    /// Stops soon after another thread or a signal handler sets `flag`.
    pub fn cancel_on(mut self, flag: Arc<AtomicBool>) -> Self {
        self.limits.cancel = Some(flag);
        self
    }

    /// For the crate's own tests; not part of the stable interface.
    #[doc(hidden)]
    pub fn tuned(mut self, tuning: Tuning) -> Self {
        self.hooks.tuning = tuning;
        self
    }

    /// For the crate's own tests too: a solution from the first source, by its transitions' numbers. The
    /// search fails if one of its bounds rules that out.
    #[doc(hidden)]
    pub fn planted(mut self, sequence: Vec<u32>) -> Self {
        self.hooks.planted = Some(Witness { source: 0, sequence });
        self
    }

    /// Its time starts now.
    pub(crate) fn budget(&self) -> Budget {
        Budget::new(&self.limits, self.hooks.tuning)
    }

    /// The default engine, within what is left of the budget.
    pub(crate) fn within(budget: &Budget) -> Self {
        Self { limits: budget.limits_left(), ..Self::default() }.tuned(*budget.tuning())
    }

    pub(crate) fn thread_count(&self) -> usize {
        // Asking the system takes several files.
        static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        self.limits.threads.unwrap_or_else(|| *CORES).max(1)
    }
}
