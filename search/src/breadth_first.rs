//! The search: breadth first, so that trails are short.
//!
//! Threads take the steps from a batch of nodes, and only read the store meanwhile. What they reach is then added in
//! the order in which one thread would have reached it. So no result depends on the number of threads.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{PoisonError, RwLock, mpsc};

use crate::store::{NO_NODE, Store};
use crate::successors::Stepper;
use crate::zone::Bound;
use crate::{Move, Phase, System};

const BATCH: u32 = 2048;
/// The nodes that a thread takes at a time.
const SHARE: u32 = 16;

/// A search, as far as it has got.
#[derive(Default)]
pub struct Search {
    pub(crate) store: Store,
    /// The steps from the nodes before this one have been taken.
    expanded: u32,
    steps: u64,
    is_complete: bool,
    /// The first step that gave each finding, and the node that it is from.
    pub(crate) findings: BTreeMap<u32, (u32, Move)>,
}

/// What the steps from some nodes have reached that the store lacks.
#[derive(Default)]
struct Harvest {
    first_node: u32,
    steps: u64,
    /// The parent and the phase of each, and the lengths of its state and its zone.
    reached: Vec<(u32, Phase, u32, u32)>,
    states: Vec<u8>,
    zones: Vec<Bound>,
    findings: BTreeMap<u32, (u32, Move)>,
}

/// What the threads have in common.
struct Shared<'a> {
    search: RwLock<Search>,
    next_node: AtomicU32,
    stop: &'a AtomicBool,
}

impl Harvest {
    fn gather(
        &mut self,
        node: u32,
        search: &Search,
        system: &mut impl System,
        stepper: &mut Stepper,
        stop: &AtomicBool,
    ) {
        stepper.each(system, search.store.origin(node), |step| {
            let (to, entries) = (&step.to, &step.entries[..]);
            self.steps += 1;
            for finding in to.findings.iter().filter(|finding| !search.findings.contains_key(finding)) {
                self.findings.entry(*finding).or_insert_with(|| (node, step.latest()));
            }
            if to.phase != Phase::Over && !search.store.has(&to.state, entries) {
                self.reached.push((node, to.phase, to.state.len() as u32, entries.len() as u32));
                self.states.extend_from_slice(&to.state);
                self.zones.extend_from_slice(entries);
            }
            // One node can have more steps than memory would hold.
            if self.states.len() + size_of_val(&self.zones[..]) > Search::MOST_BYTES_AT_ONCE {
                stop.store(true, Ordering::Relaxed);
            }
            !stop.load(Ordering::Relaxed)
        });
    }
}

impl Shared<'_> {
    /// Takes shares of the nodes before `end` until none is left.
    fn work(&self, end: u32, system: &mut impl System, stepper: &mut Stepper) -> Vec<Harvest> {
        let search = self.search.read().unwrap_or_else(PoisonError::into_inner);
        let shares = std::iter::repeat_with(|| self.next_node.fetch_add(SHARE, Ordering::Relaxed));
        let harvest = |first_node| {
            let mut harvest = Harvest { first_node, ..Harvest::default() };
            for node in first_node..end.min(first_node + SHARE) {
                if !search.store.nodes[node as usize].is_covered() {
                    harvest.gather(node, &search, system, stepper, self.stop);
                }
            }
            harvest
        };
        shares.take_while(|&first| first < end && !self.stop.load(Ordering::Relaxed)).map(harvest).collect()
    }
}

impl Search {
    /// The search stops itself if the steps from a few nodes reach more than this.
    pub const MOST_BYTES_AT_ONCE: usize = 256 << 20;
    /// The stack of each thread that it starts.
    pub const STACK_BYTES: usize = 64 << 20;
    const MOST_NODES: usize = 1 << 31;

    /// Searches with `system` on this thread, and with one from `make` on each of `threads - 1` others.
    ///
    /// `goes_on` is asked between batches, and so at the same points whatever the number of threads. Setting `stop`
    /// ends the search within a step.
    pub fn run<S: System>(
        system: &mut S,
        make: impl Fn() -> S + Sync,
        threads: usize,
        stop: &AtomicBool,
        mut goes_on: impl FnMut(&Search) -> bool,
    ) -> Search {
        let (mut stepper, mut first) = (Stepper::default(), Harvest::default());
        first.gather(NO_NODE, &Search::default(), system, &mut stepper, stop);
        let shared = Shared { search: RwLock::default(), next_node: AtomicU32::new(0), stop };
        std::thread::scope(|scope| {
            let start = |_| {
                let ((to_helper, ends), (from_helper, results)) = (mpsc::channel(), mpsc::channel());
                let (shared, make) = (&shared, &make);
                let help = move || {
                    let (mut system, mut stepper) = (None, Stepper::default());
                    for end in ends {
                        let _ = from_helper.send(shared.work(end, system.get_or_insert_with(make), &mut stepper));
                    }
                };
                let spawned = std::thread::Builder::new().stack_size(Search::STACK_BYTES).spawn_scoped(scope, help);
                spawned.ok().map(|_| (to_helper, results))
            };
            let helpers: Vec<_> = (1..threads).map_while(start).collect();
            let mut harvests = vec![first];
            loop {
                let mut search = shared.search.write().unwrap_or_else(PoisonError::into_inner);
                harvests.sort_unstable_by_key(|harvest| harvest.first_node);
                harvests.drain(..).for_each(|harvest| search.take_in(harvest));
                if stop.load(Ordering::Relaxed) || !goes_on(&search) || search.nodes() > Search::MOST_NODES {
                    return;
                }
                let batch = search.next_batch();
                if batch.is_empty() {
                    return search.is_complete = true;
                }
                drop(search);
                shared.next_node.store(batch.start, Ordering::Relaxed);
                let called = &helpers[..helpers.len().min((batch.len() - 1) / SHARE as usize)];
                called.iter().for_each(|helper| _ = helper.0.send(batch.end));
                harvests = shared.work(batch.end, system, &mut stepper);
                // A helper that has panicked sends nothing, and the scope passes that on.
                harvests.extend(called.iter().flat_map(|helper| helper.1.recv().unwrap_or_default()));
            }
        });
        shared.search.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn next_batch(&mut self) -> Range<u32> {
        let start = self.expanded;
        self.expanded = (start + BATCH).min(self.nodes() as u32);
        start..self.expanded
    }

    fn take_in(&mut self, harvest: Harvest) {
        self.steps += harvest.steps;
        let (mut states, mut zones) = (&harvest.states[..], &harvest.zones[..]);
        for (parent, phase, state_length, zone_length) in harvest.reached {
            let (state, entries);
            (state, states) = states.split_at(state_length as usize);
            (entries, zones) = zones.split_at(zone_length as usize);
            self.store.add(state, phase, entries, parent);
        }
        for (finding, step) in harvest.findings {
            self.findings.entry(finding).or_insert(step);
        }
    }

    /// Whether every step from every state that can be reached has been taken.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// How many pairs of a state and a zone it has stored.
    pub fn nodes(&self) -> usize {
        self.store.nodes.len()
    }

    /// How many of those it has yet to take the steps from.
    pub fn waiting(&self) -> usize {
        self.nodes() - self.expanded as usize
    }

    /// How many steps it has taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The memory that its states and zones take.
    pub fn bytes(&self) -> usize {
        self.store.bytes()
    }

    /// The states that it has reached.
    pub fn states(&self) -> impl Iterator<Item = (&[u8], Phase)> {
        (0..).zip(&self.store.phases).map(|(state, &phase)| (self.store.states.get(state), phase))
    }

    /// What the system has found, in rising order.
    pub fn findings(&self) -> impl Iterator<Item = u32> {
        self.findings.keys().copied()
    }
}
