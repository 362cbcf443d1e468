//! Code at work on one instance: the interpreter, and all that instructions and built-in functions are made of.

mod budget;
mod calls;
mod classes;
mod coerce;
mod errors;
mod interpret;
mod iterate;
mod literals;
mod lookup;
pub(super) mod primitives;
mod properties;
mod routines;
mod texts;
mod transfer;
pub(super) mod unknowns;
mod usual;

pub(super) use budget::BYTES_PER_STEP;
pub(super) use errors::{Abrupt, Flow, range_error, type_error, unsupported};
pub(super) use primitives::Primitive;
pub(super) use texts::TYPE_NAMES;

use evtick_runtime::Context;

use super::heap::Heap;
use super::realm::Realm;
use super::view::View;
use super::{State, Val};
use crate::{Progress, Routine, World};

/// One entry into an instance's code. Machine code finds some of the fields by their offsets.
pub(crate) struct Vm<'a, 'c> {
    pub(super) state: &'a mut State,
    pub(super) realm: &'a Realm,
    pub(super) context: &'a mut Context<'c>,
    pub(super) world: &'a mut dyn World,
    /// The routine that it was entered by, if any.
    pub(super) routine: Option<&'a Routine>,
    /// The end of the registers in use.
    pub(super) top: usize,
    /// What is left of `budget`, in bytes gone through.
    pub(super) fuel: i64,
    pub(super) budget: i64,
    /// How many calls are in progress whose callers hold values that no register does. They forbid a collection.
    locks: u32,
    /// The instruction that machine code stopped at, or that threw.
    pub(super) stopped_at: u32,
    /// What has been thrown and is yet to be handled.
    pub(super) pending: Option<Box<Abrupt>>,
    pub(super) progress: Progress,
}

impl<'a, 'c> Vm<'a, 'c> {
    #[inline]
    pub(super) fn new(
        state: &'a mut State,
        realm: &'a Realm,
        context: &'a mut Context<'c>,
        world: &'a mut dyn World,
    ) -> Self {
        let budget = (context.limits().script_steps.min(1 << 50) * BYTES_PER_STEP as u64) as i64;
        Vm {
            state,
            realm,
            context,
            world,
            routine: None,
            top: realm.stack.base.get(),
            fuel: budget,
            budget,
            locks: 0,
            stopped_at: 0,
            pending: None,
            progress: Progress::default(),
        }
    }

    #[inline]
    pub(super) fn heap(&mut self) -> &mut Heap {
        &mut self.state.heap
    }

    #[inline]
    pub(super) fn view(&self) -> View<'_> {
        View { heap: &self.state.heap, realm: self.realm }
    }

    #[inline]
    pub(super) fn register(&self, position: usize) -> &'a std::cell::Cell<Val> {
        self.realm.stack.at(position)
    }

    /// The values of `count` registers from `address` on.
    #[inline]
    fn registers(&self, address: usize, count: usize) -> impl ExactSizeIterator<Item = Val> + use<'a> {
        self.realm.stack.cells[address..][..count].iter().map(std::cell::Cell::get)
    }
}
