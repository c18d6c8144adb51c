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

/// The engine and the limits for [`solve`](crate::solve).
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
    pub(crate) engine: Engine,
    pub(crate) limits: Limits,
    pub(crate) limit: Option<usize>,
    pub(crate) first_plan: bool,
    /// The counts of a plan, which a finished list must hold or beat.
    pub(crate) known_plan: Option<Counts>,
    pub(crate) by_cost: bool,
    /// The size and the seed.
    pub(crate) sample: Option<(usize, u64)>,
    pub(crate) record_tree: bool,
    pub(crate) invariant_rows: bool,
    pub(crate) tuning: Tuning,
    pub(crate) planted: Option<Witness>,
}

impl Options {
    /// The `Auto` engine on every core, with no limit but the default one on memory.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the engine.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Stops after this much wall-clock time.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { limits: Limits { timeout: Some(timeout), ..self.limits }, ..self }
    }

    /// Stops after the first so many solutions, however many there are in all.
    pub fn limit(self, solutions: usize) -> Self {
        Self { limit: Some(solutions), ..self }
    }

    /// Makes [`plan`](crate::plan) stop at the first plan that it finds.
    pub fn first_plan(self) -> Self {
        Self { first_plan: true, ..self }
    }

    /// Lists the solutions in order of cost, and those of one cost in the usual order.
    pub fn sort_by_cost(self) -> Self {
        Self { by_cost: true, ..self }
    }

    /// Lists only so many distinct solutions, each subset being equally likely. The same seed gives
    /// the same ones with every engine. A run that is stopped before it knows them all lists none.
    pub fn sample(self, solutions: usize, seed: u64) -> Self {
        Self { sample: Some((solutions, seed)), ..self }
    }

    /// The same limits, for a question of one's own that is not about which solutions to list.
    pub(crate) fn without_selection(&self) -> Self {
        Self { limit: None, first_plan: false, known_plan: None, by_cost: false, sample: None, ..self.clone() }
    }

    /// Stops when the process has grown by this many bytes. The default is half of what is
    /// available, and at most 4 GiB.
    pub fn memory(self, bytes: u64) -> Self {
        Self { limits: Limits { memory: Some(bytes), ..self.limits }, ..self }
    }

    /// Runs at most this many solvers or searches at a time.
    pub fn threads(self, threads: usize) -> Self {
        Self { limits: Limits { threads: Some(threads), ..self.limits }, ..self }
    }

    /// Stops soon after another thread or a signal handler sets `flag`.
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { limits: Limits { cancel: Some(flag), ..self.limits }, ..self }
    }

    /// For the crate's own tests; not part of the stable interface.
    #[doc(hidden)]
    pub fn tuned(self, tuning: Tuning) -> Self {
        Self { tuning, ..self }
    }

    /// For the crate's own tests too: a solution from the first source, by its transitions' numbers. The
    /// search fails if one of its bounds rules that out.
    #[doc(hidden)]
    pub fn planted(self, sequence: Vec<u32>) -> Self {
        Self { planted: Some(Witness { source: 0, sequence }), ..self }
    }

    /// Its time starts now.
    pub(crate) fn budget(&self) -> Budget {
        Budget::new(&self.limits, self.tuning)
    }

    /// The default engine, within what is left of the budget.
    pub(crate) fn within(budget: &Budget) -> Self {
        Self { limits: budget.limits_left(), tuning: *budget.tuning(), ..Self::default() }
    }

    pub(crate) fn thread_count(&self) -> usize {
        // Asking the system takes several files.
        static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        self.limits.threads.unwrap_or_else(|| *CORES).max(1)
    }
}
