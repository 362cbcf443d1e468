//! Where a run pauses.

use evtick_experiments::Query;
use evtick_runtime::{Diagnostic, Direction, Event, Name, Record, Result, Simulation, Source};
use serde::{Deserialize, Serialize};

use super::run::{Memory, Run};

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(tag = "on", rename_all = "lowercase")]
pub(super) enum Trigger {
    /// The atomic at `path` enters the state.
    State { path: String, name: String },
    /// A message crosses the port.
    Port { path: String, name: String },
    /// A scenario expression becomes true.
    Condition { code: String },
}

pub(super) struct Breakpoint {
    pub(super) trigger: Trigger,
    query: Option<Query>,
    /// A condition pauses the run when its verdict changes, not for as long as it holds.
    verdict: Option<String>,
}

fn sentence(path: &str, verb: &str, name: &str) -> String {
    format!("{} {verb} {name}", if path.is_empty() { "the model" } else { path })
}

impl Trigger {
    fn check(&self, simulation: &Simulation) -> Result<()> {
        let (Trigger::State { path, name } | Trigger::Port { path, name }) = self else { return Ok(()) };
        let path = simulation.find(path)?;
        let model = simulation.model_at(&path).unwrap_or(simulation.model());
        let (interface, is_coupled) = (model.interface(), model.as_coupled().is_some());
        let ports = |direction| interface.ports(direction).iter().map(|port| port.name);
        let (what, known): (_, Vec<Name>) = match self {
            Trigger::State { .. } => ("state", interface.states()),
            _ if is_coupled && path.is_root() && ports(Direction::Output).any(|port| port == name.as_str()) => {
                return Ok(());
            }
            _ if is_coupled => {
                return Err(Diagnostic::error(format!("a coupled model only passes messages on through `{name}`"))
                    .with_help("set the breakpoint on the atomic that sends or receives them"));
            }
            _ if interface.is_open() => return Ok(()),
            _ => ("port", ports(Direction::Input).chain(ports(Direction::Output)).collect()),
        };
        if known.iter().any(|known| *known == name.as_str()) {
            return Ok(());
        }
        Err(Diagnostic::error(format!("`{}` has no {what} `{name}`", interface.name())).suggest(name, known))
    }

    fn matches(&self, record: &Record) -> Option<String> {
        let (path, verb, name) = match (self, &record.event) {
            (Trigger::State { path, name }, Event::Entered { state }) if *state == name.as_str() => {
                (path, "entered", name)
            }
            (Trigger::Port { path, name }, Event::Output(message)) if message.port == name.as_str() => {
                (path, "sent on", name)
            }
            (Trigger::Port { path, name }, Event::Transition(transition))
                if transition.inputs.iter().any(|message| message.port == name.as_str()) =>
            {
                (path, "received on", name)
            }
            _ => return None,
        };
        (record.model.to_string() == *path).then(|| sentence(path, verb, name))
    }
}

impl Breakpoint {
    /// Fails if the trigger names something that the run does not have now.
    pub(super) fn new(trigger: Trigger, run: &mut Run) -> Result<Breakpoint> {
        trigger.check(&run.simulation)?;
        let mut query = None;
        if let Trigger::Condition { code } = &trigger {
            let place = Source::new("condition", code).place(0..code.len());
            query.insert(Query::new(code, &place)?).holds(
                &run.simulation,
                &mut run.memory.observer,
                run.simulation.time(),
            )?;
        }
        Ok(Breakpoint { trigger, query, verdict: None })
    }

    /// Why the run should pause after its latest step, if it should.
    pub(super) fn hit(&mut self, run: &mut Run) -> Option<String> {
        let verdict = self.judge(run);
        let previous = std::mem::replace(&mut self.verdict, verdict.clone());
        let recorded = run.memory.records.iter().find_map(|record| self.trigger.matches(record));
        recorded.or(verdict.filter(|verdict| previous.as_ref() != Some(verdict)))
    }

    fn judge(&mut self, Run { simulation, memory: Memory { observer, .. }, .. }: &mut Run) -> Option<String> {
        match &self.trigger {
            Trigger::Condition { code } => match self.query.as_mut()?.holds(simulation, observer, simulation.time()) {
                Ok(holds) => holds.then(|| format!("{code} became true")),
                Err(error) => Some(format!("{code} cannot be evaluated: {}", error.message())),
            },
            // The nodes of an activity and atomics written in Rust make no record of entering a state.
            Trigger::State { path, name } => {
                let states = simulation.states(&simulation.find(path).ok()?)?;
                states.iter().any(|state| *state == name.as_str()).then(|| sentence(path, "entered", name))
            }
            Trigger::Port { .. } => None,
        }
    }
}
