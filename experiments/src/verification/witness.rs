//! From a trail of the search to a run: the time of each input, and the result of each draw.

use std::sync::atomic::AtomicBool;

use evtick_runtime::exploration::{Action, Deadline, Draw, Probe};
use evtick_runtime::{Resolution, Time, Value};
use evtick_search::{Successor, System, Timer, Trail};

use super::explorer::{Entry, Explorer};
use super::round::Round;
use super::transition::{Effect, Situation};
use super::transition_cache::TransitionCache;

/// A run that should fail.
pub(super) struct Witness {
    /// The time of its last step, and the cycles of that instant so far.
    pub(super) end: Time,
    pub(super) cycles: u32,
    /// Among the plan's inputs, in order.
    pub(super) inputs: Vec<(Time, u32)>,
    /// For each atomic, its draws and the swaps of its bags.
    pub(super) course: Vec<Vec<f64>>,
    pub(super) choices: Vec<Choice>,
}

/// A draw, and when it is made.
pub(super) struct Choice {
    pub(super) atomic: usize,
    pub(super) time: Time,
    /// `None` for start-up.
    pub(super) cycle: Option<u32>,
    pub(super) draw: Draw,
}

/// Where a timer was started: an entry of the journal and a position there, unless it is no atomic's.
type Source = Option<(u32, u8)>;

impl Witness {
    /// `None` if the trail needs times that lie between the steps of the clock.
    pub(super) fn of(trail: Trail, explorer: &mut Explorer) -> Option<Witness> {
        let round = explorer.cache.round;
        let (plan, resolution) = (round.plan, round.plan.settings.resolution);
        let timetable = trail.timetable(&margins(resolution))?;
        let (journal, times, sources, cycles) = follow(trail, &timetable.times, explorer);
        let inputs = journal.iter().zip(&times).filter(|(entry, _)| entry.situation.action.is_none());
        let mut witness = Witness {
            end: Time::from_steps(timetable.times.last().copied()?),
            cycles,
            inputs: inputs.map(|(entry, &time)| (time, entry.situation.local)).collect(),
            course: vec![Vec::new(); plan.atomics.len()],
            choices: Vec::new(),
        };

        Probe::with(|probe| probe.is_tracing = true);
        let traces = trace(&journal, &Round::new(plan, round.abstraction, &AtomicBool::new(false)));
        Probe::with(|probe| {
            let seconds = |steps| resolution.seconds(Time::from_steps(steps));
            for (source, &delay) in sources.iter().zip(&timetable.delays) {
                let deadline =
                    source.and_then(|(entry, timer)| traces[entry as usize].deadlines.get(usize::from(timer)));
                if let Some(&Deadline::After { drawn: Some(drawn), .. }) = deadline {
                    probe.settle(drawn, seconds(delay));
                }
            }
            // The others were cancelled in the instant that started them, and only have to take some time.
            for &(drawn, deadline) in traces.iter().flat_map(|trace| &trace.lasting) {
                let Deadline::After { least, most, .. } = deadline else { continue };
                probe.settle(drawn, most.map_or(seconds(least.max(margins(resolution)[0])), seconds));
            }
            for ((entry, trace), &time) in journal.iter().zip(traces).zip(&times) {
                let (atomic, draws) = (entry.situation.atomic as usize, trace.draws.into_iter());
                let draws: Vec<Draw> = draws.map(|draw| Draw { value: probe.value_of(draw.value), ..draw }).collect();
                let results =
                    entry.recipe.swaps.iter().map(|&swap| swap.into()).chain(draws.iter().map(|draw| draw.value));
                witness.course.get_mut(atomic).into_iter().for_each(|course| course.extend(results.clone()));
                witness.choices.extend(draws.into_iter().map(|draw| Choice { atomic, time, cycle: entry.cycle, draw }));
            }
            probe.is_tracing = false;
        });
        Some(witness)
    }
}

/// Times to leave between things that only have to come one after another, from a second down to a step.
fn margins(resolution: Resolution) -> Vec<u64> {
    let second = resolution.time(1.0).map_or(1, Time::steps).max(1);
    std::iter::successors(Some(second), |&margin| (margin > 1).then(|| (margin / 10).max(1))).collect()
}

/// Takes the steps again. Gives what the model did and when, the source of each timer, and the last instant's cycles.
fn follow(trail: Trail, step_times: &[u64], explorer: &mut Explorer) -> (Vec<Entry>, Vec<Time>, Vec<Source>, u32) {
    let (mut state, mut times, mut sources, mut cycles) = (None::<Vec<u8>>, Vec::new(), Vec::new(), 0);
    explorer.journal = Some(Vec::new());
    for (mut step, &time) in trail.0.into_iter().zip(step_times) {
        let mut to = Successor::default();
        match state {
            None => explorer.first(&mut step.choices, &mut to),
            Some(state) => explorer.next(&state, step.due, &mut step.choices, &mut to),
        }
        state = Some(to.state);
        let started = explorer.global.timers.iter().filter(|pending| matches!(pending.timer, Some(Timer::Started(_))));
        sources.extend(started.map(|pending| pending.source));

        let (journal, before) = (explorer.journal.get_or_insert_default(), if step.due == 0 { cycles } else { 0 });
        cycles = before;
        for cycle in journal[times.len()..].iter_mut().filter_map(|entry| entry.cycle.as_mut()) {
            *cycle += before;
            cycles = *cycle + 1;
        }
        times.resize(journal.len(), Time::from_steps(time));
    }
    (explorer.journal.take().unwrap_or_default(), times, sources, cycles)
}

/// An entry of the journal, with unknowns that know the draws that they were made of.
struct Trace {
    draws: Vec<Draw>,
    deadlines: Vec<Deadline>,
    lasting: Vec<(f64, Deadline)>,
}

/// Runs the journal's transitions once more, in a round of their own, since a draw may set a timer long after it is made.
fn trace(journal: &[Entry], round: &Round) -> Vec<Trace> {
    let mut cache = TransitionCache::new(round);
    let mut locals = vec![0; round.plan.atomics.len()];
    let mut bags = vec![Vec::new(); locals.len()];
    let trace = |Entry { situation, recipe, .. }: &Entry| {
        let (atomic, mut traced): (_, Situation) = (situation.atomic as usize, situation.clone());
        if let Some(action) = situation.action {
            traced.local = locals[atomic];
            if matches!(action, Action::External | Action::Confluent) {
                traced.bag = bags[atomic].drain(..).collect();
            }
        }
        Probe::with(|probe| probe.begin(&recipe.answers, situation.is_time_zero));
        let swaps = if traced.bag.len() == situation.bag.len() { &recipe.swaps[..] } else { &[] };
        let transition = cache.run(&traced, swaps);
        if situation.action.is_some() && !transition.is_over {
            locals[atomic] = transition.local;
        }
        for effect in transition.effects {
            if let Effect::Delivery { atomic, message } = effect {
                bags[atomic as usize].push(message);
            }
        }
        let deadlines = cache.packer.deadlines.clone();
        Probe::with(|probe| Trace { draws: probe.draws.clone(), deadlines, lasting: probe.lasting_delays().collect() })
    };
    journal.iter().map(trace).collect()
}

impl Choice {
    /// Such as `rand.uniform(1, 2) gives 1.5`.
    pub(super) fn describe(&self) -> String {
        let Draw { sampler, ref parameters, value } = self.draw;
        let shown: Vec<String> = parameters.iter().map(|&parameter| Value::Number(parameter).to_string()).collect();
        match sampler {
            "random" => format!("Math.random() gives {}", Value::Number(value)),
            "bernoulli" => format!("rand.bernoulli({}) gives {}", shown.join(", "), value == 1.0),
            "choice" => format!("chance picks number {} of {}", value + 1.0, parameters.len()),
            "empirical" => format!("rand.empirical gives {}", Value::Number(value)),
            _ => format!("rand.{sampler}({}) gives {}", shown.join(", "), Value::Number(value)),
        }
    }
}
