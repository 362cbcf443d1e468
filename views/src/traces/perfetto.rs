//! The JSON trace event format, which Perfetto and Chromium's trace viewer open.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use evtick_runtime::{Event, Message, Name, Path, Record, Simulation, States, Transition};
use serde_json::{Value as Json, json};

use super::keyed;
use crate::report::outwards;

const MICROSECONDS: f64 = 1e6;

#[derive(Debug)]
struct Track {
    path: Path,
    title: String,
    /// The configuration whose slice is open.
    states: Option<States>,
    /// The title of each counter, and the bits of its latest value.
    counters: HashMap<(Counted, Name), (String, Option<u64>)>,
}

/// What a counter follows. Things of different kinds may have one name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Counted {
    Variable,
    Sample,
    Level,
}

/// Writes a track for each atomic, with slices for its states, marks for its messages and counters for its numbers.
#[derive(Debug)]
pub struct PerfettoWriter<W> {
    out: W,
    root: Name,
    /// By the id of the path.
    tracks: BTreeMap<usize, Track>,
    /// Viewers tell counters apart by their titles alone, so each belongs to one thing of one track's title.
    counter_titles: HashMap<String, (String, Counted, Name)>,
}

impl<W: Write> PerfettoWriter<W> {
    /// Starts the trace of `simulation`, which must record what [`recording`](super::recording) says.
    pub fn new(mut out: W, simulation: &Simulation) -> io::Result<PerfettoWriter<W>> {
        let root = simulation.model().interface().name();
        let process = json!({"ph": "M", "pid": 1, "name": "process_name", "args": {"name": root.as_str()}});
        write!(out, "{{\"traceEvents\":[\n{process}")?;
        Ok(PerfettoWriter { out, root, tracks: BTreeMap::new(), counter_titles: HashMap::new() })
    }

    fn put(&mut self, id: usize, seconds: f64, mut event: Json) -> io::Result<()> {
        (event["pid"], event["tid"], event["ts"]) = (json!(1), json!(id + 1), json!(seconds * MICROSECONDS));
        write!(self.out, ",\n{event}")
    }

    /// Takes in the next record.
    pub fn read(&mut self, record: &Record) -> io::Result<()> {
        match &record.event {
            Event::Transition(transition) => self.transition(record, transition),
            Event::Output(message) => self.message(record, "output", message),
            Event::Log { label, value } => self.mark(record, "log", format!("log {label}").trim_end(), json!(value)),
            Event::Observe { name, value } => self.count(record, Counted::Sample, *name, *value),
            Event::Level { name, value } => self.count(record, Counted::Level, *name, *value),
            Event::KeyedObserve { name, key, value } => self.count(record, Counted::Sample, keyed(*name, key), *value),
            Event::KeyedLevel { name, key, value } => self.count(record, Counted::Level, keyed(*name, key), *value),
            Event::Left => self.close(record.time, |track| outwards(&track.path).any(|path| *path == record.model)),
            _ => Ok(()),
        }
    }

    /// The track of the record's model, which is named when it is first needed.
    fn track(&mut self, record: &Record) -> io::Result<&mut Track> {
        let (path, id) = (&record.model, record.model.id());
        let title = || if path.is_root() { self.root.to_string() } else { path.to_string() };
        let new = (!self.tracks.contains_key(&id)).then(title);
        if let Some(title) = &new {
            self.put(id, 0.0, json!({"ph": "M", "name": "thread_name", "args": {"name": title}}))?;
        }
        let (title, states, counters) = (new.unwrap_or_default(), None, HashMap::new());
        Ok(self.tracks.entry(id).or_insert_with(|| Track { path: path.clone(), title, states, counters }))
    }

    fn transition(&mut self, record: &Record, transition: &Transition) -> io::Result<()> {
        transition.inputs.iter().try_for_each(|message| self.message(record, "input", message))?;
        let earlier = self.track(record)?.states.replace(transition.states.clone());
        if earlier.as_ref() != Some(&transition.states) {
            if earlier.is_some() {
                self.put(record.model.id(), record.time, json!({"ph": "E"}))?;
            }
            let (name, details) =
                (transition.states.to_string(), json!({"by": transition.kind.as_str(), "cycle": record.cycle}));
            self.put(
                record.model.id(),
                record.time,
                json!({"ph": "B", "cat": "state", "name": name, "args": details}),
            )?;
        }
        let mut numbers = transition.variables.iter().flatten().filter_map(|(name, value)| {
            let length = || value.as_list().map(|items| items.len() as f64);
            Some((*name, value.as_number().or(value.as_bool().map(f64::from)).or_else(length)?))
        });
        numbers.try_for_each(|(name, number)| self.count(record, Counted::Variable, name, number))
    }

    fn message(&mut self, record: &Record, category: &str, message: &Message) -> io::Result<()> {
        self.mark(record, category, &format!("{category} {}", message.port), json!(message.value))
    }

    fn mark(&mut self, record: &Record, category: &str, name: &str, value: Json) -> io::Result<()> {
        self.track(record)?;
        let details = json!({"value": value, "cycle": record.cycle});
        self.put(
            record.model.id(),
            record.time,
            json!({"ph": "i", "s": "t", "cat": category, "name": name, "args": details}),
        )
    }

    fn count(&mut self, record: &Record, counted: Counted, name: Name, value: f64) -> io::Result<()> {
        if !value.is_finite() {
            return Ok(());
        }
        let track = self.track(record)?;
        let owner = (!track.counters.contains_key(&(counted, name))).then(|| track.title.clone());
        let new_title = owner.map(|owner| self.claim_title(owner, counted, name)).unwrap_or_default();
        let (title, latest) = self.track(record)?.counters.entry((counted, name)).or_insert((new_title, None));
        if latest.replace(value.to_bits()) == Some(value.to_bits()) {
            return Ok(());
        }
        let event = json!({"ph": "C", "name": title, "args": {"value": value}});
        self.put(record.model.id(), record.time, event)
    }

    /// `PATH.NAME`, and its kind too if something else has that title.
    fn claim_title(&mut self, track: String, counted: Counted, name: Name) -> String {
        let kind = match counted {
            Counted::Variable => "variable",
            Counted::Sample => "sample",
            Counted::Level => "level",
        };
        let (mut title, owner) = (format!("{track}.{name}"), (track, counted, name));
        while *self.counter_titles.entry(title.clone()).or_insert_with(|| owner.clone()) != owner {
            title += &format!(" ({kind})");
        }
        title
    }

    fn close(&mut self, seconds: f64, is_over: impl Fn(&Track) -> bool) -> io::Result<()> {
        let over: Vec<Track> = self.tracks.extract_if(.., |_, track| is_over(track)).map(|entry| entry.1).collect();
        let mut open = over.iter().filter(|track| track.states.is_some());
        open.try_for_each(|track| self.put(track.path.id(), seconds, json!({"ph": "E"})))
    }

    /// Ends the trace, once the run is over.
    pub fn finish(mut self, simulation: &Simulation) -> io::Result<()> {
        self.close(simulation.summary().time.max(simulation.now()), |_| true)?;
        writeln!(self.out, "\n]}}")
    }
}
