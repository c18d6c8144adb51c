//! The facts from the graph of all states. Each witness is a shortest one.

use num_bigint::BigUint;

use super::facts::{
    Evidence, Flaw, Method, Request, Shared, Size, Topic, Wanted, covering_an_end, has_target, is_workflow,
};
use crate::control::{Budget, StopReason, ticks};
use crate::model::{Formula, Problem};
use crate::states::breadth_first::{Explorable, Explorer, Step};
use crate::states::graph::Graph;

/// In ticks.
const TELL_EVERY: usize = 5_000_000;

type Hook<'a> = &'a mut dyn FnMut() -> Result<(), StopReason>;

pub fn settle_all(
    problem: &Problem,
    request: &Request,
    shared: &Shared,
    budget: &Budget,
    between_steps: Hook,
    tell: Hook,
) -> Result<(), StopReason> {
    let began = ticks::now();
    let explorable = Explorable::new(problem, budget.tuning())?;
    let mut survey = Survey { problem, request, shared, budget, explorer: Explorer::new(&explorable, true, budget) };
    if survey.explore(between_steps, tell)? {
        if request.wants_depth {
            let last = survey.explorer.plant.graph.states.last();
            shared.facts().depth = Some(last.map_or(0, |last| last.depth as usize));
        }
        if ticks::since(began) > TELL_EVERY {
            tell()?;
        }
        survey.look_back(tell)?;
    }
    Ok(())
}

struct Survey<'a> {
    problem: &'a Problem,
    request: &'a Request,
    shared: &'a Shared,
    budget: &'a Budget,
    explorer: Explorer<'a>,
}

impl Survey<'_> {
    /// Says whether the net is bounded.
    fn explore(&mut self, between_steps: Hook, tell: Hook) -> Result<bool, StopReason> {
        let Self { problem, shared, budget, .. } = *self;
        let places = problem.net.place_count();
        let covering = if is_workflow(problem) { covering_an_end(problem) } else { Formula::FALSE };
        let mut size =
            Size { markings: BigUint::ZERO, bounds: vec![0; places], most_in_a_marking: 0, counted_by: Method::Search };
        let mut firings = vec![0u64; problem.net.transition_count()];
        let mut dead = 0u64;
        let mut has_leftovers = false;
        let mut unmet = Vec::new();
        for (index, wanted) in self.request.wanted.iter().enumerate() {
            if let Wanted::Satisfying(formula) = wanted {
                unmet.push((index, formula));
            }
        }
        let looking_work = unmet.iter().map(|(_, formula)| 5 + formula.size() / 4).sum::<usize>();
        let mut next_telling = ticks::now() + TELL_EVERY;
        budget.check(0)?;
        loop {
            between_steps()?;
            let (state, is_goal) = match self.explorer.step()? {
                Step::State { state, is_goal, .. } => (state, is_goal),
                Step::Done => break,
                Step::Unbounded(pump) => {
                    shared.facts().pump = Some(pump);
                    return Ok(false);
                }
            };
            let marking = self.explorer.space.marking();
            budget.spend(places + looking_work)?;
            for (index, _) in unmet.extract_if(.., |(_, formula)| formula.holds(marking)) {
                self.settle(Topic::Wanted(index), Some(state as usize), None);
            }
            let mut total = 0;
            for (bound, &tokens) in size.bounds.iter_mut().zip(marking) {
                *bound = tokens.max(*bound);
                total += u128::from(tokens.unsigned_abs());
            }
            size.most_in_a_marking = size.most_in_a_marking.max(total);
            let edges = self.explorer.plant.graph.leaving(state as usize);
            for edge in edges {
                firings[edge.transition as usize] += 1;
            }
            if edges.is_empty() && !self.explorer.is_cut() {
                dead += 1;
                if dead == 1 {
                    shared.facts().settle_dead(marking, Some(self.explorer.tree().witness(state)), problem);
                }
            }
            if !has_leftovers && !is_goal && covering.holds(marking) {
                has_leftovers = true;
                self.settle(Flaw::LeftoverTokens, Some(state as usize), None);
            }
            if ticks::now() > next_telling {
                next_telling = ticks::now() + TELL_EVERY;
                shared.facts().visited = state as usize + 1;
                shared.facts().most_seen = size.bounds.iter().copied().max().unwrap_or(0);
                tell()?;
            }
        }
        let states = &self.explorer.plant.graph.states;
        let mut facts = shared.facts();
        facts.visited = states.len();
        facts.size = Some(Size { markings: states.len().into(), ..size });
        facts.firings = Some(firings.into_iter().map(BigUint::from).collect());
        facts.dead_markings = Some(dead.into());
        facts.settle(Flaw::Dead, None);
        for (index, _) in unmet {
            facts.settle(Topic::Wanted(index), None);
        }
        if is_workflow(problem) {
            facts.settle(Flaw::LeftoverTokens, None);
        }
        Ok(true)
    }

    /// What depends on where a state can still go.
    fn look_back(&mut self, tell: Hook) -> Result<(), StopReason> {
        let arriving = self.explorer.plant.graph.reversed(self.budget)?;
        for (index, wanted) in self.request.wanted.iter().enumerate() {
            if let Wanted::CutOffFrom(formula) = wanted {
                let steps = arriving.steps_from(self.satisfying(formula)?.into_iter(), self.budget)?;
                self.settle(Topic::Wanted(index), steps.iter().position(|&steps| steps == u32::MAX), None);
                tell()?;
            }
        }
        let graph = &self.explorer.plant.graph;
        if has_target(self.problem) {
            let steps = arriving.steps_from(graph.goals(), self.budget)?;
            let lost = steps.iter().filter(|&&steps| steps == u32::MAX).count();
            self.shared.facts().cannot_finish = Some(lost.into());
            self.settle(Flaw::CannotFinish, steps.iter().position(|&steps| steps == u32::MAX), None);
        }
        let steps = arriving.steps_from(graph.roots.iter().map(|root| root.1 as usize), self.budget)?;
        self.settle(Flaw::NotReversible, steps.iter().position(|&steps| steps == u32::MAX), None);
        drop(steps);
        let mut is_marked = self.budget.filled(false, graph.states.len())?;
        let mut last_fired_in = vec![usize::MAX; self.problem.net.transition_count()];
        for bottom in self.bottom_components(&arriving)? {
            self.flood(graph, bottom, &mut is_marked, |t| last_fired_in[t] = bottom)?;
            self.budget.spend(last_fired_in.len())?;
            if let Some(t) = last_fired_in.iter().position(|&component| component != bottom) {
                self.settle(Flaw::NotLive, Some(bottom), Some(t));
                return Ok(());
            }
        }
        self.settle(Flaw::NotLive, None, None);
        Ok(())
    }

    fn satisfying(&mut self, formula: &Formula) -> Result<Vec<usize>, StopReason> {
        let Explorer { space, plant, .. } = &mut self.explorer;
        let work = 50 + formula.size();
        let mut states = Vec::new();
        for state in 0..plant.graph.states.len() {
            self.budget.spend(work)?;
            space.load(state as u32);
            if formula.holds(space.marking()) {
                states.push(state);
            }
        }
        Ok(states)
    }

    /// The first state of each strongly connected component that no edge leaves, in order.
    ///
    /// No root of the first pass reaches an earlier one. So a root that reaches no later one either is reached by all that it reaches.
    fn bottom_components(&self, arriving: &Graph) -> Result<Vec<usize>, StopReason> {
        let mut is_marked = self.budget.filled(false, arriving.states.len())?;
        let mut roots = Vec::new();
        for state in 0..is_marked.len() {
            if self.flood(arriving, state, &mut is_marked, |_| {})? {
                roots.push(state);
            }
        }
        is_marked.fill(false);
        let mut bottoms = Vec::new();
        for root in roots.into_iter().rev() {
            if self.flood(arriving, root, &mut is_marked, |_| {})? {
                bottoms.push(root);
            }
        }
        bottoms.reverse();
        Ok(bottoms)
    }

    /// Marks what the start reaches through unmarked states, and tells each transition on the way. False if it was marked itself.
    fn flood(
        &self,
        graph: &Graph,
        start: usize,
        is_marked: &mut [bool],
        mut on_edge: impl FnMut(usize),
    ) -> Result<bool, StopReason> {
        if std::mem::replace(&mut is_marked[start], true) {
            return Ok(false);
        }
        let mut open = vec![start];
        while let Some(state) = open.pop() {
            self.budget.spend(graph.work_at(state))?;
            for edge in graph.leaving(state) {
                on_edge(edge.transition as usize);
                if !std::mem::replace(&mut is_marked[edge.to as usize], true) {
                    open.push(edge.to as usize);
                }
            }
        }
        Ok(true)
    }

    fn settle(&self, topic: impl Into<Topic>, state: Option<usize>, transition: Option<usize>) {
        let evidence = state.map(|state| Evidence {
            marking: self.explorer.space.marking_of(state as u32, self.problem.net.place_count()),
            transition,
            way: Some(self.explorer.tree().witness(state as u32)),
        });
        self.shared.facts().settle(topic, evidence);
    }
}
