//! Steps that change no atomic, known again without being taken.
//!
//! Where one part picks who moves next, most picks find nothing to do, and all of those lead to the same state. Such a
//! step is remembered as a path in a decision tree: the states of the atomics that it touched, and its choices.

use evtick_search::{Choices, Timer, TimerSet};
use rustc_hash::FxHashMap;

use super::global_state::GlobalState;
use super::transition::Local;

/// The tree is forgotten once it has this many nodes.
const MOST_NODES: usize = 200_000;

/// What a step does next.
#[derive(Clone, Copy)]
enum Node {
    Unknown,
    Read(u32),
    Pick(u32),
    /// It ends, and leaves the rest of the global state as the ending of this number says.
    End(u32),
}

/// The nodes that follow each node, by what was read or picked there.
#[derive(Default)]
struct Children {
    /// For small values, which most are. Node 0 is a root, and so can stand for none.
    near: Vec<Vec<u32>>,
    far: FxHashMap<(u32, u32), u32>,
}

impl Children {
    const NEAR: u32 = 128;

    #[inline]
    fn get(&self, node: u32, value: u32) -> Option<u32> {
        match value < Children::NEAR {
            true => self.near.get(node as usize)?.get(value as usize).copied().filter(|&child| child != 0),
            false => self.far.get(&(node, value)).copied(),
        }
    }

    fn add(&mut self, node: u32, value: u32, child: u32) -> u32 {
        if value >= Children::NEAR {
            return *self.far.entry((node, value)).or_insert(child);
        }
        self.near.resize_with(self.near.len().max(node as usize + 1), Vec::new);
        let near = &mut self.near[node as usize];
        near.resize(near.len().max(value as usize + 1), 0);
        near[value as usize] = child;
        child
    }
}

/// All of a global state but its atomics' states, and whether an instant has happened in it.
type Ending = (Vec<u32>, Vec<(u32, Option<Timer>)>, bool);

#[derive(Default)]
pub(super) struct Stuttering {
    /// By the timers that are due, and the state without the atomics.
    roots: FxHashMap<Vec<u8>, u32>,
    nodes: Vec<Node>,
    children: Children,
    endings: FxHashMap<Ending, u32>,
    /// The state whose steps are being taken.
    key: Vec<u8>,
    root: Option<u32>,
    locals: Vec<Local>,
    /// The endings that its steps have had.
    had: Vec<u32>,
    /// The ending of the present step, if the tree has it.
    expected: Option<u32>,
    /// The atomics that the present step has touched, each with the number of choices before.
    reads: Vec<(u32, usize)>,
}

impl Stuttering {
    /// Begins on the steps from `state`, which `global` has been loaded with.
    pub(super) fn begin(&mut self, state: &[u8], due: TimerSet, global: &GlobalState) {
        if self.nodes.len() > MOST_NODES {
            *self = Stuttering::default();
        }
        self.key.clear();
        self.key.extend(due.to_le_bytes());
        self.key.extend_from_slice(&state[GlobalState::essence(state, global.locals.len()).len()..]);
        self.root = self.roots.get(&self.key).copied();
        self.locals.clone_from(&global.locals);
        self.had.clear();
        self.expected = None;
    }

    /// Whether the step with these choices would lead where an earlier one from this state has. If not, they are unused.
    #[inline]
    pub(super) fn is_repeated(&mut self, choices: &mut Choices) -> bool {
        let mut number = self.root;
        self.expected = loop {
            let Some(here) = number else { break None };
            let value = match self.nodes[here as usize] {
                Node::Unknown => break None,
                Node::End(ending) if self.had.contains(&ending) => return true,
                Node::End(ending) => break Some(ending),
                Node::Read(atomic) => self.locals[atomic as usize],
                Node::Pick(count) => choices.pick(count as usize) as u32,
            };
            number = self.children.get(here, value);
        };
        choices.rewind();
        false
    }

    /// Begins on a step that is taken. The states of the atomics that are due decide which go first.
    pub(super) fn take(&mut self, global: &GlobalState) {
        self.reads.clear();
        self.reads.extend(global.imminent().map(|atomic| (atomic, 0)));
    }

    #[inline]
    pub(super) fn touch(&mut self, atomic: u32, choices: &Choices) {
        self.reads.push((atomic, choices.given().len()));
    }

    /// Remembers the step, which has come to the end of its instant without a finding, if it has changed no atomic.
    #[inline]
    pub(super) fn finish(&mut self, global: &GlobalState, has_happened: bool, choices: &Choices) {
        if self.reads.iter().all(|read| global.locals[read.0 as usize] == self.locals[read.0 as usize]) {
            let ending = self.expected.take().unwrap_or_else(|| self.learn(global, has_happened, choices));
            self.had.push(ending);
        }
    }

    fn learn(&mut self, global: &GlobalState, has_happened: bool, choices: &Choices) -> u32 {
        let timers = global.timers.iter().map(|pending| (pending.owner, pending.timer)).collect();
        let fresh = self.endings.len() as u32;
        let ending = *self.endings.entry((global.watched().collect(), timers, has_happened)).or_insert(fresh);

        let (nodes, children) = (&mut self.nodes, &mut self.children);
        let grow = |nodes: &mut Vec<Node>| {
            nodes.push(Node::Unknown);
            nodes.len() as u32 - 1
        };
        let mut here = *self.root.get_or_insert_with(|| *self.roots.entry(self.key.clone()).or_insert(grow(nodes)));
        let mut descend = |node, value| {
            nodes[here as usize] = node;
            here = children.get(here, value).unwrap_or_else(|| children.add(here, value, grow(nodes)));
        };
        let (mut picks, mut picked) = (choices.given(), 0);
        for (position, &(atomic, before)) in self.reads.iter().enumerate() {
            picks.by_ref().take(before - picked).for_each(|(answer, count)| descend(Node::Pick(count), answer));
            picked = before;
            if self.reads[..position].iter().all(|earlier| earlier.0 != atomic) {
                descend(Node::Read(atomic), self.locals[atomic as usize]);
            }
        }
        picks.for_each(|(answer, count)| descend(Node::Pick(count), answer));
        nodes[here as usize] = Node::End(ending);
        ending
    }
}
