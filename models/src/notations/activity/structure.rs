//! What diagrams and checks need to know of an activity.

use std::sync::Arc;

use evtick_runtime::{End, PartId, Place};

use crate::notations::composite::{Code, FlowDefinition, NodeDefinition, NodeKind};

/// An activity as it was built for its arguments. The model's interface has it attached.
#[derive(Debug)]
pub struct Activity {
    pub(super) place: Place,
    pub(super) nodes: Vec<Node>,
    pub(super) flows: Vec<Flow>,
    pub(super) backend: evtick_script::Backend,
}

impl Activity {
    /// The place of the root element.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// The nodes, with each member of an array by itself. The coupled model's other parts are `<part>`s.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The flows, with one for each member where an end is an array.
    pub fn flows(&self) -> &[Flow] {
        &self.flows
    }

    /// What runs the nodes' expressions.
    pub fn backend(&self) -> &evtick_script::Backend {
        &self.backend
    }
}

fn text(code: &Option<Code>) -> Option<&str> {
    code.as_ref().map(|code| code.text.as_str())
}

/// A node of an [`Activity`].
#[derive(Debug)]
pub struct Node {
    pub(super) part: PartId,
    pub(super) definition: Arc<NodeDefinition>,
}

impl Node {
    /// The part of the coupled model that it is.
    pub fn part(&self) -> PartId {
        self.part
    }

    /// Its kind.
    pub fn kind(&self) -> NodeKind {
        self.definition.kind
    }

    /// Where it is declared.
    pub fn place(&self) -> &Place {
        &self.definition.place
    }

    /// The expression for its service time.
    pub fn time(&self) -> Option<&str> {
        text(&self.definition.time)
    }

    /// The expression for its number of waiting places.
    pub fn queue(&self) -> Option<&str> {
        text(&self.definition.queue)
    }

    /// The expression for the token that it sends.
    pub fn result(&self) -> Option<&str> {
        text(&self.definition.result)
    }

    /// The expression by which it matches tokens.
    pub fn key(&self) -> Option<&str> {
        text(&self.definition.key)
    }

    /// Whether it is a decision that picks a free flow.
    pub fn picks_free(&self) -> bool {
        self.definition.picks_free
    }
}

/// A flow of an [`Activity`].
#[derive(Debug)]
pub struct Flow {
    pub(super) from: End,
    pub(super) to: End,
    pub(super) definition: Arc<FlowDefinition>,
}

impl Flow {
    /// Where it starts.
    pub fn from(&self) -> End {
        self.from
    }

    /// Where it ends.
    pub fn to(&self) -> End {
        self.to
    }

    /// Where it is declared.
    pub fn place(&self) -> &Place {
        &self.definition.place
    }

    /// Its guard, which may be `else`.
    pub fn when(&self) -> Option<&str> {
        self.definition.when.text()
    }

    /// The expression for its chance, which may be `else`.
    pub fn chance(&self) -> Option<&str> {
        self.definition.chance.text()
    }

    /// The expression for the flow that its tokens free.
    pub fn frees(&self) -> Option<&str> {
        text(&self.definition.frees)
    }

    /// The expression for the token that it carries.
    pub fn value(&self) -> Option<&str> {
        text(&self.definition.value)
    }
}
