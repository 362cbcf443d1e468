//! The phase graph of a formal atomic model.

use evtick_models::XmlDevsTable;
use evtick_models::formal::{FormalAtomic, FunctionKind};
use evtick_runtime::Name;

use super::graph::{Graph, Node, Notation, Shape, label};

pub(super) fn graph(atomic: &FormalAtomic) -> Graph {
    let mut graph = Graph::new(Notation::States, atomic.name());
    let phases = atomic.phases();
    for phase in phases {
        graph.add(None, Node::new(Shape::Rounded, phase.as_str()).tagged("state", phase));
    }
    let node = |phase: Name| phases.iter().position(|&candidate| candidate == phase);
    if let Some(first) = atomic.initial_phase().and_then(node) {
        let initial = graph.add(None, Node::new(Shape::Initial, ""));
        graph.connect(initial, first, String::new(), Vec::new());
    }
    for change in atomic.phase_changes() {
        let case = change.case;
        let function = match case.function {
            FunctionKind::Internal => "δint",
            FunctionKind::External => "δext",
            _ => "δcon",
        };
        let changes = case.next.iter().filter(|next| next.variable != "phase");
        let effect: Vec<String> = changes.map(|next| format!("{} = {}", next.variable, next.value.text)).collect();
        let text = label(function, case.when.as_ref().map(|when| when.text.as_str()), &effect.join("; "));
        if let Some((from, to)) = node(change.from).zip(node(change.to)) {
            graph.connect(from, to, text, vec![("transition", case.number.to_string())]);
        }
    }
    graph
}

pub(super) fn graph_of_table(name: Name, table: &XmlDevsTable) -> Graph {
    let mut graph = Graph::new(Notation::States, name);
    for state in table.states() {
        graph.add(None, Node::new(Shape::Rounded, state.as_str()).tagged("state", state));
    }
    let initial = graph.add(None, Node::new(Shape::Initial, ""));
    graph.connect(initial, table.initial(), String::new(), Vec::new());
    for (from, to, text) in table.transitions() {
        graph.connect(from, to, text, Vec::new());
    }
    graph
}
