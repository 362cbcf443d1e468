//! A statechart as a graph.

use evtick_statecharts::{Block, Chart, State, StateKind, Transition};

use super::graph::{Graph, Node, Notation, Shape, label};
use super::saved::{Elements, apply_to_edge};

pub(super) fn graph(chart: &Chart) -> Graph {
    let mut graph = Graph::new(Notation::States, chart.name());
    // The node of each state. The root is the diagram itself.
    let mut nodes: Vec<Option<usize>> = Vec::new();
    let mut initials = Vec::new();
    let elements = Elements::of(chart.place());
    let element_at = |place| elements.as_ref().and_then(|elements| Some((&elements.positions, elements.at(place)?)));
    for state in chart.states() {
        let (mut node, mut initial) = (node_of(state), Node::new(Shape::Initial, ""));
        if let Some((positions, element)) = element_at(&state.place) {
            positions.apply(element, &mut node);
            node.is_folded &= !state.children.is_empty();
            element.children().filter(|it| it.name() == "initial").for_each(|it| positions.apply(&it, &mut initial));
        }
        node.tags.extend(state.parent.filter(|&it| it > 0).map(|it| ("parent", chart.states()[it].id.to_string())));
        let node = state.parent.map(|parent| graph.add(nodes[parent], node));
        nodes.push(node);
        initials.push(if state.kind == StateKind::Compound { Some(graph.add(node, initial)) } else { node });
    }
    let lead = |graph: &mut Graph, from: usize, targets: &[usize], text: String, tags: Vec<_>| {
        let targets: Vec<usize> = targets.iter().filter_map(|&target| nodes[target]).collect();
        if let [only] = targets[..] {
            return graph.connect(from, only, text, tags);
        }
        let fork = graph.add(graph.nodes[from].parent, Node::new(Shape::Bar, ""));
        let edge = graph.connect(from, fork, text, tags.clone());
        for target in targets {
            graph.connect(fork, target, String::new(), tags.clone());
        }
        edge
    };
    for (state, initial) in chart.states().iter().zip(initials).filter(|(state, _)| !state.initial.is_empty()) {
        if let Some(initial) = initial {
            lead(&mut graph, initial, &state.initial, label("", None, &effect([&state.initial_content])), Vec::new());
        }
    }
    let mut any_state = None;
    // What the whole chart does without leaving a state is housekeeping, as in every chart that is imported from UML.
    let is_shown =
        |(_, transition): &(usize, &Transition)| nodes[transition.source].is_some() || !transition.targets.is_empty();
    for (number, transition) in chart.transitions().iter().enumerate().filter(is_shown) {
        let (text, tags) = (label_of(transition), vec![("transition", number.to_string())]);
        let source = nodes[transition.source].unwrap_or_else(|| {
            *any_state.get_or_insert_with(|| graph.add(None, Node::new(Shape::Rounded, "any state")))
        });
        if transition.targets.is_empty() {
            graph.nodes[source].notes.push((if transition.content.is_empty() { text + " /" } else { text }, tags));
        } else {
            let edge = lead(&mut graph, source, &transition.targets, text, tags);
            if let Some((_, element)) = element_at(&transition.place) {
                apply_to_edge(element, &mut graph.edges[edge]);
            }
        }
    }
    graph
}

fn node_of(state: &State) -> Node {
    let shape = match state.kind {
        StateKind::Parallel => Shape::Orthogonal,
        StateKind::Final => Shape::Final,
        kind if kind.is_history() => Shape::History { is_deep: kind == StateKind::DeepHistory },
        _ => Shape::Rounded,
    };
    let invoked = |invoke: &evtick_statecharts::Invoke| match (&invoke.source, &invoke.chart) {
        (Some(source), _) => format!("invoke {source}"),
        (None, chart) => format!(
            "invoke {}",
            invoke.id.as_deref().or(chart.as_ref().map(|chart| chart.name().as_str())).unwrap_or("a chart")
        ),
    };
    let activities: Vec<String> = state.invokes.iter().map(invoked).collect();
    let behaviours =
        [("entry", effect(&state.on_entry)), ("do", activities.join("; ")), ("exit", effect(&state.on_exit))];
    let behaviours = behaviours
        .into_iter()
        .filter(|(_, effect)| !effect.is_empty())
        .map(|(when, effect)| label(when, None, &effect));
    let deferrals = state.defer.iter().map(|event| label(event, None, "defer"));
    let notes = behaviours.chain(deferrals).map(|note| (note, Vec::new())).collect();
    Node { notes, ..Node::new(shape, state.id.as_str()) }.tagged("state", state.id)
}

fn effect<'a>(blocks: impl IntoIterator<Item = &'a Block>) -> String {
    blocks.into_iter().flatten().map(ToString::to_string).collect::<Vec<_>>().join("; ")
}

fn label_of(transition: &Transition) -> String {
    let trigger = transition.after.as_ref().map_or_else(
        || transition.events.join(", "),
        |delay| format!("after({}){}", delay.text.trim(), if transition.pauses { " {pauses}" } else { "" }),
    );
    label(&trigger, transition.cond.as_ref().map(|cond| cond.text.as_str()), &effect([&transition.content]))
}
