//! States with so many edges that those run together like the branches of a tree, and not side by side.

use crate::diagram::graph::{Edge, Graph};

const LEAST_EDGES: usize = 7;

/// For each edge, whether its source is a hub of edges that leave, and whether its target is one of edges that arrive.
pub(super) fn at_hubs(graph: &Graph) -> Vec<[bool; 2]> {
    let ends = |edge: &Edge| [edge.from, edge.to];
    let mut counts = vec![[0; 2]; graph.nodes.len()];
    for edge in graph.edges.iter().filter(|edge| edge.from != edge.to) {
        (0..2).for_each(|side| counts[ends(edge)[side].node][side] += 1);
    }
    let at_hub = |edge: &Edge| {
        let crowds = [0, 1].map(|side| {
            let end = ends(edge)[side];
            if end.port.is_none() && edge.from != edge.to { counts[end.node][side] } else { 0 }
        });
        // One end must stay its own, or one could not tell where the edge leads.
        [crowds[0] >= LEAST_EDGES && crowds[0] > crowds[1], crowds[1] >= LEAST_EDGES && crowds[1] >= crowds[0]]
    };
    graph.edges.iter().map(at_hub).collect()
}
