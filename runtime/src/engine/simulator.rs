//! The atomic model simulator: it keeps an atomic's times and random stream, and settles confluence.

use super::moment::Moment;
use super::outcome::{Failure, Origin, Position, Postmark};
use super::{Id, Resumption, SavedAtomic, Workspace};
use crate::hash::mix;
use crate::time::Due;
use crate::{
    Advance, Atomic, Bag, Context, Diagnostic, Event, Expiry, Message, Model, Name, Path, Random, Result, Settings,
    Snapshot, Time, Transition, TransitionKind, Value,
};

/// An atomic as its simulator drives it: each half of a cycle is one virtual call, with the time advance inlined.
pub(crate) trait Driven: Atomic {
    /// Sets `due` only after [`Expiry::Transitioned`].
    fn run_expiry(&mut self, due: &mut Due, context: &mut Context) -> Result<Expiry>;
    fn run_start(&mut self, context: &mut Context) -> Result<Due>;
    fn run_internal(&mut self, context: &mut Context) -> Result<Due>;
    fn run_external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<Due>;
    fn run_confluent(&mut self, bag: &mut Bag, context: &mut Context) -> Result<Due>;
}

impl<A: Atomic> Driven for A {
    fn run_expiry(&mut self, due: &mut Due, context: &mut Context) -> Result<Expiry> {
        let expiry = self.expire(context)?;
        if expiry == Expiry::Transitioned {
            *due = conclude(self, context)?;
        }
        Ok(expiry)
    }

    fn run_start(&mut self, context: &mut Context) -> Result<Due> {
        self.start(context)?;
        conclude_silently(self, context)
    }

    fn run_internal(&mut self, context: &mut Context) -> Result<Due> {
        self.internal(context)?;
        conclude_silently(self, context)
    }

    fn run_external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<Due> {
        self.external(bag, context)?;
        conclude_silently(self, context)
    }

    fn run_confluent(&mut self, bag: &mut Bag, context: &mut Context) -> Result<Due> {
        self.confluent(bag, context)?;
        conclude_silently(self, context)
    }
}

#[inline(always)]
fn conclude_silently(atomic: &impl Atomic, context: &mut Context) -> Result<Due> {
    if !context.workspace.outputs.0.is_empty() {
        return Err(misuse("an atomic may send only when its time advance expires"));
    }
    conclude(atomic, context)
}

#[cold]
#[inline(never)]
fn misuse(message: &str) -> Diagnostic {
    Diagnostic::error(message)
}

/// Asks an atomic that has made a transition when it is next due.
#[inline(always)]
fn conclude(atomic: &impl Atomic, context: &mut Context) -> Result<Due> {
    let due = match atomic.time_advance() {
        Advance::Passive => Due::NEVER,
        Advance::After(delay) => Due::at(context.workspace.deadline(delay)?),
        Advance::At(time) => Due::at(time),
        Advance::LastAt(time) => Due::last_at(time),
    };
    if due.time() < context.time() {
        return Err(misuse("the time advance names an instant that is already past"));
    }
    if context.workspace.settings.digest {
        context.workspace.add_digest(context.path, atomic.state_digest().rotate_left(32) ^ due.bits());
    }
    Ok(due)
}

/// What the atomic did most recently.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Latest {
    /// It sent its outputs, and its internal or confluent transition is still to come.
    Output,
    /// It made an internal transition while expiring, which mail in the same cycle makes confluent.
    Expiry,
    Transition,
}

/// The run cannot go on; the workspace's outcome says why.
pub(crate) struct Failed;

pub(crate) struct Simulator {
    atomic: Box<dyn Driven>,
    due: Due,
    /// The time and cycle of the latest transition.
    last: Time,
    last_cycle: u32,
    latest: Latest,
    path: Path,
    random: Random,
}

/// The seed of an atomic's random stream.
fn stream_of(settings: &Settings, path: &Path) -> u64 {
    mix(mix(mix(0, settings.seed), settings.replication), path.digest())
}

impl Simulator {
    /// A simulator for `model`, unless that is a coupled model.
    pub(crate) fn new(model: &Model, path: &Path, workspace: &Workspace) -> Option<Simulator> {
        let settings = &workspace.settings;
        Some(Simulator {
            atomic: model.instantiate()?,
            due: Due::NEVER,
            last: workspace.moment.now,
            last_cycle: workspace.moment.cycle,
            latest: Latest::Transition,
            path: path.clone(),
            random: Random::new(stream_of(settings, path))
                .guided_by(workspace.course.as_ref().map(|course| course.guide(path))),
        })
    }

    #[inline(always)]
    pub(crate) fn due(&self) -> Due {
        self.due
    }

    /// Whether the delivery half must come by even if there is no mail.
    #[inline(always)]
    pub(crate) fn owes_transition(&self) -> bool {
        self.latest == Latest::Output
    }

    pub(crate) fn atomic(&self) -> &dyn Atomic {
        &*self.atomic
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// When it made its latest transition.
    pub(crate) fn last_moment(&self) -> Moment {
        Moment { now: self.last, cycle: self.last_cycle }
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        Snapshot {
            states: self.atomic.states(),
            variables: self.atomic.variables(),
            timers: self.atomic.timers(),
            last: self.last,
            next: self.due.time(),
        }
    }

    /// All that it keeps beside the atomic's state.
    pub(crate) fn saved(&self) -> SavedAtomic {
        let (id, random) = (self.path.id() as Id, self.random.clone());
        SavedAtomic { id, due: self.due, last: self.last_moment(), random, ends: [0; 2] }
    }

    /// Begins a new stream after this many cycles at this time.
    pub(crate) fn reseed(&mut self, settings: &Settings, (time, cycles): (Time, u32)) {
        self.random = Random::new(mix(mix(stream_of(settings, &self.path), time.steps()), cycles.into()));
    }

    /// The transition of a start-up that would lead to its present state.
    pub(crate) fn as_if_started(&self, settings: &Settings) -> Transition {
        self.describe(TransitionKind::Init, Vec::new(), settings)
    }

    fn resume(&mut self, resumption: &Resumption, workspace: &mut Workspace) -> Result<()> {
        let found = resumption.atomics.get(self.path.id() as Id);
        let (saved, mut state) = found.ok_or_else(|| Diagnostic::error("it is missing"))?;
        (self.due, self.last, self.last_cycle) = (saved.due, saved.last.now, saved.last.cycle);
        let mut context = Context { workspace, random: &mut self.random, path: &self.path, previous: self.last };
        self.atomic.restore(&mut state, &mut context)?;
        self.random = saved.random.clone();
        state.finish()
    }

    pub(crate) fn start(&mut self, workspace: &mut Workspace) -> Result<(), Failed> {
        if let Some(resumption) = workspace.resumption.clone() {
            return self.resume(&resumption, workspace).map_err(|error| self.fail(error, workspace));
        }
        self.transition(workspace, |atomic, context| atomic.run_start(context))?;
        self.record(TransitionKind::Init, workspace);
        Ok(())
    }

    /// The expiry half. What the atomic sends is left in the workspace's outputs.
    #[inline(always)]
    pub(crate) fn expire(&mut self, workspace: &mut Workspace) -> Result<(), Failed> {
        let mut context = Context { workspace, random: &mut self.random, path: &self.path, previous: self.last };
        match self.atomic.run_expiry(&mut self.due, &mut context) {
            Ok(Expiry::Sent) => self.latest = Latest::Output,
            Ok(Expiry::Transitioned) => {
                self.settle(self.due, Latest::Expiry, workspace);
                workspace.outcome.tally.expiries += 1;
                self.record(TransitionKind::Internal, workspace);
            }
            Ok(Expiry::Waits) => {}
            Err(error) => return Err(self.fail(error, workspace)),
        }
        Ok(())
    }

    /// Notes an output that the atomic sent, the `number`th of this cycle.
    #[inline(always)]
    pub(crate) fn postmark(&self, number: u32, port: Name, value: &Value, workspace: &mut Workspace) -> Postmark {
        let postmark = Postmark { origin: Origin::atomic(self.path.id() as Id), number };
        workspace.note_output(Position::Output { postmark, leaves_root: false }, &self.path, port, value);
        postmark
    }

    /// The delivery half, for an atomic that got no mail but [owes a transition](Simulator::owes_transition).
    #[inline(always)]
    pub(crate) fn finish_internal(&mut self, workspace: &mut Workspace) -> Result<(), Failed> {
        self.transition(workspace, |atomic, context| atomic.run_internal(context))?;
        workspace.outcome.tally.expiries += 1;
        self.record(TransitionKind::Internal, workspace);
        Ok(())
    }

    /// The delivery half, for an atomic with mail. It empties the bag.
    #[inline(always)]
    pub(crate) fn deliver(&mut self, bag: &mut Bag, workspace: &mut Workspace) -> Result<(), Failed> {
        if workspace.settings.recording.transitions || workspace.settings.shuffle.is_some() {
            return self.deliver_with_care(bag, workspace);
        }
        self.take_mail(bag, workspace).map(drop)
    }

    /// A delivery that is shuffled or recorded.
    #[inline(never)]
    fn deliver_with_care(&mut self, bag: &mut Bag, workspace: &mut Workspace) -> Result<(), Failed> {
        if let Some(seed) = workspace.settings.shuffle {
            self.shuffle(bag, seed, workspace.moment);
        }
        let shows_inputs = workspace.settings.recording.transitions && workspace.focus.is_none();
        let inputs = if shows_inputs { bag.to_vec() } else { Vec::new() };
        let kind = self.take_mail(bag, workspace)?;
        if self.is_recorded(workspace) {
            self.write_record(kind, inputs, workspace);
        }
        Ok(())
    }

    #[inline(always)]
    fn take_mail(&mut self, bag: &mut Bag, workspace: &mut Workspace) -> Result<TransitionKind, Failed> {
        let owes = self.owes_transition();
        let is_confluent = owes || (self.last_moment() == workspace.moment && self.latest == Latest::Expiry);
        let tally = &mut workspace.outcome.tally;
        tally.messages += bag.len() as u64;
        tally.deliveries += 1;
        if is_confluent {
            tally.expiries += u64::from(owes);
            tally.confluent += 1;
        }
        self.transition(workspace, |atomic, context| {
            if owes { atomic.run_confluent(bag, context) } else { atomic.run_external(bag, context) }
        })?;
        bag.clear();
        Ok(if is_confluent { TransitionKind::Confluent } else { TransitionKind::External })
    }

    #[inline(always)]
    fn transition(
        &mut self,
        workspace: &mut Workspace,
        function: impl FnOnce(&mut dyn Driven, &mut Context) -> Result<Due>,
    ) -> Result<(), Failed> {
        let mut context = Context { workspace, random: &mut self.random, path: &self.path, previous: self.last };
        let due = function(&mut *self.atomic, &mut context).map_err(|error| self.fail(error, workspace))?;
        self.settle(due, Latest::Transition, workspace);
        Ok(())
    }

    #[inline(always)]
    fn settle(&mut self, due: Due, latest: Latest, workspace: &mut Workspace) {
        (self.due, self.latest) = (due, latest);
        (self.last, self.last_cycle) = (workspace.moment.now, workspace.moment.cycle);
        workspace.outcome.tally.last = self.last;
    }

    #[inline(always)]
    fn is_recorded(&self, workspace: &mut Workspace) -> bool {
        workspace.settings.recording.transitions
            && workspace.focus.as_mut().is_none_or(|focus| focus.wants(self.path.id() as Id, &*self.atomic))
    }

    #[inline(always)]
    fn record(&self, kind: TransitionKind, workspace: &mut Workspace) {
        if self.is_recorded(workspace) {
            self.write_record(kind, Vec::new(), workspace);
        }
    }

    #[inline(never)]
    fn write_record(&self, kind: TransitionKind, inputs: Vec<Message>, workspace: &mut Workspace) {
        let transition = self.describe(kind, inputs, &workspace.settings);
        workspace.record(Position::transition(&self.path), &self.path, Event::Transition(transition));
    }

    #[inline]
    fn describe(&self, kind: TransitionKind, inputs: Vec<Message>, settings: &Settings) -> Transition {
        let next = (self.due != Due::NEVER).then(|| settings.resolution.seconds(self.due.time()));
        let variables = settings.recording.variables.then(|| self.atomic.variables());
        Transition { kind, states: self.atomic.states(), next, inputs, variables }
    }

    #[cold]
    fn shuffle(&mut self, bag: &mut Bag, seed: u64, moment: Moment) {
        let words = [seed, self.path.digest(), moment.now.steps(), moment.cycle.into()];
        let seeded = &mut Random::new(words.into_iter().fold(0, mix));
        let random = if self.random.is_guided() { &mut self.random } else { seeded };
        for last in (1..bag.len()).rev() {
            bag.0.swap(last, random.below(last as u64 + 1) as usize);
        }
    }

    #[cold]
    fn fail(&self, error: Diagnostic, workspace: &mut Workspace) -> Failed {
        let id = self.path.id() as Id;
        workspace.outputs.0.clear();
        workspace.outcome.fail(Failure { postmark: Origin::atomic(id).first(), model: Some(id), error });
        Failed
    }
}
