//! Going on from a saved run.

use std::sync::Arc;

use super::SavedRun;
use crate::engine::{Id, Position, Resumption, Structure};
use crate::simulation::Simulation;
use crate::simulation::story::{Alteration, Stretch};
use crate::{Diagnostic, Direction, Event, Model, Result, Settings, Time, Value};

impl Simulation {
    /// A run of `model` that goes on where `saved` was put aside, and has the records that the first would have had.
    ///
    /// The seed, the replication and the resolution are the saved run's, whatever `settings` says. Fails if that run
    /// was of another model, or is past `until`.
    pub fn restore(model: &Model, mut settings: Settings, saved: &SavedRun) -> Result<Simulation> {
        let shuffle = settings.shuffle;
        if settings.resolution != saved.resolution {
            let seconds = settings.until.map(|until| settings.resolution.seconds(until));
            settings.until = seconds.map(|seconds| saved.resolution.time(seconds)).transpose()?;
            settings.resolution = saved.resolution;
        }
        if let Some(until) = settings.until.filter(|&until| until < saved.time()) {
            let [until, time] = [until, saved.time()].map(|time| Value::Number(saved.resolution.seconds(time)));
            return Err(Diagnostic::error(format!("the run was saved at time {time}, so it cannot end at {until}")));
        }
        let model = model.drawn_for(saved.first_lot())?;
        let mut simulation = match saved.is_started && saved.obstacle.is_none() {
            true => Simulation::from_states(&model, settings, saved)?,
            false => Simulation::by_running_again(&model, settings, saved)?,
        };
        simulation.workspace.outcome.tally = saved.tally;
        simulation.workspace.outcome.levels = saved.levels.clone();
        simulation.warned = saved.warned.iter().cloned().collect();
        simulation.inputs = saved.inputs.clone();
        simulation.inputs.keep_taken(settings.savable);
        if shuffle != saved.shuffle() {
            simulation.begin_stretch(Stretch { lot: saved.lot(), shuffle, is_reseeded: false });
        }
        if saved.is_stopped {
            simulation.stop();
        }
        Ok(simulation)
    }

    fn from_states(model: &Model, mut settings: Settings, saved: &SavedRun) -> Result<Simulation> {
        saved.story.latest().apply_to(&mut settings);
        let structure = match saved.structure.as_ref().filter(|structure| structure.node(0).model.is(model)) {
            Some(structure) => structure.clone(),
            None => saved.structure_of(model).map_err(|error| misfit("the structure", &error))?,
        };
        let mut simulation = Simulation::of_structure(structure, settings)?;
        (simulation.workspace.moment, simulation.next_cycle) = (saved.moment, saved.next_cycle);
        (simulation.is_started, simulation.story) = (true, saved.story.clone());
        simulation.changes_of_structure = saved.story.alterations.len() as u64;

        let Simulation { runner, structure, workspace, .. } = &mut simulation;
        let resumption = Resumption { atomics: Arc::clone(&saved.atomics), last_active: saved.last_active(structure)? };
        let resumption = Arc::new(resumption);
        runner.each_workspace(workspace, move |workspace| workspace.resumption = Some(Arc::clone(&resumption)));
        runner.start(0..structure.len(), structure, workspace);
        runner.each_workspace(workspace, |workspace| workspace.resumption = None);
        match std::mem::take(&mut workspace.outcome).failure {
            Some(failure) => {
                Err(misfit(&format!("the state of {}", simulation.call(failure.model.unwrap_or(0))), &failure.error))
            }
            None => Ok(simulation),
        }
    }

    /// Makes records that tell a reader who begins now how things stand: each atomic's levels, and its states as
    /// if it were starting up.
    pub fn recapitulate(&mut self) {
        let recording = self.settings().recording;
        let levels = std::mem::take(&mut self.workspace.outcome.levels);
        for (id, name, key, value) in levels.sorted().into_iter().filter(|_| recording.measures) {
            if self.structure.is_present(id) {
                let event = match key {
                    Value::Null => Event::Level { name, value },
                    key => Event::KeyedLevel { name, key: key.clone(), value },
                };
                self.workspace.note(&self.structure.node(id).path, event);
            }
        }
        self.workspace.outcome.levels = levels;

        for id in (0..self.structure.len()).filter(|&id| self.structure.is_present(id)) {
            let (node, workspace) = (self.structure.node(id), &mut self.workspace);
            let settings = workspace.settings;
            let Some(transition) = self.runner.read(id, move |it| it.as_if_started(&settings)) else { continue };
            for &leaf in transition.states.iter().filter(|_| recording.coverage) {
                let states = node.model.interface().enclosing_states(leaf);
                states.for_each(|state| workspace.note(&node.path, Event::Entered { state }));
            }
            if recording.transitions {
                workspace.record(Position::transition(&node.path), &node.path, Event::Transition(transition));
            }
        }
        self.records.extend(self.workspace.outcome.take_records());
    }
}

impl SavedRun {
    /// Makes the changes of the structure again, each with the checks that it passed the first time.
    fn structure_of(&self, model: &Model) -> Result<Structure> {
        for (_, message) in self.inputs.all() {
            model.interface().admit(Direction::Input, message.port, &message.value)?;
        }
        let mut structure = Structure::new(model);
        let unknown = || Diagnostic::error("it names a part that the run never had");
        for alteration in &self.story.alterations {
            match *alteration {
                Alteration::Left(id) if id > 0 && structure.is_present(id) => drop(structure.leave(id)),
                Alteration::Joined { asker, name, recipe: Some(ref recipe) } if asker < structure.len() => {
                    let part = structure.node(asker).model.instantiate().ok_or_else(unknown)?.rejoin(recipe)?;
                    if part.has_pass_through() || structure.join(asker, name, &part)?.is_empty() {
                        return Err(unknown());
                    }
                }
                _ => return Err(unknown()),
            }
        }
        Ok(structure)
    }

    /// By id, when each model last did something. Fails unless the saved atomics are just those of `structure`.
    fn last_active(&self, structure: &Structure) -> Result<Vec<Time>> {
        let is_atomic = |&id: &Id| structure.is_present(id) && structure.node(id).network.is_none();
        if !(0..structure.len()).filter(is_atomic).eq(self.atomics.all.iter().map(|atomic| atomic.id)) {
            return Err(misfit("the structure", &Diagnostic::error("the model has other parts")));
        }
        let mut times = vec![Time::ZERO; structure.len() as usize];
        self.atomics.all.iter().for_each(|atomic| times[atomic.id as usize] = atomic.last.now);
        // A parent's id is lower than those of its parts.
        for (id, parent) in (0..structure.len()).rev().filter_map(|id| Some((id, structure.node(id).parent()?))) {
            times[parent as usize] = times[parent as usize].max(times[id as usize]);
        }
        Ok(times)
    }
}

fn misfit(what: &str, error: &Diagnostic) -> Diagnostic {
    Diagnostic::error(format!("{what} that was saved does not fit the model: {}", error.message())).at(error.place())
}
