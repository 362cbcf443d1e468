//! Checking a sequence of outputs.

use evtick_runtime::{Diagnostic, Direction, Event, Message, Name, Path, Record, Result, Simulation, Value};

use crate::ExpectedOutput;

/// How the error about a missing output ends.
pub(crate) const NEVER_CAME: &str = "never came";

pub(super) struct Sequence<'a> {
    pub(super) from: &'a str,
    port: Option<Name>,
    expected: &'a [ExpectedOutput],
    /// `None` for a part that is yet to join.
    sender: Option<Path>,
    matched: usize,
}

/// Equality in which the order of an object's keys does not count, and numbers may differ by the fraction `slack`.
pub(crate) fn is_alike(a: &Value, b: &Value, slack: f64) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => {
            a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() <= slack * a.abs().min(b.abs()).min(f64::MAX)
        }
        (Value::List(a), Value::List(b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| is_alike(a, b, slack))
        }
        (Value::Object(a), Value::Object(b)) => {
            let is_in_b = |(key, a): (&evtick_runtime::Text, _)| b.get(key).is_some_and(|b| is_alike(a, b, slack));
            a.keys().len() == b.keys().len() && a.iter().all(is_in_b)
        }
        _ => a == b,
    }
}

fn describe(port: Option<Name>, value: Option<&Value>, at: Option<f64>) -> String {
    let port = port.map_or("a message".into(), |port| format!("`{port}`"));
    let value = value.filter(|value| **value != Value::Null).map(|value| format!(" with {}", value.brief()));
    let at = at.map(|at| format!(" at {}", Value::Number(at)));
    [Some(port), value, at].into_iter().flatten().collect()
}

impl<'a> Sequence<'a> {
    pub(super) fn new(
        from: &'a str,
        port: Option<Name>,
        expected: &'a [ExpectedOutput],
        simulation: &Simulation,
    ) -> Self {
        Sequence { from, port, expected, sender: simulation.find(from).ok(), matched: 0 }
    }

    pub(super) fn read(&mut self, record: &Record, simulation: &Simulation) -> Result<()> {
        let Event::Output(Message { port, value }) = &record.event else { return Ok(()) };
        if self.sender.is_none() && record.model.to_string() == self.from {
            self.sender = Some(record.model.clone());
        }
        if self.sender.as_ref() != Some(&record.model) || self.port.is_some_and(|only| only != *port) {
            return Ok(());
        }
        let sent = || describe(Some(*port), Some(value), Some(record.time));
        let Some(next) = self.expected.get(self.matched) else {
            return Err(Diagnostic::error(format!("{} came after the {} outputs expected", sent(), self.matched)));
        };
        self.matched += 1;
        if next.port.is_none_or(|expected| expected == *port)
            && next.at.is_none_or(|at| simulation.settings().resolution.time(at) == Ok(record.instant))
            && next.value.as_ref().is_none_or(|expected| is_alike(expected, value, 0.0))
        {
            return Ok(());
        }
        let expected = describe(next.port, next.value.as_ref(), next.at);
        Err(Diagnostic::error(format!("output {} is {}, not {expected}", self.matched, sent())).at(&next.place))
    }

    pub(super) fn finish(&self, simulation: &Simulation) -> Result<()> {
        let sender = self.sender.clone().map_or_else(|| simulation.find(self.from), Ok)?;
        if let Some(model) = simulation.model_at(&sender) {
            if !sender.is_root() && model.as_coupled().is_some() {
                let error = Diagnostic::error(format!("`{sender}` is a coupled model"));
                return Err(error.with_help("outputs are seen at atomics and at the root"));
            }
            let mut ports = self.port.into_iter().chain(self.expected.iter().filter_map(|output| output.port));
            ports.try_for_each(|port| model.interface().require_port(Direction::Output, port))?;
        }
        let Some(next) = self.expected.get(self.matched) else { return Ok(()) };
        let expected = describe(next.port, next.value.as_ref(), next.at);
        Err(Diagnostic::error(format!("output {}, {expected}, {NEVER_CAME}", self.matched + 1)).at(&next.place))
    }
}
