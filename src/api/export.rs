//! A problem for another solver, or its net for another tool.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use crate::check::compare;
use crate::check::side::{Asked, Side};
use crate::engines::ilp::{self, Formulation};
use crate::error::{Error, Result};
use crate::formats::exports::smt_lib::{self, Question};
use crate::formats::exports::{dot, lp, mps, pnml};
use crate::model::program::Program;
use crate::model::{Counts, Mode, Predicate, Problem, names};

/// What an [`Export`] writes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// The K-step problem in SMT-LIB 2, with Z3's `minimize`.
    Smt2,
    /// The paper's ILP in CPLEX LP format.
    Lp,
    /// The paper's ILP in free MPS format.
    Mps,
    /// The net in PNML.
    Pnml,
    /// The net in Graphviz DOT.
    Dot,
}

impl ExportFormat {
    pub(crate) const ALL: [Self; 5] = [Self::Smt2, Self::Lp, Self::Mps, Self::Pnml, Self::Dot];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Smt2 => "smt2",
            Self::Lp => "lp",
            Self::Mps => "mps",
            Self::Pnml => "pnml",
            Self::Dot => "dot",
        }
    }

    pub(crate) fn is_of_net(self) -> bool {
        matches!(self, Self::Pnml | Self::Dot)
    }
}

impl std::str::FromStr for ExportFormat {
    type Err = Error;

    /// By its name on the command line.
    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|format| format.name() == name);
        found.ok_or_else(|| Error::Input(names::unknown("format", name, Self::ALL.map(Self::name))))
    }
}

/// An export that is within the limits, and only has to be written.
#[must_use]
#[non_exhaustive]
pub struct Export {
    problem: Arc<Problem>,
    format: ExportFormat,
    program: Option<Program>,
    has_objective: bool,
    excluded: Option<Vec<Counts>>,
    notes: Vec<String>,
}

/// Prepares an export. All formats but those of the net need a bound.
///
/// ```
/// use firecount::{ExportFormat, Problem};
///
/// let mut text = Vec::new();
/// firecount::export(&Problem::from_spec("specs/cell.json")?, ExportFormat::Lp)?.write(&mut text)?;
/// assert!(String::from_utf8(text)?.contains("Minimize"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn export(problem: &Problem, format: ExportFormat) -> Result<Export> {
    let mut program = None;
    let mut notes = Vec::new();
    match format {
        ExportFormat::Pnml | ExportFormat::Dot => {
            let name = format.name();
            if !problem.always.is_empty() {
                notes.push(format!(
                    "{name} holds only the net, so always is dropped; --monitors adds a place for each GMEC"
                ));
            }
            if problem.sources != [problem.net.initial.clone()] {
                notes.push(format!("{name} has the net's own initial marking, and not the source"));
            }
        }
        _ if problem.is_unbounded => return Err(Error::Input(format!("an export to {} needs a bound", format.name()))),
        ExportFormat::Smt2 => smt_lib::check_size(problem)?,
        ExportFormat::Lp | ExportFormat::Mps => {
            let formulation = Formulation::new(problem, problem.max_cost, problem.mode == Mode::Cheapest)?;
            if ilp::check_decidable(program.insert(formulation.program)).is_err() {
                notes.push("the program has coefficients above 100000; a floating-point solver may misjudge it".into());
            }
        }
    }
    Ok(Export { problem: Arc::new(problem.clone()), format, program, has_objective: true, excluded: None, notes })
}

impl Export {
    /// Leaves `minimize` out of the SMT-LIB, for solvers that take only the standard.
    pub fn without_objective(self) -> Result<Self> {
        self.check_is_smt()?;
        Ok(Self { has_objective: false, ..self })
    }

    /// Adds to the net a monitor place for each GMEC of `always`, and makes the source its marking. A note names each other constraint.
    pub fn with_monitors(self) -> Result<Self> {
        if !self.format.is_of_net() {
            return Err(Error::Input(
                "only pnml and dot can have monitors; the other formats hold always as it is".into(),
            ));
        }
        let (net, others) = self.problem.with_monitors()?;
        let dropped = |it: &&Predicate| {
            format!("always {} is more than GMECs, and only those have monitors", names::quoted(&it.text))
        };
        let mut notes = Vec::from_iter(others.iter().map(dropped));
        if self.problem.sources.len() > 1 {
            notes.push("a net has one marking, so it has the first source that keeps always".into());
        }
        Ok(Self { problem: Problem::plain(net.into(), Default::default(), 0).into(), notes, ..self })
    }

    /// Makes it standard SMT-LIB that is unsatisfiable exactly when this result, or list of vectors, misses no solution.
    pub fn excluding(self, result: impl AsRef<Path>) -> Result<Self> {
        self.excluding_encoded(result.as_ref(), None)
    }

    /// Each listed vector must be a solution: excluding what lies above a false one could hide a true one.
    pub(crate) fn excluding_encoded(mut self, result: &Path, encoding: Option<&str>) -> Result<Self> {
        self.check_is_smt()?;
        let sides = [Side::read(result, &self.problem, Asked::List, encoding)?];
        let differences = compare::differences(&self.problem, &sides, Asked::List, &Default::default());
        let [Side { name, vectors, faults, notes, .. }] = sides;
        if let Some(fault) = faults.first() {
            return Err(Error::Input(format!("{name}: {fault}")));
        }
        if let Some(wrong) = differences.iter().find(|it| matches!(it.kind, compare::Kind::Inadmissible(_))) {
            let vector = wrong.counts.describe(self.problem.net());
            return Err(Error::Input(format!(
                "{name}: {vector} is not a solution; see `firecount crosscheck --against`"
            )));
        }
        self.notes.extend(notes.iter().map(|note| format!("{name}: {note}")));
        self.excluded = Some(vectors.into_iter().map(|(counts, _)| counts).collect());
        Ok(self)
    }

    fn check_is_smt(&self) -> Result<()> {
        if self.format == ExportFormat::Smt2 {
            return Ok(());
        }
        Err(Error::Input("only smt2 can exclude a result, or leave out the objective".into()))
    }

    /// What was assumed, and what its reader should know.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Writes it, in UTF-8.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let net = self.problem.net();
        match (self.format, &self.program) {
            (ExportFormat::Pnml, _) => pnml::write(net, out),
            (ExportFormat::Dot, _) => dot::write_net(net, out),
            (format, Some(program)) => {
                let line = |(number, name)| format!("e_k_{number}: {} fires at step k", names::quoted(name));
                let legend = Vec::from_iter((1..).zip(net.transitions()).map(line));
                if format == ExportFormat::Lp {
                    lp::write(program, &legend, out)
                } else {
                    mps::write(program, &legend, out)
                }
            }
            (_, None) => {
                let question = match &self.excluded {
                    Some(listed) => Question::Missing(listed),
                    None if self.has_objective => Question::Optimum,
                    None => Question::Any,
                };
                smt_lib::write(&self.problem, &question, out)
            }
        }
    }
}

impl std::fmt::Debug for Export {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Export").field("format", &self.format).finish_non_exhaustive()
    }
}
