//! Behaviours as text or as flowcharts, with their types and the events that trigger them.

use std::rc::Rc;

use evtick_runtime::Place;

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
