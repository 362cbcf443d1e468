//! Looking into a run between its steps.

use super::Simulation;
use crate::engine::{Id, Simulator, Tally};
use crate::{
    Atomic, Diagnostic, EndReason, Model, Name, Path, Result, Settings, Snapshot, States, Summary, Time, Value,
    Variables,
};

impl Simulation {
    /// The root model.
    pub fn model(&self) -> &Model {
        &self.structure.node(0).model
    }

    /// The settings.
    #[inline]
    pub fn settings(&self) -> &Settings {
        &self.workspace.settings
    }

    /// The time of the latest step, exactly.
    #[inline]
    pub fn time(&self) -> Time {
        self.workspace.moment.now
    }

    /// The time of the latest step, in seconds.
    pub fn now(&self) -> f64 {
        self.settings().resolution.seconds(self.time())
    }

    /// How many cycles have run at [`time`](Simulation::time).
    pub fn cycles_in_instant(&self) -> u32 {
        self.next_cycle
    }

    /// Whether it has made its first step, or was restored from a run that had.
    #[doc(hidden)]
    pub fn is_started(&self) -> bool {
        self.is_started
    }

    /// Whether a model or the program has stopped the run.
    pub fn is_stopped(&self) -> bool {
        self.workspace.outcome.stopped
    }

    /// Every atomic and coupled model that is in the run now, in the order of [`Path::id`].
    pub fn models(&self) -> impl Iterator<Item = (&Path, &Model)> {
        let present = (0..self.structure.len()).filter(|&id| self.structure.is_present(id));
        present.map(|id| self.structure.node(id)).map(|node| (&node.path, &node.model))
    }

    /// The model at `path`, even if it has left.
    pub fn model_at(&self, path: &Path) -> Option<&Model> {
        (path.id() < self.structure.len() as usize).then(|| &self.structure.node(path.id() as Id).model)
    }

    /// The path with this text, such as `line.cpu[2]`. Fails, with a suggestion, if no model is there now.
    pub fn find(&self, path: &str) -> Result<Path> {
        self.structure.find(path).map(|id| self.structure.node(id).path.clone()).ok_or_else(|| {
            // Deep paths are long to write out, and none that is much deeper can have been meant.
            let depth = path.matches('.').count() + 3;
            let is_near =
                |path: &&Path| std::iter::successors(Some(*path), |path| path.parent()).nth(depth + 1).is_none();
            let known = self.models().skip(1).take(10_000).map(|model| model.0).filter(is_near).map(Path::to_string);
            Diagnostic::error(format!("there is no part `{path}`")).suggest(path, known)
        })
    }

    /// All about the atomic at `path`. `None` for a coupled model, before start-up and after the atomic has left.
    pub fn snapshot(&self, path: &Path) -> Option<Snapshot> {
        self.runner.read(path.id() as Id, Simulator::snapshot)
    }

    /// The active leaf states of the atomic at `path`.
    pub fn states(&self, path: &Path) -> Option<States> {
        self.runner.read(path.id() as Id, |simulator| simulator.atomic().states())
    }

    /// One variable of the atomic at `path`.
    pub fn variable(&self, path: &Path, name: Name) -> Option<Value> {
        self.runner.read(path.id() as Id, move |simulator| simulator.atomic().variable(name))?
    }

    /// All the variables of the atomic at `path`.
    #[doc(hidden)]
    pub fn variables(&self, path: &Path) -> Option<Variables> {
        self.runner.read(path.id() as Id, |simulator| simulator.atomic().variables())
    }

    /// The length of one variable, if that is a list.
    #[doc(hidden)]
    pub fn length_of(&self, path: &Path, name: Name) -> Option<usize> {
        let of_copy = move |atomic: &dyn Atomic| Some(atomic.variable(name)?.as_list()?.len());
        self.runner.read(path.id() as Id, move |it| it.atomic().length_of(name).or_else(|| of_copy(it.atomic())))?
    }

    /// A digest of the transitions, outputs and log entries so far, if [`Settings::digest`] is on.
    ///
    /// It is the same on either engine and whatever is recorded.
    pub fn digest(&self) -> u64 {
        self.workspace.outcome.tally.digest
    }

    /// How many times a part has joined or left so far.
    #[doc(hidden)]
    #[doc(hidden)]
    pub fn changes_of_structure(&self) -> u64 {
        self.changes_of_structure
    }

    /// The totals so far, and why the run has ended. One that could go on counts as stopped.
    pub fn summary(&self) -> Summary {
        let Tally { expiries, deliveries, confluent, messages, dropped, last, .. } = self.workspace.outcome.tally;
        let Settings { resolution, until, recording, .. } = *self.settings();
        let reason = if self.is_stopped() || self.error.is_some() || self.next_time().is_some() {
            EndReason::Stopped
        } else if self.runner.next_due().time().min(self.inputs.next_time()) == Time::NEVER {
            EndReason::Passive
        } else {
            EndReason::Until
        };
        let variables = |(path, _): (&Path, &Model)| {
            self.runner.read(path.id() as Id, |simulator| (simulator.path().clone(), simulator.atomic().variables()))
        };
        Summary {
            time: resolution.seconds(until.filter(|_| reason != EndReason::Stopped).unwrap_or(last)),
            last: resolution.seconds(last),
            reason,
            internal: expiries.saturating_sub(confluent),
            external: deliveries - confluent,
            confluent,
            messages,
            dropped,
            variables: recording.variables.then(|| self.models().filter_map(variables).collect()),
        }
    }
}
