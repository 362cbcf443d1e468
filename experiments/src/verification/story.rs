//! A failing run, for people: what each atomic does, and what it is left waiting for.

use std::collections::BTreeSet;

use evtick_runtime::{
    Direction, EndReason, Event, Message, Model, Name, Path, Record, Recording, Simulation, Snapshot, States, Time,
    TransitionKind, Value, Variables,
};
use evtick_statecharts::Chart;
use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::witness::Witness;
use crate::Setup;
use crate::testing::is_alike;

/// How many senders of one message are named.
const MOST_SENDERS: usize = 4;

/// What one atomic does in one cycle.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The time, in seconds.
    pub time: f64,
    /// The atomic.
    pub part: Path,
    /// Its transition, unless that is the one that fails.
    pub kind: Option<TransitionKind>,
    /// Its bag, in the order in which it gets it.
    pub inputs: Vec<Message>,
    /// What it sends.
    pub outputs: Vec<Message>,
    /// Its draws, in words.
    pub choices: Vec<String>,
    /// The states that it is newly in.
    pub entered: States,
    /// The variables that it has changed.
    pub changed: Variables,
}

/// An instant, a cycle and the id of an atomic. Start-up has no cycle.
type When = (Time, Option<u32>, usize);

/// The steps so far.
#[derive(Default)]
struct Teller {
    steps: Vec<(When, Step)>,
    positions: FxHashMap<When, usize>,
    before: FxHashMap<usize, (States, Variables)>,
}

impl Teller {
    fn step(&mut self, part: &Path, instant: Time, cycle: Option<u32>, time: f64) -> &mut Step {
        let key = (instant, cycle, part.id());
        let position = *self.positions.entry(key).or_insert_with(|| {
            let (kind, inputs, outputs, choices, entered, changed) = Default::default();
            self.steps.push((key, Step { time, part: part.clone(), kind, inputs, outputs, choices, entered, changed }));
            self.steps.len() - 1
        });
        &mut self.steps[position].1
    }

    fn read(&mut self, Record { time, instant, cycle, model, event, .. }: Record, has_parts: bool) {
        match event {
            Event::Output(_) if model.is_root() && has_parts => {}
            Event::Output(message) => self.step(&model, instant, Some(cycle), time).outputs.push(message),
            Event::Transition(transition) => {
                let now = (transition.states, transition.variables.unwrap_or_default());
                let before = self.before.insert(model.id(), now.clone());
                let step = self.step(&model, instant, (transition.kind != TransitionKind::Init).then_some(cycle), time);
                (step.kind, step.inputs) = (Some(transition.kind), transition.inputs);
                let is_new = |state: &&Name| before.as_ref().is_none_or(|before| !before.0.contains(state));
                step.entered = now.0.iter().filter(is_new).copied().collect();
                let is_old = |(name, value): &(Name, Value)| {
                    before
                        .as_ref()
                        .is_none_or(|before| before.1.iter().any(|old| old.0 == *name && is_alike(&old.1, value, 0.0)))
                };
                step.changed = now.1.into_iter().filter(|variable| !is_old(variable)).collect();
            }
            _ => {}
        }
    }
}

/// Runs `setup`, and gives its steps, what each atomic then waits for, and why it has ended.
pub(super) fn tell(setup: &Setup, witness: &Witness, plan: &Plan) -> Option<(Vec<Step>, Vec<String>, EndReason)> {
    let (mut setup, mut teller) = (setup.clone(), Teller::default());
    setup.settings.recording = Recording::default();
    setup.settings.recording.variables = true;
    let mut simulation = setup.simulation_of(&plan.model).ok()?;
    // An error here is the one that is being told of.
    let _ = simulation.run(|record| teller.read(record, plan.model.as_coupled().is_some()));
    for choice in &witness.choices {
        let time = plan.settings.resolution.seconds(choice.time);
        teller.step(&plan.atomics[choice.atomic], choice.time, choice.cycle, time).choices.push(choice.describe());
    }
    // Within a cycle, those who send come before those who only get mail.
    teller.steps.sort_by_key(|((instant, cycle, id), step)| {
        (*instant, *cycle, step.kind == Some(TransitionKind::External), *id)
    });
    let senders = senders(&simulation);
    let waiting = plan.atomics.iter().filter_map(|path| {
        Some(describe(path, simulation.model_at(path)?, &simulation.snapshot(path)?, &senders, plan))
    });
    Some((teller.steps.into_iter().map(|step| step.1).collect(), waiting.collect(), simulation.summary().reason))
}

/// Who can send to each input of each atomic, by its id.
type Senders = FxHashMap<(usize, Name), Vec<String>>;

fn senders(simulation: &Simulation) -> Senders {
    let mut senders = Senders::default();
    for (path, model) in simulation.models().filter(|(path, model)| path.is_root() == model.as_coupled().is_some()) {
        let (direction, name) = if path.is_root() {
            (Direction::Input, "outside".to_owned())
        } else {
            (Direction::Output, path.to_string())
        };
        for port in model.interface().ports(direction) {
            for (receiver, input) in simulation.receivers(path, port.name).unwrap_or_default() {
                let known = senders.entry((receiver.id(), input)).or_default();
                known.extend((known.last() != Some(&name)).then(|| name.clone()));
            }
        }
    }
    senders
}

/// The events that would make an atomic do something.
fn awaited(model: &Model, states: &States) -> BTreeSet<String> {
    let interface = model.interface();
    let Some(chart) = interface.document::<Chart>() else {
        return interface.ports(Direction::Input).iter().map(|port| port.name.to_string()).collect();
    };
    // Its own timers and events come by themselves.
    let is_input = |event: &String| {
        let mut ports = interface.ports(Direction::Input).iter();
        event != "evTick"
            && (interface.is_open()
                || event == "*"
                || ports.any(|port| port.name.starts_with(event.trim_end_matches(".*"))))
    };
    let active: Vec<Name> = states.iter().flat_map(|&leaf| interface.enclosing_states(leaf)).collect();
    let enabled =
        chart.transitions().iter().filter(|it| it.source == 0 || active.contains(&chart.states()[it.source].id));
    enabled.flat_map(|transition| transition.events.iter().cloned()).filter(is_input).collect()
}

fn describe(path: &Path, model: &Model, now: &Snapshot, senders: &Senders, plan: &Plan) -> String {
    let with_senders = |event: String| match senders.get(&(path.id(), Name::new(&event))) {
        Some(names) if names.len() > MOST_SENDERS => format!("{event} (from {}, …)", names[..MOST_SENDERS].join(", ")),
        Some(names) => format!("{event} (from {})", names.join(" or ")),
        None => event,
    };
    let due = Value::Number(plan.settings.resolution.seconds(now.next));
    let timer = (now.next != Time::NEVER).then(|| format!("time {due}"));
    let awaited: Vec<String> = awaited(model, &now.states).into_iter().map(with_senders).chain(timer).collect();
    let name = if path.is_root() { model.interface().name().to_string() } else { path.to_string() };
    let states: Vec<&str> = now.states.iter().map(|state| state.as_str()).collect();
    let place = if states.is_empty() { String::new() } else { format!(" is in {}, and", states.join(", ")) };
    format!("{name}{place} waits for {}", if awaited.is_empty() { "nothing".into() } else { awaited.join(", or ") })
}
