//! State estimation, one event at a time.

use crate::engines::Options;
use crate::error::{Error, Result};
use crate::model::{NodeKind, Problem};
use crate::questions::observer::{Estimate, Fired};

/// The markings that the plant can be in after the events so far. It keeps only those, so neither its memory nor
/// the time for an event grows with the word.
///
/// It goes by the problem's sources, `always`, bound, `after`, events and word. The target, the waypoints and the
/// limits on counts and cost are about a whole sequence, and play no part.
///
/// ```
/// use firecount::{Fired, Net, Observer, Options, Problem};
///
/// let net = Net::builder().place("good", 1).place("bad", 0).transition("fault", [("good", 1)], [("bad", 1)]);
/// let net = net.transition("beep", [("bad", 1)], [("bad", 1)]).build()?;
/// let problem = Problem::from_json(net, r#"{"events": {"beep": "alarm"}, "observed": []}"#)?;
/// let mut observer = Observer::new(&problem, ["fault"], &Options::new())?;
/// assert_eq!(observer.fired().next(), Some(("fault", Fired::Sometimes)));
/// assert!(observer.see("alarm", &Options::new())?);
/// assert_eq!(observer.markings(), [[("bad", 1)]]);
/// # Ok::<(), firecount::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Observer {
    problem: Problem,
    estimate: Estimate,
}

impl Observer {
    /// [`fired`](Self::fired) is about the `watched` transitions, such as faults.
    pub fn new<'a>(problem: &Problem, watched: impl IntoIterator<Item = &'a str>, options: &Options) -> Result<Self> {
        let watched = problem.find_transitions("fired", watched)?;
        let estimate = Estimate::new(problem, watched, &options.budget()).map_err(stopped)?;
        Ok(Self { problem: problem.clone(), estimate })
    }

    /// Takes the next event, and says whether the word can have happened. After an error, the event has not been taken.
    pub fn see(&mut self, event: &str, options: &Options) -> Result<bool> {
        let event = self.problem.observation.find(event).map_err(Error::Input)?;
        self.estimate.see(event, &options.budget()).map_err(stopped)?;
        Ok(!self.estimate.is_empty())
    }

    /// Each without its empty places.
    pub fn markings(&self) -> Vec<Vec<(&str, u64)>> {
        self.estimate.markings().into_iter().map(|marking| self.problem.net.marked(marking)).collect()
    }

    /// In how many of the sequences that show the word each watched transition has fired. Nothing, if there is none.
    pub fn fired(&self) -> impl Iterator<Item = (&str, Fired)> {
        self.estimate.fired().into_iter().map(|(t, fired)| (self.problem.net.id(NodeKind::Transition, t), fired))
    }
}

fn stopped(reason: crate::control::StopReason) -> Error {
    Error::Limit(format!("the silent firings could not all be followed, as {reason}"))
}
