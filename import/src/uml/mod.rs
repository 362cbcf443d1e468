//! UML's state machines and activities, whichever notation they were read from.

mod code;
mod machine;

pub(crate) use code::{Code, Event, Flow, Flowchart, LITERAL, Node, Parameter, Role, STRING, Trigger, Type};
pub(crate) use machine::{Kind, Machine, ROOT, Transition, TransitionKind};
