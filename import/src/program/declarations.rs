//! What a chart's code declares, as it is gathered: variables, functions and stubs.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use evtick_runtime::Place;

use super::traffic::{Setting, Traffic};
use crate::names::Names;
use crate::report::Report;
use crate::uml::{Event, Type};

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
    pub(super) globals: HashMap<String, (String, Type)>,
    pub(super) names: Names,
    /// The names of all local variables, which no function may have.
    pub(super) local_names: HashSet<String>,
    pub(super) routines: HashMap<Routine, String>,
    pub(super) unwritten: Vec<Routine>,
    pub(super) functions: Vec<String>,
    pub(super) stubs: BTreeMap<String, Stub>,
    /// The classes that this object makes objects of, and those whose instances a body asks for at a place.
    pub(super) made: HashSet<usize>,
    pub(super) extents: Vec<(usize, Place, Place)>,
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
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Routine {
    /// The method of an operation of the chart's own object.
    Own(usize),
    /// A static operation or, with the object as its first parameter, one of a passive class.
    Operation(usize),
    /// Calls the method that the object's class has for an operation.
    Dispatch(usize),
    /// Makes a passive object of a class, with a constructor.
    Maker(usize, Option<usize>),
    /// Makes an active object of a class.
    Creator(usize),
    Destroyer(usize),
}

/// A function that logs its calls.
pub(super) struct Stub {
    pub(super) function: String,
    /// The calls as they are written.
    pub(super) calls: BTreeSet<String>,
}

pub(crate) struct Variable {
    pub(crate) name: String,
    pub(crate) default: String,
    pub(crate) place: Place,
    /// Whether it stands for something that the file leaves open, so that an input may set it.
    pub(crate) is_open: bool,
}
