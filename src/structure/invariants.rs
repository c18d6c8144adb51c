//! Minimal-support T- and P-invariants in exact arithmetic, by Farkas' elimination.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::collections::bits::Bits;
use crate::error::{Error, Result};
use crate::model::{Counts, Net};

/// `(node, weight)` in order of node, with positive coprime weights.
pub type Invariant = Vec<(usize, BigInt)>;

/// Candidates held at once. Their number can be exponential in the size of the net.
const MOST_CANDIDATES: usize = 20_000;
/// Word operations in all; a few seconds' worth.
const MOST_WORK: usize = 3_000_000_000;

/// Kostin's classes of the complemented net's invariants, by their firings of the complementary transition.
pub fn class(invariant: &Invariant, net: &Net) -> &'static str {
    match invariant.last().filter(|(t, _)| *t == net.transition_count()) {
        None => "NCT",
        Some((_, weight)) if *weight == BigInt::from(1) => "SCT",
        Some(_) => "NSCT",
    }
}

/// The T-invariants. With `(source, target)` they are those of the complemented net, whose extra
/// last transition takes the target marking and gives the source marking.
pub fn of_transitions(net: &Net, ends: Option<(&[i64], &[i64])>) -> Result<Vec<Invariant>> {
    let complementary =
        ends.map(|(source, target)| source.iter().zip(target).map(|(s, t)| s - t).enumerate().collect());
    let columns: Vec<_> = net.arcs.iter().map(|transition| transition.effect.clone()).chain(complementary).collect();
    eliminate(&columns, net.place_count(), "T")
}

pub fn of_places(net: &Net) -> Result<Vec<Invariant>> {
    eliminate(&net.incidence_rows(), net.transition_count(), "P")
}

/// A non-negative combination of the given vectors, and what it still sums to.
struct Candidate {
    weights: Invariant,
    residue: Invariant,
    support: Bits,
}

/// The minimal non-negative combinations of `vectors`, each `dimension` long, that sum to zero.
fn eliminate(vectors: &[Vec<(usize, i64)>], dimension: usize, kind: &str) -> Result<Vec<Invariant>> {
    let explosion = || {
        Error::Limit(format!(
            "this net's minimal-support {kind}-invariants are too many to compute: the elimination passed its limit of \
             {MOST_CANDIDATES} candidates or its limit on work"
        ))
    };
    if vectors.len() > MOST_CANDIDATES {
        return Err(explosion());
    }
    let mut candidates: Vec<Candidate> = (vectors.iter().enumerate())
        .map(|(node, vector)| Candidate {
            weights: vec![(node, 1.into())],
            residue: vector.iter().filter(|entry| entry.1 != 0).map(|&(at, value)| (at, value.into())).collect(),
            support: Bits::from_fn(vectors.len(), |other| other == node),
        })
        .collect();
    let mut work = 0;
    while let Some(pivot) = cheapest_pivot(&candidates, dimension) {
        let signed = |positive: bool| {
            let values =
                candidates.iter().enumerate().filter_map(|(index, c)| Some((index, entry(&c.residue, pivot)?)));
            values.filter(|(_, value)| value.is_positive() == positive).collect::<Vec<_>>()
        };
        let positive = signed(true);
        let negative = signed(false);
        let mut combined = Vec::new();
        for (&(a, above), &(b, below)) in positive.iter().flat_map(|a| negative.iter().map(move |b| (a, b))) {
            let union =
                Bits(candidates[a].support.0.iter().zip(&candidates[b].support.0).map(|(a, b)| a | b).collect());
            // The combination has minimal support unless a third candidate fits within the pair's.
            let within =
                |candidate: &Candidate| candidate.support.0.iter().zip(&union.0).all(|(own, all)| own & !all == 0);
            let third = (0..candidates.len()).find(|&c| c != a && c != b && within(&candidates[c]));
            work += (third.unwrap_or(candidates.len()) + 8) * union.0.len().min(8);
            if third.is_none() {
                combined.push(combine((&candidates[a], &-below), (&candidates[b], above), union));
            }
            if work > MOST_WORK || candidates.len() + combined.len() > MOST_CANDIDATES {
                return Err(explosion());
            }
        }
        candidates.retain(|candidate| entry(&candidate.residue, pivot).is_none());
        candidates.extend(combined);
    }
    let mut invariants: Vec<Invariant> = candidates.into_iter().map(|candidate| candidate.weights).collect();
    invariants.sort_by_cached_key(|invariant| invariant.iter().rev().map(|entry| entry.0).collect::<Vec<_>>());
    Ok(invariants)
}

/// The coordinate whose elimination adds the fewest candidates; `None` once all are zero.
fn cheapest_pivot(candidates: &[Candidate], dimension: usize) -> Option<usize> {
    let mut signs = vec![[0i64; 2]; dimension];
    for (at, value) in candidates.iter().flat_map(|candidate| &candidate.residue) {
        signs[*at][usize::from(value.is_positive())] += 1;
    }
    (0..dimension)
        .filter(|&at| signs[at] != [0, 0])
        .min_by_key(|&at| signs[at][0] * signs[at][1] - signs[at][0] - signs[at][1])
}

fn entry(vector: &Invariant, at: usize) -> Option<&BigInt> {
    vector.binary_search_by_key(&at, |entry| entry.0).ok().map(|index| &vector[index].1)
}

fn combine((a, a_times): (&Candidate, &BigInt), (b, b_times): (&Candidate, &BigInt), support: Bits) -> Candidate {
    let mix = |from_a: &Invariant, from_b: &Invariant| {
        let mut sum = std::collections::BTreeMap::<usize, BigInt>::new();
        for (vector, times) in [(from_a, a_times), (from_b, b_times)] {
            for (at, value) in vector {
                *sum.entry(*at).or_default() += value * times;
            }
        }
        sum.into_iter().filter(|(_, value)| !value.is_zero()).collect::<Invariant>()
    };
    let mut weights = mix(&a.weights, &b.weights);
    let mut residue = mix(&a.residue, &b.residue);
    let divisor = weights.iter().fold(BigInt::zero(), |divisor, (_, weight)| divisor.gcd(weight));
    for (_, value) in weights.iter_mut().chain(&mut residue) {
        *value /= &divisor;
    }
    Candidate { weights, residue, support }
}

/// Writes a solution, with one firing of the complementary transition, as `(invariant, coefficient)`
/// pairs. Taking the most of any invariant that fits leaves an invariant of smaller support, so
/// this ends with nothing left. Those that fit a whole number of times go first.
pub fn decompose(counts: &Counts, net: &Net, invariants: &[Invariant]) -> Vec<(usize, BigRational)> {
    let dense = counts.dense(net.transition_count()).into_iter().chain([1]);
    let mut left: Vec<BigRational> = dense.map(|count| BigInt::from(count).into()).collect();
    let mut parts = Vec::new();
    loop {
        let fit = |invariant: &Invariant| invariant.iter().map(|(t, weight)| &left[*t] / weight).min();
        let usable =
            invariants.iter().enumerate().filter(|(_, invariant)| invariant.iter().all(|(t, _)| !left[*t].is_zero()));
        let fits = usable.filter_map(|(index, invariant)| Some((index, fit(invariant)?)));
        let Some((index, times)) = fits.min_by_key(|(_, times)| !times.is_integer()) else { break };
        for (t, weight) in &invariants[index] {
            left[*t] -= &times * weight;
        }
        parts.push((index, times));
    }
    parts.sort();
    parts
}
