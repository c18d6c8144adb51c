//! The constraints that leave a plant exactly its legal markings.

use std::fmt;
use std::time::{Duration, Instant};

use num_bigint::BigUint;

use super::export::{Export, ExportFormat, export};
use super::pump::Pump;
use crate::engines::{Options, Outcome};
use crate::error::{Error, Result};
use crate::formats::questions::predicate;
use crate::model::{NodeKind, Predicate, Problem};
use crate::questions::supervision::{self, Findings, Listener};
use crate::report;

/// What [`supervise`] found. `Display` gives it as the command does.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Supervision {
    problem: Problem,
    findings: Findings,
    time: Duration,
}

/// Finds constraints that, added to `always`, leave exactly the markings that solutions pass through; with `uncontrollable`, by safe
/// markings only. Once it has some, a limit only ends the search for fewer.
///
/// ```
/// use firecount::{Markings, Net, Problem};
///
/// let net = Net::from_file("specs/crossed.net")?;
/// let problem = Problem::builder(net.clone(), 0).without_bound().target(Markings::exactly(net.initial())).build()?;
/// let supervision = firecount::supervise(&problem, &Default::default())?;
/// assert_eq!(supervision.constraints(), Some(vec!["a_held + b_pressed <= 1".into()]));
/// let analysis = firecount::analyse(&supervision.closed_loop()?, &Default::default(), &Default::default())?;
/// assert_eq!(analysis.is_live(), Some(true));
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn supervise(problem: &Problem, options: &Options) -> Result<Supervision> {
    Supervision::find(problem, options, &mut |_| {})
}

impl Supervision {
    pub(crate) fn find(problem: &Problem, options: &Options, listen: &mut Listener) -> Result<Self> {
        let started = Instant::now();
        let findings = supervision::supervise(problem, options, listen)?;
        Ok(Self { problem: problem.clone(), findings, time: started.elapsed() })
    }

    /// `Complete` if the closed loop is exact, or no marking is legal. It does not say that the constraints are the fewest.
    pub fn outcome(&self) -> Outcome {
        self.findings.stop.map_or(Outcome::Complete, Outcome::stopped)
    }

    /// How many markings the plant can reach without a supervisor.
    pub fn reachable(&self) -> Option<&BigUint> {
        self.findings.reachable.as_ref()
    }

    /// How many of them are legal.
    pub fn legal(&self) -> Option<&BigUint> {
        self.findings.legal.as_ref()
    }

    /// How many are not, but follow a legal one.
    pub fn first_bad(&self) -> Option<&BigUint> {
        self.findings.first_bad.as_ref()
    }

    /// As predicates: the GMECs, and then any disjunctions. `None` if there is no supervisor.
    pub fn constraints(&self) -> Option<Vec<String>> {
        Some(self.predicates().ok()?.into_iter().map(|predicate| predicate.text).collect())
    }

    /// Each GMEC l m <= b as a row of L, with a weight for each place, and its b.
    pub fn gmecs(&self) -> Vec<(Vec<i64>, i128)> {
        self.findings
            .cover
            .iter()
            .flat_map(|cover| &cover.gmecs)
            .map(|gmec| (gmec.weights.clone(), gmec.limit))
            .collect()
    }

    /// Whether there is a supervisor of GMECs alone.
    pub fn is_linear(&self) -> bool {
        self.findings.cover.as_ref().is_some_and(|cover| cover.disjunctions.is_empty())
    }

    /// Whether it is shown that no fewer GMECs will do.
    pub fn is_least(&self) -> bool {
        self.findings.cover.as_ref().is_some_and(|cover| cover.is_least)
    }

    /// A bad marking that no GMEC cuts off from the legal ones, since it is an average of some.
    pub fn inseparable(&self) -> Option<Vec<(&str, u64)>> {
        Some(self.problem.net.marked(&self.findings.cover.as_ref()?.inseparable.as_ref()?.0))
    }

    /// What shows that the plant is unbounded.
    pub fn unbounded(&self) -> Option<Pump> {
        self.findings.pump.as_ref().map(|pump| Pump::named(pump, &self.problem))
    }

    /// The problem with the constraints added to its `always`.
    pub fn closed_loop(&self) -> Result<Problem> {
        let mut closed = self.problem.clone();
        // More constraints would give `stuck()` another meaning.
        if predicate::asks_for_stuck(&closed) {
            for part in &mut closed.target.predicates {
                *part = Predicate::spelling(part.formula.clone(), &closed.net, NodeKind::Place);
            }
        }
        closed.always.extend(self.predicates()?);
        Ok(closed)
    }

    /// The closed loop as a net in PNML, with a monitor place for each GMEC. It is an error if some constraint is none.
    pub fn closed_net(&self) -> Result<Export> {
        let closed = self.closed_loop()?;
        if let Some(other) = closed.with_monitors()?.1.first() {
            let text = crate::model::names::quoted(&other.text);
            return Err(Error::Input(format!("no monitor place can keep {text}; write the closed loop as a spec")));
        }
        export(&closed, ExportFormat::Pnml)?.with_monitors()
    }

    /// The text of `firecount supervise --format json`.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", report::supervision::to_json(&self.findings, &self.problem, self.time))
    }

    fn predicates(&self) -> Result<Vec<Predicate>> {
        let cover = self.findings.cover.as_ref().ok_or_else(|| Error::Input("there is no supervisor".into()))?;
        Ok(report::supervision::constraints(cover, &self.problem))
    }
}

impl fmt::Display for Supervision {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&report::supervision::words(&self.findings, &self.problem))
    }
}
