//! Running a log again.

use std::fmt;

use evtick_runtime::{Diagnostic, Engine, Record, Recording, Simulation, Summary, Time, Value};

use super::mark::Mark;
use super::{Ending, Log};
use crate::release;

/// Why a replay did not reach the end of its run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ReplayError {
    /// The log is damaged, and all before the damage has been replayed.
    Damaged(Diagnostic),
    /// The model does not do what the log says that it did.
    Diverged(Diagnostic),
    /// The model failed, just as it did in the logged run.
    Failed(Diagnostic),
}

impl From<ReplayError> for Diagnostic {
    fn from(error: ReplayError) -> Diagnostic {
        let (ReplayError::Damaged(error) | ReplayError::Diverged(error) | ReplayError::Failed(error)) = error;
        error
    }
}

impl fmt::Display for ReplayError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Diagnostic::from(self.clone()).fmt(f)
    }
}

impl std::error::Error for ReplayError {}

/// A logged run, run again. It yields only records that a digest in the log has been found to cover.
///
/// To that end a second simulation, which records nothing, runs one checkpoint ahead.
pub struct Replay<'a> {
    log: &'a Log,
    scout: Simulation,
    /// How many of the log's marks the scout has confirmed.
    confirmed: usize,
    simulation: Simulation,
    is_over: bool,
}

impl<'a> Replay<'a> {
    /// A replay that records what `recording` says, whatever the first run did, and ends at `until` at the latest.
    pub fn new(log: &'a Log, recording: Recording, until: Option<Time>) -> Result<Replay<'a>, Vec<Diagnostic>> {
        let (model, mut settings) = (log.load()?, *log.settings());
        (settings.digest, settings.recording) = (true, Recording::NOTHING);
        let scout = log.simulation_of(&model, settings).map_err(|error| vec![log.explain(error)])?;
        (settings.digest, settings.recording) = (false, recording);
        settings.until = [settings.until, until].into_iter().flatten().min();
        if recording.signals {
            settings.engine = Engine::Protocol;
        }
        let simulation = log.simulation_of(&model, settings).map_err(|error| vec![error])?;
        Ok(Replay { log, scout, confirmed: 0, simulation, is_over: false })
    }

    /// The run, to look into between steps.
    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// Whether it has reached its end without an error.
    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// Ends it where it is.
    pub fn stop(&mut self) {
        self.simulation.stop();
        self.is_over = true;
    }

    /// Makes about `steps` steps at most, none after `until`, and hands their records to `read`.
    ///
    /// Returns true if there is more to do before `until`.
    pub fn advance(&mut self, until: Time, steps: u64, mut read: impl FnMut(Record)) -> Result<bool, ReplayError> {
        if self.is_over {
            return Ok(false);
        }
        let Some(mark) = self.confirmed.checked_sub(1).map(|last| self.log.marks[last]) else {
            return self.confirm_next(steps).map(|()| true);
        };
        if !self.simulation.is_started() {
            self.simulation.advance(Time::ZERO, 1, &mut read).map_err(ReplayError::Failed)?;
        }
        let has_more = mark.approach(&mut self.simulation, until, steps, &mut read).map_err(ReplayError::Failed)?;
        if mark.is_ahead_of(&self.simulation) {
            return Ok(has_more);
        }
        // Steps that the log has and this replay was asked to leave out.
        let is_cut_short = self.simulation.settings().until.is_some_and(|until| until < mark.time);
        if is_cut_short || self.confirmed == self.log.marks.len() {
            return self.conclude(is_cut_short, read).map(|()| false);
        }
        self.confirm_next(steps).map(|()| true)
    }

    /// Runs to the end, and hands every record to `read`.
    pub fn run(&mut self, mut read: impl FnMut(Record)) -> Result<Summary, ReplayError> {
        while self.advance(Time::NEVER, u64::MAX, &mut read)? {}
        Ok(self.simulation.summary())
    }

    fn conclude(&mut self, is_cut_short: bool, read: impl FnMut(Record)) -> Result<(), ReplayError> {
        match self.log.ending().filter(|_| !is_cut_short) {
            Some(Ending::Interrupted) => self.simulation.stop(),
            Some(Ending::Failed) => drop(self.simulation.advance(Time::NEVER, 1, read).map_err(ReplayError::Failed)?),
            _ => {}
        }
        if let Some(damage) = self.log.damage() {
            return Err(ReplayError::Damaged(damage.clone()));
        }
        self.is_over = true;
        Ok(())
    }

    /// Moves the scout towards the next mark, and compares the two if it gets there.
    fn confirm_next(&mut self, steps: u64) -> Result<(), ReplayError> {
        let mark = self.log.marks[self.confirmed];
        let ending = self.log.ending().filter(|_| self.confirmed + 1 == self.log.marks.len());
        let error = match self.scout_towards(mark, ending, steps) {
            Ok(true) => return Ok(()),
            Ok(false) => None,
            Err(error) => Some(error),
        };
        let ends_alike = match ending {
            Some(Ending::Failed) => error.is_some(),
            Some(Ending::Finished) => error.is_none() && self.scout.next_time().is_none(),
            _ => error.is_none(),
        };
        if !ends_alike || Mark::of(&self.scout) != mark {
            return Err(ReplayError::Diverged(self.divergence(mark, error)));
        }
        self.confirmed += 1;
        Ok(())
    }

    fn scout_towards(&mut self, mark: Mark, ending: Option<Ending>, steps: u64) -> Result<bool, Diagnostic> {
        if !self.scout.is_started() {
            self.scout.step()?;
        }
        let has_more = mark.approach(&mut self.scout, Time::NEVER, steps, drop)?;
        if !has_more && ending == Some(Ending::Failed) {
            // A cycle that is refused for being one too many does not count as run, so it lies just past the mark.
            self.scout.step()?;
        }
        Ok(has_more)
    }

    fn divergence(&self, mark: Mark, error: Option<Diagnostic>) -> Diagnostic {
        let seconds = |time| Value::Number(self.scout.settings().resolution.seconds(time));
        let from = seconds(self.confirmed.checked_sub(1).map_or(Time::ZERO, |last| self.log.marks[last].time));
        let (name, to) = (&self.log.name, seconds(mark.time));
        let failure = error.map(|error| format!(", where it fails: {error}")).unwrap_or_default();
        let message = format!("the replay of `{name}` diverges from the log between times {from} and {to}{failure}");
        let unexplained = || "the log was edited, or something outside it reached the run".to_owned();
        Diagnostic::error(message).with_help(release::caveat(&self.log.version, "the log").unwrap_or_else(unexplained))
    }
}
