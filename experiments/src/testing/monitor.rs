//! Checking one expectation as a run goes on.

use evtick_runtime::{Diagnostic, EndReason, Path, Place, Record, Recording, Result, Simulation, Time, Value};

use super::sequence::Sequence;
use crate::query::{Involved, Watch};
use crate::{Check, Expectation, Observer, Query, When};

/// Why an expectation failed in one run.
pub(super) struct Breach {
    pub(super) error: Diagnostic,
    pub(super) instant: Time,
    pub(super) involved: Involved,
}

/// A run, between two of its instants.
pub(super) struct Scene<'a> {
    pub(super) simulation: &'a Simulation,
    pub(super) observer: &'a mut Observer,
}

type Checked<T = ()> = Result<T, Box<Breach>>;

fn breach(error: Diagnostic, instant: Time, involved: Involved) -> Box<Breach> {
    Box::new(Breach { error, instant, involved })
}

impl Scene<'_> {
    fn seconds(&self, instant: Time) -> Value {
        self.simulation.settings().resolution.seconds(instant).into()
    }

    fn holds(&mut self, watch: &mut Watch, now: Time) -> Checked<bool> {
        watch.holds(self.simulation, self.observer, now).map_err(|error| breach(error, now, Involved::default()))
    }

    fn blame(&mut self, watch: &mut Watch, now: Time, message: String) -> Box<Breach> {
        breach(Diagnostic::error(message), now, watch.query.involved(self.simulation, self.observer, now))
    }

    fn require(&mut self, watch: &mut Watch, now: Time) -> Checked {
        if self.holds(watch, now)? {
            return Ok(());
        }
        Err(self.blame(watch, now, format!("it is false at time {}", self.seconds(now))))
    }
}

enum Kind<'a> {
    At(Watch, Time),
    Always(Watch),
    End(Watch),
    Outputs(Sequence<'a>),
    Response(Box<Response>),
}

struct Response {
    after: Watch,
    that: Watch,
    within: Time,
    was_triggered: bool,
    /// The earliest trigger that has had no response.
    waiting_since: Option<Time>,
}

impl Response {
    fn after_instant(&mut self, scene: &mut Scene, now: Time) -> Checked {
        let is_triggered = scene.holds(&mut self.after, now)?;
        if is_triggered && !self.was_triggered {
            self.waiting_since.get_or_insert(now);
        }
        // A message is over with its instant, so the next one is a new trigger.
        let simulation = scene.simulation;
        let lasts = |observer: &mut Observer| Scene { simulation, observer }.holds(&mut self.after, now);
        self.was_triggered = is_triggered && scene.observer.between_instants(lasts)?;
        // It is evaluated even when nothing waits, so that a mistake in it cannot go unseen.
        if scene.holds(&mut self.that, now)? {
            self.waiting_since = None;
        }
        Ok(())
    }

    fn deadline(&self) -> Option<Time> {
        self.waiting_since.map(|since| Time::from_steps(since.steps() + self.within.steps()))
    }

    fn before(&mut self, scene: &mut Scene, next: Time) -> Checked {
        let Some((since, deadline)) = self.waiting_since.zip(self.deadline()) else { return Ok(()) };
        if deadline >= next || scene.holds(&mut self.that, deadline)? {
            self.waiting_since = self.waiting_since.filter(|_| deadline >= next);
            return Ok(());
        }
        let (since, by) = (scene.seconds(since), scene.seconds(deadline));
        Err(scene.blame(&mut self.that, deadline, format!("the trigger at time {since} had no response by time {by}")))
    }
}

pub(super) struct Monitor<'a> {
    kind: Kind<'a>,
    place: &'a Place,
    /// `None` until it is decided.
    pub(super) outcome: Option<Checked>,
}

/// The expressions of an expectation, compiled.
pub(super) fn queries(expectation: &Expectation) -> Vec<Result<Query>> {
    match &expectation.check {
        Check::Holds { that, .. } => vec![Query::of(that)],
        Check::Response { after, that, .. } => vec![Query::of(after), Query::of(that)],
        Check::Outputs { .. } => Vec::new(),
    }
}

/// The records that these expectations need, beside those of coverage.
pub(super) fn recording(expectations: &[Expectation]) -> Recording {
    let mut recording = Recording::NOTHING;
    (recording.coverage, recording.transitions) = (true, true);
    recording.outputs = expectations.iter().any(|expectation| matches!(expectation.check, Check::Outputs { .. }));
    expectations.iter().flat_map(queries).flatten().for_each(|query| query.require(&mut recording));
    recording
}

/// What these expectations need to be told of transitions: `None` for everything, or else whether changes of states.
pub(super) fn needs_moves(expectations: &[Expectation]) -> Option<bool> {
    let queries: Vec<Query> = expectations.iter().flat_map(queries).flatten().collect();
    (!queries.iter().any(Query::counts_messages)).then(|| queries.iter().any(Query::reads_statistics))
}

impl<'a> Monitor<'a> {
    pub(super) fn new(expectation: &'a Expectation, simulation: &Simulation) -> Result<Monitor<'a>> {
        let time =
            |seconds| simulation.settings().resolution.time(seconds).map_err(|error| error.at(&expectation.place));
        let kind = match &expectation.check {
            Check::Holds { that, when: When::At(at) } => Kind::At(Watch::once(that)?, time(*at)?),
            Check::Holds { that, when: When::Always } => Kind::Always(Watch::of(that)?),
            Check::Holds { that, when: When::End } => Kind::End(Watch::once(that)?),
            Check::Outputs { from, port, sequence } => Kind::Outputs(Sequence::new(from, *port, sequence, simulation)),
            Check::Response { after, that, within } => {
                let (after, that, within) = (Watch::of(after)?, Watch::of(that)?, time(*within)?);
                Kind::Response(Box::new(Response { after, that, within, was_triggered: false, waiting_since: None }))
            }
        };
        Ok(Monitor { kind, place: &expectation.place, outcome: None })
    }

    /// Unless it is decided, lets `check` fail it, or pass it by giving true.
    fn decide(&mut self, check: impl FnOnce(&mut Kind) -> Checked<bool>) {
        if self.outcome.is_none() {
            self.outcome = match check(&mut self.kind) {
                Ok(is_passed) => is_passed.then_some(Ok(())),
                Err(found) => Some(Err(breach(found.error.at(self.place), found.instant, found.involved))),
            };
        }
    }

    pub(super) fn read(&mut self, record: &Record, simulation: &Simulation) {
        self.decide(|kind| match kind {
            Kind::Outputs(sequence) => blame_sender(sequence.read(record, simulation), sequence, record.instant),
            _ => Ok(false),
        });
    }

    /// The atomics after whose transitions alone it has to be asked. `None` if it has to be after every instant.
    pub(super) fn atomics(&self) -> Option<Vec<Path>> {
        match &self.kind {
            _ if self.outcome.is_some() => Some(Vec::new()),
            Kind::Always(watch) => watch.atomics(),
            Kind::Response(response) => Some([response.after.atomics()?, response.that.atomics()?].concat()),
            Kind::At(..) | Kind::End(_) | Kind::Outputs(_) => Some(Vec::new()),
        }
    }

    /// The instant at which it has something to check, whether or not anything happens.
    pub(super) fn due(&self) -> Time {
        match &self.kind {
            _ if self.outcome.is_some() => Time::NEVER,
            Kind::At(_, at) => *at,
            Kind::Response(response) => response.deadline().unwrap_or(Time::NEVER),
            _ => Time::NEVER,
        }
    }

    pub(super) fn after_instant(&mut self, scene: &mut Scene, now: Time) {
        self.decide(|kind| match kind {
            Kind::Always(query) => scene.require(query, now).map(|()| false),
            Kind::Response(response) => response.after_instant(scene, now).map(|()| false),
            _ => Ok(false),
        });
    }

    /// Checks what falls due while nothing happens, before the instant `next`.
    pub(super) fn before(&mut self, scene: &mut Scene, next: Time) {
        self.decide(|kind| match kind {
            Kind::At(query, at) if *at < next => scene.require(query, *at).map(|()| true),
            Kind::Response(response) => response.before(scene, next).map(|()| false),
            _ => Ok(false),
        });
    }

    pub(super) fn finish(&mut self, scene: &mut Scene, end: Time) {
        // A passive model stays as it is for ever.
        let is_passive = scene.simulation.summary().reason == EndReason::Passive;
        let stays = is_passive && scene.simulation.settings().until.is_none();
        self.before(scene, if stays { Time::NEVER } else { Time::from_steps(end.steps() + 1) });
        self.decide(|kind| match kind {
            Kind::At(_, at) => {
                let message =
                    format!("the run ended at time {}, before time {}", scene.seconds(end), scene.seconds(*at));
                Err(breach(Diagnostic::error(message), end, Involved::default()))
            }
            Kind::End(query) => scene.require(query, end).map(|()| true),
            Kind::Outputs(sequence) => blame_sender(sequence.finish(scene.simulation), sequence, end).map(|_| true),
            Kind::Response(response) if is_passive => response.before(scene, Time::NEVER).map(|()| true),
            Kind::Always(_) | Kind::Response(_) => Ok(true),
        });
    }
}

fn blame_sender(checked: Result<()>, sequence: &Sequence, instant: Time) -> Checked<bool> {
    let involved = || Involved { values: Vec::new(), paths: vec![sequence.from.to_owned()] };
    checked.map(|()| false).map_err(|error| breach(error, instant, involved()))
}
