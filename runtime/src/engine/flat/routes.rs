//! Couplings resolved to routes from atomic to atomic. An atomic's routes are resolved when it first sends.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::engine::simulator::Failed;
use crate::engine::{Hop, Id, Link, Structure, Workspace};
use crate::{Direction, Name, name};

/// A stretch of one of the tables of [`Routes`].
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    fn from_to(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    #[inline]
    pub(super) fn is_empty(self) -> bool {
        self.start == self.end
    }

    #[inline]
    fn of<T>(self, table: &[T]) -> &[T] {
        &table[self.start as usize..self.end as usize]
    }
}

/// Where an atomic's outputs go.
#[derive(Clone, Copy)]
pub(super) enum Outlets {
    Unresolved,
    /// Its only route leads to one other atomic and no further. Most atomics have no other.
    Wire {
        receiver: Id,
        output: Name,
        input: Name,
    },
    /// Its only output leads to several atomics, once to each. Atomics with the same receivers share the stretch.
    Fan(Name, Span),
    /// A stretch of [`Routes::outputs`].
    Several(Span),
}

#[derive(Default)]
pub(super) struct Routes {
    /// For each atomic, its connected output ports with their hops.
    outputs: Vec<(Name, Span)>,
    /// From the root's inputs, and from the ports that translated couplings have led to.
    onward: FxHashMap<(Link, Direction), Span>,
    hops: Vec<Hop>,
    /// By the hash of their hops.
    fans: FxHashMap<u64, Span>,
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

    /// Takes the first of `hops`.
    #[inline(always)]
    pub(super) fn next_hop(&self, hops: &mut Span) -> Option<Hop> {
        let hop = *self.hops(*hops).first()?;
        hops.start += 1;
        Some(hop)
    }

    /// The hops of a message that has reached a port from outside, or by a translated coupling.
    #[inline]
    pub(super) fn onward(
        &mut self,
        from: Link,
        direction: Direction,
        structure: &Structure,
        workspace: &mut Workspace,
    ) -> Result<Span, Failed> {
        if let Some(&hops) = self.onward.get(&(from, direction)) {
            return Ok(hops);
        }
        let hops = self.resolve(from, direction, structure, workspace)?;
        self.onward.insert((from, direction), hops);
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
            self.outputs.extend((hops.start < hops.end).then_some((port, hops)));
        }
        if let [(output, hops)] = self.outputs[first..]
            && let [Hop::Deliver(receiver, input)] = *self.hops(hops)
            && receiver != atomic
        {
            self.outputs.pop();
            self.hops.pop();
            return Ok(Outlets::Wire { output, receiver, input });
        }
        if let [(output, hops)] = self.outputs[first..]
            && is_fan(self.hops(hops))
        {
            self.outputs.pop();
            let known = *self.fans.entry(FxBuildHasher.hash_one(hops.of(&self.hops))).or_insert(hops);
            if known == hops || self.hops(known) != self.hops(hops) {
                return Ok(Outlets::Fan(output, hops));
            }
            self.hops.truncate(hops.start as usize);
            return Ok(Outlets::Fan(output, known));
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

fn is_fan(hops: &[Hop]) -> bool {
    let mut receivers = FxHashSet::default();
    hops.len() > 1 && hops.iter().all(|hop| matches!(*hop, Hop::Deliver(receiver, _) if receivers.insert(receiver)))
}
