//! Cuts a problem into parts whose `counts` constraints partition the count vectors.
//!
//! A part's work is estimated by its share of a sample of solutions. The sample is halved again and
//! again, each time by the bound on one count, or on the sum of the first few, that halves it best.

use std::collections::BTreeMap;

use crate::engines::{Options, Outcome};
use crate::error::Result;
use crate::model::{Comparison, Formula, Mode, NodeKind, Predicate, Problem};

/// Solutions looked at, and entries kept of them.
const MOST_SOLUTIONS: usize = 500_000;
const SAMPLE_ENTRIES: usize = 4_000_000;
const MOST_SAMPLED: usize = 20_000;

type Vector = Vec<i64>;

pub struct Split {
    /// Each part, with the sampled solutions that fall in it.
    pub parts: Vec<(Problem, usize)>,
    /// Whether the sample comes from the whole answer, rather than from its shorter solutions.
    pub is_sample_whole: bool,
}

pub fn split(problem: &Problem, parts: usize, options: &Options) -> Result<Split> {
    let options = Options { limits: options.budget().share(2).limits_left(), ..options.clone() }.limit(MOST_SOLUTIONS);
    let (mut vectors, mut is_sample_whole) = sample(problem, &options)?;
    if vectors.len() < parts && problem.mode != Mode::All {
        // Each part reports its own best solutions, which are among all of the whole's.
        (vectors, is_sample_whole) = sample(&Problem { mode: Mode::All, ..problem.clone() }, &options)?;
    }
    let mut split = Split { parts: Vec::new(), is_sample_whole };
    divide(problem.clone(), vectors, parts, &mut split.parts);
    Ok(split)
}

/// A uniform sample of the solutions found in time.
fn sample(problem: &Problem, options: &Options) -> Result<(Vec<Vector>, bool)> {
    let transitions = problem.net.transition_count();
    let size = (SAMPLE_ENTRIES / transitions.max(1)).min(MOST_SAMPLED);
    let (mut run, mut random, mut vectors, mut longest) =
        (crate::run::solve(problem, options), fastrand::Rng::with_seed(0), Vec::new(), 1);
    for (seen, solution) in run.by_ref().enumerate() {
        longest = longest.max(solution.length());
        match random.usize(..=seen) {
            _ if seen < size => vectors.push(solution.counts.dense(transitions)),
            slot if slot < size => vectors[slot] = solution.counts.dense(transitions),
            _ => {}
        }
    }
    let is_whole = run.finish()? == Outcome::Complete;
    if !is_whole && problem.mode == Mode::All {
        // Most solutions are near the bound, so the short ones are stretched to stand for them.
        let stretch = problem.bound as f64 / longest as f64;
        vectors.iter_mut().flatten().for_each(|count| *count = (*count as f64 * stretch + random.f64()) as i64);
    }
    Ok((vectors, is_whole))
}

fn divide(problem: Problem, vectors: Vec<Vector>, parts: usize, done: &mut Vec<(Problem, usize)>) {
    if parts == 1 {
        return done.push((problem, vectors.len()));
    }
    let first_parts = parts / 2;
    let cut = best_cut(&vectors, vectors.len() * first_parts / parts).unwrap_or_else(|| blind_cut(&problem));
    let (first, second) = vectors.into_iter().partition(|vector| cut.holds(vector));
    for (formula, vectors, parts) in [(cut.clone(), first, first_parts), (cut.negated(), second, parts - first_parts)] {
        let mut part = problem.clone();
        part.counts.push(Predicate::spelling(formula, problem.net(), NodeKind::Transition));
        divide(part, vectors, parts, done);
    }
}

/// The constraint that keeps nearest to `wanted` of the vectors, but neither none nor all.
fn best_cut(vectors: &[Vector], wanted: usize) -> Option<Formula> {
    let mut best = None;
    let mut sums = vec![0; vectors.len()];
    for t in 0..vectors.first()?.len() {
        sums.iter_mut().zip(vectors).for_each(|(sum, vector)| *sum += vector[t]);
        let counts: Vec<i64> = vectors.iter().map(|vector| vector[t]).collect();
        for (first, values) in [(t, &counts), (0, &sums)] {
            let mut histogram = BTreeMap::<i64, usize>::new();
            values.iter().for_each(|&value| *histogram.entry(value).or_default() += 1);
            histogram.pop_last();
            let mut below = 0;
            for (limit, more) in histogram {
                below += more;
                for (kept, keeps_low) in [(below, true), (vectors.len() - below, false)] {
                    // Of equally good cuts, the one with the fewest terms.
                    let candidate = (kept.abs_diff(wanted), t - first, first, limit, keeps_low);
                    best = Some(best.map_or(candidate, |best| candidate.min(best)));
                }
            }
        }
    }
    let (_, further, first, limit, keeps_low) = best?;
    let terms = (first..=first + further).map(|t| (t, 1)).collect();
    Some(Formula::compare(terms, if keeps_low { Comparison::Le } else { Comparison::Gt }, limit.into()))
}

/// With nothing to go by: whether the transition that the constraints say least about fires often.
fn blind_cut(problem: &Problem) -> Formula {
    let mut mentions = vec![0; problem.net.transition_count()];
    Predicate::conjunction(&problem.counts)
        .atoms()
        .iter()
        .flat_map(|atom| &atom.terms)
        .for_each(|&(t, _)| mentions[t] += 1);
    let least = (0..mentions.len()).min_by_key(|&t| mentions[t]);
    least.map_or(Formula::TRUE, |t| Formula::variable(t, Comparison::Le, mentions[t]))
}
