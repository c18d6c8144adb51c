//! The problem between stops, for vehicles that drive on roads.
//!
//! A *move* takes one token from one place to another and needs nothing else; its places are *roads*. All other
//! transitions are *events*, and so are a visit to a waypoint and parking a token where the target wants one.
//! In any plan, a token that an event takes from a road has come there by moves from a *stop*: a place that
//! held it at the start, or that an earlier event put it on. It could have stayed at the stop until just before the
//! event, and then have taken a cheapest way. So a net with no moves, and with one transition for each event and
//! each choice of stops, has a plan that costs no more. What the problem says of the roads besides (inhibitor
//! arcs, `always`, limits from above) is left out, which only allows more. So a bound there holds here.
//!
//! Vehicles no longer interleave their moves, and the state equation sees the way to each self-loop and waypoint.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::sync::Arc;

use crate::control::ticks;
use crate::control::tuning::{Tuning, percent};
use crate::model::{
    Arcs, Atom, Comparison, Formula, MarkingSet, Net, Predicate, Problem, Relation, Start, Transition, Witness,
};

/// By place, the cheapest way there from one stop.
type Ways = Vec<Option<Way>>;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    cost: i64,
    length: usize,
    /// The last move, and the place that it leaves.
    by: u32,
    from: usize,
}

/// What leads from a witness between stops back to one of the problem.
pub struct Contraction {
    /// By stop.
    ways: BTreeMap<usize, Ways>,
    /// By new transition.
    errands: Vec<Errand>,
    /// By new source.
    sources: Vec<usize>,
}

struct Errand {
    /// From a stop to a place.
    trips: Vec<(usize, usize)>,
    then_fires: Option<usize>,
}

/// Its places are the net's, then one for each waypoint that is still to be met, then one for each parking.
struct Event {
    takes: Arcs,
    gives: Arcs,
    fires: Option<usize>,
}

fn as_move(transition: &Transition) -> Option<(usize, usize)> {
    match (&transition.pre[..], &transition.post[..], &transition.inhibit[..]) {
        (&[(from, 1)], &[(to, 1)], []) if from != to => Some((from, to)),
        _ => None,
    }
}

fn road_places(net: &Net) -> Vec<bool> {
    let mut is_road = vec![false; net.place_count()];
    for (from, to) in net.arcs.iter().filter_map(as_move) {
        is_road[from] = true;
        is_road[to] = true;
    }
    is_road
}

/// Whether the moves make a mesh, and something happens on it that the state equation does not see.
pub fn are_dense(problem: &Problem, tuning: &Tuning) -> bool {
    let arcs = &problem.net.arcs;
    let is_road = road_places(problem.net());
    let moves = arcs.iter().filter_map(as_move).count();
    let roads = is_road.iter().filter(|&&it| it).count();
    let is_event_on_road = |it: &Transition| as_move(it).is_none() && it.pre.iter().any(|arc| is_road[arc.0]);
    tuning.roads
        && moves > percent(roads, tuning.least_road_density_percent)
        && (!problem.waypoints.is_empty() || arcs.iter().any(is_event_on_road))
}

/// `problem` has no `counts`. `None` if there are too many choices of stops.
pub fn contract(problem: &Problem, tuning: &Tuning) -> Option<(Problem, Contraction)> {
    let net = problem.net();
    let starts = problem.starts();
    let target = problem.target.formula();
    let first_waypoint = net.place_count();
    let first_parking = net.place_count() + problem.waypoints.len();
    let mut is_road = road_places(net);
    if net.signed_places.iter().any(|&place| is_road[place]) {
        return None;
    }
    let wanted = Vec::from_iter(target.atoms().into_iter().filter_map(at_least).filter(|&(place, _)| is_road[place]));
    let to_park = wanted.iter().map(|&(_, tokens)| tokens as usize).fold(0, usize::saturating_add);
    let mut parkings = Vec::from_iter(wanted.into_iter().map(|(place, _)| place));
    parkings.sort_unstable();
    parkings.dedup();
    is_road.resize(first_parking + parkings.len(), false);
    let events = events(problem, &parkings);

    let given = events.iter().flat_map(|event| &event.gives).map(|arc| arc.0);
    let marked = starts.iter().flat_map(|start| (0..first_waypoint).filter(|&place| start.marking[place] > 0));
    let mut ways: BTreeMap<usize, Ways> =
        given.chain(marked).filter(|&p| is_road[p]).map(|p| (p, Vec::new())).collect();
    if starts.is_empty() || ways.len().saturating_mul(net.size()) > tuning.most_road_work {
        return None;
    }
    let leaving = moves_by_place(net);
    for (&stop, ways) in &mut ways {
        *ways = cheapest_ways(stop, &leaving, &problem.costs);
    }

    let kept: Vec<usize> = (0..is_road.len()).filter(|place| !is_road[*place] || ways.contains_key(place)).collect();
    let new_number = |place: usize| kept.partition_point(|&other| other < place);
    let renumbered = |arcs: Arcs| arcs.into_iter().map(|(place, weight)| (new_number(place), weight)).collect();
    let mut arcs = Vec::new();
    let mut costs = Vec::new();
    let mut errands = Vec::new();
    for event in events {
        let (on_roads, others): (Arcs, Arcs) = event.takes.iter().partition(|arc| is_road[arc.0]);
        let inhibit = event.fires.iter().flat_map(|&t| &net.arcs[t].inhibit).filter(|arc| !is_road[arc.0]);
        for trips in choices_of_stops(&on_roads, &ways, tuning.most_errands.checked_sub(errands.len())?)? {
            let takes = trips.iter().map(|&(stop, _)| (stop, 1)).chain(others.iter().copied()).collect();
            let inhibit = renumbered(inhibit.clone().copied().collect());
            arcs.push(Transition::new(renumbered(takes), renumbered(event.gives.clone()), inhibit));
            let driving = trips.iter().filter_map(|&(stop, place)| ways[&stop][place]).map(|way| way.cost);
            costs.push(driving.fold(event.fires.map_or(0, |t| problem.costs[t]), i64::saturating_add));
            errands.push(Errand { trips, then_fires: event.fires });
        }
    }

    let off_road = |atom: &Atom| match atom.terms.iter().any(|term| is_road[term.0]) {
        true => Formula::TRUE,
        false => Formula::Atom(Atom { terms: renumbered(atom.terms.clone()), ..atom.clone() }),
    };
    let parked = |atom: &Atom| {
        let (place, tokens) = at_least(atom)?;
        Some(Formula::variable(
            new_number(first_parking + parkings.binary_search(&place).ok()?),
            Comparison::Ge,
            tokens,
        ))
    };
    let met = (first_waypoint..first_parking).map(|place| Formula::variable(new_number(place), Comparison::Le, 0));
    let target = Formula::all(met.chain([target.with_atoms(&|atom| parked(atom).unwrap_or_else(|| off_road(atom)))]));
    let always = Predicate::conjunction(&problem.always).with_atoms(&off_road);
    let source = |start: &Start| {
        let mut marking = start.marking.clone();
        marking.resize(is_road.len(), 0);
        for w in problem.awaited(start.progress) {
            marking[first_waypoint + w] = 1;
        }
        kept.iter().map(|&place| marking[place]).collect()
    };
    let mut between_stops = Net::unnamed(kept.len(), arcs);
    between_stops.signed_places = net.signed_places.iter().map(|&place| new_number(place)).collect();
    let mut contracted = Problem {
        sources: starts.iter().map(source).collect(),
        always: MarkingSet::unspelt(always).predicates,
        costs,
        ..Problem::plain(Arc::new(between_stops), MarkingSet::unspelt(target), 0)
    };
    // Each visit and each parking is a firing more than the plan has.
    let steps = to_park.saturating_add(problem.waypoints.len() + problem.bound);
    contracted.is_unbounded = problem.is_unbounded || steps > contracted.largest_bound();
    contracted.bound = steps.min(contracted.largest_bound());
    Some((contracted, Contraction { ways, errands, sources: starts.iter().map(|start| start.source).collect() }))
}

/// The place and the tokens, if the atom asks one place for some.
fn at_least(atom: &Atom) -> Option<(usize, i64)> {
    let (place, tokens) = match atom.terms[..] {
        [(place, -1)] => (place, -atom.constant),
        [(place, 1)] if atom.relation == Relation::Eq => (place, atom.constant),
        _ => return None,
    };
    Some((place, i64::try_from(tokens).ok().filter(|&tokens| tokens > 0)?))
}

fn events(problem: &Problem, parkings: &[usize]) -> Vec<Event> {
    let places = problem.net.place_count();
    let waypoints = problem.waypoints.len();
    let mut events = Vec::new();
    for (t, transition) in problem.net.arcs.iter().enumerate().filter(|(_, it)| as_move(it).is_none()) {
        events.push(Event { takes: transition.pre.clone(), gives: transition.post.clone(), fires: Some(t) });
    }
    for (w, waypoint) in problem.waypoints.iter().enumerate() {
        for alternative in waypoint.formula().disjuncts() {
            let read: BTreeMap<usize, i64> = alternative.required_atoms().filter_map(at_least).collect();
            let next = if problem.ordered && w + 1 < waypoints { Some((places + w + 1, 1)) } else { None };
            let takes = read.clone().into_iter().chain([(places + w, 1)]).collect();
            events.push(Event { takes, gives: read.into_iter().chain(next).collect(), fires: None });
        }
    }
    for (number, &place) in parkings.iter().enumerate() {
        events.push(Event { takes: vec![(place, 1)], gives: vec![(places + waypoints + number, 1)], fires: None });
    }
    events
}

/// Each way to fetch the tokens of these arcs, as trips. `None` if they are more than `most`.
fn choices_of_stops(arcs: &Arcs, ways: &BTreeMap<usize, Ways>, most: usize) -> Option<Vec<Vec<(usize, usize)>>> {
    const MOST_TOKENS: i64 = 8;
    let mut choices = vec![Vec::new()];
    for &(place, tokens) in arcs {
        if tokens > MOST_TOKENS {
            return None;
        }
        for _ in 0..tokens {
            let mut longer = Vec::new();
            for trips in &choices {
                // Tokens for one place are alike, so their stops come in order.
                let first = trips.last().filter(|&&(_, last)| last == place).map_or(0, |&(stop, _)| stop);
                let stops = ways.range(first..).filter(|(_, ways)| ways[place].is_some());
                longer.extend(stops.map(|(&stop, _)| [&trips[..], &[(stop, place)]].concat()));
                if longer.len() > most {
                    return None;
                }
            }
            choices = longer;
        }
    }
    Some(choices)
}

/// `(move, place that it leads to)`.
fn moves_by_place(net: &Net) -> Vec<Vec<(u32, usize)>> {
    let mut leaving = vec![Vec::new(); net.place_count()];
    for (t, transition) in (0..).zip(&net.arcs) {
        if let Some((from, to)) = as_move(transition) {
            leaving[from].push((t, to));
        }
    }
    leaving
}

fn cheapest_ways(stop: usize, leaving: &[Vec<(u32, usize)>], costs: &[i64]) -> Ways {
    let mut ways: Ways = vec![None; leaving.len()];
    let mut open = BinaryHeap::from([Reverse((Way::default(), stop))]);
    while let Some(Reverse((way, from))) = open.pop() {
        ticks::spend(50);
        if ways[from].is_none() {
            ways[from] = Some(way);
            for &(by, to) in leaving[from].iter().filter(|&&(_, to)| ways[to].is_none()) {
                let cost = way.cost.saturating_add(costs[by as usize]);
                open.push(Reverse((Way { cost, length: way.length + 1, by, from }, to)));
            }
        }
    }
    ways
}

impl Contraction {
    /// `None` if it is longer than the problem allows.
    pub fn spelt_out(&self, witness: &Witness, problem: &Problem) -> Option<Witness> {
        let mut sequence = problem.after.clone();
        for errand in witness.sequence.iter().map(|&errand| &self.errands[errand as usize]) {
            for &(stop, mut place) in &errand.trips {
                let first = sequence.len();
                while place != stop {
                    let way = self.ways[&stop][place]?;
                    sequence.push(way.by);
                    place = way.from;
                }
                sequence[first..].reverse();
            }
            sequence.extend(errand.then_fires.map(|t| t as u32));
            if sequence.len() > problem.bound {
                return None;
            }
        }
        Some(Witness { source: self.sources[witness.source], sequence })
    }
}
