//! The coordinator: the outside of the root model, which starts each half of a cycle and waits for it to end.

use std::ops::Range;

use super::host::Host;
use super::signal::{COORDINATOR, Envelope, Letter, Route, Signal};
use super::worker::Worker;
use crate::engine::outcome::{Origin, Position, Postmark};
use crate::engine::{Id, Simulator, Structure, Workspace};
use crate::time::Due;
use crate::{Event, Message, Path, Result, Settings, Time};

const ROOT: Id = 0;
const MOST_THREADS: usize = 256;

pub(crate) struct Coordinator {
    /// Host 0, on the calling thread. Host `n` is on worker `n - 1`.
    local: Host,
    workers: Vec<Worker>,
    /// The host of each model.
    homes: Vec<u8>,
    /// What the root last asked for and answered.
    wake: Due,
    is_active: bool,
    last_tick: Time,
    /// The messages that have left the root in this cycle.
    departed: Vec<Letter>,
}

impl Coordinator {
    pub(crate) fn new(structure: &Structure, settings: &Settings) -> Result<Coordinator> {
        // The order of signals on several threads would depend on where the models live.
        let wanted = if settings.recording.signals { 1 } else { settings.threads };
        let threads = wanted.clamp(1, MOST_THREADS.min(structure.len() as usize));
        // Ids run depth first, so equal stretches of them keep subtrees together.
        let home = |id: Id| (id as usize * threads / structure.len() as usize) as u8;
        Ok(Coordinator {
            local: Host::default(),
            workers: (1..threads).map(|_| Worker::spawn(*settings)).collect::<Result<_>>()?,
            homes: (0..structure.len()).map(home).collect(),
            wake: Due::NEVER,
            is_active: false,
            last_tick: Time::ZERO,
            departed: Vec::new(),
        })
    }

    pub(crate) fn next_due(&self) -> Due {
        self.wake
    }

    pub(crate) fn cycle(
        &mut self,
        expires: bool,
        inputs: &mut Vec<Message>,
        structure: &Structure,
        workspace: &mut Workspace,
    ) {
        workspace.outcome.cycle_messages = 0;
        self.is_active = !inputs.is_empty();
        for (message, number) in inputs.drain(..).zip(0..) {
            let postmark = Postmark { origin: Origin::OUTSIDE, number };
            self.signal_root(Signal::Msg(Letter { message, postmark, route: Route::default() }), structure, workspace);
        }
        if expires {
            self.tick(true, structure, workspace);
        }
        self.record_departures(structure, workspace);
        if self.is_active {
            self.tick(false, structure, workspace);
        }
    }

    fn tick(&mut self, sleep_expired: bool, structure: &Structure, workspace: &mut Workspace) {
        if workspace.outcome.failure.is_none() {
            let now = workspace.moment.now;
            let elapsed = now.since(std::mem::replace(&mut self.last_tick, now));
            self.signal_root(Signal::Tick { elapsed, sleep_expired }, structure, workspace);
        }
    }

    fn on_signal(&mut self, signal: Signal) {
        match signal {
            Signal::Sleep(wake) => self.wake = wake,
            Signal::Msg(letter) => self.departed.push(letter),
            Signal::Ack { is_active } => self.is_active |= is_active,
            Signal::Tick { .. } | Signal::Start => {}
        }
    }

    fn record_departures(&mut self, structure: &Structure, workspace: &mut Workspace) {
        // An atomic root has already recorded its outputs as its own.
        if structure.node(ROOT).network.is_none() {
            self.departed.clear();
        }
        self.departed.sort_by(Letter::bag_order);
        for Letter { message, postmark, .. } in self.departed.drain(..) {
            workspace.note_output(
                Position::Output { postmark, leaves_root: true },
                &Path::ROOT,
                message.port,
                &message.value,
            );
        }
    }

    pub(crate) fn start(&mut self, ids: Range<Id>, structure: &Structure, workspace: &mut Workspace) {
        let (top, formalism) = (ids.start, structure.formalism);
        let around = structure.network_around(top).cloned();
        if let Some(network) = &around {
            self.homes.resize(ids.end as usize, self.homes[network.id as usize]);
        }
        let ids: Vec<Id> = ids.filter(|&id| structure.is_present(id)).collect();
        for neighbours in ids.chunk_by(|&a, &b| self.homes[a as usize] == self.homes[b as usize]).collect::<Vec<_>>() {
            let nodes = neighbours.iter().map(|&id| structure.node(id).clone()).collect();
            self.at_home(neighbours[0], workspace, move |host, workspace| host.adopt(nodes, formalism, workspace));
        }
        let Some(network) = around else {
            self.last_tick = workspace.resumption.as_ref().map_or(Time::ZERO, |saved| saved.last_active[0]);
            return self.signal_root(Signal::Start, structure, workspace);
        };
        let (parent, now) = (network.id, workspace.moment.now);
        let sent = self.at_home(parent, workspace, move |host, _| {
            host.prompt(parent, |coupled, outbox| coupled.on_join(top, network, now, outbox))
        });
        self.exchange(sent, structure, workspace);
    }

    pub(crate) fn remove(&mut self, ids: &[Id], structure: &Structure, workspace: &mut Workspace) {
        for &id in ids {
            self.at_home(id, workspace, move |host, _| host.evict(id));
        }
        if let Some((top, network)) = ids.first().and_then(|&top| Some((top, structure.network_around(top)?.clone()))) {
            let parent = network.id;
            let sent = self.at_home(parent, workspace, move |host, _| {
                host.prompt(parent, |coupled, outbox| coupled.on_leave(top, network, outbox))
            });
            self.exchange(sent, structure, workspace);
        }
    }

    pub(crate) fn read<R: Send + 'static>(
        &self,
        id: Id,
        read: impl FnOnce(&Simulator) -> R + Send + 'static,
    ) -> Option<R> {
        match usize::from(*self.homes.get(id as usize)?).checked_sub(1) {
            None => self.local.simulator(id).map(read),
            Some(worker) => self.workers[worker].ask(move |host, _| host.simulator(id).map(read)).wait(),
        }
    }

    pub(crate) fn each_simulator(&mut self, change: impl Fn(&mut Simulator) + Clone + Send + 'static) {
        for worker in &self.workers {
            let change = change.clone();
            worker.ask(move |host, _| host.simulators().for_each(change)).wait();
        }
        self.local.simulators().for_each(change);
    }

    /// Changes the workspace of each worker.
    pub(crate) fn each_workspace(&self, change: impl Fn(&mut Workspace) + Clone + Send + 'static) {
        for worker in &self.workers {
            let change = change.clone();
            worker.ask(move |_, workspace| change(workspace)).wait();
        }
    }

    /// Does `job` on the host of the model `id`.
    fn at_home<R: Send + 'static>(
        &mut self,
        id: Id,
        workspace: &mut Workspace,
        job: impl FnOnce(&mut Host, &mut Workspace) -> R + Send + 'static,
    ) -> R {
        let Some(worker) = usize::from(self.homes[id as usize]).checked_sub(1) else {
            return job(&mut self.local, workspace);
        };
        let moment = workspace.moment;
        let answer = self.workers[worker].ask(move |host, workspace| {
            workspace.moment = moment;
            job(host, workspace)
        });
        answer.wait()
    }

    fn signal_root(&mut self, signal: Signal, structure: &Structure, workspace: &mut Workspace) {
        self.exchange(vec![Envelope { from: COORDINATOR, to: ROOT, signal }], structure, workspace);
    }

    /// Passes signals between the hosts, which work side by side, until none is left on its way.
    fn exchange(&mut self, mut on_the_way: Vec<Envelope>, structure: &Structure, workspace: &mut Workspace) {
        while !on_the_way.is_empty() && !workspace.is_flooded(0) {
            // A tick goes all the way down before any atomic works, or a host would keep those below it waiting.
            let is_relayed = |envelope: &Envelope| {
                matches!(envelope.signal, Signal::Tick { .. }) && structure.node(envelope.to).network.is_some()
            };
            let only_relays = !self.workers.is_empty() && on_the_way.iter().any(is_relayed);
            let mut arrivals: Vec<Vec<Envelope>> = (0..=self.workers.len()).map(|_| Vec::new()).collect();
            let mut held = Vec::new();
            for envelope in on_the_way {
                match envelope.to {
                    _ if only_relays && !is_relayed(&envelope) => held.push(envelope),
                    COORDINATOR => self.on_signal(envelope.signal),
                    to => arrivals[usize::from(self.homes[to as usize])].push(envelope),
                }
            }
            let (local, moment) = (arrivals.remove(0), workspace.moment);
            let busy = self.workers.iter().zip(arrivals).filter(|(_, arrivals)| !arrivals.is_empty());
            let answers: Vec<_> = busy
                .map(|(worker, arrivals)| {
                    worker.ask(move |host, workspace| {
                        workspace.moment = moment;
                        (
                            host.carry(arrivals, only_relays, workspace, |_, _| {}),
                            std::mem::take(&mut workspace.outcome),
                        )
                    })
                })
                .collect();
            on_the_way = held;
            on_the_way.extend(self.local.carry(local, only_relays, workspace, |envelope, workspace| {
                if workspace.settings.recording.signals {
                    record_signal(envelope, structure, workspace);
                }
            }));
            for (departures, outcome) in answers.into_iter().map(|answer| answer.wait()) {
                on_the_way.extend(departures);
                workspace.outcome.absorb(outcome);
            }
        }
    }
}

fn record_signal(envelope: &Envelope, structure: &Structure, workspace: &mut Workspace) {
    let path = |id| &structure.node(if id == COORDINATOR { ROOT } else { id }).path;
    let (from, to) = (path(envelope.from), path(envelope.to));
    // A coupled root is the coordinator, so what passes between the two is no signal of the protocol.
    if from == to && structure.node(ROOT).network.is_some() {
        return;
    }
    let (resolution, now) = (workspace.settings.resolution, workspace.moment.now);
    let signal = match envelope.signal {
        Signal::Tick { elapsed, sleep_expired } => {
            crate::Signal::Tick { n: resolution.seconds(elapsed), sleep_expired }
        }
        Signal::Sleep(Due::NEVER) => crate::Signal::Sleep { n: -1.0 },
        Signal::Sleep(wake) => crate::Signal::Sleep { n: resolution.seconds(wake.time().since(now)) },
        Signal::Msg(ref letter) => crate::Signal::Msg(letter.message.clone()),
        Signal::Ack { is_active } => crate::Signal::Ack { is_active },
        Signal::Start => return,
    };
    workspace.record(Position::First, from, Event::Signal { to: to.clone(), signal });
}
