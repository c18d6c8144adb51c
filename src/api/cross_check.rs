//! Holding several answers to one problem against each other.

use std::path::Path;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use crate::check::compare::{self, Side};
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
    /// The engines' answers come first.
    sides: Vec<Side>,
    engines: usize,
}

impl CrossCheck {
    /// The limits in `options` hold for each engine, and again for deciding vectors that have no witness.
    pub fn new(problem: &Problem, options: &Options) -> Self {
        Self { problem: Arc::new(problem.clone()), options: options.without_selection(), sides: Vec::new(), engines: 0 }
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
        let differences = compare::differences(&self.problem, &self.sides, |bytes| budget.check(bytes).is_ok());
        Comparison::new(&self.problem, &self.sides, &differences)
    }

    pub(crate) fn answer_count(&self) -> usize {
        self.sides.len()
    }

    pub(crate) fn add_encoded_file(&mut self, path: &Path, encoding: Option<&str>) -> Result<Vec<String>> {
        let side = Side::read(path, &self.problem, encoding)?;
        let notes = side.notes.iter().map(|note| format!("{}: {note}", side.name)).collect();
        self.sides.push(side);
        Ok(notes)
    }

    /// `watch` is called often, with the answers so far and the number of lengths that the engine has settled.
    pub(crate) fn add_watched_engine(&mut self, engine: Engine, mut watch: impl FnMut(&Self, usize)) -> Result<()> {
        let own = self.engines;
        let mut run = crate::run::solve(&self.problem, &self.options.clone().engine(engine));
        let below = |complete_to_length: Option<usize>| complete_to_length.map_or(0, |length| length + 1);
        self.sides.insert(own, Side { name: engine.name().into(), ..Side::default() });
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
        self.sides[own].complete_below = match run.finish() {
            Ok(Outcome::Complete) => usize::MAX,
            Ok(Outcome::Partial { complete_to_length, .. }) => below(complete_to_length),
            Err(error) => {
                self.sides.remove(own);
                return Err(error);
            }
        };
        self.engines += 1;
        Ok(())
    }
}
