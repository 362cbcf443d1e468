//! One run of a test.

use std::collections::VecDeque;

use evtick_runtime::{Diagnostic, Event, Name, Path, Record, Recording, Result, Severity, Simulation, Time};

use super::monitor::{self, Breach, Monitor, Scene};
use crate::query::Involved;
use crate::statistics::Pool;
use crate::workers::Starter;
use crate::{Coverage, Observer, Run, Scenario, end_of};

/// How many transitions a failure shows.
const HISTORY: usize = 8;

/// What one run found.
#[derive(Default)]
pub(super) struct Trial {
    /// Why the run could not go on, and when.
    pub(super) error: Option<(Diagnostic, Time)>,
    /// The first error that a chart raised and did not handle, unless the scenario allows those.
    pub(super) unhandled: Option<Box<Breach>>,
    /// For each expectation; `None` where an error left it undecided.
    pub(super) outcomes: Vec<Option<Result<(), Box<Breach>>>>,
    pub(super) coverage: Coverage,
    pub(super) warnings: Vec<Diagnostic>,
}

pub(super) struct Tester<'a> {
    pub(super) starter: Starter<'a>,
    recording: Recording,
    needs_moves: Option<bool>,
}

/// The inputs of a coupled root, the last one first.
fn root_inputs(scenario: &Scenario, simulation: &Simulation) -> Vec<(Time, Name)> {
    let inputs = scenario.inputs.iter().filter(|_| simulation.model().as_coupled().is_some());
    let inputs = inputs.filter_map(|input| input.to_input(scenario.settings.resolution).ok());
    let mut inputs: Vec<_> = inputs.map(|input| (input.time, input.port)).collect();
    inputs.sort_by_key(|input| std::cmp::Reverse(input.0));
    inputs
}

fn unhandled(error: &Diagnostic, record: &Record) -> Box<Breach> {
    let allowance = "if that is meant, set allow_unhandled_errors = true in the scenario";
    let help = error.help().map_or(allowance.to_owned(), |help| format!("{help}; {allowance}"));
    let involved = Involved { values: Vec::new(), paths: vec![record.model.to_string()] };
    let error = error.clone().with_severity(Severity::Error).with_help(help);
    Box::new(Breach { error, instant: record.instant, involved })
}

impl<'a> Tester<'a> {
    pub(super) fn new(scenario: &'a Scenario) -> Tester<'a> {
        let (recording, needs_moves) =
            (monitor::recording(&scenario.expectations), monitor::needs_moves(&scenario.expectations));
        Tester { starter: Starter::new(scenario), recording, needs_moves }
    }

    /// `None` if it was told to stop.
    pub(super) fn test(&mut self, run: Run, should_stop: &dyn Fn() -> bool) -> Option<Trial> {
        let (mut trial, mut monitors) = (Trial::default(), Vec::new());
        let mut now = Time::ZERO;
        let followed = self.starter.start_one(run, self.recording, None).and_then(|mut simulation| {
            let expectations = self.starter.scenario.expectations.iter();
            monitors = expectations.map(|expectation| Monitor::new(expectation, &simulation)).collect::<Result<_>>()?;
            let followed = self.follow(&mut simulation, &mut monitors, &mut trial, should_stop);
            trial.coverage.read_tallies(&simulation);
            now = simulation.time();
            followed
        });
        trial.outcomes = monitors.into_iter().map(|monitor| monitor.outcome).collect();
        trial.error = followed.err().map(|error| (error, now));
        (!should_stop()).then_some(trial)
    }

    fn follow(
        &self,
        simulation: &mut Simulation,
        monitors: &mut [Monitor],
        trial: &mut Trial,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<()> {
        let scenario = self.starter.scenario;
        let mut observer = Observer::new(simulation, scenario.settings.resolution.time(scenario.warmup)?);
        let mut inputs = root_inputs(scenario, simulation);
        trial.coverage = Coverage::new(simulation);
        // Which instants matter is known after the first, when the expectations have looked up their names.
        let mut can_skip = None;
        while let Some(mut now) = simulation.next_time().filter(|_| !should_stop()) {
            let mut scene = Scene { simulation, observer: &mut observer };
            monitors.iter_mut().for_each(|monitor| monitor.before(&mut scene, now));
            while let Some((_, port)) = inputs.pop_if(|input| input.0 <= now) {
                observer.note_input(port, now);
            }
            let due = monitors.iter().map(Monitor::due).min().unwrap_or(Time::NEVER);
            let mut read = |record: &Record, simulation: &Simulation| {
                monitors.iter_mut().for_each(|monitor| monitor.read(record, simulation));
                trial.coverage.read(record, simulation);
                let forbidden = record.event.unhandled_error().filter(|_| !scenario.allows_unhandled_errors);
                if let (Some(error), None) = (forbidden, &trial.unhandled) {
                    trial.unhandled = Some(unhandled(error, record));
                } else if let Event::Warning(warning) = &record.event {
                    trial.warnings.push(warning.clone());
                }
            };
            if can_skip == Some(true) {
                observer.skip(simulation, due, &mut read)?;
                now = simulation.time();
            }
            if simulation.next_time() == Some(now) {
                observer.follow(simulation, now, should_stop, read)?;
            }
            let mut scene = Scene { simulation, observer: &mut observer };
            monitors.iter_mut().for_each(|monitor| monitor.after_instant(&mut scene, now));
            can_skip.get_or_insert_with(|| self.focus(simulation, monitors));
        }
        let end = end_of(simulation);
        let mut scene = Scene { simulation, observer: &mut observer };
        monitors.iter_mut().for_each(|monitor| monitor.finish(&mut scene, end));
        // A statistic that is empty early in a run is no cause for doubt.
        trial.warnings.extend(observer.lasting_doubts());
        Ok(())
    }

    /// Has the run record only what the expectations need, and says whether instants without a record can be skipped.
    fn focus(&self, simulation: &mut Simulation, monitors: &[Monitor]) -> bool {
        let atomics: Option<Vec<_>> = monitors.iter().map(Monitor::atomics).collect();
        atomics.zip(self.needs_moves).map(|(atomics, moves)| simulation.focus(&atomics.concat(), moves)).is_some()
    }

    /// The last transitions up to `until` of the models at `paths`, or of all if there are none.
    ///
    /// It runs the model again, so that runs which pass need to keep no history.
    pub(super) fn history(&mut self, run: Run, until: Time, paths: &[String]) -> Vec<Record> {
        let mut recording = Recording::NOTHING;
        recording.transitions = true;
        let Ok(mut simulation) = self.starter.start(run, recording, None) else { return Vec::new() };
        let (mut last, mut is_involved) = (VecDeque::new(), Vec::new());
        let involves = |path: &Path| paths.is_empty() || paths.iter().any(|outer| Pool::new(outer).contains(path));
        // An error here is the one that is being explained.
        let _ = simulation.advance(until, u64::MAX, |record| {
            let id = record.model.id();
            is_involved.resize(is_involved.len().max(id + 1), None);
            if matches!(record.event, Event::Transition(_))
                && *is_involved[id].get_or_insert_with(|| involves(&record.model))
            {
                last.drain(..last.len().saturating_sub(HISTORY - 1));
                last.push_back(record);
            }
        });
        last.into()
    }
}
