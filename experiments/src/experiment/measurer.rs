//! Doing runs, and reading their measures.

use evtick_runtime::{Diagnostic, Event, Recording, Result, Simulation, Time};

use super::cutter::{Cutter, Gauge};
use super::{Run, RunResult};
use crate::workers::Starter;
use crate::{Observer, Query, Scenario, end_of};

/// Does the runs of one thread.
pub(super) struct Measurer<'a> {
    starter: Starter<'a>,
    instruments: Result<(Vec<Query>, Vec<Gauge>)>,
    recording: Recording,
}

fn instruments(scenario: &Scenario) -> Result<(Vec<Query>, Vec<Gauge>)> {
    let queries = scenario.measures.iter().map(|measure| Query::of(&measure.formula));
    let gauges = scenario.series.iter().map(|series| Gauge::new(series, scenario));
    Ok((queries.collect::<Result<_>>()?, gauges.collect::<Result<_>>()?))
}

fn blank(run: Run) -> RunResult {
    let (values, error, warnings, unhandled_error, series) = Default::default();
    RunResult { run, values, error, warnings, unhandled_error, series }
}

impl<'a> Measurer<'a> {
    pub(super) fn new(scenario: &'a Scenario) -> Measurer<'a> {
        let (instruments, mut recording) = (instruments(scenario), Recording::NOTHING);
        for (queries, gauges) in instruments.iter() {
            queries
                .iter()
                .chain(gauges.iter().map(|gauge| &gauge.query))
                .for_each(|query| query.require(&mut recording));
        }
        Measurer { starter: Starter::new(scenario), instruments, recording }
    }

    /// `None` if it was told to stop.
    pub(super) fn measure(&mut self, run: Run, should_stop: &dyn Fn() -> bool) -> Option<RunResult> {
        let mut result = blank(run);
        match self.fill(&mut result, should_stop) {
            Ok(is_finished) => is_finished.then_some(result),
            Err(error) => Some(RunResult { error: Some(error.to_string()), ..result }),
        }
    }

    fn fill(&mut self, result: &mut RunResult, should_stop: &dyn Fn() -> bool) -> Result<bool> {
        let (queries, gauges) = self.instruments.as_mut().map_err(|error| error.clone())?;
        let mut simulation = self.starter.start_one(result.run, self.recording, None)?;
        let warmup = simulation.settings().resolution.time(self.starter.scenario.warmup)?;
        let uncut = gauges.iter().filter(|gauge| gauge.stretches.is_none()).map(|gauge| &gauge.query);
        let mut observer = Observer::for_queries(queries.iter().chain(uncut), &simulation, warmup);
        if !queries.iter().chain(gauges.iter().map(|gauge| &gauge.query)).any(Query::counts_messages) {
            simulation.focus(&[], true);
        }
        let mut cutter = Cutter::new(gauges, &simulation);
        if !follow(&mut simulation, &mut observer, &mut cutter, result, should_stop)? {
            return Ok(false);
        }
        let end = end_of(&simulation);
        let values: Result<_> = queries.iter_mut().map(|query| query.number(&simulation, &mut observer, end)).collect();
        let series = cutter.finish(&simulation, &mut observer, end);
        let observers: Vec<&Observer> = [&observer].into_iter().chain(cutter.observers().map(|cut| &*cut)).collect();
        // Only transitions tell how long a part that joins or leaves has a level. Few models need to pay for them.
        let is_blind = !self.recording.transitions && simulation.changes_of_structure() > 0;
        if is_blind && observers.iter().any(|observer| observer.may_have_read_levels()) {
            self.recording.transitions = true;
            *result = blank(result.run);
            return self.fill(result, should_stop);
        }
        (result.values, result.series) = (values?, series?);
        for doubt in observers.into_iter().flat_map(Observer::lasting_doubts).map(|doubt| without_occasion(&doubt)) {
            result.warnings.extend((!result.warnings.contains(&doubt)).then_some(doubt));
        }
        Ok(true)
    }
}

/// Runs to the end, and cuts the series on the way. False if it was told to stop.
fn follow(
    simulation: &mut Simulation,
    observer: &mut Observer,
    cutter: &mut Cutter,
    result: &mut RunResult,
    should_stop: &dyn Fn() -> bool,
) -> Result<bool> {
    loop {
        let cut = cutter.next_cut();
        let until = cut.map_or(Time::NEVER, |cut| cut.since(Time::from_steps(1)));
        let is_finished = observer.follow(simulation, until, should_stop, |record, simulation| {
            cutter.observers().for_each(|observer| observer.read(record, simulation));
            if let Event::Warning(warning) = &record.event {
                result.warnings.push(without_occasion(warning));
                let unhandled = record.event.unhandled_error().map(ToString::to_string);
                result.unhandled_error = result.unhandled_error.take().or(unhandled);
            }
        })?;
        match cut.filter(|_| is_finished && !simulation.is_stopped()) {
            Some(cut) => cutter.cut(simulation, cut)?,
            None => return Ok(is_finished),
        }
    }
}

/// A warning in words that are the same for every run that has it.
fn without_occasion(warning: &Diagnostic) -> String {
    let plain = Diagnostic::error(warning.message()).at(warning.place());
    warning.help().into_iter().fold(plain, Diagnostic::with_help).to_string()
}
