//! The states that have been reached, each with its zones.

use crate::zone::{self, Bound};
use crate::{Interner, Phase};

pub(crate) const NO_NODE: u32 = u32::MAX;
/// In place of a node's next: a later node of the same state holds all of its zone.
const COVERED: u32 = u32::MAX - 1;

/// A state with one zone. Nodes are numbered in the order that they were reached.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub(crate) state: u32,
    zone: u32,
    pub(crate) parent: u32,
    /// Another node of the same state.
    next: u32,
}

impl Node {
    pub(crate) fn is_covered(self) -> bool {
        self.next == COVERED
    }
}

#[derive(Default)]
pub(crate) struct Store {
    pub(crate) states: Interner<u8>,
    /// For each state.
    pub(crate) phases: Vec<Phase>,
    latest_nodes: Vec<u32>,
    zones: Interner<Bound>,
    pub(crate) nodes: Vec<Node>,
}

impl Store {
    pub(crate) fn zone(&self, node: Node) -> &[Bound] {
        self.zones.get(node.zone)
    }

    fn has_zone(&self, state: u32, entries: &[Bound]) -> bool {
        let mut number = self.latest_nodes[state as usize];
        while let Some(&node) = self.nodes.get(number as usize) {
            if zone::holds(self.zone(node), entries) {
                return true;
            }
            number = node.next;
        }
        false
    }

    /// Whether a node has this state, and all of this zone.
    #[inline]
    pub(crate) fn has(&self, state: &[u8], entries: &[Bound]) -> bool {
        self.states.find(state).is_some_and(|state| self.has_zone(state, entries))
    }

    /// Adds a node, unless it would bring nothing new.
    pub(crate) fn add(&mut self, state: &[u8], phase: Phase, entries: &[Bound], parent: u32) {
        let state = self.states.add(state);
        if state as usize == self.phases.len() {
            self.phases.push(phase);
            self.latest_nodes.push(NO_NODE);
        } else if self.has_zone(state, entries) {
            return;
        }
        let mut previous = self.nodes.len();
        let mut number = std::mem::replace(&mut self.latest_nodes[state as usize], previous as u32);
        self.nodes.push(Node { state, zone: self.zones.add(entries), parent, next: number });
        while let Some(&node) = self.nodes.get(number as usize) {
            if zone::holds(entries, self.zone(node)) {
                self.nodes[previous].next = node.next;
                self.nodes[number as usize].next = COVERED;
            } else {
                previous = number as usize;
            }
            number = node.next;
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        let lists = size_of_val(&self.phases[..]) + size_of_val(&self.latest_nodes[..]) + size_of_val(&self.nodes[..]);
        self.states.bytes() + self.zones.bytes() + lists
    }
}
