//! Where messages go, for readers of records to show.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Simulation;
use super::bygone::Bygone;
use crate::engine::{Crossing, Hop, Id, Link};
use crate::{Diagnostic, Direction, Event, Message, Name, Path, Result, Translation};

/// A way that a message can take.
#[doc(hidden)]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Route {
    /// The atomic that gets it, or the root where it leaves.
    pub to: Path,
    /// The port there.
    pub port: Name,
    /// The translations on the way, which decide whether a message takes it.
    pub translations: Vec<Arc<Translation>>,
}

impl Simulation {
    /// Works out the deliveries of the outputs among the records from `first` on, before the structure changes.
    pub(super) fn remember_deliveries(&mut self, first: usize) {
        self.bygone.outputs.clear();
        let mut bygone = Bygone { moment: self.workspace.moment, outputs: FxHashMap::default() };
        for record in self.records[first..].iter().filter(|record| !record.model.is_root()) {
            if let Event::Output(message) = &record.event
                && let Ok(deliveries) = self.deliveries(&record.model, message)
            {
                bygone.outputs.entry(record.model.id()).or_default().push((message.clone(), deliveries));
            }
        }
        self.bygone = bygone;
    }

    /// Where a message can go now that the atomic at `path` sends on `port`, or that comes in by that input of the
    /// coupled model at `path`: each atomic that can get it, or the root where it leaves, with the port there.
    pub fn receivers(&self, path: &Path, port: Name) -> Result<Vec<(Path, Name)>> {
        Ok(self.routes(path, port)?.into_iter().map(|route| (route.to, route.port)).collect())
    }

    /// As [`receivers`](Simulation::receivers), with the translations on the way.
    #[doc(hidden)]
    pub fn routes(&self, path: &Path, port: Name) -> Result<Vec<Route>> {
        let ends = self.trace(path, port, Vec::new(), |network, crossing, translations| {
            let network = self.structure.network(network);
            let coupling = network.translated(crossing);
            translations.push(Arc::clone(&coupling.translation));
            let is_sender =
                |to: &Link| crossing.sender().is_some_and(|it| network.is_member(to.model, coupling.from, it));
            Ok(network.present_ends(coupling.to).filter(|to| !is_sender(to)).collect())
        })?;
        Ok(ends.into_iter().map(|(to, port, translations)| Route { to, port, translations }).collect())
    }

    /// Who gets this message, and as what: if it was sent in the latest step, or else if it were sent now.
    #[doc(hidden)]
    #[doc(hidden)]
    pub fn deliveries(&self, path: &Path, message: &Message) -> Result<Vec<(Path, Message)>> {
        let sent = self.bygone.outputs.get(&path.id()).filter(|_| self.bygone.moment == self.workspace.moment);
        if let Some((_, deliveries)) = sent.into_iter().flatten().find(|sent| sent.0 == *message) {
            return Ok(deliveries.clone());
        }
        let (workspace, translators) = &mut *self.rehearsal.borrow_mut();
        workspace.moment = self.workspace.moment;
        let ends = self.trace(path, message.port, message.value.clone(), |network, crossing, value| {
            Ok(self.structure.network(network).translate(crossing, value, translators, workspace)?.into_vec())
        })?;
        Ok(ends.into_iter().map(|(to, port, value)| (to, Message { port, value })).collect())
    }

    /// Follows `cargo` from a port to its ends. At a translated coupling, `cross` may change it and says where it goes.
    fn trace<C: Clone>(
        &self,
        path: &Path,
        port: Name,
        cargo: C,
        mut cross: impl FnMut(Id, Crossing, &mut C) -> Result<Vec<Link>>,
    ) -> Result<Vec<(Path, Name, C)>> {
        let Some(model) = self.model_at(path) else { return Ok(Vec::new()) };
        let direction = if model.as_coupled().is_some() { Direction::Input } else { Direction::Output };
        let limit = self.settings().limits.messages;
        let (mut ends, mut waiting, mut crossed) = (Vec::new(), Vec::new(), 0);
        let mut set_out = |from: Link, direction, cargo: &C, waiting: &mut Vec<(Hop, C)>| {
            let before = waiting.len();
            let is_whole = self.structure.follow(from, direction, limit, |hop| waiting.push((hop, cargo.clone())));
            waiting[before..].reverse();
            crossed += (waiting.len() - before).max(1) as u64;
            let too_far = || Diagnostic::error(format!("a message on `{port}` crosses over {limit} ports"));
            (is_whole && crossed <= limit).then_some(()).ok_or_else(too_far)
        };
        set_out(Link { model: path.id() as Id, port }, direction, &cargo, &mut waiting)?;
        while let Some((hop, mut cargo)) = waiting.pop() {
            match hop {
                Hop::Deliver(receiver, port) => ends.push((self.structure.node(receiver).path.clone(), port, cargo)),
                Hop::LeaveRoot(port) => ends.push((Path::ROOT, port, cargo)),
                Hop::Check(..) => {}
                Hop::Translate(network, crossing) => {
                    for to in cross(network, crossing, &mut cargo)?.into_iter().rev() {
                        set_out(to, self.structure.network(network).direction_at(to), &cargo, &mut waiting)?;
                    }
                }
            }
        }
        Ok(ends)
    }
}
