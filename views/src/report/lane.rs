//! The summary of one atomic's row in the timeline.

use std::collections::HashMap;

use evtick_runtime::{Event, Record, Resolution, States, Time, TransitionKind};
use serde_json::{Value as Json, json};

use super::buckets::{Bucket, Buckets};
use super::budget::{Budget, brief};

/// A span remembers the times of this many configurations.
const MOST_STAYS: usize = 8;

#[derive(Debug, Default)]
struct Span {
    /// Steps of the clock spent in each configuration.
    stays: Vec<(States, u64)>,
    transitions: u64,
    inputs: u64,
    outputs: u64,
}

impl Span {
    fn stay(&mut self, states: &States, steps: u64) {
        if let Some(stay) = self.stays.iter_mut().find(|stay| stay.0 == *states) {
            stay.1 += steps;
        } else if self.stays.len() < MOST_STAYS {
            self.stays.push((states.clone(), steps));
        } else if let Some(least) = self.stays.iter_mut().min_by_key(|stay| stay.1) {
            // As in the space-saving algorithm, inheriting the count keeps any configuration that prevails.
            *least = (states.clone(), least.1 + steps);
        }
    }
}

impl Bucket for Span {
    fn absorb(&mut self, later: Span) {
        later.stays.iter().for_each(|(states, steps)| self.stay(states, *steps));
        self.transitions += later.transitions;
        self.inputs += later.inputs;
        self.outputs += later.outputs;
    }
}

/// The names of the configurations that summaries mention, each stored once.
#[derive(Debug)]
pub(super) struct Labels {
    positions: HashMap<String, Option<usize>>,
    pub(super) texts: Vec<Json>,
    pub(super) budget: Budget,
}

impl Labels {
    pub(super) fn new(budget: Budget) -> Labels {
        Labels { positions: HashMap::new(), texts: Vec::new(), budget }
    }

    fn position(&mut self, states: &States) -> Option<usize> {
        *self.positions.entry(brief(states)).or_insert_with_key(|text| {
            self.texts.push(self.budget.admit(json!(text))?);
            Some(self.texts.len() - 1)
        })
    }
}

#[derive(Debug, Default)]
pub(super) struct Lane {
    spans: Buckets<Span>,
    /// The configuration and when it began, while the atomic is in the run.
    current: Option<(States, Time)>,
    transitions: u64,
    inputs: u64,
    outputs: u64,
}

impl Lane {
    pub(super) fn read(&mut self, record: &Record) {
        let now = record.instant;
        match &record.event {
            Event::Transition(transition) => {
                let (count, inputs) = (u64::from(transition.kind != TransitionKind::Init), transition.inputs.len());
                let span = self.spans.at(now);
                span.transitions += count;
                span.inputs += inputs as u64;
                self.transitions += count;
                self.inputs += inputs as u64;
                if self.states() != Some(&transition.states) {
                    self.leave(now);
                    self.current = Some((transition.states.clone(), now));
                }
            }
            Event::Output(_) => {
                self.spans.at(now).outputs += 1;
                self.outputs += 1;
            }
            _ => {}
        }
    }

    pub(super) fn states(&self) -> Option<&States> {
        self.current.as_ref().map(|current| &current.0)
    }

    pub(super) fn leave(&mut self, now: Time) {
        if let Some((states, since)) = self.current.take() {
            self.spans.spread(since, now, |span, steps| span.stay(&states, steps));
        }
    }

    /// The numbers of transitions, inputs and outputs.
    pub(super) fn totals(&self) -> [u64; 3] {
        [self.transitions, self.inputs, self.outputs]
    }

    /// For each span: its longest configuration, and its numbers of transitions, inputs and outputs.
    pub(super) fn summarise(mut self, end: Time, resolution: Resolution, labels: &mut Labels) -> Json {
        self.leave(end);
        self.spans.finish(end, resolution, |span| {
            let longest = span.stays.iter().max_by_key(|stay| stay.1).and_then(|stay| labels.position(&stay.0));
            json!([longest, span.transitions, span.inputs, span.outputs])
        })
    }
}
