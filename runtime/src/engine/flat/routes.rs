//! Couplings resolved to routes from atomic to atomic. An atomic's routes are resolved when it first sends.

use smallvec::SmallVec;

use crate::engine::simulator::Failed;
use crate::engine::{Hop, Id, Link, Structure, Workspace};
use crate::{Direction, Name, NameMap, name};

/// A stretch of one of the tables of [`Routes`].
#[derive(Clone, Copy)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    fn from_to(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    #[inline]
    fn of<T>(self, table: &[T]) -> &[T] {
        &table[self.start as usize..self.end as usize]
    }
}

/// An atomic's only route, if that leads to one other atomic and no further. Most atomics have no other.
#[derive(Clone, Copy)]
pub(super) struct Wire {
    pub(super) output: Name,
    pub(super) receiver: Id,
    pub(super) input: Name,
}

/// Where an atomic's outputs go.
#[derive(Clone, Copy)]
pub(super) enum Outlets {
    Unresolved,
    Wire(Wire),
    /// A stretch of [`Routes::outputs`].
    Several(Span),
}

#[derive(Default)]
pub(super) struct Routes {
    /// For each atomic, its output ports with their hops.
    outputs: Vec<(Name, Span)>,
    inputs: NameMap<Span>,
    hops: Vec<Hop>,
}

impl Routes {
    #[inline]
    pub(super) fn hops(&self, hops: Span) -> &[Hop] {
        hops.of(&self.hops)
    }

    /// The hops from `port` of the atomic whose outputs are `outputs`.
    #[inline]
    pub(super) fn of_output(&self, outputs: Span, port: Name) -> Option<Span> {
        name::find(outputs.of(&self.outputs), port).copied()
    }

    /// The hops from an input of the root.
    pub(super) fn of_input(
        &mut self,
        port: Name,
        structure: &Structure,
        workspace: &mut Workspace,
    ) -> Result<Span, Failed> {
        if let Some(&hops) = self.inputs.get(port) {
            return Ok(hops);
        }
        let hops = self.resolve(Link { model: 0, port }, Direction::Input, structure, workspace)?;
        self.inputs.insert(port, hops);
        Ok(hops)
    }

    #[inline(never)]
    pub(super) fn resolve_outputs(
        &mut self,
        atomic: Id,
        structure: &Structure,
        workspace: &mut Workspace,
    ) -> Result<Outlets, Failed> {
        let interface = structure.node(atomic).model.interface();
        let mut ports: SmallVec<[Name; 4]> = interface.ports(Direction::Output).iter().map(|port| port.name).collect();
        if interface.is_open() {
            ports.extend(structure.network_around(atomic).into_iter().flat_map(|around| around.coupled_ports(atomic)));
        }
        ports.sort_unstable_by_key(|port| port.serial());
        ports.dedup();
        let first = self.outputs.len();
        for port in ports {
            let hops = self.resolve(Link { model: atomic, port }, Direction::Output, structure, workspace)?;
            self.outputs.push((port, hops));
        }
        if let [(output, hops)] = self.outputs[first..]
            && let [Hop::Deliver(receiver, input)] = *self.hops(hops)
            && receiver != atomic
        {
            self.outputs.pop();
            self.hops.pop();
            return Ok(Outlets::Wire(Wire { output, receiver, input }));
        }
        Ok(Outlets::Several(Span::from_to(first, self.outputs.len())))
    }

    fn resolve(
        &mut self,
        from: Link,
        direction: Direction,
        structure: &Structure,
        workspace: &mut Workspace,
    ) -> Result<Span, Failed> {
        let (first, limit) = (self.hops.len(), workspace.settings.limits.messages);
        if !structure.follow(from, direction, limit, |hop| self.hops.push(hop)) {
            workspace.outcome.fail_flooded(limit);
            return Err(Failed);
        }
        Ok(Span::from_to(first, self.hops.len()))
    }
}
