//! Mistakes that show in an activity's structure.

use evtick_runtime::Diagnostic;

use super::graph::{Graph, Vertex};
use super::spec::NodeSpec;
use crate::notations::composite::{Choice, NodeKind, Owner};

/// What is wrong with the guards and chances of a node's outgoing flows.
pub(super) fn choices(spec: &NodeSpec) -> Option<Diagnostic> {
    let mut flows = spec.outgoing.iter().map(|edge| &edge.flow);
    if !spec.draws_by_chance() {
        let decides_by_guard = spec.definition.kind.selects() && !spec.definition.picks_free;
        let always = flows.find(|flow| decides_by_guard && !matches!(flow.when, Choice::Given(_)))?;
        let warning =
            Diagnostic::warning("shadowed-flow", "no token can take this flow, since an earlier one takes them all");
        return Some(warning.at(&flows.next()?.place).with_related(&always.place, "this one has no guard"));
    }
    if let Some(guarded) = flows.clone().find(|flow| matches!(flow.when, Choice::Given(_))) {
        let error = Diagnostic::error("a decision goes by guards or by chances, not by both").at(&guarded.place);
        return Some(error.with_help("put two decisions in a row"));
    }
    if flows.any(|flow| matches!(&flow.chance, Choice::Given(chance) if !chance.is_fixed)) {
        return None;
    }
    spec.before_the_run(|evaluator, context| evaluator.chances(spec, &mut Vec::new(), context)).unwrap_or_else(Some)
}

pub(super) fn lints(graph: &Graph) -> Vec<Diagnostic> {
    let is_reached = reached(graph);
    let mut warnings = Vec::new();
    for (vertex, is_reached) in graph.vertices.iter().zip(is_reached) {
        let (place, name) = (&vertex.member.place, label(vertex));
        if !is_reached {
            let help = match vertex.incoming.len() {
                2.. if synchronises(vertex) => {
                    "it waits for a token on every incoming flow; put a <merge> before it if any one should do"
                }
                _ => "no flow leads to it from an input, an initial node or a part",
            };
            warnings.push(
                Diagnostic::warning("unreachable-node", format!("no token can reach `{name}`"))
                    .at(place)
                    .with_help(help),
            );
        } else if let Some(decision) = only_feeder(graph, vertex) {
            let message =
                format!("`{name}` waits for all its flows, but they are alternatives of `{}`", label(decision));
            let warning = Diagnostic::warning("join-of-alternatives", message).at(place);
            let warning = warning.with_related(&decision.member.place, "each token takes only one flow from here");
            warnings.push(warning.with_help("bring alternatives together with a <merge>"));
        }
    }
    warnings
}

fn label(vertex: &Vertex) -> String {
    vertex.index.map_or_else(|| vertex.member.name.to_string(), |index| format!("{}[{index}]", vertex.member.name))
}

fn synchronises(vertex: &Vertex) -> bool {
    vertex.node().is_some_and(|node| node.kind.synchronises())
}

/// For each vertex, whether it can ever serve a token. A part is taken to send whenever it likes.
fn reached(graph: &Graph) -> Vec<bool> {
    let needs = |vertex: &Vertex| match vertex.node() {
        Some(node) if node.kind.synchronises() => vertex.incoming.len().max(1),
        Some(node) => usize::from(node.kind != NodeKind::Initial),
        None => 0,
    };
    let mut lacking: Vec<usize> = graph.vertices.iter().map(needs).collect();
    let is_fed = |from: Owner| if let Owner::Member(position) = from { lacking[position] == 0 } else { true };
    let mut carrying: Vec<usize> = (0..graph.arrows.len()).filter(|&arrow| is_fed(graph.arrows[arrow].from)).collect();
    while let Some(arrow) = carrying.pop().map(|arrow| &graph.arrows[arrow]) {
        if let Owner::Member(target) = arrow.to
            && arrow.flow.frees.is_none()
            && lacking[target] > 0
        {
            lacking[target] -= 1;
            if lacking[target] == 0 {
                carrying.extend(&graph.vertices[target].outgoing);
            }
        }
    }
    lacking.into_iter().map(|count| count == 0).collect()
}

/// The decision whose alternatives are all that feeds a join. The join must be reachable.
fn only_feeder<'a>(graph: &'a Graph, join: &Vertex) -> Option<&'a Vertex<'a>> {
    if !synchronises(join) || join.incoming.len() < 2 {
        return None;
    }
    // Tokens reach the join, so going upstream through nodes with one incoming flow comes to an end.
    let alternative = |mut arrow: usize| loop {
        let source = graph.vertex(graph.arrows[arrow].from)?;
        match source.incoming[..] {
            _ if source.node()?.kind.selects() && source.outgoing.len() > 1 => return Some(arrow),
            [only] => arrow = only,
            _ => return None,
        }
    };
    let alternatives: Vec<usize> = join.incoming.iter().map(|&arrow| alternative(arrow)).collect::<Option<_>>()?;
    let decision = graph.arrows[alternatives[0]].from;
    let is_one_decision = alternatives.iter().all(|&arrow| graph.arrows[arrow].from == decision);
    graph.vertex(decision).filter(|_| is_one_decision && alternatives.iter().any(|&arrow| arrow != alternatives[0]))
}
