//! An activity's plan as a graph of nodes, parts and flows.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Direction, Model, Name, Result, Value};

use super::spec::Bindings;
use crate::notations::composite::{
    Directory, EndPattern, FlowDefinition, Member, MemberKind, NodeDefinition, NodeKind, Owner, Plan,
};
use crate::problems::Problems;

/// A node or part, with the positions of its flows.
pub(super) struct Vertex<'a> {
    pub(super) member: &'a Member,
    pub(super) index: Option<u32>,
    pub(super) incoming: Vec<usize>,
    pub(super) outgoing: Vec<usize>,
    pub(super) counters: &'a [Value],
    /// For a part.
    pub(super) model: Option<&'a Model>,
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
    pub(super) ports: [Name; 2],
    pub(super) bindings: Bindings,
}

pub(super) struct Graph<'a> {
    pub(super) vertices: Vec<Vertex<'a>>,
    pub(super) arrows: Vec<Arrow<'a>>,
}

impl<'a> Graph<'a> {
    pub(super) fn new(
        plan: &'a Plan,
        directory: &Directory,
        parts: &'a [Option<Model>],
        problems: &mut Problems,
    ) -> Graph<'a> {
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
}
