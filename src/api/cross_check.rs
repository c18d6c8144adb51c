//! Holding several answers to one problem against each other.

use std::path::Path;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use super::plan::{Plan, improvements};
use crate::check::compare;
use crate::check::side::{Asked, Side};
use crate::engines::{Engine, Options, Outcome};
use crate::error::{Error, Result};
use crate::formats::results::vectors::VectorReader;
use crate::model::Problem;
use crate::report::comparison::Comparison;

/// Collects answers, from engines and from elsewhere, and says for each difference which one is wrong.
///
/// ```
/// use firecount::{CrossCheck, Engine, Net, Options, Problem};
///
/// let net = Net::builder().place("p", 0).transition("a", [], [("p", 1)]).transition("b", [], [("p", 1)]).build()?;
/// let problem = Problem::builder(net, 5).target("p = 2").build()?;
/// let mut check = CrossCheck::new(&problem, &Options::new());
/// check.add_engine(Engine::Auto)?;
/// check.add_vectors("mine", [[2, 0], [0, 2]])?;
/// let comparison = check.compare();
/// assert!(!comparison.agrees());
/// assert!(comparison.differences()[0].starts_with("mine is wrong: missing: a b"));
/// # Ok::<(), firecount::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct CrossCheck {
    problem: Arc<Problem>,
    options: Options,
    asked: Asked,
    /// The engines' answers come first.
    sides: Vec<Side>,
    engines: usize,
}

impl CrossCheck {
    /// The limits in `options` hold for each engine, and again for deciding vectors that have no witness.
    pub fn new(problem: &Problem, options: &Options) -> Self {
        Self::about(problem, Asked::List, options)
    }

    /// The same for plans: each vector that is added claims to be a solution of the least cost, and an empty list that there is none.
    pub fn of_plans(problem: &Problem, options: &Options) -> Self {
        Self::about(problem, Asked::Plan, options)
    }

    pub(crate) fn about(problem: &Problem, asked: Asked, options: &Options) -> Self {
        Self {
            problem: Arc::new(problem.clone()),
            options: options.without_selection(),
            asked,
            sides: Vec::new(),
            engines: 0,
        }
    }

    /// Runs an engine. If it fails, its answer is left out.
    pub fn add_engine(&mut self, engine: Engine) -> Result<()> {
        self.add_watched_engine(engine, |_, _| {})
    }

    /// Adds a result of firecount's, or a list of vectors in CSV or JSON. Gives notes on what was
    /// assumed in reading it.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        self.add_encoded_file(path.as_ref(), None)
    }

    /// Adds a list of full vectors, in the order of the net's transitions, that claims to be complete.
    pub fn add_vectors(&mut self, name: &str, vectors: impl IntoIterator<Item = impl AsRef<[u64]>>) -> Result<()> {
        let mut side = Side { name: name.into(), complete_below: usize::MAX, ..Side::default() };
        let reader = VectorReader::new(self.problem.net());
        for (number, vector) in (1..).zip(vectors) {
            let dense = vector.as_ref().iter().map(|&count| i64::try_from(count).unwrap_or(i64::MAX)).collect();
            let counts =
                reader.counts(dense).map_err(|cause| Error::Input(format!("{name}, vector {number}: {cause}")))?;
            side.vectors.push((counts, None));
        }
        self.sides.push(side);
        Ok(())
    }

    /// Holds each answer to what it lists, and to every length that it has settled.
    pub fn compare(&self) -> Comparison {
        self.compare_within(Duration::MAX)
    }

    pub(crate) fn compare_within(&self, time: Duration) -> Comparison {
        let budget = self.options.budget().at_most(time);
        let differences = compare::differences(&self.problem, &self.sides, self.asked, &budget);
        Comparison::new(&self.problem, &self.sides, self.asked, &differences)
    }

    pub(crate) fn answer_count(&self) -> usize {
        self.sides.len()
    }

    /// The keys of a result that a batch compares, for the answer that was added last.
    pub(crate) fn into_last_result(mut self) -> Option<serde_json::Value> {
        Some(self.sides.pop()?.in_order(&self.problem, self.asked))
    }

    pub(crate) fn add_encoded_file(&mut self, path: &Path, encoding: Option<&str>) -> Result<Vec<String>> {
        let side = Side::read(path, &self.problem, self.asked, encoding)?;
        let notes = side.notes.iter().map(|note| format!("{}: {note}", side.name)).collect();
        self.sides.push(side);
        Ok(notes)
    }

    /// `watch` is called often, with the answers so far and the number of lengths that the engine has settled.
    pub(crate) fn add_watched_engine(&mut self, engine: Engine, mut watch: impl FnMut(&Self, usize)) -> Result<()> {
        let options = self.options.clone().engine(engine);
        self.sides.insert(self.engines, Side { name: engine.name().into(), ..Side::default() });
        let ending = match self.asked {
            Asked::List => self.list(&options, &mut watch),
            Asked::Plan => self.plan(&options, &mut watch),
        };
        match ending {
            Ok(()) => self.engines += 1,
            Err(_) => drop(self.sides.remove(self.engines)),
        }
        ending
    }

    fn list(&mut self, options: &Options, watch: &mut impl FnMut(&Self, usize)) -> Result<()> {
        let own = self.engines;
        let mut run = crate::run::solve(&self.problem, options);
        let below = |complete_to_length: Option<usize>| complete_to_length.map_or(0, |length| length + 1);
        loop {
            match run.poll() {
                Poll::Ready(Some(solution)) => self.sides[own].vectors.push((solution.counts, Some(solution.witness))),
                Poll::Ready(None) => break,
                Poll::Pending => {
                    self.sides[own].complete_below = below(run.complete_to_length());
                    watch(self, self.sides[own].complete_below);
                }
            }
        }
        self.sides[own].complete_below = match run.finish()? {
            Outcome::Complete => usize::MAX,
            Outcome::Partial { complete_to_length, .. } => below(complete_to_length),
        };
        Ok(())
    }

    fn plan(&mut self, options: &Options, watch: &mut impl FnMut(&Self, usize)) -> Result<()> {
        let mut improvements = improvements(&self.problem, options);
        loop {
            match improvements.poll() {
                Poll::Ready(Some(plan)) => self.note(&plan),
                Poll::Ready(None) => return improvements.finish().map(|plan| self.note(&plan)),
                Poll::Pending => watch(self, 0),
            }
        }
    }

    fn note(&mut self, plan: &Plan) {
        let side = &mut self.sides[self.engines];
        side.vectors = Vec::from_iter(plan.solution().map(|best| (best.counts.clone(), Some(best.witness.clone()))));
        side.lower_bound = plan.lower_bound().map(|bound| bound as i64);
        side.complete_below = if plan.outcome() == Outcome::Complete { usize::MAX } else { 0 };
    }
}
