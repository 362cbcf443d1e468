//! Errors and warnings of a run, with the models and states involved.

use super::Simulation;
use super::warning_site::WarningSite;
use crate::engine::Id;
use crate::{Diagnostic, Event, Formalism, Occasion, Result};

/// How many models a diagnostic names.
const MOST_NAMED: usize = 10;

impl Simulation {
    fn occasion(&self, model: Option<Id>) -> Occasion {
        let states = model.and_then(|id| self.runner.read(id, |simulator| simulator.atomic().states()));
        Occasion {
            path: model.map(|id| self.structure.node(id).path.to_string()).unwrap_or_default(),
            states: states.unwrap_or_default().to_vec(),
            time: self.now(),
        }
    }

    /// Ends the run with `error`, and returns that with its occasion.
    #[cold]
    pub(super) fn fail(&mut self, error: Diagnostic, model: Option<Id>) -> Diagnostic {
        let error = match model {
            Some(_) => error,
            None => {
                let message = format!("{}{}", error.message(), self.busiest_models());
                error.with_message(message)
            }
        };
        self.error.insert(error.during(self.occasion(model))).clone()
    }

    /// Fails if the current instant has had all the cycles that it may.
    #[cold]
    pub(super) fn require_progress(&mut self) -> Result<()> {
        let extra = if self.structure.formalism == Formalism::Classic { self.structure.len() } else { 0 };
        let limit = self.settings().limits.cycles.saturating_add(extra);
        if self.next_cycle < limit {
            return Ok(());
        }
        let error = Diagnostic::error(format!("time stands still: {limit} cycles in one instant"))
            .with_help("give a step of this zero-time loop a delay, or raise --max-cycles");
        Err(self.fail(error, None))
    }

    /// Names the atomics that were still acting in the later half of this instant's cycles.
    fn busiest_models(&self) -> String {
        let (now, since) = (self.time(), self.next_cycle / 2);
        let busy = (0..self.structure.len()).filter_map(|id| {
            self.runner.read(id, move |simulator| {
                let last = simulator.last_moment();
                let is_busy = (last.now == now && last.cycle >= since) || simulator.due().time() == now;
                is_busy.then(|| (simulator.path().clone(), simulator.atomic().states()))
            })?
        });
        let mut names: Vec<String> = busy
            .take(MOST_NAMED + 1)
            .map(|(path, states)| {
                let name = if path.is_root() { self.model().interface().name().to_string() } else { path.to_string() };
                if states.is_empty() { format!("`{name}`") } else { format!("`{name}` in state `{states}`") }
            })
            .collect();
        if names.len() > MOST_NAMED {
            names[MOST_NAMED] = "and more".into();
        }
        if names.is_empty() { String::new() } else { format!(", involving {}", names.join(", ")) }
    }

    /// Among the records from `first` on, drops each warning that was given before and completes the others.
    #[cold]
    pub(super) fn sift_warnings(&mut self, first: usize) {
        for mut record in self.records.split_off(first) {
            if let Event::Warning(warning) = &mut record.event {
                if !self.warned.insert(WarningSite::of(warning)) {
                    continue;
                }
                *warning = warning.clone().during(self.occasion(Some(record.model.id() as Id)));
            }
            self.records.push(record);
        }
    }
}
