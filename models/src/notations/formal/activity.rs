//! Activities as the bodies of an `<atomic>`'s functions.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Direction, Name, Place, Result};
use evtick_script::{Expression, ProgramBuilder};
use evtick_statecharts::behaviour::{self, Code, Dialect, EffectKind, Step};
use evtick_xml::{Attribute, Element};

use super::read::Reader;
use super::{Definition, Emit, Formula, Function, FunctionKind, Next, SIGMA};

pub(crate) type Activities = behaviour::Activities<Formula, Action>;
pub(crate) type Node = behaviour::Node<Formula, Action>;

/// What an activity does to its model.
#[derive(Debug)]
pub(crate) enum Action {
    SetState(Next),
    /// In a transition function it sets `sigma`, and in the time advance function the result.
    SetSigma(Sigma),
    MakeContent(Emit),
}

#[derive(Debug)]
pub(crate) enum Sigma {
    Variable(Next),
    /// The model has no such variable, so only its time advance function can use this.
    Result(Formula),
}

impl Action {
    pub(crate) fn formula(&self) -> Option<&Formula> {
        match self {
            Action::SetState(next) | Action::SetSigma(Sigma::Variable(next)) => Some(&next.value),
            Action::SetSigma(Sigma::Result(value)) => Some(value),
            Action::MakeContent(emit) => emit.value.as_ref(),
        }
    }

    pub(crate) fn assignment(&self) -> Option<&Next> {
        if let Action::SetState(next) | Action::SetSigma(Sigma::Variable(next)) = self { Some(next) } else { None }
    }
}

/// The activity that is a function's body.
#[derive(Debug)]
pub(crate) struct Body {
    pub(crate) graph: Arc<Activities>,
    pub(crate) activity: usize,
    /// The nodes that it can come to, also through calls, each with whether that is inside a region.
    reached: Vec<(usize, bool)>,
}

impl Body {
    pub(super) fn new(graph: &Arc<Activities>, activity: usize) -> Body {
        Body { graph: Arc::clone(graph), activity, reached: graph.reach(activity, |_| None) }
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = (&Node, bool)> {
        self.reached.iter().map(|&(position, in_region)| (&self.graph.nodes()[position], in_region))
    }

    /// Its activity, and those that it calls.
    pub(crate) fn activities(&self) -> impl Iterator<Item = usize> {
        let callee = |(node, _): (&Node, bool)| if let Step::Call(callee) = node.step { Some(callee) } else { None };
        self.nodes().filter_map(callee).chain([self.activity])
    }

    pub(super) fn actions(&self) -> impl Iterator<Item = &Action> {
        self.nodes().filter_map(|(node, _)| action(node))
    }
}

pub(super) fn action(node: &Node) -> Option<&Action> {
    if let Step::Effect(action) = &node.step { Some(action) } else { None }
}

pub(super) fn formulas(node: &Node) -> impl Iterator<Item = &Formula> {
    node.step.guards().chain(action(node).and_then(Action::formula))
}

impl Code for Formula {
    #[inline]
    fn code(&self) -> Expression {
        self.code
    }
}

impl Dialect for Reader<'_> {
    type Formula = Formula;
    type Effect = Action;

    fn builder(&mut self) -> &mut ProgramBuilder {
        &mut self.builder
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    fn formula(&mut self, attribute: &Attribute) -> Formula {
        Reader::formula(self, attribute)
    }

    fn effect(&mut self, kind: EffectKind, element: &Element) -> Option<Action> {
        Some(match kind {
            EffectKind::SetState => Action::SetState(self.assignment(element)?),
            EffectKind::MakeContent => Action::MakeContent(self.emit(element)?),
            EffectKind::SetSigma => {
                let value = self.keep(element.require("value")).map(|value| Reader::formula(self, value))?;
                Action::SetSigma(match self.variable(SIGMA) {
                    Ok(position) => Sigma::Variable(self.next(position, value)),
                    Err(_) => Sigma::Result(value),
                })
            }
        })
    }

    fn require_variable(&self, name: &str) -> Result<()> {
        self.variable(name).map(drop)
    }

    fn require_input(&self, port: Name) -> Result<()> {
        self.definition.interface.require_port(Direction::Input, port)
    }

    fn declares(&self, name: &str) -> bool {
        self.declared.contains_key(&Name::new(name))
    }
}

/// Each function may do only what its signature allows.
pub(super) fn check_actions(function: &Function, diagnostics: &mut Vec<Diagnostic>) {
    let kind = function.kind;
    for (node, _) in function.body.iter().flat_map(Body::nodes) {
        let problem = match (&node.step, kind) {
            (Step::Effect(Action::MakeContent(_)), FunctionKind::Output) => continue,
            (Step::Effect(Action::MakeContent(_)), _) => format!("<{}> cannot send: only <output> can", kind.as_str()),
            (Step::Effect(_), FunctionKind::Output) => "the output function cannot change the state".into(),
            (Step::Effect(Action::SetState(_)), FunctionKind::Advance) => {
                "the time advance function cannot change the state".into()
            }
            (Step::Effect(Action::SetSigma(Sigma::Result(_))), _) if kind.is_transition() => {
                "there is no variable `sigma` to set".into()
            }
            (Step::Expansion { .. } | Step::ReadValueOnPort(..), _) if kind.arguments().is_empty() => {
                format!("<{}> has no bag to read", kind.as_str())
            }
            _ => continue,
        };
        diagnostics.push(Diagnostic::error(problem).at(&node.place).with_related(&function.place, "reached from here"));
    }
}

/// The places of the activities that no function comes to.
pub(super) fn unused(definition: &Definition) -> Vec<&Place> {
    let bodies = definition.functions().filter_map(|function| function.body.as_ref());
    let used: rustc_hash::FxHashSet<usize> = bodies.flat_map(Body::activities).collect();
    let all = definition.activities.iter().flat_map(|graph| graph.activities()).enumerate();
    all.filter(|(position, _)| !used.contains(position)).map(|(_, activity)| &activity.place).collect()
}
