//! A scenario whose `model` is a snapshot, so that one warm-up serves all its runs.

use evtick_runtime::{Diagnostic, Limits, Resolution, Result, Value};

use super::{Check, Scenario, When};
use crate::Snapshot;

/// Makes the runs of `scenario` start where its snapshot was saved, if its model is one.
pub(super) fn adopt(mut scenario: Scenario) -> Result<Scenario, Vec<Diagnostic>> {
    if Snapshot::is_among(&scenario.files, &scenario.model) {
        start_from_snapshot(&mut scenario).map_err(|error| vec![error.at(&scenario.origins.model)])?;
    }
    Ok(scenario)
}

fn start_from_snapshot(scenario: &mut Scenario) -> Result<()> {
    let mut setup = Snapshot::read(&scenario.files.bytes(&scenario.model)?[..], &scenario.model)?.setup();
    let start = setup.settings.resolution.seconds(setup.start_time());
    let too_early = |what: &str, time: f64| {
        let (time, start) = (Value::Number(time), Value::Number(start));
        Diagnostic::error(format!("{what} is {time}, but the snapshot was saved at time {start}"))
            .with_help("the clock goes on from the snapshot's time; it does not start again from 0")
    };
    if let Some(until) = scenario.until.filter(|&until| until <= start) {
        return Err(too_early("`until`", until));
    } else if scenario.warmup > 0.0 && scenario.warmup < start {
        return Err(too_early("`warmup`", scenario.warmup));
    }
    for expectation in &scenario.expectations {
        if let Check::Holds { when: When::At(time), .. } = expectation.check
            && time < start
        {
            return Err(too_early("`at`", time).at(&expectation.place));
        }
    }
    scenario.warmup = scenario.warmup.max(start);
    if scenario.settings.resolution == Resolution::default() {
        scenario.settings.resolution = setup.settings.resolution;
    }
    if scenario.settings.limits == Limits::default() {
        scenario.settings.limits = setup.settings.limits;
    }
    setup.reseeds = true;
    scenario.snapshot = Some(setup);
    Ok(())
}
