//! The records that a report holds one by one.

use std::collections::HashMap;

use evtick_runtime::{Event, Message, Microstep, Record, Signal, Simulation, Time};
use serde_json::{Value as Json, json};

use super::budget::{Budget, brief};
use super::cast::Cast;

/// A bag's messages past this many are only counted.
const MOST_INPUTS: usize = 1000;
const MOST_LINES_OF_A_MICROSTEP: usize = 50;

/// The records from a chosen instant on, until the budget is spent.
#[derive(Debug)]
pub(super) struct Detail {
    from: Time,
    /// The configuration of each member just before `from`, once the run is there.
    before: Option<Vec<Option<String>>>,
    entries: Vec<Json>,
    budget: Budget,
    /// By the position of a member, the microsteps of the transition that it is making.
    microsteps: HashMap<usize, Vec<Json>>,
    microstep_budget: Budget,
    /// The time of the first microstep that had no room.
    microstep_cut: Option<f64>,
    /// The latest instant, and the position of its first entry.
    instant: (Time, usize),
    /// The first time whose records are not all here.
    cut: Option<f64>,
}

fn message(message: &Message) -> Json {
    json!([brief(message.port), brief(&message.value)])
}

fn signal_text(signal: &Signal) -> String {
    let arguments = match signal {
        Signal::Tick { n, sleep_expired } => format!("{n}, {sleep_expired}"),
        Signal::Sleep { n } => n.to_string(),
        Signal::Msg(message) => format!("{}, {}", message.port, message.value),
        Signal::Ack { is_active } => is_active.to_string(),
        _ => String::new(),
    };
    format!("{}({})", signal.name(), brief(arguments))
}

/// The kind of a record and its particulars, if a report shows that kind.
fn describe(record: &Record, cast: &Cast, simulation: &Simulation) -> Option<(&'static str, Json)> {
    Some(match &record.event {
        Event::Transition(transition) => {
            let inputs: Json = transition.inputs.iter().take(MOST_INPUTS).map(message).collect();
            let particulars = json!([brief(&transition.states), transition.next, inputs, transition.inputs.len()]);
            (transition.kind.as_str(), particulars)
        }
        Event::Output(output) => {
            let is_atomic = simulation.model_at(&record.model)?.as_coupled().is_none();
            let deliveries = is_atomic.then(|| simulation.deliveries(&record.model, output).ok()).flatten();
            let receivers = deliveries.iter().flatten().filter_map(|(to, arrived)| {
                let (to, port) = (cast.position(to)?, brief(arrived.port));
                Some(if arrived.value == output.value {
                    json!([to, port])
                } else {
                    json!([to, port, brief(&arrived.value)])
                })
            });
            ("output", json!([message(output), receivers.collect::<Vec<_>>()]))
        }
        Event::Log { label, value } => ("log", json!([brief(label), brief(value)])),
        Event::Signal { to, signal } => ("signal", json!([cast.position(to)?, signal_text(signal)])),
        Event::Left => ("left", json!([])),
        _ => return None,
    })
}

impl Detail {
    pub(super) fn new(from: Time, budget: Budget) -> Detail {
        let (before, entries, microsteps, microstep_cut, cut) = Default::default();
        let microstep_budget = Budget::kilobytes(2500);
        Detail { from, before, entries, budget, microsteps, microstep_budget, microstep_cut, instant: (from, 0), cut }
    }

    /// Notes the configurations, if the run has just reached the start of the detail.
    pub(super) fn begin(&mut self, now: Time, cast: &Cast) {
        if now >= self.from && self.before.is_none() {
            self.before = Some(cast.members.iter().map(|member| member.lane.as_ref()?.states().map(brief)).collect());
        }
    }

    pub(super) fn read(&mut self, record: &Record, member: usize, cast: &Cast, simulation: &Simulation) {
        if self.cut.is_some() || record.instant < self.from {
            return;
        }
        if let Event::Microstep(step) = &record.event {
            return self.note_microstep(step, record.time, member);
        }
        let Some((kind, particulars)) = describe(record, cast, simulation) else { return };
        if self.instant.0 != record.instant {
            self.instant = (record.instant, self.entries.len());
        }
        // Start-up comes before cycle 0.
        let cycle = if simulation.cycles_in_instant() == 0 { -1 } else { i64::from(record.cycle) };
        match self.budget.admit(json!([record.time, cycle, member, kind, particulars])) {
            Some(mut entry) => {
                let is_transition = matches!(record.event, Event::Transition(_));
                let steps = is_transition.then(|| self.microsteps.remove(&member)).flatten();
                entry[4]
                    .as_array_mut()
                    .into_iter()
                    .zip(steps)
                    .for_each(|(particulars, steps)| particulars.push(steps.into()));
                self.entries.push(entry);
            }
            None => {
                self.cut = Some(record.time);
                // Half an instant would mislead, but it is better than nothing at all.
                if self.instant.1 > 0 {
                    self.entries.truncate(self.instant.1);
                }
            }
        }
    }

    fn note_microstep(&mut self, step: &Microstep, time: f64, member: usize) {
        if self.microstep_cut.is_some() {
            return;
        }
        let details = step.details().into_iter().take(MOST_LINES_OF_A_MICROSTEP).map(brief);
        match self.microstep_budget.admit([brief(step)].into_iter().chain(details).collect()) {
            Some(lines) => self.microsteps.entry(member).or_default().push(lines),
            None => {
                self.microsteps.clear();
                self.microstep_cut = Some(time);
            }
        }
    }

    pub(super) fn microstep_remark(&self) -> Option<String> {
        let cut = self.microstep_cut?;
        Some(format!("An instant lists the microsteps of charts only up to time {cut}. Move them with --detail-from."))
    }

    pub(super) fn is_whole(&self) -> bool {
        self.from == Time::ZERO && self.cut.is_none()
    }

    /// What is missing, if anything is.
    pub(super) fn remark(&self, simulation: &Simulation) -> Option<String> {
        let from = simulation.settings().resolution.seconds(self.from);
        let end = self.cut.map_or("to the end".to_owned(), |cut| format!("up to time {cut}"));
        let remark = format!(
            "The timeline and the sequence diagram hold {} records, from time {from} {end}. For the rest of the run \
             the timeline shows, for each short span, the prevailing state and the numbers of inputs and outputs. \
             Move the detail with --detail-from.",
            self.entries.len()
        );
        (!self.is_whole()).then_some(remark)
    }

    pub(super) fn finish(self, simulation: &Simulation) -> Json {
        let from = simulation.settings().resolution.seconds(self.from);
        json!({"from": from, "cut": self.cut, "before": self.before.unwrap_or_default(), "entries": self.entries})
    }
}
