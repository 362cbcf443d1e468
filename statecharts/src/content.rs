//! Executable content.

use std::fmt;
use std::sync::Arc;

use evtick_runtime::{Keys, Name, Place, Text};
use evtick_script::{Expression, Foreach, Location, Script};
use evtick_xml::Element;

/// Actions that run in order, until one raises `error.execution`.
pub type Block = Vec<Arc<Action>>;

/// A compiled expression.
#[derive(Debug)]
#[non_exhaustive]
pub struct Code {
    /// Its source text.
    pub text: String,
    /// Where it is written.
    pub place: Place,
    pub(crate) handle: Handle,
}

/// All that it takes to evaluate a [`Code`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Handle {
    pub(crate) expression: Expression,
}

/// An attribute that is either written out or computed, such as `event` and `eventexpr`.
#[derive(Debug)]
pub enum Attribute {
    /// The value as written.
    Literal(Text),
    /// The expression for it.
    Computed(Code),
}

impl Attribute {
    /// The value, if it is written out.
    pub fn literal(&self) -> Option<&str> {
        if let Attribute::Literal(text) = self { Some(text) } else { None }
    }
}

impl fmt::Display for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Attribute::Literal(text) => f.write_str(text),
            Attribute::Computed(code) => write!(f, "({})", code.text.trim()),
        }
    }
}

/// The data of a `<send>`, `<donedata>` or `<invoke>`.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Payload {
    /// The `namelist` and the `<param>` elements.
    pub fields: Vec<(Text, Code)>,
    /// The `<content>`.
    pub content: Option<Code>,
    /// The names of the fields, if there are any and they are distinct.
    pub(crate) keys: Option<Keys>,
}

impl Payload {
    pub(crate) fn is_empty(&self) -> bool {
        self.fields.is_empty() && self.content.is_none()
    }
}

/// The delay of a `<send>`.
#[derive(Debug)]
#[non_exhaustive]
pub enum Delay {
    /// Written out; in seconds.
    Fixed(f64),
    /// A `delayexpr`.
    Computed(Code),
}

/// A `<send>` element.
#[derive(Debug)]
#[non_exhaustive]
pub struct SendAction {
    /// The event's name.
    pub event: Attribute,
    /// Its target. Without one, the chart sends to itself.
    pub target: Option<Attribute>,
    /// Its delay.
    pub delay: Option<Delay>,
    /// The `id` by which it can be cancelled.
    pub id: Option<Text>,
    /// The event's data.
    pub payload: Payload,
    pub(crate) processor: Option<Attribute>,
    pub(crate) id_location: Option<Location>,
    /// For an event that is written out.
    pub(crate) name: Option<Name>,
}

impl SendAction {
    /// Whether its target is written as `#_parent`, which for the outermost chart is an output.
    pub fn is_to_parent(&self) -> bool {
        self.target.as_ref().and_then(Attribute::literal) == Some("#_parent")
    }
}

/// An `<ev:join>` element.
#[derive(Debug)]
#[non_exhaustive]
pub struct Join {
    /// The array that the part joins.
    pub name: Name,
    /// Values for the part's parameters.
    pub arguments: Vec<(Name, Code)>,
    /// The element, which names or holds the model.
    pub element: Element,
}

/// An `<ev:observe>` or `<ev:level>` that has a key or a computed name.
#[derive(Debug)]
#[non_exhaustive]
pub struct Measure {
    /// Whether it is an `<ev:level>`.
    pub is_level: bool,
    /// Its `name` or `nameexpr`.
    pub name: Attribute,
    /// Its `key`.
    pub key: Option<Code>,
    /// Its `value`.
    pub value: Code,
    /// For a name that is written out.
    pub(crate) fixed_name: Option<Name>,
}

/// One branch of an `<if>`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Branch {
    /// Its condition. An `<else>` has none.
    pub cond: Option<Code>,
    /// What it does.
    pub content: Block,
}

/// One element of executable content. It prints in short, as a diagram shows it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Action {
    /// What it does.
    pub kind: ActionKind,
    /// Where it is written.
    pub place: Place,
}

/// The compiled parts of an [`ActionKind`], which only the interpreter can use.
#[derive(Debug)]
pub struct Compiled<T>(pub(crate) T);

/// The flag means nothing. It is part of a public type.
impl Compiled<(Script, bool)> {
    pub(crate) fn of(script: Script) -> Self {
        Compiled((script, false))
    }

    pub(crate) fn code(&self) -> Script {
        self.0.0
    }
}

/// The kinds of [`Action`], each with the attributes of its element.
#[derive(Debug)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the fields are the element's attributes")]
pub enum ActionKind {
    /// `<raise>`.
    Raise { event: Name },
    /// `<send>`.
    Send(Box<SendAction>),
    /// `<cancel>`.
    Cancel { id: Attribute },
    /// `<assign>`.
    Assign { location: String, value: Code, script: Compiled<(Script, bool)> },
    /// `<script>`.
    Script { text: String, script: Compiled<(Script, bool)> },
    /// `<log>`.
    Log { label: String, value: Option<Code> },
    /// `<if>`, with its `<elseif>` and `<else>`.
    If(Vec<Branch>),
    /// `<foreach>`.
    Foreach { array: Code, item: String, content: Block, head: Compiled<Foreach> },
    /// `<ev:sleep>`.
    Sleep { duration: Code },
    /// `<ev:emit>`.
    Emit { port: Name, value: Option<Code> },
    /// `<ev:assert>`.
    Assert { cond: Code, message: Option<String> },
    /// `<ev:stop>`.
    Stop,
    /// `<ev:observe>`.
    Observe { name: Name, value: Code },
    /// `<ev:level>`.
    Level { name: Name, value: Code },
    /// `<ev:observe>` or `<ev:level>`, with a key or a computed name.
    Measure(Box<Measure>),
    /// `<ev:reset>`.
    Reset { state: Name },
    /// `<ev:join>`.
    Join(Join),
    /// `<ev:leave>`.
    Leave { levels: usize },
    /// `<ev:call>`.
    Call { activity: Name, position: Compiled<usize> },
}

impl Action {
    /// The actions in `block` and all those nested in them, in document order.
    pub fn all_in(block: &Block) -> impl Iterator<Item = &Action> {
        let mut waiting: Vec<&Action> = block.iter().rev().map(|action| &**action).collect();
        std::iter::from_fn(move || {
            let action = waiting.pop()?;
            let nested: Vec<&Block> = match &action.kind {
                ActionKind::If(branches) => branches.iter().map(|branch| &branch.content).collect(),
                ActionKind::Foreach { content, .. } => vec![content],
                _ => Vec::new(),
            };
            waiting.extend(nested.into_iter().flatten().rev().map(|action| &**action));
            Some(action)
        })
    }
}

/// Marks the line breaks that end statements, so that the script can be shown on one line.
#[doc(hidden)]
pub fn with_semicolons(script: &str) -> String {
    script.lines().map(str::trim).filter(|line| !line.is_empty()).fold(String::new(), |shown, line| {
        let has_ended = shown.ends_with(|last: char| last.is_alphanumeric() || ")]'\"".contains(last));
        let is_new = line.starts_with(char::is_alphabetic) && (has_ended || shown.ends_with("++"));
        shown + if is_new { "; " } else { " " } + line
    })
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        let optional = |code: &Option<Code>| code.as_ref().map(|code| line(&code.text)).unwrap_or_default();
        match &self.kind {
            ActionKind::Raise { event, .. } => write!(f, "raise {event}"),
            ActionKind::Send(send) => match &send.delay {
                Some(Delay::Fixed(seconds)) => write!(f, "send {} after {seconds}s", send.event),
                Some(Delay::Computed(delay)) => write!(f, "send {} after {}", send.event, line(&delay.text)),
                None => write!(f, "send {}", send.event),
            },
            ActionKind::Cancel { id } => write!(f, "cancel {id}"),
            ActionKind::Assign { location, value, .. } => write!(f, "{location} = {}", line(&value.text)),
            ActionKind::Script { text, .. } => f.write_str(line(&with_semicolons(text)).trim_end_matches(';')),
            ActionKind::Log { label, value } => {
                write!(f, "log {}", if label.is_empty() { optional(value) } else { line(label) })
            }
            ActionKind::If(branches) => {
                write!(f, "if {} …", branches.first().map(|first| optional(&first.cond)).unwrap_or_default())
            }
            ActionKind::Foreach { array, item, .. } => write!(f, "for {item} of {} …", line(&array.text)),
            ActionKind::Sleep { duration } => write!(f, "sleep {}", line(&duration.text)),
            ActionKind::Emit { port, value: None } => write!(f, "emit {port}"),
            ActionKind::Emit { port, value } => match optional(value) {
                object if object.starts_with("({") && object.ends_with("})") => write!(f, "emit {port}{object}"),
                value => write!(f, "emit {port}({value})"),
            },
            ActionKind::Assert { cond, .. } => write!(f, "assert {}", line(&cond.text)),
            ActionKind::Stop => f.write_str("stop"),
            ActionKind::Observe { name, .. } => write!(f, "observe {name}"),
            ActionKind::Level { name, .. } => write!(f, "level {name}"),
            ActionKind::Measure(measure) => {
                write!(f, "{} {}", if measure.is_level { "level" } else { "observe" }, measure.name)?;
                measure.key.as_ref().map_or(Ok(()), |key| write!(f, "[{}]", line(&key.text)))
            }
            ActionKind::Reset { state } => write!(f, "reset {state}"),
            ActionKind::Join(join) => write!(f, "join {}", join.name),
            ActionKind::Leave { .. } => f.write_str("leave"),
            ActionKind::Call { activity, .. } => write!(f, "call {activity}"),
        }
    }
}
