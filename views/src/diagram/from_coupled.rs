//! A coupled model or an activity as a graph.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use evtick_models::CoupledDocument;
use evtick_models::activity::{self, Activity, Flow, NodeKind};
use evtick_runtime::{Coupled, Direction, End, Ends, Interface, Model, Name};

use super::graph::{Anchor, Graph, Node, Notation, Port, Shape, label};
use super::members::Member;
use super::saved::SavedParts;

/// An array with more members than this is drawn once, with its count.
const MOST_MEMBERS: usize = 4;

struct Builder {
    graph: Graph,
    saved: SavedParts,
    /// The node of each part that the model was built with, unless it has left.
    parts: Vec<Option<usize>>,
    /// The nodes of the parts of each name.
    arrays: HashMap<Name, Vec<usize>>,
    own_ports: HashMap<(Direction, Name), usize>,
    drawn: HashSet<(Anchor, Anchor, String)>,
}

pub(super) fn graph(interface: &Interface, coupled: &Coupled, members: &[Member]) -> Graph {
    let activity = interface.document::<Activity>();
    let graph = Graph::new(if activity.is_some() { Notation::Activity } else { Notation::Parts }, interface.name());
    let root = activity.map(Activity::place).or(interface.document::<CoupledDocument>().map(CoupledDocument::place));
    let (saved, parts) = (SavedParts::of(root), vec![None; coupled.parts().len()]);
    let (arrays, own_ports, drawn) = Default::default();
    let mut builder = Builder { graph, saved, parts, arrays, own_ports, drawn };
    builder.add_own_ports(interface, Direction::Input);
    let nodes = builder.add_parts(members, activity.map_or(&[], Activity::nodes));
    builder.add_own_ports(interface, Direction::Output);
    match activity {
        Some(activity) => {
            activity.flows().iter().for_each(|flow| builder.connect(flow.from(), flow.to(), label_of(flow)))
        }
        None => {
            coupled.couplings().iter().for_each(|coupling| builder.connect(coupling.from, coupling.to, String::new()));
            builder.add_rules(coupled);
        }
    }
    builder.wire_by_name(coupled, &nodes);
    builder.saved.apply_to_edges(&mut builder.graph);
    builder.graph
}

pub(super) fn lone_atomic(model: &Model) -> Graph {
    let mut graph = Graph::new(Notation::Parts, model.interface().name());
    graph.add(None, part_node(model.interface().name().to_string(), model));
    graph
}

/// The ports that users write. Those of evtick's own making are left out.
fn ports(interface: &Interface, direction: Direction) -> impl Iterator<Item = Name> {
    interface.ports(direction).iter().map(|port| port.name).filter(|name| !name.starts_with("ev:"))
}

fn part_node(title: String, model: &Model) -> Node {
    let side = |direction| {
        ports(model.interface(), direction)
            .map(move |name| Port { name: name.to_string(), is_input: direction == Direction::Input })
    };
    Node { ports: side(Direction::Input).chain(side(Direction::Output)).collect(), ..Node::new(Shape::Part, title) }
}

fn activity_node(title: String, node: &activity::Node) -> Node {
    let shape = match node.kind() {
        NodeKind::Fork | NodeKind::Join => Shape::Bar,
        NodeKind::Decision | NodeKind::Merge => Shape::Diamond,
        NodeKind::Initial => Shape::Initial,
        NodeKind::Final => Shape::Final,
        NodeKind::FlowFinal => Shape::FlowFinal,
        _ => Shape::Rounded,
    };
    let attributes = [
        ("time", node.time()),
        ("queue", node.queue()),
        ("key", node.key()),
        ("pick", node.picks_free().then_some("free")),
    ];
    let notes = attributes.into_iter().filter_map(|(name, text)| Some((format!("{name}: {}", text?), Vec::new())));
    Node { notes: notes.collect(), ..Node::new(shape, title) }
}

fn label_of(flow: &Flow) -> String {
    let notes = [("chance", flow.chance()), ("frees", flow.frees())]
        .into_iter()
        .filter_map(|(name, text)| Some(format!("{name} {}", text?)));
    label(&notes.collect::<Vec<_>>().join(", "), flow.when(), flow.value().unwrap_or_default())
}

impl Builder {
    fn add_own_ports(&mut self, interface: &Interface, direction: Direction) {
        let shape = if direction == Direction::Input { Shape::Input } else { Shape::Output };
        for name in ports(interface, direction) {
            let saved = self.saved.of_port(name.as_str(), direction);
            let node = Node { saved, ..Node::new(shape, name.as_str()) }.tagged("port", name);
            self.own_ports.insert((direction, name), self.graph.add(None, node));
        }
    }

    /// Returns each node that it adds, with the last member that it stands for.
    fn add_parts<'a>(&mut self, members: &'a [Member], nodes: &[activity::Node]) -> Vec<(usize, &'a Member)> {
        let nodes: HashMap<usize, &activity::Node> = nodes.iter().map(|node| (node.part().index(), node)).collect();
        let (mut counts, mut stacks) = (HashMap::<Name, usize>::new(), HashMap::<Name, usize>::new());
        members.iter().for_each(|member| *counts.entry(member.name).or_default() += usize::from(!member.is_expected()));
        let mut added: Vec<(usize, &Member)> = Vec::new();
        for member in members {
            let position = stacks.get(&member.name).copied().unwrap_or_else(|| {
                let (count, own) = (counts[&member.name], self.saved.of_part(&member.to_string()));
                // An array that an editor has placed has one place for all its members.
                let shared = self.saved.of_array(member.name.as_str()).filter(|_| own.is_none());
                let is_stack = member.is_expected() || count > MOST_MEMBERS || shared.is_some();
                let title = if is_stack { format!("{} ×{count}", member.name) } else { member.to_string() };
                let node = match (member.built().and_then(|part| nodes.get(&part)), &member.model) {
                    (Some(node), _) => activity_node(title, node),
                    (None, Some(model)) => Node {
                        notes: vec![(format!(": {}", model.interface().name()), Vec::new())],
                        ..part_node(title, model)
                    },
                    (None, None) => Node::new(Shape::Part, title),
                };
                let node = match is_stack {
                    true => node.tagged("part", member.name).tagged("count", count),
                    false => node.tagged("part", member),
                };
                let node = self.graph.add(None, Node { is_stack, saved: own.or(shared), ..node });
                self.arrays.entry(member.name).or_default().push(node);
                stacks.extend(is_stack.then_some((member.name, added.len())));
                added.push((node, member));
                added.len() - 1
            });
            added[position].1 = member;
            member.built().into_iter().for_each(|part| self.parts[part] = Some(added[position].0));
        }
        added
    }

    /// Draws the couplings that parts get by the names of their ports when they join.
    fn wire_by_name(&mut self, coupled: &Coupled, nodes: &[(usize, &Member)]) {
        for &(node, member) in nodes.iter().filter(|it| it.1.built().is_none()) {
            let Some(model) = &member.model else { continue };
            for (direction, opposite) in [(Direction::Input, Direction::Output), (Direction::Output, Direction::Input)]
            {
                let is_input = direction == Direction::Input;
                for port in ports(model.interface(), direction) {
                    let has_port = |model: &Model| model.interface().port(opposite, port).is_some();
                    let peers =
                        nodes.iter().filter(|peer| peer.0 != node && peer.1.model.as_ref().is_some_and(has_port));
                    let mut peers: Vec<_> =
                        peers.map(|peer| (self.port_of(peer.0, port, !is_input), Some(peer.1.name))).collect();
                    peers.extend(self.own_ports.get(&(direction, port)).map(|&own| (own.into(), None)));
                    let own = (self.port_of(node, port, is_input), Some(member.name));
                    for (from, to) in peers.into_iter().map(|peer| if is_input { (peer, own) } else { (own, peer) }) {
                        if coupled.wires_by_name(port, from.1, to.1) {
                            self.draw(from.0, to.0, String::new());
                        }
                    }
                }
            }
        }
    }

    /// Draws the couplings that look at their messages, and those of arrays that have no members yet.
    fn add_rules(&mut self, coupled: &Coupled) {
        let translated = coupled.translated_couplings().iter().map(|it| (it.from, it.to, Some(&it.translation)));
        let on_joining = coupled.couplings_on_joining().iter().map(|&(from, to)| (from, to, None));
        let mut seen = HashSet::new();
        for (from, to, translation) in translated.chain(on_joining) {
            let (senders, receivers) = (self.anchors(from, false), self.anchors(to, true));
            for (&from, &to) in senders.iter().flat_map(|from| receivers.iter().map(move |to| (from, to))) {
                let is_feedback = from.node == to.node && !self.graph.nodes[from.node].is_stack;
                if !is_feedback && seen.insert((from, to, translation.map(Arc::as_ptr))) {
                    let label = translation.map(ToString::to_string).unwrap_or_default();
                    self.draw(from, to, label.split_whitespace().collect::<Vec<_>>().join(" "));
                }
            }
        }
    }

    fn anchors(&mut self, ends: Ends, is_input: bool) -> Vec<Anchor> {
        let Ends::Members { array, port } = ends else {
            return if let Ends::One(end) = ends {
                self.anchor(end, is_input).into_iter().collect()
            } else {
                Vec::new()
            };
        };
        let nodes = self.arrays.entry(array).or_insert_with(|| {
            let node = Node::new(Shape::Part, format!("{array} ×0")).tagged("part", array).tagged("count", 0);
            vec![self.graph.add(None, Node { is_stack: true, saved: self.saved.of_array(array.as_str()), ..node })]
        });
        nodes.clone().into_iter().map(|node| self.port_of(node, port, is_input)).collect()
    }

    fn connect(&mut self, from: End, to: End, label: String) {
        if let Some((from, to)) = self.anchor(from, false).zip(self.anchor(to, true)) {
            self.draw(from, to, label);
        }
    }

    fn draw(&mut self, from: Anchor, to: Anchor, label: String) {
        if self.drawn.insert((from, to, label.clone())) {
            self.graph.connect(from, to, label, Vec::new());
        }
    }

    fn anchor(&mut self, end: End, is_input: bool) -> Option<Anchor> {
        let Some(part) = end.part() else {
            let direction = if is_input { Direction::Output } else { Direction::Input };
            return self.own_ports.get(&(direction, end.port())).map(|&node| node.into());
        };
        Some(self.port_of(self.parts[part.index()]?, end.port(), is_input))
    }

    fn port_of(&mut self, node: usize, name: Name, is_input: bool) -> Anchor {
        let Node { shape, ports, .. } = &mut self.graph.nodes[node];
        // A chart that declares no ports may be coupled by any name.
        let port = (*shape == Shape::Part).then(|| {
            ports.iter().position(|port| port.is_input == is_input && name == &*port.name).unwrap_or_else(|| {
                ports.push(Port { name: name.to_string(), is_input });
                ports.len() - 1
            })
        });
        Anchor { node, port }
    }
}
