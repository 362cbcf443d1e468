//! A set of active states, and what follows from it.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use evtick_runtime::{Name, States};
use evtick_script::Label;

use crate::algorithm::{Step, candidates};
use crate::events::Class;
use crate::{Chart, StateKind};

pub(crate) struct Configuration {
    /// Recent reactions, each at the place that its class gives.
    reactions: [Cell<Reaction>; 8],
    /// The same for a message that comes alone, by its port.
    by_port: [Cell<(Option<Name>, Reaction)>; 8],
    /// The class of the event that ends the sleep.
    pub(crate) waking: Class,
    pub(crate) has_eventless: bool,
    /// Whether the code holds it, and so can find it again.
    pub(super) is_interned: bool,
    pub(crate) active: Rc<[usize]>,
    /// The top-level final state, if that is where the chart is.
    pub(crate) end: Option<usize>,
    /// The `ev:after` transition that the sleep stands for, if it does.
    pub(crate) timed: Option<usize>,
    /// The active leaf states, and their digest.
    leaves: OnceCell<(States, u64)>,
}

/// What events of one class do in a configuration.
#[derive(Clone, Copy)]
pub(crate) struct Reaction {
    pub(crate) class: Class,
    /// Where its code starts.
    pub(crate) start: Label,
    pub(crate) handling: Handling,
    /// Whether any transition waits for the class, and whether a state defers it.
    pub(crate) is_awaited: bool,
    pub(crate) is_deferred: bool,
}

impl Reaction {
    /// That of no class.
    const UNKNOWN: Reaction = Reaction {
        class: Class(u32::MAX),
        start: Label::START,
        handling: Handling::Ignore,
        is_awaited: false,
        is_deferred: false,
    };
}

/// What a message or the end of the sleep needs, beside running the reaction's code.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Handling {
    /// Not even that.
    Ignore,
    Nothing,
    /// Its value, as `_event.data`.
    Data,
    /// Only to be deferred, without the code.
    Defer,
    /// To be made an event, which can be deferred, forwarded, explained or read whole.
    Event,
}

impl Configuration {
    pub(super) fn new(chart: &Chart, active: Rc<[usize]>, is_interned: bool) -> Rc<Configuration> {
        let transitions =
            active.iter().filter(|_| chart.has_lone_timer).flat_map(|&state| &chart.states[state].transitions);
        let timed = transitions.copied().find(|&number| chart.transitions[number].after.is_some());
        Rc::new(Configuration {
            reactions: [const { Cell::new(Reaction::UNKNOWN) }; 8],
            by_port: [const { Cell::new((None, Reaction::UNKNOWN)) }; 8],
            waking: timed.map_or(Class::TICK, |number| chart.transitions[number].triggers[0]),
            has_eventless: chart.awaits(Class::NONE) && candidates(chart, &active, Class::NONE).next().is_some(),
            end: active.get(1).copied().filter(|&top| chart.states[top].kind == StateKind::Final),
            timed,
            is_interned,
            leaves: OnceCell::new(),
            active,
        })
    }

    /// The states that are active after a step.
    pub(super) fn active_after(&self, step: &Step) -> Rc<[usize]> {
        let mut active = Vec::with_capacity(self.active.len() + step.entered.len() + 1);
        active.extend_from_slice(if self.active.is_empty() { &[0] } else { &self.active });
        for exited in step.exited.iter().rev() {
            active.remove(active.partition_point(|state| state < exited));
        }
        for entered in &step.entered {
            active.insert(active.partition_point(|state| state < entered), *entered);
        }
        active.into()
    }

    /// The active leaf states, and their digest.
    #[inline]
    pub(crate) fn leaves(&self, chart: &Chart) -> &(States, u64) {
        self.leaves.get_or_init(|| {
            let leaves = self.active.iter().map(|&state| &chart.states[state]).filter(|state| state.kind.is_leaf());
            let leaves: States = leaves.map(|state| state.id).collect();
            let digest = leaves.digest();
            (leaves, digest)
        })
    }

    #[inline(always)]
    pub(super) fn known_reaction(&self, class: Class) -> Option<Reaction> {
        Some(self.reactions[class.0 as usize % 8].get()).filter(|reaction| reaction.class == class)
    }

    pub(super) fn remember(&self, reaction: Reaction) {
        self.reactions[reaction.class.0 as usize % 8].set(reaction);
    }

    #[inline(always)]
    fn place_of(&self, port: Name) -> &Cell<(Option<Name>, Reaction)> {
        &self.by_port[(port.as_ptr().addr() as u32).wrapping_mul(0x9E37_79B9) as usize >> 29]
    }

    #[inline(always)]
    pub(crate) fn reaction_to_port(&self, port: Name) -> Option<Reaction> {
        Some(self.place_of(port).get()).filter(|known| known.0 == Some(port)).map(|known| known.1)
    }

    pub(crate) fn remember_port(&self, port: Name, reaction: Reaction) {
        if self.is_interned {
            self.place_of(port).set((Some(port), reaction));
        }
    }

    pub(super) fn forget(&self) {
        self.by_port.iter().for_each(|known| known.set((None, Reaction::UNKNOWN)));
        self.reactions.iter().for_each(|reaction| reaction.set(Reaction::UNKNOWN));
    }
}
