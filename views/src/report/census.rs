//! The number of atomics in a state, as a run goes on.

use std::collections::BTreeMap;

use evtick_runtime::{Diagnostic, Event, Model, Name, Path, Record, Result, Simulation, TransitionKind};

use super::cast::{is_within, outwards};

#[derive(Debug)]
pub(super) struct Census {
    path: String,
    state: String,
    /// By the id of a path, whether that atomic is among those that are counted.
    is_member: Vec<bool>,
    /// Those that are in the state, by their ids.
    inside: BTreeMap<usize, Path>,
    /// The model of the latest member, and the states that the members have.
    seen: Option<(Model, Vec<Name>)>,
    has_state: bool,
}

impl Census {
    /// Reads `count(path, state)` or `count(state)`, with or without quotes.
    pub(super) fn parse(choice: &str) -> Option<Census> {
        let arguments = choice.trim().strip_prefix("count(")?.strip_suffix(')')?;
        let (path, state) = arguments.split_once(',').unwrap_or(("", arguments));
        let [path, state] = [path, state].map(|text| text.trim().trim_matches(['\'', '"']).to_owned());
        Some(Census { path, state, is_member: Vec::new(), inside: BTreeMap::new(), seen: None, has_state: false })
    }

    pub(super) fn title(&self) -> String {
        if self.path.is_empty() { self.state.clone() } else { format!("{} in {}", self.path, self.state) }
    }

    pub(super) fn count(&self) -> usize {
        self.inside.len()
    }

    pub(super) fn read(&mut self, record: &Record, simulation: &Simulation) {
        let (id, Some(model)) = (record.model.id(), simulation.model_at(&record.model)) else { return };
        match &record.event {
            Event::Transition(transition) => {
                if transition.kind == TransitionKind::Init && is_within(&record.model.to_string(), &self.path) {
                    self.welcome(id, model);
                }
                let mut active = transition.states.iter().flat_map(|&leaf| model.interface().enclosing_states(leaf));
                if self.is_member.get(id) == Some(&true) && active.any(|state| state == self.state.as_str()) {
                    self.inside.insert(id, record.model.clone());
                } else {
                    self.inside.remove(&id);
                }
            }
            Event::Left if model.as_coupled().is_none() => drop(self.inside.remove(&id)),
            Event::Left => self.inside.retain(|_, path| outwards(path).all(|outer| *outer != record.model)),
            _ => {}
        }
    }

    fn welcome(&mut self, id: usize, model: &Model) {
        self.is_member.resize(self.is_member.len().max(id + 1), false);
        self.is_member[id] = true;
        let is_new = self.seen.as_ref().is_none_or(|seen| !std::ptr::eq(seen.0.interface(), model.interface()));
        if is_new && !self.has_state {
            let mut states = model.interface().states();
            self.has_state = states.is_empty() || states.iter().any(|state| *state == self.state.as_str());
            states.extend(self.seen.take().into_iter().flat_map(|seen| seen.1));
            states.sort_unstable();
            states.dedup();
            self.seen = Some((model.clone(), states));
        }
    }

    /// Fails if the run has had no such part, or the part no such state.
    pub(super) fn check(&self) -> Result<()> {
        let Census { path, state, .. } = self;
        match &self.seen {
            None => Err(Diagnostic::error(format!("there is no part `{path}` to count"))),
            Some(_) if self.has_state => Ok(()),
            Some((_, known)) => {
                Err(Diagnostic::error(format!("there is no state `{state}` to count")).suggest(state, known))
            }
        }
    }
}
