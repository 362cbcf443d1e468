//! How a series cuts the time of a run.

use evtick_runtime::{Diagnostic, Result, Time};

use crate::{Scenario, Series};

/// The most values in time that a series has,
const MOST_ROWS: u64 = 10_000;
/// and the most stretches that `repeat` may take together into them.
const MOST_STRETCHES: u64 = 1_000_000;

/// Stretch `i` lasts from `i` times the length to the next multiple, within the warm-up and `until`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stretches {
    length: u64,
    /// The number of stretches after which they repeat.
    pub(super) cycle: Option<u64>,
    pub(super) warmup: Time,
    until: Time,
}

impl Stretches {
    /// `None` for a series that is not cut by time.
    pub(super) fn of(series: &Series, scenario: &Scenario) -> Result<Option<Stretches>> {
        let stretches = series.every.map(|every| Stretches::new(every, series, scenario));
        stretches.transpose().map_err(|error| error.at(&series.formula.place))
    }

    fn new(every: f64, Series { name, repeat, .. }: &Series, scenario: &Scenario) -> Result<Stretches> {
        let refuse = |fault: String, help: &str| Err(Diagnostic::error(format!("`{name}` {fault}")).with_help(help));
        let time = |seconds| scenario.settings.resolution.time(seconds);
        let Some(until) = scenario.until else {
            let help = "give `until`, so that every run has the same stretches";
            return refuse("is cut by time, and the scenario has no end".into(), help);
        };
        let (length, cycle) = (time(every)?.steps(), repeat.map(time).transpose()?.map(Time::steps));
        if length == 0 {
            return refuse("has stretches shorter than a step of the clock".into(), "make `every` longer");
        } else if cycle.is_some_and(|cycle| cycle == 0 || !cycle.is_multiple_of(length)) {
            return refuse("repeats in the middle of a stretch".into(), "make `repeat` a multiple of `every`");
        }
        let cycle = cycle.map(|cycle| cycle / length);
        let stretches = Stretches { length, cycle, warmup: time(scenario.warmup)?, until: time(until)? };
        let counts = [(stretches.rows() as u64, MOST_ROWS), (stretches.last() - stretches.first() + 1, MOST_STRETCHES)];
        match counts.into_iter().find(|(count, most)| count > most) {
            Some((count, most)) => {
                refuse(format!("has {count} stretches, and the limit is {most}"), "make `every` longer")
            }
            None => Ok(stretches),
        }
    }

    pub(super) fn first(&self) -> u64 {
        self.warmup.steps() / self.length
    }

    /// It includes the instant `until`.
    pub(super) fn last(&self) -> u64 {
        (self.until.steps().saturating_sub(1) / self.length).max(self.first())
    }

    pub(super) fn start(&self, stretch: u64) -> Time {
        Time::from_steps(stretch.saturating_mul(self.length))
    }

    /// The number of values in time.
    pub(super) fn rows(&self) -> usize {
        self.cycle.unwrap_or(self.last() - self.first() + 1) as usize
    }

    pub(super) fn row(&self, stretch: u64) -> usize {
        self.cycle.map_or(stretch - self.first(), |cycle| stretch % cycle) as usize
    }

    /// The start and the end of a row: in the run, or else within the cycle.
    pub(super) fn span(&self, row: usize) -> [Time; 2] {
        let whole = |stretch| [self.start(stretch), self.start(stretch + 1)];
        match self.cycle {
            Some(_) => whole(row as u64),
            None => whole(self.first() + row as u64).map(|time| time.min(self.until).max(self.warmup)),
        }
    }
}
