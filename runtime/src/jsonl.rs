//! Records as JSON Lines.

use std::io::{self, Write};

use crate::json::{NonFinite, write_each, write_integer, write_number, write_text, write_value};
use crate::record::{Effect, Microstep, TakenTransition, Trigger};
use crate::{Event, Message, Name, Path, Place, Record, Signal, Summary, Time, Transition, Value};

/// Writes the records of one run, a JSON object to a line. Give it a buffered writer.
///
/// Warnings and coverage are not part of that format, and are passed over.
#[derive(Debug)]
pub struct JsonLines<W> {
    writer: W,
    line: String,
    /// Each path in quotes, by its id.
    paths: Vec<String>,
    /// The latest instant and its text, which the records of one clock cycle share.
    instant: (Time, String),
}

impl<W: Write> JsonLines<W> {
    /// Writes to `writer`.
    pub fn new(writer: W) -> JsonLines<W> {
        JsonLines { writer, line: String::new(), paths: Vec::new(), instant: (Time::NEVER, String::new()) }
    }

    /// The writer, to flush it or to take what it holds.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer
    }

    /// Writes one record.
    pub fn write(&mut self, record: &Record) -> io::Result<()> {
        match &record.event {
            Event::Transition(transition) => {
                self.begin(transition.kind.as_str(), record);
                self.transition(transition);
            }
            Event::Output(message) => {
                self.begin("output", record);
                self.line.push(',');
                write_message(&mut self.line, message);
            }
            Event::Log { label, value } => {
                self.begin("log", record);
                write_text(self.field("label"), label);
                write_value(self.field("value"), value, NonFinite::Quoted);
            }
            Event::Observe { name, value } | Event::Level { name, value } => {
                self.begin(if matches!(record.event, Event::Level { .. }) { "level" } else { "observe" }, record);
                write_text(self.field("name"), name);
                self.number("value", *value);
            }
            Event::KeyedObserve { name, key, value } | Event::KeyedLevel { name, key, value } => {
                self.begin(if matches!(record.event, Event::KeyedLevel { .. }) { "level" } else { "observe" }, record);
                write_text(self.field("name"), name);
                write_value(self.field("key"), key, NonFinite::Quoted);
                self.number("value", *value);
            }
            Event::Microstep(step) => {
                self.begin("step", record);
                self.microstep(step);
            }
            Event::Explanation { event, reasons } => {
                self.begin("explain", record);
                write_text(self.field("event"), event);
                write_each(self.field("reasons"), ['[', ']'], reasons, |out, reason| write_text(out, reason));
            }
            Event::Joined => self.begin("join", record),
            Event::Left => self.begin("leave", record),
            Event::Signal { to, signal } => self.signal(record, to, signal),
            Event::Fired { .. } | Event::Entered { .. } | Event::Warning(_) => return Ok(()),
        }
        self.finish()
    }

    /// Writes the `end` record.
    pub fn write_summary(&mut self, summary: &Summary) -> io::Result<()> {
        self.kind("end");
        self.number("t", summary.time);
        self.number("last", summary.last);
        write_text(self.field("reason"), summary.reason.as_str());
        write_integer(self.field("internal"), summary.internal);
        write_integer(self.field("external"), summary.external);
        write_integer(self.field("confluent"), summary.confluent);
        write_integer(self.field("messages"), summary.messages);
        if summary.dropped > 0 {
            write_integer(self.field("dropped"), summary.dropped);
        }
        if let Some(atomics) = &summary.variables {
            write_each(self.field("vars"), ['{', '}'], atomics, |out, (path, variables)| {
                write_text(out, &path.to_string());
                out.push(':');
                write_variables(out, variables);
            });
        }
        self.finish()
    }

    fn transition(&mut self, transition: &Transition) {
        write_each(self.field("state"), ['[', ']'], transition.states.iter(), |out, state| write_text(out, state));
        write_value(self.field("next"), &transition.next.map_or(Value::Null, Value::Number), NonFinite::Quoted);
        if !transition.inputs.is_empty() {
            write_each(self.field("inputs"), ['[', ']'], &transition.inputs, |out, message| {
                out.push('{');
                write_message(out, message);
                out.push('}');
            });
        }
        if let Some(variables) = &transition.variables {
            write_variables(self.field("vars"), variables);
        }
    }

    fn microstep(&mut self, step: &Microstep) {
        if let Some(session) = &step.session {
            write_text(self.field("session"), session);
        }
        write_text(self.field("trigger"), step.trigger.as_str());
        if let Trigger::Event(name) = &step.trigger {
            write_text(self.field("event"), name);
            write_value(self.field("data"), &step.data, NonFinite::Quoted);
        }
        if let Some(error) = &step.error {
            let fields =
                [("message", error.message().into())].into_iter().chain(error.place().into_iter().flat_map(spot));
            write_value(self.field("error"), &Value::object(fields), NonFinite::Quoted);
        }
        write_value(self.field("transitions"), &Value::list(step.transitions.iter().map(taken)), NonFinite::Quoted);
        for (key, states) in [("exited", &step.exited[..]), ("entered", &step.entered), ("state", &step.states)] {
            write_each(self.field(key), ['[', ']'], states, |out, state| write_text(out, state));
        }
        write_value(self.field("effects"), &Value::list(step.effects.iter().map(effect)), NonFinite::Quoted);
    }

    fn signal(&mut self, record: &Record, to: &Path, signal: &Signal) {
        self.kind("signal");
        self.moment(record);
        write_text(self.field("signal"), signal.name());
        self.path("from", &record.model);
        self.path("to", to);
        match signal {
            Signal::Tick { n, sleep_expired } => {
                self.number("n", *n);
                write_value(self.field("sleepExpired"), &Value::Bool(*sleep_expired), NonFinite::Quoted);
            }
            Signal::Sleep { n } => self.number("n", *n),
            Signal::Msg(message) => {
                self.line.push(',');
                write_message(&mut self.line, message);
            }
            Signal::Ack { is_active } => {
                write_value(self.field("isActive"), &Value::Bool(*is_active), NonFinite::Quoted)
            }
        }
    }

    fn begin(&mut self, kind: &str, record: &Record) {
        self.kind(kind);
        self.moment(record);
        self.path("model", &record.model);
    }

    fn kind(&mut self, kind: &str) {
        self.line.clear();
        self.line.extend(["{\"kind\":\"", kind, "\""]);
    }

    fn moment(&mut self, record: &Record) {
        if self.instant.0 != record.instant {
            self.instant.0 = record.instant;
            self.instant.1.clear();
            write_number(&mut self.instant.1, record.time, NonFinite::Quoted);
        }
        self.line.extend([",\"t\":", &self.instant.1]);
        write_integer(self.field("cycle"), record.cycle.into());
    }

    fn path(&mut self, key: &str, path: &Path) {
        if self.paths.len() <= path.id() {
            self.paths.resize(path.id() + 1, String::new());
        }
        if self.paths[path.id()].is_empty() {
            write_text(&mut self.paths[path.id()], &path.to_string());
        }
        self.field(key);
        self.line.push_str(&self.paths[path.id()]);
    }

    fn number(&mut self, key: &str, number: f64) {
        write_number(self.field(key), number, NonFinite::Quoted);
    }

    #[inline]
    fn field(&mut self, key: &str) -> &mut String {
        self.line.push_str(",\"");
        self.line.push_str(key);
        self.line.push_str("\":");
        &mut self.line
    }

    fn finish(&mut self) -> io::Result<()> {
        self.line.push_str("}\n");
        self.writer.write_all(self.line.as_bytes())
    }
}

fn spot(place: &Place) -> [(&'static str, Value); 3] {
    [("file", place.source().name().into()), ("line", place.line().into()), ("column", place.column().into())]
}

fn taken(transition: &TakenTransition) -> Value {
    let targets = Value::list(transition.targets.iter().map(|target| target.as_str()));
    let route = [("source", transition.source.as_str().into()), ("targets", targets)];
    Value::object(route.into_iter().chain(spot(&transition.place)))
}

fn effect(effect: &Effect) -> Value {
    let fields = [
        ("kind", Some(effect.kind.as_str().into())),
        ("name", Some(Value::Text(effect.name.clone()))),
        ("data", Some(effect.data.clone()).filter(|data| *data != Value::Null)),
        ("target", effect.target.clone().map(Value::Text)),
        ("delay", effect.delay.map(Value::Number)),
    ];
    Value::object(fields.into_iter().filter_map(|(key, value)| Some((key, value?))))
}

fn write_message(out: &mut String, message: &Message) {
    out.push_str("\"port\":");
    write_text(out, &message.port);
    out.push_str(",\"value\":");
    write_value(out, &message.value, NonFinite::Quoted);
}

fn write_variables(out: &mut String, variables: &[(Name, Value)]) {
    write_each(out, ['{', '}'], variables, |out, (name, value)| {
        write_text(out, name);
        out.push(':');
        write_value(out, value, NonFinite::Quoted);
    });
}
