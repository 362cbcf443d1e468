//! Builds an activity's plan into nodes and couplings.

use std::sync::Arc;

use evtick_runtime::{CoupledBuilder, Direction, End, Interface, Model, Name, PartId, Result, Value};

use super::graph::{Arrow, Graph, Vertex};
use super::node::Node;
use super::spec::{Bindings, DISCARD, Edge, Inlet, NodeSpec};
use super::terminal::{Ending, Terminal};
use super::{Activity, Flow, lints, structure};
use crate::notations::composite::{
    Directory, NodeDefinition, NodeKind, Owner, Plan, Role, TokenCode, add_member, connect,
};
use crate::problems::Problems;

/// Returns the builder, and the id of each of the plan's members that could be made.
pub(crate) fn wire(
    plan: &Plan,
    code: &Arc<TokenCode>,
    directory: &Directory,
    parts: &[Option<Model>],
    role: Role,
    problems: &mut Problems,
) -> (CoupledBuilder, Vec<Option<PartId>>) {
    let errors_before = problems.errors();
    let graph = Graph::new(plan, directory, parts, problems);
    let arguments = plan.parameters.iter().map(|parameter| parameter.1.clone()).collect();
    let can_end = plan.blueprint().role_of_parts(role) == Role::Discardable;
    let maker = NodeMaker { graph: &graph, code, arguments, role, can_end };

    let mut builder = Model::coupled(Arc::clone(&plan.blueprint().interface));
    let mut ids = Vec::with_capacity(graph.vertices.len());
    for vertex in &graph.vertices {
        let model = vertex.node().map_or_else(|| vertex.model.cloned(), |node| maker.make(vertex, node, problems));
        ids.push(add_member(&mut builder, vertex.member, vertex.index, model, problems));
    }
    let flows = graph.couple(&ids, &mut builder, problems);
    let nodes = graph.vertices.iter().zip(&ids);
    let nodes =
        nodes.filter_map(|(vertex, id)| Some(structure::Node { part: (*id)?, definition: Arc::clone(vertex.node()?) }));
    let (place, backend) = (plan.blueprint().place.clone(), code.program.backend().clone());
    let activity = Activity { place, nodes: nodes.collect(), flows, backend };
    let interface = Interface::clone(&plan.blueprint().interface).with_document(Arc::new(activity));
    builder.replace_interface(if role == Role::Discardable { interface.input(DISCARD) } else { interface });
    if can_end {
        problems.keep(couple_discards(&mut builder, &ids, role));
    }
    if problems.errors() == errors_before {
        problems.extend(lints::lints(&graph));
    }
    (builder, ids)
}

/// Couples each final node, and the activity's own port if it has one, to everything that holds tokens.
fn couple_discards(builder: &mut CoupledBuilder, ids: &[Option<PartId>], role: Role) -> Result<()> {
    let port = Name::new(DISCARD);
    let having = |direction| -> Vec<End> {
        let has = |id: &&PartId| builder.parts()[id.index()].model.interface().port(direction, port).is_some();
        ids.iter().flatten().filter(has).map(|id| id.port(port)).collect()
    };
    let (finals, holders) = (having(Direction::Output), having(Direction::Input));
    let mut senders = finals.into_iter().chain((role == Role::Discardable).then(|| port.into()));
    senders.try_for_each(|from| holders.iter().try_for_each(|&to| builder.connect(from, to)))
}

struct NodeMaker<'a> {
    graph: &'a Graph<'a>,
    code: &'a Arc<TokenCode>,
    arguments: Arc<[Value]>,
    role: Role,
    /// Whether a final node, here or further out, can discard the tokens.
    can_end: bool,
}

impl NodeMaker<'_> {
    fn make(&self, vertex: &Vertex, definition: &Arc<NodeDefinition>, problems: &mut Problems) -> Option<Model> {
        let interface = self.interface(vertex, definition);
        let ending = match definition.kind {
            NodeKind::FlowFinal => Ending::Flow,
            NodeKind::Final if self.role == Role::Root => Ending::Run,
            NodeKind::Final => Ending::NestedActivity,
            _ => {
                let spec = Arc::new(self.spec(vertex, definition));
                problems.extend(lints::choices(&spec));
                let capacity = problems.keep(spec.capacity())?;
                let interface = if self.can_end { interface.input(DISCARD) } else { interface };
                return Some(Model::atomic(interface, move || Node::new(&spec, capacity)));
            }
        };
        let interface = if ending == Ending::NestedActivity { interface.output(DISCARD) } else { interface };
        Some(Model::atomic(interface, move || Terminal::new(ending)))
    }

    fn interface(&self, vertex: &Vertex, definition: &Arc<NodeDefinition>) -> Interface {
        let mut interface = Interface::new(definition.kind.element()).with_document(Arc::clone(definition) as _);
        for state in ["passive", "waiting", "busy"] {
            interface = interface.with_state(state, None);
        }
        for &arrow in &vertex.incoming {
            interface = interface.input(self.graph.arrows[arrow].ports[1]);
        }
        for &arrow in &vertex.outgoing {
            interface = interface.output(self.graph.arrows[arrow].ports[0]);
        }
        interface
    }

    fn spec(&self, vertex: &Vertex, definition: &Arc<NodeDefinition>) -> NodeSpec {
        let edges = |arrows: &[usize], end: usize| -> Vec<Edge> {
            let edge = |arrow: &Arrow| Edge {
                port: arrow.ports[end],
                flow: Arc::clone(arrow.flow),
                bindings: arrow.bindings.clone(),
            };
            arrows.iter().map(|&arrow| edge(&self.graph.arrows[arrow])).collect()
        };
        let (freeing, working): (Vec<Edge>, Vec<Edge>) =
            edges(&vertex.incoming, 1).into_iter().partition(|edge| edge.flow.frees.is_some());
        let tokens = working.iter().enumerate().map(|(position, edge)| (edge.port, Inlet::Token(position)));
        let frees = freeing.iter().enumerate().map(|(position, edge)| (edge.port, Inlet::Frees(position)));
        NodeSpec {
            definition: Arc::clone(definition),
            code: Arc::clone(self.code),
            arguments: Arc::clone(&self.arguments),
            bindings: Bindings { counters: vertex.counters.into(), index: vertex.index.unwrap_or(0) },
            inlets: tokens.chain(frees).chain([(Name::new(DISCARD), Inlet::Discard)]).collect(),
            set_size: if definition.kind.synchronises() { working.len().max(1) } else { 1 },
            outgoing: edges(&vertex.outgoing, 0),
            freeing,
        }
    }
}

impl<'a> Graph<'a> {
    fn couple(&self, ids: &[Option<PartId>], builder: &mut CoupledBuilder, problems: &mut Problems) -> Vec<Flow> {
        let end = |owner, port: Name| match owner {
            Owner::Own => Some(End::from(port)),
            Owner::Member(position) => ids[position].map(|id| id.port(port)),
        };
        let couple = |arrow: &Arrow| {
            let (from, to) = (end(arrow.from, arrow.ports[0])?, end(arrow.to, arrow.ports[1])?);
            problems.keep(connect(builder, from, to).map_err(|error| error.at(&arrow.flow.place)))?;
            Some(Flow { from, to, definition: Arc::clone(arrow.flow) })
        };
        self.arrows.iter().filter_map(couple).collect()
    }
}
