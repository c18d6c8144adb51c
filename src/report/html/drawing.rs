//! Where to draw a net's nodes: the file's own coordinates, or a layered layout.

use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation;
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use crate::engine::catching_panics;
use crate::model::{Net, NodeKind};

/// Beyond these a drawing tells nothing, and the layout takes long.
const MOST_NODES_PLACED: usize = 1500;
const MOST_NODES_LAID_OUT: usize = 160;
const MOST_ARCS_LAID_OUT: usize = 400;

pub type Position = (f64, f64);

/// The places' positions and then the transitions', or why the net is not drawn.
pub fn positions(net: &Net) -> Result<Vec<Position>, String> {
    let nodes = || net.nodes(NodeKind::Place).iter().chain(net.nodes(NodeKind::Transition));
    let size = format!("{} nodes and {} arcs", nodes().count(), net.arc_count());
    let from_file: Option<Vec<Position>> = nodes().map(|node| node.position).collect();
    match from_file.filter(|positions| are_spread(positions)) {
        Some(positions) if positions.len() <= MOST_NODES_PLACED => Ok(positions),
        Some(_) => Err(format!("The net is not drawn: it has {size}, and the limit is {MOST_NODES_PLACED} nodes.")),
        None if nodes().count() > MOST_NODES_LAID_OUT || net.arc_count() > MOST_ARCS_LAID_OUT => Err(format!(
            "The net is not drawn: it has {size} and no coordinates, and the layout's limit is {MOST_NODES_LAID_OUT} nodes \
             and {MOST_ARCS_LAID_OUT} arcs."
        )),
        None if nodes().count() == 0 => Ok(Vec::new()),
        None => catching_panics(|| lay_out(net)).map_err(|_| "The net is not drawn: the layout failed.".into()),
    }
}

/// Generated files often put every node at one point.
fn are_spread(positions: &[Position]) -> bool {
    let mut distinct: Vec<_> = positions.iter().map(|&(x, y)| (x as i64, y as i64)).collect();
    distinct.sort_unstable();
    distinct.dedup();
    distinct.len() * 10 >= positions.len() * 9
}

fn lay_out(net: &Net) -> Vec<Position> {
    let places = net.place_count();
    let mut successors = vec![Vec::new(); places + net.transition_count()];
    for (t, transition) in net.arcs.iter().enumerate() {
        transition.pre.iter().chain(&transition.inhibit).for_each(|&(place, _)| successors[place].push(places + t));
        successors[places + t].extend(transition.post.iter().map(|&(place, _)| place));
    }
    // Layers by distance from the marked places, so that the net reads in the direction that tokens flow.
    let mut layers = vec![usize::MAX; successors.len()];
    let marked: Vec<usize> = (0..places).filter(|&place| net.initial[place] > 0).collect();
    for start in marked.into_iter().chain(0..successors.len()) {
        let mut queue = std::collections::VecDeque::from([(start, 0)]);
        while let Some((node, layer)) = queue.pop_front() {
            if layers[node] == usize::MAX {
                layers[node] = layer;
                queue.extend(successors[node].iter().map(|&next| (next, layer + 1)));
            }
        }
    }
    let mut graph = VisualGraph::new(Orientation::LeftToRight);
    let element = || {
        Element::create(ShapeKind::new_box(""), StyleAttr::simple(), Orientation::LeftToRight, Point::new(50.0, 30.0))
    };
    let handles: Vec<_> = successors.iter().map(|_| graph.add_node(element())).collect();
    for (from, to) in successors.iter().enumerate().flat_map(|(from, all)| all.iter().map(move |&to| (from, to))) {
        if layers[from] + 1 == layers[to] {
            graph.add_edge(Arrow::simple(""), handles[from], handles[to]);
        }
    }
    graph.do_it(false, false, false, &mut SVGWriter::new());
    handles.iter().map(|&handle| graph.pos(handle).center()).map(|point| (point.x, point.y)).collect()
}
