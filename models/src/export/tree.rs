//! XML-DEVS's views of a run: the flat routing map and the simulation tree.

use std::fmt::Write;

use evtick_runtime::{
    Direction, Ends, Event, Message, Model, Name, Path, Record, Recording, Result, Route, Simulation, Time,
    TransitionKind, Value,
};
use evtick_xml::escape;
use rustc_hash::FxHashMap;

use crate::notations::xml_devs::Table;

/// The namespace of the simulation tree in the paper's figure 18.
const NAMESPACE: &str = "http://www.duniptechnologies.com/binding/Coupled";
const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
/// Deeper elements are not indented further, so that the size of a tree does not grow with the square of its depth.
const MOST_INDENTED: usize = 24;

/// The couplings as they are now, resolved to routes from atomic to atomic, as an XML document.
pub fn routing_map(simulation: &Simulation) -> Result<String> {
    let labels = Labels::new(simulation.models().map(|(path, _)| path), simulation);
    let mut xml = format!("{DECLARATION}<Map xmlns=\"{NAMESPACE}\">\n");
    for (path, model) in simulation.models() {
        let (element, port_element, direction) = match model.as_coupled() {
            None => ("Simulator-map", "outport", Direction::Output),
            Some(_) if path.is_root() => ("Input-map", "inport", Direction::Input),
            Some(_) => continue,
        };
        let ports = sending_ports(path, model, direction, simulation);
        if ports.is_empty() && direction == Direction::Input {
            continue;
        }
        line(&mut xml, 1, format_args!("<{element} name=\"{}\">", labels.of(path)));
        for port in ports {
            line(&mut xml, 2, format_args!("<{port_element} name=\"{}\">", escape(&port)));
            for Route { to, port, translations, .. } in simulation.routes(path, port)? {
                let wording: Vec<String> = translations.iter().map(ToString::to_string).collect();
                let via = if wording.is_empty() {
                    String::new()
                } else {
                    format!(" via=\"{}\"", escape(&wording.join("; ")))
                };
                let side = if to.is_root() { "outport" } else { "inport" };
                line(&mut xml, 3, format_args!("<dest {side}=\"{}\"{via}>{}</dest>", escape(&port), labels.of(&to)));
            }
            line(&mut xml, 2, format_args!("</{port_element}>"));
        }
        line(&mut xml, 1, format_args!("</{element}>"));
    }
    Ok(xml + "</Map>\n")
}

/// The declared ports and, for a chart that declares none, those that its parent's couplings name.
fn sending_ports(path: &Path, model: &Model, direction: Direction, simulation: &Simulation) -> Vec<Name> {
    let mut ports: Vec<Name> = model.interface().ports(direction).iter().map(|port| port.name).collect();
    let parent = path.parent().filter(|_| model.interface().is_open()).and_then(|parent| simulation.model_at(parent));
    if let Some(around) = parent.and_then(Model::as_coupled) {
        let plain = around.couplings().iter().map(|coupling| Ends::One(coupling.from));
        let on_joining = around.couplings_on_joining().iter().map(|coupling| coupling.0);
        for from in plain.chain(on_joining).chain(around.translated_couplings().iter().map(|coupling| coupling.from)) {
            let is_mine = match from {
                Ends::One(from) => from
                    .part()
                    .map(|part| &around.parts()[part.index()])
                    .is_some_and(|part| Some(part.name) == path.name() && part.index == path.index()),
                _ => matches!(from, Ends::Members { array, .. } if Some(array) == path.name()),
            };
            if is_mine && !ports.contains(&from.port()) {
                ports.push(from.port());
            }
        }
    }
    ports
}

/// The hierarchy of simulators, each with the states that it has passed through.
///
/// Run a simulation with [`SimulationTree::recording`], and [`read`](SimulationTree::read) its records after each step.
#[derive(Debug, Default)]
pub struct SimulationTree {
    /// By [`Path::id`].
    histories: Vec<History>,
}

#[derive(Debug, Default)]
struct History {
    path: Option<Path>,
    entries: Vec<Entry>,
    /// What it has sent since its latest entry.
    sent: Vec<Sent>,
    has_entered_a_state: bool,
}

#[derive(Debug)]
struct Entry {
    time: f64,
    kind: TransitionKind,
    state: evtick_runtime::States,
    sent: Vec<Sent>,
}

#[derive(Debug)]
struct Sent {
    message: Message,
    receivers: Vec<(Path, Name)>,
}

impl SimulationTree {
    /// The records that a tree is made from.
    pub fn recording() -> Recording {
        let mut recording = Recording::NOTHING;
        (recording.transitions, recording.outputs, recording.coverage) = (true, true, true);
        recording
    }

    /// Adds a record of the step that `simulation` has just made.
    pub fn read(&mut self, record: Record, simulation: &Simulation) -> Result<()> {
        let Some(model) = simulation.model_at(&record.model).filter(|model| model.as_coupled().is_none()) else {
            return Ok(());
        };
        if self.histories.len() <= record.model.id() {
            self.histories.resize_with(record.model.id() + 1, History::default);
        }
        let history = &mut self.histories[record.model.id()];
        match record.event {
            Event::Entered { .. } => history.has_entered_a_state = true,
            Event::Output(message) => {
                let receivers = simulation.deliveries(&record.model, &message)?;
                let receivers = receivers.into_iter().map(|(to, arrived)| (to, arrived.port)).collect();
                history.sent.push(Sent { message, receivers });
            }
            Event::Transition(transition) => {
                // In the paper, a message for which there is no external transition leaves no trace.
                let has_moved = std::mem::take(&mut history.has_entered_a_state);
                if has_moved || model.interface().document::<Table>().is_none() {
                    let (kind, state, sent) = (transition.kind, transition.states, std::mem::take(&mut history.sent));
                    history.entries.push(Entry { time: record.time, kind, state, sent });
                }
                history.path.get_or_insert(record.model);
            }
            _ => {}
        }
        Ok(())
    }

    /// The tree as an XML document. `time` is the global time, from which `simulation` has nothing more to do.
    pub fn to_xml(&self, simulation: &Simulation, time: f64) -> String {
        let models = self.models(simulation);
        let labels = Labels::new(models.iter().copied(), simulation);
        let mut writer = TreeWriter { xml: DECLARATION.into(), labels, simulation };
        writer.line(0, format_args!("<RootCoordinator xmlns=\"{NAMESPACE}\">"));
        writer.line(1, format_args!("<GlobalTime>{}</GlobalTime>", number(time)));
        writer.imminent_simulators();
        writer.line(1, format_args!("<Children>"));
        let mut children: FxHashMap<usize, Vec<&Path>> = FxHashMap::default();
        for path in &models {
            path.parent().into_iter().for_each(|parent| children.entry(parent.id()).or_default().push(path));
        }
        // A coordinator comes by a second time to be closed.
        let mut waiting: Vec<_> = models.first().map(|root| (*root, 2, false)).into_iter().collect();
        while let Some((path, depth, is_done)) = waiting.pop() {
            if is_done {
                writer.line(depth + 1, format_args!("</Children>"));
                writer.line(depth, format_args!("</Coordinator>"));
            } else if simulation.model_at(path).is_some_and(|model| model.as_coupled().is_some()) {
                writer.open("Coordinator", path, depth);
                writer.line(depth + 1, format_args!("<Children>"));
                waiting.push((path, depth, true));
                let parts = children.remove(&path.id()).unwrap_or_default();
                waiting.extend(parts.into_iter().rev().map(|part| (part, depth + 2, false)));
            } else {
                writer.simulator(path, self.histories.get(path.id()).map_or(&[], |history| &history.entries), depth);
            }
        }
        writer.xml + "  </Children>\n</RootCoordinator>\n"
    }

    /// Every model that is in the run or has been, in the order of [`Path::id`].
    fn models<'a>(&'a self, simulation: &'a Simulation) -> Vec<&'a Path> {
        let mut models: FxHashMap<usize, &Path> = simulation.models().map(|(path, _)| (path.id(), path)).collect();
        for atomic in self.histories.iter().filter_map(|history| history.path.as_ref()) {
            let mut next = Some(atomic);
            while let Some(path) = next.filter(|path| models.insert(path.id(), path).is_none()) {
                next = path.parent();
            }
        }
        let mut models: Vec<&Path> = models.into_values().collect();
        models.sort_unstable_by_key(|path| path.id());
        models
    }
}

struct TreeWriter<'a> {
    xml: String,
    labels: Labels,
    simulation: &'a Simulation,
}

impl TreeWriter<'_> {
    fn line(&mut self, depth: usize, text: std::fmt::Arguments) {
        line(&mut self.xml, depth, text);
    }

    fn seconds(&self, time: Time) -> String {
        number(self.simulation.settings().resolution.seconds(time))
    }

    fn imminent_simulators(&mut self) {
        let simulation = self.simulation;
        let due: Vec<_> =
            simulation.models().filter_map(|(path, _)| Some((path, simulation.snapshot(path)?.next))).collect();
        let earliest = due.iter().map(|(_, next)| *next).min().filter(|&next| next != Time::NEVER);
        self.line(1, format_args!("<NextTn>"));
        for (path, next) in due.into_iter().filter(|(_, next)| Some(*next) == earliest) {
            let (child, next) = (self.labels.of(path), self.seconds(next));
            line(&mut self.xml, 2, format_args!("<Tn-root child=\"{child}\">{next}</Tn-root>"));
        }
        self.line(1, format_args!("</NextTn>"));
    }

    fn open(&mut self, element: &str, path: &Path, depth: usize) {
        let parent = path.parent().map_or("RootCoordinator", |parent| self.labels.of(parent));
        line(&mut self.xml, depth, format_args!("<{element} name=\"{}\">", self.labels.of(path)));
        line(&mut self.xml, depth + 1, format_args!("<Parent>{parent}</Parent>"));
    }

    fn simulator(&mut self, path: &Path, entries: &[Entry], depth: usize) {
        self.open("Simulator", path, depth);
        for entry in entries {
            self.entry(entry, depth + 1);
        }
        let snapshot = self.simulation.snapshot(path);
        let table = self.simulation.model_at(path).and_then(|model| model.interface().document::<Table>());
        if let Some(next) = table.zip(snapshot.as_ref()).and_then(|(table, now)| table.next_state(*now.states.first()?))
        {
            self.line(depth + 1, format_args!("<NextState>{}</NextState>", escape(&next)));
        }
        let next = self.seconds(snapshot.map_or(Time::NEVER, |snapshot| snapshot.next));
        self.line(depth + 1, format_args!("<Tn-sim>{next}</Tn-sim>"));
        self.line(depth, format_args!("</Simulator>"));
    }

    fn entry(&mut self, entry: &Entry, depth: usize) {
        let (initial, rest) = entry.kind.as_str().split_at(1);
        let (time, initial) = (number(entry.time), initial.to_uppercase());
        self.line(depth, format_args!("<State-sim time=\"{time}\" event=\"{initial}{rest}\">"));
        self.line(depth + 1, format_args!("<Value>{}</Value>", escape(&entry.state.to_string())));
        for Sent { message, receivers } in &entry.sent {
            let text = message.value.as_str().map_or_else(|| message.value.to_string(), str::to_owned);
            let route =
                |(to, port): &(Path, Name)| format!(" inport=\"{}\" dest=\"{}\"", escape(port), self.labels.of(to));
            let mut routes: Vec<String> = receivers.iter().map(route).collect();
            routes.resize(routes.len().max(1), String::new());
            for route in routes {
                let (port, text) = (escape(&message.port), escape(&text));
                self.line(
                    depth + 1,
                    format_args!("<output><message outport=\"{port}\"{route}>{text}</message></output>"),
                );
            }
        }
        self.line(depth, format_args!("</State-sim>"));
    }
}

/// What each model is called, escaped: its part's name if no other model has that, else its whole path.
struct Labels(FxHashMap<usize, String>);

impl Labels {
    fn new<'a>(models: impl Iterator<Item = &'a Path>, simulation: &Simulation) -> Labels {
        let short = |path: &Path| {
            let name = path.name().unwrap_or(simulation.model().interface().name());
            path.index().map_or(name.to_string(), |index| format!("{name}[{index}]"))
        };
        let models: Vec<(&Path, String)> = models.map(|path| (path, short(path))).collect();
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        models.iter().for_each(|(_, name)| *counts.entry(name).or_default() += 1);
        let label = |(path, name): &(&Path, String)| {
            let label = if counts[name.as_str()] == 1 || path.is_root() { name } else { &path.to_string() };
            (path.id(), escape(label).into_owned())
        };
        Labels(models.iter().map(label).collect())
    }

    fn of(&self, path: &Path) -> &str {
        self.0.get(&path.id()).map_or("", String::as_str)
    }
}

fn line(xml: &mut String, depth: usize, text: std::fmt::Arguments) {
    // Writing to a string cannot fail.
    let _ = writeln!(xml, "{:indent$}{text}", "", indent = 2 * depth.min(MOST_INDENTED));
}

/// As XML Schema writes a double.
fn number(seconds: f64) -> String {
    if seconds.is_finite() { Value::Number(seconds).to_string() } else { "INF".into() }
}
