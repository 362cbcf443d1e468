//! Activities as the bodies of an `<atomic>`'s functions.

use std::sync::Arc;

use evtick_script::Expression;
use evtick_statecharts::behaviour::{self, Code, Step};

use super::{Emit, Formula, Next};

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
