//! The problem over the count vector alone: the state equation, with one more vector for each
//! waypoint. Every solution satisfies it, but a vector that satisfies it may not be fireable.

use z3::Model;
use z3::ast::{Bool, Int};

use super::cuts::{self, Block, Cut, Learnt};
use super::session::{Session, chosen, value};
use super::terms::{holds_on_integers, int, sum, weighted_sum};
use crate::control::Halt;
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::Task;
use crate::model::{Counts, Predicate, Problem};
use crate::structure::siphons::{Largest, Shape};

/// A moment of the sequence: what has fired by then, and the marking that this gives.
struct Stage {
    counts: Vec<Int>,
    marking: Vec<Int>,
}

/// A vector that the relaxation allows.
pub enum Proposal {
    Within(Counts),
    /// It is longer than the problem's bound, which only a task about every K allows.
    PastBound,
}

impl Proposal {
    /// For a task with a bound.
    pub fn within_bound(self) -> Result<Counts, Halt> {
        match self {
            Self::Within(counts) => Ok(counts),
            Self::PastBound => Err(Halt::failure("Z3 proposed a vector that is longer than it was asked for")),
        }
    }
}

const START: usize = 0;
const END: usize = 1;

pub struct Relaxation<'a> {
    pub session: Session<'a>,
    pub length: Int,
    /// The transitions that are not dead from the start; the others' counts are zero.
    pub live: Vec<usize>,
    pub learnt: Vec<Learnt>,
    problem: &'a Problem,
    cuts_per_vector: usize,
    starts_in: Vec<Bool>,
    /// The start, the end, the waypoints, and last the end of `after` if there is that.
    stages: Vec<Stage>,
    /// Pairs of stages of which the first comes no later than the second.
    segments: Vec<(usize, usize)>,
}

impl<'a> Relaxation<'a> {
    pub fn new(task: &'a Task, sink: &'a Sink) -> Result<Self, Halt> {
        let empty = Largest::never_marked(task.problem.net(), &task.problem.sources);
        Self::over(
            task,
            sink,
            (0..task.problem.net.transition_count()).filter(|&t| empty.holding_up(t).is_none()).collect(),
        )
    }

    /// Only the `live` transitions may fire.
    pub fn over(task: &'a Task, sink: &'a Sink, live: Vec<usize>) -> Result<Self, Halt> {
        let problem = &*task.problem;
        let net = task.problem.net();
        let mut this = Self {
            session: Session::new(sink),
            length: int(0),
            live,
            learnt: Vec::new(),
            problem,
            cuts_per_vector: task.tuning().cuts_per_vector,
            starts_in: Vec::new(),
            stages: Vec::new(),
            segments: Vec::new(),
        };
        this.add_start();
        let rows = net.incidence_rows();
        let always = Predicate::conjunction(&problem.always);
        for set in std::iter::once(&problem.target).chain(&problem.waypoints) {
            sink.checkpoint()?;
            let stage = this.new_stage(&rows, sink)?;
            this.session.assert(holds_on_integers(&set.formula(), &stage.marking));
            this.stages.push(stage);
        }
        for stage in &this.stages {
            this.session.assert(holds_on_integers(&always, &stage.marking));
        }
        this.order_stages();
        if !problem.after.is_empty() {
            let stage = this.new_stage(&rows, sink)?;
            let fired = Counts::of_sequence(&problem.after);
            for &t in &this.live {
                this.session.assert(stage.counts[t].eq(int(fired.get(t))));
                this.session.assert(this.stages[END].counts[t].ge(int(fired.get(t))));
            }
            this.segments.push((this.stages.len(), END));
            this.stages.push(stage);
        }
        this.length = this.length_at(END);
        this.session.assert(holds_on_integers(&problem.count_constraints(), &this.stages[END].counts));
        if let Some(most) = task.max_cost {
            this.session.assert(this.cost().le(int(most)));
        }
        if !task.problem.is_unbounded {
            this.session.assert(this.length.le(int(task.bound() as u64)));
        }
        Ok(this)
    }

    pub fn count(&self, transition: usize) -> &Int {
        &self.stages[END].counts[transition]
    }

    pub fn cost(&self) -> Int {
        weighted_sum(self.live.iter().map(|&t| (self.problem.costs[t], self.count(t))))
    }

    /// The blocking clause that rules out `counts` and everything above it.
    pub fn not_above(&self, counts: &Counts) -> Bool {
        Bool::or(&counts.iter().map(|(t, count)| self.count(t).le(int(count - 1))).collect::<Vec<_>>())
    }

    /// A vector that satisfies the relaxation and passes every siphon and trap test, adding cuts
    /// until one does. `None` if there is none.
    pub fn propose(&mut self, assumptions: &[Bool]) -> Result<Option<Proposal>, Halt> {
        while let Some(model) = self.session.check(assumptions)? {
            let read = (0..self.stages.len()).map(|stage| self.read(&model, stage));
            let Some(mut vectors) = read.collect::<Result<Option<Vec<_>>, _>>()? else {
                return Ok(Some(Proposal::PastBound));
            };
            if !self.cut_off(chosen(&model, &self.starts_in)?, &vectors) {
                return Ok(Some(Proposal::Within(vectors.swap_remove(END))));
            }
        }
        Ok(None)
    }

    pub fn no_longer_than(&self, length: usize) -> Bool {
        self.length.le(int(length as u64))
    }

    /// The same as [`propose`](Self::propose), under one more constraint that is then dropped.
    pub fn propose_with(&mut self, assumptions: &[Bool], constraint: &Bool) -> Result<Option<Proposal>, Halt> {
        let guard = self.session.guard(constraint);
        let proposal = self.propose(&[assumptions, std::slice::from_ref(&guard)].concat());
        self.session.retire(&guard);
        proposal
    }

    /// Bisects from a vector down to a shortest one, or to one that shows that all are past the
    /// bound. None is shorter than `lower_bound`, and `raised` is told each time that this rises.
    pub fn shorten(
        &mut self,
        mut shortest: Proposal,
        mut lower_bound: usize,
        assumptions: &[Bool],
        mut raised: impl FnMut(&mut Self, usize) -> Result<(), Halt>,
    ) -> Result<Proposal, Halt> {
        loop {
            let middle = match &shortest {
                Proposal::Within(counts) if lower_bound < counts.length() => {
                    lower_bound + (counts.length() - 1 - lower_bound) / 2
                }
                Proposal::PastBound if lower_bound <= self.problem.bound => self.problem.bound,
                _ => return Ok(shortest),
            };
            match self.propose_with(assumptions, &self.no_longer_than(middle))? {
                Some(shorter) => shortest = shorter,
                None => {
                    lower_bound = middle + 1;
                    raised(self, lower_bound)?;
                }
            }
        }
    }

    fn add_start(&mut self) {
        let net = self.problem.net();
        let sources = &self.problem.sources;
        let varies = |place: usize| sources.iter().any(|source| source[place] != sources[0][place]);
        let varying: Vec<usize> = (0..net.place_count()).filter(|&place| varies(place)).collect();
        let mut marking: Vec<Int> = sources[0].iter().map(|&tokens| int(tokens)).collect();
        for &place in &varying {
            marking[place] = Int::fresh_const("source");
        }
        for source in sources {
            let equal: Vec<Bool> = varying.iter().map(|&place| marking[place].eq(int(source[place]))).collect();
            self.starts_in.push(Bool::and(&equal));
        }
        self.session.assert(Bool::or(&self.starts_in));
        self.stages.push(Stage { counts: vec![int(0); net.transition_count()], marking });
    }

    fn new_stage(&mut self, rows: &[Vec<(usize, i64)>], sink: &Sink) -> Result<Stage, Halt> {
        /// The ticks that Z3 takes for a term.
        const TERM_WORK: usize = 2000;
        let Stage { counts, marking: start } = &self.stages[START];
        let mut counts = counts.clone();
        for &t in &self.live {
            sink.control.budget.spend(TERM_WORK)?;
            counts[t] = Int::fresh_const("count");
            self.session.assert(counts[t].ge(int(0)));
        }
        let mut marking = Vec::new();
        for (row, start) in rows.iter().zip(start) {
            sink.control.budget.spend(TERM_WORK * (1 + row.len()))?;
            let tokens = weighted_sum(row.iter().map(|&(t, change)| (change, &counts[t])).chain([(1, start)]));
            self.session.assert(tokens.ge(int(0)));
            marking.push(tokens);
        }
        Ok(Stage { counts, marking })
    }

    fn order_stages(&mut self) {
        self.segments.push((START, END));
        for waypoint in END + 1..self.stages.len() {
            let before = if self.problem.ordered && waypoint > END + 1 { waypoint - 1 } else { START };
            self.session.assert(self.length_at(before).lt(self.length_at(waypoint)));
            self.segments.push((before, waypoint));
            if !self.problem.ordered || waypoint + 1 == self.stages.len() {
                self.segments.push((waypoint, END));
            }
        }
        for &(from, to) in self.segments.iter().filter(|&&(from, _)| from != START) {
            for &t in &self.live {
                self.session.assert(self.stages[from].counts[t].le(&self.stages[to].counts[t]));
            }
        }
    }

    fn length_at(&self, stage: usize) -> Int {
        sum(self.live.iter().map(|&t| &self.stages[stage].counts[t]))
    }

    /// `None` if the vector is longer than the bound.
    fn read(&self, model: &Model, stage: usize) -> Result<Option<Counts>, Halt> {
        if stage == START {
            return Ok(Some(Counts::default()));
        }
        let mut counts = vec![0; self.problem.net.transition_count()];
        for &t in &self.live {
            let count = value(model, &self.stages[stage].counts[t])?.as_u64();
            let Some(count) = count.and_then(|count| u32::try_from(count).ok()) else { return Ok(None) };
            counts[t] = count;
        }
        Ok(Some(Counts::of_dense(counts)).filter(|counts| counts.length() <= self.problem.bound))
    }

    /// Adds the cuts that these vectors violate, and says whether there was one.
    fn cut_off(&mut self, source: usize, vectors: &[Counts]) -> bool {
        let net = self.problem.net();
        let empty_after = |stage: usize| cuts::empty_places(net, &self.problem.sources[source], &vectors[stage]);
        for &(from, to) in &self.segments {
            let fired = vectors[to].iter().filter(|&(t, count)| count > vectors[from].get(t));
            let support: Vec<usize> = fired.map(|(t, _)| t).collect();
            for (shape, stage) in [(Shape::Siphon, from), (Shape::Trap, to)] {
                let violated = cuts::violated(net, shape, &support, empty_after(stage), self.cuts_per_vector);
                for cut in &violated {
                    self.session.assert(self.encode_cut(cut, stage, (from, to)));
                }
                if !violated.is_empty() {
                    self.learnt.extend(violated.into_iter().map(|cut| Learnt::Empty(shape, cut)));
                    return true;
                }
            }
            let start = net.state_equation(&self.problem.sources[source], &vectors[from]);
            if let Some(cut) = cuts::violated_by_blocks(net, &support, &start) {
                let is_absent = |block: &Block| {
                    let reaches = self.stages[from].marking[block.place].ge(int(block.weight));
                    if block.inhibits { reaches.not() } else { reaches }
                };
                let mut clause: Vec<Bool> = cut.blocks.iter().map(is_absent).collect();
                clause.extend([
                    self.any_fires(&cut.waiting, (from, to)).not(),
                    self.any_fires(&cut.releasing, (from, to)),
                ]);
                self.session.assert(Bool::or(&clause));
                self.learnt.push(Learnt::Blocked(cut));
                return true;
            }
        }
        false
    }

    fn any_fires(&self, transitions: &[usize], (from, to): (usize, usize)) -> Bool {
        let total = |stage: usize| sum(transitions.iter().map(|&t| &self.stages[stage].counts[t]));
        total(from).lt(total(to))
    }

    fn encode_cut(&self, cut: &Cut, empty_at: usize, segment: (usize, usize)) -> Bool {
        let any_fires = |transitions: &[usize]| self.any_fires(transitions, segment);
        let marked = sum(cut.places.iter().map(|&place| &self.stages[empty_at].marking[place])).ge(int(1));
        Bool::or(&[marked, any_fires(&cut.waiting).not(), any_fires(&cut.releasing)])
    }
}
