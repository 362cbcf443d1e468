//! Activities that take no model time: the body of an atomic's function, or the effect of a chart's transition.
//!
//! This module reads, validates and walks the graph. What an expression or an effect compiles to is up to the
//! document around it, through its [`Dialect`].

mod flows;
mod read;
mod token;

use evtick_runtime::{Diagnostic, Name, NameMap, Place, Result, Value};
use evtick_script::{Expression, ProgramBuilder, Variable};
use evtick_xml::{Attribute, Element};
use rustc_hash::{FxHashMap, FxHashSet};

pub use token::Token;

/// How deep expansion regions may nest in one activity.
pub(crate) const MAX_REGION_DEPTH: usize = 16;

/// The actions that do something outside the activity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EffectKind {
    /// `<set-state var value>`.
    SetState,
    /// `<set-sigma value>`.
    SetSigma,
    /// `<make-content port value?>`.
    MakeContent,
}

/// How a kind of document compiles what its activities contain.
pub trait Dialect {
    /// A compiled expression.
    type Formula: Code;
    /// A compiled effect.
    type Effect;

    /// Where the code goes.
    fn builder(&mut self) -> &mut ProgramBuilder;
    /// Adds an error or a warning.
    fn report(&mut self, diagnostic: Diagnostic);
    /// Compiles a guard, or the name of a variable that is read.
    fn formula(&mut self, attribute: &Attribute) -> Self::Formula;
    /// Compiles an action, or reports why it cannot.
    fn effect(&mut self, kind: EffectKind, element: &Element) -> Option<Self::Effect>;
    /// Fails unless this is a state variable.
    fn require_variable(&self, name: &str) -> Result<()>;
    /// Fails unless this is an input port.
    fn require_input(&self, port: Name) -> Result<()>;
    /// Whether the document has a variable or parameter of this name.
    fn declares(&self, name: &str) -> bool;
}

/// A compiled expression, which a [`Machine`](evtick_script::Machine) can evaluate.
pub trait Code {
    /// Its handle.
    fn code(&self) -> Expression;
}

impl Code for Expression {
    fn code(&self) -> Expression {
        *self
    }
}

/// The activities of one document.
#[derive(Debug)]
pub struct Activities<F, E> {
    activities: Vec<Activity>,
    by_name: FxHashMap<String, usize>,
    nodes: Vec<Node<F, E>>,
    pins: Vec<Pin>,
    reads_bag: bool,
    /// The slots of `port` and `value`, if there is an expansion region.
    message: Option<(Variable, Variable)>,
    /// The names of ports as values, so that a region need not make one for each message.
    port_texts: NameMap<Value>,
}

/// One activity.
#[derive(Debug)]
pub struct Activity {
    /// Its name. One that is written inside a function may go by that function's.
    pub name: Name,
    /// The positions of its nodes, in the order written.
    pub nodes: std::ops::Range<usize>,
    /// Where it is written.
    pub place: Place,
    /// The node that its token starts at.
    pub start: Option<usize>,
}

/// A name under which an action passes a value to later ones.
#[derive(Clone, Copy, Debug)]
pub struct Pin {
    /// The name.
    pub name: Name,
    slot: Variable,
}

/// An action or a control node.
#[derive(Debug)]
pub struct Node<F, E> {
    /// Its name, if it has one.
    pub name: Option<Name>,
    /// Where it is written.
    pub place: Place,
    /// What it does.
    pub step: Step<F, E>,
    /// Where the token goes next, unless this is a decision. Without a node, its flow ends.
    pub next: Option<usize>,
}

/// What a node does.
#[derive(Debug)]
pub enum Step<F, E> {
    /// Nothing: an initial node, a merge or a flow-final node.
    Pass,
    /// Ends the activity, also from inside a region.
    Final,
    /// Takes the first flow whose guard holds. One without a guard comes last.
    Decision(Vec<(Option<F>, usize)>),
    /// Runs the nodes from `start` once for each message of the bag, or each on `port`.
    Expansion {
        /// The only port that counts.
        port: Option<Name>,
        /// The first node inside.
        start: Option<usize>,
    },
    /// Runs the activity of this number.
    Call(usize),
    /// Puts a state variable on a pin.
    ReadState(Pin, F),
    /// Puts a message's value on a pin: the region's own message or else the bag's first, if it is on the port.
    ReadValueOnPort(Pin, Option<Name>),
    /// Does something to the model.
    Effect(E),
}

impl<F, E> Step<F, E> {
    /// The pin that it writes.
    pub fn pin(&self) -> Option<Pin> {
        if let Step::ReadState(pin, _) | Step::ReadValueOnPort(pin, _) = self { Some(*pin) } else { None }
    }

    /// The guards of a decision.
    pub fn guards(&self) -> impl Iterator<Item = &F> {
        let flows = if let Step::Decision(flows) = self { &flows[..] } else { &[] };
        flows.iter().filter_map(|(guard, _)| guard.as_ref())
    }
}

impl<F, E> Activities<F, E> {
    /// The activities, in the order that their elements were given.
    pub fn activities(&self) -> &[Activity] {
        &self.activities
    }

    /// The nodes of all the activities.
    pub fn nodes(&self) -> &[Node<F, E>] {
        &self.nodes
    }

    /// Whether any node looks at the bag.
    pub(crate) fn reads_bag(&self) -> bool {
        self.reads_bag
    }

    /// The number of the activity that `attribute` names.
    pub fn find(&self, attribute: &Attribute) -> Result<usize> {
        let name = attribute.value().trim();
        self.by_name.get(name).copied().ok_or_else(|| {
            let known =
                self.activities.iter().map(|it| it.name).filter(|name| self.by_name.contains_key(name.as_str()));
            Diagnostic::error(format!("there is no activity `{name}`")).at(attribute.place()).suggest(name, known)
        })
    }

    /// The nodes that a token can reach from the start of an activity, each with whether it is then in a region.
    ///
    /// `holds` gives the truth of a guard where that is known.
    pub fn reach(&self, activity: usize, holds: impl Fn(&F) -> Option<bool>) -> Vec<(usize, bool)> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut waiting = vec![(self.activities[activity].start, false)];
        while let Some((position, in_region)) = waiting.pop() {
            let Some(position) = position.filter(|&position| seen.insert((position, in_region))) else { continue };
            found.push((position, in_region));
            waiting.push((self.nodes[position].next, in_region));
            match &self.nodes[position].step {
                Step::Expansion { start, .. } => waiting.push((*start, true)),
                Step::Call(callee) => waiting.push((self.activities[*callee].start, in_region)),
                Step::Decision(flows) => {
                    for (guard, target) in flows {
                        let truth = guard.as_ref().map_or(Some(true), &holds);
                        waiting.push(((truth != Some(false)).then_some(*target), in_region));
                        if truth == Some(true) {
                            break;
                        }
                    }
                }
                _ => {}
            }
        }
        found.sort_unstable();
        found
    }
}
