//! The functions of scenario expressions.

use evtick_runtime::{Diagnostic, Direction, Model, Name, Path, Result, Value};

use super::names::View;
use super::observer::Subject;
use super::owner;
use crate::Distribution;
use crate::statistics::{Pool, distinct};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    In,
    Stat,
    Percentile,
    Share,
    Count,
    Sent,
    Received,
    Part,
}

/// Each with its name and how it is called. A path may be left out for the root.
pub(super) const FUNCTIONS: [(Function, &str, &str); 8] = [
    (Function::In, "In", "In('cpu[0]', 'busy')"),
    (Function::Stat, "stat", "stat('cpu[0]', 'wait')"),
    (Function::Percentile, "percentile", "percentile('cpu[0]', 'wait', 99.9)"),
    (Function::Share, "share", "share('cpu[0]', 'busy')"),
    (Function::Count, "count", "count('cpu', 'busy')"),
    (Function::Sent, "sent", "sent('cpu[0]', 'done')"),
    (Function::Received, "received", "received('cpu[0]', 'job')"),
    (Function::Part, "part", "part('cpu[0]')"),
];

pub(super) const MOMENTS: [&str; 6] = ["count", "sum", "mean", "sd", "min", "max"];
pub(super) const PERCENTILES: [(&str, f64); 10] = [
    ("p1", 1.0),
    ("p5", 5.0),
    ("p10", 10.0),
    ("p25", 25.0),
    ("p50", 50.0),
    ("median", 50.0),
    ("p75", 75.0),
    ("p90", 90.0),
    ("p95", 95.0),
    ("p99", 99.0),
];

/// Fails if all the models declare their states, and none of them `state`.
fn require_state<'a>(path: &str, state: &str, models: impl Iterator<Item = &'a Model>) -> Result<()> {
    let mut known = std::collections::BTreeSet::new();
    for states in distinct(models).map(|model| model.interface().states()) {
        if states.is_empty() || states.iter().any(|known| *known == state) {
            return Ok(());
        }
        known.extend(states);
    }
    // An array that parts join may have no member to ask.
    if known.is_empty() {
        return Ok(());
    }
    Err(Diagnostic::error(format!("{} has no state `{state}`", owner(path))).suggest(state, known))
}

impl<'a> View<'a> {
    pub(super) fn call(&mut self, function: Function, arguments: &[Value]) -> Result<Value> {
        let misuse = || {
            let usage = FUNCTIONS.iter().find(|entry| entry.0 == function).map_or("", |entry| entry.2);
            Diagnostic::error(format!("these arguments do not fit a call such as {usage}"))
        };
        let (texts, percentage) = match (function, arguments) {
            (Function::Percentile, [texts @ .., Value::Number(number)]) if (0.0..=100.0).contains(number) => {
                (texts, *number)
            }
            (Function::Percentile, _) => return Err(misuse()),
            _ => (arguments, 0.0),
        };
        let (texts, key) = match (function, texts) {
            (
                Function::Stat | Function::Percentile,
                [_, _, key @ (Value::Bool(_) | Value::Number(_) | Value::Text(_))],
            ) => (&texts[..2], Some(key)),
            _ => (texts, None),
        };
        let (path, name): (&str, &str) = match (function, texts) {
            (Function::Part, [Value::Text(path)]) => (path, ""),
            (Function::Part, _) => return Err(misuse()),
            (_, [Value::Text(name)]) => ("", name),
            (_, [Value::Text(path), Value::Text(name)]) => (path, name),
            _ => return Err(misuse()),
        };
        self.observer.involve(path);
        Ok(match function {
            Function::In => self.is_in(path, name)?.into(),
            Function::Stat => figures(&self.distribution(path, name, key)?),
            Function::Percentile => self.distribution(path, name, key)?.percentiles(&[percentage])[0].into(),
            Function::Share => self.share(path, name)?.into(),
            Function::Count => self.count(path, name)?.into(),
            Function::Sent => self.messages(path, Direction::Output, name)?.into(),
            Function::Received => self.messages(path, Direction::Input, name)?.into(),
            Function::Part => self.whole_model(&self.find(path)?.0, 0)?,
        })
    }

    fn find(&self, text: &str) -> Result<(Path, &'a Model)> {
        let path = self.simulation.find(text).map_err(|error| match self.simulation.find(&format!("{text}[0]")) {
            Ok(first) => error.with_help(format!("it is an array; pick a member, such as `{first}`")),
            Err(_) => error,
        })?;
        let model = self.simulation.model_at(&path).unwrap_or(self.simulation.model());
        Ok((path, model))
    }

    fn is_in(&mut self, text: &str, state: &str) -> Result<bool> {
        let (path, model) = self.find(text)?;
        self.observer.note_read(&path);
        let Some(leaves) = self.present.states(&path) else {
            let error = Diagnostic::error(format!("{} is a coupled model, and only atomics have states", owner(text)));
            return Err(error.with_help("give the path of an atomic first, as in In('cpu[0]', 'busy')"));
        };
        let mut active = leaves.iter().flat_map(|&leaf| model.interface().enclosing_states(leaf));
        Ok(active.any(|active| active == state) || require_state(text, state, [model].into_iter()).map(|()| false)?)
    }

    /// Fails unless `path` names a model or an array, once did, or may yet.
    fn require_pool(&self, path: &str) -> Result<()> {
        let (pool, statistics) = (Pool::new(path), &self.observer.statistics);
        let present = || self.simulation.models();
        let may_join = || {
            distinct(statistics.models("").chain(present().map(|part| part.1))).any(|model| pool.is_joined_by(model))
        };
        if statistics.models(path).next().is_some() || present().any(|part| pool.contains(part.0)) || may_join() {
            return Ok(());
        }
        self.simulation.find(path).map(drop)
    }

    fn distribution(&mut self, path: &str, name: &str, key: Option<&Value>) -> Result<Distribution> {
        let statistics = &self.observer.statistics;
        let group = self.observer.key.as_ref().filter(|_| statistics.has_keys(path, name));
        let found = match key.or(group) {
            Some(key) => statistics.distribution_by_key(path, name, key, self.now)?,
            None => statistics.distribution(path, name, self.now)?,
        };
        if let (Some(keys), None) = (&mut self.observer.keys_met, key) {
            keys.extend(statistics.keys(path, name));
        }
        if found.is_none() {
            self.require_pool(path)?;
        }
        self.observer.note(path, Subject::Statistic(name.to_owned(), key.cloned()), self.place);
        Ok(found.unwrap_or_else(|| Distribution::new(false, false)))
    }

    fn share(&mut self, path: &str, state: &str) -> Result<f64> {
        self.require_pool(path)?;
        require_state(path, state, self.observer.statistics.models(path))?;
        self.observer.note(path, Subject::State(state.to_owned()), self.place);
        Ok(self.observer.statistics.share(path, state, self.now))
    }

    fn count(&self, path: &str, state: &str) -> Result<usize> {
        let pool = Pool::new(path);
        let atomics = || self.simulation.models().filter(|part| part.1.as_coupled().is_none() && pool.contains(part.0));
        let is_in = |(path, model): &(&Path, &Model)| {
            let leaves = self.present.states(path).unwrap_or_default();
            leaves.iter().flat_map(|&leaf| model.interface().enclosing_states(leaf)).any(|active| active == state)
        };
        let count = atomics().filter(is_in).count();
        if count == 0 {
            self.require_pool(path)?;
            require_state(path, state, atomics().map(|part| part.1).chain(self.observer.statistics.models(path)))?;
        }
        Ok(count)
    }

    fn messages(&self, text: &str, direction: Direction, port: &str) -> Result<f64> {
        let ((path, model), port) = (self.find(text)?, Name::new(port));
        if !path.is_root() && model.as_coupled().is_some() {
            let error = Diagnostic::error(format!("`{text}` is a coupled model"));
            return Err(error.with_help("messages are counted at atomics and at the root"));
        }
        model.interface().require_port(direction, port)?;
        let messages = self.observer.messages.iter().filter(|&&message| message == (path.id(), direction, port));
        let observed = || if self.observer.instant == self.now { messages.count() as f64 } else { 0.0 };
        Ok(self.present.messages(&path, direction, port).unwrap_or_else(observed))
    }
}

fn figures(of: &Distribution) -> Value {
    let moments = MOMENTS.into_iter().zip([of.count() as f64, of.sum(), of.mean(), of.sd(), of.min(), of.max()]);
    let percentiles = of.percentiles(&PERCENTILES.map(|percentile| percentile.1));
    Value::object(moments.chain(PERCENTILES.map(|percentile| percentile.0).into_iter().zip(percentiles)))
}
