//! The states and transitions of an `<scxml>`.

use std::collections::HashMap;

use super::canvas::{START_OF, Sketch, tags_of};
use super::effects::effects;
use crate::diagram::graph::{Node, Shape, Tags, label};

const STATES: [&str; 4] = ["state", "parallel", "final", "history"];

pub(super) fn draw(sketch: &mut Sketch, root: usize) {
    let mut states = sketch.inside(root, &STATES);
    states.retain(|&element| STATES.contains(&sketch.word(element)));
    states.insert(0, root);
    let mut dots = Vec::new();
    for &state in &states {
        let node = (state != root).then(|| sketch.add(state, node_of(sketch, state)));
        let is_compound = sketch.word(state) != "parallel" && first_child(sketch, state).is_some();
        let mut dot = Node::new(Shape::Initial, "").tagged(START_OF, state);
        for initial in sketch.children_named(state, "initial") {
            sketch.positions.apply(&sketch.xml[initial], &mut dot);
        }
        dots.push(is_compound.then(|| sketch.graph.add(node, dot)));
    }
    // Of two states with one id, the first is meant.
    let by_id: HashMap<&str, usize> = states[1..]
        .iter()
        .rev()
        .filter_map(|&state| Some((sketch.value(state, "id")?, sketch.nodes[&state])))
        .collect();
    let named = |ids: &str| ids.split_whitespace().filter_map(|id| by_id.get(id).copied()).collect::<Vec<_>>();
    for (&state, dot) in states.iter().zip(dots) {
        let initial = sketch.children_named(state, "initial").into_iter();
        let transition = initial.flat_map(|initial| sketch.children_named(initial, "transition")).next();
        let ids = sketch.value(state, "initial").or_else(|| sketch.value(transition?, "target"));
        let first = first_child(sketch, state).map(|child| sketch.nodes[&child]);
        let text = label("", None, &effects(sketch, transition));
        if let Some(dot) = dot {
            lead(sketch, dot, &ids.map_or_else(|| first.into_iter().collect(), named), text, None);
        } else if sketch.word(state) == "history" {
            for default in sketch.children_named(state, "transition") {
                let targets = named(sketch.value(default, "target").unwrap_or_default());
                lead(sketch, sketch.nodes[&state], &targets, label_of(sketch, default), Some(default));
            }
        }
    }
    let sources = states.iter().filter(|&&state| sketch.word(state) != "history");
    let of_state = |&state: &usize| sketch.children_named(state, "transition").into_iter().map(move |it| (it, state));
    let mut transitions: Vec<(usize, usize)> = sources.flat_map(of_state).collect();
    transitions.sort_unstable();
    let mut any_state = None;
    for (transition, state) in transitions {
        let (ids, text) = (sketch.value(transition, "target"), label_of(sketch, transition));
        if state == root && ids.is_none() {
            continue;
        }
        let source = sketch.nodes.get(&state).copied().unwrap_or_else(|| {
            *any_state.get_or_insert_with(|| sketch.graph.add(None, Node::new(Shape::Rounded, "any state")))
        });
        let targets = named(ids.unwrap_or_default());
        if !targets.is_empty() {
            lead(sketch, source, &targets, text, Some(transition));
            continue;
        }
        let note = match ids {
            Some(missing) => format!("{text} → {missing}?"),
            None if effects(sketch, [transition]).is_empty() => text + " /",
            None => text,
        };
        sketch.graph.nodes[source].notes.push((note, tags_of(transition)));
    }
}

fn first_child(sketch: &Sketch, state: usize) -> Option<usize> {
    sketch.children(state).iter().copied().find(|&child| ["state", "parallel", "final"].contains(&sketch.word(child)))
}

/// Draws a transition, through a fork if it has several targets.
fn lead(sketch: &mut Sketch, from: usize, targets: &[usize], text: String, element: Option<usize>) {
    let to = match *targets {
        [] => return,
        [only] => only,
        _ => sketch.graph.add(sketch.graph.nodes[from].parent, Node::new(Shape::Bar, "")),
    };
    match element {
        Some(element) => sketch.connect(element, from, to, text),
        None => drop(sketch.graph.connect(from, to, text, Tags::new())),
    }
    for &target in targets.iter().filter(|_| targets.len() > 1) {
        sketch.graph.connect(to, target, String::new(), element.map(tags_of).unwrap_or_default());
    }
}

fn node_of(sketch: &Sketch, state: usize) -> Node {
    let shape = match sketch.word(state) {
        "parallel" => Shape::Orthogonal,
        "final" => Shape::Final,
        "history" => Shape::History { is_deep: sketch.value(state, "type") == Some("deep") },
        _ => Shape::Rounded,
    };
    let invoked =
        |invoke| format!("invoke {}", sketch.value(invoke, "src").or(sketch.value(invoke, "id")).unwrap_or("a chart"));
    let activities: Vec<String> = sketch.children_named(state, "invoke").into_iter().map(invoked).collect();
    let handler = |word| effects(sketch, sketch.children_named(state, word));
    let behaviours = [("entry", handler("onentry")), ("do", activities.join("; ")), ("exit", handler("onexit"))];
    let deferred = sketch.value(state, "ev:defer").unwrap_or_default().split_whitespace();
    let lines = behaviours.into_iter().chain(deferred.map(|event| (event, "defer".to_owned())));
    let notes = lines.filter(|line| !line.1.is_empty()).map(|(when, effect)| (label(when, None, &effect), Tags::new()));
    let id = sketch.value(state, "id").unwrap_or("(no name)");
    Node { notes: notes.collect(), ..Node::new(shape, id) }.tagged("state", id)
}

fn label_of(sketch: &Sketch, transition: usize) -> String {
    let value = |name| sketch.value(transition, name);
    let trigger = match value("ev:after") {
        Some(delay) => format!("after({delay}){}", if value("ev:pause") == Some("true") { " {pauses}" } else { "" }),
        None => value("event").unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(", "),
    };
    label(&trigger, value("cond"), &effects(sketch, [transition]))
}
