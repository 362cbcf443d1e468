//! The debugged run. It reads no clock and does no I/O.
//!
//! A run is decided by its setup and its inputs, so going back is going forward from an earlier checkpoint.

use evtick_experiments::Setup;
use evtick_experiments::log::{Ending, Recorder};
use evtick_runtime::{Diagnostic, Input, Model, Resolution, Result, Source, Time, Value};
use serde::Deserialize;

use super::breakpoints::{Breakpoint, Trigger};
use super::checkpoints::Checkpoints;
use super::run::Run;

/// How far one step of the user's goes.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Stride {
    Cycle,
    Instant,
}

/// Where the run is heading: until it has taken `steps`, or done all that happens up to `time`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goal {
    steps: u64,
    time: Time,
    heeds_breakpoints: bool,
    /// Whether all of the last instant counts as just done, or only its last cycle.
    stride: Stride,
}

impl Goal {
    pub(super) fn step(steps: u64) -> Goal {
        Goal { steps, time: Time::NEVER, heeds_breakpoints: false, stride: Stride::Cycle }
    }

    pub(super) fn time(time: Time) -> Goal {
        Goal { steps: u64::MAX, time, heeds_breakpoints: false, stride: Stride::Instant }
    }

    pub(super) fn or_breakpoint(self) -> Goal {
        Goal { heeds_breakpoints: true, ..self }
    }
}

pub(super) struct Session {
    pub(super) setup: Setup,
    model: Model,
    pub(super) run: Run,
    /// The user's inputs. Each has the cycle that it arrived in, so a new run can be given all of them at its start.
    pub(super) sent: Vec<Input>,
    pub(super) breakpoints: Vec<Breakpoint>,
    /// The time shown, from that of the latest step to just before the next.
    pub(super) clock: Time,
    /// The latest time that has been shown.
    pub(super) reach: Time,
    /// The breakpoint that the run is paused at.
    pub(super) hit: Option<String>,
    /// The warnings of loading the model.
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) checkpoints: Checkpoints,
    goal: Option<Goal>,
    stride: Stride,
}

impl Session {
    pub(super) fn new(mut setup: Setup) -> Result<Session, Vec<Diagnostic>> {
        setup.settings.digest = true;
        let loader = setup.loader();
        let model = setup.load_with(&loader)?;
        Ok(Session {
            run: Run::start(&setup, &model, &[])?,
            clock: setup.start_time(),
            reach: setup.start_time(),
            setup,
            model,
            sent: Vec::new(),
            breakpoints: Vec::new(),
            hit: None,
            warnings: loader.warnings(),
            checkpoints: Checkpoints::default(),
            goal: None,
            stride: Stride::Cycle,
        })
    }

    /// Changes to a new version of the model, and heads for the same time. After an error nothing has changed.
    pub(super) fn reload(&mut self, setup: Setup) -> Result<(), Vec<Diagnostic>> {
        let mut new = Session::new(setup)?;
        let (old_resolution, resolution) = (self.resolution(), new.resolution());
        let convert = |time| resolution.time(old_resolution.seconds(time)).unwrap_or(Time::ZERO);
        for mut input in self.sent.drain(..) {
            input.time = convert(input.time);
            match new.run.simulation.feed(input) {
                Ok(input) => new.sent.push(input),
                Err(error) => {
                    let message = format!("an input that you sent was dropped: {}", error.message());
                    new.warnings.push(Diagnostic::warning("dropped-input", message));
                }
            }
        }
        new.breakpoints = std::mem::take(&mut self.breakpoints);
        new.head_for(Goal::time(convert(self.destination())));
        *self = new;
        Ok(())
    }

    pub(super) fn resolution(&self) -> Resolution {
        self.setup.settings.resolution
    }

    pub(super) fn is_moving(&self) -> bool {
        self.goal.is_some()
    }

    /// Whether it is on its way to a point that the user chose, so that the step it is at means nothing to them.
    pub(super) fn is_seeking(&self) -> bool {
        self.goal.is_some_and(|goal| !goal.heeds_breakpoints)
    }

    /// The steps after this one are those that have just been taken.
    pub(super) fn settled_steps(&self) -> u64 {
        if self.stride == Stride::Instant { self.run.memory.steps_before_instant } else { self.run.memory.steps - 1 }
    }

    /// Whether nothing can happen any more, whatever is sent.
    pub(super) fn is_over(&self) -> bool {
        let simulation = &self.run.simulation;
        let is_at_end = simulation.is_stopped() || self.setup.settings.until.is_some_and(|until| self.clock >= until);
        self.run.error.is_some() || (is_at_end && simulation.next_time().is_none())
    }

    /// Sets the goal that [`work`](Session::work) moves towards. It may lie in the past.
    pub(super) fn head_for(&mut self, mut goal: Goal) {
        (goal.steps, goal.time) = (goal.steps.max(1), goal.time.max(self.setup.start_time()));
        let is_past = goal.steps < self.run.memory.steps || goal.time < self.run.simulation.time();
        let nearest = self.checkpoints.before(goal.steps, goal.time).map_or(0, |nearest| nearest.memory.steps);
        if is_past || (nearest > self.run.memory.steps && !goal.heeds_breakpoints) {
            self.restart_before(goal);
        }
        if goal.heeds_breakpoints {
            // A condition that holds already is no reason to pause.
            self.hit_breakpoint();
        }
        (self.goal, self.stride, self.hit) = (Some(goal), goal.stride, None);
    }

    pub(super) fn halt(&mut self) {
        self.goal = None;
    }

    pub(super) fn forward(&mut self, stride: Stride) {
        let Some(next) = self.run.simulation.next_time().filter(|_| !self.is_seeking()) else { return };
        let goal = if stride == Stride::Cycle { Goal::step(self.run.memory.steps + 1) } else { Goal::time(next) };
        self.head_for(goal.or_breakpoint());
    }

    pub(super) fn back(&mut self, stride: Stride) {
        let steps = match (stride, self.goal.filter(|_| self.is_seeking())) {
            (Stride::Cycle, None) => self.run.memory.steps - 1,
            (Stride::Instant, None) => self.run.memory.steps_before_instant,
            (Stride::Cycle, Some(goal)) if goal.time == Time::NEVER => goal.steps.saturating_sub(1),
            (_, Some(_)) => return,
        };
        self.head_for(Goal { stride, ..Goal::step(steps.max(1)) });
    }

    /// Takes steps towards the goal: one, and then more for as long as `may_go_on`.
    pub(super) fn work(&mut self, mut may_go_on: impl FnMut() -> bool) {
        let Some(goal) = self.goal else { return };
        loop {
            if self.run.memory.steps >= goal.steps
                || self.run.simulation.next_time().is_none_or(|next| next > goal.time)
            {
                return self.arrive(goal);
            }
            self.run.step();
            self.show(self.run.simulation.time());
            if goal.heeds_breakpoints
                && let Some(hit) = self.hit_breakpoint()
            {
                (self.goal, self.stride, self.hit) = (None, Stride::Cycle, Some(hit));
                return;
            }
            if !may_go_on() {
                return;
            }
        }
    }

    /// Keeps a copy of the run as it is, to go back to.
    pub(super) fn add_checkpoint(&mut self) {
        self.checkpoints.add(&self.run, self.sent.len());
    }

    /// Sends the value of the expression `code` to an input of the root, at the time shown.
    pub(super) fn send(&mut self, port: &str, code: &str) -> Result<()> {
        if self.is_over() {
            return Err(Diagnostic::error("the run is over").with_help("go back to an earlier time"));
        }
        if self.is_seeking() {
            return Err(Diagnostic::error("the run has not got to that time yet").with_help("wait, or pause it"));
        }
        if port.is_empty() {
            return Err(Diagnostic::error("an input needs a port"));
        }
        let place = Source::new("value", code).place(0..code.len());
        let value = if code.trim().is_empty() { Value::Null } else { evtick_script::evaluate(code, &place)? };
        self.sent.push(self.run.simulation.feed(Input::new(self.clock, port, value))?);
        self.checkpoints.retain(|checkpoint| checkpoint.memory.steps <= self.run.memory.steps);
        Ok(())
    }

    /// Takes back one of the user's inputs, and heads for the same time without it.
    pub(super) fn unsend(&mut self, index: usize) {
        if index < self.sent.len() {
            self.sent.remove(index);
            self.checkpoints.retain(|checkpoint| checkpoint.sent <= index);
            let goal = Goal::time(self.destination());
            self.restart_before(goal);
            self.head_for(goal);
        }
    }

    /// Sets a breakpoint, or clears it.
    pub(super) fn set_breakpoint(&mut self, trigger: Trigger, is_set: bool) -> Result<()> {
        self.breakpoints.retain(|breakpoint| breakpoint.trigger != trigger);
        if is_set {
            let mut breakpoint = Breakpoint::new(trigger, &mut self.run)?;
            breakpoint.hit(&mut self.run);
            self.breakpoints.push(breakpoint);
        }
        Ok(())
    }

    /// The log of the run up to its latest step.
    pub(super) fn log(&self) -> Result<Vec<u8>> {
        let mut recorder = Recorder::new(Vec::new(), "the debugged run", &self.setup)?;
        self.sent.iter().try_for_each(|input| recorder.input(input))?;
        let ending = match (&self.run.error, self.run.simulation.next_time()) {
            (Some(_), _) => Ending::Failed,
            (None, Some(_)) => Ending::Interrupted,
            (None, None) => Ending::Finished,
        };
        recorder.finish(&self.run.simulation, ending)
    }

    /// The time that a seek is heading for, or else the time shown.
    fn destination(&self) -> Time {
        let seek = self.goal.filter(|goal| !goal.heeds_breakpoints && goal.time != Time::NEVER);
        seek.map_or(self.clock, |goal| goal.time)
    }

    /// Goes to the latest checkpoint that is not past `goal`, or to the start.
    fn restart_before(&mut self, goal: Goal) {
        let checkpoint = self.checkpoints.before(goal.steps, goal.time);
        let restored = checkpoint.and_then(|it| self.run.back_at(&it.saved, &it.memory, &self.sent[it.sent..]).ok());
        match restored.map_or_else(|| Run::start(&self.setup, &self.model, &self.sent), Ok) {
            Ok(run) => (self.clock, self.run) = (run.simulation.time(), run),
            Err(errors) => self.warnings.extend(errors),
        }
    }

    fn arrive(&mut self, goal: Goal) {
        self.goal = None;
        let has_halted = self.run.error.is_some() || self.run.simulation.is_stopped();
        let time = if goal.time == Time::NEVER || has_halted { self.run.simulation.time() } else { goal.time };
        self.show(time.min(self.setup.settings.until.unwrap_or(Time::NEVER)));
    }

    fn show(&mut self, time: Time) {
        (self.clock, self.reach) = (time, self.reach.max(time));
    }

    /// Asks every breakpoint, so that each condition knows its latest verdict.
    fn hit_breakpoint(&mut self) -> Option<String> {
        let hits: Vec<String> = self.breakpoints.iter_mut().filter_map(|point| point.hit(&mut self.run)).collect();
        (!hits.is_empty()).then(|| hits.join("; "))
    }
}
