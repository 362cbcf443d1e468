//! A failure counts only once the ordinary engine and the ordinary test have had it too.

use evtick_runtime::{Diagnostic, EndReason, Result, Time, Value};
use evtick_xml::Output;

use super::plan::Plan;
use super::round::Finding;
use super::story::{Step, tell};
use super::witness::Witness;
use crate::log::{Ending, Recorder};
use crate::setup::COURSE;
use crate::testing::NEVER_CAME;
use crate::{Scenario, Setup, Test, TimedInput};

/// The cycles that a failing run is given to get out of an instant that cannot end.
const CYCLES_IN_A_TRAP: u32 = 24;

/// A run that fails.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// What goes wrong, and where.
    pub error: Diagnostic,
    /// When, in seconds.
    pub time: f64,
    /// The things involved, each with its value.
    pub values: Vec<(String, String)>,
    /// What the atomics do, in order.
    pub steps: Vec<Step>,
    /// For each atomic, a sentence that says what it is in at the end, and what it waits for.
    pub waiting: Vec<String>,
    /// All that it takes to run it.
    pub setup: Setup,
}

impl Counterexample {
    /// Runs `witness`. `None` if it does not fail as the search has found.
    pub(super) fn confirm(finding: Option<Finding>, witness: &Witness, plan: &Plan) -> Option<Counterexample> {
        let scenario = steered(finding, witness, plan);
        let setup = scenario.setup(0, 0).ok()?;
        let mut report = Test::new(scenario).ok()?.run(1, || true).ok()??;
        let (steps, waiting, reason) = tell(&setup, witness, plan)?;
        let (failure, is_genuine) = match finding {
            Some(Finding::Breach(position)) => {
                let failure = report.expectations[position].failure.take()?;
                // Here the run is cut short, so that outputs may be missing for no fault of the model's.
                let is_genuine = !failure.error.message().ends_with(NEVER_CAME);
                (failure, is_genuine)
            }
            Some(Finding::BreachAtEnd(position)) => {
                let has_ended = plan.settings.until.is_some() || reason != EndReason::Until;
                (report.expectations[position].failure.take()?, has_ended)
            }
            _ => (report.running.failure?, true),
        };
        let is_endless = failure.error.message().starts_with("time stands still");
        let error = match is_endless {
            true => Diagnostic::error(format!(
                "the instant at time {} cannot end, whatever is chosen",
                Value::Number(failure.time)
            ))
            .with_help("give a step of this zero-time loop a delay"),
            false => failure.error,
        };
        let (time, values) = (failure.time, failure.values);
        (is_genuine && is_endless == finding.is_none()).then_some(Counterexample {
            error,
            time,
            values,
            steps,
            waiting,
            setup,
        })
    }

    /// Writes its log to an output of [`Log::KIND`](crate::log::Log::KIND).
    pub fn write_log(&self, output: &Output) -> Result<()> {
        let mut setup = self.setup.clone();
        setup.settings.digest = true;
        let mut simulation = setup.simulation().map_err(|mut errors| errors.swap_remove(0))?;
        let recorder = Recorder::create_as(output, &setup)?;
        let ending = if simulation.run(drop).is_ok() { Ending::Finished } else { Ending::Failed };
        recorder.finish(&simulation, ending).map(drop)
    }
}

/// The plan's scenario, narrowed down to one run.
fn steered(finding: Option<Finding>, witness: &Witness, plan: &Plan) -> Scenario {
    let (mut scenario, resolution) = (plan.scenario.clone(), plan.settings.resolution);
    plan.scenario.point(plan.point).into_iter().for_each(|(name, value)| scenario.set(name, value));
    let course = plan.atomics.iter().zip(&witness.course).filter(|(_, draws)| !draws.is_empty());
    scenario
        .set(COURSE, Value::object(course.map(|(path, draws)| (path.to_string(), Value::list(draws.iter().copied())))));
    (scenario.replications, scenario.warmup) = (1, 0.0);
    (scenario.goal, scenario.precision) = (None, None);

    let mut unused: Vec<_> = std::mem::take(&mut scenario.inputs).into_iter().map(Some).collect();
    for &(time, position) in &witness.inputs {
        let message = &plan.inputs[position as usize];
        let own = unused.get_mut(position as usize).and_then(Option::take);
        scenario.inputs.push(
            own.unwrap_or_else(|| TimedInput::new(resolution.seconds(time), message.port, message.value.clone())),
        );
    }
    scenario.inputs.extend(unused.into_iter().flatten());

    let end = match (finding, plan.settings.until) {
        (Some(Finding::BreachAtEnd(_)), Some(until)) => until,
        (_, until) => witness.end.min(until.unwrap_or(Time::NEVER)),
    };
    scenario.until = Some(resolution.seconds(end));
    if finding.is_none() {
        scenario.settings.limits.cycles = witness.cycles + CYCLES_IN_A_TRAP;
    }
    scenario
}
