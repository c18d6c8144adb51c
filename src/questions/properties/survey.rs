//! One analysis of the state space for all open properties.

use std::ops::ControlFlow;

use super::decision::{Decision, Grounds};
use crate::control::{Budget, StopReason};
use crate::engines::Options;
use crate::error::Result;
use crate::model::{Demand, Problem, Quantifier};
use crate::questions::analysis::facts::{Facts, Flaw, Request, Topic, Wanted};
use crate::questions::analysis::{Findings, analyse};

pub struct Survey {
    /// By demand.
    pub decisions: Vec<Option<Decision>>,
    /// Why a longer one would tell no more.
    pub is_futile: Option<StopReason>,
}

pub fn survey(problem: &Problem, demands: &[&Demand], budget: &Budget) -> Result<Survey> {
    let mut request = Request::default();
    let mut topics = Vec::new();
    for demand in demands {
        topics.push(match demand {
            Demand::Temporal(quantifier, predicate) => {
                let formula = predicate.formula.clone();
                request.wanted.push(match quantifier {
                    Quantifier::Somewhere => Wanted::Satisfying(formula),
                    Quantifier::Everywhere => Wanted::Satisfying(formula.negated()),
                    Quantifier::AlwaysAgain => Wanted::CutOffFrom(formula),
                });
                Some(Topic::Wanted(request.wanted.len() - 1))
            }
            Demand::Bounded => None,
            Demand::Live => Some(Flaw::NotLive.into()),
            Demand::Reversible => Some(Flaw::NotReversible.into()),
        });
    }
    let mut listen = |facts: &Facts| match topics.iter().all(|&topic| is_settled(topic, facts)) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    let findings = analyse(problem, &request, &Options::within(budget), &mut listen)?;
    let is_futile = match findings.stop {
        _ if findings.facts.pump.is_some() => Some(StopReason::Unbounded),
        Some(reason) if reason == StopReason::Memory || reason.is_own_limit() => Some(reason),
        _ => None,
    };
    let decisions = demands.iter().zip(topics).map(|(demand, topic)| decision(demand, topic, &findings)).collect();
    Ok(Survey { decisions, is_futile })
}

/// No topic stands for being bounded.
fn is_settled(topic: Option<Topic>, facts: &Facts) -> bool {
    match topic.map(|topic| facts.evidence.get(&topic)) {
        None => facts.is_bounded().is_some(),
        Some(None) => false,
        Some(Some(evidence)) => evidence.as_ref().is_none_or(|evidence| evidence.way.is_some()),
    }
}

fn decision(demand: &Demand, topic: Option<Topic>, Findings { facts, ways, .. }: &Findings) -> Option<Decision> {
    let truth_if_found = matches!(demand, Demand::Temporal(Quantifier::Somewhere, _));
    let lost = if matches!(demand, Demand::Live) { facts.lost_transition() } else { None };
    let found = match topic {
        Some(topic) => ways.get(&topic).map(|way| Grounds::Witness(way.clone(), lost)),
        None => facts.pump.clone().map(Grounds::Pump),
    };
    if let Some(grounds) = found {
        return Some(Decision::Decided { holds: truth_if_found, grounds });
    } else if topic.is_some_and(|topic| facts.is_free_of(topic) != Some(true)) {
        return None;
    }
    let size = facts.size.as_ref()?;
    Some(Decision::Decided {
        holds: !truth_if_found,
        grounds: Grounds::AllMarkings(size.markings.clone(), size.counted_by),
    })
}
