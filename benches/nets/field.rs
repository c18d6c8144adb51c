//! Floors, orders and deliveries. Most ask for one plan, and have no bound.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use super::Net;

impl Net {
    fn question(self, target: impl Into<Value>, costs: Map<String, Value>) -> Value {
        json!({"net": {"places": self.places, "transitions": self.transitions}, "target": target.into(), "costs": costs})
    }
}

/// A square floor with pillars. Gives its cells in a random order.
fn floor(side: usize, net: &mut Net) -> Vec<String> {
    let cell = |x: usize, y: usize| (x < side && y < side && (x % 3 != 1 || y % 3 != 1)).then(|| format!("c{x}_{y}"));
    let mut cells = Vec::new();
    for (x, y) in (0..side).flat_map(|x| (0..side).map(move |y| (x, y))) {
        let Some(here) = cell(x, y) else { continue };
        for there in [cell(x + 1, y), cell(x, y + 1)].into_iter().flatten() {
            net.transition(format!("{here}_{there}"), &[&here], &[&there]);
            net.transition(format!("{there}_{here}"), &[&there], &[&here]);
        }
        cells.push(here);
    }
    Rng::with_seed(side as u64).shuffle(&mut cells);
    cells
}

/// Any robot may take any of the goals, and no two share a cell.
pub fn robots(side: usize, robots: usize) -> Value {
    let mut net = Net::default();
    let cells = floor(side, &mut net);
    cells[..robots].iter().for_each(|cell| net.mark(cell, 1));
    let mut spec = net.question(Value::from_iter(cells[robots..2 * robots].iter().map(|cell| (cell, 1))), Map::new());
    spec["always"] = cells.iter().map(|cell| format!("{cell} <= 1")).collect();
    spec
}

/// Robots that keep apart, each bound for a cell six down and six across, on a floor with room for twenty-five of them.
pub fn commuters(robots: usize) -> Value {
    let mut net = Net::default();
    let cells = floor(60, &mut net);
    let cell = |robot: usize, ahead: usize| format!("c{}_{}", robot % 5 * 12 + ahead, robot / 5 * 12 + ahead);
    (0..robots).for_each(|robot| net.mark(&cell(robot, 0), 1));
    let mut spec = net.spec(12 * robots, Value::from_iter((0..robots).map(|robot| (cell(robot, 6), 1))), "shortest");
    spec["always"] = cells.iter().map(|cell| format!("{cell} <= 1")).collect();
    spec
}

/// Some robot must pass each stop, in any order.
pub fn patrol(side: usize, robots: usize, stops: usize) -> Value {
    let mut net = Net::default();
    let cells = floor(side, &mut net);
    cells[..robots].iter().for_each(|cell| net.mark(cell, 1));
    let mut spec = net.question("true", Map::new());
    spec["waypoints"] = cells[robots..robots + stops].iter().map(|cell| format!("{cell} >= 1")).collect();
    spec
}

/// Half of the orders must be shipped. Each has four operations, with a choice of two machines for each.
pub fn orders(orders: usize) -> Value {
    let (mut net, mut costs, mut random) = (Net::default(), Map::new(), Rng::with_seed(orders as u64));
    for (order, operation) in (0..orders).flat_map(|order| (0..4).map(move |operation| (order, operation))) {
        let (before, first) = (format!("order{order}_{operation}"), random.usize(..6));
        let after = if operation == 3 { "shipped".into() } else { format!("order{order}_{}", operation + 1) };
        net.mark(&before, usize::from(operation == 0));
        for machine in [first, first + 1].map(|machine| format!("machine{machine}")) {
            let on = format!("{before}_{machine}");
            net.mark(&machine, 1);
            net.transition(format!("start_{on}"), &[&before, &machine], &[&on]);
            net.transition(format!("end_{on}"), &[&on], &[&after, &machine]);
            costs.insert(format!("start_{on}"), random.u8(1..10).into());
        }
    }
    net.question(format!("shipped >= {}", orders / 2), costs)
}

/// Trucks with room for two carry parcels between the twelve towns of a ring with chords.
pub fn delivery(trucks: usize, parcels: usize) -> Value {
    const TOWNS: usize = 12;
    let (mut net, mut costs) = (Net::default(), Map::new());
    for truck in 0..trucks {
        // Every truck sees the same roads and parcels.
        let mut random = Rng::with_seed(parcels as u64);
        let (at, room) = (|town: usize| format!("truck{truck}_at{}", town % TOWNS), format!("room{truck}"));
        net.mark(&at(5 * truck), 1);
        net.mark(&room, 2);
        for (town, ahead) in (0..TOWNS).flat_map(|town| [(town, 1), (town, 3)]) {
            let length = random.u8(3..25);
            for [from, to] in [[at(town), at(town + ahead)], [at(town + ahead), at(town)]] {
                net.transition(format!("{from}_{to}"), &[&from], &[&to]);
                costs.insert(format!("{from}_{to}"), length.into());
            }
        }
        for parcel in 0..parcels {
            let (waiting, on, from) =
                (format!("waiting{parcel}"), format!("on{truck}_{parcel}"), random.usize(..TOWNS));
            let (from, to) = (at(from), at(from + random.usize(1..TOWNS)));
            net.mark(&waiting, 1);
            net.transition(format!("load_{on}"), &[&from, &waiting, &room], &[&from, &on]);
            net.transition(format!("drop_{on}"), &[&to, &on], &[&to, "delivered", &room]);
        }
    }
    net.question(format!("delivered = {parcels}"), costs)
}
