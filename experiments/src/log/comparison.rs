//! Finding the first record in which two runs differ.

use std::collections::VecDeque;

use evtick_runtime::{Diagnostic, Event, JsonLines, Record, Simulation, Time};

/// How many steps past the expected time the other run is given to show what it does instead.
const PATIENCE: u32 = 100_000;

/// The first point at which a changed model does something else than the logged one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// How many records were the same before it.
    pub agreed: u64,
    /// The record of the logged run, or `None` if that has no more.
    pub logged: Option<Record>,
    /// The record of the changed model, or `None` if that has no more.
    pub changed: Option<Record>,
    /// The error with which the changed model failed, if that is why it has no more.
    pub failure: Option<Diagnostic>,
}

/// Runs a changed model beside a [`Replay`](super::Replay), record by record. Warnings are not compared.
pub struct Comparison<F> {
    changed: Simulation,
    matters: F,
    waiting: VecDeque<Record>,
    failure: Option<Diagnostic>,
    agreed: u64,
}

impl<F: FnMut(&Record) -> bool> Comparison<F> {
    /// `changed` has the inputs, settings and recording of the replay. Of its records, those count that `matters` picks.
    pub fn new(changed: Simulation, matters: F) -> Comparison<F> {
        Comparison { changed, matters, waiting: VecDeque::new(), failure: None, agreed: 0 }
    }

    /// Compares the next record of the replay that matters with that of the changed model.
    pub fn expect(&mut self, logged: &Record) -> Result<(), Box<Difference>> {
        if matches!(logged.event, Event::Warning(_)) {
            return Ok(());
        }
        match self.next(logged.instant) {
            Some(changed) if are_alike(logged, &changed) => {
                self.agreed += 1;
                Ok(())
            }
            changed => Err(self.difference(Some(logged.clone()), changed)),
        }
    }

    /// Checks that the changed model does no more than the replay, which has ended, and returns how many records agreed.
    ///
    /// Unless the logged run `is_complete`, nothing is known of it past that end, and nothing there is compared.
    pub fn finish(&mut self, replayed: &Simulation, is_complete: bool) -> Result<u64, Box<Difference>> {
        let end = (replayed.time(), replayed.cycles_in_instant());
        let extra = self.next(end.0).filter(|extra| is_complete || (extra.instant, extra.cycle) < end);
        let failed_in_time = is_complete || (self.changed.time(), self.changed.cycles_in_instant()) <= end;
        if extra.is_some() || (self.failure.is_some() && failed_in_time) {
            return Err(self.difference(None, extra));
        }
        Ok(self.agreed)
    }

    fn next(&mut self, expected: Time) -> Option<Record> {
        let mut overtime = 0;
        while self.waiting.is_empty() && self.failure.is_none() && overtime < PATIENCE {
            overtime += u32::from(self.changed.next_time()? > expected);
            self.failure = self.changed.step().err();
            let records = self.changed.records().filter(|record| !matches!(record.event, Event::Warning(_)));
            self.waiting.extend(records.filter(&mut self.matters));
        }
        self.waiting.pop_front()
    }

    fn difference(&self, logged: Option<Record>, changed: Option<Record>) -> Box<Difference> {
        let failure = self.failure.clone().filter(|_| changed.is_none());
        Box::new(Difference { agreed: self.agreed, logged, changed, failure })
    }
}

/// Records are alike if they print alike. Unlike `==`, that holds for NaN, and for a part that has another number.
fn are_alike(one: &Record, other: &Record) -> bool {
    let printed = |record| {
        let mut lines = JsonLines::new(Vec::new());
        lines.write(record).map(|()| std::mem::take(lines.get_mut())).ok()
    };
    one == other || printed(one) == printed(other)
}
