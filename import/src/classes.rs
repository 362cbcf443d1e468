//! The classes, signals, associations and operations that action code refers to.

use std::collections::HashSet;
use std::rc::Rc;

use evtick_runtime::Place;

use crate::report::Report;
use crate::uml::{Code, Parameter, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Class,
    Interface,
    DataType,
    Enumeration,
    Signal,
}

pub(crate) struct Classifier {
    pub(crate) sort: Sort,
    /// The names of its namespaces, and its own.
    pub(crate) path: Vec<String>,
    /// A name that ECMAScript allows, and that no other classifier has.
    pub(crate) id: String,
    /// Whether each of its objects is an atomic.
    pub(crate) is_active: bool,
    pub(crate) has_parts: bool,
    /// Itself, and then all that it inherits from or realises, the nearer first.
    pub(crate) lineage: Vec<usize>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) literals: Vec<String>,
    pub(crate) ports: Vec<Port>,
    pub(crate) place: Place,
}

impl Classifier {
    pub(crate) fn name(&self) -> &str {
        self.path.last().map_or("", String::as_str)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    pub(crate) name: String,
    pub(crate) of: Type,
    pub(crate) default: Option<Code>,
    /// The number of its values, if that is fixed and more than one.
    pub(crate) size: usize,
    pub(crate) is_static: bool,
    pub(crate) is_derived: bool,
    pub(crate) place: Place,
}

#[derive(Clone)]
pub(crate) struct Port {
    pub(crate) name: String,
    /// What the translation calls it.
    pub(crate) id: String,
    /// The number of its type.
    pub(crate) protocol: Option<usize>,
    pub(crate) place: Place,
}

/// A way from an object to others: an end of an association, or an attribute that refers to active objects.
pub(crate) struct End {
    pub(crate) name: String,
    /// A name that no other end has.
    pub(crate) id: String,
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) is_many: bool,
    /// Whether it leads to a part of a composite structure.
    pub(crate) is_part: bool,
    pub(crate) opposite: Option<usize>,
    pub(crate) association: String,
    pub(crate) place: Place,
}

/// An operation, a reception with a method, or a behaviour that can be called.
pub(crate) struct Operation {
    pub(crate) name: String,
    /// A name that no other operation has.
    pub(crate) id: String,
    /// The names of its namespaces.
    pub(crate) path: Vec<String>,
    pub(crate) owner: Option<usize>,
    pub(crate) is_static: bool,
    /// Whether a message can call it.
    pub(crate) is_receivable: bool,
    pub(crate) is_constructor: bool,
    pub(crate) is_destructor: bool,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) method: Option<Code>,
    /// What reading the method gave, which counts once the method is used.
    pub(crate) report: Rc<Report>,
    pub(crate) place: Place,
}

impl Operation {
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(|parameter| parameter.is_input)
    }

    /// What it returns, or else the first parameter that it writes.
    pub(crate) fn result(&self) -> Option<&Parameter> {
        let outputs = || self.parameters.iter().filter(|parameter| parameter.is_output);
        outputs().find(|parameter| parameter.is_returned).or_else(|| outputs().next())
    }
}

#[derive(Default)]
pub(crate) struct Classes {
    pub(crate) classifiers: Vec<Classifier>,
    pub(crate) ends: Vec<End>,
    pub(crate) operations: Vec<Operation>,
}

/// How well `written` names what has the full name `path`, seen from the namespace `context`.
fn closeness(written: &[String], path: &[String], context: &[String]) -> (usize, usize) {
    let qualifiers = written.iter().rev().zip(path.iter().rev()).take_while(|(one, other)| one == other).count();
    (qualifiers, path.iter().zip(context).take_while(|(one, other)| one == other).count())
}

impl Classes {
    /// The classifier of that name. Wrong qualifiers are forgiven, as tools let them go stale.
    pub(crate) fn find(&self, written: &[String], context: &[String], fits: impl Fn(Sort) -> bool) -> Option<usize> {
        let named = self.classifiers.iter().enumerate().rev();
        let named = named
            .filter(|(_, it)| fits(it.sort) && written.last().is_some_and(|last| last == it.name() || *last == it.id));
        let rank = |it: &Classifier| {
            let (qualifiers, shared) = closeness(written, &it.path, context);
            (qualifiers, shared, it.is_active, it.path.len())
        };
        named.max_by_key(|(_, it)| rank(it)).map(|(number, _)| number)
    }

    /// The static operation or behaviour of that name.
    pub(crate) fn find_function(&self, written: &[String], context: &[String], arguments: usize) -> Option<usize> {
        let (name, qualifiers) = written.split_last()?;
        let named = self.operations.iter().enumerate().rev();
        let named = named.filter(|(_, it)| it.is_static && (it.name == *name || it.id == *name));
        let rank = |it: &Operation| (closeness(qualifiers, &it.path, context), it.inputs().count() == arguments);
        named.max_by_key(|(_, it)| rank(it)).map(|(number, _)| number)
    }

    pub(crate) fn is_a(&self, special: usize, general: usize) -> bool {
        self.classifiers[special].lineage.contains(&general)
    }

    /// The classifier and all that inherit from it.
    pub(crate) fn family(&self, general: usize) -> impl Iterator<Item = usize> {
        (0..self.classifiers.len()).filter(move |&special| self.is_a(special, general))
    }

    /// Whether what has this type is an active object, since it or all its most special kinds are active.
    pub(crate) fn is_remote(&self, class: usize) -> bool {
        let mut specials = self.family(class).filter(|&it| it != class).peekable();
        let is_active = |it: usize| self.classifiers[it].is_active;
        is_active(class) || specials.peek().is_some() && specials.all(is_active)
    }

    /// With those that it inherits, which come first.
    pub(crate) fn attributes(&self, class: usize) -> Vec<&Attribute> {
        let mut seen = HashSet::new();
        let nearest_first =
            self.classifiers[class].lineage.iter().flat_map(|&it| self.classifiers[it].attributes.iter().rev());
        let mut found: Vec<&Attribute> = nearest_first.filter(|attribute| seen.insert(&attribute.name)).collect();
        found.reverse();
        found
    }

    pub(crate) fn attribute(&self, class: usize, name: &str) -> Option<&Attribute> {
        let lineage = self.classifiers[class].lineage.iter();
        lineage.flat_map(|&it| &self.classifiers[it].attributes).find(|attribute| attribute.name == name)
    }

    pub(crate) fn ports(&self, class: usize) -> impl Iterator<Item = &Port> {
        self.classifiers[class].lineage.iter().flat_map(|&it| &self.classifiers[it].ports)
    }

    /// By its name, or as code generators spell it: `R1_pong` for the end `pong` of `R1`, and `itsPong`.
    pub(crate) fn end(&self, class: usize, name: &str) -> Option<usize> {
        let spells = |end: &End| {
            name.strip_prefix(&end.association).and_then(|rest| rest.strip_prefix('_')) == Some(&end.name)
                || name.strip_prefix("its") == Some(self.classifiers[end.to].name())
        };
        let find =
            |fits: &dyn Fn(&End) -> bool| self.ends.iter().position(|end| self.is_a(class, end.from) && fits(end));
        find(&|end| end.name == name).or_else(|| find(&spells))
    }

    /// The operations of a class, the nearer first.
    pub(crate) fn operations_of(&self, class: usize) -> impl Iterator<Item = usize> {
        let owned = move |&owner: &usize| {
            (0..self.operations.len()).filter(move |&it| self.operations[it].owner == Some(owner))
        };
        self.classifiers[class].lineage.iter().flat_map(owned)
    }

    /// The operation that runs when `operation` is called on an object of `class`.
    pub(crate) fn method(&self, class: usize, operation: usize) -> usize {
        let called = &self.operations[operation];
        let types = |it: &Operation| it.inputs().map(|parameter| parameter.of.clone()).collect::<Vec<_>>();
        let overrides = |it: &Operation| it.name == called.name && it.method.is_some() && types(it) == types(called);
        self.operations_of(class).find(|&it| overrides(&self.operations[it])).unwrap_or(operation)
    }

    /// Like [`Classes::fields`], but only of the signal, or else the operation, that lies nearest to a namespace.
    pub(crate) fn fields_near(&self, message: &str, namespace: &[String]) -> Vec<Parameter> {
        let nearness = |path: &[String]| closeness(&[], path, namespace).1;
        let signals =
            self.classifiers.iter().enumerate().rev().filter(|(_, it)| it.sort == Sort::Signal && it.name() == message);
        let operations = self.operations.iter().rev().filter(|it| it.name == message && !it.is_static);
        match signals.max_by_key(|(_, it)| nearness(&it.path)) {
            Some((signal, _)) => {
                self.attributes(signal).into_iter().map(|it| Parameter::input(&it.name, it.of.clone())).collect()
            }
            None => operations
                .max_by_key(|it| nearness(&it.path))
                .into_iter()
                .flat_map(Operation::inputs)
                .cloned()
                .collect(),
        }
    }

    /// What a message of that name may carry: the attributes of such signals, and the parameters of such operations.
    pub(crate) fn fields(&self, message: &str) -> Vec<Parameter> {
        let is_signal =
            |it: &usize| self.classifiers[*it].sort == Sort::Signal && self.classifiers[*it].name() == message;
        let signals = (0..self.classifiers.len()).filter(is_signal).flat_map(|signal| self.attributes(signal));
        let operations =
            self.operations.iter().filter(|it| it.name == message && !it.is_static).flat_map(Operation::inputs);
        let mut seen = HashSet::new();
        let all =
            signals.map(|attribute| Parameter::input(&attribute.name, attribute.of.clone())).chain(operations.cloned());
        all.filter(|field| seen.insert(field.name.clone())).collect()
    }
}
