//! A coupled or activity document as it was read, before it has arguments.

use std::sync::Arc;

use evtick_runtime::{Formalism, Interface, Name, Place, Value, ValueType};
use evtick_script::{Program, Variable};

use super::code::Code;
use super::part::{Origin, Role};
use super::translation::TranslationCode;
use super::{FlowDefinition, NodeDefinition, TokenCode};

/// The default of a `<param>`, or the value of a `<with>`.
pub(crate) enum Given {
    Code(Code),
    /// What the file holds that is named at this place.
    Data(Value, Place),
}

impl Given {
    pub(super) fn place(&self) -> &Place {
        match self {
            Given::Code(Code { place, .. }) | Given::Data(_, place) => place,
        }
    }

    /// Whether each member of an array needs a value of its own.
    pub(super) fn varies(&self) -> bool {
        matches!(self, Given::Code(code) if code.reads_index || code.draws)
    }
}

pub(crate) struct Parameter {
    pub(super) name: Name,
    pub(super) variable: Variable,
    pub(super) default: Option<Given>,
    /// Whether it has a default that could not be read.
    pub(super) is_faulty: bool,
    pub(super) value_type: Option<ValueType>,
    pub(super) place: Place,
}

pub(crate) enum Statement {
    /// A position in [`Blueprint::members`].
    Member(usize),
    /// A position in [`Blueprint::connects`].
    Connect(usize),
    /// `counter` is a position in [`Blueprint::counters`].
    For {
        counter: usize,
        from: Option<Code>,
        below: Code,
        body: Vec<Statement>,
    },
    /// `item` and `position` are positions in [`Blueprint::counters`].
    ForIn {
        item: usize,
        position: Option<usize>,
        list: Code,
        body: Vec<Statement>,
    },
    If {
        condition: Code,
        body: Vec<Statement>,
    },
}

/// A `<part>`, or a node of an activity.
pub(crate) struct Member {
    pub(crate) name: Name,
    /// For `name="cpu[i]"`.
    pub(super) index: Option<Code>,
    pub(super) count: Option<Code>,
    pub(crate) place: Place,
    pub(crate) kind: MemberKind,
}

pub(crate) enum MemberKind {
    Part(PartDefinition),
    Node(Arc<NodeDefinition>),
    /// Its declaration has errors, so nothing that refers to it is checked.
    Faulty,
}

pub(crate) struct PartDefinition {
    pub(crate) origin: Origin,
    pub(crate) arguments: Vec<With>,
    /// Its `outputs`, `host` and `assume` are read when the part is made.
    pub(crate) element: evtick_xml::Element,
    /// Whether it is an array that is never wired by name.
    pub(crate) is_explicit: bool,
}

pub(crate) struct With {
    pub(crate) name: Name,
    pub(super) value: Given,
    pub(crate) place: Place,
}

/// One end of a `<connect>` or `<flow>`: `port`, `part.port` or `node`, the last two perhaps with an index.
pub(crate) struct EndPattern {
    pub(crate) member: Option<Name>,
    pub(crate) index: Option<Code>,
    /// In place of `index`, the code of one that is worked out for each message.
    pub(super) address: Option<String>,
    pub(crate) port: Option<Name>,
    /// For `out[i]`, where `port` is `out`.
    pub(super) port_index: Option<Code>,
    pub(crate) place: Place,
}

/// A `<connect>` or `<flow>`.
pub(crate) struct Connect {
    pub(crate) from: EndPattern,
    pub(crate) to: EndPattern,
    pub(crate) place: Place,
    pub(crate) flow: Option<Arc<FlowDefinition>>,
    pub(crate) translation: Option<Arc<TranslationCode>>,
}

pub(crate) struct Blueprint {
    pub(crate) interface: Arc<Interface>,
    pub(crate) place: Place,
    pub(super) parameters: Vec<Parameter>,
    pub(super) parameter_names: Vec<Name>,
    pub(super) statements: Vec<Statement>,
    pub(crate) members: Vec<Member>,
    pub(crate) connects: Vec<Connect>,
    /// The arrays that are addressed but not declared, so that all their members must join.
    pub(crate) undeclared: Vec<(Name, Place)>,
    /// Whether any of its expressions draws random numbers.
    pub(crate) has_chance: bool,
    /// Whether any of them may change a parameter.
    pub(super) has_side_effects: bool,
    /// The expressions that shape the model.
    pub(super) program: Arc<Program>,
    /// The loop variables, one for each name.
    pub(super) counters: Vec<Variable>,
    pub(super) index: Variable,
    pub(crate) is_wired_by_name: bool,
    pub(crate) formalism: Formalism,
    /// Parts, or members of arrays.
    pub(crate) select: Vec<EndPattern>,
    /// An activity's expressions about tokens.
    pub(crate) tokens: Option<Arc<TokenCode>>,
}

impl Blueprint {
    pub(crate) fn parameter_names(&self) -> &[Name] {
        &self.parameter_names
    }

    /// The definition of a member that a plan has made a request for.
    pub(crate) fn part(&self, member: usize) -> &PartDefinition {
        match &self.members[member].kind {
            MemberKind::Part(part) => part,
            MemberKind::Node(_) | MemberKind::Faulty => unreachable!("only parts are requested"),
        }
    }

    /// The role of its parts when it has the role `own`.
    pub(crate) fn role_of_parts(&self, own: Role) -> Role {
        match &self.tokens {
            Some(tokens) if own == Role::Discardable || (own == Role::Part && tokens.has_final) => Role::Discardable,
            _ => Role::Part,
        }
    }
}
