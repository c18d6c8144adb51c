//! Nets, problems, and the questions that can be asked of them.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use firecount::{CrossCheck, Engine, InvariantKind, LeastBound, MarkingQuery, Supervisor};
use pyo3::prelude::*;

use crate::calling::{LimitError, Settings, Stop, locked, raised, stop};
use crate::live::Live;
use crate::markings::Markings;
use crate::observer::Observer;
use crate::results::{Answer, Improvements, Plan, Run, Sequences};
use crate::supervision::Supervision;

#[pyclass(frozen)]
pub struct Net(pub firecount::Net);

#[pymethods]
impl Net {
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        py.detach(|| firecount::Net::from_file(path)).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn from_json(py: Python, text: &str) -> PyResult<Self> {
        py.detach(|| firecount::Net::from_json(text)).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn from_snapshot(py: Python, text: &str) -> PyResult<Self> {
        py.detach(|| firecount::Net::from_snapshot(text)).map(Self).map_err(raised)
    }

    fn to_snapshot(&self) -> String {
        self.0.to_snapshot()
    }

    fn places(&self) -> Vec<&str> {
        self.0.places().collect()
    }

    fn transitions(&self) -> Vec<&str> {
        self.0.transitions().collect()
    }

    fn initial(&self) -> Vec<(&str, u64)> {
        self.0.initial()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }
}

/// The text, and notes on it.
pub fn written(export: &firecount::Export) -> PyResult<(String, Vec<String>)> {
    let mut text = Vec::new();
    export.write(&mut text)?;
    Ok((String::from_utf8_lossy(&text).into_owned(), export.notes().to_vec()))
}

/// Numbers of solutions go to Python in hexadecimal, which it reads at any length.
type Totals = (Stop, String, Vec<(usize, String)>, Option<(u64, u64)>, Vec<(String, u64, u64, String)>, String);

#[pyclass(frozen)]
pub struct Problem {
    problem: firecount::Problem,
    supervisor: Mutex<Supervisor>,
}

impl From<firecount::Problem> for Problem {
    fn from(problem: firecount::Problem) -> Self {
        Self { supervisor: Mutex::new(Supervisor::new(&problem)), problem }
    }
}

#[pymethods]
impl Problem {
    #[new]
    fn new(py: Python, net: &Net, question: &str) -> PyResult<Self> {
        py.detach(|| firecount::Problem::from_json(net.0.clone(), question)).map(Self::from).map_err(raised)
    }

    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        py.detach(|| firecount::Problem::from_spec(path)).map(Self::from).map_err(raised)
    }

    fn with_observed_from(&self, py: Python, log: PathBuf) -> PyResult<Self> {
        py.detach(|| self.problem.with_observed_from(log)).map(Self::from).map_err(raised)
    }

    fn with_after_from(&self, py: Python, log: PathBuf) -> PyResult<Self> {
        py.detach(|| self.problem.with_after_from(log)).map(Self::from).map_err(raised)
    }

    fn net(&self) -> Net {
        Net(self.problem.net().clone())
    }

    fn to_json(&self) -> String {
        self.problem.to_json()
    }

    fn answer(&self, py: Python, settings: Settings) -> PyResult<Answer> {
        settings.call(py, |options| firecount::answer(&self.problem, options)).map(Answer)
    }

    fn answer_from_snapshot(&self, py: Python, settings: Settings, text: &str) -> PyResult<Answer> {
        settings.call(py, |options| firecount::Answer::from_snapshot(&self.problem, options, text)).map(Answer)
    }

    fn run(&self, settings: Settings) -> PyResult<Run> {
        Ok(Run(Live::new(firecount::solve(&self.problem, &settings.options()?))))
    }

    fn plan(&self, py: Python, settings: Settings) -> PyResult<Plan> {
        settings.call(py, |options| firecount::plan(&self.problem, options)).map(Plan)
    }

    fn improvements(&self, settings: Settings) -> PyResult<Improvements> {
        Ok(Improvements(Live::new(firecount::improvements(&self.problem, &settings.options()?))))
    }

    fn bound(&self) -> usize {
        self.problem.bound()
    }

    fn count(&self, py: Python, settings: Settings) -> PyResult<Totals> {
        let count = settings.call(py, |options| firecount::count(&self.problem, options))?;
        let by_length = count.by_length().map(|(length, solutions)| (length, format!("{solutions:x}"))).collect();
        let uses =
            count.transitions().into_iter().map(|it| (it.name, it.least, it.most, format!("{:x}", it.solutions)));
        Ok((stop(count.outcome()), count.to_string(), by_length, count.cost_range(), uses.collect(), count.to_json()))
    }

    fn markings(&self, py: Python, flags: [bool; 4], fired: Vec<String>, settings: Settings) -> PyResult<Markings> {
        let [on_the_way, cannot_finish, only_count, witnesses] = flags;
        let mut query = fired.iter().fold(MarkingQuery::default(), |query, name| query.fired(name));
        if on_the_way {
            query = query.on_the_way();
        }
        if cannot_finish {
            query = query.cannot_finish();
        }
        if !witnesses {
            query = query.without_witnesses();
        }
        if only_count {
            query = query.only_count();
        }
        settings.call(py, |options| firecount::markings(&self.problem, &query, options)).map(Markings)
    }

    /// As JSON and in words.
    fn analyse(&self, py: Python, depth: bool, settings: Settings) -> PyResult<(String, String)> {
        let query = firecount::AnalysisQuery::default();
        let query = if depth { query.depth() } else { query };
        let analysis = settings.call(py, |options| firecount::analyse(&self.problem, &query, options))?;
        Ok((analysis.to_json(), analysis.to_string()))
    }

    fn supervise(&self, py: Python, settings: Settings) -> PyResult<Supervision> {
        settings.call(py, |options| firecount::supervise(&self.problem, options)).map(Supervision)
    }

    fn observer(&self, py: Python, fired: Vec<String>, settings: Settings) -> PyResult<Observer> {
        let watched = fired.iter().map(String::as_str);
        Ok(Observer(settings.call(py, |options| firecount::Observer::new(&self.problem, watched, options))?.into()))
    }

    fn moves(&self, py: Python, after: Vec<String>, settings: Settings) -> PyResult<String> {
        let after = after.iter().map(String::as_str);
        Ok(settings.call(py, |options| locked(&self.supervisor).moves(after, options))?.to_json())
    }

    fn sequences(&self, counts: Vec<(String, u64)>, settings: Settings) -> PyResult<Sequences> {
        let cancel = Arc::new(AtomicBool::new(false));
        let counts = counts.iter().map(|(name, count)| (&**name, *count));
        let options = settings.options()?.cancel_on(Arc::clone(&cancel));
        let sequences = firecount::sequences(&self.problem, counts, &options).map_err(raised)?;
        Ok(Sequences { sequences: Live::new(sequences), cancel })
    }

    /// The explanation as JSON, and whether it holds for every K.
    fn explain(&self, py: Python, settings: Settings) -> PyResult<Option<(String, bool)>> {
        let explanation = settings.call(py, |options| firecount::explain(&self.problem, options))?;
        Ok(explanation.map(|it| (it.to_json(), it.holds_for_every_bound())))
    }

    fn least_bound(&self, py: Python, settings: Settings) -> PyResult<Option<usize>> {
        match settings.call(py, |options| firecount::least_bound(&self.problem, options))? {
            LeastBound::Found(bound) => Ok(Some(bound)),
            LeastBound::Never => Ok(None),
            LeastBound::Unknown { reason: Some(reason), .. } => {
                Err(LimitError::new_err(format!("the least K is not known, as {reason}")))
            }
            _ => Err(LimitError::new_err(
                "the least K is not known, as the greatest bound that firecount supports was reached",
            )),
        }
    }

    /// The comparison as JSON and in words, each difference in words, and notes on reading the file.
    fn cross_check(
        &self,
        py: Python,
        given: (Option<Vec<Vec<u64>>>, Option<PathBuf>),
        engines: Vec<String>,
        plan: bool,
        settings: Settings,
    ) -> PyResult<(String, String, Vec<String>, Vec<String>)> {
        settings.call(py, |options| {
            let mut check = if plan {
                CrossCheck::of_plans(&self.problem, options)
            } else {
                CrossCheck::new(&self.problem, options)
            };
            let (vectors, file) = given;
            if let Some(vectors) = vectors {
                check.add_vectors("vectors", vectors)?;
            }
            let notes = file.map(|file| check.add_file(file)).transpose()?.unwrap_or_default();
            for name in engines.iter() {
                check.add_engine(name.parse::<Engine>()?)?;
            }
            let comparison = check.compare();
            Ok((comparison.to_json(), comparison.to_string(), comparison.differences().to_vec(), notes))
        })
    }

    fn export(
        &self,
        py: Python,
        format: &str,
        objective: bool,
        excluding: Option<PathBuf>,
        monitors: bool,
    ) -> PyResult<(String, Vec<String>)> {
        py.detach(|| {
            let mut export = firecount::export(&self.problem, format.parse().map_err(raised)?).map_err(raised)?;
            if !objective {
                export = export.without_objective().map_err(raised)?;
            }
            if let Some(result) = excluding {
                export = export.excluding(result).map_err(raised)?;
            }
            if monitors {
                export = export.with_monitors().map_err(raised)?;
            }
            written(&export)
        })
    }

    fn invariants(&self, py: Python, of_places: bool) -> PyResult<String> {
        let kind = if of_places { InvariantKind::Places } else { InvariantKind::Transitions };
        py.detach(|| firecount::invariants(&self.problem, kind).map(|list| list.to_json())).map_err(raised)
    }

    /// What it proves in words, whether that is for every K, and how many solutions it has.
    fn prove(&self, py: Python, folder: PathBuf, plan: bool, settings: Settings) -> PyResult<(String, bool, usize)> {
        let prove = if plan { firecount::prove_plan } else { firecount::prove };
        let certificate = settings.call(py, |options| prove(&self.problem, options))?;
        py.detach(|| certificate.write(folder))?;
        Ok((certificate.to_string(), certificate.holds_for_every_bound(), certificate.solutions().len()))
    }
}
