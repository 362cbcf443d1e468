//! The parts of an `<atomic>`: declarations, functions and their cases.

use evtick_runtime::Place;

use super::activity::{self, Action, Body};
use super::formula::{Emit, Formula, Next};
use super::order::Turn;

/// One of the five functions of the tuple.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FunctionKind {
    /// δext.
    External,
    /// δint.
    Internal,
    /// δcon.
    Confluent,
    /// λ.
    Output,
    /// ta.
    Advance,
}

impl FunctionKind {
    /// All five, in the order of the tuple.
    pub const ALL: [FunctionKind; 5] = [Self::External, Self::Internal, Self::Confluent, Self::Output, Self::Advance];

    /// The name of its element.
    pub fn as_str(self) -> &'static str {
        ["external", "internal", "confluent", "output", "advance"][self as usize]
    }

    /// The names that it is applied with, beside the state.
    pub(crate) fn arguments(self) -> &'static [&'static str] {
        match self {
            Self::External => &["e", "bag", "port", "value"],
            Self::Confluent => &["e", "bag"],
            _ => &[],
        }
    }

    pub(super) fn is_transition(self) -> bool {
        !matches!(self, Self::Output | Self::Advance)
    }
}

/// A function of the tuple.
#[derive(Debug)]
#[non_exhaustive]
pub struct Function {
    /// Which one it is.
    pub kind: FunctionKind,
    /// Where it is written.
    pub place: Place,
    /// Its cases. The first whose condition holds applies. An activity counts as one empty case that always does.
    pub cases: Vec<Case>,
    pub(crate) body: Option<Body>,
}

impl Function {
    /// Whether it is written as an activity.
    pub fn is_activity(&self) -> bool {
        self.body.is_some()
    }

    pub(crate) fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let nodes = self.body.iter().flat_map(Body::nodes);
        self.cases.iter().flat_map(Case::formulas).chain(nodes.flat_map(|(node, _)| activity::formulas(node)))
    }

    pub(super) fn actions(&self) -> impl Iterator<Item = &Action> {
        self.body.iter().flat_map(Body::actions)
    }

    pub(crate) fn assignments(&self) -> impl Iterator<Item = &Next> {
        let actions = self.actions().filter(|_| self.kind.is_transition());
        self.cases.iter().flat_map(|case| &case.next).chain(actions.filter_map(Action::assignment))
    }

    pub(super) fn advances(&self) -> impl Iterator<Item = &Formula> {
        let actions =
            self.actions().filter(|action| self.kind == FunctionKind::Advance && matches!(action, Action::SetSigma(_)));
        self.cases.iter().filter_map(|case| case.advance.as_ref()).chain(actions.filter_map(Action::formula))
    }
}

/// One line of a function.
#[derive(Debug)]
#[non_exhaustive]
pub struct Case {
    /// Its number in [`Event::Fired`](evtick_runtime::Event::Fired): its position in the document, from 0.
    pub number: u32,
    /// The function that it belongs to.
    pub function: FunctionKind,
    /// Where it is written.
    pub place: Place,
    /// Its condition; it always holds if there is none.
    pub when: Option<Formula>,
    /// The variables that a transition function changes.
    pub next: Vec<Next>,
    /// What the output function sends.
    pub emit: Vec<Emit>,
    /// The value of the time advance.
    pub advance: Option<Formula>,
    pub(super) order: Vec<Turn>,
}

impl Case {
    pub(super) fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.when.iter().chain(self.results())
    }

    /// Its formulas but for the condition.
    pub(super) fn results(&self) -> impl Iterator<Item = &Formula> {
        let sent = self.emit.iter().flat_map(|emit| &emit.value);
        self.next.iter().map(|next| &next.value).chain(sent).chain(&self.advance)
    }

    pub(crate) fn next_of(&self, variable: &str) -> Option<&Formula> {
        self.next.iter().find(|next| next.variable == variable).map(|next| &next.value)
    }
}
