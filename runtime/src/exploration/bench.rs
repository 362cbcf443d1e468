//! A model's atomics outside a run, where each can be put in any state and made to take one transition.

use super::clock::PREVIOUS;
use super::{Guide, NOW, Probe};
use crate::engine::{Driven, Hop, Id, Link, Structure, Translators, Workspace};
use crate::time::Due;
use crate::{
    Advance, Atomic, Bag, Context, Diagnostic, Direction, Expiry, Formalism, Message, Model, Path, Random, Record,
    Result, SavedState, Settings, StateReader, Value,
};

/// A function of an atomic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// [`Atomic::start`], of a new instance.
    Start,
    /// [`Atomic::expire`].
    Expire,
    /// [`Atomic::internal`].
    Internal,
    /// [`Atomic::external`].
    External,
    /// [`Atomic::confluent`].
    Confluent,
}

/// What an atomic has done, beside changing its state.
#[derive(Debug, Default)]
pub struct Report {
    /// Whether it has sent its outputs, and its internal or confluent transition is still to come.
    pub owes_transition: bool,
    /// Whether it lets all else that is due go first.
    pub is_last: bool,
    /// Whether it has stopped the run.
    pub stops: bool,
    /// Whether it has asked for a part to join or leave.
    pub changes_structure: bool,
    /// What it has sent.
    pub outputs: Vec<Message>,
    /// What it has recorded.
    pub records: Vec<Record>,
}

/// A message where it arrives: at the atomic in this position, or else outside the root.
pub type Delivery = (Option<usize>, Message);

/// The atomics of a model, known by their positions in the order of their places.
pub struct Bench {
    structure: Structure,
    workspace: Workspace,
    translators: Translators,
    random: Random,
    paths: Vec<Path>,
    instances: Vec<Option<Box<dyn Driven>>>,
    bag: Bag,
}

impl Bench {
    /// A bench on this thread, which [only explores](Probe::take_over_thread) from now on.
    pub fn new(model: &Model, settings: Settings) -> Bench {
        Probe::take_over_thread();
        let (structure, mut workspace) = (Structure::new(model), Workspace::new(settings));
        workspace.moment.now = NOW;
        let atomics = (0..structure.len()).map(|id| structure.node(id)).filter(|node| node.network.is_none());
        let paths: Vec<Path> = atomics.map(|node| node.path.clone()).collect();
        let (instances, random) = (paths.iter().map(|_| None).collect(), Random::new(0).guided_by(Some(Guide::Probe)));
        Bench {
            structure,
            workspace,
            translators: Translators::default(),
            random,
            paths,
            instances,
            bag: Bag::default(),
        }
    }

    /// The position of the atomic at `path`.
    pub fn position(&self, path: &Path) -> Option<usize> {
        self.position_of(path.id() as Id)
    }

    fn position_of(&self, id: Id) -> Option<usize> {
        self.paths.binary_search_by_key(&(id as usize), Path::id).ok()
    }

    /// Under Classic DEVS, the atomics in the order in which they are preferred.
    pub fn preference(&self) -> Option<Vec<usize>> {
        let ids = (self.structure.formalism == Formalism::Classic).then(|| self.structure.by_preference(0))?;
        Some(ids.into_iter().filter_map(|id| self.position_of(id)).collect())
    }

    /// An atomic, as the latest call has left it.
    pub fn atomic(&self, position: usize) -> Option<&dyn Atomic> {
        self.instances[position].as_deref().map(|atomic| atomic as &dyn Atomic)
    }

    fn with_atomic<R>(
        &mut self,
        position: usize,
        work: impl FnOnce(&mut dyn Driven, &mut Bag, &mut Context) -> Result<R>,
    ) -> Result<R> {
        let path = &self.paths[position];
        let fresh = || self.structure.node(path.id() as Id).model.instantiate();
        // An instance that has failed may be in the middle of anything, and is not put back.
        let mut atomic = self.instances[position].take().or_else(fresh).expect("only atomics have positions");
        let context =
            &mut Context { workspace: &mut self.workspace, random: &mut self.random, path, previous: PREVIOUS };
        work(&mut *atomic, &mut self.bag, context).inspect(|_| self.instances[position] = Some(atomic))
    }

    /// Puts an atomic in a state.
    pub fn restore(&mut self, position: usize, state: &SavedState) -> Result<()> {
        self.with_atomic(position, |atomic, _, context| atomic.restore(&mut StateReader::new(state), context))
    }

    /// Applies a function of an atomic, to `bag` if it takes one. The report is filled even if that fails.
    pub fn act(&mut self, position: usize, action: Action, bag: &mut Vec<Message>, report: &mut Report) -> Result<()> {
        if action == Action::Start {
            self.instances[position] = None;
        }
        self.bag.0.clear();
        self.bag.0.append(bag);
        let done = self.with_atomic(position, |atomic, bag, context| {
            let mut due = Due::NEVER;
            let expiry = match action {
                Action::Start => {
                    context.restart_elapsed();
                    atomic.run_start(context).map(|_| None)
                }
                Action::Expire => atomic.run_expiry(&mut due, context).map(Some),
                Action::Internal => atomic.run_internal(context).map(|_| None),
                Action::External => atomic.run_external(bag, context).map(|_| None),
                Action::Confluent => atomic.run_confluent(bag, context).map(|_| None),
            }?;
            report.owes_transition = expiry == Some(Expiry::Sent);
            report.is_last = matches!(atomic.time_advance(), Advance::LastAt(_));
            Ok(())
        });
        let outcome = &mut self.workspace.outcome;
        (report.stops, report.changes_structure) = (std::mem::take(&mut outcome.stopped), !outcome.changes.is_empty());
        outcome.changes.clear();
        report.records.clear();
        report.records.extend(outcome.journal.drain(..).map(|entry| entry.1));
        report.outputs.clear();
        report.outputs.append(&mut self.workspace.outputs.0);
        done
    }

    /// Carries an output of the atomic at `sender`, or else an input of the root, to wherever it arrives.
    pub fn route(&mut self, sender: Option<usize>, message: Message, arrivals: &mut Vec<Delivery>) -> Result<()> {
        let (model, direction) =
            sender.map_or((0, Direction::Input), |it| (self.paths[it].id() as Id, Direction::Output));
        self.structure.node(model).model.interface().require_port(direction, message.port)?;
        let (limit, mut crossed, mut waiting) = (self.workspace.settings.limits.messages, 0, Vec::new());
        let mut set_out = |from: Link, direction, value: &Value, waiting: &mut Vec<(Hop, Value)>| {
            let before = waiting.len();
            let is_whole = self.structure.follow(from, direction, limit, |hop| waiting.push((hop, value.clone())));
            waiting[before..].reverse();
            crossed += (waiting.len() - before).max(1) as u64;
            let flood = || Diagnostic::error(format!("more than {limit} messages in one cycle"));
            (is_whole && crossed <= limit).then_some(()).ok_or_else(flood)
        };
        set_out(Link { model, port: message.port }, direction, &message.value, &mut waiting)?;
        while let Some((hop, mut value)) = waiting.pop() {
            match hop {
                Hop::Deliver(receiver, port) => arrivals.push((self.position_of(receiver), Message { port, value })),
                Hop::LeaveRoot(port) => arrivals.push((None, Message { port, value })),
                Hop::Check(model, direction, port) => {
                    self.structure.node(model).model.interface().admit(direction, port, &value)?;
                }
                Hop::Translate(network, crossing) => {
                    let network = self.structure.network(network);
                    for &to in network
                        .translate(crossing, &mut value, &mut self.translators, &mut self.workspace)?
                        .iter()
                        .rev()
                    {
                        set_out(to, network.direction_at(to), &value, &mut waiting)?;
                    }
                }
            }
        }
        Ok(())
    }
}
