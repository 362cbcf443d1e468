//! Reading an `Atomic` element.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Direction, Interface, Message, Model, Name, Place, Port};
use evtick_xml::Element;
use rustc_hash::FxHashMap;

use super::initialisation::Initialisation;
use super::reader::{Reader, Word, is_called};
use super::table::{Instance, Reaction, Row, Table};

const SECTIONS: &[&str] = &["inports", "states", "outports", "deltint", "deltext", "TimeAdvance", "lambdas"];

/// The name and the ports of an `Atomic` or `Coupled`.
pub(super) fn read_interface(name: Name, element: &Element, reader: &mut Reader) -> Interface {
    let mut interface = Interface::new(name);
    for (direction, list, item) in [(Direction::Input, "inports", "inport"), (Direction::Output, "outports", "outport")]
    {
        for port in reader.names(element, list, item) {
            interface = interface.with_port(direction, Port::new(port.text).at(&port.place));
        }
    }
    interface
}

pub(super) fn read(
    name: Name,
    element: &Element,
    initialisation: &mut Initialisation,
    reader: &mut Reader,
) -> Option<Model> {
    let element = definition(element, reader)?;
    reader.allow(&element, &["modelName"], SECTIONS);
    let interface = read_interface(name, &element, reader);
    let states = reader.names(&element, "states", "state");
    if states.is_empty() {
        let error = Diagnostic::error(format!("`{name}` has no states")).at(element.place());
        reader.report(error.with_help("add <states> with a <state> for each"));
        return None;
    }
    let mut draft = Draft::new(interface, &states, reader);
    draft.read_functions(&element);
    let initial = initialisation.state_of(name).map_or(Some(0), |state| draft.position(&state))?;
    let table = Arc::new(Table { rows: draft.rows, initial });
    let interface = states.iter().fold(draft.interface, |interface, state| interface.with_state(state.text, None));
    Some(Model::atomic(interface.with_document(table.clone()), move || Instance::new(&table)))
}

/// The element itself, or the `Atomic` of the file that its `src` names.
fn definition(element: &Element, reader: &mut Reader) -> Option<Element> {
    let Some(src) = element.attribute("src") else {
        return Some(element.clone());
    };
    reader.allow(element, &["modelName", "src"], &[]);
    let root = reader.open(element, src.value())?;
    if is_called(&root, "Atomic") && root.attribute("src").is_none() {
        return Some(root);
    }
    reader.report(Diagnostic::error(format!("`{}` does not define an <Atomic>", src.value())).at(src.place()));
    None
}

struct Draft<'a, 'f> {
    interface: Interface,
    rows: Vec<Row>,
    positions: FxHashMap<Name, usize>,
    /// Where each argument of a function is given its result.
    defined: FxHashMap<String, Place>,
    reader: &'a mut Reader<'f>,
}

impl<'a, 'f> Draft<'a, 'f> {
    fn new(interface: Interface, states: &[Word], reader: &'a mut Reader<'f>) -> Self {
        let row = |state: &Word| Row {
            state: state.text,
            timeout: f64::INFINITY,
            next: None,
            outputs: Vec::new(),
            reactions: Vec::new(),
        };
        let positions = states.iter().map(|state| state.text).zip(0..).collect();
        Draft { interface, rows: states.iter().map(row).collect(), positions, defined: FxHashMap::default(), reader }
    }

    fn read_functions(&mut self, atomic: &Element) {
        for entry in self.reader.list(atomic, "deltint", &["transition", "InternalTransition"]) {
            self.internal(&entry);
        }
        for entry in self.reader.list(atomic, "deltext", &["ExternalTransition"]) {
            self.external(&entry);
        }
        for entry in self.reader.list(atomic, "TimeAdvance", &["ta"]) {
            self.time_advance(&entry);
        }
        for entry in self.reader.list(atomic, "lambdas", &["lambda"]) {
            self.lambda(&entry);
        }
        // A row with a successor but no timeout would wait for ever, which is seldom meant.
        for row in self.rows.iter().filter(|row| row.next.is_some()) {
            if !self.defined.contains_key(&format!("the timeout of `{}`", row.state)) {
                let message = format!("`{}` has no <ta>, so its internal transition never happens", row.state);
                let place = self.defined.get(&format!("the internal transition of `{}`", row.state));
                self.reader.report(Diagnostic::warning("no-timeout", message).at(place));
            }
        }
    }

    fn internal(&mut self, entry: &Element) -> Option<()> {
        let mut transition = entry.clone();
        if is_called(entry, "InternalTransition") {
            self.reader.allow(entry, &["id"], &["transition"]);
            transition = self.reader.required(entry, "transition")?;
        }
        let (start, next) = self.transition(&transition)?;
        self.define(format!("the internal transition of `{}`", self.rows[start].state), entry)?;
        self.rows[start].next = Some(next);
        Some(())
    }

    fn external(&mut self, entry: &Element) -> Option<()> {
        self.reader.allow(entry, &["id"], &["IncomingMessage", "inport", "transition"]);
        let message = self.reader.optional_field(entry, "IncomingMessage").map(|word| word.text);
        let port = self.port(entry, "inport", Direction::Input);
        let transition = self.reader.required(entry, "transition")?;
        let ((start, next), port) = (self.transition(&transition)?, port?);
        let (state, text) = (self.rows[start].state, message.map_or("", Name::as_str));
        self.define(format!("the external transition of `{state}` for `{port}?{text}`"), entry)?;
        // One that names its message goes before one that takes any.
        let reactions = &mut self.rows[start].reactions;
        let position = reactions.partition_point(|reaction| message.is_none() || reaction.message.is_some());
        reactions.insert(position, Reaction { port, message, next });
        Some(())
    }

    fn time_advance(&mut self, entry: &Element) -> Option<()> {
        self.reader.allow(entry, &[], &["state", "timeout"]);
        let (row, timeout) = (self.state(entry, "state"), self.reader.field(entry, "timeout")?);
        let Some(seconds) = timeout.text.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0) else {
            let error = Diagnostic::error(format!("`{}` is not a timeout", timeout.text)).at(&timeout.place);
            self.reader.report(error.with_help("a timeout is a number that is not negative, or INF"));
            return None;
        };
        self.define(format!("the timeout of `{}`", self.rows[row?].state), entry)?;
        self.rows[row?].timeout = seconds;
        Some(())
    }

    fn lambda(&mut self, entry: &Element) -> Option<()> {
        self.reader.allow(entry, &[], &["state", "outport", "message"]);
        let (row, port) = (self.state(entry, "state"), self.port(entry, "outport", Direction::Output));
        let message = self.reader.optional_field(entry, "message");
        let row = &mut self.rows[row?];
        row.outputs.push(Message { port: port?, value: message.map_or(row.state, |word| word.text).as_str().into() });
        Some(())
    }

    fn transition(&mut self, element: &Element) -> Option<(usize, usize)> {
        self.reader.allow(element, &[], &["StartState", "NextState"]);
        let (start, next) = (self.state(element, "StartState"), self.state(element, "NextState"));
        start.zip(next)
    }

    fn state(&mut self, parent: &Element, field: &str) -> Option<usize> {
        let state = self.reader.field(parent, field)?;
        self.position(&state)
    }

    fn position(&mut self, state: &Word) -> Option<usize> {
        let position = self.positions.get(&state.text).copied().ok_or_else(|| {
            Diagnostic::error(format!("`{}` has no state `{}`", self.interface.name(), state.text))
                .at(&state.place)
                .suggest(&state.text, self.rows.iter().map(|row| row.state))
        });
        self.reader.keep(position)
    }

    fn port(&mut self, parent: &Element, field: &str, direction: Direction) -> Option<Name> {
        let port = self.reader.field(parent, field)?;
        self.reader.keep(self.interface.require_port(direction, port.text).map_err(|error| error.at(&port.place)))?;
        Some(port.text)
    }

    /// Fails if `what` has been defined before: a function has one result for each argument.
    fn define(&mut self, what: String, entry: &Element) -> Option<()> {
        let Some(first) = self.defined.get(&what) else {
            self.defined.insert(what, entry.place().clone());
            return Some(());
        };
        let error = Diagnostic::error(format!("{what} is given twice")).at(entry.place());
        self.reader.report(error.with_related(first, "the first"));
        None
    }
}
