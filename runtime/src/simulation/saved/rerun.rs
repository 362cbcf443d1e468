//! Restoring a run whose atomics did not all offer their states, by running it again.

use super::SavedRun;
use crate::engine::{Moment, SavedAtomic, Simulator, Tally};
use crate::simulation::Simulation;
use crate::simulation::story::Point;
use crate::{Diagnostic, Input, Model, Recording, Result, Settings, Time};

/// How many steps are made between two looks at whether the run has gone astray.
const STEPS_AT_A_TIME: u64 = 4096;

impl Simulation {
    pub(super) fn by_running_again(model: &Model, wanted: Settings, saved: &SavedRun) -> Result<Simulation> {
        // An atomic may settle as it starts whether it will tell what happens inside it.
        let Recording { coverage, explanations, steps, signals, .. } = wanted.recording;
        let recording = Recording { coverage, explanations, steps, signals, ..Recording::NOTHING };
        let mut settings = Settings { recording, until: wanted.until.or(Some(saved.time())), ..wanted };
        saved.story.first.apply_to(&mut settings);
        let mut simulation = Simulation::new(model, settings)?;
        for ((time, cycle), message) in saved.inputs.all() {
            simulation.feed(Input { time, cycle, port: message.port, value: message.value.clone() })?;
        }
        for &(point, stretch) in &saved.story.later {
            simulation.run_to(point, saved.tally)?;
            simulation.begin_stretch(stretch);
        }
        let point = saved.is_started.then_some((saved.time(), saved.next_cycle));
        simulation.run_to(point, saved.tally)?;

        let is_same = |atomic: &SavedAtomic| {
            let found = simulation.runner.read(atomic.id, Simulator::saved);
            found.is_some_and(|it| {
                (it.due, it.last, it.random.words()) == (atomic.due, atomic.last, atomic.random.words())
            })
        };
        let counts = |tally: Tally| (tally.expiries, tally.deliveries, tally.messages);
        if counts(simulation.workspace.outcome.tally) != counts(saved.tally) || !saved.atomics.all.iter().all(is_same) {
            return Err(astray());
        }
        let settings = Settings { recording: wanted.recording, until: wanted.until, ..*simulation.settings() };
        simulation.change_settings(settings);
        simulation.horizon = wanted.until.unwrap_or(Time::NEVER);
        Ok(simulation)
    }

    /// Fails if it does not get there with the transitions of `most`.
    fn run_to(&mut self, point: Point, most: Tally) -> Result<()> {
        let Some((time, cycles)) = point else { return Ok(()) };
        if !self.is_started {
            self.advance(Time::ZERO, 1, drop)?;
        }
        while time > Time::ZERO && self.advance(Time::from_steps(time.steps() - 1), STEPS_AT_A_TIME, drop)? {
            if self.workspace.outcome.tally.expiries > most.expiries {
                return Err(astray());
            }
        }
        self.pass_time(time);
        while self.next_cycle < cycles && self.advance(time, 1, drop)? {}
        let Moment { now, .. } = self.workspace.moment;
        if (now, self.next_cycle) == (time, cycles) { Ok(()) } else { Err(astray()) }
    }
}

fn astray() -> Diagnostic {
    Diagnostic::error("running the model again does not lead to the state that was saved")
        .with_help("the model has changed, or something outside it reaches the run")
}
