//! The atomic model simulator: it keeps an atomic's times and random stream, and settles confluence.

use super::outcome::{Failure, Origin, Position, Postmark};
use super::workspace::Moment;
use super::{Id, Workspace};
use crate::hash::mix;
use crate::time::Due;
use crate::{
    Advance, Atomic, Bag, Context, Diagnostic, Event, Expiry, Message, Model, Path, Random, Result, Snapshot, Time,
    Transition, TransitionKind,
};

/// An atomic as its simulator drives it: each half of a cycle is one virtual call, with the time advance inlined.
pub(crate) trait Driven: Atomic {
    /// The time advance means something only after [`Expiry::Transitioned`].
    fn run_expiry(&mut self, context: &mut Context) -> Result<(Expiry, Due)>;
    fn run_transition(&mut self, kind: TransitionKind, bag: &mut Bag, context: &mut Context) -> Result<Due>;
}

impl<A: Atomic> Driven for A {
    fn run_expiry(&mut self, context: &mut Context) -> Result<(Expiry, Due)> {
        let expiry = self.expire(context)?;
        Ok((expiry, if expiry == Expiry::Transitioned { conclude(self, context)? } else { Due::NEVER }))
    }

    fn run_transition(&mut self, kind: TransitionKind, bag: &mut Bag, context: &mut Context) -> Result<Due> {
        match kind {
            TransitionKind::Init => self.start(context)?,
            TransitionKind::Internal => self.internal(context)?,
            TransitionKind::External => self.external(bag, context)?,
            TransitionKind::Confluent => self.confluent(bag, context)?,
        }
        if !context.workspace.outputs.0.is_empty() {
            context.workspace.outputs.0.clear();
            return Err(Diagnostic::error("an atomic may send only when its time advance expires"));
        }
        conclude(self, context)
    }
}

/// Asks an atomic that has made a transition when it is next due.
#[inline(always)]
fn conclude(atomic: &impl Atomic, context: &mut Context) -> Result<Due> {
    let due = match atomic.time_advance() {
        Advance::Passive => Due::NEVER,
        Advance::After(delay) => Due::at(context.deadline(delay)?),
        Advance::At(time) => Due::at(time),
        Advance::LastAt(time) => Due::last_at(time),
    };
    if due.time() < context.time() {
        return Err(Diagnostic::error("the time advance names an instant that is already past"));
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
            random: Random::new(mix(mix(mix(0, settings.seed), settings.replication), path.digest())),
        })
    }

    #[inline]
    pub(crate) fn due(&self) -> Due {
        self.due
    }

    /// Whether the delivery half must come by even if there is no mail.
    #[inline]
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

    pub(crate) fn start(&mut self, workspace: &mut Workspace) -> Result<(), Failed> {
        self.transition(TransitionKind::Init, &mut Bag::default(), workspace)?;
        self.record(TransitionKind::Init, Vec::new(), workspace);
        Ok(())
    }

    /// The expiry half. What the atomic sends is left in the workspace's outputs.
    #[inline]
    pub(crate) fn expire(&mut self, workspace: &mut Workspace) -> Result<(), Failed> {
        let mut context = Context { workspace, random: &mut self.random, path: &self.path, previous: self.last };
        match self.atomic.run_expiry(&mut context) {
            Ok((Expiry::Sent, _)) => self.latest = Latest::Output,
            Ok((Expiry::Transitioned, due)) => {
                self.settle(due, Latest::Expiry, workspace);
                workspace.outcome.tally.expiries += 1;
                self.record(TransitionKind::Internal, Vec::new(), workspace);
            }
            Ok((Expiry::Waits, _)) => {}
            Err(error) => return Err(self.fail(error, workspace)),
        }
        Ok(())
    }

    /// Notes an output that the atomic sent, the `number`th of this cycle.
    #[inline]
    pub(crate) fn postmark(&self, number: u32, message: &Message, workspace: &mut Workspace) -> Postmark {
        let postmark = Postmark { origin: Origin::atomic(self.path.id() as Id), number };
        workspace.note_output(Position::Output { postmark, leaves_root: false }, &self.path, message);
        postmark
    }

    /// The delivery half, for an atomic that got no mail but [owes a transition](Simulator::owes_transition).
    #[inline]
    pub(crate) fn finish_internal(&mut self, workspace: &mut Workspace) -> Result<(), Failed> {
        self.transition(TransitionKind::Internal, &mut Bag::default(), workspace)?;
        workspace.outcome.tally.expiries += 1;
        self.record(TransitionKind::Internal, Vec::new(), workspace);
        Ok(())
    }

    /// The delivery half, for an atomic with mail. It empties the bag.
    #[inline]
    pub(crate) fn deliver(&mut self, bag: &mut Bag, workspace: &mut Workspace) -> Result<(), Failed> {
        if let Some(seed) = workspace.settings.shuffle {
            self.shuffle(bag, seed, workspace.moment);
        }
        let inputs = if workspace.settings.recording.transitions { bag.to_vec() } else { Vec::new() };
        let owes = self.owes_transition();
        let is_confluent = owes || (self.latest == Latest::Expiry && self.last_moment() == workspace.moment);
        let tally = &mut workspace.outcome.tally;
        tally.messages += bag.len() as u64;
        tally.deliveries += 1;
        tally.expiries += u64::from(owes);
        tally.confluent += u64::from(is_confluent);
        let kind = |confluent| if confluent { TransitionKind::Confluent } else { TransitionKind::External };
        let done = self.transition(kind(owes), bag, workspace);
        bag.0.clear();
        done?;
        self.record(kind(is_confluent), inputs, workspace);
        Ok(())
    }

    #[inline(always)]
    fn transition(&mut self, kind: TransitionKind, bag: &mut Bag, workspace: &mut Workspace) -> Result<(), Failed> {
        let mut context = Context { workspace, random: &mut self.random, path: &self.path, previous: self.last };
        let due = self.atomic.run_transition(kind, bag, &mut context).map_err(|error| self.fail(error, workspace))?;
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
    fn record(&self, kind: TransitionKind, inputs: Vec<Message>, workspace: &mut Workspace) {
        if workspace.settings.recording.transitions {
            self.write_record(kind, inputs, workspace);
        }
    }

    #[inline(never)]
    fn write_record(&self, kind: TransitionKind, inputs: Vec<Message>, workspace: &mut Workspace) {
        let next = (self.due != Due::NEVER).then(|| workspace.settings.resolution.seconds(self.due.time()));
        let variables = workspace.settings.recording.variables.then(|| self.atomic.variables());
        let transition = Transition { kind, states: self.atomic.states(), next, inputs, variables };
        workspace.record(Position::transition(&self.path), &self.path, Event::Transition(transition));
    }

    #[cold]
    fn shuffle(&self, bag: &mut Bag, seed: u64, moment: Moment) {
        let words = [seed, self.path.digest(), moment.now.steps(), moment.cycle.into()];
        let mut random = Random::new(words.into_iter().fold(0, mix));
        for last in (1..bag.len()).rev() {
            bag.0.swap(last, random.below(last as u64 + 1) as usize);
        }
    }

    #[cold]
    fn fail(&self, error: Diagnostic, workspace: &mut Workspace) -> Failed {
        let id = self.path.id() as Id;
        workspace.outputs.0.clear();
        workspace.outcome.fail(Failure { origin: Origin::atomic(id), model: Some(id), error });
        Failed
    }
}
