//! FORCE (Aloul, Markov and Sakallah): an order in which the members of each group are near each other.

/// Moves each member to the mean of its groups' centres of gravity, and keeps the order in which the groups span least.
pub fn force(groups: &[Vec<usize>], mut order: Vec<usize>, rounds: usize) -> Vec<usize> {
    let mut best = (usize::MAX, order.clone());
    let mut positions = vec![0; order.len()];
    for _ in 0..rounds {
        for (position, &member) in order.iter().enumerate() {
            positions[member] = position;
        }
        let mut span = 0;
        let mut pulls = vec![(0.0, 0.0); order.len()];
        for group in groups {
            let own = || group.iter().map(|&member| positions[member]);
            span += own().max().unwrap_or(0) - own().min().unwrap_or(0);
            let centre = own().sum::<usize>() as f64 / group.len() as f64;
            // A large group says little about any of its members.
            let weight = 1.0 / group.len() as f64;
            for &member in group {
                pulls[member].0 += centre * weight;
                pulls[member].1 += weight;
            }
        }
        if span < best.0 {
            best = (span, order.clone());
        }
        let goal = |&member: &usize| match pulls[member] {
            (_, 0.0) => positions[member] as f64,
            (sum, weight) => sum / weight,
        };
        if order.is_sorted_by_key(goal) {
            break;
        }
        order.sort_by(|a, b| goal(a).total_cmp(&goal(b)));
    }
    best.1
}
