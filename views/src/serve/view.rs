//! What the page shows of a session, as JSON. Values are sent as the text that evtick prints for them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use evtick_runtime::{Diagnostic, Direction, Event, Input, Message, Model, Name, Path, Simulation, Time, Value};
use evtick_statecharts::Chart;
use serde_json::{Value as Json, json};

use super::microsteps;
use super::run::Entry;
use super::session::Session;

/// The most parts, variables, timers or messages in one list.
const MOST_ITEMS: usize = 200;
/// The most members of one array in the list of parts.
const MOST_MEMBERS: usize = 20;
/// The most characters of one value.
const MOST_CHARACTERS: usize = 2000;

fn list<T>(items: impl IntoIterator<Item = T>, show: impl FnMut(T) -> Json) -> Json {
    items.into_iter().take(MOST_ITEMS).map(show).collect()
}

fn shortened(text: &str) -> String {
    text.char_indices().nth(MOST_CHARACTERS).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

fn message(port: &str, value: &Value) -> String {
    if matches!(value, Value::Null) { port.to_owned() } else { format!("{port} {}", value.brief()) }
}

fn variable((name, value): &(Name, Value)) -> Json {
    json!([name.as_str(), shortened(&value.to_string())])
}

fn messages(bag: &[Message]) -> Vec<String> {
    bag.iter().take(MOST_ITEMS).map(|mail| message(&mail.port, &mail.value)).collect()
}

pub(super) fn diagnostic(diagnostic: &Diagnostic) -> Json {
    let line = diagnostic.place().and_then(|place| place.source().text().lines().nth(place.line() - 1));
    json!({
        "isError": diagnostic.is_error(),
        "message": diagnostic.message(),
        "place": diagnostic.place().map(ToString::to_string),
        "line": line.map(|line| shortened(line.trim())),
        "occasion": diagnostic.occasion().map(ToString::to_string),
        "help": diagnostic.help(),
    })
}

/// The model at `path`, or if it is not in the run now, the nearest one around it that is.
pub(super) fn find<'a>(simulation: &'a Simulation, path: &str) -> (Path, &'a Model) {
    let ancestors = path.rmatch_indices('.').map(|(dot, _)| &path[..dot]);
    let found = std::iter::once(path).chain(ancestors).find_map(|path| simulation.find(path).ok());
    let path = found.or_else(|| simulation.find("").ok()).expect("a run has a root");
    let model = simulation.model_at(&path).unwrap_or(simulation.model());
    (path, model)
}

fn ports(model: &Model, direction: Direction) -> Json {
    let ports = model.interface().ports(direction).iter().filter(|port| !port.name.starts_with("ev:"));
    list(ports, |port| json!({ "name": port.name.as_str(), "type": port.value_type.as_ref().map(ToString::to_string) }))
}

/// The input ports, or for a chart that declares none, the events that it listens for.
fn inputs(model: &Model) -> Json {
    let Some(chart) = model.interface().document::<Chart>().filter(|_| model.interface().is_open()) else {
        return ports(model, Direction::Input);
    };
    let events = chart.transitions().iter().flat_map(|transition| &transition.events);
    let is_own = |event: &str| matches!(event.split('.').next(), Some("" | "*" | "evTick" | "done" | "error"));
    let events: BTreeSet<&str> =
        events.map(|event| event.trim_end_matches(".*")).filter(|event| !is_own(event)).collect();
    list(events, |event| json!({ "name": event, "type": null }))
}

fn trace_line(Entry { step, record }: &Entry) -> Json {
    let (kind, text) = match &record.event {
        Event::Transition(transition) => {
            let bag = shortened(&messages(&transition.inputs).join(", "));
            let arrow = if transition.states.is_empty() { "" } else { "→" };
            (transition.kind.as_str(), format!("{bag} {arrow} {}", transition.states).trim().to_owned())
        }
        Event::Output(output) => ("output", message(&output.port, &output.value)),
        Event::Log { label, value } => ("log", message(label, value)),
        Event::Explanation { event, reasons } => ("ignored", format!("{event}: {}", reasons.join("; "))),
        Event::Microstep(step) => {
            ("caught", shortened(&step.error.as_ref().map(ToString::to_string).unwrap_or_default()))
        }
        Event::Joined => ("joined", String::new()),
        Event::Left => ("left", String::new()),
        _ => ("", String::new()),
    };
    let path = record.model.to_string();
    json!({ "step": step, "time": record.time, "cycle": record.cycle, "path": path, "kind": kind, "text": text })
}

impl Session {
    /// The whole run, and in detail the model at `path`.
    pub(super) fn view(&self, path: &str) -> Json {
        let (run, simulation) = (&self.run, &self.run.simulation);
        let (path, model) = find(simulation, path);
        let input = |Input { time, port, value, .. }: &Input| json!({ "time": self.seconds(*time), "text": message(port, value) });
        json!({
            "file": self.setup.model,
            "name": simulation.model().interface().name().as_str(),
            "inputs": inputs(simulation.model()),
            "takesAnyInput": simulation.model().interface().is_open(),
            "time": self.seconds(self.clock),
            "cycle": simulation.cycles_in_instant().checked_sub(1).filter(|_| self.clock == simulation.time()),
            "steps": run.memory.steps,
            "settled": self.settled_steps(),
            "next": simulation.next_time().and_then(|time| self.seconds(time)),
            "until": self.setup.settings.until.and_then(|time| self.seconds(time)),
            "reach": self.seconds(self.reach),
            "isOver": self.is_over(),
            "hit": self.hit,
            "error": run.error.as_ref().map(diagnostic),
            "warnings": list(self.warnings.iter().chain(&run.memory.warnings), diagnostic),
            "breakpoints": self.breakpoints.iter().map(|breakpoint| &breakpoint.trigger).collect::<Vec<_>>(),
            "sent": self.sent.iter().map(input).collect::<Json>(),
            "trace": list(&run.memory.trace, trace_line),
            "focus": {
                "path": path.to_string(),
                "name": model.interface().name().as_str(),
                "states": list(model.interface().states(), |state| state.as_str().into()),
                "inputs": ports(model, Direction::Input),
                "outputs": ports(model, Direction::Output),
                "busyPorts": self.busy_ports(&path),
                "atomic": self.atomic(&path, model),
                "coupled": model.as_coupled().map(|_| self.parts(&path)),
            },
        })
    }

    fn seconds(&self, time: Time) -> Option<f64> {
        (time != Time::NEVER).then(|| self.resolution().seconds(time))
    }

    /// The events of a model in the steps just taken.
    fn fresh(&self, path: &Path) -> impl Iterator<Item = &Event> {
        let settled = self.settled_steps();
        self.run.memory.latest(path.id()).filter(move |entry| entry.step > settled).map(|entry| &entry.record.event)
    }

    fn busy_ports(&self, path: &Path) -> BTreeSet<&'static str> {
        let mail = self.fresh(path).flat_map(|event| match event {
            Event::Output(message) => std::slice::from_ref(message),
            Event::Transition(transition) => &transition.inputs,
            _ => &[],
        });
        mail.map(|message| message.port.as_str()).collect()
    }

    fn atomic(&self, path: &Path, model: &Model) -> Option<Json> {
        let snapshot = self.run.simulation.snapshot(path)?;
        let enclosing = snapshot.states.iter().flat_map(|&state| model.interface().enclosing_states(state));
        let fired = self.fresh(path).filter_map(|event| match event {
            Event::Fired { transition } => Some(transition),
            _ => None,
        });
        let latest = || self.run.memory.latest(path.id()).map(|entry| &entry.record.event);
        let transition = latest().rev().find_map(|event| match event {
            Event::Transition(transition) => Some(transition),
            _ => None,
        });
        let explanations = latest().filter_map(|event| match event {
            Event::Explanation { event, reasons } => Some(json!({ "event": event.to_string(), "reasons": reasons })),
            _ => None,
        });
        Some(json!({
            "states": list(&*snapshot.states, |state| state.as_str().into()),
            "active": enclosing.map(|state| state.as_str()).collect::<BTreeSet<_>>(),
            "fired": fired.collect::<BTreeSet<_>>(),
            "variables": list(&snapshot.variables, variable),
            "timers": list(&snapshot.timers, |timer| json!({ "label": timer.label, "time": self.seconds(timer.at) })),
            "last": self.seconds(snapshot.last),
            "next": self.seconds(snapshot.next),
            "kind": transition.map(|transition| transition.kind.as_str()),
            "bag": transition.map(|transition| messages(&transition.inputs)).unwrap_or_default(),
            "explanations": explanations.collect::<Json>(),
            "microsteps": model
                .interface()
                .document::<Chart>()
                .map(|_| microsteps::of(self.run.memory.latest(path.id()), model, self.settled_steps())),
        }))
    }

    fn parts(&self, parent: &Path) -> Json {
        let simulation = &self.run.simulation;
        let settled = self.settled_steps();
        let recent = self.run.memory.trace.iter().filter(|entry| entry.step > settled);
        let around = recent.flat_map(|entry| std::iter::successors(Some(&entry.record.model), |path| path.parent()));
        let busy: BTreeSet<usize> = around.map(Path::id).collect();
        let (mut listed, mut count, mut members) = (Vec::new(), 0, HashMap::new());
        // By the names that the diagram may have for them: a part's own, and that of its array.
        let mut lit = BTreeMap::<String, BTreeSet<&str>>::new();
        for (path, model) in simulation.models().filter(|(path, _)| path.parent() == Some(parent)) {
            let Some(name) = path.name() else { continue };
            let position = members.entry(name).and_modify(|position| *position += 1).or_insert(0);
            let is_listed = *position < MOST_MEMBERS && listed.len() < MOST_ITEMS;
            let is_busy = busy.contains(&path.id()) || self.fresh(path).next().is_some();
            if is_busy {
                let member = path.index().filter(|_| *position < MOST_MEMBERS).map(|index| format!("{name}[{index}]"));
                for key in member.into_iter().chain([name.to_string()]) {
                    lit.entry(key).or_default().extend(self.busy_ports(path));
                }
            }
            if is_listed {
                listed.push(json!({
                    "path": path.to_string(),
                    "model": model.interface().name().as_str(),
                    "states": simulation.states(path).map(|states| states.to_string()),
                    "isBusy": is_busy,
                }));
            }
            count += 1;
        }
        json!({ "parts": listed, "count": count, "busy": Vec::from_iter(lit) })
    }
}
