//! Stating a problem in code.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::formats::questions::predicate;
use crate::formats::text::source::Source;
use crate::model::{Marking, MarkingSet, Mode, Net, NodeKind, Predicate, Problem, distinct, limits, names};

/// A set of markings, for a target or a waypoint: a predicate, one marking, or a union of those.
///
/// ```
/// use firecount::Markings;
///
/// let set = Markings::from("done >= 1").or(Markings::exactly([("idle", 2)]));
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Markings {
    exact: Vec<Vec<(String, u64)>>,
    predicates: Vec<String>,
}

impl Markings {
    /// The one marking with these tokens, and none in any other place.
    pub fn exactly<'a>(tokens: impl IntoIterator<Item = (&'a str, u64)>) -> Self {
        Self {
            exact: vec![tokens.into_iter().map(|(place, tokens)| (place.into(), tokens)).collect()],
            predicates: Vec::new(),
        }
    }

    /// The markings in either set.
    #[must_use]
    pub fn or(mut self, other: impl Into<Self>) -> Self {
        let other = other.into();
        self.exact.extend(other.exact);
        self.predicates.extend(other.predicates);
        self
    }

    fn resolve(&self, net: &Net, role: &str) -> Result<MarkingSet> {
        let exact = self
            .exact
            .iter()
            .map(|tokens| marking(net, role, tokens.iter().map(|(place, tokens)| (&**place, *tokens))));
        Ok(MarkingSet {
            markings: distinct(exact.collect::<Result<_>>()?),
            predicates: self
                .predicates
                .iter()
                .map(|text| parse(text, net, role, NodeKind::Place))
                .collect::<Result<_>>()?,
        })
    }
}

/// The markings that satisfy a predicate, written as in a spec.
impl From<&str> for Markings {
    fn from(predicate: &str) -> Self {
        Self { exact: Vec::new(), predicates: vec![predicate.into()] }
    }
}

impl Problem {
    /// Starts a problem about sequences of at most `bound` firings.
    ///
    /// ```
    /// use firecount::{Markings, Mode, Net, Problem};
    ///
    /// let net = Net::builder()
    ///     .place("idle", 1)
    ///     .place("busy", 0)
    ///     .transition("start", [("idle", 1)], [("busy", 1)])
    ///     .transition("stop", [("busy", 1)], [("idle", 1)])
    ///     .build()?;
    /// let problem = Problem::builder(net, 6)
    ///     .waypoint("busy = 1")
    ///     .target(Markings::exactly([("idle", 1)]))
    ///     .mode(Mode::All)
    ///     .build()?;
    /// let lengths: Vec<_> = firecount::solve(&problem, &Default::default()).map(|s| s.length()).collect();
    /// assert_eq!(lengths, [2, 4, 6]);
    /// # Ok::<(), firecount::Error>(())
    /// ```
    pub fn builder(net: Net, bound: usize) -> ProblemBuilder {
        let problem = Self { sources: Vec::new(), ..Self::plain(Arc::new(net), MarkingSet::default(), bound) };
        ProblemBuilder { problem: Ok(problem), events: Vec::new(), word: None }
    }
}

/// Builds a [`Problem`]. The first mistake is reported by [`build`](Self::build).
#[derive(Debug, Clone)]
#[must_use]
#[non_exhaustive]
pub struct ProblemBuilder {
    problem: Result<Problem>,
    /// `(transition, event)`.
    events: Vec<(String, String)>,
    word: Option<Vec<String>>,
}

impl ProblemBuilder {
    /// Adds a marking to start from. Without one, sequences start in the net's initial marking.
    pub fn source<'a>(self, tokens: impl IntoIterator<Item = (&'a str, u64)>) -> Self {
        self.with(|problem| {
            let source = marking(&problem.net, "source", tokens)?;
            problem.net.check_capacities(&source).map_err(|cause| mistake("source", cause))?;
            problem.sources.push(source);
            Ok(())
        })
    }

    /// Sets where a sequence must end. Without it, the final markings of the net's file are the target.
    pub fn target(self, set: impl Into<Markings>) -> Self {
        self.with(|problem| set.into().resolve(&problem.net, "target").map(|set| problem.target = set))
    }

    /// Adds a set that a sequence must meet after at least one firing.
    pub fn waypoint(self, set: impl Into<Markings>) -> Self {
        self.with(|problem| set.into().resolve(&problem.net, "waypoint").map(|set| problem.waypoints.push(set)))
    }

    /// Whether the waypoints must be met in the order they were added, at different steps.
    pub fn ordered(self, ordered: bool) -> Self {
        Self { problem: self.problem.map(|problem| Problem { ordered, ..problem }), ..self }
    }

    /// Adds a predicate that every marking on the way must keep, such as a GMEC.
    pub fn always(self, predicate: &str) -> Self {
        self.with(|problem| parse(predicate, &problem.net, "always", NodeKind::Place).map(|it| problem.always.push(it)))
    }

    /// Adds a predicate over transition names that the count vector must keep.
    pub fn counts(self, predicate: &str) -> Self {
        self.with(|problem| {
            parse(predicate, &problem.net, "counts", NodeKind::Transition).map(|it| problem.counts.push(it))
        })
    }

    /// Sets the cost of one firing of a transition. The default is 1.
    pub fn cost(self, transition: &str, cost: u64) -> Self {
        self.with(|problem| {
            let transition =
                problem.net.find(NodeKind::Transition, transition).map_err(|cause| mistake("cost", cause))?;
            number("cost", cost).map(|cost| problem.costs[transition] = cost)
        })
    }

    /// Rules out solutions that cost more than this.
    pub fn max_cost(self, cost: u64) -> Self {
        self.with(|problem| number("max_cost", cost).map(|cost| problem.max_cost = Some(cost)))
    }

    /// Chooses which solutions are reported. The default is [`Mode::Minimal`].
    pub fn mode(self, mode: Mode) -> Self {
        Self { problem: self.problem.map(|problem| Problem { mode, ..problem }), ..self }
    }

    /// Drops the bound, for [`plan`](crate::plan), [`markings`](crate::markings) and a [`Supervisor`](crate::Supervisor).
    pub fn without_bound(self) -> Self {
        Self { problem: self.problem.map(|problem| Problem { is_unbounded: true, ..problem }), ..self }
    }

    /// Sets what has fired already. Only sequences that start so count.
    pub fn after<'a>(self, transitions: impl IntoIterator<Item = &'a str>) -> Self {
        self.with(|problem| problem.transitions_named(transitions).map(|after| problem.after = after))
    }

    /// Makes the transition show this event. The others are silent.
    pub fn event(mut self, transition: &str, event: &str) -> Self {
        self.events.push((transition.into(), event.into()));
        self
    }

    /// Only sequences whose events spell exactly this word count. Without a target, they may then end anywhere.
    pub fn observed<'a>(self, word: impl IntoIterator<Item = &'a str>) -> Self {
        Self { word: Some(word.into_iter().map(String::from).collect()), ..self }
    }

    /// Names the transitions that no supervisor can stop.
    pub fn uncontrollable<'a>(self, transitions: impl IntoIterator<Item = &'a str>) -> Self {
        Self { problem: self.problem.and_then(|problem| problem.with_uncontrollable(transitions)), ..self }
    }

    /// The problem, or the first mistake in it, or the limit that it passes.
    pub fn build(self) -> Result<Problem> {
        let mut problem = self.problem?;
        problem.sources = distinct(problem.sources);
        if problem.sources.is_empty() {
            problem.sources.push(problem.net.initial.clone());
        }
        if problem.target == MarkingSet::default() && self.word.is_some() {
            problem.target = parse("true", &problem.net, "target", NodeKind::Place)?.into();
        } else if problem.target == MarkingSet::default() {
            problem.target.markings.clone_from(&problem.net.finals);
        }
        if problem.target == MarkingSet::default() {
            return Err(Error::Input("there is no target".into()));
        } else if problem.is_unbounded {
            problem = problem.without_bound();
        }
        predicate::bind_stuck(&mut problem)?;
        if !self.events.is_empty() {
            problem = problem.with_events(self.events.iter().map(|(transition, event)| (&**transition, &**event)))?;
        }
        match self.word {
            Some(word) => problem.with_observed(word.iter().map(String::as_str)),
            None => problem.checked(),
        }
    }

    fn with(self, change: impl FnOnce(&mut Problem) -> Result<()>) -> Self {
        Self { problem: self.problem.and_then(|mut problem| change(&mut problem).map(|()| problem)), ..self }
    }
}

/// Reads a predicate that came from a flag or an argument called `role`.
pub(crate) fn parse(text: &str, net: &Net, role: &str, variables: NodeKind) -> Result<Predicate> {
    predicate::parse(text, net, variables).map_err(|mistake| mistake.in_source(&Source::flag(role, text)))
}

fn marking<'a>(net: &Net, role: &str, tokens: impl IntoIterator<Item = (&'a str, u64)>) -> Result<Marking> {
    let mut marking = vec![None; net.place_count()];
    for (name, tokens) in tokens {
        let place = net.find(NodeKind::Place, name).map_err(|cause| mistake(role, cause))?;
        if marking[place].replace(number(role, tokens)?).is_some() {
            return Err(mistake(role, format!("duplicate place {}", names::quoted(name))));
        }
    }
    Ok(marking.into_iter().map(Option::unwrap_or_default).collect())
}

fn number(role: &str, number: u64) -> Result<i64> {
    let fitting = i64::try_from(number).ok().filter(|&number| number <= limits::NUMBER);
    fitting.ok_or_else(|| Error::Limit(format!("{role}: {number} is above the limit of 2^62")))
}

fn mistake(role: &str, cause: String) -> Error {
    Error::Input(format!("{role}: {cause}"))
}
