//! A net with the question asked of it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{
    Comparison, Counts, Formula, Marking, MarkingSet, Net, NodeKind, Observation, Predicate, Script, limits, names,
};
use crate::error::{Error, Result};

/// Which solutions to report.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Every solution.
    All,
    /// Those with no other solution element-wise below them.
    #[default]
    Minimal,
    /// All those of the least length.
    Shortest,
    /// All those of the least cost.
    Cheapest,
}

impl Mode {
    pub(crate) const ALL: [Self; 4] = [Self::All, Self::Minimal, Self::Shortest, Self::Cheapest];

    /// "minimal solution".
    pub(crate) fn noun(self) -> String {
        if self == Self::All { "solution".into() } else { format!("{} solution", self.name()) }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::All => "all",
            Self::Minimal => "minimal",
            Self::Shortest => "shortest",
            Self::Cheapest => "cheapest",
        }
    }
}

/// The waypoints met so far: their number if they are ordered, else one bit for each.
pub type Progress = u64;

/// Where a source is once some firings are done.
#[derive(Debug, Clone)]
pub struct Start {
    pub source: usize,
    pub marking: Marking,
    pub progress: Progress,
}

/// A net, a bound K, and the markings that a sequence must start in, pass through and end in.
///
/// A *solution* is a firing count vector for which some legal sequence of at most K firings does
/// all that. Make one with [`Problem::builder`] or [`Problem::from_spec`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Problem {
    pub(crate) net: Arc<Net>,
    pub(crate) bound: usize,
    /// No bound was given, and `bound` is only the greatest that is supported.
    pub(crate) is_unbounded: bool,
    /// Distinct, and at least one.
    pub(crate) sources: Vec<Marking>,
    pub(crate) target: MarkingSet,
    pub(crate) waypoints: Vec<MarkingSet>,
    pub(crate) ordered: bool,
    pub(crate) always: Vec<Predicate>,
    pub(crate) counts: Vec<Predicate>,
    /// By transition.
    pub(crate) costs: Vec<i64>,
    pub(crate) max_cost: Option<i64>,
    pub(crate) mode: Mode,
    /// What has fired already. Every sequence starts so.
    pub(crate) after: Vec<u32>,
    pub(crate) observation: Observation,
    /// The transitions that no supervisor can stop, in order. They change no solution.
    pub(crate) uncontrollable: Vec<u32>,
}

/// A source, and the constraint of `always` that is broken on the way from it.
type Breach = (usize, usize);

impl Problem {
    /// The net that the problem is about.
    pub fn net(&self) -> &Net {
        &self.net
    }

    /// The bound K on the length of a sequence.
    pub fn bound(&self) -> usize {
        self.bound
    }

    /// The same problem under another bound, unless that is past a limit.
    pub fn with_bound(&self, bound: usize) -> Result<Self> {
        Self { bound, is_unbounded: false, ..self.clone() }.checked()
    }

    /// The same problem for sequences of any length. Only [`Mode::All`] cannot be listed then.
    pub fn without_bound(&self) -> Self {
        Self { bound: self.largest_bound(), is_unbounded: true, ..self.clone() }
    }

    /// Whether a bound was given. If not, [`bound`](Self::bound) is the greatest that is supported.
    pub fn has_bound(&self) -> bool {
        !self.is_unbounded
    }

    /// The same problem once these transitions have fired: only sequences that start so count. The
    /// bound, the counts, the costs and the witnesses all include them.
    pub fn with_after<'a>(&self, after: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        Self { after: self.transitions_named(after)?, ..self.clone() }.checked()
    }

    /// The same problem, where these transitions show these events and all others are silent.
    pub fn with_events<'a>(&self, events: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Self> {
        let mistake = |cause| Error::Input(format!("events: {cause}"));
        let mut shown = vec![None; self.net.transition_count()];
        for (transition, event) in events {
            shown[self.net.find(NodeKind::Transition, transition).map_err(mistake)?] = Some(event.into());
        }
        Self { observation: self.observation.changed(Some(shown), None).map_err(mistake)?, ..self.clone() }.checked()
    }

    /// The same problem, where each transition's label is its event. Those without one, or marked invisible, are silent.
    pub fn with_labels_as_events(&self) -> Result<Self> {
        let observation = self.net.label_events().and_then(|events| self.observation.changed(Some(events), None));
        Self { observation: observation.map_err(|cause| Error::Input(format!("events: {cause}")))?, ..self.clone() }
            .checked()
    }

    /// The same problem, where only sequences whose events spell exactly this word count.
    pub fn with_observed<'a>(&self, word: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let observation = self.observation.changed(None, Some(word.into_iter().map(String::from).collect()));
        Self { observation: observation.map_err(|cause| Error::Input(format!("observed: {cause}")))?, ..self.clone() }
            .checked()
    }

    /// "within 5 steps", or "of any length".
    pub(crate) fn scope(&self) -> String {
        if self.is_unbounded { "of any length".into() } else { format!("within {}", names::plural(self.bound, "step")) }
    }

    pub(crate) fn script(&self) -> Script<'_> {
        Script::new(&self.after, &self.observation)
    }

    /// All that is known of the counts, whatever the order.
    pub(crate) fn count_constraints(&self) -> Formula {
        Formula::all([Predicate::conjunction(&self.counts), self.observation.implied_counts()])
    }

    /// The same problem, where no supervisor can stop these transitions.
    pub fn with_uncontrollable<'a>(&self, transitions: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let found = BTreeSet::from_iter(self.find_transitions("uncontrollable", transitions)?);
        Ok(Self { uncontrollable: found.into_iter().map(|t| t as u32).collect(), ..self.clone() })
    }

    /// An error starts with the `key` under which the names were given.
    pub(crate) fn find_transitions<'a>(
        &self,
        key: &str,
        names: impl IntoIterator<Item = &'a str>,
    ) -> Result<Vec<usize>> {
        let found: Result<_, String> =
            names.into_iter().map(|name| self.net.find(NodeKind::Transition, name)).collect();
        found.map_err(|cause| Error::Input(format!("{key}: {cause}")))
    }

    /// Safety is about what can go on for ever, so it does not go with a limit on how much may fire.
    pub(crate) fn check_supervisable(&self) -> Result<()> {
        let other = match self {
            _ if self.uncontrollable.is_empty() => return Ok(()),
            Self { is_unbounded: false, .. } => "a bound; leave that out, or pass -k none",
            Self { max_cost: Some(_), .. } => "max_cost",
            _ if !self.counts.is_empty() => "counts",
            _ => return Ok(()),
        };
        Err(Error::Input(format!("uncontrollable transitions do not go with {other}")))
    }

    pub(crate) fn transitions_named<'a>(&self, after: impl IntoIterator<Item = &'a str>) -> Result<Vec<u32>> {
        let find = |(step, name): (usize, &str)| match self.net.find(NodeKind::Transition, name) {
            Ok(t) => Ok(t as u32),
            Err(cause) => Err(Error::Input(format!("after, step {step}: {cause}"))),
        };
        (1..).zip(after).map(find).collect()
    }

    /// The state that these firings lead to, for each source from which they are legal. It is an
    /// error if there is none.
    pub(crate) fn states_after(&self, after: &[u32]) -> Result<Vec<Start>> {
        self.follow(after).map(|(states, _)| states)
    }

    /// The same, and the sources from which the firings have broken `always`.
    pub(crate) fn follow(&self, after: &[u32]) -> Result<(Vec<Start>, Vec<Breach>)> {
        if !after.is_empty() && after.len() > self.largest_bound() {
            let most = self.largest_bound();
            return Err(Error::Limit(format!("after: {most} firings are the greatest number that is supported here")));
        }
        let mut unseen = self.observation.word.as_ref().map(|word| word.iter());
        let start = |(source, marking): (usize, &Marking)| Start { source, marking: marking.clone(), progress: 0 };
        let mut states: Vec<_> = self.sources.iter().enumerate().map(start).collect();
        let mut dropped = Vec::new();
        let constraint = |index: usize| names::printable(&self.always[index].text);
        for (step, &t) in (1..).zip(after) {
            let transition = &self.net.arcs[t as usize];
            let mut cause = String::new();
            states.retain_mut(|Start { source, marking, progress }| {
                if step == 1
                    && let Some(broken) = self.first_broken(marking)
                {
                    cause = format!("starts from a source that breaks always {}", constraint(broken));
                    return false;
                } else if !transition.is_enabled(marking) {
                    cause = "is not enabled".into();
                    return false;
                }
                transition.apply(marking, 1);
                *progress = self.advance(*progress, marking);
                let Some(broken) = self.first_broken(marking) else { return true };
                cause = format!("breaks always {}", constraint(broken));
                dropped.push((*source, broken));
                false
            });
            if let (Some(unseen), Some(event)) = (&mut unseen, self.observation.event_of(t as usize))
                && unseen.next() != Some(&event)
            {
                states.clear();
                cause = "shows an event that was not observed there".into();
            }
            if states.is_empty() {
                let name = names::quoted(self.net.shown(NodeKind::Transition, t as usize));
                return Err(Error::Input(format!("after, step {step}: {name} {cause}")));
            }
        }
        Ok((states, dropped))
    }

    /// The sources that keep `always`, with their numbers.
    pub(crate) fn legal_sources(&self) -> impl Iterator<Item = (usize, &Marking)> {
        self.sources.iter().enumerate().filter(|(_, marking)| self.keeps_always(marking))
    }

    /// One for each source from which `after` is legal.
    pub(crate) fn starts(&self) -> Vec<Start> {
        let mut starts = self.states_after(&self.after).unwrap_or_default();
        starts.retain(|start| self.keeps_always(&start.marking));
        starts
    }

    /// Reaching `target` from the initial marking, with no further constraint.
    pub(crate) fn plain(net: Arc<Net>, target: MarkingSet, bound: usize) -> Self {
        Self {
            bound,
            is_unbounded: false,
            sources: vec![net.initial.clone()],
            target,
            waypoints: Vec::new(),
            ordered: false,
            always: Vec::new(),
            counts: Vec::new(),
            costs: vec![1; net.transition_count()],
            max_cost: None,
            mode: Mode::default(),
            after: Vec::new(),
            observation: Observation::default(),
            uncontrollable: Vec::new(),
            net,
        }
    }

    /// The problem that every legal sequence from a source solves, however long. Its markings must be known to stay in range.
    pub(crate) fn any_way(&self) -> Self {
        let plain = Self::plain(self.net.clone(), MarkingSet::unspelt(Formula::TRUE), usize::MAX);
        Self { sources: self.sources.clone(), always: self.always.clone(), ..plain }
    }

    /// The keys that narrow which of the net's sequences count, besides the bound and `always`.
    pub(crate) fn narrowing_keys(&self) -> Vec<&'static str> {
        let keys = [
            ("max_cost", self.max_cost.is_some()),
            ("counts", !self.counts.is_empty()),
            ("waypoints", !self.waypoints.is_empty()),
            ("after", !self.after.is_empty()),
            ("observed", self.observation.word.is_some()),
        ];
        keys.into_iter().filter(|key| key.1).map(|key| key.0).collect()
    }

    /// The problem of reaching this target, by any way.
    pub(crate) fn reaching(&self, target: MarkingSet) -> Self {
        Self { target, ..self.any_way() }.without_bound()
    }

    /// The source and the target, if there is just one marking of each.
    pub(crate) fn single_ends(&self) -> Option<(&[i64], &[i64])> {
        match (&self.sources[..], self.target.single()) {
            ([source], Some(target)) => Some((source, target)),
            _ => None,
        }
    }

    /// The same, for a `flag` that cannot do without them.
    pub(crate) fn complemented_ends(&self, flag: &str) -> Result<(&[i64], &[i64])> {
        let cause = "uses the complemented net, which needs one source marking and one target marking";
        self.single_ends().ok_or_else(|| Error::Input(format!("{flag} {cause}")))
    }

    /// The most tokens that the place holds in any source.
    pub(crate) fn most_at_start(&self, place: usize) -> i64 {
        self.sources.iter().map(|source| source[place]).max().unwrap_or(0)
    }

    /// Only a sequence longer than the bound can pass the limit on numbers, and the cost then saturates.
    pub(crate) fn cost(&self, counts: &Counts) -> i64 {
        counts.iter().map(|(t, count)| self.costs[t].saturating_mul(count.into())).fold(0, i64::saturating_add)
    }

    /// The same solutions, each costing its length.
    pub(crate) fn priced_by_length(&self) -> Self {
        let mut priced = Self { costs: vec![1; self.costs.len()], max_cost: None, ..self.clone() };
        match self.max_cost {
            Some(most) if self.has_costs() => {
                let terms = self.costs.iter().copied().enumerate().filter(|&(_, cost)| cost > 0).collect();
                priced
                    .counts
                    .extend(MarkingSet::unspelt(Formula::compare(terms, Comparison::Le, most.into())).predicates);
            }
            most => priced.max_cost = most,
        }
        priced
    }

    /// Whether a cost can differ from a length.
    pub(crate) fn has_costs(&self) -> bool {
        self.costs.iter().any(|&cost| cost != 1)
    }

    /// The greatest length that `max_cost` pays for, if it limits the length at all.
    pub(crate) fn affordable_length(&self, max_cost: Option<i64>) -> Option<usize> {
        let cheapest = self.costs.iter().copied().min().filter(|&cost| cost > 0)?;
        usize::try_from(max_cost? / cheapest).ok()
    }

    pub(crate) fn keeps_always(&self, marking: &[i64]) -> bool {
        self.always.iter().all(|predicate| predicate.formula.holds(marking))
    }

    /// The index of the first `always` constraint that the marking breaks.
    pub(crate) fn first_broken(&self, marking: &[i64]) -> Option<usize> {
        self.always.iter().position(|predicate| !predicate.formula.holds(marking))
    }

    /// The progress once every waypoint is met.
    pub(crate) fn full_progress(&self) -> Progress {
        let count = self.waypoints.len() as u32;
        if self.ordered { count.into() } else { 1u64.checked_shl(count).unwrap_or(0).wrapping_sub(1) }
    }

    /// The waypoints that the next marking could meet.
    pub(crate) fn awaited(&self, progress: Progress) -> impl Iterator<Item = usize> {
        let count = self.waypoints.len();
        let candidates = if self.ordered { progress as usize..count.min(progress as usize + 1) } else { 0..count };
        candidates.filter(move |&w| self.ordered || progress >> w & 1 == 0)
    }

    /// The progress after a firing has led to `marking`. Meeting a waypoint at the first chance
    /// never loses a sequence, so this is deterministic.
    pub(crate) fn advance(&self, progress: Progress, marking: &[i64]) -> Progress {
        let met = self.awaited(progress).filter(|&w| self.waypoints[w].contains(marking));
        met.fold(progress, |progress, w| if self.ordered { progress + 1 } else { progress | 1 << w })
    }

    /// The greatest bound under which no marking and no cost can pass the number limit.
    pub(crate) fn largest_bound(&self) -> usize {
        self.headroom().map(|(steps, _)| steps).min().unwrap_or(usize::MAX).min(limits::BOUND)
    }

    /// For each quantity that can grow, the steps that it is sure to stay in range for, and its node.
    fn headroom(&self) -> impl Iterator<Item = (usize, (NodeKind, usize))> {
        let mut gains = vec![0; self.net.place_count()];
        for &(place, change) in self.net.arcs.iter().flat_map(|transition| &transition.effect) {
            gains[place] = gains[place].max(change);
        }
        let places =
            gains.into_iter().enumerate().map(move |(p, gain)| (self.most_at_start(p), gain, (NodeKind::Place, p)));
        let costs = self.costs.iter().enumerate().map(|(t, &cost)| (0, cost, (NodeKind::Transition, t)));
        let growing = places.chain(costs).filter(|&(_, gain, _)| gain > 0);
        growing.map(|(start, gain, node)| (((limits::NUMBER - start) / gain) as usize, node))
    }

    /// Refuses a problem that is past a stated limit. Engines rely on this for their arithmetic.
    pub(crate) fn checked(self) -> Result<Self> {
        let refuse = |cause: String| Err(Error::Limit(cause));
        if self.bound > limits::BOUND {
            return refuse(format!("the bound {} is above the limit of {}", self.bound, limits::BOUND));
        }
        if !self.ordered && self.waypoints.len() > limits::UNORDERED_WAYPOINTS {
            return refuse(format!("at most {} unordered waypoints are supported", limits::UNORDERED_WAYPOINTS));
        }
        if let Some((steps, (kind, index))) = self.headroom().find(|&(steps, _)| steps < self.bound) {
            let what = if kind == NodeKind::Place { "the tokens in" } else { "the cost of firing" };
            let name = names::quoted(self.net.id(kind, index));
            return refuse(format!("{what} {name} could pass the limit of 2^62; the bound may be at most {steps}"));
        }
        if !self.after.is_empty() {
            self.states_after(&self.after)?;
        }
        Ok(self)
    }
}
