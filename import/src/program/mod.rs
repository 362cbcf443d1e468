//! Action code as ECMAScript: the variables and functions of one chart, and what it sends and takes.

mod accepting;
mod body;
mod calls;
mod declarations;
mod expressions;
mod flowchart;
mod identifiers;
mod js;
mod library;
mod messages;
mod names;
mod objects;
mod routines;
mod sequences;
mod statements;
pub(crate) mod support;
mod traffic;
mod uses;
mod variables;

use self::body::Body;
pub(crate) use self::declarations::Program;
pub(crate) use self::flowchart::waits;
pub(crate) use self::js::{block, quote, record};
pub(crate) use self::objects::opposite;
pub(crate) use self::traffic::{Accepted, Address, Existence, Resident, Sent, Setting, Traffic};
use crate::label;
use crate::output::Tag;
use crate::uml::{Code, Event};

/// An expression, and the code that it stands in for.
#[derive(Clone)]
pub(crate) struct Expression {
    pub(crate) text: String,
    pub(crate) original: Option<Tag>,
}

impl From<String> for Expression {
    fn from(text: String) -> Expression {
        Expression { text, original: None }
    }
}

impl<'a> Program<'a> {
    /// `events` are those that trigger its transition.
    pub(crate) fn guard(&mut self, code: &Code, events: &[Event]) -> Expression {
        Body::new(self, code, events).guard()
    }

    /// A time in seconds.
    pub(crate) fn time(&mut self, code: &Code) -> Expression {
        match label::seconds(&code.text) {
            Some(seconds) => seconds.into(),
            None => Body::new(self, code, &[]).time(),
        }
    }

    /// The code as an expression that changes nothing and needs nothing unknown, if it is one.
    pub(crate) fn result(&mut self, code: &Code) -> Option<String> {
        Body::new(self, code, &[]).result()
    }

    /// Executable content of SCXML.
    pub(crate) fn effect(&mut self, code: &Code, events: &[Event]) -> Vec<Tag> {
        Body::new(self, code, events).effect()
    }

    /// The statement that starts an activity as the execution `run`.
    pub(crate) fn start(&mut self, activity: &Code, run: &str, is_whole_model: bool) -> String {
        Body::new(self, activity, &[]).start(run, is_whole_model)
    }
}
