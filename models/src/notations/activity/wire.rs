//! Builds an activity's plan into nodes and couplings.

use std::sync::Arc;

use evtick_runtime::{CoupledBuilder, Diagnostic, Direction, End, Interface, Model, Name, PartId, Result, Value};

use super::node::Node;
use super::spec::{Bindings, DISCARD, Edge, Inlet, NodeSpec};
use super::terminal::{Ending, Terminal};
use super::{Activity, Flow, FlowDefinition, NodeDefinition, NodeKind, TokenCode, lints};
use crate::coupled::{Directory, EndPattern, Member, MemberKind, Owner, Plan, add_member, connect};
use crate::loader::{Problems, Role};

/// A node or part, with the positions of its flows.
pub(super) struct Vertex<'a> {
    pub(super) member: &'a Member,
    pub(super) index: Option<u32>,
    pub(super) incoming: Vec<usize>,
    pub(super) outgoing: Vec<usize>,
    counters: &'a [Value],
    /// For a part.
    model: Option<&'a Model>,
}

impl Vertex<'_> {
    pub(super) fn node(&self) -> Option<&Arc<NodeDefinition>> {
        if let MemberKind::Node(definition) = &self.member.kind { Some(definition) } else { None }
    }
}

/// One flow between two vertices, or a vertex and a port of the activity.
pub(super) struct Arrow<'a> {
    pub(super) from: Owner,
    pub(super) to: Owner,
    pub(super) flow: &'a Arc<FlowDefinition>,
    /// The ports at its ends.
    ports: [Name; 2],
    bindings: Bindings,
}

pub(super) struct Graph<'a> {
    pub(super) vertices: Vec<Vertex<'a>>,
    pub(super) arrows: Vec<Arrow<'a>>,
}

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
        nodes.filter_map(|(vertex, id)| Some(super::Node { part: (*id)?, definition: Arc::clone(vertex.node()?) }));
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

impl<'a> Graph<'a> {
    fn new(plan: &'a Plan, directory: &Directory, parts: &'a [Option<Model>], problems: &mut Problems) -> Graph<'a> {
        let blueprint = plan.blueprint();
        let mut graph = Graph { vertices: Vec::new(), arrows: Vec::new() };
        for group in &plan.groups {
            let (member, counters) = (&blueprint.members[group.statement], plan.loop_values(group.counters));
            graph.vertices.extend(group.members().enumerate().map(|(position, index)| {
                let model = group.model(position, parts);
                Vertex { member, index, incoming: Vec::new(), outgoing: Vec::new(), counters, model }
            }));
        }
        directory.for_each_coupling(problems, |link, from, to| {
            let link = plan.links[link];
            let written = &blueprint.connects[link.statement as usize];
            let Some(flow) = &written.flow else { return Ok(()) };
            graph.check(flow, from, to)?;
            // A flow's `index` is that of the array that it was spread over, or else of either end.
            let [from_index, to_index] = [from, to].map(|owner| graph.vertex(owner).and_then(|vertex| vertex.index));
            let spread = from_index.filter(|_| link.from.is_none()).or(to_index.filter(|_| link.to.is_none()));
            let index = spread.or(from_index).or(to_index).unwrap_or(0);
            let bindings = Bindings { counters: plan.loop_values(link.counters).into(), index };
            let ports =
                [graph.attach(from, &written.from, Direction::Output), graph.attach(to, &written.to, Direction::Input)];
            graph.arrows.push(Arrow { from, to, flow, ports, bindings });
            Ok(())
        });
        graph
    }

    pub(super) fn vertex(&self, owner: Owner) -> Option<&Vertex<'a>> {
        if let Owner::Member(position) = owner { Some(&self.vertices[position]) } else { None }
    }

    /// Notes the next arrow at one of its ends, and returns its port there. A node numbers its ports from 0.
    fn attach(&mut self, owner: Owner, end: &EndPattern, direction: Direction) -> Name {
        let (mut number, mut prefix) = (0, "");
        if let Owner::Member(position) = owner {
            let Vertex { incoming, outgoing, .. } = &mut self.vertices[position];
            let arrows;
            (arrows, prefix) = if direction == Direction::Input { (incoming, "in") } else { (outgoing, "out") };
            number = arrows.len();
            arrows.push(self.arrows.len());
        }
        end.port.unwrap_or_else(|| Name::new(&format!("{prefix}{number}")))
    }

    /// Fails if the flow has an attribute that would mean nothing between these two.
    fn check(&self, flow: &FlowDefinition, from: Owner, to: Owner) -> Result<()> {
        let [source, target] = [from, to].map(|owner| self.vertex(owner));
        if [source, target].iter().flatten().any(|vertex| matches!(vertex.member.kind, MemberKind::Faulty)) {
            return Ok(());
        }
        let [source, target] = [source, target].map(|vertex| vertex.and_then(Vertex::node));
        let chooses = flow.when.is_written() || flow.chance.is_written();
        let problem = if source.is_some_and(|node| node.kind.is_terminal()) {
            "no flow can leave a final node"
        } else if target.is_some_and(|node| node.kind == NodeKind::Initial) {
            "no flow can enter an initial node"
        } else if chooses && !source.is_some_and(|node| node.kind.selects()) {
            "only a flow that leaves a <decision> or <merge> can have `when` or `chance`"
        } else if chooses && source.is_some_and(|node| node.picks_free) {
            "a decision that picks a free flow does not look at `when` or `chance`"
        } else if flow.frees.is_some() && !target.is_some_and(|node| node.picks_free) {
            "only a flow that enters a <decision pick=\"free\"> can have `frees`"
        } else if flow.value.is_some() && source.is_none() {
            "only a flow that leaves a node can have a `value`"
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(problem))
    }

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
