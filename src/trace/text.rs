//! The trace for people: a row for each transition, with all that the atomic sent, got and said in it.

use std::collections::BTreeMap;
use std::io;
use std::rc::Rc;

use evtick_models::activity::ActivityStatistics;
use evtick_runtime::{
    Event, Name, Path, Record, Signal, Simulation, Snapshot, States, Summary, Time, Transition, TransitionKind, Value,
    Variables,
};

use super::output::{Output, Tempo};
use super::selection::Selection;
use super::table::{Details, FAINT, PLAIN, Row, Table, Verb};
use super::words::{brief, harmless, literal, message, slot};
use super::{activities, summary};

/// What the trace remembers of a model, so that it can show what changes.
#[derive(Default)]
struct Known {
    name: Option<Rc<str>>,
    states: States,
    variables: Variables,
}

pub(super) struct Trace {
    table: Table,
    root: Name,
    models: Vec<Known>,
    /// The simulation cycle whose rows are being gathered, and its time in seconds.
    moment: (Time, u32),
    time: f64,
    /// By path id, what models have sent and said ahead of their transitions.
    pending: BTreeMap<usize, (Path, Details)>,
    /// External transitions wait for the end of their cycle, so that a message is seen to be sent before it arrives.
    receivers: Vec<Row>,
}

impl Trace {
    pub(super) fn new(output: Output, simulation: &Simulation, is_coloured: bool, tempo: Tempo) -> Trace {
        let mut table = Table::new(output, is_coloured);
        if tempo != Tempo::FlatOut {
            let states = simulation.models().take(1000).flat_map(|(_, model)| model.interface().states());
            let state = states.map(|state| state.chars().count()).max().unwrap_or(0);
            let places = (-simulation.settings().resolution.step().log10()).ceil() as usize;
            let fraction = 1 + if tempo == Tempo::Live { places } else { places.min(3) };
            table.reserve([0, fraction, " #1".len(), 0, "confluent".len(), 2 * state.min(16) + 3]);
        }
        let (mut models, moment, pending, receivers): (Vec<Known>, _, _, _) = Default::default();
        // A run that goes on from a snapshot is in some states already.
        for (path, _) in simulation.models().take_while(|_| simulation.is_started()) {
            let Some(Snapshot { states, variables, .. }) = simulation.snapshot(path) else { continue };
            *slot(&mut models, path) = Known { name: None, states, variables };
        }
        Trace { table, root: simulation.model().interface().name(), models, moment, time: 0.0, pending, receivers }
    }

    /// Follows a record that is not shown.
    pub(super) fn skip(&mut self, record: &Record) {
        if let Event::Transition(transition) = &record.event {
            slot(&mut self.models, &record.model).states = transition.states.clone();
        }
    }

    pub(super) fn write(&mut self, record: &Record) -> io::Result<()> {
        self.open_cycle(record)?;
        let model = &record.model;
        match &record.event {
            Event::Transition(transition) => return self.transition(model, transition),
            Event::Joined => return self.aside(model, "joins", String::new(), Details::new()),
            Event::Left => return self.aside(model, "leaves", String::new(), Details::new()),
            Event::Signal { to, signal } => {
                // The coordinator of an atomic root has no path of its own.
                let to = if to == model { String::new() } else { format!("to {}", self.name(to)) };
                return self.aside(model, signal.name(), to, vec![(Verb::None, arguments(signal))]);
            }
            Event::Output(sent) => self.note(model, Verb::Sends, message(sent)),
            Event::Log { label, value } => self.note(model, Verb::Logs, log_entry(label, value)),
            Event::Microstep(step) => {
                self.note(model, Verb::Steps, step.to_string());
                step.details().iter().for_each(|line| self.note(model, Verb::None, format!("        {line}")));
            }
            Event::Explanation { event, reasons } => {
                self.note(model, Verb::Ignores, event.to_string());
                reasons.iter().for_each(|reason| self.note(model, Verb::None, format!("  {reason}")));
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.close_cycle()?;
        self.table.flush()
    }

    pub(super) fn flush_before(&mut self, record: &Record) -> io::Result<()> {
        self.open_cycle(record)?;
        self.table.flush()
    }

    pub(super) fn write_summary(&mut self, summary: &Summary) -> io::Result<()> {
        let atomics = summary.variables.iter().flatten();
        let atomics: Vec<_> = atomics.map(|(path, variables)| (self.name(path), variables)).collect();
        summary::write(&mut self.table, summary, &atomics)
    }

    pub(super) fn write_activities(&mut self, all: &[ActivityStatistics], selection: &mut Selection) -> io::Result<()> {
        let nodes = all.iter().flat_map(|activity| &activity.nodes).filter(|node| selection.covers(&node.path));
        let nodes: Vec<_> = nodes.map(|node| (self.name(&node.path).to_string(), node)).collect();
        activities::write_nodes(&mut self.table, &nodes)?;
        let chosen = all.iter().filter(|activity| selection.covers(&activity.path));
        let times: Vec<_> =
            chosen.map(|one| (self.name(&one.path).to_string(), one.processing_time, one.control_time)).collect();
        activities::write_times(&mut self.table, &times)
    }

    fn name(&mut self, path: &Path) -> Rc<str> {
        let name = || match (path.is_root(), self.root.as_str()) {
            (true, "") => "(root)".into(),
            (true, root) => harmless(root).into(),
            (false, _) => harmless(&path.to_string()).into(),
        };
        slot(&mut self.models, path).name.get_or_insert_with(name).clone()
    }

    fn note(&mut self, model: &Path, verb: Verb, text: String) {
        self.pending.entry(model.id()).or_insert_with(|| (model.clone(), Details::new())).1.push((verb, text));
    }

    fn transition(&mut self, path: &Path, transition: &Transition) -> io::Result<()> {
        let mut details = self.pending.remove(&path.id()).map(|(_, details)| details).unwrap_or_default();
        let sent = details.iter().take_while(|(verb, _)| *verb == Verb::Sends).count();
        details.splice(sent..sent, transition.inputs.iter().map(|input| (Verb::Gets, message(input))));
        let known = slot(&mut self.models, path);
        if let Some(variables) = &transition.variables {
            details.extend(assignments(&known.variables, variables).map(|text| (Verb::Sets, text)));
            known.variables.clone_from(variables);
        }
        let before = std::mem::replace(&mut known.states, transition.states.clone());
        let style = if before == transition.states { FAINT } else { PLAIN };
        let state = change(&before, &transition.states);
        let row = Row { model: self.name(path), kind: transition.kind.as_str(), state, style, details };
        if transition.kind == TransitionKind::External {
            self.receivers.push(row);
            return Ok(());
        }
        self.table.push(self.time, self.moment.1, row)
    }

    /// A row that is no transition.
    fn aside(&mut self, model: &Path, kind: &'static str, state: String, details: Details) -> io::Result<()> {
        self.close_cycle()?;
        let row = Row { model: self.name(model), kind, state, style: FAINT, details };
        self.table.push(self.time, self.moment.1, row)
    }

    fn open_cycle(&mut self, record: &Record) -> io::Result<()> {
        if self.moment != (record.instant, record.cycle) {
            self.close_cycle()?;
            (self.moment, self.time) = ((record.instant, record.cycle), record.time);
        }
        Ok(())
    }

    fn close_cycle(&mut self) -> io::Result<()> {
        // What leaves a coupled root has no transition, nor has what an atomic did before it failed.
        while let Some((_, (path, details))) = self.pending.pop_first() {
            let kind = if details.iter().all(|(verb, _)| *verb == Verb::Sends) { "output" } else { "" };
            let row = Row { model: self.name(&path), kind, state: String::new(), style: PLAIN, details };
            self.receivers.push(row);
        }
        self.receivers.drain(..).try_for_each(|row| self.table.push(self.time, self.moment.1, row))
    }
}

/// From which states to which. Regions that stay as they are are left out, unless all do.
fn change(before: &States, after: &States) -> String {
    let only_in =
        |one: &States, other: &States| -> States { one.iter().copied().filter(|s| !other.contains(s)).collect() };
    if before.is_empty() || before == after {
        return after.to_string();
    }
    match (only_in(before, after), only_in(after, before)) {
        (left, entered) if left.is_empty() || entered.is_empty() => format!("{before} → {after}"),
        (left, entered) => format!("{left} → {entered}"),
    }
}

/// The variables that have changed.
fn assignments<'a>(before: &'a Variables, after: &'a Variables) -> impl Iterator<Item = String> {
    after.iter().enumerate().filter_map(|(index, (name, value))| {
        // Comparing texts as well keeps NaN from counting as a change.
        let is_same =
            |(old_name, old): &(Name, Value)| old_name == name && (old == value || literal(old) == literal(value));
        (!before.get(index).is_some_and(is_same)).then(|| format!("{name} = {}", brief(value)))
    })
}

fn log_entry(label: &str, value: &Value) -> String {
    let text = value.as_str().map_or_else(|| literal(value), str::to_owned);
    match (label.trim_end().trim_end_matches(':'), value) {
        ("", _) => text,
        (_, Value::Null) => label.to_owned(),
        (label, _) => format!("{label}: {text}"),
    }
}

fn arguments(signal: &Signal) -> String {
    match signal {
        Signal::Tick { n, sleep_expired } => format!("n = {}, sleepExpired = {sleep_expired}", Value::Number(*n)),
        Signal::Sleep { n } => format!("n = {}", Value::Number(*n)),
        Signal::Msg(sent) => message(sent),
        Signal::Ack { is_active } => format!("isActive = {is_active}"),
        _ => String::new(),
    }
}
