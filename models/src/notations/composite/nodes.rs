//! An activity's nodes and flows as they are written.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Name, Place};
use evtick_script::{Program, ProgramBuilder, Variable};
use evtick_xml::Element;

use super::{Code, Scope};

/// The kinds of activity node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// Does the work.
    Action,
    /// SYNC, usually with one incoming flow.
    Fork,
    /// SYNC, usually with one outgoing flow.
    Join,
    /// SELECT, usually with one incoming flow.
    Decision,
    /// SELECT, usually with one outgoing flow.
    Merge,
    /// Sends one token when it starts.
    Initial,
    /// Ends the activity.
    Final,
    /// Swallows a token.
    FlowFinal,
}

impl NodeKind {
    pub(crate) const ALL: [NodeKind; 8] = {
        use NodeKind::{Action, Decision, Final, FlowFinal, Fork, Initial, Join, Merge};
        [Action, Fork, Join, Decision, Merge, Initial, Final, FlowFinal]
    };

    /// The name of its element.
    pub fn element(self) -> &'static str {
        match self {
            NodeKind::Action => "action",
            NodeKind::Fork => "fork",
            NodeKind::Join => "join",
            NodeKind::Decision => "decision",
            NodeKind::Merge => "merge",
            NodeKind::Initial => "initial",
            NodeKind::Final => "final",
            NodeKind::FlowFinal => "flow-final",
        }
    }

    pub(crate) fn of_element(name: &str) -> Option<NodeKind> {
        NodeKind::ALL.into_iter().find(|kind| kind.element() == name)
    }

    pub(crate) fn attributes(self) -> &'static [&'static str] {
        match self {
            NodeKind::Action | NodeKind::Fork | NodeKind::Join => &["name", "count", "time", "queue", "result", "key"],
            NodeKind::Decision => &["name", "count", "time", "queue", "result", "pick"],
            NodeKind::Merge => &["name", "count", "time", "queue", "result"],
            NodeKind::Initial => &["name", "count", "time", "result"],
            NodeKind::Final | NodeKind::FlowFinal => &["name", "count"],
        }
    }

    /// Whether it waits for a token on every incoming flow, and sends on every outgoing one.
    pub(crate) fn synchronises(self) -> bool {
        matches!(self, NodeKind::Action | NodeKind::Fork | NodeKind::Join)
    }

    /// Whether it sends each token on one outgoing flow.
    pub(crate) fn selects(self) -> bool {
        matches!(self, NodeKind::Decision | NodeKind::Merge)
    }

    pub(crate) fn is_terminal(self) -> bool {
        matches!(self, NodeKind::Final | NodeKind::FlowFinal)
    }
}

#[derive(Debug)]
pub(crate) struct NodeDefinition {
    pub(crate) kind: NodeKind,
    pub(crate) time: Option<Code>,
    pub(crate) queue: Option<Code>,
    pub(crate) result: Option<Code>,
    pub(crate) key: Option<Code>,
    pub(crate) picks_free: bool,
    pub(crate) place: Place,
}

fn optional_code(element: &Element, name: &str, scope: &mut Scope) -> Option<Code> {
    scope.about_tokens(element.attribute(name)?)
}

impl NodeDefinition {
    pub(crate) fn read(element: &Element, kind: NodeKind, scope: &mut Scope) -> Option<Arc<NodeDefinition>> {
        let errors_before = scope.diagnostics.len();
        let [time, queue, result, key] =
            ["time", "queue", "result", "key"].map(|name| optional_code(element, name, scope));
        if let Some(queue) = queue.as_ref().filter(|queue| !queue.is_fixed) {
            let error =
                Diagnostic::error("`queue` is fixed for the whole run, so it sees only the parameters and `index`");
            scope.diagnostics.push(error.at(&queue.place));
        }
        let pick = element.attribute("pick");
        if let Some(pick) = pick.filter(|pick| pick.value() != "free") {
            let error = Diagnostic::error(format!("a decision cannot pick `{}`", pick.value())).at(pick.place());
            scope
                .diagnostics
                .push(error.with_help("write pick=\"free\", or leave it out to decide by `when` or `chance`"));
        }
        let place = element.place().clone();
        let definition = NodeDefinition { kind, time, queue, result, key, picks_free: pick.is_some(), place };
        (scope.diagnostics.len() == errors_before).then(|| Arc::new(definition))
    }
}

/// A flow's `when` or `chance`.
#[derive(Debug)]
pub(crate) enum Choice {
    Absent,
    Else,
    Given(Code),
}

impl Choice {
    fn read(element: &Element, name: &str, scope: &mut Scope) -> Choice {
        match element.value(name) {
            Some(text) if text.trim() == "else" => Choice::Else,
            _ => optional_code(element, name, scope).map_or(Choice::Absent, Choice::Given),
        }
    }

    pub(crate) fn text(&self) -> Option<&str> {
        match self {
            Choice::Absent => None,
            Choice::Else => Some("else"),
            Choice::Given(code) => Some(&code.text),
        }
    }

    pub(crate) fn is_written(&self) -> bool {
        !matches!(self, Choice::Absent)
    }
}

#[derive(Debug)]
pub(crate) struct FlowDefinition {
    pub(crate) when: Choice,
    pub(crate) chance: Choice,
    pub(crate) frees: Option<Code>,
    pub(crate) value: Option<Code>,
    pub(crate) place: Place,
}

impl FlowDefinition {
    pub(crate) const ATTRIBUTES: [&str; 6] = ["from", "to", "when", "chance", "frees", "value"];

    pub(crate) fn read(element: &Element, scope: &mut Scope) -> Option<Arc<FlowDefinition>> {
        let errors_before = scope.diagnostics.len();
        let [when, chance] = ["when", "chance"].map(|name| Choice::read(element, name, scope));
        let [frees, value] = ["frees", "value"].map(|name| optional_code(element, name, scope));
        let definition = FlowDefinition { when, chance, frees, value, place: element.place().clone() };
        (scope.diagnostics.len() == errors_before).then(|| Arc::new(definition))
    }
}

/// The expressions of all the nodes and flows of one document, compiled together.
pub(crate) struct TokenCode {
    pub(crate) program: Arc<Program>,
    /// In the order of the blueprint's.
    pub(crate) parameters: Vec<Variable>,
    pub(crate) counters: Vec<Variable>,
    /// Each of these is `None` if no expression reads it.
    pub(crate) token: Option<Variable>,
    pub(crate) tokens: Option<Variable>,
    pub(crate) index: Option<Variable>,
    pub(crate) has_final: bool,
}

impl TokenCode {
    pub(crate) fn new(
        mut builder: ProgramBuilder,
        parameters: &[Name],
        counters: &[String],
        has_final: bool,
    ) -> TokenCode {
        const OWN: [&str; 3] = ["token", "tokens", "index"];
        let is_shadowed =
            |name: &str| parameters.iter().any(|own| *own == name) || counters.iter().any(|own| own == name);
        let own = OWN.map(|name| (!is_shadowed(name)).then(|| (name, builder.variable(name))));
        let parameters = parameters.iter().map(|name| builder.variable(name)).collect();
        let counters = counters.iter().map(|name| builder.variable(name)).collect();
        let program = builder.build();
        let is_read = |name: &str| program.references().iter().any(|used| used.name == name);
        let [token, tokens, index] = own.map(|own| own.filter(|own| is_read(own.0)).map(|own| own.1));
        TokenCode { program, parameters, counters, token, tokens, index, has_final }
    }
}
