//! One instance's state, and the ways into its code.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::rc::{Rc, Weak};
use std::sync::{Arc, LazyLock};

use evtick_runtime::{Context, Keys, Message, Resolution, Text, Time, Value, ValueType};

use super::Val;
use super::builtins::standard;
use super::heap::{self, Fields, Heap, Object};
use super::ir::{Label, Slot};
use super::realm::Realm;
use super::value::Tag;
use super::view::{Refusal, View};
use super::vm::{Flow, Vm};
use crate::error::Outcome;
use crate::{Data, Event, Failure, Host, Program, Progress, Routine, ScriptError, World, quickjs};

/// All that an instance's code can change: a word for each variable, and cells that name each other by number.
pub(super) struct State {
    pub(super) slots: Box<[Cell<Val>]>,
    pub(super) heap: Heap,
    pub(super) extras: Option<Box<Extras>>,
}

#[derive(Default)]
pub(super) struct Extras {
    pins: Vec<(Weak<()>, Val)>,
    pub(super) quickjs: Option<quickjs::Instance>,
    /// What a routine holds on QuickJS, and what is left of each `<foreach>` there.
    pub(super) held: Vec<quickjs::Held>,
    pub(super) loops: Vec<std::iter::Enumerate<std::vec::IntoIter<quickjs::Held>>>,
}

/// A value that no variable has yet. It is not collected while this lasts.
pub(crate) struct Pinned(Val, #[expect(dead_code, reason = "it only has to last")] Option<Rc<()>>);

pub(crate) struct Instance {
    pub(super) realm: Rc<Realm>,
    pub(super) state: State,
}

impl State {
    /// Frees what neither the variables nor `registers` lead to, and gives the bytes that are left.
    pub(super) fn collect(&mut self, registers: impl Iterator<Item = Val>, limit: u64) -> u64 {
        let pins = self.extras.as_mut().map_or(&[][..], |extras| {
            extras.pins.retain(|pin| pin.0.strong_count() > 0);
            &extras.pins
        });
        self.heap.collect(self.slots.iter().map(Cell::get).chain(registers).chain(pins.iter().map(|pin| pin.1)), limit)
    }

    fn pin(&mut self, value: Val) -> Pinned {
        let token = value.is_on_heap().then(|| {
            let (token, pins) = (Rc::new(()), &mut self.extras.get_or_insert_default().pins);
            if pins.len() == pins.capacity() {
                pins.retain(|pin| pin.0.strong_count() > 0);
                pins.reserve(pins.len());
            }
            pins.push((Rc::downgrade(&token), value));
            token
        });
        Pinned(value, token)
    }

    /// Does `work` on the instance's context in QuickJS.
    pub(super) fn on_quickjs<R>(
        &mut self,
        realm: &Realm,
        context: &mut Context,
        world: &mut dyn World,
        work: impl FnOnce(&mut quickjs::Instance, &mut quickjs::Loan) -> R,
    ) -> R {
        let marks = |state| realm.code().marks.get(&state).map(|&slot| self.slots[slot as usize].get() == Val::TRUE);
        let instance = self.extras.as_mut().and_then(|extras| extras.quickjs.as_mut());
        let loan = &mut quickjs::Loan { context, world, marks: &marks };
        let result = work(instance.expect("the program runs on QuickJS"), loan);
        if realm.is_exploring {
            super::vm::unknowns::distrust_quickjs();
        }
        result
    }
}

impl Instance {
    pub(crate) fn new(program: &Arc<Program>) -> Instance {
        let first = |slot: &Slot| match slot {
            Slot::Declared => Cell::new(Val::UNDEFINED),
            Slot::Mark => Cell::new(Val::FALSE),
            Slot::Global(_) | Slot::Event(_) => Cell::new(Val::UNSET),
        };
        let quickjs = program.quickjs.as_ref().map(|_| quickjs::Instance::new(program));
        let extras = quickjs.map(|quickjs| Box::new(Extras { quickjs: Some(quickjs), ..Extras::default() }));
        let slots = program.native.slots.iter().map(first).collect();
        Instance { realm: Realm::of(program), state: State { slots, heap: Heap::default(), extras } }
    }

    #[inline]
    pub(crate) fn program(&self) -> &Arc<Program> {
        &self.realm.program
    }

    #[inline]
    pub(crate) fn quickjs(&self) -> Option<&quickjs::Instance> {
        self.state.extras.as_ref()?.quickjs.as_ref()
    }

    #[inline]
    pub(crate) fn quickjs_mut(&mut self) -> Option<&mut quickjs::Instance> {
        self.state.extras.as_mut()?.quickjs.as_mut()
    }

    #[inline(never)]
    pub(crate) fn on_quickjs<R>(
        &mut self,
        code: u32,
        host: &mut Host,
        work: impl FnOnce(&mut quickjs::Instance, &mut quickjs::Loan) -> Outcome<R>,
    ) -> Outcome<R> {
        let outcome = self.state.on_quickjs(&self.realm, host.context, &mut host.surroundings, work);
        outcome.map_err(|error| self.realm.program.locate(error, code))
    }

    /// Evaluates a piece of code, and gives what `finish` makes of its value.
    #[inline]
    fn enter<R>(&mut self, code: u32, host: &mut Host, finish: impl FnOnce(&mut Vm, Val) -> Flow<R>) -> Outcome<R> {
        let vm = &mut Vm::new(&mut self.state, &self.realm, host.context, &mut host.surroundings);
        let result = vm.evaluate(code, vm.top).and_then(|value| finish(vm, value));
        let result = result.map_err(|abrupt| vm.uncaught(abrupt, code));
        vm.leave().map_err(|error| self.realm.program.locate(error, code)).and(result)
    }

    #[inline(always)]
    pub(crate) fn follow(
        &mut self,
        routine: &Routine,
        start: Label,
        world: &mut dyn World,
        progress: &mut Progress,
        context: &mut Context,
    ) -> Result<u32, Failure> {
        // Nothing is left pending, and looking for it would be a call.
        let vm = &mut *ManuallyDrop::new(Vm::new(&mut self.state, &self.realm, context, world));
        (vm.routine, vm.progress) = (Some(routine), *progress);
        let result = match routine.body.entry(start).run(vm, vm.top) {
            Some(exit) if exit != Val::STOPPED && !vm.state.heap.is_due() => Ok(exit.payload() as u32),
            attempt => routine.conclude(vm, start, attempt),
        };
        // A copy of the whole would wait for the stores to its parts.
        let Progress { deadline, loop_turns, microsteps } = vm.progress;
        *progress = Progress { deadline, loop_turns, microsteps };
        result
    }

    #[inline]
    pub(crate) fn truth(&mut self, code: u32, host: &mut Host) -> Outcome<bool> {
        self.enter(code, host, |vm, value| Ok(vm.is_true_or_guessed(value)))
    }

    #[inline]
    pub(crate) fn number(&mut self, code: u32, host: &mut Host) -> Outcome<f64> {
        self.enter(code, host, |vm, value| value.as_number().ok_or_else(|| vm.not_a_number(value)))
    }

    pub(crate) fn text(&mut self, code: u32, host: &mut Host) -> Outcome<Text> {
        self.enter(code, host, |vm, value| vm.require_known(value).and_then(|()| vm.text(value)))
    }

    #[inline]
    pub(crate) fn value(&mut self, code: u32, host: &mut Host) -> Outcome<Value> {
        self.enter(code, host, |vm, value| vm.export(value))
    }

    pub(crate) fn data(&mut self, code: u32, host: &mut Host) -> Outcome<Data> {
        self.enter(code, host, |vm, value| vm.export_data(value))
    }

    #[inline]
    pub(crate) fn run(&mut self, code: u32, host: &mut Host) -> Outcome<()> {
        self.enter(code, host, |_, _| Ok(()))
    }

    /// A location finds the value to store in its first register.
    pub(crate) fn assign(&mut self, code: u32, data: Data, host: &mut Host) -> Outcome<()> {
        let stack = &self.realm.stack;
        stack.at(stack.base.get()).set(self.state.heap.import_data(data, &self.realm));
        self.run(code, host)
    }

    pub(crate) fn hold(&mut self, code: u32, host: &mut Host) -> Outcome<Pinned> {
        self.enter(code, host, |vm, value| Ok(vm.state.pin(value)))
    }

    #[inline]
    pub(crate) fn bind(&mut self, code: u32, slot: usize, host: &mut Host) -> Outcome<()> {
        self.enter(code, host, |vm, value| {
            vm.state.slots[slot].set(value);
            Ok(())
        })
    }

    pub(crate) fn items(&mut self, code: u32, host: &mut Host) -> Outcome<Vec<Pinned>> {
        self.enter(code, host, |vm, array| {
            vm.view().array_length(array).ok_or_else(ScriptError::not_a_list)?;
            Ok(vm.items_of(array)?.into_iter().map(|item| vm.state.pin(item)).collect())
        })
    }

    pub(crate) fn store(&mut self, slot: usize, value: &Pinned) {
        self.state.slots[slot].set(value.0);
    }

    /// Makes a variable `undefined` if it does not exist yet.
    pub(crate) fn declare(&mut self, slot: usize) {
        self.state.slots[slot].update(Val::filled);
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, slot: usize, data: Data) {
        let value = match data {
            Data::Value(Value::Number(number)) => number.into(),
            Data::Value(Value::Null) => Val::NULL,
            Data::Undefined => Val::UNDEFINED,
            Data::Value(object @ Value::Object(_)) if self.state.heap.room >= 0 => {
                self.state.heap.import_message(object)
            }
            other => return self.set_other(slot, other),
        };
        self.state.slots[slot].set(value);
    }

    #[inline(never)]
    fn set_other(&mut self, slot: usize, data: Data) {
        self.state.slots[slot].set(self.state.heap.import_data(data, &self.realm));
        self.tidy();
    }

    /// Bounds the garbage of an instance that is given values and runs no code. Only code checks the limit.
    #[inline]
    fn tidy(&mut self) {
        if self.state.heap.room < -(1 << 20) {
            self.collect_unchecked();
        }
    }

    #[cold]
    fn collect_unchecked(&mut self) {
        self.state.collect(std::iter::empty(), 0);
        self.state.heap.room = -1;
    }

    fn view(&self) -> View<'_> {
        View { heap: &self.state.heap, realm: &self.realm }
    }

    /// `None` for a variable that does not exist yet or holds a function.
    #[inline]
    pub(crate) fn get(&self, slot: usize) -> Outcome<Option<Value>> {
        let value = self.state.slots[slot].get();
        if value == Val::UNSET || self.view().is_function(value) {
            return Ok(None);
        }
        match self.view().export(value) {
            Ok(value) => Ok(Some(value)),
            Err(Refusal::Error(error)) => Err(error),
            Err(Refusal::NeedsCode) => self.export_from_copy(value).map(Some),
        }
    }

    /// Looking at an instance must not change it, so its getters run on a copy.
    #[cold]
    fn export_from_copy(&self, value: Val) -> Outcome<Value> {
        let mut copy = State { slots: self.state.slots.clone(), heap: self.state.heap.clone(), extras: None };
        Context::detached(Resolution::default(), Time::default(), |context| {
            let mut bag: &[Message] = &[];
            let vm = &mut Vm::new(&mut copy, &self.realm, context, &mut bag);
            vm.export(value).map_err(|abrupt| vm.error_of(abrupt))
        })
    }

    #[inline]
    pub(crate) fn get_number(&self, slot: usize) -> Option<f64> {
        self.state.slots[slot].get().as_number()
    }

    pub(crate) fn get_length(&self, slot: usize) -> Option<usize> {
        self.view().array_length(self.state.slots[slot].get())
    }

    pub(crate) fn is_of_type(&self, slot: usize, value_type: &ValueType) -> bool {
        self.view().is_of_type(self.state.slots[slot].get(), value_type)
    }

    fn import_text(&mut self, text: Option<&str>) -> Val {
        let import =
            |text| self.realm.literal(text).unwrap_or_else(|| self.state.heap.import_text(&text.into(), &self.realm));
        text.map(import).unwrap_or_default()
    }

    fn frozen(&mut self, keys: &Keys, values: &[Val]) -> Val {
        let fields = Fields::new(keys, values, &mut self.realm.shapes.borrow_mut());
        let object = Object { is_frozen: true, ..Object::new(standard::OBJECT_PROTOTYPE, fields) };
        self.state.heap.add(Tag::Object, heap::Cell::Object(object))
    }

    pub(crate) fn set_session(&mut self, id: &str, name: Option<&str>) {
        let location = self.import_text(Some(&format!("#_scxml_{id}")));
        let scxml = self.frozen(&Keys::new(["location"]), &[location]);
        let processors =
            self.frozen(&Keys::new(["http://www.w3.org/TR/scxml/#SCXMLEventProcessor", "scxml"]), &[scxml; 2]);
        let values = [self.import_text(Some(id)), self.import_text(name), processors];
        for (slot, value) in self.realm.code().system.session.into_iter().zip(values) {
            slot.into_iter().for_each(|slot| self.state.slots[slot as usize].set(value));
        }
    }

    pub(crate) fn set_event(&mut self, event: &Event, data: Data) {
        let realm = Rc::clone(&self.realm);
        let (system, fields) = (&realm.code().system, event.fields());
        for &(field, slot) in &system.event_fields {
            let old = self.state.slots[slot as usize].get();
            if old == Val::UNSET || self.view().text(old) != fields[field] {
                let text = self.import_text(fields[field]);
                self.state.slots[slot as usize].set(text);
            }
        }
        if let Some(slot) = system.event_data {
            self.set(slot as usize, data);
        } else if let Some(slot) = system.event {
            static KEYS: LazyLock<Keys> = LazyLock::new(|| Keys::new(Event::FIELDS.into_iter().chain(["data"])));
            let mut values = [self.state.heap.import_data(data, &realm); Event::FIELDS.len() + 1];
            values.iter_mut().zip(fields).for_each(|(value, field)| *value = self.import_text(field));
            let event = self.frozen(&KEYS, &values);
            self.state.slots[slot as usize].set(event);
        }
        self.tidy();
    }

    #[inline(always)]
    pub(crate) fn set_event_data(&mut self, data: Data) {
        if let Some(slot) = self.realm.event_data {
            self.set(slot as usize, data);
        }
    }

    /// The same with a message's value, in whose place it may leave null.
    #[inline(always)]
    pub(crate) fn take_event_data(&mut self, data: &mut Value) {
        let Some(slot) = self.realm.event_data else { return };
        let value = match data {
            Value::Object(_) if self.state.heap.room >= 0 => self.state.heap.import_message(std::mem::take(data)),
            Value::Number(number) => (*number).into(),
            Value::Null => Val::NULL,
            _ => return self.set_other(slot as usize, std::mem::take(data).into()),
        };
        self.state.slots[slot as usize].set(value);
    }

    /// Only the data is let go. The other fields are mostly the same next time.
    #[inline(always)]
    pub(crate) fn clear_event(&mut self) {
        let system = &self.realm.code().system;
        system.event_data.into_iter().for_each(|slot| self.state.slots[slot as usize].set(Val::UNSET));
        system.event.into_iter().for_each(|slot| self.state.slots[slot as usize].set(Val::UNDEFINED));
    }
}
