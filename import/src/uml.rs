//! UML's state machines and activities, whichever notation they were read from.

use std::rc::Rc;

use evtick_runtime::{Diagnostic, Place, Result};

use crate::MAX_ELEMENTS;

/// As much of a type as decides how code is translated.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Type {
    #[default]
    Unknown,
    Integer,
    Real,
    Boolean,
    Text,
    /// The number of a classifier.
    Of(usize),
    Many(Box<Type>),
    /// A type that the file only names.
    Foreign,
    /// Something of ECMAScript's own, such as `Math`, whose members are taken as they are.
    Native,
}

impl Type {
    /// The primitive type that UML or a programming language calls so.
    pub(crate) fn primitive(name: &str) -> Option<Type> {
        let name = name.to_ascii_lowercase();
        let stem = name.trim_start_matches("unsigned ").trim_end_matches("_t").trim_end_matches(char::is_numeric);
        Some(match stem {
            "int" | "uint" | "integer" | "long" | "short" | "byte" | "unsigned" | "size" | "natural" | "u" | "i"
            | "unlimitednatural" | "eint" | "elong" | "long long" => Type::Integer,
            "real" | "float" | "double" | "number" | "f" | "edouble" | "efloat" => Type::Real,
            "bool" | "boolean" | "eboolean" => Type::Boolean,
            "string" | "str" | "char" | "estring" => Type::Text,
            _ => return None,
        })
    }

    pub(crate) fn many(self) -> Type {
        if matches!(self, Type::Many(_)) { self } else { Type::Many(self.into()) }
    }

    /// That of one of its values.
    pub(crate) fn single(&self) -> &Type {
        if let Type::Many(element) = self { element } else { self }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub(crate) name: String,
    pub(crate) of: Type,
    pub(crate) is_input: bool,
    pub(crate) is_output: bool,
    pub(crate) is_returned: bool,
    pub(crate) default: Option<Code>,
}

impl Parameter {
    pub(crate) fn input(name: &str, of: Type) -> Parameter {
        Parameter { name: name.to_owned(), of, is_input: true, is_output: false, is_returned: false, default: None }
    }
}

/// The language of a value that the file gives as a string.
pub(crate) const STRING: &str = "string";

/// The language of a value that the file gives by a reference to a literal.
pub(crate) const LITERAL: &str = "literal";

/// A guard, an effect or a value, as its author wrote it.
#[derive(Clone, Debug)]
pub(crate) struct Code {
    pub(crate) text: String,
    pub(crate) language: Option<String>,
    pub(crate) place: Place,
    /// Those of the behaviour that it is the body of.
    pub(crate) parameters: Vec<Parameter>,
    /// If the behaviour is an activity. The text is then its name.
    pub(crate) flowchart: Option<Rc<Flowchart>>,
}

impl Code {
    /// `None` if the text is blank.
    pub(crate) fn new(text: &str, place: &Place) -> Option<Code> {
        (!text.trim().is_empty()).then(|| Code::of(text, place))
    }

    pub(crate) fn of(text: &str, place: &Place) -> Code {
        let text = text.trim().replace("\r\n", "\n");
        Code { text, language: None, place: place.clone(), parameters: Vec::new(), flowchart: None }
    }

    pub(crate) fn alf(text: &str, place: &Place) -> Code {
        Code { language: Some("Alf".to_owned()), ..Code::of(text, place) }
    }

    /// Whether it names a literal of an enumeration, which the file gives by a reference.
    pub(crate) fn is_literal_name(&self) -> bool {
        self.language.as_deref() == Some(LITERAL)
    }

    /// The line of the file that holds an offset in the text, if the text stands there line for line.
    pub(crate) fn place_of(&self, offset: usize) -> Place {
        let (source, bytes) = (self.place.source(), self.place.bytes());
        let written = source.text()[bytes.clone()].trim_start();
        let mut lines = written.split_inclusive('\n');
        let before: usize = lines.by_ref().take(self.text[..offset].matches('\n').count()).map(str::len).sum();
        match lines.next().filter(|_| written.contains('\n')) {
            Some(line) => {
                let start = bytes.end - written.len() + before + line.len() - line.trim_start().len();
                source.place(start..start + line.trim().trim_end_matches("&#xD;").len())
            }
            None => self.place.clone(),
        }
    }

    pub(crate) fn is_else(&self) -> bool {
        self.text.trim_matches(['[', ']', ' ']).eq_ignore_ascii_case("else")
    }
}

/// A signal or a call, by its name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Event {
    pub(crate) name: String,
    /// The only port by which it is taken.
    pub(crate) port: Option<String>,
    /// What a label has in brackets after the name.
    pub(crate) arguments: Vec<String>,
    /// Whether the argument is the value that the event must have, and not a name for that.
    pub(crate) is_matched: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Trigger {
    Event(Event),
    Any,
    After(Code),
    At(Code),
    /// A change event: the condition has come to hold.
    When(Code),
}

impl Trigger {
    pub(crate) fn event(name: &str) -> Trigger {
        Trigger::Event(Event { name: name.to_owned(), ..Event::default() })
    }

    pub(crate) fn is_same(&self, other: &Trigger) -> bool {
        use Trigger::{After, Any, At, Event, When};
        match (self, other) {
            (Event(one), Event(other)) => one == other,
            (After(one), After(other)) | (At(one), At(other)) | (When(one), When(other)) => one.text == other.text,
            (one, other) => matches!((one, other), (Any, Any)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    State,
    Region,
    Final,
    Initial,
    Choice,
    Junction,
    Fork,
    Join,
    EntryPoint,
    ExitPoint,
    Terminate,
    ShallowHistory,
    DeepHistory,
}

impl Kind {
    /// What messages call it.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Kind::State => "state",
            Kind::Region => "region",
            Kind::Final => "final state",
            Kind::Initial => "initial pseudostate",
            Kind::Choice => "choice",
            Kind::Junction => "junction",
            Kind::Fork => "fork",
            Kind::Join => "join",
            Kind::EntryPoint => "entry point",
            Kind::ExitPoint => "exit point",
            Kind::Terminate => "terminate pseudostate",
            Kind::ShallowHistory | Kind::DeepHistory => "history",
        }
    }

    pub(crate) fn is_history(self) -> bool {
        matches!(self, Kind::ShallowHistory | Kind::DeepHistory)
    }
}

/// A state, a pseudostate or a region. A state holds regions, and entry and exit points; a region holds the rest.
#[derive(Debug)]
pub(crate) struct Vertex {
    pub(crate) kind: Kind,
    pub(crate) name: String,
    pub(crate) parent: Option<usize>,
    pub(crate) children: Vec<usize>,
    pub(crate) entry: Vec<Code>,
    pub(crate) activity: Vec<Code>,
    pub(crate) exit: Vec<Code>,
    pub(crate) defers: Vec<String>,
    /// Its title and other prose.
    pub(crate) notes: Vec<String>,
    pub(crate) place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TransitionKind {
    External,
    Local,
    Internal,
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub(crate) source: usize,
    pub(crate) target: usize,
    pub(crate) kind: TransitionKind,
    pub(crate) triggers: Vec<Trigger>,
    pub(crate) guard: Option<Code>,
    pub(crate) effect: Option<Code>,
    pub(crate) place: Place,
}

impl Transition {
    pub(crate) fn new(source: usize, target: usize, place: &Place) -> Transition {
        let (kind, place) = (TransitionKind::External, place.clone());
        Transition { source, target, kind, triggers: Vec::new(), guard: None, effect: None, place }
    }

    pub(crate) fn events(&self) -> impl Iterator<Item = &Event> {
        self.triggers.iter().filter_map(|trigger| if let Trigger::Event(event) = trigger { Some(event) } else { None })
    }
}

/// The vertex that stands for the machine itself.
pub(crate) const ROOT: usize = 0;

#[derive(Debug)]
pub(crate) struct Machine {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) transitions: Vec<Transition>,
    /// Whether it is only there to run an activity.
    pub(crate) is_activity: bool,
}

impl Machine {
    pub(crate) fn new(name: &str, place: &Place) -> Machine {
        let mut machine = Machine { vertices: Vec::new(), transitions: Vec::new(), is_activity: false };
        machine.push(Kind::State, name, None, place);
        machine
    }

    /// A machine that starts in its only state, and that state.
    pub(crate) fn with_state(name: &str, state: &str, place: &Place) -> (Machine, usize) {
        let mut machine = Machine::new(name, place);
        let region = machine.region_of(ROOT);
        let (state, initial) =
            (machine.add(Kind::State, state, region, place), machine.add(Kind::Initial, "", region, place));
        machine.transitions.push(Transition::new(initial, state, place));
        (machine, state)
    }

    pub(crate) fn add(&mut self, kind: Kind, name: &str, parent: usize, place: &Place) -> usize {
        let vertex = self.push(kind, name, Some(parent), place);
        self.vertices[parent].children.push(vertex);
        vertex
    }

    fn push(&mut self, kind: Kind, name: &str, parent: Option<usize>, place: &Place) -> usize {
        let (children, entry, activity, exit, defers, notes) = Default::default();
        let (name, place) = (name.trim().to_owned(), place.clone());
        self.vertices.push(Vertex { kind, name, parent, children, entry, activity, exit, defers, notes, place });
        self.vertices.len() - 1
    }

    pub(crate) fn check_size(&self, place: &Place) -> Result<()> {
        if self.vertices.len() + self.transitions.len() <= MAX_ELEMENTS {
            return Ok(());
        }
        Err(Diagnostic::error(format!("the state machine has more than {MAX_ELEMENTS} vertices and transitions"))
            .at(place))
    }

    pub(crate) fn move_to(&mut self, vertex: usize, parent: usize) {
        if let Some(former) = self.vertices[vertex].parent.replace(parent) {
            self.vertices[former].children.retain(|&child| child != vertex);
        }
        self.vertices[parent].children.push(vertex);
    }

    pub(crate) fn kind(&self, vertex: usize) -> Kind {
        self.vertices[vertex].kind
    }

    pub(crate) fn parent(&self, vertex: usize) -> usize {
        self.vertices[vertex].parent.unwrap_or(ROOT)
    }

    pub(crate) fn children(&self, vertex: usize, kind: Kind) -> impl DoubleEndedIterator<Item = usize> {
        self.vertices[vertex].children.iter().copied().filter(move |&child| self.kind(child) == kind)
    }

    /// The first region of a state, which is made if it has none.
    pub(crate) fn region_of(&mut self, state: usize) -> usize {
        let (first, place) = (self.children(state, Kind::Region).next(), self.vertices[state].place.clone());
        first.unwrap_or_else(|| self.add(Kind::Region, "", state, &place))
    }

    /// The vertex and all that it lies in, from the inside out.
    pub(crate) fn lineage(&self, vertex: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(vertex), |&vertex| self.vertices[vertex].parent)
    }

    /// Whether `inner` is `outer` or lies in it.
    pub(crate) fn contains(&self, outer: usize, inner: usize) -> bool {
        self.lineage(inner).any(|vertex| vertex == outer)
    }

    /// The innermost vertex that contains both.
    pub(crate) fn common(&self, one: usize, other: usize) -> usize {
        let [one, other] = [one, other].map(|vertex| self.lineage(vertex).collect::<Vec<_>>());
        one.iter().rev().zip(other.iter().rev()).take_while(|(a, b)| a == b).last().map_or(ROOT, |(&vertex, _)| vertex)
    }

    /// How messages name a vertex.
    pub(crate) fn describe(&self, vertex: usize) -> String {
        match &self.vertices[vertex] {
            Vertex { kind, name, .. } if name.is_empty() => format!("this {}", kind.word()),
            Vertex { kind, name, .. } => format!("the {} `{name}`", kind.word()),
        }
    }
}

/// An activity that runs inside one atomic: as an effect, a do-activity or a method, or because it has variables.
#[derive(Debug, Default)]
pub(crate) struct Flowchart {
    pub(crate) variables: Vec<Parameter>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) flows: Vec<Flow>,
}

#[derive(Debug)]
pub(crate) struct Node {
    pub(crate) name: String,
    pub(crate) role: Role,
    /// The pins, which are variables to the code of an action.
    pub(crate) inputs: Vec<Parameter>,
    pub(crate) outputs: Vec<Parameter>,
    pub(crate) duration: Option<Code>,
    pub(crate) place: Place,
}

#[derive(Debug)]
pub(crate) enum Role {
    Initial,
    Final,
    FlowFinal,
    /// A fork, a join or an object node, which waits for all its flows or for any, and sends on all.
    Copy {
        waits_for_all: bool,
    },
    /// A decision or a merge.
    Choose,
    /// It keeps its value for all who read it.
    Store,
    Parameter(String),
    /// One without code only logs its name.
    Action(Option<Code>),
    /// An action that calls the operation of that number, by this code.
    Call(usize, Code),
    Accept(Vec<Trigger>),
}

#[derive(Debug)]
pub(crate) struct Flow {
    /// The node at each end, and the number of its pin.
    pub(crate) from: (usize, Option<usize>),
    pub(crate) to: (usize, Option<usize>),
    /// It may read `token`.
    pub(crate) guard: Option<Code>,
    /// Whether it brings the value that a decision tests.
    pub(crate) is_decision_input: bool,
}
