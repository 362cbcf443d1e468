//! Couplings resolved to routes from atomic to atomic. An atomic's routes are resolved when it first sends.

use crate::engine::simulator::Failed;
use crate::engine::structure::Link;
use crate::engine::{Id, Structure, Workspace};
use crate::{Direction, Name, NameMap, name};

/// A stretch of one of the tables of [`Routes`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub(super) const UNRESOLVED: Span = Span { start: u32::MAX, end: 0 };

    fn from_to(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    #[inline]
    fn of<T>(self, table: &[T]) -> &[T] {
        &table[self.start as usize..self.end as usize]
    }
}

/// One thing that happens to a message on its way.
#[derive(Clone, Copy)]
pub(super) enum Hop {
    Deliver(Id, Name),
    LeaveRoot(Name),
    /// It crosses a typed port.
    Check(Id, Direction, Name),
}

#[derive(Default)]
pub(super) struct Routes {
    /// For each atomic, its output ports with their hops.
    outputs: Vec<(Name, Span)>,
    inputs: NameMap<Span>,
    hops: Vec<Hop>,
    waiting: Vec<(Link, Direction)>,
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
    ) -> Result<Span, Failed> {
        let interface = structure.node(atomic).model.interface();
        let mut ports: Vec<Name> = interface.ports(Direction::Output).iter().map(|port| port.name).collect();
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
        Ok(Span::from_to(first, self.outputs.len()))
    }

    /// Follows the couplings from a port, depth first.
    fn resolve(
        &mut self,
        from: Link,
        direction: Direction,
        structure: &Structure,
        workspace: &mut Workspace,
    ) -> Result<Span, Failed> {
        let (first, mut relays) = (self.hops.len(), 0);
        self.waiting.push((from, direction));
        while let Some((link @ Link { model, port }, direction)) = self.waiting.pop() {
            relays += 1;
            if workspace.is_flooded(relays) {
                return Err(Failed);
            }
            let node = structure.node(model);
            if node.model.interface().is_typed(direction, port) {
                self.hops.push(Hop::Check(model, direction, port));
            }
            let network = match direction {
                Direction::Input => node.network.as_ref(),
                Direction::Output => structure.network_around(model),
            };
            match network {
                Some(network) => {
                    let direction =
                        |to: Link| if to.model == network.id { Direction::Output } else { Direction::Input };
                    let before = self.waiting.len();
                    self.waiting.extend(network.links(link).map(|to| (to, direction(to))));
                    self.waiting[before..].reverse();
                }
                None if direction == Direction::Input => self.hops.push(Hop::Deliver(model, port)),
                None if node.network.is_some() => self.hops.push(Hop::LeaveRoot(port)),
                None => {}
            }
        }
        Ok(Span::from_to(first, self.hops.len()))
    }
}
