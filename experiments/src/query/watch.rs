//! A condition that is asked after every instant, and evaluated only when its answer can have changed.

use evtick_runtime::{Path, Result, Simulation, Time};

use super::twin::Twin;
use super::{Observer, Query};
use crate::Formula;

/// It serves one run, whose observer must be given the transitions.
#[derive(Debug)]
pub(crate) struct Watch {
    pub(crate) query: Query,
    /// The code, until the run has started and its names can be looked up.
    code: Option<String>,
    twin: Option<Twin>,
    /// Whether it reads nothing but states and variables.
    is_steady: bool,
    /// The query's latest answer, the observer's count of changes then, and the ids of the models that it read.
    answer: Option<(bool, u64, Vec<usize>)>,
}

impl Watch {
    pub(crate) fn of(formula: &Formula) -> Result<Watch> {
        let query = Query::of(formula)?;
        Ok(Watch { is_steady: query.is_steady(), query, code: Some(formula.text.clone()), twin: None, answer: None })
    }

    /// For a condition that is asked only once, which would gain nothing from a twin.
    pub(crate) fn once(formula: &Formula) -> Result<Watch> {
        Ok(Watch { code: None, ..Watch::of(formula)? })
    }

    /// The atomics whose transitions alone can change its answer, if those are known. It must have been asked.
    pub(crate) fn atomics(&self) -> Option<Vec<Path>> {
        self.twin.as_ref()?.atomics()
    }

    /// As [`Query::holds`].
    pub(crate) fn holds(&mut self, simulation: &Simulation, observer: &mut Observer, now: Time) -> Result<bool> {
        if let Some(code) = self.code.take() {
            self.twin = Twin::new(&code, simulation);
        }
        if let Some(answer) = self.twin.as_mut().and_then(|twin| twin.holds(simulation, observer, now)) {
            return Ok(answer);
        } else if !self.is_steady {
            return self.query.holds(simulation, observer, now);
        }
        if let Some((answer, then, read)) = &self.answer
            && read.iter().all(|&id| observer.is_still_since(id, *then))
        {
            return Ok(*answer);
        }
        // The root is read for its parts, so that no change of the structure goes unseen.
        observer.models_read = Some(vec![0]);
        let answer = self.query.holds(simulation, observer, now);
        let read = observer.models_read.take().unwrap_or_default();
        self.answer = answer.as_ref().ok().map(|&answer| (answer, observer.changes, read));
        answer
    }
}
