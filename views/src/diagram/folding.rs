//! Shows less of a graph: composite nodes without their contents, or one node alone.

use std::collections::HashSet;

use super::graph::{Anchor, Edge, Graph, Node, Notation, Shape};

impl Graph {
    /// Without what lies in folded nodes. Edges to and from there end at the folded node instead.
    pub(crate) fn folded(&self) -> Graph {
        let mut graph = Graph::new(self.notation, &self.title);
        // For each node, what stands for it, and whether that is the node itself.
        let mut stand_ins: Vec<(usize, bool)> = Vec::new();
        for node in &self.nodes {
            stand_ins.push(match node.parent.map(|parent| stand_ins[parent].0) {
                Some(parent) if graph.nodes[parent].is_folded => (parent, false),
                parent => (graph.add(parent, Node { children: Vec::new(), ..node.clone() }), true),
            });
        }
        let mut hidden = vec![0; graph.nodes.len()];
        for (node, &(stand_in, is_shown)) in self.nodes.iter().zip(&stand_ins) {
            hidden[stand_in] += usize::from(!is_shown && !node.title.is_empty());
        }
        for (node, count) in graph.nodes.iter_mut().zip(hidden).filter(|it| it.1 > 0) {
            let kind = if self.notation == Notation::States { "state" } else { "node" };
            node.notes.push((format!("({count} {kind}{})", if count == 1 { "" } else { "s" }), Vec::new()));
        }
        let mut drawn = HashSet::new();
        for edge in &self.edges {
            let [(from, is_from_shown), (to, is_to_shown)] = [edge.from, edge.to].map(|end| stand_ins[end.node]);
            let anchor = |node, end: Anchor, is_shown: bool| Anchor { node, port: end.port.filter(|_| is_shown) };
            let (from, to) = (anchor(from, edge.from, is_from_shown), anchor(to, edge.to, is_to_shown));
            if is_from_shown && is_to_shown {
                graph.edges.push(Edge { from, to, ..edge.clone() });
            } else if from.node != to.node && drawn.insert((from, to, &edge.label)) {
                graph.connect(from, to, edge.label.clone(), edge.tags.clone());
            }
        }
        graph
    }

    /// Folds just the composite nodes for which `is_folded` holds, given their depth from 1.
    pub(super) fn fold(&mut self, is_folded: impl Fn(&Node, usize) -> bool) {
        let mut depths: Vec<usize> = Vec::new();
        for node in &mut self.nodes {
            let depth = node.parent.map_or(1, |parent| depths[parent] + 1);
            depths.push(depth);
            node.is_folded = !node.children.is_empty() && is_folded(node, depth);
        }
    }

    /// Drops the positions round nodes that `before` did not fold, which would only keep their room empty.
    pub(super) fn close_up(&mut self, before: &Graph) {
        let mut has_shrunk = vec![false; self.nodes.len() + 1];
        let slot = |parent: Option<usize>| parent.map_or(0, |parent| parent + 1);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            has_shrunk[slot(node.parent)] |=
                has_shrunk[index + 1] || (node.is_folded && !before.nodes[index].is_folded);
        }
        self.nodes.iter_mut().filter(|node| has_shrunk[slot(node.parent)]).for_each(|node| node.saved = None);
        for edge in self.edges.iter_mut().filter(|_| has_shrunk[0]) {
            (edge.via, edge.label_at) = (Vec::new(), None);
        }
    }

    /// `top` with what it holds. Each state elsewhere that has an edge to or from there is a bare box beside it.
    pub(super) fn only(&self, top: usize) -> Graph {
        let mut graph = Graph::new(self.notation, &self.title);
        let mut kept: Vec<Option<usize>> = vec![None; self.nodes.len()];
        kept[top] = Some(
            graph.add(None, Node { children: Vec::new(), is_folded: false, saved: None, ..self.nodes[top].clone() }),
        );
        for (index, node) in self.nodes.iter().enumerate().skip(top + 1) {
            if let Some(parent) = node.parent.and_then(|parent| kept[parent]) {
                kept[index] = Some(graph.add(Some(parent), Node { children: Vec::new(), ..node.clone() }));
            }
        }
        let is_inside: Vec<bool> = kept.iter().map(Option::is_some).collect();
        for edge in self.edges.iter().filter(|edge| is_inside[edge.from.node] || is_inside[edge.to.node]) {
            let [from, to] = [edge.from.node, edge.to.node].map(|end| {
                *kept[end].get_or_insert_with(|| {
                    let Node { shape, title, tags, .. } = &self.nodes[end];
                    let shape = if *shape == Shape::Orthogonal { Shape::Rounded } else { *shape };
                    graph.add(None, Node { tags: tags.clone(), ..Node::new(shape, title) })
                })
            });
            let added = graph.connect(from, to, edge.label.clone(), edge.tags.clone());
            if [edge.from.node, edge.to.node].iter().all(|&end| end != top && is_inside[end]) {
                (graph.edges[added].via, graph.edges[added].label_at) = (edge.via.clone(), edge.label_at);
            }
        }
        graph
    }
}
