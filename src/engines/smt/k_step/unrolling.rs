//! The K-step constraints: one Boolean for each step and transition, and a marking after each step.
//!
//! Each transition also has a unary counter, "fired at least j times so far". The box and the
//! blocking clauses are literals of the last counters, and what Z3 learns about a counter holds for
//! every order of the firings behind it.

use std::collections::BTreeMap;

use z3::ast::Bool;
use z3::{Optimize, SatResult};

use crate::control::Halt;
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::{Aim, Task};
use crate::engines::interface::work::count;
use crate::engines::smt::context::{if_supported, noticed_error, settings};
use crate::engines::smt::session::{Arithmetic, chosen, gave_up, is_true, tuning};
use crate::engines::smt::terms::{Quantity, Sort, holds_on, linear};
use crate::error::Error;
use crate::model::{Counts, Formula, MarkingSet, Predicate, Problem, Relation, Witness, limits};

/// Ranges, both ends included, that hold every vector of interest.
pub struct Envelope {
    /// By transition.
    pub counts: Vec<(u32, u32)>,
    pub lengths: (usize, usize),
}

pub struct Unrolling<'a> {
    problem: &'a Problem,
    sink: &'a Sink,
    sort: Sort,
    envelope: &'a Envelope,
    optimizer: Optimize,
    /// The transitions that may fire.
    active: Vec<usize>,
    /// By place, the active transitions that change it, grouped by the change.
    movers: Vec<BTreeMap<i64, Vec<usize>>>,
    starts_in: Vec<Bool>,
    /// By step and transition; false for inactive ones.
    fires: Vec<Vec<Bool>>,
    /// After the latest step: the marking, and by transition the literals "at least 1, 2, .. times".
    marking: Vec<Quantity>,
    counters: Vec<Vec<Bool>>,
}

impl<'a> Unrolling<'a> {
    pub fn new(
        task: &'a Task,
        sink: &'a Sink,
        sort: Sort,
        envelope: &'a Envelope,
        blocked: &[Counts],
    ) -> Result<Self, Halt> {
        let problem = &*task.problem;
        let net = task.problem.net();
        let active: Vec<usize> = (0..net.transition_count()).filter(|&t| envelope.counts[t].1 > 0).collect();
        let mut movers = vec![BTreeMap::<i64, Vec<usize>>::new(); net.place_count()];
        for &t in &active {
            for &(place, change) in &net.arcs[t].effect {
                movers[place].entry(change).or_default().push(t);
            }
        }
        let mut this = Self {
            problem,
            sink,
            sort,
            envelope,
            optimizer: Optimize::new(),
            active,
            movers,
            starts_in: problem.sources.iter().map(|_| Bool::fresh_const("source")).collect(),
            fires: Vec::new(),
            marking: Vec::new(),
            counters: vec![Vec::new(); net.transition_count()],
        };
        this.check_size()?;
        this.unroll()?;
        this.constrain_vector(task, blocked);
        Ok(this)
    }

    /// A sequence that minimises the objective, or `None` if the constraints have none.
    pub fn minimise(&self) -> Result<Option<Witness>, Halt> {
        count(&self.sink.work.solver_calls, 1);
        // Older versions reject the tuning here, and with it every setting that comes in the same call.
        if_supported(|| self.optimizer.set_params(&tuning(Arithmetic::Older)));
        let mut parameters = settings();
        // Z3's SAT back end preprocesses each small problem anew, and took three times as long.
        parameters.set_bool("enable_sat", false);
        self.optimizer.set_params(&parameters);
        let verdict = self.optimizer.check(&[]);
        noticed_error()?;
        let model = match verdict {
            SatResult::Unsat => return Ok(None),
            SatResult::Sat => self.optimizer.get_model().ok_or_else(|| gave_up(None))?,
            SatResult::Unknown => return Err(gave_up(self.optimizer.get_reason_unknown())),
        };
        let mut witness = Witness { source: chosen(&model, &self.starts_in)?, sequence: Vec::new() };
        for fires in &self.fires {
            for &t in &self.active {
                if is_true(&model, &fires[t])? {
                    witness.sequence.push(t as u32);
                }
            }
        }
        Ok(Some(witness))
    }

    fn check_size(&self) -> Result<(), Error> {
        let arcs = |t: usize| self.problem.net.arcs[t].pre.len() + self.problem.net.arcs[t].effect.len();
        let per_step: usize = self.active.iter().map(|&t| arcs(t) + self.envelope.counts[t].1 as usize).sum();
        let terms = (per_step + self.problem.observation.word.as_ref().map_or(0, Vec::len))
            .saturating_mul(self.envelope.lengths.1);
        if terms <= limits::SMT_TERMS {
            return Ok(());
        }
        Err(Error::Limit(format!(
            "the K-step encoding needs {terms} terms, above the limit of {}; lower the bound or use --engine auto",
            limits::SMT_TERMS
        )))
    }

    fn unroll(&mut self) -> Result<(), Halt> {
        let always = Predicate::conjunction(&self.problem.always);
        let waypoints: Vec<Formula> = self.problem.waypoints.iter().map(MarkingSet::formula).collect();
        let mut met = vec![Bool::from_bool(false); waypoints.len()];
        let mut previous_step_fires = Bool::from_bool(true);
        self.start();
        self.optimizer.assert(holds_on(&always, &self.marking));
        for step in 0..self.envelope.lengths.1 {
            self.sink.checkpoint()?;
            let step_fires = self.choose_transition();
            // Void steps come last, and only once the least length is reached.
            self.optimizer.assert(step_fires.implies(&previous_step_fires));
            if step < self.envelope.lengths.0 {
                self.optimizer.assert(&step_fires);
            }
            self.advance_marking();
            self.advance_counters();
            self.optimizer.assert(holds_on(&always, &self.marking));
            // Backwards, so that an ordered waypoint sees its predecessor as it was a step ago.
            for (w, waypoint) in waypoints.iter().enumerate().rev() {
                let mut now = vec![step_fires.clone(), holds_on(waypoint, &self.marking)];
                if self.problem.ordered && w > 0 {
                    now.push(met[w - 1].clone());
                }
                met[w] = self.define(&Bool::or(&[met[w].clone(), Bool::and(&now)]));
            }
            previous_step_fires = step_fires;
        }
        for (step, &t) in self.problem.after.iter().enumerate() {
            self.optimizer
                .assert(self.fires.get(step).map_or(Bool::from_bool(false), |fires| fires[t as usize].clone()));
        }
        self.spell_word()?;
        self.optimizer.assert(Bool::and(&met));
        self.optimizer.assert(holds_on(&self.problem.target.formula(), &self.marking));
        Ok(())
    }

    /// `spelt[i]` says that the steps so far have shown exactly the first i events.
    fn spell_word(&self) -> Result<(), Halt> {
        let Some(word) = &self.problem.observation.word else { return Ok(()) };
        let groups = self.problem.observation.transitions();
        let mut spelt = Vec::from_iter((0..=word.len()).map(|i| Bool::from_bool(i == 0)));
        for (step, fires) in self.fires.iter().enumerate() {
            self.sink.checkpoint()?;
            let shows = Vec::from_iter(
                groups.iter().map(|group| Bool::or(&Vec::from_iter(group.iter().map(|&t| fires[t].clone())))),
            );
            let is_silent = Bool::or(&shows).not();
            for i in (0..=word.len().min(step + 1)).rev() {
                let advances = i.checked_sub(1).map(|before| &spelt[before] & &shows[word[before] as usize]);
                spelt[i] =
                    self.define(&Bool::or(&Vec::from_iter(advances.into_iter().chain([&spelt[i] & &is_silent]))));
            }
        }
        self.optimizer.assert(&spelt[word.len()]);
        Ok(())
    }

    fn start(&mut self) {
        let sources = &self.problem.sources;
        self.optimizer.assert(Bool::or(&self.starts_in));
        for place in 0..self.problem.net.place_count() {
            let mut tokens = Quantity::Known(sources[0][place]);
            if sources.iter().any(|source| source[place] != sources[0][place]) {
                tokens = Quantity::fresh(self.sort, self.most_tokens(place));
                for (source, chosen) in sources.iter().zip(&self.starts_in) {
                    self.optimizer.assert(chosen.implies(tokens.compare(Relation::Eq, source[place])));
                }
            }
            self.marking.push(tokens);
        }
    }

    /// The most that the place can hold after the steps so far, which sets its bit-vector's width.
    fn most_tokens(&self, place: usize) -> i64 {
        let mut tokens = self.problem.most_at_start(place);
        let mut steps = self.fires.len() as i64;
        for (gain, transitions) in self.movers[place].range(1..).rev() {
            let firings = transitions.iter().map(|&t| i64::from(self.envelope.counts[t].1)).sum::<i64>().min(steps);
            tokens += gain * firings;
            steps -= firings;
        }
        tokens
    }

    /// Adds a step in which at most one enabled transition fires, and gives "one does".
    fn choose_transition(&mut self) -> Bool {
        let mut fires = vec![Bool::from_bool(false); self.counters.len()];
        let mut any = Bool::from_bool(false);
        for &t in &self.active {
            fires[t] = Bool::fresh_const("fires");
            let enabled = holds_on(&self.problem.net.arcs[t].enabling(), &self.marking);
            self.optimizer.assert(fires[t].implies(enabled & any.not()));
            any = self.define(&(any | &fires[t]));
        }
        self.fires.push(fires);
        any
    }

    fn advance_marking(&mut self) {
        let fires = &self.fires[self.fires.len() - 1];
        for (place, movers) in self.movers.iter().enumerate().filter(|(_, movers)| !movers.is_empty()) {
            let before = &self.marking[place];
            let after = Quantity::fresh(self.sort, self.most_tokens(place));
            let mut moved = Vec::new();
            for (&change, transitions) in movers {
                let one_fires = Bool::or(&transitions.iter().map(|&t| &fires[t]).collect::<Vec<_>>());
                self.optimizer.assert(one_fires.implies(after.follows(before, change)));
                moved.push(one_fires);
            }
            moved.push(after.follows(before, 0));
            self.optimizer.assert(Bool::or(&moved));
            if self.sort == Sort::Integer {
                self.optimizer.assert(after.at_least(0));
            }
            self.marking[place] = after;
        }
    }

    fn advance_counters(&mut self) {
        let fires = &self.fires[self.fires.len() - 1];
        for &t in &self.active {
            let before = &self.counters[t];
            let mut after = Vec::new();
            for times in 0..=before.len() {
                let rises = if times == 0 { fires[t].clone() } else { &fires[t] & &before[times - 1] };
                if times == self.envelope.counts[t].1 as usize {
                    self.optimizer.assert(rises.not());
                } else {
                    after.push(self.define(&before.get(times).map_or(rises.clone(), |was| was | &rises)));
                }
            }
            self.counters[t] = after;
        }
    }

    fn constrain_vector(&self, task: &Task, blocked: &[Counts]) {
        for &t in &self.active {
            self.optimizer.assert(self.fired(t, self.envelope.counts[t].0));
        }
        for counts in blocked {
            self.optimizer.assert(Bool::and(&counts.iter().map(|(t, n)| self.fired(t, n)).collect::<Vec<_>>()).not());
        }
        let mut counts = vec![Quantity::Known(0); self.counters.len()];
        if !self.problem.counts.is_empty() || task.max_cost.is_some() || task.aim == Aim::LeastCost {
            for &t in &self.active {
                counts[t] = self.number_of(&self.counters[t]);
            }
        }
        self.optimizer.assert(holds_on(&Predicate::conjunction(&self.problem.counts), &counts));
        let mut cost: Vec<(i64, &Quantity)> = self.problem.costs.iter().copied().zip(&counts).collect();
        if let Some(most) = task.max_cost {
            self.optimizer.assert(linear(&cost, Relation::Le, most.into()));
        }
        let objective;
        if task.aim == Aim::LeastCost {
            let dearest = self.problem.costs.iter().copied().max().unwrap_or(0);
            objective = Quantity::fresh(self.sort, dearest * self.fires.len() as i64);
            cost.push((-1, &objective));
            self.optimizer.assert(linear(&cost, Relation::Eq, 0));
        } else {
            let optional_steps = &self.fires[self.envelope.lengths.0..];
            objective = self.number_of(&optional_steps.iter().map(|fires| Bool::or(fires)).collect::<Vec<_>>());
        }
        match objective {
            Quantity::Bits(term) => self.optimizer.minimize(&term),
            Quantity::Integer(term) => self.optimizer.minimize(&term),
            Quantity::Known(_) => {}
        }
    }

    /// "The transition fires at least this many times in all."
    fn fired(&self, transition: usize, times: u32) -> Bool {
        if times == 0 {
            return Bool::from_bool(true);
        }
        self.counters[transition].get(times as usize - 1).cloned().unwrap_or_else(|| Bool::from_bool(false))
    }

    /// The value of a unary counter.
    fn number_of(&self, at_least: &[Bool]) -> Quantity {
        let number = Quantity::fresh(self.sort, at_least.len() as i64);
        self.optimizer.assert(number.at_least(0) & number.compare(Relation::Le, at_least.len() as i64));
        for (times, literal) in (1..).zip(at_least) {
            self.optimizer.assert(literal.iff(number.at_least(times)));
        }
        number
    }

    /// A name for a term, which keeps Z3 from flattening a chain of them.
    fn define(&self, term: &Bool) -> Bool {
        let name = Bool::fresh_const("defined");
        self.optimizer.assert(name.iff(term));
        name
    }
}
