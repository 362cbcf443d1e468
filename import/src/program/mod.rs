//! Action code as ECMAScript: the variables and functions of one chart, and what it sends and takes.

mod body;
mod calls;
mod expressions;
mod flowchart;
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

use std::collections::{BTreeMap, HashMap, HashSet};

use evtick_runtime::Place;

use self::body::Body;
pub(crate) use self::flowchart::waits;
pub(crate) use self::js::{block, quote, record};
pub(crate) use self::objects::opposite;
use self::routines::{Routine, Stub};
pub(crate) use self::traffic::{Accepted, Address, Existence, Resident, Sent, Setting, Traffic};
pub(crate) use self::variables::Variable;
use crate::label;
use crate::names::Names;
use crate::output::Tag;
use crate::report::Report;
use crate::uml::{Code, Event, Type};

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

pub(crate) struct Program<'a> {
    pub(crate) setting: &'a Setting<'a>,
    pub(crate) report: &'a mut Report,
    pub(crate) variables: Vec<Variable>,
    pub(crate) traffic: Traffic,
    /// The events of the whole machine, whose data an entry or exit behaviour may read.
    pub(crate) events: Vec<Event>,
    /// Statements that run before the first state is entered.
    pub(crate) preamble: Vec<String>,
    /// Whether the code goes into an `<activity>`, which has no functions.
    pub(crate) is_activity: bool,
    /// The name in ECMAScript and the type of each variable, by its name in the model.
    globals: HashMap<String, (String, Type)>,
    names: Names,
    /// The names of all local variables, which no function may have.
    local_names: HashSet<String>,
    routines: HashMap<Routine, String>,
    unwritten: Vec<Routine>,
    functions: Vec<String>,
    stubs: BTreeMap<String, Stub>,
    /// The classes that this object makes objects of, and those whose instances a body asks for at a place.
    made: HashSet<usize>,
    extents: Vec<(usize, Place, Place)>,
}

impl<'a> Program<'a> {
    pub(crate) fn new(setting: &'a Setting<'a>, report: &'a mut Report) -> Program<'a> {
        let mut program = Program {
            setting,
            report,
            variables: Vec::new(),
            traffic: Traffic::default(),
            events: Vec::new(),
            preamble: Vec::new(),
            is_activity: false,
            globals: HashMap::new(),
            names: Names::default(),
            local_names: HashSet::new(),
            routines: HashMap::new(),
            unwritten: Vec::new(),
            functions: Vec::new(),
            stubs: BTreeMap::new(),
            made: HashSet::new(),
            extents: Vec::new(),
        };
        program.declare_attributes();
        program
    }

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
