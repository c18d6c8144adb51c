//! The coordinates of a net's file, where they are of use. Without them, the page lays the net out itself.

use crate::model::{Net, NodeKind};

/// Beyond this a drawing tells nothing.
const MOST_NODES: usize = 1500;

pub type Position = (f64, f64);

/// The places' positions and then the transitions'.
pub fn positions(net: &Net) -> Option<Vec<Position>> {
    let nodes = net.nodes(NodeKind::Place).iter().chain(net.nodes(NodeKind::Transition));
    let positions: Vec<Position> = nodes.map(|node| node.position).collect::<Option<_>>()?;
    if (1..=MOST_NODES).contains(&positions.len()) && are_spread(&positions) { Some(positions) } else { None }
}

/// Generated files often put every node at one point.
fn are_spread(positions: &[Position]) -> bool {
    let mut distinct: Vec<_> = positions.iter().map(|&(x, y)| (x as i64, y as i64)).collect();
    distinct.sort_unstable();
    distinct.dedup();
    distinct.len() * 10 >= positions.len() * 9
}
