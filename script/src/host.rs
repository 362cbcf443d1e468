//! What a model lends to its code.

use evtick_runtime::{Context, Diagnostic, Message, Source, Text, Time, Value};
use evtick_xml::Document;

use crate::HostFunction;

/// Answers the calls of the functions declared with [`ProgramBuilder::function`](crate::ProgramBuilder::function).
pub type HostFunctions<'a> = dyn FnMut(HostFunction, &[Value]) -> Result<Value, Diagnostic> + 'a;

/// What code can see beside its variables. It is a few pointers, so make one wherever it is needed.
pub struct Host<'a, 'c> {
    pub(crate) context: &'a mut Context<'c>,
    pub(crate) surroundings: Surroundings<'a>,
}

/// A host but for its context.
#[derive(Default)]
pub(crate) struct Surroundings<'a> {
    bag: &'a [Message],
    active: &'a [u64],
    functions: Option<&'a mut HostFunctions<'a>>,
}

/// What a host or a notation does for the code that it runs.
pub trait World {
    /// The messages of the present transition.
    fn messages(&self) -> &[Message];

    /// `sim.bag`.
    fn bag(&self) -> Value {
        let entry = |message: &Message| {
            Value::object([("port", message.port.as_str().into()), ("value", message.value.clone())])
        };
        Value::list(self.messages().iter().map(entry))
    }

    /// `In()`, unless the instance keeps its states.
    fn is_active(&self, _state: usize) -> bool {
        false
    }

    /// Answers the call of a host function.
    fn call(&mut self, _function: HostFunction, _arguments: &[Value]) -> Result<Value, Diagnostic> {
        Err(Diagnostic::error("this function cannot be called here"))
    }

    /// Does what a routine's [`chore`](crate::Routine::chore) of this number stands for, for the instant `at`.
    fn chore(&mut self, _number: u32, _at: Time) {}

    /// The same for one that has a value.
    fn chore_with(&mut self, _number: u32, _at: Time, _data: Data) {}
}

impl<'a, 'c> Host<'a, 'c> {
    /// A host with the clock, path, random stream and limits of `context`, an empty bag and no active state.
    #[inline]
    pub fn new(context: &'a mut Context<'c>) -> Self {
        Host { context, surroundings: Surroundings::default() }
    }

    /// Sets what `sim.bag` shows.
    #[inline]
    #[must_use]
    pub fn with_bag(mut self, bag: &'a [Message]) -> Self {
        self.surroundings.bag = bag;
        self
    }

    /// Sets the active states for `In()`: state `n` is bit `n % 64` of word `n / 64`.
    #[inline]
    #[must_use]
    pub fn with_states(mut self, active: &'a [u64]) -> Self {
        self.surroundings.active = active;
        self
    }

    /// Sets who answers calls of host functions. An error that it returns is thrown in the code.
    #[must_use]
    pub fn with_functions(mut self, functions: &'a mut HostFunctions<'a>) -> Self {
        self.surroundings.functions = Some(functions);
        self
    }

    /// The context that it was made with.
    #[inline]
    pub fn context(&mut self) -> &mut Context<'c> {
        self.context
    }
}

impl World for Surroundings<'_> {
    fn messages(&self) -> &[Message] {
        self.bag
    }

    fn is_active(&self, state: usize) -> bool {
        self.active.get(state / 64).is_some_and(|word| word >> (state % 64) & 1 == 1)
    }

    fn call(&mut self, function: HostFunction, arguments: &[Value]) -> Result<Value, Diagnostic> {
        match &mut self.functions {
            Some(functions) => functions(function, arguments),
            None => self.bag.call(function, arguments),
        }
    }
}

impl World for &[Message] {
    fn messages(&self) -> &[Message] {
        self
    }
}

/// The data of an SCXML event or `<data>` element, which has two forms that a message lacks.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Data {
    /// `undefined`.
    #[default]
    Undefined,
    /// A JSON-like value.
    Value(Value),
    /// The text of a well-formed XML document, which code sees as a DOM.
    Xml(Text),
}

impl Data {
    /// Reads inline content or a file as SCXML does: as JSON, else as XML, else as text with its spaces normalised.
    pub fn from_content(content: &str) -> Data {
        let content = content.trim();
        if let Ok(value) = serde_json::from_str(content) {
            Data::Value(value)
        } else if content.starts_with('<') && Document::parse(&Source::new("", content)).is_ok() {
            Data::Xml(content.into())
        } else {
            Data::Value(content.split_ascii_whitespace().collect::<Vec<_>>().join(" ").into())
        }
    }

    /// It as a message: `undefined` is null, and XML is its text.
    #[inline]
    pub fn into_value(self) -> Value {
        match self {
            Data::Undefined => Value::Null,
            Data::Value(value) => value,
            Data::Xml(text) => Value::Text(text),
        }
    }
}

impl From<Value> for Data {
    #[inline]
    fn from(value: Value) -> Data {
        Data::Value(value)
    }
}

/// The fields of `_event` other than `data`. One that is `None` is `undefined`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Event<'a> {
    /// `_event.name`.
    pub name: &'a str,
    /// `_event.type`: `external`, `internal` or `platform`.
    pub kind: &'a str,
    /// `_event.sendid`.
    pub send_id: Option<&'a str>,
    /// `_event.origin`.
    pub origin: Option<&'a str>,
    /// `_event.origintype`.
    pub origin_type: Option<&'a str>,
    /// `_event.invokeid`.
    pub invoke_id: Option<&'a str>,
}

impl<'a> Event<'a> {
    pub(crate) const FIELDS: [&'static str; 6] = ["name", "type", "sendid", "origin", "origintype", "invokeid"];

    /// An event with only a name and a type.
    #[inline]
    pub fn new(name: &'a str, kind: &'a str) -> Self {
        Event { name, kind, send_id: None, origin: None, origin_type: None, invoke_id: None }
    }

    /// The values of [`Event::FIELDS`].
    pub(crate) fn fields(&self) -> [Option<&'a str>; 6] {
        [Some(self.name), Some(self.kind), self.send_id, self.origin, self.origin_type, self.invoke_id]
    }
}
