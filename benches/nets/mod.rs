//! Parametric nets, each as a spec.

#[allow(dead_code, reason = "no benchmark uses all of these")]
pub mod field;

use serde_json::{Map, Value, json};

#[derive(Default)]
struct Net {
    places: Map<String, Value>,
    transitions: Map<String, Value>,
}

impl Net {
    fn mark(&mut self, place: &str, tokens: usize) {
        self.places.insert(place.into(), tokens.into());
    }

    /// Declares the places as it meets them.
    fn transition(&mut self, name: String, pre: &[&str], post: &[&str]) {
        for &place in pre.iter().chain(post) {
            self.places.entry(place).or_insert(0.into());
        }
        let arcs = |places: &[&str]| -> Value { places.iter().map(|&place| (place, 1)).collect() };
        self.transitions.insert(name, json!({"pre": arcs(pre), "post": arcs(post)}));
    }

    fn spec(self, bound: usize, target: impl Into<Value>, solutions: &str) -> Value {
        let net = json!({"places": self.places, "transitions": self.transitions});
        json!({"net": net, "bound": bound, "target": target.into(), "solutions": solutions})
    }
}

/// Parts pass a line of cells with two cards each, with room for `reworks` loops back in all.
pub fn kanban(cells: usize, parts: usize, reworks: usize) -> Value {
    let mut net = Net::default();
    net.mark("out0", parts);
    for cell in 1..=cells {
        let [cards, work, back, out] = ["cards", "work", "back", "out"].map(|role| format!("{role}{cell}"));
        let (from, freed) = (format!("out{}", cell - 1), format!("cards{}", cell - 1));
        net.mark(&cards, 2);
        net.transition(format!("enter{cell}"), &[&from, &cards], &[&work, &freed]);
        net.transition(format!("fail{cell}"), &[&work], &[&back]);
        net.transition(format!("redo{cell}"), &[&back], &[&work]);
        net.transition(format!("pass{cell}"), &[&work], &[&out]);
    }
    net.transition("ship".into(), &[&format!("out{cells}")], &["shipped", &format!("cards{cells}")]);
    net.spec(parts * (2 * cells + 1) + 2 * reworks, format!("shipped = {parts}"), "all")
}

/// Every way for the philosophers to have up to `meals` meals and all be thinking again.
pub fn philosophers(seats: usize, meals: usize) -> Value {
    let mut net = Net::default();
    for seat in 0..seats {
        let [thinks, waits, eats, left] = ["thinks", "waits", "eats", "fork"].map(|role| format!("{role}{seat}"));
        let right = format!("fork{}", (seat + 1) % seats);
        net.mark(&thinks, 1);
        net.mark(&left, 1);
        net.transition(format!("left{seat}"), &[&thinks, &left], &[&waits]);
        net.transition(format!("right{seat}"), &[&waits, &right], &[&eats]);
        net.transition(format!("done{seat}"), &[&eats], &[&thinks, &left, &right]);
    }
    let start = net.places.clone();
    net.spec(3 * meals, start, "all")
}

/// Each operation of each job runs on one of two neighbouring machines.
pub fn job_shop(jobs: usize, operations: usize) -> Value {
    let (mut net, machines) = (Net::default(), jobs.max(2));
    for job in 0..jobs {
        net.mark(&format!("job{job}_0"), 1);
        for (operation, choice) in (0..operations).flat_map(|operation| [(operation, 0), (operation, 1)]) {
            let machine = format!("machine{}", (job + operation + choice) % machines);
            let [ready, next] = [operation, operation + 1].map(|stage| format!("job{job}_{stage}"));
            let running = format!("{ready}_on_{machine}");
            net.mark(&machine, 1);
            net.transition(format!("start_{running}"), &[&ready, &machine], &[&running]);
            net.transition(format!("end_{running}"), &[&running], &[&next, &machine]);
        }
    }
    let finished: Vec<String> = (0..jobs).map(|job| format!("job{job}_{operations} = 1")).collect();
    net.spec(2 * jobs * operations, finished.join(" and "), "minimal")
}

/// A vehicle crosses a square grid by way of its centre and then its far left corner.
pub fn grid(side: usize, spare_steps: usize) -> Value {
    let (mut net, last) = (Net::default(), side - 1);
    let cell = |x: usize, y: usize| format!("at{x}_{y}");
    net.mark(&cell(0, 0), 1);
    for (a, b) in (0..last)
        .flat_map(|i| (0..side).flat_map(move |j| [(cell(i, j), cell(i + 1, j)), (cell(j, i), cell(j, i + 1))]))
    {
        net.transition(format!("{a}_to_{b}"), &[&a], &[&b]);
        net.transition(format!("{b}_to_{a}"), &[&b], &[&a]);
    }
    let mut spec = net.spec(2 * last + 2 * (side / 2) + spare_steps, json!({cell(last, last): 1}), "minimal");
    spec["waypoints"] = json!([{cell(side / 2, side / 2): 1}, {cell(0, last): 1}]);
    spec["ordered"] = true.into();
    spec
}

/// A message crosses each of `lines` relay lines, and may log any hop, though K leaves no time for
/// that. The target's gaps see none of the hops, so this needs the potentials.
pub fn relays(lines: usize, hops: usize) -> Value {
    let mut net = Net::default();
    net.mark("bus", 1);
    for line in 0..lines {
        net.mark(&format!("line{line}_0"), 1);
        for hop in 0..hops {
            let [here, next] = [hop, hop + 1].map(|stage| format!("line{line}_{stage}"));
            let sent = format!("{here}_sent");
            net.transition(format!("send_{here}"), &[&here, "bus"], &[&sent]);
            net.transition(format!("take_{here}"), &[&sent], &[&next, "bus"]);
            net.transition(format!("log_{here}"), &[&sent], &[&sent, &format!("{here}_log")]);
        }
    }
    let arrived: Vec<String> = (0..lines).map(|line| format!("line{line}_{hops} = 1")).collect();
    net.spec(2 * lines * hops, arrived.join(" and "), "all")
}

/// A task needs every one of `gates` switches on, and only reads them. All can flip at
/// any time, so `minimal` has one early solution, and then must see that all the rest is above it.
pub fn switches(gates: usize, bound: usize) -> Value {
    let mut net = Net::default();
    net.mark("stage0", 1);
    for gate in 0..gates {
        let [off, on, here, next] =
            [format!("off{gate}"), format!("on{gate}"), format!("stage{gate}"), format!("stage{}", gate + 1)];
        net.mark(&off, 1);
        net.mark("power", 1);
        net.transition(format!("up{gate}"), &[&off, "power"], &[&on, "power"]);
        net.transition(format!("down{gate}"), &[&on, "power"], &[&off, "power"]);
        net.transition(format!("pass{gate}"), &[&here, &on], &[&next, &on]);
        net.transition(format!("back{gate}"), &[&next, &off], &[&here, &off]);
    }
    net.spec(bound, format!("stage{gates} = 1"), "minimal")
}

/// One small and one large instance of each family.
pub fn families() -> [(&'static str, Value, Value); 6] {
    [
        ("kanban", kanban(2, 2, 1), kanban(6, 5, 4)),
        ("philosophers", philosophers(3, 2), philosophers(8, 8)),
        ("job-shop", job_shop(2, 2), job_shop(4, 3)),
        ("grid", grid(3, 0), grid(7, 2)),
        ("relays", relays(2, 2), relays(3, 12)),
        ("switches", switches(2, 6), switches(18, 60)),
    ]
}

/// One token, and so many ways to move it in one step.
#[allow(dead_code, reason = "only the table of growth uses it")]
pub fn alternatives(ways: usize) -> Value {
    let mut net = Net::default();
    net.mark("before", 1);
    (0..ways).for_each(|way| net.transition(format!("way{way}"), &["before"], &["after"]));
    net.spec(1, "after = 1", "all")
}
