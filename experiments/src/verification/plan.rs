//! What stays the same throughout the verification of one point of a scenario.

use std::collections::BTreeMap;

use evtick_runtime::{
    Diagnostic, Direction, Message, Model, Name, Path, Place, Recording, Result, Settings, Simulation, Time, TypeKind,
    Value,
};
use evtick_search::Delay;
use rustc_hash::FxHashMap;

use crate::scenario::Environment;
use crate::{Check, Expectation, Scenario, Setup, When};

pub(super) struct Plan<'a> {
    pub(super) scenario: &'a Scenario,
    pub(super) point: usize,
    pub(super) model: Model,
    /// Whether a run may end before `until` although a plain `that` looks at the end. Such a search is quicker, but
    /// counts only if it finds nothing.
    pub(super) is_trial: bool,
    /// Those of the bench.
    pub(super) settings: Settings,
    pub(super) atomics: Vec<Path>,
    /// For each atomic, the first whose path differs only in its indices.
    pub(super) families: Vec<u32>,
    /// The scenario's inputs in its order, and then all that the environment can send.
    pub(super) inputs: Vec<Message>,
    pub(super) agenda: Vec<Appointment>,
    /// How many of the appointments a run has to be past for no input to be left. It may never be.
    pub(super) past_inputs: usize,
    pub(super) senders: Vec<Sender>,
    /// One for each expectation.
    pub(super) monitors: Vec<Monitor>,
}

/// A time that the scenario names.
pub(super) struct Appointment {
    pub(super) time: Time,
    /// From the one before. There is none for time 0.
    pub(super) delay: Option<Delay>,
    pub(super) inputs: Vec<u32>,
    pub(super) is_until: bool,
}

/// An `[[environment]]`.
pub(super) struct Sender {
    /// Among the plan's inputs.
    pub(super) messages: std::ops::Range<u32>,
    pub(super) count: Option<u32>,
    pub(super) burst: u32,
    pub(super) gap: Delay,
    /// Whether the gap has an upper bound, so that stopping is more than waiting for long.
    pub(super) may_stop: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Monitor {
    Always,
    At(Time),
    End,
    /// With the time allowed, unless that is 0.
    Response(Option<Delay>),
    /// With the id of the sender, unless the expectation names a part or a port that there is not.
    Outputs(Option<usize>),
}

impl<'a> Plan<'a> {
    pub(super) fn new(scenario: &'a Scenario, point: usize, may_be_trial: bool) -> Result<Plan<'a>, Vec<Diagnostic>> {
        let setup = scenario.setup(point, 0).map_err(|error| vec![error])?;
        let mut plan = Plan::of(scenario, point, &setup, setup.load()?).map_err(|error| vec![error])?;
        plan.make_agenda(may_be_trial).map(|()| plan).map_err(|error| vec![error])
    }

    fn of(scenario: &'a Scenario, point: usize, setup: &Setup, model: Model) -> Result<Plan<'a>> {
        let mut settings = Settings::default();
        (settings.resolution, settings.until) = (setup.settings.resolution, setup.settings.until);
        (settings.seed, settings.limits, settings.recording) =
            (setup.settings.seed, setup.settings.limits, Recording::NOTHING);
        (settings.recording.coverage, settings.recording.measures) = (true, true);
        let outline = Simulation::new(&model, settings)?;
        let atomics: Vec<Path> =
            outline.models().filter(|it| it.1.as_coupled().is_none()).map(|it| it.0.clone()).collect();
        let mut firsts = FxHashMap::default();
        let families = atomics.iter().zip(0..).map(|(path, position)| *firsts.entry(family(path)).or_insert(position));
        let mut plan = Plan {
            families: families.collect(),
            monitors: scenario.expectations.iter().map(|it| Monitor::new(it, &outline)).collect::<Result<_>>()?,
            inputs: scenario.inputs.iter().map(|it| Message { port: it.port, value: it.value.clone() }).collect(),
            agenda: Vec::new(),
            past_inputs: 0,
            is_trial: false,
            senders: Vec::new(),
            scenario,
            point,
            model,
            settings,
            atomics,
        };
        scenario.environment.iter().try_for_each(|environment| plan.add_sender(environment))?;
        Ok(plan)
    }

    /// A run that is never started, to ask about the structure.
    pub(super) fn outline(&self) -> Simulation {
        Simulation::new(&self.model, self.settings).expect("the plan has made one")
    }

    fn make_agenda(&mut self, may_be_trial: bool) -> Result<()> {
        let (resolution, until) = (self.settings.resolution, self.settings.until);
        let mut times: BTreeMap<Time, Vec<u32>> = BTreeMap::new();
        for (input, position) in self.scenario.inputs.iter().zip(0..) {
            times.entry(input.to_input(resolution)?.time).or_default().push(position);
        }
        let last_input = times.keys().next_back().copied();
        for expectation in &self.scenario.expectations {
            let named = match &expectation.check {
                Check::Holds { when: When::At(at), .. } => vec![*at],
                Check::Outputs { sequence, .. } => sequence.iter().filter_map(|output| output.at).collect(),
                _ => Vec::new(),
            };
            named
                .into_iter()
                .try_for_each(|seconds| resolution.time(seconds).map(|time| _ = times.entry(time).or_default()))?;
        }
        // If nothing is asked of the end, a run that ends early shows nothing that a longer one does not. Letting it do
        // so makes the zones of a later round through the same states fall within those of the first.
        let looks_at_end = self.monitors.iter().any(|monitor| match *monitor {
            Monitor::At(at) => Some(at) > until,
            Monitor::End => !may_be_trial,
            other => matches!(other, Monitor::Outputs(_)),
        });
        let may_end_early = !looks_at_end && until.is_some_and(|until| !times.contains_key(&until));
        self.is_trial = may_end_early && self.monitors.contains(&Monitor::End);
        until.into_iter().for_each(|until| _ = times.entry(until).or_default());

        let mut before = Time::ZERO;
        for (time, inputs) in times.into_iter().take_while(|entry| until.is_none_or(|until| entry.0 <= until)) {
            let (steps, is_until) = (within_reach(time.since(before), None)?, Some(time) == until);
            let delay = (steps > 0).then(|| Delay::between(if is_until && may_end_early { 0 } else { steps }, steps));
            self.agenda.push(Appointment { time, delay, inputs, is_until });
            before = time;
        }
        let past = |last| self.agenda.iter().position(|it| it.time == last).map_or(usize::MAX, |position| position + 1);
        self.past_inputs = last_input.map_or(0, past);
        Ok(())
    }

    fn add_sender(&mut self, environment: &Environment) -> Result<()> {
        let Environment { port, count, burst, least_gap, most_gap, ref place, .. } = *environment;
        let interface = self.model.interface();
        let values = environment.values.clone().unwrap_or_else(|| all_values(&self.model, port));
        let refused = |error: Diagnostic| match error.place() {
            Some(declared) => Diagnostic::error(error.message()).at(place).with_related(declared, "the port"),
            None => error.at(place),
        };
        values.iter().try_for_each(|value| interface.admit(Direction::Input, port, value)).map_err(refused)?;
        let steps = |seconds| self.settings.resolution.time(seconds).and_then(|time| within_reach(time, Some(place)));
        let (least, most) = (steps(least_gap).map_err(refused)?, most_gap.map(steps).transpose().map_err(refused)?);
        let first = self.inputs.len() as u32;
        self.inputs.extend(values.into_iter().map(|value| Message { port, value }));
        self.senders.push(Sender {
            messages: first..self.inputs.len() as u32,
            count,
            burst: if least == 0 { burst } else { 1 },
            gap: Delay::new(least, most.map(|most| most.max(1))),
            may_stop: most.is_some(),
        });
        Ok(())
    }

    /// The owner of the agenda's timer. An atomic's timers have its position.
    pub(super) fn agenda_owner(&self) -> u32 {
        self.atomics.len() as u32
    }

    pub(super) fn sender_owner(&self, sender: usize) -> u32 {
        self.agenda_owner() + 1 + sender as u32
    }

    pub(super) fn monitor_owner(&self, monitor: usize) -> u32 {
        self.sender_owner(self.senders.len() + monitor)
    }

    /// Whether a state of the search says more than what the atomics are in.
    pub(super) fn adds_state(&self) -> bool {
        let remembers = |monitor: &Monitor| matches!(monitor, Monitor::Response(_) | Monitor::Outputs(_));
        !self.agenda.is_empty() || !self.senders.is_empty() || self.monitors.iter().any(remembers)
    }
}

/// A path without its indices.
pub(super) fn family(path: &Path) -> String {
    let mut names: Vec<_> =
        std::iter::successors(Some(path), |it| it.parent()).filter_map(Path::name).map(Name::as_str).collect();
    names.reverse();
    names.join(".")
}

/// What the environment sends on a port for which it has no `values`.
fn all_values(model: &Model, port: Name) -> Vec<Value> {
    let value_type = model.interface().port(Direction::Input, port).and_then(|port| port.value_type.as_ref());
    match value_type.map(|value_type| value_type.kind()) {
        Some(TypeKind::Boolean) => vec![false.into(), true.into()],
        Some(TypeKind::Enumeration(members)) if !members.is_empty() => members.clone(),
        _ => vec![Value::Null],
    }
}

fn within_reach(time: Time, place: Option<&Place>) -> Result<u64> {
    let error = || {
        Diagnostic::error("verification cannot reckon with a time of more than 2⁵⁹ steps of the clock")
            .at(place)
            .with_help("choose a coarser `resolution`")
    };
    Some(time.steps()).filter(|&steps| steps <= Delay::LONGEST).ok_or_else(error)
}

impl Monitor {
    fn new(expectation: &Expectation, outline: &Simulation) -> Result<Monitor> {
        let time = |seconds| outline.settings().resolution.time(seconds).map_err(|error| error.at(&expectation.place));
        Ok(match &expectation.check {
            Check::Holds { when: When::Always, .. } => Monitor::Always,
            Check::Holds { when: When::At(at), .. } => Monitor::At(time(*at)?),
            Check::Holds { when: When::End, .. } => Monitor::End,
            Check::Response { within, .. } => {
                let steps = within_reach(time(*within)?, Some(&expectation.place))?;
                Monitor::Response((steps > 0).then(|| Delay::exactly(steps)))
            }
            Check::Outputs { from, port, sequence } => {
                let mut ports = port.iter().copied().chain(sequence.iter().filter_map(|output| output.port));
                let sender = outline.find(from).ok().filter(|path| {
                    outline.model_at(path).is_some_and(|model| {
                        let has = |port| model.interface().require_port(Direction::Output, port).is_ok();
                        (path.is_root() || model.as_coupled().is_none()) && ports.all(has)
                    })
                });
                Monitor::Outputs(sender.map(|path| path.id()))
            }
        })
    }
}
