//! The class of an `<atomic>`.

use evtick_runtime::{Diagnostic, Direction, Name, Value};
use rustc_hash::FxHashMap;

use super::expression::{Code, Kind, Scope};
use super::ports::write_ports;
use super::python::{Identifiers, Lines, commas, refusal, text};
use crate::export::catalogue::Entry;
use crate::notations::formal::{Case, Emit, FormalAtomic, Formula, Function, FunctionKind};

pub(super) struct Class<'a> {
    pub(super) lines: &'a mut Lines,
    pub(super) scope: Scope,
    pub(super) identifiers: Identifiers,
    /// The attribute that holds each parameter and variable.
    attributes: FxHashMap<Name, String>,
    errors: &'a mut Vec<Diagnostic>,
}

/// The Python names of an atomic's parameters and variables.
pub(super) fn attributes(formal: &FormalAtomic) -> (FxHashMap<Name, String>, Identifiers) {
    let mut identifiers = Identifiers::new();
    let declarations = formal.parameter_declarations().iter().chain(formal.variables());
    (declarations.map(|declaration| (declaration.name, identifiers.claim(&declaration.name))).collect(), identifiers)
}

/// `arguments` are all the values that the model gives to parameters of this atomic.
pub(super) fn write(
    entry: &Entry,
    formal: &FormalAtomic,
    arguments: &[&(Name, Value)],
    lines: &mut Lines,
    errors: &mut Vec<Diagnostic>,
) {
    let (attributes, identifiers) = attributes(formal);
    let mut class = Class { lines, scope: Scope::default(), identifiers, attributes, errors };
    class.infer_kinds(entry, formal, arguments);
    class.constructor(entry, formal);
    class.scope.names.insert("sim.now".into(), Code::atom("float(self._now)", Kind::Number));
    let activities = formal.activities().map(|graph| class.name_activities(graph)).unwrap_or_default();
    for function in FunctionKind::ALL.into_iter().filter_map(|kind| formal.function(kind)) {
        class.function(function, &activities);
    }
    formal.activities().into_iter().for_each(|graph| class.activities(formal, graph, &activities));
}

impl Class<'_> {
    /// Gives each name the kind of its set or else, if they agree, of all the values that it is given.
    fn infer_kinds(&mut self, entry: &Entry, formal: &FormalAtomic, arguments: &[&(Name, Value)]) {
        let inputs = entry.model.interface().ports(Direction::Input);
        let value = Kind::common(inputs.iter().map(|port| Kind::of_set(port.value_type.as_ref())));
        for (name, kind) in [("e", Kind::Number), ("bag", Kind::List), ("port", Kind::Text), ("value", value)] {
            self.scope.names.insert(name.into(), Code::atom(name, kind));
        }
        let kind_of =
            |scope: &Scope, formula: &Formula| scope.value(&formula.tree).map_or(Kind::Unknown, |code| code.kind);
        let mut guessed = Vec::new();
        for declaration in formal.parameter_declarations().iter().chain(formal.variables()) {
            let mut kind = Kind::of_set(declaration.value_type.as_ref());
            if kind == Kind::Unknown {
                let given = arguments.iter().filter(|it| it.0 == declaration.name).map(|it| Kind::of_value(&it.1));
                kind = Kind::common(given.chain(declaration.value.iter().map(|value| kind_of(&self.scope, value))));
                guessed.push(declaration.name);
            }
            let attribute = format!("self.{}", self.attributes[&declaration.name]);
            self.scope.names.insert(declaration.name.to_string(), Code::atom(attribute, kind));
        }
        let functions = || FunctionKind::ALL.into_iter().filter_map(|kind| formal.function(kind));
        loop {
            let is_contradiction = |next: &&crate::notations::formal::Next| {
                let kind = self.scope.names[next.variable.as_str()].kind;
                kind != Kind::Unknown && guessed.contains(&next.variable) && kind != kind_of(&self.scope, &next.value)
            };
            let wrong: Vec<Name> =
                functions().flat_map(Function::assignments).filter(is_contradiction).map(|it| it.variable).collect();
            if wrong.is_empty() {
                return;
            }
            for name in wrong {
                self.scope.names.entry(name.to_string()).and_modify(|code| code.kind = Kind::Unknown);
            }
        }
    }

    fn constructor(&mut self, entry: &Entry, formal: &FormalAtomic) {
        let parameters = formal.parameter_declarations().iter().map(|parameter| {
            let default = parameter.value.as_ref().and_then(Formula::constant).map(|it| super::python::literal(&it));
            format!("{}{}", self.attributes[&parameter.name], default.map(|it| format!("={it}")).unwrap_or_default())
        });
        let mut signature = vec!["self".to_owned(), format!("name={}", text(&entry.name)), "*".into()];
        signature.extend(parameters);
        signature.truncate(if signature.len() == 3 { 2 } else { usize::MAX });
        let opened = self.lines.open(format!("def __init__({}):", commas(signature)));
        write_ports(entry, self.lines);
        for parameter in formal.parameter_declarations() {
            self.lines.line(format!("self.{0} = {0}", self.attributes[&parameter.name]));
        }
        for variable in formal.variables() {
            let value = variable.value.as_ref().map_or("None".into(), |value| self.value(value));
            self.lines.line(format!("self.{} = {value}", self.attributes[&variable.name]));
        }
        self.lines.close(opened);
    }

    fn function(&mut self, function: &Function, activities: &[String]) {
        let (head, arguments) = match function.kind {
            FunctionKind::External if function.is_activity() => ("on_bag(self, e, bag)", "e, bag"),
            FunctionKind::External => ("on_external(self, e, bag, port, value)", ""),
            FunctionKind::Internal => ("on_internal(self)", ""),
            FunctionKind::Confluent => ("on_confluent(self, e, bag)", "e, bag"),
            FunctionKind::Output => ("on_output(self)", ""),
            FunctionKind::Advance => ("time_advance(self)", ""),
        };
        self.lines.line("");
        let opened = self.lines.open(format!("def {head}:"));
        match &function.body {
            Some(body) => self.perform(function, body, &format!("self.{}({arguments})", activities[body.activity])),
            None => self.cases(function),
        }
        self.lines.close(opened);
    }

    fn cases(&mut self, function: &Function) {
        for (position, case) in function.cases.iter().enumerate() {
            let head = match (&case.when, position) {
                (None, 0) => return self.results(case),
                (None, _) => "else:".into(),
                (Some(when), _) => format!("{} {}:", if position == 0 { "if" } else { "elif" }, self.condition(when)),
            };
            let opened = self.lines.open(head);
            self.results(case);
            self.lines.close(opened);
            if case.when.is_none() {
                return;
            }
        }
        if function.kind == FunctionKind::Advance {
            self.lines.line("return math.inf");
        }
    }

    fn results(&mut self, case: &Case) {
        if let Some(advance) = &case.advance {
            let line = format!("return {}", self.value(advance));
            self.lines.line(line);
        } else if case.function == FunctionKind::Output {
            case.emit.iter().for_each(|emit| self.send(emit));
        } else {
            self.set_state(&case.next.iter().collect::<Vec<_>>());
        }
    }

    pub(super) fn set_state(&mut self, assignments: &[&crate::notations::formal::Next]) {
        let mut arguments = Vec::new();
        for next in assignments {
            let value = self.value(&next.value);
            arguments.push(format!("{}={value}", self.attributes[&next.variable]));
        }
        self.lines.call("self.set_state", arguments);
    }

    pub(super) fn send(&mut self, emit: &Emit) {
        let value = emit.value.as_ref().map(|value| self.value(value));
        self.lines.call("self.send", std::iter::once(text(&emit.port)).chain(value).collect());
    }

    pub(super) fn value(&mut self, formula: &Formula) -> String {
        self.translated(self.scope.value(&formula.tree), formula)
    }

    pub(super) fn condition(&mut self, formula: &Formula) -> String {
        self.translated(self.scope.condition(&formula.tree), formula)
    }

    fn translated(&mut self, translation: Result<Code, String>, formula: &Formula) -> String {
        translation.map(|code| code.text).unwrap_or_else(|construct| {
            let mut error = refusal(&construct).at(&formula.place);
            if construct.starts_with("`rand") || construct == "`Math.random`" {
                error = error.with_help("Python would draw other numbers, so the trace could not be the same");
            }
            if !self.errors.contains(&error) {
                self.errors.push(error);
            }
            String::new()
        })
    }
}
